"""Arrays of double-double numbers: building, joining, and exact work on small matrices."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyceul._double_double import Pair

ZERO, ONE = Pair(0.0), Pair(1.0)
PI = Pair(np.pi, 1.2246467991473532e-16)


def pairs(values: ArrayLike) -> Pair:
    """Return doubles as an array of pairs, which can be indexed."""
    high = np.array(values, np.float64)
    return Pair(high, np.zeros_like(high))


def scaled(number: Pair, factor: Any) -> Pair:
    """Multiply by signs or by powers of two, which is exact."""
    return Pair(number.high * factor, number.low * factor)


def joined(numbers: Sequence[Pair], axis: int = 0) -> Pair:
    """Concatenate along an axis that is counted from the front."""
    return Pair.of(np.concatenate([number.parts() for number in numbers], axis))


def stacked(numbers: Sequence[Pair]) -> Pair:
    """Stack along a new first axis."""
    return Pair.of(np.stack([number.parts() for number in numbers]))


def chosen(condition: Any, yes: Pair, no: Pair) -> Pair:
    """Choose element by element."""
    return Pair(np.where(condition, yes.high, no.high), np.where(condition, yes.low, no.low))


def running_totals(terms: Pair) -> Pair:
    """Return the sums of the first 1, 2, ... terms along the first axis."""
    stride = 1
    while stride < len(terms.high):
        terms = joined([terms[:stride], terms[stride:] + terms[:-stride]])
        stride *= 2
    return terms


def inverse(matrix: Pair) -> Pair:
    """Invert in fractions, so that neither units nor cancellation matter and zeros stay zeros.

    A singular matrix raises ZeroDivisionError.
    """
    exact = np.frompyfunc(Fraction, 1, 1)
    entries = exact_inverse(exact(matrix.high) + exact(matrix.low))
    high = entries.astype(np.float64)
    return Pair(high, (entries - exact(high)).astype(np.float64))


def exact_inverse(matrix: NDArray[Any]) -> NDArray[Any]:
    """Invert a matrix of fractions."""
    size = len(matrix)
    rows = np.hstack([matrix, np.eye(size, dtype=int).astype(object)])
    for k in range(size):
        pivot = k + int(np.argmax(rows[k:, k] != 0))
        rows[[k, pivot]] = rows[[pivot, k]]
        row = rows[k] / Fraction(rows[k, k])
        rows -= np.outer(rows[:, k], row)
        rows[k] = row
    return rows[:, size:]
