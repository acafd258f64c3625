"""Eccentricities and inclinations over the ages, and the places of secular resonance."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import LogFormatter, LogLocator, NullFormatter, StrMethodFormatter

from pyceul._arguments import Floats, one_of, real_array
from pyceul.planets import SecularModes, SecularSystem
from pyceul.planets._secular._arrays import inclination
from pyceul.planets._secular._inputs import checked_axes, planet_indices
from pyceul.planets._secular._system import VIEWS
from pyceul.planets._units import ARCSECOND
from pyceul.plot._lines import axes_or_new
from pyceul.plot._marks import printable
from pyceul.plot._style import LINE_COLOURS

_KINDS = {"apsidal": ("#2171b5", "o", "-", "g"), "nodal": ("#d95f02", "x", ":", "-s")}
_PLAIN_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
_MOST_NAMES, _LONGEST_NAME = 16, 24
_MOST_CYCLES, _SAMPLES_A_CYCLE, _MOST_SAMPLES = 30, 24, 50_000


def draw_secular(
    system: SecularSystem,
    ax: Axes | None,
    view: str,
    span: tuple[float, float] | None,
    planets: Sequence[int | str] | None,
) -> Axes:
    """Implement `SecularSystem.plot`."""
    one_of("view", view, VIEWS)
    chosen = planet_indices(system.names, planets)
    ends = None if span is None else real_array("span", span)
    if ends is not None and (ends.shape != (2,) or not ends[0] < ends[1]):
        raise ValueError(f"span must be two rising numbers, got {span!r:.80}")
    if view == "precession":
        return _draw_rates(system, ax, ends)
    return _draw_history(system, ax, view == "inclination", ends, chosen)


def _draw_history(
    system: SecularSystem, ax: Axes | None, nodal: bool, ends: Floats | None, chosen: list[int]
) -> Axes:
    modes = (system.nodes if nodal else system.apsides)._about_plane()
    times = _times(modes, chosen, ends)
    sizes = [np.abs(modes.at(times)), modes.smallest, modes.largest]
    history, least, greatest = (np.degrees(inclination(x)) if nodal else x for x in sizes)
    power = 3 * int(np.clip(np.log10(np.abs(times).max()) // 3, 0, 3))
    ax, shown = axes_or_new(ax), times / 10**power
    lines = []
    for turn, planet in enumerate(chosen):
        repeat, place = divmod(turn, len(LINE_COLOURS))
        colour, bounds = LINE_COLOURS[place], [least[planet], greatest[planet]]
        lines += ax.plot(shown, history[:, planet], color=colour, lw=1, ls="--" if repeat else "-")
        ax.hlines(bounds, shown[0], shown[-1], colors=colour, linestyles=":", lw=0.8)
    ax.set_xlim(shown[0], shown[-1])
    ax.set_ylim(bottom=0)
    plane = "invariable" if system.nodes._is_plane.any() else "reference"
    ax.set(
        xlabel=("", "thousands of ", "millions of ", "billions of ")[power // 3] + "years",
        ylabel="inclination  (degrees)" if nodal else "eccentricity",
    )
    subject = f"inclinations to the {plane} plane" if nodal else "eccentricities"
    ax.set_title(f"Secular {subject}", fontsize=11)
    named = chosen if len(chosen) <= _MOST_NAMES else []
    _add_key(
        ax,
        [*lines[: len(named)], Line2D([], [], color="0.3", ls=":", lw=0.8)],
        [*(_shortened(system.names[planet]) for planet in named), "bounds"],
    )
    return ax


def _times(modes: SecularModes, chosen: list[int], ends: Floats | None) -> Floats:
    """Return times that resolve every visible beat; by default, over two of the slowest."""
    sizes = np.abs(modes.amplitudes[chosen])
    visible = (sizes > 0.01 * sizes.sum(axis=-1, keepdims=True)).any(axis=0)
    rates = np.unique(modes.frequencies[0, visible])
    if len(rates) < 2:
        turning = np.abs(rates).max(initial=0)
        return np.array([0, 2 * np.pi / turning if turning else 1e6]) if ends is None else ends
    fastest, slowest = 2 * np.pi / (rates[-1] - rates[0]), 2 * np.pi / np.diff(rates).min()
    first, last = (0, min(2 * slowest, _MOST_CYCLES * fastest)) if ends is None else ends.tolist()
    cycles = (last - first) / fastest
    if cycles > _MOST_SAMPLES:
        raise ValueError(f"span holds {cycles:.3g} cycles, and a picture at most {_MOST_SAMPLES}")
    return np.linspace(first, last, int(np.clip(_SAMPLES_A_CYCLE * cycles, 1500, _MOST_SAMPLES)))


def _draw_rates(system: SecularSystem, ax: Axes | None, ends: Floats | None) -> Axes:
    radii = system.a[system.masses > 0]
    if ends is None:
        ends = np.clip([radii.min() / 5, radii.max() * 3], 1e-12, 1e12)
    inner, outer = checked_axes("span", ends)
    resonances = system.resonances(inner, outer)
    a = np.union1d(np.geomspace(inner, outer, 3000), [found.a for found in resonances])
    a = np.setdiff1d(np.union1d(a, np.nextafter(radii, 0)).clip(inner, outer), radii)
    g, s = np.array(system.precession_rates(a)) / ARCSECOND
    ax = axes_or_new(ax)
    differ = not np.allclose(g, -s, rtol=1e-3, atol=0)
    ax.plot(a, g, color="black", lw=1.2, label="pericentre" if differ else "minor planet")
    if differ:
        ax.plot(a, -s, color="black", lw=1, ls="--", label="node, backwards")
    levels = {"apsidal": system.g[system.g > 0], "nodal": -system.s[system.s < 0]}
    for kind, (colour, marker, style, symbol) in _KINDS.items():
        if len(rates := levels[kind] / ARCSECOND):
            ax.hlines(rates, inner, outer, color=colour, ls=style, lw=0.7, label=f"modes, {symbol}")
        if points := [(r.a, abs(r.frequency) / ARCSECOND) for r in resonances if r.kind == kind]:
            label = f"{kind} resonance"
            ax.plot(*np.transpose(points), marker, color=colour, ms=4, mfc="none", label=label)
    # The curve has a pole at each planet, so its bulk and the resonances set the range.
    marked = [abs(found.frequency) / ARCSECOND for found in resonances]
    ax.set(yscale="log", xlim=(inner, outer))
    ax.set_ylim(max(-s.max(), 1e-3 * np.median(g)) / 1.5, 2 * max([np.quantile(g, 0.8), *marked]))
    ax.set_ylim(bottom=min([ax.get_ylim()[0], *np.divide(marked, 1.5)]))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.yaxis.set_minor_formatter(LogFormatter())
    if outer > 10 * inner:
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 3) if outer < 2000 * inner else (1,)))
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        ax.xaxis.set_minor_formatter(NullFormatter())
    _name_planets(ax, system, inner, outer)
    ax.set(xlabel="semi-major axis  (au)", ylabel="rate of precession  (arcseconds a year)")
    ax.set_title("Secular resonances", fontsize=11)
    _add_key(ax, *ax.get_legend_handles_labels())
    return ax


def _name_planets(ax: Axes, system: SecularSystem, inner: float, outer: float) -> None:
    inside = np.flatnonzero((system.a > inner) & (system.a < outer))
    if 0 < len(inside) <= _MOST_NAMES:
        names = [_shortened(system.names[planet]) for planet in inside]
        top = ax.secondary_xaxis("top")
        top.set_xticks(system.a[inside], names, fontsize=8, rotation=45, ha="left", **_PLAIN_TEXT)
        top.minorticks_off()


def _add_key(ax: Axes, handles: list[Any], labels: list[str]) -> None:
    key = ax.legend(
        handles,
        [" "] * len(labels),
        fontsize=8,
        frameon=False,
        loc="upper left",
        bbox_to_anchor=(1, 1),
    )
    # Set afterwards, since a legend drops a label that begins with an underscore.
    for text, label in zip(key.get_texts(), labels, strict=True):
        text.set(text=label, **_PLAIN_TEXT)


def _shortened(name: str) -> str:
    return printable(name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…")
