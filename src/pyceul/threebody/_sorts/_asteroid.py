"""A periodic orbit of a massless body, in the circular or the elliptic restricted problem."""

from __future__ import annotations

from dataclasses import dataclass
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
        Linear, in space. There are four multipliers, or six in the elliptic problem.

    Examples
    --------
    >>> from pyceul.threebody import generating_orbits
    >>> [circle] = generating_orbits("first", 2.6, problem="circular")
    >>> orbit = circle.continue_in_mass(0.001)[0]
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
    mu = float(start.masses.high[2])
    *state, signed_e = precisely(
        _in_rotating_frame, start.masses.parts()[2:], *start.state.parts()[:, None]
    )[:, 0]
    motion, variations = _tapes()
    flow = Flow(
        motion, motion, variations, Pair.of(np.array([start.masses.parts()[2], signed_e * bool(e)]))
    )
    exact = Pair.of(np.array(state))
    both = Pair(np.array([exact.high] * 2), np.array([exact.low, np.zeros(6)]))
    spans = Pair.of(np.array([[2 * start.half_period.parts()]] * 2))
    spans.low[1] = 0
    legs = flow.legs(both, spans)
    legs.run.raise_if_failed("the orbit")
    misses = np.abs((legs.ends - both).high).max(axis=1)
    period, matrix = float(spans.high[0, 0]), legs.matrices[0]
    # How much the matrix feels the rounding of the start tells how much it feels the start's error.
    doubt = np.abs(legs.matrices[1] - matrix).max() * misses[0] / max(misses[1], EPSILON)
    system = ER3BP(mu, e) if e else CR3BP(mu)
    if e:
        uncertainty = 2 * EPSILON * np.abs(matrix).max() + doubt
        spectra = classify_matrix(matrix, uncertainty, lambda: True)
    else:
        rates = flow.rates_at(both[:1])
        vx, vy, _, ax, ay, az = rates[0]
        gradient = np.array([ax - 2 * vy, ay + 2 * vx, az, *-rates[0, :3]])
        spectra, matrix = orbital_spectra(
            matrix[None, None], gradient[None, None, None], rates[None, None], misses[:1]
        )
    return AsteroidOrbit(
        system=system,
        state=exact.high + 0.0,
        start=anomaly,
        period=period,
        jacobi=None if e else CR3BP(mu).jacobi(exact.high),
        closure=float(misses[1]),
        stability=make_stability(spectra, period, matrix, ()),
        _flow=flow,
        _mesh=Mesh(both[:1], np.zeros(1), spans[0]),
    )


def _in_rotating_frame(mu: Any, *state: Any) -> list[Any]:
    """Return body 1's state, and body 2's eccentricity, which is negative at aphelion."""
    (x, y, z), (distance, _, _), (vx, vy, vz), (_, speed, _) = np.reshape(state, (4, 3))
    x, y, z = x / distance, y / distance, z / distance
    return [x - mu, y, z, vx / speed + y, vy / speed - x, vz / speed, 1 - distance]


@cache
def _tapes() -> tuple[Tape, Tape]:
    return trace(elliptic_rates, [6], 2), variational_tape(elliptic_rates, 6, 2, 2)
