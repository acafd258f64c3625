"""Estimates of how far the terms that the linear theory leaves out would shift its frequencies.

A commensurability p:q of order k has the term ``c Re(F exp(i (p lambda' - q lambda)))`` in the
Hamiltonian, where c = G m m'/a' and F is of degree k in the vectors of eccentricity, z and z'.
Averaging it away leaves, to second order in the masses,

    -(c²/4) (stiffness |F|² / divisor² + 2 (|dF/dz|² / momentum + the same for z') / divisor)

The divisor is p n' - q n, and the stiffness is its slope in the resonant action. The slope of the
whole in a mode's action is that mode's shift. F is close to a power w^k, with w linear in z and z'.

Each shift is a quadratic *form* in the two planets' parts of a mode, held as the rows for x²,
2 x x' and x'². Signs are dropped, so that no two estimates cancel.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from pyceul._arguments import Floats
from pyceul.planets._disturbing._expansion import DisturbingExpansion
from pyceul.planets._disturbing._indirect import CANONICAL

_ORDERS = (1, 2, 3)
_LARGEST_EXACT_Q = 12
_LEAST_GAP = 1e-6


class Pairs(NamedTuple):
    """Pairs of bodies. Where there are two rows, they are for the inner and the outer."""

    alpha: Floats
    ratio: Floats  # n / n'
    shares: Floats  # two rows: the masses over the star's
    pulls: Floats  # two rows: c over the body's momentum, in units of n'
    squares: Floats  # three rows: the means in time of |z|², Re(z z'*) and |z'|²


def resonant_forms(pairs: Pairs) -> Iterator[tuple[Any, Any, Floats]]:
    """Yield p, q and the form of the commensurabilities of each order on either side of a pair."""
    gap = np.maximum(pairs.ratio - 1, _LEAST_GAP)
    for order in _ORDERS:
        below = np.maximum(order / gap, 1).astype(np.intp)
        for q in (below, below + 1):
            yield q + order, q, _resonant_form(pairs, order, q, 1 + gap)


def mass_factor(pairs: Pairs) -> Floats:
    """Return the other terms of second order in the masses, over the pair's secular coupling."""
    # The 1 is for mean elements against osculating ones; the rest grows with the synodic kicks.
    factor: Floats = pairs.shares.sum(axis=0) * (1 + pairs.alpha / (1 - pairs.alpha) ** 3)
    return factor


def size_factor(pairs: Pairs, tilt_squared: Floats) -> Floats:
    """Return the same for the terms of fourth degree, which grow as the orbits come close."""
    return (quadratic(pairs.squares, 1, -1) + tilt_squared) / (1 - pairs.alpha) ** 2


def quadratic(form: Floats, x: Any, y: Any) -> Floats:
    """Return the size of a form at x and y."""
    value: Floats = np.abs((form[0] * x + 2 * y * form[1]) * x + form[2] * (y * y))
    return value


def _resonant_form(pairs: Pairs, order: int, q: Any, ratio: Floats) -> Floats:
    p, (own, other) = q + order, pairs.pulls
    # Away from its resonance a term changes roughly as alpha^p.
    terms = _coefficients(order, q) * (q / p * ratio) ** (-2 / 3 * p)
    divisor = np.abs(p - q * ratio) + 1e-16
    stiffness = 3 * (pairs.shares[0] * p * p + pairs.shares[1] * (q / pairs.alpha) ** 2)
    inner = np.abs(terms[0]) ** (1 / order)
    outer = inner * terms[1] / (order * terms[0])
    square = quadratic(pairs.squares, inner, outer)
    size = order / 2 * stiffness * square ** (order - 1) / divisor**2
    if order == 3:
        size += 18 * (own * inner**2 + other * outer**2) * square / divisor
    form: Floats = size * _squared(inner, outer)
    if order == 2:
        # This part stays as e goes to zero. It is taken exactly, as F at 3:1 is far from a square.
        across = terms[1] / 2
        slopes = own * _squared(terms[0], across) + other * _squared(across, terms[2])
        form += 4 * slopes / divisor
    return form


def _squared(x: Any, y: Any) -> Floats:
    return np.array([x * x, x * y, y * y])


def _coefficients(order: int, q: Any) -> Floats:
    """Return rows for e^k, e^(k-1) e' and so on at resonance. For a large q they grow as q^k."""
    exact = np.minimum(q, _LARGEST_EXACT_Q)
    table = np.zeros((order + 1, _LARGEST_EXACT_Q + 1))
    for each in np.flatnonzero(np.bincount(exact.ravel())).tolist():
        table[:, each] = _at_resonance(each + order, each)
    rows: Floats = table.take(exact, axis=1) * (q / exact) ** order
    return rows


@cache
def _at_resonance(p: int, q: int) -> Floats:
    terms = DisturbingExpansion._of_longitudes([(p, -q)], p - q, planar=True, coordinates=CANONICAL)
    return terms.coefficients((q / p) ** (2 / 3))
