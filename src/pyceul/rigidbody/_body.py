"""A heavy rigid body with a fixed point."""

import warnings
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_array, real_number, require
from pyceul._errors import PyceulWarning
from pyceul.rigidbody._classical import Integrals, find_case, integrals
from pyceul.rigidbody._euler_poisson import checked_state, propagate, rates, variation_rates
from pyceul.rigidbody._intervals import unstable_intervals
from pyceul.rigidbody._mobility import ROUNDING
from pyceul.rigidbody._pendulum import PendulumMotion
from pyceul.rigidbody._plane import Plane
from pyceul.rigidbody._verdict import PendulumStability

Triple: TypeAlias = tuple[float, float, float]


def breaks_triangle_inequality(a: ArrayLike, b: ArrayLike, c: ArrayLike) -> ArrayLike:
    """Return where one moment exceeds the sum of the others by more than rounding."""
    largest = np.maximum(np.maximum(a, b), c)
    return a / largest + b / largest + c / largest < 2 - 2 * ROUNDING


def _three(name: str, value: ArrayLike, meaning: str) -> Triple:
    numbers = real_array(name, value)
    if numbers.shape != (3,):
        raise ValueError(f"{name} must be three numbers, {meaning}; got shape {numbers.shape}")
    first, second, third = numbers.tolist()
    return first, second, third


