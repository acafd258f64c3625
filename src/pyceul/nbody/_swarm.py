"""Many bodies without mass among a few with it, where each is known at a time of its own."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from pyceul import kepler
from pyceul._arguments import Floats
from pyceul._disk_array import Layout
from pyceul._errors import ConvergenceError, IntegrationError
from pyceul._parallel import Parallel
from pyceul.nbody._bodies import Indices
from pyceul.nbody._trajectory import propagate

# Enough to spread the cost of the masses' own pairs, and few enough that a close passage, which
# sets the step of its group, slows little else.
_GROUP, _GROUPS_A_CHUNK = 32, 8
_MOST_PASSES, _AGREEMENT, _LEAST_AGREEMENT = 60, 1e-14, 1e-9


@dataclass(frozen=True)
class Attractors:
    """Bodies with mass at one time. The origin is a further body with `centre_gm`, if not 0."""

    centre_gm: float
    gm: Floats
    states: Floats
    time: float

    def at(self, times: Floats, light: Floats | None = None) -> Floats:
        """Return their states, and then those of any light bodies, at each of some times."""
        origin = [np.zeros((1, 6))] if self.centre_gm else []
        states = np.concatenate([*origin, self.states, *([] if light is None else [light])])
        gm = np.zeros(len(states))
        gm[: len(origin) + len(self.gm)] = [*[self.centre_gm] * len(origin), *self.gm]
        if not origin:
            return propagate(gm, states, times - self.time)
        moved = propagate(gm, states - gm @ states / gm.sum(), times - self.time)
        return moved[..., 1:, :] - moved[..., :1, :]

    def carry(self, states: Floats, epochs: Floats, times: Floats, parallel: Parallel) -> Floats:
        """Return light bodies at these times, of shape (bodies, times, 6); NaN for one that fails.

        The groups depend on the epochs alone, so the bits do not depend on the workers.
        """
        moved = np.empty((len(states), len(times), 6))
        if not len(states):
            return moved
        order = np.argsort(epochs, kind="stable")
        starts, which = np.unique(epochs[order], return_inverse=True)
        heavy, size = self.at(starts), _GROUP * _GROUPS_A_CHUNK
        chunks = []
        for first in range(0, len(order), size):
            rows = slice(first, min(first + size, len(order)))
            used = slice(which[rows][0], which[rows][-1] + 1)
            chunks.append(
                _Chunk(
                    rows, states[order[rows]], which[rows] - used.start, starts[used], heavy[used]
                )
            )
        layouts = {"states": Layout(moved.shape, moved.dtype)}
        with parallel.gathering(layouts, (self, states, epochs, times)) as store:

            def keep(chunk: _Chunk, result: Floats) -> int:
                store.put((chunk.rows,), {"states": result})
                return len(result)

            left = [chunk for chunk in chunks if not store.holds((chunk.rows,))]
            done = len(order) - sum(len(chunk.states) for chunk in left)
            task = partial(_carry_chunk, self.centre_gm, self.gm, times)
            parallel.run(task, left, keep, len(order), "body", done)
            moved[order] = store.arrays()["states"]
        return moved


@dataclass(frozen=True)
class _Chunk:
    """Light bodies, each with the index of its start, and the heavy ones at each start."""

    rows: slice
    states: Floats
    which: Indices
    starts: Floats
    heavy: Floats


def _carry_chunk(centre_gm: float, gm: Floats, times: Floats, chunk: _Chunk) -> Floats:
    moved = np.empty((len(chunk.states), len(times), 6))
    for index, (start, heavy) in enumerate(zip(chunk.starts, chunk.heavy, strict=True)):
        system, rows = Attractors(centre_gm, gm, heavy, start), np.flatnonzero(chunk.which == index)
        for group in np.split(rows, range(_GROUP, len(rows), _GROUP)):
            moved[group] = _carry_group(system, chunk.states[group], times)
    return moved


def _carry_group(system: Attractors, states: Floats, times: Floats) -> Floats:
    try:
        return system.at(times, states)[:, len(system.gm) :].swapaxes(0, 1)
    except IntegrationError:
        if len(states) == 1:
            return np.full((1, len(times), 6), np.nan)
        return np.concatenate([_carry_group(system, state[None], times) for state in states])


def gathered(
    centre_gm: float, gm: Floats, states: Floats, epochs: Floats, time: float
) -> Attractors:
    """Return the system at `time` in whose motion each body has its given state at its epoch.

    Conics give a first guess. Each pass follows the system to each epoch, puts the bodies of that
    epoch right, and follows it back. Since the pulls between bodies are weak, this converges.
    """
    starts = np.unique(epochs)
    if len(starts) == 1:
        given = Attractors(centre_gm, gm, states, float(starts[0]))
        moved = states if starts[0] == time else given.at(np.array(time))
        return Attractors(centre_gm, gm, moved, time)
    guess = _on_conics(centre_gm, gm, states, time - epochs)
    last_miss = np.inf
    for _ in range(_MOST_PASSES):
        miss = 0.0
        for start in starts:
            own, there = epochs == start, Attractors(centre_gm, gm, guess, time).at(start)
            gaps = np.linalg.norm((there[own] - states[own]).reshape(-1, 2, 3), axis=-1)
            scales = np.linalg.norm(states.reshape(-1, 2, 3), axis=-1).max(axis=0)
            miss = max(miss, (gaps / scales).max())
            there[own] = states[own]
            guess[own] = Attractors(centre_gm, gm, there, start).at(np.array(time))[own]
        # Over many revolutions, rounding ends the progress before the last digit.
        if miss < _AGREEMENT or last_miss / 2 < miss < _LEAST_AGREEMENT:
            return Attractors(centre_gm, gm, guess, time)
        last_miss = miss
    raise ConvergenceError(
        f"the bodies with mass are given at epochs up to {np.ptp(starts):.6g} apart, and no motion "
        "was found that joins them; give them all at one epoch"
    )


def _on_conics(centre_gm: float, gm: Floats, states: Floats, intervals: Floats) -> Floats:
    moved = kepler.propagate(states, intervals, (centre_gm or gm.sum()) + gm * bool(centre_gm))
    if not centre_gm:
        # The chief mass stays near the barycentre, and is on no conic about it.
        moved[gm.argmax()] = states[gm.argmax()]
    return moved
