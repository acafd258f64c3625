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
from pyceul.stability._orbital import orbital_spectra
from pyceul.stability._result import Stability, make_stability
from pyceul.taylor._flow import Flow, variational_tape
from pyceul.taylor._precise import precisely
from pyceul.taylor._stepping import in_parts
from pyceul.taylor._tracing import trace
from pyceul.threebody._restricted._elliptic import ER3BP
from pyceul.threebody._restricted._equations import elliptic_rates
from pyceul.threebody._restricted._system import CR3BP
from pyceul.threebody._sorts._mirror_shooting import Start

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class AsteroidOrbit:
    """A periodic orbit of a restricted problem, from `GeneratingOrbit.continue_in_mass`.

    In the elliptic problem the frame pulsates, and the time is the secondary's true anomaly.

    Attributes
    ----------
    system : CR3BP or ER3BP
    state : ndarray, shape (6,)
        In the system's rotating frame, at the time `start`.
    start : float
        0, or pi if the secondary starts at aphelion.
    period : float
    jacobi : float or None
        The elliptic problem has none.
    closure : float
        The largest change of a component of `state` when it is integrated for one period in
        double-double.
    stability : Stability
        Linear, in space. There are four multipliers, or six in the elliptic problem. The monodromy
        matrix is taken where the motion is calmest, and not at `start`.

    Examples
    --------
    >>> from pyceul.threebody import generating_orbits
    >>> [circle] = generating_orbits("first", 2.6, problem="circular")
    >>> orbit = circle.continue_in_mass(0.001, keep="distance")[0]
    >>> print(f"{orbit.period:.12f} {orbit.jacobi:.12f} {orbit.stability.verdict}")
    3.942240673018 3.343540470872 stable
    """

    system: CR3BP | ER3BP
    state: Floats
    start: float
    period: float
    jacobi: float | None
    closure: float
    stability: Stability
    _flow: Flow
    _mesh: Mesh

    def state_at(self, t: ArrayLike) -> Floats:
        """Return the states at any times, on a new last axis. An unstable orbit is never left."""
        times = real_array("t", t)
        require_memory(f"the states at {times.size} times", 400 * times.size)
        phases = ((times.ravel() - self.start) / self.period) % 1
        return self._mesh.states_at(self._flow, phases).reshape(*times.shape, 6)

    def plot(self, ax: Axes | None = None, *, plane: str = "xy") -> Axes:
        """Draw one period in the rotating frame. `plane` is ``"xy"``, ``"xz"`` or ``"yz"``."""
        from pyceul.plot._asteroid import draw_asteroid_orbit

        phases = self._mesh.fine_phases(self._flow)
        return draw_asteroid_orbit(
            self, self.state_at(self.start + phases * self.period), ax, plane
        )

    def __repr__(self) -> str:
        return (
            f"<AsteroidOrbit: mu {self.system.mu:.6g}, period {self.period:.12g}, "
            f"closure {self.closure:.0e}, {self.stability.verdict}>"
        )


def asteroid_orbit(start: Start, e: float, anomaly: float) -> AsteroidOrbit:
    """Return the orbit from a start in fixed axes. The secondary's `anomaly` is 0 or pi."""
    mu, vectors = start.masses.parts()[2], start.state.parts()[:, None]
    *state, signed_e = precisely(_in_rotating_frame, [mu], *vectors)[:, 0]
    motion, variations = _tapes()
    flow = Flow(motion, motion, variations, Pair.of(np.array([mu, signed_e * bool(e), [0, 0]])))
    spans = Pair.of(2 * start.half_period.parts()[None])
    mesh = Mesh(Pair.of(np.array([state])), np.zeros(1), spans)
    rounded, period = Pair.of(mesh.nodes.parts(1)), float(spans.high[0])
    end = flow.ends(rounded, Pair.of(in_parts([[period]])))
    system = ER3BP(mu[0], e) if e else CR3BP(mu[0])
    return AsteroidOrbit(
        system=system,
        state=rounded.high[0] + 0.0,
        start=anomaly,
        period=period,
        jacobi=system.jacobi(rounded.high[0]) if isinstance(system, CR3BP) else None,
        closure=float(np.abs((end - rounded).high).max()),
        stability=_stability(flow, mesh, bool(e)),
        _flow=flow,
        _mesh=mesh,
    )


def _stability(flow: Flow, mesh: Mesh, is_elliptic: bool) -> Stability:
    """Judge the orbit where it is calmest. At perihelion, shear swamps the slow multipliers."""
    shares = flow.steps(mesh.nodes[0], mesh.spans * Pair(0.5))[0]
    calmest = np.argmax(np.diff(shares))
    time = shares[calmest : calmest + 2].mean() * mesh.spans.high[0] / 2
    node = flow.ends(mesh.nodes, Pair.of(in_parts([[time]])))
    flow = replace(flow, parameters=flow.parameters + Pair(np.array([0, 0, time])))
    legs = flow.legs(node, mesh.spans[None])
    legs.run.raise_if_failed("the orbit")
    matrix, doubt = legs.matrices[0], np.abs((legs.ends - node).high).max(axis=1)
    if is_elliptic:
        uncertainty = (2 * EPSILON + doubt[0]) * np.abs(matrix).max()
        spectra = classify_matrix(matrix, uncertainty, lambda: True)
    else:
        vx, vy, vz, ax, ay, az = rates = flow.rates_at(node)[0]
        gradient = np.array([ax - 2 * vy, ay + 2 * vx, az, -vx, -vy, -vz])
        gradients, flows = np.reshape([gradient, rates], (2, 1, 1, 1, 6))
        spectra, matrix = orbital_spectra(matrix[None, None], gradients, flows, doubt)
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
