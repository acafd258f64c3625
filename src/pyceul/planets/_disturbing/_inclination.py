"""How the angle psi between two bodies depends on the planes of their orbits.

With theta and theta' the true longitudes, the *tilt* is 2 cos psi - 2 cos(theta - theta'). It is a
series in s = sin(inc/2) and s' from degree two, whose coefficients are whole in s/2 and s'/2.
"""

from functools import cache, lru_cache
from itertools import product
from math import comb
from typing import TypeAlias

Monomial: TypeAlias = tuple[int, int, int, int]  # multiples of the two nodes, powers of s and s'


# The tilt's terms in exp(+i theta) that are even in s and s'. The rest are their conjugates.
_EVEN_TERMS = {
    (0, 0, 2, 0): -4,
    (0, 0, 0, 2): -4,
    (0, 0, 2, 2): 16,
    (-2, 2, 2, 2): 16,
    (-2, 0, 2, 0): 4,
    (-2, 0, 2, 2): -16,
    (0, -2, 0, 2): 4,
    (0, -2, 2, 2): -16,
}


def _rising(node: int, other_node: int, s: int, other_s: int) -> int:
    """Return the tilt's coefficient of a monomial times exp(+i theta)."""
    if node == -1 and abs(other_node) == 1:
        # These come from sin(inc) sin(inc'), with cos(inc/2) as a series.
        first, second = (
            comb(s - 1, s // 2) // (2 - s),
            comb(other_s - 1, other_s // 2) // (2 - other_s),
        )
        return 8 * other_node * first * second
    return _EVEN_TERMS.get((node, other_node, s, other_s), 0)


@cache
def _rising_terms(s: int, other_s: int) -> list[tuple[Monomial, int]]:
    """Return all of those, up to these powers."""
    odd = product([-1], [1, -1], range(1, s + 1, 2), range(1, other_s + 1, 2))
    even = (monomial for monomial in _EVEN_TERMS if monomial[2] <= s and monomial[3] <= other_s)
    return [(monomial, _rising(*monomial)) for monomial in (*even, *odd)]


@lru_cache(maxsize=100_000)
def tilt_power(power: int, monomial: Monomial) -> tuple[int, ...]:
    """Return a monomial's coefficients in tilt**power. Entry t is for exp(i (power - 2t) theta)."""
    node, other_node, s, other_s = monomial
    if power == 1:
        return _rising(node, other_node, s, other_s), _rising(-node, -other_node, s, other_s)
    total = [0] * (power + 1)
    for (k, other_k, p, other_p), factor in _rising_terms(s, other_s):
        left, other_left = s - p, other_s - other_p
        if left + other_left < 2 * (power - 1):
            continue
        for shift, sign in enumerate((1, -1)):
            rest = (node - sign * k, other_node - sign * other_k, left, other_left)
            if abs(rest[0]) <= left and abs(rest[1]) <= other_left:
                for t, value in enumerate(tilt_power(power - 1, rest), shift):
                    total[t] += factor * value
    return tuple(total)


def laplace_weights(m: int, monomial: Monomial) -> tuple[dict[tuple[int, int], int], int]:
    """Return the coefficient of ``monomial exp(i m theta)`` in a'/Delta, for circular orbits.

    It is a sum of multiples of alpha^i b_(i+1/2)^(j). The result is their numerators under
    (i, j), and the denominator.
    """
    half = (monomial[2] + monomial[3]) // 2
    weights = {} if half else {(0, abs(m)): 1}
    for i in range(1, half + 1):
        binomial = comb(2 * i, i) * 4 ** (half - i)
        for t, value in enumerate(tilt_power(i, monomial)):
            if value:
                key = (i, abs(m - i + 2 * t))
                weights[key] = weights.get(key, 0) + binomial * value
    return weights, 2 * 16**half


def cosine_weight(m: int, monomial: Monomial) -> tuple[int, int]:
    """Return the coefficient of ``monomial exp(i m theta)`` in cos psi, as a ratio."""
    if abs(m) != 1:
        return 0, 1
    numerator = tilt_power(1, monomial)[m < 0] if any(monomial) else 1
    return numerator, 2 ** (1 + monomial[2] + monomial[3])
