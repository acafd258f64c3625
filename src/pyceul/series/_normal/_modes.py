"""The normal modes of a quadratic Hamiltonian z.S z / 2, where z holds q and then p."""

import math
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from pyceul.series._normal._spectrum import (
    Matrix,
    identity,
    magnitude,
    minimal_polynomial,
    positive_roots,
)
from pyceul.series._poisson._numbers import EXACT, array_like, digits_of


@dataclass(frozen=True, eq=False)
class Modes:
    """``z = matrix @ (x, y)`` turns the Hamiltonian into the sum of w area (x² + y²) / 2.

    The bracket {x, y} is 1 / area. Areas are 1 unless the numbers are exact.
    """

    frequencies: Matrix
    areas: tuple[Any, ...]
    matrix: Matrix
    one: Any


class _Mode(NamedTuple):
    frequency: Any
    area: Any
    x: Matrix
    y: Matrix
    coordinate: int
    """The one in which the mode has the largest share."""


def normal_modes(hessian: Matrix, one: Any) -> Modes:
    """Return the modes in the kind of `one`, or in floats if it is exact and a frequency is not."""
    count = len(hessian) // 2
    rates = _turned(hessian)
    polynomial, spare_digits = minimal_polynomial(-rates @ rates)
    digits, modes = 2 * digits_of(one) + spare_digits, None
    if isinstance(one, Fraction) and (exact := _rational_frequencies(rates, polynomial, digits)):
        modes = _separated(hessian, exact)
    elif isinstance(one, Fraction):
        one = 1.0
    if modes is None:
        with localcontext(Context(prec=digits)):
            sizes = [root.sqrt() for root in positive_roots(polynomial)]
            modes = list(map(_of_unit_area, _separated(array_like(hessian, Decimal(1)), sizes)))
    freedoms = np.arange(2 * count) % count
    if not hessian[freedoms[:, None] != freedoms].any():
        modes.sort(key=lambda mode: mode.coordinate)
    return Modes(
        array_like([mode.frequency for mode in modes], one),
        tuple(array_like([mode.area for mode in modes], one).tolist()),
        array_like([mode.x for mode in modes] + [mode.y for mode in modes], one).T,
        one,
    )


def _turned(values: Matrix) -> Matrix:
    """Return J @ values, where J = [[0, 1], [-1, 0]] turns a gradient into rates."""
    q, p = np.split(values, 2)
    return np.concatenate([p, -q])


def _rational_frequencies(rates: Matrix, polynomial: list[Fraction], digits: int) -> list[Fraction]:
    """Return them all, or none. A rational eigenvalue of a matrix of whole numbers is whole."""
    denominator = math.lcm(*(value.denominator for value in rates.flat))
    digits += max(magnitude(-polynomial[1] * denominator**2), 0)
    with localcontext(Context(prec=digits)):
        whole = [round(root.sqrt() * denominator) for root in positive_roots(polynomial)]
    sizes = [Fraction(value, denominator) for value in whole]
    exact: Any = np.array(polynomial, dtype=object)
    exact_squares: Any = np.square(np.array(sizes))
    are_roots = len(set(sizes)) == len(sizes) and not any(np.polyval(exact, exact_squares))
    return sizes if are_roots else []


def _separated(hessian: Matrix, sizes: list[Any]) -> list[_Mode]:
    """Return the modes of these distinct frequencies, which rise, from the fastest down."""
    rates, unit = _turned(hessian), identity(len(hessian))
    square, modes = rates @ rates, []
    for size in reversed(sizes):
        projector = unit * (size / size)
        for other in sizes:
            if other != size:
                projector = projector @ (square + other**2 * unit) / (other**2 - size**2)
        for _ in range(round(projector.trace() / 2)):
            modes.append(mode := _one_mode(hessian, projector, size))
            plane = np.outer(mode.x, _turned(mode.y)) - np.outer(mode.y, _turned(mode.x))
            projector = projector - plane / mode.area
    return modes


def _one_mode(hessian: Matrix, projector: Matrix, size: Any) -> _Mode:
    """Pick an invariant plane out of the space of one frequency. Its energy gives the sign."""

    def energy(z: Matrix) -> Any:
        return z @ hessian @ z

    rates, count = _turned(hessian), len(hessian) // 2
    shares = np.abs(projector.diagonal()[:count])
    # The margin lets the first of two equal shares win, whatever the rounding.
    k = int(np.argmax(shares * 1001 > shares.max() * 1000))
    x, partner = projector[:, k], projector[:, count + k]
    if 2 * abs(energy(x) * energy(partner)) < (size * shares[k]) ** 2:
        # Modes of opposite sign share the frequency, and their energies may cancel in x.
        step = rates @ partner / size
        x = max(x + step, x - step, key=lambda z: abs(energy(z)))
    frequency = size if energy(x) > 0 else -size
    return _Mode(frequency, energy(x) / frequency, x, -(rates @ x) / frequency, k)


def _of_unit_area(mode: _Mode) -> _Mode:
    root = mode.area.sqrt()
    return mode._replace(area=EXACT, x=mode.x / root, y=mode.y / root)
