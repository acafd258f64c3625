"""An equilibrium to all its digits, and the Hamiltonian's second derivatives there."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from pyceul.series._coefficients import Coefficients, is_exact
from pyceul.series._normal._input import expanded
from pyceul.series._normal._spectrum import Matrix, identity, solved
from pyceul.series._poisson._numbers import EXACT, array_like, digits_of, one_like, shared_one
from pyceul.series._poisson._series import PoissonSeries

_LARGEST_CHANGE = 0.25
_MOST_STEPS = 60


def settled(function: Callable[..., Any], start: Coefficients) -> tuple[Coefficients, Matrix]:
    """Return the equilibrium at or near a point, and the second derivatives there as fractions.

    Newton's method is trusted while those derivatives stay within a quarter of their first values.
    That test needs no scale of length, and it keeps the method from leaping to another equilibrium.
    """
    gradient, first, one = _derivatives(function, start)
    if is_exact(one) and not isinstance(one, type(one_like(start[0]))):
        # The function holds long numbers, so no part of it may be left to floats.
        gradient, first, one = _derivatives(function, array_like(start, one))
    if not gradient.any():
        return array_like(start, one), first
    one, slopes = shared_one(one, 1.0), gradient
    point, hessian = array_like(start, one), first
    sizes: list[Fraction] = []

    def refusal() -> ValueError:
        return ValueError(
            f"the point {start.astype(float).tolist()} is not an equilibrium, nor close to one: "
            f"the gradient of the Hamiltonian there is {slopes.astype(float).tolist()}"
        )

    def derivatives_near(place: Coefficients) -> tuple[Matrix, Matrix]:
        try:
            gradient, hessian, _ = _derivatives(function, place)
            change = (solved(first, hessian) - identity(len(first))).astype(float)
        except (ValueError, ArithmeticError):
            raise refusal() from None
        if np.abs(np.linalg.eigvals(change)).max() > _LARGEST_CHANGE:
            raise refusal()
        return gradient, hessian

    for _ in range(_MOST_STEPS):
        try:
            step = -solved(hessian, gradient)[:, 0]
        except ValueError:
            raise refusal() from None
        size = np.abs(step) @ np.abs(hessian) @ np.abs(step)
        if not sizes:
            # The ends alone might agree by symmetry.
            derivatives_near(point + array_like(step * Fraction(3, 8), one))
        elif size >= sizes[-1] or size * 10 ** (4 * digits_of(one)) <= sizes[0]:
            return point, hessian
        point = point + array_like(step, one)
        sizes.append(size)
        gradient, hessian = derivatives_near(point)
    raise refusal()


def _derivatives(function: Callable[..., Any], point: Coefficients) -> tuple[Matrix, Matrix, Any]:
    """Return the gradient and the second derivatives as fractions, and the kind that they had."""
    names = [f"z{k}" for k in range(1, len(point) + 1)]
    terms = expanded(
        function,
        lambda order: [*(point + np.array(PoissonSeries.variables(names, order=order)))],
        2,
    )
    gradient, hessian = 0 * EXACT * identity(len(point))[0], 0 * EXACT * identity(len(point))
    for halves, value in zip(terms.halves, array_like(terms.amplitudes[:, 0], EXACT), strict=True):
        match np.repeat(np.arange(len(point)), halves // 2).tolist():
            case [i]:
                gradient[i] = value
            case [i, j]:
                hessian[i, j] += value
                hessian[j, i] += value
    return gradient, hessian, shared_one(terms.one, one_like(point[0]))
