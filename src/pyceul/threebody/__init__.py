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
from pyceul.threebody._masses import beta_from_mu, mu_from_beta, routh_parameter
from pyceul.threebody._orbit import TriangleOrbit, triangle_orbit
from pyceul.threebody._routh import RouthCriterion, routh_criterion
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
    "TRIANGLE_SYSTEMS",
    "CentralConfiguration",
    "HomographicMotion",
    "LyapunovForm",
    "ReducedForm",
    "RouthCriterion",
    "TriangleMargin",
    "TriangleOrbit",
    "TriangleSurveyRow",
    "TriangleSystem",
    "beta_from_mu",
    "central_configuration",
    "central_configurations",
    "central_residual",
    "collinear_ratio",
    "collinear_stability",
    "inclinations_from_momenta",
    "momenta_from_inclinations",
    "mu_from_beta",
    "routh_criterion",
    "routh_parameter",
    "triangle_boundaries",
    "triangle_chart",
    "triangle_margin",
    "triangle_orbit",
    "triangle_stability",
    "triangle_survey",
]
