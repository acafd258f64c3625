"""The invariants of the characteristic equation, as numbers or series, from half a period.

The method is that of the kernel reversible.h. Here the products are exact, so that all the digits
of a double-double integration survive them.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats
from pyceul._errors import IntegrationError
from pyceul.series import PowerSeries
from pyceul.stability._result import plain
from pyceul.taylor._numbers import split_number
from pyceul.taylor._stepping import DOUBLE_DOUBLE
from pyceul.threebody._triangle._law import TracedLaw
from pyceul.threebody._triangle._orbit import find_orbits
from pyceul.threebody._triangle._shape import half_period

MAX_ORDER = 40


@dataclass(frozen=True, eq=False, kw_only=True)
class TriangleInvariants:
    """The equation of the multipliers, q⁴ - 2 A q³ + 2 B q² - 2 A q + 1 = 0.

    They are distinct and on the unit circle if and only if |A| < 2 and the three indicators are
    positive. An indicator whose sign is lost in the error of the integration is 0.

    Attributes
    ----------
    a, b : float or ndarray
        A and B.
    a_low, b_low : float or ndarray
        What must be added to them for double-double precision.
    at_plus_one, at_minus_one : float or ndarray
        B + 1 - 2 A and B + 1 + 2 A, which vanish where a multiplier is +1 or -1.
    collision : float or ndarray
        A² - 2 (B - 1), which vanishes where two pairs of multipliers meet.
    error : float or ndarray
        A bound on the absolute errors of ``a + a_low`` and ``b + b_low``.

    Examples
    --------
    >>> from pyceul.threebody import Triangle
    >>> print(f"{Triangle.with_parameter(lam=1e-7).invariants(0.05).at_plus_one:.7e}")
    1.4315266e-16
    """

    a: Any
    b: Any
    a_low: Any
    b_low: Any
    at_plus_one: Any
    at_minus_one: Any
    collision: Any
    error: Any


@dataclass(frozen=True, kw_only=True)
class InvariantSeries:
    """The quantities of `TriangleInvariants` as power series, in lambda or in e.

    Attributes
    ----------
    variable : {"lam", "e"}
    a, b, at_plus_one, at_minus_one, collision : series.PowerSeries
    exponents : pair of series.PowerSeries, or None
        For a series in e, the slow and the fast p of the multipliers exp(±2 pi i p). Their
        coefficients of e² are Lyapunov's alpha. They converge only up to the nearest complex e at
        which an indicator vanishes. None unless the multipliers at e = 0 are distinct and stable.

    Examples
    --------
    >>> from pyceul.threebody import Triangle
    >>> print(Triangle.with_parameter(beta=0.45).series_in_e(3).a)
    0.278471208335 - 6.52499784874 x^2 + O(x^4)
    """

    variable: str
    a: PowerSeries
    b: PowerSeries
    at_plus_one: PowerSeries
    at_minus_one: PowerSeries
    collision: PowerSeries
    exponents: tuple[PowerSeries, PowerSeries] | None = None
    _find_radius: Callable[[], float] | None = field(default=None, repr=False, compare=False)

    @cached_property
    def radius(self) -> float:
        """The series converge at least where the variable is below this: for lambda, infinity.

        For e it is Lyapunov's E, to four digits, or up to 4 % less where the law's own singularity
        sets it. It is found on first use.
        """
        return self._find_radius() if self._find_radius else np.inf


@dataclass(frozen=True)
class Bounded:
    """A truncated series of fractions, with a bound on the error of each."""

    value: NDArray[np.object_]
    error: Floats

    def __add__(self, other: Bounded | int) -> Bounded:
        if isinstance(other, int):
            return Bounded(np.array([self.value[0] + other, *self.value[1:]]), self.error)
        return Bounded(self.value + other.value, self.error + other.error)

    def __sub__(self, other: Bounded) -> Bounded:
        return self + -1 * other

    def __rmul__(self, factor: int) -> Bounded:
        return Bounded(factor * self.value, abs(factor) * self.error)

    def __mul__(self, other: Bounded) -> Bounded:
        count = len(self.value)
        own, others = (np.abs(factor.value.astype(np.float64)) for factor in (self, other))
        error = np.convolve(own + self.error, other.error) + np.convolve(self.error, others)
        terms = [self.value[: k + 1] @ other.value[k::-1] for k in range(count)]
        return Bounded(np.array(terms), error[:count])

    def rounded(self) -> Floats:
        """Return the coefficients as doubles, and 0 for those that are lost in their error."""
        values = self.value.astype(np.float64)
        return np.where(np.abs(values) > self.error, values, 0)


class Sines(NamedTuple):
    """With x = sin²(pi p) for the multipliers exp(±2 pi i p): functions of x1 and x2."""

    total: Bounded
    product: Bounded
    cosine_product: Bounded  # (1 - x1) (1 - x2)
    discriminant: Bounded  # (x1 - x2)²

    @classmethod
    def of(cls, solutions: Floats, accuracy: float) -> Sines:
        """Use the half-period solutions, with the axes (column, order, component, part)."""
        if not (np.abs(solutions).max() < 1e70 and accuracy < 1):
            raise IntegrationError(
                "perturbations, or the terms of their series, grow too fast within one period "
                "for the invariants to be computed in float64"
            )
        columns = []
        for column in solutions:
            error = accuracy * np.abs(column[..., 0]).max(axis=1)
            exact = np.frompyfunc(Fraction, 1, 1)(column).sum(axis=-1)
            x, x_rate, y, y_rate = (Bounded(component, error) for component in exact.T)
            columns.append((x, y_rate, x_rate - 2 * y, -1 * y))

        def determinant(row: int, column: int) -> Bounded:
            first, second = columns[column : column + 2]
            return first[row] * second[row + 1] - second[row] * first[row + 1]

        parts = [columns[2 + i][row] * columns[i][2 + row] for i in (0, 1) for row in (0, 1)]
        total, product = -1 * sum(parts[1:], parts[0]), determinant(0, 2) * determinant(2, 0)
        return cls(
            total, product, determinant(0, 0) * determinant(2, 2), total * total - 4 * product
        )

    def invariants(self) -> dict[str, Bounded]:
        """Return A, B and the indicators, by their public names."""
        return {
            "a": -2 * self.total + 2,
            "b": 8 * self.product - 4 * self.total + 3,
            "at_plus_one": 8 * self.product,
            "at_minus_one": 8 * self.cosine_product,
            "collision": 4 * self.discriminant,
        }

    def series(self) -> dict[str, Any]:
        """Return the same as power series."""
        return {name: PowerSeries(terms.rounded()) for name, terms in self.invariants().items()}


def triangle_invariants(law: TracedLaw, lam: Floats, e: Floats) -> TriangleInvariants:
    """Implement `Triangle.invariants`. `lam` is in two parts."""
    orbits = find_orbits(replace(law, has_exact_size=True), e.ravel())
    run, accuracy = half_period(law, orbits, np.tile(lam, (e.size, 1)), DOUBLE_DOUBLE)
    table = np.empty((8, e.size))
    for case, (state, bound) in enumerate(zip(run.state, accuracy, strict=True)):
        a, b, *indicators = Sines.of(state[2:].reshape(4, 1, 4, 2), bound).invariants().values()
        table[:4, case] = *split_number(a.value[0]), *split_number(b.value[0])
        table[4:, case] = *(value.rounded()[0] for value in indicators), b.error[0]
    names = "a", "a_low", "b", "b_low", "at_plus_one", "at_minus_one", "collision", "error"
    rows = (plain(row.reshape(e.shape)) for row in table)
    return TriangleInvariants(**dict(zip(names, rows, strict=True)))
