"""The disturbing function of two planets, averaged over a resonance."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import broadcast, real_array, require, require_memory, whole_number
from pyceul._errors import PyceulWarning
from pyceul.stability._result import plain
from pyceul.threebody._sorts._ellipses import Ellipses, Place, least_distance, means

MOST_TURNS = 40
_NAMES = ("a1", "e1", "e2", "argp1", "argp2", "anomaly1", "anomaly2", "inclination")
_COLLISION = 1e-7
_CHUNK = 256


@dataclass(frozen=True, eq=False, kw_only=True)
class ResonantAverage:
    """The mean of the disturbing function, from `resonant_average`.

    Each number is a float, or an array of the arguments' broadcast shape.

    Attributes
    ----------
    value : float
    derivatives : dict of str to float
        By each argument but `p` and `q`, under its name, with the others held fixed.
    least_distance : float
        Between the two bodies, as they move. Ellipses may cross and yet keep them far apart.

    Examples
    --------
    Pluto's ellipse crosses Neptune's, but Neptune overtakes it at its aphelion.

    >>> pluto = resonant_average(2, 3, 0.25, argp1=np.pi, anomaly1=np.pi)
    >>> print(f"{pluto.least_distance:.2f}")
    0.64
    """

    value: Any
    derivatives: dict[str, Any]
    least_distance: Any


def resonant_average(
    p: int,
    q: int,
    e1: ArrayLike,
    e2: ArrayLike = 0.0,
    *,
    argp1: ArrayLike = 0.0,
    argp2: ArrayLike = 0.0,
    anomaly1: ArrayLike = 0.0,
    anomaly2: ArrayLike = 0.0,
    inclination: ArrayLike = 0.0,
    a1: ArrayLike | None = None,
) -> ResonantAverage:
    """Return the mean of 1/|r1 - r2| - r1.r2/|r2|^3 along two fixed ellipses in resonance.

    Nothing is expanded in the eccentricities or the inclination. Lengths are in units of body 2's
    semi-major axis, and angles in radians. All but `p` and `q` broadcast.

    Parameters
    ----------
    p, q : int
        Body 1 goes round p times while body 2 goes round q times. They have no common factor, and
        are at most 40. A negative p makes body 1 go backwards.
    e1, e2 : array_like
        From 0 to below 1.
    argp1, argp2 : array_like, optional
        Of the perihelia, from body 1's ascending node on the plane of body 2.
    anomaly1, anomaly2 : array_like, optional
        The mean anomalies at any one time.
    inclination : array_like, optional
        Between the two planes.
    a1 : array_like, optional
        By default |q/p|^(2/3). Another value leaves the mean motions as they are.

    Returns
    -------
    ResonantAverage

    Warns
    -----
    PyceulWarning
        If the bodies come within 1e-7. The value and the derivatives are then NaN.

    Examples
    --------
    >>> mean = resonant_average(3, 1, 0.3)
    >>> print(f"{mean.value:.12f} {mean.derivatives['e1']:.6f}")
    1.137471648908 0.498343
    """
    p, q = commensurability(p, q)
    a1 = math.cbrt((q / p) ** 2) if a1 is None else a1
    given = a1, e1, e2, argp1, argp2, anomaly1, anomaly2, inclination
    arrays = broadcast(**{n: real_array(n, value) for n, value in zip(_NAMES, given, strict=True)})
    require("a1", arrays[0], (arrays[0] >= 1e-6) & (arrays[0] <= 1e6), "from 1e-6 to 1e6")
    for name, e in (("e1", arrays[1]), ("e2", arrays[2])):
        require(name, e, (e >= 0) & (e < 1), "from 0 to below 1")
    shape, size = arrays[0].shape, arrays[0].size
    require_memory(f"a result of shape {shape}", 200 * size)
    columns, found = np.reshape(arrays, (len(_NAMES), size)), np.empty((len(_NAMES) + 2, size))
    for first in range(0, size, _CHUNK):
        found[:, first : first + _CHUNK] = _averaged(p, q, *columns[:, first : first + _CHUNK])
    if (failed := (found[-1] < _COLLISION) | np.isnan(found[0])).any():
        found[:-1, failed] = np.nan
        message = f"the bodies collide in {failed.sum()} of {size} cases, whose average is NaN"
        warnings.warn(message, PyceulWarning, stacklevel=2)
    value, *slopes, least = (plain(row.reshape(shape)) for row in found)
    derivatives = dict(zip(_NAMES, slopes, strict=True))
    return ResonantAverage(value=value, derivatives=derivatives, least_distance=least)


def commensurability(p: Any, q: Any) -> tuple[int, int]:
    """Return the checked numbers of turns."""
    p, q = whole_number("p", p, -MOST_TURNS, MOST_TURNS), whole_number("q", q, 1, MOST_TURNS)
    require("p", p, p != 0, "other than 0")
    if (factor := math.gcd(p, q)) > 1:
        raise ValueError(
            f"p and q must have no common factor, got {p}:{q}; use {p // factor}:{q // factor}"
        )
    return p, q


def _averaged(p: int, q: int, a1: Any, e1: Any, e2: Any, *angles: Any) -> Any:
    argp1, argp2, first, second, inclination = angles
    # Whole turns would cost the integrated anomalies their digits.
    first, second = (np.arctan2(np.sin(angle), np.cos(angle)) for angle in (first, second))
    perihelia = np.cos(argp1), np.sin(argp1), np.cos(argp2), np.sin(argp2)
    orbits = Ellipses(p, q, a1, e1, e2, *perihelia, 2 * np.sin(inclination / 2) ** 2)
    found = means(_terms, 1 + len(_NAMES), orbits, (first, second)).T
    found[-1] *= np.sin(inclination)
    return [*found, least_distance(orbits, first, second)]


def _terms(place: Place) -> list[Any]:
    value = place.disturbance()
    ways = place.by_eccentricity, place.by_perihelion, place.by_anomaly
    return [
        value,
        value.derivative(place.orbits.a1),
        *(way(value, body) for way in ways for body in (0, 1)),
        value.derivative(place.orbits.versine),
    ]
