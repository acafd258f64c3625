"""Periodic orbits of the restricted problem, and their families."""

from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from pyceul._arguments import whole_number
from pyceul.io._saved._entries import ANY, Entries, pieces
from pyceul.io._saved._shared import (
    checked_mesh,
    read_period,
    read_stability,
    read_stability_if_any,
    stability_entries,
)
from pyceul.threebody import CR3BP, OrbitFamily, PeriodicOrbit, SystemUnits
from pyceul.threebody._families._family import MOST_MEMBERS, followed_again
from pyceul.threebody._families._kinds import Kind
from pyceul.threebody._families._search import Target
from pyceul.threebody._restricted._states import mass_share


def orbit_entries(orbit: PeriodicOrbit) -> Entries:
    arrays = {
        "mu": orbit.mu,
        "state": orbit.state,
        "period": orbit.period,
        "jacobi": orbit.jacobi,
        "closure": orbit.closure,
        "monodromy": orbit.monodromy,
        "amplitude": orbit.amplitude,
        "nodes": orbit._mesh.nodes.parts(),
        "node_phases": orbit._mesh.phases,
        "node_period": orbit._mesh.spans.parts()[0],
        "start_phase": orbit._lead,
    }
    return Entries({"family": orbit.family}, arrays) | stability_entries(orbit.stability)


def read_orbit(entries: Entries) -> PeriodicOrbit:
    family, phases = entries.value("family", str, None), entries.finite("node_phases", ANY)
    # It goes into the title of a picture, where a dollar would start a formula.
    if family is not None and "$" in family:
        raise ValueError(f"{family!r:.60} is not the name of a family")
    nodes, spans = entries.pairs("nodes", len(phases), 6), entries.pairs("node_period").reshape(1)
    return PeriodicOrbit(
        mu=mass_share(entries.number("mu")),
        state=entries.finite("state", 6),
        period=float(read_period(entries, "period")),
        jacobi=entries.number("jacobi"),
        closure=entries.number("closure"),
        stability=read_stability_if_any(entries),
        monodromy=entries.floats("monodromy", 6, 6),
        family=family,
        amplitude=entries.number("amplitude") if "amplitude" in entries.arrays else None,
        _mesh=checked_mesh(nodes, phases, spans),
        _lead=float(entries.finite("start_phase")),
    )


def family_entries(family: OrbitFamily) -> Entries:
    meshes = family._meshes
    arrays = {
        "states": family.states,
        "periods": family.periods,
        "jacobi": family.jacobi,
        "amplitudes": family.amplitudes,
        "closures": family.closures,
        "monodromy": family.monodromy,
        "node_counts": np.array([len(mesh.phases) for mesh in meshes], np.int64),
        "nodes": np.concatenate([mesh.nodes.parts() for mesh in meshes]),
        "node_phases": np.concatenate([mesh.phases for mesh in meshes]),
        "node_periods": np.concatenate([mesh.spans.parts() for mesh in meshes]),
        "start_phase": family._lead,
    }
    own = Entries({"inputs": family.inputs, "message": family.message}, arrays)
    return own | _system_entries(family.system) | stability_entries(family.stability)


def read_family(entries: Entries) -> OrbitFamily:
    system, given = _read_system(entries), entries.part("inputs")
    names = given.value("family", str), given.value("point", int, None)
    kind = Kind.checked(system.mu, *names, given.value("branch", str, None))
    members = whole_number("members", given.value("members", int), 1, MOST_MEMBERS)
    ends = {name: given.value(name, float, int, None) for name in ("jacobi", "period", "amplitude")}
    target = None if all(end is None for end in ends.values()) else Target.one_of(**ends)

    periods, phases = entries.positive("periods", ANY), entries.finite("node_phases", ANY)
    count = whole_number("the number of periods", len(periods), 1, members)
    nodes, spans = entries.pairs("nodes", len(phases), 6), entries.pairs("node_periods", count)
    rows = pieces(np.arange(len(phases)), entries.array("node_counts", np.int64, count).tolist())
    return OrbitFamily(
        system=system,
        name=str(kind),
        states=entries.finite("states", count, 6),
        periods=periods,
        jacobi=entries.floats("jacobi", count),
        amplitudes=entries.floats("amplitudes", count),
        closures=entries.floats("closures", count),
        stability=read_stability(entries, count),
        monodromy=entries.floats("monodromy", count, 6, 6),
        message=entries.value("message", str),
        inputs=kind.inputs(members, target),
        _follow=partial(followed_again, kind, target),
        _meshes=[checked_mesh(nodes[own], phases[own], spans[[i]]) for i, own in enumerate(rows)],
        _lead=float(entries.finite("start_phase")),
    )


def _system_entries(system: CR3BP) -> Entries:
    units = system.units
    header = {
        "system": None if system.name is None else str(system.name),
        # Python refuses to write or read very long integers in base ten.
        "exact_mu": [hex(whole) for whole in system._exact_mu.as_integer_ratio()],
    }
    arrays = {"mu": system.mu, "units": None if units is None else [units.length, units.time]}
    return Entries(header, arrays)


def _read_system(entries: Entries) -> CR3BP:
    numerator, denominator = (int(digits, 16) for digits in entries.listed("exact_mu", str))
    if not 0 < numerator < denominator:
        raise ValueError("exact_mu must be a fraction between 0 and 1")
    exact: Any = Fraction(numerator, denominator)
    if float(exact) != entries.number("mu"):
        raise ValueError("mu and exact_mu differ")
    units = entries.floats_if_any("units", 2)
    return CR3BP(
        exact,
        name=entries.value("system", str, None),
        units=None if units is None else SystemUnits(*units),
    )
