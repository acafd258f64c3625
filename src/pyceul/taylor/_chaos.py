"""Indicators of chaos: Lyapunov's exponents, and MEGNO."""

import os
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pyceul._arguments import Floats, whole_number
from pyceul._errors import IntegrationError
from pyceul._parallel import Parallel
from pyceul.taylor._ensemble import report_failures, system_of
from pyceul.taylor._members import Members, integrate_members, members_from
from pyceul.taylor._numbers import later_by
from pyceul.taylor._options import failure_message, is_hopeless, log_limit, step_control, time_span
from pyceul.taylor._parameters import own_parameters
from pyceul.taylor._solve import one_state
from pyceul.taylor._stepping import DOUBLE, Outcome, Records, Run, in_parts, integrate
from pyceul.taylor._symbol import Symbol
from pyceul.taylor._system import Events, Function, System
from pyceul.taylor._variations import variation_rates

# Between two orthogonalisations the variations may spread by about this many e-foldings. More would
# drown the slowest in the rounding of the fastest.
_SPREAD = 8.0
# MEGNO's clock starts at this share of the span, since its mean has a removable singularity at 0.
_HEAD_START = 2.0**-40


def lyapunov_exponents(
    fun: Function,
    t_span: Any,
    y0: Any,
    *,
    args: Any = (),
    count: int | None = None,
    tol: float | None = None,
    max_steps: int | None = None,
) -> Floats:
    """Return the Lyapunov exponents of a trajectory, averaged over `t_span`.

    Variations are integrated with the state, and made orthonormal again whenever they have spread
    (Benettin and others 1980). An exponent that is truly zero comes out near ``log(T) / T``.

    Parameters
    ----------
    fun, t_span, y0, args, tol, max_steps
        As in `solve`.
    count : int, optional
        How many of the largest to find. By default, all.

    Returns
    -------
    ndarray, shape (count,)
        In falling order, in e-foldings for each unit of time elapsed.

    Raises
    ------
    IntegrationError
        As `solve` does.

    Examples
    --------
    >>> lyapunov_exponents(lambda t, y: [y[1], 2 * y[0] - y[1]], (0, 1e4), [0, 0]).round(3)
    array([ 1., -2.])
    """
    start, end = time_span(t_span, DOUBLE)
    state = one_state(y0, start, end, DOUBLE)
    size, span = len(state), _length(start, end)
    count = size if count is None else whole_number("count", count, 1, size)
    parameters = own_parameters(args, DOUBLE)
    system = System(fun, start[0], state[:, 0], parameters, extra=size * count)
    tape = system.lower(variation_rates(system, [None] * count), [size] * count)
    control = step_control(tol, np.inf, max_steps, end)

    frame, growth, time, taken, batch = _generic_frame(size, count), np.zeros(count), start, 0, 8
    while True:
        whole = np.concatenate([state, in_parts(frame.T.ravel(), DOUBLE)])
        options = replace(
            control,
            max_steps=batch,
            foresee=False,
            alone=True,
            first_step=float(span) * (taken > 0),
        )
        run = integrate(tape, whole, parameters.values, end, start=time, control=options)
        turned, triangle = np.linalg.qr(run.state[0, size:, 0].reshape(count, size).T)
        stretches = np.log(np.abs(np.diag(triangle)) + 1e-300)
        # One direction alone may grow until it nears overflow.
        spread = max(np.ptp(stretches), np.abs(stretches).max() / 30)
        taken += batch
        too_far = batch > 1 and spread > 1.5 * _SPREAD
        batch = max(1, int(batch * min(2, _SPREAD / (spread + 1e-3))))
        if too_far:
            continue
        outcome, time, state, frame = run.outcome[0], run.time[0], run.state[0, :size], turned
        growth += stretches
        if outcome == Outcome.REACHED_END:
            return np.sort(growth / span)[::-1]
        done = np.abs(later_by(time, start)) / span
        hopeless = control.foresee and is_hopeless(taken, control.max_steps, float(done))
        if outcome != Outcome.STEP_LIMIT or taken >= control.max_steps or hopeless:
            raise IntegrationError(failure_message(outcome, time[0]), time[0], state[:, 0])


