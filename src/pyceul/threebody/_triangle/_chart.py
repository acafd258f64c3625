"""The stability chart of Lagrange's triangle."""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, axis_array
from pyceul._parallel import Parallel
from pyceul.stability._boundaries import Boundary
from pyceul.stability._chart import Chart, compute_chart, require_chart_fits
from pyceul.stability._kinds import Cells
from pyceul.threebody._triangle._boundaries import chart_boundaries
from pyceul.threebody._triangle._cells import chart_cells
from pyceul.threebody._triangle._law import Force, TracedLaw, checked_eccentricity, force_law
from pyceul.threebody._triangle._masses import (
    beta_from_mu,
    checked_beta,
    lambda_from_beta,
    mu_from_beta,
)
from pyceul.threebody._triangle._orbit import Orbits, find_orbits


@dataclass(frozen=True)
class _TriangleChart:
    law: TracedLaw
    orbits: Orbits
    beta: Floats
    lam: Floats
    in_mu: bool
    cells_in_a_chunk = 131072
    cost_of_a_row = 300

    @property
    def period(self) -> Floats:
        return 2 * self.orbits.half_angle[None, :, 0]

    def cells(self, first: slice, second: slice, kept_multipliers: int) -> Cells:
        orbits = self.orbits[np.arange(second.start, second.stop)]
        return chart_cells(self.law, orbits, self.lam[first], kept_multipliers).transposed()

    def boundaries(self) -> tuple[Boundary, ...]:
        curves = chart_boundaries(self.law, self.beta, self.orbits.e)
        for curve in curves if self.in_mu else ():
            curve.points[:, 0] = mu_from_beta(curve.points[:, 0])
        return curves


def triangle_chart(
    beta: ArrayLike | None = None,
    e: ArrayLike | None = None,
    *,
    mu: ArrayLike | None = None,
    exponent: float = 2.0,
    law: Force | None = None,
    size: float = 1.0,
    multipliers: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Chart:
    """Chart the linear stability of Lagrange's triangle over mass and eccentricity.

    Each cell has the verdict of `triangle_stability`. Cells are computed in double precision, and
    again in double-double where that leaves a doubt.

    Parameters
    ----------
    beta : array_like, one-dimensional
        Values of 27 (m1 m2 + m2 m3 + m3 m1) / M², from 0 to 9.
    e : array_like, one-dimensional
        Values of (r_max - r_min) / (r_max + r_min), with 0 <= e < 1.
    mu : array_like, one-dimensional, optional
        In place of `beta`: mass ratios of the restricted problem, from 0 to 1/2.
    exponent, law, size : optional
        The force law, as in `triangle_stability`.
    multipliers : bool, optional
        Keep all four multipliers of each cell, at 64 bytes a cell.
    workers : int, optional
        The number of threads; by default, the cores that this process may use.
    executor : concurrent.futures.Executor, optional
        Runs the chunks instead. The result has the same bits however the work is shared.
    progress : bool, optional
        Show a bar; by default, on a terminal or in a notebook after one second.

    Returns
    -------
    Chart
        With arrays of shape (len(beta), len(e)).

    Examples
    --------
    >>> chart = triangle_chart([0.3, 0.75, 0.95, 1.3], [0.1])
    >>> chart.kind[:, 0].tolist()
    ['elliptic', 'period-doubling', 'elliptic', 'oscillatory']
    """
    if e is None or (beta is None) == (mu is None):
        raise TypeError("triangle_chart needs e, and either beta or mu")
    parallel = Parallel(workers, executor, progress)
    name, given = ("beta", beta) if mu is None else ("mu", mu)
    assert given is not None
    first, second = axis_array(name, given), checked_eccentricity(axis_array("e", e))
    kept = 4 * bool(multipliers)
    require_chart_fits((len(first), len(second)), kept)
    betas = checked_beta(first) if mu is None else beta_from_mu(first)
    traced = force_law(exponent, law, size)
    problem = _TriangleChart(
        traced,
        find_orbits(traced, second.copy()),
        np.array(betas),
        lambda_from_beta(betas),
        in_mu=mu is not None,
    )
    axes = {name: first, "e": second}
    return compute_chart(problem, "triangle", axes, traced.describe(), parallel, kept)
