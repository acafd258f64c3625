"""Periodic orbits in the plane of rho and z."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from pyceul._arguments import Floats
from pyceul.axisymmetric import PeriodicOrbit
from pyceul.axisymmetric._field import field
from pyceul.plot._lines import VERDICT_COLOURS, add_text, axes_or_new

_POINTS, _CELLS = 400, 160
_MARGIN = 0.15
_MOST_WIDENINGS = 6


def draw_orbit(orbit: PeriodicOrbit, ax: Axes | None) -> Axes:
    """Implement `PeriodicOrbit.plot`."""
    title = f"{orbit.kind.capitalize()} orbit of amplitude {orbit.amplitude:.6g}"
    return draw_orbits([orbit], ax, title)


def draw_orbits(orbits: Sequence[PeriodicOrbit], ax: Axes | None, title: str) -> Axes:
    """Draw orbits of one family with their turning points, and the region open to the last."""
    ax, circle = axes_or_new(ax), orbits[0].circular_orbit
    # The widest first, since planar orbits lie on top of each other.
    paths = [_draw_path(ax, orbit) for orbit in reversed(orbits)]
    ax.plot(circle.radius, 0, "+", color="black", ms=7, zorder=4, label="circular orbit")
    _draw_region(ax, orbits[-1], np.hstack(paths))
    add_text(ax, title, r"distance from the axis  $\rho$", "height  $z$")
    return ax


def _draw_path(ax: Axes, orbit: PeriodicOrbit) -> Floats:
    # Crowded at the ends, where an eccentric orbit passes its pericentre.
    times = orbit.period / 4 * (1 - np.cos(np.linspace(0, np.pi, _POINTS)))
    path: Floats = orbit.state_at(times, coordinates="cylindrical")[:, [0, 2]].T
    verdict = orbit.stability.verdict
    marker, size = ("o", 2.5) if orbit.kind == "spatial" else ("|", 7)
    ax.plot(*path, color=VERDICT_COLOURS[verdict], lw=1.1, label=verdict)
    ax.plot(*path[:, [0, -1]], marker, color=VERDICT_COLOURS[verdict], ms=size)
    return path


def _draw_region(ax: Axes, orbit: PeriodicOrbit, points: Floats) -> None:
    """Draw the zero-velocity curve, in a frame that grows a few times to hold all of it."""
    circle = orbit.circular_orbit
    reach = np.abs(points[1]).max() or np.ptp(points[0]) / 4
    room = np.array([max(np.ptp(points[0]), reach)] * 2 + [reach]) * _MARGIN
    for _ in range(_MOST_WIDENINGS):
        inner = max(points[0].min() - room[0], points[0].min() / 4)
        rho = np.linspace(inner, points[0].max() + room[1], _CELLS)
        z = (reach + room[2]) * np.linspace(-1, 1, _CELLS + 1)
        across, up = (grid.ravel() for grid in np.meshgrid(rho, z))
        energy = field(circle.potential._formula, across, up)[0]
        excess = energy + (circle.angular_momentum / across) ** 2 / 2 - orbit.energy
        excess = excess.reshape(len(z), len(rho))
        is_open = [(edge < 0).any() for edge in (excess[:, 0], excess[:, -1], excess[-1])]
        if not any(is_open):
            break
        room *= np.where(is_open, 1.8, 1)
    if np.nanmin(excess) < 0 < np.nanmax(excess):
        ax.contour(rho, z, excess, [0], colors="0.45", linewidths=0.7, linestyles="--")
        ax.plot([], [], color="0.45", lw=0.7, ls="--", label="zero velocity")
    ax.use_sticky_edges = False
    ax.autoscale_view()
