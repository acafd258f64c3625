"""The picture of a comet's syndynes and synchrones."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from pyceul._arguments import Floats
from pyceul.kepler._tail import CometTail
from pyceul.plot._marks import printable
from pyceul.plot._style import HALO

_HEIGHT = 4.6  # in inches
_MOST_KEYS = 8
_MOST_CURVES = 200
_ARROW_POINTS = 30


def draw_tail(
    tail: CometTail,
    ax: Axes | None,
    *,
    length_unit: str | None = None,
    time_unit: str | None = None,
    title: str | None = None,
) -> Axes:
    """Implement `CometTail.plot`."""
    for name, values in (("beta", tail.beta), ("age", tail.age)):
        if not values.any():
            raise ValueError(f"a picture needs a positive value of {name}, got {values.tolist()}")
        if len(values) > _MOST_CURVES:
            raise ValueError(
                f"a picture can show at most {_MOST_CURVES} values of {name}, got {len(values)}"
            )
    syndynes, synchrones = tail.syndynes(points=400), tail.synchrones()
    points = np.concatenate([syndynes.reshape(-1, 2), synchrones.reshape(-1, 2)])
    if ax is None:
        import matplotlib.pyplot as plt

        # The picture is to scale, so a tall tail gets a narrow figure.
        across, up = np.ptp(points, axis=0)
        width = 7.0 if across >= up else 5.2 + 1.8 * across / up
        _, ax = plt.subplots(figsize=(width, _HEIGHT), layout="constrained")
    after_age = f" {printable(time_unit)}" if time_unit else ""
    # Blue against orange stays apart under colour-blindness, and solid against dashed in grey.
    keys = [
        _heading("syndynes"),
        *_draw_family(ax, syndynes, tail.beta, ("β = ", ""), "Blues", "-"),
        _heading("synchrones"),
        *_draw_family(ax, synchrones, tail.age, ("age ", after_age), "Oranges", "--"),
    ]
    ax.plot(0, 0, "o", color="black", ms=4, zorder=4)
    _draw_directions(ax, tail, points)
    _draw_text(ax, keys, length_unit, title)
    return ax


def _heading(text: str) -> Line2D:
    return Line2D([], [], ls="none", label=text)


def _draw_family(
    ax: Axes, curves: Floats, values: Floats, around: tuple[str, str], colours: str, style: str
) -> list[Line2D]:
    """Draw curves that darken as their value grows, and return those that get a key."""
    distinct, index = np.unique(values, return_index=True)
    drawn = index[distinct > 0]
    shades = mpl.colormaps[colours](np.linspace(0.95, 0.42, len(drawn))[::-1])
    lines = [
        ax.plot(*curves[i].T, color=shade, ls=style, lw=1.2, label=f"{values[i]:.4g}".join(around))[
            0
        ]
        for i, shade in zip(drawn, shades, strict=True)
    ]
    keyed = np.linspace(0, len(lines) - 1, min(len(lines), _MOST_KEYS)).round().astype(int)
    return [lines[i] for i in keyed]


def _draw_directions(ax: Axes, tail: CometTail, points: Floats) -> None:
    """Point from the nucleus to the Sun and along its motion, leaving room for both arrows."""
    nucleus = tail.nucleus
    motion = np.array([nucleus.radial_speed, -nucleus.angular_momentum / nucleus.distance])
    room = 0.2 * np.ptp(points, axis=0).max()
    arrows = {"Sun": np.array([-1.0, 0.0]), "motion": motion / np.hypot(*motion)}
    for name, direction in arrows.items():
        ax.update_datalim([room * direction])
        tip = tuple(_ARROW_POINTS * direction)
        arrow = {"arrowstyle": "<|-", "lw": 0.7, "color": "0.2", "shrinkA": 0, "shrinkB": 3}
        ax.annotate("", (0, 0), tip, textcoords="offset points", arrowprops=arrow, size=8)
        # The Sun's name goes above its arrow, since the motion never points into that half.
        place = (-0.75 * _ARROW_POINTS, 4) if name == "Sun" else (tip[0], tip[1] - 4)
        side = "bottom" if name == "Sun" else "top"
        label = ax.annotate(name, (0, 0), place, textcoords="offset points", ha="center", va=side)
        label.set(size=8, path_effects=HALO)
    ax.set_aspect("equal", adjustable="datalim")
    ax.autoscale_view()


def _draw_text(ax: Axes, keys: list[Line2D], length_unit: str | None, title: str | None) -> None:
    plain: dict[str, Any] = {"parse_math": False, "usetex": False}
    unit = f"  ({printable(length_unit)})" if length_unit else ""
    ax.set_xlabel(f"radial offset, away from the Sun{unit}", **plain)
    ax.set_ylabel(f"trailing offset{unit}", **plain)
    heading = "Dust tail in the plane of the orbit" if title is None else printable(title)
    ax.set_title(heading, fontsize=11, **plain)
    legend = ax.legend(
        handles=keys, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=8
    )
    for key, text in zip(keys, legend.get_texts(), strict=True):
        text.set(fontweight="bold" if key.get_linestyle() == "None" else "normal", **plain)
