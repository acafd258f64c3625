"""Fourier coefficients of the variational orbit, and of the two Hill equations along it."""

from typing import Any

import numpy as np

from pyceul._arguments import Floats
from pyceul._double_double import Pair
from pyceul._errors import ConvergenceError
from pyceul.stability._determinant import MOST_HARMONICS
from pyceul.taylor._precise import precisely
from pyceul.taylor._stepping import PI
from pyceul.threebody._hill._equations import normal_stiffness, vertical_stiffness
from pyceul.threebody._hill._recursion import RECURSION_REACH, recursion
from pyceul.threebody._hill._shooting import Start

_COUNTS = [2**power for power in range(5, 20)]
_ROUNDING = 1e-16
_NEGLIGIBLE = 1e-19


def orbit_harmonics(start: Start) -> tuple[float, Floats]:
    """Return the scale in synodic units, and b_j for j from -J to J."""
    if abs(start.m) <= RECURSION_REACH:
        return recursion(start.m)
    for count in _COUNTS:
        x, y = start.sample_evenly(count)[:, :2, 0].T
        quarter = (x + 1j * y) * np.exp(-0.5j * np.pi * np.arange(count + 1) / count)
        spectrum = np.fft.hfft(quarter, norm="forward")
        b = spectrum / spectrum[0]
        j = np.fft.fftfreq(2 * count, 0.5 / count)
        last = int(np.abs(j[np.abs(b) > _ROUNDING]).max())
        if last < 0.8 * count:
            return float(spectrum[0]), b[np.arange(-last, last + 1)]
    raise ConvergenceError(f"the Fourier series for m = {start.m} needs too many terms")


def stiffness_harmonics(start: Start) -> list[Floats]:
    """Return theta_j in two parts, for a step across the orbit and for a height above it."""
    for count in (count for count in _COUNTS if count <= MOST_HARMONICS):
        states = start.sample_evenly(count).swapaxes(0, 1)
        both = [_cosine_transform(values) for values in precisely(_stiffness, start.m, *states)]
        # The rates are of the order of m^2, and must have all their digits too.
        floor = max(_NEGLIGIBLE * start.m**2, 1e-29)
        lengths = [np.flatnonzero(np.abs(theta[:, 0]) > floor)[-1] + 1 for theta in both]
        if max(lengths) < count:
            return [theta[:length] for theta, length in zip(both, lengths, strict=True)]
    raise ConvergenceError(f"Hill's equation for m = {start.m} needs too many terms")


def _stiffness(m: Any, *state: Any) -> list[Any]:
    return [normal_stiffness(state, m), vertical_stiffness(state[0], state[1], m)]


def _cosine(angle: Any) -> list[Any]:
    return [np.cos(angle)]


def _cosine_transform(values: Floats) -> Floats:
    """Return theta_j from samples at even steps from tau = 0 to pi / 2, by the trapezoidal rule."""
    count = len(values) - 1
    angles = Pair(*PI) * Pair(np.arange(2 * count) / count)
    cosines = Pair(*precisely(_cosine, np.column_stack([angles.high, angles.low]))[0].T)
    k = np.arange(count + 1)
    weighted = Pair(*(values.T * np.where(k % count, 1, 0.5) / count))
    theta = (weighted[:, None] * cosines[np.outer(k, k) % (2 * count)]).total()
    return np.column_stack([theta.high, theta.low])
