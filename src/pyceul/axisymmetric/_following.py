"""From a circular orbit to the members of one of its families."""

from __future__ import annotations

import math
import warnings
from typing import TYPE_CHECKING

import numpy as np

from pyceul._arguments import Floats, real_number, require
from pyceul._continuation import Corrector, Curve, Iterate, newton_step
from pyceul._double_double import Pair
from pyceul._errors import ConvergenceError, PyceulWarning
from pyceul.axisymmetric._coordinates import state_in
from pyceul.axisymmetric._family import OrbitFamily
from pyceul.axisymmetric._field import field
from pyceul.axisymmetric._floquet import edges, floquet_stability
from pyceul.axisymmetric._periodic import PeriodicOrbit
from pyceul.axisymmetric._recursion import Oscillator, Terms
from pyceul.axisymmetric._shooting import CAREFUL, LONGITUDE, PERIOD, QUICK, Legs, Shooting
from pyceul.axisymmetric._tail import FEWEST_TERMS, growth_of
from pyceul.series import PowerSeries
from pyceul.taylor._stepping import PI

if TYPE_CHECKING:
    from pyceul.axisymmetric._circular import CircularOrbit

_SMALLEST, _LARGEST = 1e-12, 1e12
_FIRST_SHARE = 1e-3
_FAMILY_STEP, _LONE_STEP = 0.1, 0.4
_STEEPEST_PERIOD, _LONGEST_PERIOD = 1e7, 1e5
_MOST_STEPS = 60_000  # of integration, in all
_EDGE_TOLERANCE = 1e-13
_LONGEST_POLISH = 1e-6


def follow_family(orbit: CircularOrbit, kind: str, amplitude: float) -> OrbitFamily:
    """Implement `CircularOrbit.family`."""
    family = _assemble(*_follow(orbit, kind, amplitude, watches=True))
    if not family.complete:
        warnings.warn(f"the {kind} family is cut short: {family.message}", PyceulWarning, 3)
    return family


def single_orbit(orbit: CircularOrbit, kind: str, amplitude: float) -> PeriodicOrbit:
    """Implement `CircularOrbit.periodic_orbit`."""
    shooting, curve, amplitude = _follow(orbit, kind, amplitude, watches=False)
    last = _assemble(shooting, Curve(curve.members[-1:], failure=curve.failure), amplitude)
    if not last.complete:
        message = f"the {kind} family does not reach amplitude {amplitude}: {last.message}"
        raise ConvergenceError(message, last[0])
    return last[0]


def _follow(
    orbit: CircularOrbit, kind: str, amplitude: float, *, watches: bool
) -> tuple[Shooting, Curve, float]:
    oscillator = Oscillator.of(orbit, kind)
    amplitude = real_number("amplitude", amplitude)
    goal = amplitude / orbit.radius
    allowed = f"from {_SMALLEST:g} to {_LARGEST:g} times the radius in size"
    require("amplitude", amplitude, _SMALLEST <= abs(goal) <= _LARGEST, allowed)
    allowed = f"above minus the radius, {-orbit.radius}, in a planar family"
    require("amplitude", amplitude, oscillator.leading or goal > -1, allowed)

    terms = _first_terms(oscillator)
    steepness = max(1, growth_of(terms, oscillator.frequency), 3 / abs(goal))
    shooting = Shooting(oscillator, 1 / steepness, watches)
    first = math.copysign(_FIRST_SHARE * shooting.length, goal)
    series = (terms.x.sum(axis=1), terms.z.sum(axis=1), terms.period)
    guess = shooting.point(*(PowerSeries(coefficients)(first) for coefficients in series))
    target = (shooting.point(0, goal, 1) if shooting.is_spatial else shooting.point(goal, 0, 1))[0]
    corrector = Corrector(shooting)
    start = corrector.correct(guess, normals=np.eye(len(guess))[0])
    step = _FAMILY_STEP if watches else _LONE_STEP
    curve = corrector.follow(start, target, halt=_end, longest_step=step, budget=_MOST_STEPS)
    return shooting, curve, amplitude


def _first_terms(oscillator: Oscillator) -> Terms:
    """Return the series to a low order, or as far as a resonance allows."""
    forces = oscillator.forces(FEWEST_TERMS + 1)
    if (harmonic := oscillator.resonance(forces)) is not None:
        if harmonic == 0 or (harmonic == 2 and not oscillator.is_unforced(forces)):
            raise oscillator.refusal(forces, harmonic)
        forces = oscillator.forces(harmonic)
    with np.errstate(all="ignore"):
        return oscillator.solve(forces)


