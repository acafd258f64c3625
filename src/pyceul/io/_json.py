"""Tables that come as JSON."""

import json
import os
import re
from typing import Any

from pyceul._errors import FileFormatError
from pyceul.io._table import Naming, Table, positions_of

_REMARK = re.compile(r"^(?:```|//|#).*", re.MULTILINE)
_START = re.compile(r"(?:\s++|(?:```|//|#).*+)*+(?:\{|\[\s*\{)")


def json_in(path: str | os.PathLike[str], text: str) -> Any:
    """Return the object or the list of objects that a text holds, or None if it is not JSON."""
    if not _START.match(text):
        return None
    try:
        # Lines are blanked and not dropped, so that a message has the right number.
        return json.loads(_REMARK.sub("", text))
    except (ValueError, RecursionError) as error:
        raise FileFormatError(f"{path} is cut short, or is not valid JSON ({error})") from None


def table_of(
    path: str | os.PathLike[str],
    fields: list[str],
    rows: list[Any],
    naming: Naming,
    shared: dict[str, Any] | None = None,
) -> Table:
    """Return rows of values as a table, with a further column for each value that they share."""
    columns = naming(fields)
    position = positions_of(columns, fields, os.fspath(path))
    faults = {
        index: f"it is not a list of {len(fields)} values"
        for index, row in enumerate(rows)
        if not isinstance(row, list) or len(row) != len(fields)
    }
    cells = {
        name: ["" if index in faults else _text(row[i]) for index, row in enumerate(rows)]
        for name, i in position.items()
    }
    cells |= {name: [_text(value)] * len(rows) for name, value in (shared or {}).items()}
    units = dict.fromkeys(cells, "") | {name: columns[i][1] for name, i in position.items()}
    headings = {name: fields[i] for name, i in position.items()}
    numbers = range(1, len(rows) + 1)
    return Table(os.fspath(path), units, cells, numbers, faults, place="row", headings=headings)


def _text(value: Any) -> str:
    # JPL mixes numbers with strings that begin with a blank.
    return "" if value is None else str(value).strip()
