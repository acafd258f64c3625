"""From a graph to the recurrences of its Taylor coefficients.

Beyond order 0, coefficient k of every node is linear in coefficient k of the state and in
"histories": sums of products of lower coefficients. The weights are values of order 0. So chains of
operations collapse into single combinations, and nodes that differ by a constant or a factor, such
as x + mu and x - 1 + mu, share their histories. A "wave", which is a sine, cosine or
exponential of a multiple of the time, needs none: its whole series is known in advance.
"""

from collections import Counter
from collections.abc import Sequence
from enum import IntEnum
from itertools import count
from typing import NamedTuple, TypeAlias

from pyceul.taylor._graph import FUNCTIONS, Graph

# A longer combination gets a row of its own, which bounds the work of scaling one.
_LONGEST_FORM = 16
_MOST_PARTS = 6  # CEU_MOST_PARTS
_BLIND = ("sqrt", "exp", "expm1", "tanh", "arctan", "arctan2")


class _Kind(IntEnum):
    """In the order of ceu_history_kind."""

    SQUARE = 0
    PRODUCT = 1
    TURN = 2
    CHAIN = 3
    POWER = 4
    TIME_PRODUCT = 5
    TIME_CHAIN = 6


class _History(NamedTuple):
    """`left` and `right` are nodes at first, and rows once every node has one."""

    kind: _Kind
    left: int
    right: int
    exponent: int


# A row is named by its node, or by a negative number if it has none. Weights are nodes.
_Form: TypeAlias = dict[int | _History, int]
_Wave: TypeAlias = tuple[int, int, int, int]


class Recurrences(NamedTuple):
    """The series tables of ceu_tape, with nodes in place of slots."""

    waves: list[_Wave]
    histories: list[tuple[int, int, int, int]]
    sums: list[list[tuple[int, int]]]
    may_be_blind: bool


def find_recurrences(graph: Graph, outputs: Sequence[int]) -> Recurrences:
    """Return the recurrences for the rates and the event functions, which `outputs` lists."""
    slopes = _slopes(graph, outputs)
    roots = [*outputs, *(slope for pairs in slopes.values() for _, slope in pairs)]
    nodes = [index for index in graph.ancestors(roots) if not graph.is_constant[index]]
    builder = _Builder(graph, slopes, _waves(graph, nodes))
    builder.build(nodes, outputs)
    rows = {row: builder.resolved(form) for row, form in builder.rows.items()}
    ends = [builder.resolved(builder.forms.get(index, {})) for index in outputs]
    _merge_products(graph, rows, ends)
    rows, ends = _cut_long_forms(graph, rows, ends)
    rows = {**_turns(graph, rows), **rows}
    sums = [*rows.values(), *ends[graph.dimension :], *ends[: graph.dimension]]

    met = dict.fromkeys(key for form in sums for key in form if isinstance(key, _History))
    histories = sorted(met, key=lambda history: history.kind)
    read = {name for form in sums for name in form} | {i for key in histories for i in key[1:3]}
    waves = {index: wave for index, wave in builder.waves.items() if index in read}
    names = [*range(graph.dimension + 1 + graph.parameter_count), *waves, *histories, *rows]
    place = {name: position for position, name in enumerate(names)}
    nothing = [(graph.zero, graph.dimension)]
    return Recurrences(
        list(waves.values()),
        [(kind, place[left], place[right], power) for kind, left, right, power in histories],
        [_in_order_of_need(form, place) or nothing for form in sums],
        any(_may_be_blind(graph, index) for index in nodes),
    )


def _in_order_of_need(form: _Form, place: dict[int | _History, int]) -> list[tuple[int, int]]:
    """Put last the rows that are ready last, so that the sum waits least for them."""
    return sorted(((weight, place[name]) for name, weight in form.items()), key=lambda p: p[1])


def _slopes(graph: Graph, outputs: Sequence[int]) -> dict[int, list[tuple[int, int]]]:
    """Return the derivatives of each function in use. A slope may need a further function."""
    slopes: dict[int, list[tuple[int, int]]] = {}
    roots = list(outputs)
    while missing := [
        index
        for index in graph.ancestors(roots)
        if graph.nodes[index].operation in (*FUNCTIONS, "arctan2")
        and not graph.is_constant[index]
        and index not in slopes
    ]:
        for index in missing:
            slopes[index] = [pair for pair in graph.slopes(index) if not graph.is_constant[pair[0]]]
        roots = [slope for index in missing for _, slope in slopes[index]]
    return slopes


