"""Fourier coefficients of smooth functions of one or two angles, on a grid that grows to fit."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from pyceul._arguments import Floats


class Spectrum(NamedTuple):
    """The coefficients in the layout of `numpy.fft.rfftn`, after an axis for the functions."""

    coefficients: Any
    doubt: float  # the size of the highest harmonics, over that of the largest

    @property
    def mean(self) -> float:
        return float(self.coefficients.flat[0].real)


def spectrum(
    functions: Callable[..., Floats], sizes: tuple[int, ...], tolerance: float, most_points: int
) -> Spectrum:
    """Double the points along one angle at a time, until the doubt is within `tolerance`.

    The first `sizes` are powers of two. The doubt is infinite if a function is so at some point.
    """
    shape, axes = list(sizes), tuple(range(1, len(sizes) + 1))
    while True:
        angles = np.meshgrid(*(2 * np.pi / n * np.arange(n) for n in shape), indexing="ij")
        with np.errstate(all="ignore"):
            values = functions(*angles).reshape(-1, *shape)
            coefficients = np.fft.rfftn(values, axes=axes, norm="forward")
        if not np.isfinite(coefficients).all():
            return Spectrum(coefficients, np.inf)
        size = np.abs(coefficients).max(axis=0)
        tails = [
            np.moveaxis(size, axis, 0)[3 * n // 8 : 5 * n // 8 + 1].max()
            for axis, n in enumerate(shape)
        ]
        doubt = max(tails) / size.max() if size.any() else 0.0
        if doubt <= tolerance or np.prod(shape) >= most_points:
            return Spectrum(coefficients, float(doubt))
        shape[np.argmax(tails)] *= 2


def points_for(harmonic: int) -> int:
    """Return a power of two that resolves several multiples of this harmonic."""
    return 32 << harmonic.bit_length()
