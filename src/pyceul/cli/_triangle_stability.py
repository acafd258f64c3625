"""pyceul stability triangle."""

import argparse
import math
from dataclasses import replace
from typing import Any

from pyceul.cli._output import print_json, print_table, stability_record
from pyceul.cli._triangle_options import SYSTEM_NAMES, add_shared_options, named_systems
from pyceul.io import read_triangle_systems
from pyceul.stability._result import Stability, count_verdicts
from pyceul.threebody import (
    TriangleMargin,
    TriangleSurveyRow,
    TriangleSystem,
    beta_from_mu,
    mu_from_beta,
    triangle_margin,
    triangle_stability,
    triangle_survey,
)
from pyceul.threebody._triangle._law import checked_eccentricity


def register(problems: Any) -> None:
    parser = problems.add_parser(
        "triangle",
        help="Lagrange's equilateral triangle, and L4 and L5",
        description="Say whether Lagrange's triangle is linearly stable, and how far the nearest\n"
        "boundary is. With one zero mass, this says whether the other two could hold Trojans.",
        epilog="examples:\n"
        "  pyceul stability triangle --masses 1 9.546e-4 0 --e 0.0489\n"
        "  pyceul stability triangle --system earth-moon\n"
        "  pyceul stability triangle systems.csv --json",
    )
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="a NASA Exoplanet Archive table, or a CSV with the columns [name,] m1, m2, [m3,] e",
    )
    source.add_argument(
        "--masses", nargs=3, type=float, metavar=("M1", "M2", "M3"), help="in any one unit"
    )
    source.add_argument("--mu", type=float, help="short for --masses 1-MU MU 0")
    source.add_argument("--system", metavar="NAME", help=SYSTEM_NAMES)
    parser.add_argument(
        "--e", "-e", type=float, help="eccentricity, 0 <= E < 1 (default: 0, or the system's own)"
    )
    add_shared_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    systems = _systems(arguments)
    if arguments.file is None and len(systems) == 1:
        _report_one(systems[0], arguments)
        return
    rows = triangle_survey(systems, exponent=arguments.exponent)
    if arguments.json:
        print_json([_record(row) for row in rows])
    else:
        _print_survey(rows)


def _systems(arguments: argparse.Namespace) -> list[TriangleSystem]:
    if arguments.file is not None:
        if arguments.e is not None:
            raise ValueError("--e cannot be used with a file, whose rows have their own e")
        return read_triangle_systems(arguments.file, encoding=arguments.encoding)
    if arguments.system is not None:
        systems = named_systems(arguments.system)
        if not systems:
            raise ValueError(f"unknown system {arguments.system!r}; choose from {SYSTEM_NAMES}")
    elif arguments.mu is not None:
        beta_from_mu(arguments.mu)
        systems = [TriangleSystem("", (1 - arguments.mu, arguments.mu, 0.0), 0.0)]
    else:
        systems = [TriangleSystem("", tuple(arguments.masses), 0.0)]
    if arguments.e is None:
        return systems
    checked_eccentricity(arguments.e)
    return [replace(system, e=arguments.e) for system in systems]


def _report_one(system: TriangleSystem, arguments: argparse.Namespace) -> None:
    assert system.masses is not None
    assert system.e is not None
    result = triangle_stability(system.masses, system.e, exponent=arguments.exponent)
    margin = triangle_margin(system.masses, system.e, exponent=arguments.exponent)
    if arguments.json:
        row = TriangleSurveyRow(
            system=system, stability=result, beta=margin.beta, boundary_beta=margin.boundary_beta
        )
        print_json(_record(row) | {"boundary_e": margin.boundary_e})
        return
    if system.name:
        print(f"system           {system.name}")
    print(f"masses           {'  '.join(f'{mass:.12g}' for mass in system.masses)}")
    print(f"mass parameter   {_beta_and_mu(margin.beta)}")
    print(f"eccentricity     {system.e}")
    if arguments.exponent != 2:
        print(f"force            1 / r^{arguments.exponent:.12g}")
    print(f"{result} radians")
    if result.verdict == "unstable" and result.growth_rate > 0:
        print(f"e-folding time   {1 / (2 * math.pi * result.growth_rate):.4g} revolutions")
    _print_margin(margin)


def _beta_and_mu(beta: float) -> str:
    mu = mu_from_beta(beta)
    return f"beta = {beta:.10g}" + ("" if math.isnan(mu) else f" (mu = {mu:.10g})")


def _print_margin(margin: TriangleMargin) -> None:
    in_mass = in_e = "none"
    if margin.boundary_beta is not None:
        in_mass = f"{_beta_and_mu(margin.boundary_beta)}, {_gap(margin.boundary_beta, margin.beta)}"
    if margin.boundary_e is not None:
        in_e = f"e = {margin.boundary_e:.10g}, {_gap(margin.boundary_e, margin.e)}"
    print(f"nearest boundary\n  at this e      {in_mass}\n  at this beta   {in_e}")


def _gap(boundary: float, here: float) -> str:
    return f"{abs(boundary - here):.4g} {'above' if boundary >= here else 'below'}"


def _record(row: TriangleSurveyRow) -> dict[str, Any]:
    def mu(beta: float | None) -> float | None:
        return None if beta is None else float(mu_from_beta(beta))

    return {
        "name": row.system.name or None,
        **stability_record(row.stability),
        "reason": row.reason,
        "notes": row.notes,
        "masses": row.system.masses,
        "e": row.system.e,
        "beta": row.beta,
        "mu": mu(row.beta),
        "boundary_beta": row.boundary_beta,
        "boundary_mu": mu(row.boundary_beta),
    }


def _print_survey(rows: list[TriangleSurveyRow]) -> None:
    def number(value: float | None) -> str:
        return "-" if value is None else f"{value:.4g}"

    def remarks(row: TriangleSurveyRow, result: Stability | None) -> str:
        if result is None:
            return row.reason or ""
        kind = f"{result.kind}, largest multiplier {result.max_multiplier:.4g}"
        return "; ".join(row.notes if result.stable else (kind, *row.notes))

    print_table(
        ("name", "verdict", "e", "beta", "boundary", "remarks"),
        [
            (
                row.system.name,
                "-" if row.stability is None else row.stability.verdict,
                *map(number, (row.system.e, row.beta, row.boundary_beta)),
                remarks(row, row.stability),
            )
            for row in rows
        ],
    )
    verdicts = [row.stability.verdict for row in rows if row.stability is not None]
    print(f"\n{count_verdicts(verdicts)}, {len(rows) - len(verdicts)} without a verdict.")
    print("Stable systems could hold Trojans, by the linear analysis of these three bodies alone.")
    print("The boundary is the nearest beta at which stability changes.")
