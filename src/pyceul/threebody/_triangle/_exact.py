"""The cases in which Lyapunov's equations have a solution in closed form."""

from typing import Any

import numpy as np

from pyceul._arguments import Floats
from pyceul.stability._kinds import Complexes
from pyceul.threebody._triangle._law import Circle, TracedLaw
from pyceul.threebody._triangle._orbit import find_orbits
from pyceul.threebody._triangle._routh import shape_frequencies


def equivalent_circles(law: TracedLaw, e: Floats) -> Circle:
    """Return the circles that have the same constant u as orbits under a / r³ + b r.

    Their side is the geometric mean of the extreme sides.
    """
    return law.circles(law.size / np.sqrt((1 - e) * (1 + e)))


def exact_multipliers(law: TracedLaw, beta: float, lam: float, e: Floats) -> Complexes:
    """Implement `Triangle.exact_multipliers` for a flat array of e."""
    if law.is_solvable or law.exponent == -1 or not e.any():
        circle = equivalent_circles(law, e) if law.exponent is None else law.circles()
        if not np.all((circle.k_squared > 0) & _attracts(law, e)):
            raise ValueError("there is no periodic motion: the side does not pulsate")
        frequencies = shape_frequencies(np.full(e.shape, beta), circle.k_squared, circle.u)
        phases = 2 * circle.half_angle[:, :1] * frequencies
    elif beta == 0 or (lam == 0.5 and law.exponent == 1):
        angle = 2 * find_orbits(law, e).half_angle[:, :1]
        phases = np.tile(angle * (beta != 0) + 0j, 2)
    else:
        raise ValueError(
            "the multipliers have a closed form only for e = 0, the law a / r³ + b r, one body "
            "with all the mass, or equal masses under 1 / r; use stability(e)"
        )
    multipliers: Complexes = np.exp(phases[:, [0, 0, 1, 1]] * [1j, -1j, 1j, -1j])
    return multipliers


def _attracts(law: TracedLaw, e: Floats) -> Any:
    return law.exponent is not None or law.force_at(law.size / np.sqrt((1 - e) * (1 + e))) > 0
