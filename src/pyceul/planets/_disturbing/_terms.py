"""Which terms the disturbing function has, by d'Alembert's rules."""

from collections.abc import Iterable
from functools import cache
from math import comb
from typing import NamedTuple

MAX_DEGREE = 20
MAX_MULTIPLE = 10_000
MAX_TERMS = 500_000


class Term(NamedTuple):
    """The multiples of the six angles in a cosine, and the powers of e, e', s, s' before it."""

    other_longitude: int
    longitude: int
    apse: int
    other_apse: int
    node: int
    other_node: int
    e: int
    other_e: int
    s: int
    other_s: int

    @property
    def degree(self) -> int:
        return self.e + self.other_e + self.s + self.other_s

    @property
    def exponentials(self) -> int:
        """How many of the complex series' terms make up this cosine."""
        return 2 if any(self[:6]) else 1

    @property
    def plane(self) -> tuple[int, tuple[int, int, int, int]]:
        """What the inclinations act on: the true longitude's multiple, and the part in s and s'."""
        return self.longitude + self.apse, (self.node, self.other_node, self.s, self.other_s)

    def mirrored(self) -> "Term":
        """Return the same term with the two bodies exchanged."""
        return Term(*(self[place ^ 1] for place in range(len(self))))


def signed(argument: tuple[int, ...]) -> tuple[int, ...]:
    """Return the argument or its negative, whichever has its first non-zero multiple positive."""
    return max(argument, tuple(-k for k in argument))


def terms_of(arguments: Iterable[tuple[int, ...]], degree: int, planar: bool) -> tuple[Term, ...]:
    """Return every term of these arguments up to `degree`."""
    terms = []
    for argument in arguments:
        e, other_e, s, other_s = map(abs, argument[2:])
        for a, b, c, d in _raisings(degree - (e + other_e + s + other_s), planar):
            terms.append(Term._make((*argument, e + a, other_e + b, s + c, other_s + d)))
    return ordered(terms)


def ordered(terms: Iterable[Term]) -> tuple[Term, ...]:
    """Return the terms by rising degree, and refuse too many."""
    listed = list(terms)
    require_few(len(listed))
    return tuple(sorted(listed, key=_rank))


def _rank(term: Term) -> tuple[int, ...]:
    """Within a degree and a pair of longitudes, e comes before e', and both before s and s'."""
    other, own, apse, other_apse, node, _, e, other_e, s, other_s = term
    return e + other_e + s + other_s, other, own, -e, -other_e, -s, apse, other_apse, node


def count_with(other: int, own: int, degree: int, planar: bool) -> int:
    """Return the number of terms with these multiples of the longitudes, without listing them."""
    monomials, real = _monomials(abs(other + own), degree, planar)
    return monomials if other or own else (monomials + real) // 2


@cache
def _monomials(order: int, degree: int, planar: bool) -> tuple[int, int]:
    """Count the products of the complex e, e', s, s' with `order` more conjugates than others."""

    def ways(count: int, sign: int) -> int:
        # With sign = -1 a product counts as -1 if it is odd in the inclinations.
        if planar:
            return count + 1
        return sum((count - t + 1) * (t + 1) * sign**t for t in range(count + 1))

    plain = range((degree - order) // 2 + 1)
    even = sum(ways(n, sign) * ways(n + order, sign) for n in plain for sign in (1, -1)) // 2
    variables = 2 if planar else 4
    return even, comb(degree // 2 + variables, variables)


def require_few(count: int) -> None:
    """Refuse an expansion of `count` terms if that is past the limit."""
    if count > MAX_TERMS:
        raise ValueError(
            f"the expansion would have more than {MAX_TERMS} terms; "
            "lower the degree or the number of harmonics"
        )


def arguments_with(other: int, own: int, degree: int, planar: bool) -> list[tuple[int, ...]]:
    """Return the arguments up to `degree` that have these multiples of the mean longitudes."""
    arguments: list[tuple[int, ...]] = []
    reach = 0 if planar else degree // 2 * 2
    for nodes in range(-reach, reach + 1, 2):
        apses = -(other + own + nodes)
        if (spare := degree - abs(nodes) - abs(apses)) < 0:
            continue
        for node in (0,) if planar else _shares(nodes, spare):
            for apse in _shares(apses, degree - abs(apses) - abs(node) - abs(nodes - node)):
                arguments.append((other, own, apse, apses - apse, node, nodes - node))
    return arguments if other or own else [each for each in arguments if each == signed(each)]


def _shares(total: int, spare: int) -> range:
    """Return the k for which ``|k| + |total - k|`` is within `spare` of ``|total|``."""
    return range(min(total, 0) - spare // 2, max(total, 0) + spare // 2 + 1)


@cache
def _raisings(spare: int, planar: bool) -> list[tuple[int, int, int, int]]:
    """Return the even amounts, `spare` at most in all, by which the four powers can be raised."""
    return [
        (a, b, c, d)
        for a in range(0, spare + 1, 2)
        for b in range(0, spare - a + 1, 2)
        for c in range(0, 1 if planar else spare - a - b + 1, 2)
        for d in range(0, 1 if planar else spare - a - b - c + 1, 2)
    ]
