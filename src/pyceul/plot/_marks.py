"""Named points on a picture, with labels that keep clear of each other."""

from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from pyceul.plot._style import HALO

MOST_LABELS = 24
_LONGEST_LABEL = 40
_DISTANCES = (6, 13, 20, 28, 36, 45, 54, 64, 76, 90, 105, 120)  # in points
_DIRECTIONS = np.radians([20, 0, 35, 50, 65, 75, 84, -20, -45, 160, 135, 110, 180, -160, -135])


def printable(text: str) -> str:
    """Return text with control characters, which no font or XML file can hold, as blanks."""
    return "".join(c if c.isprintable() else " " for c in text)


def draw_marks(ax: Axes, marks: Mapping[str, tuple[float, float]], labelled: list[str]) -> None:
    """Mark every point, and name the chosen ones. The axes must have their final limits."""
    points = np.array(list(marks.values()), dtype=float)
    x, y = points.T
    ax.scatter(x, y, s=16, c="white", edgecolors="black", lw=0.8, zorder=5, clip_on=False)
    ax.figure.draw_without_rendering()  # type: ignore[union-attr]
    pixels_per_point = ax.figure.dpi / 72
    pixels = ax.transData.transform(points[:500])
    dots = [Bbox.from_bounds(x, y, 0, 0).padded(3 * pixels_per_point) for x, y in pixels]

    def turn(name: str) -> tuple[bool, float]:
        """Lone points go first, then crowds from the bottom up, so that leader lines fan out."""
        gaps = np.hypot(*(pixels - ax.transData.transform(marks[name])).T)
        return bool(np.count_nonzero(gaps < 16 * pixels_per_point) > 1), marks[name][1]

    taken: list[Bbox] = []
    for name in sorted(labelled, key=turn):
        label = _label(ax, name, marks[name])
        size = np.array(label.get_window_extent().padded(pixels_per_point).size)
        anchor = ax.transData.transform(marks[name])
        distance, box = min(
            _places(anchor, size, pixels_per_point),
            key=lambda place: _clash(anchor, place[1], ax.bbox, dots, taken),
        )
        taken.append(box)
        label.xyann = tuple((box.get_points().mean(axis=0) - anchor) / pixels_per_point)
        if distance > _DISTANCES[0]:
            end = (np.clip(anchor, box.min, box.max) - anchor) / pixels_per_point
            leader = {"arrowstyle": "-", "lw": 0.4, "color": "0.2", "shrinkA": 0, "shrinkB": 2}
            ax.annotate("", marks[name], tuple(end), textcoords="offset points", arrowprops=leader)


def _label(ax: Axes, name: str, point: tuple[float, float]) -> Annotation:
    return ax.annotate(
        printable(name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"),
        point,
        (0, 0),
        textcoords="offset points",
        ha="center",
        va="center",
        fontsize=7.5,
        parse_math=False,
        usetex=False,
        in_layout=False,
        zorder=6,
        path_effects=HALO,
    )


def _places(
    anchor: np.ndarray, size: np.ndarray, pixels_per_point: float
) -> Iterator[tuple[float, Bbox]]:
    """Yield boxes for a label, nearest first."""
    for distance, angle in product(_DISTANCES, _DIRECTIONS):
        x, y = anchor + distance * pixels_per_point * np.array([np.cos(angle), np.sin(angle)])
        left = x if np.cos(angle) > 0 else x - size[0]
        yield distance, Bbox.from_bounds(left, y - size[1] / 2, *size)


def _clash(anchor: np.ndarray, box: Bbox, frame: Bbox, dots: list[Bbox], labels: list[Bbox]) -> int:
    """Return how badly a label, or its leader line, would collide with what is there."""
    if not (frame.contains(*box.min) and frame.contains(*box.max)):
        return 10**6
    leader = Path([anchor, np.clip(anchor, box.min, box.max)])
    crossed = sum(leader.intersects_bbox(label.padded(-2), filled=False) for label in labels)
    return 4 * box.count_overlaps(dots + labels) + crossed
