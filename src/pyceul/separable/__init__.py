"""Motion with one degree of freedom, and Stäckel systems, which separate into several such."""

from pyceul.separable._examples import kepler, pendulum, spherical_pendulum, two_centres
from pyceul.separable._motion import Motion, motion, motion_in_potential
from pyceul.separable._staeckel_motion import StaeckelMotion
from pyceul.separable._system import StaeckelSystem
from pyceul.separable._torus_series import TorusSeries

__all__ = [
    "Motion",
    "StaeckelMotion",
    "StaeckelSystem",
    "TorusSeries",
    "kepler",
    "motion",
    "motion_in_potential",
    "pendulum",
    "spherical_pendulum",
    "two_centres",
]
