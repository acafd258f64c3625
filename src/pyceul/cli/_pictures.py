"""What the commands that draw a picture of lines share."""

import argparse
import importlib
from collections.abc import Callable
from typing import Any

from pyceul.cli._output import tell
from pyceul.io._saving import require_picture


def add_output_option(parser: argparse.ArgumentParser, what: str) -> None:
    """Add -o, which gives a list of files."""
    words = f"{what}; may be repeated"
    parser.add_argument("-o", "--output", action="append", default=[], metavar="FILE", help=words)


def check_picture(path: str, also: tuple[str, ...] = ()) -> None:
    """Find out before computing whether a picture can be drawn and written."""
    require_picture(path, also)
    importlib.import_module("pyceul.plot")


def write_picture(draw: Callable[[Any], object], path: str) -> None:
    """Draw on new axes into a file, and say so."""
    from pyceul.plot._lines import save_picture

    save_picture(draw, path)
    tell(f"wrote {path}")
