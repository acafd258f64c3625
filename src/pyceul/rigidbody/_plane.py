"""A body that can swing about its z axis: its scales, and its motions in the user's units."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_array, require, require_memory
from pyceul.rigidbody._mobility import ROUNDING, Bodies
from pyceul.rigidbody._motions import Motions
from pyceul.stability._kinds import EPSILON
from pyceul.taylor._precise import precisely

_BYTES_PER_MOTION = 1500


def _speed_from_rate(rate: Any, c: Any, weight: Any, x: Any, y: Any) -> list[Any]:
    return [rate / 2 * np.sqrt(c / (weight * np.sqrt(x * x + y * y)))]


def _height(energy: Any, weight: Any, x: Any, y: Any) -> list[Any]:
    return [(1 + energy / (weight * np.sqrt(x * x + y * y))) / 2]


def _root(value: Any) -> list[Any]:
    return [np.sqrt(value)]


@dataclass(frozen=True)
class Plane:
    """The moments, the centre of mass in the plane z = 0, and the weight."""

    inertia: tuple[float, float, float]
    x: float
    y: float
    weight: float

    @classmethod
    def of(cls, inertia: tuple[float, float, float], centre: Any, weight: float) -> Plane:
        """Refuse a body that has no planar motion under gravity."""
        x, y, z = centre
        if abs(z) > ROUNDING * math.hypot(x, y):
            raise ValueError(
                f"centre_of_mass must lie in the plane z = 0, got {centre}: otherwise the weight "
                "turns the body out of the plane, and it cannot swing about z"
            )
        if weight == 0 or x == y == 0:
            raise ValueError(
                f"centre_of_mass and weight must not be zero for a body to swing, got {centre} "
                f"and {weight}: no torque acts on it"
            )
        plane = cls(inertia, x, y, weight)
        if not (0 < plane.frequency < math.inf and 0 < plane.torque < math.inf):
            raise ValueError("weight, centre_of_mass and inertia are beyond float64 in these units")
        return plane

    @property
    def arm(self) -> float:
        return math.hypot(self.x, self.y)

    @property
    def torque(self) -> float:
        """The greatest torque of the weight, which is also the energy of the separatrix."""
        return self.weight * self.arm

    @property
    def frequency(self) -> float:
        return math.sqrt(self.torque) / math.sqrt(self.inertia[2])

    @property
    def body(self) -> Bodies:
        return Bodies.from_moments(*self.inertia, self.x, self.y)

    def motions(self, **options: ArrayLike | None) -> tuple[Motions, tuple[int, ...]]:
        """Return the motions, and their shape, from the one of four options that is not None."""
        given = {name: value for name, value in options.items() if value is not None}
        if len(given) != 1:
            raise TypeError(
                f"give one of amplitude, modulus, rate and energy; got {', '.join(given) or 'none'}"
            )
        [(name, value)] = given.items()
        values = real_array(name, value)
        require_memory(f"an array of {values.size} motions", _BYTES_PER_MOTION * values.size)
        make = {
            "amplitude": Motions.from_amplitude,
            "modulus": Motions.from_modulus,
            "rate": self._from_rate,
            "energy": self._from_energy,
        }
        return make[name](values.ravel()), values.shape

    def _lever(self) -> tuple[float, float, float]:
        """Return the weight and the centre, trading a power of two so that its square is safe."""
        twos = math.frexp(self.arm)[1] - 1
        return math.ldexp(self.weight, twos), math.ldexp(self.x, -twos), math.ldexp(self.y, -twos)

    def _from_rate(self, rate: Floats) -> Motions:
        require("rate", rate, rate >= 0, "non-negative (for the other sense, run time backwards)")
        [speed] = precisely(_speed_from_rate, rate, self.inertia[2], *self._lever())
        return Motions.from_speed("rate", rate, speed, 4 * EPSILON * speed[:, 0])

    def _from_energy(self, energy: Floats) -> Motions:
        [height] = precisely(_height, energy, *self._lever())
        allowed = f"at least {-self.torque!r}, that of hanging at rest"
        require("energy", energy, ~(height[:, 0] < -ROUNDING), allowed)
        height[height[:, 0] < 0] = 0
        [speed] = precisely(_root, height)
        doubt = 2 * EPSILON * (1 + height[:, 0]) / (speed[:, 0] + math.sqrt(EPSILON))
        return Motions.from_speed("energy", energy, speed, doubt)
