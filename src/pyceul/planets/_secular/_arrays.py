"""Arrays as the secular results hold them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Complexes: TypeAlias = NDArray[np.complex128]
Flags: TypeAlias = NDArray[np.bool_]


def locked(values: Any) -> Any:
    """Return an array that nothing else holds as read-only, or as a number if it has no axes."""
    array = np.asarray(values)
    array.flags.writeable = False
    return array[()] if array.ndim == 0 else array


def longitude(vectors: Any) -> Any:
    """Return the arguments of complex numbers in [0, 2 pi), and 0 for zero."""
    angle = np.arctan2(vectors.imag, vectors.real + 0.0)
    angle = angle + 2 * np.pi * (angle < 0)
    return np.where(angle == 2 * np.pi, 0.0, angle)


def inclination(sine: Any) -> Any:
    """Return the angle with this sine. A linear theory can pass 1, which counts as polar."""
    return np.arcsin(np.minimum(sine, 1))
