"""pyceul resonance."""

import argparse
import math
import re
import warnings
from dataclasses import asdict, fields
from functools import partial
from typing import Any

import numpy as np

from pyceul._errors import PyceulWarning
from pyceul.cli._output import add_json_option, print_json, print_table, tell
from pyceul.cli._pictures import add_output_option, check_picture, write_picture
from pyceul.planets import Resonance, ResonantIsland, ResonantMotion
from pyceul.planets._secular._solar_system import PLANETS

_MOST_RATIOS, _WIDTHS = 50, 40
_FLAGS = {
    "mass_order=2": "--mass-order 2",
    "island.integrate()": "--direct",
    "island(e)": "that value of --e",
}


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "resonance",
        help="find the centres, widths and periods of mean-motion resonances",
        description="Describe mean-motion resonances of a small body with a perturber on a\n"
        "circular orbit in the same plane. The body goes round P times while the perturber goes\n"
        "round Q times. Angles are in radians, and sigma = P lambda' - Q lambda - (P - Q) varpi.",
        epilog="examples:\n"
        "  pyceul resonance 3:1 --planet jupiter --e 0.2 -o portrait.png\n"
        "  pyceul resonance 2:3 --planet neptune --e 0.25 --a 39.5 --sigma 3.1\n"
        "  pyceul resonance 3:1 5:2 7:3 2:1 --mass-ratio 1e-3 --e 0.3 --widths widths.png",
    )
    parser.add_argument("ratios", nargs="+", type=_ratio, metavar="P:Q", help="such as 3:1 or 2:3")
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument(
        "--planet", type=str.lower, choices=PLANETS, metavar="NAME", help=", ".join(PLANETS)
    )
    choice.add_argument("--mass-ratio", type=float, metavar="M", help="perturber over star")
    numbers = {
        "--perturber-a": ("AU", "gives au and years; the default units are the perturber's"),
        "--star-mass": ("M", "in solar masses (default: 1)"),
        "--a": ("A", "with --sigma, follow the motion from these mean elements"),
        "--sigma": ("ANGLE", "the resonant angle at that start"),
    }
    parser.add_argument(
        "--e", "-e", type=float, required=True, help="the eccentricity at the centres"
    )
    for flag, (name, words) in numbers.items():
        parser.add_argument(flag, type=float, metavar=name, help=words)
    parser.add_argument(
        "--clearance",
        type=float,
        default=Resonance.clearance,
        metavar="R",
        help="the Hill radii within which a motion is an encounter (default: %(default)g)",
    )
    parser.add_argument(
        "--mass-order",
        type=int,
        choices=(1, 2),
        default=Resonance.mass_order,
        help="the highest power of the mass in the averaged model (default: %(default)d)",
    )
    parser.add_argument("--direct", action="store_true", help="check by direct integration")
    add_output_option(parser, "a phase portrait (.png, .svg, .pdf)")
    parser.add_argument("--polar", action="store_true", help="draw it in e cos sigma, e sin sigma")
    parser.add_argument(
        "--widths", metavar="FILE", help="a picture of the widths in (a, e), to --e"
    )
    add_json_option(parser)
    parser.set_defaults(run=partial(run, parser))


def _ratio(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"([0-9]{1,9})[:/]([0-9]{1,9})", text)):
        raise argparse.ArgumentTypeError(f"{text!r:.80} is not a ratio such as 3:1")
    return int(found[1]), int(found[2])


