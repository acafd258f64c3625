"""A resonance in the full restricted problem, with no averaging.

Times here are those of `CR3BP`, in which the perturber's longitude is the time.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pyceul._arguments import Floats, require_memory
from pyceul._errors import ConvergenceError
from pyceul.kepler import Elements
from pyceul.planets._resonance._average import deficit_share, eccentricity, wrapped
from pyceul.planets._resonance._plane import Model, Plane

if TYPE_CHECKING:
    from pyceul.threebody import CR3BP, PeriodicOrbit

MOST_PERIODS = 1e6
_SAMPLES_A_TURN = 12
_LIBRATIONS, _WINDOWS = 4, 400
_STARTS, _ROUNDS = 7, 4


class MeanElements(NamedTuple):
    """Elements without their short-period terms, from `Resonance.mean_elements`.

    Attributes
    ----------
    a, e, sigma : float or ndarray

    Examples
    --------
    >>> from pyceul.planets import Resonance
    >>> Resonance(3, 1, 1e-3).librates(*MeanElements(0.48, 0.2, 3.0))
    True
    """

    a: Any
    e: Any
    sigma: Any


@dataclass(frozen=True, eq=False, kw_only=True)
class DirectLibration:
    """What direct integration finds, from `ResonantIsland.integrate`.

    Attributes
    ----------
    orbit : threebody.PeriodicOrbit
        At the centre, in the units of `CR3BP`. Its mean eccentricity is the island's.
    a : float
        Its mean semi-major axis.
    period : float
        Of small librations, from its monodromy matrix. It is NaN if they are unstable.
    half_width : float
        Half the range of the mean a in the widest motion that librates for four such periods. It is
        NaN if it was not asked for, or if the island has no boundary.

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


def _system(model: Model) -> CR3BP:
    from pyceul.threebody import CR3BP

    return CR3BP(model.mass / (1 + model.mass))


def _window(model: Model) -> Floats:
    """Return even times about 0 that span the common period."""
    count = _SAMPLES_A_TURN * (model.p + model.q)
    return 2 * np.pi * model.q * ((np.arange(count) + 0.5) / count - 0.5)


def starting_states(model: Model, elements: Elements, longitude: Any) -> Floats:
    """Return rotating states, for elements in the user's units and the perturber at a longitude."""
    scaled = Elements(
        a=elements.a / model.length,
        e=elements.e,
        inc=elements.inc,
        node=elements.node - longitude,
        argp=elements.argp,
        mean_anomaly=elements.mean_anomaly,
    )
    return _system(model).from_elements(scaled)


def running_means(model: Model, states: Floats, times: Floats) -> MeanElements:
    """Return the mean a, e and sigma of rows of states, with a column for each time."""
    system, moments = _system(model), times[:, None] + _window(model)
    require_memory(
        f"the means at {len(states) * len(times)} points", 600 * len(states) * moments.size
    )
    steps = 100_000 + int(300 * (1 + model.p / model.q) * np.abs(moments).max(initial=0))
    path = system.propagate(states[:, None], moments.ravel(), max_steps=steps, progress=False)
    path = system.to_inertial(np.nan_to_num(path, nan=2.0), moments.ravel(), centre="primary")
    return _averaged(model, path.reshape(len(states), *moments.shape, 6), moments)


def _averaged(model: Model, states: Floats, times: Floats) -> MeanElements:
    """Average over the last axis of heliocentric states. One that is not bound gives NaN."""
    from pyceul.kepler import to_elements

    own = to_elements(states, 1 / (1 + model.mass))
    is_bound = (own.e < 1).all(axis=-1)
    perihelion = own.node + own.argp
    vector = (own.e * np.exp(1j * perihelion)).mean(axis=-1)
    longitudes = np.unwrap(model.p * times - model.q * (perihelion + own.mean_anomaly))
    sigma = wrapped(longitudes.mean(axis=-1) - (model.p - model.q) * np.angle(vector))
    found = np.sqrt(np.abs(own.a)).mean(axis=-1) ** 2, np.abs(vector), sigma
    return MeanElements(*np.where(is_bound, found, np.nan))


def check_directly(
    plane: Plane, sigma: float, period: float, shifts: tuple[float, float]
) -> DirectLibration:
    """Find the periodic orbit at the anchor of a plane, and the widest libration about it."""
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
    orbit, a = _central_orbit(plane, sigma)
    in_plane = [0, 1, 3, 4]
    # The trace is 2 + 2 cos(omega T), and the averaged model says which turn omega T is in.
    gap, guess = 4 - orbit.monodromy[in_plane, in_plane].sum(), orbit.period / periods
    angle = 2 * math.asin(math.sqrt(gap) / 2) if 0 < gap <= 4 else math.nan
    angle = 2 * np.pi * round(guess / (2 * np.pi)) + math.copysign(angle, wrapped(guess))
    return DirectLibration(
        orbit=orbit,
        a=a * model.length,
        period=orbit.period / angle * model.period,
        half_width=_half_width(plane, orbit, periods, shifts) if wants_width else math.nan,
    )


