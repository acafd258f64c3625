"""Taylor coefficients of a traced function of two variables, about many points at once."""

from functools import partial
from typing import Any

import numpy as np

from pyceul._arguments import Floats
from pyceul.series._recurrences import Algebra
from pyceul.taylor._formula import Formula

_NUMBERS_AT_ONCE = 2**17


def _dot(a: Floats, b: Floats) -> Floats:
    """Add up products of polynomials. The axes are (term, power of the second variable, point)."""
    count, width, points = a.shape
    used = min(count + 1, width)  # No term here has a degree above their number.
    products = np.zeros((points, used, used + width))
    products[..., :used] = a[:, :used].T @ b[:, :used].transpose(2, 0, 1)
    # Rows that are read one short are each shifted by one, which aligns equal powers.
    skewed = products.reshape(points, -1)[:, :-used].reshape(points, used, -1)
    total: Floats = skewed[..., :width].sum(axis=1).T
    return total


_TWO_VARIABLES = Algebra(_dot, (0, 0))


def taylor_table(formula: Formula, points: Floats, units: Floats, degree: int) -> Floats:
    """Return c[n, i, j], the coefficient of u^i v^j in formula(points[n] + units[n] * (u, v)).

    Entries with i + j above `degree` are zero. Where the formula is not analytic, some are not
    finite.
    """
    table = np.zeros((len(points), degree + 1, degree + 1))
    total, second = np.tril_indices(degree + 1)
    at_once = max(_NUMBERS_AT_ONCE // (degree + 1) ** 2, 1)
    for start in range(0, len(points), at_once):
        part = slice(start, start + at_once)
        terms = _expand(formula, points[part], units[part], degree)
        table[part, total - second, second] = terms[total, second].T
    return table


def _expand(formula: Formula, points: Floats, units: Floats, degree: int) -> Floats:
    inputs = np.zeros((2, degree + 1, degree + 1, len(points)))
    inputs[:, 0, 0] = points.T
    if degree:
        inputs[0, 1, 0], inputs[1, 1, 1] = units.T

    def apply(ufunc: np.ufunc, *operands: Floats) -> Any:
        return getattr(_TWO_VARIABLES, ufunc.__name__)(*operands)

    with np.errstate(all="ignore"):
        terms: Floats = formula.run(
            [*inputs], partial(_TWO_VARIABLES.constant, like=inputs[0]), apply
        )
    return terms
