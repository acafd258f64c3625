"""Terms with named variables and an order of truncation, and their algebra."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyceul.series._poisson._terms import Integers, Terms, total

MAX_ORDER = 200


def in_order(names: Iterable[str]) -> tuple[str, ...]:
    """Return distinct names as they are printed: by the alphabet, with x2 before x10."""
    return tuple(sorted(set(names), key=lambda name: (re.sub(r"\d+", _widened, name), name)))


def _widened(digits: re.Match[str]) -> str:
    return digits[0].zfill(20)


@dataclass(frozen=True, eq=False)
class Expansion:
    """What a `PoissonSeries` holds. Degrees are doubled, as in `Terms`."""

    terms: Terms
    variables: tuple[str, ...] = ()
    angles: tuple[str, ...] = ()
    small: frozenset[str] = frozenset()
    """The variables that count towards the degree. A finite sum has none."""
    limit: float = math.inf
    """The highest degree that is known."""

    @classmethod
    def constant(cls, value: Any) -> Expansion:
        return cls(Terms.constant(value, 0, 0))

    @property
    def counted(self) -> NDArray[np.bool_]:
        return np.array([name in self.small for name in self.variables], dtype=bool)

    @property
    def occurring(self) -> set[str]:
        """The names on which some term depends."""
        used = np.hstack([self.terms.halves, self.terms.harmonics]).any(axis=0)
        return set(itertools.compress(self.variables + self.angles, np.ravel(used)))

    @property
    def degrees(self) -> Integers:
        return self.terms.degrees(self.counted)

    @property
    def lowest(self) -> float:
        """The lowest degree that a term has, or that an unknown one may have."""
        return int(self.degrees.min()) if len(self.terms) else self.limit

    def holding(self, terms: Terms, limit: float | None = None) -> Expansion:
        """Return other terms in the same variables, without those beyond the limit."""
        limit = self.limit if limit is None else limit
        return replace(self, terms=terms.up_to(limit, self.counted), limit=limit)

    def plus(self, other: Expansion) -> Expansion:
        a, b = aligned(self, other)
        return a.holding(total([a.terms, b.terms]), min(a.limit, b.limit))

    def scaled(self, factor: Any) -> Expansion:
        return replace(self, terms=self.terms.scaled(factor))

    def times(self, other: Expansion, cap: float | None = None) -> Expansion:
        """Return the product, to the lower of the two orders or else to `cap`, if that is known."""
        a, b = aligned(self, other)
        cap = min(a.limit, b.limit) if cap is None else cap
        limit = min(cap, a.limit + b.lowest, b.limit + a.lowest)
        return replace(a, terms=a.terms.times(b.terms, limit, a.counted), limit=limit)

    def derivative(self, name: str) -> Expansion:
        if name in self.angles:
            return self.holding(self.terms.by_angle(self.angles.index(name)))
        if name not in self.variables:
            return self.holding(self.terms[:0])
        terms = self.terms.by_variable(self.variables.index(name))
        return self.holding(terms, self.limit - 2 * (name in self.small))

    def integral(self, name: str) -> Expansion:
        terms, dtype = self.terms, self.terms.amplitudes.dtype
        if name in self.angles:
            multiples = terms.harmonics[:, self.angles.index(name)]
            periodic = multiples != 0
            return self.holding(terms[periodic].integrated(multiples[periodic].astype(dtype)))
        terms = terms.shifted(2 * (np.array(self.variables) == name))
        halves = terms.halves[:, [self.variables.index(name)]]
        if not halves.all():
            raise ValueError(f"the integral of 1 / {name} is not a Poisson series")
        terms = terms.with_amplitudes(2 * terms.amplitudes / halves.astype(dtype))
        return self.holding(terms, self.limit + 2 * (name in self.small))

    def require_names(self, names: Iterable[str], *, among: tuple[str, ...] | None = None) -> None:
        known = self.variables + self.angles if among is None else among
        for name in names:
            if not isinstance(name, str) or name not in known:
                raise ValueError(f"{name!r:.80} is not one of the series' names {known}")


def aligned(*operands: Expansion) -> list[Expansion]:
    """Return expansions that all have the same columns, and count the same variables."""
    if len({(a.variables, a.angles, a.small) for a in operands}) == 1:
        return list(operands)
    variables = in_order(name for a in operands for name in a.variables)
    angles = in_order(name for a in operands for name in a.angles)
    if both := set(variables) & set(angles):
        raise ValueError(f"{min(both)} names both a variable and an angle")
    small = frozenset().union(*(a.small for a in operands))
    results = []
    for a in operands:
        halves = _spread(a.terms.halves, a.variables, variables)
        harmonics = _spread(a.terms.harmonics, a.angles, angles)
        for name in small - a.small if a.small else ():
            if (halves[:, variables.index(name)] < 0).any():
                raise ValueError(
                    f"one series counts {name} towards its order, and another, which does not, "
                    "has negative powers of it"
                )
        terms = replace(a.terms, halves=halves, harmonics=harmonics)
        results.append(Expansion(terms, variables, angles, small, a.limit))
    return results


def _spread(table: Integers, names: tuple[str, ...], more: tuple[str, ...]) -> Integers:
    wide = np.zeros((len(table), len(more)), np.int64)
    wide[:, [more.index(name) for name in names]] = table
    return wide
