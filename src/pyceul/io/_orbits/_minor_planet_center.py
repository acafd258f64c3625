"""The Minor Planet Center's fixed columns: MPCORB and its kin, and the elements of comets."""

import functools
import re
import string
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from pyceul._arguments import Floats
from pyceul.io._dates import julian_date
from pyceul.io._orbits._bodies import GAUSS_GM, SUN
from pyceul.io._orbits._listing import Listing, cut_short
from pyceul.io._orbits._setting import Setting
from pyceul.io._table import is_comment
from pyceul.io._text import line_blocks

_SETTING = Setting(centre=SUN.name, plane="ecliptic", time_scale="TT")
_DIGITS = string.digits + string.ascii_uppercase + string.ascii_lowercase
_LINES_BEFORE_RECORDS = 2000
# Three numbers with as many decimals as elements have: such a line is not part of a title.
_ELEMENTS = re.compile(r"(?:.{0,200}?\d[.,]\d{4}){3}")
# d is a digit, b a digit or a leading blank, ? anything, and $ a blank or the end of the line.
_REGULAR = "??????? ????? ????? ????? " + "bbd.ddddd  " * 4 + "d.ddddddd ??????????? bbd.ddddddd$"
_NUMBER = r"(\d{1,7}\.\d{3,12})"


class Layout(NamedTuple):
    """A record as the MPC aligns it, and with single blanks. Both have the same groups.

    The groups are the designation, the columns of `fields`, and the name. A whole line is at
    least `width` long.
    """

    title: str
    aligned: re.Pattern[str]
    squeezed: re.Pattern[str]
    fields: dict[str, Callable[[str], float]]
    width: int


@functools.lru_cache(maxsize=4096)
def _packed_date(text: str) -> float:
    if not re.fullmatch(_PACKED_DATE, text, re.ASCII):
        raise ValueError
    century, month, day = (int(text[i], 36) for i in (0, 3, 4))
    return julian_date(100 * century + int(text[1:3]), month, day)


def _spaced_date(text: str) -> float:
    year, month, day = text.split()
    return julian_date(int(year), int(month), int(float(day))) + float(day) % 1


def _joined_date(text: str) -> float:
    return julian_date(int(text[:4]), int(text[4:6]), int(text[6:])) if text.strip() else np.nan


_PACKED_DATE = r"([A-Za-z]\d\d[0-9A-Za-z]{2})"
_MINOR_PLANETS = Layout(
    "an MPCORB record",
    re.compile(
        rf" {{0,40}}?(.{{7}}) .{{5}} .{{5}} {_PACKED_DATE} "
        + "  ".join([r"([ \d]{2}\d\.\d{5})"] * 4)
        + r"  (\d\.\d{7}) .{11} ((?=[ \d]{1,8}\.)[ \d.]{10}\d)(?: .{62}(.{1,28})| |$)",
        re.ASCII,
    ),
    re.compile(
        rf"(\S{{5,7}}) (?:\S+ ){{0,2}}{_PACKED_DATE} {' '.join([_NUMBER] * 5)} [\d.]+ {_NUMBER}"
        r"(?: .* [0-9A-Fa-f]{4} (\(\d+\) .+|\d{4} \S+) \d{8}$| |$)",
        re.ASCII,
    ),
    {"epoch": _packed_date}
    | dict.fromkeys(("mean_anomaly", "argp", "node", "inc", "e", "a"), float),
    202,
)
_COMETS = Layout(
    "a comet's record",
    re.compile(
        r" *+(\S.{3,11})  ([ \d-]{3}\d [ \d]\d [ \d]\d\.\d{4}) ([ \d]\d\.\d{6})  (\d\.\d{6})  "
        + "  ".join([r"([ \d]{2}\d\.\d{4})"] * 3)
        + r"(?:  (\d{8}| {8})(?:  .{4} .{4}  (.{1,56})| |$)| *$)",
        re.ASCII,
    ),
    re.compile(
        rf"(\S{{5,12}}(?: [a-z]{{1,2}})?) (-?\d{{1,4}} \d\d? \d\d?\.\d+) {' '.join([_NUMBER] * 5)}"
        r"(?: (\d{8}))?(?: \S+\.\d \S+\.\d (.+?)(?: MPE?C.*| \d+,.*)?)?$",
        re.ASCII,
    ),
    {"tp": _spaced_date}
    | dict.fromkeys(("q", "e", "argp", "node", "inc"), float)
    | {"epoch": _joined_date},
    160,
)


