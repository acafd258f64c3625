"""Separable motions within their turning points."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, axis_array
from pyceul.plot._lines import VERDICT_COLOURS, add_text, axes_or_new
from pyceul.separable import Motion, StaeckelMotion

_POINTS = 4000
_COLOUR = VERDICT_COLOURS["stable"]


def draw_motion(motion: Motion, t: ArrayLike | None, ax: Axes | None) -> Axes:
    """Implement `Motion.plot`."""
    if t is None and motion.period == np.inf:
        raise ValueError(f"this {motion.kind} has no period: give the times t to draw")
    times = _times(t, 2 * motion.period)
    q, ax = motion.state_at(times)[:, 0], axes_or_new(ax)
    ax.plot(times, q, color=_COLOUR, lw=1.2, label="motion")
    for place, kind in zip(motion.turning_points, motion.ends, strict=True):
        _draw_end(ax, 1, place, kind)
    period = f" of period {motion.period:.6g}" if motion.period < np.inf else ""
    add_text(ax, f"{motion.kind.capitalize()}{period}", "time  $t$", "coordinate  $q$")
    return ax


def draw_box(
    motion: StaeckelMotion, t: ArrayLike | None, ax: Axes | None, shown: Sequence[int]
) -> Axes:
    """Implement `StaeckelMotion.plot`."""
    times = _times(t, (10 if len(shown) > 1 else 2) * motion.periods[list(shown)].max())
    columns, ax = [times, *motion.state_at(times)[:, shown].T], axes_or_new(ax)
    ax.plot(*columns[-2:], color=_COLOUR, lw=0.7, label="motion")
    ax.plot(*(column[:1] for column in columns[-2:]), "o", color="black", ms=4, label="first point")
    for axis, index in enumerate(shown, start=2 - len(shown)):
        for place in motion.turning_points[index]:
            _draw_end(ax, axis, place, "turning point")
    names = ["time", *(motion.names[index] for index in shown)]
    frequencies = " and ".join(f"{motion.frequencies[index]:.6g}" for index in shown)
    add_text(ax, f"Frequenc{'ies' if len(shown) > 1 else 'y'} {frequencies}", *names[-2:])
    for label in (ax.xaxis.label, ax.yaxis.label):
        label.set_parse_math(False)
    return ax


def _times(t: ArrayLike | None, duration: float) -> Floats:
    return np.linspace(0, duration, _POINTS) if t is None else axis_array("t", t)


def _draw_end(ax: Axes, axis: int, place: float, kind: str) -> None:
    if np.isfinite(place):
        draw = ax.axhline if axis else ax.axvline
        draw(place, color="0.45", lw=0.7, ls="--" if kind == "turning point" else ":", label=kind)
