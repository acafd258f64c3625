"""The term of the averaged function that is of the second order in the mass.

Heliocentric positions and velocities are canonical in the restricted problem, and Lie's method
takes the short-period terms out of F = 1 / Delta - r cos(psi). With < > the mean over the resonant
orbit, and J the integral over time of a function less its mean, that leaves R + mass R2:

    R2 = <F_L J F_lambda> + <F_varpi J F_deficit> + 3 / (2 L**4) variance of J F_lambda.

The generator has no mean, so to the second order its variables are the osculating ones with their
short periods filtered out. Divisors are those of the exact ratio, which errs no more than the third
order does. Only the resonant orbit is sampled, and not the whole torus, so the orbits may cross.

A jet here is an array whose first axis is a value, its two derivatives by the shift and sigma, and
its three second ones.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from ceulib._jets import Tape
from pyceul._arguments import Floats
from pyceul.planets._resonance._average import TERMS, eccentricity, jet, separation
from pyceul.stability._kinds import EPSILON
from pyceul.taylor._stepping import evaluate
from pyceul.taylor._tracing import trace

_FUNCTIONS, _PARAMETERS = 5, 6
_TIME = _FUNCTIONS * TERMS  # The tape's inputs are its state, its time and its parameters.
_NODES = 16
_MOST_HALVINGS = 40
_PANELS_AT_ONCE = 256
_LEIBNIZ = (
    [(0, 0)],
    [(1, 0), (0, 1)],
    [(2, 0), (0, 2)],
    [(3, 0), (1, 1), (1, 1), (0, 3)],
    [(4, 0), (1, 2), (2, 1), (0, 4)],
    [(5, 0), (2, 2), (2, 2), (0, 5)],
)


def _integrands(anomaly: Any, _state: Sequence[Any], *parameters: Any) -> list[Any]:
    """Return the jets of dM / dE, and of that times four derivatives of F.

    Factors are moved between the partners of a product, so that none is singular at e = 0.
    """
    p, q, anchor, deficit, shift, sigma = parameters
    momentum = anchor + shift
    share = (deficit - (p - q) / q * shift) / momentum
    a, e, flat = momentum * momentum, eccentricity(share), 1 - share
    cosine, sine, half = np.cos(anomaly), np.sin(anomaly), e / (2 - share)
    x, y, pace = a * (cosine - e), a * flat * sine, 1 - e * cosine
    longitude = (sigma + q * (anomaly - e * sine)) / p
    x1, y1 = np.cos(longitude), np.sin(longitude)
    pull = ((x - x1) ** 2 + (y - y1) ** 2) ** -1.5
    fx, fy = (x1 - x) * pull - x1, (y1 - y) * pull - y1
    by_longitude = fy * flat * cosine - fx * sine
    by_deficit = momentum * (flat * by_longitude * sine - pace * (flat * fx + e * sine * fy))
    by_momentum = 2 * momentum * pace * (x * fx + y * fy) - a * half * by_deficit
    by_perihelion = a * (
        fx * sine * (half + flat * cosine) + fy * (cosine * (half - cosine) - pace)
    )
    functions = pace, by_longitude, by_deficit, by_momentum, by_perihelion
    return [term for function in functions for term in jet(function, shift, sigma)]


@cache
def _tape() -> Tape:
    return trace(_integrands, [_TIME], _PARAMETERS, smooth=True)


@cache
def _gauss() -> tuple[Floats, Floats, Floats]:
    """Return nodes and weights from 0 to 1, and the matrix that integrates up to each node."""
    nodes, weights = legendre.leggauss(_NODES)
    series = np.linalg.inv(legendre.legvander(nodes, _NODES - 1))
    return (
        (nodes + 1) / 2,
        weights / 2,
        legendre.legval(nodes, legendre.legint(series, lbnd=-1)) / 2,
    )


def second_means(p: int, q: int, rate: float, points: Floats) -> tuple[Floats, Floats]:
    """Return R2 and its derivatives in a row for each point, as `means` does, and its rounding.

    `rate` is the perturber's mean motion. No point may be a collision.
    """
    found, noise = np.empty((len(points), TERMS)), np.empty(len(points))
    step = max(_PANELS_AT_ONCE // (p + q), 1)
    for first in range(0, len(points), step):
        own = points[first : first + step]
        owners, starts, lengths = _panels(p, q, own)
        counts = np.bincount(owners)
        for count in np.unique(counts):
            rows = np.flatnonzero(counts == count)
            for part in np.array_split(
                rows, min(len(rows) * count // _PANELS_AT_ONCE + 1, len(rows))
            ):
                panels = (
                    column[np.isin(owners, part)].reshape(-1, count) for column in (starts, lengths)
                )
                found[first + part], noise[first + part] = _bracket(p, q, rate, own[part], *panels)
    return found, noise


def _panels(p: int, q: int, points: Floats) -> tuple[Any, Floats, Floats]:
    """Cut each orbit's eccentric anomaly into panels, which shorten towards a close approach.

    Return the point, the start and the length of each, in order.
    """
    anchor, deficit, shift, sigma = points.T
    momentum, count = anchor + shift, 3 * (p + q)
    orbits = np.array([momentum**2, (deficit - (p - q) / q * shift) / momentum, sigma])
    owners, places = np.divmod(np.arange(len(points) * count), count)
    lengths = np.full(len(owners), 2 * np.pi * p / count)
    starts = (places - count / 2) * lengths
    for _ in range(_MOST_HALVINGS):
        middles = starts + lengths / 2
        gap, speed, bend = np.abs(separation(p, q, middles, *orbits[:, owners], derivatives=True))
        # A collision at a complex time must be a whole length away from the middle.
        is_long = lengths * (speed + lengths * bend / 2) > gap
        if not is_long.any():
            break
        parents = np.repeat(np.arange(len(owners)), 1 + is_long)
        owners, lengths = owners[parents], (lengths / (1 + is_long))[parents]
        starts = starts[parents] + lengths * (np.diff(parents, prepend=-1) == 0)
    return owners, starts, lengths


def _bracket(
    p: int, q: int, rate: float, points: Floats, starts: Floats, lengths: Floats
) -> tuple[Floats, Floats]:
    """Return R2 and its rounding for points that have equally many panels."""
    nodes, weights, partial = _gauss()
    inputs = np.zeros((*starts.shape, _NODES, _TIME + 1 + _PARAMETERS))
    inputs[..., _TIME] = starts[..., None] + lengths[..., None] * nodes
    inputs[..., _TIME + 1 : _TIME + 3], inputs[..., _TIME + 3 :] = (p, q), points[:, None, None]
    values = evaluate(_tape(), inputs.reshape(-1, inputs.shape[-1], 1))[..., 0]
    values = np.ascontiguousarray(values.T).reshape(_FUNCTIONS, TERMS, *starts.shape, _NODES)
    shares = lengths / (2 * np.pi * p)

    def mean(function: Floats) -> Any:
        return (function @ weights * shares).sum(axis=-1)

    def integral(function: Floats) -> Any:
        whole = function @ weights * lengths
        before = np.cumsum(whole, axis=-1) - whole
        return (function @ partial * lengths[..., None] + before[..., None]) * (q / (p * rate))

    pace = values[0]
    by_longitude, by_deficit, by_momentum, by_perihelion = (
        own - _product(mean(own)[..., None, None], pace) for own in values[1:]
    )
    swing, turn = integral(by_longitude), integral(by_deficit)
    weighted = _product(pace, swing)
    terms = _product(by_momentum + 1.5 * weighted, swing), _product(by_perihelion, turn)
    total = mean(terms[0] + terms[1]) - 1.5 * _product(mean(weighted), mean(weighted))
    return total.T, 8 * EPSILON * mean(np.abs(terms[0][0]) + np.abs(terms[1][0]))


def _product(first: Floats, second: Floats) -> Floats:
    return np.array([sum(first[i] * second[j] for i, j in pairs) for pairs in _LEIBNIZ])
