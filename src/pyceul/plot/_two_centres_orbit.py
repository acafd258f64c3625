"""An orbit about two fixed centres, inside the ellipses and hyperbolas that bound it."""

import numpy as np
from matplotlib.axes import Axes

from pyceul._arguments import Floats, real_number, require
from pyceul.plot._lines import add_text, axes_or_new
from pyceul.twocentre import Orbit
from pyceul.twocentre._coordinates import place_at

_PERIODS, _MOST_PERIODS = 12, 2000
_POINTS_A_PERIOD, _REFINEMENTS, _LONGEST_CHORD, _SHARPEST_TURN = 24, 14, 0.02, 0.08
# An orbit that goes this many times further out than it starts is drawn as a fly-by.
_DISTANT = 1e3
_WITHOUT_REGION = ("ellipse", "hyperbola", "collinear", "equilibrium")
_PATH, _REGION, _BOUNDARY = "#2171b5", "#e8f0f8", "#d95f02"


def draw_orbit(orbit: Orbit, ax: Axes | None, duration: float | None) -> Axes:
    """Implement `Orbit.plot`."""
    start, end = _usual_span(orbit) if duration is None else (0, _checked(orbit, duration))
    ax, c = axes_or_new(ax), orbit.centres.c
    planar = orbit.nearest_curve is not None
    path = _path(orbit, start, end, planar)
    reach = (np.abs(path - c) + np.abs(path + c)).max() / 2
    whole, shown = orbit.lam_range[1] < 1.5 * reach, path
    if orbit.kind not in _WITHOUT_REGION:
        outline = _draw_region(ax, orbit, orbit.lam_range[1] if whole else 4 * reach, planar)
        shown = np.concatenate([path, outline]) if whole else path

    ax.plot(path.real, path.imag, color=_PATH, lw=0.8, label="orbit")
    first = _projected(orbit, orbit.start, planar)
    ax.plot(first.real, first.imag, "o", color=_PATH, ms=4, label="start")
    strengths = np.array([orbit.centres.gm1, orbit.centres.gm2])
    for x, gm in zip((-c, c), strengths / np.abs(strengths).max(), strict=True):
        face, label = ("black", "centre") if gm > 0 else ("white", "repelling centre")
        if gm:
            size = 3 + 4 * abs(gm) ** (1 / 3)
            ax.plot(x, 0, "o", color="black", mfc=face, ms=size, zorder=4, label=label)
    _frame(ax, shown, c)
    in_xy = not orbit.start[[2, 5]].any()
    up = ("$y$" if in_xy else "across the axis") if planar else r"distance from the axis  $\rho$"
    add_text(ax, orbit._title[0].upper() + orbit._title[1:], "$x$", up)
    return ax


def _checked(orbit: Orbit, duration: float) -> float:
    time, longest = real_number("duration", duration), _MOST_PERIODS * orbit.periods.min()
    require(
        "duration", time, abs(time) <= longest, f"at most {longest:.6g} ({_MOST_PERIODS} periods)"
    )
    return time


def _usual_span(orbit: Orbit) -> tuple[float, float]:
    unit, c = float(orbit._facts["time_unit"]), orbit.centres.c
    near = max(np.hypot.reduce(orbit.start[:3]), 3 * orbit.lam_range[0])
    if orbit.lam_range[1] < _DISTANT * near:
        periods = np.sort(orbit.periods)
        usual = min(_PERIODS * periods[1], 5 * _PERIODS * periods[0])
        return 0, usual if np.isfinite(usual) else unit
    times = unit * np.geomspace(1e-3, 1e4, 300) * near / c
    times = times[times < 100 * orbit.periods.min()]
    ends = []
    for sense in (-1, 1):
        outside = np.hypot.reduce(orbit.state(sense * times)[:, :3], axis=-1) > 1.5 * near
        ends.append(sense * times[np.argmax(outside) if outside.any() else -1])
    return ends[0], ends[1]


def _projected(orbit: Orbit, states: Floats, planar: bool) -> Floats:
    """Return x + i y, with y across the axis in the orbit's own plane."""
    across = states[..., 1] + 1j * states[..., 2]
    _, y, z, _, vy, vz = orbit.start
    in_plane = np.array([y + 1j * z, (vy + 1j * vz) * orbit._facts["time_unit"]])
    tilt = np.angle(in_plane[np.abs(in_plane).argmax()]) % np.pi
    height = (across * np.exp(-1j * tilt)).real if planar else np.abs(across)
    points: Floats = states[..., 0] + 1j * height
    return points


def _path(orbit: Orbit, start: float, end: float, planar: bool) -> Floats:
    """Sample the orbit, more closely where it is fast or turns sharply."""
    count = 200 + int(_POINTS_A_PERIOD * abs(end - start) / orbit.periods.min())
    times = np.linspace(start, end, count)
    for _ in range(_REFINEMENTS):
        points = _projected(orbit, orbit.state(times), planar)
        chords, size = np.diff(points), np.ptp(points.real) + np.ptp(points.imag)
        turns = np.abs(np.angle(chords[1:] * chords[:-1].conj())) > _SHARPEST_TURN
        coarse = np.append(turns, False) | np.append(False, turns)
        coarse = (coarse & (np.abs(chords) > 1e-3 * size)) | (
            np.abs(chords) > _LONGEST_CHORD * size
        )
        if not coarse.any():
            break
        times = np.insert(times, np.flatnonzero(coarse) + 1, (times[1:] + times[:-1])[coarse] / 2)
    return points


def _draw_region(ax: Axes, orbit: Orbit, furthest: float, planar: bool) -> Floats:
    """Shade the region that the orbit may fill, and return its outline."""
    c, (inner, outer), (left, right) = orbit.centres.c, orbit.lam_range, orbit.mu_range
    u, v = np.arccosh(np.maximum([inner / c, furthest / c], 1)), np.arccos(orbit.mu_range / c)
    lams, mus = c * np.cosh(np.linspace(u[0], u[1], 300)), c * np.cos(np.linspace(v[0], v[1], 300))
    sides = [
        (place_at(c, inner, mus), inner > c),
        (place_at(c, lams, right), right < c),
        (place_at(c, furthest, mus[::-1]), furthest == outer),
        (place_at(c, lams[::-1], left), left > -c),
    ]
    edges = [c * (at.cosh * at.cos + 1j * at.sinh * at.sin) for at, _ in sides]
    outline = np.concatenate(edges)
    for sign in (1, -1) if planar else (1,):
        ax.fill(outline.real, sign * outline.imag, color=_REGION, lw=0.3, zorder=0)
        for edge, (_, bounds) in zip(edges, sides, strict=True):
            if bounds:
                ax.plot(
                    edge.real, sign * edge.imag, color=_BOUNDARY, lw=1.5, zorder=1, label="boundary"
                )
    return np.concatenate([outline, outline.conj()]) if planar else outline


def _frame(ax: Axes, points: Floats, c: float) -> None:
    """Show the points, and both centres unless that would shrink the orbit to a dot."""
    size = np.ptp(points.real) + np.ptp(points.imag)
    if size > 0.5 * c or size < 1e-11 * np.abs(points).max() + 1e-14 * c:
        points = np.append(points, [-c, c])
    ax.ignore_existing_data_limits = True
    ax.update_datalim(np.column_stack([points.real, points.imag]))
    ax.set_aspect("equal", adjustable="datalim")
    ax.autoscale_view()
