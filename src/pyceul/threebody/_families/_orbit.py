"""One periodic orbit of the restricted problem."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_array, require_memory
from pyceul._columns import Columns, flat_columns, state_columns
from pyceul._continuation import distance_to_solution
from pyceul._double_double import Pair
from pyceul._errors import ConvergenceError
from pyceul._shooting import Mesh, Shooting, Shots
from pyceul.stability._result import Stability, verdict_columns
from pyceul.taylor._flow import Flow
from pyceul.taylor._stepping import DOUBLE, DOUBLE_DOUBLE
from pyceul.threebody._families import _equations, _frame
from pyceul.threebody._families._aiming import aimed
from pyceul.threebody._families._kinds import Kind
from pyceul.threebody._families._manifolds import Manifold, manifold_of
from pyceul.threebody._families._search import Target
from pyceul.threebody._families._stretch import Stretch, measure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_STEPS_FOR_PRECISE_MATRICES = 1000


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class PeriodicOrbit:
    """A periodic orbit of the restricted problem, from `CR3BP.orbit` or `CR3BP.correct`.

    Attributes
    ----------
    mu : float
    state : ndarray, shape (6,)
        At t = 0, in the rotating barycentric frame.
    period, jacobi : float
    closure : float
        The largest change of a component of `state` when it is integrated for one period.
    stability : Stability
        Linear, in space. It has four multipliers: those of the flow and of the Jacobi constant are
        removed. It is None in the best iterate of a `ConvergenceError`.
    monodromy : ndarray, shape (6, 6)
        The transition matrix over one period from `state`.
    family : str or None
        Such as ``"L1 north halo"``.
    amplitude : float or None
        For a halo or vertical orbit, its height above the plane where it is level. For the other
        families, the distance of `state` from the libration point or the secondary.

    Examples
    --------
    >>> from pyceul.threebody import CR3BP
    >>> halo = CR3BP.named("earth-moon").orbit("halo", point=1, jacobi=3.15)
    >>> print(f"{halo.period:.11f} {halo.stability.max_multiplier:.5f}")
    2.76140524558 1528.47752
    """

    mu: float
    state: Floats
    period: float
    jacobi: float
    closure: float
    stability: Stability
    monodromy: Floats
    family: str | None
    amplitude: float | None
    _mesh: Mesh
    _lead: float
    """The phase of `state` on the mesh."""

    @property
    def stability_index(self) -> float:
        """JPL's index, (L + 1/L) / 2 for the largest modulus L of a multiplier."""
        return float(index_of(self.stability))

    def state_at(self, t: ArrayLike) -> Floats:
        """Return the states at any times, with shape ``t.shape + (6,)``.

        They come from the nearest node of one period, so an unstable orbit is never left.
        """
        times = real_array("t", t)
        require_memory(f"the states at {times.size} times", 1000 * times.size)
        phases = (times.ravel() / self.period + self._lead) % 1
        states = self._mesh.states_at(_frame.flow_of(self.mu), phases)
        return _frame.to_barycentre(self.mu, Pair(states)).reshape(*times.shape, 6)

    def manifold(
        self,
        kind: str = "unstable",
        *,
        side: int = 1,
        duration: float | None = None,
        count: int = 40,
        offset: float = 1e-6,
        samples: int = 400,
    ) -> Manifold:
        """Return paths that leave the orbit, or that arrive on it.

        Parameters
        ----------
        kind : {"unstable", "stable"}, optional
        side : {1, -1}, optional
            Of the manifold's two halves, 1 lies towards larger x at `state`.
        duration : float, optional
            By default, the time in which the offset grows to the orbit's size, and half a period.
        count : int, optional
            The number of paths. They start at even intervals of time round the orbit.
        offset : float, optional
            The distance of each start from the orbit, along the eigenvector of the largest
            multiplier or of its reciprocal. Of a complex eigenvector, the real part is taken.
        samples : int, optional
            The number of states on each path.

        Examples
        --------
        >>> from pyceul.threebody import CR3BP
        >>> orbit = CR3BP.named("earth-moon").orbit("lyapunov", point=1, jacobi=3.18)
        >>> orbit.manifold("stable", side=-1, count=20).states.shape
        (20, 400, 6)
        """
        return manifold_of(self, kind, side, duration, count, offset, samples)

    def columns(self) -> Columns:
        """Return a table of one row, with the columns of `OrbitFamily.columns`."""
        numbers = flat_columns(
            jacobi=self.jacobi,
            period=self.period,
            amplitude=np.nan if self.amplitude is None else self.amplitude,
            closure=self.closure,
            stability_index=np.nan if self.stability is None else self.stability_index,
        )
        return state_columns(self.state) | numbers | verdict_columns(self.stability)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the orbit to a file, whole or not at all.

        The ending ``.csv`` gives one row in the layout of JPL's catalogue, and ``.png``, ``.svg``
        or ``.pdf`` the picture. Any other, usually ``.npz``, gives the format that `pyceul.load`
        reads.
        """
        from pyceul.io._saving import save

        save(self, path, table=self._to_csv)

    def _to_csv(self, path: str | os.PathLike[str]) -> None:
        from pyceul.io._catalogue_writing import write_catalogue

        index = self.columns()["stability_index"]
        write_catalogue(path, self.mu, self.state, [self.period], [self.jacobi], index, None)

    def plot(self, ax: Axes | None = None, *, plane: str | None = None) -> Axes:
        """Draw the orbit in the plane ``"xy"``, ``"xz"`` or ``"yz"``; by default, its best."""
        from pyceul.plot._restricted_orbits import draw_orbit

        return draw_orbit(self, ax, plane)

    def __repr__(self) -> str:
        verdict = "not periodic" if self.stability is None else self.stability.verdict
        name = f"{self.family}, " if self.family else ""
        numbers = f"jacobi {self.jacobi:.12g}, period {self.period:.12g}"
        return f"<PeriodicOrbit: {name}{numbers}, {verdict}>"


def index_of(stability: Stability) -> Any:
    """Return JPL's stability index."""
    return (stability.max_multiplier + 1 / stability.max_multiplier) / 2


