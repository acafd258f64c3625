"""Between a user's three bodies and the two vectors, in units near 1, that are integrated."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from pyceul._arguments import Floats, require
from pyceul._double_double import Pair


@dataclass(frozen=True)
class Bodies:
    """The first two of `order` are the tightest pair. The units are powers of two."""

    masses: Pair
    """In that order and in those units."""
    order: list[int]
    length: float
    speed: float

    @classmethod
    def of(cls, masses: Pair, states: Floats) -> Bodies:
        if masses.high.shape != (3,):
            raise ValueError(f"masses must be three numbers, got shape {masses.high.shape}")
        if states.shape != (3, 6):
            raise ValueError(
                "states must have shape (3, 6), a row of x, y, z, vx, vy, vz for each body; "
                f"got {states.shape}"
            )
        gm = masses.high
        require("masses", gm, gm > 0, "positive (CR3BP has the orbits of a massless body)")
        require("masses", gm, (gm >= 1e-100) & (gm <= 1e100), "from 1e-100 to 1e100")
        require("states", states, np.abs(states) <= 1e100, "at most 1e100 in size")
        sides = {
            (i, j): float(np.linalg.norm(states[i, :3] - states[j, :3]))
            for i, j in combinations(range(3), 2)
        }
        for (i, j), side in sides.items():
            if side < 1e-100:
                raise ValueError(f"bodies {i} and {j} coincide, at {states[i, :3].tolist()}")
        pair = max(sides, key=lambda own: gm[list(own)].sum() ** (1 / 3) / sides[own])
        order = [*sorted(pair, key=lambda body: -gm[body]), 3 - sum(pair)]
        length = 2.0 ** round(np.log2(max(sides.values())))
        speed = 2.0 ** round(np.log2(gm.sum() / length) / 2)
        return cls(masses[order] * Pair(1 / (length * speed**2)), order, length, speed)

    @property
    def time(self) -> float:
        return self.length / self.speed

    @property
    def mass(self) -> float:
        return self.length * self.speed**2

    @property
    def _units(self) -> Floats:
        return np.repeat([self.length, self.speed], 3)

    def relative(self, states: Pair) -> Pair:
        """Return the two vectors and their rates, from states of shape (3, 6)."""
        vectors = (states[self.order[1:]] - states[self.order[:1]]) * Pair(1 / self._units)
        return Pair.of(vectors.parts().reshape(2, 2, 3, 2).swapaxes(0, 1).reshape(12, 2))

    def barycentric(self, vectors: Pair) -> Pair:
        """Return states of shape (rows, 3, 6), from rows of the two vectors and their rates."""
        parts = np.zeros((3, len(vectors.high), 6, 2))
        parts[1:] = np.moveaxis(vectors.parts().reshape(-1, 2, 2, 3, 2), 2, 0).reshape(2, -1, 6, 2)
        about_first = Pair.of(parts)
        centre = (about_first * self.masses[:, None, None]).total() / self.masses.total()
        states = (about_first - centre) * Pair(self._units)
        return Pair.of(states.parts()[np.argsort(self.order)].swapaxes(0, 1))