@dataclass(frozen=True, init=False)
class HeavyBody:
    """A rigid body that turns about a fixed point under its own weight, in any consistent units.

    Its state is (p, q, r, g1, g2, g3): the angular velocity, and the unit vector that points
    **down**, both in the principal axes x, y, z at the fixed point. It can move as a pendulum about
    z if its centre of mass lies in the plane z = 0.

    Parameters
    ----------
    inertia : array_like, shape (3,)
        The principal moments A, B, C about the fixed point: positive, in any order of size.
    centre_of_mass : array_like, shape (3,)
        Its coordinates x, y, z from the fixed point.
    weight : float, optional
        The mass times the acceleration of gravity; not negative.

    Warns
    -----
    PyceulWarning
        If one moment exceeds the sum of the other two, as it does in no real body.

    Examples
    --------
    >>> top = HeavyBody([2, 2, 1], [1, 0, 0])
    >>> top.classical_case, top.pendulum_stability(1.0).verdict
    ('Kovalevskaya', 'stable')
    """

    inertia: Triple
    centre_of_mass: Triple
    weight: float

    def __init__(self, inertia: ArrayLike, centre_of_mass: ArrayLike, weight: float = 1.0) -> None:
        moments = _three("inertia", inertia, "the principal moments")
        require("inertia", moments, np.greater(moments, 0), "positive")
        centre = _three("centre_of_mass", centre_of_mass, "its x, y and z")
        weight = real_number("weight", weight)
        require("weight", weight, weight >= 0, "non-negative (the state says which way is down)")
        if breaks_triangle_inequality(*moments):
            message = (
                f"inertia {moments} breaks the triangle inequality: in a real body no moment "
                "exceeds the sum of the other two"
            )
            warnings.warn(message, PyceulWarning, stacklevel=2)
        for name, value in ("inertia", moments), ("centre_of_mass", centre), ("weight", weight):
            object.__setattr__(self, name, value)

    @property
    def classical_case(self) -> str | None:
        """The most special classical case that holds to 1e-14, with the axes in any order, or None.

        They are, in order: ``"Euler"``, ``"full symmetry"``, ``"Lagrange"``, ``"Kovalevskaya"``,
        ``"Goryachev-Chaplygin"``, ``"Hess"``, ``"Bobylev-Steklov"`` and ``"Grioli"``. The tolerance
        is relative for the moments, and in radians for the direction of the centre of mass.
        """
        case = find_case(np.array(self.inertia), np.array(self.centre_of_mass), self.weight)
        return None if case is None else case.name

    @property
    def swing_frequency(self) -> float:
        """The angular frequency of small swings about z: sqrt(weight hypot(x, y) / C)."""
        return self._plane.frequency

    @property
    def mobility_across(self) -> float:
        """(C y²/A + C x²/B) / (x² + y²): the square of a small tilt's frequency over a swing's."""
        return self._mobility(0)

    @property
    def mobility_along(self) -> float:
        """(C x²/A + C y²/B) / (x² + y²): C / inertia along the line to the centre of mass."""
        return self._mobility(1)

    @property
    def mobility_coupling(self) -> float:
        """(C/B - C/A) x y / (x² + y²). Stability depends on the three mobilities alone."""
        return self._mobility(2)

    def rates(self, state: ArrayLike) -> Floats:
        """Return the right-hand side of the Euler-Poisson equations, for states of shape (..., 6).

        Examples
        --------
        >>> print(HeavyBody([2, 2, 1], [1, 0, 0]).rates([0, 0, 2, 0, 1, 0]))
        [0. 0. 1. 2. 0. 0.]
        """
        components = list(np.moveaxis(checked_state(state), -1, 0))
        return np.stack(rates(self.inertia, self._lever, components), axis=-1)

    def jacobian(self, state: ArrayLike) -> Floats:
        """Return the derivatives of `rates` by the state, with shape (..., 6, 6).

        Examples
        --------
        >>> print(HeavyBody([2, 2, 1], [1, 0, 0]).jacobian([0, 0, 2, 0, 1, 0])[2])
        [0. 0. 0. 0. 1. 0.]
        """
        components = list(np.moveaxis(checked_state(state), -1, 0)[..., None])
        rows = variation_rates(self.inertia, self._lever, components, list(np.eye(6)))
        return np.stack(rows, axis=-2)

    def integrals(self, state: ArrayLike) -> Integrals:
        """Return the conserved quantities, for states of shape (..., 6).

        Examples
        --------
        >>> HeavyBody([2, 3, 4], [0, 0, 0]).integrals([1, 1, 0, 0, 0, 1]).fourth
        13.0
        """
        inertia, centre = np.array(self.inertia), np.array(self.centre_of_mass)
        return integrals(inertia, centre, self.weight, checked_state(state))

    def propagate(self, state: ArrayLike, t: ArrayLike, *, workers: int | None = None) -> Floats:
        """Integrate the Euler-Poisson equations by Taylor's method, for any centre of mass.

        Parameters
        ----------
        state : array_like, shape (..., 6)
            At t = 0.
        t : array_like
            Times of either sign, in any order. They broadcast against the leading axes of `state`.
        workers : int, optional
            The number of threads for many states; by default, the cores that this process may use.

        Returns
        -------
        ndarray, shape (..., 6)

        Examples
        --------
        >>> body = HeavyBody([1.3, 1.7, 1], [0.6, 0.8, 0.25])
        >>> path = body.propagate([0.3, -0.4, 1.1, 0.48, 0.6, 0.64], [0, 5, 10])
        >>> print(body.integrals(path).energy)
        [-0.1285 -0.1285 -0.1285]
        """
        return propagate(self.inertia, self._lever, state, t, workers)

    def pendulum(
        self,
        amplitude: ArrayLike | None = None,
        *,
        modulus: ArrayLike | None = None,
        rate: ArrayLike | None = None,
        energy: ArrayLike | None = None,
    ) -> PendulumMotion:
        """Return swings or full rotations about z in closed form. Give one of the four arguments.

        Parameters
        ----------
        amplitude : array_like, optional
            Of a swing, in radians from the hanging position: from 0, the limit of small swings, to
            below ``np.pi``.
        modulus : array_like, optional
            Of a rotation: 2 `swing_frequency` / `rate`, between 0 (fast) and 1 (the separatrix).
        rate : array_like, optional
            The angular velocity at the lowest point, of a swing or a rotation.
        energy : array_like, optional
            Of a swing or a rotation, with heights measured from the fixed point.

        Returns
        -------
        PendulumMotion

        Raises
        ------
        ValueError
            For the separatrix, or a centre of mass off the plane z = 0 or at the fixed point.

        Examples
        --------
        >>> HeavyBody([2, 2, 1], [1, 0, 0]).pendulum(energy=[0, 3]).rotates
        array([False,  True])
        """
        plane = self._plane
        given = {"amplitude": amplitude, "modulus": modulus, "rate": rate, "energy": energy}
        return PendulumMotion(plane, *plane.motions(**given))

    def pendulum_stability(
        self,
        amplitude: ArrayLike | None = None,
        *,
        modulus: ArrayLike | None = None,
        rate: ArrayLike | None = None,
        energy: ArrayLike | None = None,
    ) -> PendulumStability:
        """Return the linear stability of swings or rotations about z, out of their plane.

        Parameters
        ----------
        amplitude, modulus, rate, energy : array_like
            One of them, as in `pendulum`.

        Returns
        -------
        PendulumStability
            The two non-trivial multipliers over one full period, which is a time.

        Examples
        --------
        >>> result = HeavyBody([1.3, 1.7, 1], [0.6, 0.8, 0]).pendulum_stability(2.0)
        >>> result.verdict, round(result.max_multiplier, 9), round(result.period, 9)
        ('unstable', 12.569323494, 8.349752927)
        """
        return self.pendulum(amplitude, modulus=modulus, rate=rate, energy=energy).stability

    def unstable_amplitudes(self) -> Floats:
        """Return the intervals of amplitude in which swings are unstable, with shape (n, 2).

        The search runs from 1e-12 to pi - 1e-12, and an interval that reaches either end is given
        as reaching 0 or pi. Each edge is a simple root, so no tongue is too thin to find.

        Examples
        --------
        >>> print(HeavyBody([2, 2, 1], [1, 0, 0]).unstable_amplitudes() / np.pi)
        [[0.5 1. ]]
        """
        return unstable_intervals(self._plane.body, rotates=False)

    def unstable_moduli(self) -> Floats:
        """Return the intervals of modulus in which rotations are unstable, with shape (n, 2).

        The search runs from 1e-12 to 1 - 1e-12, as in `unstable_amplitudes`.

        Examples
        --------
        >>> print(HeavyBody([2, 2, 1], [1, 0, 0]).unstable_moduli())
        [[0. 1.]]
        """
        return unstable_intervals(self._plane.body, rotates=True)

    @property
    def _lever(self) -> list[float]:
        return [self.weight * coordinate for coordinate in self.centre_of_mass]

    @property
    def _plane(self) -> Plane:
        return Plane.of(self.inertia, self.centre_of_mass, self.weight)

    def _mobility(self, which: int) -> float:
        return float(self._plane.body.precise_mobility()[which, 0, 0])
