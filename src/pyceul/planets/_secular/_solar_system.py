"""The Sun's planets, as they are now and as Stockwell took them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pyceul._arguments import Floats, one_of
from pyceul.planets._secular._inputs import planet_indices
from pyceul.planets._secular._system import SecularSystem, secular
from pyceul.planets._units import ARCSECOND

NAMES = ("Mercury", "Venus", "Earth", "Mars", "Jupiter", "Saturn", "Uranus", "Neptune")
# The Sun's mass over the planet's with its moons (IAU 1994), then Standish's mean elements for
# 1800-2050 on the ecliptic of J2000: a, e, and inc, varpi and node in degrees.
_J2000 = (
    (6023600.0, 0.38709927, 0.20563593, 7.00497902, 77.45779628, 48.33076593),
    (408523.71, 0.72333566, 0.00677672, 3.39467605, 131.60246718, 76.67984255),
    (328900.56, 1.00000261, 0.01671123, 0.00001531, 102.93768193, 180.0),
    (3098708.0, 1.52371034, 0.09339410, 1.84969142, 336.05637041, 49.55953891),
    (1047.3486, 5.20288700, 0.04838624, 1.30439695, 14.72847983, 100.47390909),
    (3497.898, 9.53667594, 0.05386179, 2.48599187, 92.59887831, 113.66242448),
    (22902.98, 19.18916464, 0.04725744, 0.77263783, 170.95427630, 74.01692503),
    (19412.24, 30.06992276, 0.00859048, 1.77004347, 44.96476227, 131.78422574),
)
PLANETS = {name.lower(): (1 / row[0], row[1]) for name, row in zip(NAMES, _J2000, strict=True)}
"""Each planet's mass and semi-major axis."""
# As _J2000, for 1850, in degrees, minutes and seconds, as Charlier prints them. Saturn's
# perihelion and Uranus's node are corrected to the values that his tables imply.
_STOCKWELL = (
    (4865751.0, 0.3870987, 0.2056179, (7, 0, 8.2), (75, 7, 0), (46, 33, 3.2)),
    (390000.0, 0.7233323, 0.00684184, (3, 23, 34.4), (129, 28, 51.7), (75, 20, 42.9)),
    (368689.0, 1.0, 0.0167712, (0, 0, 0), (100, 21, 41), (0, 0, 0)),
    (2680637.0, 1.5236878, 0.0931324, (1, 51, 2.3), (333, 17, 47.8), (48, 23, 36.8)),
    (1047.879, 5.202798, 0.0482388, (1, 18, 40.3), (11, 54, 53.1), (98, 54, 20.5)),
    (3501.6, 9.538852, 0.0559956, (2, 29, 22.4), (90, 6, 12), (112, 19, 20.6)),
    (24905.0, 19.183581, 0.0462149, (0, 46, 29.9), (170, 34, 17.6), (73, 14, 14.4)),
    (18780.0, 30.03386, 0.00917396, (1, 47, 0.9), (50, 16, 39.1), (130, 7, 45.3)),
)
# In arcseconds a year.
_STOCKWELL_MEAN_MOTIONS = (
    *(5381016.2, 2106641.438, 1295977.44, 689050.9023),
    *(109256.719, 43996.127, 15424.5094, 7873.993),
)


def secular_solar_system(
    source: str = "j2000", *, planets: Sequence[int | str] | None = None, **options: Any
) -> SecularSystem:
    """Return the secular theory of the Sun's planets, on the ecliptic.

    Near commensurabilities make the fastest apsidal frequency a fifth too small: 22.5 arcseconds a
    year, for a true 28.2. The result's `cautions` name them, but no warning is given.

    Parameters
    ----------
    source : {"j2000", "stockwell"}, default "j2000"
        Today's masses and mean elements, with time 0 at J2000; or Stockwell's masses, elements and
        mean motions, with time 0 at 1850.
    planets : sequence of str or int, optional
        The planets to keep; by default, all eight.
    **options
        Those of `secular`.

    Returns
    -------
    SecularSystem

    Examples
    --------
    >>> giants = secular_solar_system(planets=["Jupiter", "Saturn"])
    >>> (np.degrees(giants.g) * 3600).round(2)
    array([ 3.49, 22.2 ])
    """
    is_modern = one_of("source", source, ("j2000", "stockwell")) == "j2000"
    chosen = planet_indices(NAMES, planets)
    rows = [(_J2000 if is_modern else _STOCKWELL)[index] for index in chosen]
    inverse_masses, a, e, *angles = (np.array(column) for column in zip(*rows, strict=True))
    defaults: dict[str, Any] = {"names": [NAMES[index] for index in chosen], "warn": False}
    if not is_modern and "convention" not in options:
        defaults["mean_motions"] = np.array(_STOCKWELL_MEAN_MOTIONS)[chosen] * ARCSECOND
    inc, varpi, node = map(_radians, angles)
    return secular(1.0, 1 / inverse_masses, a, e, inc, varpi, node, **defaults | options)


def _radians(degrees: Floats) -> Floats:
    return np.radians(degrees if degrees.ndim == 1 else (degrees / [1, 60, 3600]).sum(axis=-1))
