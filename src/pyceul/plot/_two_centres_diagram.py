"""The plane of the energy and the separation constant, coloured by class."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

from pyceul.plot._lines import axes_or_new
from pyceul.plot._marks import printable
from pyceul.plot._style import HALO
from pyceul.twocentre import Diagram
from pyceul.twocentre._curves import has_classes

# One hue for each kind of motion, and a shade of it for each class. Ten colours cannot all stay
# apart under colour-blindness, so each region also bears its name.
_CLASS_COLOURS = {
    "Ib-gamma": "#fdd0a2",
    "Ib-delta": "#fd8d3c",
    "Ib-alpha": "#c7eae5",
    "Ib-beta": "#35978f",
    "Ic-alpha": "#cbc9e2",
    "Ic-beta": "#8c6bb1",
    "IIa-delta": "#2171b5",
    "IIa-gamma": "#6baed6",
    "IIa-beta": "#b3d3e8",
    "IIb-alpha": "#e3eef8",
}
_KIND_COLOURS = {
    "satellite": "#fdd0a2",
    "lemniscate": "#35978f",
    "planetary": "#8c6bb1",
    "unbounded": "#b3d3e8",
}
_DASHES = {
    "segment": (),
    "ray 1": (6, 2),
    "ray 2": (2, 1.5),
    "ellipse": (6, 1.5, 1, 1.5),
    "hyperbola": (1, 2.5),
}
_CURVE_POINTS, _SAMPLES = 2000, 200
_LEAST_CLEARANCE = 0.015  # of the picture's width, about a name


def draw_diagram(diagram: Diagram, ax: Axes | None, title: str | None) -> Axes:
    """Implement `Diagram.plot`."""
    ax, centres = axes_or_new(ax), diagram.centres
    energy, alpha = diagram.energy, diagram.separation_constant
    classed = has_classes(centres)
    names = diagram.charlier_class if classed else diagram.kind
    # A cell that lies exactly on a curve stays grey, and the curve is drawn over it.
    colours = np.where((diagram.kind == "no motion")[..., None], np.ones(3), 0.8)
    keys = []
    for name, colour in (_CLASS_COLOURS if classed else _KIND_COLOURS).items():
        if (cells := names == name).any():
            colours[cells] = to_rgb(colour)
            label = f"{name}, {diagram.kind[cells][0]}" if classed else name
            keys.append(Patch(color=colour, label=label))
            if classed:
                _name_region(ax, diagram, cells, _symbol(name))
    keys.append(Patch(facecolor="white", edgecolor="0.6", label="no motion"))
    ax.pcolormesh(energy, alpha, colours.swapaxes(0, 1), shading="nearest", rasterized=True)

    fine, lines = np.linspace(energy[0], energy[-1], _CURVE_POINTS), []
    for name, curve in centres.dividing_curves(fine).items():
        if ((alpha[0] <= curve) & (curve <= alpha[-1])).any():
            lines += ax.plot(fine, curve, color="black", lw=1, dashes=_DASHES[name], label=name)
    if energy[0] <= 0 <= energy[-1]:
        least, greatest = centres.allowed_range(0)
        label = "zero energy: classes III" if classed else "zero energy"
        lines += ax.plot(
            [0, 0], [max(least, alpha[0]), greatest], color="0.35", lw=0.7, label=label
        )

    ax.set(xlim=(energy[0], energy[-1]), ylim=(alpha[0], alpha[-1]))
    ax.set(xlabel="energy  $h$", ylabel=r"separation constant  $\alpha$")
    usual = f"Two fixed centres: gm1 = {centres.gm1:g}, gm2 = {centres.gm2:g}, c = {centres.c:g}"
    text = usual if title is None else printable(title)
    ax.set_title(text, fontsize=11, parse_math=False, usetex=False)
    ax.legend(
        handles=[*keys, *lines], fontsize=8, frameon=False, loc="upper left", bbox_to_anchor=(1, 1)
    )
    return ax


def _symbol(charlier_class: str) -> str:
    group, _, letter = charlier_class.partition("-")
    return rf"{group}$\{letter}$"


def _name_region(ax: Axes, diagram: Diagram, cells: Any, name: str) -> None:
    """Write a name where its region is widest, if there is room."""
    from scipy.ndimage import distance_transform_edt

    axes = diagram.energy, diagram.separation_constant
    x, y = even = [np.linspace(own[0], own[-1], _SAMPLES) for own in axes]
    nearest = [
        np.interp(wanted, own, np.arange(len(own))).round().astype(int)
        for wanted, own in zip(even, axes, strict=True)
    ]
    # A name is wider than it is high, so room to its sides counts for more.
    clearance = distance_transform_edt(np.pad(cells[np.ix_(*nearest)], 1), sampling=(1, 1.5))
    i, j = np.unravel_index(clearance[1:-1, 1:-1].argmax(), (_SAMPLES, _SAMPLES))
    if clearance.max() >= _LEAST_CLEARANCE * _SAMPLES:
        ax.text(x[i], y[j], name, ha="center", va="center", fontsize=8, path_effects=HALO)
