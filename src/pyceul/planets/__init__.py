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

__all__ = [
    "ContinuedFraction",
    "DisturbingExpansion",
    "DisturbingTerm",
    "Perturbations",
    "SmallDivisors",
    "TrigonometricSeries",
    "continued_fraction",
    "disturbing_coefficient",
    "disturbing_function",
    "mean_disturbing_function",
    "perturbations",
    "small_divisors",
    "symmetric_laplace_b",
]
