"""Whether a period or a width of the averaged model is likely to be off by more than 1%.

The change from one order in the mass to the other is the error of the first, and predicts that of
the second. Neither knows of the chaotic layer about a separatrix. The constants are fitted to
direct integration.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pyceul.planets._resonance import _checks
from pyceul.planets._resonance._curves import Fate, integrate_loop, walk
from pyceul.planets._resonance._island import ResonantIsland
from pyceul.planets._resonance._motion import ResonantMotion
from pyceul.planets._resonance._plane import Model, Plane
from pyceul.planets._resonance._ridge import Point, Ridge, at_fixed_eccentricity

_TOLERANCE = 0.0095
_CHAOTIC_CYCLES, _FAST_CYCLES = 5.5, 3.5
_RESOLVED = 1e4  # times the rounding
_ROUGH_NODES = 3
_DIRECT = "island.integrate()"


class Change(NamedTuple):
    """The relative change of a period and a width between the orders. NaN if one order has none."""

    period: float
    width: float

    def left_by_second_order(self, cycles: float) -> float:
        """Return the likely error of the second order, if a libration takes so many cycles."""
        size = np.abs(self).max()
        return float(size * (size + (_FAST_CYCLES / cycles) ** 2))


def island_doubts(island: ResonantIsland) -> list[str]:
    """Return the warnings of an island."""
    model, ends = island._basin.plane.model, island.a_range if island.boundary else (island.a,) * 2
    rough = {
        f"encounters with the perturber end the {model} island": island.boundary == "encounter",
        f"the edge of the {model} island is chaotic": (layer := _layer(island)) > _TOLERANCE,
    }
    change = _island_change(island)
    margin = (0 if layer > _TOLERANCE else layer) + _fragility(island, change)
    return [
        *_checks.crossing(model, island.a, island.e),
        *(f"{why}, so its width is rough: check it with {_DIRECT}" for why in rough if rough[why]),
        *_errors(model, change, margin, island.period, ends, island.e, _DIRECT),
    ]


def table_doubts(model: Model, islands: list[ResonantIsland | None]) -> list[str]:
    """Return one warning for all the islands whose period or width may be off."""
    off = [own.e for own in islands if own and _is_off(model, own)]
    if not off:
        return []
    places = f"e = {off[0]:.4g}"
    if len(off) > 1:
        places = f"{len(off)} eccentricities from {min(off):.4g} to {max(off):.4g}"
    return [
        f"the {model} resonance's period or width may be off by more than 1% at {places}: "
        "island(e) gives the cause and the remedy"
    ]


def motion_doubts(motion: ResonantMotion, e: float) -> list[str]:
    """Return the warnings of a motion that starts at the anchor of its plane."""
    model, remedy = motion._plane.model, "mean_elements(..., t=)"
    if motion.kind != "libration":
        return _checks.overlap(model, motion.a_range, e)
    found = _errors(model, _motion_change(motion), 0, motion.period, motion.a_range, e, remedy)
    _, a, _, sigma = motion.path[[motion.path[:, 3].argmin(), motion.path[:, 3].argmax()]].T
    turns = motion._plane.at(np.sqrt(a / model.length) - motion._plane.anchor, sigma)
    if model.abruptness(turns).max() > 1:
        found.append(
            f"this {model} libration turns abruptly and may not last: check it with {remedy}"
        )
    return found


def _is_off(model: Model, island: ResonantIsland) -> bool:
    if island.boundary == "encounter" or _checks.too_fast(model, island.period):
        return True
    change = _island_change(island)
    return _exceeds(model, change, _layer(island) + _fragility(island, change), island.period)


def _exceeds(model: Model, change: Change, layer: float, period: float) -> bool:
    if model.mass_order == 2:
        return not change.left_by_second_order(model.cycles(period)) + layer < _TOLERANCE
    return not (abs(change.period) < _TOLERANCE and abs(change.width) + layer < _TOLERANCE)


def _errors(
    model: Model,
    change: Change,
    layer: float,
    period: float,
    a_range: tuple[float, float],
    e: float,
    direct: str,
) -> list[str]:
    """Return the warnings of a libration. A neighbour that does no harm is not named."""
    neighbour, overlaps = _checks.neighbour(model, a_range, e)
    found = _checks.overlapping(model, neighbour, e) if neighbour and overlaps else []
    found += _checks.too_fast(model, period)
    if not _exceeds(model, change, layer, period):
        return found
    is_mended = not _exceeds(replace(model, mass_order=2), change, layer, period) and not found
    shares = {name: abs(share) for name, share in change._asdict().items()}
    sizes = [f"{share:.1%} in {name}" for name, share in shares.items() if share > _TOLERANCE / 19]
    error = "may be off by more than 1%"
    if is_mended:
        error = f"is off by about {' and '.join(sizes)}"
    place = f"is near {neighbour} at e = {e:.4g}, and" if neighbour else f"at e = {e:.4g}"
    order = ("first", "second")[model.mass_order - 1]
    remedy = "use mass_order=2" if is_mended else f"check it with {direct}"
    return [*found, f"the {model} resonance {place} {error} to {order} order in the mass: {remedy}"]


def _layer(island: ResonantIsland) -> float:
    """Return the share of the width that the chaotic layer may take or add.

    It is thin if a departure from the saddle grows slowly beside the terms that were averaged out.
    """
    if not (island.saddle and island.saddle.growth_rate):
        return 0.0
    cycles = island._basin.plane.model.cycles(2 * math.pi / island.saddle.growth_rate)
    return float(_TOLERANCE * (_CHAOTIC_CYCLES / cycles) ** 4)


def _fragility(island: ResonantIsland, change: Change) -> float:
    """Return the further error of a width whose separatrix has only just formed, round e = 0."""
    plane = island._basin.plane
    is_new = plane.model.order == 1 and plane.origin in island._shifts
    return 4 * abs(change.width) if is_new else 0.0


def _other_order(model: Model) -> Model:
    return replace(model, mass_order=3 - model.mass_order)


def _island_change(island: ResonantIsland) -> Change:
    """Carry the centre, the saddle and the ends to the other order, by Newton's method."""
    plane, centre = island._basin.plane, island._basin.centre
    model = _other_order(plane.model)
    ridge = Ridge(at_fixed_eccentricity(model, island.e), model.clearance / 2)
    with np.errstate(all="ignore"):
        [own] = ridge.points(centre.sigma, plane.anchor)
        if abs(centre.at.hss) < _RESOLVED * own.at.noise:
            return _weak_change(plane.model, island.e)
        for _ in range(0 if centre.sigma in (0, np.pi) else 2):
            [own] = ridge.points(own.sigma + own.at.to_rest()[1], own.x)
        period = float(np.sqrt(centre.at.determinant / own.at.determinant)) - 1
        if not island.saddle:
            return Change(period, 0.0)
        other = replace(Plane.of(model, own.x, island.e), zero=plane.zero)
        width = _carried_width(island, other, island._limits[-1].point, own.sigma)
    return Change(period, width / island.half_width - 1)


