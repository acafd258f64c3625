"""The disturbing function with no expansion, and its averages by quadrature."""

import warnings
from typing import Any

import numpy as np

from pyceul._arguments import Floats, one_of
from pyceul._errors import PyceulWarning
from pyceul.kepler import Elements
from pyceul.planets._disturbing._indirect import CANONICAL, COORDINATES, HELIOCENTRIC, JACOBI, PARTS
from pyceul.planets._disturbing._orbits import Orbit, checked_pair, checked_resonance, length
from pyceul.planets._disturbing._spectrum import points_for, spectrum

# A mean errs by the first harmonic beyond the grid, which is below the square of this.
RESOLVED = 1e-9
_MOST_ON_A_LINE = 2**20
_MOST_ON_A_TORUS = 2**18
_ADAPTIVE_TOLERANCE = 1e-11
_MOST_SUBDIVISIONS = 1500


def disturbing_function(
    orbit: Elements, perturber: Elements, *, part: str = "both", coordinates: str = HELIOCENTRIC
) -> Any:
    """Return the disturbing function of a body, over its perturber's G m'.

    The direct part is 1/|r - r'|, with r the body's position and r' the perturber's.

    Parameters
    ----------
    orbit, perturber : kepler.Elements
        Ellipses, whose shapes broadcast. Their `gm` plays no part.
    part : {"both", "direct", "indirect"}, optional
    coordinates : {"heliocentric", "jacobi", "canonical"}, optional
        The heliocentric indirect part is -r.r'/|r'|³. In Jacobi's coordinates both bodies share
        that of the one with the smaller semi-major axis. In Poincaré's canonical heliocentric
        coordinates it is -v.v'/GM. The last two hold to first order in the masses.

    Returns
    -------
    float or ndarray
        In inverse units of length. The direct part is infinite where the bodies meet.

    Examples
    --------
    >>> from pyceul.kepler import Elements
    >>> inner, outer = Elements(a=1), Elements(a=5)
    >>> print(disturbing_function(inner, outer, part="direct"), disturbing_function(inner, outer))
    0.25 0.21
    """
    one_of("part", part, PARTS)
    one_of("coordinates", coordinates, COORDINATES)
    shape, own, other = checked_pair(orbit, perturber)
    values = _value(own, other, own.anomaly(), other.anomaly(), part, coordinates)
    return values.reshape(shape)[()]


def mean_disturbing_function(
    orbit: Elements,
    perturber: Elements,
    *,
    resonance: tuple[int, int] | None = None,
    part: str = "both",
    coordinates: str = HELIOCENTRIC,
) -> Any:
    """Return the average of `disturbing_function` over two fixed orbits, by quadrature.

    Nothing is expanded, so the orbits may be eccentric, inclined or crossing.

    Parameters
    ----------
    orbit, perturber : kepler.Elements
        Ellipses, whose shapes broadcast.
    resonance : (int, int), optional
        By default the average is over both mean longitudes, which gives the secular part. With
        ``(p, q)`` it is over p turns of the body and q of the perturber from their given places,
        which keeps p lambda' - q lambda fixed and gives the secular and resonant parts together.
    part, coordinates : str, optional
        As in `disturbing_function`. The indirect part has no secular average.

    Returns
    -------
    float or ndarray
        Right to rounding for orbits well apart, and to about 1e-10 for close or crossing ones.

    Warns
    -----
    PyceulWarning
        If the average has not converged, because the bodies collide or the orbits nearly coincide.

    Examples
    --------
    >>> from pyceul.kepler import Elements
    >>> print(f"{mean_disturbing_function(Elements(a=0.5, e=0.1), Elements(a=1)):.11f}")
    1.07480116885
    """
    one_of("part", part, PARTS)
    one_of("coordinates", coordinates, COORDINATES)
    if resonance is not None:
        try:
            p, q = resonance
        except (TypeError, ValueError):
            raise TypeError(f"resonance must be a pair (p, q), got {resonance!r:.80}") from None
        resonance = checked_resonance(p, q)
    shape, own, other = checked_pair(orbit, perturber)
    means, settled = np.zeros(len(own.a)), np.ones(len(own.a), bool)
    for n, unit in enumerate(np.maximum(own.a, other.a)):
        pair = [each.member(n)._replace(a=each.a[n] / unit) for each in (own, other)]
        if resonance is not None:
            means[n], settled[n] = _resonant_mean(pair[0], pair[1], resonance, part, coordinates)
        elif part != "indirect":
            means[n], settled[n] = _secular_mean(*pair)
        means[n] /= unit
    if not settled.all():
        first = np.argmin(settled)
        warnings.warn(
            f"{np.sum(~settled)} of {len(means)} averages have not converged, as the bodies come "
            f"too close to each other or to the star; the first has a = {own.a[first]:.6g}, "
            f"e = {own.e[first]:.6g}, a' = {other.a[first]:.6g}, e' = {other.e[first]:.6g}",
            PyceulWarning,
            stacklevel=2,
        )
    return means.reshape(shape)[()]


def _value(
    own: Orbit, other: Orbit, anomaly: Any, other_anomaly: Any, part: str, coordinates: str
) -> Any:
    here, there = own.in_space(own.place(anomaly)), other.in_space(other.place(other_anomaly))
    with np.errstate(divide="ignore"):
        direct = 0.0 if part == "indirect" else 1 / length(here - there)
    if part == "direct":
        return direct
    if coordinates == CANONICAL:
        velocity = own.in_space(own.velocity(anomaly))
        return direct - (velocity * other.in_space(other.velocity(other_anomaly))).sum(axis=0)
    swapped = (own.a > other.a) & (coordinates == JACOBI)
    far = length(np.where(swapped, here, there))
    return direct - ((here / far) * (there / far)).sum(axis=0) / far


def _resonant_mean(
    own: Orbit, other: Orbit, resonance: tuple[int, int], part: str, coordinates: str
) -> tuple[float, bool]:
    p, q = resonance

    def values(turn: Floats) -> Any:
        return _value(own, other, own.anomaly(p * turn), other.anomaly(q * turn), part, coordinates)

    found = spectrum(values, (points_for(max(p, q)),), RESOLVED, _MOST_ON_A_LINE)
    return found.mean, found.doubt <= RESOLVED


def _secular_mean(own: Orbit, other: Orbit) -> tuple[float, bool]:
    def values(lead: Floats, other_anomaly: Floats) -> Any:
        # Close orbits have a ridge along a constant lead, which then needs points one way only.
        anomaly = other_anomaly + lead + (other.varpi - own.varpi)
        weight = own.slowness(anomaly) * other.slowness(other_anomaly)
        return weight * _value(own, other, anomaly, other_anomaly, "direct", HELIOCENTRIC)

    found = spectrum(values, (64, 16), RESOLVED, _MOST_ON_A_TORUS)
    if found.doubt <= RESOLVED:
        return found.mean, True

    from scipy.integrate import cubature

    def at_points(points: Any) -> Any:
        return values(*points.T)

    # The corner is arbitrary, so that no node falls on a crossing of symmetric orbits.
    corner = np.array([-1.0, -2.0])
    with np.errstate(invalid="ignore"):
        result = cubature(
            at_points,
            corner,
            corner + 2 * np.pi,
            rtol=_ADAPTIVE_TOLERANCE,
            max_subdivisions=_MOST_SUBDIVISIONS,
        )
    mean = float(result.estimate) / (2 * np.pi) ** 2
    return mean, result.status == "converged" and bool(np.isfinite(mean))
