"""pyceul orbit three-body."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from pyceul._arguments import Floats
from pyceul.cli._output import add_json_option, print_json, print_table, stability_record, tell
from pyceul.cli._pictures import (
    DATA_SUFFIXES,
    FILM_SUFFIX,
    add_output_option,
    check_picture,
    write_result,
)
from pyceul.threebody import ThreeBodyOrbit, collinear_start, periodic_orbit

_COMPONENTS = ("x", "y", "z", "vx", "vy", "vz")
_DUST = 1e-19  # What the corrector leaves of a zero.


def register(problems: Any) -> None:
    parser = problems.add_parser(
        "three-body",
        help="a periodic orbit of three bodies",
        description="Correct a rough start to a periodic orbit of three bodies, and judge its\n"
        "linear stability. The constant of gravitation is 1.",
        epilog="examples:\n"
        "  pyceul orbit three-body --collinear 0.347 0.533 --period 6.3 -o eight.gif\n"
        "  pyceul orbit three-body --body -0.5 0 0 0 --body 0.5 0 0 0 \\\n"
        "      --body 0.0207 0.31336 0 0 --period 2.174",
    )
    start = parser.add_mutually_exclusive_group(required=True)
    start.add_argument(
        "--collinear",
        nargs=2,
        type=float,
        metavar=("VX", "VY"),
        help="the velocity of two unit masses at x = -1 and 1; the third starts between them",
    )
    start.add_argument(
        "--body",
        nargs="+",
        action="append",
        type=float,
        metavar="NUMBER",
        help="X Y VX VY, or X Y Z VX VY VZ; give it three times",
    )
    parser.add_argument(
        "--period", type=float, required=True, metavar="T", help="a guess at the period"
    )
    parser.add_argument(
        "--masses",
        nargs=3,
        type=float,
        default=[1, 1, 1],
        metavar=("M1", "M2", "M3"),
        help="of the three bodies (default: 1 1 1)",
    )
    parser.add_argument(
        "--rotation",
        default="0",
        metavar="ANGLE",
        help="in radians, by which the figure turns in a period, or 'free' to find it (default: 0)",
    )
    parser.add_argument(
        "--keep",
        choices=("size", "energy", "period"),
        default="size",
        help="what fixes the scale (default: size)",
    )
    parser.add_argument(
        "--view",
        "--plane",
        choices=("xy", "xz", "yz"),
        default="xy",
        help="the plane of the picture (default: xy)",
    )
    add_output_option(
        parser,
        "a picture (.png, .svg, .pdf), a film (.gif), a table (.csv) or the whole orbit for "
        "pyceul.load (.npz)",
    )
    add_json_option(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    for path in arguments.output:
        check_picture(path, also=(FILM_SUFFIX, *DATA_SUFFIXES))
    orbit = periodic_orbit(
        arguments.masses,
        _start(arguments),
        arguments.period,
        rotation=_rotation(arguments.rotation),
        keep=arguments.keep,
    )
    for path in arguments.output:
        if Path(path).suffix.lower() == FILM_SUFFIX:
            orbit.animate(path, plane=arguments.view)
            tell(f"wrote {path}")
        else:
            write_result(orbit, path, plane=arguments.view)
    if arguments.json:
        names = ("masses", "states", "rotation", "axis", "energy", "angular_momentum", "closure")
        record = {name: np.asarray(getattr(orbit, name)).tolist() for name in names}
        print_json(record | stability_record(orbit.stability))
    else:
        _print_orbit(orbit)


def _start(arguments: argparse.Namespace) -> Floats:
    if arguments.collinear:
        if arguments.masses[:2] != [1, 1]:
            raise ValueError(
                "--collinear needs the first two masses to be 1; use --body for others"
            )
        vx, vy = arguments.collinear
        return collinear_start(vx, vy, arguments.masses[2])
    if len(arguments.body) != 3:
        raise ValueError(f"--body must be given three times, got {len(arguments.body)}")
    states = np.zeros((3, 6))
    for state, numbers in zip(states, arguments.body, strict=True):
        if len(numbers) not in (4, 6):
            raise ValueError(f"--body needs 4 or 6 numbers, got {len(numbers)}")
        state.reshape(2, 3)[:, : len(numbers) // 2] = np.reshape(numbers, (2, -1))
    return states


def _rotation(text: str) -> float | str:
    try:
        return text if text == "free" else float(text)
    except ValueError:
        raise ValueError(f"--rotation must be a number or 'free', got {text!r}") from None


def _print_orbit(orbit: ThreeBodyOrbit) -> None:
    sizes = np.abs(orbit.states).reshape(3, 2, 3)
    is_dust = sizes <= _DUST * sizes.max(axis=(0, 2), keepdims=True)
    states = np.where(is_dust.reshape(3, 6), 0.0, orbit.states)
    rows = np.column_stack([orbit.masses, states]).tolist()
    print_table(["mass", *_COMPONENTS], [list(map(repr, row)) for row in rows])
    facts = {
        "rotation": repr(orbit.rotation),
        "energy": repr(orbit.energy),
        "closure": f"{orbit.closure:.1e}",
    }
    print("", *(f"{name:<17}{text}" for name, text in facts.items()), orbit.stability, sep="\n")
