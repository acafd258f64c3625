"""pyceul chart triangle."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from pyceul._arguments import Floats
from pyceul.cli._chart_options import (
    add_chart_options,
    check_chart_options,
    increasing,
    write_chart,
)
from pyceul.cli._long_runs import long_run
from pyceul.cli._output import tell
from pyceul.cli._triangle_options import SYSTEM_NAMES, add_shared_options, named_systems
from pyceul.io import read_triangle_systems
from pyceul.io._writing import require_writable
from pyceul.stability._scales import SCALES, Scale
from pyceul.threebody import beta_from_mu, mu_from_beta, routh_criterion, triangle_chart
from pyceul.threebody._triangle._law import checked_eccentricity
from pyceul.threebody._triangle._masses import MAX_BETA, MAX_RESTRICTED_BETA, checked_beta
from pyceul.threebody._triangle._survey import checked_row

_Marks = dict[str, tuple[float, float]]


def register(problems: Any) -> None:
    parser = problems.add_parser(
        "triangle",
        help="Lagrange's equilateral triangle, over mass and eccentricity",
        description="Chart where Lagrange's triangle is linearly stable, how fast perturbations\n"
        "grow elsewhere, and the boundaries between.",
        epilog="examples:\n"
        "  pyceul chart triangle -o chart.png --mark solar-system\n"
        "  pyceul chart triangle -o chart.pdf -o chart.npz --mu 0 0.05 --grid 1200 800\n"
        "  pyceul chart triangle -o systems.svg --scale log --mark systems.csv",
    )
    add_chart_options(parser, ("MASSES", "ES"), (900, 600))
    span: dict[str, Any] = {"nargs": 2, "type": float, "metavar": ("MIN", "MAX")}
    mass = parser.add_mutually_exclusive_group()
    mass.add_argument("--beta", **span, help="range of the mass parameter (default: 0 1.4)")
    mass.add_argument("--mu", **span, help="range of the restricted problem's mass ratio instead")
    parser.add_argument(
        "--axis", choices=("beta", "mu"), help="the mass axis, at its default range"
    )
    parser.add_argument(
        "--e", "-e", **span, help="range of e (default: 0 0.9); default ranges widen to hold marks"
    )
    parser.add_argument(
        "--scale",
        choices=SCALES,
        help="of the mass axis; mixed is logarithmic for small masses and linear for large ones "
        "(default: linear, or mixed if marks would crowd)",
    )
    parser.add_argument(
        "--mark",
        action="extend",
        nargs="+",
        default=[],
        metavar="NAME_OR_FILE",
        help=f"a table as for 'pyceul stability triangle', or {SYSTEM_NAMES}",
    )
    parser.add_argument(
        "--asymptotes", action="store_true", help="draw Lyapunov's boundaries for small e as well"
    )
    add_shared_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    check_chart_options(arguments)
    for path in arguments.output:
        if require_writable(path) in [Path(source).resolve() for source in arguments.mark]:
            raise ValueError(f"the output {path!r} would overwrite the table given to --mark")
    axis = "mu" if arguments.mu else "beta" if arguments.beta else arguments.axis or "beta"
    if arguments.axis not in (None, axis):
        raise ValueError(f"--axis {arguments.axis} contradicts --{axis}")

    marks = _marks(arguments.mark, arguments.encoding)
    scale = _mass_scale(arguments, axis, [beta for beta, _ in marks.values() if beta > 0])
    masses, e = scale.spaced(arguments.grid[0]), _e_axis(arguments, marks)
    if axis == "mu":
        marks = {name: (np.nan_to_num(mu_from_beta(b), nan=1), y) for name, (b, y) in marks.items()}
    with long_run(arguments) as options:
        chart = triangle_chart(
            masses if axis == "beta" else None,
            e,
            mu=masses if axis == "mu" else None,
            exponent=arguments.exponent,
            **options,
        )
    write_chart(chart, arguments, marks=marks, scale=scale.name, asymptotes=arguments.asymptotes)


def _marks(sources: list[str], encoding: str | None) -> _Marks:
    """Return (beta, e) by name. A repeated name with other values gets a number."""
    marks: _Marks = {}
    for source in sources:
        systems = named_systems(source)
        if not systems and not Path(source).exists():
            raise ValueError(f"--mark {source!r} is neither a file nor one of {SYSTEM_NAMES}")
        for row in map(checked_row, systems or read_triangle_systems(source, encoding=encoding)):
            if row.beta is None or row.system.e is None:
                tell(f"{row.system.name} is not marked: {row.reason}")
                continue
            label = row.system.name.removeprefix("Sun-") if systems else row.system.name
            if "upper" in (row.system.e_limit, row.system.mass_limit):
                label += " (upper limit)"
            name, point, copies = label, (row.beta, row.system.e), 1
            while marks.setdefault(name, point) != point:
                copies += 1
                name = f"{label} ({copies})"
    return marks


def _mass_scale(arguments: argparse.Namespace, axis: str, marked_betas: list[float]) -> Scale:
    if given := arguments.mu or arguments.beta:
        (beta_from_mu if axis == "mu" else checked_beta)(given)
        return Scale(arguments.scale or "linear", *increasing(axis, given))

    interesting = 1.4 * routh_criterion(exponent=arguments.exponent).critical_beta or MAX_BETA
    highest = max([interesting, *(1.08 * beta for beta in marked_betas)])
    highest = min(highest, MAX_BETA if axis == "beta" else MAX_RESTRICTED_BETA)
    is_crowded = sum(beta < 0.02 * highest for beta in marked_betas) > 2
    name = arguments.scale or ("mixed" if is_crowded else "linear")
    lowest = 0.0 if name == "linear" else min([1e-4 * highest, *(b / 3 for b in marked_betas)])
    return Scale(name, *(mu_from_beta([lowest, highest]) if axis == "mu" else (lowest, highest)))


def _e_axis(arguments: argparse.Namespace, marks: _Marks) -> Floats:
    ends = arguments.e or [0.0, max([0.9, *(e + (1 - e) / 3 for _, e in marks.values())])]
    checked_eccentricity(ends)
    return Scale("linear", *increasing("e", ends)).spaced(arguments.grid[1])
