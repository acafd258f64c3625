"""The Taylor coefficients of Hansen's coefficients in e, which are Newcomb's operators."""

from functools import lru_cache
from math import comb, factorial, perm


def hansen_term(exponents: range, multiple: int, apse: int, power: int) -> tuple[list[int], int]:
    """Return the coefficient of ``e**power exp(i (multiple lambda + apse varpi))``.

    The function expanded is (r/a)^n exp(i m theta), with theta the true longitude and m the sum of
    the two multiples. The result is a numerator for each n in `exponents`, and their denominator.
    """
    up, down = (power - apse) // 2, (power + apse) // 2
    numerators = _scaled(exponents, multiple + apse, up, down)
    return numerators, 4**power * factorial(up) * factorial(down)


@lru_cache(maxsize=20_000)
def _scaled(exponents: range, m: int, c: int, d: int) -> list[int]:
    """Return 4^(c+d) c! d! X_(c,d)^(n,m), a whole number, by von Zeipel's recurrences."""
    if d > c:
        return _scaled(exponents, -m, d, c)
    if c == 0:
        return [1] * len(exponents)
    if (c, d) == (1, 0):
        return [2 * (2 * m - n) for n in exponents]
    if d == 0:
        one, two = _scaled(exponents, m + 1, c - 1, 0), _scaled(exponents, m + 2, c - 2, 0)
        return [
            2 * (2 * m - n) * x + 4 * (c - 1) * (m - n) * y
            for n, x, y in zip(exponents, one, two, strict=True)
        ]
    one, two = _scaled(exponents, m - 1, c, d - 1), _scaled(exponents, m - 2, c, max(d - 2, 0))
    both = _scaled(exponents, m, c - 1, d - 1)
    total = [
        -2 * (2 * m + n) * x - 4 * (d - 1) * (m + n) * y - 4 * c * (c - 5 * d + 4 + 4 * m + n) * z
        for n, x, y, z in zip(exponents, one, two, both, strict=True)
    ]
    for j in range(2, d + 1):
        binomial = 3 * comb(2 * j, j) // ((2 * j - 1) * (2 * j - 3))  # (-4)^j binom(3/2, j)
        factor = 2 * (c - d + m) * binomial * 4 ** (j - 1) * perm(c, j) * perm(d - 1, j - 1)
        lower = _scaled(exponents, m, c - j, d - j)
        total = [x + factor * y for x, y in zip(total, lower, strict=True)]
    return total
