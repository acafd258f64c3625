"""The entries that several kinds of result have: stability, meshes, dense output and inputs."""

import math
from typing import Any

import numpy as np

from ceulib._jets import HIGHEST_ORDERS
from pyceul._arguments import Floats, require
from pyceul._disk_array import windows
from pyceul._double_double import Pair
from pyceul._shooting import Mesh
from pyceul.io._saved._entries import ANY, Entries
from pyceul.stability._kinds import LABELS, VERDICTS, Codes
from pyceul.stability._result import Stability, plain
from pyceul.taylor._dense import DenseOutput
from pyceul.taylor._stepping import DOUBLE, DOUBLE_DOUBLE


def read_codes(entries: Entries, name: str, *shape: int) -> Codes:
    """Return kinds of behaviour, which may be more than the memory holds."""
    codes = entries.array(name, np.uint8, *shape)
    if any(part.max(initial=0) >= len(LABELS) for part in (windows(codes) if shape else [codes])):
        raise ValueError(f"{name} holds an unknown kind of behaviour")
    return codes


def stability_entries(stability: Stability | None) -> Entries:
    if stability is None:
        return Entries({"analysis": None})
    codes = (np.asarray(stability.kind)[..., None] == LABELS).argmax(axis=-1)
    arrays = {
        "stability_kind": codes.astype(np.uint8),
        "stability_multipliers": stability.multipliers,
        "stability_max_multiplier": stability.max_multiplier,
        "stability_period": stability.period,
        "stability_error": stability.error,
        "stability_monodromy": stability.monodromy,
    }
    return Entries({"analysis": stability.analysis}, arrays)


def read_stability(entries: Entries, *shape: int) -> Stability:
    codes = read_codes(entries, "stability_kind", *shape)
    multipliers = entries.array("stability_multipliers", np.complex128, *shape, ANY)
    size = multipliers.shape[-1]
    require("the number of multipliers", size, size > 0, "positive")
    return Stability(
        verdict=plain(VERDICTS[codes]),
        kind=plain(LABELS[codes]),
        multipliers=multipliers,
        max_multiplier=plain(entries.floats("stability_max_multiplier", *shape)),
        period=plain(entries.floats("stability_period", *shape)),
        error=plain(entries.floats("stability_error", *shape)),
        monodromy=entries.floats("stability_monodromy", *shape, size, size),
        analysis=entries.value("analysis", str),
    )


def read_stability_if_any(entries: Entries) -> Any:
    """Return the stability of one orbit, or None for the best iterate of a failed search."""
    return read_stability(entries) if entries.value("analysis", str, None) is not None else None


def read_period(entries: Entries, name: str, *shape: int) -> Floats:
    """Return periods. That of a failed search may have passed through zero."""
    is_periodic = entries.value("analysis", str, None) is not None
    return (entries.positive if is_periodic else entries.finite)(name, *shape)


def checked_mesh(nodes: Pair, phases: Floats, spans: Pair) -> Mesh:
    if not (len(phases) and phases[0] == 0 and (np.diff(phases, append=1) >= 0).all()):
        raise ValueError("node_phases must rise from 0 towards 1")
    return Mesh(nodes, phases, spans)


def dense_entries(dense: DenseOutput | None) -> Entries:
    """Return the series of the components that are shown, in the order that they are shown."""
    if dense is None:
        return Entries()
    log = dense._series
    series = log[:, 3:].reshape(len(log), -1, dense._order + 1, dense._parts)
    arrays = {
        "dense_starts": log[:, :2],
        "dense_units": log[:, 2],
        "dense_coefficients": series[:, dense._components],
        "dense_end": dense._end,
    }
    return Entries({}, arrays)


def read_dense(entries: Entries, *shape: int, time_first: bool = False) -> DenseOutput | None:
    if not any(name.startswith("dense_") for name in entries.arrays):
        return None
    units = entries.finite("dense_units", ANY)
    starts, end = entries.finite("dense_starts", len(units), 2), entries.finite("dense_end", 2)
    series = np.asarray(entries.floats("dense_coefficients", len(units), *shape, ANY, ANY))
    terms, parts = series.shape[-2:]
    if parts not in (DOUBLE, DOUBLE_DOUBLE) or not 0 < terms <= HIGHEST_ORDERS[DOUBLE_DOUBLE] + 1:
        raise ValueError(f"dense_coefficients has the shape {series.shape}")
    sense = np.sign(units[:1])
    gaps = np.diff(starts[:, 0], append=end[0])
    if not (len(units) and (units * sense > 0).all() and (gaps * sense >= 0).all()):
        raise ValueError("the steps of its dense output are not in order")
    log = np.empty((len(units), 3 + series[0].size))
    log[:, :2], log[:, 2], log[:, 3:] = starts, units, series.reshape(len(units), -1)
    components = np.arange(math.prod(shape)).reshape(shape)
    return DenseOutput(log, end, terms - 1, parts, components, time_first)


def input_entries(inputs: dict[str, Any]) -> Entries:
    """Return inputs as JSON. What that cannot hold becomes an entry, which the JSON names."""
    arrays = {}

    def encoded(name: str, value: Any) -> Any:
        if isinstance(value, tuple):
            return [encoded(f"{name}_{i}", own) for i, own in enumerate(value)]
        if isinstance(value, np.ndarray) or (isinstance(value, float) and not math.isfinite(value)):
            arrays[name] = value
            return {"entry": name}
        return value

    header = {"inputs": {name: encoded(f"input_{name}", own) for name, own in inputs.items()}}
    return Entries(header, arrays)


def read_inputs(entries: Entries) -> dict[str, Any]:
    def decoded(value: Any) -> Any:
        if isinstance(value, list):
            return tuple(map(decoded, value))
        if isinstance(value, dict):
            array = entries.array(Entries(value).value("entry", str), None, ...)
            if array.dtype.kind not in "biufU":
                raise ValueError(f"{value['entry']} has the type {array.dtype}")
            return array if array.ndim else array.item()
        return value

    return {name: decoded(own) for name, own in entries.value("inputs", dict).items()}
