"""The 6 x 6 monodromy matrix of a planar motion, from the unreduced equations."""

from typing import Any

import numpy as np

from pyceul._arguments import Floats
from pyceul.rigidbody._euler_poisson import variational_tape
from pyceul.rigidbody._motions import Motions
from pyceul.rigidbody._plane import Plane
from pyceul.taylor._precise import precisely
from pyceul.taylor._stepping import Control, in_parts, integrate

# An error in the energy shifts the phase by itself over the square of this.
_SMALLEST_COMPLEMENT = 1e-9
# Some hundreds of oscillations of a tilt, and a few seconds.
_MOST_STEPS = 3000


def _lowest_point(x: Any, y: Any, modulus: Any, rotates: Any, gravity: Any) -> list[Any]:
    """Return the state, and then the weight times the centre of mass over the moment about z."""
    arm = np.sqrt(x * x + y * y)
    rate = 2 * (rotates + (1 - rotates) * modulus)
    return [0, 0, rate, x / arm, y / arm, 0, gravity * x / arm, gravity * y / arm, 0]


def _quotients(a: Any, b: Any, c: Any) -> list[Any]:
    return [a / c, b / c, 1]


def full_monodromy(plane: Plane, motions: Motions) -> Floats:
    """Return the matrices from the lowest point, with shape (motions, 6, 6)."""
    if np.any(motions.complement[:, 0] < _SMALLEST_COMPLEMENT):
        raise ValueError(
            "the motion is too near the separatrix for its full monodromy matrix to be computed; "
            "stability still works"
        )
    count, (a, b, c, x, y) = len(motions.rotates), plane.body.given
    *_, gravity, quarter = motions.descent
    start = precisely(_lowest_point, x, y, motions.modulus, motions.rotates, gravity)
    inertia = np.broadcast_to(precisely(_quotients, a, b, c), (3, count, 2))
    identity = np.broadcast_to(in_parts(np.eye(6).reshape(36, 1)), (36, count, 2))
    run = integrate(
        variational_tape(),
        np.concatenate([start[:6], identity]).swapaxes(0, 1),
        np.concatenate([inertia, start[6:]]).swapaxes(0, 1),
        quarter * np.where(motions.rotates, 2, 4)[:, None],
        control=Control(max_steps=_MOST_STEPS),
    )
    run.raise_if_failed("the variational equations")
    units = np.ones((count, 6))
    units[:, :3] = plane.frequency / motions.time_unit[:, None]
    matrices: Floats = run.state[:, 6:, 0].reshape(count, 6, 6).swapaxes(1, 2)
    return matrices * (units[:, :, None] / units[:, None, :])
