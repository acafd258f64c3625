"""Periodic orbits of the restricted problem, and their families."""
