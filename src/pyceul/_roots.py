"""Every zero of a smooth function of a positive variable, close pairs included.

A mesh is refined until cubics describe the function, and its extrema are added as nodes. It is then
monotonic between nodes, so that each zero shows as a change of sign.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats

Function: TypeAlias = Callable[[Floats], Floats]
"""From points to three rows: the value, its slope and its rounding error. NaN where undefined."""

_NODES_A_DECADE, _MOST_NODES = 32, 200_000
_NARROWEST = 2.0**-48


class Fineness(NamedTuple):
    """How closely a mesh follows its function. The defaults suit one that is cheap."""

    fewest_nodes: int = 2048
    cubic_tolerance: float = 1e-7
    narrowest: float = _NARROWEST
    """The relative width at which an interval is no longer split."""


_FINEST = Fineness()


@dataclass(frozen=True)
class Mesh:
    """A function at rising nodes. It is not `resolved` if it would have needed too many."""

    function: Function
    x: Floats
    value: Floats
    slope: Floats
    noise: Floats
    resolved: bool

    @classmethod
    def of(
        cls, function: Function, low: float, high: float, fineness: Fineness = _FINEST
    ) -> "Mesh":
        decades = math.log10(high) - math.log10(low)
        count = max(fineness.fewest_nodes, round(_NODES_A_DECADE * decades))
        with np.errstate(all="ignore"):
            nodes, resolved = _refined(
                function, np.unique(np.geomspace(low, high, count)), fineness
            )
            x, value, slope, noise = _with_extrema(function, nodes)
        return cls(function, x, value, slope, noise, resolved)

    def crossings(self) -> Floats:
        """Return the points at which the function passes through zero, and not through a pole."""
        # A node whose sign is lost in rounding is stepped over; an undefined one is not.
        known = np.flatnonzero(~(np.abs(self.value) <= self.noise))
        left, right = known[:-1], known[1:]
        before, after = np.sign(self.value[left]), np.sign(self.value[right])
        crosses = (before * after < 0) & (after * (self.slope[left] + self.slope[right]) >= 0)
        roots = solve_between(self.function, self.x[left[crosses]], self.x[right[crosses]])
        return roots[np.isfinite(roots)]

    def contacts(self) -> Floats:
        """Return the points at which the function touches zero and turns back."""
        inner = np.flatnonzero((self.slope == 0) & (np.abs(self.value) <= self.noise))
        known = np.flatnonzero(np.abs(self.value) > self.noise)
        after = np.searchsorted(known, inner)
        inner, after = (a[(after > 0) & (after < len(known))] for a in (inner, after))
        left, right = known[after - 1], known[after]
        turns = (np.sign(self.value[left]) == np.sign(self.value[right])) & (right - left <= 3)
        return np.unique(self.x[inner[turns]])


def solve_between(
    function: Callable[..., Floats], low: Floats, high: Floats, *arguments: Floats
) -> Floats:
    """Return the zero in each bracket to the last bit, or NaN. Each has its own `arguments`."""
    x = _bracketed(lambda *given: function(*given)[0], low, high, *arguments)
    value, slope, _ = function(x, *arguments)
    with np.errstate(all="ignore"):
        step = value / slope
    return np.where(np.abs(step) < _NARROWEST * x, x - step, x)


def _bracketed(
    function: Callable[..., Floats], low: Floats, high: Floats, *arguments: Floats
) -> Floats:
    if not len(low):
        return low
    from scipy.optimize.elementwise import find_root

    with np.errstate(all="ignore"):
        found = find_root(function, (low, high), args=arguments, maxiter=200)
    return np.where(found.success, found.x, np.nan)


def _sampled(function: Function, x: Floats) -> Floats:
    return np.vstack([x, function(x)])


def _refined(function: Function, x: Floats, fineness: Fineness) -> tuple[Floats, bool]:
    found = [_sampled(function, x)]
    left, right = found[0][:, :-1], found[0][:, 1:]
    while left.size and sum(nodes.shape[1] for nodes in found) < _MOST_NODES:
        middle = _sampled(function, (left[0] + right[0]) / 2)
        found.append(middle)
        split = _is_unresolved(left, middle, right, fineness.cubic_tolerance)
        split &= right[0] - left[0] > fineness.narrowest * left[0]
        left = np.hstack([left[:, split], middle[:, split]])
        right = np.hstack([middle[:, split], right[:, split]])
    nodes = np.hstack(found)
    return nodes[:, np.unique(nodes[0], return_index=True)[1]], not left.size


def _is_unresolved(
    left: Floats, middle: Floats, right: Floats, tolerance: float
) -> NDArray[np.bool_]:
    width, noise = right[0] - left[0], left[3] + middle[3] + right[3]
    first, last = width * left[2], width * right[2]
    size = np.abs([left[1], right[1], first, last]).sum(axis=0)
    # The middle node is rounded, and so not quite in the middle.
    shift = ((middle[0] - left[0]) - width / 2) * middle[2]
    misfit = middle[1] - shift - (left[1] + right[1]) / 2 - (first - last) / 8
    # The cubic's slope has this control point between those at the ends, and may dip with it.
    control = 3 * (right[1] - left[1]) - first - last
    may_turn_twice = (np.sign(first) == np.sign(last)) & (
        control * np.sign(first) < -noise - _NARROWEST * size
    )
    defined = np.isfinite([left[1], middle[1], right[1]])
    at_an_edge = defined.any(axis=0) & ~defined.all(axis=0)
    fits_badly = np.abs(misfit) > tolerance * size + noise
    unresolved: NDArray[np.bool_] = fits_badly | may_turn_twice | at_an_edge
    return unresolved


def _with_extrema(function: Function, nodes: Floats) -> Floats:
    x, value, slope, noise = nodes
    known = np.abs(value) > noise
    turns = np.flatnonzero((np.sign(slope[:-1]) * np.sign(slope[1:]) < 0) & known[:-1] & known[1:])
    places = _bracketed(lambda x: function(x)[1], x[turns], x[turns + 1])
    found = np.isfinite(places)
    extrema = _sampled(function, places[found])
    extrema[2] = 0
    return np.insert(nodes, turns[found] + 1, extrema, axis=1)
