"""The calls of the kernels: from states to the facts of their orbits, and on to later states."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ceulib import _two_centres as kernels
from pyceul._arguments import Floats, require, require_memory
from pyceul._parallel import Parallel
from pyceul.kepler._arrays import frozen, state_array

if TYPE_CHECKING:
    from pyceul.twocentre._centres import TwoCentres

# In units of c, and of the speed of a circle of that radius.
_NEAREST, _FURTHEST, _FASTEST = 1e-30, 1e20, 1e30
_ORBITS_A_CHUNK, _STATES_A_CHUNK = 2048, 32768


class Integrals(NamedTuple):
    """The three constants of the motion, per unit of mass.

    Attributes
    ----------
    energy : float or ndarray
        ``h = v**2 / 2 - gm1 / r1 - gm2 / r2``.
    separation_constant : float or ndarray
        ``alpha = -J**2 / 2 - (c vx)**2 / 2 + c x (gm2 / r2 - gm1 / r1)``, where J is the angular
        momentum about the midpoint.
    angular_momentum : float or ndarray
        ``y vz - z vy``, about the line of the centres. It is zero in the planar problem.
    """

    energy: Any
    separation_constant: Any
    angular_momentum: Any


def distances(c: float, states: Floats) -> tuple[Floats, Floats]:
    """Return r1 and r2."""
    rho = np.hypot(states[..., 1], states[..., 2])
    return np.hypot(states[..., 0] + c, rho), np.hypot(states[..., 0] - c, rho)


def checked_states(centres: TwoCentres, state: ArrayLike) -> Floats:
    """Return `state` as states that the kernels accept."""
    states, c = state_array("state", state), centres.c
    pairs = zip((centres.gm1, centres.gm2), distances(c, states), strict=True)
    for number, (gm, distance) in enumerate(pairs, start=1):
        if gm and (on_it := distance / c < _NEAREST).any():
            raise ValueError(
                f"state must not lie on a centre, but {states[on_it][0].tolist()} is on centre "
                f"{number}, at x = {c if number == 2 else -c}"
            )
        if (too_far := distance / _FURTHEST > c).any():
            raise ValueError(
                f"state must lie within {_FURTHEST:g} c of the centres, got "
                f"{states[too_far][0].tolist()} with c = {c}; pyceul.kepler serves further out"
            )
    fastest = _FASTEST * ((abs(centres.gm1) + abs(centres.gm2)) / c) ** 0.5
    speeds = np.abs(states[..., 3:])
    require("a speed", speeds, speeds <= fastest, f"at most {fastest:.3g} for these centres")
    return states


def find_integrals(centres: TwoCentres, states: Floats) -> Integrals:
    """Return the integrals of checked states."""
    rows = np.ascontiguousarray(states).reshape(-1, 6)
    values = np.empty((len(rows), kernels.INTEGRALS))
    kernels.prepare(centres.gm1, centres.gm2, centres.c, rows, values)
    return Integrals(*(frozen(column.reshape(states.shape[:-1])) for column in values.T))


def prepare(
    centres: TwoCentres, states: Floats, workers: int | None = 1
) -> tuple[dict[str, Floats], Floats]:
    """Return the facts of each state's orbit by name, and the records that later states need."""
    count = states.size // 6
    require_memory(f"a set of {count} orbits", 24 * count * kernels.RECORD)
    rows = np.ascontiguousarray(states).reshape(-1, 6)
    facts, records = np.empty((count, len(kernels.FACTS))), np.empty((count, kernels.RECORD))

    def fill(part: slice) -> None:
        kernels.prepare(centres.gm1, centres.gm2, centres.c, rows[part], facts[part], records[part])

    _in_chunks(fill, count, _ORBITS_A_CHUNK, workers)
    columns = (column.reshape(states.shape[:-1]) for column in facts.T)
    return dict(zip(kernels.FACTS, columns, strict=True)), records


def states_at(
    records: Floats, orbits: NDArray[np.int64], moments: Floats, workers: int | None = 1
) -> Floats:
    """Return a state for each of `orbits`. The last axis of `moments` is a time, or two phases."""
    members = np.ascontiguousarray(orbits).reshape(-1)
    rows = np.ascontiguousarray(moments).reshape(-1, moments.shape[-1])
    states = np.empty((orbits.size, 6))

    def fill(part: slice) -> None:
        kernels.states_at(records, members[part], rows[part], states[part])

    _in_chunks(fill, orbits.size, _STATES_A_CHUNK, workers)
    return states.reshape(*orbits.shape, 6)


def states_at_phases(records: Floats, phases: Floats) -> Floats:
    """Return states of the first orbit, at phases of shape (..., 2)."""
    return states_at(records, np.zeros(phases.shape[:-1], np.int64), phases)


def _in_chunks(fill: Callable[[slice], None], count: int, size: int, workers: int | None) -> None:
    parallel = Parallel(workers)
    if count <= size // 4:
        fill(slice(None))
        return
    chunks = parallel.split(count, size)
    parallel.run(fill, chunks, lambda part, _: part.stop - part.start, count, "state")
