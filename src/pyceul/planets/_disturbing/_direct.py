"""The coefficients of the direct part, a'/Delta.

With D = alpha d/d alpha, a function f(r/r') is (r/a)^D (r'/a')^-D f(alpha). So a coefficient is a
polynomial in D, from the eccentricities, acting on a sum of Laplace coefficients, from the
inclinations. Newton's differences of that polynomial at D = 0, 1, 2, ... are the multipliers of
alpha^n d^n/d alpha^n, and are taken in whole numbers.
"""

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from math import comb, factorial, perm
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ceulib.ufuncs import laplace_b
from pyceul._arguments import Floats
from pyceul.planets._disturbing._arrays import chunks
from pyceul.planets._disturbing._inclination import laplace_weights
from pyceul.planets._disturbing._newcomb import hansen_term
from pyceul.planets._disturbing._terms import Term

_Key = TypeVar("_Key", bound=Hashable)
# The Laplace coefficients' leading powers of alpha may cancel, so a small alpha takes a series.
SMALL_ALPHA = 1 / 4
_SHORTEST_SERIES = 18


def _distinct(keys: Iterable[_Key]) -> tuple[list[_Key], NDArray[np.intp]]:
    """Return the distinct keys, and the place of each given key among them."""
    places: dict[_Key, int] = {}
    index = [places.setdefault(key, len(places)) for key in keys]
    return list(places), np.array(index, np.intp)


def _hansen_rows(exponents: range, keys: Iterable[tuple[int, int, int]]) -> tuple[Any, Any, Any]:
    distinct, index = _distinct(keys)
    ratios = [hansen_term(exponents, multiple, apse, power) for multiple, apse, power in distinct]
    table = np.array([[*above, below] for above, below in ratios], object)
    return table[:, :-1], table[:, -1:], index


def _factors(terms: Sequence[Term], exponents: range) -> list[tuple[Any, Any, Any]]:
    """Return each body's factor of the polynomials, at these values of D.

    A factor is rows of numerators, their denominators, and the row of each term.
    """
    inverse = range(-1 - exponents.start, -1 - exponents.stop, -exponents.step)
    return [
        _hansen_rows(exponents, [(t.longitude, t.apse, t.e) for t in terms]),
        _hansen_rows(inverse, [(t.other_longitude, t.other_apse, t.other_e) for t in terms]),
    ]


def _multipliers(terms: Sequence[Term], width: int) -> tuple[Any, Any]:
    """Return the multipliers of alpha^n d^n/d alpha^n, as numerators and denominators."""
    (own, below, rows), (other, other_below, other_rows) = _factors(terms, range(width))
    values = own.take(rows, 0) * other.take(other_rows, 0)
    for n in range(1, width):
        values[:, n:] = values[:, n:] - values[:, n - 1 : -1]
    factorials = np.array([factorial(n) for n in range(width)], object)
    return values, below.take(rows, 0) * other_below.take(other_rows, 0) * factorials


def formula(term: Term) -> dict[tuple[int, int, int], Fraction]:
    """Return under (i, j, n) the multiplier of alpha^(i+n) d^n b_(i+1/2)^(j) / d alpha^n."""
    (above,), (below,) = _multipliers([term], term.e + term.other_e + 1)
    weights, scale = laplace_weights(*term.plane)
    total: dict[tuple[int, int, int], Fraction] = {}
    for (i, j), weight in weights.items():
        for n, multiplier in enumerate(map(Fraction, above * term.exponentials, below * scale)):
            for t in range(min(i, n) + 1):
                share = multiplier * weight * comb(n, t) * perm(i, t)
                total[i, j, n - t] = total.get((i, j, n - t), 0) + share
    return {key: value for key, value in sorted(total.items()) if value}


def _leibniz(i: int, width: int) -> list[list[float]]:
    """Return the matrix that takes f's derivatives to those of alpha^i f, each times alpha^n."""
    matrix = [[0.0] * width for _ in range(width)]
    for t in range(min(i + 1, width)):
        for n in range(t, width):
            matrix[n - t][n] = float(comb(n, t) * perm(i, t))
    return matrix


