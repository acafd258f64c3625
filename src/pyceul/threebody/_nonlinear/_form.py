"""Birkhoff's normal form at L4 and L5."""

from collections.abc import Sequence
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from typing import Any

import numpy as np

from pyceul._arguments import whole_number
from pyceul.series import BirkhoffForm
from pyceul.series._normal._birkhoff import HIGHEST_SLOW_ORDERS, normalised
from pyceul.series._normal._birkhoff_form import in_floats
from pyceul.series._normal._spectrum import magnitude
from pyceul.threebody._restricted._equilibria import place

_DIGITS = 36
_LEAST_MU_OF_A_HIGH_ORDER = 1e-20


def routh_margin(mu: Fraction) -> Fraction:
    """Return a number that is positive where L4 is linearly stable."""
    return 1 - 27 * mu * (1 - mu)


def triangular_form(
    mu: Fraction,
    order: int,
    point: int,
    resonances: Sequence[Sequence[int]] = (),
    tolerance: float = 0,
) -> BirkhoffForm:
    """Implement `CR3BP.normal_form`."""
    point = whole_number("point", point, 4, 5)
    order = whole_number("order", order, 2, HIGHEST_SLOW_ORDERS[1])
    if routh_margin(mu) <= 0:
        raise ValueError(
            f"L{point} is linearly unstable at mu = {float(mu)}, so it has no normal form; "
            "mu must be below Routh's 0.0385208965"
        )
    if order > 6 and mu < _LEAST_MU_OF_A_HIGH_ORDER:
        raise ValueError(f"order must be at most 6 for mu below 1e-20, got {order}")
    # Where a frequency is small, or the two are close, large terms cancel in every order.
    digits = _DIGITS - order * (magnitude(mu) + magnitude(routh_margin(mu)))
    with localcontext(Context(prec=digits)):
        mass = Decimal(mu.numerator) / mu.denominator

        def hamiltonian(x: Any, y: Any, px: Any, py: Any) -> Any:
            primary, secondary = (x + mass) ** 2 + y**2, (x + mass - 1) ** 2 + y**2
            potential = (1 - mass) * primary**-0.5 + mass * secondary**-0.5
            return (px**2 + py**2) / 2 + y * px - x * py - potential

        x, y, *_ = place(mass, point)
        form = normalised(hamiltonian, np.array([x, y, -y, x]), order, resonances, tolerance)
    return in_floats(form)
