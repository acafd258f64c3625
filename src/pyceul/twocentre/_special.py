"""Orbits on which lam or mu is constant: the ellipse, the swing, circles and the equilibrium.

The coordinates move apart, so a perturbation of the constant one is a harmonic oscillation in the
regularised time, and its multipliers are known in closed form.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pyceul._arguments import require
from pyceul.stability._kinds import EPSILON, Kind
from pyceul.stability._oscillations import oscillation_stability
from pyceul.stability._result import Stability
from pyceul.twocentre._balance import balanced_planes
from pyceul.twocentre._closed_form import prepare
from pyceul.twocentre._orbit import Orbit
from pyceul.twocentre._periodic import PeriodicOrbit, closed_orbit

if TYPE_CHECKING:
    from pyceul.twocentre._centres import TwoCentres

_ROUNDING, _SPEED_ROUNDING = 16 * EPSILON, 4 * EPSILON


def _judged(
    squares: list[float], errors: list[float], span: float, period: float, span_error: float = 0.0
) -> Stability:
    """Judge oscillations whose squared frequencies are given in a time that advances by `span`.

    `span_error` is relative, and is what that time has beyond its own rounding.
    """
    values, doubts = np.array(squares)[:, None], np.array(errors)[:, None]
    kind = Kind.ELLIPTIC if (values > doubts).all() else Kind.BOUNDARY
    kind = Kind.DIVERGENT if (values < -doubts).any() else kind
    found = oscillation_stability(
        np.array([kind], np.uint8),
        values,
        doubts,
        np.array([span]),
        np.array(_ROUNDING + span_error),
        (),
    )
    return replace(found, period=float(period))


def _sensitivity(orbit: Orbit, name: str, slack: float) -> float:
    """Return the relative change of a half period when the speed changes by the share `slack`.

    It is large near a separatrix, where the rounding of the start decides how long a passage takes.
    """
    starts = np.tile(orbit.start, (2, 1))
    starts[:, 3:] *= [[1 - slack], [1 + slack]]
    halves = prepare(orbit.centres, starts)[0][name]
    with np.errstate(invalid="ignore"):
        change = float(np.abs(halves / orbit._facts[name] - 1).max())
    # A large change may have jumped across the separatrix, and then bounds nothing.
    return change if change < 0.1 else math.inf


def ellipse(centres: TwoCentres, size: float) -> PeriodicOrbit:
    """Implement `TwoCentres.ellipse`."""
    gm1, gm2, c = centres.gm1, centres.gm2, centres.c
    require("a", size, size > c, f"above c = {c}")
    # Bonnet's theorem: the squared speeds of the two Kepler orbits add.
    ratio = (size + c) / (size - c)
    square = (max(gm1, gm2) * ratio + min(gm1, gm2) / ratio) / size
    if square <= 0:
        raise ValueError(f"the centres repel too much for an ellipse of semi-major axis {size}")
    orbit = centres.orbit([-size if gm1 >= gm2 else size, 0, 0, 0, math.sqrt(square), 0])
    facts, width = orbit._facts, (size - c) * (size + c)
    span = 4 * float(facts["mu_half_period"])
    stiffness = (gm1 + gm2) / size * width
    error = min(_ROUNDING * (abs(gm1) + abs(gm2)) * size, abs(stiffness) / 2)
    terms = (abs(max(gm1, gm2)) * ratio + abs(min(gm1, gm2)) / ratio) / size
    span_error = _sensitivity(orbit, "mu_half_period", _SPEED_ROUNDING * terms / square)
    period = width * span + 4 * float(facts["mu_time"])
    return closed_orbit(orbit, _judged([stiffness], [error], span, period, span_error))


def hyperbolic_swing(centres: TwoCentres, energy: float) -> PeriodicOrbit:
    """Implement `TwoCentres.hyperbolic_swing`."""
    gm1, gm2, c = centres.gm1, centres.gm2, centres.c
    refusal = f"there is no swing along a hyperbola at the energy {energy}"
    if gm1 > 0 and gm2 > 0:
        low, high = -((gm1**0.5 + gm2**0.5) ** 2) / (2 * c), -abs(gm1 - gm2) / (2 * c)
        refusal += f": it must be between {low:.15g} and {high + 0.0:.15g}"
    if not abs(gm1 - gm2) < 2 * abs(energy) * c:
        raise ValueError(refusal)
    x = (gm2 - gm1) / (2 * energy) + 0.0
    square = 2 * (energy + gm1 / (c + x) + gm2 / (c - x)) if abs(x) < c else 0
    if square <= 0:
        raise ValueError(refusal)
    orbit = centres.orbit([x, 0, 0, 0, math.sqrt(square), 0])
    if np.isinf(orbit.lam_range[1]):
        raise ValueError(refusal)
    width, span = (c - x) * (c + x), 4 * float(orbit._facts["lam_half_period"])
    stiffness = 2 * energy * width
    error = min(_ROUNDING * abs(energy) * c * c, abs(stiffness) / 2)
    period = width * span + 4 * float(orbit._facts["lam_time"])
    terms = 2 * (abs(energy) + abs(gm1) / (c + x) + abs(gm2) / (c - x))
    span_error = _sensitivity(orbit, "lam_half_period", _SPEED_ROUNDING * terms / square)
    return closed_orbit(orbit, _judged([stiffness], [error], span, period, span_error))


def equilibrium(centres: TwoCentres) -> PeriodicOrbit:
    """Implement `TwoCentres.equilibrium`."""
    gm1, gm2, c = centres.gm1, centres.gm2, centres.c
    if not (gm1 and gm2 and gm1 + gm2):
        raise ValueError(f"centres with gm1 = {gm1} and gm2 = {gm2} have no equilibrium")
    first, second = abs(gm1) ** 0.5, abs(gm2) ** 0.5
    total, difference = first + second, (abs(gm1) - abs(gm2)) / (first + second)
    if (gm1 > 0) != (gm2 > 0):
        total, difference = difference, total
    # The distances are 2 c first / |total| and 2 c second / |total|.
    stiffness = abs(total / (2 * c)) ** 3 * (
        math.copysign(1 / first, gm1) + math.copysign(1 / second, gm2)
    )
    squares = [-2 * stiffness, stiffness, stiffness]
    period = 2 * math.pi / math.sqrt(max(squares))
    errors = [_ROUNDING * abs(square) for square in squares]
    orbit = centres.orbit([c * difference / total + 0.0, 0, 0, 0, 0, 0])
    return closed_orbit(orbit, _judged(squares, errors, period, period))


def circles(centres: TwoCentres, radius: float) -> tuple[PeriodicOrbit, ...]:
    """Implement `TwoCentres.circular_orbits`."""
    gm1, gm2, c = centres.gm1, centres.gm2, centres.c
    require("radius", radius, 1e-20 <= radius / c <= 1e19, "from 1e-20 c to 1e19 c")
    found = []
    for plane in balanced_planes(gm1, gm2, radius / c):
        (d1, d2), (r1, r2) = plane.offsets, plane.distances
        # The pulls along the axis cancel, so one gives the sum of both gm / r^3.
        pull = -2 * gm1 / c / r1**3 / d2 if abs(d2) > abs(d1) else 2 * gm2 / c / r2**3 / d1
        if pull <= 0:
            continue
        speed = math.sqrt(pull) * radius / c
        orbit = centres.orbit([c * plane.x + 0.0, radius, 0, 0, 0, speed])
        # The effective potential's curvatures along lam and mu, which are its principal directions.
        squares = [1 - 3 * plane.cosines, 1 + 3 * plane.cosines]
        doubt = max(abs(other.cosines - plane.cosines) for other in plane.extremes())
        error = 3 * doubt + _ROUNDING * (1 + 3 * abs(plane.cosines))
        stability = _judged(squares, [error, error], 2 * math.pi, 2 * math.pi * radius / speed)
        omega = speed / radius
        units = np.array([1, omega, 1, omega])
        monodromy = stability.monodromy * units[:, None] / units
        found.append(
            closed_orbit(orbit, replace(stability, monodromy=monodromy, analysis="nonlinear"))
        )
    return tuple(found)
