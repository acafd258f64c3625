"""A force law, traced into the equations of the triangle that moves under it.

The polar angle is the time, and the side is measured by w = r_max / r. With the attraction
m m' f(r), the orbit obeys w'' = G F(w) - w, where F(w) = f(r_max / w) / (w² f(r_max)) and G is a
constant of the orbit. Every tape has one parameter for the law: the exponent of a power law, or
r_max for any other.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from ceulib._jets import Jet, Tape, TriangleJet
from pyceul._arguments import Floats, positive_number, real_array, real_number, require
from pyceul.taylor._precise import precisely
from pyceul.taylor._stepping import PI, evaluate, in_parts
from pyceul.taylor._symbol import Symbol
from pyceul.taylor._tracing import as_symbol, require_faithful, trace
from pyceul.threebody._triangle._force import ForceLaw, checked_exponent

Force: TypeAlias = Callable[[Any], Any]
Pull: TypeAlias = Callable[[Symbol, Symbol], Symbol]

NEWTON = 2.0


@dataclass(frozen=True)
class Circle:
    """Circular orbits: k² is (radial frequency / angular velocity)², and u = 4 - k²."""

    k_squared: Floats
    u: Floats
    half_angle: Floats  # pi / k in two parts; NaN unless k² > 0


@dataclass(frozen=True)
class TracedLaw:
    """The tapes of one law. `exponent` is None unless it is a power law."""

    exponent: float | None
    size: float
    force: Tape
    circle_tape: Tape
    mean_pull: Tape
    orbit: Tape
    shape: Jet
    coefficient: float = 1.0  # of a power law
    has_exact_size: bool = False  # r_max is kept in double-double, for results in that precision
    is_solvable: bool = False  # known to be a / r³ + b r

    @property
    def is_newtonian(self) -> bool:
        return self.exponent == NEWTON

    def parameter(self, e: Floats) -> Floats:
        """Return the law's parameter for orbits of eccentricity e, in two parts."""
        if self.exponent is not None:
            return in_parts(np.full(e.shape, self.exponent))
        if not self.has_exact_size:
            return in_parts(self.size / (1 - e))
        longest: Floats = precisely(_longest_side, self.size, e)[0]
        return longest

    def force_at(self, radius: Floats) -> Floats:
        """Return f at each radius."""
        inputs = np.zeros((len(radius), 3))
        inputs[:, 0], inputs[:, 2] = radius, self.exponent or 0
        return self.coefficient * evaluate(self.force, in_parts(inputs))[:, 0, 0]

    def circles(self, parameter: Floats | None = None) -> Circle:
        """Return the constants of circular orbits: of the law's own, or for each parameter."""
        if parameter is None:
            parameter = np.array([self.size if self.exponent is None else self.exponent])
        inputs = in_parts(np.ones((len(parameter), 4)))
        inputs[:, 2, 0] = parameter
        inputs[:, 3] = PI
        values = evaluate(self.circle_tape, inputs)
        # Under Hooke's law u cancels to the rounding of double-double.
        u = np.where(np.abs(values[:, 1, 0]) < 1e-28, 0, values[:, 1, 0])
        return Circle(
            np.where(np.abs(values[:, 0, 0]) < 1e-28, 0, values[:, 0, 0]), u, values[:, 2]
        )

    def describe(self) -> dict[str, Any]:
        """Return what a saved result records of the law."""
        if self.exponent is None:
            return {"law": "function", "size": self.size}
        return {"exponent": self.exponent}


def force_law(exponent: float, law: Force | None, size: float) -> TracedLaw:
    """Check a caller's `exponent`, `law` and `size` arguments, and trace the law."""
    exponent, size = checked_options(exponent, law, size)
    if law is None:
        jet = TriangleJet(exponent == NEWTON)
        return replace(power_law_on_tape(), exponent=exponent, size=size, shape=jet)
    if isinstance(law, ForceLaw) and law._terms and law._exponent is not None:
        return replace(force_law(law._exponent, None, size), coefficient=float(law._terms[0][1]))

    def force(r: Symbol, _: Symbol | None = None) -> Symbol:
        return as_symbol(law(r), r)

    traced = _trace_law(force, lambda w, far: force(far / w) / (w * w * force(far)), size)
    radii = size * np.array([1.0, 0.83, 1.29])
    with np.errstate(all="ignore"):
        at_size = real_number(f"law({size:g})", law(radii[0]))
        called = np.array([law(radius) for radius in radii], dtype=np.float64)
    require_faithful("law", traced.force_at(radii), called)
    if at_size == 0 or traced.force_at(radii).max() <= 0:
        raise ValueError(
            f"there is no periodic motion: law({size:g}) is {at_size:g}, "
            "but an attraction must be positive"
        )
    return replace(traced, is_solvable=isinstance(law, ForceLaw) and law._is_solvable)