def _carried_width(island: ResonantIsland, other: Plane, saddle: Point, sigma: float) -> float:
    if math.isnan(saddle.sigma):
        place = np.array([other.origin, np.pi / 2])
    else:
        place = np.array([saddle.x, saddle.sigma])
        for _ in range(2):
            place += other.at(*place).to_rest()
    level, ends = other.at(*place).h, np.array(island._shifts)
    # One end may be the circular orbit or the saddle, neither of which has a slope to go by.
    is_origin, is_saddle = ends == island._basin.plane.origin, ends == saddle.x
    ends = np.select([is_origin, is_saddle], [other.origin, place[0]], ends)
    is_free = ~(is_origin | is_saddle)
    for _ in range(2):
        here = other.at(ends[is_free], sigma)
        ends[is_free] += (level - here.h) / here.hx
    return other.half_width(*ends)


def _weak_change(model: Model, e: float) -> Change:
    """Return the change of a pendulum whose second order is lost in rounding.

    Both orders go as the same power of e, so their ratio is found at a larger one.
    """
    for larger in np.geomspace(e, max(e, 0.9), 24):
        own, other = (
            Plane.of(each, model.nominal, larger).at(0.0, np.pi / 2, held=True)
            for each in (model, _other_order(model))
        )
        if abs(own.hs) > _RESOLVED * max(own.noise, other.noise):
            break
    ratio = float(np.sqrt(other.hs / own.hs))
    return Change(1 / ratio - 1, ratio - 1)


def _motion_change(motion: ResonantMotion) -> Change:
    """Follow the start in the other order, unless that differs too little along the path."""
    plane, model = motion._plane, motion._plane.model
    other = replace(plane, model=_other_order(model))
    _, a, e, sigma = motion.path[:: max(len(motion.path) // 8, 1)].T
    x = np.sqrt(a / model.length) - plane.anchor
    with np.errstate(all="ignore"):
        here, there = plane.at(x, sigma), other.at(x, sigma)
        strength = np.abs(here.hss).max()
        if strength < _RESOLVED * there.noise.max():
            return _weak_change(model, e[0])
        frequency = np.sqrt(np.abs(here.hxx).max() * strength)
        shares = (
            (there.hx - here.hx) / frequency,
            (there.hss - here.hss) / strength,
            there.hxx / here.hxx - 1,
        )
        # Near a separatrix the period is the logarithm of the distance from it.
        gain = np.exp(frequency * model.q * motion.period / model.time / 2) / 20
        if np.abs(shares).max() * gain < _TOLERANCE / 2:
            return Change(0.0, 0.0)
    [fate], corners = walk(other, np.zeros(1), sigma[:1], 0.6 * model.clearance)
    if fate == Fate.HARMONIC:
        return Change(float(np.sqrt(here.determinant[0] / there.determinant[0])) - 1, 0.0)
    if fate != Fate.LIBRATION:
        return Change(math.nan, math.nan)
    loop, own = integrate_loop(other, corners, _ROUGH_NODES), np.ptp(motion.a_range) / 2
    # The range of a small libration is held to 1% of about half the island's, and not of itself.
    scale = max(own, frequency * model.length * plane.anchor**5 / 2)
    period = loop.period * model.time / model.q
    return Change(period / motion.period - 1, (other.half_width(*loop.x_range) - own) / scale)
