"""What pyceul secular prints, wherever the planets came from."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from pyceul.cli._output import csv_cell, escaped, print_table
from pyceul.planets import LockedPair, SecularModes, SecularResonance, SecularSystem
from pyceul.planets._secular._report import tables
from pyceul.planets._units import ARCSECOND


class Study(NamedTuple):
    """A solved system, with what was assumed in reading it."""

    name: str | None
    system: SecularSystem
    assumptions: tuple[str, ...]


def print_study(study: Study, resonances: Sequence[SecularResonance] | None) -> None:
    """Print tables, in degrees and arcseconds a year."""
    system = study.system
    facts = [("system", study.name), ("star", f"{system.star_mass:.6g} solar masses")]
    if system.inc_max.any() and system.nodes._is_plane.any():
        inc, node = np.degrees([system.invariable_plane.inc, system.invariable_plane.node])
        text = f"inclinations are to the invariable plane (inc {inc:.4f}, node {node:.4f} deg)"
        facts.append(("plane", text))
    facts += [("assumed", assumption) for assumption in study.assumptions]
    print(*(f"{name:<9}{escaped(text)}" for name, text in facts if text), sep="\n")
    bodies = zip(system.names, system.masses, system.a, strict=True)
    blocks = [
        [["planet", "mass (suns)", "a (au)"], *([n, f"{m:.5g}", f"{a:.7g}"] for n, m, a in bodies)],
        *tables(system),
    ]
    if resonances:
        rows = [
            [f"{found.a:.6g}", found.kind, str(found.mode), f"{found.frequency / ARCSECOND:.7g}"]
            for found in resonances
        ]
        blocks.append([["resonance (au)", "kind", "mode", 'frequency ("/yr)'], *rows])
    for headings, *rows in blocks:
        print()
        print_table(headings, rows)
    if resonances is not None and not resonances:
        print("\nThere is no linear secular resonance in that range.")


def study_record(study: Study, resonances: Sequence[SecularResonance] | None) -> dict[str, Any]:
    """Return the result for JSON, in the library's units."""
    system, plane = study.system, study.system.invariable_plane
    columns = {"mass": system.masses, "a": system.a, **system._planets.orbits._asdict()}
    columns |= {name: getattr(system, name) for name in ("e_min", "e_max", "inc_min", "inc_max")}

    def pairs(locked: Sequence[LockedPair]) -> list[dict[str, Any]]:
        return [
            asdict(pair) | {"first": system.names[pair.first], "second": system.names[pair.second]}
            for pair in locked
        ]

    return {
        "name": study.name,
        "units": "solar masses, au, Julian years, radians",
        "star_mass": float(system.star_mass),
        "plane": system.plane,
        "g": system.g.tolist(),
        "s": system.s.tolist(),
        "planets": [
            {
                "name": name,
                **{key: float(values[index]) for key, values in columns.items()},
                "apsides": _motion(system.apsides, index),
                "nodes": _motion(system.nodes, index),
            }
            for index, name in enumerate(system.names)
        ],
        "invariable_plane": {"inc": float(plane.inc), "node": float(plane.node)},
        "locked_apsides": pairs(system.locked_apsides),
        "locked_nodes": pairs(system.locked_nodes),
        "resonances": None if resonances is None else list(map(asdict, resonances)),
        "assumptions": study.assumptions,
        "cautions": system.cautions,
    }


def study_csv(record: dict[str, Any]) -> str:
    """Return a row for each planet of a record, with the mean rates of its pericentre and node."""
    headings = {"name": "name", "mass": "mass (msun)", "a": "a (au)"}
    headings |= {name: name for name in ("e", "e_min", "e_max")}
    headings |= {name: f"{name} (rad)" for name in ("inc", "inc_min", "inc_max", "varpi", "node")}
    rows = [[*headings.values(), "varpi_rate (rad/yr)", "node_rate (rad/yr)", "star_mass (msun)"]]
    for planet in record["planets"]:
        rates = (planet[motion]["mean_rate"] for motion in ("apsides", "nodes"))
        rows.append([*map(planet.get, headings), *rates, record["star_mass"]])
    return "".join(",".join(map(csv_cell, row)) + "\n" for row in rows)


def _motion(modes: SecularModes, index: int) -> dict[str, Any]:
    dominant = int(modes.dominant[index])
    return {
        "mean_rate": float(modes.mean_rate[index]),
        "dominant": None if dominant < 0 else dominant,
        "half_width": float(modes.half_width[index]),
        "amplitudes": [[value.real, value.imag] for value in modes.amplitudes[index].tolist()],
    }
