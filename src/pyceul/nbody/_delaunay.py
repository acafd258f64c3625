"""Delaunay's elements of one orbit, for a unit mass."""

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


def eccentricity(circular: Any, momentum: Any) -> Any:
    """Return e from L and G, as numbers or as traced values."""
    return np.sqrt((circular - momentum) / circular * (1 + momentum / circular))


def eccentricity_of(circular: Floats, momentum: Floats) -> Floats:
    """Return e from an L and a G of either sign, which rounding may have made the larger."""
    e: Floats = eccentricity(circular, np.minimum(np.abs(momentum), circular))
    return e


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
    below, above = (np.sqrt(np.maximum(momentum + sign * vertical, 0)) for sign in (-1, 1))
    return kepler.Elements(
        a=circular / gm * circular,
        e=eccentricity_of(circular, momentum),
        inc=2 * np.arctan2(below, above),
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


def eccentric_phase(columns: Floats) -> Floats:
    phase: Floats = kepler.eccentric_anomaly(columns[3], eccentricity_of(columns[0], columns[1]))
    return phase


def mean_phase(carried: Sequence[Any]) -> Any:
    return carried[3] - eccentricity(carried[0], carried[1]) * np.sin(carried[3])


def in_plane(circular: Any, momentum: Any, anomaly: Any, argp: Any, gm: float) -> tuple[Any, Any]:
    """Return the traced position along the node and across it. A negative G turns clockwise."""
    a = circular / gm * circular
    along = a * (np.cos(anomaly) - eccentricity(circular, momentum))
    across = a * momentum / circular * np.sin(anomaly)
    cosine, sine = np.cos(argp), np.sin(argp)
    return along * cosine - across * sine, along * sine + across * cosine


def position(carried: Sequence[Any], gm: float) -> list[Any]:
    circular, momentum, vertical, anomaly, argp, node = carried
    x, y = in_plane(circular, momentum, anomaly, argp, gm)
    level = y * vertical / momentum
    height = y * np.sqrt((momentum - vertical) / momentum * (1 + vertical / momentum))
    return [
        x * np.cos(node) - level * np.sin(node),
        x * np.sin(node) + level * np.cos(node),
        height,
    ]