def path_of(orbit: PeriodicOrbit) -> Floats:
    """Return states round an orbit, which crowd where it turns sharply."""
    phases = orbit._mesh.fine_phases(_frame.flow_of(orbit.mu))
    return orbit.state_at((phases - orbit._lead) * orbit.period)


def starts_of(
    kind: Kind | None, mu: float, flow: Flow, shots: Shots, units: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return the states that users see, the monodromy matrices from there, and how far each is off.

    A state is off the mesh's orbit by its rounding, which is coarse beside a small secondary, and
    by being made symmetric where a lopsided family branches.
    """
    starts, matrices = shots.nodes[:, 0], _equations.monodromy_of(shots, units)
    found = starts
    if kind and kind.lead:
        # These are shot from their top, away from the secondary, but listed where they rise.
        back = flow.legs(starts, shots.spans * Pair(kind.lead))
        found, starts = back.ends, Pair.of(back.ends.parts() * kind.listed_components[:, None])
        matrices = back.matrices @ matrices @ np.linalg.inv(back.matrices)
    states = _frame.to_barycentre(mu, starts) + 0.0
    strays = (_frame.from_barycentre(mu, states) - found).high / _frame.units_at(mu, starts.high)
    return states, matrices, np.abs(strays).max(axis=1)


def polished(
    mu: float, shooting: Shooting, normals: ArrayLike, kind: Kind | None = None
) -> PeriodicOrbit:
    """Return the orbit of a mesh that solves its equations, refined in double-double."""
    is_short = _equations.steps_taken(shooting(shooting.origin)) < _MOST_STEPS_FOR_PRECISE_MATRICES
    flow = _frame.flow_of(mu, DOUBLE_DOUBLE, DOUBLE_DOUBLE if is_short else DOUBLE)
    shooting = replace(shooting, flow=flow, keeps_points=False)
    shooting, equations = shooting.polished(shooting.origin, normals)
    [state], [monodromy], strays = starts_of(kind, mu, flow, equations.details, shooting.units)
    doubt = distance_to_solution(equations, normals) + strays
    stability = _equations.stability_of(flow, equations.details, shooting.units, doubt)[0]
    start, period = shooting.mesh.nodes.high[:1], shooting.mesh.spans.high
    return PeriodicOrbit(
        mu=mu,
        state=state,
        period=float(period[0]),
        jacobi=float(_frame.jacobi(mu, start)[0]),
        closure=float(_equations.closure_of(mu, flow, state[None], period)[0]),
        stability=stability,
        monodromy=monodromy,
        family=str(kind) if kind else None,
        amplitude=float(measure(kind, start, period, "amplitude")[0]) if kind else None,
        _mesh=shooting.mesh,
        _lead=kind.lead if kind else 0.0,
    )


def polished_member(stretch: Stretch, arc: float, target: Target | None = None) -> PeriodicOrbit:
    """Return the member of a family at an arclength, or exactly on a target that is met there."""
    members, kind = stretch.members(np.array([arc])), stretch.kind
    if not members.are_sound[0]:
        raise ConvergenceError(f"the {kind} family is broken by a resonance at that member")
    shooting = _equations.shooting_on(kind.mu, members.mesh(0), kind.symmetry)
    normal = _equations.along_family(shooting(shooting.origin))
    if target:
        shooting, normal = aimed(kind, shooting, normal, target)
    return polished(kind.mu, shooting, normal, kind)
