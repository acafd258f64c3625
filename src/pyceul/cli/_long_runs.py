"""The options that say where a command's work runs, and where it is kept."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_CONNECT_SECONDS = 10


def add_long_run_options(parser: argparse.ArgumentParser) -> None:
    """Add --workers, --checkpoint and --scheduler."""
    group = parser.add_argument_group("long runs")
    group.add_argument(
        "--workers", type=int, metavar="N", help="threads (default: every usable core)"
    )
    group.add_argument(
        "--checkpoint",
        metavar="DIR",
        help="keep finished chunks here, so that the same command resumes; a result that is larger "
        "than memory streams through it",
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


@contextmanager
def long_run(arguments: argparse.Namespace) -> Iterator[dict[str, Any]]:
    """Yield the keyword arguments that those options stand for."""
    options = {"workers": arguments.workers, "checkpoint": arguments.checkpoint}
    if arguments.scheduler is None:
        yield options
        return
    try:
        from distributed import Client
    except ImportError:
        raise ImportError(
            "--scheduler needs Dask: run 'pip install distributed', or install the 'dask' extra"
        ) from None
    try:
        client = Client(arguments.scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"no Dask scheduler answers at {arguments.scheduler!r}: {error}") from None
    with client:
        yield options | {"executor": client.get_executor(pure=False)}
