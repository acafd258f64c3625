"""The picture of a stability chart."""

import warnings
from collections.abc import Mapping
from typing import Any, BinaryIO

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, PowerNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from pyceul._arguments import Floats, real_array
from pyceul._errors import PyceulWarning
from pyceul.plot._chart_text import AXIS_LABELS, default_title
from pyceul.plot._fates import draw_fates
from pyceul.plot._marks import MOST_LABELS, draw_marks, printable
from pyceul.plot._style import FIGURE, add_heading
from pyceul.stability._boundaries import Indices
from pyceul.stability._chart import Chart
from pyceul.stability._kinds import VERDICTS
from pyceul.stability._nonlinear import NonlinearChart
from pyceul.stability._scales import Scale

_MOST_CELLS_ACROSS = 1500
# Blue against orange stays apart under every common kind of colour-blindness.
_STABLE, _MARGINAL = "#9ecae9", "#8c8c8c"
_ASYMPTOTE = "#7a0177"
_GROWTH = ListedColormap(mpl.colormaps["YlOrBr"](np.linspace(0.04, 0.85, 256)))
_LINE_STYLES = {"period-doubling": "-", "oscillatory": "--", "divergent": "-."}


def write_picture(chart: Chart, file: BinaryIO, file_format: str, **options: Any) -> None:
    """Draw a chart into an open file, without a display and without touching pyplot's state."""
    figure = Figure(**FIGURE)
    draw_chart(chart, figure.add_subplot(), **options)
    # Journals ask for TrueType fonts in a PDF.
    with mpl.rc_context({"pdf.fonttype": 42}):
        figure.savefig(file, format=file_format, dpi=200 if file_format == "png" else 300)


def draw_chart(
    chart: Chart,
    ax: Axes | None,
    *,
    marks: Mapping[str, tuple[float, float]] | None = None,
    scale: str = "linear",
    title: str | None = None,
    asymptotes: bool = False,
) -> Axes:
    """Implement `Chart.plot`."""
    (x, x_index), (y, y_index) = (_shown(name, values) for name, values in chart.axes.items())
    x_scale = Scale(scale, x[0], x[-1])
    visible = _visible({} if marks is None else marks, x, y)
    if asymptotes and not chart.asymptotes:
        warnings.warn(
            "this chart has no asymptotic boundaries to draw", PyceulWarning, stacklevel=3
        )
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(**FIGURE)
    _set_scale(ax, x_scale)
    ax.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))

    cell = np.ix_(x_index, y_index)
    codes, largest = chart._codes[cell].T, chart.max_multiplier[cell].T
    stable, unstable = (np.isin(VERDICTS, verdict)[codes] for verdict in ("stable", "unstable"))
    x_edges = x_scale.inverse(_edges(x_scale.forward(x)))
    if isinstance(chart, NonlinearChart):
        handles = draw_fates(ax, (x_edges, _edges(y)), chart, cell)
    else:
        handles = _draw_cells(ax, (x_edges, _edges(y)), stable, unstable, largest)
    handles += _draw_boundaries(ax, chart)
    if asymptotes:
        handles += _draw_asymptotes(ax, chart)
    _draw_text(ax, chart, title, handles)
    if scale == "mixed" and x[0] < x_scale.knee:
        ax.xaxis.label.set_text(f"{ax.get_xlabel()}   (logarithmic below {x_scale.knee:g})")
    if visible:
        labelled = list(visible)
        if len(labelled) > MOST_LABELS:
            # In a crowd, the names that matter are those outside the stable region.
            labelled = [
                name
                for name, (px, py) in visible.items()
                if unstable[np.abs(y - py).argmin(), np.abs(x - px).argmin()]
            ]
        draw_marks(ax, visible, labelled[:MOST_LABELS])
    return ax


def _shown(name: str, values: Floats) -> tuple[Floats, Indices]:
    """Return an axis in order, thinned to what a picture can resolve, and where it came from."""
    ordered, index = np.unique(values, return_index=True)
    if len(ordered) < 2:
        raise ValueError(f"a picture needs at least two values of {name}, got {len(ordered)}")
    kept = (
        np.linspace(0, len(ordered) - 1, min(len(ordered), _MOST_CELLS_ACROSS)).round().astype(int)
    )
    return ordered[kept], index[kept]


