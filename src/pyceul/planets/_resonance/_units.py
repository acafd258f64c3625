"""The perturber's mass and orbit, as users give them."""

import math

from pyceul._arguments import positive_number, real_number, require

GM_SUN = (0.01720209895 * 365.25) ** 2
"""In au and Julian years, from Gauss's constant."""

PLANETS = {
    "mercury": (1 / 6023600.0, 0.38709927),
    "venus": (1 / 408523.71, 0.72333566),
    "earth": (1 / 328900.56, 1.00000261),
    "mars": (1 / 3098708.0, 1.52371034),
    "jupiter": (1 / 1047.3486, 5.20288700),
    "saturn": (1 / 3497.898, 9.53667594),
    "uranus": (1 / 22902.98, 19.18916464),
    "neptune": (1 / 19412.24, 30.06992276),
}
"""The mass with the moons over the Sun's (IAU 1994), and Standish's mean a for J2000."""


def checked_mass_ratio(mass_ratio: float) -> float:
    mass = real_number("mass_ratio", mass_ratio)
    require("mass_ratio", mass, 1e-15 <= mass <= 0.1, "from 1e-15 to 0.1")
    return mass


def hill_radius(mass: float) -> float:
    return math.cbrt(mass / 3)


def perturber_scales(mass: float, a: float | None, star_mass: float | None) -> tuple[float, float]:
    """Return the perturber's distance and period, which are the units unless `a` is given."""
    if a is None:
        if star_mass is not None:
            raise ValueError("star_mass has no effect without perturber_a: give both")
        return 1.0, 1.0
    sizes = {"perturber_a": a, "star_mass": 1.0 if star_mass is None else star_mass}
    a, star_mass = (positive_number(name, value) for name, value in sizes.items())
    for name, value in zip(sizes, (a, star_mass), strict=True):
        require(name, value, 1e-30 <= value <= 1e30, "from 1e-30 to 1e30")
    return a, 2 * math.pi * math.sqrt(a**3 / (GM_SUN * star_mass * (1 + mass)))
