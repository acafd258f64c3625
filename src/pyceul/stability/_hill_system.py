"""Hill's equation x'' + Q(t) x = 0 for batches of parameters: multipliers and indicators."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ceulib._jets import Tape
from pyceul._arguments import Floats
from pyceul.stability._boundaries import Boundary, trace_curves
from pyceul.stability._chart import boundary_mesh
from pyceul.stability._kinds import EPSILON, Cells, Kind, Spectra
from pyceul.stability._linear_system import FEWEST_STEPS, SAMPLE_FRACTIONS, require_periodic
from pyceul.stability._pair import Discriminant, edge_indicators, edge_kind
from pyceul.taylor._stepping import (
    DOUBLE,
    DOUBLE_DOUBLE,
    Control,
    Run,
    evaluate,
    in_parts,
    integrate,
)
from pyceul.taylor._symbol import Symbol
from pyceul.taylor._tracing import require_faithful, trace

_IDENTITY = np.array([1.0, 0.0, 0.0, 1.0])
# Two runs in doubles may by luck agree far better than either does with the truth.
_SAFETY = {DOUBLE: 4096, DOUBLE_DOUBLE: 4}
_WORST_ERROR_IN_DOUBLES = 1e-7
# Where the longest step does not bind, two runs at one tolerance would be the same run.
_OTHER_TOLERANCE = EPSILON / 2


@dataclass(frozen=True)
class HillSystem:
    """The traced equation. Its state is two solutions (x, x'), and `period` has two parts."""

    tape: Tape
    period: Floats

    @classmethod
    def of(cls, coefficient: Callable[..., Any], period: Floats, count: int) -> "HillSystem":
        """Trace ``coefficient(t, *parameters)``, which takes `count` parameters."""

        def rates(t: Symbol, y: list[Symbol], *parameters: Symbol) -> list[Any]:
            stiffness = coefficient(t, *parameters)
            if np.ndim(stiffness):
                raise ValueError(f"coefficient must return one number, not {np.shape(stiffness)}")
            return [y[1], -y[0] * stiffness, y[3], -y[2] * stiffness]

        return cls(trace(rates, [2, 2], count), period)

    def check_against(self, coefficient: Callable[..., Any], parameters: Floats) -> None:
        """Refuse a coefficient that is not periodic, or that was not traced faithfully."""
        period = float(self.period[0])
        times = period * np.array([SAMPLE_FRACTIONS, 1 + SAMPLE_FRACTIONS])
        with np.errstate(all="ignore"):
            now, later = np.array([[coefficient(t, *parameters) for t in row] for row in times])
        inputs = np.array([[*_IDENTITY, t, *parameters] for t in times[0]])
        require_faithful("coefficient", -evaluate(self.tape, in_parts(inputs))[:, 1, 0], now)
        require_periodic("coefficient", period, now, later)

    def run(
        self, parameters: Floats, parts: int, fewest_steps: int, tol: float | None = None
    ) -> Run:
        return integrate(
            self.tape,
            in_parts(_IDENTITY, parts),
            in_parts(parameters, parts),
            self.period,
            control=Control(tol=tol, max_step=self.period[0] / fewest_steps),
        )

    def solve(self, parameters: Floats, parts: int) -> tuple[Spectra, Run]:
        """Classify each row of `parameters`. A second run with other steps measures the error."""
        run = self.run(parameters, parts, FEWEST_STEPS[DOUBLE_DOUBLE])
        rough = self.run(parameters, DOUBLE, FEWEST_STEPS[DOUBLE], _OTHER_TOLERANCE)
        with np.errstate(all="ignore"):
            entries, rough_entries = (self._balanced(r.state, rough) for r in (run, rough))
            error = _SAFETY[parts] * np.abs(entries - rough_entries).max(axis=0)
            error += EPSILON * rough.steps * np.abs(entries).max(axis=0)
            error[run.failed | rough.failed] = np.nan
            return Discriminant.of_period(entries, error).spectra(), run

    def indicators(self, points: Floats) -> tuple[Floats, Floats]:
        """Return two functions whose zeros are alternate edges of the tongues, and their gates."""
        run = self.run(points, DOUBLE, FEWEST_STEPS[DOUBLE])
        with np.errstate(all="ignore"):
            entries = self._balanced(run.state, run)
            found = Discriminant.of_period(entries, EPSILON * np.abs(entries).max(axis=0))
            values = np.where(run.failed, 0, edge_indicators(entries, found))
        return values, np.ones_like(values)

    def _balanced(self, state: Floats, pace: Run) -> Floats:
        """Return M11, M21, M12, M22 with x' in units of the frequency that the steps reveal."""
        frequency = pace.steps / self.period[0]
        m11, m21, m12, m22 = state[..., 0].T
        return np.array([m11, m21 / frequency, m12 * frequency, m22])


@dataclass(frozen=True)
class HillChart:
    """The chart problem of a Hill equation with two parameters."""

    system: HillSystem
    x: Floats
    y: Floats
    cells_in_a_chunk = 4096
    cost_of_a_row = 0

    @property
    def period(self) -> Floats:
        return self.system.period[:1].reshape(1, 1).copy()

    def cells(self, first: slice, second: slice, kept_multipliers: int) -> Cells:
        grid = np.stack(np.meshgrid(self.x[first], self.y[second], indexing="ij"), axis=-1)
        points = grid.reshape(-1, 2)
        found, _ = self.system.solve(points, DOUBLE)
        is_open = np.isin(found.kind, (Kind.BOUNDARY, Kind.DEFECTIVE))
        is_rough = found.error > _WORST_ERROR_IN_DOUBLES * found.max_multiplier
        if len(doubts := np.flatnonzero(is_open | is_rough)):
            found.replace(doubts, self.system.solve(points[doubts], DOUBLE_DOUBLE)[0])
        shape = grid.shape[:2]
        multipliers = found.multipliers.reshape(*shape, 2)[..., :kept_multipliers]
        return Cells(found.kind.reshape(shape), found.max_multiplier.reshape(shape), multipliers)

    def boundaries(self) -> tuple[Boundary, ...]:
        meshes = boundary_mesh(self.x), boundary_mesh(self.y)
        if min(map(len, meshes)) < 2:
            return ()
        curves = [points for _, points in trace_curves(self.system.indicators, *meshes)]
        return tuple(Boundary(self._kind_along(points), points) for points in curves)

    def _kind_along(self, points: Floats) -> str:
        state = self.system.run(points, DOUBLE, FEWEST_STEPS[DOUBLE]).state[..., 0]
        return edge_kind(state.T).label