def _central_orbit(plane: Plane, sigma: float) -> tuple[PeriodicOrbit, float]:
    """Return the periodic orbit whose mean osculating e is the anchor's, and its mean a."""
    model, system, wanted = plane.model, _system(plane.model), plane.elements(0.0)[1]
    period, count = 2 * np.pi * model.q, 4 * len(_window(model))
    if model.order:
        period = 2 * np.pi * (model.p - model.q) / (plane.anchor**-3 / model.rate - 1)
    guess, tried = np.append(_central_start(plane, sigma), period), list[Floats]()
    for _ in range(10):
        orbit = system.correct(guess[:6], guess[6])
        own = system.to_elements(orbit.state_at(orbit.period * np.arange(count) / count))
        if abs(miss := wanted - own.e.mean()) < 1e-6 * wanted:
            return orbit, float(own.a.mean())
        if not abs(miss) < min(wanted, 1 - own.e[0], 0.1):
            break
        tried.append(np.array([*orbit.state, orbit.period, miss]))
        if len(tried) == 1:
            guess[:6] = system.from_elements(_with(own[0], own.a[0], abs(own.e[0] + miss)))
            guess[6] = orbit.period
        else:
            change = tried[-1] - tried[-2]
            guess = (tried[-1] - change * miss / change[-1])[:7]
    message = f"no periodic orbit at the centre has a mean eccentricity of {wanted:.6g}"
    raise ConvergenceError(message, orbit)


def _central_start(plane: Plane, sigma: float) -> Floats:
    """Return a state at an apse whose mean elements are nearly those of the anchor."""
    model, system, wanted = plane.model, _system(plane.model), plane.elements(0.0)[1]
    anomaly, turns = np.pi * np.repeat([0, 1], model.p), np.tile(np.arange(model.p), 2)
    longitude = (sigma + model.q * anomaly + 2 * np.pi * turns) / model.p
    a, e = plane.anchor**2, wanted
    # A symmetric start is corrected best, and one far from the perturber is disturbed least.
    distances = np.abs(a * (np.cos(anomaly) - e) - np.exp(1j * longitude))
    best = np.argmax(distances + 10 * (np.abs(np.sin(longitude)) < 1e-9))
    start = Elements(a=a, e=e, argp=-longitude[best], mean_anomaly=anomaly[best])
    state = system.from_elements(start)
    for _ in range(2):
        mean = running_means(model, state[None], np.zeros(1))
        a, e = a + plane.anchor**2 - mean.a.item(), e + wanted - mean.e.item()
        if not (a > 0 and 0 <= e < 1):
            break
        state = system.from_elements(_with(start, a, e))
    return state


def _with(start: Elements, a: Any, e: Any) -> Elements:
    return Elements(a=a, e=e, argp=start.node + start.argp, mean_anomaly=start.mean_anomaly)


def _half_width(
    plane: Plane, orbit: PeriodicOrbit, periods: float, shifts: tuple[float, float]
) -> float:
    """Search outwards from the orbit, along constant p L - q G, for the last start to librate."""
    model, system = plane.model, _system(plane.model)
    centre = system.to_elements(orbit.state)
    momentum = math.sqrt(centre.a)
    times = np.linspace(0, 2 * np.pi * periods * _LIBRATIONS, _WINDOWS)
    low, high, widest = 0.0, 1.4 * max(shifts, key=plane.deficit_at), 0.0
    for _ in range(_ROUNDS):
        x = np.linspace(low, high, _STARTS + 2)
        share = (momentum * deficit_share(centre.e) - model.slope * x[1:-1]) / (momentum + x[1:-1])
        starts = _with(centre, (momentum + x[1:-1]) ** 2, eccentricity(share.clip(0, 0.999)))
        a, _, sigma = running_means(model, system.from_elements(starts), times)
        kept = int(np.cumprod(np.ptp(np.unwrap(sigma), axis=1) < 2 * np.pi).sum())
        low, high = x[kept], x[kept + 1]
        # The last part is left out, since a motion may be about to escape there.
        widest = np.ptp(a[kept - 1, : 3 * _WINDOWS // 4]) / 2 if kept else widest
    return float(widest * model.length)
