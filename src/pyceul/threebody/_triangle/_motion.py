"""One motion of the equilateral triangle, and the perturbations about it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, broadcast, real_array, real_number, require, require_memory
from pyceul._double_double import Pair
from pyceul._errors import IntegrationError
from pyceul.stability._result import Stability, plain
from pyceul.taylor._stepping import CAUSES, PI, Control, Outcome, evaluate, in_parts
from pyceul.threebody._triangle._bodies import precise_states
from pyceul.threebody._triangle._extent import Extent
from pyceul.threebody._triangle._force import ForceLaw
from pyceul.threebody._triangle._masses import precise_lambda
from pyceul.threebody._triangle._perturbations import Frame
from pyceul.threebody._triangle._sampling import sample
from pyceul.threebody._triangle._side import tape_in_angle, tape_in_time, tide_tape
from pyceul.threebody._triangle._verdict import triangle_stability

_MOST_CYCLES = 1e15
_LONGEST_ARC = 1e4
_UNTIL_COLLISION = Control(events=[(0, 1), (1, 0)])


@dataclass(frozen=True, eq=False, kw_only=True)
class TriangleMotion:
    """Three bodies that move as an equilateral triangle, with G = 1. `Triangle` makes one.

    They turn anticlockwise in the plane z = 0, about their centre of mass. At t = 0 the side from
    body 1 to body 2 lies along x, and body 3 leads body 2 by 60 degrees. The *angle* is that which
    this side has turned since, in radians.

    Attributes
    ----------
    kind : {"constant", "periodic", "unbounded", "collapsing"}
        A motion with neither a shortest nor a longest side is named for its future.
    r_min, r_max : float
        The shortest and the longest side: 0 and infinity where there is none.
    e, size : float or None
        (r_max - r_min) / (r_max + r_min) and their harmonic mean, if both sides exist.
    period, angle : float or None
        The time and the angle of one pulsation. For a constant motion they are those of small
        pulsations, if it is stable in size.
    areal_constant : float
        C, the side squared times the angular velocity.
    masses : tuple of float
    law : ForceLaw

    Examples
    --------
    >>> from pyceul.threebody import Triangle
    >>> motion = Triangle([1, 2, 3]).launch(1.0, 0.0, 3.0)
    >>> motion.kind, motion.r_min, motion.r_max, motion.energy
    ('periodic', 1.0, 3.0, -1.5)
    """

    kind: str
    r_min: float
    r_max: float
    e: float | None
    size: float | None
    period: float | None
    angle: float | None
    areal_constant: float
    masses: tuple[float, ...] = field(repr=False)
    law: ForceLaw = field(repr=False)
    _extent: Extent = field(repr=False)

    @cached_property
    def energy(self) -> float:
        """E = (dr/dt)² / 2 + C² / (2 r²) + M U(r), where U is ``law.potential``.

        The bodies have (m1 m2 + m2 m3 + m3 m1) / M times this energy, and as many times C of
        angular momentum.
        """
        side = self._extent.start
        r, speed = Pair.of(side.r * side.length_unit), Pair(side.length_unit / side.time_unit)
        along, across = Pair.of(side.rate) * speed, Pair.of(side.areal) / Pair.of(side.r) * speed
        potential = Pair.of(self.law._potential(r.parts()[None])[0])
        kinetic = (along * along + across * across) * Pair(0.5)
        return float((kinetic + Pair.of(in_parts(self.masses)).total() * potential).high)

    @cached_property
    def stability(self) -> Stability:
        """The linear stability of a constant or periodic motion, as from `triangle_stability`."""
        self._require_turning()
        if self.e is None or self.size is None:
            raise ValueError(
                f"the motion is {self.kind}, so it has no multipliers; use transition_matrix"
            )
        return triangle_stability(self.masses, self.e, law=self.law, size=self.size)

    def state_at(self, t: ArrayLike) -> Floats:
        """Return the positions and velocities at any times, with shape ``t.shape + (3, 6)``.

        Raises IntegrationError for a time beyond a collision.

        Examples
        --------
        >>> from pyceul.threebody import Triangle
        >>> print(Triangle([1, 0, 0]).motion().state_at(0)[1] + 0)
        [1. 0. 0. 0. 1. 0.]
        """
        return self._frame(t).states()

    def angle_at(self, t: ArrayLike) -> Any:
        """Return the angle turned by each time."""
        return plain(self._in_time(t)[2].high)

    def time_at(self, angle: ArrayLike) -> Any:
        """Return the time at which each angle is reached."""
        return plain(self._in_angle(angle)[..., 2, 0] * self._extent.start.time_unit)

    def side_at(self, angle: ArrayLike) -> Any:
        """Return the side at each angle."""
        return plain(self._extent.start.length_unit / self._in_angle(angle)[..., 0, 0])

    def tide_at(self, angle: ArrayLike) -> Any:
        """Return u = M r³ (f - r f') / C² at each angle: all that the shape feels of the law."""
        side, s = self._extent.start, self._in_angle(angle)[..., 0, :]
        inputs = np.zeros((s.size // 2, 5, 2))
        inputs[:, 0], inputs[:, 2:] = s.reshape(-1, 2), side.parameters
        return plain(evaluate(tide_tape(side.force), inputs)[:, 0, 0].reshape(s.shape[:-1]))

    def transition_matrix(self, angle: ArrayLike, *, start: float = 0.0) -> Floats:
        """Return the matrices that carry the shape (X, X', Y, Y') from one angle to others.

        Parameters
        ----------
        angle : array_like
            The ends of the arcs, on either side of `start` and within 10000 radians of it.
        start : float, optional

        Returns
        -------
        ndarray, shape ``angle.shape + (4, 4)``

        Examples
        --------
        On a hyperbola, from the shortest side:

        >>> from pyceul.threebody import Triangle
        >>> flyby = Triangle.with_parameter(lam=0.2).launch(1.0, 0.0, 2.5**0.5)
        >>> print(flyby.transition_matrix(2.0)[0].round(8))
        [ 2.32714496 -0.29511877  0.56737327  2.027194  ]
        """
        ends, start = real_array("angle", angle), real_number("start", start)
        near = f"within {_LONGEST_ARC:g} radians of start"
        require("angle", ends, np.abs(ends / 2 - start / 2) <= _LONGEST_ARC / 2, near)
        first = np.vstack([self._in_angle(start)[:2], in_parts([0.0, *np.eye(4).ravel()])])
        found = self._along_arcs(first, Pair(ends.ravel()) - Pair(start), start)
        return found[:, 3:, 0].reshape(*ends.shape, 4, 4).swapaxes(-1, -2)

    def decompose(self, perturbation: ArrayLike, t: ArrayLike = 0.0) -> Floats:
        """Return Lyapunov's variables for a small change of the states at the time t.

        The map is linear, and ignores a shift of the centre of mass. A prime is a derivative by
        the angle. Each group of four obeys its own equations.

        Parameters
        ----------
        perturbation : array_like, shape (..., 3, 6)
        t : array_like, optional
            It broadcasts against the leading axes.

        Returns
        -------
        ndarray, shape (..., 12)
            ``[0:4]`` is the shape X, X', Y, Y'. ``[4:8]`` is the shift to a neighbouring motion of
            the triangle: the relative change of size Xi, Xi', the lead in angle, and its rate
            Upsilon. ``[8:12]`` is the plane: its tilts about the side from 1 to 2 and about the
            perpendicular to that, and its angular velocities w1 and w2 about the same axes.

        Examples
        --------
        >>> from pyceul.threebody import Triangle
        >>> motion = Triangle([1, 2, 3]).motion(0.3)
        >>> print(motion.decompose(0.01 * motion.state_at(0))[:8].round(12) + 0)
        [0.   0.   0.   0.   0.01 0.   0.   0.  ]
        """
        change = real_array("perturbation", perturbation)
        if change.shape[-2:] != (3, 6):
            raise ValueError(f"perturbation must have shape (..., 3, 6), got {change.shape}")
        return self._turning_frame(t, perturbation=change[..., 0, 0]).decompose(change)

    def compose(self, variables: ArrayLike, t: ArrayLike = 0.0) -> Floats:
        """Return the barycentric perturbation that has the twelve variables of `decompose`.

        Four variables are taken for the shape, with the others zero.

        Examples
        --------
        >>> from pyceul.threebody import Triangle
        >>> Triangle([1, 2, 3]).motion(0.3).compose([1e-6, 0, 0, 0]).shape
        (3, 6)
        """
        given = real_array("variables", variables)
        if given.shape[-1:] not in ((4,), (12,)):
            raise ValueError(f"variables must have shape (..., 12) or (..., 4), got {given.shape}")
        whole = np.zeros((*given.shape[:-1], 12))
        whole[..., : given.shape[-1]] = given
        return self._turning_frame(t, variables=whole[..., 0]).compose(whole)

    def cross_check(self, angle: ArrayLike, *, amplitude: float = 1e-14) -> Floats:
        """Return `transition_matrix` from the angle 0, as measured on the full three-body problem.

        Each column is the central difference of two Cartesian runs in double-double.

        Parameters
        ----------
        angle : array_like
        amplitude : float, optional
            Of the change in each variable, from 1e-20 to 0.5. The default gives the linear
            answer. A larger one shows where linear theory ends.

        Examples
        --------
        >>> from pyceul.threebody import Triangle
        >>> motion = Triangle([1, 2, 3], exponent=1.5).motion(0.4)
        >>> np.allclose(motion.cross_check(3.0), motion.transition_matrix(3.0), 0, 1e-12)
        True
        """
        amplitude = real_number("amplitude", amplitude)
        require("amplitude", amplitude, 1e-20 <= amplitude <= 0.5, "from 1e-20 to 0.5")
        times = np.asarray(self.time_at(angle))
        base, masses, columns = Pair(self.state_at(0.0)), np.array(self.masses), []
        for change in map(Pair, self.compose(amplitude * np.eye(4))):
            ahead, behind = (
                Pair.of(precise_states(self.law._formula, masses, first.parts(), times.ravel()))
                for first in (base + change, base - change)
            )
            columns.append((ahead - behind).high / (2 * amplitude))
        shapes = self.decompose(columns, times.ravel())[..., :4]
        return np.moveaxis(shapes, 0, -1).reshape(*times.shape, 4, 4)

    def _require_turning(self) -> None:
        if not self._extent.start.areal[0]:
            raise ValueError("the triangle does not turn, so the angle cannot serve as its time")

    def _turning_frame(self, t: ArrayLike, **leading_axes: Floats) -> Frame:
        self._require_turning()
        broadcast(**leading_axes, t=real_array("t", t))
        return self._frame(t)

    def _frame(self, t: ArrayLike) -> Frame:
        side, (r, rate, angle) = self._extent.start, self._in_time(t)
        shares = np.array(self.masses) / max(self.masses)
        return Frame(
            shares / shares.sum(),
            np.asarray(r * side.length_unit),
            np.asarray(np.exp(1j * angle.high) * np.exp(1j * angle.low)),
            np.asarray(rate / r / side.time_unit),
            np.asarray(side.areal[0] / r / r / side.time_unit),
        )

    def _in_time(self, t: ArrayLike) -> tuple[Floats, Floats, Pair]:
        """Return the side and its rate, in their own units, and the angle."""
        side, given = self._extent.start, real_array("t", t)
        require_memory(f"the motion at {given.size} times", 600 * given.size)
        with np.errstate(over="ignore"):
            times = given / side.time_unit
        require("t", given, np.abs(times) < 1e290, "below 1e290 times the motion's own time scale")
        if self._extent.is_constant:
            angle = Pair(times) * side.angular_velocity()
            _whole_cycles("t", given, angle.high, 2 * PI)
            return np.full(times.shape, side.r[0]), np.zeros(times.shape), angle
        period, turn = self._extent.cycle or np.zeros((2, 2))
        cycles = _whole_cycles("t", given, times, period)
        within = (Pair(times) - cycles * Pair.of(period)).parts().reshape(-1, 2)
        first = np.array([side.r, side.rate, in_parts(0.0)])
        tape = tape_in_time(side.force)
        found, stopped = sample(tape, first, side.parameters, within, _UNTIL_COLLISION)
        if stopped:
            end, outcome = float(stopped.time[0, 0]) * side.time_unit, int(stopped.outcome[0])
            cause = "the bodies collide" if outcome == Outcome.REACHED_EVENT else CAUSES[outcome]
            if self.r_min == 0 and stopped.state[0, 0, 0] < 1e-3:
                cause = "the bodies collide"
            raise IntegrationError(
                f"the motion cannot be followed past t = {end:.15g}: {cause}", end
            )
        r, rate, turned = np.moveaxis(found.reshape(*given.shape, 3, 2), -2, 0)
        return r[..., 0], rate[..., 0], Pair.of(turned) + cycles * Pair.of(turn)

    def _in_angle(self, angle: ArrayLike) -> Floats:
        """Return (1 / side, its derivative, time) in their own units, with shape (..., 3, 2)."""
        self._require_turning()
        side, angles = self._extent.start, real_array("angle", angle)
        period, turn = self._extent.cycle or np.zeros((2, 2))
        cycles = _whole_cycles("angle", angles, angles.ravel(), turn)
        first = [Pair(1.0) / Pair.of(side.r), Pair.of(-side.rate) / Pair.of(side.areal), Pair(0.0)]
        arcs = Pair(angles.ravel()) - cycles * Pair.of(turn)
        found = self._along_arcs(np.array([number.parts() for number in first]), arcs, 0.0)
        found[:, 2] = (Pair.of(found[:, 2]) + cycles * Pair.of(period)).parts()
        return found.reshape(*angles.shape, 3, 2)

    def _along_arcs(self, first: Floats, arcs: Pair, start: float) -> Floats:
        side = self._extent.start
        tape = tape_in_angle(side.force, self._extent.is_constant, len(first) // 4)
        parameters = np.vstack([side.parameters, precise_lambda(self.masses)])
        control = Control(events=[(-1, int(self.r_max == math.inf))], max_steps=1e6)
        found, stopped = sample(tape, first, parameters, arcs.parts(), control)
        if stopped:
            end, s = start + float(stopped.time[0, 0]), stopped.state[0, 0, 0]
            cause = CAUSES.get(int(stopped.outcome[0]))
            if self.r_max == math.inf and s < 1e-6:
                cause = "the side is infinite there"
            elif self.r_min == 0 and s > 1e6:
                cause = f"the side has shrunk to {side.length_unit / s:.3g}, towards a collision"
            message = f"the motion cannot be followed past the angle {end:.15g}: {cause}"
            raise IntegrationError(message, end)
        return found


def _whole_cycles(name: str, given: Floats, values: Floats, cycle: Floats) -> Pair:
    """Return the nearest whole number of cycles in each value; 0 if the cycle is 0."""
    cycles = np.round(values / (cycle[0] or np.inf))
    require(name, given, np.abs(cycles) <= _MOST_CYCLES, "within 1e15 cycles of the start")
    return Pair(cycles)


def make_motion(masses: tuple[float, ...], law: ForceLaw, extent: Extent) -> TriangleMotion:
    """Describe a motion in the caller's units."""
    side, shortest, longest = extent.start, extent.shortest, extent.longest
    length, time, e, size = side.length_unit, side.time_unit, None, None
    if shortest is not None and longest is not None:
        low, high = Pair.of(shortest), Pair.of(longest)
        kind = "constant" if extent.is_constant else "periodic"
        e = float(((high - low) / (high + low)).high)
        size = 2 * length * float((high * low / (high + low)).high)
    else:
        escapes = longest is None and (shortest is not None or side.rate[0] > 0)
        kind = "unbounded" if escapes else "collapsing"
    return TriangleMotion(
        kind=kind,
        r_min=0.0 if shortest is None else float(shortest[0]) * length,
        r_max=math.inf if longest is None else float(longest[0]) * length,
        e=e,
        size=size,
        period=float(extent.cycle[0][0]) * time if extent.cycle else None,
        angle=float(extent.cycle[1][0]) if extent.cycle else None,
        areal_constant=float(side.areal[0]) * length / time * length,
        masses=masses,
        law=law,
        _extent=extent,
    )
