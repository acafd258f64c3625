"""Pictures of a family of periodic orbits."""

import warnings
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes

from pyceul._arguments import Floats
from pyceul._errors import PyceulWarning
from pyceul.axisymmetric import OrbitFamily
from pyceul.plot._lines import UNSTABLE_SHADE, VERDICT_COLOURS, add_text, axes_or_new
from pyceul.plot._meridional import draw_orbits

_VIEWS = ("meridional", "period", "stability")
_MOST_ORBITS = 12
_SERIES = {2: ":", 10: "--"}
_WIDE_RANGE = 30


def draw_family(family: OrbitFamily, ax: Axes | None, view: str) -> Axes:
    """Implement `OrbitFamily.plot`."""
    if view not in _VIEWS:
        raise ValueError(f"view must be one of {', '.join(_VIEWS)}, got {view!r:.80}")
    title = f"{family.kind.capitalize()} family of radius {family.circular_orbit.radius:.6g}"
    if view == "meridional":
        return draw_orbits([family[i] for i in _evenly_spread(family)], ax, title)

    ax = axes_or_new(ax)
    if view == "period":
        _draw_members(ax, family, family.periods)
        if family.periods.max() > _WIDE_RANGE * family.periods.min():
            ax.set_yscale("log")
        _draw_series(ax, family)
    else:
        _draw_half_trace(ax, family)
    for amplitude in family.stability_changes:
        ax.axvline(amplitude, color="0.3", lw=0.6, label="change of stability")
    add_text(
        ax, title, "amplitude", "period" if view == "period" else "half trace of the monodromy"
    )
    return ax


def _evenly_spread(family: OrbitFamily) -> list[int]:
    steps = np.diff(family.states[:, :3], axis=0, prepend=family.states[:1, :3])
    distance = np.cumsum(np.linalg.norm(steps, axis=1))
    wanted = distance[-1] * np.arange(1, _MOST_ORBITS + 1) / _MOST_ORBITS
    return sorted({int(np.abs(distance - place).argmin()) for place in wanted})


def _draw_members(ax: Axes, family: OrbitFamily, values: Floats) -> None:
    ax.plot(family.amplitudes, values, color="0.6", lw=0.8)
    for verdict, colour in VERDICT_COLOURS.items():
        if (chosen := family.stability.verdict == verdict).any():
            marker = "s" if verdict == "unstable" else "o"
            points = family.amplitudes[chosen], values[chosen]
            ax.plot(*points, marker, color=colour, ms=3, zorder=3, label=verdict)


def _draw_series(ax: Axes, family: OrbitFamily) -> None:
    amplitudes = np.linspace(0, family.amplitudes[np.abs(family.amplitudes).argmax()], 400)
    limits = ax.get_ylim()
    # To show where the series fail is the purpose, so their warnings are not wanted.
    with warnings.catch_warnings(action="ignore", category=PyceulWarning):
        for order, style in _SERIES.items():
            try:
                periods = family.circular_orbit.series(family.kind, order=order).period(amplitudes)
            except ValueError:
                continue  # An exact resonance has a family, but no series.
            label = f"series of order {order}"
            ax.plot(amplitudes, periods, color="black", ls=style, lw=0.9, label=label)
    ax.set_ylim(limits)


def _draw_half_trace(ax: Axes, family: OrbitFamily) -> None:
    half_trace = np.trace(family.stability.monodromy, axis1=1, axis2=2) / 2
    _draw_members(ax, family, half_trace)
    if np.abs(half_trace).max() > _WIDE_RANGE:
        ax.set_yscale("symlog", linthresh=1)
    low, high = ax.get_ylim()
    bounds = [min(low, -1.2), -1, 1, max(high, 1.2)]
    for bottom, top in list(pairwise(bounds))[::2]:
        ax.axhspan(bottom, top, color=UNSTABLE_SHADE, lw=0, zorder=0, label="unstable range")
    ax.set_ylim(bounds[0], bounds[-1])
