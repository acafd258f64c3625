"""The restricted problem about its secondary, where small orbits keep their digits."""

from functools import cache
from typing import Any

import numpy as np

from ceulib._jets import RestrictedJet, Tape
from pyceul._arguments import Floats
from pyceul._double_double import Pair
from pyceul.taylor._flow import Flow, variational_tape
from pyceul.taylor._precise import precisely
from pyceul.taylor._stepping import DOUBLE, DOUBLE_DOUBLE
from pyceul.taylor._tracing import trace
from pyceul.threebody._restricted._equations import rates

X, Y, Z, VX, VY, VZ = range(6)
ALONG_X = np.eye(6)[X]


@cache
def _motion_tape() -> Tape:
    return trace(rates, [6], 2)


@cache
def _variations_tape() -> Tape:
    return variational_tape(rates, 6, 2, 2)


def flow_of(mu: float, motion_parts: int = DOUBLE, matrix_parts: int = DOUBLE) -> Flow:
    """Return the flow, on the hand-written jet wherever doubles are enough."""
    return Flow(
        _motion_tape(),
        _motion_tape() if motion_parts == DOUBLE_DOUBLE else RestrictedJet(False),
        _variations_tape() if matrix_parts == DOUBLE_DOUBLE else RestrictedJet(True),
        Pair(np.array([mu, 1.0]), np.zeros(2)),
        motion_parts,
        matrix_parts,
    )


def to_barycentre(mu: float, states: Pair) -> Floats:
    """Return states in the frame that users see."""
    moved: Floats = (states + (Pair(ALONG_X) - Pair(mu * ALONG_X))).high
    return moved


def from_barycentre(mu: float, states: Floats) -> Pair:
    """Return a user's states about the secondary, exactly."""
    return (Pair(states) - Pair(ALONG_X)) + Pair(mu * ALONG_X)


def distances(states: Floats) -> tuple[Any, Any]:
    """Return the distances from the primary and from the secondary."""
    across = np.hypot(states[..., Y], states[..., Z])
    return np.hypot(states[..., X] + 1, across), np.hypot(states[..., X], across)


def hill_radius(mu: float) -> float:
    """Return about how far the secondary's pull reaches."""
    return float((mu / 3) ** (1 / 3))


def units_at(mu: float, states: Floats) -> Floats:
    """Return the distance to the nearer body and a speed usual there, for each component."""
    r1, r2 = distances(states)
    length = np.minimum(r1, r2)
    squares = (states[..., VX:] ** 2).sum(axis=-1) + length**2 * (1 + (1 - mu) / r1**3 + mu / r2**3)
    return np.repeat(np.stack([length, np.sqrt(squares / 2)], axis=-1), 3, axis=-1)


def jacobi(mu: float, states: Floats) -> Floats:
    """Return the Jacobi constant."""
    r1, r2 = distances(states)
    turning = (states[..., X] + (1 - mu)) ** 2 + states[..., Y] ** 2
    speeds = (states[..., VX:] ** 2).sum(axis=-1)
    constant: Floats = (turning + 2 * (1 - mu) / r1) + (2 * mu / r2 - speeds)
    return constant


def precise_jacobi(mu: float, states: Pair) -> Pair:
    """Return the Jacobi constant of rows of states, in double-double."""
    return Pair.of(precisely(_jacobi, mu, *states.parts().swapaxes(0, 1))[0])


def _jacobi(mu: Any, x: Any, y: Any, z: Any, *velocity: Any) -> list[Any]:
    r1, r2 = (np.sqrt(along * along + y * y + z * z) for along in (x + 1, x))
    turning = (x + (1 - mu)) ** 2 + y * y
    return [turning + 2 * (1 - mu) / r1 + 2 * mu / r2 - sum(v * v for v in velocity)]


def jacobi_gradient(rates_of_change: Floats) -> Floats:
    """Return the gradient of the Jacobi constant, from the rates at the same states."""
    velocity, acceleration = rates_of_change[..., :VX], rates_of_change[..., VX:]
    pull = acceleration - 2 * velocity[..., [Y, X, Z]] * [1, -1, 0]
    return 2 * np.concatenate([pull, -velocity], axis=-1)
