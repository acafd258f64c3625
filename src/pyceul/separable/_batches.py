"""Results for arrays of any shape, computed a bounded number at a time."""

from collections.abc import Callable

import numpy as np

from pyceul._arguments import Floats, require_memory

_POINTS_AT_ONCE = 4096


def in_batches(
    function: Callable[[Floats], Floats], points: Floats, shape: tuple[int, ...], width: int
) -> Floats:
    """Apply a function to the rows of `points`, and return its rows as ``(*shape, width)``."""
    require_memory(f"the result, for {len(points)} points,", 8 * width * len(points))
    result = np.empty((len(points), width))
    with np.errstate(all="ignore"):
        for start in range(0, len(points), _POINTS_AT_ONCE):
            part = slice(start, start + _POINTS_AT_ONCE)
            result[part] = function(points[part])
    return result.reshape(*shape, width)
