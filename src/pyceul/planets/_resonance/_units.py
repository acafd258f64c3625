"""The perturber's mass and orbit, as users give them."""

import math

from pyceul._arguments import positive_number, real_number, require
from pyceul.planets._units import G


def checked_mass_ratio(mass_ratio: float) -> float:
    mass = real_number("mass_ratio", mass_ratio)
    require("mass_ratio", mass, 1e-15 <= mass <= 0.1, "from 1e-15 to 0.1")
    return mass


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
    return a, 2 * math.pi * math.sqrt(a**3 / (G * star_mass * (1 + mass)))
