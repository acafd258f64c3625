"""The kinds of saved result, and the way of each into an archive and out of it."""

import os
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from pyceul import axisymmetric, nbody, stability, taylor, threebody
from pyceul._errors import FileFormatError
from pyceul.io._archive import read_archive, write_archive
from pyceul.io._saved import _axisymmetric, _charts, _nbody, _restricted, _taylor, _three_bodies
from pyceul.io._saved._entries import Entries


class _Kind(NamedTuple):
    result: type
    entries: Callable[[Any], Entries]
    read: Callable[[Entries], Any]


# A subclass comes before its base. It has a name of its own, so that no release mistakes it.
KINDS = {
    "nonlinear chart": _Kind(
        stability.NonlinearChart, _charts.nonlinear_entries, _charts.read_nonlinear
    ),
    "chart": _Kind(stability.Chart, _charts.chart_entries, _charts.read_chart),
    "restricted orbit": _Kind(
        threebody.PeriodicOrbit, _restricted.orbit_entries, _restricted.read_orbit
    ),
    "restricted family": _Kind(
        threebody.OrbitFamily, _restricted.family_entries, _restricted.read_family
    ),
    "three-body orbit": _Kind(
        threebody.ThreeBodyOrbit, _three_bodies.orbit_entries, _three_bodies.read_orbit
    ),
    "axisymmetric orbit": _Kind(
        axisymmetric.PeriodicOrbit, _axisymmetric.orbit_entries, _axisymmetric.read_orbit
    ),
    "axisymmetric family": _Kind(
        axisymmetric.OrbitFamily, _axisymmetric.family_entries, _axisymmetric.read_family
    ),
    "solution": _Kind(taylor.Solution, _taylor.solution_entries, _taylor.read_solution),
    "ensemble": _Kind(taylor.Ensemble, _taylor.ensemble_entries, _taylor.read_ensemble),
    "n-body trajectory": _Kind(nbody.Trajectory, _nbody.trajectory_entries, _nbody.read_trajectory),
}


def write_result(result: object, path: str | os.PathLike[str]) -> None:
    """Write an archive. An array that is None has no entry."""
    name = next(name for name, kind in KINDS.items() if isinstance(result, kind.result))
    entries = KINDS[name].entries(result)
    arrays = {key: values for key, values in entries.arrays.items() if values is not None}
    write_archive(path, name, entries.header, arrays)


def read_result(path: str | os.PathLike[str]) -> Any:
    """Implement `pyceul.load`."""
    header, arrays = read_archive(path)
    if not isinstance(name := header.get("kind"), str):
        raise FileFormatError(f"{path} is damaged: its header does not say what it holds")
    if name not in KINDS:
        raise FileFormatError(
            f"{path} holds a result of kind {name!r:.60}; upgrade pyceul to open it"
        )
    try:
        with np.errstate(all="ignore"):
            return KINDS[name].read(Entries(header, arrays))
    except (OverflowError, RecursionError, TypeError, ValueError) as error:
        raise FileFormatError(f"{path} is a damaged {name}: {error}") from error
