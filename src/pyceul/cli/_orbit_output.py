"""Rows of orbits as a printed table, as CSV and as JSON. `read_orbits` reads the last two back."""

import argparse
import json
import math
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pyceul._columns import Columns
from pyceul.cli._output import add_json_option, csv_cell, escaped, print_table, tell
from pyceul.cli._pictures import add_output_option
from pyceul.io import Orbits
from pyceul.io._dates import date_text
from pyceul.io._writing import replacing, require_writable

TABLE_SUFFIXES = (".csv", ".json")
_UNITS = {
    **dict.fromkeys(("epoch", "from_epoch", "tp"), "JD"),
    **dict.fromkeys(("x", "y", "z", "a", "q"), "au"),
    **dict.fromkeys(("vx", "vy", "vz"), "au/day"),
    **dict.fromkeys(("inc", "node", "argp", "mean_anomaly", "true_anomaly"), "deg"),
    **dict.fromkeys(("proper_inc", "proper_varpi", "proper_node"), "deg"),
    **dict.fromkeys(("g", "s"), "arcsec/yr"),
    **dict.fromkeys(("gm", "body_gm", "two_body_gm"), "au^3/day^2"),
    "period": "day",
}
_FACTORS = {"deg": math.degrees(1), "arcsec/yr": 3600 * math.degrees(1)}
_NOT_PRINTED = ("true_anomaly", "period", "proper_varpi", "proper_node", "g", "s", "from_epoch")
_BLOCK = 10_000


class Report(NamedTuple):
    """Columns in the library's units, the orbits that they are of, and sentences to print."""

    orbits: Orbits
    columns: Columns
    notes: list[str]


def add_table_options(parser: argparse.ArgumentParser) -> None:
    """Add --output, --csv and --json."""
    add_output_option(parser, "write every digit to a .csv or .json file, and print no table")
    add_form_options(parser)


def add_form_options(parser: argparse.ArgumentParser) -> None:
    """Add --csv and --json."""
    form: Any = parser.add_mutually_exclusive_group()
    form.add_argument("--csv", action="store_true", help="print the result as CSV")
    add_json_option(form)


def check_outputs(paths: list[str], inputs: list[str]) -> None:
    """Refuse, before any work, a file that could not be written or that would replace an input."""
    for path in paths:
        if Path(path).suffix.lower() not in TABLE_SUFFIXES:
            raise ValueError(f"the output must end in .csv or .json, got {path!r}")
        target = require_writable(path)
        if target.exists() and any(map(target.samefile, inputs)):
            raise ValueError(f"{path} is an input; give the output another name")


def deliver(report: Report, arguments: argparse.Namespace) -> None:
    """Write and print what the options ask for."""
    for path in arguments.output:
        pieces = _csv(report) if Path(path).suffix.lower() == ".csv" else _json(report)
        with replacing(path) as file:
            file.writelines(piece.encode(errors="backslashreplace") for piece in pieces)
        tell(f"wrote {path}")
    if arguments.csv or arguments.json:
        sys.stdout.writelines(_csv(report) if arguments.csv else _json(report))
    elif not arguments.output:
        _print(report)


def _blocks(report: Report) -> Iterator[dict[str, list[Any]]]:
    """Yield some thousands of rows at a time, in the units of `_UNITS`, with None for no value."""
    orbits = report.orbits
    masses = {"body_gm": orbits.body_gm, "two_body_gm": orbits.two_body_gm}
    for start in range(0, len(orbits), _BLOCK):
        block = {}
        for name, whole in (report.columns | masses).items():
            values = whole[start : start + _BLOCK]
            if values.dtype != object:
                scaled = values * _FACTORS.get(_UNITS.get(name, ""), 1)
                values = scaled.astype(object)
                values[~np.isfinite(scaled)] = None
            block[name] = values.tolist()
        yield block


def _setting(orbits: Orbits) -> dict[str, Any]:
    gm = None if math.isnan(orbits.centre_gm) else orbits.centre_gm
    return {
        "gm": gm,
        "centre": orbits.centre,
        "plane": orbits.plane,
        "time_scale": orbits.time_scale,
    }


def _heading(name: str) -> str:
    return f"{name} ({_UNITS[name]})" if name in _UNITS else name


def _csv(report: Report) -> Iterator[str]:
    setting = _setting(report.orbits)
    ending = ",".join(map(csv_cell, setting.values()))
    for index, block in enumerate(_blocks(report)):
        if not index:
            yield ",".join(map(_heading, block | setting)) + "\n"
        rows = zip(*(map(csv_cell, values) for values in block.values()), strict=True)
        yield "".join(f"{','.join(row)},{ending}\n" for row in rows)


def _json(report: Report) -> Iterator[str]:
    shared, before = _setting(report.orbits) | {"units": "au day deg"}, "[\n"
    for block in _blocks(report):
        rows = (dict(zip(block, row, strict=True)) for row in zip(*block.values(), strict=True))
        yield before + ",\n".join(json.dumps(row | shared, allow_nan=False) for row in rows)
        before = ",\n"
    yield "\n]\n"


def _print(report: Report) -> None:
    def cell(name: str, value: Any) -> str:
        if value is None or isinstance(value, str):
            return "-" if value is None else value
        if _UNITS.get(name) == "JD":
            return date_text(value) if name == "epoch" else f"{value:.5f}"
        return f"{value:.{4 if 'proper' in name else 10}g}"

    orbits = report.orbits
    gm = "not known" if math.isnan(orbits.gm) else f"{orbits.gm:.16g} au^3/day^2"
    facts = {
        "centre": orbits.centre,
        "gm": gm,
        "plane": orbits.plane,
        "time scale": orbits.time_scale,
    }
    for name, text in facts.items():
        print(f"{name:12}{escaped(text or 'not given')}")
    shown = [name for name in report.columns if name not in _NOT_PRINTED]
    for block in _blocks(report):
        print()
        print_table(
            [name if name == "epoch" else _heading(name) for name in shown],
            list(
                zip(*([cell(name, value) for value in block[name]] for name in shown), strict=True)
            ),
        )
    if report.notes:
        print("", *map(escaped, report.notes), sep="\n")
