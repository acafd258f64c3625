"""Powers and elementary functions of Poisson series, as Taylor series about the leading term."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from pyceul.series._poisson._expansion import Expansion, aligned
from pyceul.series._poisson._numbers import as_fraction, converted, one_like, real_power, shared_one
from pyceul.series._poisson._terms import LARGEST_INDEX, total
from pyceul.series._power import PowerSeries
from pyceul.series._recurrences import whole_power

LARGEST_POWER_OF_A_SUM = 1000
_CURE = (
    "all but one term must vanish with the variables that have an order, "
    "and that one must hold no angle"
)


def power(base: Expansion, exponent: Any) -> Expansion:
    """Return a series to the power of a number."""
    one = shared_one(base.terms.one, one_like(exponent))
    base, ratio = base.holding(base.terms.in_kind(one)), as_fraction(exponent)
    is_monomial = len(base.terms) == 1 and not base.terms.is_periodic.any()
    if ratio.denominator == 1 and ratio >= 0 and not (is_monomial and ratio > 8):
        if ratio > LARGEST_POWER_OF_A_SUM:
            raise ValueError(f"a sum's power must be at most {LARGEST_POWER_OF_A_SUM}, got {ratio}")
        return whole_power(base, int(ratio), base.holding(base.terms.number(one)), Expansion.times)
    if abs(ratio) > LARGEST_INDEX:
        raise ValueError(f"the power must be within {LARGEST_INDEX} of zero, got {exponent}")
    if not len(base.terms):
        if ratio > 0 and not base.small:
            return base
        failure = ZeroDivisionError if ratio < 0 else ValueError
        raise failure(f"the power {exponent} of a series that is zero has no Poisson series")
    is_leading = base.degrees == base.lowest
    lead, exponent = base.terms[is_leading], converted(exponent, one)
    if len(lead) > 1 or lead.is_periodic.any():
        raise ValueError(f"the power {exponent} of this sum has no Poisson series: {_CURE}")
    size, halves = lead.amplitudes.item(0), [ratio * int(half) for half in lead.halves[0]]
    if any(half.denominator > 1 for half in halves):
        raise ValueError(f"the power {exponent} would leave a power that is no multiple of 1/2")
    if size < 0 and ratio.denominator > 1:
        raise ValueError(f"the power {exponent} has no real series about the negative {size}")

    def binomials(count: int) -> list[Any]:
        values = [real_power(size, exponent)]
        for k in range(count):
            values.append(values[-1] * ((exponent - k) / (k + 1)))
        return values

    if max(map(abs, halves), default=0) > 2 * LARGEST_INDEX:
        raise ValueError(f"powers must stay within {LARGEST_INDEX} of zero")
    lowest = int(ratio * int(base.lowest)) if base.small else 0
    rest = base.terms[~is_leading].shifted(-lead.halves).scaled(1 / size)
    factor = _composed(binomials, base.holding(rest, base.limit - max(base.lowest, lowest)))
    return base.holding(factor.terms.shifted(np.array(halves, np.int64)), factor.limit + lowest)


def quotient(top: Expansion, bottom: Expansion) -> Expansion:
    """Return top / bottom."""
    top, bottom = aligned(top, bottom)
    return top.times(power(bottom, -1), min(top.limit, bottom.limit))


def elementary(ufunc: np.ufunc, argument: Expansion) -> Expansion:
    """Return a function of one argument that `PowerSeries` knows."""
    constant, rest = split_constant(ufunc.__name__, argument)
    if isinstance(constant, Decimal):
        raise TypeError(f"{ufunc.__name__} needs floats, fractions or mpmath numbers, not Decimals")

    def taylor(count: int) -> list[Any]:
        return list(ufunc(PowerSeries([constant, 1], order=count)).coefficients.tolist())

    return _composed(taylor, rest)


def arctan2(y: Expansion, x: Expansion) -> Expansion:
    """Return the angle of the constant parts, plus the small angle from there."""
    y0, x0 = (split_constant("arctan2", a)[0] for a in (y, x))
    start = np.arctan2(PowerSeries([y0]), PowerSeries([x0])).coefficients.item(0)  # type: ignore[call-overload]
    # The constants are left out of the cross product, where they might not cancel in rounding.
    dy, dx = (split_constant("arctan2", a)[1] for a in (y, x))
    tangent = quotient(dy.scaled(x0).plus(dx.scaled(-y0)), x.scaled(x0).plus(y.scaled(y0)))
    return elementary(np.arctan, tangent).plus(Expansion.constant(start))


def hypot(x: Expansion, y: Expansion) -> Expansion:
    """Return the root of the sum of squares."""
    return power(x.times(x).plus(y.times(y)), Fraction(1, 2))


def split_constant(function: str, series: Expansion) -> tuple[Any, Expansion]:
    """Return the number about which a function is expanded, and the small remainder."""
    is_small = series.degrees > 0
    lead = series.terms[~is_small]
    if lead.halves.any() or lead.harmonics.any() or series.limit < 0:
        raise ValueError(
            f"{function} of this series has no Poisson series: all of its terms but a plain "
            "number must vanish with the variables that have an order"
        )
    constant = lead.amplitudes.item(0) if len(lead) else 0 * lead.one
    return constant, series.holding(series.terms[is_small])


def _composed(taylor: Callable[[int], Sequence[Any]], small: Expansion) -> Expansion:
    """Return a Taylor series at a small argument. Horner's inner sums need only low degrees."""
    terms, step = small.terms, small.lowest if len(small.terms) else 0
    *outer, last = taylor(math.floor(small.limit / step) if step else 0)
    result = terms.number(last)
    for k in reversed(range(len(outer))):
        product = result.times(terms, small.limit - k * step, small.counted)
        result = total([product, terms.number(outer[k])])
    return small.holding(result)
