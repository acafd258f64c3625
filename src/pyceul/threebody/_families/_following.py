"""Following a named family from its start, one stretch after another."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pyceul._arguments import Floats
from pyceul._continuation import (
    TOO_MUCH_WORK,
    Corrector,
    Iterate,
    Linearisation,
    Stride,
    tangent_at,
)
from pyceul._errors import ConvergenceError, IntegrationError
from pyceul._shooting import Mesh, Shooting
from pyceul.threebody._families import _equations, _frame, _kinds
from pyceul.threebody._families._frame import VZ, Y, Z
from pyceul.threebody._families._kinds import Kind, Seed
from pyceul.threebody._families._polar import PolarShooting
from pyceul.threebody._families._stretch import Stretch, corrector_for

_ROUGH = 1e-6
_FIRST_STEP, _LONGEST_STEP, _SHORTEST_STEP = 0.1, 0.6, 1e-6
_MOST_NEWTON_STEPS = 5
_OUTGROWN = 2.0  # The factor by which a node's units may change before the mesh is renewed.
_FARTHEST = 1.5  # from a mesh, in any unknown
_ASTRAY = 0.01
_COLLISION = 1e-4  # of the bodies' separation at the primary, and of Hill's radius at the secondary
_CLOSE_START = 1e-2  # An orbit that starts at its close passage needs very short strides.
_FAR = 20
_MOST_STRIDES, _MOST_INTEGRATION_STEPS = 1000, 10_000_000
_STEPS_A_STRETCH = 200_000  # A search looks at whole stretches, so costly ones are kept short.
_SHORT_OF_JUNCTION = 1e-3
_JUNCTION = "it meets another family, and beyond that repeats itself"
_PLANAR_END = "it ends on a family of planar orbits"


class Following:
    """Iterate over it for the stretches of a family. Afterwards, `ending` says why they end."""

    def __init__(self, kind: Kind, advance: Callable[[int], None] = lambda _: None) -> None:
        self.kind, self.ending, self._advance = kind, "", advance
        self._strides, self._work = 0, 0.0

    def __iter__(self) -> Iterator[Stretch]:
        shooting, stride = self._start()
        arc, extra_nodes = 0.0, 0
        while True:
            strides, share, failure = self._along(shooting, stride)
            if len(strides) > 1:
                stretch = self._stretch(shooting, strides, arc, share)
                yield stretch
                arc = stretch.end
            if failure and extra_nodes and len(strides) == 1:
                self.ending = f"it cannot be followed further: {failure}"
            if self.ending:
                return
            extra_nodes = 4 if failure else 0
            try:
                shooting, stride = self._renewed(shooting, strides[-1], extra_nodes)
            except (ConvergenceError, IntegrationError, ValueError) as error:
                self.ending = f"it cannot be followed further: {failure or error}"
                return

    def _shooting(self, mesh: Mesh, heading: Floats | None = None) -> Shooting:
        kind = self.kind
        plain = _equations.shooting_on(kind.mu, mesh, kind.symmetry, heading)
        return PolarShooting.like(plain, kind.mu) if kind.family == "long_period" else plain

    def _corrector(self, shooting: Shooting) -> Corrector:
        def watched(point: Floats) -> Linearisation:
            equations = shooting(point)
            self._work += equations.cost
            return equations._replace(watched=np.log(_equations.closest_approaches(equations)))

        return corrector_for(self.kind, Corrector(watched, _ROUGH, _MOST_NEWTON_STEPS))

    def _start(self) -> tuple[Shooting, Stride]:
        kind = self.kind
        if kind.family == "halo":
            seed = _halo_seed(kind)
        elif kind.family == "dro":
            seed = _kinds.retrograde_seed(kind.mu)
        else:
            seed = _kinds.linear_seed(kind)
        heading = np.roll(seed.direction[0], 3)
        shooting = self._shooting(seed.mesh, heading)
        tangent = _direction(shooting, seed.direction, 0.0)
        corrector = self._corrector(shooting)
        if kind.family == "dro":
            start = corrector.correct(shooting.origin, tangent)
            tangent = tangent_at(start, tangent)
        else:
            start = Iterate(shooting.origin, corrector.equations(shooting.origin), 0)
        return shooting, Stride(start, tangent, _FIRST_STEP)

    def _along(self, shooting: Shooting, first: Stride) -> tuple[list[Stride], float, str]:
        """Return the strides on one mesh, the share of the last that counts, and any failure."""
        strides, corrector, work = [first], self._corrector(shooting), self._work

        def require_unbroken(last: Stride, new: Stride) -> None:
            """Refuse a leap over one of the gaps that resonances cut in a long-period family."""
            if self.kind.family == "long_period":
                length = math.dist(last.solution.point, new.solution.point)
                middle = (last.solution.point + new.solution.point) / 2
                middle += (last.tangent - new.tangent) * length / 8
                corrector.correct(middle, last.tangent + new.tangent, reach=_ASTRAY * length)

        try:
            for new in corrector.strides(first, _LONGEST_STEP, _SHORTEST_STEP, require_unbroken):
                strides.append(new)
                self._strides += 1
                self._advance(1)
                if (share := self._junction(shooting, strides[-2], new)) is not None:
                    return strides, max(share - _SHORT_OF_JUNCTION, share / 2), ""
                self.ending = self._limit(new)
                nodes = new.solution.equations.details.nodes.high[0]
                growth = np.log(_frame.units_at(self.kind.mu, nodes) / shooting.units)
                has_outgrown = np.abs(growth).max() > math.log(_OUTGROWN)
                is_far = np.abs(new.solution.point).max() > _FARTHEST
                if self.ending or has_outgrown or is_far or self._work > work + _STEPS_A_STRETCH:
                    break
        except ConvergenceError as error:
            return strides, 1.0, str(error)
        return strides, 1.0, ""

    def _limit(self, stride: Stride) -> str:
        closest = np.exp(stride.solution.equations.watched) / [1, _frame.hill_radius(self.kind.mu)]
        start = _frame.distances(stride.solution.equations.details.nodes.high[0, 0])[0]
        closest[0] = min(closest[0], start * _COLLISION / _CLOSE_START)
        for body, distance in zip(("primary", "secondary"), closest, strict=True):
            if distance < _COLLISION:
                return f"its orbits come close to a collision with the {body}"
        if start > _FAR:
            return "its orbits grow without bound"
        is_spent = self._strides >= _MOST_STRIDES or self._work > _MOST_INTEGRATION_STEPS
        return TOO_MUCH_WORK if is_spent else ""

    def _junction(self, shooting: Shooting, last: Stride, new: Stride) -> float | None:
        """Return where in a stride the family meets another, after which it would repeat itself."""
        if self._strides == 1:
            return None
        nodes = [stride.solution.equations.details.nodes[0, :1] for stride in (last, new)]
        before, after = (node.high[0, Z] for node in nodes)
        if before * after < 0:
            self.ending = _PLANAR_END
            return float(before / (before - after))
        if self.kind.symmetry.is_mirrored:
            return None
        if self.kind.symmetry.is_level:
            before, after = (node.high[0, Y] for node in nodes)
            self.ending = _JUNCTION if before * after < 0 else ""
            return float(before / (before - after)) if self.ending else None
        # The Jacobi constant and the period turn back together only at a junction.
        slopes = []
        for node, stride in zip(nodes, (last, new), strict=True):
            gradient = _frame.jacobi_gradient(shooting.flow.rates_at(node)[0]) * shooting.units[0]
            slopes.append([gradient @ shooting.freedom[:6] @ stride.tangent, stride.tangent[-1]])
        before, after = np.array(slopes)
        if (before * after >= 0).any() or np.ptp(shares := before / (before - after)) > 0.1:
            return None
        self.ending = _JUNCTION
        return float(shares.mean())

    def _stretch(
        self, shooting: Shooting, strides: list[Stride], arc: float, share: float
    ) -> Stretch:
        points = np.array([stride.solution.point for stride in strides])
        arcs = arc + np.cumsum([0, *(math.dist(*pair) for pair in pairwise(points))])
        tangents = np.array([stride.tangent for stride in strides])
        end = arcs[-1] - (1 - share) * (arcs[-1] - arcs[-2])
        steps = _equations.steps_taken(strides[-1].solution.equations)
        stretch = Stretch(self.kind, shooting, arcs, points, tangents, float(end), steps)
        if share < 1 and self.ending == _PLANAR_END:
            return replace(stretch, end=_last_off_the_plane(stretch))
        return stretch

    def _renewed(self, old: Shooting, last: Stride, extra_nodes: int) -> tuple[Shooting, Stride]:
        """Return a mesh that suits the latest orbit, and that orbit as a solution on it."""
        orbit = old.mesh_at(last.solution.point)
        count = _equations.node_count(_equations.steps_taken(last.solution.equations))
        mesh = Mesh.through(old.flow, orbit.nodes[0], orbit.spans, count + extra_nodes)
        shooting = self._shooting(mesh)
        moves = old.freedom @ last.tangent
        direction = _direction(shooting, moves[None, :6] * old.units[0], moves[-1])
        start = self._corrector(shooting).correct(shooting.origin, direction)
        return shooting, Stride(
            start, tangent_at(start, direction), max(last.step, _FIRST_STEP / 10)
        )


def _direction(shooting: Shooting, of_nodes: Floats, of_period: float) -> Floats:
    """Return the unit vector of unknowns that moves the first few nodes and the period so."""
    moves = np.zeros(len(shooting.freedom))
    moves[: of_nodes.size] = (of_nodes / shooting.units[: len(of_nodes)]).ravel()
    moves[-1] = of_period
    direction = np.linalg.lstsq(shooting.freedom, moves, rcond=None)[0].astype(np.float64)
    return direction / np.linalg.norm(direction)


def _last_off_the_plane(stretch: Stretch) -> float:
    """Return the arclength just before the height of the start changes sign."""
    arcs = np.linspace(stretch.arcs[-2], stretch.arcs[-1], round(1 / _SHORT_OF_JUNCTION))
    heights = stretch.shooting.moved(stretch.guesses(arcs)[0])[0].high[:, 0, Z]
    return float(arcs[max(int(np.argmax(heights * heights[0] <= 0)) - 2, 1)])


def _halo_seed(kind: Kind) -> Seed:
    """Return the first Lyapunov orbit that a small tilt from its start leaves periodic."""
    planar = Following(replace(kind, family="lyapunov", branch=None))
    shooting, stride = planar._start()
    while not planar.ending:
        strides, _, failure = planar._along(shooting, stride)
        corrector = replace(planar._corrector(shooting), tolerance=1e-9)

        def tilt(solution: Iterate, units: Floats = shooting.units) -> Floats:
            matrix: Floats = _equations.monodromy_of(solution.equations.details, units)[0]
            return matrix[[Z, VZ], Z]

        for last, new in pairwise(stride.solution for stride in strides):
            if tilt(last)[1] * tilt(new)[1] <= 0 and tilt(new)[0] > 0:
                found = corrector.locate(last, new, lambda solution: tilt(solution)[1])
                units = shooting.units
                matrices = found.equations.details.matrices[0]
                matrices = matrices * np.roll(units, -1, axis=0)[..., None] / units[:, None]
                return _kinds.vertical_seed(kind, shooting.mesh_at(found.point), matrices)
        if failure:
            break
        shooting, stride = planar._renewed(shooting, strides[-1], 0)
    raise ConvergenceError(f"no halo family is found to leave the L{kind.point} Lyapunov family")
