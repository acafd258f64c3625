"""Euler's problem of two fixed centres: every orbit classified, and solved in closed form."""

from pyceul.twocentre._centres import TwoCentres
from pyceul.twocentre._classes import Classification
from pyceul.twocentre._closed_form import Integrals
from pyceul.twocentre._diagram import Diagram
from pyceul.twocentre._fly_by import FlyBy
from pyceul.twocentre._fourier import DoubleFourierSeries
from pyceul.twocentre._orbit import Orbit
from pyceul.twocentre._periodic import PeriodicOrbit

__all__ = [
    "Classification",
    "Diagram",
    "DoubleFourierSeries",
    "FlyBy",
    "Integrals",
    "Orbit",
    "PeriodicOrbit",
    "TwoCentres",
]
