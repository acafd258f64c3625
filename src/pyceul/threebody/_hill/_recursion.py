"""Hill's recursion for the Fourier coefficients of the variational orbit.

In synodic units x + iy = a exp(i tau) B, where B is the sum of b_j exp(2ij tau) and b_0 = 1.
Jacobi's integral removes 1 / r^3, and leaves for each j other than 0 a quadratic equation in the
harmonics j of four products: B' conj(B), B'' conj(B), B^2 exp(2i tau), and the conjugate of the
last. A prime multiplies each b_j by j.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

from pyceul._arguments import Floats
from pyceul._errors import ConvergenceError

RECURSION_REACH = 0.4
"""The largest |m| for which the recursion is used. It converges ever more slowly beyond."""

_HARMONICS = 32
_MOST_SWEEPS = 200
_SETTLED = 2.0**-52


def equation_weights(j: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return whole weights, of shape (powers of m, products, j), and the divisor for each j.

    The weighted sum of the products vanishes on the orbit. Over the divisor, it holds b_j with the
    factor -1 when m = 0. The weights for j = 0 are zero.
    """
    zero, one = 0 * j, j**0
    first = [4 * j * j + 4 * j - 2, 4 * j - 4, one, zero, zero]
    second = [4 * j - 4, -4 * one, zero, zero, zero]
    ahead = [zero, zero, 4 * j * j - 8 * j - 2, -4 * j - 8, -9 * one]
    behind = [zero, zero, 20 * j * j - 16 * j + 2, 8 - 20 * j, 9 * one]
    weights = np.stack([first, second, ahead, behind], axis=1)
    weights *= -np.array([16 * j, 16 * j, 3 * one, 3 * one]) * (j != 0)
    return weights, np.where(j, 16 * j * j * (8 * j * j - 2), 1)


def recursion(m: float) -> tuple[float, Floats]:
    """Return a, and b_j for j from -32 to 32."""
    j = np.arange(-_HARMONICS, _HARMONICS + 1)
    whole_weights, divisor = equation_weights(j)
    weights = polyval(m, whole_weights) / divisor / (1 + m * (m - 4) / (8 * j * j - 2))
    b = (j == 0).astype(np.float64)
    for _ in range(_MOST_SWEEPS):
        ahead = np.convolve(b, b)[_HARMONICS - 1 : 3 * _HARMONICS]
        products = [np.correlate(j**power * b, b, "same") for power in (1, 2)]
        terms = weights * [*products, ahead, ahead[::-1]]
        change = terms.sum(axis=0)
        b += change
        # Each coefficient is held to its own size, so the faintest have their digits too.
        sizes = np.convolve(np.abs(b), np.abs(b), "same") + np.abs(b[::-1])
        if (np.abs(change) <= 8 * _SETTLED * sizes + 1e-300).all():
            return _scale(m, 2 * j + 1, b), b
    raise ConvergenceError(f"Hill's recursion does not converge for m = {m}")


def _scale(m: float, multiples: NDArray[np.int64], b: Floats) -> float:
    """Return a, from the equation of motion at tau = 0."""
    force = (multiples * (multiples + 2 * m) + 3 * m * m) @ b
    return float(1 / np.cbrt(force * b.sum() ** 2))
