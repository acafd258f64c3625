"""Lyapunov's recursion for the two families of periodic orbits near a circular one.

Lengths are in units of the radius, and time in units of 1 / omega. With x = rho - 1 and a phase tau
that grows by 2 pi in a period T, the equations are f^2 (x, z)'' = S F(x, z), where f is the
frequency of the small oscillation and S = (f T / 2 pi)^2. Each power of the amplitude gives a
linear equation for one term of x and of z, and the term of S that keeps those periodic.
"""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats
from pyceul._errors import PyceulWarning
from pyceul.axisymmetric._field import ORBITAL
from pyceul.series import PowerSeries
from pyceul.series._bivariate import taylor_table
from pyceul.stability._kinds import EPSILON

if TYPE_CHECKING:
    from pyceul.axisymmetric._circular import CircularOrbit

KINDS = ("planar", "spatial")
_DIRECTIONS = ("radial", "vertical")
_SMALL_DETUNING = 0.02
_SMALL_SQUARE = 1e-3


@dataclass(frozen=True)
class Terms:
    """Series whose first axis is the power of the amplitude, and whose second is the harmonic."""

    x: Floats
    z: Floats
    period: Floats
    """T in units of its limit."""
    advance: Floats
    """What the longitude gains in that time, likewise."""
    turning: Floats
    """The rate of the longitude, 1 / (1 + x)^2."""


