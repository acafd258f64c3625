"""Point masses under Newton's gravity: their motion, coordinates, elements and integrals."""

from pyceul.nbody._canonical import CanonicalElements
from pyceul.nbody._coordinates import Coordinates
from pyceul.nbody._deficit import AngularMomentumDeficit, angular_momentum_deficit
from pyceul.nbody._elements import from_elements, to_elements
from pyceul.nbody._encounters import Encounter
from pyceul.nbody._integrals import Integrals, integrals
from pyceul.nbody._plane import InvariablePlane, invariable_plane
from pyceul.nbody._states import barycentric
from pyceul.nbody._trajectory import Trajectory, integrate, propagate

__all__ = [
    "AngularMomentumDeficit",
    "CanonicalElements",
    "Coordinates",
    "Encounter",
    "Integrals",
    "InvariablePlane",
    "Trajectory",
    "angular_momentum_deficit",
    "barycentric",
    "from_elements",
    "integrals",
    "integrate",
    "invariable_plane",
    "propagate",
    "to_elements",
]
