"""Solutions and ensembles of a user's equations."""

from typing import Any

import numpy as np

from pyceul._arguments import require, whole_number
from pyceul._errors import IntegrationError
from pyceul.io._saved._entries import ANY, Entries, pieces
from pyceul.io._saved._shared import dense_entries, input_entries, read_dense, read_inputs
from pyceul.taylor import Ensemble, Solution
from pyceul.taylor._system import MAX_DIMENSION

_STATUSES = (-1, 0, 1)


def solution_entries(solution: Solution) -> Entries:
    header = {"status": solution.status, "message": solution.message, "steps": solution.steps}
    arrays = {
        "t": solution.t,
        "y": solution.y,
        "stm": solution.stm,
        "sensitivities": solution.sensitivities,
        "t_low": solution.t_low,
        "y_low": solution.y_low,
        "stm_low": solution.stm_low,
        "sensitivities_low": solution.sensitivities_low,
    }
    own = Entries(header, arrays) | _event_entries(solution, len(solution.y))
    return own | dense_entries(solution.sol) | input_entries(solution.inputs)


def read_solution(entries: Entries) -> Solution:
    size, times = entries.floats("y", ANY, ANY).shape
    whole_number("the number of components", size, 1, MAX_DIMENSION)
    status = entries.value("status", int)
    require("status", status, status in _STATUSES, "-1, 0 or 1")
    return Solution(
        **_read_parts(entries, "t", times),
        **_read_parts(entries, "y", size, times),
        **_read_parts_if_any(entries, "stm", size, size, times),
        **_read_parts_if_any(entries, "sensitivities", size, ANY, times),
        **_read_events(entries, size),
        sol=read_dense(entries, size),
        status=status,
        message=entries.value("message", str),
        steps=entries.value("steps", int),
        inputs=read_inputs(entries),
    )


def ensemble_entries(ensemble: Ensemble) -> Entries:
    size, owners = ensemble.y.shape[1], ensemble.member_events
    errors: list[Any] = list(ensemble.failures.values())
    arrays = {
        "t": ensemble.t,
        "y": ensemble.y,
        "status": ensemble.status,
        "steps": ensemble.steps,
        "y_eval": ensemble.y_eval,
        "t_low": ensemble.t_low,
        "y_low": ensemble.y_low,
        "y_eval_low": ensemble.y_eval_low,
        "member_events": None if owners is None else _joined(owners, np.empty(0, np.int64)),
        "failure_members": np.array(list(ensemble.failures), np.int64),
        "failure_messages": np.array([str(error).encode() for error in errors], np.bytes_),
        "failure_times": np.array([error.time for error in errors], np.float64),
        "failure_states": np.array([error.state for error in errors]).reshape(-1, size),
    }
    return Entries({}, arrays) | _event_entries(ensemble, size) | input_entries(ensemble.inputs)


def read_ensemble(entries: Entries) -> Ensemble:
    count, size = entries.floats("y", ANY, ANY).shape
    whole_number("the number of components", size, 1, MAX_DIMENSION)
    status = entries.array("status", np.int8, count)
    require("status", status, np.isin(status, _STATUSES), "-1, 0 or 1")
    failed = entries.indices("failure_members", count, ANY).tolist()
    errors = map(
        IntegrationError,
        map(bytes.decode, entries.array("failure_messages", np.bytes_, len(failed)).tolist()),
        entries.floats("failure_times", len(failed)).tolist(),
        entries.floats("failure_states", len(failed), size),
    )
    events, owners = _read_events(entries, size), None
    if events["t_events"] is not None:
        owners = pieces(entries.indices("member_events", count, ANY), _event_counts(entries))
    return Ensemble(
        **_read_parts(entries, "t", count),
        **_read_parts(entries, "y", count, size),
        **_read_parts_if_any(entries, "y_eval", count, ANY, size),
        **events,
        member_events=owners,
        status=status,
        failures=dict(zip(failed, errors, strict=True)),
        steps=entries.array("steps", np.int64, count),
        inputs=read_inputs(entries),
    )


def _read_parts(entries: Entries, name: str, *shape: int) -> dict[str, Any]:
    """Return an array and its low part. Either every array has one, or none has."""
    high, low = entries.floats(name, *shape), f"{name}_low"
    is_precise = "y_low" in entries.arrays or low in entries.arrays
    return {name: high, low: entries.floats(low, *high.shape) if is_precise else None}


def _read_parts_if_any(entries: Entries, name: str, *shape: int) -> dict[str, Any]:
    return _read_parts(entries, name, *shape) if name in entries.arrays else {name: None}


def _joined(arrays: list[Any], empty: Any) -> Any:
    return np.concatenate([empty, *arrays])


def _event_entries(result: Solution | Ensemble, size: int) -> Entries:
    if result.t_events is None:
        return Entries({"event_counts": None})
    lists = {
        "t_events": (result.t_events, np.empty(0)),
        "y_events": (result.y_events, np.empty((0, size))),
        "t_events_low": (result.t_events_low, np.empty(0)),
        "y_events_low": (result.y_events_low, np.empty((0, size))),
    }
    arrays = {name: _joined(own, empty) for name, (own, empty) in lists.items() if own is not None}
    return Entries({"event_counts": [len(times) for times in result.t_events]}, arrays)


def _event_counts(entries: Entries) -> list[int]:
    return entries.listed("event_counts", int)


def _read_events(entries: Entries, size: int) -> dict[str, Any]:
    if entries.value("event_counts", list, None) is None:
        return {"t_events": None, "y_events": None}
    joined = _read_parts(entries, "t_events", ANY) | _read_parts(entries, "y_events", ANY, size)
    counts = _event_counts(entries)
    return {name: pieces(rows, counts) for name, rows in joined.items() if rows is not None}
