"""Many members of one system, across lanes and threads."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ceulib._jets import Jet
from pyceul._arguments import Floats
from pyceul._disk_array import Layout
from pyceul._parallel import Parallel
from pyceul.taylor._numbers import number_array
from pyceul.taylor._options import time_span
from pyceul.taylor._parameters import Parameters, member_parameters
from pyceul.taylor._stepping import Control, Records, Run, integrate

# Enough to refill the lanes many times over, and few enough for a progress bar to move.
_SMALLEST_CHUNK, _LARGEST_CHUNK, _CHUNKS = 256, 4096, 64
# A cluster needs many chunks, and a crash should cost little.
_CHUNKS_OF_A_LONG_RUN, _WIDEST_LANES = 256, 16


@dataclass(frozen=True)
class Members:
    """The start, span and parameters of each member, broadcast against each other."""

    state: Floats
    start: Floats
    end: Floats
    parameters: Parameters


def members_from(t_span: Any, y0: Any, args: Any, parts: int) -> Members:
    """Return the members that a user's arguments describe. What is given once is shared."""
    start, end = time_span(t_span, parts)
    state = number_array("y0", y0, parts)
    if state.ndim not in (2, 3):
        raise ValueError(f"y0 must have shape (members, n) or (n,), got {state.shape[:-1]}")
    shapes = state.shape[:-2], start.shape[:-1], end.shape[:-1]
    try:
        [count] = np.broadcast_shapes(*shapes, (1,))
    except ValueError:
        raise ValueError(
            "y0 and the two ends of t_span must each have one row for every member, or one for "
            f"all; got shapes {state.shape[:-1]}, {shapes[1]} and {shapes[2]}"
        ) from None
    if count == 0:
        stand_in = member_parameters(
            [np.ones(1) if np.shape(a) == (0,) else a for a in args], parts, 1
        )
        return Members(
            state.reshape(-1, *state.shape[-2:])[:0], np.empty((0, 2)), np.empty((0, 2)), stand_in
        )
    parameters = member_parameters(args, parts, count if count > 1 else None)
    count = len(parameters.values)
    start, end = (np.broadcast_to(time, (count, 2)) for time in (start, end))
    return Members(np.broadcast_to(state, (count, *state.shape[-2:])), start, end, parameters)


def integrate_members(
    jet: Jet, members: Members, control: Control, records: Records, parallel: Parallel
) -> Run:
    """Integrate all the members in chunks, and join the results in order."""
    count, size, parts = members.state.shape
    times = len(records.sample_times)
    parallel.require_room(
        f"the output of {count} members", 8 * count * (size * parts * (1 + times) + 4)
    )
    layouts = {
        "state": Layout((count, size, parts), np.dtype(np.float64)),
        "time": Layout((count, 2), np.dtype(np.float64)),
        "outcome": Layout((count,), np.dtype(np.uint8)),
        "steps": Layout((count,), np.dtype(np.int64)),
        "samples": Layout((count, times, size, parts), np.dtype(np.float64)),
    }
    largest = min(max(count // _CHUNKS, _SMALLEST_CHUNK), _LARGEST_CHUNK)
    # A few long runs are still worth sharing out, down to the eight that fill the widest lanes.
    largest = min(largest, max(count, 48))
    if parallel.checkpoint is not None or parallel.executor is not None:
        largest = min(largest, max(count // _CHUNKS_OF_A_LONG_RUN, _WIDEST_LANES))
    arrays = members.state, members.parameters.values, members.start, members.end
    chunks = [_Chunk(rows, *(a[rows] for a in arrays)) for rows in parallel.split(count, largest)]
    shared = replace(records, log_limit=records.log_limit // max(len(chunks), 1))
    with parallel.gathering(
        layouts, (jet, control, replace(records, log_limit=0), arrays)
    ) as gathered:

        def store(chunk: _Chunk, run: Run) -> int:
            events = run.events + np.eye(1, run.events.shape[1]) * chunk.rows.start
            gathered.put((chunk.rows,), vars(run), events.tobytes())
            return len(run.state)

        left = [chunk for chunk in chunks if not gathered.holds((chunk.rows,))]
        done = count - sum(len(chunk.state) for chunk in left)
        task = partial(_integrate_chunk, jet, control, shared)
        parallel.run(task, left, store, count, "member", done)
        found = gathered.arrays()
        rows = np.frombuffer(b"".join(gathered.extra((chunk.rows,)) for chunk in chunks))
    # Only the samples may stay on disk: callers write to the rest.
    found |= {name: np.require(found[name], None, "W") for name in layouts if name != "samples"}
    rows = rows.reshape(-1, 4 + size * parts)
    events = rows[np.argsort(rows[:, 0], kind="stable")]
    return Run(**found, points=events[:0], series=events[:0], events=events)


@dataclass(frozen=True)
class _Chunk:
    rows: slice
    state: Floats
    parameters: Floats
    start: Floats
    end: Floats


def _integrate_chunk(jet: Jet, control: Control, records: Records, chunk: _Chunk) -> Run:
    return integrate(
        jet,
        chunk.state,
        chunk.parameters,
        chunk.end,
        start=chunk.start,
        control=control,
        records=records,
    )
