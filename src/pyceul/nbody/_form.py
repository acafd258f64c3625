"""What every form of the equations of motion offers, whatever its variables."""

import copy
import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ceulib._jets import Tape
from pyceul._arguments import Floats, real_array, require_memory
from pyceul._errors import IntegrationError, PyceulWarning
from pyceul.nbody._integrals import Integrals, integrals
from pyceul.nbody._states import centred, length, require_apart, shaped, system_gm, system_states
from pyceul.taylor import _stepping as stepping
from pyceul.taylor._numbers import parts_of
from pyceul.taylor._options import FOR_EVER, failure_message, step_control
from pyceul.taylor._stepping import DOUBLE_DOUBLE, Outcome, Records, evaluate, in_parts
from pyceul.taylor._tracing import trace

MOST_BODIES = 32
_WORST_ROUND_TRIP = 1e-10
_WIDEST_POWER = 1000
_OUT_OF_RANGE = "the result leaves the range of a double: choose units nearer to 1"
# Dimensions, as powers of a length and of a gm.
ANGLE, LENGTH, SPEED, RATE = (0, 0), (1, 0), (-0.5, 0.5), (-1.5, 0.5)
ACTION, ENERGY = (0.5, 1.5), (-1, 2)


@dataclass(frozen=True, init=False)
class Form(ABC):
    """Variables for the motion about the barycentre, with their equations.

    The integrator may carry other variables than those that the user sees, such as an eccentric
    anomaly in place of a mean one. They are flat, and are called `carried` here.
    """

    gm: tuple[float, ...]

    def _set(self, gm: ArrayLike, **options: object) -> None:
        for name, value in {"gm": tuple(system_gm(gm).tolist()), **options}.items():
            object.__setattr__(self, name, value)

    @property
    @abstractmethod
    def variables(self) -> tuple[str, ...]:
        """The names of the entries along the last axis of the values."""

    def from_cartesian(self, states: ArrayLike) -> Floats:
        """Return the values of these variables. The motion of the barycentre is dropped.

        Parameters
        ----------
        states : array_like, shape (..., bodies, 6)
            ``x, y, z, vx, vy, vz`` about any origin, in the units of `gm`.

        Raises
        ------
        ValueError
            If two bodies coincide, or the variables are not defined for a state.

        Warns
        -----
        PyceulWarning
            If the variables are so nearly singular that they hold fewer than ten digits of it.
        """
        given = system_states(self._masses, states)
        with np.errstate(all="ignore"):
            values = _finite(self._encode(given))
            if self._weakness:
                self._warn_of_loss(centred(self._masses, given), self._decode(values))
        return values

    def to_cartesian(self, values: ArrayLike) -> Floats:
        """Return barycentric states, of shape (..., bodies, 6), from values of these variables."""
        with np.errstate(all="ignore"):
            states = _finite(self._decode(self._checked(values)))
        require_apart(self._masses, states[..., :3])
        return states

    def integrals(self, values: ArrayLike) -> Integrals:
        """Return the energy, the angular momentum and the rest, in the barycentric frame."""
        return integrals(self.gm, self.to_cartesian(values))

    def rates(self, values: ArrayLike) -> Floats:
        """Return the right-hand sides of the equations of motion, in the shape of `values`."""
        given = self._checked(values)
        self._require_regular(given)
        form, units = self._in_natural_units(given)
        with np.errstate(over="ignore"):
            rates = form._rates(given / units(self._dimensions))
            return _finite(rates * units(np.add(self._dimensions, RATE)))

    def propagate(
        self,
        values: ArrayLike,
        t: ArrayLike,
        *,
        precision: str = "double",
        max_steps: int | None = None,
    ) -> Floats:
        """Integrate the equations in these variables, by Taylor's method.

        Parameters
        ----------
        values : array_like
            Of one system, at time zero.
        t : array_like
            Times of either sign, in any order.
        precision : {"double", "double-double"}, optional
            That of the integration. The result is rounded to doubles.
        max_steps : int, optional
            As in `taylor.solve`.

        Returns
        -------
        ndarray, shape ``t.shape + values.shape``

        Raises
        ------
        IntegrationError
            At a collision, or where the variables become singular. It has the `time`, the values
            there as `state`, and as `partial` the result, with NaN at the times not reached.
        """
        start, times, parts = self._checked(values), real_array("t", t), parts_of(precision)
        if start.shape != self._shape:
            raise ValueError(f"values must be of one system, {self._shape}; got {start.shape}")
        self._require_regular(start)
        require_memory(f"the output at {times.size} times", 100 * times.size * start.size)
        form, units = self._in_natural_units(start)
        scale, pace = units(self._dimensions), units(RATE)
        with np.errstate(over="ignore"):
            own_times = times.ravel() * pace
        moved = np.full((times.size, *start.shape), np.nan)
        moved[own_times == 0] = start
        result = moved.reshape(*times.shape, *start.shape)
        for side in (np.flatnonzero(own_times > 0), np.flatnonzero(own_times < 0)):
            if not len(side):
                continue
            rising = side[np.argsort(own_times[side])]
            run = form._run(start / scale, own_times[rising], parts, max_steps)
            samples = run.samples[0, :, :, 0]
            reached = ~np.isnan(samples[:, 0])
            with np.errstate(all="ignore"):
                moved[rising[reached]] = form._shown(samples[reached]) * scale
                last = form._shown(run.state[:, :, 0])[0] * scale
            if run.outcome[0] != Outcome.REACHED_END:
                time = float(run.time[0, 0] / pace)
                raise IntegrationError(self._failure(int(run.outcome[0]), time), time, last, result)
        return result

    @property
    def _masses(self) -> Floats:
        return np.array(self.gm)

    @property
    def _shape(self) -> tuple[int, ...]:
        return (len(self.variables),)

    @property
    def _weakness(self) -> str | None:
        """Where the variables are singular, and so cannot hold all the digits of a state."""
        return None

    @property
    def _stop_count(self) -> int:
        return 0

    @property
    @abstractmethod
    def _dimensions(self) -> Sequence[tuple[float, float]]: ...

    @abstractmethod
    def _encode(self, states: Floats) -> Floats: ...

    @abstractmethod
    def _decode(self, values: Floats) -> Floats: ...

    @abstractmethod
    def _equations(self, carried: Sequence[Any]) -> list[Any]:
        """Return the rates of the carried variables, then any functions whose zero ends a run."""

    def _require_valid(self, values: Floats) -> None:  # noqa: B027
        """Refuse values that describe no state."""

    def _require_regular(self, values: Floats) -> None:  # noqa: B027
        """Refuse values at which the equations are singular."""

    def _carried(self, values: Floats) -> Floats:
        """Return one row for each member of a flat batch."""
        return values.reshape(len(values), math.prod(self._shape))

    def _shown(self, carried: Floats) -> Floats:
        return carried.reshape(len(carried), *self._shape)

    def _rates(self, values: Floats) -> Floats:
        return self._evaluate("_equations", values).reshape(values.shape)

    def _failure(self, outcome: int, time: float) -> str:
        message = failure_message(outcome, time)
        if self._weakness and outcome in (Outcome.NOT_FINITE, Outcome.STEP_VANISHED):
            return f"{message}. Every orbit must stay an ellipse, and {self._weakness}"
        return message

    def _checked(self, values: ArrayLike) -> Floats:
        given = shaped("values", values, self._shape, f"ending in {', '.join(self.variables)}")
        self._require_valid(given)
        return given

    def _in_natural_units(self, values: Floats) -> tuple[Self, Callable[[ArrayLike], Any]]:
        """Return this form in units near the system's own, and the unit of any dimension.

        High powers of a distance then stay in range. The units are powers of 16, so that the
        change rounds nothing.
        """
        reach = np.abs(self.to_cartesian(values)[..., :3]).max(axis=(-2, -1))
        sizes = np.median(reach) if reach.size else 1.0, max(self.gm)
        twos = 4 * (np.frexp(sizes)[1] // 4)
        form = copy.copy(self)
        form._set(np.ldexp(self.gm, -twos[1]))

        def unit(dimensions: ArrayLike) -> Any:
            powers = np.dot(dimensions, twos)
            if np.abs(powers).max() > _WIDEST_POWER:
                raise ValueError(_OUT_OF_RANGE)
            return np.ldexp(1.0, powers.astype(np.int32))

        return form, unit

    def _evaluate(self, method: str, values: Floats) -> Floats:
        """Return the outputs of a traced method, with one row for each member."""
        carried = self._carried(values.reshape(-1, *self._shape))
        inputs = in_parts(np.pad(carried, [(0, 0), (0, 1)]), DOUBLE_DOUBLE)
        return _finite(evaluate(_tape(self, method, carried.shape[1]), inputs)[..., 0])

    def _run(self, start: Floats, times: Floats, parts: int, max_steps: int | None) -> stepping.Run:
        carried = self._carried(start[None])[0]
        tape = _tape(self, "_equations", len(carried))
        samples = in_parts(np.clip(times, -FOR_EVER / 2, FOR_EVER / 2))
        end = samples[-1 if times[0] > 0 else 0]
        stops = [(0, 1)] * self._stop_count
        control = replace(step_control(None, math.inf, max_steps, end), events=stops, alone=True)
        return stepping.integrate(
            tape,
            in_parts(carried, parts),
            np.empty((1, 0, parts)),
            end,
            control=control,
            records=Records(sample_times=samples),
        )

    def _warn_of_loss(self, states: Floats, recovered: Floats) -> None:
        vectors = (*states.shape[:-1], 2, 3)
        errors = length((recovered - states).reshape(vectors)).max(axis=-2)
        worst = np.max(errors / length(states.reshape(vectors)).max(axis=-2), initial=0)
        if worst > _WORST_ROUND_TRIP:
            message = f"these values hold the state only to {worst:.0e}: {self._weakness}"
            warnings.warn(message, PyceulWarning, stacklevel=3)


@lru_cache(maxsize=32)
def _tape(form: Form, method: str, size: int) -> Tape:
    if len(form.gm) > MOST_BODIES:
        raise ValueError(
            f"these equations take at most {MOST_BODIES} bodies, got {len(form.gm)}; "
            "nbody.propagate takes more"
        )
    function = getattr(form, method)
    stops = form._stop_count if method == "_equations" else 0
    return trace(lambda _time, carried: function(carried), [size], 0, stops, smooth=True)


def _finite(values: Floats) -> Floats:
    if not np.isfinite(values).all():
        raise ValueError(_OUT_OF_RANGE)
    return values
