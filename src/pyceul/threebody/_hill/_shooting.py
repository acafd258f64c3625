"""The start of the variational orbit in double-double, in synodic units.

The orbit leaves the x axis at right angles, and meets the y axis at right angles at tau = pi / 2.
The unknowns are log(1 + m), log x and asinh C. They vary gently all along the family, both where
the orbit grazes the planet and where it grows without bound.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ceulib._jets import Tape
from pyceul._arguments import Floats
from pyceul._continuation import Corrector, Linearisation
from pyceul._double_double import Pair
from pyceul._errors import ConvergenceError
from pyceul.taylor._precise import precisely
from pyceul.taylor._stepping import DOUBLE, DOUBLE_DOUBLE, PI, Records, Run, in_parts, integrate
from pyceul.taylor._tracing import trace
from pyceul.threebody._hill._equations import jacobi, planar_rates, variation_rates
from pyceul.threebody._hill._recursion import RECURSION_REACH, recursion

_MISSED = [0, 3]  # x and vy
_POLISHING_STEPS = 3


@dataclass(frozen=True)
class Start:
    """The ratio m, and (x, y, vx, vy) at tau = 0 in two parts."""

    m: float
    state: Floats

    def run(self, end: Floats, records: Records | None = None) -> Run:
        """Integrate the orbit alone."""
        run = integrate(_orbit_tape(), self.state, in_parts([[self.m]]), end, records=records)
        run.raise_if_failed("the variational orbit")
        return run

    def sample(self, times: Floats) -> Floats:
        """Return the states at rising times from 0 to pi / 2, all in two parts."""
        # Further, since the reduction of a late time to a quarter may overshoot it.
        samples: Floats = self.run(PI * 0.625, Records(sample_times=times)).samples[0]
        return samples

    def sample_evenly(self, count: int) -> Floats:
        """Return the states at the ends of `count` equal parts of a quarter, a power of two."""
        times = Pair(*PI) * Pair(np.arange(count + 1) / (2 * count))
        return self.sample(np.column_stack([times.high, times.low]))


def find_start(m: float) -> Start:
    """Return the orbit from Hill's recursion, continued if m lies beyond its reach."""
    nearest = min(max(m, -RECURSION_REACH), RECURSION_REACH)
    scale, b = recursion(nearest)
    x, speed = scale * b.sum(), scale * b @ (2 * np.arange(len(b)) - len(b) + 2)
    constant = jacobi([x, 0, 0, 0, speed, 0], nearest)
    point = np.array([math.log1p(nearest), math.log(x), math.asinh(constant)])
    if m != nearest:
        corrector = Corrector(_equations)
        curve = corrector.follow(corrector.correct(point, [1, 0, 0]), math.log1p(m))
        if curve.failure:
            raise ConvergenceError(f"the family was not followed to m = {m}: {curve.failure}")
        point = curve.members[-1].point
    return _polished(m, point)


def _polished(m: float, point: Floats) -> Start:
    """Take Newton's steps in x and C, with residuals in double-double."""
    x, constant = math.exp(point[1]), math.sinh(point[2])
    slopes = _equations(point).jacobian[:, 1:] / [x, math.hypot(1, constant)]
    unknowns = Pair(np.array([x, constant]), np.zeros(2))
    for _ in range(_POLISHING_STEPS):
        missed = _start(m, unknowns).run(PI / 2).state[0, _MISSED, 0]
        unknowns -= Pair(np.linalg.solve(slopes, missed))
    return _start(m, unknowns)


def _start(m: float, unknowns: Pair) -> Start:
    x, constant = np.column_stack([unknowns.high, unknowns.low])
    state = np.zeros((4, DOUBLE_DOUBLE))
    state[0], state[3] = x, precisely(_speed, m, [x], [constant])[0, 0]
    return Start(m, state)


def _speed(m: Any, x: Any, constant: Any) -> list[Any]:
    return [np.sqrt(3 * m * m * x * x + 2 / x - constant)]


def _equations(point: Floats) -> Linearisation:
    m, x, constant = math.expm1(point[0]), math.exp(point[1]), math.sinh(point[2])
    with np.errstate(invalid="ignore"):
        [speed] = _speed(m, x, constant)
    start = np.zeros((4, 4))
    start[0, 0], start[2, 0] = x, x
    slopes = 3 * m * x * x * (1 + m), 3 * m * m * x * x - 1 / x, -math.hypot(1, constant) / 2
    start[:, 3] = speed, *np.divide(slopes, speed)
    run = integrate(
        _shooting_tape(), in_parts(start.ravel(), DOUBLE), in_parts([[m]], DOUBLE), PI / 2
    )
    run.raise_if_failed("the variational orbit")
    missed = run.state.reshape(4, 4)[:, _MISSED]
    return Linearisation(missed[0], missed[1:].T)


@cache
def _orbit_tape() -> Tape:
    return trace(planar_rates, [4], 1)


@cache
def _shooting_tape() -> Tape:
    """Return the orbit with its derivatives by the three unknowns."""

    def rates(time: Any, values: Sequence[Any], m: Any) -> list[Any]:
        state = values[:4]
        return [
            *planar_rates(time, state, m),
            *variation_rates(state, values[4:8], m, 1 + m),
            *variation_rates(state, values[8:12], m),
            *variation_rates(state, values[12:], m),
        ]

    return trace(rates, [4] * 4, 1)
