"""The shooting equations of an orbit of the restricted problem, and what is read from them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pyceul._arguments import Floats
from pyceul._continuation import Linearisation
from pyceul._double_double import Pair
from pyceul._shooting import Mesh, Shooting, Shots, across, freedom_of
from pyceul.stability._orbital import orbital_spectra
from pyceul.stability._result import Stability, make_stability
from pyceul.taylor._flow import Flow
from pyceul.threebody._families import _frame
from pyceul.threebody._families._frame import VX, VY, VZ, X, Y, Z

_FEWEST_NODES, _MOST_NODES, _STEPS_A_LEG = 3, 15, 150
_CLEAN_CROSSING = 0.15


@dataclass(frozen=True)
class Symmetry:
    """What an orbit's start keeps to.

    A mirrored orbit starts at right angles to the xz plane, which also fixes its phase. A
    level one starts with no vertical speed, which does the same.
    """

    is_planar: bool
    is_mirrored: bool
    is_level: bool = False

    @property
    def of_nodes(self) -> list[int]:
        return [X, Y, VX, VY] if self.is_planar else [X, Y, Z, VX, VY, VZ]

    @property
    def of_start(self) -> list[int]:
        zeros = (Y, VX, VZ) if self.is_mirrored else (VZ,) if self.is_level else ()
        return [i for i in self.of_nodes if i not in zeros]


def node_count(steps: float) -> int:
    """Return an odd count, which keeps nodes off the close passage half way round."""
    return min(_FEWEST_NODES + 2 * int(steps / (2 * _STEPS_A_LEG)), _MOST_NODES)


def shooting_on(
    mu: float, mesh: Mesh, symmetry: Symmetry, heading: Floats | None = None
) -> Shooting:
    """Return the equations near a mesh. `heading` stands for the rates at an equilibrium."""
    flow, units = _frame.flow_of(mu), _frame.units_at(mu, mesh.nodes.high)
    first, others = np.eye(6)[:, symmetry.of_start], np.eye(6)[:, symmetry.of_nodes]
    if not (symmetry.is_mirrored or symmetry.is_level):
        heading = flow.rates_at(mesh.nodes[:1])[0] if heading is None else heading
        # Catalogues start these orbits at a fixed y.
        crosses = abs(heading[Y]) > _CLEAN_CROSSING * np.linalg.norm(heading[:VX])
        if crosses:
            first = np.eye(6)[:, [i for i in symmetry.of_start if i != Y]]
        else:
            first = across(heading[None] / units[0], first)
    freedom = freedom_of(first, others, len(units), np.eye(1))
    return Shooting(flow, mesh, units, mesh.spans.high, freedom, keeps_points=True)


def closest_approaches(equations: Linearisation) -> Floats:
    """Return the least distances of one orbit from the two bodies, at the ends of its steps."""
    states = equations.details.legs.run.points[:, 2:8]
    return np.array([distance.min() for distance in _frame.distances(states)])


def along_family(equations: Linearisation) -> Floats:
    """Return the direction in which the equations leave an orbit free."""
    along: Floats = np.linalg.svd(equations.jacobian)[2][-1]
    return along


def steps_taken(equations: Linearisation) -> float:
    """Return the steps of integration in one period. Three members share each matrix."""
    return equations.cost / 3


def monodromy_of(shots: Shots, units: Floats) -> Floats:
    """Return the transition matrices of some orbits over a whole period."""
    product = shots.matrices[:, 0]
    for leg in range(1, shots.matrices.shape[1]):
        product = shots.matrices[:, leg] @ product
    monodromy: Floats = product * (units[0][:, None] / units[0])
    return monodromy


def stability_of(flow: Flow, shots: Shots, units: Floats, doubt: Floats) -> Stability:
    """Judge some orbits, less the two multipliers of the flow and the Jacobi constant."""
    rates = flow.rates_at(shots.nodes.reshape(-1, 6)).reshape(shots.nodes.high.shape)
    gradients = _frame.jacobi_gradient(rates) * units
    spectra, reduced = orbital_spectra(
        shots.matrices, gradients[:, :, None], (rates / units)[:, :, None], doubt
    )
    return make_stability(spectra, shots.spans.high[:, 0], reduced, doubt.shape)


def closure_of(mu: float, flow: Flow, states: Floats, periods: Floats) -> Floats:
    """Return how far users' states are from themselves after one period."""
    starts = Pair.of(_frame.from_barycentre(mu, states).parts(flow.motion_parts))
    gaps: Floats = np.abs((flow.ends(starts, Pair(periods[:, None])) - starts).high).max(axis=1)
    return gaps
