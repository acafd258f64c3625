"""Small departures from the variational orbit, carried from the x axis round to the x axis.

In the plane they are the changes of x and vx where the orbit crosses the axis with its own Jacobi
constant, which leaves out the two multipliers that are always 1. Unlike Hill's normal displacement,
these stay regular on the orbit with cusps.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ceulib._jets import Tape
from pyceul._arguments import Floats
from pyceul._double_double import Pair
from pyceul.stability._determinant import Exponent
from pyceul.stability._kinds import EPSILON, Kind, Spectra
from pyceul.stability._pair import Discriminant, whole_period
from pyceul.stability._result import Stability, make_stability
from pyceul.taylor._precise import precisely
from pyceul.taylor._stepping import DOUBLE, DOUBLE_DOUBLE, PI, Records, in_parts, integrate
from pyceul.taylor._tracing import trace
from pyceul.threebody._hill._equations import planar_rates, variation_rates, vertical_stiffness
from pyceul.threebody._hill._shooting import Start

_SAMPLES = 64
# Double-double errs about 1e-16 times as much as doubles do.
_SHARE_OF_ROUGH_ERROR = 1e-12
_WORST_FIRST = (Kind.DIVERGENT, Kind.PERIOD_DOUBLING, Kind.DEFECTIVE, Kind.BOUNDARY, Kind.ELLIPTIC)


@dataclass(frozen=True)
class HalfPeriod:
    """The matrices of half a period in synodic units, in the plane and across it."""

    entries: Floats
    """Of shape (4, 2, parts): the rows Y11, Y21, Y12, Y22, for each of the two."""
    error: Floats
    nodes: int
    """How often a body that leaves the plane at tau = 0 has crossed it by tau = pi."""

    @classmethod
    def of(cls, start: Start) -> "HalfPeriod":
        entries, heights = _integrated(start, DOUBLE_DOUBLE)
        leading, rough = entries[..., 0], _integrated(start, DOUBLE)[0][..., 0]
        rough_error = np.abs(leading - rough).max(axis=0) + EPSILON * np.abs(leading).max(axis=0)
        error = EPSILON * np.abs(leading) + _SHARE_OF_ROUGH_ERROR * rough_error
        return cls(entries, error, int(np.count_nonzero(np.diff(heights < 0))))

    def stability(self, m: float) -> Stability:
        """Return the verdict over a whole period, in Hill's units."""
        leading = self.entries[..., 0]
        pairs = Discriminant.of_half_period(leading, self.error).spectra()
        worst = next(kind for kind in _WORST_FIRST if kind in pairs.kind)
        spectra = Spectra(
            np.array([worst], np.uint8),
            pairs.max_multiplier.max(keepdims=True),
            pairs.error.max(keepdims=True),
            pairs.multipliers.reshape(1, 4),
        )
        # Where tau runs against the time, the two changes of sign cancel.
        blocks = (whole_period(leading).T * [1, 1 / abs(m), abs(m), 1]).reshape(2, 2, 2)
        monodromy = np.zeros((4, 4))
        monodromy[:2, :2], monodromy[2:, 2:] = blocks.swapaxes(1, 2)
        return make_stability(spectra, 2 * math.pi * abs(m), monodromy, ())

    def frequencies(self) -> list[Exponent]:
        """Return c0 and g0.

        The real part of c0 stays between 0 and 2 all along the family. That of g0 lies between
        the number of nodes and the next, by Sturm's theorem.
        """
        planar, vertical = self.entries.swapaxes(0, 1)
        return [_exponent(planar, 1), _exponent(vertical, self.nodes + 0.5)]


def _exponent(matrix: Floats, nearest: float) -> Exponent:
    """Return the c for which Y11 = cos(pi c), where Y12 has the sign of sin(pi c)."""
    cosine, lower, upper, _ = matrix[:, 0]
    excess = upper * lower
    if excess < 0:
        angle = Pair(*precisely(_angle, *matrix[:3, None], np.sign(upper))[0, 0])
        real, imaginary = angle / Pair(*PI), 0.0
    else:
        real, imaginary = Pair(float(cosine < 0)), math.asinh(math.sqrt(excess)) / math.pi
    return Exponent(real + Pair(2.0 * round((nearest - real.high) / 2)), imaginary)


def _angle(cosine: Any, lower: Any, upper: Any, sign: Any) -> list[Any]:
    return [np.arctan2(sign * np.sqrt(-upper * lower), cosine)]


def _integrated(start: Start, parts: int) -> tuple[Floats, Floats]:
    """Return the two matrices, and the heights of the solution that starts at a node."""
    m, x, speed = start.m, start.state[None, 0], start.state[None, 3]
    values = in_parts([0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0, 1, 0, 0, 1])
    values[:4], values[7] = start.state, precisely(_change_of_speed, m, x, speed)[0, 0]
    times = in_parts(np.pi * np.arange(1, _SAMPLES) / _SAMPLES)
    run = integrate(
        _tape(), values[:, :parts], in_parts([[m]], parts), PI, records=Records(sample_times=times)
    )
    run.raise_if_failed("the variational orbit")
    end = np.pad(run.state[0], [(0, 0), (0, DOUBLE_DOUBLE - parts)])
    planar = precisely(_on_the_axis, m, *end[:12, None])[:, 0]
    return np.stack([planar, end[12:]], axis=1), np.append(run.samples[0, :, 14, 0], end[14, 0])


def _change_of_speed(m: Any, x: Any, speed: Any) -> list[Any]:
    """Return the derivative of the speed by x at a fixed Jacobi constant."""
    return [(3 * m * m * x - 1 / (x * x)) / speed]


def _on_the_axis(m: Any, *values: Any) -> list[Any]:
    """Slide each variation along the orbit to y = 0. Outwards is now towards negative x."""
    _, vy, ax, _ = planar_rates(0, values[:4], m)
    columns = values[4:8], values[8:]
    return [entry for dx, dy, dvx, _ in columns for entry in (-dx, ax * dy / vy - dvx)]


@cache
def _tape() -> Tape:
    def rates(time: Any, values: Sequence[Any], m: Any) -> list[Any]:
        state, (z1, vz1, z2, vz2) = values[:4], values[12:]
        stiffness = vertical_stiffness(state[0], state[1], m)
        return [
            *planar_rates(time, state, m),
            *variation_rates(state, values[4:8], m),
            *variation_rates(state, values[8:12], m),
            *(vz1, -stiffness * z1, vz2, -stiffness * z2),
        ]

    return trace(rates, [4, 4, 4, 2, 2], 1)
