"""The numbers in one row of a table."""

from collections.abc import Sequence

from pyceul.io._numbers import is_missing, parse_number
from pyceul.io._table import Row

_LIMITS = {1.0: "upper", -1.0: "lower"}
TOTAL_FAULT = "looks like a spreadsheet's row of totals; delete the row, or rename it"


def names_a_total(name: str) -> bool:
    """Return whether a row's name is what a spreadsheet puts before the sums of its columns."""
    return name.lower().rstrip(": ") in ("total", "totals", "grand total", "sum")


class Values:
    """The numbers of one row, and a record of what is wrong with those that were asked for."""

    def __init__(self, row: Row, decimal_mark: str, name_columns: Sequence[str]) -> None:
        self.row = row
        self.decimal_mark = decimal_mark
        self.faults = [row.fault] if row.fault else []
        name = next(filter(None, map(row.cells.get, name_columns)), f"line {row.line}")
        self.name = " ".join(name.split())
        if names_a_total(self.name):
            self.faults.append(f"{self.name!r} {TOTAL_FAULT}")

    @property
    def reason(self) -> str | None:
        return f"line {self.row.line}: {'; '.join(self.faults)}" if self.faults else None

    def has(self, column: str) -> bool:
        return not is_missing(self.row.cells.get(column, ""))

    def number(self, column: str, meaning: str = "", *, label: str = "") -> float | None:
        if self.row.fault or names_a_total(self.name):
            return None
        label = label or (f"{meaning} ({column})" if meaning else column)
        if not self.has(column):
            self.faults.append(f"no value for {label}")
            return None
        value = parse_number(self.row.cells[column], self.decimal_mark)
        if value is None:
            self.faults.append(f"{label} is {self.row.cells[column]!r:.40}, not a number")
        return value

    def limit(self, column: str) -> str | None:
        flag = self.row.cells.get(f"{column}lim", "").replace(",", ".")
        return _LIMITS.get(parse_number(flag, ".") or 0.0)
