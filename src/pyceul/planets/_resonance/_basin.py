"""How far the librations about a centre reach.

They grow until their level meets a saddle or an encounter on the ridge, to the left or the right.
Past a saddle they may go on round two centres at once, as the horseshoes of 1:2 do.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import tee
from typing import Any, NamedTuple

import numpy as np

from pyceul.planets._resonance._average import wrapped
from pyceul.planets._resonance._plane import LEAST_E, Model, Plane
from pyceul.planets._resonance._portrait import circular_orbit
from pyceul.planets._resonance._ridge import (
    Point,
    Ridge,
    at_fixed_eccentricity,
    on_axis,
    on_plane,
    root,
    survey_angles,
)

_SAME_LEVEL = 1e-7


class Limit(NamedTuple):
    """A point on the boundary of a set of librations, and what kind of boundary it is."""

    point: Point
    kind: str | None


def centres_at(model: Model, e: float) -> list[Point]:
    """Return the centres with this e and sigma from 0 to pi, the deepest first. Their x is L."""
    e = max(e, LEAST_E)
    ridge = Ridge(at_fixed_eccentricity(model, e), model.clearance)
    found = ridge.survey(survey_angles(model, model.nominal**2, e), model.nominal)
    centres = [point for point in found if point.is_stationary and point.at.determinant > 0]
    return sorted(centres, key=lambda point: (point.at.hxx > 0, -point.at.h))


@dataclass(frozen=True)
class Basin:
    """A centre, and the ridge of its plane outwards from it for a turn to each side."""

    plane: Plane
    centre: Point
    sides: tuple[list[Point], list[Point]]

    @classmethod
    def about(cls, model: Model, e: float, found: Point) -> Basin:
        plane = Plane.of(model, found.x, e).zeroed(found.sigma)
        ridge = Ridge(on_plane(plane, np.sign(found.at.hxx)), model.clearance)
        half = ridge.survey(survey_angles(model, found.x**2, plane.elements(0.0)[1]), 0.0)
        [centre] = ridge.points(found.sigma, 0.0)
        whole = [*half, *(point.mirrored().turned(1) for point in half[-2:0:-1])]
        ring = [point.turned(turns) for turns in (-2, -1, 0, 1) for point in whole]
        offsets = np.array([point.sigma - centre.sigma for point in ring])
        left, right = (
            [ring[node] for node in np.flatnonzero((own > 1e-7) & (own < 2 * np.pi))]
            for own in (-offsets, offsets)
        )
        return cls(plane, centre._replace(is_stationary=True), (left[::-1], right))

    @property
    def ridge(self) -> Ridge:
        return Ridge(on_plane(self.plane, np.sign(self.centre.at.hxx)), self.plane.model.clearance)

    def depth(self, point: Point) -> Any:
        """Return how far H is from its value at the centre."""
        return np.sign(self.centre.at.hxx) * (point.at.h - self.centre.at.h)

    def limits(self) -> list[Limit]:
        """Return the boundaries that growing librations meet in turn. The last one ends them."""
        sides = [self._barriers(side) for side in self.sides]
        if self.centre.sigma in (0, np.pi):
            twin, sides[1] = tee(sides[1])
            turns = round(self.centre.sigma / np.pi)
            sides[0] = (Limit(own.point.mirrored().turned(turns), own.kind) for own in twin)
        ahead, met = [next(side) for side in sides], list[Limit]()
        while True:
            lower = int(self.depth(ahead[1].point) <= self.depth(ahead[0].point))
            barrier = ahead[lower]
            limit = barrier if barrier.kind else self._beyond(barrier.point)
            reached = self.depth(met[-1].point) if met else 0.0
            if not limit.kind or self.depth(limit.point) > reached * (1 + _SAME_LEVEL) or not met:
                met.append(limit)
            is_closed = ahead[1].point.sigma - ahead[0].point.sigma > 2 * np.pi - 1e-9
            if barrier.kind != "separatrix" or is_closed:
                return met
            ahead[lower] = next(sides[lower])

    def _barriers(self, side: list[Point]) -> Iterator[Limit]:
        ridge, passed = self.ridge, [self.centre]
        for point in side:
            if not ridge.is_clear(point):
                last, is_encounter = ridge.edge(passed[-1], point)
                if is_encounter and self.plane.model.mass_order == 2:
                    last = self._last_regular([*passed, last])
                yield Limit(last, "encounter" if is_encounter else None)
                return
            if point.is_saddle:
                yield Limit(point, "separatrix")
                passed = []
            passed.append(point)
        yield Limit(passed[-1], None)

    def _last_regular(self, points: list[Point]) -> Point:
        """Return where librations begin to turn too abruptly, on a way to an encounter.

        The series in the mass fails beyond it, which may be far outside the clearance.
        """
        model = self.plane.model
        most = max(1, 2 * model.abruptness(self.centre.at))

        def excess(point: Point) -> Any:
            return model.abruptness(point.at) - most

        last = max((node for node, own in enumerate(points) if excess(own) < 0), default=-1)
        if last in (-1, len(points) - 1):
            return points[-1]
        edge = self.ridge.locate(points[last], points[last + 1], excess, 1e-7)
        return edge if np.isfinite(edge.x) else points[last]

    def _beyond(self, end: Point) -> Limit:
        """Return the boundary where the ridge stops short, at e = 0 or at a fold."""
        plane, centre = self.plane, self.centre
        saddles = on_axis(plane, centre.sigma) if centre.sigma in (0, np.pi) else []
        origin = circular_orbit(plane)
        saddles = [p for p in (*saddles, origin) if p and p.is_saddle and self.depth(p) > 0]
        if saddles:
            return Limit(min(saddles, key=self.depth), "separatrix")
        is_open = origin is not None and self.depth(origin) < 1.05 * self.depth(end)
        return Limit(end, None if is_open else "encounter")

    def reach(self, limit: Limit) -> tuple[float, float, Limit]:
        """Return the shifts at which a boundary crosses the centre's sigma, and that boundary.

        It is drawn in if an encounter comes first on that line.
        """
        if limit.kind is None:
            return np.nan, np.nan, limit
        ends = [self._crossing(limit, direction) for direction in (-1, 1)]
        if cuts := [
            end for end in ends if end.kind == "encounter" and end.point is not limit.point
        ]:
            limit = min(cuts, key=lambda end: self.depth(end.point))
            ends = [self._crossing(limit, direction) for direction in (-1, 1)]
        return ends[0].point.x, ends[1].point.x, limit

    def _crossing(self, limit: Limit, direction: int) -> Limit:
        plane, centre, depth = self.plane, self.centre, self.depth(limit.point)
        clearance = plane.model.clearance
        is_on_line = not abs(wrapped(limit.point.sigma - centre.sigma)) > 0
        if is_on_line and direction * (limit.point.x - centre.x) > 0:
            return limit

        def point_at(x: float) -> Point:
            return Point(x, centre.sigma, plane.at(x, centre.sigma))

        inner, step = centre.x, direction * np.sqrt(2 * depth / abs(centre.at.hxx)) * 1.1
        for _ in range(200):
            is_last = 0 <= (plane.origin - inner) / step <= 1
            outer = point_at(plane.origin if is_last else inner + step)
            if not outer.at.distance > 0.6 * clearance:
                step /= 2
                continue
            if outer.at.distance < clearance:
                edge = root(lambda x: point_at(x).at.distance - clearance, inner, outer.x)
                if self.depth(outer := point_at(edge)) < depth:
                    return Limit(outer, "encounter")
            if self.depth(outer) >= depth:
                x = root(lambda x: self.depth(point_at(x)) - depth, inner, outer.x)
                return Limit(outer._replace(x=x), None)
            if is_last:
                return Limit(outer, None)
            inner, step = outer.x, step / 2 if inner == centre.x else 1.2 * step
        return Limit(centre._replace(x=np.nan), None)

    def on_ridge(self, sigma: float) -> Point:
        known = [p for p in (self.centre, *self.sides[0], *self.sides[1]) if np.isfinite(p.x)]
        return self.ridge.points(sigma, min(known, key=lambda p: abs(p.sigma - sigma)).x)[0]

    def turning_points(self, amplitude: float, limits: list[Limit]) -> Iterator[Point]:
        """Yield the places at which a libration of this amplitude might turn."""
        sigma = self.centre.sigma
        if sigma in (0, np.pi) or amplitude < 1e-5:
            yield self.on_ridge(sigma + amplitude)
            return

        def imbalance(left: float) -> Any:
            return self.on_ridge(left).at.h - self.on_ridge(left + 2 * amplitude).at.h

        low, high = (next(self._barriers(side)).point.sigma for side in self.sides)
        first, last = max(sigma - 2 * amplitude, low), min(sigma, high - 2 * amplitude)
        if first < last:
            yield self.on_ridge(root(imbalance, first, last))
        if len(limits) > 1:
            yield self.on_ridge(limits[0].point.sigma + amplitude)
        yield self.on_ridge(sigma + amplitude)  # One too small to trace is taken as harmonic.
