"""Charts to and from files."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyceul._disk_array import windows
from pyceul._errors import FileFormatError
from pyceul.io._archive import read_archive, write_archive
from pyceul.io._writing import csv_text, replacing, require_writable
from pyceul.stability._boundaries import Boundary
from pyceul.stability._chart import Chart
from pyceul.stability._kinds import LABELS, VERDICTS
from pyceul.stability._nonlinear import NonlinearChart

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
CHART_SUFFIXES = (*PICTURE_SUFFIXES, ".npz", ".csv")
_CSV_ROWS_AT_ONCE = 65536
# A kind of its own, so that a release without such charts never takes one for a linear chart.
_LINEAR, _NONLINEAR = "chart", "nonlinear chart"
_CURVES = {"boundaries": "boundary_points", "asymptotes": "asymptote_points"}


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
    further = _orbit_arrays(chart)
    if isinstance(chart, NonlinearChart):
        further["duration"] = np.broadcast_to(chart.duration, period.shape)
    with replacing(path) as file:
        file.write((",".join([*names, *further]) + "\n").encode())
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
                *(values[cell] for values in further.values()),
            )
            rows = zip(*(map(str, column.tolist()) for column in columns), strict=True)
            file.write("".join(",".join(row) + "\n" for row in rows).encode())


def _orbit_arrays(chart: Chart) -> dict[str, NDArray[Any]]:
    """Return what only a nonlinear chart has for each cell."""
    if not isinstance(chart, NonlinearChart):
        return {}
    megno = {} if chart.megno is None else {"megno": chart.megno}
    return megno | {"survival_time": chart.survival_time}


def _write_archive(chart: Chart, path: str | os.PathLike[str]) -> None:
    header: dict[str, Any] = {
        "problem": chart.problem,
        "inputs": chart.inputs,
        "axes": list(chart.axes),
    }
    arrays: dict[str, Any] = {f"axis_{i}": values for i, values in enumerate(chart.axes.values())}
    arrays |= {"kind": chart._codes, "max_multiplier": chart.max_multiplier, "period": chart.period}
    for name, points in _CURVES.items():
        curves = getattr(chart, name)
        header[name] = [{"kind": curve.kind, "length": len(curve.points)} for curve in curves]
        arrays[points] = np.concatenate([np.empty((0, 2)), *(c.points for c in curves)])
    if chart.multipliers is not None:
        arrays["multipliers"] = chart.multipliers
    kind = _LINEAR
    if isinstance(chart, NonlinearChart):
        kind, header["duration"] = _NONLINEAR, chart.duration
    write_archive(path, kind, header, arrays | _orbit_arrays(chart))


def load_chart(path: str | os.PathLike[str]) -> Chart:
    """Read a chart that was saved as an archive."""
    header, arrays = read_archive(path)
    if header.get("kind") not in (_LINEAR, _NONLINEAR):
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
        values: NDArray[Any] = arrays[name]
        if values.dtype != dtype:
            values = np.asarray(values).astype(dtype, casting="equiv")
        if any(
            wanted not in (-1, found) for wanted, found in zip(shape, values.shape, strict=True)
        ):
            raise ValueError(f"{name} has the shape {values.shape}")
        return values

    def curves(name: str) -> list[Boundary]:
        ends = np.cumsum([int(curve["length"]) for curve in header[name]], dtype=int)
        points = checked(_CURVES[name], np.float64, int(ends.max(initial=0)), 2)
        return [
            Boundary(str(curve["kind"]), stretch)
            for curve, stretch in zip(header[name], np.split(points, ends), strict=False)
        ]

    axes = {
        str(name): checked(f"axis_{i}", np.float64, -1) for i, name in enumerate(header["axes"])
    }
    rows, columns = (len(values) for values in axes.values())
    codes, period = checked("kind", np.uint8, rows, columns), checked("period", np.float64, -1, -1)
    np.broadcast_to(period, codes.shape)
    if any(part.max(initial=0) >= len(LABELS) for part in windows(codes)):
        raise ValueError("a cell is of an unknown kind")
    has_multipliers = "multipliers" in arrays
    make: Callable[..., Chart] = Chart
    if header["kind"] == _NONLINEAR:
        make = partial(
            NonlinearChart,
            duration=float(header["duration"]),
            survival_time=checked("survival_time", np.float64, rows, columns),
            megno=checked("megno", np.float64, rows, columns) if "megno" in arrays else None,
        )
    return make(
        axes=axes,
        max_multiplier=checked("max_multiplier", np.float64, rows, columns),
        period=period,
        multipliers=checked("multipliers", np.complex128, rows, columns, -1)
        if has_multipliers
        else None,
        problem=str(header["problem"]),
        inputs=dict(header["inputs"]),
        _codes=codes,
        _trace_boundaries=partial(tuple, curves("boundaries")),
        _trace_asymptotes=partial(tuple, curves("asymptotes") if "asymptotes" in header else ()),
    )
