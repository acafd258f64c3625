"""Poincaré's rectangular elements of one orbit, for a unit mass.

The integrator carries the eccentric longitude in place of the mean one.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pyceul import kepler
from pyceul._arguments import Floats, require
from pyceul.nbody._delaunay import SLACK
from pyceul.nbody._elements import circular_momenta

VARIABLES = ("Lambda", "xi", "p", "lambda", "eta", "q")
MASS_POWERS = (1, 0.5, 0.5, 0, 0.5, 0.5)
WEAKNESS = "Poincaré's elements are singular at e = 1 and at an inclination of pi"


def encode(elements: kepler.Elements) -> list[Floats]:
    circular, momentum, shortfall = circular_momenta(elements)
    varpi = elements.node + elements.argp
    eccentric = np.sqrt(2 * shortfall) * np.exp(-1j * varpi)
    oblique = 2 * np.sqrt(momentum) * np.sin(elements.inc / 2) * np.exp(-1j * elements.node)
    longitude = elements.mean_anomaly + np.angle(np.exp(1j * varpi))
    columns = circular, eccentric.real, oblique.real, longitude, eccentric.imag, oblique.imag
    return [column + 0.0 for column in columns]


def decode(columns: Floats, gm: Floats) -> kepler.Elements:
    circular, _, p, longitude, _, q = columns
    k, h = _eccentricity_vector(columns)
    e, node = np.hypot(k, h), np.arctan2(0.0 - q, p + 0.0)
    varpi = np.where(e > 0, np.arctan2(h, k), node)
    room = _room(columns)
    return kepler.Elements(
        a=circular / gm * circular,
        e=e,
        inc=2 * np.arctan2(np.hypot(p, q), np.sqrt(np.where(room > 4 * SLACK * circular, room, 0))),
        node=node % (2 * np.pi),
        argp=(varpi - node) % (2 * np.pi),
        mean_anomaly=longitude - varpi,
        gm=gm,
    )


def require_valid(columns: Floats) -> None:
    circular, momentum = columns[0], _momentum(columns)
    require("Lambda", circular, circular > 0, "positive")
    if not (momentum > 0).all():
        raise ValueError("xi² + eta² must be below 2 Lambda, where the eccentricity reaches 1")
    if not (_room(columns) >= -4 * SLACK * circular).all():
        raise ValueError("p² + q² must be at most 4 G, where the inclination reaches pi")


def require_regular(columns: Floats) -> None:
    if (_room(columns) <= 4 * SLACK * columns[0]).any():
        raise ValueError(f"the equations have no rates here: {WEAKNESS}. Turn the axes over")


def stand_ins(columns: Floats) -> dict[int, Floats]:
    k, h = _eccentricity_vector(columns)
    varpi = np.arctan2(h, k)
    return {3: varpi + kepler.eccentric_anomaly(columns[3] - varpi, np.hypot(k, h))}


def meanings(carried: Sequence[Any]) -> dict[int, Any]:
    k, h = _eccentricity_vector(carried)
    return {3: carried[3] - k * np.sin(carried[3]) + h * np.cos(carried[3])}


def position(carried: Sequence[Any], gm: float) -> list[Any]:
    circular, _, p, longitude, _, q = carried
    (k, h), momentum = _eccentricity_vector(carried), _momentum(carried)
    a, cosine, sine = circular / gm * circular, np.cos(longitude), np.sin(longitude)
    flattening = (k * sine - h * cosine) / (1 + momentum / circular)
    x, y = a * (cosine - k + h * flattening), a * (sine - h - k * flattening)
    # A turn through the inclination about the line of nodes, whose direction is (p, -q).
    lift = (p * y + q * x) / (2 * momentum)
    return [x - q * lift, y - p * lift, lift * np.sqrt(_room(carried))]


def _momentum(columns: Any) -> Any:
    return columns[0] - (columns[1] * columns[1] + columns[4] * columns[4]) / 2


def _room(columns: Any) -> Any:
    """Return 4 G cos²(inc / 2)."""
    return 4 * _momentum(columns) - (columns[2] * columns[2] + columns[5] * columns[5])


def _eccentricity_vector(columns: Any) -> tuple[Any, Any]:
    scale = np.sqrt((1 + _momentum(columns) / columns[0]) / (2 * columns[0]))
    return scale * columns[1], -scale * columns[4]
