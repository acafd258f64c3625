"""Tracing a Python function into a tape."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ceulib._jets import Tape
from pyceul._arguments import Floats
from pyceul._errors import TraceError
from pyceul.taylor._graph import Graph
from pyceul.taylor._lowering import lower
from pyceul.taylor._symbol import Symbol, node_of


def trace(
    function: Callable[..., Iterable[Any]],
    group_sizes: Sequence[int],
    parameter_count: int,
    event_count: int = 0,
    *,
    smooth: bool = False,
) -> Tape:
    """Trace ``function(t, state, *parameters)``, which returns the outputs.

    The state is cut into groups of the given sizes, and the stepper holds each group to its own
    relative accuracy. The last `event_count` outputs are event functions. Nothing is cached, so a
    changed closure or global always takes effect.

    `smooth` promises that no root or exponential hides a kink or a switch, which spares the check
    at the end of each step. That check takes the rounding of rates that cancel for a kink.
    """
    dimension = sum(group_sizes)
    graph = Graph(dimension, parameter_count)
    inputs = [Symbol(graph, index) for index in range(dimension + 1 + parameter_count)]
    time, state, parameters = inputs[dimension], inputs[:dimension], inputs[dimension + 1 :]
    outputs = traced(graph, lambda: function(time, state, *parameters))
    return lower(graph, outputs, group_sizes, event_count, smooth=smooth)


def traced(graph: Graph, call: Callable[[], Iterable[Any]]) -> list[int]:
    """Return the nodes of what a call on traced values gives."""
    try:
        outputs = [node_of(graph, value) for value in call()]
    except Exception:
        if graph.refusal is None:
            raise
    # NumPy replaces some exceptions with its own, and the user's code may have swallowed one.
    if graph.refusal is not None:
        raise graph.refusal
    return outputs


def as_symbol(value: Any, like: Symbol) -> Symbol:
    """Return what a user's function gave as a traced value, even if it was a plain number."""
    return Symbol(like.graph, node_of(like.graph, value))


def require_faithful(
    name: str, traced: Floats, called: Floats, rounding: Callable[[], Any] = lambda: 0.0
) -> None:
    """Refuse a function whose tape disagrees with calling it on plain numbers.

    At an equilibrium the values are all rounding error, which `rounding` is then asked to bound.
    """
    scale = np.max(np.abs(called), initial=0, where=np.isfinite(called))
    with np.errstate(invalid="ignore"):
        excess = np.abs(traced - called) - 1e-6 * scale
    if (excess > 0).any() and (excess > rounding()).any():
        raise TraceError(
            f"{name} gives other values when traced than when called with numbers. "
            "It must be a fixed formula, with no randomness, hidden state or test of types."
        )


def rounding_bounds(graph: Graph, roots: Sequence[int], inputs: Floats) -> Floats:
    """Return how far some nodes move when every operation errs by a thousand roundings."""
    errors = np.random.default_rng(0)
    values: dict[int, Any] = {}
    with np.errstate(all="ignore"):
        for index in graph.ancestors(roots):
            operation, operands, value = graph.nodes[index]
            if operands:
                value = getattr(np, operation)(*(values[i] for i in operands))
            elif operation == "input":
                value = inputs[int(value)]
            values[index] = value * (1 + errors.uniform(-(2.0**-43), 2.0**-43, 8))
        spreads: Floats = np.ptp([values[root] for root in roots], axis=1)
    return np.nan_to_num(spreads)
