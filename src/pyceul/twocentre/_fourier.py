"""The coordinates of a bound orbit as double Fourier series in its two angles.

As with Bessel's coefficients for Kepler's ellipse, the integrals are taken over the phases and not
over the angles. They then split into products of single integrals of analytic periodic functions,
which the trapezoidal rule finds to rounding.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_array, require_memory, whole_number
from pyceul._errors import ConvergenceError
from pyceul.kepler._arrays import frozen
from pyceul.twocentre._closed_form import states_at_phases
from pyceul.twocentre._coordinates import Place

if TYPE_CHECKING:
    from pyceul.twocentre._orbit import Orbit

# The powers of lam / c and mu / c in each coordinate.
_POWERS = {"lam": (1, 0), "mu": (0, 1), "x": (1, 1)}
_HIGHEST_DEGREE, _MOST_TERMS = 100, 300_000_000


@dataclass(frozen=True, eq=False, kw_only=True)
class DoubleFourierSeries:
    """The sum of ``coefficients[j, k] cos(j a + k b)``, from `Orbit.fourier_series`.

    Here a and b are the angles of lam and mu. Call it with times to sum it.

    Attributes
    ----------
    coordinate : str
    coefficients : ndarray, shape (degree + 1, 2 degree + 1)
        For j from 0 to the degree, and k from minus the degree to the degree; a negative k is
        indexed as in Python. For j = 0, the terms of negative k are counted with the positive.
    frequencies, angles : ndarray, shape (2,)
        The angles are ``angles + frequencies * t``.
    error : float
        The root mean square, over all time, of the terms that are left out. It is not resolved
        below 1e-7 of the coordinate's size.
    """

    coordinate: str
    coefficients: Floats = field(repr=False)
    frequencies: Floats
    angles: Floats
    error: float

    def __call__(self, t: ArrayLike) -> Any:
        """Return the sum at times since the orbit's start."""
        times = real_array("t", t)
        rows, columns = self.coefficients.shape
        require_memory(f"a sum at {times.size} times", 64 * times.size * columns)
        first, second = np.moveaxis(self.angles + self.frequencies * times[..., None], -1, 0)
        inner = np.exp(1j * second[..., None] * _harmonics(rows - 1)) @ self.coefficients.T
        return (np.exp(1j * first[..., None] * np.arange(rows)) * inner).real.sum(axis=-1)


def _harmonics(degree: int) -> Floats:
    return np.roll(np.arange(-degree, degree + 1.0), -degree)


def fourier_series(orbit: Orbit, coordinate: str, degree: int) -> DoubleFourierSeries:
    """Implement `Orbit.fourier_series`."""
    if not isinstance(coordinate, str) or coordinate not in _POWERS:
        raise ValueError(f"coordinate must be 'lam', 'mu' or 'x', got {coordinate!r:.80}")
    degree = whole_number("degree", degree, 0, _HIGHEST_DEGREE)
    if not np.isfinite(orbit.periods).all():
        raise ValueError(f"a Fourier series needs two finite periods, got {orbit.periods.tolist()}")
    count, before = 32 + 2 * degree, None
    while count * (degree + 1) * (2 * degree + 1) < _MOST_TERMS and count < 2**20:
        coefficients, mean_square = _coefficients(orbit, _POWERS[coordinate], degree, count)
        # The error is squared at each doubling.
        if before is not None and np.abs(coefficients - before).max() <= 1e-11 * mean_square**0.5:
            kept = (np.sum(coefficients**2) + coefficients[0, 0] ** 2) / 2
            return DoubleFourierSeries(
                coordinate=coordinate,
                coefficients=frozen(orbit.centres.c * coefficients),
                frequencies=orbit.frequencies[:2],
                angles=orbit.angles,
                error=orbit.centres.c * max(mean_square - kept, 1e-14 * mean_square) ** 0.5,
            )
        count, before = 2 * count, coefficients
    raise ConvergenceError(f"the orbit is too eccentric for a Fourier series of degree {degree}")


def _coefficients(
    orbit: Orbit, powers: tuple[int, int], degree: int, count: int
) -> tuple[Floats, float]:
    """Return the coefficients and the mean square in units of c, from `count` nodes in 0 to pi."""
    c, phases = orbit.centres.c, np.pi * (np.arange(count) + 0.5) / count
    at = Place.of(c, states_at_phases(orbit._records, np.stack([phases, phases], axis=-1)))
    factors, paces = (at.cosh ** powers[0], at.cos ** powers[1]), (at.sinh**2, at.sin**2)
    mean_pace = paces[0].mean() + paces[1].mean()
    delays = [
        _periodic_integral(pace) * (c * half_period) * c / np.pi
        for pace, half_period in zip(paces, orbit.half_periods[:, 1], strict=True)
    ]
    weights = [np.stack([f, f * pace], axis=-1) for f, pace in zip(factors, paces, strict=True)]

    harmonics, coefficients = _harmonics(degree), np.empty((degree + 1, 2 * degree + 1))
    for j in range(degree + 1):
        frequencies = j * orbit.frequencies[0] + harmonics[:, None] * orbit.frequencies[1]
        first = np.cos(j * phases + frequencies * delays[0]) @ weights[0]
        second = np.cos(harmonics[:, None] * phases + frequencies * delays[1]) @ weights[1]
        coefficients[j] = 2 * (first * second[:, ::-1]).sum(axis=-1) / (count**2 * mean_pace)
    coefficients[0, 0] /= 2
    coefficients[0, degree + 1 :] = 0
    first, second = (factor @ weight for factor, weight in zip(factors, weights, strict=True))
    return coefficients, float(first @ second[::-1] / (count**2 * mean_pace))


def _periodic_integral(values: Floats) -> Floats:
    """Integrate an even function less its mean, from its values at the nodes in 0 to pi."""
    spectrum = np.fft.rfft(np.concatenate([values, values[::-1]]))
    spectrum[1:] /= 1j * np.arange(1, len(spectrum))
    spectrum[0] = 0
    return np.fft.irfft(spectrum)[: len(values)]
