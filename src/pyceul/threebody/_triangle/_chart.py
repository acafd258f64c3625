"""The stability chart of Lagrange's triangle."""

import os
from abc import ABC, abstractmethod
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, axis_array
from pyceul._parallel import Parallel
from pyceul.stability._boundaries import Boundary
from pyceul.stability._chart import Chart, compute_chart, require_chart_fits
from pyceul.stability._kinds import Cells
from pyceul.taylor._formula import Formula
from pyceul.threebody._triangle._asymptotes import asymptotic_betas, asymptotic_curves
from pyceul.threebody._triangle._boundaries import chart_boundaries
from pyceul.threebody._triangle._cells import chart_cells
from pyceul.threebody._triangle._constants import settled_signs
from pyceul.threebody._triangle._force import ForceLaw
from pyceul.threebody._triangle._law import Force, TracedLaw, checked_eccentricity, force_law
from pyceul.threebody._triangle._masses import (
    beta_from_mu,
    checked_beta,
    lambda_from_beta,
    mu_from_beta,
)
from pyceul.threebody._triangle._orbit import Orbits, find_orbits

_ASYMPTOTE_POINTS = 257


@dataclass(frozen=True)
class MassChart(ABC):
    """A chart with the masses on its first axis, and one orbit for each value on its second."""

    law: TracedLaw
    orbits: Orbits
    beta: Floats
    in_mu: bool
    cells_in_a_chunk = 131072
    cost_of_a_row = 300

    @abstractmethod
    def curves(self) -> tuple[Boundary, ...]:
        """Return the boundaries, with beta for the masses."""

    @abstractmethod
    def leading_curves(self) -> tuple[Boundary, ...]:
        """Return the same to the leading order in e."""

    @property
    def period(self) -> Floats:
        return 2 * self.orbits.half_angle[None, :, 0]

    def cells(self, first: slice, second: slice, kept_multipliers: int) -> Cells:
        orbits = self.orbits[np.arange(second.start, second.stop)]
        lam = lambda_from_beta(self.beta[first])
        return chart_cells(self.law, orbits, lam, kept_multipliers).transposed()

    def boundaries(self) -> tuple[Boundary, ...]:
        return self._on_own_axis(self.curves())

    def asymptotes(self) -> tuple[Boundary, ...]:
        return self._on_own_axis(self.leading_curves()) if len(self.orbits.e) else ()

    def compute(
        self, axes: dict[str, Floats], inputs: dict[str, Any], parallel: Parallel, kept: int
    ) -> Chart:
        return compute_chart(
            self, "triangle", axes, inputs, parallel, kept, asymptotes=self.asymptotes
        )

    def _on_own_axis(self, curves: tuple[Boundary, ...]) -> tuple[Boundary, ...]:
        if not self.in_mu:
            return curves
        for curve in curves:
            curve.points[:, 0] = mu_from_beta(curve.points[:, 0])
        stretches = (Boundary(c.kind, c.points[np.isfinite(c.points[:, 0])]) for c in curves)
        return tuple(curve for curve in stretches if len(curve.points))


@dataclass(frozen=True)
class _EccentricityChart(MassChart):
    force: Formula | None  # None for a power law

    def curves(self) -> tuple[Boundary, ...]:
        return chart_boundaries(self.law, self.beta, self.orbits.e)

    def leading_curves(self) -> tuple[Boundary, ...]:
        force, size = self.force, self.law.size
        if force is None:
            law, size = ForceLaw.power(self.law.exponent or 0.0), 1.0
        else:
            law = ForceLaw._about(lambda r: force.run([r]), size)
        try:
            signs = settled_signs(law, size, 0.0)
        except ValueError:
            return ()  # The law has wide orbits at this size, but no circular one.
        e = np.linspace(self.orbits.e.min(), self.orbits.e.max(), _ASYMPTOTE_POINTS)
        return tuple(asymptotic_curves(asymptotic_betas(signs, e), e))


def mass_axis(beta: ArrayLike | None, mu: ArrayLike | None) -> tuple[str, Floats, Floats]:
    """Return the name and the values of the axis that is given, and its values of beta."""
    name, given = ("beta", beta) if mu is None else ("mu", mu)
    assert given is not None
    values = axis_array(name, given)
    return name, values, np.array(checked_beta(values) if mu is None else beta_from_mu(values))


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
    checkpoint: str | os.PathLike[str] | None = None,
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
    checkpoint : path-like, optional
        A folder that keeps the finished chunks, so that the same call resumes after a crash. A
        result that is larger than memory stays there.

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
    parallel = Parallel(workers, executor, progress, checkpoint)
    name, first, betas = mass_axis(beta, mu)
    second, kept = checked_eccentricity(axis_array("e", e)), 4 * bool(multipliers)
    require_chart_fits((len(first), len(second)), kept, parallel)
    traced = force_law(exponent, law, size)
    force = None if law is None else Formula.of(law, 1)
    problem = _EccentricityChart(traced, find_orbits(traced, second), betas, name == "mu", force)
    return problem.compute({name: first, "e": second}, traced.describe(), parallel, kept)
