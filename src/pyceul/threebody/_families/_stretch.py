"""A part of a family over which one mesh serves, with its members at any arclength."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats
from pyceul._continuation import Corrector
from pyceul._shooting import Mesh, Shooting, Shots
from pyceul.stability._result import Stability
from pyceul.taylor._stepping import DOUBLE_DOUBLE
from pyceul.threebody._families import _frame
from pyceul.threebody._families._equations import stability_of
from pyceul.threebody._families._frame import X, Y, Z
from pyceul.threebody._families._kinds import Kind

MEASURES = ("jacobi", "period", "amplitude")
_TOLERANCE, _MOST_STEPS, _LONGEST_STEP = 1e-13, 12, 0.3
_SOUND = 1e-5
_NEARLY_KEPLERIAN = 1e-3
_SWAMPED_BY_ROUNDING = 1e-4  # Rounding moves such an orbit by about 1e-15 / mu.


def corrector_for(kind: Kind, corrector: Corrector) -> Corrector:
    """Damp the steps where only the secondary's weak pull tells the orbit from its neighbours."""
    is_weak = kind.mu < _NEARLY_KEPLERIAN and (kind.point or 0) > 2 and kind.family != "long_period"
    return replace(corrector, weakest=kind.mu, most_steps=_MOST_STEPS) if is_weak else corrector


@dataclass(frozen=True)
class Members:
    """Some corrected orbits of one stretch."""

    stretch: Stretch
    shots: Shots
    doubt: Floats
    """How far the nodes may be from the true ones, in their units."""

    def measure(self, name: str) -> Floats:
        return measure(
            self.stretch.kind, self.shots.nodes.high[:, 0], self.shots.spans.high[:, 0], name
        )

    @property
    def are_sound(self) -> NDArray[np.bool_]:
        return self.doubt < _SOUND

    @cached_property
    def stability(self) -> Stability:
        shooting = self.stretch.shooting
        return stability_of(shooting.flow, self.shots, shooting.units, self.doubt)

    def sound_ones(self) -> Members:
        keep, old = self.are_sound, self.shots
        shots = replace(
            old, nodes=old.nodes[keep], spans=old.spans[keep], matrices=old.matrices[keep]
        )
        return Members(self.stretch, shots, self.doubt[keep])

    def mesh(self, member: int) -> Mesh:
        phases = self.stretch.shooting.mesh.phases
        return Mesh(self.shots.nodes[member], phases, self.shots.spans[member])


def measure(kind: Kind, starts: Floats, periods: Floats, name: str) -> Floats:
    """Return the Jacobi constants, the periods or the amplitudes of some members."""
    if name == "jacobi":
        return _frame.jacobi(kind.mu, starts)
    if name == "period":
        return periods
    if not kind.symmetry.is_planar:
        return np.abs(starts[:, Z])
    offsets = starts - kind.centre
    return np.hypot(offsets[:, X], offsets[:, Y])


@dataclass(frozen=True)
class Stretch:
    """Rough solutions of one set of equations, with their tangents, at rising arclengths."""

    kind: Kind
    shooting: Shooting
    arcs: Floats
    points: Floats
    tangents: Floats
    end: float
    """The arclength up to which it belongs to the family."""
    steps: float
    """Of integration, in one period."""
    profiles: dict[str, tuple[Floats, Floats]] = field(default_factory=dict, init=False)

    @cached_property
    def _corrector(self) -> Corrector:
        kind, flow = self.kind, self.shooting.flow
        is_near_a_turn = abs(self.shooting.mesh.spans.high[0] - 2 * np.pi) < 0.5
        if kind.mu < _SWAMPED_BY_ROUNDING and is_near_a_turn and kind.family != "lyapunov":
            flow = _frame.flow_of(kind.mu, DOUBLE_DOUBLE)
        equations = replace(self.shooting, flow=flow, keeps_points=False).linearised
        return corrector_for(
            self.kind, Corrector(equations, _TOLERANCE, _MOST_STEPS, _LONGEST_STEP)
        )

    def guesses(self, arcs: Floats) -> tuple[Floats, Floats]:
        """Return points and tangents on the cubics through the solutions."""
        left = np.searchsorted(self.arcs, arcs, "right").clip(1, len(self.arcs) - 1) - 1
        width = np.diff(self.arcs)[left, None]
        share = (arcs - self.arcs[left])[:, None] / width
        chord = (self.points[left + 1] - self.points[left]) / width
        early, late = self.tangents[left] - chord, self.tangents[left + 1] - chord
        bulge = (1 - share) * early - share * late
        points = self.points[left] + width * share * (chord + (1 - share) * bulge)
        return points, chord + (1 - share) * early + share * late

    def members(self, arcs: Floats) -> Members:
        """Correct the members at some arclengths, all at once."""
        guesses, normals = self.guesses(arcs)
        _, equations, doubt = self._corrector.correct_all(guesses, normals)
        return Members(self, equations.details, doubt)

    def samples(self, each_step: int) -> Floats:
        """Return arclengths from the start to the end, so many to each step."""
        count = len(self.arcs) - 1
        arcs = np.interp(np.arange(count * each_step) / each_step, np.arange(count + 1), self.arcs)
        return np.append(arcs[arcs < self.end], self.end)
