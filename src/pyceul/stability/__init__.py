"""Floquet theory, verdicts and charts, for any linear periodic system."""

from pyceul.stability._boundaries import Boundary
from pyceul.stability._chart import Chart
from pyceul.stability._determinant import hill_exponent
from pyceul.stability._floquet import floquet
from pyceul.stability._hill import hill, hill_chart, mathieu, mathieu_chart
from pyceul.stability._linear_system import transition_matrix
from pyceul.stability._nonlinear import NonlinearChart
from pyceul.stability._result import Stability

__all__ = [
    "Boundary",
    "Chart",
    "NonlinearChart",
    "Stability",
    "floquet",
    "hill",
    "hill_chart",
    "hill_exponent",
    "mathieu",
    "mathieu_chart",
    "transition_matrix",
]
