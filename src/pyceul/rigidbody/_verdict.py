"""The stability of swings and rotations out of their plane."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyceul._arguments import Floats
from pyceul.rigidbody._cases import Cases, is_doubtful
from pyceul.rigidbody._mobility import Bodies
from pyceul.rigidbody._motions import Motions
from pyceul.stability._kinds import Kind, Spectra
from pyceul.stability._pair import whole_period
from pyceul.stability._result import Stability

# On the bound, which is some hundred times the true error.
_WORST_ERROR_IN_DOUBLES = 1e-10


@dataclass(frozen=True, eq=False, kw_only=True)
class PendulumStability(Stability):
    """The `Stability` of a swing or a rotation out of its plane, and its drift within the plane.

    `period` is the time of a swing there and back, or of one revolution. `monodromy` starts at the
    highest point. It acts on the z component of the downward vertical and on the horizontal angular
    momentum in the plane, for perturbations with no angular momentum about the vertical. The errors
    include the effect of rounding in the body's numbers and in the amplitude.

    Attributes
    ----------
    trace : float
        The sum of the two multipliers. The motion is stable if it lies between -2 and 2.
    trace_error : float
        An estimate from above of its absolute error.
    drift : float
        The derivative of the period by the energy. A perturbation that adds the energy dE falls
        behind by ``drift * dE`` in each period. It stays near the same path, so this is no part of
        the verdict.

    Examples
    --------
    >>> from pyceul.rigidbody import HeavyBody
    >>> result = HeavyBody([2, 2, 1], [1, 0, 0]).pendulum_stability([1.0, 2.0])
    >>> result.trace.round(6)
    array([0.145388, 6.629135])
    >>> result[1].kind
    'divergent'
    """

    trace: Any
    trace_error: Any
    drift: Any

    def _details(self) -> dict[str, str]:
        return {
            "trace": f"{self.trace:.12g} (error {self.trace_error:.1e})",
            "in-plane drift": f"{self.drift:.12g} of time a period, for each unit of added energy",
        }


@dataclass(frozen=True)
class Verdicts:
    """For a flat batch, in the units of `Motions`. The monodromy is M11, M21, M12, M22."""

    spectra: Spectra
    trace: Floats
    trace_error: Floats
    monodromy: Floats


def judge(body: Bodies, motions: Motions) -> Verdicts:
    """Return the verdicts on one body's swings and rotations."""
    count = len(motions.rotates)
    largest, error = np.empty((2, count))
    spectra = Spectra(np.empty(count, np.uint8), largest, error, np.empty((count, 2), complex))
    traces, monodromy = np.empty((2, count)), np.empty((4, count))
    for rotates in np.unique(motions.rotates):
        alike = np.flatnonzero(motions.rotates == rotates)
        cases = Cases.flat(body, motions[alike])
        entries, bound = cases.quick_entries()
        errors = np.tile(bound, (4, 1))
        with np.errstate(all="ignore"):
            rough = cases.discriminant(entries, errors)
            again = np.flatnonzero(is_doubtful(rough, _WORST_ERROR_IN_DOUBLES))
            entries[:, again], errors[:, again] = cases.precise_entries(again)
            found = cases.discriminant(entries, errors)
            spectra.replace(alike, found.spectra())
            traces[:, alike] = 2 * found.half_trace, 2 * found.error
            monodromy[:, alike] = entries if rotates else whole_period(entries)
    failed = spectra.kind == Kind.FAILED
    traces[:, failed], monodromy[:, failed] = np.nan, np.nan
    return Verdicts(spectra, traces[0], traces[1], monodromy)


def period_slope(motions: Motions) -> Floats:
    """Return the derivative of the period by the energy, in units of 1 / R and of C R^2."""
    from scipy.special import elliprd

    k, quarter = motions.modulus[:, 0], motions.descent[4, :, 0]
    # Carlson's form of dK/dm cancels neither for small swings nor near the separatrix.
    slope = elliprd(0, 1, motions.complement[:, 0] ** 2) / 6
    return np.where(motions.rotates, -(k**3) * (quarter / 2 + k * k * slope), 2 * slope)
