"""Shooting in polar coordinates about the primary, for slow librations along the secondary's path.

Such an orbit is a thin arc. A straight step along it errs in radius, and over the long period that
error turns into a drift far larger than the step.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from pyceul._arguments import Floats
from pyceul._continuation import Linearisation
from pyceul._double_double import Pair
from pyceul._shooting import Shooting
from pyceul.threebody._families._frame import VX, VY, X, Y


def _polar(states: Floats) -> Floats:
    """Return the radius, the angle, z, and the velocity along each."""
    place = (states[..., X] + 1) + 1j * states[..., Y]
    velocity = (states[..., VX] + 1j * states[..., VY]) * np.abs(place) / place
    polar = states.copy()
    polar[..., X], polar[..., Y] = np.abs(place), np.angle(place)
    polar[..., VX], polar[..., VY] = velocity.real, velocity.imag
    return polar


def _cartesian(polar: Floats) -> Floats:
    turn = np.exp(1j * polar[..., Y])
    place, velocity = polar[..., X] * turn, (polar[..., VX] + 1j * polar[..., VY]) * turn
    states = polar.copy()
    states[..., X], states[..., Y] = place.real - 1, place.imag
    states[..., VX], states[..., VY] = velocity.real, velocity.imag
    return states


def _gradients(states: Floats) -> Floats:
    """Return the derivatives of the polar coordinates, as rows."""
    radius, angle, _, outward, onward, _ = np.moveaxis(_polar(states), -1, 0)
    cosine, sine = np.cos(angle), np.sin(angle)
    rows = np.zeros((*states.shape, 6)) + np.eye(6)
    for i in X, VX:
        rows[..., i, i], rows[..., i, i + 1] = cosine, sine
        rows[..., i + 1, i], rows[..., i + 1, i + 1] = -sine, cosine
    rows[..., Y, :] /= radius[..., None]
    rows[..., VX, :] += onward[..., None] * rows[..., Y, :]
    rows[..., VY, :] -= outward[..., None] * rows[..., Y, :]
    return rows


@dataclass(frozen=True)
class PolarShooting(Shooting):
    """All nodes but the first move along polar coordinates, which also measure the gaps."""

    width: float = 1.0
    """The size of a large change in anything but an angle."""

    @classmethod
    def like(cls, plain: Shooting, mu: float) -> PolarShooting:
        """Return the same equations of a planar orbit."""
        nodes = plain.mesh.nodes.high
        width = min(max(math.sqrt(3 * mu), float(np.abs(nodes[:, VX:]).max())), 1)
        blocks = np.linalg.inv(_gradients(nodes)) * _scales(width) / plain.units[..., None]
        blocks[0] = width * np.eye(6)
        freedom = plain.freedom.copy()
        freedom[:-1] = (blocks @ freedom[:-1].reshape(len(nodes), 6, -1)).reshape(nodes.size, -1)
        return cls(
            plain.flow, plain.mesh, plain.units, plain.span_units, freedom, None, True, width
        )

    def moved(self, points: Floats) -> tuple[Pair, Pair]:
        straight, spans = super().moved(points)
        home = self.mesh.nodes.high
        offsets = _gradients(home) @ (straight - self.mesh.nodes).high[..., None]
        nodes = _cartesian(_polar(home) + offsets[..., 0])
        nodes[:, 0] = straight.high[:, 0]
        return Pair(nodes, np.zeros_like(nodes)), spans

    def linearised(self, points: Floats) -> Linearisation:
        plain = super().linearised(points)
        nodes, legs = plain.details.nodes.high, plain.details.legs
        ends, scales = legs.ends.high.reshape(nodes.shape), _scales(self.width)
        gaps = _polar(ends) - np.roll(_polar(nodes), -1, axis=1)
        gaps[..., Y] -= 2 * np.pi * np.round(gaps[..., Y] / (2 * np.pi))

        free = self.freedom[:-1].reshape(*self.units.shape, -1) * self.units[..., None]
        at_nodes = _gradients(nodes)
        polar_moves = np.repeat((_gradients(self.mesh.nodes.high) @ free)[None], len(nodes), axis=0)
        polar_moves[:, 0] = at_nodes[:, 0] @ free[0]
        moves = legs.matrices.reshape(at_nodes.shape) @ np.linalg.solve(at_nodes, polar_moves)
        durations = np.diff(self.mesh.phases, append=1)[:, None, None] * self.span_units
        moves += legs.rates.reshape(*nodes.shape, 1) * durations * self.freedom[-1]
        jacobian = (_gradients(ends) @ moves - np.roll(polar_moves, -1, axis=1)) / scales[:, None]
        return plain._replace(
            residual=(gaps / scales).reshape(plain.residual.shape),
            jacobian=jacobian.reshape(plain.jacobian.shape),
        )


def _scales(width: float) -> Floats:
    return np.where(np.arange(6) == Y, 1, width)
