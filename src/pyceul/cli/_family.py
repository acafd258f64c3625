"""pyceul family."""

import argparse
from typing import Any

import numpy as np

from pyceul.cli._output import add_json_option, print_json, print_table, stability_record
from pyceul.cli._pictures import DATA_SUFFIXES, add_output_option, check_picture, write_result
from pyceul.cli._restricted_options import add_system_options, chosen_system
from pyceul.threebody import OrbitFamily, PeriodicOrbit
from pyceul.threebody._families._kinds import FAMILIES

_ROWS = 12


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "family",
        help="follow a family of periodic orbits of the restricted problem",
        description="Follow a family of periodic orbits of the circular restricted problem\n"
        "from its start, with the stability of each member and the bifurcations.",
        epilog="examples:\n"
        "  pyceul family halo --system earth-moon --point 2 --branch south -o halos.png\n"
        "  pyceul family lyapunov --mu 3e-6 --point 1 --jacobi 3.0005 --members 1 --json",
    )
    parser.add_argument(
        "family",
        type=lambda name: name.lower().replace("-", "_"),
        choices=FAMILIES,
        metavar="FAMILY",
        help=f"{', '.join(FAMILIES)}; dro is the distant retrograde one",
    )
    add_system_options(parser)
    parser.add_argument(
        "--point",
        type=_point,
        metavar="N",
        help="the libration point: 1 to 3 for lyapunov and halo, 4 or 5 for the short and long "
        "periods, any for vertical",
    )
    parser.add_argument("--branch", choices=("north", "south"), help="of a halo family")
    parser.add_argument(
        "--members",
        type=int,
        default=200,
        metavar="N",
        help="how many orbits to compute (default: 200)",
    )
    end = parser.add_mutually_exclusive_group()
    for name in ("jacobi", "period", "amplitude"):
        end.add_argument(
            f"--{name}", type=float, metavar="VALUE", help="end at the first member with this value"
        )
    parser.add_argument(
        "--view",
        choices=("xy", "xz", "yz", "stability", "period"),
        help="of the picture: the orbits in a plane, or a curve against the Jacobi constant",
    )
    add_output_option(
        parser,
        "a picture (.png, .svg, .pdf), a table in JPL's layout (.csv) or the whole family for "
        "pyceul.load (.npz)",
    )
    add_json_option(parser)
    parser.set_defaults(run=run)


def _point(text: str) -> int:
    try:
        return int(text.upper().removeprefix("L"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be a number from 1 to 5, got {text!r}") from None


def run(arguments: argparse.Namespace) -> None:
    for path in arguments.output:
        check_picture(path, also=DATA_SUFFIXES)
    names = ("point", "branch", "members", "jacobi", "period", "amplitude")
    options = {name: getattr(arguments, name) for name in names}
    family = chosen_system(arguments).family(arguments.family, **options)
    for path in arguments.output:
        write_result(family, path, view=arguments.view)
    if arguments.json:
        found = [{"bifurcation": own.kind} | _record(own.orbit) for own in family.bifurcations]
        summary = {"family": family.name, "mu": family.system.mu, "message": family.message}
        print_json(summary | {"members": list(map(_record, family)), "bifurcations": found})
    else:
        _print_family(family)


def _record(orbit: PeriodicOrbit) -> dict[str, Any]:
    names = ("jacobi", "amplitude", "closure", "stability_index")
    numbers = {name: getattr(orbit, name) for name in names}
    return {"state": orbit.state.tolist()} | numbers | stability_record(orbit.stability)


def _print_family(family: OrbitFamily) -> None:
    used = np.flatnonzero(family.states.any(axis=0))
    components = [("x", "y", "z", "vx", "vy", "vz")[i] for i in used]
    headings = [*components, "Jacobi", "period", "index", "verdict"]

    def cells(orbit: PeriodicOrbit) -> list[str]:
        numbers = [f"{n:.10g}" for n in (*orbit.state[used], orbit.jacobi, orbit.period)]
        return [*numbers, f"{orbit.stability_index:.6g}", orbit.stability.verdict]

    shown = np.unique(np.linspace(0, len(family) - 1, _ROWS).round().astype(int))
    print_table(["member", *headings], [[str(i + 1), *cells(family[i])] for i in shown])
    if family.bifurcations:
        print()
        rows = [[found.kind, *cells(found.orbit)[:-1]] for found in family.bifurcations]
        print_table(["bifurcation", *headings[:-1]], rows)
    print(f"\nThe {family.name} family ends here: {family.message}.")
