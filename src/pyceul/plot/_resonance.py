"""A resonance's phase portrait, and its width against eccentricity."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from pyceul._arguments import Floats
from pyceul.planets import PhasePortrait, ResonanceWidths, ResonantMotion
from pyceul.planets._resonance._portrait import sampled
from pyceul.plot._lines import UNSTABLE_SHADE, VERDICT_COLOURS, add_text, axes_or_new

_BLUE, _ORANGE = VERDICT_COLOURS["stable"], VERDICT_COLOURS["unstable"]
_CURVES = 13


def draw_portrait(
    portrait: PhasePortrait, ax: Axes | None, polar: bool, motion: ResonantMotion | None = None
) -> Axes:
    """Implement `PhasePortrait.plot` and `ResonantMotion.plot`."""
    ax, model = axes_or_new(ax), portrait._plane.model
    grid = sampled(portrait, None if motion is None else motion.path[:, 1], whole=polar)
    # The deepest island is put in the middle.
    first = 0.0 if grid.middle > np.pi / 3 else -np.pi
    columns = (
        np.r_[-grid.sigma[:0:-1], grid.sigma]
        if first
        else np.r_[grid.sigma, 2 * np.pi - grid.sigma[-2::-1]]
    )
    energy, distance = (
        np.hstack([own[:, :0:-1], own] if first else [own, own[:, -2::-1]])
        for own in (grid.energy, grid.distance)
    )

    def places(a: Floats, e: Floats, sigma: Floats) -> list[Floats]:
        if polar:
            return [e * np.cos(sigma), e * np.sin(sigma)]
        return list(np.broadcast_arrays(np.degrees(sigma), a))

    mesh = places(grid.a[:, None], grid.e[:, None], columns)
    if np.nanmin(distance) < model.clearance:
        ax.contourf(*mesh, distance, [0, model.clearance], colors=[UNSTABLE_SHADE], zorder=2.2)
        ax.fill([], [], color=UNSTABLE_SHADE, label="encounter")
    if len(known := energy[distance >= model.clearance]):
        saddles = np.unique([point.at.h for point in portrait._points if point.is_saddle])
        # Even steps of the root of the depth space the curves evenly across an island.
        depths = np.linspace(0, 1, _CURVES + 2)[1:-1] ** 2
        levels = np.unique(known.max() - np.ptp(known) * depths)
        ax.contour(*mesh, energy, levels, colors=_BLUE, linewidths=0.6, linestyles="solid")
        if len(saddles):
            ax.contour(*mesh, energy, saddles, colors=_ORANGE, linewidths=1.4, linestyles="solid")
            ax.add_line(Line2D([], [], color=_ORANGE, lw=1.4, label="separatrix"))
    limits = ax.get_xlim(), ax.get_ylim()
    marks = {"centre": (portrait.centres, "o", _BLUE), "saddle": (portrait.saddles, "X", _ORANGE)}
    for name, (points, marker, colour) in marks.items():
        shown = [own for own in points if grid.a[0] <= own.a <= grid.a[-1] and own.e or polar]
        for own in shown:
            angles = np.nan_to_num(own.sigma) + 2 * np.pi * np.arange(2)
            angles = angles if own.sigma < np.pi or not first else np.array([-np.pi, np.pi])
            angles = angles[(angles >= first) & (angles <= first + 2 * np.pi)]
            spots = places(np.array(own.a), np.array(own.e), angles)
            ax.plot(*spots, marker, color=colour, ms=6, label=name, clip_on=polar, zorder=3)
    if motion is not None:
        _, a, e, sigma = motion.path.T
        for turns in (0,) if polar else range(-2, 3):
            path = places(a, e, sigma + 2 * np.pi * turns)
            ax.plot(*path, color="black", lw=1.3, label=motion.kind, zorder=2.5)
            ax.plot(*(own[:1] for own in path), "s", color="black", ms=4, label="start", zorder=3)
    ax.set(xlim=limits[0], ylim=limits[1])
    title = f"The {model} resonance, mass ratio {model.mass:.4g}"
    if polar:
        ax.set_aspect("equal")
        add_text(ax, title, r"$e \cos\sigma$", r"$e \sin\sigma$")
    else:
        ax.set_xticks(np.degrees(first) + 90 * np.arange(5))
        add_text(ax, title, r"resonant angle  $\sigma$  (degrees)", _name_of_a(model.period))
        ax.ticklabel_format(axis="y", useOffset=bool(np.ptp(grid.a) < 1e-5 * grid.a[0]))
    return ax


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
    name = {"xycoords": ("data", "axes fraction"), "textcoords": "offset points", "fontsize": 8}
    ax.annotate(str(model), at, (0, -3), ha="center", va="top", annotation_clip=False, **name)
    ax.update_datalim([(at[0], 0), (at[0], 1.06 * np.nanmax([0.01, *e.flat, *widths.e]))])
    ax.autoscale(axis="x")
    ax.set_ylim(0, ax.dataLim.ymax)
    title = f"Zones of libration, mass ratio {model.mass:.4g}"
    add_text(ax, title, _name_of_a(model.period), "eccentricity  $e$")
    keys = dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
    below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.13), "ncols": 4}
    ax.legend(keys.values(), keys, fontsize=8, frameon=False, **below)
    return ax


def _name_of_a(period: float) -> str:
    """Return the label of an axis. The period is exactly 1 only in the perturber's units."""
    return "semi-major axis  $a$  " + ("(perturber's = 1)" if period == 1 else "(au)")
