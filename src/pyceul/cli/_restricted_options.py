"""How the commands about the restricted problem are told the two bodies."""

import argparse
from decimal import Decimal, InvalidOperation
from typing import Any

from pyceul.threebody import CR3BP
from pyceul.threebody._restricted._named import NAMED


def add_system_options(parser: argparse.ArgumentParser) -> None:
    """Add --system, --mu and --masses, of which one must be given."""
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument("--system", metavar="NAME", help=", ".join(NAMED))
    choice.add_argument("--mu", type=_decimal, help="the smaller mass over the sum of the two")
    choice.add_argument(
        "--masses",
        nargs=2,
        type=float,
        metavar=("M1", "M2"),
        help="in any one unit, the larger first",
    )


def chosen_system(arguments: argparse.Namespace) -> CR3BP:
    """Return the system that those options name."""
    if arguments.system is not None:
        about_the_sun = f"sun-{arguments.system.strip().lower()}"
        return CR3BP.named(about_the_sun if about_the_sun in NAMED else arguments.system)
    return CR3BP.from_masses(*arguments.masses) if arguments.masses else CR3BP(arguments.mu)


def _decimal(text: str) -> Any:
    """Return a number with every digit that was typed."""
    try:
        float(text)
        return Decimal(text)
    except (ValueError, InvalidOperation):
        raise argparse.ArgumentTypeError(f"{text!r:.80} is not a number") from None
