"""A user's ``fun(t, y, *args)`` and event functions, traced into a graph."""

import numbers
import traceback
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ceulib._jets import Tape
from pyceul._arguments import Floats, whole_number
from pyceul._errors import TraceError
from pyceul.taylor._graph import Graph
from pyceul.taylor._lowering import lower
from pyceul.taylor._parameters import Parameters
from pyceul.taylor._stepping import evaluate, in_parts
from pyceul.taylor._symbol import NUMBER_CURE, Symbol, refuse
from pyceul.taylor._tracing import require_faithful, rounding_bounds, traced

Function = Callable[..., Any]
Events = Function | Sequence[Function] | None

MAX_DIMENSION = 10_000
_ARRAY_CURE = (
    f"{NUMBER_CURE} NumPy's functions need every entry of an array to be traced: add 0 * y[0] to "
    "a plain one. Compiled code, such as SciPy's or np.linalg.solve, cannot be traced."
)


class System:
    """The graph of a system. Its state may have `extra` components after the user's own."""

    def __init__(
        self,
        fun: Function,
        start: float,
        state: Floats,
        parameters: Parameters,
        events: Events = None,
        extra: int = 0,
    ) -> None:
        self.size = size = len(state)
        if not 0 < size <= size + extra <= MAX_DIMENSION:
            raise ValueError(
                f"the state must have from 1 to {MAX_DIMENSION} components, variations included; "
                f"got {size + extra}"
            )
        self.graph = graph = Graph(size + extra, parameters.count)
        self.time = Symbol(graph, graph.dimension)
        self.parameter_nodes = range(graph.dimension + 1, graph.dimension + 1 + parameters.count)
        self._start, self._state, self._parameters = start, state, parameters
        self._called: list[Floats] = []

        self.rates = self._trace("fun", fun, size)
        listed = listed_events(events)
        self.events = [self._trace("an event function", event, 1)[0] for event in listed]
        self.event_rules = [_rule(event) for event in listed]

    def lower(self, extra_rates: Sequence[int] = (), extra_groups: Sequence[int] = ()) -> Tape:
        """Return the tape, once it is seen to agree with the user's functions at the start."""
        outputs = [*self.rates, *extra_rates, *self.events]
        tape = lower(self.graph, outputs, [self.size, *extra_groups], len(self.events))
        inputs: list[Any] = [
            self._state,
            np.ones(len(extra_rates)),
            [self._start],
            self._parameters.first,
        ]
        point = np.concatenate(inputs)
        values = evaluate(tape, in_parts([point], 1))[0, :, 0]
        rounding = partial(rounding_bounds, self.graph, self.rates, point)
        require_faithful("fun", values[: self.size], self._called[0], rounding)
        if self.events:
            # An event function may start at zero, so the size of the state is given as a scale.
            size = np.abs(self._state).max()
            called = np.concatenate([*self._called[1:], [size]])
            require_faithful(
                "an event function", np.append(values[-len(self.events) :], size), called
            )
        return tape

    def _trace(self, name: str, function: Function, count: int) -> list[int]:
        if not callable(function):
            raise TypeError(f"{name} must be a function, got {function!r:.80}")
        graph = self.graph
        # On numbers first: an exception there is the user's own, and reaches the caller unchanged.
        with np.errstate(all="ignore"):
            called = function(
                np.float64(self._start), self._state.copy(), *self._parameters.plain()
            )
        values = list(_entries(called))
        if len(values) != count or not all(isinstance(v, numbers.Real) for v in values):
            wanted = "one real number" if count == 1 else f"{count} real numbers, like y0"
            raise ValueError(f"{name} must return {wanted}, got {called!r:.80}")
        self._called.append(np.array(values, dtype=np.float64))

        state = np.array([Symbol(graph, index) for index in range(self.size)], dtype=object)
        args = self._parameters.traced([Symbol(graph, index) for index in self.parameter_nodes])
        try:
            nodes = traced(graph, lambda: _entries(function(self.time, state, *args)))
        except TraceError:
            raise
        except Exception as error:
            what = f"on traced values it raises {type(error).__name__}: {error!s:.200}"
            refuse(graph, what, _ARRAY_CURE, traceback.extract_tb(error.__traceback__))
        if len(nodes) != count:
            refuse(graph, "it returns another number of values", "Remove its tests of types.")
        return nodes


def _entries(value: Any) -> Iterator[Any]:
    """Yield the numbers in whatever nest of lists and arrays a function returned."""
    if isinstance(value, np.ndarray) and not hasattr(value, "unit"):
        value = value.ravel().tolist()
    if isinstance(value, list | tuple):
        for entry in value:
            yield from _entries(entry)
    else:
        yield value


def listed_events(events: Events) -> Sequence[Function]:
    if events is None:
        return ()
    if callable(events):
        return [events]
    if not isinstance(events, list | tuple):
        raise TypeError(f"events must be a function or a list of them, got {events!r:.80}")
    return events


def _rule(event: Function) -> tuple[int, int]:
    """Return an event's direction and the occurrence that is terminal, from SciPy's attributes."""
    direction, terminal = getattr(event, "direction", 0), getattr(event, "terminal", None) or 0
    if not isinstance(direction, numbers.Real) or direction != direction:
        raise TypeError(f"an event's direction must be a number, got {direction!r:.80}")
    count = 1 if isinstance(terminal, np.bool_) else terminal
    return int(np.sign(float(direction))), whole_number("an event's terminal", count, 0, 2**31 - 1)
