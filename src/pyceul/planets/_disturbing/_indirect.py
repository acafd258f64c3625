"""The coefficients of the indirect part, which are fractions times a power of alpha."""

from fractions import Fraction

from pyceul.planets._disturbing._inclination import cosine_weight
from pyceul.planets._disturbing._newcomb import hansen_term
from pyceul.planets._disturbing._terms import Term

HELIOCENTRIC, JACOBI, CANONICAL = COORDINATES = ("heliocentric", "jacobi", "canonical")
PARTS = ("both", "direct", "indirect")
_NONE = Fraction(0)


def indirect_multiplier(term: Term, coordinates: str, outer: bool) -> Fraction:
    """Return the multiplier of ``alpha ** indirect_exponent(coordinates, outer)``."""
    if coordinates == CANONICAL:
        # Each velocity is a rate of change, which brings down i times the longitude's multiple.
        return term.longitude * term.other_longitude * _cosine_term(term, 1, 1)
    if coordinates == JACOBI and outer:
        return -_cosine_term(term, -2, 1)
    return -_cosine_term(term, 1, -2)


def indirect_exponent(coordinates: str, outer: bool) -> float:
    """Return the power of alpha in the indirect part; `outer` says that alpha is above 1."""
    if coordinates == CANONICAL:
        return -0.5
    return -2 if coordinates == JACOBI and outer else 1


def _cosine_term(term: Term, n: int, other_n: int) -> Fraction:
    """Return the term's coefficient in (r/a)^n (r'/a')^other_n cos psi."""
    weight, scale = cosine_weight(*term.plane)
    if not weight:
        return _NONE
    (own,), below = hansen_term(range(n, n + 1), term.longitude, term.apse, term.e)
    (other,), other_below = hansen_term(
        range(other_n, other_n + 1), term.other_longitude, term.other_apse, term.other_e
    )
    return Fraction(term.exponentials * weight * own * other, scale * below * other_below)
