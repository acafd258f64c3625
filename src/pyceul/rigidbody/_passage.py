"""The matrix Y that carries a tilt out of the plane from one highest point to the next.

That is half the period of a swing, and the whole period of a rotation. Y acts on (z, P): the
downward vertical's component along the axis, and the horizontal angular momentum in the plane.

Only the descent is integrated, since on the way up an error in the energy would grow without bound
near the separatrix. The ascent is the descent of the mirrored body, run backwards, and mirroring
changes the sign of the coupling. With Q and Q* for the two descents and S = diag(1, -1),
Y = S Q*^-1 S Q.

The variables are the angular momenta M1 along the line to the centre of mass and M2 across it, and
Z = gravity z + r w1, where r is the pendulum's rate and w1 = along M1 + coupling M2. Every product
of series then has the factor r, and a solution takes three. Nothing is divided.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from ceulib._jets import PendulumJet, Tape
from pyceul._arguments import Floats
from pyceul.stability._kinds import EPSILON
from pyceul.taylor._precise import precisely
from pyceul.taylor._stepping import DOUBLE, Control, Run, in_parts, integrate
from pyceul.taylor._tracing import trace

LONGEST_PHASE = 10_000
"""In radians: a tilt that oscillates further during the descent is not integrated."""

# Measured, with a safety factor: tests/rigidbody/test_accuracy.py holds the bound to double-double.
_ERROR_PER_STEP = 8 * EPSILON
_PRECISE = Control(max_steps=4 * LONGEST_PHASE)
# This leaves the last term at rounding, without guard bits: a descent is too short for a drift.
_QUICK = Control(max_steps=4 * LONGEST_PHASE, tol=2.0**-44)
_SIDES = (1, 1, -1, -1)


def passage(mobility: Sequence[Floats], descent: Sequence[Floats]) -> tuple[Floats, Floats]:
    """Return the rows Y11, Y21, Y12, Y22 from one integration in doubles, and an error bound.

    The arguments are flat arrays: the three mobilities, and the five rows of `Motions.descent`.
    The bound covers each entry, and rounding in the body's numbers too. It is NaN after a failure.
    """
    across, along, coupling = mobility
    cos, sin, rate, gravity, duration = descent
    with np.errstate(all="ignore"):
        *start, energy = _start(along, coupling, cos, sin, rate, gravity)
        state = np.stack(np.broadcast_arrays(*start), axis=-1)[..., None]
        parameters = np.stack([across, along, coupling, energy], axis=-1)[..., None]
        run, growth = _descend(state, parameters, in_parts(duration))
        end = np.ascontiguousarray(run.state[..., 0].T)
        size = np.abs(end[2:]).reshape(2, 6, -1).max(axis=1)
        error = _ERROR_PER_STEP * run.steps * (2 + across + along) * growth * size[0] * size[1]
        return np.array(_joined(along, coupling, gravity, *end)), error


def precise_passage(mobility: Floats, descent: Floats) -> tuple[Floats, Floats]:
    """Return what `passage` does from arguments in two parts, which count as exact.

    The entries have two parts as well. The error is only a floor: the rounding of double-double
    shows in the differences between runs on nudged arguments.
    """
    _, along, coupling = mobility
    *start, energy = precisely(_start, along, coupling, *descent[:4])
    with np.errstate(all="ignore"):
        run, growth = _descend(np.stack(start, 1), np.stack([*mobility, energy], 1), descent[4])
        end = run.state.swapaxes(0, 1)
        size = np.abs(end[2:, :, 0]).reshape(2, 6, -1).max(axis=1)
        error = _ERROR_PER_STEP * EPSILON * run.steps * size[0] * size[1]
        error[np.isnan(growth)] = np.nan
    return precisely(_joined, along, coupling, descent[3], *end), error


def _descend(state: Floats, parameters: Floats, duration: Floats) -> tuple[Run, Floats]:
    """Integrate, and bound the growth that may be undone on the way. It is NaN after a failure."""
    across, along, coupling, energy = parameters[..., 0].T
    # Without gravity, a tilt would turn or grow by the root of this for each radian of the body.
    spin = (across - 1) * (along - 1) - coupling**2
    angle = np.sqrt(np.minimum(5 * (1 + energy), 10))
    turn = np.sqrt(np.abs(spin)) * angle
    hopeless = ~(np.sqrt(across) * duration[:, 0] + turn <= LONGEST_PHASE)
    jet, control = (PendulumJet(), _QUICK) if state.shape[-1] == DOUBLE else (_tape(), _PRECISE)
    run = integrate(jet, state, parameters, duration * ~hopeless[:, None], control=control)
    growth = np.exp(turn * (spin < 0))
    growth[hopeless | run.failed] = np.nan
    return run, growth


def _start(along: Any, coupling: Any, cos: Any, sin: Any, rate: Any, gravity: Any) -> list[Any]:
    """Return the state at the highest point, where the sine or the rate is zero, and the energy."""
    tilted = [rate, 0.0, gravity + along * rate * rate]
    state = [rate, -gravity * sin]
    for signed in (coupling, -coupling):
        state += [*tilted, sin, cos, -signed * rate]
    return [*state, rate * rate / 2 - gravity * cos]


def _rates(_time: Any, y: list[Any], *parameters: Any) -> list[Any]:
    across, along, coupling, energy = parameters
    r = y[0]
    rates = [y[1], r * (energy - r * r / 2)]
    for column, side in enumerate(_SIDES):
        m1, m2, z = y[2 + 3 * column : 5 + 3 * column]
        d, u, v = side * coupling, r * m1, r * m2
        inner = d * (along - 0.5) * u + (across / 2 + along * (1 - across) + 2 * d * d) * v - d * z
        rates += [
            (1 - across) * v - d * u,
            (2 * along - 1) * u + 2 * d * v - z,
            r * inner - energy * d * m1 - energy * across * m2,
        ]
    return rates


@cache
def _tape() -> Tape:
    return trace(_rates, [2, 3, 3, 3, 3], 4)


def _joined(along: Any, coupling: Any, gravity: Any, r: Any, _: Any, *columns: Any) -> list[Any]:
    """Return Y from the state at the lowest point."""
    # There M1 = -r z as well, which still gives z when gravity is too weak to.
    weight = 1 / (gravity + r * r)
    ends = []
    for column, side in enumerate(_SIDES):
        m1, m2, z = columns[3 * column : 3 * column + 3]
        ends += [(z - r * ((along + 1) * m1 + side * coupling * m2)) * weight, m2]
    q11, q21, q12, q22, m11, m21, m12, m22 = ends
    return [
        m22 * q11 + m12 * q21,
        m21 * q11 + m11 * q21,
        m22 * q12 + m12 * q22,
        m21 * q12 + m11 * q22,
    ]
