"""Continued fractions, as far as a number's digits determine them."""

import math
from dataclasses import dataclass
from fractions import Fraction
from numbers import Rational

import numpy as np

from pyceul._arguments import real_number, require

_MOST_BITS = 10_000


@dataclass(frozen=True, kw_only=True)
class ContinuedFraction:
    """The start of x = a0 + 1/(a1 + 1/(a2 + ...)).

    Attributes
    ----------
    quotients : tuple of int
        a0, a1, a2 and so on.
    convergents : tuple of Fraction
        The fraction r/s that ends at each quotient.
    residuals : tuple of float
        s x - r for each. None with a smaller denominator comes as near to zero, so for a ratio of
        mean motions these are the record small divisors.
    """

    quotients: tuple[int, ...]
    convergents: tuple[Fraction, ...]
    residuals: tuple[float, ...]


def continued_fraction(
    x: float | Fraction, *, uncertainty: float | Fraction | None = None
) -> ContinuedFraction:
    """Return the continued fraction of a number, in exact arithmetic.

    It stops, with denominators near ``uncertainty**-0.5``, before the first fraction that might
    not be a convergent of the true value.

    Parameters
    ----------
    x : float or Fraction
        A fraction may have up to 10,000 bits above and below the line.
    uncertainty : float or Fraction, optional
        The largest absolute error of `x`. By default it is zero for a fraction or a whole number,
        and one unit in the last place for a float.

    Returns
    -------
    ContinuedFraction
        Empty if not even the whole part is certain.

    Examples
    --------
    Saturn's mean motion over Jupiter's:

    >>> ratio = continued_fraction(120.4547 / 299.1284, uncertainty=3e-7)
    >>> ratio.quotients
    (0, 2, 2, 14, 2)
    >>> print(*ratio.convergents)
    0 1/2 2/5 29/72 60/149
    """
    value = _exact("x", x)
    if uncertainty is None:
        uncertainty = 0 if isinstance(x, Rational) else _last_place(x)
    error = _exact("uncertainty", uncertainty)
    require("uncertainty", str(uncertainty), error >= 0, "at least 0")

    quotients, convergents = [], []
    low, high = value - error, value + error
    (r, s), (last_r, last_s) = (1, 0), (0, 1)
    while True:
        final = math.ceil(low) <= high  # The simplest fraction within the error ends here.
        quotient = math.ceil(low) if final else math.floor(low)
        (r, s), (last_r, last_s) = (quotient * r + last_r, quotient * s + last_s), (r, s)
        # By Legendre's theorem, r/s is a convergent of every number within 1/(2 s²) of it.
        if final and 2 * s * s * (abs(value - Fraction(r, s)) + error) >= 1:
            break
        quotients.append(quotient)
        convergents.append(Fraction(r, s))
        if final:
            break
        low, high = 1 / (high - quotient), 1 / (low - quotient)
    return ContinuedFraction(
        quotients=tuple(quotients),
        convergents=tuple(convergents),
        residuals=tuple(float(c.denominator * value - c.numerator) for c in convergents),
    )


def _last_place(x: float) -> float:
    """Return a unit in the last place of the number's own precision, or of a double if finer."""
    given = np.asarray(x)
    own = np.spacing(np.abs(given)) if given.dtype.char in "ef" else 0
    return max(math.ulp(x), float(own))


def _exact(name: str, value: float | Fraction) -> Fraction:
    if not isinstance(value, Rational):
        return Fraction(real_number(name, value))
    above, below = int(value.numerator), int(value.denominator)
    bits = max(above.bit_length(), below.bit_length())
    require(f"the number of bits in {name}", bits, bits <= _MOST_BITS, f"at most {_MOST_BITS}")
    return Fraction(above, below)
