"""The near commensurabilities of two mean motions, ranked by the size of their terms."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats, positive_number, require, whole_number
from pyceul.kepler._arrays import checked_flag
from pyceul.planets._disturbing._arrays import periods_of, read_only, table_text

_MAX_ORDER = 10_000
_LEAST_GAP = 1e-12


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class SmallDivisors:
    """Slow combinations of two mean longitudes, the most important first. It prints as a table.

    Attributes
    ----------
    ratios : ndarray, shape (terms, 2)
        Whole numbers p, q: the mean motions n and n' are nearly as p to q. They may have a common
        factor, since a harmonic is a term of its own.
    frequencies : ndarray
        The divisors p n' - q n, in the unit of the mean motions.
    sizes : ndarray
        The order of magnitude of each term, for a unit ratio of masses.
    """

    ratios: NDArray[np.int64]
    frequencies: Floats
    sizes: Floats

    @property
    def orders(self) -> NDArray[np.int64]:
        """The lowest degree of each term in the eccentricities and inclinations, ``|p - q|``."""
        return np.abs(np.diff(self.ratios))[:, 0]

    @property
    def periods(self) -> Floats:
        """In years, for mean motions in radians a year. Infinite at an exact commensurability."""
        return periods_of(self.frequencies)

    def __len__(self) -> int:
        return len(self.sizes)

    def __repr__(self) -> str:
        columns = zip(self.ratios, self.frequencies, self.periods, self.sizes, strict=True)
        rows = (
            (f"{p}:{q}", str(abs(p - q)), f"{frequency:.5g}", f"{period:.5g}", f"{size:.3g}")
            for (p, q), frequency, period, size in columns
        )
        return table_text(("ratio", "order", "divisor", "period", "size"), rows, len(self))


def small_divisors(
    n: float, other_n: float, max_order: int, eccentricity: float, *, squared: bool = False
) -> SmallDivisors:
    """Return the slowest combinations of two mean longitudes, ranked by the size of their terms.

    Of each order, the two combinations on either side of commensurability are taken. A term's
    size is ``eccentricity**order`` over its divisor, in units of the larger mean motion. That is
    only a guide: `perturbations` gives the true amplitudes.

    Parameters
    ----------
    n, other_n : float
        The mean motions, positive and unequal, in radians a year or any other unit of time.
    max_order : int
        The largest ``|p - q|``, from 1 to 10,000.
    eccentricity : float
        The largest of the two eccentricities and the mutual inclination; above 0 and at most 1.
    squared : bool, optional
        Square the divisor, as the double integration for a mean longitude does.

    Returns
    -------
    SmallDivisors

    Examples
    --------
    Jupiter and Saturn:

    >>> small_divisors(0.529691, 0.213299, 3, 0.056, squared=True)
    ratio  order   divisor  period      size
      2:1      1  -0.10309  60.947      1.48
      5:2      3  0.007113  883.34     0.974
      1:0      1    0.2133  29.457     0.345
      3:1      2   0.11021  57.013    0.0724
      4:2      2  -0.20619  30.473    0.0207
      6:3      3  -0.30928  20.316  0.000515
    """
    own, other = Fraction(positive_number("n", n)), Fraction(positive_number("other_n", other_n))
    slow, fast = sorted((own, other))
    require("n", n, fast - slow > _LEAST_GAP * fast, "different from other_n")
    max_order = whole_number("max_order", max_order, 1, _MAX_ORDER)
    small = positive_number("eccentricity", eccentricity)
    require("eccentricity", small, small <= 1, "at most 1")
    integrations = 2 if checked_flag("squared", squared) else 1

    rows = []
    for order in range(1, max_order + 1):
        below = math.floor(order * slow / (fast - slow))
        for lesser in (below, below + 1):
            p, q = (lesser + order, lesser) if own > other else (lesser, lesser + order)
            rows.append((p, q, float((p * other - q * own) / fast)))
    ratios = np.array([row[:2] for row in rows], np.int64)
    divisors = np.array([row[2] for row in rows])
    orders = np.abs(ratios[:, 0] - ratios[:, 1])
    with np.errstate(divide="ignore", over="ignore"):
        # In logarithms, so that sizes which underflow still find their places.
        logarithms = orders * math.log(small) - integrations * np.log(np.abs(divisors))
        ranking = np.argsort(-logarithms, kind="stable")
        sizes = np.exp(logarithms[ranking])
    return SmallDivisors(
        ratios=read_only(ratios[ranking]),
        frequencies=read_only(divisors[ranking] * float(fast)),
        sizes=read_only(sizes),
    )
