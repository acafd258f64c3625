"""Equilibria, found along the ridge on which sigma stands still.

Across a resonance H has one extremum in x at each angle. An equilibrium is a point of that ridge
where the height is stationary too, or else lies on sigma = 0 or pi, about which H is even.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from pyceul._arguments import Floats
from pyceul.planets._resonance._average import closest_angle
from pyceul.planets._resonance._plane import FARTHEST, Local, Model, Plane

_EVEN_NODES = 25
_MOST_STEPS = 25
_NEAREST_ORIGIN = 1e-7  # as a share of L - G at the anchor

Finder: TypeAlias = Callable[[Floats, Any], tuple[Floats, Local]]
"""From angles and guesses to the places of a ridge and H there. NaN marks where there is none."""


class Point(NamedTuple):
    x: float
    sigma: float
    at: Local
    is_stationary: bool = False

    @property
    def is_saddle(self) -> bool:
        return self.is_stationary and bool(self.at.determinant < 0)

    def mirrored(self) -> "Point":
        at = self.at._replace(hs=-self.at.hs, hxs=-self.at.hxs)
        return self._replace(sigma=-self.sigma, at=at)

    def turned(self, turns: int) -> "Point":
        return self._replace(sigma=self.sigma + 2 * np.pi * turns)


def root(
    function: Callable[[float], Any], first: float, last: float, tolerance: float = 1e-13
) -> float:
    """Return the zero between two points, or NaN if the function is undefined on the way."""
    from scipy.optimize import brentq

    try:
        return float(brentq(function, first, last, xtol=tolerance * abs(last - first), disp=False))
    except ValueError:
        return np.nan


def _blank(count: int) -> Floats:
    return np.full((len(Local._fields), count), np.nan)


def at_fixed_eccentricity(model: Model, e: float) -> Finder:
    """Return the finder of L, by the secant method in the mean motion."""

    def find(sigma: Floats, guess: Any) -> tuple[Floats, Local]:
        motion, rows = np.full(len(sigma), guess**-3.0), np.arange(len(sigma))
        momenta, found = np.full(len(sigma), np.nan), _blank(len(sigma))
        before = np.full((2, len(sigma)), np.nan)
        for _ in range(_MOST_STEPS):
            momentum = 1 / np.cbrt(motion[rows])
            here = Plane.of(model, momentum, e).at(0.0, sigma[rows])
            slope = (here.hx - before[1, rows]) / (motion[rows] - before[0, rows])
            step = -here.hx / np.where(slope > 0.1, slope, 1)
            before[:, rows] = motion[rows], here.hx
            done = np.abs(step) < 1e-14 * motion[rows] + 1e-14 * model.mass / max(e, 1e-4)
            motion[rows] += step
            momenta[rows[done]] = 1 / np.cbrt(motion[rows[done]])
            found[:, rows[done]] = np.array(here)[:, done]
            if not len(rows := rows[~done & model.is_near(1 / np.cbrt(motion[rows]))]):
                break
        return momenta, Local(*found)

    return find


def on_plane(plane: Plane, sense: float) -> Finder:
    """Return the finder of x, by Newton's method. `sense` is the sign of H's curvature there."""
    slope = plane.model.slope

    def find(sigma: Floats, guess: Any) -> tuple[Floats, Local]:
        x, rows = np.full(len(sigma), guess, float), np.arange(len(sigma))
        places, found = np.full(len(sigma), np.nan), _blank(len(sigma))
        for _ in range(_MOST_STEPS):
            here = plane.at(x[rows], sigma[rows])
            step, deficit = -here.hx / here.hxx, plane.deficit_at(x[rows])
            if slope:
                step = np.minimum(step * slope, 0.8 * deficit) / slope
            is_sound = here.hxx * sense > 0
            done = is_sound & (np.abs(step * here.hx) < 1e-6 * here.noise)
            x[rows] += step
            places[rows[done]], found[:, rows[done]] = x[rows[done]], np.array(here)[:, done]
            is_sound &= (deficit > _NEAREST_ORIGIN * plane.deficit) & ~done
            if not len(rows := rows[is_sound & plane.model.is_near(plane.anchor + x[rows])]):
                break
        return places, Local(*found)

    return find


@dataclass(frozen=True)
class Ridge:
    """A finder, and the distance within which its points do not count."""

    find: Finder
    clearance: float

    def points(self, sigma: Any, guess: Any) -> list[Point]:
        angles = np.atleast_1d(sigma).astype(float)
        with np.errstate(all="ignore"):
            x, found = self.find(angles, guess)
        return [Point(x[row], angle, found.taken(row)) for row, angle in enumerate(angles)]

    def between(self, first: Point, last: Point, sigma: float) -> Point:
        share = (sigma - first.sigma) / (last.sigma - first.sigma)
        return self.points(sigma, first.x + share * (last.x - first.x))[0]

    def is_clear(self, point: Point) -> bool:
        return bool(point.at.distance >= self.clearance)

    def survey(self, angles: Floats, guess: float) -> list[Point]:
        """Return the ridge from 0 to pi, with its stationary points put in and marked."""
        nodes = self.points(angles, guess)
        for end in (0, -1):
            nodes[end] = nodes[end]._replace(is_stationary=self.is_clear(nodes[end]))
        found = [nodes[0]]
        for last in nodes[1:]:
            first = found[-1]
            if self.is_clear(first) and self.is_clear(last) and _lean(first) * _lean(last) < 0:
                level = self.locate(first, last, _lean)
                found.append(level._replace(is_stationary=self.is_clear(level)))
            found.append(last)
        return found

    def locate(
        self, first: Point, last: Point, sign: Callable[[Point], Any], tolerance: float = 1e-13
    ) -> Point:
        """Return the point between two at which a function vanishes."""
        known = {first.sigma: first, last.sigma: last}

        def point_at(sigma: float) -> Point:
            if sigma not in known:
                nearest = sorted(known.values(), key=lambda own: abs(own.sigma - sigma))
                known[sigma] = self.between(nearest[0], nearest[1], sigma)
            return known[sigma]._replace(is_stationary=False)

        sigma = root(lambda own: sign(point_at(own)), first.sigma, last.sigma, tolerance)
        if np.isfinite(sigma):
            return point_at(sigma)
        return Point(np.nan, (first.sigma + last.sigma) / 2, Local(*_blank(1)).taken(0))

    def edge(self, inside: Point, outside: Point) -> tuple[Point, bool]:
        """Return the last clear point between two, and whether an encounter is what ends them."""
        for attempt in range(3):
            if outside.at.distance < self.clearance:
                found = self.locate(
                    inside, outside, lambda own: own.at.distance - self.clearance, 1e-7
                )
                return (found if np.isfinite(found.x) else inside), True
            if attempt < 2:
                for point in self.points(np.linspace(inside.sigma, outside.sigma, 9)[1:], inside.x):
                    if not self.is_clear(point):
                        outside = point
                        break
                    inside = point
        return inside, False


def _lean(point: Point) -> Any:
    """Return dH/dsigma over sin(sigma), which has no zeros by symmetry."""
    if point.sigma in (0, np.pi):
        return point.at.hss * np.cos(point.sigma)
    return point.at.hs / np.sin(point.sigma)


def survey_angles(model: Model, a: float, e: float) -> Floats:
    """Return angles from 0 to pi, which crowd where the bodies come nearest."""
    even, closest = np.linspace(0, np.pi, _EVEN_NODES), closest_angle(model.p, model.q, a, e)
    gap = max(model.clearance, a * (1 - e) - 1, 1 - a * (1 + e))
    offsets = model.p * gap / 2 * 1.7 ** np.arange(30)
    offsets = offsets[offsets < 2 * even[1]]
    extra = closest + np.concatenate([[0], offsets, -offsets])
    return np.union1d(even, extra[(extra > 1e-6) & (extra < np.pi - 1e-6)])


def on_axis(plane: Plane, sigma: float) -> list[Point]:
    """Return the equilibria on the line sigma = 0 or pi."""
    model = plane.model
    low, middle, high = (model.momentum_at(d) - plane.anchor for d in (-FARTHEST, 0, FARTHEST))
    near = (high - low) * 0.5 ** np.arange(4, 4 + np.log2((high - low) / model.clearance).clip(4))
    nodes = [np.linspace(low, high, 17), middle + near, middle - near]
    if model.slope:
        nodes.append(plane.origin - plane.deficit / model.slope * 2.0 ** np.arange(-24, 8))
        nodes.append(plane.origin - np.sign(model.slope) * np.geomspace(1e-10, 0.1, 19))
    x = np.unique(np.concatenate(nodes))
    x = x[(x >= low) & (x <= high) & (plane.deficit_at(x) < plane.anchor + x)]

    def zeros(name: str, x: Floats) -> list[float]:
        signs = np.sign(getattr(plane.at(x, sigma), name))
        x, signs = x[signs != 0], signs[signs != 0]
        found = (
            root(lambda own: getattr(plane.at(own, sigma), name), x[node], x[node + 1])
            for node in np.flatnonzero(signs[:-1] * signs[1:] < 0)
        )
        return [own for own in found if np.isfinite(own)]

    # With its extrema among the nodes, dH/dx cannot hide a close pair of zeros.
    points = [
        Point(own, sigma, plane.at(own, sigma), True)
        for own in zeros("hx", np.union1d(x, zeros("hxx", x)))
    ]
    return [point for point in points if point.at.distance >= model.clearance]
