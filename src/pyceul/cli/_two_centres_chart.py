"""pyceul chart two-centres."""

import argparse
from collections import Counter
from dataclasses import asdict
from typing import Any

import numpy as np

from pyceul._arguments import real_array
from pyceul.cli._chart_options import add_output_options, check_output_options, increasing
from pyceul.cli._output import add_json_option, print_json, tell
from pyceul.cli._two_centres_options import add_centre_options, given_centres
from pyceul.io._saving import PICTURE_SUFFIXES
from pyceul.twocentre._diagram import GRID, require_diagram_fits, usual_limits


def register(problems: Any) -> None:
    parser = problems.add_parser(
        "two-centres",
        help="the classes of orbit about two fixed centres",
        description="Draw the classes of planar motion about two fixed centres, over the energy\n"
        "and the separation constant. By default the chart shows every class.",
        epilog="examples:\n"
        "  pyceul chart two-centres -o classes.png\n"
        "  pyceul chart two-centres -o bound.pdf --gm 1 0.1 --energy -1 0 --constant -1.5 1",
    )
    add_output_options(parser, PICTURE_SUFFIXES, ("ENERGY", "CONSTANT"), GRID)
    add_centre_options(parser)
    for flag, meaning in (("--energy", "the energy"), ("--constant", "the separation constant")):
        words = f"range of {meaning}"
        parser.add_argument(flag, nargs=2, type=float, metavar=("MIN", "MAX"), help=words)
    add_json_option(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    check_output_options(arguments)
    require_diagram_fits(*arguments.grid)
    centres, axes = given_centres(arguments), []
    for name, usual, count in zip(
        ("energy", "constant"), usual_limits(centres), arguments.grid, strict=True
    ):
        ends = real_array(f"--{name}", getattr(arguments, name) or usual).tolist()
        axes.append(np.linspace(*increasing(name, ends), count))
    diagram = centres.diagram(*axes)
    for path in arguments.output:
        diagram.save(path, title=arguments.title)
        tell(f"wrote {path}")
    if arguments.json:
        named = zip(("energy", "separation_constant"), axes, strict=True)
        summary = {
            "files": arguments.output,
            "axes": {name: {"min": v[0], "max": v[-1], "count": len(v)} for name, v in named},
            "inputs": asdict(centres),
            "cells": Counter(diagram.kind.ravel().tolist()),
            "curves": {name: alpha.tolist() for name, alpha in diagram.curves.items()},
        }
        print_json(summary)
