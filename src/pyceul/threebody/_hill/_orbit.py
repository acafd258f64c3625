"""Hill's variational orbit."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_array, real_number, require, require_memory
from pyceul._double_double import Pair
from pyceul.stability._determinant import determinant_root
from pyceul.stability._result import Stability
from pyceul.taylor._precise import precisely
from pyceul.taylor._stepping import PI, in_parts
from pyceul.threebody._hill._equations import jacobi
from pyceul.threebody._hill._harmonics import orbit_harmonics, stiffness_harmonics
from pyceul.threebody._hill._monodromy import HalfPeriod
from pyceul.threebody._hill._precession import (
    SERIES_REACH,
    LunarPrecession,
    from_exponents,
    from_series,
)
from pyceul.threebody._hill._shooting import Start, find_start

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOON = 0.080848933808312
_LEAST, _NEAREST_ZERO, _LARGEST = -0.999999, 1e-30, 1.8
_LARGEST_FOR_DETERMINANT = 0.5
_MOST_PERIODS = 1e14
_IN_THE_PLANE = [0, 1, 3, 4]


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class VariationalOrbit:
    """A periodic orbit of `HillProblem` that is symmetric in both axes, from `variational_orbit`.

    With tau = t / m, it is x + iy = scale * sum of coefficients[j] exp(i (2j + 1) tau).

    Attributes
    ----------
    m : float
    period : float
        2 pi |m|, the synodic month.
    jacobi : float
    state : ndarray, shape (6,)
        At t = 0, on the positive x axis.
    closure : float
        How far `state`, rounded as it is, lies from itself after an exact period: the larger of the
        relative errors of position and velocity. Instability magnifies it.
    stability : Stability
        Linear, over one period. Two multipliers belong to the plane and two to the height; the two
        that are always 1 are left out. The monodromy matrix acts on changes of (x, vx, z, vz) at
        y = 0 and at a fixed Jacobi constant.

    Examples
    --------
    >>> moon = variational_orbit()
    >>> print(f"{moon.scale:.12f} {moon.coefficients[-1]:.12f} {moon.jacobi:.12f}")
    0.177369459901 -0.008695746962 6.508879474969
    """

    m: float
    period: float
    jacobi: float
    state: Floats
    closure: float
    stability: Stability
    _start: Start
    _half_period: HalfPeriod

    @property
    def scale(self) -> float:
        """Hill's a_0, the amplitude of the fundamental."""
        return self._harmonics[0] * math.cbrt(self.m**2)

    @cached_property
    def coefficients(self) -> dict[int, float]:
        """The ratio a_j / a_0 for each j from -J to J. Those beyond are below 1e-16."""
        ratios = self._harmonics[1].tolist()
        return dict(enumerate(ratios, start=-(len(ratios) // 2)))

    @cached_property
    def _harmonics(self) -> tuple[float, Floats]:
        return orbit_harmonics(self._start)

    def state_at(self, t: ArrayLike) -> Floats:
        """Return the states at any times within 1e14 periods, with a new last axis of six.

        They come from a quarter of the orbit and its mirror images, so an unstable orbit is not
        left however late the time.

        Examples
        --------
        >>> moon = variational_orbit()
        >>> print(moon.state_at(moon.period / 8).round(6))
        [ 0.124138  0.126699  0.       -1.544797  1.557669  0.      ]
        """
        times = real_array("t", t)
        require("t", times, np.abs(times) <= _MOST_PERIODS * self.period, "within 1e14 periods")
        require_memory(f"{times.size} states", 400 * times.size)
        tau = Pair(times.ravel()) / Pair(self.m)
        half_turns = np.round(tau.high / np.pi)
        rest = tau - Pair(*PI) * Pair(half_turns)
        side, sense = 1 - 2 * (half_turns % 2), np.where(rest.high < 0, -1, 1)
        phases = np.column_stack([rest.high * sense, rest.low * sense])
        order = np.lexsort(phases.T[::-1])
        planar = np.empty((times.size, 4))
        planar[order] = _in_hill_units(self.m, self._start.sample(phases[order]))
        states = np.zeros((times.size, 6))
        states[:, _IN_THE_PLANE] += planar * np.transpose([side, side * sense, side * sense, side])
        return states.reshape(*times.shape, 6)

    def precession(self, *, method: str = "monodromy") -> LunarPrecession:
        """Return the motions of the perigee and the node.

        Parameters
        ----------
        method : {"monodromy", "determinant"}, optional
            Integrate the variations over half a period, or solve Hill's determinant for each of
            `hill_equations`, which needs m <= 0.5. Both work in double-double. For |m| < 1e-5 both
            give way to `variational_series`, which keeps the digits of the tiny rates.

        Examples
        --------
        >>> print(f"{variational_orbit().precession().anomalistic_frequency:.14f}")
        1.07158327741601
        """
        if method not in ("monodromy", "determinant"):
            raise ValueError(f"method must be 'monodromy' or 'determinant', got {method!r:.80}")
        if abs(self.m) < SERIES_REACH:
            return from_series(self.m)
        if method == "monodromy":
            return from_exponents(self.m, *self._half_period.frequencies())
        return from_exponents(self.m, *map(determinant_root, self._stiffness()))

    def hill_equations(self) -> tuple[Floats, Floats]:
        """Return theta_0, theta_1, ... for a step across the orbit, and for a height above it.

        Each obeys w'' + (theta_0 + 2 sum theta_j cos 2j tau) w = 0, the form that
        `stability.hill_exponent` takes. The first is singular on the orbit with cusps, so m may be
        at most 0.5.

        Examples
        --------
        >>> print(variational_orbit().hill_equations()[0][:3].round(8))
        [ 1.15884394e+00 -5.70440200e-02  3.83240000e-04]
        """
        across, above = self._stiffness()
        return across[:, 0], above[:, 0]

    def _stiffness(self) -> list[Floats]:
        if self.m > _LARGEST_FOR_DETERMINANT:
            raise ValueError(
                f"m must be at most {_LARGEST_FOR_DETERMINANT} for Hill's equation, which is "
                f"singular at the cusps of m = 0.561, got {self.m}; method='monodromy' takes any m"
            )
        return stiffness_harmonics(self._start)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the orbit in the rotating frame, with the curve on which it would be at rest."""
        from pyceul.plot._lunar import draw_variational_orbit

        return draw_variational_orbit(self, ax)

    def __repr__(self) -> str:
        return (
            f"<VariationalOrbit: m {self.m:.15g}, Jacobi constant {self.jacobi:.12g}, "
            f"{self.stability.verdict}>"
        )


def variational_orbit(m: float = MOON) -> VariationalOrbit:
    """Return the orbit of Hill's problem that a circular orbit of a satellite becomes.

    Parameters
    ----------
    m : float, optional
        n' / (n - n'), where n' is the mean motion of the Sun and n that of the satellite: the
        synodic month in sidereal years, negative for a retrograde orbit. From -0.999999 to 1.8,
        and at least 1e-30 in size. The default is Hill's value for the Moon.

    Returns
    -------
    VariationalOrbit
        Stable up to m = 0.1951. It has cusps at m = 0.5610, and loops beyond.

    Examples
    --------
    >>> variational_orbit(-0.1)
    <VariationalOrbit: m -0.1, Jacobi constant 3.42769864254, stable>
    """
    m = real_number("m", m)
    at_zero = f"at least {_NEAREST_ZERO} in size (the orbit shrinks to a point at 0)"
    require("m", m, abs(m) >= _NEAREST_ZERO, at_zero)
    at_ends = "the orbit grows without bound towards -1, and grazes the planet towards 2"
    require("m", m, _LEAST <= m <= _LARGEST, f"from {_LEAST} to {_LARGEST} ({at_ends})")
    start = find_start(m)
    half_period, state = HalfPeriod.of(start), np.zeros(6)
    state[_IN_THE_PLANE] += _in_hill_units(m, start.state[None])[0]
    return VariationalOrbit(
        m=m,
        period=2 * math.pi * abs(m),
        jacobi=float(precisely(_jacobi, m, *start.state[:, None])[0, 0, 0]),
        state=state,
        closure=_closure(m, state[_IN_THE_PLANE]),
        stability=half_period.stability(m),
        _start=start,
        _half_period=half_period,
    )


def _unit_of_length(m: Any) -> Any:
    return np.exp(np.log(m * m) / 3)


def _units(m: Any) -> list[Any]:
    length = _unit_of_length(m)
    return [length, length, length / m, length / m]


def _jacobi(m: Any, x: Any, y: Any, vx: Any, vy: Any) -> list[Any]:
    return [jacobi([x, y, 0.0, vx, vy, 0.0], m) / _unit_of_length(m)]


def _in_hill_units(m: float, states: Floats) -> Floats:
    """Return rows of (x, y, vx, vy) in doubles, from synodic ones in two parts."""
    units = precisely(_units, m)[:, 0]
    rounded: Floats = (Pair(states[..., 0], states[..., 1]) * Pair(*units.T)).high
    return rounded


def _closure(m: float, state: Floats) -> float:
    # With m = 1 the equations are in Hill's units.
    period = Pair(*PI) * Pair(2 * abs(m))
    end = Start(1.0, in_parts(state)).run(np.array([period.high, period.low])).state[0]
    missed = (end[:, 0] - state + end[:, 1]).reshape(2, 2)
    return float(np.max(np.hypot(*missed.T) / np.abs(state[[0, 3]])))
