"""The averaged motion from one start."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats
from pyceul.planets._resonance._average import wrapped
from pyceul.planets._resonance._curves import Fate, Loop, integrate_loop, walk
from pyceul.planets._resonance._plane import Plane
from pyceul.planets._resonance._portrait import portrait_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LIBRATING = (Fate.LIBRATION, Fate.HARMONIC)
_SAMPLES = 129


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ResonantMotion:
    """One motion of the averaged problem, from `Resonance.motion` or `ResonantIsland.libration`.

    Attributes
    ----------
    kind : {"libration", "circulation", "separatrix", "encounter"}
        Of sigma. A separatrix is a motion that rounding cannot tell from the boundary between the
        first two. An encounter comes within the clearance, where averaging fails. These two have
        NaN for all that needs a whole cycle.
    period : float
        Of one libration, or of one turn of sigma.
    centre, amplitude : float
        The middle and half the length of the range of sigma in a libration, and otherwise NaN.
    a_range, e_range : (float, float)
    action : float
        The size of the integral of L dsigma over a cycle, divided by 2 pi q, with L = sqrt(GM a).
        A slow change of the perturber's mass or orbit keeps that of a libration.
    least_distance : float
        From the perturber, among the points of `path`.
    path : ndarray, shape (points, 4)
        Rows of t, a, e and sigma over one cycle, or as far as it was followed, with NaN for t.

    Examples
    --------
    >>> from pyceul.planets import Resonance
    >>> Resonance(3, 1, 1e-3).motion(0.482, 0.2, 2.5)
    <ResonantMotion in 3:1: libration by 64.32 deg about 180 deg, period 60.7378>
    """

    kind: str
    period: float
    centre: float
    amplitude: float
    a_range: tuple[float, float]
    e_range: tuple[float, float]
    action: float
    least_distance: float
    path: Floats
    _plane: Plane

    def plot(self, ax: Axes | None = None, *, polar: bool = False) -> Axes:
        """Draw the motion on its phase portrait. `polar` is as in `PhasePortrait.plot`."""
        from pyceul.plot._resonance import draw_portrait

        return draw_portrait(portrait_of(self._plane), ax, polar, self)

    def __repr__(self) -> str:
        return f"<ResonantMotion in {self._plane.model}: {self._summary()}>"

    def _summary(self) -> str:
        words = self.kind
        if self.kind == "libration":
            centre, amplitude = np.degrees([self.centre, self.amplitude])
            words += f" by {amplitude:.4g} deg about {round(centre, 2) + 0:g} deg"
        if math.isfinite(self.period):
            words += f", period {self.period:.6g}"
        return words


def motion_from(plane: Plane, x: float, sigma: float, clearance: float) -> ResonantMotion:
    """Follow the motion through a point of a plane."""
    model = plane.model
    [fate], corners = walk(plane, np.array([x]), np.array([sigma]), clearance)
    if fate in (Fate.SEPARATRIX, Fate.ENCOUNTER):
        least, unknown = np.min(plane.at(*corners.T[:2]).distance), (np.nan, np.nan)
        path = np.column_stack([np.full(len(corners), np.nan), corners[:, :2]])
        loop = Loop(np.nan, np.nan, unknown, unknown, least, path)
    else:
        loop = (
            _ellipse(plane, x, sigma) if fate == Fate.HARMONIC else integrate_loop(plane, corners)
        )
    (low, high), swing = loop.sigma_range, loop.path[-1, 2] - loop.path[0, 2]
    if fate not in LIBRATING:
        low = high = np.nan
    a_range, e_range = plane.elements(np.array(loop.x_range))
    action = abs(loop.area + plane.anchor * swing * (fate == Fate.CIRCULATION))
    times, shifts, angles = loop.path.T
    return ResonantMotion(
        kind="libration" if fate in LIBRATING else Fate(fate).name.lower(),
        period=loop.period * model.time / model.q,
        centre=_tidy((low + high) / 2),
        amplitude=(high - low) / 2,
        a_range=pair(a_range),
        e_range=pair(np.sort(e_range)),
        action=float(action / (2 * np.pi * model.q) * model.length**2 / model.time),
        least_distance=float(loop.least_distance * model.length),
        path=np.column_stack([times * model.time / model.q, *plane.elements(shifts), angles]),
        _plane=plane,
    )


def pair(values: Any) -> tuple[float, float]:
    return float(values[0]), float(values[1])


def _tidy(centre: float) -> float:
    """Return the centre of a libration, which is exact if it lies on an axis of symmetry."""
    centre = float(wrapped(centre))
    if abs(math.sin(centre)) < 1e-6:
        return 0.0 if abs(centre) < 1 else math.pi
    return centre


def _ellipse(plane: Plane, x: float, sigma: float) -> Loop:
    """Return a small libration as a harmonic one."""
    centre = start = np.array([x, sigma])
    for _ in range(3):
        here = plane.at(*centre)
        centre = centre + here.to_rest()
    frequency, offset = math.sqrt(here.determinant), start - centre
    later = np.array([[here.hxs, here.hss], [-here.hxx, -here.hxs]]) @ offset / frequency
    phases, (dx, ds) = np.linspace(0, 2 * np.pi, _SAMPLES), np.hypot(offset, later)
    places = centre + np.outer(np.cos(phases), offset) + np.outer(np.sin(phases), later)
    return Loop(
        2 * np.pi / frequency,
        np.pi * (offset[0] * later[1] - offset[1] * later[0]),
        pair([centre[0] - dx, centre[0] + dx]),
        pair([centre[1] - ds, centre[1] + ds]),
        here.distance,
        np.column_stack([phases / frequency, places]),
    )


def are_librating(plane: Plane, sigma: Floats) -> NDArray[np.bool_]:
    """Return whether the motion from the anchor of each plane is a libration."""
    found = walk(plane.zeroed(sigma), np.zeros(len(sigma)), sigma, plane.model.clearance)
    return np.isin(found.fates, LIBRATING)
