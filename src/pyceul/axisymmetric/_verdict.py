"""The stability of circular orbits, from their squared frequencies."""

from dataclasses import replace

import numpy as np

from pyceul._arguments import Floats
from pyceul.axisymmetric._field import ORBITAL
from pyceul.stability._kinds import EPSILON, Kind, Spectra
from pyceul.stability._result import Stability, make_stability


def circular_stability(squares: Floats, errors: Floats, shape: tuple[int, ...]) -> Stability:
    """Judge orbits whose squared frequencies, and the errors of those, are given in three rows.

    Where both are positive, the energy at fixed angular momentum has a strict minimum, so the
    verdict holds beyond the linear terms (Routh 1877, Lyapunov 1892).
    """
    period = 2 * np.pi / np.sqrt(squares[ORBITAL])
    period_error = errors[ORBITAL] / squares[ORBITAL] + 2 * EPSILON
    squares, errors = squares[1:], errors[1:]
    radial_grows, vertical_grows = squares < -errors
    kind = np.select(
        [radial_grows, vertical_grows, (squares > errors).all(axis=0)],
        [Kind.RADIAL, Kind.DIVERGENT, Kind.ELLIPTIC],
        Kind.BOUNDARY,
    )
    with np.errstate(all="ignore"):
        rate = np.sqrt(np.abs(squares))
        angle, grows = rate * period, squares < 0
        outer = np.where(grows, np.exp(angle), np.exp(1j * angle))
        inner = np.where(grows, np.exp(-angle), outer.conj())
        size = np.where(grows, outer.real, 1)
        angle_error = period * np.fmin(errors / rate, np.sqrt(2 * errors)) + angle * period_error
        error = size * (np.expm1(angle_error) + EPSILON)
        cosine = np.where(grows, np.cosh(angle), np.cos(angle))
        sine = np.where(grows, np.sinh(angle), np.sin(angle))
        blocks = [[cosine, np.where(rate > 0, sine / rate, period)], [rate * sine, cosine]]
    blocks[1][0] *= np.where(grows, 1, -1)
    monodromy = np.zeros((len(period), 4, 4))
    monodromy[:, :2, :2], monodromy[:, 2:, 2:] = np.transpose(blocks, (2, 3, 0, 1))
    spectra = Spectra(
        kind.astype(np.uint8), size.max(axis=0), error.max(axis=0), np.vstack([outer, inner]).T
    )
    return replace(make_stability(spectra, period, monodromy, shape), analysis="nonlinear")
