"""How far a configuration is from being central."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import real_array, require_memory
from pyceul.nbody._states import centred, length, require_apart, system_gm


def central_residual(gm: ArrayLike, positions: ArrayLike) -> Any:
    """Return how far bodies are from a central configuration: zero for one, and at most about 1.

    It is the largest of |acceleration + k position| among the bodies, with positions about the
    barycentre and k fitted by least squares, over the largest sum of the pulls on one body.

    Parameters
    ----------
    gm : array_like, shape (bodies,)
        Three masses, or any other number from two. Only their ratios matter.
    positions : array_like, shape (..., bodies, 3) or (..., bodies, 2)
        About any origin, and in any unit.

    Returns
    -------
    float or ndarray, shape (...)
        About 1e-16 for a central configuration; more where rounding the positions changes a short
        side by more than that.

    Examples
    --------
    >>> print(central_residual([1, 5, 1], [[-1, 0], [0, 0], [1, 0]]))
    0.0
    >>> print(round(central_residual([1, 1, 1], [[0, 0], [1, 0], [0, 1]]), 3))
    0.229
    """
    masses, places = system_gm(gm), real_array("positions", positions)
    if places.shape[-2:] not in ((len(masses), 2), (len(masses), 3)):
        wanted = f"(..., {len(masses)}, 3) or (..., {len(masses)}, 2)"
        raise ValueError(f"positions must have shape {wanted}, got {places.shape}")
    require_memory("the work on these positions", 50 * places.size * len(masses))
    require_apart(masses, places)
    places = np.ldexp(places, -np.frexp(np.abs(places).max(axis=(-2, -1), keepdims=True))[1])
    apart = places[..., None, :, :] - places[..., :, None, :]
    distances = length(apart)
    distances[distances == 0] = np.inf
    pulls = masses / masses.sum() / distances / distances
    accelerations = (pulls[..., None] * (apart / distances[..., None])).sum(axis=-2)
    radii, both = centred(masses, places), (-2, -1)
    fitted = -(accelerations * radii).sum(both, keepdims=True) / (radii**2).sum(both, keepdims=True)
    return (length(accelerations + fitted * radii).max(axis=-1) / pulls.sum(-1).max(axis=-1))[()]
