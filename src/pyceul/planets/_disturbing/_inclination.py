"""How the angle psi between two bodies depends on the planes of their orbits.

With theta and theta' the true longitudes, the *tilt* is 2 cos psi - 2 cos(theta - theta'). It is a
series in s = sin(inc/2) and s' from degree two, whose coefficients are whole in s/2 and s'/2.
"""

from functools import cache, lru_cache
from math import comb
from typing import TypeAlias

Monomial: TypeAlias = tuple[int, int, int, int]  # multiples of the two nodes, powers of s and s'


@cache
def _rising_terms(s: int, other_s: int) -> tuple[tuple[Monomial, int], ...]:
    """Return the tilt's terms in exp(+i theta), up to these powers. The rest are conjugates."""
    terms = {
        (0, 0, 2, 0): -4,
        (0, 0, 0, 2): -4,
        (0, 0, 2, 2): 16,
        (-2, 2, 2, 2): 16,
        (-2, 0, 2, 0): 4,
        (-2, 0, 2, 2): -16,
        (0, -2, 0, 2): 4,
        (0, -2, 2, 2): -16,
    }
    cosine = [comb(2 * j, j) // (1 - 2 * j) for j in range(max(s, other_s) // 2 + 1)]  # of inc/2
    for a, first in enumerate(cosine):
        for b, second in enumerate(cosine):
            for sign in (1, -1):
                terms[-1, sign, 2 * a + 1, 2 * b + 1] = 8 * sign * first * second
    return tuple(item for item in terms.items() if item[0][2] <= s and item[0][3] <= other_s)


@lru_cache(maxsize=100_000)
def tilt_power(power: int, monomial: Monomial) -> tuple[int, ...]:
    """Return a monomial's coefficients in tilt**power. Entry t is for exp(i (power - 2t) theta)."""
    node, other_node, s, other_s = monomial
    if power == 0:
        return (int(not any(monomial)),)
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
    weights: dict[tuple[int, int], int] = {}
    for i in range(half + 1):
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