def _may_be_blind(graph: Graph, index: int) -> bool:
    operation, operands, _ = graph.nodes[index]
    if operation == "power":
        exponent = graph.nodes[operands[1]]
        return not (exponent.operation == "literal" and -8 < exponent.value < 0)
    return operation in _BLIND or index in graph.steep_powers


def _waves(graph: Graph, nodes: list[int]) -> dict[int, _Wave]:
    """Return the nodes that are waves, each with the fields of ceu_wave."""
    paces, waves = {graph.dimension: graph.one}, {}
    for index in nodes:
        operation, operands, _ = graph.nodes[index]
        varying = [i for i in operands if not graph.is_constant[i]]
        if not varying or not all(i in paces for i in varying):
            continue
        pace = paces[varying[0]]
        if operation == "add":
            paces[index] = pace if len(varying) == 1 else graph.add(pace, paces[varying[1]])
        elif operation == "negative":
            paces[index] = graph.negative(pace)
        elif operation == "multiply" and len(varying) == 1:
            paces[index] = graph.multiply(pace, sum(operands) - varying[0])
        elif operation in ("sin", "cos"):
            [(_, slope)] = graph.slopes(index)
            waves[index] = slope, graph.negative(index), graph.negative(graph.one), pace
        elif operation in ("exp", "expm1"):
            [(_, slope)] = graph.slopes(index)
            waves[index] = slope, slope, graph.one, pace
    return waves


class _Builder:
    """Finds the linear form of each node, and which nodes need a row."""

    def __init__(
        self, graph: Graph, slopes: dict[int, list[tuple[int, int]]], waves: dict[int, _Wave]
    ) -> None:
        self.graph, self.slopes, self.waves = graph, slopes, waves
        self.forms: dict[int, _Form] = {}
        self.rows: dict[int, _Form] = {}

    def build(self, nodes: list[int], outputs: Sequence[int]) -> None:
        graph = self.graph
        uses = Counter([*outputs, *(i for index in nodes for i in graph.nodes[index].operands)])
        recipes = {index: self._recipe(index) for index in nodes}
        histories = (key for parts in recipes.values() for _, key in parts)
        factors = {i for key in histories if isinstance(key, _History) for i in key[1:3]}
        for index, recipe in recipes.items():
            form: _Form = {} if recipe else {index: graph.one}
            for weight, key in recipe:
                inner = {key: graph.one} if isinstance(key, _History) else self.forms.get(key, {})
                for name, own in inner.items():
                    self._add(form, name, graph.multiply(weight, own))
            longest = 1 if index in factors else 2 if uses[index] > 1 else _LONGEST_FORM
            if len(form) > longest:
                self.rows[index], form = form, {index: graph.one}
            self.forms[index] = form

    def _add(self, form: _Form, name: int | _History, weight: int) -> None:
        form[name] = self.graph.add(form[name], weight) if name in form else weight

    def _recipe(self, index: int) -> list[tuple[int, int | _History]]:
        """Return a node's coefficient as weights on its operands' and on histories."""
        graph = self.graph
        operation, operands, _ = graph.nodes[index]
        if operation == "input" or index in self.waves:
            return []
        a, b, one = operands[0], operands[-1], graph.one
        match operation:
            case "add":
                return [(one, a), (one, b)]
            case "negative":
                return [(graph.negative(one), a)]
            case "multiply" if graph.is_constant[a] or graph.is_constant[b]:
                return [(b, a), (a, b)]
            case "multiply":
                return [(b, a), (a, b), (one, _History(_Kind.PRODUCT, a, b, one))]
            case "divide":
                inverse = graph.reciprocal(b)
                minus = graph.negative(inverse)
                history = _History(_Kind.PRODUCT, index, b, one)
                return [(inverse, a), (graph.product(index, minus), b), (minus, history)]
            case "sqrt":
                weight = graph.multiply(graph.literal(0.5), graph.reciprocal(index))
                history = _History(_Kind.PRODUCT, index, index, one)
                return [(weight, a), (graph.negative(weight), history)]
            case "power":
                inverse = graph.reciprocal(a)
                slope = graph.multiply(b, graph.product(index, inverse))
                return [(slope, a), (inverse, _History(_Kind.POWER, a, index, b))]
        recipe: list[tuple[int, int | _History]] = []
        for operand, slope in self.slopes[index]:
            recipe += [(slope, operand), (one, _History(_Kind.CHAIN, operand, slope, one))]
        return recipe

    def resolved(self, form: _Form) -> _Form:
        """Return a form with its histories on rows, and their factors in its weights."""
        graph, time = self.graph, self.graph.dimension
        result: _Form = {}
        for name, weight in form.items():
            if isinstance(name, _History):
                if graph.is_constant[name.right]:
                    continue
                [(left, first)], [(right, second)] = (self.forms[i].items() for i in name[1:3])
                assert isinstance(left, int)
                assert isinstance(right, int)
                weight = graph.multiply(weight, graph.multiply(first, second))
                kind = name.kind
                if kind == _Kind.PRODUCT:
                    left, right = sorted((left, right), key=lambda row: (row != time, row))
                    if left == time:
                        kind = _Kind.TIME_PRODUCT
                    elif left == right:
                        kind, weight = _Kind.SQUARE, graph.multiply(weight, graph.literal(2.0))
                elif kind == _Kind.CHAIN and left == time:
                    kind = _Kind.TIME_CHAIN
                name = _History(kind, left, right, name.exponent)
            self._add(result, name, weight)
        return result


