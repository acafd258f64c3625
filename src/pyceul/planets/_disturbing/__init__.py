"""The disturbing function, the perturbations that it causes, and small divisors."""
