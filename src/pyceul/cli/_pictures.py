"""What the commands that draw a picture share."""

import argparse
import importlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pyceul.cli._output import tell
from pyceul.io._saving import PICTURE_SUFFIXES, require_picture

DATA_SUFFIXES, FILM_SUFFIX = (".npz", ".csv"), ".gif"


def add_output_option(parser: argparse.ArgumentParser, what: str) -> None:
    """Add -o, which gives a list of files."""
    words = f"{what}; may be repeated"
    parser.add_argument("-o", "--output", action="append", default=[], metavar="FILE", help=words)


def check_picture(path: str, also: tuple[str, ...] = ()) -> None:
    """Find out before computing whether a picture, or a file ending in `also`, can be made."""
    require_picture(path, also)
    if Path(path).suffix.lower() in (*PICTURE_SUFFIXES, FILM_SUFFIX):
        importlib.import_module("pyceul.plot")


def write_picture(draw: Callable[[Any], object], path: str) -> None:
    """Draw on new axes into a file, and say so."""
    from pyceul.plot._lines import save_picture

    save_picture(draw, path)
    tell(f"wrote {path}")


def write_result(result: Any, path: str, **picture_options: Any) -> None:
    """Write a result's picture, table or archive, as the ending says."""
    if Path(path).suffix.lower() in DATA_SUFFIXES:
        result.save(path)
        tell(f"wrote {path}")
    else:
        write_picture(lambda ax: result.plot(ax, **picture_options), path)
