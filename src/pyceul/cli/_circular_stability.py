"""pyceul stability circular."""

import argparse
from typing import Any

import numpy as np

from pyceul._arguments import Floats, positive_number, require, whole_number
from pyceul.axisymmetric import CircularOrbit, Potential
from pyceul.axisymmetric._circular import SHOWN, number_text
from pyceul.axisymmetric._radii import FREQUENCIES
from pyceul.cli._output import add_json_option, print_json, print_table
from pyceul.cli._pictures import add_output_option, check_picture, write_picture
from pyceul.stability._scales import Scale

_PLANETS = ("earth", "jupiter", "saturn")
_COLUMNS = SHOWN[:6]
_VERDICT_KEYS = ("verdict", "kind", "analysis", "max_multiplier", "growth_rate", "error")
_ROWS, _MOST_ROWS, _DRAWN_RADII = 11, 100_000, 600


def register(problems: Any) -> None:
    parser = problems.add_parser(
        "circular",
        help="circular orbits in an axisymmetric field",
        description="Give the frequencies and the stability of circular orbits in the plane of\n"
        "symmetry, and the radii between them at which stability changes. Any consistent\n"
        "units work. An imaginary frequency is a growth rate.",
        epilog="examples:\n"
        "  pyceul stability circular --planet earth --radius 7000\n"
        "  pyceul stability circular --two-centres 1 1 --range 0.2 4 -o frequencies.png\n"
        "  pyceul stability circular --miyamoto-nagai 1 3 0.3 --point-mass 0.1 --radius 1 8 --json",
    )
    field = parser.add_argument_group("potentials, which are added; each may be repeated")

    def term(flag: str, names: tuple[str, ...], text: str, count: int | str = 0) -> None:
        options: dict[str, Any] = {"action": "append", "default": [], "type": float}
        field.add_argument(flag, **options, nargs=count or len(names), metavar=names, help=text)

    term("--point-mass", ("GM",), "Kepler's potential")
    term("--zonal", ("GM RADIUS J2", "J4"), "a planet with even zonal harmonics", "+")
    term("--two-centres", ("GM", "C"), "masses GM/2 at the heights C and -C")
    term("--miyamoto-nagai", ("GM", "A", "B"), "a disc of scale length A and scale height B")
    field.add_argument(
        "--planet",
        action="append",
        default=[],
        type=str.lower,
        choices=_PLANETS,
        help="its field, in km and s",
    )
    where = parser.add_mutually_exclusive_group(required=True)
    where.add_argument(
        "--radius", nargs="+", action="extend", type=float, metavar="R", help="of each orbit"
    )
    where.add_argument("--range", nargs=2, type=float, metavar=("MIN", "MAX"), help="of the radius")
    parser.add_argument(
        "--count", type=int, metavar="N", help=f"radii listed in a range (default: {_ROWS})"
    )
    parser.add_argument(
        "--scale",
        choices=("linear", "log"),
        default="linear",
        help="of those radii, and of the picture (default: linear)",
    )
    parser.add_argument(
        "--log", action="store_const", const="log", dest="scale", help="short for --scale log"
    )
    parser.add_argument(
        "--resonance",
        nargs=2,
        action="append",
        default=[],
        metavar="NAME=N",
        help=f"also find where two of the frequencies ({', '.join(FREQUENCIES)}) are in a ratio, "
        "as in 'radial=2 vertical=1'",
    )
    add_output_option(parser, "a picture of the frequencies (.png, .svg, .pdf)")
    add_json_option(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    potential, radii = _potential(arguments), _radii(arguments)
    ratios = [_ratio(pair) for pair in arguments.resonance]
    orbits = potential.circular_orbit(radii)
    inner, outer = radii.min(), radii.max()
    if inner == outer and (ratios or arguments.output):
        raise ValueError("--resonance and --output need --range, or more than one radius")
    for path in arguments.output:
        check_picture(path)
    changes = potential.stability_changes(inner, outer).tolist() if inner < outer else []
    resonances = [potential.resonant_radii(inner, outer, **ratio).tolist() for ratio in ratios]

    def draw(ax: Any) -> None:
        potential.circular_orbit(Scale(arguments.scale, inner, outer).spaced(_DRAWN_RADII)).plot(ax)
        ax.set_xscale(arguments.scale)
        if arguments.planet:
            ax.set(xlabel="radius  (km)", ylabel="radians a second")

    for path in arguments.output:
        write_picture(draw, path)
    if arguments.json:
        listed = [{"ratio": a, "radii": b} for a, b in zip(ratios, resonances, strict=True)]
        print_json({"orbits": _records(orbits), "stability_changes": changes, "resonances": listed})
    elif len(radii) == 1:
        print(orbits[0])
    else:
        _print_orbits(orbits)
        print(f"\nstability changes at: {_listed(changes)}")
        for pair, found in zip(arguments.resonance, resonances, strict=True):
            print(f"resonance {' '.join(pair)} at: {_listed(found)}")


def _potential(arguments: argparse.Namespace) -> Potential:
    terms = [getattr(Potential, planet)() for planet in arguments.planet]
    for name in ("point_mass", "two_centres", "miyamoto_nagai"):
        terms += [getattr(Potential, name)(*numbers) for numbers in getattr(arguments, name)]
    for numbers in arguments.zonal:
        if len(numbers) < 3:
            raise ValueError(
                f"--zonal needs GM, RADIUS and at least J2, got {len(numbers)} numbers"
            )
        gm, radius, *harmonics = numbers
        terms.append(Potential.zonal(gm, radius, {2 * n: j for n, j in enumerate(harmonics, 1)}))
    if not terms:
        raise ValueError(
            "give a potential: --point-mass, --zonal, --two-centres, --miyamoto-nagai or --planet"
        )
    total: Potential = sum(terms[1:], terms[0])
    return total


def _radii(arguments: argparse.Namespace) -> Floats:
    if arguments.range is None:
        if arguments.count is not None:
            raise ValueError("--count goes with --range")
        return np.array(arguments.radius)
    inner, outer = (positive_number("--range", end) for end in arguments.range)
    require("the MAX of --range", outer, outer > inner, f"above its MIN, {inner}")
    count = _ROWS if arguments.count is None else arguments.count
    return Scale(arguments.scale, inner, outer).spaced(
        whole_number("--count", count, 2, _MOST_ROWS)
    )


def _ratio(pair: list[str]) -> dict[str, float]:
    try:
        ratio = {name: float(number) for name, number in (text.split("=") for text in pair)}
    except ValueError:
        ratio = {}
    if len(ratio.keys() & FREQUENCIES) != 2:
        raise ValueError(
            f"--resonance needs two of {', '.join(FREQUENCIES)}, as in 'radial=2 vertical=1'; "
            f"got {' '.join(pair)!r}"
        )
    return ratio


def _records(orbits: CircularOrbit) -> list[dict[str, Any]]:
    """Return one object an orbit, with null for a number that is not real."""
    names = (*SHOWN, "radial_frequency_squared", "vertical_frequency_squared")
    columns = {name: getattr(orbits, name) for name in names}
    columns = {name: np.where(a.imag == 0, a.real, np.nan) for name, a in columns.items()}
    for key in _VERDICT_KEYS:
        columns[key] = np.broadcast_to(getattr(orbits.stability, key), orbits.radius.shape)
    multipliers = orbits.stability.multipliers
    columns["multipliers"] = np.stack([multipliers.real, multipliers.imag], axis=-1)
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def _print_orbits(orbits: CircularOrbit) -> None:
    columns = [[number_text(value, 7) for value in getattr(orbits, name)] for name in _COLUMNS]
    headings = [name.removesuffix("_frequency").replace("_", " ") for name in _COLUMNS]
    rows = zip(*columns, orbits.stability.verdict.tolist(), strict=True)
    print_table([*headings, "verdict"], list(rows))


def _listed(radii: list[float]) -> str:
    return ", ".join(map(str, radii)) or "no radius in this range"
