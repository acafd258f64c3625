"""Lyapunov's first method: the invariants as series in the mass parameter, at any e."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ceulib._jets import Tape
from pyceul.stability._reversible import FIRST_COLUMNS
from pyceul.taylor._formula import Formula
from pyceul.taylor._stepping import in_parts, integrate
from pyceul.taylor._symbol import Symbol
from pyceul.taylor._tracing import trace
from pyceul.threebody._triangle._force import ForceLaw
from pyceul.threebody._triangle._invariants import InvariantSeries, Sines
from pyceul.threebody._triangle._law import NEWTON, force_law, orbit_and_tide, shape_rates
from pyceul.threebody._triangle._orbit import find_orbits
from pyceul.threebody._triangle._shape import relative_error

# How far the rounding of a law's constants can move a coefficient, relative to the next.
_LAW_UNCERTAINTY = 1e-14


@dataclass(frozen=True, kw_only=True)
class SmallMassCriterion:
    """Whether a periodic motion is stable once two of the masses are small enough.

    With 2 A - 4 = K1 lambda + ... and 2 (B + 1 - 2 A) = N2 lambda² + N3 lambda³ + ..., it is stable
    if K1 < 0 and 0 < N2 < K1² / 4, or if K1 < 0, N2 = 0 and N3 > 0.

    Attributes
    ----------
    verdict : {"stable", "unstable", "undecided"}
        Undecided where an inequality is an equality to within rounding. N2 counts as zero only
        where theory says so: for e = 0, Newton's law, and a / r³ + b r.
    k1, n2, n3 : float

    Examples
    --------
    >>> from pyceul.threebody import Triangle
    >>> found = Triangle([1, 0, 0], exponent=1.5).small_mass_criterion(0.3)
    >>> found.verdict, round(found.n2, 9)
    ('unstable', -71.340924843)
    """

    verdict: str
    k1: float
    n2: float
    n3: float


def series_in_mass(law: ForceLaw, size: float, e: float, order: int) -> InvariantSeries:
    """Implement `Triangle.series_in_mass`."""
    return InvariantSeries(variable="lam", **_sines(law, size, e, order).series())


def small_mass_criterion(law: ForceLaw, size: float, e: float) -> SmallMassCriterion:
    """Implement `Triangle.small_mass_criterion`."""
    if law._exponent == NEWTON:
        k1, n2, n3 = _newtonian_terms(e)
        return SmallMassCriterion(verdict="stable", k1=k1, n2=n2, n3=n3)
    sines = _sines(law, size, e, 3)
    k1 = float(-4 * sines.total.rounded()[1]) + 0.0
    n2, n3 = (16 * sines.product.rounded()[2:]).tolist()
    if e == 0 or law._is_solvable:
        n2, margins = 0.0, [-k1, n3]
    else:
        gap = sines.discriminant.rounded()[2]
        margins = [
            -k1,
            n2 * (abs(n2) > _LAW_UNCERTAINTY * e * e * abs(n3)),
            gap * (abs(gap) > _LAW_UNCERTAINTY * k1 * k1),
        ]
    least = min(margins)
    verdict = "stable" if least > 0 else "unstable" if least < 0 else "undecided"
    return SmallMassCriterion(verdict=verdict, k1=k1, n2=n2, n3=n3)


def _newtonian_terms(e: float) -> tuple[float, float, float]:
    w = math.sqrt((1 - e) * (1 + e))
    scale = 36 * math.pi**2
    # The last factor is ((1 + e²) / w - 1) / (e² w²), written so that nothing cancels.
    return -scale * (1 + e * e) / w**5, 0.0, (scale * (2 + w) / ((1 + w) * w**3)) ** 2


def _sines(law: ForceLaw, size: float, e: float, order: int) -> Sines:
    traced = force_law(NEWTON, law, size)
    orbits = find_orbits(traced, np.array([e]))[np.zeros(4, np.intp)]
    if e == 0 and not orbits.k_squared[0] > 0:
        raise ValueError("there is no periodic motion with e = 0: the circle is unstable in size")
    start = np.zeros((4, 6 + 4 * order))
    start[:, 0], start[:, 2:6] = 1, FIRST_COLUMNS.T
    tape = _tape(law._formula if traced.exponent is None else None, order)
    parameters = np.stack([orbits.strength, orbits.parameter], axis=1)
    run = integrate(tape, in_parts(start), parameters, orbits.half_angle)
    accuracy = relative_error(traced, orbits, run).max()
    return Sines.of(run.state[:, 2:].reshape(4, order + 1, 4, 2), accuracy)


@lru_cache(maxsize=16)
def _tape(force: Formula | None, order: int) -> Tape:
    """Return the orbit and one solution's coefficients, each of which drives the next."""

    def rates(_: Symbol, state: list[Symbol], strength: Symbol, law: Symbol) -> list[Symbol]:
        w, rate, *terms = state
        pull = force.record(law / w) / (w * w * force.record(law)) if force else w ** (law - 2)
        acceleration, u = orbit_and_tide(w, strength, pull)
        changes = shape_rates(terms, 0.0, u)
        for x in range(0, 4 * order, 4):
            changes[x + 5] -= u * terms[x]
            changes[x + 7] += u * terms[x + 2]
        return [rate, acceleration, *changes]

    return trace(rates, [2] + [4] * (order + 1), 2)
