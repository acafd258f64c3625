"""What the commands of the two fixed centres share."""

import argparse

from pyceul.twocentre import TwoCentres


def add_centre_options(parser: argparse.ArgumentParser) -> None:
    """Add the strengths and the spacing of the centres."""
    parser.add_argument(
        "--gm",
        nargs=2,
        type=float,
        default=(1.0, 0.25),
        metavar=("GM1", "GM2"),
        help="of the centres at x = -C and x = +C; a negative one repels (default: 1 0.25)",
    )
    parser.add_argument(
        "-c", "--c", type=float, default=1.0, help="half the distance between them (default: 1)"
    )


def given_centres(arguments: argparse.Namespace) -> TwoCentres:
    """Return the centres that those options describe."""
    gm1, gm2 = arguments.gm
    return TwoCentres(gm1, gm2, arguments.c)
