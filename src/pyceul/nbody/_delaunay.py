"""Delaunay's elements of one orbit, for a unit mass.

The integrator carries (L, phi, inc, E, g, h), where e = sin(phi) and E is the eccentric anomaly.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pyceul import kepler
from pyceul._arguments import Floats, require
from pyceul.nbody._elements import circular_momenta

VARIABLES = ("L", "G", "H", "l", "g", "h")
MASS_POWERS = (1, 1, 1, 0, 0, 0)
WEAKNESS = "Delaunay's elements are singular at e = 0 and at inclinations of 0 and pi"
# A momentum may pass its bound by this much, as rounding can make it.
SLACK = 16 * float(np.finfo(np.float64).eps)


def eccentricity_of(circular: Floats, momentum: Floats) -> Floats:
    """Return e from an L and a G of either sign, which rounding may have made the larger."""
    size = np.minimum(np.abs(momentum), circular)
    e: Floats = np.sqrt((circular - size) / circular * (1 + size / circular))
    return e


def angle_and_anomaly(circular: Floats, momentum: Floats, mean: Floats) -> tuple[Floats, Floats]:
    """Return phi, for which G = L cos(phi), and the eccentric anomaly."""
    e = eccentricity_of(circular, momentum)
    return np.arctan2(e, momentum / circular), kepler.eccentric_anomaly(mean, e)


def require_ellipse(circular: Floats, momentum: Floats) -> None:
    """Refuse an L and a G that no ellipse has."""
    require("L", circular, circular > 0, "positive")
    within = (momentum > 0) & (momentum <= circular * (1 + SLACK))
    require("the angular momentum G of an orbit", momentum, within, "above 0 and at most its L")


def encode(elements: kepler.Elements) -> list[Floats]:
    circular, momentum, _ = circular_momenta(elements)
    angles = elements.mean_anomaly, elements.argp, elements.node
    return [circular, momentum, momentum * np.cos(elements.inc), *angles]


def decode(columns: Floats, gm: Floats) -> kepler.Elements:
    circular, momentum, vertical, mean, argp, node = columns
    return kepler.Elements(
        a=circular / gm * circular,
        e=eccentricity_of(circular, momentum),
        inc=_inclination(momentum, vertical),
        node=node,
        argp=argp,
        mean_anomaly=mean,
        gm=gm,
    )


def require_valid(columns: Floats) -> None:
    circular, momentum, vertical = columns[:3]
    require_ellipse(circular, momentum)
    require("H", vertical, np.abs(vertical) <= momentum * (1 + SLACK), "from -G to G")


def require_regular(columns: Floats) -> None:
    circular, momentum, vertical = columns[:3]
    if ((momentum >= circular) | (np.abs(vertical) >= momentum)).any():
        raise ValueError(f"the equations have no rates here: {WEAKNESS}. Use Poincaré's")


def stand_ins(columns: Floats) -> dict[int, Floats]:
    phi, anomaly = angle_and_anomaly(columns[0], columns[1], columns[3])
    return {1: phi, 2: _inclination(columns[1], columns[2]), 3: anomaly}


def meanings(carried: Sequence[Any]) -> dict[int, Any]:
    circular, phi, inc, anomaly = carried[:4]
    momentum = circular * np.cos(phi)
    return {1: momentum, 2: momentum * np.cos(inc), 3: anomaly - np.sin(phi) * np.sin(anomaly)}


def in_plane(circular: Any, phi: Any, anomaly: Any, argp: Any, gm: float) -> tuple[Any, Any]:
    """Return the traced position along the node and across it. An obtuse phi turns clockwise."""
    a = circular / gm * circular
    along, across = a * (np.cos(anomaly) - np.sin(phi)), a * np.cos(phi) * np.sin(anomaly)
    cosine, sine = np.cos(argp), np.sin(argp)
    return along * cosine - across * sine, along * sine + across * cosine


def position(carried: Sequence[Any], gm: float) -> list[Any]:
    circular, phi, inc, anomaly, argp, node = carried
    x, y = in_plane(circular, phi, anomaly, argp, gm)
    level, cosine, sine = y * np.cos(inc), np.cos(node), np.sin(node)
    return [x * cosine - level * sine, x * sine + level * cosine, y * np.sin(inc)]


def _inclination(momentum: Floats, vertical: Floats) -> Floats:
    below, above = (np.sqrt(np.maximum(momentum + sign * vertical, 0)) for sign in (-1, 1))
    inc: Floats = 2 * np.arctan2(below, above)
    return inc
