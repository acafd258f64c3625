"""The libration points in decimal arithmetic, so that any number of digits comes out right."""

import math
from contextlib import AbstractContextManager
from decimal import Context, Decimal, getcontext, localcontext
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pyceul._arguments import Floats

DOUBLE_DIGITS = 17
_GUARD_DIGITS = 25


class Place(NamedTuple):
    """A libration point, and its distances from the primary and the secondary."""

    x: Decimal
    y: Decimal
    r1: Decimal
    r2: Decimal

    def jacobi(self, mu: Decimal) -> Decimal:
        return self.x**2 + self.y**2 + 2 * (1 - mu) / self.r1 + 2 * mu / self.r2


def working_precision(mu: float, digits: int = DOUBLE_DIGITS) -> AbstractContextManager[Context]:
    """Return a context in which even the terms of order mu² keep their digits."""
    return localcontext(Context(prec=digits + _GUARD_DIGITS - 2 * math.floor(math.log10(mu))))


def place(mu: Decimal, point: int) -> Place:
    """Return L1 to L5, in the precision of the current context."""
    one = Decimal(1)
    if point > 3:
        return Place(one / 2 - mu, Decimal(3).sqrt() / (2 if point == 4 else -2), one, one)
    if point == 3:
        g = _distance(1 - mu, 1)
        return Place(-mu - g, Decimal(0), g, 1 + g)
    side = 1 if point == 2 else -1
    g = one / 2 if point == 1 and 2 * mu == 1 else _distance(mu, side)
    return Place(1 - mu + side * g, Decimal(0), 1 + side * g, g)


@lru_cache(maxsize=64)
def _rounded(mu: float) -> tuple[tuple[float, ...], ...]:
    with working_precision(mu):
        places = [place(Decimal(mu), point) for point in range(1, 6)]
        return tuple((float(p.x), float(p.y), 0.0, float(p.jacobi(Decimal(mu)))) for p in places)


def positions(mu: float) -> Floats:
    """Return the five points, correctly rounded."""
    return np.array([row[:3] for row in _rounded(mu)])


def critical_constants(mu: float) -> Floats:
    """Return the Jacobi constants of the five points, correctly rounded."""
    return np.array([row[3] for row in _rounded(mu)])


def _distance(mass: Decimal, side: int) -> Decimal:
    """Return the distance from a body to the point beyond it (+1), or towards the other (-1)."""
    quintic = [Decimal(1), side * (3 - mass), 3 - 2 * mass, -mass, -2 * side * mass, -mass]
    g = Decimal(float(mass) ** (1 / 3) / 3 ** (1 / 3))
    # Newton's method doubles the digits, so a step this small is the last that matters.
    enough = Decimal(10) ** -(getcontext().prec // 2 + 2)
    for _ in range(64):
        value = slope = Decimal(0)
        for coefficient in quintic:
            value, slope = value * g + coefficient, slope * g + value
        g -= (step := value / slope)
        if abs(step) <= enough * g:
            return g
    raise ArithmeticError(f"the libration point of a body of mass {mass} was not found")
