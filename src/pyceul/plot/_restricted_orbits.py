"""Pictures of the restricted problem's periodic orbits, their families and their manifolds."""

import numpy as np
from matplotlib.axes import Axes

from pyceul._arguments import Floats
from pyceul.plot._lines import VERDICT_COLOURS, add_text, axes_or_new, plane_indices
from pyceul.plot._style import HALO, SEPARATION
from pyceul.threebody import CR3BP, EllipticPeriodicOrbit, Manifold, OrbitFamily, PeriodicOrbit
from pyceul.threebody._families._orbit import path_of

_VIEWS = ("xy", "xz", "yz", "stability", "period")
_MOST_ORBITS, _MOST_PATHS = 40, 200
_BIFURCATION_MARKERS = {"fold": "v", "branch": "o", "period-doubling": "s", "torus": "D"}


def draw_orbit(orbit: PeriodicOrbit, ax: Axes | None, plane: str | None) -> Axes:
    """Implement `PeriodicOrbit.plot`."""
    plane = _plane_for(orbit) if plane is None else plane
    chosen, ax = plane_indices(plane), axes_or_new(ax)
    _draw_path(ax, orbit, chosen, 1.5)
    name = f"{orbit.family} orbit" if orbit.family else "Periodic orbit"
    _finish(ax, orbit.mu, plane, f"{name}, C = {orbit.jacobi:.8g}, period {orbit.period:.6g}")
    return ax


def draw_elliptic_orbit(orbit: EllipticPeriodicOrbit, path: Floats, ax: Axes | None) -> Axes:
    """Implement `EllipticPeriodicOrbit.plot`."""
    ax, verdict, system = axes_or_new(ax), orbit.stability.verdict, orbit.system
    ax.plot(*path[:, :2].T, color=VERDICT_COLOURS[verdict], lw=1.5, label=verdict)
    _finish(ax, system.mu, "xy", f"Pulsating frame, e = {system.e:.6g}, period {orbit.period:.6g}")
    return ax


def draw_manifold(manifold: Manifold, ax: Axes | None, plane: str) -> Axes:
    """Implement `Manifold.plot`."""
    chosen, ax, orbit = plane_indices(plane), axes_or_new(ax), manifold.orbit
    colour, label = VERDICT_COLOURS[manifold.kind], f"{manifold.kind} manifold"
    for path in manifold.states[:: -(-len(manifold.states) // _MOST_PATHS)]:
        ax.plot(*path[:, chosen].T, color=colour, lw=0.5, label=label)
    ax.plot(*path_of(orbit)[:, chosen].T, color="black", lw=1.4, zorder=3, label="orbit")
    name = orbit.family or "periodic"
    _finish(ax, orbit.mu, plane, f"Manifolds of the {name} orbit with C = {orbit.jacobi:.8g}")
    return ax


def draw_family(family: OrbitFamily, ax: Axes | None, view: str | None) -> Axes:
    """Implement `OrbitFamily.plot`."""
    view = _plane_for(family[-1]) if view is None else view
    if not isinstance(view, str) or view not in _VIEWS:
        raise ValueError(f"view must be one of {', '.join(_VIEWS)}, got {view!r:.80}")
    ax, title = axes_or_new(ax), f"The {family.name} family, mu = {family.system.mu:.6g}"
    if view in ("stability", "period"):
        _draw_against_jacobi(ax, family, view)
        up = r"period  (one revolution = $2\pi$)" if view == "period" else "stability index"
        add_text(ax, title, "Jacobi constant  $C$", up)
    else:
        for index in np.unique(np.linspace(0, len(family) - 1, _MOST_ORBITS).round().astype(int)):
            _draw_path(ax, family[index], plane_indices(view), 0.7)
        _finish(ax, family.system.mu, view, title)
    return ax


def _plane_for(orbit: PeriodicOrbit) -> str:
    return "xz" if orbit.state[2::3].any() else "xy"


def _draw_path(ax: Axes, orbit: PeriodicOrbit, chosen: list[int], width: float) -> None:
    verdict = "marginal" if orbit.stability is None else orbit.stability.verdict
    label = "not periodic" if orbit.stability is None else verdict
    colour, layer = VERDICT_COLOURS[verdict], 2 if verdict == "unstable" else 2.5
    ax.plot(*path_of(orbit)[:, chosen].T, color=colour, lw=width, zorder=layer, label=label)


def _draw_against_jacobi(ax: Axes, family: OrbitFamily, view: str) -> None:
    values = family.periods if view == "period" else family.stability_indices
    ax.plot(family.jacobi, values, color="0.6", lw=0.8)
    for verdict, colour in VERDICT_COLOURS.items():
        if (own := family.stability.verdict == verdict).any():
            ax.plot(family.jacobi[own], values[own], ".", color=colour, ms=4, label=verdict)
    for found in family.bifurcations:
        value = found.orbit.period if view == "period" else found.orbit.stability_index
        marker = _BIFURCATION_MARKERS[found.kind]
        ax.plot(found.orbit.jacobi, value, marker, color="black", mfc="none", label=found.kind)
    if view == "stability" and values.max() > 10:
        ax.set_yscale("log")


def _finish(ax: Axes, mu: float, plane: str, title: str) -> None:
    """Mark the bodies and the libration points that lie near the lines."""
    places: Floats = np.vstack([[-mu, 0, 0], [1 - mu, 0, 0], CR3BP(mu).libration_points()])
    lines = np.concatenate([line.get_xydata() for line in ax.lines if line.get_marker() == "None"])
    low, high = np.nanmin(lines, axis=0), np.nanmax(lines, axis=0)
    margin, shown = 0.3 * (high - low).max(), list[Floats]()
    names = ["primary", "secondary", *(f"L{number}" for number in range(1, 6))]
    for name, place in zip(names, places[:, plane_indices(plane)], strict=True):
        is_near = (place > low - margin).all() and (place < high + margin).all()
        # From the side, L4 and L5 hide each other; along x, so do all the rest.
        is_hidden = plane == ("xz" if name in ("L4", "L5") else "yz")
        if is_hidden or not is_near:
            continue
        is_named = any(text.get_text() == name for text in ax.texts)
        if name.startswith("L"):
            ax.plot(*place, "+", color="black", ms=6, zorder=4)
            if not is_named and all(np.abs(place - other).max() > margin / 8 for other in shown):
                ax.annotate(
                    name,
                    tuple(place),
                    (3, 3),
                    textcoords="offset points",
                    fontsize=8,
                    path_effects=HALO,
                    zorder=5,
                )
        else:
            size = 8 if name == "primary" else 4.5
            ax.plot(*place, "o", color="black", ms=size, zorder=4, label=name)
        shown.append(place)
    ax.set_aspect("equal", adjustable="datalim")
    ax.locator_params(nbins=6)
    add_text(ax, title, f"{plane[0]}  (on both axes, {SEPARATION})", plane[1])