class DirectTable:
    """All that does not depend on alpha, for terms of rising degree. Calling it needs alpha < 1.

    It is built in lists, since the first use of a NumPy function costs as much as several terms.
    """

    def __init__(self, terms: Sequence[Term]) -> None:
        self.terms, self.degree = terms, terms[-1].degree
        self.exponentials = np.array([float(term.exponentials) for term in terms])[:, None]
        width = 1 + max([term.e + term.other_e for term in terms])
        self.multipliers = np.empty((len(terms), width))
        for part in chunks(len(terms), width):
            above, below = _multipliers(terms[part], width)
            self.multipliers[part] = above / below
        self.multipliers *= self.exponentials

        planes, self.plane_of_term = _distinct([term.plane for term in terms])
        sums = [laplace_weights(*plane) for plane in planes]
        weights = [weight / scale for row, scale in sums for weight in row.values()]
        self.weights = np.array(weights)[:, None]
        self.starts = np.array([0, *accumulate([len(row) for row, _ in sums[:-1]])])
        functions, self.function_of_weight = _distinct([key for row, _ in sums for key in row])

        self.i, self.j = np.array(functions, np.float64).T[..., None]
        powers = range(max(functions)[0] + 1)
        power_of_function = np.array([i for i, _ in functions])
        # Higher derivatives have no multiplier, and might overflow near alpha = 1.
        orders = [[n * (n + 2 * i <= self.degree) for n in range(width)] for i in powers]
        self.orders = np.array(orders, np.float64).take(power_of_function, 0)
        self.s, self.exponents = self.i + 0.5, self.i + self.orders
        self.leibniz = np.array([_leibniz(i, width) for i in powers]).take(power_of_function, 0)

    def __call__(self, alphas: Floats) -> Floats:
        """Return the coefficients, with a row for each alpha."""
        small = alphas < SMALL_ALPHA
        if not small.any():
            return self._from_laplace(alphas)
        result = np.empty((len(alphas), len(self.terms)))
        result[small], result[~small] = self.series(alphas[small]), self(alphas[~small])
        return result

    def _from_laplace(self, alphas: Floats) -> Floats:
        result = np.empty((len(alphas), len(self.terms)))
        for part in chunks(len(alphas), self.multipliers.size):
            result[part] = self.at(alphas[part, None, None])
        return result

    def at(self, alpha: Any) -> Any:
        """Return the coefficients for one alpha that is not small, or for shape (n, 1, 1)."""
        plain = laplace_b(self.s, self.j, alpha, self.orders) * alpha**self.exponents
        functions = (plain[..., None, :] @ self.leibniz)[..., 0, :]
        shares = functions.take(self.function_of_weight, -2) * self.weights
        planes = np.add.reduceat(shares, self.starts, -2)
        return np.add.reduce(planes.take(self.plane_of_term, -2) * self.multipliers, -1)

    def series(self, alphas: Floats, *, dipole: bool = True) -> Floats:
        """Return the same for small alphas, with or without the part in alpha^1."""
        lowest, coefficients = self._power_series
        alpha = alphas[:, None]
        total = np.zeros((len(alphas), len(lowest)))
        for column in coefficients.T[:0:-1]:
            total = (total + column) * alpha**2
        result: Floats = (total + coefficients[:, 0] * (dipole | (lowest != 1))) * alpha**lowest
        return result

    @cached_property
    def _power_series(self) -> tuple[NDArray[np.intp], Floats]:
        """Each term's lowest power of alpha, and its series from there on in steps of two."""
        length = _SHORTEST_SERIES + 2 * self.degree
        s, j, k = self.s, self.j, np.arange(length - 1)
        # The first term of b is 2 (s)_j / j!.
        steps = np.arange(j.max())
        rising = np.cumprod((np.arange(0.5, s.max() + 1)[:, None] + steps) / (steps + 1), axis=1)
        first = 2 * np.insert(rising, 0, 1, axis=1)[self.i.astype(np.intp), j.astype(np.intp)]
        ratios = (s + k) * (s + j + k) / ((k + 1) * (j + k + 1))
        functions = np.cumprod(np.column_stack([first, ratios]), axis=1)[self.function_of_weight]

        leading = (self.i + j).astype(np.intp)[self.function_of_weight, 0]
        least = np.minimum.reduceat(leading, self.starts)
        delay = (leading - np.repeat(least, np.diff([*self.starts, len(leading)]))) // 2
        places = np.arange(length) - delay[:, None]
        shifted = np.take_along_axis(functions, np.maximum(places, 0), axis=1) * (places >= 0)
        planes = np.add.reduceat(shifted * self.weights, self.starts)

        lowest = least[self.plane_of_term]
        coefficients = planes[self.plane_of_term] * self.exponentials
        for power in np.unique(lowest).tolist():
            members = np.flatnonzero(lowest == power)
            exponents = range(power, power + 2 * length, 2)
            for above, below, rows in _factors(
                [self.terms[n] for n in members.tolist()], exponents
            ):
                coefficients[members] *= (above / below).astype(np.float64)[rows]
        return lowest, coefficients
