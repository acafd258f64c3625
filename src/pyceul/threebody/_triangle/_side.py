"""The side of the triangle, which moves as a particle does under the central force M f(r).

Everything here is in double-double, and in units of length and time that are powers of two.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ceulib._jets import Tape
from pyceul._arguments import Floats
from pyceul._double_double import Pair
from pyceul.taylor._formula import Formula
from pyceul.taylor._stepping import PI, evaluate, in_parts
from pyceul.taylor._symbol import Symbol
from pyceul.taylor._tracing import trace
from pyceul.threebody._triangle._force import ForceLaw
from pyceul.threebody._triangle._law import orbit_and_tide, shape_rates

_LARGEST = 1e280


@dataclass(frozen=True)
class Side:
    """One state of the side. The numbers after the units are in two parts, and in those units."""

    force: Formula
    length_unit: float
    time_unit: float
    mass: Floats  # so that the acceleration is -mass f(length_unit r)
    areal: Floats
    r: Floats
    rate: Floats

    @classmethod
    def of(
        cls, law: ForceLaw, masses: Floats, r: Pair, rate: float = 0.0, turning: float = 0.0
    ) -> Side:
        """Choose the units for a side with these rates of growing and of turning."""
        with np.errstate(all="ignore"):
            total = Pair.of(in_parts(masses)).total()
            force = np.abs(law(r.high))
            if law._exponent is not None and force < 1 / _LARGEST:
                force = np.nan  # A power is never zero, so it has underflowed.
            pull = np.sqrt(force / r.high) * np.sqrt(total.high)
            fastest = np.max([pull, abs(rate) / r.high, turning]) or 1.0
            length, time = np.frexp(r.high)[1] - 1, -np.frexp(fastest)[1]
            mass = np.ldexp(total.parts(), 2 * time - length)
        if not (fastest < _LARGEST and min(fastest, r.high) > 1 / _LARGEST and mass[0] < _LARGEST):
            raise ValueError(
                f"at the side {r.high:g} the force or the motion is undefined, or outside the "
                "range of float64; use other units"
            )
        own = np.ldexp(r.parts(), -length)
        areal = (Pair.of(own) * Pair.of(own) * Pair(np.ldexp(turning, time))).parts()
        units = 2.0 ** int(length), 2.0 ** int(time)
        return cls(law._formula, *units, mass, areal, own, in_parts(np.ldexp(rate, time - length)))

    @property
    def parameters(self) -> Floats:
        """Those of every tape of the motion."""
        return np.array([self.areal, self.mass, in_parts(self.length_unit)])

    def at_rest(self, r: Floats) -> Side:
        """Return the same motion at one of its extreme sides."""
        return replace(self, r=r, rate=in_parts(0.0))

    def forces(self) -> tuple[Pair, Pair, Pair]:
        """Return the centrifugal force, the attraction, and the derivative of their balance."""
        inputs = np.vstack([self.r, in_parts(0.0), self.parameters])
        outward, inward, stiffness = evaluate(_forces_tape(self.force), inputs[None])[0]
        return Pair.of(outward), Pair.of(inward), Pair.of(stiffness)

    def circling(self) -> Side:
        """Return the constant motion with this side, at which the law must attract."""
        r = Pair.of(self.r)
        areal = (self.forces()[1] * r * r * r).sqrt()
        return replace(self.at_rest(self.r), areal=areal.parts())

    def small_pulsation(self) -> tuple[Floats, Floats] | None:
        """Return the period and the angle of small pulsations about a constant side, if any."""
        _, inward, stiffness = self.forces()
        if not stiffness.high > 1e-28 * inward.high:
            return None
        period = Pair.of(2 * PI) / stiffness.sqrt()
        return period.parts(), (period * self.angular_velocity()).parts()

    def angular_velocity(self) -> Pair:
        return Pair.of(self.areal) / (Pair.of(self.r) * Pair.of(self.r))


@lru_cache(maxsize=32)
def _forces_tape(force: Formula) -> Tape:
    def forces(
        _: Symbol, state: list[Symbol], c: Symbol, mass: Symbol, unit: Symbol
    ) -> list[Symbol]:
        [r] = state
        outward, inward = (c / r) ** 2 / r, mass * force.record(unit * r)
        return [outward, inward, (inward - outward).derivative(r)]

    return trace(forces, [1], 3)


@lru_cache(maxsize=32)
def tape_in_time(force: Formula) -> Tape:
    """Return the equations of (r, dr / dt, angle). The events are r and dr / dt."""

    def rates(
        _: Symbol, state: list[Symbol], c: Symbol, mass: Symbol, unit: Symbol
    ) -> list[Symbol]:
        r, rate, _angle = state
        across = c / r
        return [rate, across * across / r - mass * force.record(unit * r), across / r, r, rate]

    return trace(rates, [1, 1, 1], 3, event_count=2)


@lru_cache(maxsize=32)
def tape_in_angle(force: Formula, is_constant: bool, columns: int) -> Tape:
    """Return the equations of (s, s', time), with s = 1 / r, and of solutions (X, X', Y, Y').

    A constant side is held still, since it may be unstable. The last parameter is lambda. The
    event is a side too long for the angle to resolve.
    """

    def rates(
        _: Symbol, state: list[Symbol], c: Symbol, mass: Symbol, unit: Symbol, lam: Symbol
    ) -> list[Symbol | float]:
        s, rate, _time, *solutions = state
        swing, u = _orbit_and_tide(force, s, c, mass, unit)
        acceleration = 0.0 if is_constant else swing
        return [rate, acceleration, 1 / (c * s * s), *shape_rates(solutions, lam, u), s - 1e-24]

    return trace(rates, [1, 1, 1] + [4] * columns, 4, event_count=1)


@lru_cache(maxsize=32)
def tide_tape(force: Formula) -> Tape:
    """Return Lyapunov's function u of s = 1 / r."""
    return trace(lambda _, state, *given: _orbit_and_tide(force, *state, *given)[1:], [1], 3)


def _orbit_and_tide(
    force: Formula, s: Symbol, c: Symbol, mass: Symbol, unit: Symbol
) -> tuple[Symbol, Symbol]:
    return orbit_and_tide(s, mass / (c * c), force.record(unit / s) / (s * s))
