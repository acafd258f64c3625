"""The function F in (dq/dt)**2 = F(q), evaluated in double-double with its exact derivatives."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ceulib._jets import Tape
from pyceul._arguments import Floats
from pyceul._double_double import Pair
from pyceul.separable._pairs import chosen, pairs
from pyceul.separable._rounding import HUGE, Estimate, estimate
from pyceul.taylor._formula import Formula
from pyceul.taylor._stepping import DOUBLE_DOUBLE, evaluate
from pyceul.taylor._symbol import Symbol
from pyceul.taylor._tracing import trace

_KEPT_TAPES = 128
_VANISHING, _SATURATING, _WAVING = range(3)


class Sample(NamedTuple):
    """F at some points.

    `sharpness` is one over the distance within which no part of the formula does anything sudden:
    no denominator vanishes, no exponential switches on and no sine turns by more than a radian.
    """

    value: Pair
    slope: Pair
    noise: Floats
    sharpness: Floats
    weights: Pair


@dataclass(frozen=True, eq=False)
class Profile:
    """F(q, *parameters), and the `weights` w(q) whose integrals of w dq / sqrt(F) are wanted.

    `bounds` are the errors of the parameters, in units of the rounding.
    """

    formula: Formula
    weights: tuple[Formula, ...]
    parameters: Pair = field(default_factory=lambda: pairs([]))
    bounds: Floats = field(default_factory=lambda: np.zeros(0))
    name: str = "the coordinate"

    def sample(self, q: Pair) -> Sample:
        """Evaluate at a one-dimensional array of points."""
        tape, kinds = _sample_tape(self.formula, self.weights, len(self.bounds))
        outputs, first_watched = self._run(tape, q), 2 + len(self.weights)
        rough = self._estimate(0, q)
        watched = np.abs(outputs.high[first_watched:])
        sizes = np.where(kinds == _WAVING, 1, watched[::2] + (kinds == _SATURATING))
        return Sample(
            _unless_overflowed(outputs[0], rough),
            self._mended(1, outputs[1], q),
            np.broadcast_to(rough.noise, np.shape(q.high)),
            np.fmax.reduce(np.where(sizes < HUGE, watched[1::2] / sizes, 0), axis=0, initial=0),
            outputs[2:first_watched],
        )

    def derivative(self, order: int, q: Pair) -> Pair:
        """Return F or one of its derivatives, at points of any shape."""
        flat = Pair.of(q.parts().reshape(-1, 2))
        tape = _derivative_tape(self.formula, order, len(self.bounds))
        values = self._mended(order, self._run(tape, flat)[0], flat)
        return Pair.of(values.parts().reshape(*np.shape(q.high), 2))

    def noise(self, order: int, q: Pair) -> Floats:
        """Return a bound on the rounding error of a derivative."""
        return self._estimate(order, q).noise

    def slowest_wave(self, q: Pair) -> float:
        """Return the least rate at which the argument of a sine or cosine changes, or inf."""
        tape, kinds = _sample_tape(self.formula, self.weights, len(self.bounds))
        rates = self._run(tape, pairs([q.high])).high[3 + len(self.weights) :: 2]
        return float(np.abs(rates[kinds == _WAVING]).min(initial=np.inf))

    def _run(self, tape: Tape, q: Pair) -> Pair:
        inputs = np.zeros((len(q.high), 2 + len(self.bounds), DOUBLE_DOUBLE))
        inputs[:, 0], inputs[:, 2:] = q.parts(), self.parameters.parts()
        return Pair.of(evaluate(tape, inputs).swapaxes(0, 1))

    def _estimate(self, order: int, q: Pair) -> Estimate:
        parameters = map(Estimate, self.parameters.high, self.bounds)
        formula = _derivative(self.formula, order, len(self.bounds))
        return estimate(formula, [Estimate(np.asarray(q.high), np.abs(q.high)), *parameters])

    def _mended(self, order: int, values: Pair, q: Pair) -> Pair:
        if np.isfinite(values.high).all():
            return values
        return _unless_overflowed(values, self._estimate(order, q))


def _unless_overflowed(values: Pair, rough: Estimate) -> Pair:
    return chosen(rough.overflowed & ~np.isfinite(values.high), Pair(rough.value), values)


@lru_cache(_KEPT_TAPES)
def _derivative(formula: Formula, order: int, parameter_count: int) -> Formula:
    if order == 0:
        return formula
    return _derivative(formula, order - 1, parameter_count).derivative(0, 1 + parameter_count)


@lru_cache(_KEPT_TAPES)
def _derivative_tape(formula: Formula, order: int, parameter_count: int) -> Tape:
    derivative = _derivative(formula, order, parameter_count)
    # A second output keeps the tape from being taken for a differential equation.
    return trace(lambda _, q, *rest: [derivative.record(*q, *rest), 0.0], [1], parameter_count)


@lru_cache(_KEPT_TAPES)
def _sample_tape(
    formula: Formula, weights: tuple[Formula, ...], parameter_count: int
) -> tuple[Tape, Floats]:
    """Return a tape of F, its slope, the weights, and each watched argument with its slope."""
    kinds: list[int] = []

    def outputs(_: Symbol, point: list[Symbol], *parameters: Symbol) -> list[Symbol]:
        [q] = point
        value = formula.record(q, *parameters)
        result = [value, value.derivative(q), *(weight.record(q) for weight in weights)]
        for kind, argument in _watched(value):
            kinds.append(kind)
            result += [argument, argument.derivative(q)]
        return result

    tape = trace(outputs, [1], parameter_count)
    return tape, np.array(kinds, np.float64)[:, None]


def _watched(value: Symbol) -> list[tuple[int, Any]]:
    """Return the arguments through which a narrow feature could hide between two points."""
    graph, found = value.graph, {}
    for index in graph.ancestors([value.index]):
        operation, operands, _ = graph.nodes[index]
        arguments = [Symbol(graph, operand) for operand in operands]
        match operation:
            case "divide" | "sqrt" | "log":
                kind, argument = _VANISHING, arguments[-1]
            case "power":
                kind, argument = _VANISHING, arguments[0]
            case "log1p":
                kind, argument = _VANISHING, 1 + arguments[0]
            case "arctan2":
                kind, argument = _VANISHING, arguments[0] ** 2 + arguments[1] ** 2
            case "exp" | "expm1" | "tanh" | "arctan":
                kind, argument = _SATURATING, arguments[0]
            case "sin" | "cos":
                kind, argument = _WAVING, arguments[0]
            case _:
                continue
        if not graph.is_constant[argument.index]:
            found[kind, argument.index] = kind, argument
    return list(found.values())
