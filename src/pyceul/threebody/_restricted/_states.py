"""States of the restricted problem: their checks, distances and Jacobi constant."""

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_array, real_number, require, ufunc_operands
from pyceul._columns import COMPONENTS as COMPONENTS
from pyceul.taylor._numbers import number_array


def mass_share(value: ArrayLike) -> float:
    """Return a user's mu."""
    mu = real_number("mu", value)
    require("mu", mu, 0 < mu <= 0.5, "above 0 and at most 1/2 (the smaller mass over the sum)")
    return mu


def any_states(name: str, value: ArrayLike) -> Floats:
    """Return states with a last axis of six. They may be NaN, as failed members of a batch are."""
    [states] = ufunc_operands(**{name: value})
    if states.shape[-1:] != (6,):
        raise ValueError(
            f"{name} must have shape (..., 6), as x, y, z, vx, vy, vz; got {states.shape}"
        )
    return states.astype(np.float64, copy=False)


def starting_states(name: str, value: ArrayLike, mu: float) -> Floats:
    """Return finite states, none of which lies on a body."""
    states = any_states(name, real_array(name, value))
    # Near overflow the steps shrink, and a run that waits for an event would crawl to its limit.
    require(name, states, np.abs(states) <= 1e100, "at most 1e100 in size")
    for body, distance in zip(("primary", "secondary"), distances(mu, states), strict=True):
        if not distance.all():
            index = np.argwhere(distance == 0)[0].tolist()
            raise ValueError(f"{name}{index or ''} lies on the {body}, where the force is infinite")
    return states


def require_one_start(state: ArrayLike, mu: float) -> None:
    """Check the start of one trajectory, whose numbers may have more digits than a double."""
    rounded = starting_states("state", number_array("state", state, 1)[..., 0], mu)
    if rounded.ndim > 1:
        raise ValueError(f"state must be one state, of shape (6,); got {rounded.shape}")


def distances(mu: float, states: Floats) -> tuple[Floats, Floats]:
    """Return the distances from the primary and from the secondary."""
    x, across = states[..., 0], np.hypot(states[..., 1], states[..., 2])
    # x - 1 is exact near the secondary, where 1 - mu is not. The nearest double stands for it.
    beyond = np.where((x == 1 - mu) & (across == 0), 0.0, (x - 1) + mu)
    return np.hypot(x + mu, across), np.hypot(beyond, across)


def jacobi_constant(mu: float, states: Floats) -> Floats:
    """Return x² + y² + 2(1 - mu)/r1 + 2 mu/r2 - v²."""
    r1, r2 = distances(mu, states)
    x, y, _, vx, vy, vz = np.moveaxis(states, -1, 0)
    # Far out the speed is nearly that of the frame, so the squares are paired before they cancel.
    moving = (x - vy) * (x + vy) + (y - vx) * (y + vx) - vz * vz
    constant: Floats = moving + 2 * mu / r2 + 2 * (1 - mu) / r1
    return constant


def with_jacobi(mu: float, states: Floats, jacobi: Floats) -> Floats:
    """Return states whose vy keeps its sign and gives this constant, or is NaN if none does."""
    changed = states.copy()
    changed[..., 4] = 0
    with np.errstate(divide="ignore", invalid="ignore"):
        speed = np.sqrt(jacobi_constant(mu, changed) - jacobi)
    changed[..., 4] = np.where(states[..., 4] < 0, -speed, speed)
    return changed
