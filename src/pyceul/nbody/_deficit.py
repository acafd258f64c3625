"""The angular momentum deficit, and Laplace's bounds on eccentricities and inclinations."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats
from pyceul.kepler._arrays import frozen
from pyceul.nbody._elements import Split, circular_momenta, require_ellipses
from pyceul.nbody._plane import invariable_plane
from pyceul.nbody._states import centred, system_states


@dataclass(frozen=True, eq=False, kw_only=True)
class AngularMomentumDeficit:
    """The angular momentum that a system lacks, beside circular orbits in one plane.

    Arrays have a last axis for the bodies after the first. Momenta are G times their usual values,
    and inclinations are to the invariable plane. The bounds hold while no semi-major axis changes,
    as in secular motion; they do not show that none will.

    Attributes
    ----------
    total : float or ndarray
    per_body : ndarray
        L (1 - sqrt(1 - e²) cos(inc)), which is never negative. They add up to `total`.
    circular_momenta : ndarray
        L, the angular momentum of a circular orbit with the same semi-major axis.
    e, inc : ndarray
        The present eccentricities and inclinations.
    e_max, inc_max : ndarray
        What a body would reach by taking the whole deficit. Where its L is no more than the
        deficit there is no bound, and they are 1 and pi.
    """

    total: Any
    per_body: Floats
    circular_momenta: Floats
    e: Floats
    inc: Floats
    e_max: Floats
    inc_max: Floats


def angular_momentum_deficit(
    gm: ArrayLike, states: ArrayLike, *, convention: str = "canonical-heliocentric"
) -> AngularMomentumDeficit:
    """Return the angular momentum deficit, with the bounds that it sets on e and inclination.

    Parameters
    ----------
    gm : array_like, shape (bodies,)
        Body 0 is the central one. Every other that has mass must be on an ellipse.
    states : array_like, shape (..., bodies, 6)
        ``x, y, z, vx, vy, vz`` about any origin.
    convention : str, optional
        As in `to_elements`. The default does not depend on the order of the planets. Under all but
        ``"heliocentric"``, the deficit is exactly the sum of the L less the angular momentum.

    Returns
    -------
    AngularMomentumDeficit

    Examples
    --------
    >>> from pyceul import kepler, nbody
    >>> gm, orbits = [1, 1e-3, 1e-3], kepler.Elements(a=[1, 4], e=[0, 0.1])
    >>> states = nbody.from_elements(gm, orbits, convention="canonical-heliocentric")
    >>> angular_momentum_deficit(gm, states).e_max.round(4).tolist()
    [0.1412, 0.1]
    """
    split = Split.of(gm, convention)
    moved = centred(split.gm, system_states(split.gm, states))
    elements = split.elements(invariable_plane(split.gm, moved).to_plane(moved))
    massive = split.reduced_masses > 0
    require_ellipses(elements, massive)
    with np.errstate(all="ignore"):
        circular, momentum, shortfall = (
            np.where(massive, split.reduced_masses * part, 0) for part in circular_momenta(elements)
        )
        per_body = shortfall + 2 * momentum * np.sin(elements.inc / 2) ** 2
        total = per_body.sum(axis=-1)
        share = np.fmin(total[..., None] / circular, 1)
    return AngularMomentumDeficit(
        total=frozen(total),
        per_body=frozen(per_body),
        circular_momenta=frozen(circular),
        e=elements.e,
        inc=elements.inc,
        e_max=frozen(np.sqrt(share * (2 - share))),
        inc_max=frozen(np.where(share < 1, 2 * np.arcsin(np.sqrt(share / 2)), np.pi)),
    )
