"""Tables with headings: JPL's small-body database, and plain ones of states or elements."""

import contextlib
import re
import unicodedata
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from pyceul._columns import COMPONENTS
from pyceul._errors import FileFormatError
from pyceul.io._dates import LARGEST, MODIFIED, SCALES, SURELY_JULIAN
from pyceul.io._json import table_of
from pyceul.io._numbers import is_missing, parse_numbers
from pyceul.io._orbits._bodies import GAUSS_GM, SUN, known_body
from pyceul.io._orbits._headings import (
    DATES,
    EXPECTED,
    NAMES,
    missing_columns,
    name_columns,
    name_foreign_columns,
)
from pyceul.io._orbits._listing import ANGLES, DIMENSIONS, Listing
from pyceul.io._orbits._setting import Setting, how_to_give, setting_from
from pyceul.io._table import NoHeaderError, Table, parse_table
from pyceul.io._units import KM3_PER_S2, size_of, units_in
from pyceul.io._values import TOTAL_FAULT, names_a_total

_SMALL_BODY_DATABASE = Setting(
    units_in("au day deg") | {"gm": KM3_PER_S2}, SUN.name, "ecliptic", time_scale="TDB"
)
_NOTE = re.compile(
    r"""[#"\s]*+(units|cent(?:re|er)|plane|frame|gm|epoch|time[ _]?scale) ?[:=](.*)""",
    re.IGNORECASE,
)
_NOTE_NAMES = {"center": "centre", "frame": "plane", "timescale": "time_scale"}
_MASSES = ("mass", "gm", "body_gm", "two_body_gm")
_FOREIGN = {
    "archive": "is from the Exoplanet Archive, which has no orientations and so gives no states; "
    "use 'pyceul secular' or 'pyceul stability triangle'",
    "jacobi": "is a catalogue of periodic orbits in a rotating frame; use io.read_catalogue",
    "sky": "is a table of sky positions, which give no orbit; ask its source for elements",
}


def text_table(path: str, text: str) -> Table:
    """Return the table of orbits in a text, or say what the text is or lacks."""
    try:
        return parse_table(path, text, name_columns, lambda own: not missing_columns(own), EXPECTED)
    except NoHeaderError:

        def explain(names: Collection[str]) -> bool:
            _refuse_near_miss(path, names)
            return False

        with contextlib.suppress(NoHeaderError):
            parse_table(path, text, name_foreign_columns, explain, EXPECTED)
        raise


def json_table(path: str, content: Any) -> Table:
    """Return the table in a reply of JPL's, or in a list with an object for each row."""
    if isinstance(content, list) and all(isinstance(row, dict) for row in content):
        fields = list(dict.fromkeys(key for row in content for key in row))
        wanted = [
            f for f, (name, _) in zip(fields, name_foreign_columns(fields), strict=True) if name
        ]
        fields, rows = wanted, [list(map(row.get, wanted)) for row in content]
    elif isinstance(content, dict) and all(
        isinstance(content.get(k), list) for k in ("fields", "data")
    ):
        fields, rows = list(map(str, content["fields"])), content["data"]
    else:
        said = isinstance(content, dict) and (content.get("error") or content.get("message"))
        why = f"JPL answered {said!r:.200}" if said else "it must have 'fields' and 'data'"
        raise FileFormatError(f"{path} holds no orbits: {why}")
    names = {name for name, _ in name_foreign_columns(fields)}
    if missing_columns(names) or "jacobi" in names or not rows:
        _refuse_near_miss(path, names)
        raise FileFormatError(f"{path} holds no orbits. It must have {EXPECTED}")
    return table_of(path, fields, rows, name_columns)


def _refuse_near_miss(path: str, names: Collection[str]) -> None:
    for mark, message in _FOREIGN.items():
        if mark in names:
            raise FileFormatError(f"{path} {message}")
    if 0 < len(missing := missing_columns(names)) <= 3:
        raise FileFormatError(
            f"{path} lacks a column for {'; '.join(missing)}. It must have {EXPECTED}"
        )


