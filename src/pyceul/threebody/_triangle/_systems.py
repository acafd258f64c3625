"""Named pairs and triples of bodies, and those of the Solar System."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType


@dataclass(frozen=True)
class TriangleSystem:
    """Three masses and an eccentricity, or the reason why they are not known.

    Attributes
    ----------
    name : str
    masses : tuple of three floats, or None
        In any one unit.
    e : float or None
    reason : str or None
        Why `masses` or `e` is missing.
    mass_limit, e_limit : {"upper", "lower", None}
        Set where the second mass, or the eccentricity, is only a limit.
    note : str or None
        Anything else that qualifies the values.

    Examples
    --------
    >>> TRIANGLE_SYSTEMS["earth-moon"].e
    0.0549
    """

    name: str
    masses: tuple[float, float, float] | None
    e: float | None
    reason: str | None = None
    mass_limit: str | None = None
    e_limit: str | None = None
    note: str | None = None


# GM in km³/s² from JPL's DE431, each planet with its moons. The planets' eccentricities are
# Standish's mean values for J2000.
_SUN = 132712440041.939
_PLANETS = {
    "Mercury": (22031.78, 0.20563593),
    "Venus": (324858.592, 0.00677672),
    "Earth": (403503.235502, 0.01671123),
    "Mars": (42828.375214, 0.09339410),
    "Jupiter": (126712764.8, 0.04838624),
    "Saturn": (37940585.2, 0.05386179),
    "Uranus": (5794548.6, 0.04725744),
    "Neptune": (6836527.10058, 0.00859048),
}
_SYSTEMS = [
    *(TriangleSystem(f"Sun-{name}", (_SUN, gm, 0.0), e) for name, (gm, e) in _PLANETS.items()),
    TriangleSystem("Earth-Moon", (398600.435436, 4902.800066, 0.0), 0.0549),
    TriangleSystem("Pluto-Charon", (869.61, 105.88, 0.0), 0.0002),
]

TRIANGLE_SYSTEMS: Mapping[str, TriangleSystem] = MappingProxyType(
    {system.name.lower(): system for system in _SYSTEMS}
)
