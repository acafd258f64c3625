"""Lyapunov's equations for the shape of the triangle: integration and classification of batches."""

import numpy as np

from pyceul._arguments import Floats
from pyceul.stability._kinds import EPSILON, Kind, Spectra, displacement
from pyceul.stability._reversible import (
    FIRST_COLUMNS,
    classify_half_periods,
    indicators_and_gates,
    whole_period,
)
from pyceul.taylor._stepping import DOUBLE, DOUBLE_DOUBLE, Run, in_parts, integrate
from pyceul.threebody._triangle._exact import equivalent_circles
from pyceul.threebody._triangle._law import TracedLaw
from pyceul.threebody._triangle._orbit import Orbits
from pyceul.threebody._triangle._routh import circular_kinds

_START = np.concatenate([[1.0, 0.0], FIRST_COLUMNS.T.ravel()])
# Measured, with a safety factor: tests/threebody/test_shape.py holds the bound to higher precision.
ERROR_PER_STEP = {DOUBLE: 4 * EPSILON, DOUBLE_DOUBLE: 4 * EPSILON**2}
# Masses reach us rounded, so a case this near a boundary may be meant to lie on it.
_MASS_UNCERTAINTY = 16 * EPSILON
# On the error bound, which is a thousand times the true error or more.
_WORST_ERROR_IN_DOUBLES = 1e-6


def half_period(law: TracedLaw, orbits: Orbits, lam: Floats, parts: int) -> tuple[Run, Floats]:
    """Integrate from apocentre to pericentre, and bound the relative error of the matrices.

    `lam` may have a second axis of parts.
    """
    parameters = np.zeros((len(lam), 3, parts))
    parameters[:, 0, slice(None) if lam.ndim == 2 else 0] = lam
    parameters[:, 1] = orbits.strength[:, :parts]
    parameters[:, 2] = orbits.parameter[:, :parts]
    run = integrate(law.shape, in_parts(_START, parts), parameters, orbits.half_angle)
    return run, relative_error(law, orbits, run)


def relative_error(law: TracedLaw, orbits: Orbits, run: Run) -> Floats:
    """Bound the error of solutions over half a period, whose state begins with the orbit's."""
    accuracy = ERROR_PER_STEP[run.state.shape[-1]] * run.steps.astype(np.float64)
    if not law.is_newtonian:
        # The orbit should end at rest. Its miss exposes one that lingers near a separatrix.
        accuracy += 4 * (orbits.angle_error + np.abs(run.state[:, 1, 0] / run.state[:, 0, 0]))
    accuracy *= orbits.sensitivity
    accuracy[run.failed] = np.nan
    return accuracy


def precise_spectra(law: TracedLaw, orbits: Orbits, lam: Floats) -> tuple[Spectra, Floats]:
    """Return verdicts from double-double, and the monodromy matrices on (X, X', Y, Y')."""
    count = len(lam)
    nearby = np.outer([1, 1 - _MASS_UNCERTAINTY, 1 + _MASS_UNCERTAINTY], lam).ravel()
    run, accuracy = half_period(law, orbits[np.tile(np.arange(count), 3)], nearby, DOUBLE_DOUBLE)
    found = classify_half_periods(run.state, accuracy)
    kinds, multipliers = found.kind.reshape(3, count), found.multipliers.reshape(3, count, 4)

    disagree = (kinds != kinds[0]).any(axis=0)
    on_boundary = disagree & np.isin(kinds, (Kind.ELLIPTIC, Kind.BOUNDARY)).any(axis=0)
    spectra = Spectra(
        np.where(on_boundary, np.uint8(Kind.BOUNDARY), kinds[0]),
        found.max_multiplier[:count],
        found.error[:count] + displacement(multipliers[0], multipliers[1:]).max(axis=(0, 2)),
        multipliers[0],
    )
    _settle_exact_cases(spectra, law, orbits, lam)
    _settle_constant_cases(spectra, law, orbits, lam)
    half = run.state[:count, 2:, 0].reshape(count, 4, 4).swapaxes(1, 2)
    half[spectra.kind == Kind.FAILED] = np.nan
    return spectra, whole_period(half)


def quick_spectra(law: TracedLaw, orbits: Orbits, lam: Floats) -> Spectra:
    """Return verdicts from doubles, and from double-double where those leave a doubt."""
    run, accuracy = half_period(law, orbits, lam, DOUBLE)
    spectra = classify_half_periods(run.state, accuracy, _WORST_ERROR_IN_DOUBLES)
    _settle_exact_cases(spectra, law, orbits, lam)
    redo = np.flatnonzero(spectra.kind == Kind.BOUNDARY.value)
    if len(redo):
        spectra.replace(redo, precise_spectra(law, orbits[redo], lam[redo])[0])
    return spectra


def shape_indicators(law: TracedLaw, orbits: Orbits, lam: Floats) -> tuple[Floats, Floats]:
    """Return the indicators whose zeros are the boundaries, and their gates."""

    def invariants(members: Orbits, masses: Floats, parts: int) -> Floats:
        run, accuracy = half_period(law, members, masses, parts)
        values = np.empty((len(masses), 6))
        classify_half_periods(run.state, accuracy, invariants=values)
        return values

    values = invariants(orbits, lam, DOUBLE)
    # Where the trace alone proves a strong instability, no boundary is near.
    redo = np.flatnonzero((values == 0).any(axis=1) & (np.abs(values[:, 5]) < 1e3))
    values[redo] = invariants(orbits[redo], lam[redo], DOUBLE_DOUBLE)
    return indicators_and_gates(values)


def _settle_exact_cases(spectra: Spectra, law: TracedLaw, orbits: Orbits, lam: Floats) -> None:
    """Decide by theory where all multipliers are 1, which no computation can."""
    exact = lam == 0
    spectra.kind[exact] = Kind.DEFECTIVE
    # Under Hooke's law nothing perturbs the shape.
    hooke = orbits.u == 0
    if law.exponent is None and hooke.any():
        sides = law.size / (1 + np.outer([-1, -0.382, 0.618, 1], orbits.e))
        hooke = ~law.circles(sides.ravel()).u.reshape(sides.shape).any(axis=0)
    collapses = (orbits.e == 0) & ~(orbits.k_squared > 0)
    spectra.kind[hooke], spectra.kind[collapses] = Kind.ELLIPTIC, Kind.RADIAL
    exact = (exact | hooke) & ~collapses
    spectra.multipliers[exact], spectra.max_multiplier[exact], spectra.error[exact] = 1, 1, 0


def _settle_constant_cases(spectra: Spectra, law: TracedLaw, orbits: Orbits, lam: Floats) -> None:
    """Apply Routh's criterion where multipliers coincide: if u is constant that need do no harm."""
    is_constant = (orbits.e == 0) | law.is_solvable
    chosen = np.flatnonzero(is_constant & (spectra.kind == Kind.BOUNDARY.value))
    k_squared, u = orbits.k_squared[chosen], orbits.u[chosen]
    if law.is_solvable:
        circle = equivalent_circles(law, orbits.e[chosen])
        k_squared, u = circle.k_squared, circle.u
    beta = 36 * lam[chosen] * (1 - lam[chosen])
    spectra.kind[chosen] = kinds = circular_kinds(beta, k_squared, u)
    spectra.max_multiplier[chosen[kinds == Kind.ELLIPTIC]] = 1
