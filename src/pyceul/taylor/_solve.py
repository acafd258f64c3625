"""One trajectory of a user's system."""

import math
import os
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from pyceul._arguments import Floats, require, require_memory
from pyceul._columns import Columns, numbered_columns
from pyceul._errors import IntegrationError
from pyceul.taylor._dense import DenseOutput
from pyceul.taylor._inputs import accuracy_given, numbers_given, span_given, system_given
from pyceul.taylor._numbers import later_by, low_part, number_array, parts_of
from pyceul.taylor._options import failure_message, log_limit, sample_times, step_control, time_span
from pyceul.taylor._parameters import own_parameters
from pyceul.taylor._stepping import Outcome, Records, Run, in_parts, integrate
from pyceul.taylor._system import Events, Function, System
from pyceul.taylor._variations import variation_rates


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Solution:
    """A trajectory, laid out as by SciPy's `solve_ivp`.

    Attributes
    ----------
    t : ndarray, shape (times,)
        Those of `t_eval` that were reached, or else the start and the end of every step.
    y : ndarray, shape (n, times)
    sol : DenseOutput or None
    t_events, y_events : list of ndarray, or None
        For each event function, its times, and its states with shape (occurrences, n).
    stm : ndarray, shape (n, n, times), or None
        ``stm[i, j]`` is the derivative of ``y[i]`` by ``y0[j]``.
    sensitivities : ndarray, shape (n, parameters, times), or None
        The derivatives of `y` by each number in `args`, in order.
    t_low, y_low, t_events_low, y_events_low, stm_low, sensitivities_low
        In double-double, what must be added to the attribute of the same name. Otherwise None.
    status : int
        0 if the end was reached, and 1 if a terminal event was. It is -1 in the partial result that
        an `IntegrationError` carries.
    message : str
    steps : int
    inputs : dict
        The arguments of `solve` that decide the numbers. A function is kept by name, and one of
        `args` that is not made of numbers by its type.
    """

    t: Floats
    y: Floats
    sol: DenseOutput | None
    t_events: list[Floats] | None
    y_events: list[Floats] | None
    stm: Floats | None
    sensitivities: Floats | None
    status: int
    message: str
    steps: int
    t_low: Floats | None = None
    y_low: Floats | None = None
    t_events_low: list[Floats] | None = None
    y_events_low: list[Floats] | None = None
    stm_low: Floats | None = None
    sensitivities_low: Floats | None = None
    inputs: dict[str, Any] = field(default_factory=dict)

    @property
    def success(self) -> bool:
        """Whether the end or a terminal event was reached."""
        return self.status >= 0

    def columns(self) -> Columns:
        """Return a table for ``pandas.DataFrame``, with a row for each time.

        The columns are ``t``, ``y_0``, ``y_1`` and so on, and likewise ``stm_0_0``,
        ``sensitivities_0_0`` and the low parts, where there are any.

        Examples
        --------
        >>> list(solve(lambda t, y: [y[1], -y[0]], (0, 1), [1, 0]).columns())
        ['t', 'y_0', 'y_1']
        """
        table: Columns = {}
        for ending in ("", "_low"):
            for name in ("t", "y", "stm", "sensitivities"):
                if (values := getattr(self, name + ending)) is not None:
                    table |= numbered_columns(name + ending, np.moveaxis(values, -1, 0))
        return table

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the solution to a file, whole or not at all.

        The ending ``.csv`` gives its `columns`. Any other, usually ``.npz``, gives the format that
        `pyceul.load` reads.
        """
        from pyceul.io._saving import save

        save(self, path)

    def __repr__(self) -> str:
        components, times = self.y.shape
        return f"<Solution of {components} components at {times} times: {self.message}>"


def solve(
    fun: Function,
    t_span: Any,
    y0: Any,
    *,
    args: Any = (),
    t_eval: Any = None,
    events: Events = None,
    dense_output: bool = False,
    tol: float | None = None,
    precision: str = "double",
    stm: bool = False,
    sensitivities: bool = False,
    max_step: float = math.inf,
    max_steps: int | None = None,
) -> Solution:
    """Integrate ``y' = fun(t, y, *args)`` by Taylor's method.

    `fun` is called once on numbers and once on traced values, and the steps then run in C. It must
    be one smooth formula in arithmetic and NumPy's functions. The method is explicit, and so is not
    for stiff systems.

    Parameters
    ----------
    fun : callable
        As for SciPy's `solve_ivp`.
    t_span : pair
        The start and the end, in either order. The end may be infinite if an event is terminal.
    y0 : array_like, shape (n,)
    args : tuple, optional
        Passed on to `fun` and to the event functions.
    t_eval : array_like, optional
        The times to keep, in order and within `t_span`. They do not change the steps, and with them
        memory does not grow with the length of the run. By default every step is kept.
    events : callable or list of callable, optional
        Traced functions ``event(t, y, *args)``, whose every change of sign after the start is
        found. Their attributes `direction` and `terminal` mean what they do in SciPy.
    dense_output : bool, optional
        Keep each step's series, as `sol`.
    tol : float, optional
        The relative error allowed in a step. By default, that of rounding.
    precision : {"double", "double-double"}, optional
        The second has about 31 digits. Times, `y0` and `args` may then be given as decimal strings,
        fractions or mpmath numbers, and the result has the attributes that end in ``_low``.
    stm, sensitivities : bool, optional
        Also find the derivatives of the state by `y0`, and by the numbers in `args`.
    max_step : float, optional
        The longest step.
    max_steps : int, optional
        By default 1e8, and a run whose pace shows that it would take more stops early.

    Returns
    -------
    Solution

    Raises
    ------
    TraceError
        If a function cannot be traced. The message shows the line and the cure.
    IntegrationError
        At a collision, a NaN or a limit. It has the last good `time` and `state`, and the solution
        up to there as `partial`.

    Examples
    --------
    >>> def pendulum(t, y, g):
    ...     return [y[1], -g * np.sin(y[0])]
    >>> def lowest(t, y, g):
    ...     return y[0]
    >>> lowest.terminal = True
    >>> quarter = solve(pendulum, (0, 10), [np.pi / 2, 0], args=(1.0,), events=lowest)
    >>> print(f"{quarter.t_events[0][0]:.14f}")  # K(m = 1/2)
    1.85407467730137
    """
    parts = parts_of(precision)
    start, end = time_span(t_span, parts)
    state = one_state(y0, start, end, parts)
    size = len(state)
    parameters = own_parameters(args, parts, all_numbers=bool(sensitivities))
    if sensitivities and not parameters.count:
        raise ValueError("sensitivities are by the numbers in args, and args has none")
    by_start, by_args = size * bool(stm), parameters.count * bool(sensitivities)

    system = System(fun, start[0], state[:, 0], parameters, events, size * (by_start + by_args))
    columns = [*[None] * by_start, *system.parameter_nodes[:by_args]]
    tape = system.lower(variation_rates(system, columns), [size] * len(columns))
    seeds = np.concatenate([np.eye(by_start).ravel(), np.zeros(size * by_args)])
    control = replace(step_control(tol, max_step, max_steps, end, system.event_rules), alone=True)
    times, order = _wanted_times(t_eval, start, end, parts)
    require_memory(f"the output at {len(times)} times", 8 * len(times) * tape.dimension * parts)
    records = Records(
        sample_times=times,
        points=t_eval is None,
        series=bool(dense_output),
        events=bool(system.events),
        log_limit=log_limit(),
    )
    wanted = None if t_eval is None else times[order]
    inputs = (
        system_given(fun, args, events, max_step)
        | numbers_given(parts, t_span=span_given(start, end), y0=state, t_eval=wanted)
        | accuracy_given(tol, precision, max_steps)
    )
    state = np.concatenate([state, in_parts(seeds, parts)])
    run = integrate(
        tape, state, parameters.values, end, start=start, control=control, records=records
    )

    if t_eval is None:
        t, values = every_step(run)
    else:
        reached = ~np.isnan(run.samples[0, order, 0, 0])
        keep = slice(None) if reached.all() else reached
        t, values = times[order][keep], run.samples[0, order][keep]
    # From (times, columns and components, parts) to (components, columns, times, parts).
    table = values.reshape(len(t), 1 + len(columns), size, parts).transpose(2, 1, 0, 3)
    arrays = {
        "t": t[:, :parts],
        "y": table[:, 0],
        "stm": table[:, 1 : 1 + by_start] if by_start else None,
        "sensitivities": table[:, 1 + by_start :] if by_args else None,
    }
    dense = DenseOutput(run.series, run.time[0], control.order(parts), parts, np.arange(size))
    solution = Solution(
        **_both_parts(arrays),
        **event_lists(run.events, len(system.events) if events is not None else None, size, parts),
        sol=dense if len(run.series) else None,
        status=-1 if run.failed[0] else int(run.outcome[0]),
        message=outcome_message(run),
        steps=int(run.steps[0]),
        inputs=inputs,
    )
    if not solution.success:
        raise IntegrationError(
            solution.message, float(run.time[0, 0]), run.state[0, :size, 0], solution
        )
    return solution


def one_state(y0: Any, start: Floats, end: Floats, parts: int) -> Floats:
    """Return the start of a single trajectory, with a last axis of parts."""
    if start.ndim > 1 or end.ndim > 1:
        raise ValueError("t_span must be two numbers; taylor.ensemble takes one pair a member")
    state = number_array("y0", y0, parts)
    if state.ndim != 2:
        raise ValueError(f"y0 must have shape (n,), got {state.shape[:-1]}")
    return state


def every_step(run: Run) -> tuple[Floats, Floats]:
    """Return the times and states of one member's logged points, and then its end."""
    shape = run.state.shape[1:]
    rows = run.points
    # A step of no length, or one too short to show in the time, would repeat the end.
    if len(rows) and (rows[-1, : shape[-1]] == run.time[0, : shape[-1]]).all():
        rows = rows[:-1]
    states = rows[:, 2:].reshape(-1, *shape)
    return np.concatenate([rows[:, :2], run.time]), np.concatenate([states, run.state])


