"""What the pictures made of lines share."""

import os
from collections.abc import Callable
from pathlib import Path

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pyceul.io._writing import replacing
from pyceul.plot._style import FIGURE, add_heading

# Blue against orange stays apart under every common kind of colour-blindness.
VERDICT_COLOURS = {"stable": "#2171b5", "unstable": "#d95f02", "marginal": "#808080"}
UNSTABLE_SHADE = "#fde0c5"


def axes_or_new(ax: Axes | None) -> Axes:
    """Return the axes, or those of a new figure."""
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(**FIGURE)
    return ax


def plane_indices(plane: str) -> list[int]:
    """Return the places in a state of the two coordinates that a picture shows."""
    if not isinstance(plane, str) or plane not in ("xy", "xz", "yz"):
        raise ValueError(f"plane must be 'xy', 'xz' or 'yz', got {plane!r:.80}")
    return ["xyz".index(name) for name in plane]


def add_text(ax: Axes, title: str, across: str, up: str) -> None:
    """Name the picture and its axes, and give each label one key."""
    ax.set(xlabel=across, ylabel=up)
    handles, labels = ax.get_legend_handles_labels()
    add_heading(ax, title, list(dict(zip(labels, handles, strict=True)).values()))


def save_picture(draw: Callable[[Axes], object], path: str | os.PathLike[str]) -> None:
    """Draw into a file, without a display and without touching pyplot's state."""
    figure = Figure(**FIGURE)
    draw(figure.add_subplot())
    with replacing(path) as file, mpl.rc_context({"pdf.fonttype": 42}):
        figure.savefig(file, format=Path(path).suffix.lower()[1:], dpi=200)
