"""The stability of circular orbits, from their squared frequencies."""

from dataclasses import replace

import numpy as np

from pyceul._arguments import Floats
from pyceul.axisymmetric._field import ORBITAL
from pyceul.stability._kinds import EPSILON, Kind
from pyceul.stability._oscillations import oscillation_stability
from pyceul.stability._result import Stability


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
    found = oscillation_stability(
        kind.astype(np.uint8), squares, errors, period, period_error, shape
    )
    return replace(found, analysis="nonlinear")