def _merge_products(graph: Graph, rows: dict[int, _Form], ends: list[_Form]) -> None:
    """Write the histories of x a and x b in one sum as that of x (a + b), which is one less."""
    forms = [*rows.values(), *ends]
    uses = Counter(name for form in forms for name in form)
    merged: dict[frozenset[tuple[int | _History, int]], int] = {}
    for form in forms:
        free = [
            name
            for name in form
            if isinstance(name, _History) and name.kind == _Kind.PRODUCT and uses[name] == 1
        ]
        while len(free) > 1:
            [(shared, times)] = Counter(row for name in free for row in name[1:3]).most_common(1)
            if times == 1:
                break
            others: _Form = {
                name.left + name.right - shared: form.pop(name)
                for name in free
                if shared in name[1:3]
            }
            free = [name for name in free if name in form]
            row = merged.setdefault(frozenset(others.items()), -1 - len(merged))
            rows[row] = others
            form[_History(_Kind.PRODUCT, shared, row, graph.one)] = graph.one


def _turns(graph: Graph, rows: dict[int, _Form]) -> dict[int, _Form]:
    """Mark the pairs of rows that are each other's slopes by one component, and return them."""
    chains: dict[int, _History] = {}
    for row, form in rows.items():
        match list(form):
            case [angle, _History(_Kind.CHAIN, left) as chain] if angle == left:
                if 0 <= left < graph.dimension:
                    chains[row] = chain
    turns: dict[int, _Form] = {}
    for row, chain in chains.items():
        if row < chain.right and chains.get(chain.right) == chain._replace(right=row):
            for own in (row, chain.right):
                form = turns[own] = rows[own]
                form[chains[own]._replace(kind=_Kind.TURN)] = form.pop(chains[own])
    return turns


def _cut_long_forms(
    graph: Graph, rows: dict[int, _Form], ends: list[_Form]
) -> tuple[dict[int, _Form], list[_Form]]:
    """Move the first parts of each form that is too long into rows that come before it."""
    short: dict[int, _Form] = {}
    names = count(min([0, *rows]) - 1, -1)

    def shortened(form: _Form) -> _Form:
        parts = list(form.items())
        while len(parts) > _MOST_PARTS:
            short[name := next(names)] = dict(parts[:_MOST_PARTS])
            parts = [*parts[_MOST_PARTS:], (name, graph.one)]
        return dict(parts)

    for row, form in rows.items():
        short[row] = shortened(form)
    return short, [shortened(form) for form in ends]
