"""The record that an integration keeps of what it was asked, in values that can be saved."""

import contextlib
import math
from decimal import Context, Decimal
from typing import Any

import numpy as np

from pyceul._arguments import Floats
from pyceul.taylor._numbers import number_array
from pyceul.taylor._options import FOR_EVER
from pyceul.taylor._parameters import as_tuple, is_numeric
from pyceul.taylor._stepping import DOUBLE_DOUBLE
from pyceul.taylor._system import Events, Function, listed_events

_DIGITS = Context(prec=40)


def numbers_given(parts: int, **arrays: Floats | None) -> dict[str, Any]:
    """Return arrays that end in an axis of parts as doubles, and in double-double what is left."""
    return {
        name + ending: None if array is None else _number_or_array(array[..., part])
        for part, ending in enumerate(["", "_low"][:parts])
        for name, array in arrays.items()
    }


def accuracy_given(tol: float | None, precision: str, max_steps: int | None) -> dict[str, Any]:
    """Return the options that every integrator has, once they have been checked."""
    return {
        "tol": None if tol is None else float(tol),
        "precision": str(precision),
        "max_steps": None if max_steps is None else int(max_steps),
    }


def system_given(fun: Function, args: Any, events: Events, max_step: float) -> dict[str, Any]:
    """Return a user's functions by name, with their arguments."""
    return {
        "fun": _name(fun),
        "args": tuple(map(_argument, as_tuple(args))),
        "events": None if events is None else tuple(map(_name, listed_events(events))),
        "max_step": float(max_step),
    }


def span_given(start: Floats, end: Floats) -> Floats:
    """Return both ends as one array, in which an endless run ends at infinity again."""
    span = np.array([start, end])
    return np.where(np.abs(span) == FOR_EVER, np.copysign(math.inf, span), span)


def _number_or_array(values: Floats) -> Any:
    return values if values.ndim else float(values)


def _name(function: Function) -> str:
    name = str(getattr(function, "__name__", type(function).__name__))
    owner = getattr(function, "__self__", None)
    # The parameters of one of our own models are in the model, and not in `args`.
    return f"{owner!r}.{name}" if type(owner).__module__.startswith("pyceul.") else name


def _argument(value: Any) -> Any:
    if value is None or type(value) in (bool, float, str):
        return value
    with contextlib.suppress(TypeError, ValueError):  # As for a ragged list.
        if not hasattr(value, "unit") and is_numeric(value):
            numbers = np.array(value)
            if numbers.dtype.char in "Og":
                numbers = _as_decimals(number_array("args", value, DOUBLE_DOUBLE))
            return numbers if numbers.ndim else numbers.item()
    return f"<{type(value).__name__}>"


def _as_decimals(pairs: Floats) -> Any:
    """Return numbers with more digits than a double as strings, which the integrators take."""
    sums = [str(_DIGITS.add(*map(Decimal, pair))) for pair in pairs.reshape(-1, 2).tolist()]
    return np.reshape(sums, pairs.shape[:-1])
