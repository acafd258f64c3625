"""The three-body problem: Lagrange's equilateral triangle, and Hill's lunar problem."""

from pyceul.threebody._hill._orbit import VariationalOrbit, variational_orbit
from pyceul.threebody._hill._precession import LunarPrecession
from pyceul.threebody._hill._problem import HillProblem
from pyceul.threebody._hill._series import VariationalSeries, variational_series
from pyceul.threebody._masses import beta_from_mu, mu_from_beta, routh_parameter
from pyceul.threebody._orbit import TriangleOrbit, triangle_orbit
from pyceul.threebody._periodic._orbit import ThreeBodyOrbit, periodic_orbit
from pyceul.threebody._periodic._starts import collinear_start
from pyceul.threebody._restricted._confinement import Confinement, hill_distance_bounds
from pyceul.threebody._restricted._elliptic import ER3BP
from pyceul.threebody._restricted._named import SystemUnits
from pyceul.threebody._restricted._points import LibrationPoint, LinearOrbit
from pyceul.threebody._restricted._regions import HillRegion
from pyceul.threebody._restricted._sections import PoincareSection
from pyceul.threebody._restricted._system import CR3BP
from pyceul.threebody._routh import RouthCriterion, routh_criterion
from pyceul.threebody._sorts._asteroid import AsteroidOrbit
from pyceul.threebody._sorts._average import ResonantAverage, resonant_average
from pyceul.threebody._sorts._family import MassFamily
from pyceul.threebody._sorts._generating import GeneratingOrbit, generating_orbits
from pyceul.threebody._survey import TriangleSurveyRow, triangle_survey
from pyceul.threebody._systems import TRIANGLE_SYSTEMS, TriangleSystem
from pyceul.threebody._triangle import triangle_stability
from pyceul.threebody._triangle_boundaries import (
    TriangleMargin,
    triangle_boundaries,
    triangle_margin,
)
from pyceul.threebody._triangle_chart import triangle_chart

__all__ = [
    "CR3BP",
    "ER3BP",
    "TRIANGLE_SYSTEMS",
    "AsteroidOrbit",
    "Confinement",
    "GeneratingOrbit",
    "HillProblem",
    "HillRegion",
    "LibrationPoint",
    "LinearOrbit",
    "LunarPrecession",
    "MassFamily",
    "PoincareSection",
    "ResonantAverage",
    "RouthCriterion",
    "SystemUnits",
    "ThreeBodyOrbit",
    "TriangleMargin",
    "TriangleOrbit",
    "TriangleSurveyRow",
    "TriangleSystem",
    "VariationalOrbit",
    "VariationalSeries",
    "beta_from_mu",
    "collinear_start",
    "generating_orbits",
    "hill_distance_bounds",
    "mu_from_beta",
    "periodic_orbit",
    "resonant_average",
    "routh_criterion",
    "routh_parameter",
    "triangle_boundaries",
    "triangle_chart",
    "triangle_margin",
    "triangle_orbit",
    "triangle_stability",
    "triangle_survey",
    "variational_orbit",
    "variational_series",
]
