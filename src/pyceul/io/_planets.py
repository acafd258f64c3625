"""One star's planets, from a NASA Exoplanet Archive table or a plain one."""

import math
import os
import re
import statistics
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyceul._arguments import Floats, one_of, positive_number
from pyceul._errors import FileFormatError
from pyceul.io._exoplanets import planet_mass
from pyceul.io._numbers import is_missing
from pyceul.io._planet_columns import (
    ARCHIVE_NUMBERS,
    EXPECTED,
    NAME_COLUMNS,
    STAR_COLUMNS,
    PlainColumns,
    is_archive,
    is_header,
    name_columns,
)
from pyceul.io._table import read_table
from pyceul.io._values import Values, names_a_total
from pyceul.kepler._arrays import frozen
from pyceul.planets import SecularSystem, secular
from pyceul.planets._secular._inputs import MOST_PLANETS, planet_indices
from pyceul.planets._units import DAYS_A_YEAR, G

_ELEMENTS = ("e", "inc", "varpi", "node")
_MISSING = {
    "e": "no eccentricity is given, so 0 is assumed; this affects the bounds, not the frequencies",
    "inc": "no mutual inclinations are given, so the orbits are taken to lie in one plane",
    "node": "no node is given, so 0 is assumed; this affects the bounds on the inclinations and "
    "the libration of the nodes, not the frequencies",
    "varpi": "no longitude of pericentre is given, so 0 is assumed; this affects the bounds on e "
    "and the libration of the pericentres, not the frequencies",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class PlanetTable:
    """A star and its planets as a file gives them, in solar masses, au and radians.

    Attributes
    ----------
    star : str or None
    star_mass : float
    names : tuple of str
    masses, a, e, inc, varpi, node : ndarray, shape (planets,)
    assumptions : tuple of str
        A sentence for each thing that the file left open, and for each doubtful value.
    """

    star: str | None
    star_mass: float
    names: tuple[str, ...]
    masses: Floats
    a: Floats
    e: Floats
    inc: Floats
    varpi: Floats
    node: Floats
    assumptions: tuple[str, ...]

    def secular(self, **options: Any) -> SecularSystem:
        """Return `pyceul.planets.secular` of these planets, with its options."""
        elements = (self.a, self.e, self.inc, self.varpi, self.node)
        options.setdefault("names", self.names)
        return secular(self.star_mass, self.masses, *elements, **options)


def read_planets(
    path: str | os.PathLike[str],
    *,
    star: str | None = None,
    star_mass: float | None = None,
    planets: Sequence[int | str] | None = None,
    angles: str | None = None,
    encoding: str | None = None,
) -> PlanetTable:
    r"""Read one star's planets from a NASA Exoplanet Archive table, or from a plain table.

    A plain table has the columns ``mass`` and ``a`` (or ``period``), and optionally ``name``,
    ``e``, ``inc``, ``varpi`` (or ``argp``), ``node``, ``star`` and ``star_mass``. Units are solar
    masses, au, days and degrees, unless a heading names another, as ``mass [MJup]`` does.

    Parameters
    ----------
    path : path-like
        A text file, which may be gzipped.
    star : str, optional
        Needed if the file has several. Case, blanks and hyphens do not matter.
    star_mass : float, optional
        In solar masses, to use in place of the file's.
    planets : sequence of str or int, optional
        The planets to keep, by name, by the letter that ends the name, or by index.
    angles : {"degrees", "radians"}, optional
        The unit of a plain table's angles, if its headings do not say.
    encoding : str, optional
        Needed only for names in a code page other than Windows' western one.

    Returns
    -------
    PlanetTable
        Read its `assumptions`.

    Raises
    ------
    pyceul.FileFormatError
        If the file is cut short, ambiguous or of another kind, or a planet lacks a needed value.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("two.csv").write_text("name,mass [MJup],a [au],e\nb,1,1,0.1\nc,0.5,4,0.05\n")
    >>> table = read_planets("two.csv", star_mass=0.9)
    >>> table.masses.round(6)
    array([0.000955, 0.000477])
    >>> table.assumptions[0]
    'no mutual inclinations are given, so the orbits are taken to lie in one plane'
    """
    if angles is not None:
        one_of("angles", angles, ("degrees", "radians"))
    if star_mass is not None:
        star_mass = positive_number("star_mass", star_mass)
    table = read_table(path, name_columns, is_header, EXPECTED, encoding)
    plain = None if is_archive(table.units) else PlainColumns(table, angles)
    if plain is None and angles == "radians":
        raise FileFormatError(f"{path} is the Exoplanet Archive's, whose angles are in degrees")
    mark = table.decimal_mark(ARCHIVE_NUMBERS if plain is None else plain.columns.values())
    # A row of dashes, as under a heading, holds no planet.
    filled = [row for row in table.rows if not all(map(is_missing, row.cells.values()))]
    if not filled:
        raise FileFormatError(f"{path} has a header, but no values under it")
    star, rows = _of_one_star(table.path, [Values(row, mark, NAME_COLUMNS) for row in filled], star)
    reading = _Reading(table.path)
    if plain is None:
        reading.archive(_chosen(table.path, _default_solutions(rows), planets))
    else:
        centres = [row for row in rows if _is_centre(row, plain)]
        others = [row for row in rows if not _is_centre(row, plain)]
        reading.plain(_chosen(table.path, others, planets), centres, plain)
        star = star or (centres[0].name if centres else None)
    return reading.finished(star, star_mass, is_plain=plain is not None)


def _of_one_star(
    path: str, rows: list[Values], star: str | None
) -> tuple[str | None, list[Values]]:
    def key(name: str) -> str:
        plain = unicodedata.normalize("NFKC", name).casefold()
        return re.sub(r"[\s_\-\u2010-\u2014]|\.$", "", plain)

    hosts: dict[str, tuple[str, list[Values]]] = {}
    for row in rows:
        if names_a_total(row.name):
            raise FileFormatError(f"{path}, {row.reason}")
        host = next(filter(None, map(row.row.cells.get, STAR_COLUMNS)), "")
        if not host and "pl_name" in row.row.cells:
            host = re.sub(r"(\s+[a-z]|\.\d+)$", "", row.name)
        if not host and any(column in row.row.cells for column in STAR_COLUMNS):
            raise FileFormatError(f"{path}, line {row.row.line}: the star is not named")
        hosts.setdefault(key(host), (host, []))[1].append(row)
    if star is None and len(hosts) == 1:
        ((host, members),) = hosts.values()
        return host or None, members
    if star is not None and not isinstance(star, str):
        raise TypeError(f"star must be a name, got {star!r:.80}")
    if star is not None and key(star) in hosts:
        return hosts[key(star)]
    if "" in hosts:
        raise FileFormatError(f"{path} names no stars, so {star!r:.80} cannot be chosen")
    from difflib import get_close_matches

    close = get_close_matches(key(star or ""), hosts, n=12, cutoff=0.7)
    listed = [hosts[name][0] for name in close or list(hosts)[:12]]
    choices = ", ".join(listed) + (", ..." if len(listed) < len(hosts) else "")
    problem = f"has {len(hosts)} stars" if star is None else f"has no star {star!r:.80}"
    raise FileFormatError(f"{path} {problem}; choose the star from {choices}")


def _default_solutions(rows: list[Values]) -> list[Values]:
    """Return the archive's choice, where a table has a row for each publication."""
    is_default = [row.has("default_flag") and row.number("default_flag") == 1 for row in rows]
    settled = {row.name for row, default in zip(rows, is_default, strict=True) if default}
    return [
        row
        for row, default in zip(rows, is_default, strict=True)
        if default or row.name not in settled
    ]


def _is_centre(row: Values, plain: PlainColumns) -> bool:
    """Say whether a row is the star's own: it is named as one, or its orbit has the size zero."""
    column = plain.columns.get("a") or plain.columns["period"]
    if not row.has(column):
        return row.name.casefold() in ("sun", "star", "sol")
    return Values(row.row, row.decimal_mark, ()).number(column) == 0


def _chosen(path: str, rows: list[Values], planets: Sequence[int | str] | None) -> list[Values]:
    if not 1 <= len(rows) <= MOST_PLANETS:
        raise FileFormatError(f"{path} must have from 1 to {MOST_PLANETS} planets, got {len(rows)}")
    names = [row.name for row in rows]
    chosen = [rows[index] for index in planet_indices(names, planets)]
    for row in chosen:
        if len(lines := [other.row.line for other in rows if other.name == row.name]) > 1:
            raise FileFormatError(
                f"{path} has {row.name} on lines {lines[0]} and {lines[1]}; keep one row a planet"
            )
    return chosen


class _Reading:
    """The planets found so far, and what had to be assumed about which of them."""

    def __init__(self, path: str) -> None:
        self.path = path
        self.planets: list[tuple[Values, dict[str, float]]] = []
        self.star_masses: list[float] = []
        self.notes: dict[str, list[str]] = defaultdict(list)

    def note(self, sentence: str, row: Values | None = None) -> None:
        self.notes[sentence] += [row.name] if row else []

    def archive(self, rows: list[Values]) -> None:
        for row in rows:
            mass = planet_mass(row)
            found = {"mass": mass.value}
            for name, column, factor in (
                ("star_mass", "st_mass", 1.0),
                ("a", "pl_orbsmax", 1.0),
                ("period", "pl_orbper", 1 / DAYS_A_YEAR),
                ("e", "pl_orbeccen", 1.0),
                ("varpi", "pl_orblper", math.pi / 180),
            ):
                if row.has(column) and (value := row.number(column)) is not None:
                    found[name] = value * factor
                    if limit := row.limit(column):
                        self.note(f"{column} is only {_limit(limit)}, and is used as it is", row)
            if "a" not in found and "period" not in found and not row.faults:
                row.faults.append("no value for pl_orbsmax or pl_orbper")
            self._add(row, found)
            if mass.limit:
                self.note(f"the mass is only {_limit(mass.limit)}, and is used as it is", row)
            if mass.is_minimum:
                self.note("the minimum mass, m sin i, is used; greater masses precess faster", row)
            if mass.is_from_radius:
                self.note("the mass is an estimate from the radius", row)
            if "varpi" in found:
                self.note("the argument of periastron is taken as its longitude", row)
        stars, known = ((rows[0].has(n) and rows[0].number(n)) or 0 for n in ("sy_snum", "sy_pnum"))
        if stars > 1:
            self.note(f"the system has {stars:g} stars, and only one is counted")
        if known > len(rows):
            self.note(f"the system has {known:g} known planets, and {len(rows)} are counted")

    def plain(self, rows: list[Values], centres: list[Values], plain: PlainColumns) -> None:
        def numbers(row: Values, quantities: Sequence[str]) -> dict[str, float | None]:
            found = {name: row.number(plain.columns[name], label=name) for name in quantities}
            return {name: value and value * plain.factors[name] for name, value in found.items()}

        if len(centres) > 1:
            lines = f"lines {centres[0].row.line} and {centres[1].row.line}"
            raise FileFormatError(f"{self.path} has two bodies with no orbit, on {lines}")
        for row in centres:
            mass = numbers(row, ["mass"])["mass"]
            self._require(row, mass is not None and mass > 0, "the star's mass must be positive")
            self.star_masses.append(mass or 0.0)
            self.note(f"{row.name} has no orbit, and is taken as the star")
        for row in rows:
            # The star's mass need stand in one row only.
            wanted = [n for n, c in plain.columns.items() if n != "star_mass" or row.has(c)]
            self._add(row, numbers(row, wanted))
        for unit in sorted(set(plain.assumed_units.values())):
            names = sorted(name for name, given in plain.assumed_units.items() if given == unit)
            self.note(f"no unit is given for {', '.join(names)}: read in {unit}")
        if "argp" in plain.columns:
            self.note("varpi is the node plus the argument of pericentre (argp, w or omega)")

    def finished(self, star: str | None, star_mass: float | None, *, is_plain: bool) -> PlanetTable:
        centre = star_mass or self._star_mass(is_plain)
        is_tilted = any(found.get("inc") for _, found in self.planets)
        for row, found in self.planets:
            self._require(
                row,
                found["mass"] < centre,
                f"a mass of {found['mass']:.4g} suns is not below the star's, {centre:.4g}; name "
                "the unit in the heading, as in 'mass [MJup]' or 'mass [MEarth]'",
            )
            if "period" in found:
                years_a_radian = found["period"] / math.tau
                size = math.cbrt(G * (centre + found["mass"])) * math.cbrt(years_a_radian) ** 2
                if "a" not in found:
                    self.note("a is found from the period", row)
                elif abs(found["a"] - size) > 0.1 * size:
                    self.note("a and the period disagree by over 10% in a; a is used", row)
                found.setdefault("a", size)
            if "argp" in found:
                found["varpi"] = found["argp"] + found.get("node", 0.0)
            for name in _ELEMENTS:
                if name not in found and (name != "node" or is_tilted):
                    self.note(_MISSING[name], row)
        columns = {
            name: frozen(np.array([found.get(name, 0.0) for _, found in self.planets]))
            for name in ("mass", "a", *_ELEMENTS)
        }
        return PlanetTable(
            star=star,
            star_mass=centre,
            names=tuple(row.name for row, _ in self.planets),
            masses=columns.pop("mass"),
            **columns,
            assumptions=tuple(
                f"{', '.join(names)}: {text}" if 0 < len(names) < len(self.planets) else text
                for text, names in self.notes.items()
            ),
        )

    def _add(self, row: Values, numbers: dict[str, float | None]) -> None:
        found = {name: value for name, value in numbers.items() if value is not None}
        self._require(row, found.get("mass", 0) >= 0, "the mass must not be negative")
        for name in ("a", "period", "star_mass"):
            self._require(row, found.get(name, 1) > 0, f"{name} must be positive")
        self._require(row, 0 <= found.get("e", 0) < 1, "e must be at least 0 and below 1")
        self._require(row, abs(found.get("inc", 0)) <= math.pi, "inc must be at most 180 degrees")
        self.planets.append((row, found))
        self.star_masses += [found["star_mass"]] if "star_mass" in found else []

    def _require(self, row: Values, holds: bool, fault: str) -> None:
        if row.faults or not holds:
            place = f"line {row.row.line}"
            place += "" if row.name == place else f" ({row.name})"
            raise FileFormatError(f"{self.path}, {place}: {'; '.join(row.faults) or fault}")

    def _star_mass(self, is_plain: bool) -> float:
        if not self.star_masses:
            if not is_plain:
                raise FileFormatError(f"{self.path} has no st_mass for this star; give its mass")
            self.note("the star's mass is not given, so that of the Sun is assumed")
            return 1.0
        least, most = min(self.star_masses), max(self.star_masses)
        median = statistics.median(self.star_masses)
        if least != most:
            self.note(
                f"the star's mass is given as {least:.6g} to {most:.6g}; "
                f"the median, {median:.6g}, is used"
            )
        return median


def _limit(side: str) -> str:
    return "an upper limit" if side == "upper" else "a lower limit"
