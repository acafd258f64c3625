"""Checks of a set of bodies and their states, and the shift to the barycentre."""

from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_array, require, require_memory

_WORKING_BYTES = 120  # for each number, in the temporaries of a conversion


def system_gm(gm: ArrayLike) -> Floats:
    """Return the gm of two or more bodies, not all without mass."""
    masses = real_array("gm", gm)
    if masses.ndim != 1 or len(masses) < 2:
        raise ValueError(
            f"gm must have one number for each of two or more bodies, got shape {masses.shape}"
        )
    require("gm", masses, (masses >= 0) & (masses <= 1e300), "from 0 to 1e300")
    if not masses.any():
        raise ValueError("gm must not all be zero")
    return masses


def shaped(name: str, value: ArrayLike, last_axes: tuple[int, ...], meaning: str) -> Floats:
    """Return finite numbers whose shape ends in `last_axes`."""
    numbers = real_array(name, value)
    if numbers.shape[-len(last_axes) :] != last_axes:
        wanted = ", ".join(map(str, last_axes))
        raise ValueError(f"{name} must have shape (..., {wanted}), {meaning}; got {numbers.shape}")
    require_memory(f"the work on {name} of shape {numbers.shape}", _WORKING_BYTES * numbers.size)
    return numbers


def system_states(gm: Floats, states: ArrayLike) -> Floats:
    """Return states of shape (..., bodies, 6), in which no two bodies coincide."""
    given = shaped("states", states, (len(gm), 6), "a row of x, y, z, vx, vy, vz for each gm")
    require_apart(gm, given[..., :3])
    return given


def require_apart(gm: Floats, positions: Floats) -> None:
    """Refuse two bodies at one place, unless neither has mass."""
    sets = positions.reshape(-1, *positions.shape[-2:])
    suspects = sets[(np.diff(np.sort(sets[..., 0]), axis=-1) == 0).any(axis=-1)]
    if not len(suspects):
        return
    order = np.lexsort(np.moveaxis(suspects, -1, 0))
    ranked = np.take_along_axis(suspects, order[..., None], axis=1)
    massive = gm[order] > 0
    same = (ranked[:, 1:] == ranked[:, :-1]).all(axis=-1) & (massive[:, 1:] | massive[:, :-1])
    for member, rank in np.argwhere(same)[:1]:
        first, second = sorted(order[member, rank : rank + 2])
        raise ValueError(f"bodies {first} and {second} coincide, so their attraction is infinite")


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    """Return `value`, which must be one of some names."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(
            f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r:.80}"
        )
    return value


def length(vectors: Floats) -> Floats:
    """Return the length along the last axis, without squares that could overflow."""
    lengths: Floats = np.hypot.reduce(vectors, axis=-1)
    return lengths


def centred(gm: Floats, states: Floats) -> Floats:
    """Return states about their barycentre."""
    # From the heaviest body first, so that its small reflex motion keeps its digits.
    about_heaviest = states - states[..., [np.argmax(gm)], :]
    moved: Floats = about_heaviest - ((gm / gm.sum())[:, None] * about_heaviest).sum(
        axis=-2, keepdims=True
    )
    return moved


def barycentric(gm: ArrayLike, states: ArrayLike) -> Floats:
    """Return states in the frame in which the centre of mass rests at the origin.

    Parameters
    ----------
    gm : array_like, shape (bodies,)
        G times each mass. Only the ratios matter.
    states : array_like, shape (..., bodies, 6)
        ``x, y, z, vx, vy, vz`` about any origin, in axes that do not turn.

    Returns
    -------
    ndarray, shape (..., bodies, 6)

    Examples
    --------
    >>> barycentric([3, 1], [[0, 0, 0, 0, 0, 0], [4, 0, 0, 0, 1, 0]])[:, [0, 4]].tolist()
    [[-1.0, -0.25], [3.0, 0.75]]
    """
    masses = system_gm(gm)
    return centred(masses, system_states(masses, states))
