"""Ensembles of trajectories."""

import math
import os
import warnings
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats
from pyceul._columns import Columns, numbered_columns
from pyceul._errors import IntegrationError, PyceulWarning
from pyceul._parallel import Parallel
from pyceul.taylor._inputs import accuracy_given, numbers_given, span_given, system_given
from pyceul.taylor._members import Members, integrate_members, members_from
from pyceul.taylor._numbers import low_part, parts_of
from pyceul.taylor._options import failure_message, log_limit, sample_times, step_control
from pyceul.taylor._solve import event_lists
from pyceul.taylor._stepping import Records, Run
from pyceul.taylor._system import Events, Function, System


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Ensemble:
    """Where each member of an ensemble ended.

    Attributes
    ----------
    t : ndarray, shape (members,)
        The end, the time of a terminal event, or the last good time of a member that failed.
    y : ndarray, shape (members, n)
        The state then; NaN for a member that failed.
    status : ndarray, shape (members,)
        0 at the end, 1 at a terminal event, and -1 after a failure.
    failures : dict
        For each member that failed, an `IntegrationError` with its cause and last good state.
    steps : ndarray, shape (members,)
    y_eval : ndarray, shape (members, times, n), or None
        The states at `t_eval`; NaN at a time that a member did not pass.
    t_events, y_events, member_events : list of ndarray, or None
        For each event function, the time, state and member of each occurrence, by member.
    t_low, y_low, y_eval_low, t_events_low, y_events_low
        In double-double, what must be added to the attribute of the same name. Otherwise None.
    inputs : dict
        As for `Solution`, with `t_span` and `y0` for every member.
    """

    t: Floats
    y: Floats
    status: NDArray[np.int8]
    failures: dict[int, Exception]
    steps: NDArray[np.int64]
    y_eval: Floats | None
    t_events: list[Floats] | None
    y_events: list[Floats] | None
    member_events: list[NDArray[np.int64]] | None
    t_low: Floats | None = None
    y_low: Floats | None = None
    y_eval_low: Floats | None = None
    t_events_low: list[Floats] | None = None
    y_events_low: list[Floats] | None = None
    inputs: dict[str, Any] = field(default_factory=dict)

    @property
    def success(self) -> NDArray[np.bool_]:
        """Whether each member reached its end or a terminal event."""
        return self.status >= 0

    def columns(self) -> Columns:
        """Return a table for ``pandas.DataFrame``, with a row for the end of each member.

        Examples
        --------
        >>> list(ensemble(lambda t, y: -y, (0, 1), [[1.0], [2.0]]).columns())
        ['t', 'y_0', 'status', 'steps']
        """
        table: Columns = {}
        for name in ("t", "y", "status", "steps", "t_low", "y_low"):
            table |= numbered_columns(name, getattr(self, name))
        return table

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the ensemble to a file, whole or not at all.

        The ending ``.csv`` gives its `columns`. Any other, usually ``.npz``, gives the format that
        `pyceul.load` reads.
        """
        from pyceul.io._saving import save

        save(self, path)

    def __repr__(self) -> str:
        ended, stopped, failed = (np.count_nonzero(self.status == code) for code in (0, 1, -1))
        return f"<Ensemble: {ended} reached the end, {stopped} an event, and {failed} failed>"


def ensemble(
    fun: Function,
    t_span: Any,
    y0: Any,
    *,
    args: Any = (),
    t_eval: Any = None,
    events: Events = None,
    tol: float | None = None,
    precision: str = "double",
    max_step: float = math.inf,
    max_steps: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Ensemble:
    """Integrate many members of ``y' = fun(t, y, *args)``, across SIMD lanes and threads.

    Each member takes its own steps, and its bits depend on neither the others nor `workers`.

    Parameters
    ----------
    fun : callable
        For one member, as in `solve`.
    t_span : pair
        The start and the end. Each is one time, or one for each member.
    y0 : array_like, shape (members, n) or (n,)
    args : tuple, optional
        An array or a list of numbers has one row for each member, and `fun` gets that member's row.
        Anything else is shared. To share an array, put it in a list of one.
    t_eval : array_like, optional
        Times, in order, at which to keep the state of every member that passes them.
    events, tol, precision, max_step, max_steps
        As in `solve`.
    workers : int, optional
        The number of threads. By default, the cores that this process may use.
    executor : concurrent.futures.Executor, optional
        Runs the chunks in place of those threads.
    progress : bool, optional
        Show a bar. By default it appears after a second, on a terminal or in a notebook.
    checkpoint : path-like, optional
        A folder that keeps the finished chunks, so that the same call resumes after a crash. A
        result that is larger than memory stays there.

    Returns
    -------
    Ensemble

    Warns
    -----
    PyceulWarning
        If members failed. They are marked, and the others are not affected.

    Examples
    --------
    >>> decay = ensemble(lambda t, y, rate: -rate * y, (0, 1), [1.0], args=([1, 2, 3],))
    >>> decay.y.ravel().round(8)
    array([0.36787944, 0.13533528, 0.04978707])
    """
    parts, parallel = parts_of(precision), Parallel(workers, executor, progress, checkpoint)
    members = members_from(t_span, y0, args, parts)
    system = system_of(fun, members, events)
    control = step_control(tol, max_step, max_steps, members.end, system.event_rules)
    times, order = sample_times("t_eval", () if t_eval is None else t_eval, parts)
    records = Records(sample_times=times, events=bool(system.events), log_limit=log_limit())
    run = integrate_members(system.lower(), members, control, records, parallel)

    failures = report_failures(run, system.size)
    run.state[run.failed] = np.nan
    samples, count = run.samples[:, order], None if events is None else len(system.events)
    owners = [run.events[run.events[:, 1] == k, 0].astype(np.int64) for k in range(count or 0)]
    span, wanted = span_given(members.start, members.end), None if t_eval is None else times[order]
    inputs = (
        system_given(fun, args, events, max_step)
        | numbers_given(parts, t_span=span, y0=members.state, t_eval=wanted)
        | accuracy_given(tol, precision, max_steps)
    )
    return Ensemble(
        t=run.time[:, 0],
        y=run.state[..., 0],
        status=np.where(run.failed, -1, run.outcome.astype(np.int8)),
        failures=failures,
        steps=run.steps,
        y_eval=None if t_eval is None else samples[..., 0],
        member_events=None if count is None else owners,
        t_low=low_part(run.time[:, :parts]),
        y_low=low_part(run.state),
        y_eval_low=None if t_eval is None else low_part(samples),
        **event_lists(run.events, count, system.size, parts),
        inputs=inputs,
    )


def system_of(fun: Function, members: Members, events: Events = None, extra: int = 0) -> System:
    """Trace a function at the first member's start."""
    if not len(members.state):
        return System(fun, 0.0, np.ones(members.state.shape[1]), members.parameters, events, extra)
    return System(
        fun, members.start[0, 0], members.state[0, :, 0], members.parameters, events, extra
    )


def report_failures(run: Run, size: int) -> dict[int, Exception]:
    """Warn the caller's caller of the members that failed, and return an error for each."""
    failures: dict[int, Exception] = {}
    for member in np.flatnonzero(run.failed).tolist():
        time = float(run.time[member, 0])
        message = failure_message(int(run.outcome[member]), time)
        failures[member] = IntegrationError(message, time, run.state[member, :size, 0].copy())
    for member, error in list(failures.items())[:1]:
        counted = f"{len(failures)} of {len(run.state)} members failed, and are NaN"
        warnings.warn(f"{counted}. Member {member}: {error}", PyceulWarning, stacklevel=3)
    return failures
