"""Coefficients of a series: float64, or fractions or mpmath numbers in an array of objects."""

import numbers
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import real_array

Coefficients: TypeAlias = NDArray[Any]

MAX_LENGTH = 100_000
_MOST_TERMS_SHOWN = 12
_MPMATH_NAMES = {"arctan": "atan", "arctan2": "atan2"}


def _is_long(value: Any) -> bool:
    return hasattr(value, "_mpf_")


def is_exact(value: Any) -> bool:
    """Return whether a number is a fraction or an mpmath number."""
    return isinstance(value, Fraction) or _is_long(value)


def is_number(value: Any) -> bool:
    """Return whether a value can be a coefficient."""
    if isinstance(value, np.ndarray):
        return value.ndim == 0 and value.dtype.kind in "biuf" and not hasattr(value, "unit")
    return isinstance(value, numbers.Real) or _is_long(value)


def coefficient_array(name: str, values: Any) -> Coefficients:
    """Return a private copy in one type. As in Python, a float makes floats of fractions."""
    is_listed = isinstance(values, list | tuple) or getattr(values, "dtype", None) == np.object_
    entries = list(values) if is_listed and np.iterable(values) else []
    if any(map(is_exact, entries)) and all(map(is_number, entries)):
        entries = [entry.item() if hasattr(entry, "dtype") else entry for entry in entries]
        if long := [entry for entry in entries if _is_long(entry)]:
            context = long[0].context
            entries = [+context.convert(entry) for entry in entries]
            if not all(map(context.isfinite, entries)):
                raise ValueError(f"{name} must be finite, got {values!r:.80}")
            return np.array(entries, dtype=object)
        if all(isinstance(entry, numbers.Rational) for entry in entries):
            return np.array([Fraction(entry) for entry in entries], dtype=object)
    array = real_array(name, values)
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, got shape {array.shape}")
    return array + 0.0


def computed(values: Coefficients) -> Coefficients:
    """Return the result of arithmetic, unless it overflowed."""
    if values.dtype != object and not np.isfinite(values).all():
        raise OverflowError(
            f"coefficient {np.argmin(np.isfinite(values))} of the series overflows; "
            "scale the variable, or use fractions or mpmath numbers"
        )
    return values


def in_one_type(*groups: Iterable[Any]) -> list[Coefficients]:
    """Return each group of numbers as coefficients, all of the same type."""
    if all(getattr(group, "dtype", None) == np.float64 for group in groups):
        return [np.asarray(group) for group in groups]
    lists = [list(group) for group in groups]
    joined = coefficient_array("the numbers", [entry for group in lists for entry in group])
    return np.split(joined, np.cumsum([len(group) for group in lists[:-1]], dtype=int))


def padded(values: Coefficients, length: int) -> Coefficients:
    """Return a copy that is cut to a length, or filled up to it with zeros of its own type."""
    result = np.full(length, 0 * abs(values[0]), dtype=values.dtype)
    result[: len(values)] = values[:length]
    return result


def function_value(ufunc: np.ufunc, *arguments: Any) -> Any:
    """Return an elementary function in the type of its arguments, as far as that can hold it."""
    first, last = arguments[0], arguments[-1]
    if _is_long(first):
        return getattr(first.context, _MPMATH_NAMES.get(ufunc.__name__, ufunc.__name__))(*arguments)
    if not isinstance(first, Fraction):
        return ufunc(*arguments)
    if ufunc is np.power:
        roots = [_whole_root(n, last.denominator) for n in first.as_integer_ratio()]
        if all(roots):
            return Fraction(*roots) ** last.numerator
    value = float(ufunc(*map(float, arguments)))
    # These functions are rational at one rational point alone.
    is_rational = ufunc is not np.power and first == int(ufunc is np.log) and value.is_integer()
    return Fraction(value) if is_rational else value


def _whole_root(number: int, degree: int) -> int:
    """Return the root of a positive integer, or 0 if it is not whole."""
    if degree >= number.bit_length():
        return int(number == 1)
    root = 1 << -(-number.bit_length() // degree)
    while (better := ((degree - 1) * root + number // root ** (degree - 1)) // degree) < root:
        root = better
    return root if root**degree == number else 0


def written_out(terms: Iterable[tuple[Any, str]]) -> str:
    """Return the sum of (coefficient, symbol) as text, without its zeros."""
    texts = []
    for coefficient, symbol in terms:
        if coefficient:
            size = str(abs(coefficient)) if is_exact(coefficient) else f"{abs(coefficient):.12g}"
            product = symbol if symbol and size == "1" else f"{size} {symbol}".rstrip()
            texts.append(f"{'-' if coefficient < 0 else '+'} {product}")
    if len(texts) > _MOST_TERMS_SHOWN:
        texts[_MOST_TERMS_SHOWN - 1 : -1] = ["+ ..."]
    text = " ".join(texts) or "+ 0"
    return text[2:] if text[0] == "+" else f"-{text[2:]}"
