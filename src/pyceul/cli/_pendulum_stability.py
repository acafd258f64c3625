"""pyceul stability pendulum."""

import argparse
from typing import Any

import numpy as np

from pyceul._errors import IntegrationError
from pyceul.cli._output import print_json, print_table, stability_record, tell
from pyceul.cli._pendulum_options import add_body_options, given_body
from pyceul.rigidbody import HeavyBody, PendulumMotion
from pyceul.rigidbody._chart_parameters import MOBILITIES

_MOTIONS = {
    "amplitude": "of a swing, in radians from hanging, below pi",
    "modulus": "of a rotation: from 0 (fast) to 1 (only just over the top)",
    "rate": "angular velocity at the lowest point",
    "energy": "with heights measured from the fixed point",
}
_BODY_KEYS = ("inertia", "centre_of_mass", "weight", "classical_case", "swing_frequency")


def register(problems: Any) -> None:
    parser = problems.add_parser(
        "pendulum",
        help="a heavy rigid body that swings or rotates about a principal axis",
        description="Say whether a rigid body with a fixed point, moving as a plane pendulum, is\n"
        "linearly stable against leaving its plane, and list the motions that are not.",
        epilog="examples:\n"
        "  pyceul stability pendulum --inertia 2 2 1 --centre-of-mass 1 0\n"
        "  pyceul stability pendulum --inertia 1.3 1.7 1 --centre-of-mass 0.6 0.8 --amplitude 2\n"
        "  pyceul stability pendulum --inertia 4 4 1 --centre-of-mass 1 0 --rate 1 3 5 --json",
    )
    add_body_options(parser, required=True)
    title = "the motion: one value, or several for a table"
    motion = parser.add_argument_group(title).add_mutually_exclusive_group()
    for name, meaning in _MOTIONS.items():
        motion.add_argument(f"--{name}", nargs="+", type=float, metavar="VALUE", help=meaning)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    body = given_body(arguments)
    record = {key: getattr(body, key) for key in (*_BODY_KEYS, *MOBILITIES)}
    given = {name: values for name in _MOTIONS if (values := getattr(arguments, name))}
    motions = [body.pendulum(**{name: value}) for name in given for value in given[name]]
    if len(motions) > 1:
        # In a batch, a motion that cannot be computed is marked, and the others are still given.
        batch = body.pendulum_stability(**given)
        results = [batch[index] for index in range(len(motions))]
    else:
        results = [motion.stability for motion in motions]
    record |= _intervals(body, optional=bool(motions))
    rows = [
        {key: getattr(motion, key) for key in ("rotates", *_MOTIONS)}
        | stability_record(result, "trace", "trace_error", "drift")
        for motion, result in zip(motions, results, strict=True)
    ]
    for name, values in given.items():
        # As it was typed, not as it comes back from the modulus.
        for row, value in zip(rows, values, strict=True):
            row[name] = value
    if arguments.json:
        records = [record | row for row in rows] or [record]
        print_json(records if len(records) > 1 else records[0])
        return
    _print_body(record)
    if len(motions) == 1:
        print(f"motion           {_described(motions[0])}\n{results[0]}")
    _print_intervals(record)
    if len(motions) > 1:
        print()
        headings = (*given, "motion", "verdict", "kind", "trace", "max_multiplier", "period")
        for row in rows:
            row["motion"] = "rotation" if row["rotates"] else "swing"
        print_table(headings, [[_text(row[key]) for key in headings] for row in rows])


def _intervals(body: HeavyBody, *, optional: bool) -> dict[str, Any]:
    try:
        amplitudes, moduli = body.unstable_amplitudes().tolist(), body.unstable_moduli().tolist()
    except IntegrationError as error:
        if not optional:
            raise
        tell(f"the unstable intervals are left out: {error}")
        amplitudes = moduli = None
    return {"unstable_amplitudes": amplitudes, "unstable_moduli": moduli}


def _text(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:.12g}"


def _described(motion: PendulumMotion) -> str:
    if motion.rotates:
        what = f"rotation of modulus {motion.modulus:.12g}"
    else:
        what = (
            f"swing of amplitude {motion.amplitude:.12g} ({np.degrees(motion.amplitude):.6g} deg)"
        )
    return f"{what}, rate {motion.rate:.6g} at the lowest point"


def _print_body(record: dict[str, Any]) -> None:
    across, along, coupling = (record[name] + 0.0 for name in MOBILITIES)
    print(f"inertia          {'  '.join(map(_text, record['inertia']))}")
    print(f"centre of mass   {'  '.join(map(_text, record['centre_of_mass']))}")
    print(f"classical case   {record['classical_case'] or 'none'}")
    print(f"mobility         across {across:.9g}, along {along:.9g}, coupling {coupling:.9g}")


def _print_intervals(record: dict[str, Any]) -> None:
    if record["unstable_amplitudes"] is None:
        return
    print("unstable")
    for label, key in ("amplitudes", "unstable_amplitudes"), ("moduli", "unstable_moduli"):
        ends = [["pi" if end == np.pi else _text(end) for end in pair] for pair in record[key]]
        ranges = [f"{low} to {high}" for low, high in ends] or ["none"]
        print(f"  {label:<15}" + f"\n{'':17}".join(ranges))
