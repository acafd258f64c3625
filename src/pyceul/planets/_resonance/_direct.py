"""A resonance's period and width in the full restricted problem, with no averaging.

Times here are those of `CR3BP`, in which the perturber's longitude is the time.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from pyceul._arguments import Floats
from pyceul._errors import ConvergenceError
from pyceul.kepler import Elements
from pyceul.planets._resonance._average import deficit_share, eccentricity, wrapped
from pyceul.planets._resonance._mean_elements import (
    MOST_PERIODS,
    full_problem,
    running_means,
    samples_a_period,
)
from pyceul.planets._resonance._plane import Model, Plane
from pyceul.planets._resonance._ridge import on_axis

if TYPE_CHECKING:
    from pyceul.threebody import PeriodicOrbit

_LIBRATIONS, _SLOWEST, _WINDOWS_A_LIBRATION = 4, 8, 40
_STARTS, _ROUNDS = 7, 5
_NOW = np.zeros(1)


@dataclass(frozen=True, eq=False, kw_only=True)
class DirectLibration:
    """What direct integration finds, from `ResonantIsland.integrate`.

    Attributes
    ----------
    orbit : threebody.PeriodicOrbit
        At the centre, in the units of `CR3BP`. The mean of its eccentricity vector, in axes
        that turn with the perihelion, has the island's e for its length.
    a : float
        Its mean semi-major axis.
    period : float
        Of small librations, from its monodromy matrix. It is NaN if they are unstable.
    half_width : float
        Half the range of the mean a, on the centre's sigma, in the first swing of the widest motion
        that librates for four such periods, or for longer if the saddle is slow. It is NaN if it
        was not asked for, or if the island has no boundary.

    Examples
    --------
    >>> from pyceul.planets import Resonance
    >>> print(f"{Resonance(3, 1, 1 / 1047).island(0.2).integrate().half_width:.5f}")
    0.00359
    """

    orbit: PeriodicOrbit
    a: float
    period: float
    half_width: float


def check_directly(
    plane: Plane, sigma: float, period: float, growth_rate: float, shifts: tuple[float, float]
) -> DirectLibration:
    """Find the periodic orbit at the anchor of a plane, and the widest libration about it.

    `growth_rate` is that of the saddle, if there is one. A slow one needs a longer watch.
    """
    model, periods = plane.model, period / plane.model.period
    wants_width = math.isfinite(shifts[0])
    if wants_width and _LIBRATIONS * periods > MOST_PERIODS:
        raise ValueError(
            f"the width would take {_LIBRATIONS * periods:.2g} periods of the perturber, and the "
            f"limit is {MOST_PERIODS:.0e}; pass width=False"
        )
    if not model.order and plane.elements(0.0)[1] < 1e-4:
        raise ValueError(
            "below e = 1e-4 the centre of 1:1 is a libration point: see threebody.CR3BP"
        )
    slowness = np.clip(2 * np.pi / (growth_rate * period), 1, _SLOWEST)
    watch = min(_LIBRATIONS * slowness, MOST_PERIODS / periods)
    centre = _central_orbit(plane, sigma)
    orbit = centre.orbit
    # The averaged model says which turn the multiplier's angle is in.
    angle, guess = _libration_angle(orbit), orbit.period / periods
    angle = 2 * np.pi * round(guess / (2 * np.pi)) + math.copysign(angle, wrapped(guess))
    return DirectLibration(
        orbit=orbit,
        a=centre.a * model.length,
        period=orbit.period / angle * model.period,
        half_width=_half_width(plane, sigma, centre, periods, watch, shifts)
        if wants_width
        else math.nan,
    )


def _libration_angle(orbit: PeriodicOrbit) -> float:
    """Return the angle of the multipliers in the plane, or NaN if they are real.

    The trace of the monodromy matrix would lose a slow libration in rounding.
    """
    multipliers = list(orbit.stability.multipliers)
    for vertical in np.linalg.eigvals(orbit.monodromy[2::3, 2::3]):
        multipliers.pop(int(np.abs(np.array(multipliers) - vertical).argmin()))
    return abs(float(np.angle(multipliers[0]))) if multipliers[0].imag else math.nan


@dataclass(frozen=True)
class _Centre:
    """A periodic orbit, with its mean a and its mean e exp(i varpi) at time 0."""

    model: Model
    orbit: PeriodicOrbit
    a: float
    vector: complex

    @classmethod
    def of(cls, model: Model, orbit: PeriodicOrbit) -> _Centre:
        phases = np.linspace(0, 1, 4 * samples_a_period(model), endpoint=False)
        own = full_problem(model).to_elements(orbit.state_at(orbit.period * phases))
        # In the rotating frame the perihelion goes back q turns.
        vectors = own.e * np.exp(1j * (own.node + own.argp + 2 * np.pi * model.q * phases))
        return cls(model, orbit, float(np.sqrt(own.a).mean() ** 2), complex(vectors.mean()))

    def moved(self, shift: Any, rise: Any) -> Floats:
        """Return the orbit's start with L shifted and e raised, at the same mean sigma."""
        system = full_problem(self.model)
        own = system.to_elements(self.orbit.state)
        perihelion = own.node + own.argp
        vector = own.e * np.exp(1j * perihelion) + rise * self.vector / abs(self.vector)
        start = Elements(
            a=(np.sqrt(own.a) + shift) ** 2,
            e=np.minimum(np.abs(vector), 0.9999),
            argp=np.angle(vector),
            mean_anomaly=perihelion + own.mean_anomaly - np.angle(vector),
        )
        return system.from_elements(start)

    def starts(self, shifts: Floats) -> Floats:
        """Return states with L shifted, and with the orbit's mean sigma and mean p L - q G."""
        momentum, e = math.sqrt(self.a), abs(self.vector)
        deficit = momentum * deficit_share(e) - self.model.slope * shifts
        wanted = np.array(
            [momentum + shifts, eccentricity((deficit / (momentum + shifts)).clip(0, 0.999))]
        )
        moves = wanted - [[momentum], [e]]
        for _ in range(3):
            a, vector, _ = running_means(self.model, self.moved(*moves), _NOW, is_sharp=True)
            misses = wanted - [np.sqrt(a[:, 0]), np.abs(vector[:, 0])]
            # A start that is scattered at once has no means to go by.
            moves += np.where((np.abs(misses) < 0.02).all(axis=0), misses, 0)
        return self.moved(*moves)


