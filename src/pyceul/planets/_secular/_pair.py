"""The closed form for two planets."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyceul._arguments import Floats
from pyceul.planets._secular._arrays import locked
from pyceul.planets._secular._coupling import ring_coupling
from pyceul.planets._secular._inputs import Planets
from pyceul.planets._units import G


@dataclass(frozen=True, eq=False, kw_only=True)
class PairFrequencies:
    """The secular frequencies of two planets that are alone with their star.

    Attributes
    ----------
    g, s : ndarray, shape (..., 2)
        Those of the apsides and of the nodes, rising, in radians a year.
    """

    g: Floats
    s: Floats

    @property
    def eccentricity_period(self) -> Any:
        """The years in which the two eccentricities go through their cycle."""
        with np.errstate(divide="ignore"):
            return 2 * np.pi / (self.g[..., 1] - self.g[..., 0])


def pair_frequencies(planets: Planets, first: int, second: int) -> PairFrequencies:
    """Implement `SecularSystem.pair`."""
    turning, passing = (
        ring_coupling(harmonic, planets.a[..., first], planets.a[..., second])
        for harmonic in (1, 2)
    )
    one = G * planets.masses[..., second] / planets.specific_momenta[..., first]
    other = G * planets.masses[..., first] / planets.specific_momenta[..., second]

    def roots(across: Floats, extra: Floats) -> Floats:
        x, y = extra[..., first], extra[..., second]
        mean, gap = ((one + other) * turning + x + y) / 2, ((one - other) * turning + x - y) / 2
        far = mean + np.copysign(np.hypot(gap, across * np.sqrt(one) * np.sqrt(other)), mean)
        # The root nearer zero comes from the product of the two, since the difference cancels.
        product = one * other * (turning - across) * (turning + across)
        product = product + turning * (one * y + other * x) + x * y
        return np.stack([product / np.where(far == 0, 1, far), far], axis=-1)

    return PairFrequencies(
        g=locked(np.sort(roots(passing, planets.apsidal_rates))),
        s=locked(np.sort(0.0 - roots(turning, -planets.nodal_rates))),
    )
