"""The variational orbit in the rotating frame of Hill's problem."""

import numpy as np
from matplotlib.axes import Axes

from pyceul.plot._lines import VERDICT_COLOURS, add_text, axes_or_new
from pyceul.threebody import HillProblem, VariationalOrbit

_POINTS, _CELLS = 200, 300
_FRAME = 1.25


def draw_variational_orbit(orbit: VariationalOrbit, ax: Axes | None) -> Axes:
    """Implement `VariationalOrbit.plot`."""
    ax, verdict = axes_or_new(ax), orbit.stability.verdict
    # Crowded at the x axis, where an orbit with loops races past the planet.
    quarter = np.linspace(0, 1, _POINTS) ** 3 / 4
    half = np.concatenate([quarter, 0.5 - quarter[::-1]])
    x, y = orbit.state_at(orbit.period * np.concatenate([half, half + 0.5]))[:, :2].T
    ax.plot(x, y, color=VERDICT_COLOURS[verdict], lw=1.2, label=verdict)
    head = int(np.argmax(np.abs(y) > np.abs(y).max() / 2))
    arrow = {"arrowstyle": "-|>", "color": VERDICT_COLOURS[verdict], "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", (x[head], y[head]), (x[head - 1], y[head - 1]), arrowprops=arrow)
    ax.plot(0, 0, "o", color="black", ms=3, label="planet")
    _draw_surroundings(ax, orbit.jacobi, _FRAME * np.hypot(x, y).max())
    ax.set_aspect("equal")
    title = f"Variational orbit\n$m$ = {orbit.m:.6g},  $C$ = {orbit.jacobi:.6g}"
    across, up = "$x$, away from the Sun", "$y$, along the planet's motion"
    add_text(ax, title, f"{across}  (Hill's units)", f"{up}  (Hill's units)")
    return ax


def _draw_surroundings(ax: Axes, jacobi: float, reach: float) -> None:
    """Draw the zero-velocity curve and the libration points, if near, and set the frame."""
    problem = HillProblem()
    line = np.linspace(-2 * reach, 2 * reach, _CELLS)  # An even count misses the planet.
    states = np.zeros((_CELLS, _CELLS, 6))
    states[..., 0], states[..., 1] = np.meshgrid(line, line)
    at_rest = problem.jacobi(states)
    frame = reach
    if at_rest[_CELLS // 4 : -_CELLS // 4].min() < jacobi:
        frame = 2 * reach
        ax.contour(line, line, at_rest, [jacobi], colors="0.45", linewidths=0.7, linestyles="--")
        ax.plot([], [], color="0.45", lw=0.7, ls="--", label="zero velocity")
    points = problem.libration_points()
    if points.max() < 2 * reach:
        ax.plot(*points.T[:2], "+", color="black", ms=7, label="L1 and L2")
        frame = max(frame, 1.1 * points.max())
    ax.set(xlim=(-frame, frame), ylim=(-frame, frame))
