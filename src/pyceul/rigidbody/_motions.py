"""Swings and rotations without units, from whichever quantity the user gave.

A swing's unit of time is 1 / R, where R is the frequency of small swings. A rotation's is its
modulus over R, so that the rate at the lowest point is always 2.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats, require
from pyceul.rigidbody._mobility import ROUNDING
from pyceul.stability._kinds import EPSILON
from pyceul.taylor._precise import precisely
from pyceul.taylor._stepping import PI

# Enough for 32 digits from a complementary modulus of 1e-17.
_MEAN_STEPS = 11
_SEPARATRIX = (
    "is the separatrix, on which the body creeps towards the upright position for ever and has "
    "no period"
)


def _half_angle(amplitude: Any) -> list[Any]:
    return [np.sin(amplitude / 2), np.cos(amplitude / 2)]


def _with_complement(modulus: Any) -> list[Any]:
    return [modulus, np.sqrt((1 - modulus) * (1 + modulus))]


def _reciprocal(value: Any) -> list[Any]:
    return [1 / value]


def _descent(modulus: Any, complement: Any, rotates: Any, nudge: Any) -> list[Any]:
    k, kc, swings = modulus + nudge * complement, complement - nudge * modulus, 1 - rotates
    mean, geometric = 1, kc
    for _ in range(_MEAN_STEPS):
        mean, geometric = (mean + geometric) / 2, np.sqrt(mean * geometric)
    return [
        swings * (kc - k) * (kc + k) - rotates,
        swings * 2 * k * kc,
        rotates * 2 * kc,
        swings + rotates * k * k,
        (PI[0] / mean + PI[1] / mean) / 2,
    ]


@dataclass(frozen=True)
class Motions:
    """A flat batch. The moduli have two parts; a swing's is sin(amplitude / 2).

    `slack` is how far rounding in the user's number may have moved arcsin(modulus).
    `descent`, of shape (5, motions, 2), is the way from the highest point to the lowest: the cosine
    and the sine of the angle at the start, the rate there, the square of the frequency of small
    swings, and the duration, which is K(modulus).
    """

    modulus: Floats
    complement: Floats
    rotates: NDArray[np.bool_]
    slack: Floats
    descent: Floats

    @classmethod
    def _of(cls, moduli: Floats, rotates: NDArray[np.bool_], slack: Floats) -> Motions:
        k, kc = moduli
        return cls(k, kc, rotates, slack, precisely(_descent, k, kc, rotates, 0.0))

    @classmethod
    def from_amplitude(cls, amplitude: Floats) -> Motions:
        # The double nearest pi lies just below it, but whoever writes np.pi means pi.
        if np.any(amplitude == np.pi):
            raise ValueError(f"amplitude must be below pi: pi {_SEPARATRIX}")
        allowed = "from 0 to below pi, in radians (a full rotation is given by its modulus)"
        require("amplitude", amplitude, (amplitude >= 0) & (amplitude < np.pi), allowed)
        moduli = precisely(_half_angle, amplitude)
        return cls._of(moduli, np.zeros(len(amplitude), bool), EPSILON * amplitude)

    @classmethod
    def from_modulus(cls, modulus: Floats) -> Motions:
        if np.any(modulus == 1):
            raise ValueError(f"modulus must be below 1: 1 {_SEPARATRIX}")
        require("modulus", modulus, (modulus > 0) & (modulus < 1), "between 0 and 1")
        moduli = precisely(_with_complement, modulus)
        return cls._of(moduli, np.ones(len(modulus), bool), 2 * EPSILON * modulus / moduli[1, :, 0])

    @classmethod
    def from_speed(cls, name: str, given: Floats, speed: Floats, doubt: Floats) -> Motions:
        """From the rate at the lowest point over the separatrix's, in two parts, and its error."""
        require(name, given, speed[:, 0] < 1e150, "within the range of float64 for this body")
        for value in given[np.abs(speed[:, 0] - 1) <= ROUNDING][:1]:
            raise ValueError(f"{name} {value} {_SEPARATRIX}")
        rotates = speed[:, 0] > 1
        modulus, doubt = speed.copy(), doubt.copy()
        modulus[rotates] = precisely(_reciprocal, speed[rotates])[0]
        doubt[rotates] *= modulus[rotates, 0] ** 2
        moduli = precisely(_with_complement, modulus)
        return cls._of(moduli, rotates, doubt / moduli[1, :, 0])

    def __getitem__(self, index: Any) -> Motions:
        k, kc = self.modulus[index], self.complement[index]
        return Motions(k, kc, self.rotates[index], self.slack[index], self.descent[:, index])

    def nudged_descent(self) -> Floats:
        """Return `descent` for motions that differ from these by their slack."""
        nudge = self.relative_slack * self.complement[:, 0]
        return precisely(_descent, self.modulus, self.complement, self.rotates, nudge)

    @property
    def relative_slack(self) -> Floats:
        """The slack over the distance from the separatrix, which it is not allowed to cross."""
        return np.minimum(self.slack / self.complement[:, 0], 1e-3)

    @property
    def time_unit(self) -> Floats:
        """In units of 1 / R."""
        return np.where(self.rotates, self.modulus[:, 0], 1.0)

    @property
    def period(self) -> Floats:
        """Of a swing there and back or of one revolution, in units of 1 / R."""
        period: Floats = np.where(self.rotates, 2, 4) * self.descent[4, :, 0] * self.time_unit
        return period
