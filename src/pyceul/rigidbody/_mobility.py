"""The three numbers through which a body acts on the stability of its planar motion.

They are the entries of C I^-1 in the plane of motion: across the line to the centre of mass, along
it, and the coupling of the two.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats
from pyceul.stability._kinds import EPSILON
from pyceul.taylor._precise import precisely

ROUNDING = 8 * EPSILON
"""How far a ratio of moments, or a direction in radians, may lie from what the user meant."""


def _from_moments(a: Any, b: Any, c: Any, x: Any, y: Any) -> list[Any]:
    about_x, about_y, square = c / a, c / b, x * x + y * y
    xx, yy, xy = x * x / square, y * y / square, x * y / square
    return [about_x * yy + about_y * xx, about_x * xx + about_y * yy, (about_y - about_x) * xy]


def _from_nudged_moments(*arguments: Any) -> list[Any]:
    a, b, c, x, y, in_a, in_b, turn = arguments
    return _from_moments(a + a * in_a, b + b * in_b, c, x - turn * y, y + turn * x)


def _nudged(*arguments: Any) -> list[Any]:
    across, along, coupling, in_across, in_along, turn = arguments
    return [across * (1 + in_across), along * (1 + in_along), coupling + turn * (across + along)]


@dataclass(frozen=True)
class Bodies:
    """Bodies as the user gave them: three moments and two coordinates, or three mobilities.

    The arrays broadcast against each other.
    """

    given: tuple[Floats, ...]

    @classmethod
    def from_moments(cls, a: Any, b: Any, c: Any, x: ArrayLike, y: ArrayLike) -> Bodies:
        # Powers of two take the units out, and change no digit.
        inertia, length = np.frexp(c)[1], np.frexp(np.maximum(np.abs(x), np.abs(y)))[1]
        with np.errstate(over="ignore"):
            moments = [np.ldexp(moment, -inertia) for moment in (a, b, c)]
        return cls((*moments, np.ldexp(x, -length), np.ldexp(y, -length)))

    def mobility(self, shape: tuple[int, ...]) -> list[Floats]:
        """Return the three mobilities in doubles, each broadcast to `shape` and made flat."""
        with np.errstate(all="ignore"):
            values = self.given if len(self.given) == 3 else _from_moments(*self.given)
        return [np.broadcast_to(value, shape).ravel() for value in values]

    def picked(self, shape: tuple[int, ...], flat_index: Any) -> Bodies:
        """Return some of the bodies, out of an array of the given shape."""
        return Bodies(tuple(np.broadcast_to(value, shape).flat[flat_index] for value in self.given))

    def precise_mobility(self, nudges: ArrayLike = (0, 0, 0)) -> Floats:
        """Return shape (3, bodies, 2) for flat bodies, with inputs moved by so many `ROUNDING`."""
        formula = _nudged if len(self.given) == 3 else _from_nudged_moments
        return precisely(formula, *self.given, *(ROUNDING * np.asarray(nudges)))


def repeated_multiplier(mobility: list[Floats], *, rotates: bool) -> Floats:
    """Return 1 or -1 where every swing, or every rotation, has that multiplier twice; else 0."""
    across, along, coupling = mobility

    def near(values: Floats, exact: float) -> Any:
        return np.abs(values - exact) <= ROUNDING / 2 * exact

    uncoupled = np.abs(coupling) <= ROUNDING / 2 * np.abs(across - along)
    hess_or_lagrange = near(across, 1) & (uncoupled | (not rotates))
    # The body of Goryachev and Chaplygin, about an equatorial axis and about that of symmetry.
    equatorial = near(across, 4) & near(along, 1) & uncoupled
    axial = near(across, 0.25) & near(along, 0.25) & uncoupled & (not rotates)
    multiplier: Floats = 1.0 * (hess_or_lagrange | equatorial) - axial
    return multiplier
