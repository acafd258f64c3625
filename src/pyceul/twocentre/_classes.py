"""The kinds of motion, and Charlier's classes of the planar problem."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pyceul._arguments import Floats, real_number, require
from pyceul.kepler._arrays import frozen
from pyceul.stability._result import plain
from pyceul.twocentre._closed_form import distances
from pyceul.twocentre._coordinates import Place
from pyceul.twocentre._curves import (
    LINES,
    ROUNDING,
    allowed_range,
    has_classes,
    landmarks,
    planar_ranges,
    whole_curves,
)

if TYPE_CHECKING:
    from pyceul.twocentre._centres import TwoCentres

NO_MOTION = "no motion"
TOLERANCE = 1e-12


@dataclass(frozen=True, eq=False, kw_only=True)
class Classification:
    """What planar motion a pair of constants allows, from `TwoCentres.classify`.

    For arrays of constants the attributes are arrays.

    Attributes
    ----------
    kind, charlier_class, nearest_curve, curve_distance
        As for `Orbit`. The kind may also be ``"no motion"``, and the class is then None. Where a
        dividing curve holds both a special orbit and the orbits that approach it, it is the latter
        that are named.
    lam_ranges, mu_ranges : ndarray, shape (..., 2, 2)
        The least and the greatest value in each of up to two intervals, which rise. An interval
        that does not exist is NaN.
    """

    kind: Any
    charlier_class: Any
    nearest_curve: Any
    curve_distance: Any
    lam_ranges: Floats
    mu_ranges: Floats


class Names(NamedTuple):
    """Arrays of what both a `Classification` and an `Orbit` say."""

    kind: Any
    charlier_class: Any
    nearest_curve: Any
    curve_distance: Any

    def without_class(self, where: Any, kind: Any) -> Names:
        return self._replace(
            kind=np.where(where, kind, self.kind),
            charlier_class=np.where(where, np.array(None), self.charlier_class),
        )


@dataclass(frozen=True)
class _Standing:
    """Where constants lie among the curves. `sides` are -1, 1, or 0 within the tolerance."""

    energy: Floats
    energy_slack: Floats
    sides: dict[str, Floats]
    nearest_curve: Any
    curve_distance: Floats

    @classmethod
    def of(
        cls,
        centres: TwoCentres,
        energy: Floats,
        gaps: dict[str, Floats],
        energy_scale: Floats,
        slack: Any,
        tolerance: float,
    ) -> _Standing:
        """`gaps` are alpha less its value on each curve, and `slack` is their rounding."""
        scale = (_depth(centres) + np.maximum(energy, 0)) * centres.c * centres.c
        curves, sides, lengths = whole_curves(centres, energy), {}, {}
        for name, gap in gaps.items():
            size = scale if name in LINES else np.maximum(scale, np.abs(curves[name]))
            sides[name] = np.where(np.abs(gap) <= tolerance * size + slack, 0, np.sign(gap))
            with np.errstate(invalid="ignore"):
                lengths[name] = np.nan_to_num(np.abs(gap) / size, nan=np.inf, posinf=np.inf)
        lengths["zero energy"] = np.abs(energy) / energy_scale
        table = np.array(list(lengths.values()))
        nearest = np.array(list(lengths))[table.argmin(axis=0)]
        return cls(energy, tolerance * energy_scale, sides, nearest, table.min(axis=0))

    def above(self, energy: float) -> Floats:
        """Return -1, 1, or 0 where the energy is that one."""
        gap = self.energy - energy
        slack = self.energy_slack + ROUNDING * abs(energy)
        return np.where(np.abs(gap) <= slack, 0, np.sign(gap))


def _depth(centres: TwoCentres) -> float:
    return (abs(centres.gm1) + abs(centres.gm2)) / centres.c


def checked_tolerance(tolerance: float) -> float:
    """Return the distance within which constants count as lying on a curve."""
    value = real_number("tolerance", tolerance)
    require("tolerance", value, 0 <= value <= 1e-3, "from 0 to 1e-3")
    return value


def classify_constants(
    centres: TwoCentres, energy: Floats, alpha: Floats, tolerance: float
) -> Classification:
    """Implement `TwoCentres.classify`."""
    c, depth = centres.c, _depth(centres)
    gaps = {name: alpha - value for name, value in whole_curves(centres, energy).items()}
    # An orbit that keeps far out feels less of the potential.
    energy_scale = depth / np.maximum(1, -alpha / (depth * c * c))
    slack = ROUNDING * (np.abs(energy) * c * c + np.abs(alpha))
    standing = _Standing.of(centres, energy, gaps, energy_scale, slack, tolerance)

    rounded = np.where(standing.above(0) == 0, 0, energy)
    least, greatest = allowed_range(centres, rounded)
    margin = tolerance * np.maximum((depth + np.maximum(energy, 0)) * c * c, np.abs(alpha)) + slack
    impossible = (alpha < least - margin) | (alpha > greatest + margin)
    lam, mu = planar_ranges(centres, rounded, alpha)
    names = _name(centres, standing, lam[..., 0, :], mu[..., 0, :], {})
    names = names.without_class(impossible, NO_MOTION)
    lam[impossible], mu[impossible] = np.nan, np.nan
    return Classification(
        **{name: plain(values) for name, values in names._asdict().items()},
        lam_ranges=frozen(lam),
        mu_ranges=frozen(mu),
    )


def classify_states(
    centres: TwoCentres, states: Floats, facts: dict[str, Floats], tolerance: float
) -> Names:
    """Name the orbits of states, whose facts hold the gaps from the lines without cancellation."""
    c, energy, alpha = centres.c, facts["energy"], facts["separation_constant"]
    gaps = {name: alpha - value for name, value in whole_curves(centres, energy).items()}
    gaps |= zip(LINES, (facts[f"{end}_gap"] for end in ("segment", "left", "right")), strict=True)
    r1, r2 = distances(c, states)
    speed = np.hypot.reduce(states[..., 3:], axis=-1)
    with np.errstate(divide="ignore", invalid="ignore"):
        local = speed**2 / 2 + abs(centres.gm1) / r1 + abs(centres.gm2) / r2
    standing = _Standing.of(centres, energy, gaps, np.fmin(local, _depth(centres)), 0, tolerance)

    at, excess = Place.of(c, states), centres.gm1 - centres.gm2
    on_ray = at.sin**2 <= 2 * tolerance
    # Half the slope of M, which is zero on the hyperbola and says on which side of it the body is.
    slope = energy * c * at.cos + excess / 2
    places = {
        "segment": at.sinh**2 <= 2 * tolerance,
        "ray 1": on_ray & (at.cos < 0),
        "ray 2": on_ray & (at.cos > 0),
        "hyperbola": np.abs(slope) <= np.sqrt(tolerance) * np.abs(energy) * c,
        "lighter side": slope * (1 if excess >= 0 else -1) < 0,
        "balanced": (speed**2 <= tolerance**2 * local) & _is_balanced(centres, states, tolerance),
    }
    lam, mu = (np.stack([facts[f"{s}_min"], facts[f"{s}_max"]], axis=-1) for s in ("lam", "mu"))
    names = _name(centres, standing, lam, mu, places)

    spatial = np.abs(facts["angular_momentum"]) > max(tolerance, ROUNDING) * (
        np.minimum(r1, r2) * speed
    )
    names = names.without_class(
        spatial, np.where(np.isfinite(lam[..., 1]), "spatial-bound", "unbounded")
    )
    return names._replace(
        nearest_curve=np.where(spatial, np.array(None), names.nearest_curve),
        curve_distance=np.where(spatial, np.nan, names.curve_distance),
    )


def _is_balanced(centres: TwoCentres, states: Floats, tolerance: float) -> Any:
    """Return where the pulls of the centres cancel."""
    x, rho = states[..., 0], np.hypot(states[..., 1], states[..., 2])
    offsets = [(x + end + 1j * rho) / centres.c for end in (centres.c, -centres.c)]
    with np.errstate(all="ignore"):
        first, second = (offset / np.abs(offset) ** 3 for offset in offsets)
        return np.abs(1 + centres.gm2 * second / (centres.gm1 * first)) <= tolerance


def _name(
    centres: TwoCentres, standing: _Standing, lam: Floats, mu: Floats, places: dict[str, Any]
) -> Names:
    """`places` says where the body is, and is empty if only the constants are known."""
    lying = {name: (side == 0) & places.get(name, False) for name, side in standing.sides.items()}
    if has_classes(centres):
        rows = _charlier_rows(centres, standing, lying, places.get("lighter side", False))
    else:
        rows = _rows_by_range(centres.c, lam, mu, lying)
    holds, classes, kinds = zip(*rows, strict=True)
    row = np.argmax(np.broadcast_arrays(*holds), axis=0)
    return Names(
        np.where(places.get("balanced", False), "equilibrium", np.array(kinds)[row]),
        np.array(classes, dtype=object)[row],
        standing.nearest_curve,
        standing.curve_distance,
    )


_Row = tuple[Any, str | None, str]


def _rows_by_range(c: float, lam: Floats, mu: Floats, lying: dict[str, Any]) -> list[_Row]:
    return [
        (lying["segment"] | lying["ray 1"] | lying["ray 2"], None, "collinear"),
        (np.isinf(lam[..., 1]), None, "unbounded"),
        (lam[..., 0] > c, None, "planetary"),
        ((mu[..., 0] == -c) & (mu[..., 1] == c), None, "lemniscate"),
        (True, None, "satellite"),
    ]


def _charlier_rows(
    centres: TwoCentres, standing: _Standing, lying: dict[str, Any], lighter_side: Any
) -> list[_Row]:
    """Return the decision table, in which the first row that holds is the answer."""
    heavy, light = ("ray 1", "ray 2") if centres.gm1 >= centres.gm2 else ("ray 2", "ray 1")
    segment, ellipse, hyperbola, heavier, lighter = (
        standing.sides[name] for name in ("segment", "ellipse", "hyperbola", heavy, light)
    )
    marks = landmarks(centres)
    sign, saddle, fast = (standing.above(h) for h in (0, marks["saddle"], marks["fast"]))
    # Ellipses begin at the first of these energies. Hyperbolas end at the second, and resume.
    ellipses, swings = standing.above(marks["ellipse"]), standing.above(marks["hyperbola"])
    escapes = standing.above(-marks["hyperbola"])

    on_segment = lying["segment"] | ((segment == 0) & (ellipses <= 0))
    behind_lighter = lying[light] | ((lighter == 0) & (swings < 0) & lighter_side)
    only_ray = (escapes < 0) | ((escapes == 0) & (marks["hyperbola"] < 0))
    behind_heavier = (lying[heavy] | ((heavier == 0) & only_ray)) & ~behind_lighter
    return [
        (on_segment & (saddle < 0), "Ia-delta", "collinear"),
        (on_segment & (saddle == 0), "VKa", "collinear"),
        (on_segment & (ellipses == 0), "IVD", "collinear"),
        (on_segment & (fast < 0), "Ia-alpha", "collinear"),
        (on_segment, "Ia-beta", "collinear"),
        (behind_heavier & (sign >= 0) & (escapes < 0), "VM", "collinear"),
        (behind_heavier & (escapes == 0), "VQ", "collinear"),
        (behind_heavier, "VO", "collinear"),
        (behind_lighter & (swings == 0), "VP", "collinear"),
        (behind_lighter & (swings > 0) & (sign < 0), "VN", "collinear"),
        (behind_lighter, "VL", "collinear"),
        ((ellipse == 0) & (sign < 0), "VIa", "ellipse"),
        ((segment == 0) & (sign < 0), "IVB-alpha", "asymptotic"),
        (segment == 0, "IVC", "asymptotic"),
        ((lighter == 0) & (sign >= 0), "VL", "unbounded"),
        ((lighter == 0) & (swings < 0), "VL", "satellite"),
        ((lighter == 0) & (swings == 0), "VP", "asymptotic"),
        (lighter == 0, "VN", "asymptotic"),
        (heavier == 0, "VO", "unbounded"),
        ((hyperbola == 0) & (sign > 0), "VIb-beta", "unbounded"),
        (lying["hyperbola"] & (swings < 0), "VIb-alpha", "hyperbola"),
        ((hyperbola == 0) & (swings < 0), "VKb", "asymptotic"),
        ((sign == 0) & (segment < 0), "IIIb-alpha", "unbounded"),
        ((sign == 0) & (lighter < 0), "IIIa-alpha", "unbounded"),
        (sign == 0, "IIIa-beta", "unbounded"),
        ((sign > 0) & (segment < 0), "IIb-alpha", "unbounded"),
        ((sign > 0) & (lighter < 0), "IIa-beta", "unbounded"),
        ((sign > 0) & (heavier < 0), "IIa-gamma", "unbounded"),
        (sign > 0, "IIa-delta", "unbounded"),
        ((segment < 0) & (hyperbola < 0), "Ic-alpha", "planetary"),
        (segment < 0, "Ic-beta", "planetary"),
        (lighter > 0, "Ib-gamma", "satellite"),
        (hyperbola < 0, "Ib-alpha", "lemniscate"),
        (swings > 0, "Ib-beta", "lemniscate"),
        (True, "Ib-delta", "satellite"),
    ]
