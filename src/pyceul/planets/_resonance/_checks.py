"""Checks of a small body's orbit, and warnings where the averaged model is out of its depth."""

import math
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_array, require
from pyceul._errors import PyceulWarning
from pyceul.kepler import Elements
from pyceul.planets._resonance._pendulum import half_width_of
from pyceul.planets._resonance._plane import Model, Plane

_LARGE_INCLINATION = 0.2
_FEWEST_CYCLES = 8
_NEAR_IN_WIDTHS = 4


def eccentricities(e: ArrayLike) -> Floats:
    values = real_array("e", e)
    require("e", values, (values >= 0) & (values < 1), "from 0 to below 1")
    return values


def semi_major_axes(a: ArrayLike, length: float) -> Floats:
    """Return a in units of the perturber's."""
    values = real_array("a", a)
    holds = (values >= 1e-6 * length) & (values <= 1e6 * length)
    require("a", values, holds, "from 1e-6 to 1e6 times the perturber's")
    return values / length


def planar_elements(elements: Elements, length: float) -> None:
    """Refuse what is not a direct ellipse, and warn of a large inclination."""
    if not isinstance(elements, Elements):
        raise TypeError(f"elements must be a pyceul.kepler.Elements, got {elements!r:.80}")
    eccentricities(elements.e)
    semi_major_axes(elements.a, length)
    require("inc", elements.inc, elements.inc < np.pi / 2, "below pi / 2: the orbit must be direct")
    if (largest := np.max(elements.inc, initial=0)) > _LARGE_INCLINATION:
        message = (
            f"the body is inclined by {np.degrees(largest):.3g} deg to the perturber's orbit, "
            "which this planar theory leaves out"
        )
        warnings.warn(message, PyceulWarning, stacklevel=3)


def crossing(model: Model, a: Any, e: Any) -> list[str]:
    """Return a warning if any of these orbits crosses the perturber's. In 1:1 they all do."""
    a, e = np.broadcast_arrays(a / model.length, e)
    crosses = (np.abs(a - 1) <= a * e) & (model.order > 0)
    return [
        f"in the {model} resonance the body's orbit crosses the perturber's at e = {least:.4g}: "
        "only the libration keeps the two apart"
        for least in np.sort(e[crosses])[:1]
    ]


def too_fast(model: Model, period: float) -> list[str]:
    """Return a warning if sigma is not slow beside the terms that were averaged out."""
    if not (cycles := model.cycles(period)) < _FEWEST_CYCLES:
        return []
    return [
        f"a cycle of the {model} angle lasts only {cycles:.2g} common periods of the body and the "
        "perturber, so the average is rough"
    ]


def overlap(model: Model, a_range: tuple[float, float], e: float) -> list[str]:
    """Return a warning if a range of a is in another resonance, or for the first order near one."""
    other, overlaps = neighbour(model, a_range, e)
    if other is None or (model.mass_order == 2 and not overlaps):
        return []
    near = f"the {model} resonance is near {other} at e = {e:.4g}, so the average is rough"
    return overlapping(model, other, e) if overlaps else [near]


def overlapping(model: Model, other: Model, e: float) -> list[str]:
    return [f"the {model} resonance overlaps {other} at e = {e:.4g}: expect chaos there"]


def neighbour(model: Model, a_range: tuple[float, float], e: float) -> tuple[Model | None, bool]:
    """Return a resonance, taken as a pendulum, that is near a range of a, and if they overlap."""
    low, high = np.array(a_range) / model.length
    gaps = {}
    for p, q in _neighbours(model.p, model.q):
        other = replace(model, p=p, q=q, mass_order=1)
        here = Plane.of(other, other.nominal, max(e, 0.01)).at(0.0, np.linspace(0, np.pi, 9))
        levels, a = here.h[here.distance >= model.clearance], other.nominal**2
        if len(levels) and (width := half_width_of(other, np.ptp(levels) / 2)):
            gaps[other] = max(a - high, low - a) / width
    for other in sorted(gaps, key=gaps.__getitem__):
        if gaps[other] < (_NEAR_IN_WIDTHS if other.order < model.order else 1):
            return other, bool(gaps[other] < 1)
    return None, False


def _neighbours(p: int, q: int) -> list[tuple[int, int]]:
    """Return the nearest ratios of the first order, and the nearest simpler one on each side."""
    if p == q:
        return []
    sense, count = (1 if p > q else -1), min(p, q) / abs(p - q)
    counts = {math.ceil(count) - 1, math.floor(count) + 1}
    ratios = {(own + 1, own)[::sense] for own in counts}
    below = pow(p, -1, q) if q > 1 else 1
    above = (p * below - 1) // q
    ratios |= {(above, below), (p - above, q - below)}
    return [(own[0], own[1]) for own in sorted(ratios) if 0 < min(own) < max(own)]


def warn(*messages: str, depth: int = 1) -> None:
    """Warn at the user's line, which is `depth` calls above the caller."""
    for message in messages:
        warnings.warn(message, PyceulWarning, stacklevel=2 + depth)
