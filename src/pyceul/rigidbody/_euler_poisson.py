"""The Euler-Poisson equations, for the state (p, q, r, g1, g2, g3).

The first three are the angular velocity and the last three the unit vector that points down, both
in the body's principal axes. `lever` is the weight times the centre of mass.
"""

import warnings
from collections.abc import Sequence
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ceulib._jets import Tape
from pyceul._arguments import Floats, broadcast, real_array, require_memory
from pyceul._errors import PyceulWarning
from pyceul.taylor import ensemble, solve
from pyceul.taylor._tracing import trace

Vector: TypeAlias = Sequence[Any]


def checked_state(state: ArrayLike) -> Floats:
    states = real_array("state", state)
    if states.shape[-1:] != (6,):
        raise ValueError(
            "state must have shape (..., 6), the angular velocity and then the downward vertical; "
            f"got {states.shape}"
        )
    return states


def _cross(a: Vector, b: Vector) -> list[Any]:
    return [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]


def _products(inertia: Vector, a: Vector, b: Vector) -> list[Any]:
    """Return the terms of second degree, as a bilinear form of two states."""
    spin = [(inertia[i - 2] - inertia[i - 1]) / inertia[i] * (a[(i + 1) % 3] * b[(i + 2) % 3])
            for i in range(3)]  # fmt: skip
    return [*spin, *_cross(a[3:], b[:3])]


def _torque(inertia: Vector, lever: Vector, state: Vector) -> list[Any]:
    turning = [
        part / moment for part, moment in zip(_cross(lever, state[3:]), inertia, strict=True)
    ]
    return [*turning, 0, 0, 0]


def rates(inertia: Vector, lever: Vector, state: Vector) -> list[Any]:
    """Return the rate of each component of a state."""
    terms = _products(inertia, state, state), _torque(inertia, lever, state)
    return [sum(parts) for parts in zip(*terms, strict=True)]


def variation_rates(inertia: Vector, lever: Vector, state: Vector, change: Vector) -> list[Any]:
    """Return the Jacobian at a state times a small change of it."""
    products = _products(inertia, state, change), _products(inertia, change, state)
    return [sum(parts) for parts in zip(*products, _torque(inertia, lever, change), strict=True)]


@cache
def variational_tape() -> Tape:
    """Return the tape of a state and six changes of it. Its parameters are inertia and lever."""

    def all_rates(_time: Any, y: list[Any], *parameters: Any) -> list[Any]:
        inertia, lever, state = parameters[:3], parameters[3:], y[:6]
        changes = (variation_rates(inertia, lever, state, y[i : i + 6]) for i in range(6, 42, 6))
        return [*rates(inertia, lever, state), *(rate for change in changes for rate in change)]

    return trace(all_rates, [6] * 7, 6)


def propagate(
    inertia: Vector, lever: Vector, state: ArrayLike, t: ArrayLike, workers: int | None
) -> Floats:
    """Implement `HeavyBody.propagate`."""
    states, times = checked_state(state), real_array("t", t)
    starts = states.reshape(-1, 6)
    which, when = broadcast(state=np.arange(len(starts)).reshape(states.shape[:-1]), t=times)
    require_memory(f"an array of {when.size} states", 200 * when.size)
    for length in (n for n in np.linalg.norm(starts[:, 3:], axis=1) if abs(n - 1) > 0.01):
        message = f"the vertical, state[3:], has the length {length:.6g}, which scales the weight"
        warnings.warn(message, PyceulWarning, stacklevel=3)
        break

    def system(_time: Any, y: Any) -> list[Any]:
        return rates(inertia, lever, y)

    ends: Floats = starts[which.ravel()]
    if len(starts) > 1 and when.size < len(starts) * times.size:
        ends = ensemble(system, (0, when.ravel()), ends, workers=workers).y
        return ends.reshape(*when.shape, 6)
    # Every state is wanted at every time, so one run each way gives them all.
    for sign in (1, -1):
        wanted = np.flatnonzero(sign * when.ravel() > 0)
        distinct, position = np.unique(sign * when.ravel()[wanted], return_inverse=True)
        if not len(wanted):
            continue
        span, samples = (0, sign * distinct[-1]), sign * distinct
        if len(starts) == 1:
            ends[wanted] = solve(system, span, starts[0], t_eval=samples).y.T[position]
        else:
            found = ensemble(system, span, starts, t_eval=samples, workers=workers).y_eval
            assert found is not None
            ends[wanted] = found[which.ravel()[wanted], position]
    return ends.reshape(*when.shape, 6)
