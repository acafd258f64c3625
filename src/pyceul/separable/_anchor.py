"""F as seen from one point, in one direction.

Near a root, or at the bottom of a shallow well, F is a small difference of large terms. Its second
derivative is not, so there F is found by integrating that twice from the point.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pyceul._double_double import Pair
from pyceul.separable._gauss import rule
from pyceul.separable._pairs import ONE, pairs, scaled
from pyceul.separable._profile import Profile, Sample
from pyceul.separable._rounding import LEAST_NOISE, ROUNDING

NEAREST, FARTHEST = 2.0**-480, 2.0**340
# Keeps points off round numbers, where formulas such as sin(q) / q are undefined.
IRREGULAR = 0.9189385332046727

_LADDER = IRREGULAR * np.geomspace(NEAREST, FARTHEST, 206)
_LADDER_STEP = 16
_CLEAN = 2.0**-86
_POINTS_AT_ONCE = 2048


@dataclass(frozen=True, eq=False)
class Anchor:
    """F at distances x >= 0 from `place`. Slopes are by x.

    F is integrated up to `reach`, and keeps close to its first terms up to `scale`. At a `singular`
    place it has no series.
    """

    profile: Profile
    place: Pair
    direction: int
    value: Pair
    slope: Pair
    reach: float = 0.0
    scale: float = np.inf
    singular: bool = False

    @classmethod
    def at(cls, profile: Profile, place: Pair, direction: int, value: Pair, slope: Pair) -> Anchor:
        """Return the anchor at which F and its derivative by q have these values."""
        sample = profile.sample(place + pairs(direction * _LADDER))
        rough = ~(sample.sharpness * _LADDER <= 0.25)
        smooth = _LADDER[np.argmax(rough)] / _LADDER_STEP if rough.any() else np.inf
        clean = sample.noise <= _CLEAN * np.abs(sample.value.high)
        # Close by, even a formula without cancellation suffers from the rounding of q itself.
        close = np.flatnonzero(~clean & (2.0**-8 * abs(place.high) > _LADDER))
        clean[: close.max(initial=0)] = False
        reach = min(smooth, _LADDER[np.argmax(clean)] if clean.any() else FARTHEST)

        height, rise = np.abs([value.high, slope.high])
        bend = np.abs(profile.derivative(2, place).high)
        lengths = [height / rise, np.sqrt(height / bend)] if height else [rise / bend]
        scale = max(NEAREST, np.fmin.reduce([smooth, *lengths]))
        return cls(profile, place, direction, value, scaled(slope, direction), reach, scale)

    @property
    def reflects(self) -> bool:
        """Whether the time from here grows as the square root of the distance."""
        return self.singular or (self.value.high == 0 and self.slope.high != 0)

    def position(self, x: Pair) -> Pair:
        """Return the coordinate at some distances."""
        return self.place + scaled(x, self.direction)

    def sample(self, x: Pair) -> Sample:
        """Evaluate at a one-dimensional array of distances."""
        q = self.position(x)
        value, slope, noise, sharpness, weights = self.profile.sample(q)
        slope, noise = scaled(slope, self.direction), noise.copy()
        near = np.flatnonzero((x.high <= self.reach) & (not self.singular))
        for start in range(0, len(near), _POINTS_AT_ONCE):
            part = near[start : start + _POINTS_AT_ONCE]
            better = self._integrated(x[part])
            for whole, piece in zip((value, slope), better, strict=True):
                whole.high[part], whole.low[part] = piece.high, piece.low
            terms = abs(self.value.high) + abs(self.slope.high) * x.high[part]
            bend_noise = self.profile.noise(2, q[part])
            noise[part] = 4 * ROUNDING * terms + bend_noise * x.high[part] ** 2 + LEAST_NOISE
        return Sample(value, slope, noise, sharpness, weights)

    def _integrated(self, x: Pair) -> tuple[Pair, Pair]:
        nodes, weights = rule().nodes[:, None], rule().weights[:, None]
        bends = weights * self.profile.derivative(2, self.position(nodes * x))
        value = self.value + x * (self.slope + x * (bends * (ONE - nodes)).total())
        return value, self.slope + x * bends.total()
