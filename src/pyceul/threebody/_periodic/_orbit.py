"""A periodic orbit of three bodies, and the function that finds one."""

from __future__ import annotations

import os
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_array, require, require_memory
from pyceul._columns import Columns, flat_columns, state_columns
from pyceul._continuation import Corrector
from pyceul._double_double import Pair
from pyceul._errors import ConvergenceError, IntegrationError, PyceulWarning
from pyceul._shooting import TOO_BRIEF, Mesh, is_too_brief
from pyceul.stability._result import Stability
from pyceul.taylor._numbers import number_array, parts_of
from pyceul.taylor._stepping import DOUBLE
from pyceul.threebody._periodic import _correction
from pyceul.threebody._periodic._bodies import Bodies
from pyceul.threebody._periodic._motion import ENERGY, MOMENTUM, ThreeBodyFlow, turned

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POOR_CLOSURE = 1e-9
_MOST_NEWTON_STEPS, _LONGEST_NEWTON_STEP, _REACH = 30, 0.1, 0.9


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ThreeBodyOrbit:
    """A periodic orbit of three bodies, from `periodic_orbit`.

    Attributes
    ----------
    masses : ndarray, shape (3,)
    states : ndarray, shape (3, 6)
        About the barycentre, at t = 0.
    period : float
    rotation : float
        After a period the states have turned by this angle about `axis`.
    axis : ndarray, shape (3,)
        The z axis, unless the start leaves the xy plane and has an angular momentum to point along.
    energy : float
    angular_momentum : ndarray, shape (3,)
    closure : float
        The largest change of a component of `states`, with the rotation undone, when they are
        integrated for one period in double-double.
    stability : Stability
        Linear, in space, with the centre of mass and the multipliers of the integrals and the
        symmetries removed: six remain, or four if the angular momentum is zero. It is None in the
        best iterate of a `ConvergenceError`.
    states_low, period_low, rotation_low
        In double-double, what must be added to the attribute of the same name. Otherwise None.

    Examples
    --------
    >>> from pyceul.threebody import collinear_start
    >>> eight = periodic_orbit([1, 1, 1], collinear_start(0.347, 0.533), 6.3)
    >>> eight.state_at([0, eight.period / 3]).shape
    (2, 3, 6)
    """

    masses: Floats
    states: Floats
    period: float
    rotation: float
    axis: Floats
    energy: float
    angular_momentum: Floats
    closure: float
    stability: Stability
    states_low: Floats | None
    period_low: float | None
    rotation_low: float | None
    _bodies: Bodies
    _flow: ThreeBodyFlow
    _mesh: Mesh

    def state_at(self, t: ArrayLike) -> Floats:
        """Return the states at any times, with shape ``t.shape + (3, 6)``.

        They come from the nearest node of one period, so an unstable orbit is never left.
        """
        times = real_array("t", t)
        require_memory(f"the states at {times.size} times", 2000 * times.size)
        vectors = _correction.states_at(self._flow, self._mesh, times.ravel() / self.period)
        states: Floats = self._bodies.barycentric(Pair(vectors)).high
        return states.reshape(*times.shape, 3, 6)

    def columns(self) -> Columns:
        """Return a table for ``pandas.DataFrame``, with a row for each body at t = 0."""
        bodies = flat_columns(body=np.arange(3), mass=self.masses) | state_columns(self.states)
        spans = {"period": self.period, "rotation": self.rotation}
        lows = {"period_low": self.period_low, "rotation_low": self.rotation_low}
        table = bodies | {name: np.full(3, value) for name, value in spans.items()}
        if self.states_low is not None:
            table |= state_columns(self.states_low, "_low")
            table |= {name: np.full(3, value) for name, value in lows.items()}
        return table

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the orbit to a file, whole or not at all.

        The ending ``.csv`` gives its `columns`, and ``.png``, ``.svg`` or ``.pdf`` the picture. Any
        other, usually ``.npz``, gives the format that `pyceul.load` reads.
        """
        from pyceul.io._saving import save

        save(self, path)

    def plot(self, ax: Axes | None = None, *, plane: str = "xy") -> Axes:
        """Draw the three paths over one period, in the frame in which they close.

        `plane` is ``"xy"``, ``"xz"`` or ``"yz"``.
        """
        from pyceul.plot._three_bodies import draw_orbit

        return draw_orbit(self, ax, plane)

    def animate(self, path: str | os.PathLike[str], *, frames: int = 90, plane: str = "xy") -> None:
        """Write a GIF of one period, which loops, with up to 1000 frames at 25 a second."""
        from pyceul.plot._three_bodies import animate_orbit

        animate_orbit(self, path, frames, plane)

    def __repr__(self) -> str:
        verdict = "not periodic" if self.stability is None else self.stability.verdict
        return f"<ThreeBodyOrbit: period {self.period:.12g}, closure {self.closure:.0e}, {verdict}>"


def drawing_phases(orbit: ThreeBodyOrbit) -> Floats:
    """Return shares of the period, from 0 to 1, that crowd where the bodies turn sharply."""
    return orbit._mesh.fine_phases(orbit._flow)


def closed_paths(orbit: ThreeBodyOrbit, phases: Floats) -> Floats:
    """Return the positions in the frame that turns steadily with the figure."""
    positions = orbit.state_at(phases * orbit.period)[..., :3].reshape(len(phases), -1)
    back: Floats = turned(Pair(positions), orbit.axis, Pair(-phases * orbit.rotation)).high
    return back.reshape(-1, 3, 3)


def periodic_orbit(
    masses: ArrayLike,
    states: ArrayLike,
    period: Any,
    *,
    rotation: Any = 0.0,
    keep: str = "size",
    precision: str = "double",
) -> ThreeBodyOrbit:
    """Correct a rough start to a periodic orbit of three bodies, and judge its stability.

    Parameters
    ----------
    masses : array_like, shape (3,)
        Positive, and times the constant of gravitation.
    states : array_like, shape (3, 6)
        In any inertial frame. A start in the xy plane gives an orbit in it.
    period : float
        A guess.
    rotation : float or "free", optional
        The angle in radians by which the figure has turned after a period. With ``"free"`` it is
        found, and the angular momentum is kept.
    keep : {"size", "energy", "period"}, optional
        What fixes the scale, since every orbit has copies of all sizes. The size is the moment of
        inertia at the start.
    precision : {"double", "double-double"}, optional
        Of the numbers taken and returned, as in `pyceul.taylor.solve`. The work itself is always in
        double-double.

    Returns
    -------
    ThreeBodyOrbit

    Raises
    ------
    ConvergenceError
        If no orbit is found near the start, or the one found is a rigid rotation. Its `partial` is
        the best iterate.
    IntegrationError
        If the start leads to a collision.

    Warns
    -----
    PyceulWarning
        If the orbit repeats within its period, or doubles cannot hold a start that closes to 1e-9.

    Examples
    --------
    >>> from pyceul.threebody import collinear_start
    >>> eight = periodic_orbit([1, 1, 1], collinear_start(0.347, 0.533), 6.3)
    >>> print(f"{eight.period:.10f} {eight.stability.verdict}")
    6.3259139829 stable
    """
    parts = parts_of(precision)
    if not isinstance(keep, str) or keep not in _correction.KEPT:
        raise ValueError(f"keep must be 'size', 'energy' or 'period', got {keep!r:.80}")
    gm, given = (
        Pair.of(number_array(*named, parts)) for named in (("masses", masses), ("states", states))
    )
    bodies, time = Bodies.of(gm, given.high), _one_number("period", period, parts)
    require("period", time.high, 0 < time.high <= 1e200, "positive, and at most 1e200")
    is_free = isinstance(rotation, str) and rotation == "free"
    angle = None if is_free else _one_number("rotation", rotation, parts)
    try:
        shooting = _correction.shooting_from(
            ThreeBodyFlow.of(bodies.masses),
            bodies.relative(given),
            time * Pair(1 / bodies.time),
            angle,
            keep,
        )
    except IntegrationError as error:
        raise _in_users_units(error, bodies) from None
    flow = cast(ThreeBodyFlow, shooting.flow)
    corrector = Corrector(
        shooting, most_steps=_MOST_NEWTON_STEPS, longest_step=_LONGEST_NEWTON_STEP
    )
    try:
        solution = corrector.correct(shooting.origin, reach=_REACH)
    except ConvergenceError as error:
        mesh = shooting.mesh_at(error.partial.point) if error.partial else shooting.mesh
        best = _result(bodies, flow, mesh, parts, None)
        message = (
            f"no periodic orbit is found near this start. {error}; "
            f"the best closure is {best.closure:.1e}"
        )
        raise ConvergenceError(message, best) from None
    shooting, equations = shooting.polished(solution.point)
    mesh = shooting.mesh
    if is_too_brief(mesh.spans.high[0], *np.hsplit(shooting.units, 2)):
        raise ConvergenceError(
            f"no periodic orbit is found near this start. {TOO_BRIEF}",
            _result(bodies, flow, mesh, parts, None),
        )
    if _correction.is_rigid(flow, mesh.nodes[0]):
        raise ConvergenceError(
            "the orbit found is an equilibrium in a rotating frame, which has every period; "
            "triangle_stability and central_configuration are for those",
            _result(bodies, flow, mesh, parts, None),
        )
    stability = _correction.stability_of(
        flow, shooting, equations, mesh.spans.high[0] * bodies.time
    )
    orbit = _result(bodies, flow, mesh, parts, stability)
    if (count := _correction.repeats(flow, mesh, is_free)) > 1:
        message = (
            f"the orbit is run through {count} times: its own period is {orbit.period / count:.12g}"
        )
        warnings.warn(message, PyceulWarning, stacklevel=2)
    if not orbit.closure <= _POOR_CLOSURE * max(bodies.length, bodies.speed):
        cure = "; precision='double-double' gives more" if parts == DOUBLE else ""
        message = f"the start has too few digits to close better than {orbit.closure:.0e}{cure}"
        warnings.warn(message, PyceulWarning, stacklevel=2)
    return orbit


def _one_number(name: str, value: Any, parts: int) -> Pair:
    number = number_array(name, value, parts)
    if number.ndim != 1:
        raise TypeError(f"{name} must be one number, got shape {number.shape[:-1]}")
    return Pair.of(number)


def _in_users_units(error: IntegrationError, bodies: Bodies) -> IntegrationError:
    time = cast(float, error.time) * bodies.time
    states = bodies.barycentric(Pair(cast(Floats, error.state)[None])).high[0]
    cause = str(error).partition(": ")[2]
    return IntegrationError(
        f"the start cannot be integrated past t = {time:.9g}: {cause}", time, states
    )


def _result(
    bodies: Bodies, flow: ThreeBodyFlow, mesh: Mesh, parts: int, stability: Any
) -> ThreeBodyOrbit:
    states = Pair.of(bodies.barycentric(mesh.nodes[:1])[0].parts(parts))
    spans = Pair.of(mesh.spans.parts(parts))
    start = bodies.relative(states)[None]
    end = turned(flow.ends(start, spans[None]), flow.axis, Pair(0.0) - spans[1:])
    integrals = flow.integrals(mesh.nodes[:1])[0].high[0]
    has_low = parts != DOUBLE
    return ThreeBodyOrbit(
        masses=bodies.masses.high[np.argsort(bodies.order)] * bodies.mass,
        states=states.high,
        period=float(spans.high[0] * bodies.time),
        rotation=float(spans.high[1]),
        axis=flow.axis.copy(),
        energy=float(integrals[ENERGY] * bodies.mass * bodies.speed**2),
        angular_momentum=integrals[MOMENTUM] * (bodies.mass * bodies.length * bodies.speed),
        closure=float(np.abs(bodies.barycentric(end - start).high).max()),
        stability=stability,
        states_low=states.low if has_low else None,
        period_low=float(spans.low[0] * bodies.time) if has_low else None,
        rotation_low=float(spans.low[1]) if has_low else None,
        _bodies=bodies,
        _flow=flow,
        _mesh=mesh,
    )
