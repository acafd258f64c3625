"""The three-body problem: its forms, its exact solutions and their stability."""

from pyceul.threebody._central._collinear import collinear_stability
from pyceul.threebody._central._configuration import (
    CentralConfiguration,
    central_configuration,
    central_configurations,
)
from pyceul.threebody._central._homographic import HomographicMotion
from pyceul.threebody._central._quintic import collinear_ratio
from pyceul.threebody._central._residual import central_residual
from pyceul.threebody._forms._lyapunov import LyapunovForm
from pyceul.threebody._forms._nodes import inclinations_from_momenta, momenta_from_inclinations
from pyceul.threebody._forms._reduced import ReducedForm
from pyceul.threebody._periodic._orbit import ThreeBodyOrbit, periodic_orbit
from pyceul.threebody._periodic._starts import collinear_start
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
    "TRIANGLE_SYSTEMS",
    "CentralConfiguration",
    "ForceLaw",
    "HomographicMotion",
    "InvariantSeries",
    "LocalConstants",
    "LyapunovForm",
    "ReducedForm",
    "RouthCriterion",
    "SmallMassCriterion",
    "ThreeBodyOrbit",
    "Triangle",
    "TriangleInvariants",
    "TriangleMargin",
    "TriangleMotion",
    "TriangleOrbit",
    "TrianglePrediction",
    "TriangleSurveyRow",
    "TriangleSystem",
    "beta_from_mu",
    "central_configuration",
    "central_configurations",
    "central_residual",
    "collinear_ratio",
    "collinear_stability",
    "collinear_start",
    "inclinations_from_momenta",
    "momenta_from_inclinations",
    "mu_from_beta",
    "periodic_orbit",
    "routh_criterion",
    "routh_parameter",
    "triangle_boundaries",
    "triangle_chart",
    "triangle_exponent_chart",
    "triangle_margin",
    "triangle_orbit",
    "triangle_stability",
    "triangle_survey",
]
