"""Between orthogonal coordinates and a particle's Cartesian state, in double-double."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from pyceul._arguments import Floats
from pyceul._double_double import Pair
from pyceul.separable._pairs import scaled
from pyceul.taylor._precise import precisely
from pyceul.taylor._tracing import as_symbol

Map = Callable[..., Sequence[Any]]

_MISFIT = 1e-9


@dataclass(frozen=True)
class Embedding:
    """``position(length, *q)`` gives x, y, z, and ``coordinates(length, x, y, z)`` gives q.

    `inner_coordinates` replace them within `length` of the origin, and may give -q for the same
    point. `domain` ends a sentence that says where a state must be.
    """

    position: Map
    coordinates: Map
    length: float
    domain: str
    inner_coordinates: Map | None = None

    def canonical(self, state: Floats) -> tuple[Pair, Pair]:
        """Return q and p for unit mass."""
        if state.shape != (6,):
            raise ValueError(f"state must be x, y, z, vx, vy, vz, got shape {state.shape}")
        formula = self.coordinates
        if self.inner_coordinates and np.hypot(*state[:2]) <= self.length:
            formula = self.inner_coordinates
        q = Pair.of(precisely(formula, self.length, *state[:3])[:, 0])
        if formula is self.inner_coordinates and q.high[0] < 0:
            q = scaled(q, -1)
        places = q.parts()[:, None]
        momenta = _momenta(self.position)
        p = Pair.of(precisely(momenta, self.length, *places, *state[3:])[:, 0])
        misfit = np.abs(self.cartesian(q[None], p[None])[0] - state).reshape(2, 3)
        if not (_MISFIT * np.abs(state).reshape(2, 3).max(axis=1) >= misfit.T).all():
            raise ValueError(f"the state must be {self.domain}, got {state.tolist()}")
        return q, p

    def cartesian(self, q: Pair, p: Pair) -> Floats:
        """Return the states at points whose coordinates lie along the last axis."""
        columns = [*q.parts().swapaxes(0, 1), *p.parts().swapaxes(0, 1)]
        states: Floats = precisely(_state(self.position), self.length, *columns)[..., 0].T
        return states


def _tangents(position: Map, length: Any, q: Sequence[Any]) -> list[Any]:
    point = [as_symbol(x, length) for x in position(length, *q)]
    return [np.array([x.derivative(coordinate) for x in point]) for coordinate in q]


@cache
def _momenta(position: Map) -> Map:
    def momenta(length: Any, *inputs: Any) -> list[Any]:
        return [tangent @ inputs[-3:] for tangent in _tangents(position, length, inputs[:-3])]

    return momenta


@cache
def _state(position: Map) -> Map:
    def state(length: Any, *inputs: Any) -> list[Any]:
        q, p = inputs[: len(inputs) // 2], inputs[len(inputs) // 2 :]
        tangents = _tangents(position, length, q)
        rates = [
            momentum / (tangent @ tangent) for tangent, momentum in zip(tangents, p, strict=True)
        ]
        velocity = np.array(rates) @ np.array(tangents)
        return [*position(length, *q), *velocity]

    return state
