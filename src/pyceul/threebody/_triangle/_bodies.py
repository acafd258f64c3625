"""The full problem of three bodies under any law, which knows nothing of triangles."""

from functools import lru_cache
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ceulib._jets import Tape
from pyceul._arguments import Floats, real_array
from pyceul.taylor._formula import Formula
from pyceul.taylor._stepping import Control, in_parts
from pyceul.taylor._symbol import Symbol
from pyceul.taylor._tracing import trace
from pyceul.threebody._triangle._sampling import sample

_PAIRS = tuple(combinations(range(3), 2))


def propagate(force: Formula, masses: Floats, states: ArrayLike, t: ArrayLike) -> Floats:
    """Implement `Triangle.propagate`."""
    start, times = real_array("states", states), real_array("t", t)
    if start.shape != (3, 6):
        raise ValueError(f"states must have shape (3, 6), got {start.shape}")
    for i, j in _PAIRS:
        if np.array_equal(start[i, :3], start[j, :3]):
            raise ValueError(f"the bodies in rows {i} and {j} of states coincide")
    found = precise_states(force, masses, in_parts(start), times.ravel())
    return found[..., 0].reshape(*times.shape, 3, 6)


def precise_states(force: Formula, masses: Floats, start: Floats, times: Floats) -> Floats:
    """Return the states in two parts, of shape (times, 3, 6, 2)."""
    by_kind = start.reshape(3, 2, 3, 2).swapaxes(0, 1).reshape(18, 2)
    found, stopped = sample(_tape(force), by_kind, in_parts(masses), in_parts(times), Control())
    if stopped:
        stopped.raise_if_failed("the motion of the three bodies")
    return found.reshape(-1, 2, 3, 3, 2).swapaxes(1, 2).reshape(-1, 3, 6, 2)


@lru_cache(maxsize=16)
def _tape(force: Formula) -> Tape:
    def rates(_: Symbol, state: list[Symbol], *masses: Symbol) -> list[Any]:
        places = np.array(state[:9], dtype=object).reshape(3, 3)
        accelerations = np.zeros((3, 3), dtype=object)
        for i, j in _PAIRS:
            gap = places[j] - places[i]
            distance = (gap @ gap).sqrt()
            pull = gap * (force.record(distance) / distance)
            accelerations[i] += pull * masses[j]
            accelerations[j] -= pull * masses[i]
        return [*state[9:], *accelerations.ravel()]

    return trace(rates, [9, 9], 3)
