"""Floquet stability of Euler's collinear motions.

In the frame that turns and pulsates with the line, and with the true anomaly v as the time, a
change of shape obeys

    X'' - 2 Y' = (3 + 2 b) X / w,    Y'' + 2 X' = -b Y / w,    Z'' + Z = -b Z / w,

where w = 1 + e cos v, and the masses enter through b alone.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ceulib._jets import Tape
from pyceul._arguments import Floats, broadcast, real_array, require, require_memory
from pyceul.kepler._arrays import checked_flag
from pyceul.stability import _pair, _reversible
from pyceul.stability._kinds import EPSILON, Kind, Spectra, displacement
from pyceul.stability._result import Stability, make_stability
from pyceul.taylor._stepping import PI, in_parts, integrate
from pyceul.taylor._tracing import trace
from pyceul.threebody._central._quintic import masses_in_line, ratios

_BYTES_PER_CASE = 4000
_START = np.concatenate([_reversible.FIRST_COLUMNS.T.ravel(), np.eye(2).ravel()])
_ERROR_PER_STEP = 4 * EPSILON**2
# The rounding of the masses, and of the formula for b.
_MASS_UNCERTAINTY = 16 * EPSILON


def collinear_stability(
    masses: ArrayLike, e: ArrayLike = 0.0, *, planar: bool = False
) -> Stability:
    """Return the linear stability of three bodies that stay in line on Kepler ellipses.

    The motion is always unstable, and the multipliers say how fast it breaks up. With one zero
    mass this is the stability of L1, L2 or L3 in the elliptic restricted problem.

    Parameters
    ----------
    masses : array_like, shape (3,) or (..., 3)
        From left to right, as for `collinear_ratio`.
    e : array_like, optional
        The eccentricity, with 0 <= e < 1. It broadcasts against the leading axes of `masses`.
    planar : bool, optional
        Leave out the two multipliers of bending across the plane.

    Returns
    -------
    Stability
        The six multipliers of the shape over one revolution, or four in the plane. `period` is
        2 pi, so exponents are per radian. `monodromy` acts on (X, X', Y, Y', Z, Z') at apocentre:
        the change of shape along the line, across it and out of the plane, over the line's length.
        The verdict is marginal where the outer masses are too small for the growth to show.

    Examples
    --------
    >>> result = collinear_stability([1, 1, 1])
    >>> result.kind, round(result.growth_rate, 10)
    ('divergent', 1.7483052855)
    """
    eccentricity = real_array("e", e)
    require("e", eccentricity, (eccentricity >= 0) & (eccentricity < 1), "at least 0 and below 1")
    size = 4 if checked_flag("planar", planar) else 6
    b, eccentricity = broadcast(masses=mass_parameter(masses_in_line(masses)), e=eccentricity)
    require_memory(f"an array of {b.size} configurations", b.size * _BYTES_PER_CASE)
    spectra, monodromy = _classified(b.ravel(), eccentricity.ravel(), size)
    shifted, _ = _classified(b.ravel() * (1 + _MASS_UNCERTAINTY), eccentricity.ravel(), size)
    spectra.error[:] += displacement(spectra.multipliers, shifted.multipliers).max(axis=-1)
    # With no outer masses these are Kepler's own perturbations, whose multipliers are all 1.
    kepler = b.ravel() == 0
    spectra.kind[kepler], spectra.error[kepler] = Kind.DEFECTIVE, 0
    spectra.multipliers[kepler] = spectra.max_multiplier[kepler] = 1
    return make_stability(spectra, 2 * np.pi, monodromy, b.shape)


def mass_parameter(masses: Floats) -> Floats:
    """Return b, from 0 for a dominant middle mass to 7 for none between equal ones.

    2 + b is the sum of (m_i + m_j) / r_ij³ over the square of the angular velocity. This form of it
    has no difference.
    """
    ordered = np.where(masses[..., :1] < masses[..., 2:], masses[..., ::-1], masses)
    x = ratios(ordered)
    # Only quotients by x² appear, and they stay in range even where a ratio of masses does not.
    fractions, twos = np.frexp(np.moveaxis(ordered, -1, 0))
    twos, (x_fraction, x_twos) = twos - np.frexp(ordered.max(axis=-1))[1], np.frexp(x)
    with np.errstate(under="ignore"):
        m1, m2, m3 = np.ldexp(fractions, twos)
        middle, light = np.ldexp(fractions[1:] / x_fraction**2, twos[1:] - 2 * x_twos)
        above = light * ((3 * x + 3) * x + 1) + m1 * ((x + 3) * x + 3)
        return np.asarray(above / (m1 + m2 + m3 + middle * ((((x + 2) * x + 1) * x + 2) * x + 1)))


def _equations(t: Any, y: Sequence[Any], b: Any, e: Any) -> list[Any]:
    # The time counts from apocentre, where this form of 1 + e cos v keeps its digits.
    distance = 1 / ((1 - e) + 2 * e * np.sin(t / 2) ** 2)
    along, across, rates = (3 + 2 * b) * distance, b * distance, []
    for first in range(0, 16, 4):
        x, dx, sideways, dy = y[first : first + 4]
        rates += [dx, 2 * dy + along * x, dy, -2 * dx - across * sideways]
    for z, dz in (y[16:18], y[18:]):
        rates += [dz, -(1 + across) * z]
    return rates


@cache
def _tape() -> Tape:
    return trace(_equations, [4, 4, 4, 4, 2, 2], 2)


def _classified(b: Floats, e: Floats, size: int) -> tuple[Spectra, Floats]:
    """Return the first `size` multipliers and rows of the monodromy matrix, from half a turn."""
    run = integrate(_tape(), in_parts(_START), in_parts(np.column_stack([b, e])), PI)
    run.raise_if_failed("the perturbations")
    accuracy = _ERROR_PER_STEP * run.steps / (1 - e)
    found = _reversible.classify_half_periods(np.ascontiguousarray(run.state[:, :16]), accuracy)
    monodromy = np.zeros((len(b), 6, 6))
    half = run.state[:, :16, 0].reshape(-1, 4, 4).swapaxes(1, 2)
    monodromy[:, :4, :4] = _reversible.whole_period(half)
    if size == 4:
        return found, monodromy[:, :4, :4]

    entries = run.state[:, 16:, 0].T
    error = EPSILON * np.abs(entries) + accuracy * np.abs(entries).max(axis=0, initial=1)
    bending = _pair.Discriminant.of_half_period(entries, error).spectra()
    monodromy[:, 4:, 4:] = _pair.whole_period(entries).T.reshape(-1, 2, 2).swapaxes(1, 2)
    both = Spectra(
        np.where(bending.max_multiplier > found.max_multiplier, bending.kind, found.kind),
        np.maximum(found.max_multiplier, bending.max_multiplier),
        np.maximum(found.error, bending.error),
        np.hstack([found.multipliers, bending.multipliers]),
    )
    return both, monodromy
