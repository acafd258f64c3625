"""What the commands that draw charts share: their options, their checks and their output."""

import argparse
from collections.abc import Sequence
from typing import Any

from pyceul._parallel import Parallel
from pyceul.cli._long_runs import add_long_run_options
from pyceul.cli._output import print_json, tell
from pyceul.cli._pictures import DATA_SUFFIXES, check_picture
from pyceul.io._charts import CHART_SUFFIXES, save_chart
from pyceul.stability._chart import Chart, count_cells, require_chart_fits
from pyceul.stability._kinds import VERDICTS


def add_chart_options(
    parser: argparse.ArgumentParser, axes: tuple[str, str], grid: tuple[int, int]
) -> None:
    """Add the options of every chart. `axes` are the names that the help gives to the grid."""
    add_output_options(parser, CHART_SUFFIXES, axes, grid)
    add_long_run_options(parser)


def add_output_options(
    parser: argparse.ArgumentParser,
    suffixes: Sequence[str],
    axes: tuple[str, str],
    grid: tuple[int, int],
) -> None:
    """Add the files, the grid and the title."""
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        required=True,
        metavar="FILE",
        help=f"ending in {', '.join(suffixes)}; may be repeated",
    )
    parser.add_argument(
        "--grid",
        nargs=2,
        type=int,
        default=grid,
        metavar=axes,
        help=f"cells along each axis (default: {grid[0]} {grid[1]})",
    )
    parser.add_argument("--title", metavar="TEXT", help="replaces the picture's title")


def check_output_options(arguments: argparse.Namespace, also: tuple[str, ...] = ()) -> None:
    """Check the files and the grid. `also` are the endings allowed besides those of pictures."""
    for path in arguments.output:
        check_picture(path, also)
    if min(arguments.grid) < 2:
        raise ValueError(f"--grid needs at least 2 cells each way, got {min(arguments.grid)}")


def check_chart_options(arguments: argparse.Namespace) -> None:
    """Find out before computing whether the chart can be held and written."""
    check_output_options(arguments, also=DATA_SUFFIXES)
    shape = arguments.grid[0], arguments.grid[1]
    require_chart_fits(shape, 0, Parallel(checkpoint=arguments.checkpoint))


def increasing(name: str, ends: Sequence[float]) -> tuple[float, float]:
    """Return the range that an option gave."""
    if ends[0] >= ends[1]:
        raise ValueError(f"--{name} needs MIN below MAX, got {ends[0]:g} and {ends[1]:g}")
    return ends[0], ends[1]


def write_chart(chart: Chart, arguments: argparse.Namespace, **picture_options: Any) -> None:
    """Write each output, and the summary if it was asked for."""
    for path in arguments.output:
        save_chart(chart, path, title=arguments.title, **picture_options)
        tell(f"wrote {path}")
    if arguments.json:
        axes = chart.axes.items()
        summary = {
            "files": arguments.output,
            "axes": {name: {"min": v[0], "max": v[-1], "count": len(v)} for name, v in axes},
            "inputs": chart.inputs,
            "stable_cells": count_cells(chart._codes, VERDICTS == "stable"),
            "boundaries": [{"kind": c.kind, "points": c.points.tolist()} for c in chart.boundaries],
        }
        print_json(summary)
