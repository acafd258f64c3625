"""A user's linear system x' = A(t) x: checking it, tracing it, and its transition matrix."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_array
from pyceul._double_double import Pair
from pyceul.taylor._stepping import DOUBLE, DOUBLE_DOUBLE, Control, evaluate, in_parts, integrate
from pyceul.taylor._symbol import Symbol
from pyceul.taylor._tracing import require_faithful, trace

MatrixFunction: TypeAlias = Callable[..., Any]

MAX_SIZE = 64
# Short steps keep a narrow pulse from being stepped over. The two precisions use different ones,
# so that a pulse which only one of them meets shows in the error.
FEWEST_STEPS = {DOUBLE: 17, DOUBLE_DOUBLE: 24}
# Spread over (0, 1) by the golden ratio, so that no symmetry of a system hides in them.
SAMPLE_FRACTIONS = np.arange(1, 13) * 0.6180339887498949 % 1


class LinearSystem:
    """The system on one interval, where A is smooth."""

    def __init__(self, matrix: MatrixFunction, args: Sequence[Any], start: Pair, end: Pair):
        if not callable(matrix):
            raise TypeError(f"matrix must be a function of time, got {matrix!r:.80}")
        self._matrix: MatrixFunction = lambda t: matrix(t, *args)
        self._span, self.start, self.end = (start, end), float(start.high), float(end.high)
        self.sample_times = self.start + (self.end - self.start) * SAMPLE_FRACTIONS
        self.samples = np.array([self.at(t) for t in self.sample_times])
        self.size = self.samples.shape[-1]
        self._tape = trace(self._rates, [self.size], 0)

        columns = np.tile(np.eye(self.size), (len(self.sample_times), 1))
        inputs = np.column_stack([columns, np.repeat(self.sample_times, self.size)])
        traced = evaluate(self._tape, in_parts(inputs, DOUBLE)).reshape(self.samples.shape)
        require_faithful("matrix", traced.swapaxes(1, 2), self.samples)

    def at(self, t: float) -> Floats:
        """Return A(t), by calling the user's function."""
        with np.errstate(all="ignore"):
            values = real_array(f"matrix({t:.6g})", self._matrix(np.float64(t)))
        if values.ndim != 2 or values.shape[0] != values.shape[1]:
            raise ValueError(f"matrix(t) must be square, got shape {values.shape}")
        if not 1 <= len(values) <= MAX_SIZE:
            raise ValueError(f"matrix(t) must have from 1 to {MAX_SIZE} rows, got {len(values)}")
        return values.copy()

    def carried(self, solutions: Floats) -> Floats:
        """Carry rows of solutions from start to end, in the precision of their last axis."""
        parts = solutions.shape[-1]
        run = integrate(
            self._tape,
            solutions,
            np.empty((len(solutions), 0, parts)),
            self._span[1].parts(),
            start=self._span[0].parts(),
            control=Control(max_step=abs(self.end - self.start) / FEWEST_STEPS[parts] or 1.0),
        )
        run.raise_if_failed("the linear system")
        return run.state

    def _rates(self, t: Symbol, x: list[Symbol]) -> list[Any]:
        rows = np.asarray(self._matrix(t), dtype="O")
        return [sum(value * entry for value, entry in zip(x, row, strict=True)) for row in rows]


def transition_matrix(
    matrix: MatrixFunction, t_span: ArrayLike, *, args: Sequence[Any] = ()
) -> Floats:
    """Return the matrix that carries solutions of x' = A(t) x from one time to another.

    Parameters
    ----------
    matrix : callable
        ``matrix(t, *args)`` returns A(t), as for `floquet`. It need not be periodic.
    t_span : pair of floats
        The start and the end, in either order.
    args : tuple, optional
        Further arguments of `matrix`.

    Returns
    -------
    ndarray, shape (n, n)
        Computed in double-double and rounded once.

    Examples
    --------
    >>> print(transition_matrix(lambda t: [[0, 1], [0, 0]], (1, 4)))
    [[1. 3.]
     [0. 1.]]
    """
    span = real_array("t_span", t_span)
    if span.shape != (2,):
        raise ValueError(f"t_span must be (start, end), got shape {span.shape}")
    return transition([LinearSystem(matrix, args, *map(Pair, span.tolist()))], DOUBLE_DOUBLE)


def transition(pieces: Sequence[LinearSystem], parts: int) -> Floats:
    """Return the matrix that carries x through the pieces, from a run in one precision.

    It is rounded only at the end, since one piece may undo the growth in another.
    """
    solutions = in_parts(np.eye(pieces[0].size), parts)
    for piece in pieces:
        solutions = piece.carried(solutions)
    return solutions[..., 0].T.copy()


def require_periodic(name: str, period: float, now: Floats, one_period_later: Floats) -> None:
    """Refuse a function whose samples do not repeat after `period`."""
    with np.errstate(invalid="ignore"):
        change = np.abs(one_period_later - now)
    if np.any(change > 1e-9 * np.max(np.abs(now), initial=0, where=np.isfinite(now))):
        raise ValueError(
            f"period must be a period of {name}, to full precision, but after {period!r} "
            f"its value differs by {np.nanmax(change):.3g}"
        )
