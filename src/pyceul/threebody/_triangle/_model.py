"""Three masses under one law: the object that offers their motions and Lyapunov's analysis."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, positive_number, real_number, require, whole_number
from pyceul._double_double import Pair
from pyceul.stability._kinds import Complexes
from pyceul.stability._result import Stability
from pyceul.threebody._arguments import checked_masses
from pyceul.threebody._triangle import _bodies, _extent, _mass_series, _theorems
from pyceul.threebody._triangle._asymptotes import asymptotic_betas
from pyceul.threebody._triangle._constants import LocalConstants, local_constants, settled_signs
from pyceul.threebody._triangle._e_series import series_in_e
from pyceul.threebody._triangle._exact import exact_multipliers
from pyceul.threebody._triangle._force import ForceLaw
from pyceul.threebody._triangle._invariants import (
    MAX_ORDER,
    InvariantSeries,
    TriangleInvariants,
    triangle_invariants,
)
from pyceul.threebody._triangle._law import (
    NEWTON,
    Force,
    checked_eccentricity,
    checked_options,
    force_law,
)
from pyceul.threebody._triangle._mass_series import SmallMassCriterion
from pyceul.threebody._triangle._masses import (
    masses_with,
    mu_from_beta,
    precise_lambda,
    routh_parameter,
)
from pyceul.threebody._triangle._motion import TriangleMotion, make_motion
from pyceul.threebody._triangle._routh import RouthCriterion, routh_criterion
from pyceul.threebody._triangle._side import Side
from pyceul.threebody._triangle._theorems import TrianglePrediction
from pyceul.threebody._triangle._verdict import triangle_stability


@dataclass(frozen=True, init=False)
class Triangle:
    """Three bodies that can move as an equilateral triangle, under any law of attraction.

    Throughout, e is (r_max - r_min) / (r_max + r_min) for the side r, with 0 <= e < 1.

    Parameters
    ----------
    masses : array_like, shape (3,)
        The masses times the constant of gravitation: non-negative, and not all zero.
    exponent : float, optional
        Two bodies attract with the force m m' / r**exponent.
    law : ForceLaw or callable, optional
        Replaces the power law: the attraction is ``m m' law(r)``. A function becomes a `ForceLaw`,
        whose potential is zero at `size` unless it is a sum of powers.
    size : float, optional
        The harmonic mean of r_min and r_max, for the methods that take e.

    Examples
    --------
    >>> triangle = Triangle([1, 0.02, 0.01], exponent=1.5)
    >>> triangle.stability(0.3).verdict, round(triangle.motion(0.3).angle, 12)
    ('stable', 5.105068582323)
    """

    masses: tuple[float, ...]
    law: ForceLaw
    size: float

    def __init__(
        self,
        masses: ArrayLike,
        *,
        exponent: float = 2.0,
        law: Force | None = None,
        size: float = 1.0,
    ) -> None:
        three = checked_masses(masses)
        if three.ndim != 1:
            raise ValueError(f"masses must have shape (3,), got {three.shape}")
        exponent, size = checked_options(exponent, law, size)
        own = ForceLaw.power(exponent) if law is None else ForceLaw._about(law, size)
        for name, value in ("masses", tuple(three.tolist())), ("law", own), ("size", size):
            object.__setattr__(self, name, value)

    @classmethod
    def with_parameter(
        cls,
        *,
        beta: float | None = None,
        mu: float | None = None,
        lam: float | None = None,
        exponent: float = 2.0,
        law: Force | None = None,
        size: float = 1.0,
    ) -> Triangle:
        """Return a triangle of total mass 1 with one given mass parameter.

        For `mu` the masses are (1 - mu, mu, 0). For `beta` or `lam`, the last two are equal.

        Examples
        --------
        >>> Triangle.with_parameter(lam=0.375).masses
        (0.5, 0.25, 0.25)
        """
        return cls(masses_with(beta, mu, lam), exponent=exponent, law=law, size=size)

    @property
    def beta(self) -> float:
        """27 (m1 m2 + m2 m3 + m3 m1) / M², from 0 to 9. Lyapunov's theorems use a ninth of it."""
        return float(routh_parameter(self.masses))

    @property
    def lam(self) -> float:
        """Lyapunov's lambda, the root from 0 to 1/2 of 36 lambda (1 - lambda) = beta."""
        return float(precise_lambda(self.masses)[0])

    @property
    def mu(self) -> float:
        """The mass ratio of the restricted problem with this beta; NaN above beta = 27/4."""
        return float(mu_from_beta(self.beta))

    def motion(self, e: float = 0.0) -> TriangleMotion:
        """Return the constant or periodic motion with this e, from its longest side.

        Examples
        --------
        >>> motion = Triangle([1, 1, 2], size=0.75).motion(0.5)
        >>> motion.r_min, motion.r_max, motion.period
        (0.5, 1.5, 3.141592653589793)
        """
        size, one, spread = Pair(self.size), Pair(1.0), Pair(_one_e(e))
        return self._between(size / (one + spread), size / (one - spread))

    def motion_between(self, r_min: float, r_max: float) -> TriangleMotion:
        """Return the motion with these extreme sides, from the longest.

        Examples
        --------
        >>> Triangle([1, 1, 1], exponent=1).motion_between(1, 3).e
        0.5
        """
        shortest, longest = positive_number("r_min", r_min), positive_number("r_max", r_max)
        require("r_max", longest, longest >= shortest, f"at least r_min = {shortest}")
        return self._between(Pair(shortest), Pair(longest))

    def motion_with(self, *, areal_constant: float, energy: float) -> TriangleMotion:
        """Return the motion with these integrals, as `TriangleMotion` defines them.

        Of several, it is the one that has the side `size`, or comes nearest to it. It starts at its
        longest side, or else at its shortest, or else it grows from `size`. Lyapunov's constants
        are g = M / C² and h = 2 E / C².

        Examples
        --------
        >>> Triangle([1, 1, 2]).motion_with(areal_constant=2, energy=0).kind
        'unbounded'
        """
        c, energy = real_number("areal_constant", areal_constant), real_number("energy", energy)
        require("areal_constant", c, c >= 0, "non-negative")
        found = _extent.with_integrals(self.law, np.array(self.masses), self.size, c, energy)
        return make_motion(self.masses, self.law, found)

    def launch(self, side: float, rate: float, angular_velocity: float) -> TriangleMotion:
        """Return the motion that starts with this side, its rate of growth, and its turning.

        The angular velocity must not be negative. If the rate is 0 and the forces balance to
        within rounding, the motion is constant.

        Examples
        --------
        >>> steep = Triangle([1, 1, 2], exponent=4)
        >>> [steep.launch(1.0, 0.0, turning).kind for turning in (1.9, 2.0, 2.1)]
        ['collapsing', 'constant', 'unbounded']
        """
        r, turning = (
            positive_number("side", side),
            real_number("angular_velocity", angular_velocity),
        )
        require("angular_velocity", turning, turning >= 0, "non-negative")
        start = Side.of(
            self.law, np.array(self.masses), Pair(r), real_number("rate", rate), turning
        )
        return make_motion(self.masses, self.law, _extent.launched(start))

    def propagate(self, states: ArrayLike, t: ArrayLike) -> Floats:
        """Integrate the full problem of these bodies, from any states of shape (3, 6) at t = 0.

        The work is in double-double, and the result has the shape ``t.shape + (3, 6)``.

        Examples
        --------
        >>> triangle = Triangle([1, 2, 3], exponent=1)
        >>> motion = triangle.motion(0.5)
        >>> np.allclose(triangle.propagate(motion.state_at(0), 2.0), motion.state_at(2.0), 0, 1e-13)
        True
        """
        return _bodies.propagate(self.law._formula, np.array(self.masses), states, t)

    def stability(self, e: ArrayLike = 0.0) -> Stability:
        """Return the linear stability at each e, as `triangle_stability` does."""
        return triangle_stability(self.masses, e, law=self.law, size=self.size)

    def routh_criterion(self) -> RouthCriterion:
        """Return the critical masses, frequencies and modes of the constant motion."""
        return routh_criterion(law=self.law, size=self.size)

    def invariants(self, e: ArrayLike = 0.0) -> TriangleInvariants:
        """Return the coefficients of the multipliers' equation at each e, in double-double."""
        traced = force_law(NEWTON, self.law, self.size)
        return triangle_invariants(traced, precise_lambda(self.masses), checked_eccentricity(e))

    def exact_multipliers(self, e: ArrayLike = 0.0) -> Complexes:
        """Return the multipliers in closed form, with shape ``e.shape + (4,)``.

        That is possible for e = 0, the law a / r³ + b r (Hooke's included), one body with all the
        mass, and equal masses under 1 / r. Anything else raises ValueError.

        Examples
        --------
        >>> triangle = Triangle([1, 0.2, 0.1], law=ForceLaw.solvable(0.3, 1))
        >>> print(triangle.exact_multipliers(0.5).real.round(10))
        [0.920914   0.920914   0.99991847 0.99991847]
        """
        given, traced = checked_eccentricity(e), force_law(NEWTON, self.law, self.size)
        return exact_multipliers(traced, self.beta, self.lam, given.ravel()).reshape(
            *given.shape, 4
        )

    def series_in_mass(self, e: float, order: int) -> InvariantSeries:
        """Return the invariants at one e as series in lambda, to an order from 0 to 40.

        The triangle's own masses play no part.

        Examples
        --------
        >>> print(Triangle([1, 0, 0]).series_in_mass(0.3, 2).a)
        2 - 245.129324043 x + 4377.54231867 x^2 + O(x^3)
        """
        return _mass_series.series_in_mass(self.law, self.size, _one_e(e), _order(order))

    def small_mass_criterion(self, e: float) -> SmallMassCriterion:
        """Say whether the motion with this e is stable once two masses are small enough."""
        return _mass_series.small_mass_criterion(self.law, self.size, _one_e(e))

    def series_in_e(self, order: int) -> InvariantSeries:
        """Return the invariants of these masses as series in e, to an order from 0 to 40."""
        return series_in_e(self.law, self.size, precise_lambda(self.masses), _order(order))

    def local_constants(self, order: int = 3) -> LocalConstants:
        """Return the law's constants at `size`, with Phi up to an order from 0 to 40."""
        return local_constants(self.law, self.size, _order(order))

    def theorems(self) -> dict[str, TrianglePrediction]:
        """Return what each of Lyapunov's theorems says, by its number from "I" to "VI".

        Examples
        --------
        >>> [found.verdict for found in Triangle([1, 0.01, 0], exponent=1.5).theorems().values()]
        ['stable', 'unstable', 'unstable', 'stable', 'stable', 'undecided']
        """
        return _theorems.theorems(self.law, self.size, self.beta)

    def predict(self, e: float) -> TrianglePrediction:
        """Return the verdict that the theorems give for these masses at this e, if it is small.

        It is undecided unless the series in e, to order 12 and with an allowance for their
        remainder, agree with the leading order. That is an estimate and no proof.

        Examples
        --------
        >>> print(Triangle.with_parameter(beta=0.75).predict(0.01))
        III: unstable (these masses at e = 0.01): beta is in the tongue from 0.735639 to 0.764361
        >>> Triangle.with_parameter(beta=0.3).predict(0.9).verdict
        'undecided'
        """
        return _theorems.predict(self.law, self.size, precise_lambda(self.masses), _one_e(e))

    def asymptotic_boundaries(self, e: ArrayLike) -> Floats:
        """Return the boundaries in beta to the leading order in e, with shape ``e.shape + (4,)``.

        They are the least stable beta (theorem II), the two edges of the tongue (III), and Routh's
        limit as e moves it (IV). One that this law does not have is NaN.

        Examples
        --------
        >>> print(Triangle([1, 0, 0]).asymptotic_boundaries(0.1).round(4))
        [   nan 0.6064 0.8936 1.02  ]
        """
        betas = asymptotic_betas(settled_signs(self.law, self.size, 0.0), checked_eccentricity(e))
        return np.moveaxis(betas, 0, -1)

    def _between(self, r_min: Pair, r_max: Pair) -> TriangleMotion:
        found = _extent.between(self.law, np.array(self.masses), r_min, r_max)
        return make_motion(self.masses, self.law, found)


def _one_e(e: float) -> float:
    return float(checked_eccentricity(real_number("e", e)))


def _order(order: int) -> int:
    return whole_number("order", order, 0, MAX_ORDER)