@dataclass(frozen=True)
class Oscillator:
    """The motion in the meridional plane near one circular orbit. `leading` is 0 for x, 1 for z."""

    orbit: CircularOrbit
    leading: int
    squares: Floats
    errors: Floats

    @classmethod
    def of(cls, orbit: CircularOrbit, kind: str) -> Oscillator:
        """Return the oscillator of a family, or say why there is no such family."""
        if not isinstance(kind, str) or kind not in KINDS:
            raise ValueError(f"kind must be 'planar' or 'spatial', got {kind!r:.80}")
        if np.ndim(orbit.radius):
            raise ValueError(
                f"a family belongs to one circular orbit, and this holds an array of shape "
                f"{orbit.radius.shape}; pick one by its index"
            )
        squares, errors = orbit._plane.squares.high[:, 0], orbit._plane.error[:, 0]
        leading = KINDS.index(kind)
        if squares[1 + leading] <= errors[1 + leading]:
            raise ValueError(
                f"there is no {kind} family at radius {orbit.radius}: the square of the "
                f"{_DIRECTIONS[leading]} frequency is {squares[1 + leading]:.6g}, which is not "
                "clearly positive"
            )
        return cls(orbit, leading, squares[1:] / squares[ORBITAL], errors[1:] / squares[ORBITAL])

    @property
    def kind(self) -> str:
        return KINDS[self.leading]

    @property
    def frequency(self) -> float:
        return float(np.sqrt(self.squares[self.leading]))

    def forces(self, degree: int, nudge: int = 0) -> Floats:
        """Return F[u, i, j], the coefficient of x^i z^j in the acceleration of x and of z.

        With a `nudge`, the result is rounded differently and disturbed by what is seen of its
        error, which shows how the recursion magnifies both.
        """
        orbit, size = self.orbit, degree + 2
        radius = orbit.radius * (1 + nudge * EPSILON)
        point, units = np.array([[radius, 0.0]]), np.array([[radius, radius * self.leading]])
        powers = np.arange(size)
        with np.errstate(all="ignore"):
            energy = taylor_table(orbit.potential._formula, point, units, size - 1)[0]
            energy /= orbit.speed**2
            energy[:, 0] += (-1.0) ** powers * (powers + 1) / 2
            energy[:, 1::2] = 0
            forces = -np.array([(energy.T * powers).T[1:, :-1], (energy * powers)[:-1, 1:]])
        if not np.isfinite(forces).all():
            raise OverflowError
        seen = max(abs(forces[0, 0, 0]), abs(forces[0, 1, 0] + self.squares[0]))
        forces[0, 0, 0], forces[0, 1, 0], forces[1, 0, 1] = 0, *-self.squares
        if nudge:
            forces *= 1 + (seen + EPSILON) * np.random.default_rng(nudge).normal(size=forces.shape)
        return forces

    def is_driven(self, forces: Floats) -> bool:
        """Return whether this is the spatial family, and its height moves the radius."""
        return bool(self.leading and forces[0, 0].any())

    def resonance(self, forces: Floats) -> int | None:
        """Return the harmonic at which the series would divide by zero, if it gets that far."""
        harmonics = np.arange(0, (forces.shape[1] - 1) * self.is_driven(forces), 2)
        divisors = self.squares[0] - harmonics**2 * self.squares[1]
        exact = np.abs(divisors) <= self.errors[0] + harmonics**2 * self.errors[1]
        return int(harmonics[exact][0]) if exact.any() else None

    def is_unforced(self, forces: Floats) -> bool:
        """Return whether the term z^2, which drives the lowest harmonics of x, is absent."""
        return bool(abs(forces[0, 0, 2]) <= 1e3 * EPSILON * self.squares[1])

    def refusal(self, forces: Floats, harmonic: int) -> ValueError:
        """Return the error for an exact resonance."""
        ratio = f"{harmonic} times the vertical one" if harmonic else "zero"
        if harmonic == 2 and self.is_unforced(forces):
            result = "its term of order 2 is 0/0; family and periodic_orbit may still find orbits"
        else:
            result = f"its term of order {max(harmonic, 2)} divides by zero"
        return ValueError(
            f"the spatial family cannot be expanded at radius {self.orbit.radius}, which is an "
            f"exact resonance: the radial frequency is {ratio}, so {result}"
        )

    def warn_of_small_divisors(self, forces: Floats, order: int) -> None:
        is_driven, cause = self.is_driven(forces), None
        for row in {self.leading, 0 if is_driven else self.leading}:
            if abs(self.squares[row]) < _SMALL_SQUARE:
                cause = f"the {_DIRECTIONS[row]} frequency is nearly zero"
        if is_driven and self.squares[0] > 0:
            ratio = np.sqrt(self.squares[0] / self.squares[1])
            harmonic = 2 * round(ratio / 2)
            if 0 < harmonic <= order + 2 and abs(ratio - harmonic) < _SMALL_DETUNING:
                cause = (
                    f"the ratio of the radial to the vertical frequency is only "
                    f"{abs(ratio - harmonic):.2g} from {harmonic}"
                )
        if cause:
            message = (
                f"small divisor in the {self.kind} series at radius {self.orbit.radius}: {cause}; "
                "its reach may be short, so look at its error"
            )
            warnings.warn(message, PyceulWarning, stacklevel=4)

    def solve(self, forces: Floats) -> Terms:
        """Return the terms of every order below the degree of the forces."""
        size, leading = forces.shape[1], self.leading
        squares = -np.array([forces[0, 1, 0], forces[1, 0, 1]])
        harmonics = np.arange(size)
        # Products are formed at just enough phases to determine every harmonic.
        waves = np.cos(np.outer(harmonics, np.pi * (harmonics + 0.5) / size))
        analysis = waves.T * np.where(harmonics, 2, 1) / size
        divisors = squares[:, None] - harmonics**2 * squares[leading]

        cosines, stretch = np.zeros((2, size, size)), np.zeros(size - 1)
        # By (variable, its power, order, phase); then the same with x summed into the forces.
        powers, partial = np.zeros((2, 2, size, size, size))
        powers[:, 0, 0], partial[:, :, 0], stretch[0] = 1, forces[:, 0, :, None], 1
        acceleration = np.zeros((2, size, size))
        for k in range(1, size):
            powers[:, 2:, k] = np.einsum(
                "ulp,uilp->uip", powers[:, 1, 1:k], powers[:, 1:-1, k - 1 : 0 : -1]
            )
            partial[:, :, k] = forces.transpose(0, 2, 1) @ powers[0, :, k]
            nonlinear = np.einsum("ujlp,jlp->up", partial[:, :, : k + 1], powers[1, :, k::-1])
            drive = (nonlinear + stretch[1:k] @ acceleration[:, k - 1 : 0 : -1]) @ analysis
            free = self._harmonics_at(k, forces)
            # The period has no term of order 1, and in the spatial family none of odd order.
            if k > 2 and (k % 2 or not leading):
                stretch[k - 1] = drive[leading, 1] / squares[leading]
            cosines[:, k][free] = drive[free] / divisors[free]
            # The start is at the amplitude itself, so the higher terms vanish there.
            cosines[leading, k, 1] = (k == 1) - cosines[leading, k].sum()
            powers[:, 1, k] = cosines[:, k] @ waves
            partial[:, :, k] += forces[:, 1, :, None] * powers[0, 1, k]
            acceleration[:, k] = nonlinear - squares[:, None] * powers[:, 1, k]

        binomials = (-1.0) ** harmonics * (harmonics + 1)
        turning = np.tril(np.tensordot(binomials, powers[0], 1) @ analysis)
        turning[0, 0] = 1
        if leading:
            turning[:, 1::2] = 0
        if not np.isfinite(stretch.sum() + cosines.sum() + turning.sum()):
            raise OverflowError
        period = PowerSeries(stretch).sqrt()
        advance = period * PowerSeries(turning[:, 0])
        x, z = cosines[:, :-1, :-1]
        return Terms(x, z, period.coefficients, advance.coefficients, turning[:-1, :-1])

    def _harmonics_at(self, order: int, forces: Floats) -> NDArray[np.bool_]:
        """Return which harmonics of x and z are found by division. Symmetry removes the others."""
        harmonics = np.arange(forces.shape[1])
        free = np.array([harmonics <= order] * 2)
        if self.leading:
            free &= (harmonics % 2 == order % 2) & (np.arange(2)[:, None] == order % 2)
            # The last term of x is not needed, and may lie beyond a resonance.
            free[0] &= self.is_driven(forces) and order < len(harmonics) - 1
        else:
            free[1] = False
        free[self.leading, 1] = False
        return free
