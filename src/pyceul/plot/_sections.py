"""The picture of a Poincaré section."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array

from pyceul.plot._chart_text import STATE_LABELS
from pyceul.plot._lines import axes_or_new
from pyceul.plot._style import LINE_COLOURS
from pyceul.threebody import PoincareSection
from pyceul.threebody._restricted._states import COMPONENTS


def draw_section(section: PoincareSection, ax: Axes | None, across: str, up: str) -> Axes:
    """Implement `PoincareSection.plot`."""
    ax = axes_or_new(ax)
    x, y = (section.states[:, COMPONENTS.index(name)] for name in (across, up))
    size = np.clip(1e4 / max(len(x), 1), 0.4, 12)
    colours = to_rgba_array(LINE_COLOURS)[section.members % len(LINE_COLOURS)]
    ax.scatter(x, y, s=size, c=colours, linewidths=0, rasterized=True)
    title = f"mu = {section.mu:.6g}"
    if len(section.jacobi) and np.ptp(section.jacobi) < 1e-9:
        title += f",  C = {section.jacobi[0]:.9g}"
    ax.set(xlabel=STATE_LABELS[across], ylabel=STATE_LABELS[up])
    ax.set_title(f"Poincaré section at {section.surface}\n{title}", fontsize=11)
    return ax