def event_lists(rows: Floats, count: int | None, size: int, parts: int) -> dict[str, Any]:
    """Return the attributes that hold the events, from the rows of their log."""
    if count is None:
        return {"t_events": None, "y_events": None}
    chosen = [rows[rows[:, 1] == event] for event in range(count)]
    states = [own[:, 4 : 4 + size * parts].reshape(-1, size, parts) for own in chosen]
    lists = {"t_events": [own[:, 2] for own in chosen], "y_events": [y[..., 0] for y in states]}
    if parts > 1:
        lists["t_events_low"] = [own[:, 3] for own in chosen]
        lists["y_events_low"] = [y[..., 1] for y in states]
    return lists


def outcome_message(run: Run) -> str:
    outcome = int(run.outcome[0])
    if run.failed[0]:
        return failure_message(outcome, run.time[0, 0])
    return "reached the end" if outcome == Outcome.REACHED_END else "stopped at a terminal event"


def _wanted_times(t_eval: Any, start: Floats, end: Floats, parts: int) -> tuple[Floats, slice]:
    times, order = sample_times("t_eval", () if t_eval is None else t_eval, parts)
    within = np.sign(later_by(times, start)) * np.sign(later_by(times, end)) <= 0
    require("t_eval", times[:, 0], within, f"within t_span, ({start[0]:.17g}, {end[0]:.17g})")
    return times, order


def _both_parts(arrays: dict[str, Floats | None]) -> dict[str, Any]:
    highs = {name: None if array is None else array[..., 0] for name, array in arrays.items()}
    return highs | {f"{name}_low": low_part(a) for name, a in arrays.items() if a is not None}
