"""States of the restricted problem carried through time, on the hand-written jet."""

import math
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ceulib._jets import RestrictedJet
from pyceul._arguments import Floats, broadcast, real_array, require, require_memory
from pyceul._errors import IntegrationError, PyceulWarning
from pyceul._parallel import Parallel
from pyceul.taylor._members import Members, integrate_members
from pyceul.taylor._options import failure_message, step_control
from pyceul.taylor._parameters import Parameters
from pyceul.taylor._stepping import DOUBLE, Records, Run, in_parts, integrate
from pyceul.threebody._restricted._states import starting_states

_PAIRS_OF_COLUMNS = np.eye(6).reshape(3, 12)
_WITH_COLUMNS = np.hstack([np.zeros((3, 6)), _PAIRS_OF_COLUMNS])[..., None]


def propagate(
    mu: float, states: ArrayLike, t: ArrayLike, stm: bool, max_steps: int | None, parallel: Parallel
) -> Floats | tuple[Floats, Floats]:
    """Implement `CR3BP.propagate`."""
    is_plain = max_steps is None and parallel.checkpoint is None
    if is_plain and (quick := _alone(mu, states, t, stm)) is not None:
        return quick
    return _broadcast(mu, states, t, stm, max_steps, parallel)


def _alone(mu: float, state: Any, t: Any, stm: bool) -> Floats | tuple[Floats, Floats] | None:
    """Integrate one plain state, whose checks and chunks would cost more than a short run does.

    Anything unusual, failure included, is left to the general way.
    """
    if type(state) is not np.ndarray or state.shape != (6,) or state.dtype != np.float64:
        return None
    numbers = state.tolist()
    if not (isinstance(t, float) and abs(t) < 1e100 and math.isfinite(sum(numbers))):
        return None
    if numbers[0] in (-mu, 1 - mu):
        return None
    start = _WITH_COLUMNS.copy() if stm else np.empty((1, 6, 1))
    start[:, :6, 0] = state
    parameters = np.array([[[mu], [0.0]]] * len(start))
    run = integrate(RestrictedJet(stm), start, parameters, np.array([[t, 0.0]] * len(start)))
    if any(run.outcome.tolist()):
        return None
    return (run.state[0, :6, 0], run.state[:, 6:].reshape(6, 6).T) if stm else run.state[0, :, 0]


def _broadcast(
    mu: float, states: ArrayLike, t: ArrayLike, stm: bool, max_steps: int | None, parallel: Parallel
) -> Floats | tuple[Floats, Floats]:
    starts, times = starting_states("states", states, mu), real_array("t", t)
    require("t", times, np.abs(times) <= 1e100, "at most 1e100 in size")
    owners = np.arange(starts[..., 0].size).reshape(starts.shape[:-1])
    places = np.arange(times.size).reshape(times.shape)
    owners, places = broadcast(**{"states less their last axis": owners, "t": places})
    require_memory(f"{owners.size} states", owners.size * (1600 if stm else 200))
    starts, times = starts.reshape(-1, 6), times.ravel()

    runs, width = list[Run](), 3 * 18 if stm else 6
    if times.size > 1 and owners.size == len(starts) * times.size:
        # Every state is wanted at every time, so one integration each way serves them all.
        moments, ranks = np.unique(times, return_inverse=True)
        pieces = []
        for own in moments[moments < 0], moments[moments >= 0]:
            if own.size:
                end = np.full(len(starts), own[np.abs(own).argmax()])
                staged = replace(parallel, stage=len(runs))
                runs.append(_run(mu, starts, end, own, stm, max_steps, staged))
                pieces.append(runs[-1].samples[..., 0].swapaxes(0, 1))
        found = np.concatenate(pieces)
        found = found.reshape(len(moments), len(starts), width)
        found = found[ranks[places], owners]
    else:
        if owners.size != len(starts):
            starts = starts[owners.ravel()]
        runs.append(_run(mu, starts, times[places].ravel(), times[:0], stm, max_steps, parallel))
        ends = runs[0].state[..., 0]
        if runs[0].failed.any():
            ends = np.where(runs[0].failed[:, None], np.nan, ends)
        found = ends.reshape(*owners.shape, width)
    _report(runs, len(starts), np.ndim(states) == 1 and len(starts) == 1)
    if not stm:
        return found
    thirds = found.reshape(*owners.shape, 3, 3, 6)
    matrices = thirds[..., 1:, :].reshape(*owners.shape, 6, 6).swapaxes(-1, -2)
    return thirds[..., 0, 0, :].copy(), matrices.copy()


def _run(
    mu: float,
    starts: Floats,
    ends: Floats,
    samples: Floats,
    stm: bool,
    max_steps: int | None,
    parallel: Parallel,
) -> Run:
    """Integrate. A matrix is shared among three members, which fills the lanes of one orbit."""
    if stm:
        columns = np.tile(_PAIRS_OF_COLUMNS, (len(starts), 1))
        starts, ends = np.hstack([np.repeat(starts, 3, axis=0), columns]), np.repeat(ends, 3)
    count, end = len(starts), in_parts(ends)
    parameters = Parameters((), {0: np.array([[[mu], [0.0]]])}, max(count, 1), DOUBLE)
    members = Members(starts[..., None], np.broadcast_to(0.0, (count, 2)), end, parameters)
    control = step_control(None, math.inf, max_steps, end)
    records = Records(sample_times=in_parts(samples))
    return integrate_members(RestrictedJet(stm), members, control, records, parallel)


def _report(runs: list[Run], count: int, is_alone: bool) -> None:
    failures = {
        int(member) * count // len(run.state): (run, member)
        for run in runs
        for member in np.flatnonzero(run.failed)[::-1]
    }
    if not failures:
        return
    run, member = failures[first := min(failures)]
    time = float(run.time[member, 0])
    message = failure_message(int(run.outcome[member]), time)
    if is_alone:
        raise IntegrationError(message, time, run.state[member, :6, 0].copy())
    counted = f"{len(failures)} of {count} states failed, and are NaN from then on"
    warnings.warn(f"{counted}. State {first}: {message}", PyceulWarning, stacklevel=5)
