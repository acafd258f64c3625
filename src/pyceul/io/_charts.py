"""Charts as pictures, as tables and as xarray's datasets."""

import json
import os
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from pyceul._arguments import require_memory
from pyceul._columns import Columns, numbered_columns
from pyceul.io._saving import CSV_ROWS_AT_ONCE, PICTURE_SUFFIXES, save, write_table
from pyceul.io._writing import replacing
from pyceul.stability._chart import Chart
from pyceul.stability._kinds import LABELS, VERDICTS
from pyceul.stability._nonlinear import NonlinearChart

CHART_SUFFIXES = (*PICTURE_SUFFIXES, ".npz", ".csv")
_BYTES_A_CELL = 250


def save_chart(chart: Chart, path: str | os.PathLike[str], **picture_options: Any) -> None:
    """Write a picture, a table or an archive, as the name's ending says."""
    picture = partial(_write_picture, chart, **picture_options)
    save(chart, path, picture=picture, table=partial(_write_table, chart))


def _write_picture(chart: Chart, path: str | os.PathLike[str], **options: Any) -> None:
    from pyceul.plot._chart import write_picture

    with replacing(path) as file:
        write_picture(chart, file, Path(path).suffix.lower()[1:], **options)


def _write_table(chart: Chart, path: str | os.PathLike[str]) -> None:
    size = chart._codes.size
    starts = range(0, max(size, 1), CSV_ROWS_AT_ONCE)
    write_table(path, (_rows(chart, i, min(i + CSV_ROWS_AT_ONCE, size)) for i in starts))


def chart_columns(chart: Chart) -> Columns:
    """Implement `Chart.columns`."""
    size, kept = _size_in_memory(chart), {}
    if chart.multipliers is not None:
        rows = np.asarray(chart.multipliers).reshape(size, chart.multipliers.shape[-1])
        kept = numbered_columns("multiplier", rows)
    return _rows(chart, 0, size, kept)


def chart_dataset(chart: Chart) -> Any:
    """Implement `Chart.to_xarray`."""
    try:
        import xarray
    except ImportError as error:
        message = "to_xarray needs xarray: run 'pip install xarray'"
        raise ModuleNotFoundError(message, name="xarray") from error

    _size_in_memory(chart)
    cells = _cells(chart, (slice(None), slice(None)))
    cells["stable"] = cells["verdict"] == "stable"
    cells["period"] = np.broadcast_to(chart.period, chart._codes.shape).copy()
    axes = _axes(chart, [*cells, "multiplier", "multipliers"])
    variables = {name: (list(axes), values) for name, values in cells.items()}
    if chart.multipliers is not None:
        variables["multipliers"] = ([*axes, "multiplier"], np.asarray(chart.multipliers))
    # As text, since netCDF has no attributes that are None, true or nested.
    inputs = json.dumps(chart.inputs)
    about = {"problem": chart.problem, "analysis": chart.analysis, "inputs": inputs}
    return xarray.Dataset(variables, axes, about).copy(deep=True)


def _size_in_memory(chart: Chart) -> int:
    size = chart._codes.size
    require_memory(f"a table of {size} cells", _BYTES_A_CELL * size)
    return size


def _rows(chart: Chart, start: int, stop: int, further: Columns | None = None) -> Columns:
    cell = np.divmod(np.arange(start, stop), chart._codes.shape[1])
    found = _cells(chart, cell) | (further or {})
    axes = _axes(chart, list(found)).items()
    return {name: values[own] for (name, values), own in zip(axes, cell, strict=True)} | found


def _axes(chart: Chart, taken: list[str]) -> Columns:
    """Return the axes. One that a user has named like a quantity gets underscores added."""
    axes: Columns = {}
    for own, values in chart.axes.items():
        name = own
        while name in taken or name in axes or (name != own and name in chart.axes):
            name += "_"
        axes[name] = values
    return axes


def _cells(chart: Chart, index: Any) -> Columns:
    shape = chart._codes.shape
    codes, largest = chart._codes[index], chart.max_multiplier[index]
    with np.errstate(divide="ignore"):
        growth = np.log(largest) / np.broadcast_to(chart.period, shape)[index]
    found = {
        "verdict": VERDICTS[codes],
        "kind": LABELS[codes],
        "max_multiplier": largest,
        "growth_rate": growth,
    }
    if isinstance(chart, NonlinearChart):
        if chart.megno is not None:
            found["megno"] = chart.megno[index]
        found["survival_time"] = chart.survival_time[index]
        found["duration"] = np.full(codes.shape, chart.duration)
    return found
