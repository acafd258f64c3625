"""What the commands print: results on stdout, messages on stderr."""

import argparse
import json
import math
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from pyceul.io._writing import csv_text

if TYPE_CHECKING:
    from pyceul.stability import Stability

_RESULT_KEYS = ("verdict", "kind", "analysis", "max_multiplier", "growth_rate", "period", "error")


def escaped(text: str) -> str:
    """Return text with its control characters spelled out, so that a terminal cannot obey them."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def tell(message: str) -> None:
    """Print one line on stderr."""
    print(f"pyceul: {escaped(message)}", file=sys.stderr)


def add_json_option(parser: argparse.ArgumentParser) -> None:
    """Add --json."""
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def stability_record(result: "Stability | None", *further_keys: str) -> dict[str, Any]:
    """Return one motion's result for JSON. Without a result, each key is there and is null."""
    keys = (*_RESULT_KEYS, *further_keys)
    if result is None:
        return dict.fromkeys((*keys, "multipliers"))
    multipliers = [[q.real, q.imag] for q in result.multipliers]
    return {key: getattr(result, key) for key in keys} | {"multipliers": multipliers}


def print_json(value: Any) -> None:
    """Print strict JSON, with null for NaN and infinity."""
    print(json_text(value))


def json_text(value: Any) -> str:
    """Return what `print_json` prints."""
    return json.dumps(_finite(value), indent=2, allow_nan=False)


def csv_cell(value: str | float | None) -> str:
    """Return a number with every bit, or text that neither a spreadsheet nor a terminal obeys."""
    if isinstance(value, str):
        return csv_text(escaped(value))
    return "" if value is None else repr(value)


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Print aligned columns."""
    lines = [[escaped(cell) for cell in row] for row in (headings, *rows)]
    widths = [min(max(map(len, column)), 40) for column in zip(*lines, strict=True)]
    for cells in lines:
        print("  ".join(map(str.ljust, cells, widths)).rstrip())
