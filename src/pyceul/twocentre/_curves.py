"""The curves that divide the plane of the energy h and the separation constant alpha.

In the plane, lam moves where L = h lam^2 + (gm1 + gm2) lam + alpha is positive, and mu where
M = h mu^2 + (gm1 - gm2) mu + alpha is negative. On each curve, one of them has a double root or a
root on the axis.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from pyceul._arguments import Floats

if TYPE_CHECKING:
    from pyceul.twocentre._centres import TwoCentres

LINES = ("segment", "ray 1", "ray 2")
ROUNDING = 4 * float(np.finfo(np.float64).eps)


def whole_curves(centres: TwoCentres, energy: Any) -> dict[str, Floats]:
    """Return alpha on each curve, which is NaN where its double root is out of reach."""
    c, total, excess = centres.c, centres.gm1 + centres.gm2, centres.gm1 - centres.gm2
    energy = np.asarray(energy, dtype=np.float64)
    with np.errstate(all="ignore"):
        lam, mu = -total / (2 * energy), -excess / (2 * energy)
        # With attracting centres, the suffix of a class also changes where mu is beyond the axis.
        divides = (np.abs(mu) <= c) | ((energy < 0) & has_classes(centres))
        return {
            "segment": -(total + energy * c) * c,
            "ray 1": (excess - energy * c) * c,
            "ray 2": -(excess + energy * c) * c,
            "ellipse": np.where((lam >= c) & (energy != 0), -total * lam / 2, np.nan),
            "hyperbola": np.where(divides, -excess * mu / 2, np.nan),
        }


def has_classes(centres: TwoCentres) -> bool:
    """Whether Charlier's classes apply, which assume that no centre repels."""
    return min(centres.gm1, centres.gm2) >= 0


def allowed_range(centres: TwoCentres, energy: Any) -> tuple[Floats, Floats]:
    """Return the least and the greatest alpha that allow planar motion."""
    curves = whole_curves(centres, energy)
    escapes = (energy > 0) | ((energy == 0) & (centres.gm1 + centres.gm2 > 0))
    least = np.where(escapes, -np.inf, np.fmin(curves["segment"], curves["ellipse"]))
    between = np.where(energy > 0, curves["hyperbola"], np.nan)
    return least, np.fmax(np.maximum(curves["ray 1"], curves["ray 2"]), between)


def dividing_curves(centres: TwoCentres, energy: Floats) -> dict[str, Floats]:
    """Return alpha on the stretches of the curves that hold motion, and NaN elsewhere."""
    least, greatest = allowed_range(centres, energy)
    return {
        name: np.where((least <= alpha) & (alpha <= greatest), alpha, np.nan)
        for name, alpha in whole_curves(centres, energy).items()
    }


def landmarks(centres: TwoCentres) -> dict[str, float]:
    """Return the energies at which the curves of attracting centres meet."""
    first, second, width = centres.gm1**0.5, centres.gm2**0.5, 2 * centres.c
    return {
        "saddle": -((first + second) ** 2) / width,
        "ellipse": -(centres.gm1 + centres.gm2) / width,
        "hyperbola": -abs(centres.gm1 - centres.gm2) / width,
        "fast": -((first - second) ** 2) / width,
    }


def planar_ranges(centres: TwoCentres, energy: Floats, alpha: Floats) -> tuple[Floats, Floats]:
    """Return the intervals of lam and of mu, as (..., 2, 2), taking it that there is motion."""
    c, total, excess = centres.c, centres.gm1 + centres.gm2, centres.gm1 - centres.gm2
    bend, level = energy * c, alpha / c
    lam = _where_positive(bend, total, level, 1, np.inf)
    return c * lam, c * _where_positive(-bend, -excess, -level, -1, 1)


def _where_positive(a: Floats, b: float, c: Floats, low: float, high: float) -> Floats:
    """Return up to two intervals in which a s^2 + b s + c > 0; or else its highest point."""
    size = np.maximum(np.maximum(np.abs(a), np.abs(c)), max(abs(b), 1e-300))
    a, slope, c = a / size, b / size, c / size
    with np.errstate(all="ignore"):
        # A zero of either sign must give the same infinite root.
        a = np.where(a == 0, 1e-320, a)
        square = slope**2 - 4 * a * c
        half = -(slope + np.copysign(np.sqrt(np.maximum(square, 0)), slope)) / 2
        vertex = -slope / (2 * a)
        roots = np.where(square > 0, np.sort([half / a, c / half], axis=0), vertex)
    first, second = np.clip(roots, low, high)
    lows, highs, nothing = np.full_like(a, low), np.full_like(a, high), np.full_like(a, np.nan)
    joined = (a > 0) & (first == second)
    one = np.where(a > 0, [lows, np.where(joined, highs, first)], [first, second])
    two = np.where((a > 0) & ~joined, [second, highs], [nothing, nothing])
    has_one, has_two = one[0] < one[1], two[0] < two[1]
    peak = np.where(a > 0, np.where((vertex > 0) | (high == np.inf), low, high), first)
    one = np.where(has_one, one, np.where(has_two, two, peak))
    two = np.where(has_one & has_two, two, np.nan)
    return np.moveaxis(np.array([one, two]), (0, 1), (-2, -1))
