"""Lie series in actions and angles: brackets, flows, and the removal of periodic terms.

With L f = {f, chi}, the function exp(L) f is f after unit time in the flow of chi. Its first-order
change to w.I is -w.dchi/dphi, so chi is the integral over time of the terms that are to go.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyceul.series._coefficients import Coefficients
from pyceul.series._poisson._terms import Integers, Terms, total


@dataclass(frozen=True, eq=False)
class Canonical:
    """Actions and angles in which every variable of `Terms` is small.

    Without `areas`, variable j is action j less a constant. With them it is a radius r, and the
    action is ``areas[j] r² / 2``. Scaling to unit area would bring in square roots.
    """

    count: int
    areas: tuple[Any, ...] | None = None

    def by_action(self, f: Terms, j: int) -> Terms:
        slope = f.by_variable(j)
        if self.areas is None:
            return slope
        slope = slope.shifted(-2 * (np.arange(self.count) == j))
        return slope if self.areas[j] == 1 else slope.scaled(1 / self.areas[j])

    def bracket(self, f: Terms, g: Terms, limit: int) -> Terms:
        parts = []
        for j in range(self.count):
            parts.append(f.by_angle(j).times(self.by_action(g, j), limit))
            parts.append(self.by_action(f, j).times(g.by_angle(j).scaled(-1), limit))
        result = total(parts)
        if self.areas is None:
            return result
        # Other terms are not polynomials in q and p, and are left only by rounding.
        return result[(2 * np.abs(result.harmonics) <= result.halves).all(axis=1)]

    def flow(self, f: Terms, generator: Terms, limit: int, rate: Terms | None = None) -> Terms:
        """Return exp(L) f. `rate` is the bracket with any part of f that is not a series."""
        term = self.bracket(f, generator, limit)
        parts = [f, term if rate is None else total([term, rate.up_to(limit)])]
        while len(parts[-1]):
            parts.append(self.bracket(parts[-1], generator, limit).scaled(Fraction(1, len(parts))))
        return total(parts)

    def carried(
        self, f: Terms, generators: Sequence[Terms], limit: int, angle: int | None = None
    ) -> Terms:
        """Apply each flow in turn to f, or to an angle plus f; that angle is then left out."""
        for generator in generators:
            rate = None if angle is None else self.by_action(generator, angle)
            f = self.flow(f, generator, limit, rate)
        return f


def reversed_flows(generators: Sequence[Terms]) -> list[Terms]:
    """Return the generators of the inverse transformation."""
    return [generator.scaled(-1) for generator in reversed(generators)]


@dataclass
class Divisors:
    """Tells resonant harmonics from those that can be divided by, and remembers what it met."""

    frequencies: Coefficients
    tolerance: Any
    declared: Integers
    """Harmonics that count as resonant, with their combinations."""
    smallest: tuple[Any, tuple[int, ...]] | None = None
    kept: set[tuple[int, ...]] = field(default_factory=set)

    def of(self, terms: Terms) -> Coefficients:
        return np.asarray(terms.harmonics.astype(self.frequencies.dtype) @ self.frequencies)

    def removable(self, terms: Terms) -> NDArray[np.bool_]:
        """Return which terms are periodic and not resonant."""
        harmonics, sizes = terms.harmonics, np.abs(self.of(terms))
        scales = np.abs(harmonics).astype(sizes.dtype) @ np.abs(self.frequencies)
        free: NDArray[np.bool_] = sizes > self.tolerance * scales
        if len(self.declared):
            free &= _outside_span(harmonics, self.declared)
        resonant = harmonics[~free & terms.is_periodic]
        self.kept |= set(
            map(tuple, (resonant // np.gcd.reduce(resonant, axis=1)[:, None]).tolist())
        )
        if free.any():
            row = np.flatnonzero(free)[np.argmin(sizes[free])]
            if self.smallest is None or sizes[row] < self.smallest[0]:
                self.smallest = sizes.item(row), tuple(harmonics[row].tolist())
        return free

    def generator(self, terms: Terms) -> Terms:
        """Return the function whose flow removes these terms, to first order."""
        return terms.integrated(self.of(terms))


def _outside_span(harmonics: Integers, basis: Integers) -> NDArray[np.bool_]:
    """Eliminate in whole numbers, so that the answer is exact."""
    rows = np.concatenate([basis, harmonics]).astype(object)
    for k in range(len(basis)):
        if (pivot := rows[k].copy()).any():
            column = np.flatnonzero(pivot)[0]
            rows = rows * pivot[column] - np.outer(rows[:, column], pivot)
    return np.asarray(rows[len(basis) :].astype(bool).any(axis=1))
