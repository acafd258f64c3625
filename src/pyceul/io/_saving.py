"""What every result's `save` does: write a picture, a table or an archive, by the ending."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from pyceul._columns import Columns
from pyceul.io._saved._kinds import write_result
from pyceul.io._writing import csv_text, replacing, require_writable

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
CSV_ROWS_AT_ONCE = 65536

Writer = Callable[[str | os.PathLike[str]], None]


def require_picture(path: str | os.PathLike[str], also: tuple[str, ...] = ()) -> None:
    """Refuse a path to which a picture cannot be written."""
    suffixes = (*PICTURE_SUFFIXES, *also)
    if Path(path).suffix.lower() not in suffixes:
        raise ValueError(f"the output {os.fspath(path)!r} must end in one of {', '.join(suffixes)}")
    require_writable(path)


def save(
    result: Any,
    path: str | os.PathLike[str],
    *,
    picture: Writer | None = None,
    table: Writer | None = None,
) -> None:
    """Write a result. By default the picture is its `plot`, and the table its `columns`."""
    require_writable(path)
    suffix = Path(path).suffix.lower()
    if suffix in PICTURE_SUFFIXES:
        picture(path) if picture else _write_plot(result, path)
    elif suffix == ".csv":
        table(path) if table else write_table(path, [result.columns()])
    else:
        write_result(result, path)


def _write_plot(result: Any, path: str | os.PathLike[str]) -> None:
    if not hasattr(result, "plot"):
        raise ValueError(
            f"{type(result).__name__} has no picture to write to {os.fspath(path)!r}; "
            "end the name in .npz or .csv"
        )
    from pyceul.plot._lines import save_picture

    save_picture(result.plot, path)


def write_table(path: str | os.PathLike[str], blocks: Iterable[Columns]) -> None:
    """Write blocks of rows as CSV, with every bit. Only the headings may be a user's text."""
    with replacing(path) as file:
        for number, block in enumerate(blocks):
            if not number:
                file.write((",".join(map(csv_text, block)) + "\n").encode())
            step = max(CSV_ROWS_AT_ONCE // len(block), 1)
            for start in range(0, len(next(iter(block.values()))), step):
                texts = (map(str, own[start : start + step].tolist()) for own in block.values())
                lines = (",".join(row) + "\n" for row in zip(*texts, strict=True))
                file.write("".join(lines).encode())
