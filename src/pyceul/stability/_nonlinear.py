"""Charts of what becomes of whole orbits within a finite time, whatever the problem."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from pyceul._arguments import Floats
from pyceul._errors import PyceulWarning
from pyceul._parallel import Parallel
from pyceul.stability._chart import Chart
from pyceul.stability._kinds import LABELS, Codes, Kind
from pyceul.taylor._chaos import indicators, integrate_megno
from pyceul.taylor._ensemble import system_of
from pyceul.taylor._members import Members, integrate_members, members_from
from pyceul.taylor._options import log_limit, step_control
from pyceul.taylor._stepping import DOUBLE, Records, evaluate, in_parts
from pyceul.taylor._system import Function

# MEGNO tends to 2 on a torus, and to 4 where neighbours part as the square of the time.
REGULAR_BELOW, CHAOTIC_ABOVE = 2.5, 5.0


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class NonlinearChart(Chart):
    """A `Chart` of what became of the orbit from each cell. It says nothing of later times.

    The `kind` of a stable cell is ``"regular"`` (MEGNO below 2.5), or ``"survived"`` where MEGNO
    was not computed. Unstable: ``"chaotic"`` (above 5), ``"escaped"`` or ``"encounter"``. Marginal:
    ``"undecided"`` between the two values, ``"forbidden"`` for a cell with no start, or
    ``"failed"``. There are no `boundaries`.

    Attributes
    ----------
    duration : float
        For how many periods the orbits were followed.
    survival_time : ndarray
        In periods. It is `duration` for an orbit that lasted, and NaN for one that is not known.
    megno : ndarray or None
        At the end, for the orbits that lasted; NaN for the others.
    max_multiplier : ndarray
        With `megno`, the mean factor by which a perturbation grew in a period, so that
        `growth_rate` is the largest Lyapunov exponent over this time. Otherwise NaN.

    Examples
    --------
    >>> from pyceul.threebody import CR3BP
    >>> CR3BP(0.001).stability_map(a=[0.5, 0.6], e=[0, 0.1], revolutions=100)
    <NonlinearChart of restricted (a: 2, e: 2) over 100 periods: 4 regular>
    """

    analysis: ClassVar[str] = "nonlinear, finite-time"

    duration: float
    survival_time: Floats
    megno: Floats | None

    def __repr__(self) -> str:
        axes = ", ".join(f"{name}: {len(values)}" for name, values in self.axes.items())
        codes, counts = np.unique(self._codes, return_counts=True)
        kinds = ", ".join(f"{n} {label}" for n, label in zip(counts, LABELS[codes], strict=True))
        span = f"over {self.duration:g} periods"
        return f"<NonlinearChart of {self.problem} ({axes}) {span}: {kinds or 'no cells'}>"


class Exit(NamedTuple):
    """An orbit ends as `kind` once ``margin(t, state, parameter)`` is no longer positive."""

    kind: Kind
    margin: Function


def follow_starts(
    equations: Function,
    starts: Floats,
    parameter: Floats,
    exits: Sequence[Exit],
    *,
    period: float,
    duration: float,
    with_megno: bool,
    tol: float | None,
    parallel: Parallel,
    **description: Any,
) -> NonlinearChart:
    """Chart starts of shape (n, m, size), NaN where there is none, each with one `parameter`.

    `description` holds the chart's `problem`, `axes` and `inputs`.
    """
    shape, flat, own = starts.shape[:2], starts.reshape(-1, starts.shape[-1]), parameter.ravel()
    codes = np.full(len(flat), Kind.FORBIDDEN, np.uint8)
    survival, megno, growth = np.full((3, len(flat)), np.nan)
    kinds = np.array([way.kind for way in exits], np.uint8)
    events = [_terminal(way.margin) for way in exits]

    def members_at(cells: Any) -> Members:
        return members_from((0.0, duration * period), flat[cells], (own[cells],), DOUBLE)

    [cells] = np.nonzero(np.isfinite(flat).all(axis=1))
    if len(cells):
        ended = _ended_at_once(members_at(cells), events)
        gone = ended.any(axis=1)
        codes[cells[gone]], survival[cells[gone]] = kinds[ended[gone].argmax(axis=1)], 0
        cells = cells[~gone]
    if len(cells):
        members = members_at(cells)
        if with_megno:
            run = integrate_megno(equations, members, events, tol, None, parallel)
            megno[cells], growth[cells] = indicators(run.state[..., 0])
            codes[cells] = _judged(megno[cells])
        else:
            system = system_of(equations, members, events)
            control = step_control(tol, np.inf, None, members.end, system.event_rules)
            records = Records(events=True, log_limit=log_limit())
            run = integrate_members(system.lower(), members, control, records, parallel)
            codes[cells] = Kind.SURVIVED
        stopped, way = run.events[:, :2].astype(np.intp).T
        survival[cells] = duration
        codes[cells[stopped]], survival[cells[stopped]] = kinds[way], run.time[stopped, 0] / period
        codes[cells[run.failed]], survival[cells[run.failed]] = Kind.FAILED, np.nan
        megno[survival != duration] = growth[survival != duration] = np.nan
    if failures := np.count_nonzero(codes == Kind.FAILED.value):
        warnings.warn(
            f"{failures} of {codes.size} orbits met a singularity or took too many steps; "
            "their kind is 'failed'",
            PyceulWarning,
            stacklevel=4,
        )
    return NonlinearChart(
        **description,
        max_multiplier=np.exp(growth * period).reshape(shape),
        period=np.full((1, 1), period),
        multipliers=None,
        duration=duration,
        survival_time=survival.reshape(shape),
        megno=megno.reshape(shape) if with_megno else None,
        _codes=codes.reshape(shape),
        _trace_boundaries=tuple,
    )


def _terminal(margin: Function) -> Function:
    def event(t: Any, state: Any, parameter: Any) -> Any:
        return margin(t, state, parameter)

    vars(event).update(terminal=True)
    return event


def _ended_at_once(members: Members, events: Sequence[Function]) -> Any:
    """Return which exits each member starts at or beyond, where there is no crossing to find."""
    count, size, _ = members.state.shape
    at_rest = system_of(lambda *_: [0.0] * size, members, events).lower()
    inputs = [members.state, in_parts(np.zeros((count, 1)), DOUBLE), members.parameters.values]
    return ~(evaluate(at_rest, np.concatenate(inputs, axis=1))[:, size:, 0] > 0)


def _judged(megno: Floats) -> Codes:
    cases = [megno < REGULAR_BELOW, megno > CHAOTIC_ABOVE]
    return np.select(cases, [Kind.REGULAR, Kind.CHAOTIC], Kind.UNDECIDED).astype(np.uint8)
