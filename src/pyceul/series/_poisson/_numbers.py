"""The kinds of coefficient. A kind is named by its number 1: a Fraction, float, Decimal or mpf."""

import math
import numbers
from decimal import Decimal, getcontext
from fractions import Fraction
from typing import Any

import numpy as np

from pyceul.series._coefficients import Coefficients, function_value, is_exact, is_number

EXACT = Fraction(1)
_WIDEST_SPREAD_IN_BITS = 4096


def is_coefficient(value: Any) -> bool:
    """Return whether a value is one real number, of any kind."""
    return isinstance(value, Decimal) or is_number(value)


def one_like(value: Any) -> Any:
    """Return the kind of a number. Whole numbers are exact."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.item()
    if isinstance(value, numbers.Rational):
        return EXACT
    if hasattr(value, "_mpf_"):
        return value.context.mpf(1)
    return Decimal(1) if isinstance(value, Decimal) else 1.0


def shared_one(*ones: Any) -> Any:
    """Return the kind of a result: a float outweighs a fraction, and a long number both."""
    return max(ones, key=lambda one: {Fraction: 0, float: 1, Decimal: 2}.get(type(one), 3))


def converted(value: Any, one: Any) -> Any:
    """Return a number in the kind of `one`."""
    if isinstance(one, float):
        return float(value)
    if type(value) is type(one):
        return value
    ratio = as_fraction(value)
    return one * ratio.numerator / ratio.denominator


def as_fraction(value: Any) -> Fraction:
    """Return the exact value of a number of any kind."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.item()
    if hasattr(value, "_mpf_"):
        sign, mantissa, exponent, _ = value._mpf_
        return int(-mantissa if sign else mantissa) * Fraction(2) ** int(exponent)
    return Fraction(*value.as_integer_ratio())


def require_finite(name: str, value: Any) -> None:
    """Refuse what is not one finite real number."""
    if not is_coefficient(value):
        raise TypeError(f"{name} must be a real number, got {value!r:.80}")
    if value != value or abs(value) == math.inf:
        raise ValueError(f"{name} must be finite, got {value}")


def array_like(values: Any, one: Any) -> Coefficients:
    """Return numbers as an array of one kind."""
    if isinstance(one, float):
        return np.asarray(values, dtype=np.float64)
    convert = np.frompyfunc(lambda value: converted(value, one), 1, 1)
    return np.asarray(convert(np.asarray(values, dtype=object)), dtype=object)


def digits_of(one: Any) -> int:
    """Return the decimal digits of a kind. A fraction has those of the float it may become."""
    if isinstance(one, Decimal):
        return getcontext().prec
    return int(one.context.dps) + 1 if hasattr(one, "_mpf_") else 16


def real_power(base: Any, exponent: Any) -> Any:
    """Return a power of two numbers of one kind, as a float if they are exact and it is not."""
    if exponent % 1 == 0:
        return base ** int(exponent)
    if isinstance(base, Decimal) and 2 * exponent % 1 == 0:
        return base.sqrt() ** int(2 * exponent)  # Far faster than the general power.
    return function_value(np.power, base, exponent) if is_exact(base) else base**exponent


def over_one_denominator(values: Coefficients, one: Any) -> tuple[Coefficients, int]:
    """Return whole numbers and their denominator, where those multiply faster than the values."""
    if not is_exact(one):
        return values, 1
    if not isinstance(one, Fraction):
        exponents = [abs(value._mpf_[2]) for value in values.flat]
        if max(exponents, default=0) > _WIDEST_SPREAD_IN_BITS + one.context.prec:
            return values, 1
    ratios = [as_fraction(value) for value in values.flat]
    denominator = math.lcm(*(ratio.denominator for ratio in ratios))
    whole = [ratio.numerator * (denominator // ratio.denominator) for ratio in ratios]
    return np.array(whole, dtype=object).reshape(values.shape), denominator