def layout_of(text: str) -> Layout | None:
    """Return the layout of the first record in a text, if it has one near its top."""
    top = next(line_blocks(text))[:_LINES_BEFORE_RECORDS]
    layouts = (own for line in top for own in (_MINOR_PLANETS, _COMETS) if _match(own, line))
    return next(layouts, None)


def read_records(path: str, text: str, layout: Layout) -> Listing:
    """Return the records of a file, which a text may precede."""
    listing = Listing(path, [], [], _SETTING, centre_gm=GAUSS_GM)
    blocks, places, first_line = [], [], 1
    for lines in line_blocks(text):
        values = _regular_block(listing, lines) if layout is _MINOR_PLANETS else None
        kept: Sequence[int] = range(len(lines))
        if values is None:
            kept, values = _any_block(listing, layout, lines)
        if kept:
            blocks.append(values)
            places.append(first_line + np.array(kept))
        first_line += len(lines)
    listing.lines = np.concatenate(places)  # type: ignore[assignment]
    for name, parts in zip(layout.fields, zip(*blocks, strict=True), strict=True):
        column = listing.values[name] = np.concatenate(parts)
        if name in ("mean_anomaly", "argp", "node", "inc"):
            listing.refuse(column > 360, "an angle is beyond 360 degrees")
            np.radians(column, out=column)
    _require_whole(path, text, layout, first_line - 1)
    return listing


def _regular_block(listing: Listing, lines: list[str]) -> list[Floats] | None:
    """Read lines all at once if each is a sound MPCORB record with every decimal in its place."""
    width = len(_REGULAR)
    codes = np.array(lines, f"U{width}").view(np.uint32).reshape(-1, width)
    columns = np.ascontiguousarray(np.minimum(codes, 255).astype(np.uint8).T)
    if not all(
        _fits(mark, column, before)
        for mark, column, before in zip(_REGULAR[1:], columns[1:], columns[:-1], strict=True)
    ):
        return None
    try:
        values = [np.array([_packed_date(line[20:25]) for line in lines])]
    except ValueError:
        return None
    for field in re.finditer(r"b*d\.d+", _REGULAR):
        whole = np.zeros(len(lines))
        for column in (i for i in range(*field.span()) if _REGULAR[i] != "."):
            whole = 10 * whole + (columns[column] & 15)  # A blank counts as 0.
        # Both numbers are exact, so the quotient is the nearest double.
        values.append(whole / 10 ** len(field[0].partition(".")[2]))
    listing.names += [line[166:194].strip() or unpacked(line[:7].strip()) for line in lines]
    return values


def _fits(mark: str, column: Any, before: Any) -> bool:
    if mark == "?":
        return True
    if mark in " .$":
        return bool(((column == ord(mark.replace("$", " "))) | (column == 0) & (mark == "$")).all())
    is_digit = (column >= ord("0")) & (column <= ord("9"))
    return bool((is_digit | (mark == "b") & (column == ord(" ")) & (before == ord(" "))).all())


