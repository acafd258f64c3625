"""Arithmetic of truncated power series and of trigonometric polynomials."""

from pyceul.series._fourier import FourierSeries
from pyceul.series._power import PowerSeries

__all__ = ["FourierSeries", "PowerSeries"]
