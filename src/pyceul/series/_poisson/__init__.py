"""Poisson series: powers of some variables times sines and cosines of others."""
