"""Shooting for orbits that start at rest in the meridional plane, in double-double.

Lengths are in units of the circular orbit's radius, and time in units of 1 / omega. By symmetry one
leg gives the whole orbit: half a planar period, which ends at rest, or a quarter of a spatial one,
which ends by crossing the plane at right angles. A start is (rho, z, period).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ceulib._jets import Tape
from pyceul._arguments import Floats
from pyceul._continuation import Linearisation
from pyceul._double_double import Pair
from pyceul.axisymmetric._field import KEPT_TAPES, ORBITAL
from pyceul.axisymmetric._recursion import Oscillator
from pyceul.stability._kinds import EPSILON
from pyceul.taylor._formula import Formula
from pyceul.taylor._stepping import Control, Records, Run, evaluate, in_parts, integrate
from pyceul.taylor._symbol import Symbol
from pyceul.taylor._tracing import trace

# The state. Three columns of variations of its first four components follow.
RHO, Z, OUTWARD, UPWARD, LONGITUDE, _PHASE = range(6)
PERIOD = 2

QUICK = Control(tol=1e-20, max_steps=20_000)
CAREFUL = Control(tol=1e-26, max_steps=40_000)
_BRIEF = Control(tol=QUICK.tol, max_steps=2000)
_LARGEST_PHASE_STEP = 0.6  # in radians


@lru_cache(KEPT_TAPES)
def _tape(formula: Formula, with_variations: bool) -> Tape:
    def rates(
        _: Symbol, y: list[Symbol], radius: Symbol, square: Symbol, lift: Symbol
    ) -> list[Any]:
        rho, z, outward, upward = y[:4]
        turning = 1 / rho**2
        energy = formula.record(radius * rho, radius * z) / (square * radius**2) + turning / 2
        pull, weight = energy.derivative(rho), energy.derivative(z)
        # A lift of 0 holds a planar orbit in the plane, whatever rounding does to the symmetry.
        motion = [outward, upward, -pull, -lift * weight, turning]
        if not with_variations:
            return motion
        radial, mixed, vertical = pull.derivative(rho), pull.derivative(z), weight.derivative(z)
        # Roughly the phase of the oscillation across the orbit, which the multipliers follow.
        motion.append(((lift * radial + (1 - lift) * vertical) ** 2 + turning**4) ** 0.25)
        for dx, dz, du, dv in (y[6:10], y[10:14], y[14:18]):
            motion += [du, dv, -radial * dx - mixed * dz, -mixed * dx - vertical * dz]
        return motion

    return trace(rates, [4, 1, 1, 4, 4, 4] if with_variations else [4, 1], 3)


@dataclass(frozen=True)
class Legs:
    """The ends of some legs. The first axis of each array runs over them."""

    run: Run
    residual: Floats
    jacobian: Floats
    """By rho, z and the period of the start."""
    transfer: Floats
    """The 2 x 2 matrix that carries a displacement across the orbit, and its rate, to the end."""
    transfer_rounding: Floats
    frequency: Floats
    """Of that displacement. The matrix has its rate in this unit."""


@dataclass(frozen=True)
class Shooting:
    """The equations of one family, in unknowns that are logarithmic beyond `length`.

    Those are the amplitude, the period and, in the spatial family, rho. Unless it `watches` the
    stability on the way, it need not follow the oscillation across the orbit, which may be fast.
    """

    oscillator: Oscillator
    length: float
    watches: bool

    @property
    def is_spatial(self) -> bool:
        return bool(self.oscillator.leading)

    @property
    def legs_a_period(self) -> int:
        return 4 if self.is_spatial else 2

    @property
    def unknowns(self) -> list[int]:
        """The part of the start that each unknown stands for."""
        return [Z, PERIOD, RHO] if self.is_spatial else [RHO, PERIOD]

    def point(self, x: float, z: float, period: float) -> Floats:
        """Return the unknowns for rho - 1, z and the period in units of its limit."""
        spread = np.arcsinh(np.array([math.log1p(x), z]) / self.length)
        return np.append(spread, math.log(period))[self.unknowns]

    def starts(self, points: Floats) -> tuple[Pair, Floats]:
        """Return the starts for rows of unknowns, and the derivative of each by its unknown."""
        full = np.zeros((len(points), 3))
        full[:, self.unknowns] = points
        values, slopes = self.length * np.sinh(full), self.length * np.cosh(full)
        values[:, RHO] = np.expm1(values[:, RHO])
        slopes[:, RHO] *= 1 + values[:, RHO]
        slopes[:, PERIOD] = 2 * np.pi / self.oscillator.frequency * np.exp(full[:, PERIOD])
        values[:, PERIOD] = slopes[:, PERIOD]
        return Pair(values) + Pair(np.array([1.0, 0.0, 0.0])), slopes

    def amplitudes(self, starts: Pair) -> Floats:
        offsets: Floats = (starts - Pair(np.array([1.0, 0.0, 0.0]))).high[:, self.unknowns[0]]
        return offsets

    def __call__(self, point: Floats) -> Linearisation:
        with np.errstate(all="ignore"):
            starts, slopes = self.starts(point[None])
            legs = self.shoot(starts, QUICK if self.watches else _BRIEF, self.watches)
            legs.run.raise_if_failed("the orbit")
            return self.linearised(legs, starts, slopes)[0]

    def linearised(self, legs: Legs, starts: Pair, slopes: Floats) -> list[Linearisation]:
        """Return the equations in the unknowns, scaled so that no amplitude is too small."""
        sizes = np.minimum(np.abs(self.amplitudes(starts)), self.length)[:, None]
        jacobians = (legs.jacobian * (slopes / sizes)[:, None])[..., self.unknowns]
        watched = self.watches * legs.run.state[:, _PHASE, 0] / _LARGEST_PHASE_STEP
        fields = legs.residual / sizes, jacobians, watched, legs.transfer, legs.run.steps
        return list(map(Linearisation, *fields))

    def shoot(self, starts: Pair, control: Control, with_transfer: bool = True) -> Legs:
        """Integrate one leg from each start, with its variations."""
        tape = _tape(self.oscillator.orbit.potential._formula, True)
        state = self._at_rest(starts, tape)
        # At rest, the direction across the orbit is that which keeps the energy.
        across = np.tile([0.0, 1.0], (len(state), 1))
        if self.is_spatial:
            outward, upward = self._rates(tape, state)[:, 2:4].T
            across = np.column_stack([-upward, outward]) / np.hypot(outward, upward)[:, None]
        state[:, 6, 0], state[:, 11, 0] = 1, with_transfer or self.is_spatial
        state[:, 16:, 0] = with_transfer * across
        run = self._integrate(tape, state, starts, control)

        end, rates = run.state[..., 0], self._rates(tape, run.state)
        columns = end[:, 6:].reshape(-1, 3, 4).transpose(0, 2, 1)
        by_start = np.dstack([columns[..., :2], rates[:, :4] / self.legs_a_period])
        rows = [Z, OUTWARD] if self.is_spatial else [OUTWARD]
        weights = np.array([1, 1 / self.oscillator.frequency])[-len(rows) :]

        before, after = np.zeros((len(end), 3, 2)), np.zeros((len(end), 2, 4))
        frequency = end[:, _PHASE] / run.time[:, 0]
        before[:, :2, 0], before[:, 2, 1] = across, frequency
        if self.is_spatial:
            # Neighbours are compared where they cross the plane, which removes the shift along
            # the orbit. With the change of energy, that is both trivial multipliers.
            after[:, 0, RHO], after[:, 1, OUTWARD] = 1, 1 / frequency
            after[:, 1, Z] = -rates[:, OUTWARD] / (rates[:, Z] * frequency)
        else:
            after[:, 0, Z], after[:, 1, UPWARD] = 1, 1 / frequency
        return Legs(
            run,
            end[:, rows] * weights,
            by_start[:, rows] * weights[:, None],
            after @ columns @ before,
            4 * EPSILON * np.abs(after) @ np.abs(columns) @ np.abs(before),
            frequency,
        )

    def sample(self, start: Pair, shares: Floats) -> Floats:
        """Return the motion from one start, of shape (1, 3), at shares of its leg from 0 to 1."""
        tape = _tape(self.oscillator.orbit.potential._formula, False)
        distinct, index = np.unique(shares, return_inverse=True)
        times = start[0, PERIOD] * Pair(distinct / self.legs_a_period)
        records = Records(sample_times=np.column_stack([times.high, times.low]))
        run = self._integrate(tape, self._at_rest(start, tape), start, CAREFUL, records)
        run.raise_if_failed("the orbit")
        samples: Floats = run.samples[0, index, :, 0]
        return samples

    def _at_rest(self, starts: Pair, tape: Tape) -> Floats:
        state = np.zeros((len(starts.high), tape.dimension, 2))
        state[:, :2, 0], state[:, :2, 1] = starts.high[:, :2], starts.low[:, :2]
        return state

    def _parameters(self, count: int) -> Floats:
        orbit = self.oscillator.orbit
        square = orbit._plane.squares[ORBITAL, 0]
        values = [[orbit.radius, 0.0], [square.high, square.low], [float(self.is_spatial), 0.0]]
        return np.tile(values, (count, 1, 1))

    def _rates(self, tape: Tape, state: Floats) -> Floats:
        time = in_parts(np.zeros((len(state), 1)))
        return evaluate(tape, np.hstack([state, time, self._parameters(len(state))]))[..., 0]

    def _integrate(
        self, tape: Tape, state: Floats, starts: Pair, control: Control, kept: Records | None = None
    ) -> Run:
        ends = np.column_stack([starts.high[:, PERIOD], starts.low[:, PERIOD]]) / self.legs_a_period
        parameters = self._parameters(len(state))
        return integrate(tape, state, parameters, ends, control=control, records=kept)
