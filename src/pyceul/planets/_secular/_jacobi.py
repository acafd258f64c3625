"""Jacobi's rotations, which he devised for this problem: one at a time, or for many matrices."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyceul._arguments import Floats, real_array, whole_number
from pyceul._errors import ConvergenceError
from pyceul._parallel import stop_if_abandoned
from pyceul.planets._secular._arrays import locked

_EPSILON = 2.0**-53
_MOST_SWEEPS = 100
_LARGEST_TRACED = 40


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class JacobiRotations:
    """The steps by which `jacobi_rotations` made a symmetric matrix diagonal.

    Attributes
    ----------
    pairs : ndarray, shape (steps, 2)
        The row j and the later column l of the element that each step removed.
    angles : ndarray, shape (steps,)
        At most pi/4 in size, with ``tan(2 angle) = 2 S[j, l] / (S[j, j] - S[l, l])``.
    matrices : ndarray, shape (steps + 1, n, n)
        The given matrix, and what each step made of it.
    eigenvectors : ndarray, shape (n, n)
        The product of the rotations. Its columns belong to `eigenvalues`.
    """

    pairs: NDArray[np.intp]
    angles: Floats
    matrices: Floats
    eigenvectors: Floats

    @property
    def eigenvalues(self) -> Floats:
        """The last matrix's diagonal, unsorted, so that each stays with its planet."""
        return np.diagonal(self.matrices[-1])

    @property
    def remainders(self) -> Floats:
        """The sum of squares off the diagonal, for each of `matrices`."""
        squares: Floats = 2 * (np.triu(self.matrices, 1) ** 2).sum(axis=(1, 2))
        return squares

    def __repr__(self) -> str:
        return f"<JacobiRotations: {len(self.angles)} steps on {len(self.eigenvalues)} rows>"

    def __str__(self) -> str:
        steps = zip(self.pairs.tolist(), np.degrees(self.angles), self.remainders[1:], strict=True)
        lines = [
            f"{step:4}  {row:3} {column:3}  {angle:8.3f}  {left:.3e}"
            for step, ((row, column), angle, left) in enumerate(steps, 1)
        ]
        return "\n".join(["step    plane   degrees  remainder", *lines])


def jacobi_rotations(matrix: ArrayLike, *, steps: int | None = None) -> JacobiRotations:
    """Make a symmetric matrix diagonal by Jacobi's method, and keep every step.

    Each rotation removes the largest element off the diagonal.

    Parameters
    ----------
    matrix : array_like, shape (n, n)
        Symmetric, with at most 40 rows; for example `SecularSystem.apsidal_matrix`.
    steps : int, optional
        The most rotations to make. By default they go on until only rounding is left.

    Returns
    -------
    JacobiRotations

    Examples
    --------
    >>> rotations = jacobi_rotations([[2, 1], [1, 2]])
    >>> print(np.degrees(rotations.angles), rotations.eigenvalues)
    [45.] [3. 1.]
    """
    given = real_array("matrix", matrix)
    size = len(given) if given.ndim else 0
    if given.shape != (size, size) or not 1 <= size <= _LARGEST_TRACED:
        raise ValueError(
            f"matrix must be square, with 1 to {_LARGEST_TRACED} rows; got shape {given.shape}"
        )
    largest = np.abs(given).max()
    if largest > 1e150:
        raise ValueError(f"matrix must have no element above 1e150 in size, got {largest}")
    if np.abs(given - given.T).max() > 1e-12 * largest:
        raise ValueError("matrix must be symmetric")
    most = 20 * size**2 if steps is None else whole_number("steps", steps, 0, 10**9)

    work, vectors = (given + given.T)[..., None] / 2, np.eye(size)[..., None]
    angles: list[float] = []
    pairs, matrices = [], [work[..., 0].copy()]
    while len(angles) < most:
        sizes = np.abs(np.triu(work[..., 0], 1))
        row, column = divmod(int(sizes.argmax()), size)
        if sizes[row, column] <= _EPSILON * largest / size:
            break
        tangent = _rotate(work, vectors, np.array([row]), np.array([column]), 0.0)
        pairs.append((row, column))
        angles.append(np.arctan(tangent.item()))
        matrices.append(work[..., 0].copy())
    return JacobiRotations(
        pairs=locked(np.array(pairs, np.intp).reshape(-1, 2)),
        angles=locked(np.array(angles, float)),
        matrices=locked(matrices),
        eigenvectors=locked(vectors[..., 0]),
    )


def diagonalised(matrices: Floats, grading: Floats) -> tuple[Floats, Floats]:
    """Return the eigenvalues and eigenvectors of a stack, unsorted, by sweeps of rotations.

    Unlike LAPACK's methods, this keeps the digits of slow modes beside fast ones, and of the parts
    of an eigenvector that are as small as `grading`, which are those of light planets.
    """
    work = np.moveaxis(matrices, 0, -1).copy()
    size, negligible = len(work), _EPSILON * grading
    vectors = np.repeat(np.eye(size)[..., None], work.shape[-1], axis=-1)
    for _ in range(_MOST_SWEEPS):
        stop_if_abandoned()
        turned = [
            _rotate(work, vectors, rows, columns, negligible) for rows, columns in _rounds(size)
        ]
        if not any(tangents.any() for tangents in turned):
            return np.diagonal(work), np.moveaxis(vectors, -1, 0)
    raise ConvergenceError(f"Jacobi's rotations did not settle in {_MOST_SWEEPS} sweeps")


@cache
def _rounds(size: int) -> list[NDArray[np.intp]]:
    """Return all pairs of rows, in rounds whose pairs share no row."""
    pairs = np.array(np.triu_indices(size, 1))
    rounds = [pairs[:, pairs.sum(axis=0) % size == total] for total in range(size)]
    return [planes for planes in rounds if planes.size]


def _rotate(work: Floats, vectors: Floats, rows: Any, columns: Any, negligible: Any) -> Floats:
    """Remove these elements of matrices with shape (n, n, stack), and return the tangents."""
    first, second, across = work[rows, rows], work[columns, columns], work[rows, columns]
    matters = np.abs(across) > negligible * np.sqrt(np.abs(first)) * np.sqrt(np.abs(second))
    tangent: Floats = np.zeros_like(across)
    if not matters.any():
        return tangent
    gap = (first - second) / 2
    np.divide(across, gap + np.copysign(np.hypot(gap, across), gap), out=tangent, where=matters)
    cosine = 1 / np.sqrt(1 + tangent * tangent)
    cosine, sine = cosine[:, None], (tangent * cosine)[:, None]
    for array in (work, work.swapaxes(0, 1), vectors.swapaxes(0, 1)):
        one, other = array[rows], array[columns]
        array[rows], array[columns] = cosine * one + sine * other, cosine * other - sine * one
    work[rows, rows], work[columns, columns] = first + tangent * across, second - tangent * across
    work[rows, columns] = work[columns, rows] = np.where(matters, 0, across)
    return tangent
