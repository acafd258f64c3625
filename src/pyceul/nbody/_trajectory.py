"""Integration of point masses."""

import math
import os
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ceulib._jets import BodiesJet
from pyceul._arguments import Floats, positive_number, real_array, require, require_memory
from pyceul._columns import Columns, state_columns
from pyceul._double_double import Pair
from pyceul._errors import IntegrationError, PyceulWarning
from pyceul.nbody._bodies import Bodies, bodies_from
from pyceul.nbody._encounters import Encounter, encounter_from, lost_accuracy
from pyceul.nbody._integrals import Integrals, drift
from pyceul.taylor import _stepping as stepping
from pyceul.taylor._dense import DenseOutput
from pyceul.taylor._inputs import accuracy_given, numbers_given
from pyceul.taylor._numbers import later_by, low_part, parts_of
from pyceul.taylor._options import failure_message, log_limit, step_control, times_of
from pyceul.taylor._stepping import DOUBLE, ROUNDING, Outcome, Records, Run

_BYTES_PER_PAIR = 3000
# The error may pass the tolerance by this much before it counts as a loss.
_ALLOWANCE = 1000


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Trajectory:
    """The motion of a set of bodies.

    Attributes
    ----------
    t : float or ndarray
        The times that were asked for.
    states : ndarray, shape ``t.shape + (bodies, 6)``
        NaN at times past a collision.
    states_low : ndarray or None
        In double-double, what must be added to `states`.
    drift : Integrals
        The relative change of each integral over the whole run. A small drift does not prove that
        a chaotic motion is right.
    approaches : tuple of Encounter
        Every least distance below `close_approach`, in the order that they were met.
    collision : Encounter or None
        Where two bodies touched, which ended the run.
    sol : DenseOutput or None
        Gives states at any time, laid out as `states` is.
    steps : int
    inputs : dict
        The arguments of `integrate` that decide the numbers.
    """

    t: Any
    states: Floats
    states_low: Floats | None
    drift: Integrals
    approaches: tuple[Encounter, ...]
    collision: Encounter | None
    sol: DenseOutput | None
    steps: int
    inputs: dict[str, Any] = field(default_factory=dict)

    def columns(self) -> Columns:
        """Return a table for ``pandas.DataFrame``, with a row for each time and body.

        Examples
        --------
        >>> integrate([1, 0], [[0] * 6, [1, 0, 0, 0, 1, 0]], [1, 2]).columns()["body"]
        array([0, 1, 0, 1])
        """
        bodies = np.arange(self.states.shape[-2])
        rows = {"t": np.repeat(self.t, len(bodies)), "body": np.tile(bodies, np.size(self.t))}
        lows = {} if self.states_low is None else state_columns(self.states_low, "_low")
        return rows | state_columns(self.states) | lows

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the trajectory to a file, whole or not at all.

        The ending ``.csv`` gives its `columns`. Any other, usually ``.npz``, gives the format that
        `pyceul.load` reads.
        """
        from pyceul.io._saving import save

        save(self, path)

    def __repr__(self) -> str:
        return (
            f"<Trajectory of {self.states.shape[-2]} bodies in {self.steps} steps, "
            f"energy drift {self.drift.energy:.1e}>"
        )


def integrate(
    gm: Any,
    states: Any,
    t: Any,
    *,
    start: Any = 0.0,
    dense_output: bool = False,
    close_approach: float | None = None,
    radii: ArrayLike | None = None,
    tol: float | None = None,
    precision: str = "double",
    max_steps: int | None = None,
) -> Trajectory:
    """Integrate point masses, with the drift of their integrals and their encounters.

    Parameters
    ----------
    gm : array_like, shape (bodies,)
        G times each mass, in the units of the states. A body with 0 pulls on nothing. There may be
        up to a million pairs in which a body has mass.
    states : array_like, shape (bodies, 6)
        ``x, y, z, vx, vy, vz`` at `start`, in an inertial frame.
    t : array_like
        The times at which the states are wanted: in any order, all on one side of `start`.
    start : float, default 0
    dense_output : bool, optional
        Keep each step's series, as `sol`.
    close_approach : float, optional
        Report each time that two bodies are closest, if they are nearer than this.
    radii : array_like, optional
        One for all bodies, or one for each. The run ends where two touch. Two bodies without mass
        pass through each other.
    tol, precision, max_steps
        As in `taylor.solve`. `tol` is relative to each pair's separation.

    Returns
    -------
    Trajectory

    Raises
    ------
    IntegrationError
        If two points collide. It has the time and the last good states, and names the bodies.

    Warns
    -----
    PyceulWarning
        If a close passage has made the energy's error a thousand times the tolerance.

    Examples
    --------
    >>> ellipse = integrate([1, 0], [[0] * 6, [1, 0, 0, 0, 0.5, 0]], 3.0, close_approach=0.2)
    >>> print(*(f"{x.t:.12f} {x.distance:.12f}" for x in ellipse.approaches))
    1.357040470541 0.142857142857
    """
    trajectory, loss = _integrate(
        gm, states, t, start, dense_output, close_approach, radii, tol, precision, max_steps
    )
    if loss:
        warnings.warn(loss, PyceulWarning, stacklevel=2)
    return trajectory


def propagate(gm: ArrayLike, states: ArrayLike, t: ArrayLike) -> Floats:
    """Return the states of point masses a time `t` later.

    `integrate` also gives the drift of the integrals, dense output and encounters.

    Parameters
    ----------
    gm, states : array_like
        As in `integrate`.
    t : array_like
        Intervals of either sign.

    Returns
    -------
    ndarray, shape ``t.shape + (bodies, 6)``

    Raises
    ------
    IntegrationError
        If two bodies collide.

    Warns
    -----
    PyceulWarning
        If a close passage has cost three digits.

    Examples
    --------
    >>> binary = [[-1, 0, 0, 0, -0.5, 0], [1, 0, 0, 0, 0.5, 0]]
    >>> propagate([1, 1], binary, 2.0)[1, :2].round(12)
    array([0.54030231, 0.84147098])
    """
    times, shape = real_array("t", t), bodies_from(gm, states, DOUBLE).states.shape[:2]
    require_memory(f"the output at {times.size} times", 24 * times.size * math.prod(shape))
    moved = np.empty((*times.shape, *shape))
    for side in (times < 0, times >= 0):
        if side.any():
            try:
                trajectory, loss = _integrate(gm, states, times[side])
            except IntegrationError as error:
                # This function has no options, so the advice names the one that has.
                advice = "Call nbody.integrate with a larger max_steps"
                error.args = (str(error).replace("Raise max_steps", advice),)
                raise
            moved[side] = trajectory.states
            if loss:
                warnings.warn(loss, PyceulWarning, stacklevel=2)
    return moved


def _integrate(
    gm: Any,
    states: Any,
    t: Any,
    start: Any = 0.0,
    dense_output: bool = False,
    close_approach: float | None = None,
    radii: ArrayLike | None = None,
    tol: float | None = None,
    precision: str = "double",
    max_steps: int | None = None,
) -> tuple[Trajectory, str | None]:
    parts = parts_of(precision)
    bodies, origin, times = (
        bodies_from(gm, states, parts),
        times_of("start", start, parts),
        times_of("t", t, parts),
    )
    rising, end = _schedule(times.reshape(-1, 2), origin)
    near = 0.0 if close_approach is None else positive_number("close_approach", close_approach)
    pairs = len(bodies.pairs[0])
    needed = parts * _BYTES_PER_PAIR * pairs + 16 * len(rising) * bodies.states.size
    require_memory(f"the integration of {pairs} pairs to {len(rising)} times", needed)

    closest, sizes = np.empty((pairs, 2)), _radii(bodies, radii)
    jet = BodiesJet(len(bodies.gm), bodies.gm[: bodies.massive], near, sizes, closest)
    rules = [(1, 0), (-1, radii is not None)]  # The range rate rises, and the gap falls.
    events = np.repeat(np.array(rules, np.int32), jet.event_count // 2, axis=0)
    control = step_control(tol, math.inf, max_steps, end, events)
    records = Records(
        sample_times=times.reshape(-1, 2)[rising],
        series=bool(dense_output),
        events=bool(jet.event_count),
        log_limit=log_limit(),
    )
    flat, none = bodies.states.reshape(-1, parts), np.empty((1, 0, parts))
    run = stepping.integrate(jet, flat, none, end, start=origin, control=control, records=records)

    shape, last = bodies.states.shape, run.state[0].reshape(bodies.states.shape)
    sampled = run.samples[0].reshape(-1, *shape)[np.argsort(rising)[:, None], bodies.places]
    sampled = sampled.reshape(*times.shape[:-1], *shape)
    met = [encounter_from(bodies, row) for row in run.events if row[1] < pairs]
    touched = [encounter_from(bodies, row) for row in run.events if row[1] >= pairs]
    components = np.arange(jet.dimension).reshape(-1, 6)[bodies.places]
    dense = DenseOutput(run.series, run.time[0], control.order(parts), parts, components, True)
    elapsed = Pair(*run.time[0]) - Pair(*origin)
    gm, states = bodies.gm[bodies.places], bodies.states[bodies.places]
    inputs = (
        numbers_given(parts, gm=gm, states=states, start=origin, t=times)
        | {"close_approach": near or None, "radii": None if sizes is None else sizes[bodies.places]}
        | accuracy_given(tol, precision, max_steps)
    )
    trajectory = Trajectory(
        t=times[..., 0][()],
        states=sampled[..., 0],
        states_low=low_part(sampled),
        drift=drift(bodies.gm, bodies.states, last, np.array([elapsed.high, elapsed.low])),
        approaches=tuple(encounter for encounter in met if encounter.distance < near),
        collision=touched[0] if touched and radii is not None else None,
        sol=dense if len(run.series) else None,
        steps=int(run.steps[0]),
        inputs=inputs,
    )
    if run.failed[0]:
        message = _failure(bodies, run, last)
        raise IntegrationError(
            message, float(run.time[0, 0]), last[bodies.places, :, 0], trajectory
        )
    asked = max(control.tol or 0, ROUNDING[parts])
    # Unless a tolerance was given, a loss in double-double matters only where a double shows it.
    allowed = _ALLOWANCE * asked if tol or parts == DOUBLE else ROUNDING[DOUBLE]
    loss = lost_accuracy(bodies, closest, trajectory.drift.energy, asked, allowed)
    cure = "; use precision='double-double', or a smaller tol" if parts == DOUBLE else ""
    return trajectory, loss and loss + cure


def _schedule(times: Floats, start: Floats) -> tuple[Any, Floats]:
    """Return the order in which the times rise, and the one furthest from the start."""
    if start.ndim > 1:
        raise ValueError(f"start must be one time, got shape {start.shape[:-1]}")
    ahead = later_by(times, start)
    if (ahead < 0).any() and (ahead > 0).any():
        raise ValueError("t must be all before start or all after it; propagate takes both")
    rising = np.lexsort(times.T[::-1])
    return rising, times[rising[0 if (ahead < 0).any() else -1]] if len(times) else start


def _radii(bodies: Bodies, radii: ArrayLike | None) -> Floats | None:
    if radii is None:
        return None
    given = real_array("radii", radii)
    if given.shape not in ((), (len(bodies.gm),)):
        raise ValueError(f"radii must be one number, or one for each body; got shape {given.shape}")
    require("radii", given, given >= 0, "zero or positive")
    own = np.broadcast_to(given, len(bodies.gm))[bodies.names]
    distances = np.linalg.norm(bodies.relative(bodies.states)[:, :3], axis=1)
    # With room for rounding, so that a run can go on from where two bodies touched.
    for pair in np.flatnonzero(distances < (1 - 1e-9) * sum(own[i] for i in bodies.pairs))[:1]:
        raise ValueError(f"bodies {bodies.pair_names(pair)} overlap at the start")
    return own


def _failure(bodies: Bodies, run: Run, last: Floats) -> str:
    message = failure_message(int(run.outcome[0]), run.time[0, 0])
    if run.outcome[0] == Outcome.LOG_FULL or not len(bodies.pairs[0]):
        return message
    distances = np.linalg.norm(bodies.relative(last)[:, :3], axis=1)
    pair = int(distances.argmin())
    return f"bodies {bodies.pair_names(pair)} are {distances[pair]:.3g} apart: {message}"
