"""Planetary theory, in solar masses, au, Julian years and radians."""

from pyceul.planets._disturbing._coefficient import disturbing_coefficient
from pyceul.planets._disturbing._continued import ContinuedFraction, continued_fraction
from pyceul.planets._disturbing._divisors import SmallDivisors, small_divisors
from pyceul.planets._disturbing._exact import disturbing_function, mean_disturbing_function
from pyceul.planets._disturbing._expansion import DisturbingExpansion
from pyceul.planets._disturbing._formula import DisturbingTerm
from pyceul.planets._disturbing._perturbations import Perturbations, perturbations
from pyceul.planets._disturbing._symmetric import symmetric_laplace_b
from pyceul.planets._disturbing._trigonometric import TrigonometricSeries
from pyceul.planets._resonance._direct import DirectLibration
from pyceul.planets._resonance._island import ResonantIsland
from pyceul.planets._resonance._mean_elements import MeanElements
from pyceul.planets._resonance._mean_motions import TrueMeanMotions, true_mean_motions
from pyceul.planets._resonance._motion import ResonantMotion
from pyceul.planets._resonance._pendulum import ResonantPendulum
from pyceul.planets._resonance._portrait import PhasePortrait, ResonantEquilibrium
from pyceul.planets._resonance._resonance import Resonance
from pyceul.planets._resonance._three_to_one import ThreeToOneMotion
from pyceul.planets._resonance._widths import ResonanceWidths
from pyceul.planets._secular._cubic import NodalResonance
from pyceul.planets._secular._jacobi import JacobiRotations, jacobi_rotations
from pyceul.planets._secular._minor_planets import MinorPlanets
from pyceul.planets._secular._modes import LockedPair, SecularElements, SecularModes
from pyceul.planets._secular._pair import PairFrequencies
from pyceul.planets._secular._resonances import SecularResonance
from pyceul.planets._secular._solar_system import secular_solar_system
from pyceul.planets._secular._system import SecularSystem, secular

__all__ = [
    "ContinuedFraction",
    "DirectLibration",
    "DisturbingExpansion",
    "DisturbingTerm",
    "JacobiRotations",
    "LockedPair",
    "MeanElements",
    "MinorPlanets",
    "NodalResonance",
    "PairFrequencies",
    "Perturbations",
    "PhasePortrait",
    "Resonance",
    "ResonanceWidths",
    "ResonantEquilibrium",
    "ResonantIsland",
    "ResonantMotion",
    "ResonantPendulum",
    "SecularElements",
    "SecularModes",
    "SecularResonance",
    "SecularSystem",
    "SmallDivisors",
    "ThreeToOneMotion",
    "TrigonometricSeries",
    "TrueMeanMotions",
    "continued_fraction",
    "disturbing_coefficient",
    "disturbing_function",
    "jacobi_rotations",
    "mean_disturbing_function",
    "perturbations",
    "secular",
    "secular_solar_system",
    "small_divisors",
    "symmetric_laplace_b",
    "true_mean_motions",
]
