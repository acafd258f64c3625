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
from pyceul.threebody._triangle._law import ForceLaw
from pyceul.threebody._triangle._orbit import Orbits
from pyceul.threebody._triangle._routh import circular_kinds

_START = np.concatenate([[1.0, 0.0], FIRST_COLUMNS.T.ravel()])
# Measured, with a safety factor: tests/threebody/test_shape.py holds the bound to higher precision.
_ERROR_PER_STEP = {DOUBLE: 4 * EPSILON, DOUBLE_DOUBLE: 4 * EPSILON**2}
# Masses reach us rounded, so a case this near a boundary may be meant to lie on it.
_MASS_UNCERTAINTY = 16 * EPSILON
# On the error bound, which is a thousand times the true error or more.
_WORST_ERROR_IN_DOUBLES = 1e-6


def half_period(law: ForceLaw, orbits: Orbits, lam: Floats, parts: int) -> tuple[Run, Floats]:
    """Integrate from apocentre to pericentre, and bound the relative error of the matrices."""
    parameters = np.zeros((len(lam), 3, parts))
    parameters[:, 0, 0] = lam
    parameters[:, 1] = orbits.strength[:, :parts]
    parameters[:, 2, 0] = orbits.parameter
    run = integrate(law.shape, in_parts(_START, parts), parameters, orbits.half_angle)
    accuracy = _ERROR_PER_STEP[parts] * run.steps.astype(np.float64)
    if not law.is_newtonian:
        # The orbit should end at rest. Its miss exposes one that lingers near a separatrix.
        accuracy += 4 * (orbits.angle_error + np.abs(run.state[:, 1, 0] / run.state[:, 0, 0]))
    accuracy *= orbits.sensitivity
    accuracy[run.failed] = np.nan
    return run, accuracy


def precise_spectra(law: ForceLaw, orbits: Orbits, lam: Floats) -> tuple[Spectra, Floats]:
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
    _settle_circular_cases(spectra, orbits, lam)
    half = run.state[:count, 2:, 0].reshape(count, 4, 4).swapaxes(1, 2)
    half[spectra.kind == Kind.FAILED] = np.nan
    return spectra, whole_period(half)


def quick_spectra(law: ForceLaw, orbits: Orbits, lam: Floats) -> Spectra:
    """Return verdicts from doubles, and from double-double where those leave a doubt."""
    run, accuracy = half_period(law, orbits, lam, DOUBLE)
    spectra = classify_half_periods(run.state, accuracy, _WORST_ERROR_IN_DOUBLES)
    _settle_exact_cases(spectra, law, orbits, lam)
    redo = np.flatnonzero(spectra.kind == Kind.BOUNDARY.value)
    if len(redo):
        spectra.replace(redo, precise_spectra(law, orbits[redo], lam[redo])[0])
    return spectra


def shape_indicators(law: ForceLaw, orbits: Orbits, lam: Floats) -> tuple[Floats, Floats]:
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


def _settle_exact_cases(spectra: Spectra, law: ForceLaw, orbits: Orbits, lam: Floats) -> None:
    """Decide by theory where all multipliers are 1, which no computation can."""
    exact = lam == 0
    spectra.kind[exact] = Kind.DEFECTIVE
    if orbits.u == 0:
        # Under Hooke's law nothing perturbs the shape.
        sides = law.size / (1 + np.outer([-1, -0.382, 0.618, 1], orbits.e))
        hooke = ~law.circles(sides.ravel()).u.reshape(sides.shape).any(axis=0)
        spectra.kind[hooke] = Kind.ELLIPTIC
        exact |= hooke
    if not orbits.k_squared > 0:
        collapses = orbits.e == 0
        spectra.kind[collapses] = Kind.RADIAL
        exact &= ~collapses
    spectra.multipliers[exact], spectra.max_multiplier[exact], spectra.error[exact] = 1, 1, 0


def _settle_circular_cases(spectra: Spectra, orbits: Orbits, lam: Floats) -> None:
    """Apply Routh's criterion where multipliers coincide: on a circle that need do no harm."""
    circular = np.flatnonzero((orbits.e == 0) & (spectra.kind == Kind.BOUNDARY.value))
    beta = 36 * lam[circular] * (1 - lam[circular])
    spectra.kind[circular] = kinds = circular_kinds(beta, orbits.k_squared, orbits.u)
    spectra.max_multiplier[circular[kinds == Kind.ELLIPTIC]] = 1
