"""The secular theory of Laplace and Lagrange."""
