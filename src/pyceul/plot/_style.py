"""The size, the colours and the key that all pictures share."""

from collections.abc import Sequence
from typing import Any

from matplotlib import patheffects
from matplotlib.artist import Artist
from matplotlib.axes import Axes

FIGURE: dict[str, Any] = {"figsize": (7.0, 4.6), "layout": "constrained"}
# Any two of these stay apart in protanopia, deuteranopia and tritanopia.
LINE_COLOURS = (
    *("#0072b2", "#e69f00", "#000000", "#a50f15"),
    *("#56b4e9", "#999999", "#882255", "#332288"),
)
# For a name that is written over lines or colour.
HALO = [patheffects.withStroke(linewidth=2, foreground="white")]
SEPARATION = "separation = 1"

_KEY_SIZE, _ROW_HEIGHT, _SYMBOL_WIDTH, _LETTER_WIDTH = 8, 12, 32, 4.4  # in points
_GROWTH = 1.22  # The layout, which comes later, widens the axes by about this much.


def add_heading(ax: Axes, title: str, keys: Sequence[Artist], **font: Any) -> None:
    """Put the title above the axes and the key between them, where it can hide nothing."""
    widths = [_SYMBOL_WIDTH + _LETTER_WIDTH * len(str(key.get_label())) for key in keys]
    room = ax.get_position(original=True).width * ax.figure.bbox.width * 72 / ax.figure.dpi

    def width(rows: int) -> float:
        return sum(max(widths[first : first + rows]) for first in range(0, len(keys), rows))

    rows = next((rows for rows in range(1, len(keys)) if width(rows) <= _GROWTH * room), len(keys))
    ax.set_title(title, fontsize=11, pad=10 + _ROW_HEIGHT * rows, **font)
    if keys:
        ax.legend(
            handles=keys,
            loc="lower center",
            bbox_to_anchor=(0.5, 1),
            ncols=-(-len(keys) // rows),
            frameon=False,
            fontsize=_KEY_SIZE,
            borderaxespad=0.1,
            columnspacing=1.2,
        )
