"""The flow of an autonomous system over many short legs, with its derivatives."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ceulib._jets import Jet, Tape
from pyceul._arguments import Floats
from pyceul._double_double import Pair
from pyceul.taylor._options import log_limit
from pyceul.taylor._stepping import (
    DOUBLE_DOUBLE,
    ROUNDING,
    Control,
    Outcome,
    Records,
    Run,
    evaluate,
    integrate,
)
from pyceul.taylor._symbol import Symbol
from pyceul.taylor._tracing import as_symbol, trace

_MOST_STEPS = 10_000
_CONTROL = Control(max_steps=_MOST_STEPS)
_WHOLE_ORBIT = Control(max_steps=3 * _MOST_STEPS)
# Matrices are rounded to doubles, so a few digits more than those are enough.
_PRECISE_MATRICES = Control(tol=1e-22, max_steps=_MOST_STEPS)


def variational_tape(
    rates: Callable[..., Iterable[Any]], dimension: int, parameter_count: int, columns: int
) -> Tape:
    """Trace a system whose state is followed by so many columns of its variations."""

    def outputs(time: Symbol, y: list[Symbol], *parameters: Symbol) -> list[Symbol]:
        graph, state = time.graph, y[:dimension]
        nodes = [as_symbol(rate, time).index for rate in rates(time, state, *parameters)]
        for start in range(dimension, len(y), dimension):
            seeds = {own.index: seed.index for own, seed in zip(state, y[start:], strict=False)}
            nodes += graph.tangents(nodes[:dimension], seeds)
        return [Symbol(graph, node) for node in nodes]

    return trace(outputs, [dimension] * (1 + columns), parameter_count)


@dataclass(frozen=True)
class Legs:
    """Where some legs end. The first axis runs over them, and one that failed is NaN."""

    ends: Pair
    matrices: Floats
    rates: Floats
    """The derivatives of an end by each span, as columns."""
    rounding: float
    """Of one operation on the ends."""
    run: Run


@dataclass(frozen=True)
class Flow:
    """A system's jets and the parts of their numbers.

    The spans of a leg are its duration and, in a subclass, the angles of symmetries that are undone
    along it. The columns of a matrix are shared out among several members, which fills the lanes.
    """

    rates: Tape
    motion: Jet
    variations: Jet
    parameters: Pair
    motion_parts: int = DOUBLE_DOUBLE
    matrix_parts: int = DOUBLE_DOUBLE

    def legs(self, starts: Pair, spans: Pair, *, keep_points: bool = False) -> Legs:
        """Integrate from each start over its row of spans."""
        count, size = starts.high.shape
        columns = self.variations.dimension // size - 1
        members = size // columns
        state = np.zeros((count, members, 1 + columns, size, self.matrix_parts))
        state[:, :, 0] = starts.parts(self.matrix_parts)[:, None]
        state[:, :, 1:, :, 0] = np.eye(size).reshape(members, columns, size)
        durations = spans[:, 0].parts()
        run = integrate(
            self.variations,
            state.reshape(count * members, -1, self.matrix_parts),
            self._parameters(count * members, self.matrix_parts),
            np.repeat(durations, members, axis=0),
            control=_PRECISE_MATRICES if self.matrix_parts == DOUBLE_DOUBLE else _CONTROL,
            records=Records(points=keep_points, log_limit=log_limit()),
        )
        found = np.where(run.failed[:, None, None], np.nan, run.state).reshape(state.shape)
        ends = Pair.of(found[:, 0, 0])
        if self.motion_parts == DOUBLE_DOUBLE:
            ends = self.ends(starts, spans)
        matrices = found[:, :, 1:, :, 0].reshape(count, size, size).swapaxes(1, 2)
        rates = self.rates_at(ends)[..., None]
        return Legs(ends, matrices, rates, ROUNDING[self.motion_parts], run)

    def ends(self, starts: Pair, spans: Pair) -> Pair:
        """Return the states after the duration of each leg, with no symmetry undone."""
        run = self._run(starts, spans[:, 0].parts(), Records(), _WHOLE_ORBIT)
        return Pair.of(np.where(run.failed[:, None, None], np.nan, run.state))

    def steps(self, start: Pair, spans: Pair) -> tuple[Floats, Floats]:
        """Return the shares of one leg at which its steps start, and the states there."""
        run = self._run(start[None], spans[:1].parts(), Records(points=True, log_limit=log_limit()))
        if run.outcome[0] == Outcome.STEP_LIMIT:
            raise ValueError(
                f"the period is too long: the limit is {_MOST_STEPS} steps of integration each way"
            )
        run.raise_if_failed("the orbit")
        return run.points[:, 0] / spans.high[0], run.points[:, 2 :: self.motion_parts]

    def samples(self, start: Pair, times: Floats) -> Floats:
        """Return the states at times that rise from zero, with no symmetry undone."""
        moments = Pair(times).parts()
        run = self._run(start[None], moments[-1:], Records(sample_times=moments))
        run.raise_if_failed("the orbit")
        return run.samples[0, :, :, 0]

    def rates_at(self, states: Pair) -> Floats:
        """Return the rates of change of rows of states."""
        count, size = states.high.shape
        inputs = np.zeros((count, size + 1 + len(self.parameters.high), self.motion_parts))
        inputs[:, :size] = states.parts(self.motion_parts)
        inputs[:, size + 1 :] = self.parameters.parts(self.motion_parts)
        return evaluate(self.rates, inputs)[..., 0]

    def _run(
        self, starts: Pair, durations: Floats, records: Records, control: Control = _CONTROL
    ) -> Run:
        parts = self.motion_parts
        parameters = self._parameters(len(durations), parts)
        return integrate(
            self.motion,
            starts.parts(parts),
            parameters,
            durations,
            control=control,
            records=records,
        )

    def _parameters(self, count: int, parts: int) -> Floats:
        return np.repeat(self.parameters.parts(parts)[None], count, axis=0)
