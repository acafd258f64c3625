"""What the commands that read files of orbits share."""

import argparse
from collections.abc import Collection, Sequence
from typing import Any

from pyceul.io import Orbits, read_orbits
from pyceul.io._orbits._setting import PLANES

FILE_HELP = (
    "Horizons, MPCORB, MPC comets, JPL's small-body database, or a table of states or elements"
)
READING_OPTIONS: dict[str, dict[str, Any]] = {
    "units": {"metavar": "LIST", "help": "such as 'au day deg msun' or km,s"},
    "centre": {"metavar": "NAME", "help": "such as Sun, Earth or barycentre"},
    "plane": {"metavar": "NAME", "help": "ecliptic or equator, of J2000"},
    "gm": {"help": "the centre's, in au^3/day^2 or with a unit ('0.8 msun'); replaces the file's"},
    "epoch": {"metavar": "DATE", "help": "of the rows that have none"},
    "time_scale": {"metavar": "NAME", "help": "TDB, TT or UTC"},
    "skip_bad_rows": {"action": "store_const", "const": True, "help": "leave them out, and warn"},
    "encoding": {"help": "of a table that is in a legacy code page, e.g. cp1251"},
}


def add_reading_options(parser: argparse.ArgumentParser, without: Collection[str] = ()) -> None:
    """Add the options of `read_orbits`."""
    group = parser.add_argument_group("what a file of orbits does not say")
    for name, options in READING_OPTIONS.items():
        if name not in without:
            group.add_argument(f"--{name.replace('_', '-')}", **options)


def add_output_plane_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output-plane",
        type=str.lower,
        choices=PLANES,
        help="of the result (default: the first file's)",
    )


def read_files(
    paths: Sequence[str], arguments: argparse.Namespace, without: Collection[str] = ()
) -> Orbits:
    """Return the orbits of these files, joined."""
    options = {name: getattr(arguments, name) for name in READING_OPTIONS if name not in without}
    return read_orbits(list(paths), **options)
