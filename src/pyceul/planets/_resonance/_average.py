"""The disturbing function averaged over a resonance, with its derivatives.

The perturber is on the unit circle. The body has sqrt(a) = L and the deficit L - G, and the mean is
taken over its eccentric anomaly, so that no Kepler equation is solved. Derivatives are by the angle
sigma, and by a shift of L that keeps p L - q G constant.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from ceulib._jets import Tape
from pyceul._arguments import Floats
from pyceul._double_double import Pair
from pyceul.taylor._stepping import DOUBLE, PI, Control, evaluate, in_parts, integrate
from pyceul.taylor._tracing import trace

TERMS = 6
_PARAMETERS = 7
_TIME = TERMS  # The tape's inputs are its state, its time and its parameters.
_MOST_DOUBLINGS = 5
_NODES_AT_ONCE = 2**15
_MOST_STEPS = 50_000
_SAMPLES_A_CYCLE = 12


def eccentricity(share: Any) -> Any:
    """Return e from (L - G) / L."""
    return np.sqrt(share * (2 - share))


def deficit_share(e: Any) -> Any:
    """Return (L - G) / L, without cancellation at small e."""
    return e * e / (1 + np.sqrt((1 - e) * (1 + e)))


def _integrands(phase: Any, _state: Sequence[Any], *parameters: Any) -> list[Any]:
    span, p, q, anchor, deficit, shift, sigma = parameters
    momentum, anomaly = anchor + shift, span * phase
    share = (deficit - (p - q) / q * shift) / momentum
    a, e = momentum * momentum, eccentricity(share)
    cosine, sine = np.cos(anomaly), np.sin(anomaly)
    x, y = a * (cosine - e), a * (1 - share) * sine
    longitude = (sigma + q * (anomaly - e * sine)) / p
    x1, y1 = np.cos(longitude), np.sin(longitude)
    value = (1 - e * cosine) * (((x - x1) ** 2 + (y - y1) ** 2) ** -0.5 - (x * x1 + y * y1))
    return jet(value, shift, sigma)


def jet(value: Any, shift: Any, sigma: Any) -> list[Any]:
    """Return a traced value, its two first derivatives and its three second ones."""
    by_shift, by_angle = value.derivative(shift), value.derivative(sigma)
    second = by_shift.derivative(shift), by_shift.derivative(sigma), by_angle.derivative(sigma)
    return [value, by_shift, by_angle, *second]


@cache
def _tape() -> Tape:
    return trace(_integrands, [TERMS], _PARAMETERS, smooth=True)


def means(p: int, q: int, points: Floats, parts: int = DOUBLE) -> Pair:
    """Return R, its two first derivatives and its three second ones, in a row for each point.

    A point is L, L - G, the shift and sigma. The trapezoidal rule converges geometrically, but
    slowly past a close approach. Taylor's method then takes over. A collision gives NaN.
    """
    parameters = np.empty((len(points), _PARAMETERS, parts))
    parameters[:, 0] = (Pair(*PI) * Pair(2.0 * p)).parts(parts)
    parameters[:, 1:3], parameters[:, 3:] = in_parts([p, q], parts), in_parts(points, parts)
    found, rows = np.empty((len(points), TERMS, 2)), np.arange(len(points))
    count = 2 ** int(np.ceil(np.log2(12 * parts * (p + q))))
    # Doubling the nodes squares the error.
    tolerance = 1e-9**parts
    with np.errstate(all="ignore"):
        mean, _ = _rule(parameters, count, 0.0)
        for _ in range(_MOST_DOUBLINGS):
            between, size = _rule(parameters[rows], count, 0.5)
            is_open = ~(np.abs((between - mean).high) <= tolerance * size).all(axis=1)
            mean = (mean + between) * Pair(0.5)
            found[rows] = mean.parts()
            rows, mean, count = rows[is_open], mean[is_open], 2 * count
            if not len(rows):
                return Pair.of(found)
        control = Control(max_steps=_MOST_STEPS)
        start = in_parts(np.ones(TERMS), parts)  # From 0 the steps would have nothing to go by.
        run = integrate(_tape(), start, parameters[rows], np.array([1.0, 0]), control=control)
        found[rows] = (Pair.of(run.state) - Pair(1.0)).parts()
    found[rows[run.failed]] = np.nan
    return Pair.of(found)


def _rule(parameters: Floats, count: int, offset: float) -> tuple[Pair, Floats]:
    """Return the means over even nodes, and the means of the sizes."""
    points, _, parts = parameters.shape
    total, size = np.zeros((points, TERMS, 2)), np.empty((points, TERMS))
    step = max(_NODES_AT_ONCE // count, 1)
    for rows in (slice(first, first + step) for first in range(0, points, step)):
        inputs = np.zeros((len(parameters[rows]), count, _TIME + 1 + _PARAMETERS, parts))
        inputs[:, :, _TIME, 0] = (np.arange(count) + offset) / count
        inputs[:, :, _TIME + 1 :] = parameters[rows, None]
        values = evaluate(_tape(), inputs.reshape(-1, *inputs.shape[2:]))
        values = values.reshape(-1, count, TERMS, parts)
        # NumPy sums in pairs only along a contiguous axis.
        leading = np.ascontiguousarray(values[..., 0].swapaxes(1, 2))
        size[rows] = np.abs(leading).sum(axis=-1)
        if parts == DOUBLE:
            total[rows, :, 0] = leading.sum(axis=-1)
        else:
            total[rows] = Pair.of(values.swapaxes(0, 1)).total().parts()
    return Pair.of(total / count), size / count


def least_distance(p: int, q: int, a: Floats, share: Floats, sigma: Floats) -> Floats:
    """Return how near the body comes to the perturber. The arrays are flat."""
    count = _SAMPLES_A_CYCLE * (p + 2 * q)
    spacing, least = 2 * np.pi * p / count, np.empty(len(a))
    nodes, step = spacing * np.arange(count), max(8 * _NODES_AT_ONCE // count, 1)
    for first in range(0, len(a), step):
        orbits = np.array([column[first : first + step] for column in (a, share, sigma)])
        squares = np.abs(separation(p, q, nodes, *orbits[..., None])[0])
        is_dip = (squares <= np.roll(squares, 1, 1)) & (squares <= np.roll(squares, -1, 1))
        rows, dips = np.nonzero(is_dip)
        anomaly, own = nodes[dips], orbits[:, rows]
        nearest = squares.min(axis=1)
        for _ in range(6):
            gap, speed, bend = separation(p, q, anomaly, *own, derivatives=True)
            np.fmin.at(nearest, rows, np.abs(gap))
            curvature = np.maximum(np.abs(speed) ** 2 + (gap.conj() * bend).real, 1e-300)
            slope = (gap.conj() * speed).real
            anomaly = anomaly - slope / np.maximum(curvature, 2 * np.abs(slope) / spacing)
        least[first : first + step] = nearest
    return least


def separation(
    p: int, q: int, anomaly: Any, a: Any, share: Any, sigma: Any, *, derivatives: bool = False
) -> list[Any]:
    """Return the body's place less the perturber's as a complex number, then its derivatives."""
    e, cosine, sine = eccentricity(share), np.cos(anomaly), np.sin(anomaly)
    about_centre = a * (cosine + 1j * (1 - share) * sine)
    perturber = np.exp(1j * ((sigma + q * (anomaly - e * sine)) / p))
    gap = about_centre - a * e - perturber
    if not derivatives:
        return [gap]
    rate = q / p * (1 - e * cosine)
    speed = a * (1j * (1 - share) * cosine - sine) - 1j * rate * perturber
    return [gap, speed, (rate**2 - 1j * q / p * e * sine) * perturber - about_centre]


def closest_angle(p: int, q: int, a: float, e: float) -> float:
    """Return the sigma from 0 to pi at which the bodies meet, or else come nearest."""
    anomaly = np.arccos(np.clip((1 - 1 / a) / e, -1, 1))
    true = np.arctan2(np.sqrt(1 - e * e) * np.sin(anomaly), np.cos(anomaly) - e)
    return abs(float(wrapped(p * true - q * (anomaly - e * np.sin(anomaly)))))


def wrapped(angle: Any) -> Any:
    """Return an angle above -pi and up to pi. One that is there already keeps its digits."""
    return angle - 2 * np.pi * np.ceil(angle / (2 * np.pi) - 0.5)
