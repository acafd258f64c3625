"""The literal expansion of the disturbing function."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyceul._arguments import Floats, one_of, real_array, require, require_memory, whole_number
from pyceul.kepler import Elements
from pyceul.kepler._arrays import checked_flag
from pyceul.planets._disturbing._arrays import chunks, read_only
from pyceul.planets._disturbing._direct import SMALL_ALPHA, DirectTable
from pyceul.planets._disturbing._formula import DisturbingTerm, written_out
from pyceul.planets._disturbing._indirect import (
    CANONICAL,
    COORDINATES,
    HELIOCENTRIC,
    JACOBI,
    PARTS,
    indirect_exponent,
    indirect_multiplier,
)
from pyceul.planets._disturbing._orbits import (
    checked_pair,
    checked_resonance,
    warn_if_divergent,
)
from pyceul.planets._disturbing._terms import (
    MAX_DEGREE,
    MAX_MULTIPLE,
    Term,
    arguments_with,
    count_with,
    ordered,
    require_few,
    signed,
    terms_of,
)
from pyceul.special._tables import LARGEST_LAPLACE_INDEX

_TERMS_PRINTED = 40


@dataclass(frozen=True, kw_only=True, repr=False)
class DisturbingExpansion:
    """Terms of the disturbing function, in powers of the eccentricities and inclinations.

    Unprimed elements are those of the disturbed body and primed ones its perturber's. With
    alpha = a/a', on either side of 1, and s = sin(inc/2), the function is G m'/a' times a sum of ::

        C(alpha) e^p1 e'^p2 s^p3 s'^p4
            cos(k1 lambda' + k2 lambda + k3 varpi + k4 varpi' + k5 node + k6 node')

    Each cosine occurs once, with its first non-zero multiple positive, and the terms are in order
    of rising degree. Make an expansion with `resonant`, `secular`, `of_argument` or `complete`, and
    join two with ``+``. Indexing gives a `DisturbingTerm`, a slice or a mask gives an expansion,
    and calling sums the terms for two orbits.

    The degree may be up to 20, a multiple up to 10,000, and the number of terms up to 500,000.

    Attributes
    ----------
    coordinates : {"heliocentric", "jacobi", "canonical"}
        These set the indirect part, as in `disturbing_function`.

    Examples
    --------
    >>> expansion = DisturbingExpansion.resonant(3, 2, 1)
    >>> expansion.arguments.tolist()
    [[3, -2, -1, 0, 0, 0], [3, -2, 0, -1, 0, 0]]
    >>> expansion.coefficients((2 / 3) ** (2 / 3)).round(5)
    array([-2.02522,  2.48401])
    """

    coordinates: str
    _terms: tuple[Term, ...]

    @classmethod
    def resonant(
        cls, p: int, q: int, degree: int, *, planar: bool = False, coordinates: str = HELIOCENTRIC
    ) -> DisturbingExpansion:
        """Return the terms in p lambda' - q lambda and its multiples, up to `degree`.

        Parameters
        ----------
        p, q : int
            The mean motions of the body and its perturber are as p to q, so p > q for an inner
            body. A common factor is removed.
        degree : int
            At least the order of the resonance, ``|p - q|``.
        planar : bool, optional
            Leave out the terms in the inclinations.
        coordinates : {"heliocentric", "jacobi", "canonical"}, optional
        """
        p, q = checked_resonance(p, q)
        if p == q:
            raise ValueError("p and q must differ: there is no expansion at equal semi-major axes")
        degree = _checked_degree(degree, abs(p - q), f"the {p}:{q} resonance")
        harmonics = range(1, degree // abs(p - q) + 1)
        if harmonics[-1] * max(p, q) + degree > LARGEST_LAPLACE_INDEX:
            raise ValueError(
                f"the harmonics of the {p}:{q} resonance to degree {degree} need Laplace "
                f"coefficients past the limit, j = {LARGEST_LAPLACE_INDEX}; lower the degree"
            )
        return cls._of_longitudes([(k * p, -k * q) for k in harmonics], degree, planar, coordinates)

    @classmethod
    def secular(
        cls, degree: int, *, planar: bool = False, coordinates: str = HELIOCENTRIC
    ) -> DisturbingExpansion:
        """Return the terms without the mean longitudes. The options are those of `resonant`."""
        return cls._of_longitudes([(0, 0)], _checked_degree(degree), planar, coordinates)

    @classmethod
    def complete(
        cls, degree: int, harmonics: int, *, planar: bool = False, coordinates: str = HELIOCENTRIC
    ) -> DisturbingExpansion:
        """Return every term up to `degree` in which neither longitude's multiple tops `harmonics`.

        What is left out falls as ``alpha**harmonics``, or its inverse. The options are those of
        `resonant`.
        """
        degree = _checked_degree(degree)
        harmonics = whole_number("harmonics", harmonics, 0, MAX_MULTIPLE)
        longitudes = [
            (other, own)
            for other in range(harmonics + 1)
            for own in range(max(-other - degree, -harmonics), min(degree - other, harmonics) + 1)
            if (other, own) >= (0, 0)
        ]
        return cls._of_longitudes(longitudes, degree, planar, coordinates)

    @classmethod
    def of_argument(
        cls,
        argument: Sequence[int],
        degree: int | None = None,
        *,
        planar: bool = False,
        coordinates: str = HELIOCENTRIC,
    ) -> DisturbingExpansion:
        """Return the terms of one cosine. The options are those of `resonant`.

        Parameters
        ----------
        argument : sequence of 6 int
            The multiples of lambda', lambda, varpi, varpi', node and node'. They must add up to
            zero, and the last two to an even number.
        degree : int, optional
            By default the lowest at which the cosine occurs.
        """
        if (given := real_array("argument", argument)).shape != (6,):
            raise ValueError(
                "argument must be the six multiples of lambda', lambda, varpi, varpi', node and "
                f"node', got {argument!r:.80}"
            )
        require("argument", given, given == np.round(given), "whole numbers")
        require("argument", given, np.abs(given) <= MAX_MULTIPLE, f"within ±{MAX_MULTIPLE}")
        multiples = tuple(map(int, given))
        if sum(multiples) or sum(multiples[4:]) % 2:
            raise ValueError(
                f"no term has the argument {multiples}: the multiples must add up to zero, and "
                "those of the nodes to an even number"
            )
        if checked_flag("planar", planar) and any(multiples[4:]):
            raise ValueError(f"a planar expansion has no nodes, got the argument {multiples}")
        least = sum(map(abs, multiples[2:]))
        degree = min(least, MAX_DEGREE) if degree is None else degree
        degree = _checked_degree(degree, least, f"the argument {multiples}")
        terms = terms_of([signed(multiples)], degree, planar)
        return cls(coordinates=one_of("coordinates", coordinates, COORDINATES), _terms=terms)

    @classmethod
    def _of_longitudes(
        cls, longitudes: list[tuple[int, int]], degree: int, planar: bool, coordinates: str
    ) -> DisturbingExpansion:
        one_of("coordinates", coordinates, COORDINATES)
        planar = checked_flag("planar", planar)
        require_few(sum(count_with(*pair, degree, planar) for pair in longitudes))
        arguments = [each for pair in longitudes for each in arguments_with(*pair, degree, planar)]
        return cls(coordinates=coordinates, _terms=terms_of(arguments, degree, planar))

    @property
    def degree(self) -> int:
        """The highest degree among the terms."""
        return self._terms[-1].degree if self._terms else 0

    @property
    def arguments(self) -> NDArray[np.int64]:
        """The multiples of lambda', lambda, varpi, varpi', node and node'; shape (terms, 6)."""
        return self._indices[:, :6]

    @property
    def powers(self) -> NDArray[np.int64]:
        """The powers of e, e', s and s'; shape (terms, 4)."""
        return self._indices[:, 6:]

    def coefficients(self, alpha: ArrayLike, *, part: str = "both") -> Floats:
        """Return C(alpha) for every term.

        Parameters
        ----------
        alpha : array_like
            The body's semi-major axis over its perturber's: positive, and not 1.
        part : {"both", "direct", "indirect"}, optional

        Returns
        -------
        ndarray, shape ``alpha.shape + (terms,)``
        """
        one_of("part", part, PARTS)
        if isinstance(alpha, float) and self._terms and SMALL_ALPHA <= alpha < 1:
            # The commonest call, in which the handling of arrays would take most of the time.
            values: Floats = np.zeros(len(self)) if part == "indirect" else self._direct.at(alpha)
            return values if part == "direct" else values + self._indirect(alpha, outer=False)
        given = real_array("alpha", alpha)
        require("alpha", given, given > 0, "positive")
        require("alpha", given, given != 1, "other than 1, as the semi-major axes must differ")
        shape = (*given.shape, len(self))
        require_memory(f"a table of coefficients of shape {shape}", 32 * given.size * len(self))
        alphas, table = given.ravel(), np.zeros((given.size, len(self)))
        for outer, side in ((False, alphas < 1), (True, alphas > 1)):
            if self._terms and side.any():
                table[side] = self._on_one_side(alphas[side], outer, part)
        return table.reshape(shape)

    def _on_one_side(self, alphas: Floats, outer: bool, part: str) -> Floats:
        if part == "indirect":
            return self._indirect(alphas, outer)
        # The direct part is symmetric in the two bodies.
        table, ratios = (self._mirrored, 1 / alphas) if outer else (self._direct, alphas)
        scale = ratios if outer else np.ones_like(ratios)
        values = table(ratios) * scale[:, None]
        if part == "both":
            values += self._indirect(alphas, outer)
            # Here the indirect part only removes the dipole, which may be nearly all of the direct.
            cancels = self.coordinates == JACOBI or not (outer or self.coordinates == CANONICAL)
            if cancels and (small := ratios < SMALL_ALPHA).any():
                values[small] = table.series(ratios[small], dipole=False) * scale[small, None]
        return values

    def _indirect(self, alphas: Any, outer: bool) -> Floats:
        multipliers = self._outer_multipliers if outer else self._inner_multipliers
        factors = np.power(alphas, indirect_exponent(self.coordinates, outer))
        values: Floats = np.multiply.outer(factors, multipliers)
        return values

    def __call__(self, orbit: Elements, perturber: Elements, *, part: str = "both") -> Any:
        """Return the sum of the terms, to compare with `disturbing_function`.

        Parameters
        ----------
        orbit, perturber : kepler.Elements
            Ellipses, whose shapes broadcast. Their semi-major axes must differ.
        part : {"both", "direct", "indirect"}, optional

        Returns
        -------
        float or ndarray
            The disturbing function over G m', in inverse units of length.

        Warns
        -----
        PyceulWarning
            Where the orbits are too close, eccentric or inclined for the series to be sure to
            converge.
        """
        one_of("part", part, PARTS)
        shape, own, other = checked_pair(orbit, perturber)
        require("a of the orbit", own.a, own.a != other.a, "other than the perturber's")
        alpha, s, other_s = own.a / other.a, np.sin(own.inc / 2), np.sin(other.inc / 2)
        tilt = np.abs(s * np.exp(1j * own.node) - other_s * np.exp(1j * other.node))
        warn_if_divergent(alpha, own.e, other.e, tilt, stacklevel=2)
        longitudes = [other.mean_longitude, own.mean_longitude]
        angles = np.array([*longitudes, own.varpi, other.varpi, own.node, other.node]).T
        small = np.array([own.e, other.e, s, other_s])
        total = np.empty(len(alpha))
        for some in chunks(len(alpha), len(self)):
            distinct, index = np.unique(alpha[some], return_inverse=True)
            terms = self.coefficients(distinct, part=part)[index]
            for values, powers in zip(small[:, some], self.powers.T, strict=True):
                terms *= (values[:, None] ** np.arange(self.degree + 1))[:, powers]
            total[some] = (terms * np.cos(angles[some] @ self.arguments.T)).sum(axis=1)
        return (total / other.a).reshape(shape)[()]

    def __len__(self) -> int:
        return len(self._terms)

    def __iter__(self) -> Iterator[DisturbingTerm]:
        return (written_out(term, self.coordinates) for term in self._terms)

    def __getitem__(self, index: Any) -> Any:
        chosen = np.arange(len(self))[index]
        if chosen.ndim == 0:
            return written_out(self._terms[operator.index(chosen)], self.coordinates)
        return self._with(self._terms[place] for place in chosen.ravel())

    def __add__(self, other: DisturbingExpansion) -> DisturbingExpansion:
        if not isinstance(other, DisturbingExpansion):
            return NotImplemented
        if other.coordinates != self.coordinates:
            raise ValueError(
                f"expansions in {self.coordinates} and {other.coordinates} coordinates cannot be "
                "joined"
            )
        return self._with(self._terms + other._terms)

    def __getstate__(self) -> dict[str, Any]:
        return {"coordinates": self.coordinates, "_terms": self._terms}

    def __repr__(self) -> str:
        return (
            f"<DisturbingExpansion of {len(self)} terms to degree {self.degree}, "
            f"{self.coordinates}>"
        )

    def __str__(self) -> str:
        lines = [str(term) for term in self[:_TERMS_PRINTED]]
        if len(self) > _TERMS_PRINTED:
            lines.append(f"... and {len(self) - _TERMS_PRINTED} more")
        return "\n".join(lines) or repr(self)

    def _with(self, terms: Iterable[Term]) -> DisturbingExpansion:
        return replace(self, _terms=ordered(set(terms)))

    @cached_property
    def _indices(self) -> NDArray[np.int64]:
        return read_only(np.array(self._terms, np.int64).reshape(-1, len(Term._fields)))

    @cached_property
    def _direct(self) -> DirectTable:
        return DirectTable(self._terms)

    @cached_property
    def _mirrored(self) -> DirectTable:
        return DirectTable([term.mirrored() for term in self._terms])

    @cached_property
    def _inner_multipliers(self) -> Floats:
        return self._multipliers(outer=False)

    @cached_property
    def _outer_multipliers(self) -> Floats:
        return self._multipliers(outer=True)

    def _multipliers(self, outer: bool) -> Floats:
        exact = [indirect_multiplier(term, self.coordinates, outer) for term in self._terms]
        return np.array([value.numerator / value.denominator for value in exact])


def _checked_degree(degree: SupportsIndex, least: int = 0, what: str = "") -> int:
    highest = whole_number("degree", degree, 0, MAX_DEGREE)
    if highest < least:
        raise ValueError(
            f"{what} has no term below degree {least}, "
            + (f"and the limit is {MAX_DEGREE}" if least > MAX_DEGREE else f"got degree {highest}")
        )
    return highest
