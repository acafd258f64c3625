"""Floquet theory for any linear periodic system."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from pyceul._arguments import Floats, positive_number
from pyceul._double_double import Pair
from pyceul.stability._eigenvalues import classify_matrix, has_reciprocal_multipliers
from pyceul.stability._kinds import EPSILON
from pyceul.stability._linear_system import (
    SAMPLE_FRACTIONS,
    LinearSystem,
    MatrixFunction,
    require_periodic,
    transition,
)
from pyceul.stability._result import Stability, make_stability
from pyceul.taylor._stepping import DOUBLE, DOUBLE_DOUBLE


def floquet(
    matrix: MatrixFunction | Sequence[MatrixFunction],
    period: float | Sequence[float],
    *,
    args: Sequence[Any] = (),
    conservative: bool | None = None,
) -> Stability:
    """Return the stability of x' = A(t) x, where A has the given period.

    Parameters
    ----------
    matrix : callable, or list of callables
        ``matrix(t, *args)`` returns the real square matrix A(t), of at most 64 rows. It is traced,
        so it must be one smooth formula in arithmetic and NumPy's functions. For a system with
        jumps or kinks, give one function for each smooth piece; t runs on through the pieces.
    period : float, or list of floats
        The period, starting at t = 0; or the duration of each piece.
    args : tuple, optional
        Further arguments of `matrix`.
    conservative : bool, optional
        Whether the multipliers are known to come in pairs q and 1/q, as for a Hamiltonian or
        reversible system. Only then can multipliers on the unit circle be called stable rather
        than marginal. By default this is found from A(t), for up to 16 rows.

    Returns
    -------
    Stability
        The error covers the integration and the rounding of the system's constants and period.

    Raises
    ------
    pyceul.TraceError
        If `matrix` cannot be traced. The message shows the line and the cure.
    pyceul.IntegrationError
        At a singularity of A, or where the solution overflows.

    Examples
    --------
    A damped pendulum whose support is shaken at twice its own frequency:

    >>> def shaken(t, damping):
    ...     return [[0, 1], [-(1 + 0.4 * np.cos(2 * t)), -damping]]
    >>> floquet(shaken, np.pi, args=(0.1,)).kind
    'period-doubling'
    >>> floquet(shaken, np.pi, args=(0.3,)).kind
    'damped'
    """
    from scipy.linalg import matrix_balance

    pieces, matrix_at = _pieces(matrix, period, args)
    whole_period = pieces[-1].end
    monodromy, rough = (transition(pieces, parts) for parts in (DOUBLE_DOUBLE, DOUBLE))

    # Errors are measured in balanced variables, so the verdict does not depend on their units.
    typical = np.mean([np.abs(piece.samples).mean(axis=0) for piece in pieces], axis=0)
    with np.errstate(invalid="ignore"):  # SciPy casts the scales to integers, which it then drops.
        _, (scale, _) = matrix_balance(typical, permute=False, separate=True)
    balance = scale / scale[:, None]
    phase = whole_period * np.max(typical * balance)
    uncertainty = 4 * np.max(np.abs(monodromy - rough) * balance)
    uncertainty += EPSILON * (4 + phase) * np.max(np.abs(monodromy) * balance)

    def is_conservative() -> bool:
        if conservative is not None:
            return bool(conservative)
        times = np.concatenate([piece.sample_times for piece in pieces])
        forward = np.concatenate([piece.samples for piece in pieces])
        backward = np.array([matrix_at(-t) for t in times])
        return has_reciprocal_multipliers(forward * balance, backward * balance)

    spectra = classify_matrix(monodromy * balance, uncertainty, is_conservative)
    return make_stability(spectra, whole_period, monodromy, ())


def _pieces(
    matrix: Any, period: Any, args: Sequence[Any]
) -> tuple[list[LinearSystem], Callable[[float], Floats]]:
    """Return the smooth pieces of one period, and A as a function of any time."""
    if callable(matrix):
        end = positive_number("period", period)
        system = LinearSystem(matrix, args, Pair(0.0), Pair(end))
        later = np.array([system.at(t) for t in end * (1 + SAMPLE_FRACTIONS)])
        require_periodic("matrix", end, system.samples, later)
        return [system], system.at

    if not isinstance(matrix, Sequence) or not matrix or not all(map(callable, matrix)):
        raise TypeError(f"matrix must be a function of time or a list of them, got {matrix!r:.80}")
    if np.shape(period) != (len(matrix),):
        raise ValueError(f"period must list {len(matrix)} durations, one a piece, got {period!r}")
    joins = list(accumulate(Pair(positive_number("period", duration)) for duration in period))
    pieces = [
        LinearSystem(function, args, start, end)
        for function, start, end in zip(matrix, [Pair(0.0), *joins], joins, strict=False)
    ]
    ends = [piece.end for piece in pieces]
    if len({piece.size for piece in pieces}) > 1:
        raise ValueError(f"the pieces of matrix differ in size: {[p.size for p in pieces]}")
    return pieces, lambda t: pieces[np.searchsorted(ends, t % ends[-1])].at(t % ends[-1])
