"""Stability charts of swings and rotations, over any two parameters."""

import os
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, axis_array, real_array, require_memory
from pyceul._parallel import Parallel
from pyceul.rigidbody._body import HeavyBody
from pyceul.rigidbody._cases import Cases, is_doubtful
from pyceul.rigidbody._chart_parameters import (
    MOMENTS,
    MOTIONS,
    bodies_of,
    check,
    frequency_of,
    held_by_body,
    motions_of,
)
from pyceul.rigidbody._edges import edge_values, kind_beyond
from pyceul.rigidbody._interpolation import SHORTEST_STRETCH, interpolated
from pyceul.rigidbody._mobility import repeated_multiplier
from pyceul.rigidbody._motions import Motions
from pyceul.stability._boundaries import Boundary, trace_curves
from pyceul.stability._chart import Chart, boundary_mesh, compute_chart, require_chart_fits
from pyceul.stability._kinds import Cells, Kind

# On the bound, which is some hundred times the true error or more.
_WORST_ERROR_IN_DOUBLES = 1e-7
_POINTS_IN_A_BATCH = 8192


@dataclass(frozen=True)
class _PendulumChart:
    axes: dict[str, Floats]
    fixed: dict[str, float]
    motions: Motions
    motion_shape: tuple[int, ...]
    period: Floats
    cost_of_a_row = 0

    @property
    def row_axis(self) -> int:
        """The longer axis among those of the body, along which cells may be interpolated."""
        lengths = [len(axis) * (name not in MOTIONS) for name, axis in self.axes.items()]
        return int(np.argmax(lengths))

    @property
    def cells_in_a_chunk(self) -> int:
        return 16384 if self._interpolates else 8192

    @property
    def _interpolates(self) -> bool:
        return len([*self.axes.values()][self.row_axis]) >= SHORTEST_STRETCH

    def cells(self, first: slice, second: slice, kept_multipliers: int) -> Cells:
        cases = self._block((first, second))
        with np.errstate(all="ignore"):
            if self._interpolates:
                entries = self._interpolated((first, second))
                kind, largest, multipliers = _screened(cases, *entries, kept_multipliers)
            else:
                kind, largest, multipliers = _classified(cases, kept_multipliers)
        shape = cases.shape
        return Cells(kind.reshape(shape), largest.reshape(shape), multipliers.reshape(*shape, -1))

    def _block(self, parts: tuple[slice, slice], along_rows: Floats | None = None) -> Cases:
        """Return a block of cells, in which other values may stand for those of the row's axis."""
        x, y = (axis[part] for axis, part in zip(self.axes.values(), parts, strict=True))
        if along_rows is not None:
            x, y = (x, along_rows) if self.row_axis else (along_rows, y)
        block = dict(zip(self.axes, (x[:, None], y[None, :]), strict=True))
        motions, motion_shape = self.motions, self.motion_shape
        for name, part in zip(self.axes, parts, strict=True):
            if name in MOTIONS:
                motions, motion_shape = motions[part], block[name].shape
        return Cases(bodies_of(self.fixed | block), motions, motion_shape, (len(x), len(y)))

    def _interpolated(self, parts: tuple[slice, slice]) -> tuple[Floats, Floats]:
        along = self.row_axis

        def at_nodes(values: Floats) -> tuple[Floats, Floats]:
            nodes = self._block(parts, values)
            entries, error = (a.reshape(-1, *nodes.shape) for a in nodes.quick_entries())
            return entries.swapaxes(1, 1 + along), error[0].swapaxes(0, along)

        name, axis = [*self.axes.items()][along]
        entries, error = interpolated(at_nodes, axis, parts[along], name in MOMENTS[:2])
        return entries.swapaxes(1, 1 + along).reshape(4, -1), error.swapaxes(0, along).ravel()

    def boundaries(self) -> tuple[Boundary, ...]:
        meshes = [boundary_mesh(axis) for axis in self.axes.values()]
        if min(map(len, meshes)) < 2:
            return ()
        # A line of the mesh must not lie along a boundary, such as Hess's, where signs are unknown.
        for mesh, shift in zip(meshes, (0.0618, -0.0414), strict=True):
            mesh[1:-1] += shift * (mesh[1] - mesh[0])
        curves = trace_curves(self._indicators, *meshes)
        kinds = ((kind_beyond(self._at(points), which), points) for which, points in curves)
        return tuple(Boundary(kind.label, points) for kind, points in kinds if kind is not None)

    def _at(self, points: Floats) -> Cases:
        values: dict[str, Any] = self.fixed | dict(zip(self.axes, points.T, strict=True))
        [name] = (name for name in MOTIONS if name in values)
        distinct, position = np.unique(np.ravel(values[name]), return_inverse=True)
        return Cases.flat(bodies_of(values), motions_of({name: distinct})[0][position])

    def _indicators(self, points: Floats) -> tuple[Floats, Floats]:
        batches = np.array_split(points, 1 + len(points) // _POINTS_IN_A_BATCH)
        values = np.nan_to_num(np.hstack([edge_values(self._at(batch)) for batch in batches]))
        return values, np.ones_like(values)


def _screened(cases: Cases, entries: Floats, error: Floats, kept_multipliers: int) -> Cells:
    """Classify interpolated matrices, and integrate the cases that they leave in doubt."""
    found = cases.discriminant(entries, error)
    cells = found.cells(kept_multipliers)
    doubts = np.flatnonzero(np.isnan(error) | is_doubtful(found, _WORST_ERROR_IN_DOUBLES))
    if len(doubts):
        cells.put(doubts, _classified(Cases.flat(*cases.picked(doubts)), kept_multipliers))
    return cells


def _classified(cases: Cases, kept_multipliers: int) -> Cells:
    found = cases.discriminant(*cases.quick_entries())
    cells = found.cells(kept_multipliers)
    doubts = np.flatnonzero(is_doubtful(found, _WORST_ERROR_IN_DOUBLES))
    if len(doubts):
        # Theory spares a second run to charts that lie wholly in a classical case.
        mobility = cases.bodies.picked(cases.shape, doubts).mobility(doubts.shape)
        multiplier = repeated_multiplier(mobility, rotates=cases.rotates)
        known, doubts = doubts[multiplier != 0], doubts[multiplier == 0]
        kind = np.where(found.shears[known], np.uint8(Kind.DEFECTIVE), np.uint8(Kind.BOUNDARY))
        twice = multiplier[multiplier != 0, None].astype(np.complex128)
        cells.put(known, Cells(kind, np.array(1.0), twice))
    if len(doubts):
        precise = cases.discriminant(*cases.precise_entries(doubts))
        cells.put(doubts, precise.cells(kept_multipliers))
    return cells


def pendulum_chart(
    body: HeavyBody | None = None,
    *,
    multipliers: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    **parameters: ArrayLike,
) -> Chart:
    """Chart the linear stability of swings or rotations about z over any two parameters.

    Each cell has the verdict of `HeavyBody.pendulum_stability`. Cells are computed in double
    precision, and again in double-double where that leaves a doubt.

    Parameters
    ----------
    body : HeavyBody, optional
        Supplies whatever `parameters` leave out. Without it, the weight is 1, and so is the
        distance of the centre of mass or the frequency of small swings if they are not implied.
    **parameters : array_like
        Two one-dimensional arrays, which are the axes in the order given, and any single numbers
        to hold fixed. The motion is ``amplitude`` or ``modulus``. The body is ``inertia_x``,
        ``inertia_y`` and ``inertia_z`` with either ``centre_x`` and ``centre_y`` or ``direction``,
        the angle of the centre of mass from the x axis in radians. Or else it is
        ``mobility_across``, ``mobility_along`` and ``mobility_coupling``.
    multipliers : bool, optional
        Keep both multipliers of each cell.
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
        Its `inputs` are the values that were held fixed.

    Warns
    -----
    PyceulWarning
        If the moments of a cell break the triangle inequality. Mobilities are not tested for it.

    Examples
    --------
    >>> top = HeavyBody([2, 2, 1], [1, 0, 0])
    >>> pendulum_chart(top, inertia_z=[0.5, 1.0], amplitude=[1.0, 2.0]).verdict.tolist()
    [['marginal', 'marginal'], ['stable', 'unstable']]
    >>> tongue = pendulum_chart(
    ...     mobility_across=[0.2, 0.25, 0.3], amplitude=[0.1],
    ...     mobility_along=0.4, mobility_coupling=0.13)
    >>> tongue.kind[:, 0].tolist()
    ['elliptic', 'period-doubling', 'elliptic']
    """
    parallel = Parallel(workers, executor, progress, checkpoint)
    held = held_by_body(body, parameters)
    given = {name: real_array(name, value) for name, value in parameters.items()}
    axes = {name: axis_array(name, value) for name, value in given.items() if value.ndim}
    if len(axes) != 2:
        raise TypeError(
            "two of the parameters must be arrays, for the axes, and the others single numbers; "
            f"the arrays are: {', '.join(axes) or 'none'}"
        )
    (x_name, x), (y_name, y) = axes.items()
    kept = 2 * bool(multipliers)
    require_chart_fits((len(x), len(y)), kept, parallel)
    if not all(name.startswith("mobility") or name in ("amplitude", "modulus") for name in axes):
        # The period, and the test of the moments, then need arrays of the chart's own size.
        require_memory(f"a chart of {len(x)} x {len(y)} bodies", 44 * len(x) * len(y))
    fixed = held | {name: float(value) for name, value in given.items() if not value.ndim}
    values: dict[str, Any] = fixed | {x_name: x[:, None], y_name: y[None, :]}
    motions, shape = motions_of(values)
    check(values)
    period = np.atleast_2d(motions.period.reshape(shape) / frequency_of(values, body))
    own_axes = {name: axis.copy() for name, axis in axes.items()}
    problem = _PendulumChart(own_axes, fixed, motions, shape, period)
    return compute_chart(problem, "pendulum", axes, dict(fixed), parallel, kept, problem.row_axis)
