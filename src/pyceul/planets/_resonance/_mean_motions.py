"""True mean motions from osculating elements, to first order in the perturber's mass."""

import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, broadcast, real_array, require
from pyceul._errors import PyceulWarning
from pyceul.kepler import Elements, eccentric_anomaly
from pyceul.planets._resonance._checks import planar_elements
from pyceul.planets._resonance._units import checked_mass_ratio, perturber_scales
from pyceul.stability._result import plain

_MOST_NODES = 2**21
_TAIL, _ROUGH_TAIL = 1e-11, 1e-5
_LEAST_E = 1e-6
_COMPARABLE = 0.2


@dataclass(frozen=True, eq=False, kw_only=True)
class TrueMeanMotions:
    """The mean rates of a perturbed orbit, from `true_mean_motions`.

    Rates are in radians per unit of time. Each attribute has the elements' shape.

    Attributes
    ----------
    longitude, perihelion : float
        The mean rates of the mean longitude and of the longitude of perihelion.
    osculating : float
        The mean motion that Kepler's law gives.
    resonance : str
        The p:q whose term comes nearest to librating.
    nearness : float
        That term's libration frequency over its divisor. The corrections err by about its square.

    Examples
    --------
    >>> true_mean_motions(Elements(a=0.44, e=0.15), 1e-4).resonance
    '3:1'
    """

    longitude: Any
    perihelion: Any
    osculating: Any
    resonance: Any
    nearness: Any


def true_mean_motions(
    elements: Elements,
    mass_ratio: float,
    *,
    perturber_longitude: ArrayLike = 0.0,
    perturber_a: float | None = None,
    star_mass: float | None = None,
) -> TrueMeanMotions:
    """Return the mean rates of a small body's longitude and perihelion, away from resonances.

    The perturber is on a circular orbit in the xy plane. The result is of the first order in its
    mass, and is not expanded in e.

    Parameters
    ----------
    elements : kepler.Elements
        Osculating and heliocentric, of one ellipse or an array. Their `gm` is not used.
    mass_ratio, perturber_a, star_mass
        As in `Resonance`, which also gives the units.
    perturber_longitude : array_like, optional
        At the time of the elements.

    Warns
    -----
    PyceulWarning
        If a divisor is within five libration frequencies of zero: use `Resonance` there. If the
        orbits cross or all but touch, which gives NaN. If the inclination is large.

    Examples
    --------
    >>> rates = true_mean_motions(Elements(a=0.44, e=0.15, argp=0.8), 1e-4)
    >>> print(f"{rates.longitude / rates.osculating - 1:.4e} {rates.perihelion:.4e}")
    -2.2745e-05 2.0623e-04
    """
    mass = checked_mass_ratio(mass_ratio)
    length, period = perturber_scales(mass, perturber_a, star_mass)
    planar_elements(elements, length)
    a, e, anomaly, perihelion, longitude = broadcast(
        elements=np.asarray(elements.a / length),
        e=np.asarray(elements.e),
        anomaly=np.asarray(elements.mean_anomaly),
        perihelion=np.asarray(elements.node + elements.argp),
        perturber_longitude=real_array("perturber_longitude", perturber_longitude),
    )
    require("a", a * length, a != 1, "other than the perturber's")
    orbits = zip(a.flat, e.flat, anomaly.flat, (anomaly + perihelion - longitude).flat, strict=True)
    found = [_first_order(mass, *orbit) for orbit in orbits]
    change, precession, nearness = (
        np.reshape([own[k] for own in found], a.shape) for k in range(3)
    )
    names = np.array([own.resonance for own in found], str).reshape(a.shape)
    _warn(a * length, nearness, names, change * a**1.5)
    unit = 2 * np.pi / (period * np.sqrt(1 + mass))
    return TrueMeanMotions(
        longitude=plain(unit * (a**-1.5 + change)),
        perihelion=plain(unit * precession),
        osculating=plain(unit * a**-1.5),
        resonance=plain(names),
        nearness=plain(nearness),
    )


