"""Taylor's method as a solver for SciPy's `solve_ivp`."""

import warnings
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import integrate as scipy_integrate

from pyceul._arguments import Floats, real_array, require
from pyceul.taylor._dense import sum_log
from pyceul.taylor._options import (
    DEFAULT_MAX_STEPS,
    FOR_EVER,
    failure_message,
    is_hopeless,
    step_control,
)
from pyceul.taylor._parameters import own_parameters
from pyceul.taylor._stepping import DOUBLE, Outcome, Records, in_parts, integrate
from pyceul.taylor._system import Function, System

_Dense = Callable[[Floats], Floats]

_FIRST_BATCH, _LARGEST_BATCH = 16, 512
# SciPy keeps every step in Python lists, so a stiff run must end long before the usual limit.
_MAX_STEPS = DEFAULT_MAX_STEPS // 20


class Taylor(scipy_integrate.OdeSolver):
    """Taylor's method for ``scipy.integrate.solve_ivp(fun, ..., method=Taylor)``.

    `fun` is traced, as in `solve`. SciPy then handles the steps one by one in Python, and sees only
    those events that change sign from one step to the next; `solve` is quicker and finds them all.

    Parameters
    ----------
    fun, t0, y0, t_bound, vectorized, max_step, first_step
        As for SciPy's solvers.
    rtol, atol : float, optional
        The smaller that is given is `solve`'s `tol`. By default the error is that of rounding.
    max_steps : int, optional
        By default 5e6, and a run whose pace shows that it would take far more fails at once.

    Examples
    --------
    >>> from scipy.integrate import solve_ivp
    >>> result = solve_ivp(lambda t, y: [y[1], -y[0]], (0, np.pi), [1, 0], method=Taylor)
    >>> print(result.y[0, -1].round(14))
    -1.0
    """

    def __init__(
        self,
        fun: Function,
        t0: float,
        y0: Any,
        t_bound: float,
        vectorized: bool = False,
        *,
        max_step: float = np.inf,
        first_step: float | None = None,
        rtol: Any = None,
        atol: Any = None,
        max_steps: int | None = None,
        **extraneous: Any,
    ) -> None:
        if extraneous:
            warnings.warn(f"Taylor has no use for {', '.join(extraneous)}", stacklevel=3)
        super().__init__(fun, t0, y0, t_bound, vectorized)
        self._state = in_parts(real_array("y0", self.y), DOUBLE)
        self._time = in_parts(real_array("t0", t0))
        self._end = in_parts(real_array("t_bound", np.clip(t_bound, -FOR_EVER, FOR_EVER)))
        control = step_control(_tolerance(rtol, atol), max_step, max_steps, self._time)
        self._limit = max_steps or _MAX_STEPS
        self._foresee = max_steps is None and np.isfinite(t_bound)
        require("first_step", first_step or 0, first_step is None or first_step > 0, "positive")
        self._control = replace(
            control, alone=True, first_step=first_step or 0.0, max_steps=_FIRST_BATCH
        )

        parameters = own_parameters((), DOUBLE)
        single = (lambda t, y: fun(t, y[:, None])) if vectorized else fun
        self._tape = System(single, t0, self._state[:, 0], parameters).lower() if self.n else None
        self._parameters, self._start, self._taken = parameters.values, t0, 0
        self._ahead: deque[tuple[float, Floats, _Dense]] = deque()
        self._failure = ""
        self.nfev = 2

    def _step_impl(self) -> tuple[bool, str | None]:
        while not self._ahead and not self._failure:
            self._run_ahead()
        if not self._ahead:
            return False, self._failure
        self.t, self.y, self._dense = self._ahead.popleft()
        return True, None

    def _run_ahead(self) -> None:
        """Take a batch of steps in C, to be handed out one by one."""
        assert self._tape is not None
        control, records = self._control, Records(series=True, log_limit=2**60)
        run = integrate(
            self._tape,
            self._state,
            self._parameters,
            self._end,
            start=self._time,
            control=control,
            records=records,
        )
        self._state, self._time, outcome = run.state[0], run.time[0], int(run.outcome[0])
        self._taken += len(run.series)
        if len(run.series):
            dense = partial(_states_at, run.series, control.order(DOUBLE))
            ends = np.append(run.series[1:, 0], self._time[0])
            ends = ends[np.diff(ends, prepend=self.t) != 0]
            self._ahead.extend(
                (t, y, dense) for t, y in zip(ends.tolist(), dense(ends).T, strict=True)
            )
            batch = min(2 * control.max_steps, _LARGEST_BATCH)
            self._control = replace(control, first_step=4 * abs(run.series[-1, 2]), max_steps=batch)
        done = (self._time[0] - self._start) / (self._end[0] - self._start)
        hopeless = self._foresee and is_hopeless(self._taken, self._limit, done)
        if outcome != Outcome.STEP_LIMIT or self._taken >= self._limit or hopeless:
            self._failure = failure_message(outcome or Outcome.STEP_LIMIT, self._time[0])

    def _dense_output_impl(self) -> scipy_integrate.DenseOutput:
        assert self.t_old is not None
        return _StepOutput(self.t_old, self.t, self._dense)


class _StepOutput(scipy_integrate.DenseOutput):
    def __init__(self, t_old: float, t: float, dense: _Dense) -> None:
        super().__init__(t_old, t)
        self._dense = dense

    def _call_impl(self, t: Floats) -> Floats:
        return self._dense(t) if t.ndim else self._dense(t[None])[:, 0]


def _states_at(series: Floats, order: int, times: Floats) -> Floats:
    return sum_log(series, order, DOUBLE, in_parts(times))[..., 0].T


def _tolerance(rtol: Any, atol: Any) -> float | None:
    given = [real_array(name, v) for name, v in (("rtol", rtol), ("atol", atol)) if v is not None]
    positive = [float(array[array > 0].min()) for array in given if (array > 0).any()]
    return float(np.clip(min(positive), 2.0**-52, 0.01)) if positive else None
