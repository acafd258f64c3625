"""Jacobi's elimination of the nodes: the triangle of two angular momenta and their sum."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, broadcast, real_array, require, require_memory
from pyceul._double_double import Pair
from pyceul.nbody._delaunay import SLACK

_EPSILON = float(np.finfo(np.float64).eps)


def inclinations_from_momenta(
    inner: ArrayLike, outer: ArrayLike, total: ArrayLike
) -> tuple[Any, Any, Any]:
    """Return the inclinations of two orbits to the invariable plane, and to each other.

    On that plane the ascending node of one orbit is the descending node of the other, so the sizes
    of three angular momenta fix both inclinations.

    Parameters
    ----------
    inner, outer, total : array_like
        The sizes of the two orbits' angular momenta and of their vector sum: positive, and in any
        one unit. Three that lie in a line to within their rounding are taken to do so.

    Returns
    -------
    inner_inc, outer_inc, mutual : float or ndarray
        In radians, from 0 to pi. The last is the sum of the others.

    Raises
    ------
    ValueError
        If the three sizes make no triangle.

    Examples
    --------
    >>> np.degrees(inclinations_from_momenta(3, 4, 5)).round(4).tolist()
    [53.1301, 36.8699, 90.0]
    """
    first, second, both = _arrays(inner=inner, outer=outer, total=total)
    for name, size in (("inner", first), ("outer", second), ("total", both)):
        require(name, size, size > 0, "positive")
    whole, but_first, but_second, but_both = np.sqrt(excesses(first, second, both))
    return (
        2 * np.arctan2(but_first * but_both, whole * but_second),
        2 * np.arctan2(but_second * but_both, whole * but_first),
        2 * np.arctan2(whole * but_both, but_first * but_second),
    )


def momenta_from_inclinations(
    inner_inc: ArrayLike, outer_inc: ArrayLike, total: ArrayLike
) -> tuple[Any, Any]:
    """Return the angular momenta of two orbits, from their inclinations to the invariable plane.

    Parameters
    ----------
    inner_inc, outer_inc : array_like
        In radians and positive, with a sum below pi. Coplanar orbits leave the momenta open.
    total : array_like
        The size of the total angular momentum.

    Returns
    -------
    inner, outer : float or ndarray

    Examples
    --------
    >>> np.round(momenta_from_inclinations(np.arctan2(4, 3), np.arctan2(3, 4), 5), 12).tolist()
    [3.0, 4.0]
    """
    first, second, both = _arrays(inner_inc=inner_inc, outer_inc=outer_inc, total=total)
    for name, value in (("inner_inc", first), ("outer_inc", second), ("total", both)):
        require(name, value, value > 0, "positive")
    mutual = first + second
    require("inner_inc + outer_inc", mutual, mutual < np.pi, "below pi")
    return both * (np.sin(second) / np.sin(mutual)), both * (np.sin(first) / np.sin(mutual))


def excesses(inner: Floats, outer: Floats, total: Floats) -> Floats:
    """Return the perimeter, and by how much each side falls short of the other two, in one unit."""
    sides = np.array([inner, outer, total])
    scaled = np.ldexp(sides, -np.frexp(sides.max(axis=0))[1])
    short = (Pair(np.roll(scaled, 1, 0)) + Pair(np.roll(scaled, 2, 0)) - Pair(scaled)).high
    impossible = (short < -SLACK).any(axis=0)
    for place in np.flatnonzero(impossible)[:1]:
        first, second, both = sides.reshape(3, -1)[:, place]
        raise ValueError(
            f"impossible angular momenta: orbits with {first:.15g} and {second:.15g} make a total "
            f"from {abs(first - second):.15g} to {first + second:.15g}, not {both:.15g}"
        )
    flat = (short == short.min(axis=0)) & (short <= _EPSILON / 2)
    return np.array([scaled.sum(axis=0), *np.where(flat, 0, np.maximum(short, 0))])


def _arrays(**values: ArrayLike) -> list[Floats]:
    arrays = broadcast(**{name: real_array(name, value) for name, value in values.items()})
    require_memory(f"a result of shape {arrays[0].shape}", 400 * arrays[0].size)
    return arrays
