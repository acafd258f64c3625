"""Three bodies as two vectors from the first, (r1, r2, v1, v2), in a frame that may turn."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np

from ceulib._jets import Tape
from pyceul._arguments import Floats
from pyceul._double_double import Pair
from pyceul.taylor._flow import Flow, Legs, variational_tape
from pyceul.taylor._precise import precisely
from pyceul.taylor._stepping import evaluate
from pyceul.taylor._tracing import trace

DIMENSION = 12
INERTIA, ENERGY, MOMENTUM = 0, 1, slice(2, 5)
_COLUMNS_A_MEMBER = 3


def _sides(y: Sequence[Any]) -> list[Any]:
    first, second = np.array(y[:3]), np.array(y[3:6])
    return [first, second, second - first]


def _rates(_time: Any, y: Sequence[Any], m0: Any, m1: Any, m2: Any) -> list[Any]:
    first, second, third = (side * (side @ side) ** -1.5 for side in _sides(y))
    return [
        *y[6:],
        *((third - second) * m2 - first * (m0 + m1)),
        *((-third - first) * m1 - second * (m0 + m2)),
    ]


def _integrals(_time: Any, y: Sequence[Any], m0: Any, m1: Any, m2: Any) -> list[Any]:
    total = m0 + m1 + m2
    pairs = list(zip((m0 * m1, m0 * m2, m1 * m2), _sides(y), _sides(y[6:]), strict=True))
    values: list[Any] = [
        sum(m * (r @ r) for m, r, _ in pairs) / total,
        sum(m * (v @ v / (2 * total) - (r @ r) ** -0.5) for m, r, v in pairs),
        *np.sum([np.cross(r, v) * (m / total) for m, r, v in pairs], axis=0),
    ]
    return values + [value.derivative(component) for value in values for component in y]


@cache
def _tapes() -> tuple[Tape, Tape, Tape]:
    return (
        trace(_rates, [DIMENSION], 3),
        variational_tape(_rates, DIMENSION, 3, _COLUMNS_A_MEMBER),
        trace(_integrals, [DIMENSION], 3),
    )


def _turned(angle: Any, *values: Any) -> list[Any]:
    axis, *vectors = np.array(values).reshape(-1, 3)
    axis = axis / np.sqrt(axis @ axis)
    sine, versine = np.sin(angle), 2 * np.sin(angle / 2) ** 2
    swept = [np.cross(axis, vector) for vector in vectors]
    moved = (
        v + s * sine + np.cross(axis, s) * versine for v, s in zip(vectors, swept, strict=True)
    )
    return [component for vector in moved for component in vector]


def turned(states: Pair, axis: Floats, angles: Pair) -> Pair:
    """Return rows of vectors, three numbers each, with every row turned by its own angle."""
    if not angles.high.any():
        return states
    return Pair.of(
        precisely(_turned, angles.parts(), *axis, *states.parts().swapaxes(0, 1)).swapaxes(0, 1)
    )


def turning_rates(states: Floats, axis: Floats) -> Floats:
    """Return the derivatives of states by the angle of a turn."""
    return np.cross(axis, states.reshape(*states.shape[:-1], -1, 3)).reshape(states.shape)


@dataclass(frozen=True)
class ThreeBodyFlow(Flow):
    """Its spans are a duration and an angle, by which the end is turned back about `axis`."""

    axis: Floats = field(default_factory=lambda: np.eye(3)[2])

    @classmethod
    def of(cls, masses: Pair) -> ThreeBodyFlow:
        motion, variations, _ = _tapes()
        return cls(motion, motion, variations, masses)

    def legs(self, starts: Pair, spans: Pair, *, keep_points: bool = False) -> Legs:
        legs = super().legs(starts, spans, keep_points=keep_points)
        back = Pair(0.0) - spans[:, 1]
        ends = turned(legs.ends, self.axis, back)
        columns = Pair(legs.matrices.swapaxes(1, 2).reshape(-1, DIMENSION))
        columns = turned(columns, self.axis, Pair(np.repeat(back.high, DIMENSION)))
        return replace(
            legs,
            ends=ends,
            matrices=columns.high.reshape(legs.matrices.shape).swapaxes(1, 2),
            rates=np.stack([self.rates_at(ends), -turning_rates(ends.high, self.axis)], axis=-1),
        )

    def steps(self, start: Pair, spans: Pair) -> tuple[Floats, Floats]:
        shares, states = super().steps(start, spans)
        return shares, turned(Pair(states), self.axis, Pair(-shares * spans.high[1])).high

    def integrals(self, states: Pair) -> tuple[Pair, Floats]:
        """Return the moment of inertia, the energy and the angular momentum, with gradients."""
        inputs = np.zeros((len(states.high), DIMENSION + 4, 2))
        inputs[:, :DIMENSION], inputs[:, -3:] = states.parts(), self.parameters.parts()
        found = evaluate(_tapes()[2], inputs)
        return Pair.of(found[:, :5]), found[:, 5:, 0].reshape(-1, 5, DIMENSION)

    def units(self, states: Floats) -> Floats:
        """Return each vector's length, and the circular speed there, for each component."""
        masses = np.cumsum(self.parameters.high)[1:]
        lengths = np.linalg.norm(states[:, :6].reshape(-1, 2, 3), axis=-1)
        return np.repeat(np.hstack([lengths, np.sqrt(masses / lengths)]), 3, axis=1)
