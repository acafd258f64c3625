"""pyceul secular: its options, and where the planets come from."""

import argparse
import warnings
from functools import partial
from pathlib import Path
from typing import Any

from pyceul._errors import FileFormatError, PyceulWarning
from pyceul.cli._orbit_options import READING_OPTIONS, add_reading_options, read_files
from pyceul.cli._orbit_output import TABLE_SUFFIXES, add_form_options, check_outputs
from pyceul.cli._output import json_text, tell
from pyceul.cli._pictures import add_output_option, check_picture, write_picture
from pyceul.cli._secular_report import Study, print_study, study_csv, study_record
from pyceul.io import read_planets
from pyceul.io._orbits._horizons import is_horizons
from pyceul.io._orbits._secular import planet_table
from pyceul.io._table import NoHeaderError
from pyceul.io._text import read_text
from pyceul.io._writing import replacing
from pyceul.planets import secular_solar_system
from pyceul.planets._secular._system import PLANES, VIEWS
from pyceul.planets._units import METRES_AN_AU

# Each built-in system's source and title.
_SYSTEMS = {
    "solar-system": ("j2000", "the Solar System at J2000"),
    "stockwell": ("stockwell", "the Solar System in 1850, after Stockwell"),
}
_FOR_FILES = ("star", "star_mass", "angles", "encoding")
_FOR_ORBITS = tuple(name for name in READING_OPTIONS if name not in ("plane", "encoding"))
_SOLAR_RADIUS = 6.957e8 / METRES_AN_AU


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "secular",
        help="find how planets' eccentricities and inclinations change over the ages",
        description="Solve the linear secular theory of a planetary system: its frequencies, the\n"
        "bounds on e and inclination, and which pericentres and nodes librate.",
        epilog="examples:\n"
        "  pyceul secular --system solar-system -o eccentricities.png\n"
        "  pyceul secular --system stockwell --resonances 1.6 4 --view precession -o belt.png\n"
        "  pyceul secular pscomppars.csv --star '47 UMa' --relativity --json\n"
        "  pyceul secular jupiter.txt saturn.txt",
    )
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "file",
        nargs="*",
        default=[],
        metavar="FILE",
        help="a NASA Exoplanet Archive table, or one with the columns [name,] mass, a, "
        "[e, inc, varpi, node], in solar masses, au and degrees unless its headings say otherwise; "
        "or files of orbits with masses, such as Horizons' tables of planets",
    )
    source.add_argument("--system", type=str.lower, choices=_SYSTEMS, help="a built-in one")
    parser.add_argument("--star", metavar="NAME", help="which star of the file")
    parser.add_argument("--star-mass", type=float, metavar="M", help="in solar masses")
    parser.add_argument(
        "--planets", nargs="+", metavar="NAME", help="leave all others out of the theory"
    )
    parser.add_argument("--angles", choices=("degrees", "radians"), help="of a plain table")
    add_reading_options(parser, without=("plane",))
    parser.add_argument(
        "--plane", choices=PLANES, default=PLANES[0], help="to expand about (default: given)"
    )
    parser.add_argument("--relativity", action="store_true", help="add its precession")
    parser.add_argument(
        "--oblateness",
        nargs=2,
        type=float,
        metavar=("J2", "RADIUS"),
        help="add the precession by the star's bulge; the radius is in solar radii",
    )
    parser.add_argument(
        "--resonances",
        nargs=2,
        type=float,
        metavar=("INNER", "OUTER"),
        help="list the secular resonances of minor planets in this range of a, in au",
    )
    parser.add_argument(
        "--view", choices=VIEWS, default=VIEWS[0], help="what to draw (default: eccentricity)"
    )
    parser.add_argument(
        "--span", nargs=2, type=float, metavar=("FROM", "TO"), help="the picture's years, or au"
    )
    parser.add_argument("--draw", nargs="+", metavar="NAME", help="the planets in the picture")
    add_output_option(parser, "a picture (.png, .svg, .pdf), or the result (.csv, .json)")
    add_form_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    tables = [path for path in arguments.output if Path(path).suffix.lower() in TABLE_SUFFIXES]
    pictures = [path for path in arguments.output if path not in tables]
    check_outputs(tables, arguments.file)
    for path in pictures:
        check_picture(path, also=TABLE_SUFFIXES)
    study = _from_files(arguments) if arguments.file else _built_in(arguments)
    system = study.system
    resonances = arguments.resonances and system.resonances(*arguments.resonances)
    span = arguments.span or (arguments.resonances if arguments.view == "precession" else None)
    draw = partial(system.plot, view=arguments.view, span=span, planets=arguments.draw)
    for path in pictures:
        write_picture(draw, path)

    def text(is_csv: bool) -> str:
        record = study_record(study, resonances)
        return study_csv(record) if is_csv else json_text(record) + "\n"

    for path in tables:
        with replacing(path) as file:
            file.write(text(path.lower().endswith(".csv")).encode(errors="backslashreplace"))
        tell(f"wrote {path}")
    if arguments.json or arguments.csv:
        print(text(arguments.csv), end="")
    else:
        print_study(study, resonances)
    for caution in system.cautions:
        warnings.warn(caution, PyceulWarning, stacklevel=1)


def _theory_options(arguments: argparse.Namespace) -> dict[str, Any]:
    options = {"plane": arguments.plane, "relativity": arguments.relativity, "warn": False}
    if arguments.oblateness:
        j2, radius = arguments.oblateness
        options |= {"j2": j2, "star_radius": radius * _SOLAR_RADIUS}
    return options


def _built_in(arguments: argparse.Namespace) -> Study:
    for name in (*_FOR_FILES, *_FOR_ORBITS):
        if getattr(arguments, name) is not None:
            raise ValueError(f"--{name.replace('_', '-')} is for a file, not a built-in system")
    source, title = _SYSTEMS[arguments.system]
    system = secular_solar_system(source, planets=arguments.planets, **_theory_options(arguments))
    return Study(title, system, ())


def _from_files(arguments: argparse.Namespace) -> Study:
    options = {name: getattr(arguments, name) for name in (*_FOR_FILES, "planets")}
    refusal = None
    if len(arguments.file) == 1 and not any(getattr(arguments, name) for name in _FOR_ORBITS):
        try:
            table = read_planets(arguments.file[0], **options)
        except FileFormatError as error:
            # The prose of Horizons about a planet's mass and period can look like a header.
            path, refusal = arguments.file[0], error
            if not (
                isinstance(error, NoHeaderError) or is_horizons(read_text(path, arguments.encoding))
            ):
                raise
        else:
            return Study(table.star, table.secular(**_theory_options(arguments)), table.assumptions)
    try:
        orbits = read_files(arguments.file, arguments, without=("plane",))
    except NoHeaderError as error:
        raise refusal or error from None
    if arguments.star or arguments.angles:
        raise ValueError(
            "--star and --angles are not for files of orbits; use --centre and --units"
        )
    table, plane = planet_table(orbits, arguments.star_mass, arguments.planets)
    theory = _theory_options(arguments) | ({"plane": plane} if plane != "given" else {})
    return Study(table.star, table.secular(**theory), table.assumptions)
