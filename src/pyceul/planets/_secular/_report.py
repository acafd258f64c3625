"""A secular system in words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from pyceul.planets._secular._modes import SecularModes
from pyceul.planets._units import ARCSECOND

if TYPE_CHECKING:
    from pyceul.planets._secular._system import SecularSystem


def tables(system: SecularSystem) -> list[list[list[str]]]:
    """Return the tables that describe one system. The first row of each holds its headings."""
    frequencies = [
        [str(mode), *_frequency(g), *_frequency(s)]
        for mode, (g, s) in enumerate(zip(system.g, system.s, strict=True))
    ]
    found = [[["mode", 'g ("/yr)', "period (yr)", 's ("/yr)', "period (yr)"], *frequencies]]
    e = (system._planets.orbits.e, system.e_min, system.e_max)
    found.append(_bounds(system, system.apsides, ("e", "least", "greatest", "pericentre"), e))
    if system.inc_max.any():
        now = np.arcsin(np.minimum(np.abs(system.nodes._about_plane().at(0)), 1))
        inc = [np.degrees(values) for values in (now, system.inc_min, system.inc_max)]
        found.append(_bounds(system, system.nodes, ("inc (deg)", "least", "greatest", "node"), inc))
    pairs = [
        [
            f"{system.names[pair.first]}, {system.names[pair.second]}",
            what,
            f"{np.degrees(pair.centre):.0f}",
            f"{np.degrees(pair.half_width):.1f}",
        ]
        for what, locked in (("pericentres", system.locked_apsides), ("nodes", system.locked_nodes))
        for pair in locked
    ]
    if pairs:
        found.append([["locked pair", "by their", "apart (deg)", "within (deg)"], *pairs])
    return found


def describe(system: SecularSystem) -> str:
    """Implement `SecularSystem.__str__`."""
    blocks = []
    for rows in tables(system):
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        blocks.append("\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows))
    if system.cautions:
        blocks.append("\n".join(f"caution: {caution}" for caution in system.cautions))
    return "\n\n".join(blocks)


def _frequency(rate: float) -> tuple[str, str]:
    return f"{rate / ARCSECOND:.7g}", f"{2 * np.pi / abs(float(rate)):.7g}" if rate else "-"


def _bounds(
    system: SecularSystem, modes: SecularModes, words: Sequence[str], columns: Sequence[np.ndarray]
) -> list[list[str]]:
    rows = [["planet", *words[:3], f'{words[3]} ("/yr)', "follows"]]
    for name, *values, rate, mode, width in zip(
        system.names, *columns, modes.mean_rate, modes.dominant, modes.half_width, strict=True
    ):
        follows = "no one mode" if mode < 0 else f"mode {mode}, within {np.degrees(width):.1f} deg"
        motion = ["-", "-"] if np.isnan(rate) else [f"{rate / ARCSECOND:.5g}", follows]
        rows.append([name, *(f"{value:.4g}" for value in values), *motion])
    return rows
