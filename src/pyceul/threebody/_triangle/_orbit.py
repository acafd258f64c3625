"""The radial motion of the triangle between two given sides."""

from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ceulib._jets import Tape
from pyceul._arguments import Floats, real_number
from pyceul.stability._boundaries import Indices
from pyceul.taylor._stepping import PI, Control, Outcome, evaluate, in_parts, integrate
from pyceul.taylor._tracing import trace
from pyceul.threebody._arguments import checked_masses
from pyceul.threebody._triangle._law import (
    Circle,
    Force,
    TracedLaw,
    checked_eccentricity,
    force_law,
)

# The pericentre of a nearly circular orbit is found to 1e-31 / e, and linear theory gives it to e².
_LINEAR_BELOW = 5e-11
_FIRST_FALL = (-1, 1)
_LONGEST_ANGLE = 1e6
_COLUMNS = {
    "e": "f8",
    "parameter": "2f8",  # in two parts
    "strength": "2f8",  # G, in two parts
    "half_angle": "2f8",  # in two parts
    "half_clock": "f8",  # the integral of 1 / w²
    "angle_error": "f8",  # relative
    "sensitivity": "f8",  # how much errors are magnified: most by slow or stiff pulsations
    "k_squared": "f8",  # of the circular orbit of the same size
    "u": "f8",  # likewise
}


@dataclass(frozen=True)
class Orbits:
    """Orbits of one law, from apocentre to pericentre. See _law.py for the variables.

    They are one table, so that a chunk of a chart gathers its rows in a single pass.
    """

    table: NDArray[np.void]

    def __getitem__(self, index: Indices) -> "Orbits":
        return Orbits(self.table.take(index))

    def __getattr__(self, name: str) -> Floats:
        if name not in _COLUMNS:
            raise AttributeError(name)
        return self.table[name]


def _tabulate(circle: Circle, **columns: Floats) -> Orbits:
    columns |= {"k_squared": circle.k_squared, "u": circle.u}
    slowness = np.maximum(columns["half_angle"][:, 0] / np.pi, 1) ** 2
    columns["sensitivity"] = 1 + np.fmax(np.abs(circle.u), 1) * slowness
    table = np.empty(len(slowness), list(_COLUMNS.items()))
    for name in _COLUMNS:
        table[name] = columns[name]
    return Orbits(table)


def find_orbits(law: TracedLaw, e: Floats, exponents: Floats | None = None) -> Orbits:
    """Return the orbits of a flat array of eccentricities, or say why one does not exist.

    A circular orbit that is unstable in size has no radial period, and gets one revolution.
    With `exponents`, each orbit has its own, and `law` is any power law but Newton's.
    """
    circle = law.circles(exponents)
    parameter = law.parameter(e) if exponents is None else in_parts(exponents)
    tabulate = partial(_tabulate, circle, e=e, parameter=parameter)
    if law.is_newtonian:
        return tabulate(
            strength=_strength(e, in_parts(np.ones(len(e)))),
            half_angle=np.tile(PI, (len(e), 1)),
            half_clock=np.pi * np.sqrt((1 - e) / (1 + e) ** 3),
            angle_error=np.zeros(len(e)),
        )

    if law.exponent is None:
        repels = ~(law.force_at(parameter[:, 0]) > 0)
        _refuse(e, repels, "the law does not attract at the longest side")
    elif (steepest := parameter[:, 0].max(initial=0)) >= 3:
        _refuse(e, e > 0, f"a power law needs an exponent below 3, got {steepest:g}")
    averaging = integrate(
        law.mean_pull, in_parts([0.0]), np.stack([in_parts(e), parameter], axis=1), in_parts(1.0)
    )
    _refuse(e, averaging.failed, "the law is singular or undefined between the extreme sides")
    strength = _strength(e, averaging.state[:, 0])

    nearly_circular = e < _LINEAR_BELOW
    too_steep = "the force grows inwards as fast as 1 / r³ or faster"
    _refuse(e, nearly_circular & (e > 0) & ~(circle.k_squared > 0), too_steep)
    half_angle = np.empty((len(e), 2))
    half_angle[:] = np.where(circle.k_squared[:, None] > 0, circle.half_angle, PI)
    half_clock = half_angle[:, 0] * (1 - e) ** 2
    angle_error = np.where(nearly_circular, e * e, 1e-31 / np.maximum(e, _LINEAR_BELOW))

    wide = ~nearly_circular
    excess = (strength[:, 0] - 1) + strength[:, 1]
    _refuse(e, wide & ~(excess > 1e-28), too_steep)
    swing = integrate(
        law.orbit,
        in_parts([1.0, 0.0, 0.0]),
        np.stack([strength[wide], parameter[wide]], axis=1),
        in_parts(_LONGEST_ANGLE),
        control=Control(events=[_FIRST_FALL]),
    )
    amplitude = (swing.state[:, 0, 0] - 1) + swing.state[:, 0, 1]
    turns_there = np.abs(amplitude * (1 - e[wide]) / (2 * e[wide]) - 1) < 1e-9
    _refuse(
        e[wide],
        ~(turns_there & (swing.outcome == Outcome.REACHED_EVENT)),
        "an orbit that leaves the longest side does not turn at the shortest",
    )
    half_angle[wide], half_clock[wide] = swing.time, swing.state[:, 2, 0]
    return tabulate(
        strength=strength, half_angle=half_angle, half_clock=half_clock, angle_error=angle_error
    )


