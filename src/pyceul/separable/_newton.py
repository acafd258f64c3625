"""Newton's method within brackets, for many rising functions at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats

_MOST_STEPS = 200
_EPSILON = 2.0**-52


def solve_rising(
    function: Callable[[Floats, NDArray[np.intp]], tuple[Floats, Floats]],
    guess: Floats,
    bracket: tuple[float, float],
    tolerance: Floats | float,
) -> Floats:
    """Return the zeros. ``function(x, members)`` gives the values and slopes of some members.

    Each member is last evaluated where its value is within the tolerance, and then takes one more
    step. Bisection replaces any step that leaves the bracket or fails to shrink.
    """
    x, members = guess.copy(), np.arange(len(guess))
    low, high = (np.full(len(x), end) for end in bracket)
    last, tolerances = 2 * (high - low), np.broadcast_to(tolerance, x.shape)
    for _ in range(_MOST_STEPS):
        if not len(members):
            break
        here = x[members]
        value, slope = function(here, members)
        low, high = np.where(value < 0, here, low), np.where(value > 0, here, high)
        step = -value / slope
        least = np.minimum(np.abs(step), high - low)
        done = (np.abs(value) <= tolerances[members]) | (least <= _EPSILON * np.abs(here))
        inside = (low <= here + step) & (here + step <= high)
        other = np.where(done, 0, (low + high) / 2 - here)
        step = np.where(inside & (done | (np.abs(step) <= 0.7 * last)), step, other)
        x[members] = here + step
        members, low, high, last = (a[~done] for a in (members, low, high, np.abs(step)))
    return x
