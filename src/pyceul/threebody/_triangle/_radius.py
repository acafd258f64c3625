"""Lyapunov's radius E, within which the series in e converge.

It is the largest disc of complex e, up to 1, on which the law is analytic and neither the mean pull
D nor D (d psi / d theta)² vanishes, for any real psi. Zeros are counted by their winding number.
"""

from typing import Any

import numpy as np

from pyceul._arguments import Floats
from pyceul.stability._kinds import Complexes
from pyceul.threebody._triangle._force import ForceLaw

_NODES = 2048
_CIRCLE: Complexes = np.exp(2j * np.pi * np.arange(_NODES) / _NODES)
# Values of cos(psi): the extreme sides, then those between. Negative ones go with -e.
_SHARES = np.concatenate([[1, -1], np.arange(32) / 32])[:, None]
_TOLERANCE = 1e-5


def convergence_radius(law: ForceLaw, size: float) -> float:
    """Return E to four digits, or up to 4 % less where a singularity of the law itself sets it."""
    if law._exponent is not None and law._exponent >= 2:
        return 1.0  # Lyapunov proved it.
    with np.errstate(all="ignore"):
        # From inside, since a steep law has no digits left on a large circle.
        low, high = 0.0, 2.0**-12
        while high < 1 and _is_clear(law, size, high):
            low, high = high, 2 * high
        while high - low > _TOLERANCE * high and high > 1e-12:
            middle = (low + high) / 2
            low, high = (middle, high) if _is_clear(law, size, middle) else (low, middle)
    return 1.0 if high == 1 else float(f"{low:.4g}")


def _is_clear(law: ForceLaw, size: float, radius: float) -> bool:
    e: Complexes = _CIRCLE * radius
    pull = law._formula.run([size / (1 + e)], apply=_complex) / (law(size) * (1 + e) ** 2)
    potential = _by_harmonics(pull, e) if law._terms is None else _closed(law, size, e)
    mean = (potential[0] - potential[1]) / (2 * e)
    # The slopes of the chords to one extreme side; at that side itself, the tangent.
    shares = np.vstack([[1], _SHARES[2:]])
    chords = np.vstack([pull, (potential[0] - potential[2:]) / ((1 - shares[1:]) * e)])
    values = np.vstack([mean, mean - 2 * (chords - mean) / ((1 + shares) * e)])
    turns = np.angle(values / np.roll(values, 1, axis=1)).sum(axis=1) / (2 * np.pi)
    return bool(np.all(np.abs(turns) < 0.5))


def _closed(law: ForceLaw, size: float, e: Complexes) -> Any:
    """Return the integral of the reduced pull from 0 to each share of e, for a sum of powers."""
    logarithm = np.log(1 + _SHARES * e)
    terms: Floats = np.array(law._terms, dtype=np.float64)
    parts = (
        c * size**-n * (logarithm if n == 1 else np.expm1((n - 1) * logarithm) / (n - 1))
        for n, c in terms
    )
    return sum(parts) / law(size)


def _by_harmonics(pull: Complexes, e: Complexes) -> Any:
    """Return the same from values on the circle; NaN unless those are of an analytic function."""
    harmonics = np.fft.fft(pull)
    if not np.abs(harmonics[_NODES // 2 :]).max() < 1e-13 * np.abs(harmonics).max():
        harmonics *= np.nan
    powers = np.arange(1, _NODES // 2 + 1)
    return e * np.fft.ifft(harmonics[: _NODES // 2] * _SHARES**powers / powers, _NODES)


def _complex(ufunc: np.ufunc, *operands: Any) -> Any:
    if ufunc is np.arctan2 and any(map(np.iscomplexobj, operands)):
        y, x = np.broadcast_arrays(*operands)
        y0, x0 = y.mean().real, x.mean().real
        return np.arctan2(y0, x0) + np.arctan((y * x0 - x * y0) / (x * x0 + y * y0))
    return ufunc(*operands)
