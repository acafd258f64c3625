"""The stability chart of Lagrange's triangle over the masses and the exponent of a power law."""

import os
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, axis_array, real_number, require
from pyceul._parallel import Parallel
from pyceul.stability._boundaries import Boundary
from pyceul.stability._chart import Chart, boundary_mesh, require_chart_fits
from pyceul.stability._kinds import Kind
from pyceul.threebody._triangle._asymptotes import asymptotic_betas, asymptotic_curves
from pyceul.threebody._triangle._boundaries import boundaries_on_mesh
from pyceul.threebody._triangle._chart import MassChart, mass_axis
from pyceul.threebody._triangle._constants import Signs
from pyceul.threebody._triangle._force import MAX_EXPONENT
from pyceul.threebody._triangle._law import checked_eccentricity, force_law
from pyceul.threebody._triangle._orbit import Orbits, find_orbits

# Beyond this the angle of a pulsation grows without bound, and stable masses are below 1e-4.
_STEEPEST_TRACED = 2.99
_ASYMPTOTE_POINTS = 1025


@dataclass(frozen=True)
class _ExponentChart(MassChart):
    e: float

    def curves(self) -> tuple[Boundary, ...]:
        mesh = boundary_mesh(np.minimum(self.orbits.parameter[:, 0], _STEEPEST_TRACED))
        curves = boundaries_on_mesh(self.law, self._orbits_of, self.beta, mesh)
        # On a circle the multipliers pass through +1 under Hooke's law, and come to no harm.
        return tuple(curve for curve in curves if self.e or curve.kind != Kind.DIVERGENT.label)

    def leading_curves(self) -> tuple[Boundary, ...]:
        exponents = self.orbits.parameter[:, 0]
        along = np.linspace(exponents.min(), exponents.max(), _ASYMPTOTE_POINTS)
        return tuple(asymptotic_curves(asymptotic_betas(Signs.of_powers(along), self.e), along))

    def _orbits_of(self, exponents: Floats) -> Orbits:
        return find_orbits(self.law, np.full(len(exponents), self.e), exponents)


def triangle_exponent_chart(
    beta: ArrayLike | None = None,
    exponent: ArrayLike | None = None,
    *,
    e: float = 0.0,
    mu: ArrayLike | None = None,
    multipliers: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Chart:
    """Chart the linear stability of Lagrange's triangle over mass and the force's exponent.

    Parameters
    ----------
    beta : array_like, one-dimensional
        Values of 27 (m1 m2 + m2 m3 + m3 m1) / M², from 0 to 9.
    exponent : array_like, one-dimensional
        Values of N in the attraction m m' / r**N, from -1000 to 1000, and below 3 unless e = 0.
    e : float, optional
        (r_max - r_min) / (r_max + r_min) for the side r, with 0 <= e < 1.
    mu, multipliers, workers, executor, progress, checkpoint : optional
        As in `triangle_chart`.

    Returns
    -------
    Chart
        With arrays of shape (len(beta), len(exponent)).

    Examples
    --------
    >>> triangle_exponent_chart([0.001, 0.5, 8], [0.5, 2], e=0.1).stable.tolist()
    [[False, True], [True, True], [True, False]]
    """
    if exponent is None or (beta is None) == (mu is None):
        raise TypeError("triangle_exponent_chart needs exponent, and either beta or mu")
    parallel = Parallel(workers, executor, progress, checkpoint)
    exponents, e = axis_array("exponent", exponent), real_number("e", e)
    checked_eccentricity(e)
    require("exponent", exponents, np.abs(exponents) <= MAX_EXPONENT, "from -1000 to 1000")
    name, first, betas = mass_axis(beta, mu)
    kept = 4 * bool(multipliers)
    require_chart_fits((len(first), len(exponents)), kept, parallel)
    # Each orbit brings its own exponent, so any law but Newton's serves for the tapes.
    law = force_law(0.0, None, 1.0)
    orbits = find_orbits(law, np.full(len(exponents), e), exponents)
    problem = _ExponentChart(law, orbits, betas, name == "mu", e)
    return problem.compute({name: first, "exponent": exponents}, {"e": e}, parallel, kept)
