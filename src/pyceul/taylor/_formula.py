"""A traced function kept for later use, on numbers, on series or inside another trace."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyceul._errors import TraceError
from pyceul.taylor._graph import Graph, Node
from pyceul.taylor._symbol import NUMBER_CURE, Symbol, refuse
from pyceul.taylor._tracing import as_symbol, traced


@dataclass(frozen=True)
class Formula:
    """The operations that one value needs, ending with it. Each is named as its NumPy ufunc."""

    nodes: tuple[Node, ...]

    @classmethod
    def of(cls, function: Callable[..., Any], count: int) -> Formula:
        """Trace a function of `count` numbers that returns one."""
        graph = Graph(count, 0)
        try:
            [root] = traced(graph, lambda: [function(*(Symbol(graph, i) for i in range(count)))])
        except TraceError:
            raise
        except (TypeError, AttributeError) as error:
            what = f"on traced values it raises {type(error).__name__}: {error!s:.200}"
            refuse(graph, what, NUMBER_CURE, traceback.extract_tb(error.__traceback__))
        place = {index: position for position, index in enumerate(graph.ancestors([root]))}
        nodes = (graph.nodes[index] for index in place)
        return cls(tuple(n._replace(operands=tuple(place[i] for i in n.operands)) for n in nodes))

    def run(
        self,
        inputs: Sequence[Any],
        constant: Callable[[float], Any] = np.float64,
        apply: Callable[..., Any] = lambda ufunc, *operands: ufunc(*operands),
    ) -> Any:
        """Return the value for inputs of any type. `constant` turns a literal into that type."""
        last_use = {i: user for user, node in enumerate(self.nodes) for i in node.operands}
        values: dict[int, Any] = {}
        for index, (operation, operands, value) in enumerate(self.nodes):
            if operation == "input":
                values[index] = inputs[int(value)]
            elif operation == "literal":
                values[index] = constant(value)
            else:
                values[index] = apply(getattr(np, operation), *(values[i] for i in operands))
            for finished in {i for i in operands if last_use[i] == index}:
                del values[finished]
        return values[len(self.nodes) - 1]

    def record(self, *inputs: Any) -> Symbol:
        """Return the value within the trace that one of the inputs belongs to."""
        like = next(value for value in inputs if isinstance(value, Symbol))
        symbols = [as_symbol(value, like) for value in inputs]
        result: Symbol = self.run(
            symbols,
            lambda value: as_symbol(value, like),
            lambda ufunc, first, *others: getattr(first, ufunc.__name__)(*others),
        )
        return result

    def derivative(self, by: int, count: int) -> Formula:
        """Return the derivative by one of the `count` inputs."""
        return Formula.of(lambda *inputs: self.record(*inputs).derivative(inputs[by]), count)
