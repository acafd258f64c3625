"""Recognising a sum of powers in a traced formula, however it was written."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from itertools import product
from typing import TypeAlias

import numpy as np

from pyceul.taylor._formula import Formula
from pyceul.taylor._numbers import split_number

Terms: TypeAlias = tuple[tuple[Fraction, Fraction], ...]
"""Pairs (N, c) of the sum of c / r^N, by rising N, with no c zero."""

MOST_TERMS = 64
_ONE = Fraction(1)


def power_terms(formula: Formula) -> Terms | None:
    """Return the terms of a formula in r, or None if it is not plainly a sum of powers."""
    try:
        terms: Terms = formula.run([((-_ONE, _ONE),)], _constant, _apply)
    except (ArithmeticError, ValueError):
        return None
    return terms


def _constant(value: float) -> Terms:
    return _collected([(Fraction(0), Fraction(value))])


def _apply(ufunc: np.ufunc, *operands: Terms) -> Terms:
    first, last = operands[0], operands[-1]
    match ufunc.__name__:
        case "add":
            return _collected(first + last)
        case "negative":
            return tuple((n, -c) for n, c in first)
        case "multiply":
            return _collected((n + m, c * d) for (n, c), (m, d) in product(first, last))
        case "divide":
            [(m, d)] = last
            return _collected((n - m, c / d) for n, c in first)
        case "sqrt":
            return _raised(first, _ONE / 2)
        case "power" if len(last) == 1 and last[0][0] == 0:
            return _raised(first, last[0][1])
    raise ValueError


def _raised(base: Terms, power: Fraction) -> Terms:
    [(n, c)] = base
    if c < 0:
        raise ValueError
    return _collected([(n * power, Fraction(float(c) ** float(power)))])


def _collected(terms: Iterable[tuple[Fraction, Fraction]]) -> Terms:
    sums: dict[Fraction, Fraction] = defaultdict(Fraction)
    for exponent, coefficient in terms:
        sums[_shortened(exponent)] += coefficient
    if len(sums) > MOST_TERMS:
        raise ValueError
    return tuple((n, _shortened(c)) for n, c in sorted(sums.items()) if c)


def _shortened(number: Fraction) -> Fraction:
    """Round to double-double, so that repeated products stay short."""
    high, low = split_number(number)
    if number and not high:
        raise OverflowError
    return Fraction(high) + Fraction(low)