@dataclass(frozen=True, eq=False, kw_only=True)
class Megno:
    """Indicators of chaos over a span of time: one value each, or one for each member.

    Attributes
    ----------
    megno : float or ndarray
        The mean exponential growth factor of nearby orbits. It tends to 2 for quasi-periodic motion
        and to 0 for a stable equilibrium, and grows as ``lyapunov * T / 2`` for chaos.
    lyapunov : float or ndarray
        The largest Lyapunov exponent, averaged over the span.
    y : ndarray, shape (..., n)
        The final state.
    """

    megno: Any
    lyapunov: Any
    y: Floats


def megno(
    fun: Function,
    t_span: Any,
    y0: Any,
    *,
    args: Any = (),
    tol: float | None = None,
    max_steps: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Megno:
    """Return MEGNO (Cincotta and Simó 2000) and the largest Lyapunov exponent.

    Parameters
    ----------
    fun, t_span, y0, args, tol, max_steps, workers, executor, progress, checkpoint
        As in `ensemble`.

    Returns
    -------
    Megno
        Of one trajectory if `y0` is one state and nothing else varies. NaN after a failure.

    Warns
    -----
    PyceulWarning
        If members failed.

    Examples
    --------
    >>> def pendulum(t, y):
    ...     return [y[1], -np.sin(y[0])]
    >>> print(megno(pendulum, (0, 1e5), [1.5, 0]).megno.round(1))
    2.0
    """
    parallel = Parallel(workers, executor, progress, checkpoint)
    members = members_from(t_span, y0, args, DOUBLE)
    count, size, _ = members.state.shape
    run = integrate_megno(fun, members, None, tol, max_steps, parallel)
    report_failures(run, size)
    run.state[run.failed] = np.nan
    single = count == 1 and np.ndim(y0) == 1
    final = run.state[0 if single else slice(None), :, 0]
    mean, exponent = indicators(final)
    return Megno(megno=mean, lyapunov=exponent, y=final[..., :size])


def integrate_megno(
    fun: Function,
    members: Members,
    events: Events,
    tol: float | None,
    max_steps: int | None,
    parallel: Parallel,
) -> Run:
    """Integrate members with a variation each. `indicators` reads the final states."""
    count, size, _ = members.state.shape
    span = _length(members.start, members.end)
    system = system_of(fun, members, events, extra=size + 4)
    tape = system.lower(_megno_rates(system), [size, 4])

    # Its first steps are as short as the head start, so they must still show in the time.
    head_start = np.maximum(_HEAD_START * span, 2.0**-40 * np.abs(members.start[:, 0]))
    clock = np.copysign(head_start, later_by(members.end, members.start))
    extra = [np.tile(_generic_frame(size, 1).T, (count, 1)), clock[:, None], np.zeros((count, 3))]
    state = np.concatenate([members.state, in_parts(np.hstack(extra), DOUBLE)], axis=1)
    control = step_control(tol, np.inf, max_steps, members.end, system.event_rules)
    records = Records(events=bool(system.events), log_limit=log_limit())
    return integrate_members(tape, replace(members, state=state), control, records, parallel)


def indicators(final: Floats) -> tuple[Any, Any]:
    """Return MEGNO and the largest Lyapunov exponent, from states of `integrate_megno`."""
    clock, growth, _, total = final.T[-4:]
    return total / clock, growth / np.abs(clock)


def _megno_rates(system: System) -> list[int]:
    """Return the rates of a unit variation, a clock, and three integrals of the growth."""
    graph, size = system.graph, system.size
    direction = [Symbol(graph, index) for index in range(size, 2 * size)]
    change = [Symbol(graph, index) for index in variation_rates(system, [None])]
    clock, _, moment, _ = (Symbol(graph, index) for index in range(2 * size, 2 * size + 4))
    zero = Symbol(graph, graph.zero)
    along = sum((w * rate for w, rate in zip(direction, change, strict=True)), zero)
    growth = along / sum((w * w for w in direction), zero)
    # `moment` is the integral of growth times the clock, over the clock: half of MEGNO's Y.
    rates = [rate - growth * w for w, rate in zip(direction, change, strict=True)]
    rates += [zero + 1, growth, growth - moment / clock, 2 * moment]
    return [rate.index for rate in rates]


def _generic_frame(size: int, count: int) -> Floats:
    """Return orthonormal columns that lie in no plane of symmetry."""
    return np.linalg.qr(np.random.default_rng(0).normal(size=(count, size)).T)[0].astype(np.float64)


def _length(start: Floats, end: Floats) -> Floats:
    length = np.abs(later_by(end, start))
    if not length.all():
        raise ValueError("t_span must not be empty, since the indicators are averages over it")
    return length
