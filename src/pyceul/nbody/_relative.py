"""The three systems of relative coordinates: their linear maps and their equations."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats
from pyceul.nbody._states import centred

HELIOCENTRIC, CANONICAL, JACOBI = SYSTEMS = ("heliocentric", "canonical-heliocentric", "jacobi")

Vector: TypeAlias = NDArray[np.object_]
"""Three traced values."""


def to_relative(gm: Floats, system: str, states: Floats) -> Floats:
    """Return the rows of bodies 1 and on."""
    rows = states[..., 1:, :] - states[..., :1, :]
    if system == CANONICAL:
        rows[..., 3:] = centred(gm, states[..., 3:])[..., 1:, :]
    elif system == JACOBI:
        moments = np.cumsum((gm / gm.sum())[1:-1, None] * rows[..., :-1, :], axis=-2)
        rows[..., 1:, :] -= moments / (np.cumsum(gm) / gm.sum())[1:-1, None]
    return rows


def from_relative(gm: Floats, system: str, rows: Floats) -> Floats:
    """Return barycentric states."""
    states = np.concatenate([np.zeros((*rows.shape[:-2], 1, rows.shape[-1])), rows], axis=-2)
    if system == JACOBI:
        shares = (gm[1:-1] / np.cumsum(gm)[1:-1])[:, None]
        states[..., 2:, :] += np.cumsum(shares * rows[..., :-1, :], axis=-2)
    states = centred(gm, states)
    if system == CANONICAL:
        states[..., 1:, 3:] = rows[..., 3:]
        states[..., 0, 3:] = -((gm[1:] / gm[0])[:, None] * rows[..., 3:]).sum(axis=-2)
    return states


def reduced_shares(gm: Floats, system: str) -> Floats:
    """Return the reduced mass of each row over the mass of its body."""
    if system == HELIOCENTRIC:
        return np.ones(len(gm) - 1)
    inner = gm[0] if system == CANONICAL else np.cumsum(gm)[:-1]
    shares: Floats = inner / (inner + gm[1:])
    return shares


def motion(
    gm: Sequence[float],
    system: str,
    positions: Sequence[Vector],
    velocities: Sequence[Vector],
    *,
    perturbation: bool = False,
) -> tuple[list[Vector], list[Vector]]:
    """Return the rates of the positions and of the velocities.

    With `perturbation`, leave out of each row the two-body motion under the mass of body 0. It is
    never formed, so what remains keeps its digits however small the other masses are.
    """
    count = len(gm)
    offsets = [0 * positions[0]] * count
    if system == JACOBI:
        for i in range(1, count - 1):
            offsets[i + 1] = offsets[i] + gm[i] / sum(gm[: i + 1]) * positions[i - 1]
    places = [offsets[0], *(r + offset for r, offset in zip(positions, offsets[1:], strict=True))]
    # The acceleration of body j towards body k, for a unit gm.
    pulls = {}
    for j, k in combinations(range(count), 2):
        apart = places[k] - places[j]
        pulls[j, k] = _inverse_square(apart) if gm[j] or gm[k] else offsets[0]
        pulls[k, j] = -pulls[j, k]

    drifts, accelerations = [], []
    for i in range(1, count):
        others = [k for k in range(1, count) if k != i]
        own, drift = pulls[i, 0], velocities[i - 1]
        if perturbation:
            own, drift = -_change_of_pull(positions[i - 1], offsets[i], system), offsets[0]
        if system == JACOBI:
            inner = sum(gm[:i])
            inward = sum((gm[j] * pulls[i, j] for j in range(1, i)), gm[0] * own)
            pull = (inner + gm[i]) / inner * inward
            for k in range(i + 1, count):
                on_inner = sum(gm[j] / inner * pulls[j, k] for j in range(i))
                pull = pull + gm[k] * (pulls[i, k] - on_inner)
        elif system == HELIOCENTRIC:
            pull = sum((gm[k] * (pulls[i, k] - pulls[0, k]) for k in others), (gm[0] + gm[i]) * own)
        else:
            pull = sum((gm[k] * pulls[i, k] for k in others), gm[0] * own)
            reflex = (gm[k] / gm[0] * velocities[k - 1] for k in others)
            drift = sum(reflex, (1 + gm[i] / gm[0]) * drift)
        drifts.append(drift)
        accelerations.append(pull)
    return drifts, accelerations


def _inverse_square(apart: Vector) -> Vector:
    pull: Vector = apart * (apart @ apart) ** -1.5
    return pull


def _change_of_pull(position: Vector, offset: Vector, system: str) -> Any:
    """Return the change of r / |r|³ when r moves by `offset`, without cancellation."""
    if system != JACOBI:
        return offset
    moved = position + offset
    ratio = np.sqrt((moved @ moved) / (position @ position))
    growth = (offset @ (position + moved)) / (position @ position)
    cubed_less_one = growth * (1 + ratio + ratio * ratio) / (1 + ratio)
    return (offset - position * cubed_less_one) * (moved @ moved) ** -1.5
