"""Cartesian perturbations of the triangle, to and from Lyapunov's variables.

In the plane, points are complex numbers. The sides from body 1 change by the factors 1 + a and
1 + b, and b - a is the change of shape.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyceul._arguments import Floats
from pyceul.stability._kinds import Complexes

_ROOT_3 = math.sqrt(3)
_LEAD = complex(0.5, _ROOT_3 / 2)
_CORNERS = np.array([0, 1, _LEAD])


@dataclass(frozen=True)
class Frame:
    """The unperturbed triangle at any number of times."""

    shares: Floats  # of the total mass
    side: Floats
    direction: Complexes  # of body 2 from body 1
    growth: Floats  # of log(side), in time
    turning: Floats

    def states(self) -> Floats:
        """Return the barycentric states, of shape (..., 3, 6)."""
        # Differences first, so that a dominant body keeps the digits of its small orbit.
        corners = (_CORNERS[:, None] - _CORNERS) @ self.shares
        place = (self.side * self.direction)[..., None] * corners
        velocity = place * (self.growth + 1j * self.turning)[..., None]
        flat = np.zeros(place.shape)
        return _joined(place, flat, velocity, flat)

    def decompose(self, perturbation: Floats) -> Floats:
        """Implement `TriangleMotion.decompose`."""
        side, edges, growth, turning = self._columns()
        x, y, z, vx, vy, vz = np.moveaxis(
            perturbation[..., 1:, :] - perturbation[..., :1, :], -1, 0
        )
        change, height = (x + 1j * y) / edges, z / side
        rate = ((vx + 1j * vy) / edges - change * (growth + 1j * turning)) / turning
        climb = (vz / side - height * growth) / turning

        axis, coupling = self._constants()
        shape, shape_rate = (c[..., 1] - c[..., 0] for c in (change, rate))
        size, size_rate = change[..., 0] + coupling * shape, rate[..., 0] + coupling * shape_rate
        tilt, tilt_rate = (
            (2 * h[..., 1] - h[..., 0]) / _ROOT_3 - 1j * h[..., 0] for h in (height, climb)
        )
        shape, shape_rate = shape / axis, shape_rate / axis
        spin = self.turning * (tilt_rate + 1j * tilt)
        variables = [shape.real, shape_rate.real, shape.imag, shape_rate.imag]
        variables += [size.real, size_rate.real, size.imag, size_rate.imag]
        variables += [tilt.real, tilt.imag, spin.real, spin.imag]
        return np.stack(np.broadcast_arrays(*variables), axis=-1)

    def compose(self, variables: Floats) -> Floats:
        """Implement `TriangleMotion.compose`."""
        side, edges, growth, turning = self._columns()
        axis, coupling = self._constants()
        shape, shape_rate, size, size_rate, tilt, spin = (
            variables[..., [i]] + 1j * variables[..., [j]]
            for i, j in ((0, 2), (1, 3), (4, 6), (5, 7), (8, 9), (10, 11))
        )
        weights = axis * (np.array([0, 1]) - coupling)
        change, rate = size + weights * shape, size_rate + weights * shape_rate
        height, climb = ((t.conj() * _CORNERS[1:]).imag for t in (tilt, spin / turning - 1j * tilt))
        relative = _joined(
            edges * change,
            side * height,
            edges * (rate * turning + change * (growth + 1j * turning)),
            side * (climb * turning + height * growth),
        )
        states = np.insert(relative, 0, 0, axis=-2)
        barycentric: Floats = states - (self.shares @ states)[..., None, :]
        return barycentric

    def _columns(self) -> tuple[Any, ...]:
        side = self.side[..., None]
        edges = side * self.direction[..., None] * _CORNERS[1:]
        return side, edges, self.growth[..., None], self.turning[..., None]

    def _constants(self) -> tuple[complex, complex]:
        """Return the axis of X, and how much a change of shape moves the side from 1 to 2."""
        m1, m2, m3 = self.shares.tolist()
        angle = math.atan2(_ROOT_3 * (m2 - m3), 2 * m1 - m2 - m3) / 2
        pairs = m1 * m2 + m2 * m3 + m3 * m1
        coupling = m3 / pairs * (m1 + m2 * _LEAD.conjugate()) if pairs else m3
        return complex(math.cos(angle), math.sin(angle)), coupling


def _joined(place: Any, height: Any, velocity: Any, climb: Any) -> Floats:
    columns = place.real, place.imag, height, velocity.real, velocity.imag, climb
    return np.stack(np.broadcast_arrays(*columns), axis=-1)
