"""Lyapunov's families of periodic orbits as series in the amplitude."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, broadcast, real_array, require_memory, whole_number
from pyceul._errors import PyceulWarning
from pyceul.axisymmetric._coordinates import state_in
from pyceul.axisymmetric._recursion import Oscillator
from pyceul.axisymmetric._tail import FEWEST_TERMS, FURTHER_TERMS, Tail
from pyceul.series import FourierSeries, PowerSeries
from pyceul.stability._result import plain

if TYPE_CHECKING:
    from pyceul.axisymmetric._circular import CircularOrbit

MAX_ORDER = 60
_NUDGES = (0, 1, 2, 3)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class LyapunovSeries:
    """A family of orbits that are periodic in rho and z, from `CircularOrbit.series`.

    Every member has the angular momentum of the circular orbit, and starts at longitude 0 with rho
    and z at rest. A planar one starts at rho = radius + amplitude, and a spatial one at
    z = amplitude. The coefficients have no unit: they are those of s = amplitude / radius, and of
    the phase tau = 2 pi t / period.

    Attributes
    ----------
    circular_orbit : CircularOrbit
    kind : str
    order : int
    period_series : PowerSeries
        The period in units of its limit, 2 pi over the radial or the vertical frequency.
    advance_series : PowerSeries
        The advance of the longitude in one period, in units of its limit.
    radial_terms, vertical_terms : tuple of FourierSeries
        rho / radius - 1 is the sum of ``s**k * radial_terms[k](tau)``, and z / radius likewise.
        They have cosines alone.
    reach : float
        An estimate, on the safe side, of the amplitude up to which the series converge. Beyond it
        the methods warn.

    Examples
    --------
    >>> from pyceul.axisymmetric import Potential
    >>> series = Potential.point_mass().circular_orbit(1).series("planar", order=4)
    >>> print(series.period_series)
    1 + 1.5 x^2 - 3 x^3 + 6.375 x^4 + O(x^5)
    >>> print(series.radial_terms[2])
    1.5 - cos(t) - 0.5 cos(2t)
    >>> print(f"{series.period(0.01):.9f}, error {series.error(0.01):.0e}")
    6.284109336, error 3e-08
    """

    circular_orbit: CircularOrbit
    kind: str
    order: int
    period_series: PowerSeries
    advance_series: PowerSeries
    radial_terms: tuple[FourierSeries, ...]
    vertical_terms: tuple[FourierSeries, ...]
    reach: float
    _turning_terms: tuple[FourierSeries, ...]
    _frequency: float
    _precession: float
    _tail: Tail

    def period(self, amplitude: ArrayLike) -> Any:
        """Return the period of rho and z. In space the orbit does not in general close."""
        return 2 * math.pi / self._frequency * self.period_series(self._scaled(amplitude))

    def advance(self, amplitude: ArrayLike) -> Any:
        """Return the angle, in radians, by which the longitude grows in one period."""
        limit = 2 * math.pi * self.circular_orbit.omega / self._frequency
        return limit * self.advance_series(self._scaled(amplitude))

    def precession(self, amplitude: ArrayLike) -> Any:
        """Return (advance - 2 pi) / period: the rate of the apsides, or if spatial the nodes."""
        s = self._scaled(amplitude)
        excess = self._precession + self.circular_orbit.omega * (self.advance_series - 1)(s)
        return excess / self.period_series(s)

    def error(self, amplitude: ArrayLike) -> Any:
        """Return an estimate from above of the error, rounding included.

        It covers the relative errors of the period and the advance, and the error of the position
        during the first period in units of the radius. Beyond `reach` it is infinite.
        """
        s = real_array("amplitude", amplitude) / self.circular_orbit.radius
        return plain(self._tail.error(s))

    def state_at(
        self, amplitude: ArrayLike, t: ArrayLike, *, coordinates: str = "cartesian"
    ) -> Floats:
        """Return the states of members at times since their start.

        Parameters
        ----------
        amplitude, t : array_like
            They broadcast.
        coordinates : {"cartesian", "cylindrical"}, optional
            The last axis is x, y, z, or rho, longitude, z, and then the rates of those three.

        Examples
        --------
        >>> from pyceul.axisymmetric import Potential
        >>> series = Potential.point_mass().circular_orbit(1).series("spatial", order=12)
        >>> series.state_at(0.05, 0, coordinates="cylindrical").round(6)
        array([1.001246, 0.      , 0.05    , 0.      , 0.997512, 0.      ])
        """
        s = self._scaled(amplitude)
        s, t = broadcast(amplitude=s, t=real_array("t", t))
        require_memory(f"{t.size} states", 160 * t.size)
        radius, omega = self.circular_orbit.radius, self.circular_orbit.omega
        pace = self._frequency / self.period_series(s)
        phase = pace * t

        def summed(terms: Sequence[FourierSeries]) -> Any:
            total = np.zeros(t.shape)
            for term in reversed(terms):
                total = total * s + term(phase)
            return total

        rho, z = 1 + summed(self.radial_terms), summed(self.vertical_terms)
        outward, upward = (
            radius * pace * summed([term.derivative() for term in terms])
            for terms in (self.radial_terms, self.vertical_terms)
        )
        # Through the advance, so that the longitude after one period is just that.
        drift = self.advance_series(s) / self.period_series(s)
        swing = summed([term.integral() for term in self._turning_terms])
        longitude = omega * (drift * t + swing / pace)
        return state_in(
            coordinates, radius * rho, longitude, radius * z, outward, omega / rho**2, upward
        )

    def _scaled(self, amplitude: ArrayLike) -> Floats:
        lengths = real_array("amplitude", amplitude)
        if (largest := np.abs(lengths).max(initial=0)) >= self.reach:
            message = (
                f"an amplitude of {largest:.6g} is beyond the reach of the series, which is about "
                f"{self.reach:.3g}; use the circular orbit's periodic_orbit or family"
            )
            warnings.warn(message, PyceulWarning, stacklevel=3)
        scaled: Floats = lengths / self.circular_orbit.radius
        return scaled

    def __repr__(self) -> str:
        return (
            f"<LyapunovSeries of order {self.order}: {self.kind}, about radius "
            f"{self.circular_orbit.radius:.12g}, reach {self.reach:.3g}>"
        )


def lyapunov_series(orbit: CircularOrbit, kind: str, order: int) -> LyapunovSeries:
    """Implement `CircularOrbit.series`."""
    order = whole_number("order", order, 1, MAX_ORDER)
    oscillator = Oscillator.of(orbit, kind)
    # A term of the period is found one order later than those of the motion.
    degree = max(order + FURTHER_TERMS, FEWEST_TERMS) + 1
    try:
        forces = [oscillator.forces(degree, nudge) for nudge in _NUDGES]
        if (harmonic := oscillator.resonance(forces[0])) is not None:
            raise oscillator.refusal(forces[0], harmonic)
        with np.errstate(all="ignore"):
            terms, *nudged = map(oscillator.solve, forces)
    except OverflowError:
        raise ValueError(
            f"the {kind} series at radius {orbit.radius} overflows at order {order}; "
            "take a lower one"
        ) from None
    oscillator.warn_of_small_divisors(forces[0], order)

    def kept(table: Floats) -> tuple[FourierSeries, ...]:
        return tuple(FourierSeries(table[k, : k + 1]) for k in range(order + 1))

    tail = Tail.of(terms, nudged, order, oscillator.frequency)
    return LyapunovSeries(
        circular_orbit=orbit,
        kind=kind,
        order=order,
        period_series=PowerSeries(terms.period, order=order),
        advance_series=PowerSeries(terms.advance, order=order),
        radial_terms=kept(terms.x),
        vertical_terms=kept(terms.z),
        reach=orbit.radius / tail.growth if tail.growth else math.inf,
        _turning_terms=kept(terms.turning),
        _frequency=(orbit.radial_frequency, orbit.vertical_frequency)[oscillator.leading],
        _precession=(orbit.apsidal_precession, orbit.nodal_precession)[oscillator.leading],
        _tail=tail,
    )
