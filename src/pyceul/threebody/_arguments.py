"""Checks of the arguments that the three-body problems share."""

from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_array, require


def checked_masses(masses: ArrayLike) -> Floats:
    """Return masses as an array of shape (..., 3)."""
    values = real_array("masses", masses)
    if values.shape[-1:] != (3,):
        raise ValueError(f"masses must have shape (3,) or (..., 3), got {values.shape}")
    require("masses", values, values >= 0, "non-negative")
    if not values.any(axis=-1).all():
        raise ValueError("masses must not all be zero")
    return values
