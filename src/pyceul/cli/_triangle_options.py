"""What the two commands about the triangle share."""

import argparse
import re

from pyceul.cli._output import add_json_option
from pyceul.threebody import TRIANGLE_SYSTEMS, TriangleSystem

ALL_SYSTEMS = "solar-system"
SYSTEM_NAMES = ", ".join([*TRIANGLE_SYSTEMS, f"or {ALL_SYSTEMS} for all of these"])


def add_shared_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--exponent", type=float, default=2.0, metavar="N", help="the force is 1/r^N (default: 2)"
    )
    parser.add_argument("--encoding", help="of a table that is in a legacy code page, e.g. cp1251")
    add_json_option(parser)


def named_systems(name: str) -> list[TriangleSystem]:
    """Return the built-in systems that a name stands for; none if it is not known."""
    key = re.sub(r"[\s_/\u2013]", "-", name.strip().lower())
    if key == ALL_SYSTEMS:
        return list(TRIANGLE_SYSTEMS.values())
    return [TRIANGLE_SYSTEMS[known] for known in (key, f"sun-{key}") if known in TRIANGLE_SYSTEMS]