def _central_orbit(plane: Plane, sigma: float) -> _Centre:
    """Return the periodic orbit whose mean e is the anchor's."""
    model, system, wanted = plane.model, full_problem(plane.model), plane.elements(0.0)[1]
    period = 2 * np.pi * model.q
    if model.order:
        period = 2 * np.pi * (model.p - model.q) / (plane.anchor**-3 / model.rate - 1)
    guess, tried = np.append(_central_start(plane, sigma), period), list[Floats]()
    for _ in range(10):
        orbit = system.correct(guess[:6], guess[6])
        centre = _Centre.of(model, orbit)
        if abs(miss := wanted - abs(centre.vector)) < 1e-8 * wanted + 1e-12:
            return centre
        if not abs(miss) < min(wanted, 1 - abs(centre.vector), 0.1):
            break
        tried.append(np.array([*orbit.state, orbit.period, miss]))
        if len(tried) == 1:
            guess = np.append(centre.moved(0.0, miss), orbit.period)
        else:
            change = tried[-1] - tried[-2]
            guess = (tried[-1] - change * miss / change[-1])[:7]
    message = f"no periodic orbit at the centre has a mean eccentricity of {wanted:.6g}"
    raise ConvergenceError(message, orbit)


def _central_start(plane: Plane, sigma: float) -> Floats:
    """Return a state at an apse whose mean elements are nearly those of the anchor."""
    model, system, wanted = plane.model, full_problem(plane.model), plane.elements(0.0)[1]
    anomaly, turns = np.pi * np.repeat([0, 1], model.p), np.tile(np.arange(model.p), 2)
    longitude = (sigma + model.q * anomaly + 2 * np.pi * turns) / model.p
    a, e = plane.anchor**2, wanted
    # A symmetric start is corrected best, and one far from the perturber is disturbed least.
    distances = np.abs(a * (np.cos(anomaly) - e) - np.exp(1j * longitude))
    best = np.argmax(distances + 10 * (np.abs(np.sin(longitude)) < 1e-9))
    start = Elements(a=a, e=e, argp=-longitude[best], mean_anomaly=anomaly[best])
    state = system.from_elements(start)
    for _ in range(2):
        mean = running_means(model, state[None], _NOW, is_sharp=False)
        a, e = a + plane.anchor**2 - mean.a.item(), e + wanted - abs(mean.vector.item())
        if not (a > 0 and 0 <= e < 1):
            break
        state = system.from_elements(
            Elements(a=a, e=e, argp=-longitude[best], mean_anomaly=anomaly[best])
        )
    return state


