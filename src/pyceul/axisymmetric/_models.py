"""The formulas and the published constants of the ready potentials."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from pyceul._arguments import positive_number, real_number, require, whole_number

Function: TypeAlias = Callable[[Any, Any], Any]

MAX_HARMONIC = 100


class Planet(NamedTuple):
    """GM in km^3/s^2, the reference radius in km, and the even harmonics, not normalised."""

    gm: float
    radius: float
    harmonics: Mapping[int, float]


# EGM96: Lemoine et al. (1998).
EARTH = Planet(
    398600.4415, 6378.1363, {2: 1.08262668355e-3, 4: -1.61962159137e-6, 6: 5.40681239107e-7}
)
# Juno: Iess et al. (2018). GM is that of JPL's Horizons, for the planet without its moons.
JUPITER = Planet(
    126686531.9,
    71492.0,
    {2: 14696.572e-6, 4: -586.609e-6, 6: 34.198e-6, 8: -2.426e-6, 10: 0.172e-6},
)
# Cassini: Iess et al. (2019). GM as for Jupiter.
SATURN = Planet(
    37931206.159,
    60330.0,
    {2: 16290.573e-6, 4: -935.314e-6, 6: 86.340e-6, 8: -14.624e-6, 10: 4.672e-6, 12: -0.997e-6},
)


def point_mass(gm: float) -> Function:
    gm = positive_number("gm", gm)
    return lambda rho, z: -gm / np.hypot(rho, z)


def zonal(gm: float, radius: float, harmonics: Mapping[int, float]) -> Function:
    central, radius = point_mass(gm), positive_number("radius", radius)
    weights = _even_harmonics(harmonics)

    def phi(rho: Any, z: Any) -> Any:
        # Bonnet's recurrence for (radius / r)^n P_n(z / r), which has no large powers in any unit.
        ratio = radius / (rho * rho + z * z)
        height, square = z * ratio, radius * ratio
        before, term, total = 1, height, 0
        for n in range(2, max(weights, default=0) + 1):
            before, term = term, ((2 * n - 1) * (height * term) - (n - 1) * (square * before)) / n
            total = total + weights.get(n, 0) * term
        return central(rho, z) * (1 - total)

    return phi


def two_centres(gm: float, c: float) -> Function:
    centre, c = point_mass(gm), _not_negative("c", c)
    return lambda rho, z: (centre(rho, z - c) + centre(rho, z + c)) / 2


def miyamoto_nagai(gm: float, a: float, b: float) -> Function:
    centre, a, b = point_mass(gm), _not_negative("a", a), real_number("b", b)
    require("b", b, b > 0, "positive, since a disc of no thickness has a kink in its plane")
    return lambda rho, z: centre(rho, a + np.hypot(z, b))


def _not_negative(name: str, value: float) -> float:
    number = real_number(name, value)
    require(name, number, number >= 0, "zero or positive")
    return number


def _even_harmonics(harmonics: Mapping[int, float]) -> dict[int, float]:
    if not isinstance(harmonics, Mapping):
        raise TypeError(
            f"harmonics must map each degree to its J, as in {{2: 1e-3}}, got {harmonics!r:.80}"
        )
    weights = {}
    for key, value in harmonics.items():
        degree = whole_number("the degree of a harmonic", key, 2, MAX_HARMONIC)
        weights[degree] = real_number(f"J{degree}", value)
        if degree % 2 and weights[degree]:
            raise ValueError(
                f"the potential must be even in z, so odd harmonics must be 0, "
                f"got J{degree} = {value}"
            )
    return weights