def _any_block(
    listing: Listing, layout: Layout, lines: list[str]
) -> tuple[list[int], list[Floats]]:
    """Return which of some lines are rows, and their values."""
    found = list(map(layout.aligned.match, lines))
    kept, blank = _look_again(listing, layout, lines, found), ("",) * layout.aligned.groups
    if not kept:
        return [], []
    records = [match.groups("") if match else blank for match in map(found.__getitem__, kept)]
    designations, *columns, names = zip(*records, strict=True)
    readers = zip(layout.fields.items(), columns, strict=True)
    values = [_values(listing, *field, cells) for field, cells in readers]
    listing.names += map(_name, names, designations)
    return kept, values


def _match(layout: Layout, line: str) -> re.Match[str] | None:
    """Match a line that a spreadsheet or an editor may have quoted, padded or spaced anew."""
    text = line[:1000].rstrip(" \t,;").replace("\u00a0", " ")
    if text.startswith('"'):
        text = text.strip('"').replace('""', '"')
    text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    if "  " not in text.strip():
        return layout.aligned.match(text.expandtabs()) or layout.squeezed.match(
            " ".join(text.split())
        )
    return layout.aligned.match(text.expandtabs())


def _look_again(
    listing: Listing, layout: Layout, lines: list[str], found: list[re.Match[str] | None]
) -> list[int]:
    """Mend or mark the lines that did not match, and return those that are rows."""
    kept: list[int] = []
    for index, line in enumerate(lines):
        found[index] = found[index] or _match(layout, line)
        if not found[index]:
            is_title = not (kept or listing.names or _ELEMENTS.match(line))
            if (
                is_title
                or not line.strip(' \t,;"-')
                or (is_comment(line) and not _ELEMENTS.match(line))
            ):
                continue
            listing.faults[len(listing.names) + len(kept)] = (
                f"it is not {layout.title}: a value is missing, damaged or out of its columns"
            )
        kept.append(index)
    return kept


def _values(
    listing: Listing, name: str, reader: Callable[[str], float], cells: tuple[str, ...]
) -> Floats:
    try:
        return np.fromiter(map(reader, cells), np.float64, len(cells))
    except (ValueError, IndexError):
        values = np.full(len(cells), np.nan)
    for index, text in enumerate(cells):
        try:
            values[index] = reader(text)
        except (ValueError, IndexError):
            kind = "number" if reader is float else "date"
            fault = f"{name} is {text.strip()!r}, not a {kind}"
            listing.faults.setdefault(len(listing.names) + index, fault)
    return values


def _require_whole(path: str, text: str, layout: Layout, last_line: int) -> None:
    """Refuse a last line without an ending that is shorter than a record and the line above."""
    *before, last = text[-1000:].split("\n")
    if not (_match(layout, last) and "  " in last and before and _match(layout, before[-1])):
        return
    # The name ends the useful part, and blanks that pad it may have been trimmed.
    if len(last) < min(layout.width, len(before[-1].rstrip())) - 2:
        raise cut_short(path, f"line {last_line} ends after {len(last)} characters")


def _name(readable: str, designation: str) -> str:
    return readable.strip() or unpacked(designation.strip())


def unpacked(packed: str) -> str:
    """Return a minor planet's designation as it is read, or the text itself if it is not one."""
    if re.fullmatch(r"[0-9A-Za-z][0-9]{4}", packed):
        return f"({_DIGITS.index(packed[0]) * 10_000 + int(packed[1:])})"
    if re.fullmatch(r"~[0-9A-Za-z]{4}", packed):
        return f"({620_000 + sum(_DIGITS.index(c) * 62**i for i, c in enumerate(packed[:0:-1]))})"
    if survey := re.fullmatch(r"(PL|T[123])S([0-9]{4})", packed):
        return f"{survey[2]} {'-'.join(survey[1])}"
    if re.fullmatch(r"[I-L][0-9]{2}[A-Y][0-9A-Za-z][0-9][A-Z]", packed):
        cycle = _DIGITS.index(packed[4]) * 10 + int(packed[5])
        return f"{_DIGITS.index(packed[0])}{packed[1:3]} {packed[3]}{packed[6]}{cycle or ''}"
    return packed
