"""Which column of a table of planets holds what, and in which unit."""

import functools
import re
from collections.abc import Collection

from pyceul._errors import FileFormatError
from pyceul.io._exoplanets import PLANET_MASSES
from pyceul.io._spellings import ELEMENTS, recogniser
from pyceul.io._table import Table, split_heading
from pyceul.io._units import in_suns, size_of
from pyceul.planets._units import DAYS_A_YEAR

_quantity_of = recogniser(
    ELEMENTS,
    {
        "mass": "planetmass|mp|msini",
        "star_mass": "starmass|stellarmass|mstar",
        "period": "period|p|orbitalperiod",
    },
)
_DIMENSIONS = {
    **dict.fromkeys(("mass", "m", "star_mass"), "mass"),
    **dict.fromkeys(("inc", "varpi", "argp", "node", "omega"), "angle"),
    "a": "length",
    "period": "time",
}
# The unit that is assumed, and those that a message suggests.
_UNITS = {
    "mass": ("solar masses", "msun, mjup, mearth, kg"),
    "angle": ("degrees", "deg, rad"),
    "length": ("au", "au, km, m"),
    "time": ("days", "d, h, s, yr"),
}
_LONGEST_HEADING = 100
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
_EXACT = {name.replace("_", ""): name for name in (*_ARCHIVE, *NAME_COLUMNS, *STAR_COLUMNS)}
EXPECTED = (
    "the columns mass and a (name, e, inc, varpi, node and star_mass are optional), or the "
    "Exoplanet Archive's pl_name, pl_bmasse (or pl_bmassj) and pl_orbsmax (or pl_orbper)"
)


def name_columns(headings: list[str]) -> list[tuple[str, str]]:
    """Return the column that each heading names, or "", and its unit.

    A plain table's column is named with its unit, as "mass mjup" is, if its heading has one.
    """
    return [_column(own) if len(own) < _LONGEST_HEADING else ("", "") for own in headings]


@functools.lru_cache(maxsize=1024)
def _column(heading: str) -> tuple[str, str]:
    bare, bracketed = split_heading(heading)
    if name := _EXACT.get(re.sub(r"[\W_]", "", bare.casefold())):
        return name, bracketed
    # A unit may end the name, as in mass_mjup, MassMJup or M⊕.
    word = re.sub(r"[^\w☉⊙⊕°]|_", "", bare)
    for end in range(1, len(word) + 1):
        if not (name := _quantity_of(word[:end])):
            continue
        suffix, dimension = word[end:].casefold(), _DIMENSIONS.get(name)
        # One letter is a unit only if it stands apart: period_d has one, but pd and am have none.
        is_apart = len(suffix) > 1 or not bare.strip()[-2:].isalpha()
        if not suffix or (dimension and is_apart and size_of(suffix, dimension)):
            if name == "omega":
                name = "node" if word[:end] in ("Omega", "\u03a9", "\u2126") else "argp"
            unit = suffix or bracketed
            return f"{name} {unit}".strip() if dimension else name, unit
    return "", ""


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
        for column, elsewhere in table.units.items():
            quantity, _, unit = column.partition(" ")
            if quantity not in (*_DIMENSIONS, "e") or unused.get(quantity) in present:
                continue
            quantity = "mass" if quantity == "m" else quantity
            if quantity in self.columns:
                raise FileFormatError(f"{table.path} has two columns for {quantity}; keep one")
            self.columns[quantity], self.factors[quantity] = column, 1.0
            if quantity in _DIMENSIONS:
                word = re.sub(r"[\s_.]", "", unit or elsewhere)
                self.factors[quantity] = self._factor(table.path, quantity, word, angles)

    def _factor(self, path: str, quantity: str, unit: str, angles: str | None) -> float:
        """Return a column's unit in solar masses, au, years or radians."""
        dimension = _DIMENSIONS[quantity]
        assumed, known = _UNITS[dimension]
        asked = angles if dimension == "angle" else None
        size = size_of(unit or asked or assumed, dimension)
        if not size:
            raise FileFormatError(f"{path} gives {quantity} in {unit!r:.40}; use one of {known}")
        if asked and size != size_of(asked, dimension):
            given = "radians" if size == 1 else "degrees"
            raise FileFormatError(f"{path} gives {quantity} in {given}, not in {asked}")
        if not unit and not asked:
            self.assumed_units[quantity] = assumed
        return {"mass": in_suns(size), "time": size / DAYS_A_YEAR}.get(dimension, size)
