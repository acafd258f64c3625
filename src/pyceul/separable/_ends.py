"""The ends of a coordinate's range, to 30 digits."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from pyceul._double_double import Pair
from pyceul.separable._anchor import Anchor
from pyceul.separable._pairs import ZERO, pairs, scaled
from pyceul.separable._profile import Profile
from pyceul.separable._scan import NARROWEST, Obstacle, first_obstacle

_NEWTON_STEPS, _CLOSER_LOOKS = 60, 2


@dataclass(frozen=True, eq=False)
class End:
    """One end. Its `anchor` looks back at the start, from `distance`.

    At "infinity" there is no anchor, and the distance is how far the way is known to be free.
    `error` is what the rounding of F at this end may do to the period, relatively.
    """

    kind: Literal["turning point", "limit", "singularity", "infinity"]
    distance: Pair
    anchor: Anchor | None = None
    error: float = 0.0


def find_end(start: Anchor, limit: float) -> End:
    """Return the first end within a distance."""
    obstacle = first_obstacle(start, limit)
    match obstacle.kind:
        case "nothing":
            return End("infinity", obstacle.near)
        case "simple root":
            return _turning_point(start, obstacle)
        case "multiple root":
            return _limit(start, obstacle)
        case _:
            return _root_next_to_zero(start, obstacle) or _singularity(start, obstacle)


def polished_root(profile: Profile, q: Pair) -> Pair:
    """Return the simple root next to a point."""
    last = np.inf
    for _ in range(_NEWTON_STEPS):
        step = profile.derivative(0, q) / profile.derivative(1, q)
        if not 0 < abs(step.high) < 0.9 * last:
            break
        q, last = q - step, abs(step.high)
        if last <= NARROWEST * abs(q.high):
            break
    return q


def _turning_point(start: Anchor, obstacle: Obstacle) -> End:
    profile, x = start.profile, obstacle.near + pairs([obstacle.width / 2])
    for _ in range(_NEWTON_STEPS):
        value, slope, noise, *_ = start.sample(x)
        x = x - value / slope
        if abs(value.high[0]) <= noise[0] + NARROWEST * abs(slope.high[0]) * x.high[0]:
            break
    distance, place = x[0], start.position(x[0])
    slope = scaled(start.sample(x).slope[0], start.direction)
    if distance.high > start.reach:
        # As a distance from the start, a root near zero has too few digits of its own.
        place = polished_root(profile, place)
        slope, noise = profile.derivative(1, place), profile.noise(0, place)[None]
    if abs(place.high * slope.high) <= noise[0]:
        place = ZERO
    bend = profile.derivative(2, place).high
    error = noise[0] / abs(slope.high) * abs(bend / slope.high)
    anchor = Anchor.at(profile, place, -start.direction, ZERO, slope)
    return End("turning point", distance, anchor, float(error))


def _limit(start: Anchor, obstacle: Obstacle) -> End:
    profile, place, last = start.profile, start.position(obstacle.near), obstacle.near.high
    for _ in range(_NEWTON_STEPS):
        # Newton's method on F' / F'', which has a simple root whatever the multiplicity.
        first, second, third = (profile.derivative(order, place) for order in (1, 2, 3))
        ratio = first / second
        step = ratio / (Pair(1.0) - ratio * (third / second))
        if not (abs(step.high) < last and abs(first.high) > profile.noise(1, place)):
            break
        place, last = place - step, abs(step.high)
    place = _tidied(place, NARROWEST * obstacle.near.high)
    anchor = Anchor.at(profile, place, -start.direction, ZERO, ZERO)
    return End("limit", scaled(place - start.place, start.direction), anchor)


def _root_next_to_zero(start: Anchor, obstacle: Obstacle) -> End | None:
    """Look again from close by: a pericentre of 1e-40 cannot be told from the centre at 1."""
    profile, closer = start.profile, start
    for _ in range(_CLOSER_LOOKS):
        back = 2.0**24 * obstacle.width
        if obstacle.kind != "singularity" or abs(closer.position(obstacle.near).high) > back:
            break
        place = closer.position(obstacle.near - Pair(back))
        value, slope = (profile.derivative(order, place) for order in (0, 1))
        closer = Anchor.at(profile, place, start.direction, value, slope)
        obstacle = first_obstacle(closer, 2 * back)
        if obstacle.kind == "simple root":
            end, skipped = _turning_point(closer, obstacle), place - start.place
            return replace(end, distance=end.distance + scaled(skipped, start.direction))
    return None


def _singularity(start: Anchor, obstacle: Obstacle) -> End:
    """Tell the ends apart by the power of the distance with which F grows or falls."""
    back = min(2.0**24 * obstacle.width, obstacle.near.high / 4)
    x = obstacle.near - pairs([back, 2 * back])
    value, slope, *_ = start.sample(x)
    power = np.log2(value.high[1] / value.high[0])
    distance, whole = obstacle.near, np.round(power)
    if whole and abs(power - whole) < 1e-4:
        distance = x[0] - Pair(whole) * value[0] / slope[0]
    place = _tidied(start.position(distance), 8 * obstacle.width)
    anchor = Anchor(start.profile, place, -start.direction, ZERO, ZERO, singular=True)
    distance = scaled(place - start.place, start.direction)
    if abs(abs(power) - 1) < 1e-4:
        return End("turning point", distance, anchor)
    return End("limit" if power > 2 - 1e-4 else "singularity", distance, anchor)


def _tidied(place: Pair, doubt: float) -> Pair:
    """Prefer zero, or a double, to a number that cannot be told from it."""
    if abs(place.high) <= doubt:
        return ZERO
    return Pair(place.high) if abs(place.low) <= doubt else place
