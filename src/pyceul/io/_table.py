"""The one reader of text tables: it finds the delimiter and the header, and drops no row."""

import csv
import os
import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from pyceul._errors import FileFormatError
from pyceul.io._numbers import find_decimal_mark, is_missing
from pyceul.io._text import read_text

_DELIMITERS = ",;\t| "
_LINES_BEFORE_HEADER = 2000
_UNIT = re.compile(r"[(\[\uff08](.*?)[)\]\uff09]$")
_UNIT_CELL = re.compile(
    r"[(\[].*[)\]]|units?|k?g|au|km|m_?(sun|sol|jup|j|earth|e)|(solar|jupiter|earth) ?mass(es)?"
    r"|deg(rees?)?|\u00b0|rad(ians?)?|days?|yr|years?"
)


class Row(NamedTuple):
    """One record. `fault` says why its cells cannot be trusted, if they cannot."""

    line: int
    cells: dict[str, str]
    fault: str | None


@dataclass(frozen=True)
class Table:
    """The wanted columns of a file. `units` has the unit of each, or "" where none is given."""

    path: str
    units: dict[str, str]
    rows: list[Row]
    delimiter: str

    def decimal_mark(self, columns: Collection[str]) -> str:
        """Return the decimal mark of these numerical columns."""
        cells = (
            (row.line, row.cells.get(name, ""))
            for row in self.rows
            for name in columns
            if not row.fault
        )
        try:
            return find_decimal_mark(cells, self.delimiter)
        except ValueError as error:
            raise FileFormatError(f"{self.path}: {error}") from None


def read_table(
    path: str | os.PathLike[str],
    aliases: dict[str, str],
    is_header: Callable[[Collection[str]], bool],
    expected: str,
    encoding: str | None = None,
) -> Table:
    """Read the columns named in `aliases`, below the first line that `is_header` accepts.

    `aliases` maps each accepted heading, in lower-case letters and digits, to its column's name.
    A heading whose case matters, such as Omega beside omega, is listed just as it is written.
    `expected` describes the header for the error message.
    """
    return parse_table(path, read_text(path, encoding), aliases, is_header, expected)


def parse_table(
    path: str | os.PathLike[str],
    text: str,
    aliases: dict[str, str],
    is_header: Callable[[Collection[str]], bool],
    expected: str,
) -> Table:
    """Do as `read_table`, with the text of the file."""
    lines = text.split("\n")
    found = _find_header(lines, aliases, is_header)
    if found is None:
        raise FileFormatError(f"{path} {_why_no_header(lines)}. It must have {expected}")
    start, delimiter, headings = found

    position: dict[str, int] = {}
    units = {}
    for index, heading in enumerate(headings):
        name, unit = _column(heading, aliases)
        if name:
            if name in position:
                twins = f"{headings[position[name]]!r} and {heading!r}"
                raise FileFormatError(f"{path}, line {start + 1}: {twins} mean the same; keep one")
            position[name], units[name] = index, unit

    rows = []
    for line, cells in _records(path, lines, start + 1, delimiter):
        if cells[: len(headings)] == headings:
            continue
        if len(cells) < len(headings) and line == len(lines):
            raise FileFormatError(
                f"{path} is cut short: line {line} ends after {len(cells)} of {len(headings)} "
                "fields; download or save it again"
            )
        # Between blanks, a short row gives no way to tell which value is the missing one.
        misaligned = any(cells[len(headings) :]) or (
            delimiter == " " and len(cells) < len(headings)
        )
        fault = f"{len(cells)} fields under {len(headings)} headings" if misaligned else None
        wanted = {name: cells[i] if i < len(cells) else "" for name, i in position.items()}
        rows.append(Row(line, wanted, fault))
    if rows and _is_row_of_units(rows[0]):
        units |= {name: unit.strip("()[]-").casefold() for name, unit in rows.pop(0).cells.items()}
    if not rows:
        raise FileFormatError(f"{path} has a header on line {start + 1}, but no rows")
    return Table(os.fspath(path), units, rows, delimiter)


def _is_row_of_units(row: Row) -> bool:
    words = [text.casefold() for text in row.cells.values() if not is_missing(text)]
    return bool(words) and all(map(_UNIT_CELL.fullmatch, words))


def _column(heading: str, aliases: dict[str, str]) -> tuple[str, str]:
    """Return the column that a heading names, or "", and its unit."""
    unit = _UNIT.search(heading[-80:])
    name = heading.removesuffix(unit[0]) if unit else heading
    with_unit, bare = (re.sub(r"[\W_]", "", text.casefold()) for text in (heading, name))
    if name != name.casefold() and name.strip() in aliases:
        bare = with_unit = name.strip()
    column = aliases.get(bare, "")
    # Headings that differ only in their units are told apart by aliases that include them.
    return column and aliases.get(with_unit, column), unit[1].strip().casefold() if unit else ""


def _trimmed(cells: list[str]) -> list[str]:
    return [cell.strip().strip("\u200b\ufeff") for cell in cells]


def _find_header(
    lines: list[str], aliases: dict[str, str], is_header: Callable[[Collection[str]], bool]
) -> tuple[int, str, list[str]] | None:
    """Return the header's index, delimiter and headings. NumPy writes a header as a comment."""
    for commented in (False, True):
        for index, line in enumerate(lines[:_LINES_BEFORE_HEADER]):
            if _is_comment(line) != commented or len(line) > csv.field_size_limit():
                continue
            for delimiter in _DELIMITERS:
                text = line.lstrip("# ") if commented else line
                headings = _trimmed(next(_reader([text], delimiter), []))
                while headings and not headings[-1]:
                    headings.pop()
                if is_header({_column(heading, aliases)[0] for heading in headings}):
                    return index, delimiter, headings
    return None


def _why_no_header(lines: list[str]) -> str:
    first = next((line.strip() for line in lines if line.strip() and not _is_comment(line)), None)
    if first is None:
        return "holds no table"
    if first.startswith("<"):
        return "is XML or HTML, not a CSV table"
    return f"has no header that pyceul knows; it begins {first[:60]!r}"


def _is_comment(line: str) -> bool:
    # A spreadsheet quotes a comment that contains its delimiter.
    return line.lstrip(' "\t').startswith(("#", "```"))


def _reader(lines: list[str], delimiter: str, strict: bool = False) -> Any:
    source = (line.strip(" ") + "\n" for line in lines)
    return csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _records(
    path: str | os.PathLike[str], lines: list[str], start: int, delimiter: str
) -> Iterator[tuple[int, list[str]]]:
    """Yield each record that is not blank or a comment, with its line number."""
    reader = _reader(lines[start:], delimiter)
    line = start + 1
    try:
        for record in reader:
            cells = _trimmed(record)
            if start + reader.line_num > line:
                # Only a well-formed record may span lines, or a stray quote would swallow rows.
                list(_reader(lines[line - 1 : start + reader.line_num], delimiter, strict=True))
            # A row may have a name like "#1"; a comment has a blank after the sign, or no fields.
            is_comment = _is_comment(lines[line - 1]) and (
                cells[0][1:2] in "# " or not any(cells[1:])
            )
            if any(cells) and not is_comment:
                yield line, cells
            line = start + reader.line_num + 1
    except csv.Error as error:
        raise FileFormatError(f"{path}, line {line}: {error}; is a quotation mark open?") from None
