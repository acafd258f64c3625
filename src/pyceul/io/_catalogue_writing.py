"""Periodic orbits in the CSV layout of JPL's catalogue."""

import math
import os

import numpy as np
from numpy.typing import ArrayLike

from pyceul.io._writing import replacing
from pyceul.threebody import SystemUnits

# The blanks are JPL's, and programs that read its files match them.
_HEADINGS = (
    "Id ",
    *(f"{axis}0 (LU) " for axis in "xyz"),
    *(f"v{axis}0 (LU/TU) " for axis in "xyz"),
    "Jacobi constant (LU2/TU2) ",
    "Period (TU) ",
    "Period (days) ",
    "Stability index  ",
    "Mass ratio",
)


def write_catalogue(
    path: str | os.PathLike[str],
    mu: float,
    states: ArrayLike,
    periods: ArrayLike,
    jacobi: ArrayLike,
    indices: ArrayLike,
    units: SystemUnits | None,
) -> None:
    """Write one row an orbit, whole or not at all, with every bit of every number.

    A stability index that is not finite is left blank, and so are the days without `units`.
    """
    days = np.multiply(periods, math.nan if units is None else units.days)
    table = np.column_stack([np.reshape(states, (-1, 6)), jacobi, periods, days, indices])
    ratio = np.format_float_scientific(mu, min_digits=15, exp_digits=1).upper()
    with replacing(path) as file:
        file.write(_line(*_HEADINGS))
        for number, row in enumerate(table.tolist(), start=1):
            file.write(_line(str(number), *map(_number, row), ratio))


def _number(value: float) -> str:
    if not math.isfinite(value):
        return ""
    digits, exponent = f"{value:.16E}".split("E")
    return f"{digits}E{int(exponent):+d}"


def _line(*cells: str) -> bytes:
    return (",".join(f'"{cell}"' for cell in cells) + "\n").encode()
