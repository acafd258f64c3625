"""Power series in m whose terms are sums of powers of zeta = exp(2i tau), in exact rationals."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Term:
    """The sum of ``numerators[j + reach] zeta^j / denominator``, for j from -reach to reach.

    With one denominator a product needs only whole numbers, and is far faster than with fractions.
    """

    numerators: NDArray[Any]
    denominator: int = 1

    @classmethod
    def of(cls, *values: Fraction | int) -> Term:
        """From an odd number of coefficients, with the constant in the middle."""
        common = math.lcm(*(value.denominator for value in values))
        return cls(np.array([int(value * common) for value in values], dtype=object), common)

    @property
    def reach(self) -> int:
        return len(self.numerators) // 2

    @property
    def powers(self) -> NDArray[np.int64]:
        return np.arange(-self.reach, self.reach + 1)

    def __getitem__(self, j: int) -> Fraction:
        is_held = abs(j) <= self.reach
        return Fraction(self.numerators[j + self.reach] if is_held else 0, self.denominator)

    def __add__(self, other: Term) -> Term:
        return total([self, other])

    def __sub__(self, other: Term) -> Term:
        return self + other * -1

    def __mul__(self, other: Term | Fraction | int) -> Term:
        other = other if isinstance(other, Term) else Term.of(other)
        product = np.convolve(self.numerators, other.numerators)
        return Term(product, self.denominator * other.denominator)

    def weighted(self, weights: NDArray[np.int64]) -> Term:
        """Return the term with each coefficient times its own whole number."""
        return Term(self.numerators * weights.astype(object), self.denominator)

    def conjugate(self) -> Term:
        return Term(self.numerators[::-1], self.denominator)

    def at(self, zeta: int) -> Fraction:
        """Return the value where zeta is 1 or -1."""
        return Fraction(
            self.weighted(zeta ** np.abs(self.powers)).numerators.sum(), self.denominator
        )


Terms: TypeAlias = list[Term]
"""A series, from the constant upwards."""

ZERO, ONE, ZETA = Term.of(0), Term.of(1), Term.of(0, 0, 1)


def total(terms: Iterable[Term]) -> Term:
    """Return a sum in lowest terms, without outer zeros."""
    terms = [ZERO, *terms]
    common, reach = math.lcm(*(t.denominator for t in terms)), max(t.reach for t in terms)
    numerators = np.zeros(2 * reach + 1, dtype=object)
    for term in terms:
        numerators[term.powers + reach] += term.numerators * (common // term.denominator)
    needed = np.abs(np.flatnonzero(numerators) - reach).max(initial=0)
    factor = math.gcd(common, *numerators)
    return Term(numerators[reach - needed : reach + needed + 1] // factor, common // factor)


def product_term(a: Terms, b: Terms, k: int) -> Term:
    """Return term k of a product. Terms that a series does not have yet count as zero."""
    return total(a[i] * b[k - i] for i in range(max(k + 1 - len(b), 0), min(k + 1, len(a))))


def product(a: Terms, b: Terms) -> Terms:
    """Return a product to the order of `a`. The other may be a shorter polynomial."""
    return [product_term(a, b, k) for k in range(len(a))]


def quotient(a: Terms, b: Terms) -> Terms:
    """Return a / b, where b starts with 1."""
    result: Terms = []
    for k, term in enumerate(a):
        result.append(term - product_term(result, b, k))
    return result


def combination(length: int, *parts: tuple[Fraction | int, int, Terms]) -> Terms:
    """Return the first terms of a sum, each of whose parts is (factor, power of m, series)."""
    return [
        total(a[k - power] * factor for factor, power, a in parts if 0 <= k - power < len(a))
        for k in range(length)
    ]


def conjugate(a: Terms) -> Terms:
    return [term.conjugate() for term in a]


def real_part(a: Terms) -> Terms:
    return [(term + term.conjugate()) * Fraction(1, 2) for term in a]
