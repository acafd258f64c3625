"""The equations of three bodies in two sides and the angle between them.

They are written in G = r1² w and H = r2² u, where w is the angular velocity of the frame whose
first axis points at body 1, and u that of the frame whose first axis points at body 2. Next to a
syzygy the frames spin fast about the sides, but G and H stay bounded.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np


def _forces(gm: Sequence[float], r1: Any, r2: Any, psi: Any) -> tuple[Any, Any, Any, Any]:
    """Return the accelerations along the two sides, and the torques on them."""
    m0, m1, m2 = gm
    versine, area = 2 * np.sin(psi / 2) ** 2, r1 * r2 * np.sin(psi)
    mutual = ((r1 - r2) ** 2 + 2 * r1 * r2 * versine) ** -1.5 if m1 or m2 else 0
    first, second = r1**-3, r2**-3
    # How far each body lies beyond the other, along its own side.
    beyond1, beyond2 = r1 - r2 + r2 * versine, r2 - r1 + r1 * versine
    return (
        -(m0 + m1) * first * r1 - m2 * (np.cos(psi) * second * r2 + beyond1 * mutual),
        -(m0 + m2) * second * r2 - m1 * (np.cos(psi) * first * r1 + beyond2 * mutual),
        m2 * (mutual - second) * area,
        m1 * (first - mutual) * area,
    )


def planar_equations(gm: Sequence[float], carried: Sequence[Any]) -> list[Any]:
    """Return the rates of (r1, r2, psi, r1', r2', G3, H3, phi)."""
    r1, r2, psi, dr1, dr2, g3, h3, _ = carried
    pull1, pull2, torque1, torque2 = _forces(gm, r1, r2, psi)
    w3, u3 = g3 / r1**2, h3 / r2**2
    return [dr1, dr2, u3 - w3, w3**2 * r1 + pull1, u3**2 * r2 + pull2, torque1, torque2, w3]


def spatial_equations(gm: Sequence[float], carried: Sequence[Any]) -> list[Any]:
    """Return the rates of (r1, r2, psi, r1', r2', G3, H3, G2, H2), then of the three axes."""
    r1, r2, psi, _, _, g3, h3, g2, h2 = carried[:9]
    rates = planar_equations(gm, carried[:8])
    w1, w2, w3 = angular_velocity(carried)
    u2 = h2 / r2**2
    u1 = (w2 - u2 * np.cos(psi)) / np.sin(psi)
    e1, e2, e3 = np.array(carried[9:], dtype=object).reshape(3, 3)
    return [
        *rates[:3],
        *(rates[3] + w2**2 * r1, rates[4] + u2**2 * r2),
        *(rates[5] - w1 * g2, rates[6] - u1 * h2, w1 * g3, u1 * h3),
        *(e2 * w3 - e3 * w2),
        *(e3 * w1 - e1 * w3),
        *(e1 * w2 - e2 * w1),
    ]


def angular_velocity(carried: Any) -> tuple[Any, Any, Any]:
    """Return w from the spatial variables, as numbers or as traced values."""
    r1, r2, psi, _, _, g3, _, g2, h2 = carried[:9]
    w2 = g2 / r1**2
    return (w2 * np.cos(psi) - h2 / r2**2) / np.sin(psi), w2, g3 / r1**2


def opening_rate(carried: Any) -> Any:
    """Return psi', in space or in the plane."""
    return carried[6] / carried[1] ** 2 - carried[5] / carried[0] ** 2
