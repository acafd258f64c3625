"""A periodic orbit of a massless body, in the circular or the elliptic restricted problem."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ceulib._jets import Tape
from pyceul._arguments import Floats, real_array, require_memory
from pyceul._double_double import Pair
from pyceul._shooting import Mesh
from pyceul.stability._eigenvalues import classify_matrix
from pyceul.stability._kinds import EPSILON
from pyceul.stability._result import Stability, make_stability
from pyceul.taylor._flow import Flow, variational_tape
from pyceul.taylor._precise import precisely
from pyceul.taylor._stepping import in_parts
from pyceul.taylor._tracing import trace
from pyceul.threebody._families._orbit import PeriodicOrbit
from pyceul.threebody._restricted._elliptic import ER3BP
from pyceul.threebody._restricted._equations import elliptic_rates
from pyceul.threebody._restricted._system import CR3BP
from pyceul.threebody._sorts._mirror_shooting import Start

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class EllipticPeriodicOrbit:
    """A periodic orbit of the elliptic restricted problem, from `GeneratingOrbit.continue_in_mass`.

    As in `ER3BP`, the frame turns and pulsates, and the secondary's true anomaly stands for time.

    Attributes
    ----------
    system : ER3BP
    state : ndarray, shape (6,)
        At the anomaly `start`.
    start : float
        0, or pi if the secondary starts at aphelion.
    period : float
        A multiple of 2 pi.
    closure : float
        The largest change of a component of `state` when it is integrated for one period in
        double-double.
    stability : Stability
        Linear, in space, with six multipliers. The monodromy matrix is taken where the motion is
        calmest, and not at `start`.

    Examples
    --------
    >>> from pyceul.threebody import generating_orbits
    >>> [hill] = generating_orbits("second", 3, problem="elliptic", e2=0.04825, largest_e=0.1)
    >>> orbit = hill.continue_in_mass(0.001)[0]
    >>> orbit.stability.verdict, orbit.state_at([1, 2]).shape
    ('unstable', (2, 6))
    """

    system: ER3BP
    state: Floats
    start: float
    period: float
    closure: float
    stability: Stability
    _flow: Flow
    _mesh: Mesh

    def state_at(self, anomaly: ArrayLike) -> Floats:
        """Return the states at any true anomalies, on a new last axis."""
        angles = real_array("anomaly", anomaly)
        require_memory(f"the states at {angles.size} anomalies", 400 * angles.size)
        phases = ((angles.ravel() - self.start) / self.period) % 1
        return self._mesh.states_at(self._flow, phases).reshape(*angles.shape, 6)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw one period in the pulsating frame."""
        from pyceul.plot._restricted_orbits import draw_elliptic_orbit

        phases = self._mesh.fine_phases(self._flow)
        return draw_elliptic_orbit(self, self.state_at(self.start + phases * self.period), ax)

    def __repr__(self) -> str:
        numbers = f"mu {self.system.mu:.6g}, e {self.system.e:.6g}, period {self.period:.12g}"
        return f"<EllipticPeriodicOrbit: {numbers}, {self.stability.verdict}>"


def circular_orbit(start: Start) -> PeriodicOrbit:
    """Return the orbit of the circular problem, from a start in fixed axes."""
    system, state = CR3BP(start.masses.high[2]), _converted(start)[:6, 0]
    return system.correct(state, 2 * start.half_period.high)


def elliptic_orbit(start: Start, e: float, anomaly: float) -> EllipticPeriodicOrbit:
    """Return the orbit of the elliptic problem. The secondary's `anomaly` is 0 or pi."""
    mu, (*state, signed_e) = start.masses.parts()[2], _converted(start)
    motion, variations = _tapes()
    flow = Flow(motion, motion, variations, Pair.of(np.array([mu, signed_e, [0, 0]])))
    spans = Pair.of(2 * start.half_period.parts()[None])
    mesh = Mesh(Pair.of(np.array([state])), np.zeros(1), spans)
    rounded = Pair.of(mesh.nodes.parts(1))
    return EllipticPeriodicOrbit(
        system=ER3BP(mu[0], e),
        state=rounded.high[0] + 0.0,
        start=anomaly,
        period=float(spans.high[0]),
        closure=float(np.abs((flow.ends(rounded, spans[None]) - rounded).high).max()),
        stability=_stability(flow, mesh),
        _flow=flow,
        _mesh=mesh,
    )


def _converted(start: Start) -> Floats:
    mu, vectors = start.masses.parts()[2:], start.state.parts()[:, None]
    return precisely(_in_rotating_frame, mu, *vectors)[:, 0]


def _stability(flow: Flow, mesh: Mesh) -> Stability:
    """Judge the orbit where it is calmest. At perihelion, shear swamps the slow multipliers."""
    shares = flow.steps(mesh.nodes[0], mesh.spans * Pair(0.5))[0]
    calmest = np.argmax(np.diff(shares))
    time = shares[calmest : calmest + 2].mean() * mesh.spans.high[0] / 2
    node = flow.ends(mesh.nodes, Pair.of(in_parts([[time]])))
    flow = replace(flow, parameters=flow.parameters + Pair(np.array([0, 0, time])))
    legs = flow.legs(node, mesh.spans[None])
    legs.run.raise_if_failed("the orbit")
    matrix, doubt = legs.matrices[0], np.abs((legs.ends - node).high).max()
    spectra = classify_matrix(matrix, (2 * EPSILON + doubt) * np.abs(matrix).max(), lambda: True)
    return make_stability(spectra, mesh.spans.high[0], matrix, ())


def _in_rotating_frame(mu: Any, *state: Any) -> list[Any]:
    """Return body 1's state, and body 2's eccentricity, which is negative at aphelion."""
    (x, y, z), (distance, _, _), (vx, vy, vz), (_, speed, _) = np.reshape(state, (4, 3))
    x, y, z = x / distance, y / distance, z / distance
    return [x - mu, y, z, vx / speed + y, vy / speed - x, vz / speed, 1 - distance]


@cache
def _tapes() -> tuple[Tape, Tape]:
    def rates(time: Any, state: Any, mu: Any, e: Any, start: Any) -> list[Any]:
        return elliptic_rates(start + time, state, mu, e)

    return trace(rates, [6], 3), variational_tape(rates, 6, 3, 2)
