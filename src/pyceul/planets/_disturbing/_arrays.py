"""Long arrays: working through them in pieces, and printing them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

_NUMBERS_AT_ONCE = 2**18
_ROWS_PRINTED = 20


def chunks(count: int, width: int) -> Iterator[slice]:
    """Cut `count` rows of `width` numbers each into pieces of a modest size."""
    step = _NUMBERS_AT_ONCE // max(width, 1) + 1
    return (slice(start, start + step) for start in range(0, count, step))


def read_only(values: ArrayLike) -> NDArray[Any]:
    """Return a copy that cannot be changed."""
    array = np.array(values)
    array.flags.writeable = False
    return array


def periods_of(frequencies: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the periods, which are infinite where a frequency is zero."""
    with np.errstate(divide="ignore", over="ignore"):
        return 2 * np.pi / np.abs(frequencies)


def table_text(headings: Sequence[str], rows: Iterable[Sequence[str]], count: int) -> str:
    """Return the first of `count` rows in aligned columns."""
    cells = [headings, *islice(rows, _ROWS_PRINTED)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ["  ".join(map(str.rjust, row, widths)) for row in cells]
    if count > _ROWS_PRINTED:
        lines.append(f"... and {count - _ROWS_PRINTED} more")
    return "\n".join(lines)
