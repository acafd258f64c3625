"""pyceul chart pendulum."""

import argparse
from typing import Any

from pyceul._arguments import real_array
from pyceul.cli._chart_options import (
    add_chart_options,
    check_chart_options,
    increasing,
    write_chart,
)
from pyceul.cli._long_runs import long_run
from pyceul.cli._pendulum_options import add_body_options, given_body
from pyceul.rigidbody import pendulum_chart
from pyceul.rigidbody._chart_parameters import MOBILITIES, MOMENTS, MOTIONS
from pyceul.stability._scales import Scale

_MEANINGS = {
    "amplitude": "of swings, in radians (default: 0 3)",
    "modulus": "of rotations, between 0 (fast) and 1, in place of the amplitude",
    "inertia_x": "the moment A",
    "inertia_y": "the moment B",
    "inertia_z": "the moment C, about the axis of the motion",
    "centre_x": "the x of the centre of mass",
    "centre_y": "the y of the centre of mass",
    "direction": "of the centre of mass, in radians from the x axis",
    "mobility_across": "(frequency of a small tilt / that of a small swing)^2 (default: 0.05 4.5)",
    "mobility_along": "C / inertia along the line to the centre of mass (default: 0.8)",
    "mobility_coupling": "between those two directions (default: 0.15)",
}
_AMPLITUDES, _ACROSS = [0.0, 3.0], [0.05, 4.5]
_MOBILITIES = {"mobility_along": [0.8], "mobility_coupling": [0.15]}

_Parameters = dict[str, list[float]]


class _InOrder(argparse.Action):
    """Collects the parameters in the order of the command line, which is that of the axes."""

    def __call__(self, parser: Any, namespace: Any, values: Any, flag: str | None = None) -> None:
        if len(values) > 2:
            parser.error(f"{flag} takes one value, or MIN MAX; got {len(values)} numbers")
        namespace.parameters = namespace.parameters | {self.dest: values}


def register(problems: Any) -> None:
    parser = problems.add_parser(
        "pendulum",
        help="a swinging or rotating rigid body, over any two of its parameters",
        description="Chart where the planar motion of a rigid body with a fixed point is linearly\n"
        "stable. By default the chart shows the tongues of instability of swings.",
        epilog="examples:\n"
        "  pyceul chart pendulum -o chart.png\n"
        "  pyceul chart pendulum -o top.png --inertia 2 2 1 --centre-of-mass 1 0 "
        "--inertia-z 0.2 4\n"
        "  pyceul chart pendulum -o turns.pdf -o turns.npz --inertia 2 3 4 --direction 0 1.57 \\\n"
        "      --modulus 0.01 0.99",
    )
    add_chart_options(parser, ("ACROSS", "UP"), (600, 400))
    add_body_options(parser, required=False)
    group = parser.add_argument_group(
        "parameters",
        "MIN MAX makes an axis, and the first is the horizontal one. One value is held\n"
        "fixed, and replaces the body's own. A body is its moments and its centre of\n"
        "mass, or else three mobilities.",
    )
    for name, meaning in _MEANINGS.items():
        options: dict[str, Any] = {"nargs": "+", "type": float, "metavar": ("MIN", "MAX")}
        group.add_argument(f"--{_flag(name)}", action=_InOrder, help=meaning, **options)
    parser.set_defaults(run=run, parameters={})


def _flag(name: str) -> str:
    return name.replace("_", "-")


def run(arguments: argparse.Namespace) -> None:
    check_chart_options(arguments)
    body, given = None, arguments.parameters
    if arguments.inertia and arguments.centre_of_mass:
        body = given_body(arguments)
    elif arguments.centre_of_mass or arguments.weight is not None:
        raise ValueError("a body needs both --inertia and --centre-of-mass")
    elif arguments.inertia:
        moments = zip(MOMENTS, arguments.inertia, strict=True)
        given = given | {name: [moment] for name, moment in moments if name not in given}
    given = _with_defaults(given, has_body=body is not None)

    ranges = [name for name, values in given.items() if len(values) == 2]
    if len(ranges) != 2:
        flags = ", ".join(f"--{_flag(name)}" for name in ranges) or "none"
        raise ValueError(f"a chart needs two parameters with MIN MAX; those with it are: {flags}")
    parameters: dict[str, Any] = {name: values[0] for name, values in given.items()}
    for name, count in zip(ranges, arguments.grid, strict=True):
        ends = increasing(_flag(name), real_array(name, given[name]).tolist())
        parameters[name] = Scale("linear", *ends).spaced(count)
    try:
        with long_run(arguments) as options:
            chart = pendulum_chart(body, **options, **parameters)
    except TypeError as error:
        # Which parameters go together is the user's choice here, not a programmer's.
        raise ValueError(str(error)) from None
    write_chart(chart, arguments)


def _with_defaults(given: _Parameters, *, has_body: bool) -> _Parameters:
    def count_ranges() -> int:
        return sum(len(values) == 2 for values in given.values())

    if not any(name in given for name in MOTIONS):
        if count_ranges() >= 2:
            raise ValueError("with two axes of the body, give one --amplitude or --modulus")
        given = given | {"amplitude": _AMPLITUDES}
    if all(name in (*MOTIONS, *MOBILITIES) for name in given):
        if count_ranges() < 2 and "mobility_across" not in given:
            given = {"mobility_across": _ACROSS} | given
        if not has_body:
            given = given | {name: v for name, v in _MOBILITIES.items() if name not in given}
    return given
