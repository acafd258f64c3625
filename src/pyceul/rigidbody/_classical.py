"""The classical cases of a heavy body, and the integrals of its motion."""

from dataclasses import dataclass
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from pyceul._arguments import Floats

TOLERANCE = 1e-14


@dataclass(frozen=True, eq=False, kw_only=True)
class Integrals:
    """The quantities that a heavy body conserves, each with the leading shape of the states.

    With the angular velocity w, the angular momentum M, the downward vertical g, the centre of mass
    c and the weight W:

    Attributes
    ----------
    energy : float or ndarray
        M.w / 2 - W c.g, so that the height is measured from the fixed point.
    vertical_momentum : float or ndarray
        M.g.
    geometric : float or ndarray
        g.g, which is 1.
    fourth : float or ndarray or None
        The further integral of a classical case, or None if the body has none. In Euler's case it
        is M.M, and in Lagrange's and for full symmetry M.c / |c|. For A = B = 2C it is
        Kovalevskaya's ``|(p + i q)**2 + W (x + i y) (g1 + i g2) / C|**2``. Two hold on part of the
        states only: for A = B = 4C, ``r (p**2 + q**2) + W (x p + y q) g3 / C`` where the vertical
        momentum is zero, and in Hess's case M.c / |c| where that is itself zero.

    Examples
    --------
    >>> from pyceul.rigidbody import HeavyBody
    >>> print(HeavyBody([2, 2, 1], [1, 0, 0]).integrals([1, 0, 2, 1, 0, 0]))
    Integrals(energy=2.0, vertical_momentum=2.0, geometric=1.0, fourth=4.0)
    """

    energy: Any
    vertical_momentum: Any
    geometric: Any
    fourth: Any


class Case(NamedTuple):
    """A name, and the order of the axes in which the case has its usual form."""

    name: str
    axes: tuple[int, ...]


def find_case(inertia: Floats, centre: Floats, weight: float) -> Case | None:
    """Return the most special case that a body belongs to."""
    if weight == 0 or not centre.any():
        return Case("Euler", (0, 1, 2))
    direction = _unit(centre)
    tests = {
        axes: _conditions(*inertia[list(axes)] / inertia.max(), *direction[list(axes)])
        for axes in permutations(range(3))
    }
    matches = (Case(name, axes) for name in tests[0, 1, 2] for axes in tests if tests[axes][name])
    return next(matches, None)


def _unit(vector: Floats) -> Floats:
    scaled: Floats = vector / np.abs(vector).max()
    return scaled / float(np.linalg.norm(scaled))


def _conditions(a: float, b: float, c: float, x: float, y: float, z: float) -> dict[str, bool]:
    """Return whether each case holds with the axes in this order, most special first."""

    def equal(first: float, second: float) -> bool:
        return abs(first - second) <= TOLERANCE * max(first, second)

    in_plane, symmetric = abs(z) <= TOLERANCE, equal(a, b)
    # In the last two cases the centre lies between the axes of least and greatest moment.
    between = in_plane and a < c < b
    return {
        "full symmetry": symmetric and equal(b, c),
        "Lagrange": symmetric and max(abs(x), abs(y)) <= TOLERANCE,
        "Kovalevskaya": symmetric and in_plane and equal(a, 2 * c),
        "Goryachev-Chaplygin": symmetric and in_plane and equal(a, 4 * c),
        "Hess": between and equal(a * b, c * (a * x * x + b * y * y)),
        "Bobylev-Steklov": in_plane and abs(y) <= TOLERANCE and equal(a, 2 * b),
        "Grioli": between and equal(c, b * x * x + a * y * y),
    }


def integrals(inertia: Floats, centre: Floats, weight: float, states: Floats) -> Integrals:
    """Implement `HeavyBody.integrals`."""
    spin, down = states[..., :3], states[..., 3:]
    momentum = inertia * spin
    values = {
        "energy": (momentum * spin / 2 - weight * centre * down).sum(axis=-1),
        "vertical_momentum": (momentum * down).sum(axis=-1),
        "geometric": (down * down).sum(axis=-1),
        "fourth": _fourth_integral(inertia, centre, weight, states),
    }
    one = states.ndim == 1
    return Integrals(**{k: float(v) if one and v is not None else v for k, v in values.items()})


def _fourth_integral(inertia: Floats, centre: Floats, weight: float, states: Floats) -> Any:
    name, axes = find_case(inertia, centre, weight) or ("", (0, 1, 2))
    momentum, order = inertia * states[..., :3], list(axes)
    p, q, r, g1, g2, g3 = (states[..., first + axis] for first in (0, 3) for axis in axes)
    x, y, _ = weight * centre[order] / inertia[axes[2]]
    match name:
        case "Euler":
            return (momentum * momentum).sum(axis=-1)
        case "full symmetry" | "Lagrange" | "Hess":
            return (momentum * _unit(centre)).sum(axis=-1)
        case "Kovalevskaya":
            return (p * p - q * q + x * g1 - y * g2) ** 2 + (2 * p * q + x * g2 + y * g1) ** 2
        case "Goryachev-Chaplygin":
            return r * (p * p + q * q) + (x * p + y * q) * g3
    return None
