"""The headings and units that a table of planets may have."""

import math
import re
from collections.abc import Collection
from itertools import product

from pyceul._errors import FileFormatError
from pyceul.io._exoplanets import EARTH_IN_SUNS, JUPITER_IN_SUNS, PLANET_MASSES
from pyceul.io._table import Table
from pyceul.planets._units import DAYS_A_YEAR, METRES_AN_AU

_KILOGRAM = 6.6743e-11 / 1.3271244e20


def _spellings(**units: tuple[float, str]) -> dict[str, tuple[str, float]]:
    return {
        word: (name.replace("_", " "), factor)
        for name, (factor, words) in units.items()
        for word in words.split()
    }


# In each, the first unit is the one that is assumed.
_MASS = _spellings(
    solar_masses=(1.0, "msun sun msol ms m\u2609 m\u2299 solar solarmass solarmasses solmass"),
    Jupiter_masses=(JUPITER_IN_SUNS, "mjup jup mj mjupiter jupiter jupitermass jupitermasses"),
    Earth_masses=(EARTH_IN_SUNS, "mearth me m\u2295 earth earthmass earthmasses"),
    kg=(_KILOGRAM, "kg"),
)
_LENGTH = _spellings(au=(1.0, "au"), km=(1e3 / METRES_AN_AU, "km"), m=(1 / METRES_AN_AU, "m"))
_TIME = _spellings(days=(1 / DAYS_A_YEAR, "d day days"), years=(1.0, "y yr year years"))
_ANGLE = _spellings(
    degrees=(math.pi / 180, "deg degree degrees \u00b0"), radians=(1.0, "rad radian radians")
)
# Each quantity's units, and its headings. A lone "m" is kept apart: it may be a mean anomaly.
_PLAIN = {
    "mass": (_MASS, "mass planetmass mp msini"),
    "m": (_MASS, "m"),
    "star_mass": (_MASS, "starmass stellarmass mstar"),
    "a": (_LENGTH, "a sma semimajor semimajoraxis"),
    "period": (_TIME, "period p orbitalperiod"),
    "e": ({}, "e ecc eccentricity"),
    "inc": (_ANGLE, "i inc incl inclination"),
    "varpi": (
        _ANGLE,
        "varpi pomega \u03d6 longperi lonperi longitudeofperihelion longitudeofpericentre "
        "longitudeofpericenter longitudeofperiastron longitudeofperiapsis",
    ),
    "argp": (
        _ANGLE,
        "argp argperi w omega \u03c9 argumentofperihelion argumentofpericentre "
        "argumentofpericenter argumentofperiastron argumentofperiapsis",
    ),
    "node": (
        _ANGLE,
        "node om longnode lonnode ascendingnode longitudeofascendingnode Omega \u03a9",
    ),
}
ARCHIVE_NUMBERS = (
    "st_mass",
    "pl_orbsmax",
    "pl_orbper",
    "pl_orbeccen",
    "pl_orblper",
    *PLANET_MASSES,
)
_ARCHIVE = (
    *("pl_name", "hostname", "pl_bmassprov", "default_flag", "sy_snum", "sy_pnum"),
    *ARCHIVE_NUMBERS,
    *(f"{name}lim" for name in ARCHIVE_NUMBERS),
)
NAME_COLUMNS = ("pl_name", "name", "planet", "body", "label", "id")
STAR_COLUMNS = ("hostname", "host", "star", "system")
# A column whose heading ends in its unit, such as mass_mjup, is named "mass mjup".
ALIASES = {
    **{
        heading + unit: f"{name} {unit}"
        for name, (units, headings) in _PLAIN.items()
        for heading in headings.split()
        for unit in units
        if len(unit) > 1 and len(heading + unit) > 2
    },
    **{
        f"{heading}{gap}{unit}": f"node {unit}"
        for heading, gap, unit in product(("Omega", "\u03a9"), "_ ", _ANGLE)
    },
    **{heading: name for name, (_, headings) in _PLAIN.items() for heading in headings.split()},
    **{name.replace("_", ""): name for name in (*_ARCHIVE, *NAME_COLUMNS, *STAR_COLUMNS)},
}
EXPECTED = (
    "the columns mass and a (name, e, inc, varpi, node and star_mass are optional), or the "
    "Exoplanet Archive's pl_name, pl_bmasse (or pl_bmassj) and pl_orbsmax (or pl_orbper)"
)


def is_archive(columns: Collection[str]) -> bool:
    """Say whether these columns are the Exoplanet Archive's, and are enough."""
    has_size = "pl_orbsmax" in columns or "pl_orbper" in columns
    return has_size and any(name in columns for name in PLANET_MASSES)


def is_header(columns: Collection[str]) -> bool:
    """Say whether these columns give each planet a mass and the size of its orbit."""
    quantities = {column.partition(" ")[0] for column in columns}
    return is_archive(columns) or bool(quantities & {"mass", "m"} and quantities & {"a", "period"})


class PlainColumns:
    """Where a plain table keeps each quantity, and in what unit."""

    def __init__(self, table: Table, angles: str | None) -> None:
        self.columns: dict[str, str] = {}
        self.factors: dict[str, float] = {}
        self.assumed_units: dict[str, str] = {}
        present = {column.partition(" ")[0] for column in table.units}
        unused = {"m": "mass", "period": "a", "argp": "varpi"}
        for column, bracketed in table.units.items():
            quantity, _, suffix = column.partition(" ")
            if quantity not in _PLAIN or unused.get(quantity) in present:
                continue
            units, quantity = _PLAIN[quantity][0], "mass" if quantity == "m" else quantity
            if quantity in self.columns:
                raise FileFormatError(f"{table.path} has two columns for {quantity}; keep one")
            self.columns[quantity], self.factors[quantity] = column, 1.0
            if units:
                word = re.sub(r"[\s_.]", "", suffix or bracketed)
                self._choose_unit(table.path, quantity, units, word, angles)

    def _choose_unit(
        self,
        path: str,
        quantity: str,
        units: dict[str, tuple[str, float]],
        word: str,
        angles: str | None,
    ) -> None:
        asked = angles if units is _ANGLE else None
        if word and word not in units:
            known = ", ".join({name: word for word, (name, _) in reversed(units.items())}.values())
            raise FileFormatError(f"{path} gives {quantity} in {word!r:.40}; use one of {known}")
        name, self.factors[quantity] = units[word or asked or next(iter(units))]
        if asked and name != asked:
            raise FileFormatError(f"{path} gives {quantity} in {name}, not in {asked}")
        if not word and not asked:
            self.assumed_units[quantity] = name
