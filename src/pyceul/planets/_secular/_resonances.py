"""The places where a massless body precesses in step with a mode of the planets."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pyceul._arguments import Floats
from pyceul._roots import solve_between
from pyceul.planets._secular._coupling import free_rates, massive
from pyceul.planets._secular._inputs import Planets

_SEARCH_STEPS = 60
_MOST_COUPLINGS = 2_000_000


@dataclass(frozen=True, kw_only=True)
class SecularResonance:
    """A semi-major axis at which the linear theory's forced e, or inclination, is infinite.

    Attributes
    ----------
    a : float
        In au.
    kind : {"apsidal", "nodal"}
    mode : int
        The index of the frequency among the g, or the s, that were searched for.
    frequency : float
        In radians a year.
    """

    a: float
    kind: str
    mode: int
    frequency: float


def find_resonances(
    planets: Planets, inner: float, outer: float, g: Floats, s: Floats
) -> tuple[SecularResonance, ...]:
    """Implement `SecularSystem.resonances`.

    Between two planets a rate is a sum of powers of a with positive coefficients. It is therefore
    convex in log a, and takes each value at most once on either side of its least.
    """
    radii = massive(planets)[1]
    within = radii[(radii >= inner) & (radii <= outer)]
    low = np.append(inner, np.nextafter(within, np.inf))
    high = np.append(np.nextafter(within, 0), outer)
    low, high = low[low < high], high[low < high]
    if len(low) * len(radii) * (len(g) + len(s)) > _MOST_COUPLINGS:
        raise ValueError(
            f"{len(g) + len(s)} frequencies in {len(low)} gaps between {len(radii)} planets are "
            "too many to search; narrow the range, or give fewer g and s"
        )
    found = _of_kind(lambda a: free_rates(planets, a)[0], low, high, g, "apsidal", 1)
    found += _of_kind(lambda a: -free_rates(planets, a)[1], low, high, s, "nodal", -1)
    return tuple(sorted(found, key=lambda resonance: resonance.a))


def zeros_between(
    function: Callable[..., Floats], low: Floats, high: Floats, *arguments: Floats
) -> Floats:
    """Return the zero in each bracket, of a function of flat arrays whose slope is not known."""

    def rows(x: Floats, *others: Floats) -> Floats:
        value = function(x.ravel(), *map(np.ravel, others)).reshape(x.shape)
        return np.stack([value, np.full_like(value, np.inf), np.zeros_like(value)])

    return solve_between(rows, low, high, *arguments)


def _of_kind(
    speed: Callable[[Floats], Floats],
    low: Floats,
    high: Floats,
    frequencies: Floats,
    kind: str,
    sign: int,
) -> list[SecularResonance]:
    slowest = _least(speed, low, high)
    left, right = np.append(low, slowest), np.append(slowest, high)
    wanted = sign * frequencies
    before, after = (speed(ends)[:, None] > wanted for ends in (left, right))
    sides, modes = np.nonzero((before != after) & (wanted > 0))
    places = zeros_between(
        lambda a, target: np.log(speed(a) / target), left[sides], right[sides], wanted[modes]
    )
    return [
        SecularResonance(a=a, kind=kind, mode=mode, frequency=float(frequencies[mode]))
        for a, mode in zip(places.tolist(), modes.tolist(), strict=True)
    ]


def _least(speed: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Return where the speed is least in each range, by cutting off a part at either end."""
    for _ in range(_SEARCH_STEPS):
        left, right = (np.clip(low * (high / low) ** part, low, high) for part in (0.4, 0.6))
        rises = speed(left) < speed(right)
        low, high = np.where(rises, low, left), np.where(rises, right, high)
    return low
