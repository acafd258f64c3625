"""Checks of the options that all the integrators share."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats, memory_limit, real_number, require, whole_number
from pyceul.taylor._numbers import later_by, number_array
from pyceul.taylor._stepping import CAUSES, DOUBLE_DOUBLE, Control, Outcome

DEFAULT_MAX_STEPS = 100_000_000
FOR_EVER = 1e300
"""Stands for an infinite end."""

_FIRST_REVIEW = 50_000
_CURES: dict[int, str] = {
    Outcome.STEP_LIMIT: "Raise max_steps, or for a stiff system use an implicit method, such as "
    "solve_ivp's Radau.",
    Outcome.LOG_FULL: "Ask for chosen times only, and no dense output.",
}


def failure_message(outcome: int, time: float) -> str:
    """Return why an integration stopped, and what to do about it."""
    cure = f". {_CURES[outcome]}" if outcome in _CURES else ""
    return f"cannot integrate past t = {time:.15g}: {CAUSES[outcome]}{cure}"


def time_span(t_span: Any, parts: int) -> tuple[Floats, Floats]:
    """Return the start and the end, each with a last axis of two parts. The end may be infinite."""
    try:
        start, end = t_span
    except (TypeError, ValueError):
        raise ValueError(f"t_span must be (start, end), got {t_span!r:.80}") from None
    if (
        isinstance(end, float | np.ndarray)
        and not hasattr(end, "unit")
        and np.asarray(end).dtype.kind == "f"
    ):
        end = np.clip(end, -FOR_EVER, FOR_EVER)
    return times_of("the start of t_span", start, parts), times_of("the end of t_span", end, parts)


def times_of(name: str, value: Any, parts: int) -> Floats:
    """Return times with a last axis of two parts, as the stepper takes them in either precision."""
    times = number_array(name, value, DOUBLE_DOUBLE)
    require(name, times[..., 0], np.abs(times[..., 0]) <= FOR_EVER, "at most 1e300 in size")
    times[..., parts:] = 0
    return times


def sample_times(name: str, value: Any, parts: int) -> tuple[Floats, slice]:
    """Return times in rising order, and the slice that puts them back as they were given."""
    times = times_of(name, value, parts)
    if times.ndim != 2:
        raise ValueError(f"{name} must be one-dimensional, got shape {times.shape[:-1]}")
    gaps = later_by(times[1:], times[:-1])
    if (gaps < 0).any() and (gaps > 0).any():
        raise ValueError(f"{name} must be in order, rising or falling")
    order = slice(None, None, -1 if (gaps < 0).any() else 1)
    return times[order], order


def step_control(
    tol: float | None,
    max_step: float,
    max_steps: int | None,
    end: Floats,
    events: Sequence[tuple[int, int]] | NDArray[np.int32] = (),
) -> Control:
    """Return the stepper's options from the user's."""
    if tol is not None:
        tol = real_number("tol", tol)
        require("tol", tol, 1e-40 <= tol <= 0.01, "from 1e-40 to 0.01")
    if not (isinstance(max_step, float) and max_step == math.inf):
        max_step = real_number("max_step", max_step)
        require("max_step", max_step, max_step > 0, "positive")
    may_stop = bool(np.reshape(events, (-1, 2))[:, 1].any())
    endless = bool((np.abs(end[..., 0]) == FOR_EVER).any())
    if endless and not may_stop:
        raise ValueError("the end of t_span must be finite, unless an event is terminal")
    limit = (
        DEFAULT_MAX_STEPS if max_steps is None else whole_number("max_steps", max_steps, 1, 2**53)
    )
    return Control(
        tol=tol,
        max_step=max_step,
        max_steps=limit,
        foresee=max_steps is None and not may_stop,
        events=events,
    )


def is_hopeless(taken: int, limit: float, done: float) -> bool:
    """Return whether the steps taken for the share that is `done` show that the limit will not do.

    This is for runs made in batches; the stepper judges the pace of the others itself.
    """
    return taken > _FIRST_REVIEW and taken > 10 * limit * done


@cache
def log_limit() -> int:
    """Return how many doubles a growing output may hold: an eighth of the memory."""
    return memory_limit() // 64
