"""From a rough start to a periodic orbit of three bodies, and its stability."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from pyceul._arguments import Floats
from pyceul._continuation import Linearisation, distance_to_solution
from pyceul._double_double import Pair
from pyceul._shooting import Mesh, Shooting, across, freedom_of
from pyceul.stability._orbital import orbital_spectra
from pyceul.stability._result import Stability, make_stability
from pyceul.threebody._periodic._motion import (
    DIMENSION,
    ENERGY,
    INERTIA,
    MOMENTUM,
    ThreeBodyFlow,
    turned,
    turning_rates,
)

KEPT = {"size": [INERTIA], "energy": [ENERGY], "period": []}
_STEPS_A_LEG, _FEWEST_LEGS, _MOST_LEGS = 60, 4, 32
_IN_PLANE = np.arange(DIMENSION) % 3 < 2
_NO_MOMENTUM = 1e-14
_RIGID = 1e-7
_SIDES = np.array([[1.0, 0], [0, 1], [-1, 1]])
_FIRM_ENOUGH = 0.01


def shooting_from(
    flow: ThreeBodyFlow, start: Pair, period: Pair, rotation: Pair | None, keep: str
) -> Shooting:
    """Return the equations of the orbit near a start. A `rotation` of None is to be found."""
    is_planar = not start.high[~_IN_PLANE].any()
    values, gradients = flow.integrals(start[None])
    if not is_planar and (axis := _axis(flow, start)) is not None:
        flow = replace(flow, axis=axis)
    spans = Pair.of(np.array([period.parts(), (rotation or Pair(0.0)).parts()]))
    steps = sum(len(flow.steps(start, spans * Pair(sense))[0]) for sense in (0.5, -0.5))
    if rotation is None:
        ahead, behind = (flow.ends(start[None], spans[None] * Pair(s)).high for s in (0.5, -0.5))
        spans.high[1] = angle_between(flow, behind, ahead)[0]
    mesh = Mesh.through(flow, start, spans, min(_FEWEST_LEGS + steps // _STEPS_A_LEG, _MOST_LEGS))
    units = flow.units(mesh.nodes.high)

    turns_freely = rotation is not None and not rotation.high and not is_planar
    axes = np.eye(3) if turns_freely else [flow.axis]
    section = _section(flow, start, np.array([turning_rates(start.high, a) for a in axes]))
    free = np.eye(DIMENSION)[:, _IN_PLANE | (not is_planar)]
    free_spans = np.eye(2)[:, [keep != "period", rotation is None]]
    freedom = freedom_of(across(section * units[0], free), free, len(units), free_spans)

    weights = np.eye(5)[KEPT[keep]]
    if rotation is None:
        weights = np.vstack([weights, [0, 0, *flow.axis]])
    weights /= np.linalg.norm(weights @ gradients[0] * units[0], axis=1, keepdims=True)

    def conditions(starts: Pair) -> tuple[Floats, Floats]:
        now, slopes = flow.integrals(starts)
        return (now - values).high @ weights.T, weights @ slopes

    return Shooting(flow, mesh, units, np.array([period.high, 1.0]), freedom, conditions)


def _section(flow: ThreeBodyFlow, start: Pair, turns: Floats) -> Floats:
    """Return the normals that hold the phase and the orientation.

    They treat the three sides alike, so a symmetric start stays symmetric. Where positions alone
    can hold the orientation they do, so bodies that start on an axis stay on it.
    """
    lengths = np.linalg.norm(_SIDES @ start.high[:6].reshape(2, 3), axis=1)
    weights = lengths**-2, lengths / flow.parameters.high.sum()
    metric = np.zeros((DIMENSION, DIMENSION))
    metric[:6, :6], metric[6:, 6:] = (np.kron(_SIDES.T * w @ _SIDES, np.eye(3)) for w in weights)
    symmetries = np.vstack([flow.rates_at(start[None]), turns])
    normals: Floats = symmetries @ metric
    by_place = normals.copy()
    by_place[1:, 6:] = 0
    firmness, best = (abs(np.linalg.det(rows @ symmetries.T)) for rows in (by_place, normals))
    return by_place if firmness > _FIRM_ENOUGH * best else normals


def angle_between(flow: ThreeBodyFlow, first: Floats, second: Floats) -> Floats:
    """Return the angle about the axis that takes each of some states closest to another."""
    units = flow.units(second)
    first, second = first / units, second / units
    swept = turning_rates(first, flow.axis)
    angles: Floats = np.arctan2(
        (swept * second).sum(axis=1), (swept * turning_rates(second, flow.axis)).sum(axis=1)
    )
    return angles


def _axis(flow: ThreeBodyFlow, state: Pair) -> Floats | None:
    """Return the direction of the angular momentum, unless that vanishes."""
    values, gradients = flow.integrals(state[None])
    momentum = values.high[0, MOMENTUM]
    usual = np.linalg.norm(gradients[0, MOMENTUM] * flow.units(state.high[None]))
    size = np.linalg.norm(momentum)
    return momentum / size if size > _NO_MOMENTUM * usual else None


def is_rigid(flow: ThreeBodyFlow, start: Pair) -> bool:
    """Return whether the bodies only turn, as one rigid figure."""
    if (axis := _axis(flow, start)) is None:
        return False
    units = flow.units(start.high[None])[0]
    rates, turn = flow.rates_at(start[None])[0] / units, turning_rates(start.high, axis) / units
    return math.dist(rates / np.linalg.norm(rates), turn / np.linalg.norm(turn)) < _RIGID


def stability_of(
    flow: ThreeBodyFlow, shooting: Shooting, equations: Linearisation, period: float
) -> Stability:
    """Judge a solution. Turns that keep the angular momentum are symmetries: all, if it is zero."""
    nodes, units = shooting.mesh.nodes, shooting.units[:, None]
    axis = _axis(flow, nodes[0])
    turns = (turning_rates(nodes.high, own) for own in (np.eye(3) if axis is None else [axis]))
    symmetries = np.stack([flow.rates_at(nodes), *turns], axis=1) / units
    gradients = flow.integrals(nodes)[1][:, ENERGY:] * units
    doubt = np.array([distance_to_solution(equations)])
    spectra, reduced = orbital_spectra(
        equations.details.matrices, gradients[None], symmetries[None], doubt
    )
    return make_stability(spectra, period, reduced, ())


def states_at(flow: ThreeBodyFlow, mesh: Mesh, periods: Floats) -> Floats:
    """Return the two vectors and their rates after so many periods."""
    whole, phases = np.divmod(periods, 1)
    at_nodes = mesh.phases[np.searchsorted(mesh.phases, phases, "right") - 1]
    angles = Pair((whole + at_nodes) * mesh.spans.high[1])
    states: Floats = turned(Pair(mesh.states_at(flow, phases)), flow.axis, angles).high
    return states


def repeats(flow: ThreeBodyFlow, mesh: Mesh, up_to_a_turn: bool) -> int:
    """Return how many times the orbit is run through in its period."""
    counts = np.arange(1, 25)
    states = states_at(flow, mesh, 1 / counts)
    starts = np.repeat(mesh.nodes.high[:1], len(counts), axis=0)
    angles = angle_between(flow, starts, states) if up_to_a_turn else mesh.spans.high[1] / counts
    gaps = np.abs(turned(Pair(starts), flow.axis, Pair(angles)).high - states) / flow.units(starts)
    return int(np.max(counts, where=gaps.max(axis=1) < 1e-9, initial=1))
