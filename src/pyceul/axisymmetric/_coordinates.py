"""States in cylindrical and Cartesian coordinates."""

import numpy as np

from pyceul._arguments import Floats


def state_in(coordinates: str, *cylindrical: Floats) -> Floats:
    """Return states from rho, the longitude, z and their three rates."""
    if not isinstance(coordinates, str) or coordinates not in ("cartesian", "cylindrical"):
        raise ValueError(
            f"coordinates must be 'cartesian' or 'cylindrical', got {coordinates!r:.80}"
        )
    if coordinates == "cylindrical":
        return np.stack(cylindrical, axis=-1) + 0.0
    rho, longitude, z, outward, turning, upward = cylindrical
    direction = np.exp(1j * longitude)
    position, velocity = rho * direction, (outward + 1j * rho * turning) * direction
    return np.stack([position.real, position.imag, z, velocity.real, velocity.imag, upward], -1) + 0
