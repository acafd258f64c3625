"""Vector and element tables of JPL's Horizons, as text and as CSV."""

import contextlib
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pyceul._errors import FileFormatError, PyceulWarning
from pyceul.io._dates import parse_date
from pyceul.io._numbers import parse_number
from pyceul.io._orbits._bodies import GAUSS_GM, SUN, known_body, pair_gm
from pyceul.io._orbits._headings import missing_columns, name_columns
from pyceul.io._orbits._listing import Listing, cut_short
from pyceul.io._orbits._setting import Setting, centre_named, plane_named, setting_from
from pyceul.io._orbits._tables import read_rows
from pyceul.io._table import NoHeaderError, Table, parse_table, positions_of
from pyceul.io._units import KM3_PER_S2, units_in

_START, _END = (re.compile(rf"\$\$(?i:{word})") for word in ("SOE", "EOE"))
_HEADER = re.compile(
    r"target body name ?:|jpl/horizons|api source: nasa/jpl horizons", re.IGNORECASE
)
_FIELD = re.compile(r"""^[ \t"]*+([a-z][a-z -]{1,20}?) *+:(.*)""", re.IGNORECASE | re.MULTILINE)
_LEGEND = re.compile(r"""^[ \t"]*+jd(?:tdb|tt|ct|ut)\b""", re.IGNORECASE | re.MULTILINE)
_RECORD = re.compile(r"(\S+) ?= ?((?:a\.d\.|b\.c\.) .*)", re.IGNORECASE)
_LABELLED = re.compile(r"(?<![a-z_])([a-z_]{1,8}) ?= ?(\S*)", re.IGNORECASE)
_OWN_GM = re.compile(r"\bGM(?:= *|,? \(?km\^3/s\^2\)? *= *)(\d*\.?\d+(?:E-?\d+)?)", re.IGNORECASE)
_CUT_EXPONENT = re.compile(r"\d{15}[ED][+-]\d$", re.IGNORECASE)
_HEADER_SIZE = 100_000
# Horizons writes sixteen digits, and a spreadsheet may save three.
_FEWEST_CHARACTERS = 10
_SETTINGS = "in Horizons, choose the ephemeris type Vector Table or Osculating Orbital Elements"


def is_horizons(text: str) -> bool:
    return bool(_START.search(text) or _HEADER.search(text, 0, _HEADER_SIZE))


def read_tables(path: str, text: str, given: Setting) -> Iterator[Listing]:
    """Yield the records of each table in a text, which may be several outputs end to end."""
    position, line = 0, 1
    while start := _START.search(text, position):
        header = text[position : start.start()]
        line += header.count("\n")
        end, again = _END.search(text, start.end()), _START.search(text, start.end())
        if end is None or (again and again.start() < end.start()):
            raise cut_short(path, f"the records from line {line} on have no $$EOE")
        records = text[start.end() : end.start()]
        if _END.search(header):
            raise FileFormatError(f"{path} has an $$EOE without an $$SOE above line {line}")
        yield _read_table(path, header[-_HEADER_SIZE:], records, line, given)
        position, line = end.end(), line + records.count("\n")
    if not position:
        last = text[-2000:].strip("* \n").rpartition("\n")[2].strip()
        raise FileFormatError(
            f"{path} is output of Horizons without records, which begin at $$SOE; it ends "
            f"{last[:120]!r}. Ask Horizons again, and save the whole reply"
        )
    if _END.search(text, position) or _HEADER.search(text, position):
        raise cut_short(path, f"the output after line {line} has no $$SOE")


