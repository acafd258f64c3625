"""The error of a Lyapunov series, from the terms after its last and from their growth."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np

from pyceul._arguments import Floats
from pyceul.axisymmetric._recursion import Terms
from pyceul.stability._kinds import EPSILON

FURTHER_TERMS = 6
_WINDOW = 4
FEWEST_TERMS = 2 * _WINDOW + 1
_SAFETY, _ROUNDING_SAFETY = 2, 8


@dataclass(frozen=True)
class Tail:
    """Bounds on what each order adds to the error, and the factor by which later orders grow."""

    bounds: Floats
    last_orders: Floats
    growth: float

    @classmethod
    def of(cls, terms: Terms, nudged: Sequence[Terms], order: int, frequency: float) -> "Tail":
        """Take the terms, the same with other rounding errors, and the last order that is used."""
        sizes = _sizes(terms, frequency)
        rounding = np.max([_sizes(_difference(terms, other), frequency) for other in nudged], 0)
        bounds = _ROUNDING_SAFETY * (rounding + EPSILON * sizes)
        bounds[order + 1 :] += _SAFETY * sizes[order + 1 :]
        return cls(bounds, _SAFETY * sizes[-_WINDOW:], growth_of(terms, frequency))

    def error(self, amplitude: Floats) -> Floats:
        """Return the error at amplitudes in units of the radius; infinity beyond the reach."""
        size = np.abs(amplitude)
        ratio = self.growth * size
        with np.errstate(all="ignore"):
            # Later terms continue, at the rate of growth, whichever of the last is the largest.
            ahead = np.max(self.last_orders * self.growth ** np.arange(_WINDOW, 0, -1.0))
            known = np.polyval([ahead, *self.bounds[::-1]], size)
            total = known + ahead * size ** len(self.bounds) * ratio / (1 - ratio)
            # An error of the period shifts the phase, and with it the position.
            return np.where(ratio < 1, total * (1 + 2 * np.pi * size), np.inf)


def growth_of(terms: Terms, frequency: float) -> float:
    """Return the factor from one order to the next, rather too large than too small."""
    sizes = _sizes(terms, frequency)[2:]
    orders = np.arange(1, len(sizes) + 1)
    by_roots = np.max(sizes ** (1 / orders), initial=0)
    if len(sizes) < 2 * _WINDOW or not by_roots:
        return float(by_roots)
    # Windows, since single terms may vanish by symmetry or by chance.
    with np.errstate(divide="ignore"):
        levels = (np.log(sizes) - orders * np.log(by_roots))[-2 * _WINDOW :].reshape(2, -1).max(1)
    if not np.isfinite(levels).all():
        return float(by_roots if np.isfinite(levels[1]) else 0)
    return float(by_roots * np.exp((levels[1] - levels[0]) / _WINDOW) * (1 + 2 / len(sizes)))


def _sizes(terms: Terms, frequency: float) -> Floats:
    """Return the most that each order adds to the period, the advance or a position."""
    displacement = (np.abs(terms.x) + np.abs(terms.z)).sum(axis=1)
    swing = (np.abs(terms.turning[:, 1:]) / np.arange(1, len(terms.turning))).sum(axis=1)
    drift = np.abs(terms.period) + np.abs(terms.advance)
    longitude = (2 * np.pi * drift + swing) / frequency
    sizes: Floats = displacement + drift + longitude
    return sizes


def _difference(a: Terms, b: Terms) -> Terms:
    return Terms(*map(np.subtract, astuple(a), astuple(b)))
