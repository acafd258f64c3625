"""Motion with one degree of freedom."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, positive_number, real_array, real_number, whole_number
from pyceul._double_double import Pair
from pyceul.separable._batches import in_batches
from pyceul.separable._fourier import coefficients
from pyceul.separable._open_path import OpenPath
from pyceul.separable._pairs import scaled, stacked
from pyceul.separable._profile import Profile
from pyceul.separable._range import Kind, Range, exact_turn, find_range
from pyceul.separable._torus import Torus
from pyceul.series import FourierSeries
from pyceul.taylor._formula import Formula

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LARGEST_DEGREE = 2000
_MOST_WAVES_IN_A_TURN = 6


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Motion:
    """The solution of (dq/dt)**2 = F(q), from `motion` or `motion_in_potential`.

    Attributes
    ----------
    kind : str
        ``"libration"`` between two turning points; ``"rotation"`` of an angle; ``"limitation"`` if
        q creeps up to a multiple root of F; ``"collision"`` if it meets a singularity of F;
        ``"escape"`` to infinity; or ``"equilibrium"``. It describes the past as well as the future.
    turning_points : tuple of float
        The lower and upper end of the range of q, which may be infinite.
    ends : tuple of str
        What each of them is: ``"turning point"``, ``"limit"``, ``"singularity"`` or ``"infinity"``.
    period : float
        The time there and back, or of one turn. At a stable equilibrium it is that of small
        oscillations. Otherwise it is infinite.
    frequency : float
        2 pi over the period, and negative for a rotation towards smaller q.
    phase : float
        The angle ``phase + frequency * t`` is 0 at the lower turning point, or at q = 0 in a
        rotation. NaN without a period.
    action : float
        The integral of dq/dt by q over a period, divided by 2 pi. It has the sign of the frequency.
        NaN without a period.
    turn : float or None
        What q gains in one rotation.
    error : float
        An estimate of the relative error of the period. NaN without one.
    """

    kind: Kind
    turning_points: tuple[float, float]
    ends: tuple[str, str]
    period: float = np.inf
    frequency: float = 0.0
    action: float = np.nan
    turn: float | None = None
    error: float = np.nan
    _span: Range = field(repr=False)
    _torus: Torus | None = None

    @property
    def phase(self) -> float:
        """The angle at time 0."""
        with np.errstate(all="ignore"):
            return np.nan if self._torus is None else float(self._torus.start.high[0])

    def state_at(self, t: ArrayLike) -> Floats:
        """Return q and dq/dt along a new last axis, at times before or after the start.

        Raises
        ------
        IntegrationError
            For a time beyond a collision, or beyond an escape in finite time. It holds that time.

        Examples
        --------
        >>> motion(lambda q: 1 - q**2, 0).state_at([np.pi / 6, 1e9]).round(12)
        array([[0.5       , 0.8660254 ],
               [0.54584345, 0.83788718]])
        """
        times = real_array("t", t)
        return in_batches(self._states, times.ravel(), times.shape, 2)

    def fourier_series(self, degree: int) -> FourierSeries:
        """Return q as a series in the angle ``phase + frequency * t``, up to a degree of 2000.

        A libration has cosines alone, and its mean is the average of q over time. For a rotation
        it is the series of ``q - turn * angle / (2 pi)``.

        Examples
        --------
        >>> radius = motion(lambda r: 2 / r - 1 - 0.75 / r**2, 1)  # Kepler's orbit, e = 0.5
        >>> radius.fourier_series(2).cosines.round(9)
        array([ 1.125     , -0.45393289, -0.10512181])
        """
        harmonics = np.arange(whole_number("degree", degree, 0, _LARGEST_DEGREE) + 1.0)
        if self.kind == "equilibrium":
            return FourierSeries(self.turning_points[0] * (harmonics == 0))
        if self._torus is None:
            raise ValueError(f"only a periodic motion has a Fourier series, not this {self.kind}")
        with np.errstate(all="ignore"):
            amplitudes = coefficients(self._torus, 0, [harmonics])
        return FourierSeries(
            amplitudes.real * np.where(harmonics, 2, 1),
            amplitudes.imag * np.where(harmonics, -2, 0),
        )

    def plot(self, ax: Axes | None = None, *, t: ArrayLike | None = None) -> Axes:
        """Draw q at the times `t`, with the ends of its range. The default is two periods."""
        from pyceul.plot._separable import draw_motion

        return draw_motion(self, t, ax)

    def __repr__(self) -> str:
        low, high = self.turning_points
        where = {"equilibrium": f" at {low:.12g}", "rotation": ""}.get(
            self.kind, f" between {low:.12g} and {high:.12g}"
        )
        period = f", period {self.period:.12g}" if self._torus else ""
        return f"<Motion: {self.kind}{where}{period}>"

    @cached_property
    def _path(self) -> OpenPath:
        return OpenPath(self._span)

    def _states(self, t: Floats) -> Floats:
        if self.kind == "equilibrium":
            return np.tile([self.turning_points[0], 0], (len(t), 1))
        if self._torus is None:
            return self._path.states(t)
        q, speed = self._torus.states(self._torus.angles_at(t))
        return np.hstack([q.high, speed])


def motion(
    speed_squared: Callable[[Any], Any],
    position: float,
    *,
    direction: int = 1,
    turn: float | None = None,
) -> Motion:
    """Solve (dq/dt)**2 = F(q): find the turning points, the kind of motion and its period.

    Parameters
    ----------
    speed_squared : callable
        F, as one smooth formula in NumPy's functions. Any units work.
    position : float
        q at time 0. F must not be negative there, by more than the rounding of its constants.
    direction : {1, -1}
        The sign of dq/dt at time 0. At a turning point it has no effect.
    turn : float, optional
        The period of F, if q is an angle. By default it is read from the sines and cosines in F.

    Returns
    -------
    Motion

    Examples
    --------
    >>> motion(lambda q: 2 * (np.cos(q) - 0.5), 0)
    <Motion: libration between -1.0471975512 and 1.0471975512, period 6.74300141925>
    >>> motion(lambda q: q**2 * (1 - q), 0.5)
    <Motion: limitation between 0 and 1>
    """
    if real_number("direction", direction) not in (1, -1):
        raise ValueError(f"direction must be 1 or -1, got {direction!r:.80}")
    profile = Profile(formula_of("speed_squared", speed_squared), _time_weight())
    with np.errstate(all="ignore"):
        place = Pair(real_number("position", position))
        return _solved(profile, place, None, int(direction), turn)


def motion_in_potential(
    potential: Callable[[Any], Any],
    position: float,
    velocity: float = 0.0,
    *,
    turn: float | None = None,
) -> Motion:
    """Solve d2q/dt2 = -V'(q) from a position and a velocity.

    The energy is never rounded to a double, so the smallest oscillations keep all their digits.

    Parameters
    ----------
    potential : callable
        V for unit mass, as one smooth formula in NumPy's functions.
    position, velocity : float
        q and dq/dt at time 0.
    turn : float, optional
        The period of V, if q is an angle. By default it is read from the sines and cosines in V.

    Returns
    -------
    Motion

    Examples
    --------
    >>> motion_in_potential(lambda q: -np.cos(q), 1e-30)
    <Motion: libration between -1e-30 and 1e-30, period 6.28318530718>
    >>> motion_in_potential(lambda q: -np.cos(q), 0, 3)
    <Motion: rotation, period 2.41288999398>
    """
    formula = formula_of("potential", potential)
    place, speed = Pair(real_number("position", position)), Pair(real_number("velocity", velocity))
    with np.errstate(all="ignore"):
        height = Profile(formula, ()).derivative(0, place)
        energy = stacked([height + scaled(speed * speed, 0.5)])
        profile = Profile(
            Formula.of(lambda q, energy: 2 * (energy - formula.record(q)), 2),
            _time_weight(),
            energy,
            np.abs(energy.high) + abs(height.high),
        )
        return _solved(profile, place, speed, -1 if speed.high < 0 else 1, turn)


def formula_of(name: str, function: Callable[[Any], Any]) -> Formula:
    """Trace a user's function of one coordinate."""
    if not callable(function):
        raise TypeError(f"{name} must be a function of the coordinate, got {function!r:.80}")
    return Formula.of(function, 1)


