"""Multiple shooting for a periodic orbit of any autonomous system.

The orbit is cut at nodes, and each leg must end on the next node. Conserved quantities make some of
those equations redundant, which the corrector allows.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats
from pyceul._continuation import Linearisation, newton_step
from pyceul._double_double import Pair
from pyceul.taylor._flow import Flow, Legs

Conditions: TypeAlias = Callable[[Pair], tuple[Floats, Floats]]
"""From rows of starts to the residuals of further equations, and their gradients."""

_WINDOW = 0.35
_MOST_POLISHES = 5
_POLISHED = 1e-26
_POINTS_A_STEP, _FEWEST_POINTS = 6, 400

TOO_BRIEF = "The period is too short for anything to move"


@dataclass(frozen=True)
class Mesh:
    """One orbit as nodes, at rising `phases` from 0, and the spans of a period."""

    nodes: Pair
    phases: Floats
    spans: Pair

    @classmethod
    def through(cls, flow: Flow, start: Pair, spans: Pair, count: int) -> Mesh:
        """Place about so many nodes where the motion is calm, going half way in each sense."""
        half = spans * Pair(0.5)
        ahead, behind = flow.steps(start, half), flow.steps(start, Pair(0.0) - half)
        phases = np.concatenate([ahead[0] / 2, 1 - behind[0][:0:-1] / 2])
        states = np.concatenate([ahead[1], behind[1][:0:-1]])
        # A leg that passes close to a body is smooth in its start only if it ends far from there.
        gaps = np.diff(phases, append=1)
        calm = np.minimum(gaps, np.roll(gaps, 1))
        windows = np.abs(phases * count - np.arange(1, count)[:, None]) < _WINDOW
        chosen = np.append(0, np.argmax(calm * windows, axis=1)[windows.any(axis=1)])
        nodes = Pair(states[chosen], np.zeros((len(chosen), states.shape[1])))
        nodes.high[0], nodes.low[0] = start.high, start.low
        # Rounded, so that the legs' shares are exact and add up to 1.
        return cls(nodes, (phases[chosen] + 2) - 2, spans)

    def fine_phases(self, flow: Flow) -> Floats:
        """Return phases from 0 to 1, several to each step of the integrator."""
        shares = np.diff(self.phases, append=1)
        edges = [
            phase + share * flow.steps(self.nodes[leg], self.spans * Pair(share))[0]
            for leg, (phase, share) in enumerate(zip(self.phases, shares, strict=True))
        ]
        known = np.union1d(np.concatenate(edges).clip(0, 1), [0, 1])
        count = max(_POINTS_A_STEP * len(known), _FEWEST_POINTS)
        fine: Floats = np.interp(np.linspace(0, 1, count), np.linspace(0, 1, len(known)), known)
        return fine

    def states_at(self, flow: Flow, phases: Floats) -> Floats:
        """Return the states at phases from 0 to 1, each from the node before it."""
        states = np.empty((len(phases), self.nodes.high.shape[1]))
        legs = np.searchsorted(self.phases, phases, "right") - 1
        for leg in np.unique(legs):
            own, places = np.unique(phases[legs == leg], return_inverse=True)
            times = (own - self.phases[leg]) * self.spans.high[0]
            states[legs == leg] = flow.samples(self.nodes[leg], times)[places]
        return states


@dataclass(frozen=True)
class Shots:
    """Some trial orbits on like meshes. The first axes run over them, and over their legs."""

    nodes: Pair
    spans: Pair
    matrices: Floats
    """In the units of the nodes at both ends."""
    legs: Legs


@dataclass(frozen=True)
class Shooting:
    """The equations of the orbits near a mesh.

    The unknowns are offsets from it: each moves all the nodes and then the spans, in their units,
    by one column of `freedom`. So that matrix holds a symmetry, a phase or a period fixed.
    """

    flow: Flow
    mesh: Mesh
    units: Floats
    """Of each component of each node."""
    span_units: Floats
    freedom: Floats
    conditions: Conditions | None = None
    keeps_points: bool = False

    @property
    def origin(self) -> Floats:
        """The unknowns of the mesh itself."""
        return np.zeros(self.freedom.shape[1])

    def __call__(self, point: Floats) -> Linearisation:
        many = self.linearised(point[None])
        many.details.legs.run.raise_if_failed("the orbit")
        return many._replace(residual=many.residual[0], jacobian=many.jacobian[0])

    def moved(self, points: Floats) -> tuple[Pair, Pair]:
        """Return the nodes and the spans for rows of unknowns."""
        offsets = points @ self.freedom.T
        of_nodes = offsets[:, : self.units.size].reshape(-1, *self.units.shape) * self.units
        of_spans = offsets[:, self.units.size :] * self.span_units
        return self.mesh.nodes + Pair(of_nodes), self.mesh.spans + Pair(of_spans)

    def mesh_at(self, point: Floats) -> Mesh:
        """Return the orbit that some unknowns stand for."""
        nodes, spans = self.moved(point[None])
        return Mesh(nodes[0], self.mesh.phases, spans[0])

    def linearised(self, points: Floats) -> Linearisation:
        """Return the equations at rows of unknowns, with `Shots` as the details."""
        (count, size), orbits = self.units.shape, len(points)
        shares = np.diff(self.mesh.phases, append=1)[:, None]
        own = np.arange(count)
        following = (own + 1) % count
        end_units = self.units[following]
        with np.errstate(all="ignore"):
            nodes, spans = self.moved(points)
            legs = self.flow.legs(
                nodes.reshape(-1, size),
                (spans[:, None] * Pair(shares)).reshape(orbits * count, -1),
                keep_points=self.keeps_points,
            )
            residual = (
                legs.ends.reshape(orbits, count, size) - nodes[:, following]
            ).high / end_units
            matrices = legs.matrices.reshape(orbits, count, size, size)
            matrices = matrices * (self.units[:, None] / end_units[..., None])
            by_spans = legs.rates.reshape(orbits, count, size, -1) / end_units[..., None]
            free_nodes = self.freedom[: self.units.size].reshape(count, size, -1)
            free_spans = self.freedom[self.units.size :] * self.span_units[:, None]
            jacobian = matrices @ free_nodes - free_nodes[following]
            jacobian += (by_spans * shares[..., None]) @ free_spans
            residual = residual.reshape(orbits, -1)
            jacobian = jacobian.reshape(orbits, count * size, -1)
            if self.conditions:
                values, gradients = self.conditions(nodes[:, 0])
                residual = np.hstack([residual, values])
                jacobian = np.hstack([jacobian, (gradients * self.units[0]) @ free_nodes[0]])
        details = Shots(nodes, spans, matrices, legs)
        return Linearisation(residual, jacobian, (), details, float(legs.run.steps.sum()))

    def polished(self, point: Floats, normals: ArrayLike = ()) -> tuple[Shooting, Linearisation]:
        """Move the mesh onto a solution beyond the digits of a double, and return the equations."""
        shooting = replace(self, mesh=self.mesh_at(point))
        equations = shooting(self.origin)
        for _ in range(_MOST_POLISHES):
            if (before := np.abs(equations.residual).max()) < _POLISHED:
                break
            better = replace(self, mesh=shooting.mesh_at(newton_step(equations, normals)))
            trial = better(self.origin)
            if not np.abs(trial.residual).max() < before:
                break
            shooting, equations = better, trial
        return shooting, equations


def freedom_of(first: Floats, others: Floats, count: int, spans: Floats) -> Floats:
    """Join the directions, as columns, in which the first node, the others and the spans move."""
    from scipy.linalg import block_diag

    joined: Floats = block_diag(first, *[others] * (count - 1), spans)
    return joined


def across(directions: Floats, free: Floats) -> Floats:
    """Return the part of the space of the columns of `free` that is square to some rows."""
    from scipy.linalg import null_space

    within = directions @ free
    sizes = np.linalg.norm(within, axis=1, keepdims=True)
    part: Floats = free @ null_space(within / np.where(sizes, sizes, 1), 1e-12)
    return part


def is_too_brief(period: float, lengths: Floats, speeds: Floats) -> bool:
    """Return whether an orbit closes only because nothing has time to move, at its usual speeds."""
    return bool(period * (speeds / lengths).max() < 0.01)
