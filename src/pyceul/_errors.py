"""The exceptions and warnings of pyceul. Bad arguments raise plain ValueError or TypeError."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class PyceulError(Exception):
    """The base of pyceul's own exceptions."""


class TraceError(PyceulError, TypeError):
    """A user's function does something that cannot be turned into Taylor series."""


class FileFormatError(PyceulError, ValueError):
    """A file is damaged, ambiguous or of the wrong kind."""


class IntegrationError(PyceulError, ArithmeticError):
    """An integration could not reach its end.

    Attributes
    ----------
    time : float or None
        The last value of the independent variable that was reached.
    state : ndarray or None
        The state at that time.
    partial : object or None
        The result up to that time, where the function that failed returns a history.
    """

    def __init__(
        self,
        message: str,
        time: float | None = None,
        state: NDArray[np.float64] | None = None,
        partial: Any = None,
    ) -> None:
        super().__init__(message)
        self.time = time
        self.state = state
        self.partial = partial


class ConvergenceError(PyceulError, ArithmeticError):
    """An iteration or a continuation did not reach what was asked for.

    Attributes
    ----------
    partial : object or None
        The best that was found.
    """

    def __init__(self, message: str, partial: Any = None) -> None:
        super().__init__(message)
        self.partial = partial


class PyceulWarning(RuntimeWarning):
    """Part of a result could not be computed and is marked, or it has lost accuracy."""
