"""A Fourier series in several angles."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyceul._arguments import Floats, real_array, require
from pyceul.separable._batches import in_batches

_VALUES_AT_ONCE = 2**21


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class TorusSeries:
    """The real sum of ``coefficients[k] * exp(1j * k @ angles)`` over integer vectors k.

    Attributes
    ----------
    coefficients : ndarray of complex
        One axis of length ``2 * degree + 1`` for each angle, in the order of NumPy's FFT, so that
        ``coefficients[1, -2]`` belongs to k = (1, -2).
    frequencies : ndarray
        The rates of the angles. A term has the frequency ``k @ frequencies``.
    """

    coefficients: NDArray[np.complex128]
    frequencies: Floats

    @property
    def degree(self) -> int:
        """The highest multiple of any one angle."""
        return len(self.coefficients) // 2

    @property
    def mean(self) -> float:
        """The average over the torus, which is that over time unless there is a resonance."""
        return float(self.coefficients.flat[0].real)

    def largest(self, count: int = 10) -> tuple[NDArray[np.int64], NDArray[np.complex128]]:
        """Return the vectors k and the coefficients of the largest terms.

        Of k and -k, whose coefficients are conjugate, the one that starts positive is listed.
        """
        require("count", count, count >= 0, "at least 0")
        shape = self.coefficients.shape
        k = harmonics_up_to(self.degree)[np.indices(shape).reshape(len(shape), -1).T]
        listed = k[np.arange(len(k)), np.argmax(k != 0, axis=1)] >= 0
        k, values = k[listed], self.coefficients.ravel()[listed]
        order = np.argsort(-np.abs(values), kind="stable")[:count]
        return k[order], values[order]

    def __call__(self, angles: ArrayLike) -> Floats:
        """Return the sum at angles that lie along the last axis, in radians."""
        points, shape = angle_rows(angles, len(self.frequencies))
        return in_batches(self._sums, points, shape, 1)[..., 0][()]

    def __repr__(self) -> str:
        angles = len(self.frequencies)
        return f"<TorusSeries in {angles} angles, degree {self.degree}, mean {self.mean:.12g}>"

    def _sums(self, points: Floats) -> Floats:
        k, sums = harmonics_up_to(self.degree), []
        for part in np.array_split(
            points, 1 + len(points) * self.coefficients[0].size // _VALUES_AT_ONCE
        ):
            first, *others = np.exp(1j * part.T[..., None] * k)
            total = np.tensordot(first, self.coefficients, 1)
            for waves in others:
                total = np.einsum("pk,pk...->p...", waves, total)
            sums.append(total.real)
        return np.concatenate(sums)[:, None]


def harmonics_up_to(degree: int) -> NDArray[np.int64]:
    """Return 0, 1, ..., degree, -degree, ..., -1."""
    return np.fft.ifftshift(np.arange(-degree, degree + 1))


def angle_rows(angles: ArrayLike, size: int) -> tuple[Floats, tuple[int, ...]]:
    """Return a user's angles with one point a row, and the shape that the points had."""
    values = real_array("angles", angles)
    if values.shape[-1:] != (size,):
        raise ValueError(f"angles must have shape (..., {size}), got {values.shape}")
    return values.reshape(-1, size), values.shape[:-1]
