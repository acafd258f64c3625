"""What the two commands about the rigid body share."""

import argparse

from pyceul.cli._output import add_json_option
from pyceul.rigidbody import HeavyBody


def add_body_options(parser: argparse.ArgumentParser, *, required: bool) -> None:
    body = parser.add_argument_group("the body, in any consistent units")
    body.add_argument(
        "--inertia",
        nargs=3,
        type=float,
        required=required,
        metavar=("A", "B", "C"),
        help="principal moments about the fixed point; the body swings about the axis of C",
    )
    body.add_argument(
        "--centre-of-mass",
        "--center-of-mass",
        nargs="+",
        type=float,
        required=required,
        metavar=("X Y", "Z"),
        help="from the fixed point, along the same axes; Z can only be 0",
    )
    body.add_argument("--weight", type=float, metavar="W", help="mass times gravity (default: 1)")
    add_json_option(parser)


def given_body(arguments: argparse.Namespace) -> HeavyBody:
    centre = arguments.centre_of_mass
    if len(centre) not in (2, 3):
        raise ValueError(f"--centre-of-mass needs 2 or 3 numbers, got {len(centre)}")
    weight = 1.0 if arguments.weight is None else arguments.weight
    return HeavyBody(arguments.inertia, [*centre, 0.0][:3], weight)
