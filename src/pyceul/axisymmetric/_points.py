"""A potential at a user's points, which may be numbers, arrays or traced values."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, broadcast, real_array, require, require_memory, whole_number
from pyceul._errors import PyceulWarning
from pyceul.axisymmetric._field import field
from pyceul.series._bivariate import taylor_table
from pyceul.stability._result import plain
from pyceul.taylor._formula import Formula
from pyceul.taylor._symbol import Symbol

MAX_DEGREE = 100


def value(formula: Formula, rho: ArrayLike, z: ArrayLike) -> Any:
    if _are_traced(rho, z):
        return formula.record(rho, z)
    return _of_numbers(formula, rho, z, "potential", slice(0, 1))[0]


def acceleration(formula: Formula, rho: ArrayLike, z: ArrayLike) -> tuple[Any, Any]:
    if _are_traced(rho, z):
        outward, upward = (-formula.derivative(by, 2).record(rho, z) for by in range(2))
    else:
        outward, upward = _of_numbers(formula, rho, z, "acceleration", slice(1, 3))
    return outward, upward


def taylor_coefficients(
    formula: Formula, rho: ArrayLike, z: ArrayLike, degree: int, unit: ArrayLike
) -> Floats:
    size = whole_number("degree", degree, 0, MAX_DEGREE) + 1
    rho, z, unit = _checked(rho, z=z, unit=unit)
    require("unit", unit, unit > 0, "positive")
    require_memory(f"a table of degree {degree} at {rho.size} points", 8 * size**2 * rho.size)
    points, units = (np.stack(pair, axis=-1).reshape(-1, 2) for pair in ((rho, z), (unit, unit)))
    table = taylor_table(formula, points, units, size - 1)
    for at_rho, at_z in points[~np.isfinite(table).all(axis=(1, 2))][:1]:
        raise ValueError(
            f"the potential has no Taylor series at rho = {at_rho}, z = {at_z}, or its "
            "coefficients overflow and need a smaller unit"
        )
    return table.reshape(*rho.shape, size, size)


def _are_traced(*values: object) -> bool:
    return any(isinstance(value, Symbol) for value in values)


def _checked(rho: ArrayLike, **others: ArrayLike) -> list[Floats]:
    arrays = {name: real_array(name, given) for name, given in {"rho": rho, **others}.items()}
    require("rho", arrays["rho"], arrays["rho"] >= 0, "zero or positive")
    return broadcast(**arrays)


def _of_numbers(
    formula: Formula, rho: ArrayLike, z: ArrayLike, what: str, rows: slice
) -> list[Any]:
    rho, z = _checked(rho, z=z)
    require_memory(f"the {what} at {rho.size} points", 64 * rho.size)
    values = field(formula, rho.ravel(), z.ravel())[rows] + 0.0
    undefined = ~np.isfinite(values).all(axis=0)
    for first in np.flatnonzero(undefined)[:1]:
        values[:, undefined] = np.nan
        message = (
            f"the {what} is undefined or overflows at {undefined.sum()} of {rho.size} points, such "
            f"as rho = {rho.flat[first]}, z = {z.flat[first]}, and is given as NaN there"
        )
        warnings.warn(message, PyceulWarning, stacklevel=4)
    return [plain(row.reshape(rho.shape)) for row in values]