def run(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> None:
    _check_usage(parser, arguments)
    for path in [*arguments.output, *filter(None, [arguments.widths])]:
        check_picture(path)
    mass, a = PLANETS.get(arguments.planet, (arguments.mass_ratio, arguments.perturber_a))
    options = {"perturber_a": a, "star_mass": arguments.star_mass, "clearance": arguments.clearance}
    options["mass_order"] = arguments.mass_order
    resonances = [Resonance(p, q, mass, **options) for p, q in arguments.ratios]
    motion = None
    with warnings.catch_warnings(record=True) as caught:
        if arguments.a is not None:
            motion = resonances[0].motion(arguments.a, arguments.e, arguments.sigma)
        islands = [own.islands(arguments.e) for own in resonances]
        e = arguments.e * np.linspace(0, 1, _WIDTHS + 1)[1:] ** 1.5
        tables = [own.widths(e) for own in resonances if arguments.widths]
    # A motion and its island may raise the same warning.
    for message in dict.fromkeys(_in_flags(str(own.message)) for own in caught):
        tell(f"warning: {message}")
    records = [
        {
            "resonance": f"{own.p}:{own.q}",
            "nominal_a": own.a,
            "islands": [_island_record(island, arguments.direct) for island in found],
        }
        for own, found in zip(resonances, islands, strict=True)
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PyceulWarning)  # They have been given.
        for path in arguments.output:
            shown = motion or next(iter(islands[0]), None) or resonances[0].portrait(arguments.e)
            write_picture(partial(shown.plot, polar=arguments.polar), path)
        if arguments.widths:
            write_picture(lambda ax: [own.plot(ax) for own in tables], arguments.widths)
    report = {
        "mass_ratio": mass,
        "mass_order": arguments.mass_order,
        "units": "the perturber's distance and period" if a is None else "au and Julian years",
        "e": arguments.e,
        "resonances": records,
        "motion": motion and _public(motion, without="path"),
    }
    if arguments.json:
        print_json(report)
    else:
        _print_report(report, arguments.direct, motion)


def _in_flags(message: str) -> str:
    for call, flag in _FLAGS.items():
        message = message.replace(call, flag)
    return message


def _check_usage(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> None:
    if (arguments.a is None) != (arguments.sigma is None):
        parser.error("--a and --sigma go together")
    if len(arguments.ratios) > 1 and (arguments.output or arguments.a is not None):
        parser.error("-o and --a are for one resonance; --widths draws several")
    if len(arguments.ratios) > _MOST_RATIOS:
        parser.error(f"give at most {_MOST_RATIOS} resonances")
    if arguments.planet and (arguments.perturber_a, arguments.star_mass) != (None, None):
        parser.error("--perturber-a and --star-mass go with --mass-ratio, not --planet")


def _public(result: Any, without: str) -> dict[str, Any]:
    names = (field.name for field in fields(result) if field.name[0] != "_")
    return {name: getattr(result, name) for name in names if name != without}


def _island_record(island: ResonantIsland, is_direct: bool) -> dict[str, Any]:
    return _public(island, without="saddle") | {
        "saddle": island.saddle and asdict(island.saddle),
        "direct": _public(island.integrate(), without="orbit") if is_direct else None,
    }


def _number(value: float, digits: int = 6) -> str:
    return f"{value:.{digits}g}" if math.isfinite(value) else "-"


def _print_report(report: dict[str, Any], is_direct: bool, motion: ResonantMotion | None) -> None:
    facts = {
        "mass ratio": _number(report["mass_ratio"]),
        "units": report["units"],
        "e": report["e"],
    }
    if report["mass_order"] != 1:
        facts["mass order"] = report["mass_order"]
    print(*(f"{name:<12}{text}" for name, text in facts.items()), "", sep="\n")
    headings = ["p:q", "nominal a", "centre a", "sigma (deg)", "period", "half-width", "boundary"]
    headings += ["direct period", "direct half-width"] * is_direct
    rows = []
    for record in report["resonances"]:
        nominal = [record["resonance"], _number(record["nominal_a"], 7)]
        for own in record["islands"]:
            place = [_number(own["a"], 7), _number(math.degrees(own["sigma"]), 5)]
            sizes = [_number(own["period"]), _number(own["half_width"], 4)]
            row = [*nominal, *place, *sizes, own["boundary"] or "no separatrix"]
            if direct := own["direct"]:
                row += [_number(direct["period"]), _number(direct["half_width"], 4)]
            rows.append(row)
        if not record["islands"]:
            rows.append([*nominal, *"----", "no centre", *"--" * is_direct])
    print_table(headings, rows)
    if motion:
        print(f"\n{'motion':<12}{motion._summary()}")
        for name, (low, high) in {"a": motion.a_range, "e": motion.e_range}.items():
            if math.isfinite(low):
                print(f"{name:<12}{low:.7g} to {high:.7g}")
