"""Planetary theory, in solar masses, au, Julian years and radians."""

from pyceul.planets._resonance._direct import DirectLibration, MeanElements
from pyceul.planets._resonance._island import ResonantIsland
from pyceul.planets._resonance._mean_motions import TrueMeanMotions, true_mean_motions
from pyceul.planets._resonance._motion import ResonantMotion
from pyceul.planets._resonance._pendulum import ResonantPendulum
from pyceul.planets._resonance._portrait import PhasePortrait, ResonantEquilibrium
from pyceul.planets._resonance._resonance import Resonance
from pyceul.planets._resonance._three_to_one import ThreeToOneMotion
from pyceul.planets._resonance._widths import ResonanceWidths

__all__ = [
    "DirectLibration",
    "MeanElements",
    "PhasePortrait",
    "Resonance",
    "ResonanceWidths",
    "ResonantEquilibrium",
    "ResonantIsland",
    "ResonantMotion",
    "ResonantPendulum",
    "ThreeToOneMotion",
    "TrueMeanMotions",
    "true_mean_motions",
]