def _warn(a: Floats, nearness: Floats, names: Any, change: Floats) -> None:
    troubles = {
        "crosses or all but touches the perturber's, and its rates are NaN": np.isnan(nearness),
        "is near the {} resonance with the perturber, where its divisor is small and the rates are "
        "unreliable; use Resonance": nearness > _COMPARABLE,
        "is too strongly perturbed for a theory of the first order": (
            (np.abs(change) > _COMPARABLE) & (nearness <= _COMPARABLE)
        ),
    }
    for words, holds in troubles.items():
        for first in np.flatnonzero(holds)[:1]:
            others = f" ({holds.sum()} orbits in all)" if holds.sum() > 1 else ""
            message = f"the orbit with a = {a.flat[first]:.6g} {words.format(names.flat[first])}"
            warnings.warn(message + others, PyceulWarning, stacklevel=3)


class _Rates(NamedTuple):
    change: float = np.nan
    precession: float = np.nan
    nearness: float = np.nan
    resonance: str = ""


def _first_order(mass: float, a: float, e: float, anomaly: float, elongation: float) -> _Rates:
    if a * (1 - e) <= 1 <= a * (1 + e):
        return _Rates()
    e, counts = max(e, _LEAST_E), np.array([64, 32])
    while True:
        value, by_a, by_e = _on_grid(a, e, *counts)
        terms = np.fft.rfft2(value) / value.size
        sizes = np.abs(terms)
        tails = [sizes[counts[0] * 7 // 16 : counts[0] * 9 // 16], sizes[:, counts[1] * 7 // 16 :]]
        tail = np.array([own.max() for own in tails]) / np.abs(value).mean()
        finer = np.where(tail > _TAIL, 2 * counts, counts)
        if (finer == counts).all() or finer.prod() > _MOST_NODES:
            break
        counts = finer
    if tail.max() > _ROUGH_TAIL:
        return _Rates()
    # A term is exp(i (p y + m M)), with y the difference of the mean longitudes.
    p, m = np.fft.fftfreq(counts[0], 1 / counts[0])[:, None], np.arange(terms.shape[1])
    q, momentum, eta = p + m, np.sqrt(a), np.sqrt(1 - e * e)
    divisor = q * a**-1.5 - p * np.sqrt(1 + mass)
    counted = (q != 0) & (sizes > 1e-15 * np.abs(value).mean())
    divisor = np.where(counted & (divisor != 0), divisor, np.where(counted, 1e-100, np.inf))
    phases = np.exp(1j * (p * elongation + m * anomaly))
    periodic = ((terms * phases).real * np.where(m, 2, 1) * q / divisor).sum()
    # The derivative by L is at fixed L - G.
    by_deficit = by_e.mean() * eta / (momentum * e)
    by_momentum = 2 * momentum * by_a.mean() - by_deficit * e * e / (1 + eta)
    # In a term of the first order the forced eccentricity takes the place of a smaller free one.
    forced = np.where(m == 1, 2 * mass * sizes / (e * e * momentum * np.abs(divisor)), 0)
    nearness = np.sqrt(6 * mass * sizes * np.maximum(forced, 1)) * np.abs(q / divisor) / a
    row, column = np.unravel_index(np.argmax(np.where(p * q > 0, nearness, 0)), nearness.shape)
    ratio = np.abs([p[row, 0], q[row, column]]).astype(int)
    return _Rates(
        mass * (3 * periodic / a**2 - by_momentum),
        mass * by_deficit,
        nearness[row, column],
        "{}:{}".format(*ratio // max(np.gcd(*ratio), 1)),
    )


def _on_grid(a: float, e: float, longitudes: int, anomalies: int) -> tuple[Floats, Floats, Floats]:
    """Return the disturbing function and its derivatives by a and e, over y and M."""
    mean = 2 * np.pi * np.arange(anomalies) / anomalies
    anomaly, eta = eccentric_anomaly(mean, e), np.sqrt(1 - e * e)
    cosine, sine = np.cos(anomaly), np.sin(anomaly)
    turn = a * np.exp(2j * np.pi * np.arange(longitudes) / longitudes)[:, None] * np.exp(-1j * mean)
    place = turn * (cosine - e + 1j * eta * sine)
    moved = turn * ((1j * eta * cosine - sine) * sine / (1 - e * cosine) - 1 - 1j * e / eta * sine)
    inverse = 1 / np.abs(place - 1)
    force = (1 - place).conj() * inverse**3 - 1
    return inverse - place.real, (force * place).real / a, (force * moved).real
