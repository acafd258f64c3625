"""Heliocentric, canonical heliocentric and Jacobi coordinates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, require
from pyceul.nbody._form import LENGTH, SPEED, Form
from pyceul.nbody._relative import SYSTEMS, from_relative, motion, reduced_shares, to_relative
from pyceul.nbody._states import one_of


@dataclass(frozen=True, init=False)
class Coordinates(Form):
    """Relative coordinates of any number of bodies, and the equations of motion in them.

    Values have shape (..., bodies - 1, 6): a position and a velocity for each body after the first.

    Parameters
    ----------
    gm : array_like, shape (bodies,)
        G times each mass. Body 0 is the central one, and must have mass.
    system : {"heliocentric", "canonical-heliocentric", "jacobi"}
        Heliocentric: position and velocity about body 0. Canonical heliocentric: position about
        body 0, and velocity about the barycentre. Jacobi: position and velocity about the
        barycentre of the bodies that come before.

    Examples
    --------
    >>> states = [[0, 0, 0, 0, 0, 0], [1, 0, 0, 0, 2, 0], [0, 5, 0, -1, 0, 0]]
    >>> jacobi = Coordinates([3, 1, 1], "jacobi")
    >>> values = jacobi.from_cartesian(states)
    >>> values[1].tolist()
    [-0.25, 5.0, 0.0, -1.0, -0.5, 0.0]
    >>> print(f"{jacobi.integrals(jacobi.propagate(values, 10)).energy:.12f}")
    -1.796116135138
    """

    system: str

    def __init__(self, gm: ArrayLike, system: str) -> None:
        self._set(gm, system=one_of("system", system, SYSTEMS))
        require("gm of the central body", self.gm[0], self.gm[0] > 0, "positive")

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the entries along the last axis of the values."""
        return ("x", "y", "z", "vx", "vy", "vz")

    @property
    def reduced_masses(self) -> Floats:
        """G times the mass in the two-body part of each row's motion."""
        return self._masses[1:] * reduced_shares(self._masses, self.system)

    @property
    def _shape(self) -> tuple[int, ...]:
        return (len(self.gm) - 1, 6)

    @property
    def _dimensions(self) -> Sequence[tuple[float, float]]:
        return [LENGTH] * 3 + [SPEED] * 3

    def _encode(self, states: Floats) -> Floats:
        return to_relative(self._masses, self.system, states)

    def _decode(self, values: Floats) -> Floats:
        return from_relative(self._masses, self.system, values)

    def _equations(self, carried: Sequence[Any]) -> list[Any]:
        rows = np.array(carried, dtype=object).reshape(-1, 6)
        rates = motion(self.gm, self.system, list(rows[:, :3]), list(rows[:, 3:]))
        return list(np.hstack(rates).ravel())
