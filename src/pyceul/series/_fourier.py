"""Real trigonometric polynomials in one angle."""

from __future__ import annotations

import operator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import real_array, whole_number
from pyceul.series._coefficients import (
    MAX_LENGTH,
    Coefficients,
    coefficient_array,
    computed,
    in_one_type,
    padded,
    written_out,
)
from pyceul.series._operators import Series
from pyceul.series._recurrences import whole_power


class FourierSeries(Series):
    """The finite sum of ``cosines[j] cos(j t) + sines[j] sin(j t)``, of period 2 pi.

    It can be added to, subtracted from and multiplied by numbers and other series, divided by a
    number, and raised to a whole power. A product keeps every harmonic. For any other function of
    a series, apply it to samples and use `from_samples`.

    Parameters
    ----------
    cosines, sines : sequence of numbers
        Both start at j = 0, so ``cosines[0]`` is the mean and ``sines[0]`` must be 0. They may be
        fractions or mpmath numbers, as for `PowerSeries`.

    Examples
    --------
    >>> cosine, sine = FourierSeries([0, 1]), FourierSeries(sines=[0, 1])
    >>> print(cosine**3 + 2 * sine * cosine)
    0.75 cos(t) + sin(2t) + 0.25 cos(3t)
    >>> (sine**2).mean
    0.5
    """

    __slots__ = ()

    def __init__(self, cosines: Any = (0,), sines: Any = (0,)) -> None:
        coefficient_array("cosines", cosines)
        if coefficient_array("sines", sines)[:1].any():
            raise ValueError(f"sines[0] goes with sin(0 t) and must be 0, got {sines[0]}")
        both = in_one_type(*(values if len(values) else [0] for values in (cosines, sines)))
        self._hold(*(padded(values + 0, max(map(len, both))) for values in both))

    @classmethod
    def from_samples(cls, values: ArrayLike) -> FourierSeries:
        """Return the series of lowest degree through n values at the angles 2 pi k / n.

        Examples
        --------
        >>> t = np.linspace(0, 2 * np.pi, 32, endpoint=False)
        >>> round(FourierSeries.from_samples(np.exp(np.cos(t))).mean, 12)  # Bessel's I0(1)
        1.266065877752
        """
        samples = real_array("values", values)
        if samples.ndim != 1 or not len(samples):
            raise ValueError(f"values must be a list that is not empty, got shape {samples.shape}")
        spectrum = np.fft.rfft(samples, norm="forward")
        spectrum[1 : (len(samples) + 1) // 2] *= 2
        return cls(spectrum.real, np.append(0, -spectrum.imag[1:]))

    @property
    def cosines(self) -> Coefficients:
        """A read-only array, from j = 0 to the degree."""
        return self._arrays[0]

    @property
    def sines(self) -> Coefficients:
        """A read-only array, from j = 0 to the degree."""
        return self._arrays[1]

    @property
    def degree(self) -> int:
        """The highest harmonic that is held, even if its coefficients are zero."""
        return len(self.cosines) - 1

    @property
    def mean(self) -> Any:
        """The average over a period."""
        return self.cosines.item(0)

    def __call__(self, t: ArrayLike) -> Any:
        """Return the sum, in floats, at an angle in radians or at an array of them."""
        turn = np.exp(1j * real_array("t", t))
        amplitudes = self.cosines.astype(np.float64) - 1j * self.sines.astype(np.float64)
        total = np.polyval(amplitudes[::-1], turn).real
        return total if total.ndim else float(total)

    def truncated(self, degree: int) -> FourierSeries:
        """Return the series without the harmonics above a degree."""
        length = whole_number("degree", degree, 0, MAX_LENGTH) + 1
        return FourierSeries(self.cosines[:length], self.sines[:length])

    def derivative(self) -> FourierSeries:
        """Return the derivative by the angle."""
        harmonics = np.arange(self.degree + 1)
        return FourierSeries(harmonics * self.sines, -harmonics * self.cosines)

    def integral(self) -> FourierSeries:
        """Return the integral, with zero mean, of the periodic part. The whole adds ``mean * t``.

        Examples
        --------
        >>> print(FourierSeries([5, 0, 1]).integral())
        0.5 sin(2t)
        """
        harmonics = np.arange(self.degree + 1)
        cosines, sines = (a * (harmonics > 0) / np.maximum(harmonics, 1) for a in self._arrays)
        return FourierSeries(-sines, cosines)

    def __str__(self) -> str:
        terms = [(self.mean, "")]
        for j in range(1, self.degree + 1):
            angle = f"({j}t)" if j > 1 else "(t)"
            terms += [(self.cosines[j], f"cos{angle}"), (self.sines[j], f"sin{angle}")]
        return written_out(terms)

    def _apply(self, ufunc: np.ufunc, *operands: Any) -> Any:
        if ufunc in (np.negative, np.positive):
            return -self if ufunc is np.negative else self
        if ufunc is np.square:
            return self * self
        if ufunc is np.power and not isinstance(operands[1], FourierSeries):
            exponent = whole_number("the power", operands[1], 0, MAX_LENGTH // max(self.degree, 1))
            return whole_power(self, exponent, 0 * self.truncated(0) + 1, operator.mul)
        pairs = (a._arrays if isinstance(a, FourierSeries) else ([a], [0]) for a in operands)
        arrays = in_one_type(*(array for pair in pairs for array in pair))
        if ufunc in (np.add, np.subtract):
            arrays = [padded(array, max(map(len, arrays))) for array in arrays]
            result = [ufunc(*arrays[::2]), ufunc(*arrays[1::2])]
        elif ufunc is np.multiply:
            result = _product(*arrays)
        elif ufunc is np.divide and not isinstance(operands[1], FourierSeries):
            if not operands[1]:
                raise ZeroDivisionError("division of a FourierSeries by zero")
            result = [array / arrays[2][0] for array in arrays[:2]]
        else:
            return NotImplemented
        return FourierSeries(*map(computed, result))


def _product(*arrays: Coefficients) -> list[Coefficients]:
    """Multiply as sums over positive and negative harmonics, where a product is a convolution."""
    even1, odd1, even2, odd2 = (
        np.concatenate([sign * array[:0:-1] / 2, array[:1], array[1:] / 2])
        for sign, array in zip((1, -1, 1, -1), arrays, strict=True)
    )
    even = np.convolve(even1, even2) - np.convolve(odd1, odd2)
    odd = np.convolve(even1, odd2) + np.convolve(odd1, even2)
    middle = len(even) // 2
    return [np.append(even[middle], 2 * even[middle + 1 :]), np.append(0, 2 * odd[middle + 1 :])]
