"""From a graph to the tape that the C interpreter runs, fusing sums of products on the way."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ceulib._jets import Tape
from pyceul.taylor._graph import FUNCTIONS, MAX_NODES, Graph
from pyceul.taylor._recurrences import Recurrences, find_recurrences

# In the order of ceu_operation.
_OPERATIONS = ("sum", "divide", "power", "half power", "arctan2", "sqrt", *FUNCTIONS)
_LARGEST_HALF_POWER = 8
_SATURATING = ("exp", "expm1", "tanh")
_SUM_LIKE = ("add", "negative", "multiply")


class _Term(NamedTuple):
    weight: int
    factors: tuple[int, ...]


def lower(
    graph: Graph,
    outputs: Sequence[int],
    group_sizes: Sequence[int],
    event_count: int = 0,
    *,
    smooth: bool = False,
) -> Tape:
    """Return the tape that computes `outputs`.

    It can be integrated if they are a rate for each component, and then the event functions.
    """
    graph.max_nodes = 10 * MAX_NODES  # Room for the weights of the recurrences.
    integrable = 0 < graph.dimension == len(outputs) - event_count
    guards = _saturating_arguments(graph, outputs) if integrable else []
    outputs = [*outputs, *guards]
    series = find_recurrences(graph, outputs) if integrable else Recurrences([], [], [], False)
    roots = [*outputs, *(exponent for *_, exponent in series.histories)]
    roots += [index for wave in series.waves for index in wave]
    roots += [weight for parts in series.sums for weight, _ in parts]
    sums = _fused_sums(graph, roots)
    wanted = {
        *roots,
        *(i for terms in sums.values() for t in terms for i in (t.weight, *t.factors)),
    }
    # Fused nodes are still the ancestors of others, but nothing reads them.
    for index in reversed(graph.ancestors(wanted)):
        if index in wanted and index not in sums:
            wanted.update(graph.nodes[index].operands)

    inputs = range(graph.dimension + 1 + graph.parameter_count)
    literals = [i for i in sorted(wanted) if graph.nodes[i].operation == "literal"]
    computed = _in_running_order(graph, wanted - {*inputs, *literals})
    slot = {index: position for position, index in enumerate([*inputs, *literals, *computed])}

    instructions: list[tuple[int, int, int]] = []
    term_rows: list[tuple[int, ...]] = []
    for index in computed:
        operands = graph.nodes[index].operands
        if index in sums:
            instructions.append((0, len(term_rows), len(sums[index])))
            for weight, factors in sums[index]:
                term_rows.append((slot[weight], *(slot[i] for i in factors), -1)[:3])
        else:
            instructions.append((_code(graph, index), slot[operands[0]], slot[operands[-1]]))

    tables = (
        instructions,
        term_rows,
        [slot[i] for i in outputs],
        group_sizes,
        [[slot[i] for i in wave] for wave in series.waves],
        [(*rows, slot[exponent]) for *rows, exponent in series.histories],
        [len(parts) for parts in series.sums],
        [(slot[weight], row) for parts in series.sums for weight, row in parts],
    )
    return Tape(
        graph.dimension,
        graph.parameter_count,
        event_count + len(guards),
        sum(graph.is_constant[i] for i in computed),
        len(guards),
        series.may_be_blind and not smooth,
        np.array([graph.nodes[i].value for i in literals], np.float64).tobytes(),
        *(np.array(table, np.int32).tobytes() for table in tables),
    )


def _in_running_order(graph: Graph, nodes: set[int]) -> list[int]:
    """Put constants first, and each cosine after the sine of its angle, to be found with it."""

    def rank(index: int) -> tuple[bool, int, int]:
        operation, operands, _ = graph.nodes[index]
        after = {"sin": 1, "cos": 2}.get(operation, 0)
        return not graph.is_constant[index], operands[0] if after else index, after

    return sorted(nodes, key=rank)


def _saturating_arguments(graph: Graph, outputs: Sequence[int]) -> list[int]:
    nodes = (graph.nodes[i] for i in graph.ancestors(outputs) if not graph.is_constant[i])
    return sorted({node.operands[0] for node in nodes if node.operation in _SATURATING})


def _code(graph: Graph, index: int) -> int:
    operation, operands, _ = graph.nodes[index]
    by_root = operation == "power" and graph.is_half_power(index)
    by_root = by_root and abs(graph.nodes[operands[1]].value) < _LARGEST_HALF_POWER
    return _OPERATIONS.index("half power" if by_root else operation)


def _fused_sums(graph: Graph, roots: Sequence[int]) -> dict[int, list[_Term]]:
    """Write every sum, sign and product as weighted terms, absorbing operands used only once.

    No weight is spread over a sum, and no sum is reordered: either could cancel differently from
    what the user wrote.
    """
    needed = graph.ancestors(roots)
    uses = Counter([*roots, *(i for index in needed for i in graph.nodes[index].operands)])
    sums: dict[int, list[_Term]] = {}

    def absorbable(index: int) -> int:
        """Return the number of terms that a user could take over from this node."""
        can_go = uses[index] == 1 and not graph.is_constant[index]
        return len(sums.get(index, ())) if can_go else 0

    def one_term(index: int) -> _Term:
        return sums.pop(index)[0] if absorbable(index) == 1 else _Term(graph.one, (index,))

    for index in needed:
        operation, operands, _ = graph.nodes[index]
        if operation == "add":
            short, long = sorted(operands, key=absorbable)
            sums[index] = sums.pop(long) if absorbable(long) else [one_term(long)]
            sums[index].append(one_term(short))
        elif operation == "negative":
            weight, factors = one_term(operands[0])
            sums[index] = [_Term(graph.negative(weight), factors)]
        elif operation == "multiply":
            varying, other = sorted(operands, key=graph.is_constant.__getitem__)
            if graph.is_constant[other]:
                weight, factors = one_term(varying)
                sums[index] = [_Term(graph.multiply(weight, other), factors)]
            else:
                sums[index] = [_Term(graph.one, operands)]

    # The weights made above are new constants, which need instructions of their own.
    for index in graph.ancestors(term.weight for terms in sums.values() for term in terms):
        operation, operands, _ = graph.nodes[index]
        if operation in _SUM_LIKE and index not in sums:
            weight = graph.literal(-1.0) if operation == "negative" else graph.one
            sums[index] = [_Term(weight, operands)]
    return sums
