"""Three bodies on similar conics."""

import math
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from pyceul._arguments import Floats
from pyceul.kepler import Elements
from pyceul.plot._lines import add_text, axes_or_new
from pyceul.plot._style import LINE_COLOURS
from pyceul.threebody import HomographicMotion

_POINTS = 600
# An open orbit is drawn out to this many pericentre distances.
_REACH = 6


def draw_homographic(motion: HomographicMotion, ax: Axes | None) -> Axes:
    """Implement `HomographicMotion.plot`."""
    ax, gm = axes_or_new(ax), motion.configuration.gm
    level = replace(motion, elements=replace(motion.elements, inc=0.0, node=0.0, argp=0.0))
    times, moments = _times(level)
    paths, figures = level.state_at(times)[..., :2], level.state_at(moments)[..., :2]
    for figure in figures:
        ax.fill(*figure.T, facecolor="#0000000d", edgecolor="0.45", lw=0.7)
    for body, colour in enumerate(LINE_COLOURS[:3]):
        ax.plot(*paths[:, body].T, color=colour, lw=1.1, label=f"body {body}, gm = {gm[body]:.4g}")
        size = 3 + 6 * np.cbrt(gm[body] / gm.max())
        ax.plot(*figures[:, body].T, "o", color=colour, ms=size, zorder=3)
    ax.plot(0, 0, "+", color="black", ms=7, zorder=4, label="barycentre")
    ax.set_aspect("equal", adjustable="datalim")
    title = f"Homographic motion of {motion.configuration.name}, e = {motion.elements.e:.6g}"
    add_text(ax, title, "x, along the line of apsides of body 1 about body 0", "y")
    return ax


def _times(motion: HomographicMotion) -> tuple[Floats, Floats]:
    """Return the times along the paths, and those at which the figure is drawn."""
    orbit = motion.elements
    if orbit.q == 0:
        before, after = motion.collision_times
        first = before if math.isfinite(before) else -2 * after
        last = after if math.isfinite(after) else -2 * before
        times = first + (last - first) * np.linspace(1e-6, 1 - 1e-6, _POINTS + 1)
        return times, first + (last - first) * np.array([0.03, 0.15, 0.5])
    if orbit.e < 1:
        eccentric = np.linspace(-np.pi, np.pi, _POINTS + 1)
        since = (eccentric - orbit.e * np.sin(eccentric)) / orbit.mean_motion
        marked = since[[_POINTS // 2, 3 * _POINTS // 4, _POINTS // 12]]
    else:
        widest = math.acos(((1 + orbit.e) / _REACH - 1) / orbit.e)
        anomalies = np.linspace(-widest, widest, _POINTS + 1)
        path = Elements(q=orbit.q, e=orbit.e, true_anomaly=anomalies, gm=orbit.gm)
        since = path.time_from_pericentre
        marked = since[[_POINTS // 20, _POINTS // 2, -_POINTS // 20]]
    return since - orbit.time_from_pericentre, marked - orbit.time_from_pericentre
