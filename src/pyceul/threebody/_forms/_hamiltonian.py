"""The Hamiltonian of two orbits whose nodes have been eliminated, on traced values.

The variables are the momenta and then their angles: (L1, G1, L2, G2, c; l1, g1, l2, g2, h) with two
constants after them, or (L1, G1, L2, c; l1, kappa, l2, varpi2). The integrator carries each orbit's
phi, for which G = L cos(phi), and its eccentric anomaly, in the places that `_places` names.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pyceul._arguments import Floats
from pyceul.nbody._delaunay import angle_and_anomaly, in_plane
from pyceul.nbody._elements import Split
from pyceul.nbody._relative import CANONICAL
from pyceul.nbody._substitution import gradient


def _places(variables: Any) -> list[tuple[int, int, int]]:
    """Return the places of L, phi and the anomaly of each orbit."""
    return [(0, 1, 4), (2, 3, 6)] if len(variables) == 8 else [(0, 1, 5), (2, 3, 7)]


def orbits_of(columns: Floats) -> list[list[Floats]]:
    """Return L, G, l and g of each orbit. In the plane, g counts from the second pericentre."""
    if len(columns) == 8:
        outer = [columns[2], columns[3] - columns[1], columns[6], np.zeros_like(columns[0])]
        return [list(columns[[0, 1, 4, 5]]), outer]
    return [list(columns[[0, 1, 5, 6]]), list(columns[[2, 3, 7, 8]])]


def stand_ins(columns: Floats) -> dict[int, Floats]:
    """Return the carried variables that differ from the canonical ones, by their places."""
    found: dict[int, Floats] = {}
    for (_, phi, anomaly), orbit in zip(_places(columns), orbits_of(columns), strict=True):
        found[phi], found[anomaly] = angle_and_anomaly(*orbit[:3])
    return found


def meanings(carried: Any) -> dict[int, Any]:
    """Return the canonical variables in those places, as numbers or as traced values."""
    found = {}
    for circular, phi, anomaly in _places(carried):
        found[phi] = carried[circular] * np.cos(carried[phi])
        found[anomaly] = carried[anomaly] - np.sin(carried[phi]) * np.sin(carried[anomaly])
    if len(carried) == 8:
        found[3] = found[3] + found[1]
    return found


def hamiltonian(split: Split, carried: Sequence[Any]) -> Any:
    """Return the energy, times G."""
    m0, m1, m2 = split.gm.tolist()
    canonical, kepler_part, positions, momenta = meanings(carried), 0, [], []
    pericentres = (carried[5], 0.0) if len(carried) == 8 else (carried[6], carried[8])
    for (circular, phi, anomaly), argp, mass, gm in zip(
        _places(carried), pericentres, split.reduced_masses, split.kepler_gm, strict=True
    ):
        specific = carried[circular] / mass
        kepler_part -= mass * (gm / specific) ** 2 / 2
        positions.append(in_plane(specific, carried[phi], carried[anomaly], argp, gm))
        if split.system == CANONICAL:
            scale = mass * (gm / specific) ** 2 / specific
            momenta.append(
                [scale * gradient(x, carried, canonical)[anomaly] for x in positions[-1]]
            )

    def across_planes(first: Sequence[Any], second: Sequence[Any]) -> Any:
        if len(carried) == 8:
            return first[0] * second[0] + first[1] * second[1]
        inner, outer, total = canonical[1], canonical[3], carried[4]
        cos_mutual = ((total - outer) / inner * (total + outer) - inner) / (2 * outer)
        return -(first[0] * second[0] + first[1] * second[1] * cos_mutual)

    inner_squared, outer_squared = (x * x + y * y for x, y in positions)
    product = across_planes(*positions)
    if split.system == CANONICAL:
        apart = np.sqrt(inner_squared + outer_squared - 2 * product)
        return kepler_part + across_planes(*momenta) / m0 - m1 * m2 / apart

    def loosening(share: float) -> Any:
        """Return 1 / |r2| - 1 / |r2 + share r1|, without cancellation."""
        growth = share * (2 * product + share * inner_squared)
        near, far = np.sqrt(outer_squared), np.sqrt(outer_squared + growth)
        return growth / (near * far * (near + far))

    coupling = m2 * (m0 * loosening(m1 / (m0 + m1)) + m1 * loosening(-m0 / (m0 + m1)))
    if split.surplus[1]:
        return kepler_part + coupling
    return kepler_part + coupling - m1 * m2 / np.sqrt(outer_squared)
