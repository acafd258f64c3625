"""The integrands w dq / sqrt(F) and sqrt(F) dq, on panels that are cut until they are resolved."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pyceul._arguments import Floats
from pyceul._double_double import Pair
from pyceul._errors import ConvergenceError
from pyceul.separable._anchor import NEAREST, Anchor
from pyceul.separable._gauss import NODES, rule
from pyceul.separable._pairs import joined, scaled
from pyceul.separable._rounding import ROUNDING

_TOLERANCE = 4e-15
_MOST_PANELS, _MOST_ROUNDS = 40_000, 120
_OCTAVES_AT_A_POLE = 24


@dataclass(frozen=True, eq=False)
class Leg:
    """The distances ``length * u**power`` from an anchor, for u up to 1.

    The square removes the singularity of the integrands at a turning point.
    """

    anchor: Anchor
    length: Pair
    power: int

    def distance(self, u: Pair) -> Pair:
        """Return the distance from the anchor."""
        return self.length * (u * u if self.power == 2 else u)


class Panels(NamedTuple):
    """The panels of a leg, outwards from its anchor. On each, u = left + width * y.

    `rates` are the integrands by y, as (node, panel, integral), and `errors` are the integrals'.
    """

    leg: Leg
    left: Floats
    width: Floats
    rates: Pair
    errors: Floats

    @property
    def integrals(self) -> Pair:
        """The integrals over each panel."""
        return (self.rates * rule().weights[:, None, None]).total()


def panels_from(anchor: Anchor, length: Pair) -> Panels:
    """Cover a length from a turning point, or from a point that the motion passes."""
    leg = Leg(anchor, length, 2 if anchor.reflects else 1)
    octaves = (np.log2(length.high) - np.log2(anchor.scale)) / leg.power
    count = _OCTAVES_AT_A_POLE if anchor.singular else int(np.ceil(max(octaves, 0)))
    return resolved(leg, np.append(0, np.exp2(np.arange(-count, 1))))


def panels_towards(anchor: Anchor, length: Pair) -> Panels:
    """Cover a length from a limit or a singularity, from as close to it as F can be found."""
    nearest = max(NEAREST, 2.0**-96 * abs(anchor.place.high))
    edges = np.exp2(-np.arange(max(2, np.log2(length.high) - np.log2(nearest))))
    value, _, noise, *_ = anchor.sample(length * Pair(edges))
    usable = np.append((value.high > 1e3 * noise) & (value.high < 1e280), False)
    return resolved(Leg(anchor, length, 1), edges[: max(2, np.argmin(usable))][::-1])


def resolved(leg: Leg, edges: Floats) -> Panels:
    """Halve the panels between some edges until polynomials describe every integrand."""
    left, width = edges[:-1], np.diff(edges)
    kept: list[Panels] = []
    for _ in range(_MOST_ROUNDS):
        panels, done = _tried(leg, left, width)
        kept.append(_some(panels, done))
        if done.all():
            lefts = np.concatenate([part.left for part in kept])
            widths = np.concatenate([part.width for part in kept])
            rates = joined([part.rates for part in kept], axis=1)
            errors = np.concatenate([part.errors for part in kept])
            return _some(Panels(leg, lefts, widths, rates, errors), np.argsort(lefts))
        left, width = left[~done], width[~done] / 2
        left, width = np.append(left, left + width), np.tile(width, 2)
        if len(left) + sum(len(part.left) for part in kept) > _MOST_PANELS:
            break
    where = leg.anchor.position(leg.distance(Pair(left[0]))).high
    raise ConvergenceError(
        f"the integrals over {leg.anchor.profile.name} do not converge near {where:.6g}"
    )


def _some(panels: Panels, index: np.ndarray) -> Panels:
    leg, left, width, rates, errors = panels
    return Panels(leg, left[index], width[index], rates[:, index], errors[index])


def _tried(leg: Leg, left: Floats, width: Floats) -> tuple[Panels, np.ndarray]:
    """Return panels, and which of them need not or cannot be cut."""
    anchor, shape = leg.anchor, (NODES, len(left))
    u = Pair(left) + Pair(width) * rule().nodes[:, None]
    u = Pair(u.high.ravel(), u.low.ravel())
    x = leg.distance(u)
    value, _, noise, sharpness, weights = anchor.sample(x)
    stretch = leg.length * Pair(np.tile(width, NODES))
    if leg.power == 2:
        stretch = stretch * scaled(u, 2)
    speed = value.sqrt()
    rows = joined([weights * (stretch / speed), (stretch * speed)[None]])
    rates = Pair(*(part.T.reshape(*shape, -1) for part in (rows.high, rows.low)))

    jitter = noise / np.abs(value.high) + ROUNDING * sharpness * np.abs(anchor.position(x).high)
    blur = np.abs(rates.high) * jitter.reshape(*shape, 1)
    tail = np.abs(np.tensordot(rule().tail, rates.high, 1)).max(axis=0)
    allowed = _TOLERANCE * np.abs(rates.high).max(axis=0) + 4 * blur.max(axis=0) + 1e-290
    fits = (tail <= allowed).all(axis=1)
    calm = (sharpness * stretch.high).reshape(shape).max(axis=0) <= 8
    narrowest = width <= 2.0**-50 * left
    done = (fits & (calm | (anchor.singular & (left == 0)))) | (
        narrowest & np.isfinite(tail).all(axis=1)
    )
    errors = np.tensordot(rule().weights.high, blur, 1) + tail * ~fits[:, None]
    return Panels(leg, left, width, rates, errors), done
