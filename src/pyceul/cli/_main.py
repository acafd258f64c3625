"""Parsing, dispatch, and turning every expected failure into one line."""

import argparse
import importlib
import io
import os
import re
import signal
import sys
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from pyceul._errors import PyceulError
from pyceul._version import __version__
from pyceul.cli._output import tell

_FAILED, _MISUSED, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 130, 141

# Each command's purpose, and the modules that register its problems.
_COMMANDS = {
    "stability": (
        "say whether a motion is stable",
        ["_triangle_stability", "_pendulum_stability", "_circular_stability"],
    ),
    "chart": (
        "chart stability over two parameters",
        ["_triangle_chart", "_pendulum_chart", "_two_centres_chart"],
    ),
    "orbit": ("find and draw one orbit", ["_three_body_orbit", "_two_centres_orbit"]),
}
# The modules that register a command with no PROBLEM word.
_PLAIN_COMMANDS = ["_points", "_family", "_elements", "_propagate", "_secular", "_resonance"]

_GUIDE = """\
problems, and the commands for them:
  Lagrange's triangle, L4 and L5      stability triangle, chart triangle
  periodic orbits of three bodies     orbit three-body
  the restricted three-body problem   points, family
  two fixed centres                   orbit two-centres, chart two-centres
  the heavy rigid body                stability pendulum, chart pendulum
  orbits in an axisymmetric field     stability circular
  planets, asteroids and comets       elements, propagate, secular, resonance

in Python only; try help(pyceul.threebody) and the like:
  pyceul.threebody   central configurations, the elliptic problem, maps of
                     chaos, Hill's lunar problem, Poincare's three sorts
  pyceul.planets     the disturbing function, first-order perturbations
  pyceul.kepler      Kepler's equation, elements, their series, comet tails
  pyceul.nbody       any number of point masses, canonical variables
  pyceul.separable   one degree of freedom, Staeckel systems
  pyceul.stability   Floquet theory, Hill's and Mathieu's equations
  pyceul.series      power, Fourier and Poisson series, normal forms
  pyceul.taylor      your own differential equations
  pyceul.special     Bessel, Laplace, Hansen and Jacobi functions

examples:
  pyceul stability triangle --system sun-jupiter
  pyceul chart triangle -o chart.png --mark solar-system
  pyceul stability pendulum --inertia 2 2 1 --centre-of-mass 1 0 --amplitude 2

Each command has its own --help, with examples, and takes --json."""


class _Formatter(argparse.RawDescriptionHelpFormatter):
    def __init__(self, prog: str) -> None:
        super().__init__(prog)
        # argparse measures the commands without their indent, and then breaks their lines.
        self._action_max_length = len("    two-centres")

    def _split_lines(self, text: str, width: int) -> list[str]:
        """Keep a name such as sun-uranus on one line."""
        return textwrap.wrap(text, width, break_on_hyphens=False)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today could become ambiguous with tomorrow's flags.
        super().__init__(allow_abbrev=False, formatter_class=_Formatter, **options)
        # Otherwise -1e-3 is taken for a flag, and the message misses the real fault.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf|nan)", re.IGNORECASE)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Refuse an unknown flag here, so that the message points to this command's help."""
        arguments, unknown = super().parse_known_args(args, namespace)
        if unknown:
            self.error(f"unrecognized arguments: {' '.join(unknown)}")
        return arguments, unknown

    def error(self, message: str) -> NoReturn:
        tell(f"error: {message} (see '{self.prog} --help')")
        raise SystemExit(_MISUSED)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="pyceul",
        description="Classical celestial mechanics and the stability of motion.",
        epilog=_GUIDE,
    )
    parser.add_argument("--version", action="version", version=f"pyceul {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, (purpose, problems) in _COMMANDS.items():
        listed = ", ".join(own[1 : -len(name) - 1].replace("_", "-") for own in problems)
        command = commands.add_parser(
            name, help=f"{purpose}: {listed}", description=f"{purpose.capitalize()}."
        )
        choices = command.add_subparsers(title="problems", metavar="PROBLEM", required=True)
        for problem in problems:
            importlib.import_module(f"pyceul.cli.{problem}").register(choices)
    for module in _PLAIN_COMMANDS:
        importlib.import_module(f"pyceul.cli.{module}").register(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status.

    Parameters
    ----------
    argv : list of str, optional
        The arguments after the program's name; by default, those of this process.

    Returns
    -------
    int
        0 for an answer, whatever the verdict; 1 for bad input; 2 for bad usage; 130 after Ctrl-C.

    Examples
    --------
    >>> main(["stability", "triangle", "--system", "pluto-charon"])  # doctest: +ELLIPSIS
    system           Pluto-Charon
    ...
    verdict          unstable (linear analysis)
    ...
    0
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", RuntimeWarning)
            warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
            arguments = _parser().parse_args(argv)
            arguments.run(arguments)
            sys.stdout.flush()
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        tell("interrupted")
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes stdout again on exit, and would report the same closed pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except OSError as error:
        tell(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
        return _FAILED
    except OverflowError:
        tell("error: an input is so large or so small that the numbers overflow")
        return _FAILED
    except (PyceulError, ValueError, ImportError, MemoryError) as error:
        tell(f"error: {str(error) or 'there is not enough memory'}")
        return _FAILED
    return 0


def run() -> NoReturn:
    """Run as a program, where being terminated must also clear away a half-written file."""
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    sys.exit(main())
