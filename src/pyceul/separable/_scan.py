"""The first place at which F stops being positive, however narrow the gap."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats
from pyceul._double_double import Pair
from pyceul._errors import ConvergenceError
from pyceul.separable._anchor import FARTHEST, IRREGULAR, Anchor
from pyceul.separable._pairs import pairs

NARROWEST = 2.0**-98

_HIGH, _LOW, _VALUE, _SLOPE, _NOISE, _SHARPNESS = range(6)
_FRACTIONS = np.arange(1, 16) / 16
_CELLS_AT_ONCE, _MOST_NODES, _MOST_ROUNDS = 256, 200_000, 400
_OVERFLOWING, _LARGEST = 1e200, 1e280


class Obstacle(NamedTuple):
    """What lies between the distances `near` and `near + width`. Up to `near` the way is free."""

    kind: Literal["nothing", "simple root", "multiple root", "singularity"]
    near: Pair
    width: float = 0.0


def first_obstacle(start: Anchor, limit: float = FARTHEST) -> Obstacle:
    """Search outwards, cutting each cell in which F or a part of its formula is not resolved."""
    first = IRREGULAR * min(start.scale, limit) / 4
    if start.scale == np.inf:
        first = IRREGULAR * min(1e-100, limit)
    octaves = np.log2(limit) - np.log2(first)
    ladder = np.exp2(np.log2(first) + np.arange(0, octaves - 0.1, 0.5))
    nodes = _sampled(start, pairs([0, *ladder, limit]))
    # From here on F fades into its own rounding or overflows, and never turns negative.
    lost = ~(np.abs(nodes[_VALUE]) > nodes[_NOISE]) | (nodes[_VALUE] > _LARGEST)
    fades = np.flatnonzero(~lost | np.isnan(nodes[_VALUE])).max(initial=0) + 1
    if 1 < fades < len(lost) - 8:
        nodes = nodes[:, :fades]

    spent, tallest = 0, 0.0
    for _ in range(_MOST_ROUNDS):
        blocked = ~((nodes[_VALUE] > nodes[_NOISE]) & (nodes[_VALUE] < np.inf)) & (nodes[_HIGH] > 0)
        if blocked.any():
            nodes = nodes[:, : np.argmax(blocked) + 1]
        x = Pair(nodes[_HIGH], nodes[_LOW])
        width = (x[1:] - x[:-1]).high
        size = x.high[1:] + abs(start.place.high) * (x.high[1:] > start.reach)
        narrow = width <= NARROWEST * size
        free, straight = _judged(nodes[:, :-1], nodes[:, 1:], width, narrow)
        free[-1] &= not blocked.any()
        if free.all():
            return Obstacle("nothing", x[-1])
        cell = int(np.argmin(free))
        tallest = max(tallest, nodes[_VALUE, : cell + 1].max())
        settled = narrow.copy()
        settled[-1] |= straight[-1]
        if settled[cell]:
            return _named(start, nodes[:, cell : cell + 2], width[cell], straight[cell], tallest)
        if spent > _MOST_NODES:
            if nodes[_VALUE, -1] < -nodes[_NOISE, -1]:
                break
            return Obstacle("nothing", x[cell])
        cut = np.flatnonzero(~free & ~settled)[:_CELLS_AT_ONCE]
        inner = x[cut][:, None] + Pair(width[cut, None] * _FRACTIONS)
        added = _sampled(start, Pair(inner.high.ravel(), inner.low.ravel()))
        nodes = np.insert(nodes, np.repeat(cut + 1, len(_FRACTIONS)), added, axis=1)[:, cell:]
        spent += added.shape[1]
    raise ConvergenceError(
        f"the squared speed of {start.profile.name} varies too often for its roots to be found"
    )


def _sampled(start: Anchor, x: Pair) -> Floats:
    value, slope, noise, sharpness, _ = start.sample(x)
    return np.array([x.high, x.low, value.high, slope.high, noise, sharpness])


def _judged(
    left: Floats, right: Floats, width: Floats, narrow: NDArray[np.bool_]
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Return which cells hide nothing between their ends, and in which F is nearly straight."""
    calm = np.maximum(left[_SHARPNESS], right[_SHARPNESS]) * width <= 0.5
    rise = right[_VALUE] - left[_VALUE]
    first, last = left[_SLOPE] * width, right[_SLOPE] * width
    level = np.abs([first, last, rise]).max(axis=0) <= np.minimum(left[_VALUE], right[_VALUE]) / 2
    allowed = np.abs(first) / 4
    straight = calm & (np.abs(last - first) < allowed)
    straight &= np.abs(rise - first) < allowed + left[_NOISE] + right[_NOISE]
    # A kink, or a removable singularity, is never calm and yet no obstacle.
    return straight | (level & (calm | narrow)), straight


def _named(start: Anchor, cell: Floats, width: float, straight: bool, tallest: float) -> Obstacle:
    left, right = cell.T
    near = Pair(left[_HIGH], left[_LOW])
    smooth = straight or cell[_SHARPNESS].max() * width <= 1e-3
    if smooth and left[_VALUE] > _OVERFLOWING and left[_SLOPE] > 0:
        return Obstacle("nothing", near)
    if not (smooth and np.isfinite(right[_VALUE])):
        return Obstacle("singularity", near, width)
    if straight:
        bend = start.profile.derivative(2, start.position(near)).high
        # Is the extremum of F next to this root lost in the rounding?
        depth = abs(right[_SLOPE] / bend * right[_SLOPE]) / 2
        if right[_VALUE] < -right[_NOISE] or not depth <= 4 * right[_NOISE]:
            return Obstacle("simple root", near, width)
    if right[_NOISE] > 1e-6 * tallest:
        raise ConvergenceError(
            f"the squared speed of {start.profile.name} is lost in the rounding of its terms near "
            f"{start.position(near).high:.6g}: write it so that they do not cancel"
        )
    return Obstacle("multiple root", near, width)
