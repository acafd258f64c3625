"""The one reader of text tables: it finds the delimiter and the header, and drops no row."""

import csv
import os
import re
from array import array
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any, NamedTuple, TypeAlias

from pyceul._errors import FileFormatError
from pyceul.io._numbers import find_decimal_mark, is_missing, plain_numbers
from pyceul.io._text import line_blocks, read_text
from pyceul.io._units import is_unit

Naming: TypeAlias = Callable[[list[str]], list[tuple[str, str]]]
"""Gives the column that each heading names, or "", and its unit."""

_DELIMITERS = ",;\t| "
_LINES_BEFORE_HEADER = 2000
_UNIT = re.compile(r"[(\[\uff08](.*?)[)\]\uff09]$")
_UNIT_CELL = re.compile(r"[(\[].*[)\]]|units?|m?jd")
_RULE = re.compile(r"[-=:+| \t]*")
_BLANKS = " \t\n\r\f\v\u00a0\u2009\u202f\u3000\u200b\ufeff"


class NoHeaderError(FileFormatError):
    """No line of a file is the header that was looked for."""


class Row(NamedTuple):
    """One record. `fault` says why its cells cannot be trusted, if they cannot."""

    line: int
    cells: dict[str, str]
    fault: str | None


@dataclass(frozen=True)
class Table:
    """The wanted columns of a file. `units` has the unit of each, or "" where none is given.

    `lines` has the number of each row, which messages call its `place`. `faults` says, by index,
    why the cells of a row cannot be trusted. `preamble` is the lines above the header.
    """

    path: str
    units: dict[str, str]
    cells: dict[str, list[str]]
    lines: Sequence[int]
    faults: dict[int, str]
    delimiter: str = ","
    place: str = "line"
    headings: dict[str, str] = field(default_factory=dict)
    preamble: Sequence[str] = ()

    @property
    def rows(self) -> list[Row]:
        return [
            Row(line, {name: cells[i] for name, cells in self.cells.items()}, self.faults.get(i))
            for i, line in enumerate(self.lines)
        ]

    def where(self, index: Any) -> str:
        return f"{self.path}, {self.place} {self.lines[index]}"

    def decimal_mark(self, columns: Collection[str]) -> str:
        """Return the decimal mark of these numerical columns."""
        chosen = [self.cells[name] for name in columns if name in self.cells]
        if self.delimiter != ";" and all(plain_numbers(own) is not None for own in chosen):
            return "."
        cells = (
            (line, own[i])
            for i, line in enumerate(self.lines)
            for own in chosen
            if i not in self.faults
        )
        try:
            return find_decimal_mark(cells, self.delimiter)
        except ValueError as error:
            raise FileFormatError(f"{self.path}: {error}") from None


def read_table(
    path: str | os.PathLike[str],
    aliases: dict[str, str] | Naming,
    is_header: Callable[[Collection[str]], bool],
    expected: str,
    encoding: str | None = None,
) -> Table:
    """Read the columns named in `aliases`, below the first line that `is_header` accepts.

    `aliases` maps each accepted heading, in lower-case letters and digits, to its column's name.
    `expected` describes the header for the error message.
    """
    return parse_table(path, read_text(path, encoding), aliases, is_header, expected)


def parse_table(
    path: str | os.PathLike[str],
    text: str,
    aliases: dict[str, str] | Naming,
    is_header: Callable[[Collection[str]], bool],
    expected: str,
    first_line: int = 1,
) -> Table:
    """Do as `read_table`, with the text of the file from `first_line` on."""
    naming = aliases if callable(aliases) else lambda row: [_column(h, aliases) for h in row]
    lines = chain.from_iterable(line_blocks(text))
    top = list(islice(lines, _LINES_BEFORE_HEADER))
    found = _find_header(top, naming, is_header)
    if found is None:
        raise NoHeaderError(f"{path} {_why_no_header(top)}. It must have {expected}")
    start, delimiter, headings = found
    header_line, last_line = first_line + start, first_line + text.count("\n")
    columns = naming(headings)
    position = positions_of(columns, headings, f"{path}, line {header_line}")

    units = {name: columns[i][1] for name, i in position.items()}
    cells: dict[str, list[str]] = {name: [] for name in position}
    numbers, faults, width = array("q"), {}, len(headings)
    for line, record in _records(path, chain(top[start + 1 :], lines), header_line + 1, delimiter):
        if record[:width] == headings:
            continue
        if len(record) < width and line == last_line:
            raise FileFormatError(
                f"{path} is cut short: line {line} ends after {len(record)} of {width} "
                "fields; download or save it again"
            )
        # Between blanks, a short row gives no way to tell which value is the missing one.
        misaligned = any(record[width:]) or (delimiter == " " and len(record) < width)
        padded = record + [""] * (width - len(record))
        if not numbers and (
            set(record) <= {"", "-"} or _are_units([padded[i] for i in position.values()])
        ):
            given = {name: padded[i].strip("()[]-").casefold() for name, i in position.items()}
            units |= {name: unit for name, unit in given.items() if unit}
            continue
        if misaligned:
            faults[len(numbers)] = f"{len(record)} fields under {width} headings"
        numbers.append(line)
        for name, i in position.items():
            cells[name].append(padded[i])
    if not numbers:
        raise FileFormatError(f"{path} has a header on line {header_line}, but no rows")
    spelled = {name: headings[i] for name, i in position.items()}
    return Table(
        os.fspath(path), units, cells, numbers, faults, delimiter, "line", spelled, top[:start]
    )


