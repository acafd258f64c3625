"""Routh's criterion: the triangle on a circular orbit, under any force law."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats
from pyceul.stability._kinds import EPSILON, VERDICTS, Codes, Complexes, Kind
from pyceul.threebody._triangle._law import Force, force_law
from pyceul.threebody._triangle._masses import lambda_from_masses, routh_parameter


@dataclass(frozen=True, kw_only=True)
class RouthCriterion:
    """The linear stability of the rigidly turning triangle under one law (Routh 1875).

    Attributes
    ----------
    k_squared : float
        The squared ratio of the radial frequency to the angular velocity: 3 + r f'(r) / f(r).
    critical_beta : float
        The triangle is stable for 0 < beta < critical_beta. It is 0 if no masses are stable, and
        above 9, the value for equal masses, if all are.
    resonant_beta : float
        Three quarters of that. Here a tongue of instability opens for any e > 0.

    Examples
    --------
    >>> routh_criterion()
    RouthCriterion(k_squared=1.0, critical_beta=1.0, resonant_beta=0.75)
    """

    k_squared: float
    critical_beta: float
    resonant_beta: float

    def verdict(self, masses: ArrayLike) -> Any:
        """Return ``"stable"``, ``"unstable"`` or ``"marginal"`` for masses of shape (..., 3).

        Examples
        --------
        >>> routh_criterion().verdict([[1, 0.01, 0], [1, 0.1, 0]]).tolist()
        ['stable', 'unstable']
        """
        kinds = circular_kinds(routh_parameter(masses), self.k_squared, 4 - self.k_squared)
        verdicts = VERDICTS[kinds]
        return verdicts if verdicts.ndim else str(verdicts)

    def frequencies(self, masses: ArrayLike) -> Complexes:
        """Return the two frequencies of the shape, slow and fast, over the angular velocity.

        They are real for a stable triangle. Otherwise the imaginary part is a growth rate.

        Examples
        --------
        Jupiter's Trojans librate once in about 12.4 of its years:

        >>> slow, fast = routh_criterion().frequencies([1, 9.546e-4, 0]).real
        >>> print(f"{1 / slow:.1f} {fast:.4f}")
        12.4 0.9968
        """
        return shape_frequencies(routh_parameter(masses), self.k_squared, 4 - self.k_squared)

    def modes(self, masses: ArrayLike) -> Complexes:
        """Return the slow and the fast mode, as unit vectors (X, X', Y, Y') of shape (..., 2, 4).

        A mode moves as the real part of its vector times exp(i frequency angle).

        Examples
        --------
        A Trojan's slow ellipse is long, and its fast one is Kepler's epicycle:

        >>> modes = routh_criterion().modes([1, 9.546e-4, 0])
        >>> print(abs(modes[:, 2] / modes[:, 0]).round(1))
        [18.7  2. ]
        """
        w = self.frequencies(masses)
        major = (1 - lambda_from_masses(masses)[..., None]) * (4 - self.k_squared)
        x, y = 2 * w, 1j * (w * w + major)
        y = np.where((x == 0) & (y == 0), 1j, y)
        vectors = np.stack([x, 1j * w * x, y, 1j * w * y], axis=-1)
        modes: Complexes = vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
        return modes


def shape_frequencies(beta: Floats, k_squared: float | Floats, u: float | Floats) -> Complexes:
    """Return the slow and the fast frequency of the shape where u is constant, on a last axis."""
    product = beta / 36 * u**2
    gap = np.sqrt(k_squared**2 - 4 * product + 0j)
    fast = (k_squared + np.copysign(1, k_squared) * gap) / 2
    slow = product / np.where(fast == 0, 1, fast)
    frequencies: Complexes = np.sqrt(np.stack([slow, fast], axis=-1))
    return frequencies


def routh_criterion(
    *, exponent: float = 2.0, law: Force | None = None, size: float = 1.0
) -> RouthCriterion:
    """Return which masses make the triangle stable on a circular orbit.

    Parameters
    ----------
    exponent, law, size : optional
        The force law and the side of the triangle, as in `triangle_stability`.

    Returns
    -------
    RouthCriterion

    Examples
    --------
    A screened attraction allows less mass in the small bodies than Newton's law does:

    >>> yukawa = routh_criterion(law=lambda r: (1 + r / 2) * np.exp(-r / 2) / r**2)
    >>> round(yukawa.critical_beta, 4)
    0.6233
    """
    traced = force_law(exponent, law, size)
    circle = traced.circles()
    k_squared, u = float(circle.k_squared[0]), float(circle.u[0])
    if not np.isfinite(k_squared):
        raise ValueError(f"law must have a finite derivative at size = {traced.size:g}")
    if traced.exponent is None and traced.force_at(np.array([traced.size]))[0] <= 0:
        raise ValueError(f"there is no circular motion: the law repels at size = {traced.size:g}")
    critical = (3 * max(k_squared, 0) / u) ** 2 if u else np.inf
    return RouthCriterion(
        k_squared=k_squared, critical_beta=critical, resonant_beta=0.75 * critical
    )


def circular_kinds(beta: Floats, k_squared: float | Floats, u: float | Floats) -> Codes:
    """Return the kind of each circular motion, allowing for the rounding of beta."""
    restoring, disturbing = 9 * k_squared**2, beta * u**2
    kinds = np.select(
        [
            k_squared <= 0,
            u == 0,
            beta == 0,
            np.abs(restoring - disturbing) <= 16 * EPSILON * restoring,
            disturbing < restoring,
        ],
        [Kind.RADIAL, Kind.ELLIPTIC, Kind.DEFECTIVE, Kind.BOUNDARY, Kind.ELLIPTIC],
        Kind.OSCILLATORY,
    )
    return kinds.astype(np.uint8)
