"""pyceul elements."""

import argparse
import re
from typing import Any

from pyceul.cli._orbit_options import (
    FILE_HELP,
    add_output_plane_option,
    add_reading_options,
    read_files,
)
from pyceul.cli._orbit_output import Report, add_table_options, check_outputs, deliver

_COMET = re.compile(r"\b[CPDXI]/|^\d+[PDI]\b")


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "elements",
        help="give the orbital elements of the bodies in a file",
        description="Give the osculating elements of each row, about the file's own centre, and\n"
        "for minor planets their proper elements by the linear secular theory.",
        epilog="examples:\n"
        "  pyceul elements horizons_results.txt\n"
        "  pyceul elements MPCORB.DAT.gz -o proper.csv\n"
        "  pyceul elements states.csv --units km,s --centre Earth --json",
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help=FILE_HELP)
    parser.add_argument(
        "--proper",
        action=argparse.BooleanOptionalAction,
        help="add proper elements (default: if the bodies are minor planets of the Sun)",
    )
    add_output_plane_option(parser)
    add_table_options(parser)
    add_reading_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from pyceul.io._orbits._secular import are_minor_planets

    check_outputs(arguments.output, arguments.files)
    orbits = read_files(arguments.files, arguments)
    if arguments.output_plane:
        orbits = orbits.in_plane(arguments.output_plane)
    columns, notes = orbits.columns(elements=True), []
    if (orbits.two_body_gm != orbits.gm).any():
        notes.append("The gm of each conic takes account of the body's own mass.")
    is_proper = arguments.proper
    if is_proper is None:
        is_proper = are_minor_planets(orbits) and not all(map(_COMET.search, orbits.names))
    if is_proper:
        columns |= orbits.proper_elements()
        notes.append(
            "Proper elements are those of the linear theory of the eight planets. They mean little "
            "where there are doubts."
        )
    deliver(Report(orbits, columns, notes), arguments)
