"""The exponent of an even Hill equation, as a root of Hill's infinite determinant.

Write the exponent as k + d with k whole. The determinant is even in d, and in a basis of cosines
and sines it is linear in s = d^2 row by row. So s is an eigenvalue, and a simple one even at the
edge of a tongue, where d is a double root. It is found in doubles and refined in double-double.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyceul._arguments import Floats, real_array, require
from pyceul._double_double import Pair
from pyceul._errors import ConvergenceError
from pyceul.taylor._stepping import in_parts

MOST_HARMONICS = 256
_LARGEST_SUM = 1e4
_MARGIN = 12
_MOST_STEPS = 12
_SETTLED = 1e-20


class Exponent(NamedTuple):
    """A characteristic exponent, whose real part is in double-double."""

    real: Pair
    imaginary: float

    def rounded(self) -> float | complex:
        """Return a float, unless there is an imaginary part."""
        real = float(self.real.high)
        return complex(real, self.imaginary) if self.imaginary else real


def hill_exponent(theta: ArrayLike) -> float | complex:
    """Return the exponent c of x'' + (theta_0 + 2 sum theta_j cos 2jt) x = 0.

    It is a root of Hill's determinant. A solution is exp(ict) times a function of period pi. That
    leaves the choice of +-c + 2k, and this is the one that counts the oscillations: its real part
    is the mean number of zeros of a solution in a time pi. So it is continuous in theta, and is
    sqrt(theta_0) for a constant.

    Parameters
    ----------
    theta : array_like, one-dimensional
        theta_0, theta_1 and so on, up to theta_256. The sum of their sizes may be at most 1e4.

    Returns
    -------
    float or complex
        Complex where the equation is unstable, with a whole real part and a positive imaginary one.

    Raises
    ------
    ConvergenceError
        If solutions grow so much within a period that the root is lost in rounding, as for
        Mathieu's equation with q above 50, or if hundreds of harmonics do not fall off.
        `hill` still gives the multipliers.

    Examples
    --------
    Mathieu's equation has theta = (a, -q).

    >>> print(f"{hill_exponent([6.0, -1.0]):.12f}  {hill_exponent([1.0, -0.5]):.12f}")
    2.427616962189  1.000000000000+0.243145756984j
    """
    values = real_array("theta", theta)
    if values.ndim != 1 or not 0 < len(values) <= MOST_HARMONICS + 1:
        raise ValueError(
            f"theta must be a list of 1 to {MOST_HARMONICS + 1} numbers, got shape {values.shape}"
        )
    total = sum(map(abs, values.tolist()))
    require("the sum of |theta|", total, total <= _LARGEST_SUM, f"at most {_LARGEST_SUM:g}")
    return determinant_root(in_parts(values)).rounded()


def determinant_root(theta: Floats) -> Exponent:
    """Implement `hill_exponent`, for coefficients in two parts."""
    frequency = math.sqrt(2 * np.abs(theta[:, 0]).sum())
    # Each harmonic of theta passes the solution on to higher ones, so the size is found by trial.
    size = len(theta) + math.ceil(frequency) + _MARGIN
    while size <= 4 * MOST_HARMONICS:
        pencils = [_Pencil.of(theta, parity, size) for parity in (0, 1)]
        below = sum(pencil.odd_solutions_passed() for pencil in pencils)
        roots = [pencil.nearest_root() for pencil in pencils]
        parity = int(abs(roots[1][0]) < abs(roots[0][0]))
        pencil, (square, vector) = pencils[parity], roots[parity]
        if np.abs(vector[pencil.multiples > 2 * size - len(theta) - 4]).max() < 1e-12:
            return pencil.exponent(below + (below + parity) % 2, square.real, vector.real)
        size *= 2
    raise _lost()


def _lost() -> ConvergenceError:
    return ConvergenceError(
        "the root of Hill's determinant is lost in rounding, since theta varies too strongly or "
        "too sharply; stability.hill gives the multipliers"
    )


@dataclass(frozen=True)
class _Pencil:
    """The matrices of ``fixed v = s moving v``, for the even or the odd multiples n of t.

    The solution is exp(idt) times the sum of p_n cos nt + i d q_n sin nt, and v is (p, q).
    """

    multiples: NDArray[np.int64]
    cosines: int
    fixed: Pair
    moving: Floats

    @classmethod
    def of(cls, theta: Floats, parity: int, size: int) -> "_Pencil":
        even = np.arange(parity, 2 * size + 1, 2)
        n = np.concatenate([even, even[even > 0]])
        sign = np.where(np.arange(len(n)) < len(even), 1.0, -1.0)
        table = Pair(*np.pad(theta, [(0, 2 * size), (0, 0)]).T)
        row, column = n[:, None], n[None, :]
        coupling = table[abs(row - column) // 2] + table[(row + column) // 2] * Pair(sign)
        is_alike = sign[:, None] == sign
        partners = 2.0 * row * ((row == column) & ~is_alike)
        fixed = coupling * Pair(is_alike * np.where(row, 1, 0.5))
        fixed -= Pair(np.diag(n * n) + partners * (sign > 0))
        return cls(n, len(even), fixed, np.eye(len(n)) + partners * (sign < 0))

    def odd_solutions_passed(self) -> int:
        """Return how many values below theta_0 give a periodic sine series.

        There is one in each tongue, so together the two parities count the tongues.
        """
        sines = self.fixed.high[self.cosines :, self.cosines :]
        return int(np.count_nonzero(np.linalg.eigvalsh(sines) > 0))

    def nearest_root(self) -> tuple[complex, NDArray[np.complex128]]:
        """Return the s of least size and its vector, whose largest entry is 1."""
        matrix = (2 * np.eye(len(self.moving)) - self.moving) @ self.fixed.high
        roots = np.linalg.eigvals(matrix)
        root = roots[np.argmin(np.abs(roots))]
        # Inverse iteration, a little off the root so that the matrix is not singular.
        shifted = self.fixed.high - (root.real + 1e-10 * (1 + abs(root))) * self.moving
        inverse, vector = np.linalg.solve(shifted, self.moving), np.cos(np.arange(len(matrix)))
        for _ in range(4):
            vector = inverse @ vector
            vector /= vector[np.argmax(np.abs(vector))]
        return root, vector

    def exponent(self, whole: int, guess: float, vector: Floats) -> Exponent:
        """Return the exponent next to a whole number, from an estimate of s and its vector."""
        square, vector = self._refined(guess, vector)
        if square.high <= 0:
            return Exponent(Pair(float(whole)), math.sqrt(-square.high))
        # On the branch that counts the zeros, the Wronskian of the solution is positive.
        p, q = vector[: self.cosines], vector[self.cosines :]
        mixed = 2 * (self.multiples[self.cosines :] * p[-len(q) :]) @ q
        wronskian = p @ p + p[0] ** 2 * (self.multiples[0] == 0) + square.high * (q @ q) + mixed
        return Exponent(Pair(float(whole)) + Pair(np.sign(wronskian)) * square.sqrt(), 0.0)

    def _refined(self, guess: float, start: Floats) -> tuple[Pair, Floats]:
        """Take Newton's steps in s and the vector, whose largest entry is held."""
        square, vector = Pair(guess), Pair(start, np.zeros_like(start))
        held = np.argmax(np.abs(start))
        for _ in range(_MOST_STEPS):
            matrix = self.fixed - square * Pair(self.moving)
            residual = (Pair(matrix.high.T, matrix.low.T) * vector[:, None]).total().high
            slopes = matrix.high.copy()
            slopes[:, held] = -self.moving @ vector.high
            step = np.linalg.solve(slopes, residual)
            change, step[held] = step[held], 0
            square, vector = square - Pair(change), vector - Pair(step)
            # What is left after a step is far smaller than the step.
            if abs(change) <= _SETTLED * (abs(square.high) + 1e-5) and np.abs(step).max() < 1e-12:
                return square, vector.high
        raise _lost()
