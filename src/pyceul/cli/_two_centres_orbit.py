"""pyceul orbit two-centres."""

import argparse
from dataclasses import asdict
from typing import Any

import numpy as np

from pyceul.cli._output import add_json_option, print_json, print_table, stability_record
from pyceul.cli._pictures import add_output_option, check_picture, write_picture
from pyceul.cli._two_centres_options import add_centre_options, given_centres
from pyceul.twocentre import Orbit, PeriodicOrbit
from pyceul.twocentre._periodic import KINDS

_KEYS = (
    *("kind", "charlier_class", "nearest_curve", "curve_distance", "start"),
    *("energy", "separation_constant", "angular_momentum", "lam_range", "mu_range"),
    *("periods", "rotation_number", "frequencies", "actions"),
)
_COLUMNS = ("t", "x", "y", "z", "vx", "vy", "vz")


def register(problems: Any) -> None:
    parser = problems.add_parser(
        "two-centres",
        help="a body attracted by two fixed centres",
        description="Give the class, the constants and the periods of an orbit about two fixed\n"
        "centres, and its state at any time. Any consistent units work.",
        epilog="examples:\n"
        "  pyceul orbit two-centres --state 0.28 0.96 0 0.69 0.44 0 -o orbit.png\n"
        "  pyceul orbit two-centres --gm 1 1 -c 0.5 --constants -1 -0.3 --time 10 1e9 --json\n"
        "  pyceul orbit two-centres --periodic lemniscate --energy -0.5 --cycles 3 2 -o loop.svg",
    )
    add_centre_options(parser)
    which = parser.add_mutually_exclusive_group(required=True)
    which.add_argument(
        "--state", nargs="+", type=float, metavar="N", help="X Y Z VX VY VZ, or X Y VX VY"
    )
    which.add_argument(
        "--constants",
        nargs="+",
        type=float,
        metavar="N",
        help="the energy, the separation constant and, in space, the angular momentum",
    )
    which.add_argument("--periodic", choices=KINDS, help="a closed orbit of this kind")
    parser.add_argument("--energy", type=float, help="of the closed orbit")
    parser.add_argument(
        "--cycles",
        nargs=2,
        type=int,
        metavar=("LAM", "MU"),
        help="the periods of each coordinate after which it closes",
    )
    parser.add_argument(
        "--centre",
        type=int,
        choices=(1, 2),
        help="the one that a satellite goes round (default: the heavier)",
    )
    parser.add_argument(
        "--time",
        nargs="+",
        action="extend",
        type=float,
        metavar="T",
        help="list the states at these times",
    )
    add_output_option(parser, "a picture of the orbit (.png, .svg, .pdf)")
    parser.add_argument("--duration", type=float, metavar="T", help="the time to draw")
    add_json_option(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    for path in arguments.output:
        check_picture(path)
    if arguments.duration is not None and not arguments.output:
        raise ValueError("--duration goes with --output")
    found = _find(arguments)
    closed, orbit = (found, found.orbit) if isinstance(found, PeriodicOrbit) else (None, found)
    times = arguments.time or []
    states = orbit.state(times)

    duration = closed.period if closed and arguments.duration is None else arguments.duration
    for path in arguments.output:
        write_picture(lambda ax: orbit.plot(ax, duration=duration), path)
    if arguments.json:
        stability = stability_record(closed.stability) if closed else None
        extras = {"period": closed.period if closed else None, "stability": stability}
        print_json(_record(orbit) | extras | {"times": times, "states": states.tolist()})
        return
    print(orbit)
    if not arguments.state:
        print(f"{'start':<20} {' '.join(map(repr, orbit.start.tolist()))}")
    if closed:
        print(f"{'closes after':<20} {closed.period:.12g}")
    if times:
        print()
        rows = np.column_stack([times, states])
        print_table(_COLUMNS, [[f"{value:.12g}" for value in row] for row in rows])


def _find(arguments: argparse.Namespace) -> Orbit | PeriodicOrbit:
    centres, centre = given_centres(arguments), arguments.centre
    closing = [arguments.energy is not None, arguments.cycles is not None]
    if arguments.periodic:
        if not all(closing):
            raise ValueError("--periodic needs --energy and --cycles")
        lam, mu = arguments.cycles
        return centres.periodic_orbit(arguments.energy, lam, mu, arguments.periodic, centre=centre)
    if any(closing):
        raise ValueError("--energy and --cycles go with --periodic")
    if numbers := arguments.constants:
        if len(numbers) not in (2, 3):
            raise ValueError(f"--constants needs 2 or 3 numbers, got {len(numbers)}")
        return centres.orbit_with(*numbers, centre=centre)
    numbers = arguments.state
    if centre:
        raise ValueError("--centre goes with --constants or --periodic")
    if len(numbers) not in (4, 6):
        raise ValueError(f"--state needs X Y Z VX VY VZ or X Y VX VY, got {len(numbers)} numbers")
    return centres.orbit(numbers if len(numbers) == 6 else np.insert(numbers, [2, 4], 0))


def _record(orbit: Orbit) -> dict[str, Any]:
    def listed(values: dict[str, Any]) -> dict[str, Any]:
        return {key: np.asarray(value).tolist() for key, value in values.items()}

    fly_by = listed(asdict(orbit.fly_by())) if np.isinf(orbit.lam_range[1]) else None
    own = listed({key: getattr(orbit, key) for key in _KEYS})
    return asdict(orbit.centres) | own | {"fly_by": fly_by}
