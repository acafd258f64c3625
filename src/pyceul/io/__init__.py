"""Reading users' files. Results are written by their own ``save`` and read by `pyceul.load`."""

from pyceul.io._catalogue import Catalogue, read_catalogue
from pyceul.io._orbits._reading import read_orbits
from pyceul.io._orbits._result import Orbits
from pyceul.io._planets import PlanetTable, read_planets
from pyceul.io._triangle_systems import read_triangle_systems

__all__ = [
    "Catalogue",
    "Orbits",
    "PlanetTable",
    "read_catalogue",
    "read_orbits",
    "read_planets",
    "read_triangle_systems",
]