def _time_weight() -> tuple[Formula]:
    return (Formula.of(lambda _: 1.0, 1),)


def _solved(
    profile: Profile, place: Pair, speed: Pair | None, direction: int, turn: float | None
) -> Motion:
    span = find_range(profile, place, speed, direction, _turn(profile, place, turn))
    at_rest = span.kind == "equilibrium"
    lower, upper = [end.kind for end in span.ends] or ["limit" if at_rest else "infinity"] * 2
    if not span.is_periodic:
        return Motion(kind=span.kind, turning_points=span.bounds, ends=(lower, upper), _span=span)
    torus = Torus([span])
    return Motion(
        kind=span.kind,
        turning_points=span.bounds,
        ends=("turning point", "turning point") if at_rest else (lower, upper),
        period=2 * abs(torus.half_periods.high.item()),
        frequency=torus.frequencies.high.item(),
        action=torus.actions.item(),
        turn=None if span.turn is None else float(span.turn.high),
        error=torus.error,
        _span=span,
        _torus=torus,
    )


def _turn(profile: Profile, place: Pair, given: float | None) -> Pair | None:
    if given is not None:
        turn = exact_turn(profile, place, positive_number("turn", given))
        if turn is None:
            raise ValueError(f"turn must be a period of the function, got {given}")
        return turn
    rate = profile.slowest_wave(place)
    if not 0 < rate < np.inf:
        return None
    candidates = (2 * np.pi * waves / rate for waves in range(1, _MOST_WAVES_IN_A_TURN + 1))
    return next(filter(None, (exact_turn(profile, place, turn) for turn in candidates)), None)