def _end(last: Iterate, new: Iterate) -> str | None:
    amplitude_change, period_change = (new.point - last.point)[:2]
    if last.point[0] * new.point[0] <= 0:
        return "it falls back into the plane, where it joins a planar orbit"
    if period_change > _STEEPEST_PERIOD * abs(amplitude_change):
        return "its period grows without bound, as at a separatrix or at escape"
    if new.point[1] > math.log(_LONGEST_PERIOD):
        return f"its period has grown {_LONGEST_PERIOD:.0f} times, as on the way to escape"
    return None


def _points(members: list[Iterate]) -> Floats:
    return np.array([member.point for member in members])


def _polished(shooting: Shooting, curve: Curve, goal: Pair) -> tuple[Pair, Legs, Floats]:
    """Correct the members beyond the digits of a double, and return the error of their transfer.

    Only then can a matrix that is exactly the identity be told from an unstable one.
    """
    starts, slopes = shooting.starts(_points(curve.members))
    leading = shooting.unknowns[0]
    held = [np.empty(0)] * len(slopes)
    if not curve.failure:
        goal = goal + Pair(float(not shooting.is_spatial))
        starts.high[-1, leading], starts.low[-1, leading] = goal.high, goal.low
        held[-1] = np.eye(len(shooting.unknowns))[0]
    legs, is_rough = shooting.shoot(starts, QUICK), np.zeros(len(slopes), bool)
    for control in (QUICK, CAREFUL):
        legs.run.raise_if_failed("the orbit")
        steps = np.zeros_like(slopes)
        steps[:, shooting.unknowns] = [
            *map(newton_step, shooting.linearised(legs, starts, slopes), held)
        ]
        steps[-1, leading] *= bool(curve.failure)
        steps[np.abs(steps).max(axis=1) > _LONGEST_POLISH] = 0
        rougher, legs = legs, shooting.shoot(starts + Pair(steps * slopes), control)
        if legs.run.failed.any():  # As at the very edge of the potential's domain.
            is_rough |= legs.run.failed
            steps[is_rough] = 0
            legs = shooting.shoot(starts + Pair(steps * slopes), QUICK)
        starts = starts + Pair(steps * slopes)
    legs.run.raise_if_failed("the orbit")
    error = 4 * np.abs(legs.transfer - rougher.transfer) + legs.transfer_rounding
    error[is_rough] = np.inf
    return starts, legs, error


def _assemble(shooting: Shooting, curve: Curve, amplitude: float) -> OrbitFamily:
    orbit, count = shooting.oscillator.orbit, shooting.legs_a_period
    with np.errstate(all="ignore"):
        starts, legs, error = _polished(shooting, curve, Pair(amplitude) / Pair(orbit.radius))
    amplitudes = orbit.radius * shooting.amplitudes(starts)
    if curve.failure:
        message = f"it ends at amplitude {amplitudes[-1]:.9g} because {curve.failure}"
    else:
        amplitudes[-1], message = amplitude, f"it reaches amplitude {amplitude:.9g}"
    changes = edges(Corrector(shooting, _EDGE_TOLERANCE), curve.members, error)
    at_changes, _ = shooting.starts(_points(changes).reshape(-1, len(shooting.unknowns)))

    rho, z = orbit.radius * starts.high[:, :2].T
    period = starts.high[:, PERIOD] / orbit.omega
    advance = Pair(*(count * legs.run.state[:, LONGITUDE].T))
    speed, rest = orbit.angular_momentum / rho, np.zeros_like(rho)
    return OrbitFamily(
        circular_orbit=orbit,
        kind=shooting.oscillator.kind,
        amplitudes=amplitudes,
        periods=period,
        advances=advance.high,
        precessions=(advance - Pair(*(2 * PI))).high / period,
        energies=field(orbit.potential._formula, rho, z)[0] + speed**2 / 2,
        states=state_in("cartesian", rho, rest, z, rest, speed / rho, rest),
        stability=floquet_stability(
            legs.transfer, error, orbit.omega * legs.frequency, period, count
        ),
        stability_changes=orbit.radius * shooting.amplitudes(at_changes),
        folds=amplitudes[curve.folds],
        complete=not curve.failure,
        message=message,
        inputs={"kind": shooting.oscillator.kind, "amplitude": amplitude},
        _shooting=shooting,
        _starts=starts,
    )
