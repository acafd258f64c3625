"""How the published periodic orbits of three bodies correct. It needs the public files."""

import csv
import re
import time
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
from timing import table

from pyceul import ConvergenceError, PyceulWarning
from pyceul.threebody import collinear_start, periodic_orbit

FOLDER = Path(__file__).parents[2] / "shared" / "data" / "three_body"


class Row(NamedTuple):
    name: str
    masses: list
    states: np.ndarray
    period: float
    mark: str = ""


def _csv(name):
    with (FOLDER / name).open() as file:
        return list(csv.DictReader(file))


def _collinear(row):
    m3 = float(row.get("m3", 1))
    name = row.get("name") or f"{row['class']} {row['number']} ({m3})"
    start = collinear_start(float(row["v1"]), float(row["v2"]), m3)
    return Row(name, [1, 1, m3], start, float(row["T"]))


def _free_fall(row):
    states = np.zeros((3, 6))
    states[:, :2] = [-0.5, 0], [0.5, 0], [float(row["x"]), float(row["y"])]
    masses = [float(row[name]) for name in ("m1", "m2", "m3")]
    return Row(row["number"], masses, states, float(row["T"]))


def _spatial(line):
    name, *numbers, mark = line.split()
    m3 = float(re.search(r"\((.*)\)", name)[1])
    z, vx, vy, vz, period = map(float, numbers)
    states = collinear_start(vx, vy, m3)
    states[2, 2], states[:2, 5] = z, (vz, -vz)
    return Row(name, [1, 1, m3], states, period, mark)


def catalogues():
    lines = (FOLDER / "li_liao_spatial.txt").read_text().splitlines()
    return {
        "Šuvakov and Dmitrašinović": [*map(_collinear, _csv("suvakov_dmitrasinovic.csv"))],
        "Li and Liao, planar": [*map(_collinear, _csv("li_liao_planar.csv"))],
        "Li and Liao, free fall": [*map(_free_fall, _csv("li_liao_free_fall.csv"))],
        "Li and Liao, spatial": [_spatial(line) for line in lines if re.match(r"O_\{\d", line)],
    }


def corrected(row):
    """Return the orbit and whether doubles hold it, or None."""
    for precision in ("double", "double-double"):
        try:
            with warnings.catch_warnings(action="ignore", category=PyceulWarning):
                orbit = periodic_orbit(row.masses, row.states, row.period, precision=precision)
        except ConvergenceError:
            return None
        if orbit.closure <= 1e-9:
            return orbit, precision == "double"
    return None


def print_tables():
    if not FOLDER.is_dir():
        print("\nThe catalogues of three-body orbits are not beside this repository.")
        return
    lines = []
    for name, rows in catalogues().items():
        began = time.process_time()
        found = [(row, *result) for row in rows if (result := corrected(row))]
        gaps = [abs(orbit.period / row.period - 1) for row, orbit, _ in found]
        marked = [orbit.stability.verdict[0].upper() == row.mark for row, orbit, _ in found]
        lines.append(
            [
                name,
                f"{len(found)} of {len(rows)}",
                str(sum(in_doubles for *_, in_doubles in found)),
                f"{np.median(gaps):.0e}, {max(gaps):.0e}",
                str(sum(orbit.stability.stable for _, orbit, _ in found)),
                f"{sum(marked)} of {len(found)}" if rows[0].mark else "",
                f"{(time.process_time() - began) / len(rows):.1f}",
            ]
        )
    headings = ["catalogue", "close to 1e-9", "in doubles", "change of period: median, worst"]
    table("Periodic orbits of three bodies", [*headings, "stable", "marks agree", "s each"], lines)