def checked_options(exponent: float, law: Force | None, size: float) -> tuple[float, float]:
    """Return `exponent` and `size` as floats, if they and `law` go together."""
    exponent, size = checked_exponent(exponent), positive_number("size", size)
    if law is not None and not callable(law):
        raise TypeError(f"law must be a function f(r), got {law!r:.80}")
    if law is not None and exponent != NEWTON:
        raise ValueError(f"give either law or exponent, not both; got exponent={exponent}")
    return exponent, size


def _longest_side(size: Symbol, e: Symbol) -> list[Symbol]:
    return [size / (1 - e)]


def checked_eccentricity(e: Any) -> Floats:
    """Return e as an array, refusing values outside [0, 1)."""
    values = real_array("e", e)
    require("e", values, (values >= 0) & (values < 1), "at least 0 and below 1")
    return values


@cache
def power_law_on_tape() -> TracedLaw:
    """Return the tapes of every power law, whose exponent is their parameter."""
    return _trace_law(lambda r, n: r**-n, lambda w, n: w ** (n - 2), 1.0)


def orbit_and_tide(w: Symbol, strength: Symbol, pull: Symbol) -> tuple[Symbol, Symbol]:
    """Return the second derivative of w, and Lyapunov's function u, given G and F(w)."""
    u = strength * (3 * pull / w + pull.derivative(w))
    return strength * pull - w, u


def shape_rates(columns: list[Symbol], lam: Symbol | float, u: Symbol) -> list[Symbol]:
    """Return the rates of any number of solutions (X, X', Y, Y'), laid end to end."""
    rates = []
    major, minor = (1 - lam) * u, lam * u
    for x, x_rate, y, y_rate in zip(*(columns[i::4] for i in range(4)), strict=True):
        rates += [x_rate, major * x + 2 * y_rate, y_rate, minor * y - 2 * x_rate]
    return rates


def _trace_law(force: Pull, pull: Pull, size: float) -> TracedLaw:
    def circle(_: Symbol, state: list[Symbol], law: Symbol, pi: Symbol) -> list[Symbol]:
        slope = pull(state[0], law).derivative(state[0])
        return [1 - slope, 3 + slope, pi / (1 - slope).sqrt()]

    def mean_pull(share: Symbol, _: list[Symbol], e: Symbol, law: Symbol) -> list[Symbol]:
        return [pull(1 + 2 * e / (1 - e) * share, law)]

    def orbit(_: Symbol, state: list[Symbol], strength: Symbol, law: Symbol) -> list[Symbol]:
        w, rate, _clock = state
        return [
            rate,
            strength * pull(w, law) - w,
            1 / (w * w),
            rate,
        ]  # The turning point is the event.

    def shape(
        _: Symbol, state: list[Symbol], lam: Symbol, strength: Symbol, law: Symbol
    ) -> list[Symbol]:
        """Lyapunov's equations, in the variables of the hand-written jet (triangle.c)."""
        w, rate, *columns = state
        acceleration, u = orbit_and_tide(w, strength, pull(w, law))
        return [rate, acceleration, *shape_rates(columns, lam, u)]

    return TracedLaw(
        exponent=None,
        size=size,
        force=trace(lambda _, state, law: [force(state[0], law)], [1], 1),
        circle_tape=trace(circle, [1], 2),
        mean_pull=trace(mean_pull, [1], 2),
        orbit=trace(orbit, [1, 1, 1], 2, event_count=1),
        shape=trace(shape, [2, 4, 4, 4, 4], 3),
    )
