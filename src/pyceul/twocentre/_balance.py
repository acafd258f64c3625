"""The planes in which a circle about the axis feels no pull along it, with c = 1."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import pairwise

from pyceul.stability._kinds import EPSILON

_ROUNDING = 16 * EPSILON
_TINY = 1e-300


@dataclass(frozen=True)
class Plane:
    """A circle at x = anchor + shift. The anchor is -1, 0 or 1, so a small one keeps its digits."""

    gm1: float
    gm2: float
    radius: float
    anchor: int
    shift: float

    @property
    def x(self) -> float:
        return self.anchor + self.shift

    @property
    def offsets(self) -> tuple[float, float]:
        """Along the axis, from each centre."""
        return self.shift + (self.anchor + 1), self.shift + (self.anchor - 1)

    @property
    def distances(self) -> tuple[float, float]:
        d1, d2 = self.offsets
        return math.hypot(d1, self.radius), math.hypot(d2, self.radius)

    @property
    def cosines(self) -> float:
        """The product of the cosines of the angles between the axis and the centres' directions."""
        (d1, d2), (r1, r2) = self.offsets, self.distances
        return d1 / r1 * (d2 / r2)

    def imbalance(self, shift: float) -> float:
        """Return the pull along the axis at another shift, in units of gm2 / r2^3."""
        d1, d2 = shift + (self.anchor + 1), shift + (self.anchor - 1)
        ratio = math.hypot(d2, self.radius) / math.hypot(d1, self.radius)
        return self.gm1 / self.gm2 * d1 * ratio**3 + d2

    def extremes(self) -> list[Plane]:
        """Return planes to either side whose imbalance is more than rounding."""
        if not (self.gm1 and self.gm2) or (self.gm1 == self.gm2 and self.x == 0):
            return [self]
        noise, found = _ROUNDING * abs(self.offsets[1]), []
        first = EPSILON * min(map(abs, self.offsets)) + _TINY
        for step in (-first, first):
            while abs(self.imbalance(self.shift + step)) < noise:
                step *= 2
            found.append(replace(self, shift=self.shift + step))
        return found


def balanced_planes(gm1: float, gm2: float, radius: float) -> list[Plane]:
    """Return every plane in which the pull along the axis vanishes, in order of x."""
    from scipy.optimize import brentq

    if not (gm1 and gm2):
        return [Plane(gm1, gm2, radius, -1 if gm1 else 1, 0.0)]
    found = {}
    for anchor, shifts in _monotonic_stretches(gm1, gm2, radius).items():
        origin = Plane(gm1, gm2, radius, anchor, 0.0)
        for low, high in pairwise(shifts):
            ends = origin.imbalance(low), origin.imbalance(high)
            if min(ends) <= 0 <= max(ends):
                is_middle = gm1 == gm2 and anchor == 0 and low <= 0 <= high
                shift = (
                    0.0
                    if is_middle
                    else brentq(
                        origin.imbalance, low, high, xtol=_TINY if anchor else 1e-18, maxiter=2000
                    )
                )
                plane = replace(origin, shift=shift)
                found[plane.offsets] = plane
    return [found[offsets] for offsets in sorted(found)]


def _monotonic_stretches(gm1: float, gm2: float, radius: float) -> dict[int, list[float]]:
    """Return, for each anchor, shifts between which there is at most one balanced plane.

    The ratio of the two pulls is monotonic between the centres and the roots of a quadratic in
    x^2 - 1. Between the centres they cancel if they are of like sign, and otherwise outside.
    """
    root = radius * math.sqrt(33 * radius**2 + 32)
    if (gm1 > 0) == (gm2 > 0):
        fall = min(2 * radius**2 * (radius**2 + 4) / (root + 5 * radius**2), 1)
        turn = math.sqrt(1 - fall)
        inward = sorted({0, min(fall / (1 + turn), 0.5), 0.5})
        middle = sorted({-0.5, -min(turn, 0.5), min(turn, 0.5), 0.5})
        return {-1: inward, 0: middle, 1: [-shift for shift in inward[::-1]]}
    rise = (5 * radius**2 + root) / 4
    turn = math.sqrt(1 + rise)
    beyond = (16 * max(abs(gm1), abs(gm2)) / abs(gm1 + gm2) if gm1 + gm2 else 0) * turn
    outward = [0, rise / (1 + turn), rise / (1 + turn) + beyond]
    return {-1: [-shift for shift in outward[::-1]], 1: outward}
