"""Running jets and tapes on arrays.

Arrays of numbers end in an axis of parts, whose sum is the value: one part for double precision
and two for double-double.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ceulib._jets import HIGHEST_ORDERS, LOWEST_ORDER, Jet, Log, Tape
from pyceul._arguments import Floats
from pyceul._errors import IntegrationError
from pyceul._parallel import stop_if_abandoned

DOUBLE, DOUBLE_DOUBLE = 1, 2
MAX_STEPS = 100_000
PI = np.array([math.pi, 1.2246467991473532e-16])
ROUNDING = {DOUBLE: 2.0**-52, DOUBLE_DOUBLE: 2.0**-105}
# Truncation errs the same way in every step, so it must lie well below rounding, which does not.
_GUARD_BITS = 8
# The last term of a step is about this many bits an order below the state, at the least cost.
_BITS_AN_ORDER = 2.3


class Outcome(IntEnum):
    """How a member's integration ended, in the order of ceu_outcome."""

    REACHED_END = 0
    REACHED_EVENT = 1
    NOT_FINITE = 2
    STEP_VANISHED = 3
    STEP_LIMIT = 4
    LOG_FULL = 5


CAUSES: dict[int, str] = {
    Outcome.NOT_FINITE: "a value overflowed or left the domain of a function (which for a root "
    "or a norm excludes zero)",
    Outcome.STEP_VANISHED: "the step shrank to nothing, as at a collision or other singularity",
    Outcome.STEP_LIMIT: "it needs more steps than the limit; the system is stiff or very fast",
    Outcome.LOG_FULL: "its output is too large for memory",
}


@dataclass(frozen=True, kw_only=True)
class Control:
    """How to step. ceulib.h explains `first_step`, `foresee` and `alone`."""

    tol: float | None = None
    max_step: float = math.inf
    first_step: float = 0.0
    max_steps: float = MAX_STEPS
    foresee: bool = False
    alone: bool = False
    events: Sequence[tuple[int, int]] | NDArray[np.int32] = ()
    """The direction of each event function, and the occurrence at which it ends a member."""

    def precision_bits(self, parts: int) -> float:
        return _GUARD_BITS - math.log2(self.tol or ROUNDING[parts])

    def order(self, parts: int) -> int:
        # An even order leaves out an odd term, whose effect on the energy cancels round an orbit.
        cheapest = 2 * round(self.precision_bits(parts) / _BITS_AN_ORDER / 2)
        return min(max(cheapest, LOWEST_ORDER), HIGHEST_ORDERS[parts])


@dataclass(frozen=True, kw_only=True)
class Records:
    """What to keep on the way. `sample_times` has shape (count, 2), and rises."""

    sample_times: Floats = field(default_factory=lambda: np.empty((0, 2)))
    points: bool = False
    series: bool = False
    events: bool = False
    log_limit: int = 0
    """In doubles, for each log."""


@dataclass(frozen=True)
class Run:
    """Where each member of an integration ended, and the rows of the records in ceulib.h."""

    state: Floats
    time: Floats
    outcome: NDArray[np.uint8]
    steps: NDArray[np.int64]
    samples: Floats
    points: Floats
    series: Floats
    events: Floats

    @property
    def failed(self) -> NDArray[np.bool_]:
        return self.outcome > Outcome.REACHED_EVENT.value

    def raise_if_failed(self, what: str) -> None:
        """Raise IntegrationError for the first member that failed."""
        for member in np.flatnonzero(self.failed)[:1]:
            time = float(self.time[member, 0])
            cause = CAUSES[int(self.outcome[member])]
            message = f"{what} cannot be integrated past {time:.9g}: {cause}"
            raise IntegrationError(message, time, self.state[member, :, 0].copy())


_USUAL_CONTROL, _NO_RECORDS = Control(), Records()


def in_parts(values: ArrayLike, parts: int = DOUBLE_DOUBLE) -> Floats:
    """Return doubles with a new last axis of parts."""
    doubles = np.asarray(values, dtype=np.float64)
    numbers = np.zeros((*doubles.shape, parts))
    numbers[..., 0] = doubles
    return numbers


def integrate(
    jet: Jet,
    state: Floats,
    parameters: Floats,
    end: Floats,
    *,
    start: float | Floats = 0.0,
    control: Control | None = None,
    records: Records | None = None,
) -> Run:
    """Integrate one member for each row of `parameters`, in the precision of `parameters`.

    `state` broadcasts to (members, dimension, parts), and `end` to (members, 2). So does `start`,
    unless it is one float.
    """
    control, records = control or _USUAL_CONTROL, records or _NO_RECORDS
    count, _, parts = parameters.shape
    states, times = np.empty((count, jet.dimension, parts)), np.empty((count, 2))
    states[...], times[...] = state, start if getattr(start, "ndim", 0) else (start, 0)
    outcome, steps = np.empty(count, np.uint8), np.empty(count, np.int64)
    samples = np.full((count, len(records.sample_times), jet.dimension, parts), np.nan)
    wanted = records.points, records.series, records.events
    logs = [Log(records.log_limit) if kept else None for kept in wanted]
    order = control.order(parts)
    jet.integrate(
        states,
        np.ascontiguousarray(parameters),
        times,
        np.ascontiguousarray(end if end.shape == (count, 2) else np.broadcast_to(end, (count, 2))),
        outcome,
        steps,
        order=order,
        precision_bits=control.precision_bits(parts),
        max_step=control.max_step,
        first_step=control.first_step,
        max_steps=control.max_steps,
        foresee=control.foresee,
        alone=control.alone,
        events=np.array(control.events, np.int32).reshape(-1, 2),
        sample_times=np.ascontiguousarray(records.sample_times),
        samples=samples,
        point_log=logs[0],
        series_log=logs[1],
        event_log=logs[2],
        check=stop_if_abandoned,
    )
    size = jet.dimension * parts
    widths = 2 + size, 3 + size * (order + 1), 4 + size
    rows = (
        np.frombuffer(cast(bytes, log or b"")).reshape(-1, n)
        for log, n in zip(logs, widths, strict=True)
    )
    return Run(states, times, outcome, steps, samples, *rows)


def evaluate(tape: Tape, inputs: Floats) -> Floats:
    """Return the outputs for each row of `inputs`, which holds (state, time, parameters)."""
    values = np.empty((len(inputs), tape.output_count, inputs.shape[-1]))
    tape.evaluate(np.ascontiguousarray(inputs), values)
    return values
