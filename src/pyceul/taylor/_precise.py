"""Formulas in double-double. One Python function serves arrays of doubles and the tape alike."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ceulib._jets import Tape
from pyceul._arguments import Floats
from pyceul.taylor._stepping import DOUBLE_DOUBLE, evaluate
from pyceul.taylor._tracing import trace

Formula: TypeAlias = Callable[..., Sequence[Any]]


def precisely(formula: Formula, *arguments: ArrayLike) -> Floats:
    """Return the values of a formula, with shape (values, cases, 2).

    An argument is one double, a double for each case, or two parts for each, as (cases, 2).
    """
    [count] = np.broadcast_shapes((1,), *(np.shape(argument)[:1] for argument in arguments))
    inputs = np.zeros((count, 1 + len(arguments), DOUBLE_DOUBLE))
    for column, argument in enumerate(arguments, start=1):
        inputs[:, column, slice(None) if np.ndim(argument) == 2 else 0] = argument
    return evaluate(_tape(formula, len(arguments)), inputs).swapaxes(0, 1)


@cache
def _tape(formula: Formula, count: int) -> Tape:
    return trace(lambda _time, _state, *arguments: formula(*arguments), [], count)
