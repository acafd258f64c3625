"""First and second derivatives of the disturbing function by e1, e2 and the versine.

They are written out because the tracer's own take five times as long to integrate. A prime is a
derivative by a body's own eccentricity, at a fixed mean anomaly.
"""

from typing import Any

import numpy as np

from pyceul.threebody._sorts._ellipses import Place

HESSIAN = np.array([[3, 4, 5], [4, 6, 7], [5, 7, 8]])
"""The places of the second derivatives among the terms."""

_PAIRS = [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)]


def curvature_terms(place: Place) -> list[Any]:
    """Return the three first derivatives and the six second ones."""
    own = place.orbits
    first, _ = _with_primes(own.e1, place.first, own.a1 * own.cos1, own.a1 * own.sin1)
    second, radii = _with_primes(own.e2, place.second, own.cos2, own.sin2)
    square, halves = _separation(first, second, own.versine)
    pull = square**-1.5
    stretched = [3 * square**-2.5 * slope for slope in halves[:3]]
    direct = [-pull * value for value in halves]
    for row, (i, j) in enumerate(_PAIRS, start=3):
        direct[row] += stretched[i] * halves[j]
    indirect = _products(first, _attraction(second, radii), own.versine)
    return [a - b for a, b in zip(direct, indirect, strict=True)]


def _with_primes(e: Any, anomaly: Any, cosine: Any, sine: Any) -> tuple[Any, list[Any]]:
    """Return the rows r, r' and r'' in the orbit's plane, and the same of its radius over a."""
    c, s, root = np.cos(anomaly), np.sin(anomaly), np.sqrt((1 - e) * (1 + e))
    radius = 1 - e * c
    shift = s / radius
    dc, ds = -(s * shift), c * shift
    bend = shift * (2 * c + e * dc) / radius
    ddc, dds = -(ds * shift + s * bend), dc * shift + c * bend
    along = c - e, dc - 1, ddc
    across = root * s, root * ds - e / root * s, root * dds - 2 * e / root * ds - root**-3 * s
    rows = [
        [cosine * a - sine * b, sine * a + cosine * b] for a, b in zip(along, across, strict=True)
    ]
    return np.array(rows), [radius, -c - e * dc, -2 * dc - e * ddc]


def _attraction(r: Any, radii: list[Any]) -> list[Any]:
    """Return r / |r|^3 and its primes."""
    size, growth = radii[0] ** -3, radii[1] / radii[0]
    slope, bend = -3 * (size * growth), size * (12 * growth**2 - 3 * radii[2] / radii[0])
    return [r[0] * size, r[1] * size + r[0] * slope, r[2] * size + r[1] * (2 * slope) + r[0] * bend]


def _products(a: Any, b: Any, versine: Any) -> list[Any]:
    """Return the derivatives of the scalar product in space of a vector from each plane."""

    def across(i: int, j: int) -> Any:
        return a[i][1] * b[j][1]

    def dot(i: int, j: int) -> Any:
        return a[i][0] * b[j][0] + (1 - versine) * across(i, j)

    gradient = dot(1, 0), dot(0, 1), -across(0, 0)
    return [*gradient, dot(2, 0), dot(1, 1), -across(1, 0), dot(0, 2), -across(0, 1), 0]


def _separation(a: Any, b: Any, versine: Any) -> tuple[Any, list[Any]]:
    """Return the squared distance and half its derivatives, which keep their digits when near."""
    gap, ya, yb = a[0] - b[0], a[:, 1], b[:, 1]
    return gap @ gap + 2 * versine * (ya[0] * yb[0]), [
        gap @ a[1] + versine * (ya[1] * yb[0]),
        versine * (ya[0] * yb[1]) - gap @ b[1],
        ya[0] * yb[0],
        a[1] @ a[1] + gap @ a[2] + versine * (ya[2] * yb[0]),
        versine * (ya[1] * yb[1]) - a[1] @ b[1],
        ya[1] * yb[0],
        b[1] @ b[1] - gap @ b[2] + versine * (ya[0] * yb[2]),
        ya[0] * yb[1],
        0,
    ]
