"""One harmonic of the disturbing function, for a perturber on a circle in the body's plane."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ceulib.ufuncs import hansen, laplace_b
from pyceul._arguments import broadcast, one_of, real_array, require, whole_number
from pyceul._errors import PyceulWarning
from pyceul.planets._disturbing._exact import RESOLVED
from pyceul.planets._disturbing._expansion import DisturbingExpansion
from pyceul.planets._disturbing._indirect import PARTS
from pyceul.planets._disturbing._orbits import Orbit, warn_if_divergent
from pyceul.planets._disturbing._spectrum import points_for, spectrum

_MAX_MULTIPLE = 1000
_MOST_POINTS = 2**16
_ADAPTIVE_TOLERANCE = 1e-12


def disturbing_coefficient(
    p: int, q: int, alpha: ArrayLike, e: ArrayLike, *, degree: int | None = None, part: str = "both"
) -> Any:
    """Return the amplitude of cos(p lambda' - q lambda - (p - q) varpi) in the restricted problem.

    The perturber moves on a circle in the body's plane, and the coordinates are heliocentric.

    Parameters
    ----------
    p, q : int
        Of either sign, and at most 1000 in size. The cosine is the same for ``-p, -q``, and its
        amplitude is that of both together.
    alpha : array_like
        The body's semi-major axis over the perturber's.
    e : array_like
        The body's eccentricity, from 0 up to but not including 1.
    degree : int, optional
        Sum the series in e to this power, at most 20. By default the amplitude comes from a
        Fourier transform, which holds for crossing orbits too. Its error is absolute, about 1e-16
        of the amplitude for q = p, so the series is better where ``e**abs(p - q)`` is tiny.
    part : {"both", "direct", "indirect"}, optional

    Returns
    -------
    float or ndarray
        In units of G m'/a'.

    Warns
    -----
    PyceulWarning
        If the series may diverge, or the transform has not converged.

    Examples
    --------
    >>> print(f"{disturbing_coefficient(2, 1, 0.5, 0.1):.11f}")
    -0.06597507555
    >>> print(f"{disturbing_coefficient(2, 1, 0.5, 0.1, degree=1):.11f}")
    -0.06613606938
    """
    one_of("part", part, PARTS)
    p, q = (whole_number(*each, -_MAX_MULTIPLE, _MAX_MULTIPLE) for each in (("p", p), ("q", q)))
    ratio, ecc = broadcast(alpha=real_array("alpha", alpha), e=real_array("e", e))
    require("alpha", ratio, ratio > 0, "positive")
    require("e", ecc, (ecc >= 0) & (ecc < 1), "at least 0 and below 1")
    require("alpha", ratio, (ratio != 1) | (ecc > 0), "other than 1 for a circular orbit")
    if degree is not None:
        series = DisturbingExpansion.of_argument((p, -q, q - p, 0, 0, 0), degree, planar=True)
        series = series[series.powers[:, 1] == 0]
        terms = series.coefficients(ratio, part=part) * ecc[..., None] ** series.powers[:, 0]
        warn_if_divergent(ratio, ecc, 0.0, 0.0, stacklevel=2)
        return terms.sum(axis=-1)

    amplitudes = np.zeros(ratio.shape)
    if part != "indirect":
        for member in np.ndindex(ratio.shape):
            amplitudes[member] = _direct(p, q, Orbit(ratio[member], ecc[member], 0, 0, 0, 0))
    if part != "direct" and abs(p) == 1:
        amplitudes -= ratio * hansen(1, p, q, ecc)
    return amplitudes[()]


def _direct(p: int, q: int, orbit: Orbit) -> float:
    """Laplace's coefficient is the transform in the perturber's longitude; this is the other."""

    def values(anomaly: Any) -> Any:
        slowness, mean = orbit.slowness(anomaly), anomaly - orbit.e * np.sin(anomaly)
        phase = p * np.angle(orbit.place(anomaly)) - q * mean
        # At a crossing the distance may round to 1, where the coefficient is infinite.
        distance = orbit.a * slowness
        distance = np.where(distance == 1, np.nextafter(1, 0), distance)
        return laplace_b(0.5, p, distance, 0) * slowness * np.cos(phase) / (1 if p or q else 2)

    if orbit.e == 0:
        return float(values(np.zeros(()))) if p == q else 0.0
    found = spectrum(values, (points_for(max(abs(p), abs(q))),), RESOLVED, _MOST_POINTS)
    if found.doubt <= RESOLVED:
        return found.mean

    from scipy.integrate import quad

    crossing = np.arccos(np.clip((1 - 1 / orbit.a) / orbit.e, -1, 1))
    total, error, *_ = quad(
        values,
        0,
        np.pi,
        points=[crossing],
        epsabs=_ADAPTIVE_TOLERANCE * np.abs(found.coefficients).max(),
        epsrel=_ADAPTIVE_TOLERANCE,
        limit=200 + 4 * (abs(p) + abs(q)),
        full_output=True,
    )
    if error > RESOLVED * np.abs(found.coefficients).max():
        warnings.warn(
            f"the amplitude at alpha = {orbit.a:.9g}, e = {orbit.e:.9g} is good only to about "
            f"{error:.0e}, as the body lingers near the perturber's orbit",
            PyceulWarning,
            stacklevel=3,
        )
    return float(total / np.pi)
