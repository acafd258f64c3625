"""Hill's problem: its equations and their integral."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ceulib._jets import Tape
from pyceul._arguments import Floats, broadcast, real_array, require, require_memory
from pyceul._errors import PyceulWarning
from pyceul._parallel import Parallel
from pyceul.kepler._arrays import state_array
from pyceul.stability._result import plain
from pyceul.taylor._ensemble import report_failures
from pyceul.taylor._members import integrate_members, members_from
from pyceul.taylor._options import FOR_EVER, step_control
from pyceul.taylor._stepping import DOUBLE, Records, Run, in_parts
from pyceul.taylor._tracing import trace
from pyceul.threebody._hill._equations import jacobi, rates

_NEAREST, _LARGEST = 1e-100, 1e100
_WORST_DRIFT = 1e-9


@dataclass(frozen=True)
class HillProblem:
    """The motion of a satellite close to a planet whose Sun is infinitely far and heavy.

    The origin is the planet, and the frame turns with the Sun, which lies towards negative x. The
    planet's GM and the frame's angular rate are 1, which leaves no parameter::

        x'' - 2y' = 3x - x/r^3,    y'' + 2x' = -y/r^3,    z'' = -z - z/r^3

    A state's last axis is x, y, z, vx, vy, vz in this frame. `CR3BP.convert` changes to and from
    these units.

    Examples
    --------
    >>> hill = HillProblem()
    >>> print(f"{hill.jacobi([0.2, 0, 0, 0, 2, 0]):.2f}")
    6.12
    """

    def equations(self, t: Any, state: Sequence[Any]) -> list[Any]:
        """Return the rates of one state, in the form that `taylor.solve` and SciPy take."""
        return rates(t, state)

    def libration_points(self) -> Floats:
        """Return the positions of L1, towards the Sun, and L2, with shape (2, 3).

        Both are unstable. Their distance, 3^(-1/3), is Hill's radius, and their Jacobi constant is
        3^(4/3): a satellite within them that has a larger one can never leave.
        """
        radius = np.cbrt(9) / 3
        return np.array([[-radius, 0, 0], [radius, 0, 0]])

    def jacobi(self, state: ArrayLike) -> Any:
        """Return C = 3x^2 - z^2 + 2/r - v^2, for states of shape (..., 6)."""
        return plain(jacobi(list(np.moveaxis(_checked("state", state), -1, 0))))

    def propagate(self, states: ArrayLike, t: ArrayLike, *, workers: int | None = None) -> Floats:
        """Return the states after a time, by Taylor's method.

        Parameters
        ----------
        states : array_like, shape (..., 6)
        t : array_like
            Of either sign. It broadcasts against the leading axes of `states`.
        workers : int, optional
            The number of threads; by default, the cores that this process may use.

        Raises
        ------
        IntegrationError
            If a single state meets the planet. Among many, it becomes NaN with a warning.

        Warns
        -----
        PyceulWarning
            If C drifts by more than 1e-9 of its terms, as it may in a very close passage.

        Examples
        --------
        >>> print(HillProblem().propagate([0.2, 0, 0, 0, 2, 0], 1.0).round(6))
        [-0.008629 -0.197742  0.        1.988959 -0.169758  0.      ]
        """
        starts, times = _checked("states", states), real_array("t", t)
        require("t", times, np.abs(times) < FOR_EVER, "below 1e300 in size")
        shape = broadcast(states=starts[..., 0], t=times)[0].shape
        require_memory(f"a result of shape {(*shape, 6)}", 400 * math.prod(shape))
        parallel = Parallel(workers, takes_checkpoint=False)
        if starts.size == 6 and times.size > 1:
            ends = _history(starts.reshape(1, 6), times.ravel(), parallel).reshape(*shape, 6)
        else:
            rows = np.broadcast_to(starts, (*shape, 6)).reshape(-1, 6)
            run = _run(rows, np.broadcast_to(times, shape).ravel(), Records(), parallel)
            if starts.size == 6:
                run.raise_if_failed("the satellite")
            report_failures(run, 6)
            ends = np.where(run.failed[:, None], np.nan, run.state[..., 0]).reshape(*shape, 6)
        _warn_of_drift(starts, ends)
        return ends


def _checked(name: str, value: ArrayLike) -> Floats:
    states = state_array(name, value)
    require(name, states, np.abs(states) <= _LARGEST, f"at most {_LARGEST} in size")
    distance = np.linalg.norm(states[..., :3], axis=-1)
    require(
        f"the distance of {name} from the planet", distance, distance >= _NEAREST, "at least 1e-100"
    )
    return states


@cache
def _tape() -> Tape:
    return trace(rates, [6], 0)


def _run(starts: Floats, times: Floats, records: Records, parallel: Parallel) -> Run:
    members = members_from((0.0, times), starts, (), DOUBLE)
    control = step_control(None, math.inf, None, members.end)
    return integrate_members(_tape(), members, control, records, parallel)


def _history(start: Floats, times: Floats, parallel: Parallel) -> Floats:
    """Return one trajectory at many times, from a single run in each direction."""
    rising, places = np.unique(times, return_inverse=True)
    ends = np.array([min(rising[0], 0), max(rising[-1], 0)])
    run = _run(start[0], ends, Records(sample_times=in_parts(rising)), parallel)
    run.raise_if_failed("the satellite")
    backward, forward = run.samples[..., 0]
    states: Floats = np.select([rising < 0, rising > 0], [backward.T, forward.T], start.T).T[places]
    return states


def _warn_of_drift(starts: Floats, ends: Floats) -> None:
    both = np.stack(np.broadcast_arrays(starts, ends))
    with np.errstate(all="ignore"):
        before, after = jacobi(list(np.moveaxis(both, -1, 0)))
        terms = (both * both).sum(axis=-1) + 2 / np.linalg.norm(both[..., :3], axis=-1)
        drift = np.abs(after - before) / terms.max(axis=0)
    if count := np.count_nonzero(drift > _WORST_DRIFT):
        warnings.warn(
            f"Jacobi's constant drifted by up to {np.nanmax(drift):.1e} of its terms in {count} of "
            f"{drift.size} states, as after a very close passage. For more digits, give "
            "HillProblem().equations to taylor.solve with precision='double-double'",
            PyceulWarning,
            stacklevel=3,
        )
