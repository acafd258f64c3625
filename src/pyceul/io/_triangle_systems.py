"""Masses and eccentricities from a NASA Exoplanet Archive table or a plain one."""

import os
from collections.abc import Collection

from pyceul._errors import FileFormatError
from pyceul.io._exoplanets import PLANET_MASSES, planet_mass
from pyceul.io._table import read_table
from pyceul.io._values import Values
from pyceul.threebody import TriangleSystem

_ARCHIVE_NUMBERS = ("st_mass", "pl_orbeccen", *PLANET_MASSES)
_ARCHIVE_COLUMNS = (
    "pl_name",
    "pl_bmassprov",
    *_ARCHIVE_NUMBERS,
    *(f"{name}lim" for name in _ARCHIVE_NUMBERS),
)
_PLAIN_MASSES = ("m1", "m2", "m3")
_ALIASES = {
    **{name.replace("_", ""): name for name in (*_ARCHIVE_COLUMNS, *_PLAIN_MASSES)},
    **{f"mass{i}": f"m{i}" for i in (1, 2, 3)},
    **dict.fromkeys(("e", "ecc", "eccentricity"), "e"),
    **dict.fromkeys(("mu", "\u03bc"), "mu"),
    **{name: name for name in ("name", "system", "label", "id")},
}
_NAMES = ("pl_name", "name", "system", "label", "id")
_EXPECTED = (
    "the columns m1, m2 and e (m3 and name are optional), or mu and e, or the Exoplanet "
    "Archive's st_mass, pl_bmasse (or pl_bmassj) and pl_orbeccen"
)


def read_triangle_systems(
    path: str | os.PathLike[str], *, encoding: str | None = None
) -> list[TriangleSystem]:
    r"""Read the systems of a NASA Exoplanet Archive table, or of a plain table of masses and e.

    The kind of table, its delimiter and its decimal mark are recognised from the content.
    A plain table has the columns ``m1``, ``m2``, ``e``, and optionally ``m3`` and ``name``, with
    all masses in one unit; or ``mu`` and ``e``. Without an ``m3`` column the third body is a
    massless Trojan, as it is for the archive, whose masses are returned in solar masses.

    Parameters
    ----------
    path : path-like
        A text file, which may be gzipped.
    encoding : str, optional
        Needed only for names in a code page other than Windows' western one.

    Returns
    -------
    list of threebody.TriangleSystem
        One for each row. A row that lacks a value has a `reason`; a blank is never zero.

    Raises
    ------
    pyceul.FileFormatError
        If the file is cut short, ambiguous or of another kind.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("pairs.csv").write_text("name,m1,m2,e\nA,1,0.01,0.1\nB,1,0.02,\n")
    >>> [system.reason for system in read_triangle_systems("pairs.csv")]
    [None, 'line 3: no value for e']
    """
    table = read_table(path, _ALIASES, _is_header, _EXPECTED, encoding)
    is_archive = _is_archive(table.units)
    numerical = _ARCHIVE_NUMBERS if is_archive else (*_PLAIN_MASSES, "mu", "e")
    units = {name: table.units[name] for name in _PLAIN_MASSES if table.units.get(name)}
    if not is_archive and len(set(units.values())) > 1:
        raise FileFormatError(f"{path} gives masses in different units, {units}; use one for all")
    mark = table.decimal_mark(numerical)
    convert = _archive_system if is_archive else _plain_system
    return [convert(Values(row, mark, _NAMES)) for row in table.rows]


def _is_archive(names: Collection[str]) -> bool:
    return "st_mass" in names and "pl_orbeccen" in names and any(m in names for m in PLANET_MASSES)


def _is_header(names: Collection[str]) -> bool:
    has_masses = ("m1" in names and "m2" in names) or "mu" in names
    return _is_archive(names) or (has_masses and "e" in names)


def _plain_system(values: Values) -> TriangleSystem:
    if "m1" in values.row.cells and "m2" in values.row.cells:
        m1, m2, m3 = (values.number(m) if m in values.row.cells else 0.0 for m in _PLAIN_MASSES)
    else:
        m2, m3 = values.number("mu"), 0.0
        m1 = None if m2 is None else 1 - m2
    masses = None if m1 is None or m2 is None or m3 is None else (m1, m2, m3)
    e = values.number("e")
    return TriangleSystem(values.name, masses, e, values.reason)


def _archive_system(values: Values) -> TriangleSystem:
    star = values.number("st_mass", "the star's mass")
    planet = planet_mass(values)
    e = values.number("pl_orbeccen", "the eccentricity")
    if star == 0 or planet.value == 0 or (star is not None and values.limit("st_mass")):
        values.faults.append("a mass is zero, or the star's is only a limit")
        star = None
    return TriangleSystem(
        values.name,
        None if star is None or planet.value is None else (star, planet.value, 0.0),
        e,
        values.reason,
        mass_limit=planet.limit or ("lower" if planet.is_minimum else None),
        e_limit=values.limit("pl_orbeccen"),
        note="the mass is estimated from the radius" if planet.is_from_radius else None,
    )