@cache
def _strength_tape() -> Tape:
    return trace(lambda e, _, mean_pull: [1 / ((1 - e) * mean_pull)], [], 1)


def _strength(e: Floats, mean_pull: Floats) -> Floats:
    """Return the G for which the energy is the same at both extreme sides."""
    return evaluate(_strength_tape(), np.stack([in_parts(e), mean_pull], axis=1))[:, 0]


def _refuse(e: Floats, impossible: Any, cause: str) -> None:
    if impossible.any():
        raise ValueError(f"there is no periodic motion with e = {e[impossible][0]:.9g}: {cause}")


@dataclass(frozen=True, kw_only=True)
class TriangleOrbit:
    """How an equilateral triangle of three bodies pulsates and turns, with G = 1.

    Attributes
    ----------
    r_min, r_max : float
        The shortest and the longest side.
    period : float
        The time from one longest side to the next.
    angle : float
        The angle turned in that time, in radians: 2 pi under Newton's law.
    areal_constant : float
        The side squared times the angular velocity.

    Examples
    --------
    >>> orbit = triangle_orbit([1, 1, 1], 0.5)
    >>> round(orbit.r_max / orbit.r_min, 12)
    3.0
    """

    r_min: float
    r_max: float
    period: float
    angle: float
    areal_constant: float


def triangle_orbit(
    masses: ArrayLike,
    e: float = 0.0,
    *,
    exponent: float = 2.0,
    law: Force | None = None,
    size: float = 1.0,
) -> TriangleOrbit:
    """Return the periodic motion of Lagrange's triangle whose stability `triangle_stability` gives.

    Parameters
    ----------
    masses : array_like, shape (3,)
        The masses times the constant of gravitation.
    e, exponent, law, size : optional
        As in `triangle_stability`. For e = 0 the period is that of small pulsations.

    Returns
    -------
    TriangleOrbit

    Examples
    --------
    Under Hooke's law the triangle pulsates twice in each turn:

    >>> round(triangle_orbit([1, 2, 3], 0.3, exponent=-1).angle / np.pi, 12)
    1.0
    """
    three = checked_masses(masses)
    if three.ndim != 1:
        raise ValueError(f"masses must have shape (3,), got {three.shape}")
    traced = force_law(exponent, law, size)
    e = real_number("e", e)
    orbit = find_orbits(traced, checked_eccentricity([e]))
    _refuse(orbit.e, (orbit.e == 0) & ~(orbit.k_squared > 0), "the circle is unstable in size")
    r_max = traced.size / (1 - e)
    attraction = three.sum() * traced.force_at(np.array([r_max]))[0]
    angular_velocity = np.sqrt(attraction / (r_max * orbit.strength[0, 0]))
    if not 0 < angular_velocity < np.inf:
        raise ValueError(
            f"the force at r = {r_max:g} is outside the range of float64; rescale size"
        )
    return TriangleOrbit(
        r_min=traced.size / (1 + e),
        r_max=r_max,
        period=float(2 * orbit.half_clock[0] / angular_velocity),
        angle=float(2 * orbit.half_angle[0, 0]),
        areal_constant=float(r_max * (r_max * angular_velocity)),
    )
