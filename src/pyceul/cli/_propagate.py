"""pyceul propagate."""

import argparse
from typing import Any

import numpy as np

from pyceul.cli._long_runs import add_long_run_options, long_run
from pyceul.cli._orbit_options import (
    FILE_HELP,
    add_output_plane_option,
    add_reading_options,
    read_files,
)
from pyceul.cli._orbit_output import Report, add_table_options, check_outputs, deliver
from pyceul.cli._output import tell


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "propagate",
        help="move the bodies in a file to a date",
        description="Move each body to a date, on its conic or among planets. Dates are ISO or\n"
        "Julian, on the file's time scale unless they end in TDB, TT, UTC or Z.",
        epilog="examples:\n"
        "  pyceul propagate CometEls.txt --to 2030-01-31\n"
        "  pyceul propagate MPCORB.DAT --to 2462532.5 --planets jupiter.txt saturn.txt -o a.csv\n"
        "  pyceul propagate jupiter.txt saturn.txt --to 2100-01-01 --elements --planets",
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help=FILE_HELP)
    parser.add_argument(
        "--to",
        action="append",
        required=True,
        metavar="DATE",
        help="such as 2030-01-31T12:00, 2462532.5 or 'MJD 62532'; may be repeated",
    )
    parser.add_argument(
        "--from",
        dest="start",
        metavar="DATE",
        help="of several records of a body, start from the one nearest to this (default: to the "
        "first --to)",
    )
    parser.add_argument(
        "--planets",
        action="extend",
        nargs="*",
        metavar="FILE",
        help="let every body with mass pull on all: those of these files, if any, and of the first",
    )
    parser.add_argument("--elements", action="store_true", help="give elements, and not states")
    add_output_plane_option(parser)
    add_table_options(parser)
    add_reading_options(parser)
    add_long_run_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    check_outputs(arguments.output, [*arguments.files, *(arguments.planets or ())])
    if arguments.planets is None and (arguments.checkpoint or arguments.scheduler):
        raise ValueError("--checkpoint and --scheduler are for --planets; conics take no time")
    listed = read_files(arguments.files, arguments)
    planets = arguments.planets and [read_files([path], arguments) for path in arguments.planets]
    dates = [listed._julian("--to", date) for date in arguments.to]
    first = dates[0] if arguments.start is None else listed._julian("--from", arguments.start)
    orbits = listed.nearest(first)
    if len(orbits) < len(listed):
        tell(
            f"of {len(listed)} records, starting from the {len(orbits)}{orbits._span()}; see --from"
        )
    if arguments.output_plane:
        orbits = orbits.in_plane(arguments.output_plane)
    with long_run(arguments) as options:
        moved = orbits.propagate(dates, planets=planets, **options)
    columns = moved.columns(elements=arguments.elements)
    columns["from_epoch"] = np.repeat(orbits.epochs, len(dates))
    model = "on conics about the centre"
    if planets is not None:
        model = "under the Newtonian pull of the centre and of every body with mass"
    deliver(Report(moved, columns, [f"The bodies moved {model}."]), arguments)
