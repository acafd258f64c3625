"""Lyapunov's form: the triangle's sides, angle and angular velocity."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, require
from pyceul.nbody._form import ANGLE, LENGTH, RATE, SPEED
from pyceul.nbody._plane import euler_angles, euler_axes, turned
from pyceul.nbody._states import centred, length
from pyceul.taylor._stepping import Outcome
from pyceul.threebody._forms._shared import ThreeBodyForm, columns_of, flattened, wrapped
from pyceul.threebody._forms._sides import (
    angular_velocity,
    opening_rate,
    planar_equations,
    spatial_equations,
)

# The sine of psi below which the three bodies count as in line.
_SYZYGY = 1e-8
_SHAPE = ("r1", "r2", "psi", "dr1", "dr2", "dpsi")
_IN_LINE = (
    "the bodies are in line (a syzygy), where the triangle has no plane: use planar=True for "
    "motion in a plane, or nbody.Coordinates"
)


@dataclass(frozen=True, init=False)
class LyapunovForm(ThreeBodyForm):
    """Three bodies as a triangle: two sides, the angle between them, and how it turns.

    Values have shape (..., 12), or (..., 8) in the plane. Both begin with the distances `r1` and
    `r2` of bodies 1 and 2 from body 0, the angle `psi` from the first side to the second, and the
    rates of these three. The triangle's frame has its first axis towards body 1.

    In space the third axis is normal to the triangle, with 0 < psi < pi. There follow the frame's
    angular velocity `w1`, `w2`, `w3` in its own axes, and its Euler angles `node`, `inc` and `phi`
    (from the node to body 1). `node` and `phi` are in (-pi, pi], and `node` is 0 where `inc` is 0
    or pi. The form fails at a syzygy, which it takes to be sin(psi) < 1e-8.

    In the x-y plane there follow `w3` and the longitude `phi` of body 1. Then `psi` has either
    sign, both angles run on through whole turns, and a syzygy does no harm.

    Parameters
    ----------
    gm : array_like, shape (3,)
        G times each mass. Any two may be zero.
    planar : bool, optional

    Examples
    --------
    >>> form = LyapunovForm([1, 0.3, 0.2], planar=True)
    >>> values = form.from_cartesian([[0] * 6, [1, 0, 0, 0, 1, 0], [0, 4, 0, -0.5, 0, 0]])
    >>> form.variables
    ('r1', 'r2', 'psi', 'dr1', 'dr2', 'dpsi', 'w3', 'phi')
    >>> (values.round(3) + 0).tolist()
    [1.0, 4.0, 1.571, 0.0, 0.0, -0.875, 1.0, 0.0]
    """

    def __init__(self, gm: ArrayLike, *, planar: bool = False) -> None:
        self._set_three(gm, planar)

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the entries along the last axis of the values."""
        turning = ("w3", "phi") if self.planar else ("w1", "w2", "w3", "node", "inc", "phi")
        return _SHAPE + turning

    @property
    def _stop_count(self) -> int:
        return 0 if self.planar else 1

    @property
    def _dimensions(self) -> Sequence[tuple[float, float]]:
        turning = 1 if self.planar else 3
        return [LENGTH, LENGTH, ANGLE, SPEED, SPEED, RATE, *[RATE] * turning, *[ANGLE] * turning]

    def _encode(self, states: Floats) -> Floats:
        rows = (flattened(states) if self.planar else states - states[..., :1, :])[..., 1:, :]
        sides = length(rows[..., :3])
        require("the distances from body 0", sides, sides > 0, "positive")
        first, second = np.moveaxis(rows[..., :3] / sides[..., None], -2, 0)
        normal = np.cross(first, second)
        if self.planar:
            normal[...] = 0, 0, 1
        elif (length(normal) < _SYZYGY).any():
            raise ValueError(_IN_LINE)
        # Near a syzygy, rounding leaves the product far from normal to the sides.
        node, inc, phi = euler_angles(first, np.cross(first, np.cross(normal, first)))
        own = turned(rows, euler_axes(node, inc, phi).swapaxes(-1, -2))
        (_, _, _, dr1, across1, up1), (x, y, _, vx, vy, up2) = np.moveaxis(own, (-2, -1), (0, 1))
        r1, r2, psi = *columns_of(sides), np.arctan2(y, x)
        cosine, sine = np.cos(psi), np.sin(psi)
        w2, w3, u3 = -up1 / r1, across1 / r1, (vy * cosine - vx * sine) / r2
        columns = [r1, r2, psi, dr1, vx * cosine + vy * sine, u3 - w3]
        if self.planar:
            columns += [w3, phi]
        else:
            columns += [(w2 * cosine + up2 / r2) / sine, w2, w3, wrapped(node), inc, phi]
        values: Floats = np.stack(columns, axis=-1) + 0.0
        return values

    def _decode(self, values: Floats) -> Floats:
        r1, r2, psi, dr1, dr2, dpsi, w1, w2, w3, *angles = self._in_space(values)
        cosine, sine, zero, across = np.cos(psi), np.sin(psi), 0 * r1, r2 * (w3 + dpsi)
        velocity = dr2 * cosine - across * sine, dr2 * sine + across * cosine
        own = [
            [zero] * 6,
            [r1, zero, zero, dr1, r1 * w3, -r1 * w2],
            [r2 * cosine, r2 * sine, zero, *velocity, r2 * (w1 * sine - w2 * cosine)],
        ]
        rows = np.moveaxis(np.array(own), (0, 1), (-2, -1))
        return centred(self._masses, turned(rows, euler_axes(*angles)))

    def _in_space(self, values: Floats) -> list[Floats]:
        """Return the twelve variables, of which four are zero in the plane."""
        columns = list(columns_of(values))
        zero = np.zeros_like(columns[0])
        return (
            [*columns[:6], zero, zero, columns[6], zero, zero, columns[7]]
            if self.planar
            else columns
        )

    def _require_valid(self, values: Floats) -> None:
        require("r1 and r2", values[..., :2], values[..., :2] > 0, "positive")
        if not self.planar:
            psi = values[..., 2]
            require("psi", psi, (psi >= 0) & (psi <= np.pi), "from 0 to pi in the spatial form")

    def _require_regular(self, values: Floats) -> None:
        if not self.planar and (np.sin(values[..., 2]) <= _SYZYGY).any():
            raise ValueError(_IN_LINE)

    def _carried(self, values: Floats) -> Floats:
        r1, r2, psi, dr1, dr2, dpsi, w1, w2, w3, *angles = self._in_space(values)
        columns = [r1, r2, psi, dr1, dr2, r1**2 * w3, r2**2 * (w3 + dpsi)]
        if self.planar:
            return np.stack([*columns, angles[-1]], axis=-1)
        columns += [r1**2 * w2, r2**2 * (w2 * np.cos(psi) - w1 * np.sin(psi))]
        return np.column_stack([*columns, euler_axes(*angles).reshape(-1, 9)])

    def _shown(self, carried: Floats) -> Floats:
        columns = self._shape_and_turning(carried.T)
        if not self.planar:
            node, inc, phi = euler_angles(carried[:, 9:12], carried[:, 15:])
            columns += [wrapped(node), inc, phi]
        return np.stack(columns, axis=-1)

    def _shape_and_turning(self, carried: Any) -> list[Any]:
        """Return the variables that the user sees, short of the spatial Euler angles."""
        shape = [*carried[:5], opening_rate(carried)]
        if self.planar:
            return [*shape, carried[5] / carried[0] ** 2, carried[7]]
        return [*shape, *angular_velocity(carried)]

    def _equations(self, carried: Sequence[Any]) -> list[Any]:
        if self.planar:
            return planar_equations(self.gm, carried)
        return [*spatial_equations(self.gm, carried), np.sin(carried[2]) - _SYZYGY]

    def _shown_rates(self, carried: Sequence[Any]) -> list[Any]:
        moving = list(zip(carried[:9], self._equations(carried), strict=False))
        shown = self._shape_and_turning(carried)
        return [sum(value.derivative(y) * rate for y, rate in moving) for value in shown]

    def _rates(self, values: Floats) -> Floats:
        rates = self._evaluate("_shown_rates", values)
        if not self.planar:
            w1, w2, w3, _, inc, phi = values.reshape(-1, 12).T[6:]
            sideways = w1 * np.sin(phi) + w2 * np.cos(phi)
            level = (inc == 0) | (inc == np.pi)
            if (level & (sideways != 0)).any():
                raise ValueError(
                    "the node has no rate while the triangle tilts out of the x-y plane: turn the "
                    "axes, or use propagate, which needs no Euler angles"
                )
            precession = sideways / np.where(level, 1, np.sin(inc))
            tilting = w1 * np.cos(phi) - w2 * np.sin(phi)
            rates = np.column_stack([rates, precession, tilting, w3 - precession * np.cos(inc)])
        return rates.reshape(values.shape)

    def _failure(self, outcome: int, time: float) -> str:
        if outcome == Outcome.REACHED_EVENT:
            return f"cannot integrate past t = {time:.15g}: {_IN_LINE}"
        return super()._failure(outcome, time)
