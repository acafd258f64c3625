"""A resonance's phase portrait, and its width against eccentricity."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pyceul._arguments import Floats
from pyceul.planets import PhasePortrait, ResonanceWidths, ResonantMotion
from pyceul.planets._resonance._plane import Model
from pyceul.planets._resonance._portrait import Grid, sampled
from pyceul.plot._lines import UNSTABLE_SHADE, VERDICT_COLOURS, axes_or_new

_BLUE, _ORANGE = VERDICT_COLOURS["stable"], VERDICT_COLOURS["unstable"]
_CURVES = 13


def draw_portrait(
    portrait: PhasePortrait, ax: Axes | None, polar: bool, motion: ResonantMotion | None = None
) -> Axes:
    """Implement `PhasePortrait.plot` and `ResonantMotion.plot`."""
    ax, model = axes_or_new(ax), portrait._plane.model
    grid = sampled(portrait, None if motion is None else motion.path[:, 1], whole=polar)
    _draw_levels(ax, portrait, grid, polar)
    limits = {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}
    marks = {"centre": (portrait.centres, "o", _BLUE), "saddle": (portrait.saddles, "X", _ORANGE)}
    for name, (points, marker, colour) in marks.items():
        for own in points:
            if polar or (own.e and grid.a[0] <= own.a <= grid.a[-1]):
                angles = np.nan_to_num(own.sigma) + 2 * np.pi * np.arange(-1, 2)
                angles = angles[(angles >= grid.sigma[0]) & (angles <= grid.sigma[-1])]
                spots = _places(own.a, own.e, angles, polar)
                ax.plot(*spots, marker, color=colour, ms=6, label=name, clip_on=polar, zorder=3)
    if motion is not None:
        _, a, e, sigma = motion.path.T
        for turns in (0,) if polar else range(-2, 3):
            path = _places(a, e, sigma + 2 * np.pi * turns, polar)
            ax.plot(*path, color="black", lw=1.3, label=motion.kind, zorder=2.5)
            ax.plot(*(own[:1] for own in path), "s", color="black", ms=4, label="start", zorder=3)
    ax.set(**limits)
    title = f"The {model} resonance, {_name_of_mass(model)}"
    if polar:
        ax.set_aspect("equal")
        ax.locator_params(nbins=6)
        _add_text(ax, title, r"$e\,\cos\sigma$", r"$e\,\sin\sigma$")
    else:
        ax.set_xticks(np.degrees(grid.sigma[0]) + 90 * np.arange(5))
        ax.ticklabel_format(axis="y", useOffset=bool(np.ptp(grid.a) < 1e-5 * grid.a[0]))
        _add_text(ax, title, r"resonant angle  $\sigma$  (degrees)", _name_of_a(model))
    return ax


def _places(a: Any, e: Any, sigma: Floats, polar: bool) -> list[Floats]:
    if polar:
        return [e * np.cos(sigma), e * np.sin(sigma)]
    return list(np.broadcast_arrays(np.degrees(sigma), a))


def _draw_levels(ax: Axes, portrait: PhasePortrait, grid: Grid, polar: bool) -> None:
    mesh = _places(grid.a[:, None], grid.e[:, None], grid.sigma, polar)
    clearance = portrait._plane.model.clearance
    if (grid.distance < clearance).any():
        ax.contourf(*mesh, grid.distance, [0, clearance], colors=[UNSTABLE_SHADE], zorder=2.2)
        ax.fill([], [], color=UNSTABLE_SHADE, label="encounter")
    if len(known := grid.energy[grid.distance >= clearance]):
        # Even steps of the root of the depth space the curves evenly across an island.
        depths = np.linspace(0, 1, _CURVES + 2)[1:-1] ** 2
        levels = np.unique(known.max() - np.ptp(known) * depths)
        ax.contour(*mesh, grid.energy, levels, colors=_BLUE, linewidths=0.6, linestyles="-")
        if len(saddles := np.unique([own.at.h for own in portrait._points if own.is_saddle])):
            ax.contour(*mesh, grid.energy, saddles, colors=_ORANGE, linewidths=1.4, linestyles="-")
            ax.plot([], [], color=_ORANGE, lw=1.4, label="separatrix")


def draw_widths(widths: ResonanceWidths, ax: Axes | None) -> Axes:
    """Implement `ResonanceWidths.plot`."""
    ax, model, order = axes_or_new(ax), widths._model, np.argsort(widths.e)
    a, e, boundary = widths.a_range[order], widths.e_range[order], widths.boundary[order]
    # The centre may leap to another angle, and the lines must not leap with it.
    leaps = ~(np.abs(np.diff(widths.sigma[order])) < 1) | np.isnan(np.diff(a[:, 0]))
    for run in np.split(np.arange(len(order)), np.flatnonzero(leaps) + 1):
        if len(run) and boundary[run[0]]:
            outline = (np.r_[own[run, 0], own[run[::-1], 1]] for own in (a, e))
            ax.fill(*outline, color=_BLUE, alpha=0.2, lw=0, label="libration")
    styles = {"separatrix": ("-", "separatrix"), "encounter": (":", "limit set by encounters")}
    for kind, (line, label) in styles.items():
        if (shown := boundary == kind).any():
            shown[1:] |= shown[:-1] & ~leaps & (kind == "separatrix")
            shown[:-1] |= shown[1:] & ~leaps & (kind == "encounter")
            edges = np.where(shown[:, None], a, np.nan)
            ax.plot(edges, e, line, color=_ORANGE, lw=1.1, label=label)
    ax.plot(widths.a[order], widths.e[order], color=_BLUE, lw=0.9, label="centre")
    at = model.nominal**2 * model.length, 1
    name: dict[str, Any] = {
        "xycoords": ("data", "axes fraction"),
        "textcoords": "offset points",
        "fontsize": 8,
    }
    ax.annotate(str(model), at, (0, -3), ha="center", va="top", annotation_clip=False, **name)
    ax.update_datalim([(at[0], 0), (at[0], 1.06 * np.nanmax([0.01, *e.flat, *widths.e]))])
    ax.autoscale(axis="x")
    ax.set_ylim(0, ax.dataLim.ymax)
    title = f"Zones of libration, {_name_of_mass(model)}"
    _add_text(ax, title, _name_of_a(model), "eccentricity  $e$")
    return ax


def _add_text(ax: Axes, title: str, across: str, up: str) -> None:
    """Name the picture, and put the key below it, since the curves fill the frame."""
    ax.set(xlabel=across, ylabel=up)
    ax.set_title(title, fontsize=11)
    if keys := dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True)):
        below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.13), "ncols": 5}
        ax.legend(keys.values(), keys, fontsize=8, frameon=False, **below)


def _name_of_mass(model: Model) -> str:
    return f"mass ratio {model.mass:.4g}" + " to second order" * (model.mass_order == 2)


def _name_of_a(model: Model) -> str:
    is_scaled = model.length == model.period == 1
    return "semi-major axis  $a$  " + ("(perturber's = 1)" if is_scaled else "(au)")
