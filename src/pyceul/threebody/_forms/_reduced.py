"""The three-body problem with four degrees of freedom, or with three in the plane."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul import kepler
from pyceul._arguments import Floats, require
from pyceul.nbody._delaunay import eccentricity_of, require_ellipse
from pyceul.nbody._elements import (
    JACOBI_CENTRAL,
    JACOBI_INTERIOR,
    Split,
    circular_momenta,
    require_ellipses,
)
from pyceul.nbody._form import ACTION, ANGLE, ENERGY
from pyceul.nbody._plane import euler_axes, invariable_plane, turned
from pyceul.nbody._relative import CANONICAL
from pyceul.nbody._states import centred, one_of
from pyceul.nbody._substitution import carried_rates, gradient, replaced
from pyceul.taylor._stepping import Run
from pyceul.threebody._forms._hamiltonian import hamiltonian, meanings, orbits_of, stand_ins
from pyceul.threebody._forms._nodes import excesses, inclinations_from_momenta
from pyceul.threebody._forms._shared import ThreeBodyForm, columns_of, flattened, wrapped

_SPATIAL = ("L1", "G1", "L2", "G2", "c", "l1", "g1", "l2", "g2", "h", "plane_inc", "plane_node")
_PLANAR = ("L1", "G1", "L2", "c", "l1", "kappa", "l2", "varpi2")


@dataclass(frozen=True, init=False)
class ReducedForm(ThreeBodyForm):
    """Two ellipses with their nodes eliminated: four degrees of freedom, or three in the plane.

    Values hold momenta, then the angles conjugate to them. L, G, l and g are Delaunay's, as in
    `nbody.CanonicalElements`; 1 is the orbit of body 1, and 2 that of body 2. The total angular
    momentum `c` is constant, and no rate depends on its angle, which follows by quadrature.

    In space the values have shape (..., 12): ``L1, G1, L2, G2, c, l1, g1, l2, g2, h``, referred to
    the invariable plane, and then that plane's constant ``plane_inc, plane_node``. Each g counts
    from its orbit's own ascending node. That of orbit 1 is at `h`, and the other opposite.

    In the x-y plane they have shape (..., 8): ``L1, G1, L2, c, l1, kappa, l2, varpi2``. Here
    G2 = c - G1, a clockwise orbit has a negative G, `varpi2` is the longitude of the second
    pericentre, and `kappa` the angle from it to the first.

    Parameters
    ----------
    gm : array_like, shape (3,)
        G times each mass, all positive.
    convention : {"jacobi-interior", "jacobi-central", "canonical-heliocentric"}
        As in `nbody.to_elements`. Heliocentric orbits do not share a line of nodes.
    planar : bool, optional

    Examples
    --------
    >>> from pyceul import kepler, nbody
    >>> gm, orbits = [1, 0.02, 0.03], kepler.Elements(a=[1, 4], e=[0.2, 0.3], inc=[0.5, 0.1])
    >>> states = nbody.from_elements(gm, orbits, convention="jacobi-interior")
    >>> form = ReducedForm(gm, convention="jacobi-interior")
    >>> later = form.propagate(form.from_cartesian(states), 50)
    >>> bool(abs(form.to_cartesian(later) - nbody.propagate(gm, states, 50)).max() < 1e-11)
    True
    """

    convention: str

    def __init__(self, gm: ArrayLike, *, convention: str, planar: bool = False) -> None:
        choices = JACOBI_INTERIOR, JACOBI_CENTRAL, CANONICAL
        self._set_three(gm, planar, convention=one_of("convention", convention, choices))
        require("gm", self.gm, self._masses > 0, "positive, since each orbit needs its momentum")

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the entries along the last axis of the values."""
        return _PLANAR if self.planar else _SPATIAL

    def hamiltonian(self, values: ArrayLike) -> Any:
        """Return the Hamiltonian, which is the energy about the barycentre, times G."""
        given = self._checked(values)
        form, units = self._in_natural_units(given)
        energy = form._evaluate("_energy", given / units(self._dimensions)) * units(ENERGY)
        return energy.reshape(given.shape[:-1])[()]

    def gradient(self, values: ArrayLike) -> Floats:
        """Return the derivative of the Hamiltonian by each variable, in the shape of `values`."""
        rates, half = self.rates(values), self._pairs
        of_momenta, of_angles, of_plane = np.split(rates, [half, 2 * half], axis=-1)
        return np.concatenate([of_angles, 0.0 - of_momenta, of_plane], axis=-1)

    def to_elements(self, values: ArrayLike) -> kepler.Elements:
        """Return the two orbits, with shape (..., 2); in space, on the invariable plane."""
        return self._elements(self._checked(values))

    @property
    def _pairs(self) -> int:
        return 4 if self.planar else 5

    @property
    def _split(self) -> Split:
        return Split.of(self.gm, self.convention)

    @property
    def _weakness(self) -> str:
        coplanar = "" if self.planar else " and for coplanar orbits"
        return f"the reduced variables are singular at e = 0{coplanar}"

    @property
    def _dimensions(self) -> Sequence[tuple[float, float]]:
        return [ACTION] * self._pairs + [ANGLE] * (len(self.variables) - self._pairs)

    def _encode(self, states: Floats) -> Floats:
        split = self._split
        if self.planar:
            elements = split.elements(flattened(states))
        else:
            plane = invariable_plane(self.gm, states)
            elements = split.elements(plane.to_plane(centred(split.gm, states)))
        require_ellipses(elements)
        circular, momentum, _ = (split.reduced_masses * part for part in circular_momenta(elements))
        sense = np.where(elements.inc <= np.pi / 2, 1, -1)
        total = (momentum * np.cos(elements.inc)).sum(axis=-1)
        (big1, big2), (l1, l2) = columns_of(circular), columns_of(elements.mean_anomaly)
        if self.planar:
            varpi1, varpi2 = columns_of(sense * elements.argp)
            momenta = big1, (sense * momentum)[..., 0], big2, total
            return np.stack([*momenta, l1, wrapped(varpi1 - varpi2), l2, wrapped(varpi2)], axis=-1)

        # The steeper orbit knows the node better. The other keeps its direction of pericentre.
        nodes, steepness = elements.node - [0, np.pi], np.sin(elements.inc)
        node = np.where(steepness[..., 0] >= steepness[..., 1], nodes[..., 0], nodes[..., 1])
        g1, g2 = columns_of(wrapped(elements.argp + sense * (nodes - node[..., None])))
        momenta = big1, momentum[..., 0], big2, momentum[..., 1]
        angles = l1, g1, l2, g2, wrapped(node), plane.inc, plane.node
        return np.stack([*momenta, total, *angles], axis=-1)

    def _elements(self, values: Floats) -> kepler.Elements:
        split, columns = self._split, columns_of(values)
        circular, momentum, mean, argp = self._both(values)
        if self.planar:
            inc, node = np.where(momentum < 0, np.pi, 0), np.zeros(2)
            argp = np.sign(momentum) * (argp + values[..., 7:])
        else:
            inc = np.stack(inclinations_from_momenta(*columns[[1, 3, 4]])[:2], axis=-1)
            node = (values[..., 9:10] + [0, np.pi]) % (2 * np.pi)
        specific = circular / split.reduced_masses
        return kepler.Elements(
            a=specific / split.kepler_gm * specific,
            e=eccentricity_of(circular, momentum),
            inc=inc,
            node=node,
            argp=argp % (2 * np.pi),
            mean_anomaly=mean,
            gm=split.kepler_gm,
        )

    def _decode(self, values: Floats) -> Floats:
        states = self._split.states(self._elements(values))
        if self.planar:
            return states
        return turned(states, euler_axes(values[..., 11], values[..., 10], 0.0))

    def _both(self, values: Floats) -> list[Floats]:
        """Return L, G, the anomaly and the angle of pericentre, with a last axis of two orbits."""
        pairs = zip(*orbits_of(columns_of(values)), strict=True)
        return [np.stack(pair, axis=-1) for pair in pairs]

    def _require_valid(self, values: Floats) -> None:
        circular, momentum, _, _ = self._both(values)
        require_ellipse(circular, np.abs(momentum) if self.planar else momentum)
        if not self.planar:
            require("c", values[..., 4], values[..., 4] > 0, "positive")
            excesses(*columns_of(values)[[1, 3, 4]])

    def _require_regular(self, values: Floats) -> None:
        circular, momentum, _, _ = self._both(values)
        if (np.abs(momentum) >= circular).any():
            raise ValueError(
                "the reduced equations have no rates on a circular orbit: use Poincaré's elements "
                "in nbody.CanonicalElements"
            )

    def _run(self, start: Floats, times: Floats, parts: int, max_steps: int | None) -> Run:
        # The least error in G would turn the flat triangle of momenta into an impossible one.
        if not self.planar and not excesses(*start[[1, 3, 4]]).all():
            raise ValueError("the orbits are coplanar: integrate them with planar=True")
        return super()._run(start, times, parts, max_steps)

    def _carried(self, values: Floats) -> Floats:
        return replaced(values, stand_ins(values.T))

    def _shown(self, carried: Floats) -> Floats:
        return replaced(carried, meanings(carried.T))

    def _rates(self, values: Floats) -> Floats:
        return self._evaluate("_canonical_rates", values).reshape(values.shape)

    def _energy(self, carried: Sequence[Any]) -> list[Any]:
        return [hamiltonian(self._split, carried)]

    def _canonical_rates(self, carried: Sequence[Any]) -> list[Any]:
        slopes = gradient(hamiltonian(self._split, carried), carried, meanings(carried))
        half = self._pairs
        return [*(-entry for entry in slopes[half : 2 * half]), *slopes[:half], *slopes[2 * half :]]

    def _equations(self, carried: Sequence[Any]) -> list[Any]:
        return carried_rates(carried, self._canonical_rates(carried), meanings(carried))