def _read_table(path: str, header: str, records: str, line: int, given: Setting) -> Listing:
    fields = {name.casefold(): _value(text) for name, text in _FIELD.findall(header)}
    legends = list(_LEGEND.finditer(header))
    if not legends:
        kind = fields.get("output type", "").casefold()
        if "cartesian" in kind or "elements" in kind or not re.search(r"(?i)date_|r\.a\.", header):
            raise FileFormatError(
                f"{path} has no names of columns, from JDTDB on, above line {line}; {_SETTINGS}, "
                "and save its whole output"
            )
        raise FileFormatError(
            f"{path}, line {line + 1}: this is an observer table of sky positions, which give no "
            f"orbit; {_SETTINGS}"
        )
    legend = header[legends[-1].start() :].split("\n")
    legend = [text for text in legend if re.search(r"\w", text)]
    lines = records.split("\n")
    if not re.search(r"\w", records):
        raise FileFormatError(f"{path} has no records between $$SOE, on line {line}, and $$EOE")
    if len(legend) == 1:
        table = _csv_table(path, legend[0], lines, line)
    else:
        table = _text_table(path, " ".join(legend), lines, line)

    stated = _setting(path, fields)
    listing = read_rows(table, stated.filled_from(given))
    target = fields.get("target body name") or path
    listing.names = [target] * len(listing.names)
    listing.setting, listing.convention = listing.setting.filled_from(stated), Setting()
    _check_records(listing, table)
    _add_masses(listing, header)
    if not re.match(r"(?i)geometric|$", fields.get("output type", "")):
        message = (
            f"{path} has {fields['output type']}; only GEOMETRIC states obey the laws of motion"
        )
        warnings.warn(message, PyceulWarning, stacklevel=4)
    return listing


def _value(text: str) -> str:
    """Return the text of a header's field, without a note in braces or a spreadsheet's marks."""
    return " ".join(text.partition("{")[0].replace('"', " ").split()).strip(" ,;")


def _setting(path: str, fields: dict[str, str]) -> Setting:
    units = re.match(r"(?i)(au|km)-([ds])\b", fields.get("output units", ""))
    centre, site = fields.get("center body name"), fields.get("center-site name", "")
    if centre and not re.fullmatch(r"(?i)body ?cent(er|re)|\w+centric|", site):
        centre = f"{site} on {centre}"
    # In older headers the frame is ICRF for either plane, and another line says which.
    frame = fields.get("reference frame", "")
    system = next((text for name, text in fields.items() if name.startswith("coordinate sys")), "")
    plane = f"{system}, {frame}" if system and "1950" in frame else system or frame
    if frame.casefold().startswith("icrf/") and not system:
        plane = ""
    if centre and re.search(r"(?i)body|node", plane):
        plane = f"{plane} of {centre_named(centre)}"
    setting = Setting(
        units_in(f"{units[1]} {units[2]} deg") if units else {},
        centre_named(centre) if centre else None,
        plane_named(plane) if plane else None,
    )
    if (told := fields.get("keplerian gm")) is None:
        return setting
    with contextlib.suppress(ValueError):
        if (gm := setting_from(gm=told).gm) and gm[1]:
            return replace(setting, gm=gm)
    raise FileFormatError(
        f"{path} gives the Keplerian GM as {told!r:.60}, which is not a number and its unit; "
        "download or save it again"
    )


def _csv_table(path: str, legend: str, lines: list[str], line: int) -> Table:
    # The rest of the line of $$SOE gives way to the headings, so that the lines keep their numbers.
    text = "\n".join([legend, *lines[1:-1], ""])
    try:
        table = parse_table(path, text, name_columns, lambda own: "epoch_jd" in own, "", line)
    except NoHeaderError:
        raise FileFormatError(f"{path} has damaged names of columns above line {line}") from None
    _require_columns(path, set(table.cells))
    _require_bare_marks(path, lines, line)
    return table


def _require_bare_marks(path: str, lines: list[str], line: int) -> None:
    for index in (0, len(lines) - 1):
        if re.search(r"\w", lines[index]):
            raise FileFormatError(
                f"{path}, line {line + index}: $$SOE and $$EOE must stand on lines of their own"
            )


def _require_columns(path: str, names: set[str]) -> None:
    if missing := missing_columns(names):
        raise FileFormatError(
            f"{path} lacks {'; '.join(missing)}. In Horizons' table settings, choose output "
            "quantities with both position and velocity (VEC_TABLE=2)"
        )


