"""Hill's equations, as functions of numbers, arrays or traced values.

The Sun's angular rate is a parameter, m. It is 1 in Hill's units. In the synodic units of an orbit
with the ratio m, the time is tau = t / m and lengths are in units of |m|^(2/3), so the orbit has
the period 2 pi, turns anticlockwise, and tends to the unit circle as m tends to 0.
"""

from collections.abc import Sequence
from typing import Any


def attraction(x: Any, y: Any, z: Any = 0.0) -> Any:
    """Return 1 / r^3."""
    return (x * x + y * y + z * z) ** -1.5


def rates(_time: Any, state: Sequence[Any], m: Any = 1.0) -> list[Any]:
    """Return the rates of a state in space."""
    x, y, z, vx, vy, vz = state
    pull = attraction(x, y, z)
    return [
        vx,
        vy,
        vz,
        2 * m * vy + (3 * m * m - pull) * x,
        -2 * m * vx - pull * y,
        -(m * m + pull) * z,
    ]


def planar_rates(time: Any, state: Sequence[Any], m: Any) -> list[Any]:
    """Return the rates of (x, y, vx, vy)."""
    x, y, vx, vy = state
    _, _, _, ax, ay, _ = rates(time, [x, y, 0.0, vx, vy, 0.0], m)
    return [vx, vy, ax, ay]


def variation_rates(state: Sequence[Any], change: Sequence[Any], m: Any, dm: Any = 0) -> list[Any]:
    """Return the rates of a small change of (x, y, vx, vy) that goes with a change `dm` of m."""
    (x, y, vx, vy), (dx, dy, dvx, dvy) = state, change
    pull = attraction(x, y)
    stretch = 3 * pull / (x * x + y * y) * (x * dx + y * dy)
    return [
        dvx,
        dvy,
        2 * m * dvy + (3 * m * m - pull) * dx + stretch * x + dm * (2 * vy + 6 * m * x),
        -2 * m * dvx - pull * dy + stretch * y - dm * 2 * vx,
    ]


def vertical_stiffness(x: Any, y: Any, m: Any) -> Any:
    """Return Z in z'' + Z z = 0, for a small height above an orbit in the plane."""
    return m * m + attraction(x, y)


def normal_stiffness(state: Sequence[Any], m: Any) -> Any:
    """Return Theta in w'' + Theta w = 0, for a small step across an orbit at fixed C."""
    x, y, vx, vy = state
    _, _, ax, ay = planar_rates(0, state, m)
    speed_squared = vx * vx + vy * vy
    turning = (vx * ay - vy * ax) / speed_squared
    lever_squared = (x * vy - y * vx) ** 2 / (x * x + y * y)
    tide = 3 * (m * m * vy * vy + attraction(x, y) * lever_squared) / speed_squared
    return 3 * (turning + m) ** 2 + vertical_stiffness(x, y, m) - tide


def jacobi(state: Sequence[Any], m: Any = 1.0) -> Any:
    """Return Jacobi's constant."""
    x, y, z, vx, vy, vz = state
    potential = m * m * (3 * x * x - z * z) + 2 * (x * x + y * y + z * z) ** -0.5
    return potential - (vx * vx + vy * vy + vz * vz)