def _half_width(
    plane: Plane,
    sigma: float,
    centre: _Centre,
    periods: float,
    watch: float,
    shifts: tuple[float, float],
) -> float:
    """Search outwards from the orbit, along constant p L - q G, for the last start to librate.

    A small libration takes `periods` of the perturber, and each start is followed for `watch` such.
    """
    model, pole = plane.model, _pole(plane, sigma)
    times = np.linspace(0, 2 * np.pi * periods * watch, int(watch * _WINDOWS_A_LIBRATION))
    low, high, widest = 0.0, 1.4 * max(shifts, key=plane.deficit_at), None
    for attempt in range(_ROUNDS):
        x = np.linspace(low, high, _STARTS + 2)
        states = centre.starts(x[1:-1])
        a, vector, angle = running_means(model, states, times, is_sharp=False)
        winding = np.unwrap(np.angle(np.abs(vector) * np.exp(1j * angle) - pole))
        kept = int(np.cumprod(np.ptp(winding, axis=1) < 2 * np.pi).sum())
        # Where encounters end the model's island, the true one may be much the wider.
        low, high = x[kept], x[kept + 1] * (2 if kept == _STARTS and not attempt else 1)
        widest = (states[kept - 1], a[kept - 1], angle[kept - 1]) if kept else widest
    if widest is None:
        return 0.0
    state, a, angle = widest
    a, ends = _first_swing(a, centre.a), list[float]()
    if sigma not in (0, np.pi):
        ends = _crossings(model, state, times, (a - centre.a) / (a[0] - centre.a), angle[: len(a)])
    ends = ends or _extremes(model, state, times, a)
    if plane.origin in shifts:
        deficit = math.sqrt(centre.a) * deficit_share(abs(centre.vector))
        ends.append((math.sqrt(centre.a) + deficit / model.slope) ** 2)
    return float(np.ptp(ends) / 2 * model.length)


def _pole(plane: Plane, sigma: float) -> complex:
    """Return a value of e exp(i sigma) that circulations go round and librations do not.

    In the first order the island may hold e = 0, but never the other centre, of small e.
    """
    if plane.model.order != 1:
        return 0
    opposite = 0.0 if sigma else np.pi
    others = [own.x for own in on_axis(plane, opposite) if own.at.hxx > 0 and not own.is_saddle]
    return complex(plane.elements(others[0])[1] * math.cos(opposite)) if others else 0


def _first_swing(a: Floats, middle: float) -> Floats:
    """Return a history up to its first return from the far side. Later a chaotic one may stray."""
    side = (a - middle) / (a[0] - middle)
    is_back = np.logical_or.accumulate(side < -0.2) & (side > 0.5)
    return a[: is_back.argmax()] if is_back.any() else a


def _crossings(
    model: Model, state: Floats, times: Floats, side: Floats, sigma: Floats
) -> list[float]:
    """Return the mean a at the start, and where sigma is the same on the far `side`, if it is.

    About a centre off the axes these are not the extremes of a.
    """
    offset = wrapped(sigma - sigma[0])
    passes = (offset[:-1] * offset[1:] <= 0) & (np.abs(np.diff(offset)) < np.pi) & (side[1:] < 0)
    if not passes.any():
        return []
    nearby = times[passes.argmax()] + np.linspace(-times[1], 2 * times[1], 31)
    [a], _, [angle] = running_means(model, state[None], np.append(0, nearby), is_sharp=True)
    offset = wrapped(angle[1:] - angle[0])
    order = np.argsort(offset)
    return [a[0], float(np.interp(0, offset[order], a[1:][order]))]


def _extremes(model: Model, state: Floats, times: Floats, rough: Floats) -> list[float]:
    """Return the least and the greatest mean a, from near those of the plain running mean."""
    offsets = np.linspace(-times[1], times[1], 9)
    nearby = times[[rough.argmin(), rough.argmax()], None] + offsets
    a = running_means(model, state[None], nearby.ravel(), is_sharp=True).a.reshape(2, -1)
    curves = (np.polynomial.Chebyshev.fit(offsets, own, 4).linspace(200)[1] for own in a)
    return [float(end(own)) for end, own in zip((np.min, np.max), curves, strict=True)]
