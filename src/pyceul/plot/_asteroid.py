"""A periodic orbit of a restricted problem, in its rotating frame."""

import numpy as np
from matplotlib.axes import Axes

from pyceul._arguments import Floats
from pyceul.plot._lines import VERDICT_COLOURS, add_text, axes_or_new, plane_indices
from pyceul.threebody import AsteroidOrbit


def draw_asteroid_orbit(orbit: AsteroidOrbit, states: Floats, ax: Axes | None, plane: str) -> Axes:
    """Implement `AsteroidOrbit.plot`."""
    shown, mu, verdict = plane_indices(plane), orbit.system.mu, orbit.stability.verdict
    ax = axes_or_new(ax)
    ax.plot(*states[:, shown].T, color=VERDICT_COLOURS[verdict], lw=1.2, label=verdict)
    for x, size, name, rise in ((-mu, 8, "primary", -13), (1 - mu, 4, "secondary", 6)):
        place = tuple(np.array([x, 0, 0])[shown])
        ax.plot(*place, "o", color="black", ms=size)
        ax.annotate(name, place, (0, rise), textcoords="offset points", ha="center", fontsize=8)
    ax.margins(0.1)
    ax.set_aspect("equal", adjustable="datalim")
    frame = "Pulsating" if orbit.jacobi is None else "Rotating"
    title = rf"{frame} frame, $\mu$ = {mu:.4g}, period {orbit.period:.6g}"
    add_text(ax, title, *(f"${name}$" for name in plane))
    return ax
