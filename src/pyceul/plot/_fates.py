"""The cells of a nonlinear chart."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.patches import Patch

from pyceul._arguments import Floats
from pyceul.stability._kinds import Kind
from pyceul.stability._nonlinear import CHAOTIC_ABOVE, REGULAR_BELOW, NonlinearChart

_LASTED = "#9ecae9"
_PLAIN = {Kind.FORBIDDEN: "#ffffff", Kind.FAILED: "#000000"}
_ENDED = {Kind.ESCAPED: "#a6a6a6", Kind.ENCOUNTER: "#595959"}
_SURVIVAL = ListedColormap(mpl.colormaps["YlOrBr"](np.linspace(0.04, 0.85, 256)))
_HIGHEST_MEGNO = 8.0


def draw_fates(
    ax: Axes, edges: tuple[Floats, Floats], chart: NonlinearChart, cell: Any
) -> list[Artist]:
    """Colour the chosen cells by MEGNO or by survival time, and return the keys."""
    codes = chart._codes[cell].T
    keys: list[tuple[Kind, Any]] = []
    if chart.megno is None:
        plain = {Kind.SURVIVED: _LASTED} | _PLAIN
        times = np.ma.masked_where(~np.isin(codes, list(_ENDED)), chart.survival_time[cell].T)
        shortest = np.min(times.compressed(), where=times.compressed() > 0, initial=np.inf)
        least = float(np.clip(shortest, 1e-4 * chart.duration, 0.1 * chart.duration))
        values, colours = np.ma.maximum(times, least), _SURVIVAL
        norm: Normalize = LogNorm(least, chart.duration)
        label, extend = "survival time  (revolutions)", "min"
    else:
        plain, values = _ENDED | _PLAIN, np.ma.masked_invalid(chart.megno[cell].T)
        colours, norm = _megno_colours(), Normalize(0, _HIGHEST_MEGNO)
        label, extend = "MEGNO", "max"
        samples = {Kind.REGULAR: 2.0, Kind.UNDECIDED: 3.5, Kind.CHAOTIC: _HIGHEST_MEGNO}
        keys = [(kind, colours(norm(value))) for kind, value in samples.items()]
    mesh = ax.pcolormesh(*edges, values, cmap=colours, norm=norm, rasterized=True)
    ax.figure.colorbar(mesh, ax=ax, pad=0.02, aspect=28, extend=extend).set_label(label)
    for kind, colour in plain.items():
        chosen = np.ma.masked_where(codes != kind.value, codes)
        if chosen.count():
            ax.pcolormesh(*edges, chosen, cmap=ListedColormap([colour]), rasterized=True)
    return [
        Patch(facecolor=colour, edgecolor="0.5", lw=0.4, label=kind.label)
        for kind, colour in keys + list(plain.items())
        if (codes == kind.value).any()
    ]


def _megno_colours() -> ListedColormap:
    """Return blues for regular orbits, yellows for undecided ones, and oranges for chaos."""
    values = np.linspace(0, _HIGHEST_MEGNO, 256, endpoint=False)
    blue = mpl.colormaps["Blues"](np.interp(values, [0, REGULAR_BELOW], [0.8, 0.3]))
    warmth = np.interp(values, [REGULAR_BELOW, _HIGHEST_MEGNO], [0.1, 0.6])
    warm = mpl.colormaps["YlOrBr"](warmth + 0.15 * (values >= CHAOTIC_ABOVE))
    return ListedColormap(np.where((values < REGULAR_BELOW)[:, None], blue, warm))
