"""Charts to and from files."""

import importlib
import os
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyceul._errors import FileFormatError
from pyceul.io._archive import read_archive, write_archive
from pyceul.io._writing import csv_text, replacing, require_writable
from pyceul.stability._boundaries import Boundary
from pyceul.stability._chart import Chart
from pyceul.stability._kinds import LABELS, VERDICTS

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
CHART_SUFFIXES = (*PICTURE_SUFFIXES, ".npz", ".csv")
_CSV_ROWS_AT_ONCE = 65536


def require_picture(path: str | os.PathLike[str]) -> None:
    """Find out before computing whether a picture can be drawn and written there."""
    if Path(path).suffix.lower() not in PICTURE_SUFFIXES:
        endings = ", ".join(PICTURE_SUFFIXES)
        raise ValueError(f"the output {os.fspath(path)!r} must end in one of {endings}")
    require_writable(path)
    importlib.import_module("pyceul.plot")


def save_chart(chart: Chart, path: str | os.PathLike[str], **picture_options: Any) -> None:
    """Write a picture, a table or an archive, as the name's ending says."""
    require_writable(path)
    suffix = Path(path).suffix.lower()
    if suffix in PICTURE_SUFFIXES:
        from pyceul.plot._chart import write_picture

        with replacing(path) as file:
            write_picture(chart, file, suffix[1:], **picture_options)
    elif suffix == ".csv":
        _write_table(chart, path)
    else:
        _write_archive(chart, path)


def _write_table(chart: Chart, path: str | os.PathLike[str]) -> None:
    first, second = chart.axes.values()
    period = np.broadcast_to(chart.period, chart.max_multiplier.shape)
    names = [*map(csv_text, chart.axes), "verdict", "kind", "max_multiplier", "growth_rate"]
    with replacing(path) as file:
        file.write((",".join(names) + "\n").encode())
        for start in range(0, period.size, _CSV_ROWS_AT_ONCE):
            cell = np.divmod(
                np.arange(start, min(start + _CSV_ROWS_AT_ONCE, period.size)), len(second)
            )
            codes, largest = chart._codes[cell], chart.max_multiplier[cell]
            columns = (
                first[cell[0]],
                second[cell[1]],
                VERDICTS[codes],
                LABELS[codes],
                largest,
                np.log(largest) / period[cell],
            )
            rows = zip(*(map(str, column.tolist()) for column in columns), strict=True)
            file.write("".join(",".join(row) + "\n" for row in rows).encode())


def _write_archive(chart: Chart, path: str | os.PathLike[str]) -> None:
    curves = chart.boundaries
    header = {
        "problem": chart.problem,
        "inputs": chart.inputs,
        "axes": list(chart.axes),
        "boundaries": [{"kind": curve.kind, "length": len(curve.points)} for curve in curves],
    }
    arrays: dict[str, Any] = {f"axis_{i}": values for i, values in enumerate(chart.axes.values())}
    arrays |= {"kind": chart._codes, "max_multiplier": chart.max_multiplier, "period": chart.period}
    arrays["boundary_points"] = np.concatenate([np.empty((0, 2)), *(c.points for c in curves)])
    if chart.multipliers is not None:
        arrays["multipliers"] = chart.multipliers
    write_archive(path, "chart", header, arrays)


def load_chart(path: str | os.PathLike[str]) -> Chart:
    """Read a chart that was saved as an archive."""
    header, arrays = read_archive(path)
    if header.get("kind") != "chart":
        raise FileFormatError(
            f"{path} holds a result of kind {header.get('kind')!r}; upgrade pyceul to open it"
        )
    try:
        return _assemble(header, arrays)
    except (KeyError, TypeError, ValueError) as error:
        raise FileFormatError(f"{path} is damaged: its chart is incomplete ({error!r})") from error


def _assemble(header: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> Chart:
    def checked(name: str, dtype: type, *shape: int) -> NDArray[Any]:
        """Return an array that must have this type and shape; -1 allows any length."""
        values: NDArray[Any] = arrays[name].astype(dtype, casting="equiv", copy=False)
        if any(
            wanted not in (-1, found) for wanted, found in zip(shape, values.shape, strict=True)
        ):
            raise ValueError(f"{name} has the shape {values.shape}")
        return values

    axes = {
        str(name): checked(f"axis_{i}", np.float64, -1) for i, name in enumerate(header["axes"])
    }
    rows, columns = (len(values) for values in axes.values())
    codes, period = checked("kind", np.uint8, rows, columns), checked("period", np.float64, -1, -1)
    np.broadcast_to(period, codes.shape)
    if codes.max(initial=0) >= len(LABELS):
        raise ValueError("a cell is of an unknown kind")
    ends = np.cumsum([int(curve["length"]) for curve in header["boundaries"]], dtype=int)
    points = checked("boundary_points", np.float64, int(ends.max(initial=0)), 2)
    curves = [
        Boundary(str(curve["kind"]), stretch)
        for curve, stretch in zip(header["boundaries"], np.split(points, ends), strict=False)
    ]
    has_multipliers = "multipliers" in arrays
    return Chart(
        axes=axes,
        max_multiplier=checked("max_multiplier", np.float64, rows, columns),
        period=period,
        multipliers=checked("multipliers", np.complex128, rows, columns, -1)
        if has_multipliers
        else None,
        problem=str(header["problem"]),
        inputs=dict(header["inputs"]),
        _codes=codes,
        _trace_boundaries=partial(tuple, curves),
    )
