"""The restricted problems in their rotating frames, as functions that can be traced."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pyceul.taylor._symbol import Symbol
from pyceul.taylor._tracing import as_symbol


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


def elliptic_rates(anomaly: Any, state: Sequence[Any], mu: Any, e: Any) -> list[Any]:
    """Return the derivatives by the true anomaly of a state in the pulsating frame."""
    x, y, z, vx, vy, vz = state
    *_, pull_x, pull_y, pull_z = rates(anomaly, [x, y, z, 0, 0, 0], mu)
    size = 1 / (1 + e * np.cos(anomaly))
    return [vx, vy, vz, size * pull_x + 2 * vy, size * pull_y - 2 * vx, size * (pull_z + z) - z]


def on_tape(constant: float, state: Sequence[Any]) -> Any:
    """Return a constant as a traced value if the state is one, so that 1 - mu is not rounded."""
    if len(state) != 6:
        raise ValueError(
            f"state must have the six components x, y, z, vx, vy, vz; got {len(state)}"
        )
    return as_symbol(constant, state[0]) if isinstance(state[0], Symbol) else constant
