"""Pictures and films of a periodic orbit of three bodies."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from pyceul._arguments import Floats, whole_number
from pyceul.io._writing import replacing, require_writable
from pyceul.plot._lines import add_text, axes_or_new, plane_indices
from pyceul.plot._style import LINE_COLOURS
from pyceul.threebody import ThreeBodyOrbit
from pyceul.threebody._periodic._orbit import closed_paths, drawing_phases

# Bodies often share one curve, so each line is thinner than the one beneath it.
_WIDTHS = (2.6, 1.4, 0.5)
_MOST_FRAMES, _MILLISECONDS_A_FRAME = 1000, 40
_TRAIL = 0.12  # of a period


def draw_orbit(orbit: ThreeBodyOrbit, ax: Axes | None, plane: str) -> Axes:
    """Implement `ThreeBodyOrbit.plot`."""
    paths = _paths(orbit, drawing_phases(orbit), plane)
    ax = axes_or_new(ax)
    for body, path in enumerate(paths):
        label = f"body {body}, mass {orbit.masses[body]:.4g}"
        ax.plot(*path, color=LINE_COLOURS[body], lw=_WIDTHS[body], label=label)
        ax.plot(*path[:, 0], "o", color=LINE_COLOURS[body], mec="white", ms=8, zorder=3)
    _label(ax, orbit, plane)
    return ax


def animate_orbit(
    orbit: ThreeBodyOrbit, path: str | os.PathLike[str], frames: int, plane: str
) -> None:
    """Implement `ThreeBodyOrbit.animate`."""
    frames = whole_number("frames", frames, 2, _MOST_FRAMES)
    if Path(path).suffix.lower() != ".gif":
        raise ValueError(f"path must end in .gif, got {os.fspath(path)!r}")
    require_writable(path)
    first, *others = _frames(orbit, np.arange(frames) / frames, plane)
    with replacing(path) as file:
        first.save(
            file, "GIF", save_all=True, append_images=others, duration=_MILLISECONDS_A_FRAME, loop=0
        )


def _frames(orbit: ThreeBodyOrbit, moments: Floats, plane: str) -> Iterator[Image.Image]:
    phases = np.union1d(drawing_phases(orbit)[:-1], moments)
    paths = _paths(orbit, phases, plane)
    canvas = FigureCanvasAgg(Figure(figsize=(5.6, 4.2), dpi=100, layout="constrained"))
    ax = canvas.figure.add_subplot()
    trails = []
    for body, path in enumerate(paths):
        ax.plot(*path, color="0.8", lw=0.6)
        style = {"color": LINE_COLOURS[body], "label": f"body {body}", "markevery": [-1]}
        trails += ax.plot(*path[:, :1], "o-", **style, lw=1.5, ms=8, animated=True)  # type: ignore[arg-type]
    _label(ax, orbit, plane)
    canvas.draw()  # type: ignore[no-untyped-call]
    background = canvas.copy_from_bbox(canvas.figure.bbox)  # type: ignore[no-untyped-call]
    palette = None
    for moment in moments:
        canvas.restore_region(background)  # type: ignore[no-untyped-call]
        ages = (moment - phases) % 1
        shown = np.argsort(-ages)[np.count_nonzero(ages > _TRAIL) :]
        for trail, path in zip(trails, paths, strict=True):
            trail.set_data(*path[:, shown])
            ax.draw_artist(trail)
        image = Image.fromarray(np.array(canvas.buffer_rgba())[..., :3])  # type: ignore[no-untyped-call]
        # One palette for all frames, or the still parts would flicker.
        palette = palette or image.quantize(128)
        yield image.quantize(palette=palette, dither=Image.Dither.NONE)


def _paths(orbit: ThreeBodyOrbit, phases: Floats, plane: str) -> Floats:
    """Return positions with the axes body, coordinate and phase."""
    return closed_paths(orbit, phases)[..., plane_indices(plane)].transpose(1, 2, 0)


def _label(ax: Axes, orbit: ThreeBodyOrbit, plane: str) -> None:
    verdict = "not periodic" if orbit.stability is None else f"linearly {orbit.stability.verdict}"
    title = f"Period {orbit.period:.8g}, {verdict}"
    if orbit.rotation:
        title += f"\nin a frame that turns by {orbit.rotation:.4g} radians a period"
    ax.set_aspect("equal", adjustable="datalim")
    add_text(ax, title, *plane)