def read_rows(table: Table, given: Setting) -> Listing:
    """Return a table's rows in au, days and radians, with the units from wherever they are told."""
    stated, usual = _stated(table), Setting()
    is_database = [table.headings.get(name, "").lower() for name in ("node", "argp")] == ["om", "w"]
    if is_database and {"full_name", "designation"} & set(table.cells):
        stated = stated.filled_from(_SMALL_BODY_DATABASE)
    elif is_database:
        usual = _SMALL_BODY_DATABASE
    units = stated.filled_from(given).filled_from(usual).units

    listing = Listing(table.path, _names(table), table.lines, stated, faults=dict(table.faults))
    listing.place, listing.convention = table.place, usual
    listing.refuse(
        np.array([names_a_total(name) for name in listing.names], bool), f"it {TOTAL_FAULT}"
    )
    has_states = all(name in table.cells for name in COMPONENTS)
    wanted = (*(COMPONENTS if has_states else ("a", "q", "e", *ANGLES)), *_MASSES)
    columns = [name for name in wanted if name in table.cells]
    sizes = _unit_sizes(table, columns, units)
    mark = table.decimal_mark(columns)
    for name in columns:
        numbers = listing.numbers(table.headings[name], table.cells[name], mark)
        listing.values[name] = numbers * sizes[name]
    listing.is_in_au = all(sizes[name] == 1 for name in (*COMPONENTS, "a", "q") if name in sizes)
    _read_dates(listing, table, mark, ("epoch",) if has_states else ("epoch", "tp"))
    if is_database and listing.setting.filled_from(given).centre in (None, SUN.name):
        listing.centre_gm = GAUSS_GM
    _read_masses(listing, given, is_database)
    return listing


def _stated(table: Table) -> Setting:
    """Return what the notes above the header say, and the columns that are the same in each row."""
    setting = Setting()
    notes = [(f"line {i}", _NOTE.match(line[:500])) for i, line in enumerate(table.preamble, 1)]
    said = [(where, note[1], note[2].strip(' \t",;')) for where, note in notes if note]
    for name in ("units", "centre", "plane", "time_scale", "equinox"):
        first: dict[str, int] = {}
        for index, text in enumerate(table.cells.get(name, ())):
            if index not in table.faults:
                first.setdefault(unicodedata.normalize("NFKC", text).casefold(), index)
        rows = [index for text, index in first.items() if not is_missing(text)]
        if len(rows) > 1:
            raise FileFormatError(
                f"{table.where(rows[1])}: the {name} is not that of the rows above, "
                f"{table.cells[name][rows[0]]!r:.40}; put each in a file of its own"
            )
        said += [(f"{table.place} {table.lines[i]}", name, table.cells[name][i]) for i in rows]
    for where, word, text in said:
        name = re.sub("[ _]", "", word.casefold())
        try:
            if name != "equinox":
                setting = setting.filled_from(setting_from(**{_NOTE_NAMES.get(name, name): text}))
            elif "2000" not in text:
                raise ValueError(f"the equinox is {text!r:.40}, and only J2000 is read")
        except ValueError as error:
            raise FileFormatError(f"{table.path}, {where}: {error}") from None
    return setting


def _names(table: Table) -> list[str]:
    names = [""] * len(table.lines)
    for column in (table.cells[name] for name in NAMES if name in table.cells):
        names = [name or " ".join(other.split()) for name, other in zip(names, column, strict=True)]
    # The apostrophe keeps a spreadsheet from running a name, and is no part of it.
    return [
        name[name.startswith(("'=", "'+", "'-", "'@")) :] or f"{table.place} {line}"
        for name, line in zip(names, table.lines, strict=True)
    ]


