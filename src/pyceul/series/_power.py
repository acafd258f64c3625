"""Truncated power series in one variable."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from pyceul._arguments import real_array, whole_number
from pyceul._errors import TraceError
from pyceul.series._coefficients import (
    MAX_LENGTH,
    Coefficients,
    coefficient_array,
    computed,
    in_one_type,
    is_exact,
    padded,
    written_out,
)
from pyceul.series._operators import Series
from pyceul.series._recurrences import ONE_VARIABLE
from pyceul.taylor._formula import Formula


def _method(ufunc: np.ufunc) -> Callable[[PowerSeries], PowerSeries]:
    def method(self: PowerSeries) -> PowerSeries:
        result: PowerSeries = self.__array_ufunc__(ufunc, "__call__", self)
        return result

    method.__name__ = ufunc.__name__
    method.__doc__ = f"Return the series of {ufunc.__name__}, as ``np.{ufunc.__name__}`` does."
    return method


class PowerSeries(Series):
    """The series c0 + c1 x + ... + cn x^n, whose higher terms are unknown.

    It takes part in ``+ - * / **`` with numbers and with other series, and in every NumPy function
    that `pyceul.taylor` can trace. A result has the lowest order among its operands. A quotient
    whose parts both vanish at 0, such as sin(x) / x, loses one order for each common factor x.

    Parameters
    ----------
    coefficients : sequence of numbers
        From the constant upwards. One `Fraction` among integers makes the arithmetic exact, until
        it meets a float or an irrational value. One mpmath number gives it that precision.
    order : int, optional
        Cut the coefficients off after this power, or fill them up to it with zeros.

    Raises
    ------
    ValueError, ZeroDivisionError
        From an operation whose result has no power series, such as the root of x, or 1 / x.

    Examples
    --------
    >>> x = PowerSeries([0, 1], order=5)
    >>> print(np.sqrt(1 + 2 * x))
    1 + x - 0.5 x^2 + 0.5 x^3 - 0.625 x^4 + 0.875 x^5 + O(x^6)
    >>> from fractions import Fraction
    >>> print(np.tan(PowerSeries([0, Fraction(1)], order=7)).reversion())
    x - 1/3 x^3 + 1/5 x^5 - 1/7 x^7 + O(x^8)
    """

    __slots__ = ()

    def __init__(self, coefficients: Any, *, order: int | None = None) -> None:
        values = coefficient_array("coefficients", coefficients)
        if not len(values):
            raise ValueError("coefficients must hold at least the constant, got none")
        if order is not None:
            values = padded(values, whole_number("order", order, 0, MAX_LENGTH) + 1)
        self._hold(values)

    @property
    def coefficients(self) -> Coefficients:
        """A read-only array, from the constant upwards."""
        return self._arrays[0]

    @property
    def order(self) -> int:
        """The highest power that is known."""
        return len(self.coefficients) - 1

    sqrt, exp, log, sin, cos = map(_method, (np.sqrt, np.exp, np.log, np.sin, np.cos))

    def __call__(self, x: Any) -> Any:
        """Return the sum at a number or an array, or the composition with another series.

        That series must have no constant, since every unknown term would add to the result's.

        Examples
        --------
        >>> x = PowerSeries([0, 1], order=3)
        >>> (1 + x * x)([1, 2])
        array([2., 5.])
        >>> print(np.exp(x)(2 * x))
        1 + 2 x + 2 x^2 + 1.33333333333 x^3 + O(x^4)
        """
        terms = self.coefficients
        if isinstance(x, PowerSeries):
            if x.coefficients[0]:
                raise ValueError(f"the inner series must have no constant, got {x.coefficients[0]}")
            x = x.truncated(min(x.order, self.order))
            terms = terms[: x.order + 1]
        elif is_exact(x) or (terms.dtype == object and isinstance(x, int)):
            terms, [x] = in_one_type(terms, [x])
        else:
            terms, x = terms.astype(np.float64), real_array("x", x)
        total = 0 * x
        for coefficient in terms[::-1]:
            total = total * x + coefficient
        return total.item() if isinstance(total, np.generic) else total

    def truncated(self, order: int) -> PowerSeries:
        """Return the series up to a lower order."""
        return PowerSeries(self.coefficients, order=whole_number("order", order, 0, self.order))

    def derivative(self) -> PowerSeries:
        """Return the derivative, whose order is one lower."""
        if not self.order:
            raise ValueError("nothing is known of the derivative of a series of order 0")
        return PowerSeries(self.coefficients[1:] * np.arange(1, self.order + 1))

    def integral(self) -> PowerSeries:
        """Return the integral from 0, whose order is one higher."""
        return PowerSeries([0, *(self.coefficients / np.arange(1, self.order + 2))])

    def reversion(self) -> PowerSeries:
        """Return the series of the inverse function, by Lagrange's formula.

        The constant must be zero, and the coefficient of x must not.

        Examples
        --------
        >>> print(PowerSeries([0, 1, -1], order=5).reversion())
        x + x^2 + 2 x^3 + 5 x^4 + 14 x^5 + O(x^6)
        """
        if not self.order or self.coefficients[0] or not self.coefficients[1]:
            raise ValueError(f"a reversion needs no constant and a term in x, got {self}")
        power = ratio = 1 / PowerSeries(self.coefficients[1:])
        terms = [0, ratio.coefficients[0]]
        for k in range(2, self.order + 1):
            power = power * ratio
            terms.append(power.coefficients[k - 1] / k)
        return PowerSeries(terms)

    def __str__(self) -> str:
        powers = ["", "x", *(f"x^{k}" for k in range(2, self.order + 2))]
        return f"{written_out(zip(self.coefficients, powers, strict=False))} + O({powers[-1]})"

    def _apply(self, ufunc: np.ufunc, *operands: Any) -> Any:
        if not hasattr(ONE_VARIABLE, ufunc.__name__):
            return self._apply_composite(ufunc, operands)
        length = 1 + min(a.order for a in operands if isinstance(a, PowerSeries))
        given = (a.coefficients if isinstance(a, PowerSeries) else [a] for a in operands)
        terms = [padded(a, length) for a in in_one_type(*given)]
        if ufunc is np.power and terms[1][1:].any():
            base, exponent = map(PowerSeries, terms)
            return (exponent * base.log()).exp()
        if ufunc is np.divide:
            terms = _without_common_factor(*terms)
        _require_analytic(ufunc, *(a[0] for a in terms))
        return PowerSeries(computed(getattr(ONE_VARIABLE, ufunc.__name__)(*terms)))

    def _apply_composite(self, ufunc: np.ufunc, operands: tuple[Any, ...]) -> Any:
        def constant(value: Any) -> PowerSeries:
            series: PowerSeries = 0 * self + value
            return series

        if (formula := _definition(ufunc)) is None:
            return NotImplemented
        inputs = [a if isinstance(a, PowerSeries) else constant(a) for a in operands]
        try:
            return formula.run(inputs, lambda literal: constant(Fraction(literal)))
        except (ValueError, ZeroDivisionError):
            raise _not_analytic(ufunc, *(a.coefficients[0] for a in inputs)) from None


@cache
def _definition(ufunc: np.ufunc) -> Formula | None:
    """Return a function in terms of those that have recurrences, as the tracer writes it."""
    try:
        return Formula.of(ufunc, ufunc.nin)
    except TraceError:
        return None


def _without_common_factor(top: Coefficients, bottom: Coefficients) -> list[Coefficients]:
    shift = int(np.argmax(bottom != 0))
    if not bottom[shift] or top[:shift].any():
        raise ZeroDivisionError("the divisor vanishes at 0, and the quotient has no power series")
    return [top[shift:], bottom[shift:]]


def _require_analytic(ufunc: np.ufunc, *constants: Any) -> None:
    first, last = constants[0], constants[-1]
    match ufunc.__name__:
        case "sqrt" | "log":
            is_analytic = first > 0
        case "log1p":
            is_analytic = first > -1
        case "arctan2":
            is_analytic = bool(first or last)
        case "power":
            is_analytic = first > 0 or (last % 1 == 0 and (first < 0 or last >= 0))
        case _:
            is_analytic = True
    if not is_analytic:
        raise _not_analytic(ufunc, *constants)


def _not_analytic(ufunc: np.ufunc, *constants: Any) -> ValueError:
    place = ", ".join(map(str, constants))
    return ValueError(f"{ufunc.__name__} has no real power series about ({place})")
