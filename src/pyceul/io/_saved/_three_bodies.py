"""Periodic orbits of three bodies."""

from dataclasses import replace

import numpy as np

from pyceul._arguments import require
from pyceul.io._saved._entries import ANY, Entries
from pyceul.io._saved._shared import (
    checked_mesh,
    read_period,
    read_stability_if_any,
    stability_entries,
)
from pyceul.threebody import ThreeBodyOrbit
from pyceul.threebody._periodic._bodies import Bodies
from pyceul.threebody._periodic._motion import ThreeBodyFlow


def orbit_entries(orbit: ThreeBodyOrbit) -> Entries:
    bodies, mesh = orbit._bodies, orbit._mesh
    arrays = {
        "masses": orbit.masses,
        "states": orbit.states,
        "period": orbit.period,
        "rotation": orbit.rotation,
        "axis": orbit.axis,
        "energy": orbit.energy,
        "angular_momentum": orbit.angular_momentum,
        "closure": orbit.closure,
        "states_low": orbit.states_low,
        "period_low": orbit.period_low,
        "rotation_low": orbit.rotation_low,
        "node_bodies": np.array(bodies.order, np.int64),
        "node_units": [bodies.length, bodies.speed],
        "node_masses": bodies.masses.parts(),
        "nodes": mesh.nodes.parts(),
        "node_phases": mesh.phases,
        "node_spans": mesh.spans.parts(),
    }
    return Entries({}, arrays) | stability_entries(orbit.stability)


def read_orbit(entries: Entries) -> ThreeBodyOrbit:
    order = entries.indices("node_bodies", 3, 3).tolist()
    if len(set(order)) != 3:
        raise ValueError(f"node_bodies must name each body once, got {order}")
    masses, axis = entries.pairs("node_masses", 3), entries.finite("axis", 3)
    require("node_masses", masses.high, masses.high > 0, "positive")
    require("axis", axis, axis.any(), "a direction")
    length, speed = entries.positive("node_units", 2).tolist()
    phases, has_low = entries.finite("node_phases", ANY), "states_low" in entries.arrays
    nodes, spans = entries.pairs("nodes", len(phases), 12), entries.pairs("node_spans", 2)
    return ThreeBodyOrbit(
        masses=entries.positive("masses", 3),
        states=entries.floats("states", 3, 6),
        period=float(read_period(entries, "period")),
        rotation=float(entries.finite("rotation")),
        axis=axis,
        energy=entries.number("energy"),
        angular_momentum=entries.floats("angular_momentum", 3),
        closure=entries.number("closure"),
        stability=read_stability_if_any(entries),
        states_low=entries.floats_if_any("states_low", 3, 6),
        period_low=entries.number("period_low") if has_low else None,
        rotation_low=entries.number("rotation_low") if has_low else None,
        _bodies=Bodies(masses, order, length, speed),
        _flow=replace(ThreeBodyFlow.of(masses), axis=axis.copy()),
        _mesh=checked_mesh(nodes, phases, spans),
    )
