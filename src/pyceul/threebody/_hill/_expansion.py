"""The variational orbit and the exponents of its two Hill equations, order by order in m."""

from fractions import Fraction
from typing import NamedTuple

from pyceul.threebody._hill._exact import (
    ONE,
    ZERO,
    ZETA,
    Term,
    Terms,
    combination,
    conjugate,
    product,
    product_term,
    quotient,
    real_part,
    total,
)
from pyceul.threebody._hill._recursion import equation_weights

_THREE_HALVES = Fraction(3, 2)


class Expansion(NamedTuple):
    """In synodic units x + iy = a exp(i tau) position, and its rate is i a exp(i tau) velocity."""

    position: Terms
    velocity: Terms
    attraction: Terms
    """1 / r^3."""
    anomalistic: list[Fraction]
    draconic: list[Fraction]


def expand(order: int) -> Expansion:
    """Return the series up to a power of m."""
    length, position = order + 1, _position(order)
    velocity = [term.weighted(2 * term.powers + 1) for term in position]
    acceleration = [term.weighted(2 * term.powers + 1) for term in velocity]
    mirrored = [(term * ZETA).conjugate() for term in position]
    tide = (_THREE_HALVES, 2, position), (_THREE_HALVES, 2, mirrored)
    force = combination(length, (1, 0, acceleration), (2, 1, velocity), *tide)
    attraction = quotient(force, position)
    normal = _normal_stiffness(position, velocity, acceleration, attraction)
    vertical = combination(length, (1, 0, attraction), (1, 2, [ONE]))
    return Expansion(position, velocity, attraction, _exponent(normal), _exponent(vertical))


def _position(order: int) -> Terms:
    """Solve Hill's equations. Those of order k are linear in the terms of that order."""
    b, first, second = [ONE], [ZERO], [ZERO]
    products = [(ZERO, ZERO, ZETA, ZETA.conjugate())]
    for k in range(1, order + 1):
        mirrored = conjugate(b)
        partial = product_term(first, mirrored, k), product_term(second, mirrored, k)
        defect = total(
            term.weighted(equation_weights(term.powers)[0][power, which])
            for power, terms in enumerate([partial, *products[:-5:-1]])
            for which, term in enumerate(terms)
        )
        divisors = equation_weights(defect.powers)[1].tolist()
        b.append(Term.of(*(defect[j - defect.reach] / d for j, d in enumerate(divisors))))
        first.append(b[k].weighted(b[k].powers))
        second.append(b[k].weighted(b[k].powers ** 2))
        ahead = product_term(b, b, k) * ZETA
        products.append((partial[0] + first[k], partial[1] + second[k], ahead, ahead.conjugate()))
    return b


def _normal_stiffness(
    position: Terms, velocity: Terms, acceleration: Terms, attraction: Terms
) -> Terms:
    """Return Theta, as in the module of the equations but with no square of a length."""
    length = len(position)
    turning = combination(
        length, (1, 0, real_part(quotient(acceleration, velocity))), (1, 1, [ONE])
    )
    # The square of the unit normal is zeta times this.
    normal = quotient(velocity, conjugate(velocity))
    from_x = real_part([term * ZETA for term in normal])
    from_radius = real_part(quotient(product(normal, conjugate(position)), position))
    return combination(
        length,
        (3, 0, product(turning, turning)),
        (Fraction(-1, 2), 2, [ONE]),
        (-_THREE_HALVES, 2, from_x),
        (Fraction(-1, 2), 0, attraction),
        (-_THREE_HALVES, 0, product(attraction, from_radius)),
    )


def _exponent(theta: Terms) -> list[Fraction]:
    """Return c = 1 + m + ..., for a solution exp(ic tau) sum w_j zeta^j with w_0 = 1.

    Harmonic j of ``theta w = (c + 2j)^2 w`` gives w_j, and harmonic 0 gives c. Harmonic -1 is
    resonant: its divisor is 4m, so each order of it gives the order before of w_-1.
    """
    c, w, square = [ONE], [ONE], [ONE]
    for k in range(1, len(theta)):
        # The terms of (c + 2j)^2 w without j, and with 4j; that with 4j^2 is all of order k.
        reduced = combination(k + 1, (1, 0, theta), (-1, 0, square))
        reduced[k] -= product_term(c, c, k)
        mixed = product_term(c, w, k)
        defect = product_term(reduced, w, k) - mixed.weighted(4 * mixed.powers)
        if k > 1:
            w[k - 1] += Term.of(-defect[-1] / 4, 0, 0)
        c.append(Term.of(defect[0] / 2))
        square.append(product_term(c, c, k))
        powers = defect.powers.tolist()
        w.append(Term.of(*(defect[j] / (4 * j * (j + 1)) if j * (j + 1) else 0 for j in powers)))
    return [term[0] for term in c]
