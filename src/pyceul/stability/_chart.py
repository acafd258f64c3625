"""A stability chart over two parameters, whatever the problem."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import product
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats
from pyceul._columns import Columns
from pyceul._disk_array import Layout, windows
from pyceul._errors import PyceulWarning
from pyceul._parallel import Parallel
from pyceul.stability._boundaries import Boundary
from pyceul.stability._kinds import LABELS, VERDICTS, Cells, Codes, Complexes, Kind

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Chart:
    """Linear stability on a grid of two parameters. Array axes follow the order of `axes`.

    Attributes
    ----------
    axes : dict of str to ndarray
        The values of each parameter.
    max_multiplier : ndarray
        The largest modulus of a multiplier in each cell.
    period : ndarray
        The period that the multipliers refer to. It broadcasts against `max_multiplier`.
    multipliers : complex ndarray or None
        All the multipliers, on a last axis, if they were asked for.
    problem : str
        What was charted, such as ``"triangle"``.
    inputs : dict
        The problem's other arguments.
    analysis : str
        What the verdicts are about: ``"linear"``, except in a `NonlinearChart`.

    Examples
    --------
    >>> from pyceul.stability import mathieu_chart
    >>> chart = mathieu_chart([1.0, 2.5], [0.1, 0.5])
    >>> chart.verdict.tolist()
    [['unstable', 'unstable'], ['stable', 'stable']]
    """

    analysis: ClassVar[str] = "linear"

    axes: dict[str, Floats]
    max_multiplier: Floats
    period: Floats
    multipliers: Complexes | None
    problem: str
    inputs: dict[str, Any]
    _codes: Codes = field(repr=False)
    _trace_boundaries: Callable[[], tuple[Boundary, ...]] = field(repr=False)
    _trace_asymptotes: Callable[[], tuple[Boundary, ...]] = field(default=tuple, repr=False)

    @cached_property
    def stable(self) -> NDArray[np.bool_]:
        """True where the verdict is ``"stable"``; a marginal cell is not stable."""
        stable: NDArray[np.bool_] = (VERDICTS == "stable")[self._codes]
        return stable

    @property
    def verdict(self) -> NDArray[np.str_]:
        """The verdict of each cell, as in `Stability`."""
        return VERDICTS[self._codes]

    @property
    def kind(self) -> NDArray[np.str_]:
        """The kind of behaviour in each cell, as in `Stability`."""
        return LABELS[self._codes]

    @property
    def growth_rate(self) -> Floats:
        """The e-foldings of the fastest perturbation per unit of the period's variable."""
        return np.log(self.max_multiplier) / self.period

    @cached_property
    def boundaries(self) -> tuple[Boundary, ...]:
        """The curves that bound the stable region within the axes' range.

        They are traced on first use and do not depend on the cells, so they show a tongue that
        falls between the cells.
        """
        return self._trace_boundaries()

    @cached_property
    def asymptotes(self) -> tuple[Boundary, ...]:
        """The boundaries as perturbation theory gives them; empty if the problem has none.

        For the triangle they are Lyapunov's, to the leading order in e.
        """
        return self._trace_asymptotes()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the chart to a file, whole or not at all.

        Parameters
        ----------
        path : path-like
            Ending in ``.png``, ``.svg`` or ``.pdf`` for a picture, or ``.csv`` for a table. Any
            other name, usually ending in ``.npz``, gets the format that `pyceul.load` reads.

        Examples
        --------
        >>> import pyceul
        >>> pyceul.stability.mathieu_chart([1.0, 2.5], [0.1, 0.5]).save("mathieu.npz")
        >>> list(pyceul.load("mathieu.npz").axes)
        ['a', 'q']
        """
        from pyceul.io._charts import save_chart

        save_chart(self, path)

    def columns(self) -> Columns:
        """Return a table for ``pandas.DataFrame``, with a row for each cell in C order.

        It has the columns of the CSV file, and ``multiplier_0`` and so on if those were kept.

        Examples
        --------
        >>> from pyceul.stability import mathieu_chart
        >>> list(mathieu_chart([1.0, 2.5], [0.1, 0.5]).columns())
        ['a', 'q', 'verdict', 'kind', 'max_multiplier', 'growth_rate']
        """
        from pyceul.io._charts import chart_columns

        return chart_columns(self)

    def to_xarray(self) -> Any:
        """Return a copy of the cells as an ``xarray.Dataset``, with the axes as coordinates.

        Its attributes are `problem`, `analysis`, and `inputs` as JSON. It needs xarray.

        Examples
        --------
        >>> from pyceul.stability import mathieu_chart
        >>> cells = mathieu_chart([1.0, 2.5], [0.1, 0.5]).to_xarray()
        >>> cells.verdict.sel(a=2.5, q=0.1).item()
        'stable'
        """
        from pyceul.io._charts import chart_dataset

        return chart_dataset(self)

    def plot(
        self,
        ax: Axes | None = None,
        *,
        marks: Mapping[str, tuple[float, float]] | None = None,
        scale: str = "linear",
        title: str | None = None,
        asymptotes: bool = False,
    ) -> Axes:
        """Draw the stable region, the growth of perturbations and the boundaries.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        marks : dict of str to (x, y), optional
            Points to mark and name, in the chart's own parameters.
        scale : {"linear", "log", "mixed"}, optional
            Of the horizontal axis, which is the first parameter. A mixed scale is logarithmic for
            small values and linear for large ones.
        title : str, optional
            Replaces the title. It is shown as plain text.
        asymptotes : bool, optional
            Draw `asymptotes` over the computed boundaries.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> from pyceul.stability import mathieu_chart
        >>> chart = mathieu_chart(np.linspace(-2, 10, 60), np.linspace(0, 5, 40))
        >>> chart.plot(marks={"ion trap": (0.0, 0.7)}).figure.savefig("mathieu.png")
        """
        from pyceul.plot._chart import draw_chart

        return draw_chart(self, ax, marks=marks, scale=scale, title=title, asymptotes=asymptotes)

    def __repr__(self) -> str:
        axes = ", ".join(f"{name}: {len(values)}" for name, values in self.axes.items())
        stable = count_cells(self._codes, VERDICTS == "stable")
        return f"<Chart of {self.problem} ({axes}), {stable} of {self._codes.size} cells stable>"


class ChartProblem(Protocol):
    """What a problem supplies to get a chart. It must pickle."""

    @property
    def cells_in_a_chunk(self) -> int:
        """About as many as take some tens of milliseconds."""

    @property
    def cost_of_a_row(self) -> int:
        """The work, counted in cells, that each row needs besides."""

    @property
    def period(self) -> Floats: ...

    def cells(self, first: slice, second: slice, kept_multipliers: int) -> Cells:
        """Return a block of cells, given its ranges on the two axes."""

    def boundaries(self) -> tuple[Boundary, ...]: ...


def require_chart_fits(shape: tuple[int, int], multipliers: int, parallel: Parallel) -> None:
    """Refuse a grid whose result would not fit in memory, or in its checkpoint."""
    bytes_per_cell = 12 + 16 * multipliers
    size = shape[0] * shape[1] * bytes_per_cell
    parallel.require_room(f"a chart of {shape[0]} x {shape[1]} cells", size)


def compute_chart(
    problem: ChartProblem,
    name: str,
    axes: dict[str, Floats],
    inputs: dict[str, Any],
    parallel: Parallel,
    kept_multipliers: int,
    row_axis: int = 0,
    asymptotes: Callable[[], tuple[Boundary, ...]] = tuple,
) -> Chart:
    """Fill a chart in chunks of rows, which run along `row_axis` and are cut only if very long.

    `kept_multipliers` is the number in a cell, or 0 to keep none.
    """
    first, second = (len(values) for values in axes.values())
    if row_axis:
        blocks = [(rows, part) for part, rows in _blocks(problem, parallel, second, first)]
    else:
        blocks = _blocks(problem, parallel, first, second)

    # In a file, a chunk's rows lie together.
    layouts = {
        "kind": Layout((first, second), np.dtype(np.uint8), not row_axis),
        "max_multiplier": Layout((first, second), np.dtype(np.float64), not row_axis),
    }
    if kept_multipliers:
        shape = (first, second, kept_multipliers)
        layouts["multipliers"] = Layout(shape, np.dtype(np.complex128), not row_axis)
    with parallel.gathering(layouts, (name, axes, inputs, problem)) as gathered:

        def store(block: tuple[slice, slice], part: Cells) -> int:
            gathered.put(block, part._asdict())
            return part.kind.size

        left = [block for block in blocks if not gathered.holds(block)]
        done = first * second - sum((a.stop - a.start) * (b.stop - b.start) for a, b in left)
        task = partial(_compute_block, problem, kept_multipliers)
        parallel.run(task, left, store, first * second, done=done)
        cells = gathered.arrays()
    warn_of_failures(cells["kind"])
    return Chart(
        axes=axes,
        max_multiplier=cells["max_multiplier"],
        period=problem.period,
        multipliers=cells.get("multipliers"),
        problem=name,
        inputs=inputs,
        _codes=cells["kind"],
        _trace_boundaries=problem.boundaries,
        _trace_asymptotes=asymptotes,
    )


def _blocks(
    problem: ChartProblem, parallel: Parallel, length: int, rows: int
) -> list[tuple[slice, slice]]:
    if not length:
        return []
    largest = problem.cells_in_a_chunk
    parts = parallel.split(length, largest) if length > largest else [slice(0, length)]
    row_cost = parts[0].stop + problem.cost_of_a_row
    return list(product(parts, parallel.split(rows, largest // row_cost)))


def _compute_block(problem: ChartProblem, kept: int, block: tuple[slice, slice]) -> Cells:
    return problem.cells(*block, kept)


def count_cells(codes: Codes, wanted: NDArray[np.bool_]) -> int:
    """Count the cells of the kinds that are marked, even if they do not fit in memory."""
    kinds = np.flatnonzero(wanted).tolist()
    return sum(int(np.count_nonzero(part == kind)) for part in windows(codes) for kind in kinds)


def warn_of_failures(codes: Codes) -> None:
    """Warn if some members of a batch could not be computed."""
    if failures := count_cells(codes, np.arange(len(LABELS)) == Kind.FAILED):
        warnings.warn(
            f"{failures} of {codes.size} cases overflowed, met a singularity or took too many "
            "steps; their kind is 'failed' and their multipliers are NaN",
            PyceulWarning,
            stacklevel=4,
        )


def boundary_mesh(axis: Floats) -> Floats:
    """Return where to look for boundaries along an axis: evenly, and as finely as is cheap."""
    if len(axis) == 0:
        return axis
    return np.unique(np.linspace(axis.min(), axis.max(), np.clip(len(axis), 129, 257)))