def _set_scale(ax: Axes, scale: Scale) -> None:
    if scale.name != "mixed":
        ax.set_xscale(scale.name)
        return
    ax.set_xscale("function", functions=(scale.forward, scale.inverse))
    powers = np.arange(round(np.log10(scale.knee)), np.log10(scale.low), -1, dtype=int)
    named = powers[:: 1 + len(powers) // 5]
    even = [
        x
        for x in MaxNLocator(6, steps=[1, 2, 5]).tick_values(0, scale.high)
        if 2 * scale.knee < x <= scale.high
    ]
    labels = [f"$10^{{{power}}}$" for power in named] + [f"{x:.6g}" for x in even]
    ax.set_xticks([*10.0**named, *even], labels)
    ax.set_xticks(10.0**powers, minor=True)


def _edges(centres: Floats) -> Floats:
    return np.concatenate([centres[:1], (centres[1:] + centres[:-1]) / 2, centres[-1:]])


def _visible(
    marks: Mapping[str, tuple[float, float]], x: Floats, y: Floats
) -> dict[str, tuple[float, float]]:
    if not isinstance(marks, Mapping):
        raise TypeError(f"marks must map names to points, got {marks!r:.80}")
    visible = {}
    for name, given in marks.items():
        point = real_array(f"the mark {name!r}", given)
        if point.shape != (2,):
            raise ValueError(f"the mark {name!r} must be a pair (x, y), got {given!r}")
        if x[0] <= point[0] <= x[-1] and y[0] <= point[1] <= y[-1]:
            visible[str(name)] = (float(point[0]), float(point[1]))
    if hidden := [printable(str(name)) for name in marks if str(name) not in visible]:
        names = ", ".join(hidden[:5]) + (f" and {len(hidden) - 5} more" if len(hidden) > 5 else "")
        warnings.warn(f"outside the chart, and not marked: {names}", PyceulWarning, stacklevel=4)
    return visible


def _draw_cells(
    ax: Axes, edges: tuple[Floats, Floats], stable: Any, unstable: Any, largest: Floats
) -> list[Artist]:
    ax.pcolormesh(
        *edges, stable, cmap=ListedColormap([_MARGINAL, _STABLE]), vmin=0, vmax=1, rasterized=True
    )
    handles: list[Artist] = [Patch(facecolor=_STABLE, label="stable")]
    if unstable.any():
        growth = np.ma.masked_where(~unstable, np.log(largest))
        norm = PowerNorm(0.75, 0, growth.max())
        mesh = ax.pcolormesh(*edges, growth, cmap=_GROWTH, norm=norm, rasterized=True)
        bar = ax.figure.colorbar(mesh, ax=ax, pad=0.02, aspect=28)
        bar.set_label("growth rate  (e-foldings per period)")
        handles.append(Patch(facecolor=_GROWTH(0.5), label="unstable"))
    # A marginal line along the frame, such as beta = 0, is too thin to need a key.
    if (~stable & ~unstable)[1:-1, 1:-1].any():
        handles.append(Patch(facecolor=_MARGINAL, label="marginal"))
    return handles


def _draw_boundaries(ax: Axes, chart: Chart) -> list[Artist]:
    lines: dict[str, Line2D] = {}
    for curve in chart.boundaries:
        style = _LINE_STYLES.get(curve.kind, ":")
        label = f"{curve.kind} boundary"
        (lines[curve.kind],) = ax.plot(
            *curve.points.T, color="black", lw=0.9, ls=style, label=label
        )
    return list(lines.values())


def _draw_asymptotes(ax: Axes, chart: Chart) -> list[Artist]:
    style: dict[str, Any] = {"color": _ASYMPTOTE, "lw": 1.3, "ls": (0, (1, 1.2))}
    lines = [ax.plot(*c.points.T, label="asymptotic boundary", **style) for c in chart.asymptotes]
    return list(lines[0]) if lines else []


def _draw_text(ax: Axes, chart: Chart, title: str | None, handles: list[Artist]) -> None:
    for name, axis in zip(chart.axes, (ax.xaxis, ax.yaxis), strict=True):
        known = AXIS_LABELS.get((chart.problem, name))
        axis.set_label_text(known or printable(name), parse_math=known is not None)
    lines = default_title(chart) if title is None else [title]
    text = "\n".join(map(printable, lines))
    add_heading(ax, text, handles, parse_math=False, usetex=False)