def _unit_sizes(table: Table, columns: list[str], units: dict[str, float]) -> dict[str, float]:
    sizes: dict[str, Any] = {"e": 1.0}
    for name in (name for name in columns if name in DIMENSIONS):
        dimension, unit = DIMENSIONS[name], table.units[name]
        sizes[name] = size_of(unit, dimension) if unit else units.get(dimension)
        if unit and not sizes[name]:
            raise FileFormatError(
                f"{table.path} gives {table.headings[name]!r} in {unit!r:.40}, which is not a unit "
                f"of {dimension} that pyceul knows; use au, km, m; day, s, yr; deg, rad; msun, kg"
            )
    if unknown := [name for name in columns if sizes[name] is None]:
        examples = {"angle": "deg", "mass": "msun", "length": "au"}
        words = dict.fromkeys(examples.get(DIMENSIONS[name], "au day") for name in unknown)
        example = " ".join(dict.fromkeys(" ".join(words).split()))
        headings = ", ".join(table.headings[name] for name in unknown)
        raise FileFormatError(
            f"{table.path} does not give the units of {headings}; "
            f"write them in the headings, as in 'x (km)', or {how_to_give('units', example)}"
        )
    return sizes


def _read_dates(listing: Listing, table: Table, mark: str, wanted: tuple[str, ...]) -> None:
    scales = {listing.setting.time_scale}
    for name in wanted:
        for column in (column for column in DATES[name] if column in table.cells):
            cells, form, unit = table.cells[column], column.partition("_")[2], table.units[column]
            numbers = parse_numbers(cells, mark) if form != "cal" else np.full(len(cells), np.nan)
            least, most = (-LARGEST, LARGEST) if form else SURELY_JULIAN
            is_plain = (least <= numbers) & (numbers < most)
            in_days = not unit or unit in SCALES or size_of(unit, "time") == 1
            # A column of times that do not count from a known day holds no dates.
            if (
                column == "time"
                and not (in_days and is_plain.any())
                and not np.isnan(numbers).all()
            ):
                continue
            if not in_days and not np.isnan(numbers).all():
                raise FileFormatError(
                    f"{table.path} gives {table.headings[column]!r} in {unit!r:.40}; "
                    "it must be a JD, an MJD or a calendar date"
                )
            dates = listing.values.setdefault(name, np.full(len(cells), np.nan))
            fresh = np.isnan(dates)
            dates[fresh & is_plain] = numbers[fresh & is_plain] + MODIFIED * (form == "mjd")
            scales |= listing.fill_dates(name, table.headings[column], cells, form)
            scales.add(SCALES.get(unit) if fresh.any() else None)
    named = sorted(filter(None, scales))
    if "UTC" in named and len(named) > 1:
        raise FileFormatError(
            f"{table.path} has dates in {' and '.join(named)}; use one time scale"
        )
    listing.setting = replace(listing.setting, time_scale=next(iter(named), None))


def _read_masses(listing: Listing, given: Setting, is_database: bool) -> None:
    """Sort the columns of masses into the centre's gm and each body's."""
    values = listing.values
    for name in (name for name in _MASSES if name in values):
        listing.refuse(values[name] < 0, f"the {name} is negative")
        if not (is_blank := np.isnan(values[name])).all() and (name != "gm" or not is_database):
            listing.refuse(is_blank, f"no value for {name}, which is 0 for a body without mass")
    if "two_body_gm" in values:
        listing.refuse(values["two_body_gm"] == 0, "the two_body_gm is zero")
    if "gm" in values and not is_database:
        body = known_body(listing.setting.filled_from(given).centre or "")
        shared = np.unique(values["gm"][listing.sound()])
        if len(shared) == 1 and shared[0] > (body.gm / 2 if body else 0):
            listing.setting = replace(
                listing.setting, gm=(float(values.pop("gm")[listing.sound()][0]), 1.0)
            )
    for name in ("mass", "gm"):
        if name in values:
            values.setdefault("body_gm", values[name])
    if is_database and "mass" not in values:
        # JPL's conics take no account of the few masses that it lists.
        listing.pair_gm = lambda gm: gm
