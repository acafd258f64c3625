"""pyceul points."""

import argparse
from dataclasses import asdict
from decimal import Decimal
from functools import partial
from typing import Any

from pyceul.cli._output import add_json_option, print_json, print_table, stability_record
from pyceul.cli._pictures import add_output_option, check_picture, write_picture
from pyceul.cli._restricted_options import add_system_options, chosen_system
from pyceul.threebody import CR3BP, HillRegion, LibrationPoint, LibrationStability
from pyceul.threebody._restricted._regions import SHAPES


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "points",
        help="list the five libration points of two bodies",
        description="List the libration points of the circular restricted problem, with their\n"
        "Jacobi constants and linear stability. The bodies are at x = -mu and x = 1 - mu.",
        epilog="examples:\n"
        "  pyceul points --system earth-moon -o points.png\n"
        "  pyceul points --mu 0.0242938971 --nonlinear\n"
        "  pyceul points --mu 3e-6 --jacobi 3.00088 --around secondary -o necks.png",
    )
    add_system_options(parser)
    parser.add_argument(
        "--jacobi", type=float, metavar="C", help="describe and draw the region of this constant"
    )
    parser.add_argument(
        "--digits", type=int, metavar="N", help="how many to give; JSON then has them as strings"
    )
    parser.add_argument(
        "--nonlinear",
        action="store_true",
        help="add the verdict of the full equations, for motion in the plane",
    )
    parser.add_argument(
        "--around",
        choices=("both", "secondary"),
        default="both",
        help="the bodies in the picture (default: both)",
    )
    add_output_option(parser, "a picture of the forbidden regions (.png, .svg, .pdf)")
    add_json_option(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    for path in arguments.output:
        check_picture(path)
    system = chosen_system(arguments)
    points = [system.libration_point(number, digits=arguments.digits) for number in range(1, 6)]
    region = None if arguments.jacobi is None else system.region(arguments.jacobi)
    verdicts = [system.nonlinear_stability(p.number) for p in points if arguments.nonlinear]
    for path in arguments.output:
        write_picture(partial((region or system).plot, around=arguments.around), path)
    if arguments.json:
        records = list(map(_record, points))
        for record, verdict in zip(records, verdicts, strict=False):
            record["nonlinear"] = stability_record(
                verdict, "reason", "arnold_determinant", "resonance"
            )
        print_json(
            {
                "name": system.name,
                "mu": system.mu,
                "units": system.units and asdict(system.units),
                "points": records,
                "region": region and asdict(region),
            }
        )
    else:
        _print_points(system, points, region)
        if verdicts:
            _print_nonlinear(verdicts)


def _record(point: LibrationPoint) -> dict[str, Any]:
    def number(value: Any) -> Any:
        return str(value) if isinstance(value, Decimal) else value

    return {
        "name": f"L{point.number}",
        "position": list(map(number, point.position.tolist())),
        "distance": number(point.distance),
        "jacobi": number(point.jacobi),
        "frequencies": {mode: number(value) for mode, value in point.frequencies.items()},
        "axis_ratios": {mode: number(value) for mode, value in point.axis_ratios.items()},
        "exponents": [[value.real, value.imag] for value in point.exponents.tolist()],
        **stability_record(point.stability),
        "growth_rate": number(point.growth_rate),
    }


def _print_points(system: CR3BP, points: list[LibrationPoint], region: HillRegion | None) -> None:
    facts = {"system": system.name, "mu": repr(system.mu)}
    if units := system.units:
        facts["units"] = f"{units.length:.9g} km, {units.days:.9g} days"
    if region:
        facts["region"] = f"{region.shape} at C = {region.jacobi!r}: {SHAPES[region.shape]}"
    print(*(f"{name:<8}{text}" for name, text in facts.items() if text), "", sep="\n")
    places = [[f"L{p.number}", *map(str, (*p.position[:2], p.distance, p.jacobi))] for p in points]
    print_table(["point", "x", "y", "from nearer body", "Jacobi constant"], places)
    print()
    motions = [
        [
            f"L{point.number}",
            point.stability.verdict,
            f"{float(point.growth_rate):.9g}",
            ", ".join(f"{mode} {float(value):.9g}" for mode, value in point.frequencies.items()),
        ]
        for point in points
    ]
    print_table(["point", "linear verdict", "growth rate", "frequencies"], motions)


def _print_nonlinear(verdicts: list[LibrationStability]) -> None:
    print()
    rows = [[f"L{n}", found.verdict, found.reason] for n, found in enumerate(verdicts, start=1)]
    print_table(["point", "nonlinear verdict", "reason, for motion in the plane"], rows)