def positions_of(columns: list[tuple[str, str]], headings: list[str], where: str) -> dict[str, int]:
    """Return where each column stands among the headings, which must name it only once."""
    position: dict[str, int] = {}
    for index, (name, _) in enumerate(columns):
        if name in position:
            twins = f"{headings[position[name]]!r} and {headings[index]!r}"
            raise FileFormatError(f"{where}: {twins} mean the same; keep one")
        if name:
            position[name] = index
    return position


def split_heading(heading: str) -> tuple[str, str]:
    """Return a heading without the unit that it ends with in brackets, and that unit."""
    unit = _UNIT.search(heading[-80:])
    return (heading.removesuffix(unit[0]), unit[1].strip().casefold()) if unit else (heading, "")


def _are_units(cells: list[str]) -> bool:
    words = [text.casefold() for text in cells if not is_missing(text)]
    return bool(words) and all(_UNIT_CELL.fullmatch(word) or is_unit(word) for word in words)


def _column(heading: str, aliases: dict[str, str]) -> tuple[str, str]:
    """Return the column that a heading names, or "", and its unit."""
    name, unit = split_heading(heading)
    with_unit, bare = (re.sub(r"[\W_]", "", text.casefold()) for text in (heading, name))
    column = aliases.get(bare, "")
    # Headings that differ only in their units are told apart by aliases that include them.
    return column and aliases.get(with_unit, column), unit


def _trimmed(cells: list[str]) -> list[str]:
    return [cell.strip(_BLANKS) for cell in cells]


def _find_header(
    lines: list[str], naming: Naming, is_header: Callable[[Collection[str]], bool]
) -> tuple[int, str, list[str]] | None:
    """Return the header's index, delimiter and headings. NumPy writes a header as a comment."""
    for commented in (False, True):
        for index, line in enumerate(lines):
            if is_comment(line) != commented or len(line) > csv.field_size_limit():
                continue
            for delimiter in _DELIMITERS:
                headings = _headings(line.lstrip("# ") if commented else line, delimiter)
                if is_header({name for name, _ in naming(headings)}):
                    return index, delimiter, headings
    return None


def _headings(line: str, delimiter: str) -> list[str]:
    headings: list[str] = []
    for cell in _trimmed(next(_reader([line], delimiter), [])):
        if delimiter == " " and headings and _UNIT.match(cell):
            headings[-1] += f" {cell}"
        else:
            headings.append(cell)
    while headings and not headings[-1]:
        headings.pop()
    return headings


def _why_no_header(lines: list[str]) -> str:
    first = next((line.strip() for line in lines if line.strip() and not is_comment(line)), None)
    if first is None:
        return "holds no table"
    if first.startswith("<"):
        return "is XML or HTML, not a CSV table"
    return f"has no header that pyceul knows; it begins {first[:60]!r}"


def is_comment(line: str) -> bool:
    """Say whether a line is a remark. A spreadsheet quotes one that contains its delimiter."""
    return line.lstrip(' "\t').startswith(("#", "```"))


def _reader(lines: Iterable[str], delimiter: str, strict: bool = False) -> Any:
    source = (line.strip(" ") + "\n" for line in lines)
    return csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _records(
    path: str | os.PathLike[str], lines: Iterator[str], line: int, delimiter: str
) -> Iterator[tuple[int, list[str]]]:
    """Yield each record that is not blank, a rule or a comment, with its line number."""
    taken: list[str] = []

    def source() -> Iterator[str]:
        for text in lines:
            taken.append(text)
            yield text

    try:
        for record in _reader(source(), delimiter):
            cells, first = _trimmed(record), taken[0]
            if len(taken) > 1:
                # Only a well-formed record may span lines, or a stray quote would swallow rows.
                list(_reader(taken, delimiter, strict=True))
            # A row may have a name like "#1"; a comment has a blank after the sign, or no fields.
            is_remark = is_comment(first) and (cells[0][1:2] in "# " or not any(cells[1:]))
            is_rule = _RULE.fullmatch(first) and ("---" in first or "===" in first)
            if any(cells) and not is_remark and not is_rule:
                yield line, cells
            line += len(taken)
            taken.clear()
    except csv.Error as error:
        raise FileFormatError(f"{path}, line {line}: {error}; is a quotation mark open?") from None
