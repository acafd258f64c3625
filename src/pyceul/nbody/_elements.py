"""Osculating elements of a system of bodies, under a named convention for the masses."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from pyceul import kepler
from pyceul._arguments import Floats, require
from pyceul.nbody._relative import (
    CANONICAL,
    HELIOCENTRIC,
    JACOBI,
    from_relative,
    reduced_shares,
    to_relative,
)
from pyceul.nbody._states import one_of, system_gm, system_states

JACOBI_CENTRAL, JACOBI_INTERIOR = "jacobi-central", "jacobi-interior"
_SYSTEMS = {
    HELIOCENTRIC: HELIOCENTRIC,
    CANONICAL: CANONICAL,
    JACOBI_CENTRAL: JACOBI,
    JACOBI_INTERIOR: JACOBI,
}


@dataclass(frozen=True)
class Split:
    """One way to divide the motion into two-body orbits and their perturbations."""

    gm: Floats
    system: str
    reduced_masses: Floats
    kepler_gm: Floats
    surplus: Floats  # what `kepler_gm` holds besides the pull of body 0
    boost: Floats  # the velocity on the conic, over that in the system's coordinates

    @classmethod
    def of(cls, gm: ArrayLike, convention: str) -> Split:
        masses, system = system_gm(gm), _SYSTEMS[one_of("convention", convention, _SYSTEMS)]
        require("gm of the central body", masses[0], masses[0] > 0, "positive")
        shares, none = reduced_shares(masses, system), np.zeros(len(masses) - 1)
        kepler_gm, surplus = masses[0] + masses[1:], none
        if convention == JACOBI_CENTRAL:
            kepler_gm = masses[0] / shares
        elif convention == JACOBI_INTERIOR:
            kepler_gm = np.cumsum(masses)[1:]
            surplus = np.cumsum([0, *masses[1:-1]]) / shares
        boost = 1 / shares if system == CANONICAL else none + 1
        return cls(masses, system, masses[1:] * shares, kepler_gm, surplus, boost)

    def orbits(self, states: Floats) -> Floats:
        """Return the state on each conic."""
        rows = to_relative(self.gm, self.system, states)
        rows[..., 3:] *= self.boost[:, None]
        for *_, row in np.argwhere(~rows[..., :3].any(axis=-1))[:1]:
            raise ValueError(f"body {row + 1} is at the centre of its orbit, so it has no elements")
        return rows

    def elements(self, states: Floats) -> kepler.Elements:
        return kepler.to_elements(self.orbits(states), self.kepler_gm)

    def states(self, elements: kepler.Elements) -> Floats:
        """Return barycentric states, from elements that have this split's `kepler_gm`."""
        rows = kepler.from_elements(elements)
        rows[..., 3:] /= self.boost[:, None]
        return from_relative(self.gm, self.system, rows)

    def adopted(self, elements: kepler.Elements) -> kepler.Elements:
        """Return a user's elements with this split's `kepler_gm`."""
        if not isinstance(elements, kepler.Elements):
            raise TypeError(f"elements must be a kepler.Elements, got {elements!r:.80}")
        if (elements.shape or (1,))[-1] != len(self.kepler_gm):
            raise ValueError(
                f"elements must have shape (..., {len(self.kepler_gm)}), an orbit for each body "
                f"after the first; got {elements.shape}"
            )
        return replace(elements, gm=self.kepler_gm)


def require_ellipses(elements: kepler.Elements, needed: ArrayLike = True) -> None:
    """Refuse an open or radial orbit, among those that are `needed`."""
    closed = (elements.e < 1) & (elements.a > 0) & np.isfinite(elements.a)
    for place in np.argwhere(~closed & np.asarray(needed))[:1]:
        raise ValueError(
            f"the orbit of body {place[-1] + 1} must be an ellipse, got e = "
            f"{elements.e[tuple(place)]:.6g}"
        )


def circular_momenta(elements: kepler.Elements) -> tuple[Floats, Floats, Floats]:
    """Return L, G and L - G of ellipses, for a unit mass and each with all its digits."""
    circular, e = np.sqrt(elements.gm) * np.sqrt(elements.a), elements.e
    roundness = np.sqrt(elements.q / elements.a * (1 + e))
    shortfall = circular * e * e / (1 + roundness)
    return circular, np.where(e < 0.5, circular - shortfall, circular * roundness), shortfall


def to_elements(gm: ArrayLike, states: ArrayLike, *, convention: str) -> kepler.Elements:
    """Return the osculating orbit of each body after the first.

    Parameters
    ----------
    gm : array_like, shape (bodies,)
        G times each mass. Body 0 is the central one, and must have mass.
    states : array_like, shape (..., bodies, 6)
        ``x, y, z, vx, vy, vz`` about any origin.
    convention : str
        The coordinates, and the gm of each conic. With s_i = gm_0 + ... + gm_i:

        - ``"heliocentric"``: gm_0 + gm_i.
        - ``"canonical-heliocentric"``: the same, and the conic's velocity is the barycentric
          momentum over the reduced mass.
        - ``"jacobi-central"``: gm_0 s_i / s_(i-1), the pull of body 0 alone.
        - ``"jacobi-interior"``: s_i, the pull of all the bodies that come before.

    Returns
    -------
    kepler.Elements, shape (..., bodies - 1)
        On any conic, with the ranges and conventions of `kepler.to_elements`.

    Examples
    --------
    >>> states = [[0, 0, 0, 0, 0, 0], [1, 0, 0, 0, 2, 0], [0, 5, 0, -1, 0, 0]]
    >>> to_elements([3, 1, 1], states, convention="heliocentric").e.round(12).tolist()
    [0.0, 0.25]
    """
    split = Split.of(gm, convention)
    return split.elements(system_states(split.gm, states))


def from_elements(gm: ArrayLike, elements: kepler.Elements, *, convention: str) -> Floats:
    """Return the barycentric states of bodies on the given orbits.

    Parameters
    ----------
    gm : array_like, shape (bodies,)
    elements : kepler.Elements, shape (..., bodies - 1)
        Their own `gm` is replaced by that of the convention.
    convention : str
        As in `to_elements`.

    Returns
    -------
    ndarray, shape (..., bodies, 6)

    Examples
    --------
    >>> from_elements([3, 1], kepler.Elements(a=4), convention="heliocentric")[:, [0, 4]].tolist()
    [[-1.0, -0.25], [3.0, 0.75]]
    """
    split = Split.of(gm, convention)
    return split.states(split.adopted(elements))
