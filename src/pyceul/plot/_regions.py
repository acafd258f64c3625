"""Pictures of the restricted problem's libration points and forbidden regions."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from pyceul._arguments import one_of
from pyceul.plot._chart_text import STATE_LABELS
from pyceul.plot._lines import axes_or_new
from pyceul.plot._marks import printable
from pyceul.plot._style import HALO
from pyceul.threebody import CR3BP, HillRegion
from pyceul.threebody._restricted._regions import SHAPES

_VIEWS = ("both", "secondary")
_SHADES = {1: "#deebf7", 2: "#9ecae1", 3: "#4292c6"}
_LINE = "#08306b"


def draw_region(region: HillRegion, ax: Axes | None, around: str) -> Axes:
    """Implement `HillRegion.plot`."""
    around, ax = one_of("around", around, _VIEWS), axes_or_new(ax)
    _shade(ax, region, "#bdbdbd", "forbidden")
    title = f"mu = {region.mu:.6g},  C = {region.jacobi:.15g}\n{SHAPES[region.shape]}"
    _frame(ax, CR3BP(region.mu), region, around, title)
    return ax


def draw_system(system: CR3BP, ax: Axes | None, around: str) -> Axes:
    """Implement `CR3BP.plot`."""
    around, ax = one_of("around", around, _VIEWS), axes_or_new(ax)
    regions = {number: system.region(system.libration_point(number).jacobi) for number in _SHADES}
    digits = min(5 - math.floor(math.log10(system.mu)), 17)
    for number, region in regions.items():
        label = f"forbidden at L{number}'s\nC = {region.jacobi:.{digits}g}"
        _shade(ax, region, _SHADES[number], label)
    name = f"{printable(str(system.name))},  " if system.name else ""
    _frame(ax, system, regions[1], around, f"{name}mu = {system.mu:.6g}")
    return ax


def _shade(ax: Axes, region: HillRegion, colour: str, label: str) -> None:
    if region.curves:
        # The curves run opposite ways round the allowed ovals, which therefore come out as holes.
        outline = Path.make_compound_path(*(Path(curve, closed=True) for curve in region.curves))
        ax.add_patch(PathPatch(outline, facecolor=colour, edgecolor=_LINE, lw=0.6, label=label))


def _frame(ax: Axes, system: CR3BP, widest: HillRegion, around: str, title: str) -> None:
    mu, points = system.mu, system.libration_points()
    neck = system.libration_point(2).distance
    if around == "secondary":
        centre, reach = 1 - mu, max(2 * neck, 1e-12)
    else:
        centre, reach = 0.0, 1.1 * max([1.4, *(np.abs(curve).max() for curve in widest.curves)])
    if centre - reach < -mu:
        ax.plot(-mu, 0, "o", color="#e69f00", mec="black", mew=0.5, ms=9, label="primary")
    ax.plot(1 - mu, 0, "o", color="black", ms=4, label="secondary")
    ax.plot(*points[:, :2].T, "+", color="black", ms=6, mew=1, path_effects=HALO)
    # L1 and L2 are named on their far sides, since they may all but touch.
    for number, point in enumerate(points, start=1):
        side = -1 if number in (1, 3) else 1
        ax.annotate(
            f"L{number}",
            point[:2],
            xytext=(4 * side, 4),
            textcoords="offset points",
            ha="right" if side < 0 else "left",
            fontsize=9,
            path_effects=HALO,
        )
    ax.set(xlim=(centre - reach, centre + reach), ylim=(-reach, reach))
    ax.set(xlabel=STATE_LABELS["x"], ylabel=STATE_LABELS["y"])
    ax.set_aspect("equal")
    ax.locator_params(nbins=6)
    ax.set_title(title, fontsize=11, parse_math=False, usetex=False)
    ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=8, frameon=False)
