"""Two fixed ellipses in resonance, and means along them.

Body 2 has a = 1, in the xy plane. Body 1's plane is turned about the x axis, and enters through the
versine of the inclination, 1 - cos J, in which nothing is singular at J = 0. A mean is an integral
by Taylor's method, whose steps find a close approach that an even grid would miss.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from ceulib._jets import Tape
from pyceul._arguments import Floats
from pyceul._double_double import Pair
from pyceul.kepler import eccentric_anomaly
from pyceul.taylor._stepping import DOUBLE, PI, Control, in_parts, integrate
from pyceul.taylor._tracing import trace

_SAMPLES_A_TURN = 48
_MOST_STEPS = 20_000


class Ellipses(NamedTuple):
    """Numbers, arrays or traced values. The angles of perihelion come as cosines and sines.

    A negative eccentricity stands for a half turn of both the perihelion and the anomaly.
    """

    p: Any
    q: Any
    a1: Any
    e1: Any
    e2: Any
    cos1: Any
    sin1: Any
    cos2: Any
    sin2: Any
    versine: Any


class Place(NamedTuple):
    """The two bodies at their eccentric anomalies, with derivatives at fixed mean anomalies."""

    orbits: Ellipses
    first: Any
    second: Any

    @property
    def radii(self) -> tuple[Any, Any]:
        """Over the semi-major axes."""
        return 1 - self.orbits.e1 * np.cos(self.first), 1 - self.orbits.e2 * np.cos(self.second)

    def separation(self) -> tuple[Any, Any]:
        """Return the squared distance, and the scalar product of the positions."""
        own = self.orbits
        x1, y1 = _in_plane(own.e1, self.first, own.a1 * own.cos1, own.a1 * own.sin1)
        x2, y2 = _in_plane(own.e2, self.second, own.cos2, own.sin2)
        lift = own.versine * (y1 * y2)
        return (x1 - x2) ** 2 + (y1 - y2) ** 2 + 2 * lift, x1 * x2 + y1 * y2 - lift

    def disturbance(self) -> Any:
        """Return the disturbing function, with its indirect part."""
        square, product = self.separation()
        return square**-0.5 - product * self.radii[1] ** -3

    def by_anomaly(self, value: Any, body: int) -> Any:
        return value.derivative((self.first, self.second)[body]) / self.radii[body]

    def by_eccentricity(self, value: Any, body: int) -> Any:
        e, anomaly = ((self.orbits.e1, self.first), (self.orbits.e2, self.second))[body]
        return value.derivative(e) + np.sin(anomaly) * self.by_anomaly(value, body)

    def by_perihelion(self, value: Any, body: int) -> Any:
        own = self.orbits
        cosine, sine = ((own.cos1, own.sin1), (own.cos2, own.sin2))[body]
        return cosine * value.derivative(sine) - sine * value.derivative(cosine)


def _in_plane(e: Any, anomaly: Any, cosine: Any, sine: Any) -> tuple[Any, Any]:
    along, across = np.cos(anomaly) - e, np.sqrt((1 - e) * (1 + e)) * np.sin(anomaly)
    return cosine * along - sine * across, sine * along + cosine * across


def means(
    terms: Callable[[Place], Sequence[Any]],
    count: int,
    orbits: Ellipses,
    anomalies: tuple[Floats, Floats] | None = None,
    *,
    parts: int = DOUBLE,
    tol: float | None = None,
) -> Floats:
    """Return the means of `count` terms, a row for each pair of orbits. NaN marks a collision.

    Without mean `anomalies` the start is a mirror configuration, and half a period is enough.
    """
    parameters = np.column_stack(np.broadcast_arrays(*orbits))
    start = np.zeros((len(parameters), 2 + count))
    span = PI
    if anomalies is not None:
        start[:, 0] = eccentric_anomaly(anomalies[0], orbits.e1)
        start[:, 1] = eccentric_anomaly(anomalies[1], orbits.e2)
        span = 2 * PI
    run = integrate(
        _tape(terms, count),
        in_parts(start, parts),
        in_parts(parameters, parts),
        span,
        control=Control(tol=tol, max_steps=_MOST_STEPS),
    )
    totals = np.where(run.failed[:, None, None], np.nan, run.state[:, 2:])
    with np.errstate(all="ignore"):
        values: Floats = (Pair.of(totals) / Pair(*span)).high
    return values


@cache
def _tape(terms: Callable[[Place], Sequence[Any]], count: int) -> Tape:
    def rates(_time: Any, state: Sequence[Any], *parameters: Any) -> list[Any]:
        place = Place(Ellipses(*parameters), state[0], state[1])
        first, second = place.radii
        return [place.orbits.p / first, place.orbits.q / second, *terms(place)]

    return trace(rates, [2, count], len(Ellipses._fields))


def least_distance(orbits: Ellipses, first: Floats, second: Floats) -> Floats:
    """Return how near the bodies come, from flat arrays of eccentricities and mean anomalies."""
    from scipy.optimize.elementwise import find_minimum

    columns = np.broadcast_arrays(first, second, *orbits)
    phases = list[Floats]()
    for turns, e, start in ((orbits.p, orbits.e1, first), (orbits.q, orbits.e2, second)):
        # Even steps of each eccentric anomaly, which crowd where that body is fast.
        even = np.arange(abs(turns) * _SAMPLES_A_TURN) * (2 * np.pi / _SAMPLES_A_TURN)
        even += 0.01 * len(phases) + 0.02  # So that the two sets share no point.
        phases.append((even - e[:, None] * np.sin(even) - start[:, None]) / turns % (2 * np.pi))
    phase = np.sort(np.hstack(phases))
    phase = np.hstack([phase[:, -1:] - 2 * np.pi, phase, phase[:, :1] + 2 * np.pi])
    squares = _squared_distance(phase, *(column[:, None] for column in columns))
    middle = squares[:, 1:-1]
    rows, dips = np.nonzero((middle < squares[:, :-2]) & (middle <= squares[:, 2:]))
    least = middle.min(axis=1)
    if len(rows):
        bracket = tuple(phase[rows, dips + step] for step in range(3))
        own = tuple(column[rows] for column in columns)
        search = partial(find_minimum, tolerances={"xatol": 1e-15, "xrtol": 0, "frtol": 1e-15})
        np.fmin.at(least, rows, search(_squared_distance, bracket, args=own).f_x)
    distances: Floats = np.sqrt(least.clip(0))
    return distances


def _squared_distance(phase: Floats, first: Floats, second: Floats, *parameters: Floats) -> Any:
    orbits = Ellipses(*parameters)
    return Place(
        orbits,
        _eccentric(first + orbits.p * phase, orbits.e1),
        _eccentric(second + orbits.q * phase, orbits.e2),
    ).separation()[0]


def _eccentric(mean: Floats, e: Floats) -> Any:
    """Solve Kepler's equation for an eccentricity of either sign."""
    half_turn = np.pi * (e < 0)
    return eccentric_anomaly(mean + half_turn, np.abs(e)) - half_turn
