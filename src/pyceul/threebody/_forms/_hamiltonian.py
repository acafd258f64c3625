"""The Hamiltonian of two orbits whose nodes have been eliminated, on traced values.

The variables are the momenta and then their angles, with eccentric anomalies in the places of the
mean ones: (L1, G1, L2, G2, c; E1, g1, E2, g2, h), or (L1, G1, L2, c; E1, kappa, E2, varpi2).
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pyceul.nbody._anomalies import slope
from pyceul.nbody._delaunay import eccentricity, in_plane
from pyceul.nbody._elements import Split
from pyceul.nbody._relative import CANONICAL


def orbits_of(variables: Any) -> list[tuple[Any, Any, Any, Any]]:
    """Return L, G, the anomaly and the angle of pericentre of each orbit."""
    if len(variables) == 8:
        big1, g1, big2, total, anomaly1, kappa, anomaly2, _ = variables
        return [(big1, g1, anomaly1, kappa), (big2, total - g1, anomaly2, 0.0)]
    return [tuple(variables[first + i] for i in (0, 1, 5, 6)) for first in (0, 2)]


def anomaly_places(count: int) -> tuple[int, int]:
    """Return where the two anomalies are among `count` variables."""
    return (4, 6) if count == 8 else (5, 7)


def mean_anomalies(carried: Any) -> dict[int, Any]:
    """Return the two mean anomalies by their places, as numbers or as traced values."""
    means = (
        anomaly - eccentricity(circular, momentum) * np.sin(anomaly)
        for circular, momentum, anomaly, _ in orbits_of(carried)
    )
    return dict(zip(anomaly_places(len(carried)), means, strict=True))


def hamiltonian(split: Split, carried: Sequence[Any]) -> Any:
    """Return the energy, times G."""
    m0, m1, m2 = split.gm.tolist()
    means, kepler_part, positions, momenta = mean_anomalies(carried), 0, [], []
    for (circular, momentum, anomaly, argp), place, mass, gm in zip(
        orbits_of(carried), means, split.reduced_masses, split.kepler_gm, strict=True
    ):
        speed = gm / (circular / mass)
        kepler_part -= mass * speed**2 / 2
        position = in_plane(circular / mass, momentum / mass, anomaly, argp, gm)
        positions.append(position)
        if split.system == CANONICAL:
            scale = mass * speed**2 / (circular / mass)
            momenta.append([scale * slope(x, carried, place, means) for x in position])

    def across_planes(first: Sequence[Any], second: Sequence[Any]) -> Any:
        if len(carried) == 8:
            return first[0] * second[0] + first[1] * second[1]
        _, inner, _, outer, total = carried[:5]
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
