"""Laplace's coefficients as symmetric functions of two semi-major axes."""

from math import comb, perm
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ceulib.ufuncs import laplace_b
from pyceul._arguments import broadcast, real_array, real_number, require, whole_number
from pyceul.planets._disturbing._terms import MAX_DEGREE
from pyceul.special._tables import LARGEST_LAPLACE_INDEX


def symmetric_laplace_b(
    s: float, j: ArrayLike, a: ArrayLike, other_a: ArrayLike, *, derivative: Any = (0, 0)
) -> Any:
    """Return a Laplace coefficient in the form that is symmetric in two semi-major axes.

    ``(a a')**(s - 1/2) (a² + a'² - 2 a a' cos p)**-s`` is half the sum over all j of this times
    cos(j p). For s = 1/2, 3/2 and 5/2 these are the classical A_j, B_j and C_j.

    Parameters
    ----------
    s : float
        One of 1/2, 3/2, ..., 41/2.
    j : array_like
        Whole numbers of either sign, at most 100,000 in size.
    a, other_a : array_like
        Positive and unequal, in either order.
    derivative : (int, int), optional
        The orders, each up to 20, of the partial derivative in `a` and in `other_a`.

    Returns
    -------
    float or ndarray
        In inverse units of length, and one more for each derivative.

    Examples
    --------
    >>> symmetric_laplace_b(1.5, [1, 2], 2.0, 1.0).round(8)
    array([0.64512501, 0.38950661])
    """
    half = real_number("s", s) - 0.5
    require("s", s, half in range(MAX_DEGREE + 1), f"one of 1/2, 3/2, ..., {2 * MAX_DEGREE + 1}/2")
    try:
        first, second = derivative
    except (TypeError, ValueError):
        raise TypeError(f"derivative must be a pair of orders, got {derivative!r:.80}") from None
    first, second = (whole_number("derivative", n, 0, MAX_DEGREE) for n in (first, second))
    index, own, other = broadcast(
        j=real_array("j", j), a=real_array("a", a), other_a=real_array("other_a", other_a)
    )
    allowed = (index == np.round(index)) & (np.abs(index) <= LARGEST_LAPLACE_INDEX)
    require("j", index, allowed, f"whole and within ±{LARGEST_LAPLACE_INDEX}")
    require("a", own, own > 0, "positive")
    require("other_a", other, other > 0, "positive")
    require("a", own, own != other, "different from other_a")

    result, inside = np.empty(own.shape), own < other
    for side, inner, outer, orders in (
        (inside, own, other, (first, second)),
        (~inside, other, own, (second, first)),
    ):
        result[side] = _partial(int(half), index[side], inner[side], outer[side], *orders)
    return result[()]


def _partial(i: int, j: Any, inner: Any, outer: Any, m: int, n: int) -> Any:
    """Differentiate alpha^i b / outer m times in `inner` and n in `outer`. Nothing cancels."""
    alpha, total = inner / outer, 0
    for k in range(n + 1):
        for t in range(min(i, m + k) + 1):
            factor = float(comb(n, k) * perm(m + n, n - k) * comb(m + k, t) * perm(i, t))
            total += factor * alpha ** (i + k - t) * laplace_b(i + 0.5, j, alpha, m + k - t)
    for _ in range(1 + m + n):
        total = total / outer
    return (-1) ** n * total
