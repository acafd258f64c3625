"""Periodic orbits in an axisymmetric field, and their families."""

from typing import Any

from pyceul._arguments import require
from pyceul.axisymmetric import OrbitFamily, PeriodicOrbit, Potential
from pyceul.axisymmetric._periodic import NUMBERS
from pyceul.axisymmetric._recursion import Oscillator
from pyceul.axisymmetric._shooting import Shooting
from pyceul.io._saved._entries import ANY, Entries
from pyceul.io._saved._formula import formula_entries, read_formula
from pyceul.io._saved._shared import read_stability, stability_entries
from pyceul.stability._result import plain

# A family's entries have the names of an orbit's.
_PLURALS = NUMBERS | {"state": "states"}


def orbit_entries(orbit: PeriodicOrbit) -> Entries:
    return _shared_entries(orbit) | Entries({}, {"start": orbit._start.parts()[0]})


def read_orbit(entries: Entries) -> PeriodicOrbit:
    return PeriodicOrbit(**_read_shared(entries), _start=entries.pairs("start", 3)[None])


def family_entries(family: OrbitFamily) -> Entries:
    header = {"complete": family.complete, "message": family.message}
    arrays = {
        "start": family._starts.parts(),
        "target_amplitude": family.inputs["amplitude"],
        "stability_changes": family.stability_changes,
        "folds": family.folds,
    }
    return _shared_entries(family) | Entries(header, arrays)


def read_family(entries: Entries) -> OrbitFamily:
    count = len(entries.floats("amplitude", ANY))
    require("the number of members", count, count > 0, "positive")
    shared = _read_shared(entries, count)
    return OrbitFamily(
        **{_PLURALS.get(name, name): value for name, value in shared.items()},
        stability_changes=entries.floats("stability_changes", ANY),
        folds=entries.floats("folds", ANY),
        complete=entries.value("complete", bool),
        message=entries.value("message", str),
        inputs={"kind": shared["kind"], "amplitude": entries.number("target_amplitude")},
        _starts=entries.pairs("start", count, 3),
    )


def _shared_entries(orbits: PeriodicOrbit | OrbitFamily) -> Entries:
    potential, is_family = orbits.circular_orbit.potential, isinstance(orbits, OrbitFamily)
    arrays = {
        "radius": orbits.circular_orbit.radius,
        **{name: getattr(orbits, _PLURALS[name] if is_family else name) for name in _PLURALS},
    }
    own = Entries({"potential": potential._name, "family": str(orbits.kind)}, arrays)
    return own | formula_entries(potential._formula) | stability_entries(orbits.stability)


def _read_shared(entries: Entries, *shape: int) -> dict[str, Any]:
    potential = Potential._of_formula(read_formula(entries, 2), entries.value("potential", str))
    circle, kind = potential.circular_orbit(entries.number("radius")), entries.value("family", str)
    return {
        "circular_orbit": circle,
        "kind": kind,
        "amplitude": plain(entries.finite("amplitude", *shape)),
        "period": plain(entries.positive("period", *shape)),
        "advance": plain(entries.finite("advance", *shape)),
        "precession": plain(entries.floats("precession", *shape)),
        "energy": plain(entries.floats("energy", *shape)),
        "state": entries.finite("state", *shape, 6),
        "stability": read_stability(entries, *shape),
        # It only samples the orbits, for which the scale of the unknowns does not matter.
        "_shooting": Shooting(Oscillator.of(circle, kind), length=1.0, watches=False),
    }
