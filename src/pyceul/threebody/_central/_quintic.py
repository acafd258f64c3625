"""Euler's quintic, whose positive root spaces three masses on a line.

With x = r23 / r12 it reads x³ P(x) = Q(x), where P and Q are quadratics with positive coefficients.
Nothing cancels in either side, and the logarithm of their ratio has a slope from 1 to 5 in log x.
"""

import decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, require_memory, whole_number
from pyceul._double_double import Pair
from pyceul.taylor._numbers import number_array
from pyceul.threebody._arguments import checked_masses

MOST_DIGITS = 10_000
_STEPS = 6  # tests/threebody/test_central.py covers the whole range of the masses
_GUARD_DIGITS = 10


def collinear_ratio(masses: ArrayLike, *, digits: int | None = None) -> Any:
    """Return r23 / r12 for three masses that keep their places on a turning line (Euler 1767).

    The result is right to half an ulp, whatever the ratios of the masses.

    Parameters
    ----------
    masses : array_like, shape (3,) or (..., 3)
        From left to right, in any one unit. They may be zero, but not two side by side.
    digits : int, optional
        Return one ratio as a `decimal.Decimal` with this many significant digits, up to 10000. The
        masses are then taken as exact, and may be decimal strings, fractions or mpmath numbers.

    Returns
    -------
    float, ndarray of shape (...), or Decimal
        Below 1 when the left mass is greater than the right one.

    Examples
    --------
    >>> print(collinear_ratio([1, 2, 3]))
    1.280947927989485
    >>> print(collinear_ratio(["1", "1e-15", "0"], digits=25))
    0.000006933628768464534764724594
    """
    if digits is not None:
        return _to_digits(masses, whole_number("digits", digits, 1, MOST_DIGITS))
    return ratios(masses_in_line(masses))[()]


def masses_in_line(masses: ArrayLike) -> Floats:
    """Return masses of shape (..., 3) that have a collinear configuration."""
    values = checked_masses(masses)
    require_memory(f"the work on masses of shape {values.shape}", 200 * values.size)
    if not (values[..., :2].any(axis=-1) & values[..., 1:].any(axis=-1)).all():
        raise ValueError("two masses side by side must not both be zero: the bodies would coincide")
    return values


def ratios(masses: Floats) -> Floats:
    """Return the root for each set of masses."""
    flipped = masses[..., 0] < masses[..., 2]
    m1, m2, m3 = np.moveaxis(np.where(flipped[..., None], masses[..., ::-1], masses), -1, 0)
    # Each side is scaled on its own, and x = y / 2**shift, so that no ratio of masses underflows.
    heavy, light = np.frexp(np.maximum(m1, m2))[1], np.frexp(np.maximum(m2, m3))[1]
    shift = (heavy - light) // 3
    with np.errstate(under="ignore"):
        left = np.ldexp([m1, m2], -light - 3 * shift)
        right, unit = np.ldexp([m2, m3], -light), np.ldexp(1.0, -shift)
        y = np.cbrt(right.sum(axis=0) / (3 * left[0] + left[1]))
        for _ in range(_STEPS):
            y = _improved(y, unit, left, right)
        exact = _sides(Pair(y), Pair(unit), [*map(Pair, left)], [*map(Pair, right)])
        excess = (exact[0] - exact[1]).high / exact[1].high
        root = Pair(y) - Pair(y * excess / _slope(y * unit, left, right))
    found: Floats = np.ldexp(
        np.where(flipped, (Pair(1.0) / root).high, root.high), np.where(flipped, shift, -shift)
    )
    return found


def _sides(y: Any, unit: Any, left: Any, right: Any) -> tuple[Any, Any]:
    """Return y³ P and Q, from the masses (m1, m2) and (m2, m3). It multiplies by no constant."""
    x = y * unit

    def quadratic(outer: Any, middle: Any) -> tuple[Any, Any, Any]:
        least = outer + middle
        return least, least + outer + outer + middle, least + outer + outer

    (p2, p1, p0), (q0, q1, q2) = quadratic(left[0], left[1]), quadratic(right[1], right[0])
    return y * y * y * ((p2 * x + p1) * x + p0), (q2 * x + q1) * x + q0


def _slope(x: Any, left: Any, right: Any) -> Any:
    (m1, m2), (n2, n3) = left, right
    p2, p1, p0 = (m1 + m2) * x * x, (3 * m1 + 2 * m2) * x, 3 * m1 + m2
    q2, q1, q0 = (n2 + 3 * n3) * x * x, (2 * n2 + 3 * n3) * x, n2 + n3
    return 3 + (2 * p2 + p1) / (p2 + p1 + p0) - (2 * q2 + q1) / (q2 + q1 + q0)


def _improved(y: Any, unit: Any, left: Any, right: Any) -> Any:
    """Take a Newton step in log y, with rational stand-ins for the logarithm and its inverse."""
    above, below = _sides(y, unit, left, right)
    half_step = (above - below) / (above + below) / _slope(y * unit, left, right)
    return y * (1 - half_step) / (1 + half_step)


def _to_digits(masses: Any, digits: int) -> decimal.Decimal:
    rounded = checked_masses(number_array("masses", masses, 1)[..., 0])
    if rounded.ndim != 1:
        raise ValueError(f"with digits, masses must have shape (3,), got {rounded.shape}")
    with decimal.localcontext(decimal.Context(prec=digits + _GUARD_DIGITS)):
        m1, m2, m3 = exact = [_decimal(mass) for mass in masses]
        if any(mass and not near for mass, near in zip(exact, rounded, strict=True)):
            raise ValueError("masses must lie within the range of a double")
        root = decimal.Decimal(float(ratios(masses_in_line(rounded))))
        # Each step doubles the digits. Two are spare, for masses that a double holds badly.
        for _ in range(digits.bit_length() + 2):
            root = _improved(root, 1, (m1, m2), (m2, m3))
    return decimal.Context(prec=digits).plus(root)


def _decimal(mass: Any) -> decimal.Decimal:
    if hasattr(mass, "_mpf_"):
        _, digits, twos, _ = mass._mpf_
        return int(digits) * decimal.Decimal(2) ** int(twos)
    if isinstance(mass, decimal.Decimal | str):
        return +decimal.Decimal(mass)
    plain = mass.item() if isinstance(mass, np.generic) else mass
    exact = Fraction(*plain.as_integer_ratio())
    return decimal.Decimal(exact.numerator) / exact.denominator
