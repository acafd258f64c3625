"""A potential's value, its force and the frequencies in its plane, in double-double."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ceulib._jets import Tape
from pyceul._arguments import Floats, require
from pyceul._double_double import Pair
from pyceul.stability._kinds import EPSILON
from pyceul.taylor._formula import Formula
from pyceul.taylor._stepping import DOUBLE, DOUBLE_DOUBLE, evaluate
from pyceul.taylor._symbol import Symbol
from pyceul.taylor._tracing import trace

ORBITAL, RADIAL, VERTICAL = range(3)
KEPT_TAPES = 32

_POINTS_AT_ONCE = 16384
# Double-double errs 2^-52 times as much as double. The rest is room for luck in the comparison.
_SHARE_OF_DOUBLE_ERROR = 2.0**-42
_LEAST_NOISE = 2.0**-94


def require_radius(name: str, radius: Floats | float) -> None:
    """Refuse a radius at which even a point mass's derivatives could underflow unseen."""
    require(name, radius, radius > 0, "positive")
    require(name, radius, (radius >= 1e-40) & (radius <= 1e40), "from 1e-40 to 1e40")


@lru_cache(KEPT_TAPES)
def _field_tape(formula: Formula) -> Tape:
    def outputs(_: Symbol, point: list[Symbol]) -> list[Symbol]:
        phi = formula.record(*point)
        return [phi, *(-phi.derivative(coordinate) for coordinate in point)]

    return trace(outputs, [2], 0)


@lru_cache(KEPT_TAPES)
def _plane_tape(formula: Formula) -> Tape:
    def outputs(_: Symbol, point: list[Symbol]) -> list[Symbol]:
        rho, z = point
        phi = formula.record(rho, z)
        pull = phi.derivative(rho)
        orbital = pull / rho
        squares = [orbital, pull.derivative(rho) + 3 * orbital, phi.derivative(z).derivative(z)]
        return [*squares, *(square.derivative(rho) for square in squares), phi + rho * pull / 2]

    return trace(outputs, [2], 0)


def _values(tape: Tape, rho: Floats, z: ArrayLike, parts: int) -> Floats:
    """Return an array of (part, output, point)."""
    values, heights = np.empty((parts, tape.output_count, len(rho))), np.broadcast_to(z, rho.shape)
    for start in range(0, len(rho), _POINTS_AT_ONCE):
        part = slice(start, start + _POINTS_AT_ONCE)
        inputs = np.zeros((len(rho[part]), 3, parts))
        inputs[:, 0, 0], inputs[:, 1, 0] = rho[part], heights[part]
        values[..., part] = evaluate(tape, inputs).T
    return values


def field(formula: Formula, rho: Floats, z: ArrayLike) -> Floats:
    """Return three rows: the potential, and the acceleration along rho and along z."""
    rows: Floats = _values(_field_tape(formula), rho, z, DOUBLE_DOUBLE)[0]
    return rows


@dataclass(frozen=True)
class Plane:
    """The squared frequencies at some radii, in the rows ORBITAL, RADIAL and VERTICAL.

    All are NaN at a radius where the potential is not smooth. `noise` is the error of the
    arithmetic alone, and `slopes` are derivatives by the radius.
    """

    radius: Floats
    squares: Pair
    slopes: Pair
    noise: Floats
    energy: Floats

    @classmethod
    def of(cls, formula: Formula, radius: Floats) -> "Plane":
        tape = _plane_tape(formula)
        high, low = values = _values(tape, radius, 0.0, DOUBLE_DOUBLE)
        values[..., ~np.isfinite(high).all(axis=0)] = np.nan
        squares = high[:3]
        with np.errstate(all="ignore"):
            rough_error = np.abs(_values(tape, radius, 0.0, DOUBLE)[0, :3] - squares)
            floor = _LEAST_NOISE * np.maximum(np.abs(squares), np.abs(squares[ORBITAL]))
            noise = np.fmax(_SHARE_OF_DOUBLE_ERROR * rough_error, floor)
        return cls(radius, Pair(squares, low[:3]), Pair(high[3:6], low[3:6]), noise, high[6])

    @property
    def has_orbit(self) -> NDArray[np.bool_]:
        attracts: NDArray[np.bool_] = self.squares.high[ORBITAL] > self.noise[ORBITAL]
        return attracts

    @property
    def error(self) -> Floats:
        """How far the squares could move if the radius and the constants were rounded otherwise."""
        sizes = np.abs(self.squares.high) + np.abs(self.radius * self.slopes.high)
        sizes[RADIAL] += 4 * np.abs(self.squares.high[ORBITAL])
        error: Floats = self.noise + 2 * EPSILON * sizes
        return error
