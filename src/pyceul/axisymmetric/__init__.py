"""Circular orbits in an axisymmetric field, their stability, and the periodic orbits near them."""

from pyceul.axisymmetric._circular import CircularOrbit
from pyceul.axisymmetric._family import OrbitFamily
from pyceul.axisymmetric._periodic import PeriodicOrbit
from pyceul.axisymmetric._potential import Potential
from pyceul.axisymmetric._series import LyapunovSeries

__all__ = ["CircularOrbit", "LyapunovSeries", "OrbitFamily", "PeriodicOrbit", "Potential"]