def _text_table(path: str, legend: str, lines: list[str], line: int) -> Table:
    """Return records of several lines each, whose values may or may not carry labels."""
    labels = re.findall(r"\w+", legend)
    columns = name_columns(labels)
    position = positions_of(columns, labels, f"{path}, above line {line}")
    if "date" in position:
        raise FileFormatError(f"{path} has damaged names of columns above line {line}")
    _require_columns(path, set(position))
    _require_bare_marks(path, lines, line)
    expected = [label.casefold() for label in labels[1:]]
    cells: dict[str, list[str]] = {name: [] for name in (*position, "date")}
    numbers: list[int] = []
    faults = {}
    for start, head, body in _records(lines, line):
        pairs = _LABELLED.findall(body)
        values = [value for _, value in pairs] if pairs else body.split()
        is_labelled = [label.casefold() for label, _ in pairs] == expected
        is_whole = is_labelled and not _LABELLED.sub("", body).strip() if pairs else True
        if head is None or not is_whole or len(values) != len(expected):
            faults[len(numbers)] = f"the record is not a date followed by {' '.join(labels[1:])}"
        row = [head[1], *values] if head and len(numbers) not in faults else [""] * len(labels)
        for name, index in position.items():
            cells[name].append(row[index])
        cells["date"].append(head[2] if head else "")
        numbers.append(start)
    units = dict.fromkeys(cells, "") | {name: columns[i][1] for name, i in position.items()}
    headings = {"date": "the date"} | {name: labels[i] for name, i in position.items()}
    return Table(path, units, cells, numbers, faults, " ", headings=headings)


def _records(lines: list[str], line: int) -> list[tuple[int, re.Match[str] | None, str]]:
    """Return the line number of each record, its dates, and the rest of it."""
    records: list[tuple[int, re.Match[str] | None, list[str]]] = []
    for number, raw in enumerate(lines, start=line):
        if text := " ".join(raw.strip(' \t",;').split()):
            head = _RECORD.fullmatch(text[:200])
            if head or not records:
                records.append((number, head, []))
            if not head:
                records[-1][2].append(text)
    return [(number, head, "\n".join(body)) for number, head, body in records]


def _check_records(listing: Listing, table: Table) -> None:
    """Hold each Julian date against its calendar date, and look for digits that were lost."""
    epochs = listing.column("epoch")
    listing.refuse(np.isnan(epochs), "no value for the date")
    for name in (name for name in listing.values if name in table.cells):
        is_cut = [bool(_CUT_EXPONENT.search(text)) for text in table.cells[name]]
        listing.refuse(is_cut, f"the exponent of {table.headings[name]} has lost a digit")
    for index, text in enumerate(table.cells.get("date", ())):
        try:
            gap = abs(parse_date(text).julian - epochs[index])
        except ValueError:
            continue
        # Horizons can be told to use the Gregorian calendar throughout, which shifts whole days.
        if gap > 1e-6 and (epochs[index] > 2_299_161 or abs(gap - round(gap)) > 1e-6):
            fault = f"JD {epochs[index]} is not {text}; a spreadsheet may have rounded it"
            listing.faults.setdefault(index, fault)
    digits = [
        table.cells[name][0] for name in ("x", "y", "vx", "vy", "q", "e") if name in table.cells
    ]
    if not listing.faults and max(map(len, digits)) < _FEWEST_CHARACTERS:
        warnings.warn(
            f"{table.where(0)}: {digits[0]} has few of Horizons' sixteen digits, as when a "
            "spreadsheet saves a file; use the original if they matter",
            PyceulWarning,
            stacklevel=5,
        )


def _add_masses(listing: Listing, header: str) -> None:
    centre, body = known_body(listing.setting.centre or ""), known_body(listing.names[0])
    own = _OWN_GM.search(header)
    body_gm = body.gm if body else (parse_number(own[1], ".") or 0) * KM3_PER_S2 if own else 0
    if body_gm and not (body and body.number == 0):
        listing.values["body_gm"] = np.full(len(listing.names), body_gm)
    has_own_gm = listing.setting.gm is not None
    listing.pair_gm = lambda gm: gm if has_own_gm else pair_gm(centre, body, gm)
    is_old = centre == SUN and re.search(r"(?i)center body name.{0,80}DE-?0?4[0-3]\d", header)
    listing.centre_gm = GAUSS_GM if is_old else centre and centre.gm
