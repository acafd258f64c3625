"""The terms of a Poisson series as arrays, and their arithmetic. Variables have no names here."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pyceul.series._coefficients import Coefficients
from pyceul.series._poisson._numbers import (
    array_like,
    converted,
    one_like,
    over_one_denominator,
    shared_one,
)

Integers: TypeAlias = NDArray[np.int64]

MOST_TERMS = 1_000_000
MOST_PAIRS = 200_000_000
LARGEST_INDEX = 1_000_000
_COST_OF_AN_OBJECT = 10
_PAIRS_AT_ONCE = 2**17


@dataclass(frozen=True, eq=False)
class Terms:
    """Rows of ``x^(halves / 2) (a cos(k.y) + b sin(k.y))``, with k the harmonics.

    After `collected`, the rows are sorted, distinct and not zero, and no k starts with a negative
    number. A degree is twice the sum of the powers that `small` marks, so that it is whole.
    """

    halves: Integers
    harmonics: Integers
    amplitudes: Coefficients
    """The columns are a and b."""
    one: Any

    @classmethod
    def constant(cls, value: Any, variables: int, angles: int) -> Terms:
        one = one_like(value)
        zeros = [np.zeros((1, count), np.int64) for count in (variables, angles)]
        return cls(zeros[0], zeros[1], array_like([[value, 0]], one), one)[np.array([bool(value)])]

    def __len__(self) -> int:
        return len(self.amplitudes)

    def __getitem__(self, rows: Any) -> Terms:
        return Terms(self.halves[rows], self.harmonics[rows], self.amplitudes[rows], self.one)

    @property
    def is_periodic(self) -> NDArray[np.bool_]:
        return np.asarray(self.harmonics.any(axis=1))

    def number(self, value: Any) -> Terms:
        """Return a constant with the same columns."""
        return Terms.constant(value, self.halves.shape[1], self.harmonics.shape[1])

    def in_kind(self, one: Any) -> Terms:
        if type(one) is type(self.one):
            return self
        return replace(self, amplitudes=array_like(self.amplitudes, one), one=one)

    def degrees(self, small: Any = slice(None)) -> Integers:
        return np.asarray(self.halves[:, small].sum(axis=1))

    def up_to(self, limit: float, small: Any = slice(None)) -> Terms:
        return self if limit == math.inf else self[self.degrees(small) <= limit]

    def scaled(self, factor: Any) -> Terms:
        """Return the terms times a number."""
        one = shared_one(self.one, one_like(factor))
        terms = self.in_kind(one)
        return terms.with_amplitudes(terms.amplitudes * converted(factor, one))

    def divided(self, divisor: Any) -> Terms:
        """Return the terms over a number, with one rounding."""
        terms = self.in_kind(shared_one(self.one, one_like(divisor)))
        return terms.with_amplitudes(terms.amplitudes / converted(divisor, terms.one))

    def shifted(self, halves: Any) -> Terms:
        """Return the terms times powers of the variables."""
        return Terms(_within_range(self.halves + halves), self.harmonics, self.amplitudes, self.one)

    def with_amplitudes(self, amplitudes: Coefficients) -> Terms:
        if amplitudes.dtype != object and not np.isfinite(amplitudes).all():
            raise OverflowError(
                "a coefficient of the series overflows; "
                "scale the variables, or use fractions or mpmath numbers"
            )
        terms, (a, b) = Terms(self.halves, self.harmonics, amplitudes, self.one), amplitudes.T
        rows = a.astype(bool) | b.astype(bool)
        return terms if rows.all() else terms[rows]

    def by_variable(self, column: int) -> Terms:
        """Return the derivative by a variable."""
        terms = self[self.halves[:, column] != 0]
        powers = terms.halves[:, [column]].astype(self.amplitudes.dtype)
        lowered = terms.shifted(-2 * (np.arange(self.halves.shape[1]) == column))
        return lowered.with_amplitudes(terms.amplitudes * powers / 2)

    def by_angle(self, column: int) -> Terms:
        """Return the derivative by an angle."""
        terms = self[self.harmonics[:, column] != 0]
        factors = (terms.harmonics[:, [column]] * [1, -1]).astype(self.amplitudes.dtype)
        return terms.with_amplitudes(terms.amplitudes[:, ::-1] * factors)

    def integrated(self, rates: Coefficients) -> Terms:
        """Return the integral over time, where the argument of each row turns at its own rate."""
        return self.with_amplitudes(self.amplitudes[:, ::-1] / np.stack([-rates, rates], axis=1))

    def collected(self) -> Terms:
        """Return the same sum in standard form."""
        if not len(self):
            return self
        signs = np.zeros(len(self), np.int64)
        for column in self.harmonics.T[::-1]:
            signs = np.where(column, np.sign(column), signs)
        harmonics, amplitudes = self.harmonics * signs[:, None], self.amplitudes.copy()
        amplitudes[signs <= 0, 1] *= signs[signs <= 0].astype(amplitudes.dtype)
        [keys] = _keys(np.hstack([self.halves, harmonics]))
        order, starts = _groups(keys)
        if len(starts) > MOST_TERMS:
            raise ValueError(f"the series would have more than {MOST_TERMS} terms; lower its order")
        sums, rows = np.add.reduceat(amplitudes[order], starts), order[starts]
        return Terms(self.halves[rows], harmonics[rows], sums, self.one).with_amplitudes(sums)

    def times(self, other: Terms, limit: float = math.inf, small: Any = slice(None)) -> Terms:
        """Return the product, without ever forming the terms whose degree is above `limit`."""
        one = shared_one(self.one, other.one)
        if not len(self) or not len(other):
            return self[:0].in_kind(one)
        first, second = self.in_kind(one), other.in_kind(one)
        for factor, rest in ((first, second), (second, first)):
            if len(factor) == 1 and not factor.harmonics.any():
                return (
                    rest.shifted(factor.halves).up_to(limit, small).scaled(factor.amplitudes[0, 0])
                )
        (a, below_a), (b, below_b) = (
            over_one_denominator(terms.amplitudes, one) for terms in (first, second)
        )
        first, second = replace(first, amplitudes=a), _two_sided(replace(second, amplitudes=b))
        second = second[np.argsort(second.degrees(small), kind="stable")]
        partners = np.searchsorted(second.degrees(small), limit - first.degrees(small), "right")
        most = MOST_PAIRS // (_COST_OF_AN_OBJECT if a.dtype == object else 1)
        if partners.sum() > most:
            raise ValueError(
                f"a product of {len(self)} and {len(other)} terms is too large: it has "
                f"{partners.sum()} pairs, and the limit is {most}; lower the order"
            )
        parts = [first[:0]]
        for part in _partial_products(first, second, partners):
            parts.append(part)
            if sum(map(len, parts)) > 2 * MOST_TERMS:
                parts = [total(parts)]
        product = total(parts)
        return product.with_amplitudes(product.amplitudes * one / (2 * below_a * below_b))


def total(parts: Sequence[Terms]) -> Terms:
    """Return the sum of terms with the same columns."""
    one = shared_one(*(part.one for part in parts))
    return _stacked([part.in_kind(one) for part in parts]).collected()


def _stacked(parts: Sequence[Terms]) -> Terms:
    return Terms(
        np.concatenate([part.halves for part in parts]),
        np.concatenate([part.harmonics for part in parts]),
        np.concatenate([part.amplitudes for part in parts]),
        parts[0].one,
    )


def _two_sided(terms: Terms) -> Terms:
    """Return twice the terms, as a sum over k and -k. Harmonics then simply add in a product."""
    periodic, mean = terms[terms.is_periodic], terms[~terms.is_periodic]
    conjugates = periodic.amplitudes * np.array([1, -1], dtype=terms.amplitudes.dtype)
    mirrored = replace(periodic, harmonics=-periodic.harmonics, amplitudes=conjugates)
    return _stacked([periodic, mirrored, replace(mean, amplitudes=2 * mean.amplitudes)])


def _partial_products(first: Terms, second: Terms, partners: NDArray[np.intp]) -> Iterator[Terms]:
    """Multiply each row of `first` by so many leading rows of `second`, some rows at a time."""
    keys = _keys(*(np.hstack([terms.halves, terms.harmonics]) for terms in (first, second)))
    # Most series hold only cosines or only sines, which spares three of the four products.
    columns = [
        [(c, column.copy()) for c, column in enumerate(terms.amplitudes.T) if column.any()]
        for terms in (first, second)
    ]
    batches = np.flatnonzero(np.diff(np.cumsum(partners) // _PAIRS_AT_ONCE)) + 1
    for rows in np.split(np.arange(len(first)), batches):
        counts = partners[rows]
        if not counts.any():
            continue
        i = np.repeat(rows, counts)
        j = np.arange(len(i)) - np.repeat(np.cumsum(counts) - counts, counts)
        order, starts = _groups(keys[0][i] + keys[1][j])
        i, j = i[order], j[order]
        sums = np.zeros((len(starts), 2), first.amplitudes.dtype)
        for left, a in columns[0]:
            for right, b in columns[1]:
                part = np.add.reduceat(a[i] * b[j], starts)
                sums[:, left ^ right] += -part if left and right else part
        i, j = i[starts], j[starts]
        harmonics = first.harmonics[i] + second.harmonics[j]
        yield Terms(first.halves[i] + second.halves[j], harmonics, sums, first.one)


def _keys(*tables: Integers) -> list[NDArray[Any]]:
    """Pack each row into one integer, so that keys sort as their rows do, and add as they do."""
    offsets = [_within_range(table) - table.min(axis=0) for table in tables]
    sizes = (1 + np.sum([offset.max(axis=0) for offset in offsets], axis=0)).tolist()
    dtype = np.int64 if math.prod(sizes) < 2**63 else object
    places = np.array([math.prod(sizes[k + 1 :]) for k in range(len(sizes))], dtype=dtype)
    return [offset.astype(dtype, copy=False) @ places for offset in offsets]


def _within_range(table: Integers) -> Integers:
    if np.abs(table).max(initial=0) > 2 * LARGEST_INDEX:
        raise ValueError(f"powers and harmonics must stay within {LARGEST_INDEX} of zero")
    return table


def _groups(keys: NDArray[Any]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the stable order that sorts the keys, and where each run of equal ones starts."""
    bits = len(keys).bit_length()
    if keys.dtype != object and int(keys.max()).bit_length() + bits < 63:
        # A plain sort, with the position in the low bits, is several times faster than argsort.
        marked = np.sort(keys << bits | np.arange(len(keys)))
        order, keys = marked & (1 << bits) - 1, marked >> bits
    else:
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
    return order, np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
