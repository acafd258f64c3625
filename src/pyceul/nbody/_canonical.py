"""Delaunay's and Poincaré's elements of a system, and the equations of motion in them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul import kepler
from pyceul._arguments import Floats
from pyceul.kepler._arrays import checked_flag
from pyceul.nbody import _delaunay, _poincare
from pyceul.nbody._elements import Split, require_ellipses
from pyceul.nbody._form import Form
from pyceul.nbody._relative import motion
from pyceul.nbody._states import one_of
from pyceul.nbody._substitution import carried_rates, gradient, replaced

_KINDS = {"delaunay": _delaunay, "poincare": _poincare}
_PHASE = 3


@dataclass(frozen=True, init=False)
class CanonicalElements(Form):
    """Delaunay's or Poincaré's elements of bodies on ellipses, and their equations of motion.

    Values have shape (..., bodies - 1, 6): three momenta, then the coordinates conjugate to them.
    With the reduced mass mu and the conic's gm, Delaunay's are L = mu sqrt(gm a),
    G = L sqrt(1 - e²), H = G cos(inc), the mean anomaly, `argp` and `node`. Poincaré's are
    (Lambda, xi, p, lambda, eta, q): Lambda = L, lambda is the mean longitude,
    xi + i eta = sqrt(2 (L - G)) exp(-i varpi), and p + i q = sqrt(2 (G - H)) exp(-i node).

    Parameters
    ----------
    gm : array_like, shape (bodies,)
        G times each mass. Body 0 is the central one.
    kind : {"delaunay", "poincare"}
    convention : str
        As in `nbody.to_elements`. Under all but ``"heliocentric"``, the energy is the Hamiltonian.
    per_unit_mass : bool, optional
        Put 1 in place of mu. Bodies without mass need this.

    Examples
    --------
    >>> poincare = CanonicalElements([3, 1], "poincare", convention="jacobi-interior")
    >>> values = poincare.from_elements(kepler.Elements(a=4, mean_anomaly=1))
    >>> values.tolist()
    [[3.0, 0.0, 0.0, 1.0, 0.0, 0.0]]
    >>> poincare.propagate(values, 8).round(12).tolist()
    [[3.0, 0.0, 0.0, 3.0, 0.0, 0.0]]
    """

    kind: str
    convention: str
    per_unit_mass: bool

    def __init__(
        self, gm: ArrayLike, kind: str, *, convention: str, per_unit_mass: bool = False
    ) -> None:
        self._set(
            gm,
            kind=one_of("kind", kind, _KINDS),
            convention=convention,
            per_unit_mass=checked_flag("per_unit_mass", per_unit_mass),
        )
        for row in np.flatnonzero((self._split.reduced_masses == 0) & (not per_unit_mass))[:1]:
            raise ValueError(
                f"body {row + 1} has no mass, so its momenta vanish: use per_unit_mass=True"
            )

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the entries along the last axis of the values."""
        return tuple(self._orbit.VARIABLES)

    def from_elements(self, elements: kepler.Elements) -> Floats:
        """Return the values for elements of shape (..., bodies - 1), whose `gm` is replaced."""
        return self._from_elements(self._split.adopted(elements))

    def to_elements(self, values: ArrayLike) -> kepler.Elements:
        """Return the Keplerian elements, of shape (..., bodies - 1)."""
        return self._to_elements(self._checked(values))

    @property
    def _orbit(self) -> Any:
        return _KINDS[self.kind]

    @property
    def _weakness(self) -> str:
        return str(self._orbit.WEAKNESS)

    @property
    def _split(self) -> Split:
        return Split.of(self.gm, self.convention)

    @property
    def _shape(self) -> tuple[int, ...]:
        return (len(self.gm) - 1, 6)

    @property
    def _scale(self) -> Floats:
        """The values, over those for a unit mass."""
        powers = np.multiply(self._orbit.MASS_POWERS, not self.per_unit_mass)
        scale: Floats = self._split.reduced_masses[:, None] ** powers
        return scale

    @property
    def _dimensions(self) -> Sequence[tuple[float, float]]:
        of_gm = 0.5 if self.per_unit_mass else 1.5
        return [(power / 2, power * of_gm) for power in self._orbit.MASS_POWERS]

    def _columns(self, values: Floats) -> Floats:
        return np.moveaxis(values / self._scale, -1, 0)

    def _from_elements(self, elements: kepler.Elements) -> Floats:
        require_ellipses(elements)
        values: Floats = np.stack(self._orbit.encode(elements), axis=-1) * self._scale
        return values

    def _to_elements(self, values: Floats) -> kepler.Elements:
        elements: kepler.Elements = self._orbit.decode(self._columns(values), self._split.kepler_gm)
        return elements

    def _encode(self, states: Floats) -> Floats:
        return self._from_elements(self._split.elements(states))

    def _decode(self, values: Floats) -> Floats:
        return self._split.states(self._to_elements(values))

    def _require_valid(self, values: Floats) -> None:
        self._orbit.require_valid(self._columns(values))

    def _require_regular(self, values: Floats) -> None:
        self._orbit.require_regular(self._columns(values))

    def _carried(self, values: Floats) -> Floats:
        own = values / self._scale
        return super()._carried(replaced(own, self._orbit.stand_ins(self._columns(values))))

    def _shown(self, carried: Floats) -> Floats:
        own = super()._shown(carried)
        return replaced(own, self._orbit.meanings(np.moveaxis(own, -1, 0))) * self._scale

    def _rates(self, values: Floats) -> Floats:
        return self._evaluate("_canonical_rates", values).reshape(values.shape) * self._scale

    def _equations(self, carried: Sequence[Any]) -> list[Any]:
        rates, changed = self._canonical_rates(carried), []
        for first in range(0, len(carried), 6):
            own = carried[first : first + 6]
            changed += carried_rates(own, rates[first : first + 6], self._orbit.meanings(own))
        return changed

    def _canonical_rates(self, carried: Sequence[Any]) -> list[Any]:
        """Return Hamilton's equations, from each orbit's perturbations by the chain rule."""
        split = self._split
        orbits = [carried[first : first + 6] for first in range(0, len(carried), 6)]
        mean_motions, positions, velocities = [], [], []
        for own, gm in zip(orbits, split.kepler_gm, strict=True):
            mean_motions.append((gm / own[0]) ** 2 / own[0])
            positions.append(np.array(self._orbit.position(own, gm), dtype=object))
            velocities.append(self._slopes(positions[-1], own)[:, _PHASE] * mean_motions[-1])
        unboosted = [
            velocity / boost for velocity, boost in zip(velocities, split.boost, strict=True)
        ]
        drifts, pulls = motion(self.gm, split.system, positions, unboosted, perturbation=True)

        rates = []
        for i, own in enumerate(orbits):
            r = positions[i]
            pull = pulls[i] * split.boost[i] + r * (split.surplus[i] * (r @ r) ** -1.5)
            slopes = drifts[i] @ self._slopes(velocities[i], own) - pull @ self._slopes(r, own)
            slopes[0] += mean_motions[i]
            rates += [*-slopes[3:], *slopes[:3]]
        return rates

    def _slopes(self, vector: Any, own: Sequence[Any]) -> Any:
        return np.array([gradient(x, own, self._orbit.meanings(own)) for x in vector], dtype=object)
