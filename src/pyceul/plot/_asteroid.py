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
    for x, size, name in ((-mu, 8, "primary"), (1 - mu, 4, "secondary")):
        ax.plot(*np.array([x, 0, 0])[shown], "o", color="black", ms=size, label=name)
    ax.set_aspect("equal", adjustable="datalim")
    frame = "Pulsating" if orbit.jacobi is None else "Rotating"
    title = rf"{frame} frame, $\mu$ = {mu:.4g}, period {orbit.period:.6g}"
    add_text(ax, title, *(f"${name}$" for name in plane))
    return ax
