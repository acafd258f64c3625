"""The circular restricted problem in its rotating frame, as a function that can be traced."""

from collections.abc import Sequence
from typing import Any


def rates(_time: Any, state: Sequence[Any], mu: Any, shift: Any = 0.0) -> list[Any]:
    """Return the rates of a state whose origin is the barycentre, or the secondary if `shift` is 1.

    The second origin keeps the digits of an orbit close to a small secondary.
    """
    x, y, z, vx, vy, vz = state
    from_secondary = x - (1 - shift) * (1 - mu)
    from_primary, across = from_secondary + 1, y * y + z * z
    primary = (1 - mu) * (from_primary**2 + across) ** -1.5
    secondary = mu * (from_secondary**2 + across) ** -1.5
    return [
        vx,
        vy,
        vz,
        x + shift * (1 - mu) + 2 * vy - primary * from_primary - secondary * from_secondary,
        y - 2 * vx - (primary + secondary) * y,
        -(primary + secondary) * z,
    ]
