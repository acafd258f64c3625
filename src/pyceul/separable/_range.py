"""The interval over which one coordinate moves, and the kind of its motion."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from pyceul._double_double import Pair
from pyceul.separable._anchor import FARTHEST, IRREGULAR, Anchor
from pyceul.separable._ends import End, find_end, polished_root
from pyceul.separable._pairs import PI, ZERO, pairs, scaled
from pyceul.separable._profile import Profile
from pyceul.separable._rounding import DOUBLE_OVER_PAIR, LEAST_NOISE
from pyceul.separable._scan import first_obstacle

Kind: TypeAlias = Literal[
    "libration", "rotation", "limitation", "escape", "collision", "equilibrium"
]

_SMALLEST, _LARGEST = 1e-260, 1e260
_PROBES = IRREGULAR * np.arange(1, 33) / 31


@dataclass(frozen=True, eq=False)
class Range:
    """A coordinate that starts at `place`, in `direction`.

    `starts` and `ends` hold the lower side and then the upper. A rotation has no ends, and an
    equilibrium has neither.
    """

    kind: Kind
    profile: Profile
    place: Pair
    direction: int
    starts: tuple[Anchor, ...] = ()
    ends: tuple[End, ...] = ()
    turn: Pair | None = None

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the greatest value."""
        if self.kind == "equilibrium":
            return float(self.place.high), float(self.place.high)
        bounds = [-np.inf, np.inf]
        for side, end in enumerate(self.ends):
            if end.anchor is not None:
                bounds[side] = float(end.anchor.place.high)
        return bounds[0], bounds[1]

    @property
    def stiffness(self) -> Pair:
        """Minus half of F'' at the start, or 0 if that is lost in the rounding."""
        bend = self.profile.derivative(2, self.place)
        return bend * Pair(-0.5) if abs(bend.high) > self.profile.noise(2, self.place) else ZERO

    @property
    def is_periodic(self) -> bool:
        """Whether there is a period, if only as the limit of small oscillations."""
        if self.kind == "equilibrium":
            return bool(self.stiffness.high > 0)
        return self.kind in ("libration", "rotation")


def find_range(
    profile: Profile, place: Pair, speed: Pair | None, direction: int, turn: Pair | None
) -> Range:
    """Classify the motion from a place. A known `speed` is better than F evaluated there."""
    value, slope, bend = (profile.derivative(order, place) for order in range(3))
    if not np.isfinite([value.high, slope.high, bend.high]).all():
        raise ValueError(
            f"the squared speed of {profile.name} and its derivatives must be finite at the start, "
            f"{place.high}"
        )
    if speed is not None:
        value = speed * speed
    elif value.high < 0:
        place, slope = _nearest_allowed(profile, place, value.high, slope.high, bend.high)
        value = ZERO
    if abs(slope.high) <= profile.noise(1, place) - LEAST_NOISE:
        slope = ZERO
    at_rest = value.high == 0 and (speed is None or speed.high == 0)
    if at_rest and slope.high == 0:
        return Range("equilibrium", profile, place, direction)
    _require_scale(profile, place, value.high, slope.high, bend.high)

    starts = tuple(Anchor.at(profile, place, side, value, slope) for side in (-1, 1))
    if at_rest:
        direction = 1 if slope.high > 0 else -1
    elif turn is not None and all(
        first_obstacle(start, turn.high / 2).kind == "nothing" for start in starts
    ):
        return Range("rotation", profile, place, direction, starts, turn=turn)
    ends = tuple(
        End("turning point", ZERO, starts[direction > 0])
        if at_rest and start.direction != direction
        else find_end(start, FARTHEST if turn is None else 1.5 * turn.high)
        for start in starts
    )
    ends = (
        _mirrored(starts[0], ends[0], ends[1], turn),
        _mirrored(starts[1], ends[1], ends[0], turn),
    )
    return Range(_kind_between(ends), profile, place, direction, starts, ends)


def _mirrored(start: Anchor, end: End, other: End, turn: Pair | None) -> End:
    """Return the image of the other end, if F is even and this one is blurred by rounding.

    A pendulum released 1e-16 from the top needs 32 digits of F to find where it stops again.
    """
    blurred = end.kind == "limit" or end.error > max(2.0**-80, other.error)
    if not blurred or other.kind != "turning point" or end.anchor is None or other.anchor is None:
        return end
    profile, known = start.profile, other.anchor
    total = end.anchor.place + known.place
    axis = ZERO if turn is None else turn * Pair(np.round(total.high / turn.high))
    length = end.distance.high + other.distance.high
    if known.singular or abs((total - axis).high) > 1e-12 * length:
        return end
    q = known.position(pairs(length * _PROBES))
    here, there = profile.sample(q), profile.sample(axis - q)
    if not (np.abs((here.value - there.value).high) <= here.noise + there.noise).all():
        return end
    image = replace(known, place=axis - known.place, direction=-known.direction)
    distance = scaled(image.place - start.place, start.direction)
    return End("turning point", distance, image, other.error)


def _kind_between(ends: tuple[End, ...]) -> Kind:
    kinds = {end.kind for end in ends}
    if "limit" in kinds:
        return "limitation"
    if "singularity" in kinds:
        return "collision"
    return "escape" if "infinity" in kinds else "libration"


def _nearest_allowed(
    profile: Profile, place: Pair, value: float, slope: float, bend: float
) -> tuple[Pair, Pair]:
    """Return the root, and F' there, for a start that a rounded constant has put just outside."""
    if -value > 4 * DOUBLE_OVER_PAIR * profile.noise(0, place):
        raise ValueError(
            f"there is no motion at {place.high}: the squared speed of {profile.name} is "
            f"{value:.6g} there, and must not be negative"
        )
    if not 2 * abs(value / np.float64(slope) * bend / slope) < 1:
        return place, ZERO
    root = polished_root(profile, place)
    return root, profile.derivative(1, root)


def _require_scale(profile: Profile, place: Pair, value: float, slope: float, bend: float) -> None:
    size = max(value, abs(slope / bend * slope) if bend else abs(slope))
    if size < _SMALLEST or value > _LARGEST or abs(place.high) > 1e100:
        raise ValueError(
            f"{profile.name} must stay below 1e100 and its speed must reach 1e-130 to 1e130: "
            "choose other units"
        )


def exact_turn(profile: Profile, place: Pair, turn: float) -> Pair | None:
    """Return the period of F and the weights that `turn` is the rounding of, if they have one."""
    halves = turn / np.pi
    period = PI * Pair(halves) if (4 * halves).is_integer() else Pair(turn)
    q = place + pairs(turn * _PROBES)
    here, there = profile.sample(q), profile.sample(q + period)
    usable = np.isfinite(here.value.high) & np.isfinite(there.value.high)
    misfit, slope = (there.value - here.value).high, there.slope.high
    noise, steepest = here.noise + there.noise, np.argmax(np.where(usable, np.abs(slope), 0))
    weights = here.weights.high[:, usable]
    spread = np.abs(weights).max(axis=1, keepdims=True, initial=0)
    if (np.abs(misfit) > noise + 1e-14 * turn * abs(slope[steepest]))[usable].any() or (
        np.abs(there.weights.high[:, usable] - weights) > 1e-9 * spread
    ).any():
        return None
    # Near the top of a swing the speed is so small that the last bit of the turn would count.
    if abs(misfit[steepest]) > noise[steepest]:
        period = period - Pair(misfit[steepest] / slope[steepest])
    return period
