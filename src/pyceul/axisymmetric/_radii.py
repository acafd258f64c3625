"""Special radii: changes of stability, resonances, and the radius of an angular momentum."""

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyceul._arguments import Floats, real_array, real_number, require
from pyceul._double_double import Pair, exact_product
from pyceul._roots import Mesh, solve_between
from pyceul.axisymmetric._field import ORBITAL, RADIAL, VERTICAL, Plane, require_radius
from pyceul.axisymmetric._symmetry import require_even_near
from pyceul.taylor._formula import Formula

FREQUENCIES = ("orbital", "radial", "vertical")
_ANY_RADIUS = (1e-30, 1e30)
# A zero at the very end of a range shows only if the search goes a little beyond it.
_OVERHANG = 1e-12


def stability_changes(formula: Formula, inner: float, outer: float) -> Floats:
    inner, outer = _searched_range(formula, inner, outer)
    found = []
    for row, other in ((RADIAL, VERTICAL), (VERTICAL, RADIAL)):
        radii = _mesh(formula, inner, outer, {row: Pair(1.0)}).crossings()
        plane = Plane.of(formula, radii)
        found.append(radii[plane.has_orbit & (plane.squares.high[other] >= -plane.error[other])])
    return _within(np.concatenate(found), inner, outer)


def resonant_radii(
    formula: Formula, inner: float, outer: float, ratio: Sequence[float | None]
) -> Floats:
    given = {row: real_number(FREQUENCIES[row], n) for row, n in enumerate(ratio) if n is not None}
    if len(given) != 2:
        raise TypeError(f"give two of orbital, radial and vertical, got {len(given)}")
    (first, p), (second, q) = given.items()
    label = f"{FREQUENCIES[first]}:{FREQUENCIES[second]} = {p:g}:{q:g}"
    if min(p, q) < 0 or max(p, q) == 0:
        raise ValueError(f"the ratio must not be negative or 0:0, got {label}")
    inner, outer = _searched_range(formula, inner, outer)
    p, q = np.ldexp([p, q], -np.frexp(max(p, q))[1])
    mesh = _mesh(formula, inner, outer, {first: exact_product(q, q), second: exact_product(-p, p)})

    def are_real(plane: Plane) -> NDArray[np.bool_]:
        signs = (plane.squares.high >= -plane.error)[[first, second]]
        real: NDArray[np.bool_] = plane.has_orbit & signs.all(axis=0)
        return real

    plane = Plane.of(formula, mesh.x)
    holds = np.abs(mesh.value) <= q * q * plane.error[first] + p * p * plane.error[second]
    if holds[plane.has_orbit].all() and are_real(plane).any() and outer > inner * (1 + 1e-9):
        raise ValueError(
            f"the resonance {label} holds at every radius from {inner:g} to {outer:g}, to within "
            "rounding"
        )
    radii = np.concatenate([mesh.crossings(), mesh.contacts()])
    return _within(radii[are_real(Plane.of(formula, radii))], inner, outer)


def with_angular_momentum(formula: Formula, angular_momentum: ArrayLike, between: Any) -> Floats:
    given = real_array("angular_momentum", angular_momentum)
    require("angular_momentum", given, given > 0, "positive")
    try:
        inner, outer = _ANY_RADIUS if between is None else between
    except (TypeError, ValueError):
        raise ValueError(f"between must be (inner, outer), got {between!r:.80}") from None
    mesh = _momentum_mesh(formula, *_checked_range(inner, outer))
    wanted = given.ravel()
    left = np.full(len(wanted), -1)
    # The angular momentum rises outwards just where the orbits are radially stable.
    for sign in (1, -1):
        goes_on = (sign * np.diff(mesh.value) > 0) & (sign * (mesh.slope[1:] + mesh.slope[:-1]) > 0)
        runs = np.flatnonzero(np.diff(goes_on, prepend=False, append=False)).reshape(-1, 2)
        for start, stop in runs[::-1]:
            if (left >= 0).all():
                break
            values, sought = sign * mesh.value[start : stop + 1], sign * wanted
            new = (left < 0) & (values[0] <= sought) & (sought <= values[-1])
            left[new] = start + np.searchsorted(values, sought[new]).clip(1) - 1
    allowed = f"that of a circular orbit with a radius from {inner:g} to {outer:g}"
    least = np.fmin.reduce(mesh.value)
    if (wanted < least).any():
        allowed += f", of which the least is {least:.9g}"
    require("angular_momentum", wanted, left >= 0, allowed)
    low, high = mesh.x[left], mesh.x[left + 1]
    radii = solve_between(partial(_momentum, formula), low, high, wanted)
    # A value that a node has only after rounding may lie just outside its bracket.
    for node in (left, left + 1):
        radii = np.where(np.isnan(radii) & (mesh.value[node] == wanted), mesh.x[node], radii)
    require("angular_momentum", wanted, np.isfinite(radii), allowed)
    return radii.reshape(given.shape)


def _momentum(formula: Formula, radius: Floats, less: Floats | float = 0.0) -> Floats:
    """Return the angular momentum, less a number, with its slope and its error."""
    plane = Plane.of(formula, radius)
    with np.errstate(all="ignore"):
        omega = plane.squares[ORBITAL].sqrt()
        momentum = omega * exact_product(radius, radius)
        value = np.where(plane.has_orbit, (momentum - Pair(less)).high, np.nan)
        slope = radius * plane.squares.high[RADIAL] / (2 * omega.high)
        return np.array([value, slope, momentum.high * plane.error[ORBITAL] / omega.high**2])


@lru_cache(4)
def _momentum_mesh(formula: Formula, inner: float, outer: float) -> Mesh:
    return Mesh.of(partial(_momentum, formula), inner * (1 - _OVERHANG), outer * (1 + _OVERHANG))


def _checked_range(inner: float, outer: float) -> tuple[float, float]:
    inner, outer = real_number("inner", inner), real_number("outer", outer)
    require_radius("inner", inner)
    require("outer", outer, outer > inner, f"above inner, {inner}")
    require_radius("outer", outer)
    return inner, outer


def _searched_range(formula: Formula, inner: float, outer: float) -> tuple[float, float]:
    inner, outer = _checked_range(inner, outer)
    radii = np.geomspace(inner, outer, 4096)
    require_even_near(formula, radii)
    if not Plane.of(formula, radii).has_orbit.any():
        raise ValueError(
            f"there is no circular orbit from radius {inner:g} to {outer:g}: the potential is "
            "undefined there, or its force (-grad phi) does not point inwards"
        )
    return inner, outer


def _mesh(formula: Formula, inner: float, outer: float, weights: dict[int, Pair]) -> Mesh:
    """Resolve a weighted sum of the squared frequencies."""

    def weighted(radius: Floats) -> Floats:
        plane = Plane.of(formula, radius)
        with np.errstate(all="ignore"):
            value = sum((plane.squares[row] * w for row, w in weights.items()), Pair(0.0))
            slope = sum((plane.slopes[row] * w for row, w in weights.items()), Pair(0.0))
            noise = sum(plane.noise[row] * abs(w.high) for row, w in weights.items())
        return np.array([value.high, slope.high, noise])

    mesh = Mesh.of(weighted, inner * (1 - _OVERHANG), outer * (1 + _OVERHANG))
    if not mesh.resolved:
        raise ValueError(
            f"the frequencies vary too fast, or are too noisy, to be searched from radius "
            f"{inner:g} to {outer:g}; take a narrower range"
        )
    return mesh


def _within(radii: Floats, inner: float, outer: float) -> Floats:
    return np.unique(radii[(inner <= radii) & (radii <= outer)])
