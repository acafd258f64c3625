"""Hill's and Mathieu's equations, and their charts."""

import inspect
import os
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import cache
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import (
    Floats,
    axis_array,
    broadcast,
    positive_number,
    real_array,
    require_memory,
)
from pyceul._errors import IntegrationError
from pyceul._parallel import Parallel
from pyceul.stability._chart import Chart, compute_chart, require_chart_fits, warn_of_failures
from pyceul.stability._hill_system import HillChart, HillSystem
from pyceul.stability._kinds import Kind
from pyceul.stability._result import Stability, make_stability
from pyceul.taylor._stepping import DOUBLE_DOUBLE, PI, in_parts


def hill(coefficient: Callable[..., Any], period: float, *, args: Sequence[Any] = ()) -> Stability:
    """Return the stability of Hill's equation, x'' + Q(t) x = 0.

    Parameters
    ----------
    coefficient : callable
        ``coefficient(t, *args)`` returns Q(t). It is traced, as in `floquet`, and need not be even.
    period : float
        The period of Q.
    args : tuple, optional
        Further arguments of `coefficient`.

    Returns
    -------
    Stability
        Its monodromy matrix acts on (x, x') at t = 0.

    Examples
    --------
    >>> result = hill(lambda t: 0.25 - 0.1 * np.cos(t), 2 * np.pi)
    >>> result.verdict, round(result.max_multiplier, 9)
    ('unstable', 1.367115356)
    """
    _require_function(coefficient)

    def bound(t: Any) -> Any:
        return coefficient(t, *args)

    system = HillSystem.of(bound, in_parts(positive_number("period", period)), 0)
    system.check_against(bound, np.empty(0))
    return _stability(system, np.empty((1, 0)), ())


def mathieu(a: ArrayLike, q: ArrayLike) -> Stability:
    """Return the stability of Mathieu's equation, x'' + (a - 2 q cos 2t) x = 0, of period pi.

    Parameters
    ----------
    a, q : array_like
        The parameters, which broadcast.

    Returns
    -------
    Stability
        Its exponents are +-i nu, where nu is the characteristic exponent modulo 2.

    Examples
    --------
    >>> mathieu(0.0, [0.90, 0.91]).verdict.tolist()
    ['stable', 'unstable']
    """
    a, q = broadcast(a=real_array("a", a), q=real_array("q", q))
    require_memory(f"an array of {a.size} cases", 1000 * a.size)
    return _stability(_mathieu_system(), np.column_stack([a.ravel(), q.ravel()]), a.shape)


def hill_chart(
    coefficient: Callable[..., Any],
    period: float,
    x: ArrayLike,
    y: ArrayLike,
    *,
    names: tuple[str, str] | None = None,
    multipliers: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Chart:
    """Chart the stability of Hill's equation over two parameters of its coefficient.

    Parameters
    ----------
    coefficient : callable
        ``coefficient(t, x, y)`` returns Q(t). All three arguments are traced.
    period : float
        The period of Q, the same in every cell.
    x, y : array_like, one-dimensional
        The values of the two parameters.
    names : pair of str, optional
        The names of the axes; by default, those of the function's arguments.
    multipliers : bool, optional
        Keep both multipliers of each cell.
    workers : int, optional
        The number of threads; by default, the cores that this process may use.
    executor : concurrent.futures.Executor, optional
        Runs the chunks instead. The result has the same bits however the work is shared.
    progress : bool, optional
        Show a bar; by default, on a terminal or in a notebook after one second.
    checkpoint : path-like, optional
        A folder that keeps the finished chunks, so that the same call resumes after a crash. A
        result that is larger than memory stays there.

    Returns
    -------
    Chart

    Examples
    --------
    >>> chart = hill_chart(lambda t, n, b: n**2 - b * np.cos(t), 2 * np.pi, [0.3, 0.5], [0.1])
    >>> list(chart.axes), chart.stable.tolist()
    (['n', 'b'], [[True], [False]])
    """
    _require_function(coefficient)
    names = _argument_names(coefficient) if names is None else names
    if len(names) != 2 or names[0] == names[1] or not all(isinstance(n, str) for n in names):
        raise ValueError(f"names must be two different strings, got {names!r}")
    parallel = Parallel(workers, executor, progress, checkpoint)
    axes = _axes(names, x, y, multipliers, parallel)
    system = HillSystem.of(coefficient, in_parts(positive_number("period", period)), 2)
    first, second = axes.values()
    if first.size and second.size:
        for corner in product(first[[0, len(first) // 2, -1]], second[[0, -1]]):
            system.check_against(coefficient, np.array(corner))
    problem = HillChart(system, first, second)
    return compute_chart(problem, "hill", axes, {}, parallel, 2 * bool(multipliers))


def mathieu_chart(
    a: ArrayLike,
    q: ArrayLike,
    *,
    multipliers: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Chart:
    """Return the Ince-Strutt chart of Mathieu's equation, x'' + (a - 2 q cos 2t) x = 0.

    Parameters
    ----------
    a, q : array_like, one-dimensional
        The values of the parameters.
    multipliers, workers, executor, progress, checkpoint : optional
        As in `hill_chart`.

    Returns
    -------
    Chart
        Its boundaries are the characteristic values of a.

    Examples
    --------
    >>> mathieu_chart(np.linspace(-2, 10, 60), np.linspace(0, 5, 40)).stable.shape
    (60, 40)
    """
    parallel = Parallel(workers, executor, progress, checkpoint)
    axes = _axes(("a", "q"), a, q, multipliers, parallel)
    problem = HillChart(_mathieu_system(), *axes.values())
    return compute_chart(problem, "mathieu", axes, {}, parallel, 2 * bool(multipliers))


@cache
def _mathieu_system() -> HillSystem:
    return HillSystem.of(lambda t, a, q: a - 2 * q * np.cos(2 * t), PI, 2)


def _stability(system: HillSystem, parameters: Floats, shape: tuple[int, ...]) -> Stability:
    spectra, run = system.solve(parameters, DOUBLE_DOUBLE)
    if shape == () and spectra.kind[0] == Kind.FAILED:
        run.raise_if_failed("Hill's equation")
        raise IntegrationError("Hill's equation cannot be integrated with a known error")
    warn_of_failures(spectra.kind)
    monodromy = run.state[..., 0].reshape(-1, 2, 2).swapaxes(1, 2)
    monodromy[spectra.kind == Kind.FAILED] = np.nan
    return make_stability(spectra, system.period[0], monodromy, shape)


def _axes(
    names: Sequence[str], x: ArrayLike, y: ArrayLike, multipliers: bool, parallel: Parallel
) -> dict[str, Floats]:
    first, second = axis_array(names[0], x), axis_array(names[1], y)
    require_chart_fits((len(first), len(second)), 2 * bool(multipliers), parallel)
    return {names[0]: first, names[1]: second}


def _require_function(coefficient: object) -> None:
    if not callable(coefficient):
        raise TypeError(f"coefficient must be a function of time, got {coefficient!r:.80}")


def _argument_names(function: Callable[..., Any]) -> tuple[str, str]:
    try:
        _, first, second, *_ = inspect.signature(function).parameters
    except (TypeError, ValueError):
        return "x", "y"
    return first, second
