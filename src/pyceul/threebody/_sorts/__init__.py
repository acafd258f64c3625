"""Poincaré's three sorts of periodic orbit of two planets."""
