"""The potentials of the tests, written out apart from the package's own."""

import json
from pathlib import Path

import numpy as np

from pyceul import taylor
from pyceul.axisymmetric import Potential

REFERENCE = json.loads((Path(__file__).parent / "data/axisymmetric_reference.json").read_text())
CASES = REFERENCE["orbits"]["cases"]
FAMILIES = [(case, kind) for case in CASES for kind in ("planar", "spatial") if kind in case]

KEPLER = Potential.point_mass()
TWO_CENTRES = Potential.two_centres(1, 1)
DISC = Potential.miyamoto_nagai(1, 1, 0.3)
BLACK_HOLE = Potential(lambda rho, z: -1 / (np.hypot(rho, z) - 2))


def circle_of(case):
    if "J2" in case:
        potential = Potential.zonal(1, 1, {2: case["J2"]})
    elif "d" in case:
        potential = Potential.two_centres(1, case["d"])
    else:
        potential = Potential.miyamoto_nagai(1, case["a"], case["b"])
    return potential.circular_orbit(case["radius"])


def disc_motion(t, state):
    """The Cartesian equations of DISC."""
    x, y, z = state[:3]
    height = np.sqrt(z * z + 0.3 * 0.3)
    pull = -((x * x + y * y + (1 + height) ** 2) ** -1.5)
    return [*state[3:], pull * x, pull * y, pull * z * (1 + height) / height]


def disc_path(start, times):
    span = (0, times[-1])
    return taylor.solve(disc_motion, span, start, t_eval=times, precision="double-double").y.T
