"""The three-body problem: Lagrange's triangle, periodic orbits, and the restricted problem."""

from pyceul.threebody._central._collinear import collinear_stability
from pyceul.threebody._central._configuration import (
    CentralConfiguration,
    central_configuration,
    central_configurations,
)
from pyceul.threebody._central._homographic import HomographicMotion
from pyceul.threebody._central._quintic import collinear_ratio
from pyceul.threebody._central._residual import central_residual
from pyceul.threebody._families._bifurcations import Bifurcation
from pyceul.threebody._families._family import OrbitFamily
from pyceul.threebody._families._manifolds import Manifold
from pyceul.threebody._families._orbit import PeriodicOrbit
from pyceul.threebody._forms._lyapunov import LyapunovForm
from pyceul.threebody._forms._nodes import inclinations_from_momenta, momenta_from_inclinations
from pyceul.threebody._forms._reduced import ReducedForm
from pyceul.threebody._hill._orbit import VariationalOrbit, variational_orbit
from pyceul.threebody._hill._precession import LunarPrecession
from pyceul.threebody._hill._problem import HillProblem
from pyceul.threebody._hill._series import VariationalSeries, variational_series
from pyceul.threebody._nonlinear._verdict import LibrationStability
from pyceul.threebody._periodic._orbit import ThreeBodyOrbit, periodic_orbit
from pyceul.threebody._periodic._starts import collinear_start
from pyceul.threebody._restricted._confinement import Confinement, hill_distance_bounds
from pyceul.threebody._restricted._elliptic import ER3BP
from pyceul.threebody._restricted._named import SystemUnits
from pyceul.threebody._restricted._points import LibrationPoint, LinearOrbit
from pyceul.threebody._restricted._regions import HillRegion
from pyceul.threebody._restricted._sections import PoincareSection
from pyceul.threebody._restricted._system import CR3BP
from pyceul.threebody._sorts._average import ResonantAverage, resonant_average
from pyceul.threebody._sorts._family import MassFamily
from pyceul.threebody._sorts._generating import GeneratingOrbit, generating_orbits
from pyceul.threebody._sorts._restricted import EllipticPeriodicOrbit
from pyceul.threebody._triangle._boundaries import (
    TriangleMargin,
    triangle_boundaries,
    triangle_margin,
)
from pyceul.threebody._triangle._chart import triangle_chart
from pyceul.threebody._triangle._constants import LocalConstants
from pyceul.threebody._triangle._exponent_chart import triangle_exponent_chart
from pyceul.threebody._triangle._force import ForceLaw
from pyceul.threebody._triangle._invariants import InvariantSeries, TriangleInvariants
from pyceul.threebody._triangle._mass_series import SmallMassCriterion
from pyceul.threebody._triangle._masses import beta_from_mu, mu_from_beta, routh_parameter
from pyceul.threebody._triangle._model import Triangle
from pyceul.threebody._triangle._motion import TriangleMotion
from pyceul.threebody._triangle._orbit import TriangleOrbit, triangle_orbit
from pyceul.threebody._triangle._routh import RouthCriterion, routh_criterion
from pyceul.threebody._triangle._survey import TriangleSurveyRow, triangle_survey
from pyceul.threebody._triangle._systems import TRIANGLE_SYSTEMS, TriangleSystem
from pyceul.threebody._triangle._theorems import TrianglePrediction
from pyceul.threebody._triangle._verdict import triangle_stability

__all__ = [
    "CR3BP",
    "ER3BP",
    "TRIANGLE_SYSTEMS",
    "Bifurcation",
    "CentralConfiguration",
    "Confinement",
    "EllipticPeriodicOrbit",
    "ForceLaw",
    "GeneratingOrbit",
    "HillProblem",
    "HillRegion",
    "HomographicMotion",
    "InvariantSeries",
    "LibrationPoint",
    "LibrationStability",
    "LinearOrbit",
    "LocalConstants",
    "LunarPrecession",
    "LyapunovForm",
    "Manifold",
    "MassFamily",
    "OrbitFamily",
    "PeriodicOrbit",
    "PoincareSection",
    "ReducedForm",
    "ResonantAverage",
    "RouthCriterion",
    "SmallMassCriterion",
    "SystemUnits",
    "ThreeBodyOrbit",
    "Triangle",
    "TriangleInvariants",
    "TriangleMargin",
    "TriangleMotion",
    "TriangleOrbit",
    "TrianglePrediction",
    "TriangleSurveyRow",
    "TriangleSystem",
    "VariationalOrbit",
    "VariationalSeries",
    "beta_from_mu",
    "central_configuration",
    "central_configurations",
    "central_residual",
    "collinear_ratio",
    "collinear_stability",
    "collinear_start",
    "generating_orbits",
    "hill_distance_bounds",
    "inclinations_from_momenta",
    "momenta_from_inclinations",
    "mu_from_beta",
    "periodic_orbit",
    "resonant_average",
    "routh_criterion",
    "routh_parameter",
    "triangle_boundaries",
    "triangle_chart",
    "triangle_exponent_chart",
    "triangle_margin",
    "triangle_orbit",
    "triangle_stability",
    "triangle_survey",
    "variational_orbit",
    "variational_series",
]
