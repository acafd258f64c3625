"""Is Lagrange's triangle stable? The verdict for given masses."""

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import broadcast, require_memory
from pyceul._errors import IntegrationError
from pyceul.stability._chart import warn_of_failures
from pyceul.stability._kinds import Kind
from pyceul.stability._result import Stability, make_stability
from pyceul.threebody._triangle._law import Force, checked_eccentricity, force_law
from pyceul.threebody._triangle._masses import lambda_from_masses
from pyceul.threebody._triangle._orbit import find_orbits
from pyceul.threebody._triangle._shape import precise_spectra

_BYTES_PER_CASE = 4000


def triangle_stability(
    masses: ArrayLike,
    e: ArrayLike = 0.0,
    *,
    exponent: float = 2.0,
    law: Force | None = None,
    size: float = 1.0,
) -> Stability:
    """Return the linear stability of three bodies that move as an equilateral triangle.

    Stable means that the triangle stays nearly equilateral, with its side between nearly the same
    bounds (Lyapunov 1889). With one zero mass this is the stability of L4 and L5.

    Parameters
    ----------
    masses : array_like, shape (3,) or (..., 3)
        Non-negative masses in any one unit and any order, not all zero.
    e : array_like, optional
        (r_max - r_min) / (r_max + r_min) for the side r, with 0 <= e < 1. Under Newton's law it is
        the eccentricity. It broadcasts against the leading axes of `masses`.
    exponent : float, optional
        Two bodies attract with the force m m' / r**exponent. It must be below 3 unless e = 0.
    law : callable, optional
        Replaces the power law: the attraction is ``m m' law(r)``. It is traced, so it must be one
        smooth formula in arithmetic and NumPy's functions.
    size : float, optional
        The harmonic mean of r_min and r_max, in the length unit of `law`. It does not matter
        under a power law.

    Returns
    -------
    Stability
        The four multipliers of the shape over one pulsation, in the frame that turns with the
        triangle. `period` is the angle turned meanwhile, 2 pi under Newton's law, so exponents
        are per radian. `monodromy` acts on Lyapunov's (X, X', Y, Y') at the longest side.

    Raises
    ------
    ValueError
        If an argument is out of range, or the law has no periodic motion with this e and size.

    Examples
    --------
    >>> triangle_stability([1, 9.546e-4, 0], e=0.0489).verdict
    'stable'
    >>> result = triangle_stability([1, 0.02, 0.01], e=0.3)
    >>> result.kind, round(result.max_multiplier, 10)
    ('period-doubling', 3.9571219183)
    >>> triangle_stability([1, 0.01, 0], 0.2, law=lambda r: 1 / r**2 + 0.01 / r**4).stable
    True
    """
    lam, eccentricity = broadcast(
        masses=np.asarray(lambda_from_masses(masses)), e=checked_eccentricity(e)
    )
    require_memory(f"an array of {lam.size} triangles", lam.size * _BYTES_PER_CASE)
    traced = force_law(exponent, law, size)
    distinct, position = np.unique(eccentricity.ravel(), return_inverse=True)
    orbits = find_orbits(traced, distinct)[position]
    spectra, monodromy = precise_spectra(traced, orbits, lam.ravel())
    period = 2 * orbits.half_angle[:, 0]
    if lam.ndim == 0 and spectra.kind[0] == Kind.FAILED:
        raise IntegrationError(
            f"perturbations grow beyond the range of float64 within one period of {period[0]:.6g} "
            "radians, so the multipliers cannot be computed"
        )
    warn_of_failures(spectra.kind)
    return make_stability(spectra, period, monodromy, lam.shape)
