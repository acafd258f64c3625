"""The frequencies of a quadratic Hamiltonian, to any number of digits.

Floats and long numbers are fractions too, so whether the frequencies are real, distinct or zero is
decided exactly, and no choice of units can change the answer.
"""

import math
from decimal import Decimal, getcontext
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pyceul.series._poisson._numbers import converted

Matrix: TypeAlias = NDArray[Any]

ZERO_FREQUENCY = (
    "the equilibrium has a zero frequency, so it has no Birkhoff form; "
    "if a coordinate is ignorable, make its momentum a constant"
)
_NOT_ELLIPTIC = "the equilibrium is linearly unstable, so it has no Birkhoff form: "
_GUARD_DIGITS = 20


def identity(size: int) -> Matrix:
    """Return the unit matrix in Python's integers, which mix with any kind of number."""
    return np.eye(size, dtype=int).astype(object)


def solved(matrix: Matrix, right: Matrix) -> Matrix:
    """Solve a system of fractions whose matrix holds a Hamiltonian's second derivatives."""
    size, rows = len(matrix), np.column_stack([matrix, right])
    for k in range(size):
        if not rows[k:, k].any():
            raise ValueError(ZERO_FREQUENCY)
        pivot = k + np.flatnonzero(rows[k:, k])[0]
        rows[[k, pivot]] = rows[[pivot, k]]
        rows[k] /= rows[k, k]
        others = np.arange(size) != k
        rows[others] -= np.outer(rows[others, k], rows[k])
    return rows[:, size:]


def minimal_polynomial(square: Matrix) -> tuple[list[Fraction], int]:
    """Return the polynomial of the distinct eigenvalues, and the digits that its roots may lose.

    The matrix is minus the square of that of the linear equations. Stieltjes's procedure builds
    polynomials that are orthogonal under the trace. Their norms are all positive just if the
    eigenvalues are real, and the last vanishes at the matrix just if it has a diagonal form.
    """
    before, current = 0 * square, identity(len(square))
    older, polynomial = np.array([0], dtype=object), np.array([Fraction(1)])
    last_norm, ratios = Fraction(1), []
    while current.any():
        if (norm := Fraction((current * current.T).sum())) <= 0:
            why = "its exponents are complex" if norm else "two frequencies merge, and it drifts"
            raise ValueError(_NOT_ELLIPTIC + why)
        moved = square @ current
        centre, ratio = (moved * current.T).sum() / norm, norm / last_norm
        before, current = current, moved - centre * current - ratio * before
        grown = np.append(polynomial, 0) - centre * np.append(0, polynomial)
        if len(polynomial) > 1:
            grown[2:] -= ratio * older
            ratios.append(ratio)
        older, polynomial, last_norm = polynomial, grown, norm
    if not polynomial[-1]:
        raise ValueError(ZERO_FREQUENCY)
    if not (polynomial[1:] * polynomial[:-1] < 0).all():
        raise ValueError(_NOT_ELLIPTIC + "it is a saddle, with a real exponent")
    scale = -polynomial[1]
    spreads = [
        abs(polynomial[-1]) / scale ** (len(polynomial) - 1),
        *(r / scale**2 for r in ratios),
    ]
    return list(polynomial), _GUARD_DIGITS + 2 * sum(abs(magnitude(value)) for value in spreads)


def magnitude(value: Fraction) -> int:
    """Return roughly the decimal logarithm of a positive fraction of any size."""
    return round(math.log10(value.numerator) - math.log10(value.denominator))


def positive_roots(polynomial: list[Fraction]) -> list[Decimal]:
    """Return the roots of a polynomial that has only simple positive ones, from the least.

    Newton's method climbs from 0 to the least root without passing it. That is then divided out.
    """
    coefficients, roots = [converted(value, Decimal(1)) for value in polynomial], []
    while len(coefficients) > 1:
        root = Decimal(0)
        for _ in range(20 * getcontext().prec):
            quotient, slope = [coefficients[0]], Decimal(0)
            for coefficient in coefficients[1:]:
                slope = slope * root + quotient[-1]
                quotient.append(quotient[-1] * root + coefficient)
            if not (better := root - quotient[-1] / slope) > root:
                break
            root = better
        coefficients = quotient[:-1]
        roots.append(root)
    return roots
