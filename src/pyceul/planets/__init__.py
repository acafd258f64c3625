"""Planetary theory, in solar masses, au, Julian years and radians."""

from pyceul.planets._secular._cubic import NodalResonance
from pyceul.planets._secular._jacobi import JacobiRotations, jacobi_rotations
from pyceul.planets._secular._minor_planets import MinorPlanets
from pyceul.planets._secular._modes import LockedPair, SecularElements, SecularModes
from pyceul.planets._secular._pair import PairFrequencies
from pyceul.planets._secular._resonances import SecularResonance
from pyceul.planets._secular._solar_system import secular_solar_system
from pyceul.planets._secular._system import SecularSystem, secular

__all__ = [
    "JacobiRotations",
    "LockedPair",
    "MinorPlanets",
    "NodalResonance",
    "PairFrequencies",
    "SecularElements",
    "SecularModes",
    "SecularResonance",
    "SecularSystem",
    "jacobi_rotations",
    "secular",
    "secular_solar_system",
]
