"""Power series, trigonometric polynomials, Poisson series and the normal forms of Hamiltonians."""

from pyceul.series._fourier import FourierSeries
from pyceul.series._normal._birkhoff import birkhoff
from pyceul.series._normal._birkhoff_form import BirkhoffForm
from pyceul.series._normal._lindstedt import lindstedt
from pyceul.series._normal._lindstedt_form import LindstedtForm
from pyceul.series._poisson._series import PoissonSeries
from pyceul.series._power import PowerSeries

__all__ = [
    "BirkhoffForm",
    "FourierSeries",
    "LindstedtForm",
    "PoissonSeries",
    "PowerSeries",
    "birkhoff",
    "lindstedt",
]
