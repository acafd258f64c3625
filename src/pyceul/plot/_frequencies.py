"""The frequencies of circular orbits against their radius."""

from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes

from pyceul.axisymmetric import CircularOrbit
from pyceul.plot._lines import UNSTABLE_SHADE, add_text, axes_or_new
from pyceul.plot._style import LINE_COLOURS

_COLOURS = LINE_COLOURS[0], LINE_COLOURS[3]
_MOST_RADII = 2000
_WIDE_RANGE = 50


def draw_frequencies(orbits: CircularOrbit, ax: Axes | None) -> Axes:
    """Implement `CircularOrbit.plot`."""
    radii = np.unique(orbits.radius)
    if len(radii) < 2:
        raise ValueError(f"a picture needs at least two radii, got {len(radii)}")
    inner, outer, potential = radii[0], radii[-1], orbits.potential
    changes = potential.stability_changes(inner, outer)
    # With the changes among the radii, each curve comes right down to zero.
    shown = potential.circular_orbit(
        np.union1d(radii[:: 1 + len(radii) // _MOST_RADII], [*changes, outer])
    )
    ax = axes_or_new(ax)
    ax.plot(shown.radius, shown.omega, color="black", lw=1.2, label="orbital")
    for name, colour, style in zip(("radial", "vertical"), _COLOURS, ("--", "-."), strict=True):
        frequency = getattr(shown, f"{name}_frequency")
        grows = (frequency.imag > 0) & ~np.isin(shown.radius, changes)
        oscillation = np.where(grows, np.nan, frequency.real)
        ax.plot(shown.radius, oscillation, color=colour, ls=style, lw=1.4, label=name)
        if grows.any():
            growth = np.where(grows | np.isin(shown.radius, changes), abs(frequency), np.nan)
            ax.plot(shown.radius, growth, color=colour, ls=":", label=f"{name} growth rate")

    for left, right in pairwise(np.union1d(changes, [inner, outer])):
        inside = shown.radius[(left < shown.radius) & (shown.radius < right)]
        trial = inside if len(inside) else (left + right) / 2
        if np.any(potential.circular_orbit(trial).stability.verdict == "unstable"):
            ax.axvspan(left, right, color=UNSTABLE_SHADE, lw=0, zorder=0, label="unstable")
    if shown.omega.max() > _WIDE_RANGE * shown.omega.min():
        ax.set_yscale("log")
        ax.set_ylim(bottom=shown.omega.min() / 3)
    else:
        ax.set_ylim(bottom=0)
    if outer > _WIDE_RANGE * inner and np.median(radii) < (inner + outer) / 4:
        ax.set_xscale("log")
    ax.set_xlim(inner, outer)
    add_text(ax, "Frequencies of circular orbits", "radius", "radians per unit of time")
    return ax
