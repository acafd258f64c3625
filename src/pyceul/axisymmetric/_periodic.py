"""One periodic orbit of finite amplitude."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_array, require_memory
from pyceul._columns import Columns, flat_columns, state_columns
from pyceul._double_double import Pair
from pyceul.axisymmetric._coordinates import state_in
from pyceul.axisymmetric._shooting import Shooting
from pyceul.stability._result import Stability, verdict_columns

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pyceul.axisymmetric._circular import CircularOrbit

# An orbit's numbers, and the arrays of a family that hold them.
NUMBERS = {
    "amplitude": "amplitudes",
    "period": "periods",
    "advance": "advances",
    "precession": "precessions",
    "energy": "energies",
}


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class PeriodicOrbit:
    """An orbit that is periodic in rho and z, from `CircularOrbit.periodic_orbit` or a family.

    Attributes
    ----------
    circular_orbit : CircularOrbit
        The orbit from which its family grows, and whose angular momentum it has.
    kind : str
    amplitude, period, advance, precession : float
        As for `LyapunovSeries`.
    energy : float
        Per unit of mass.
    state : ndarray, shape (6,)
        The Cartesian position and velocity at t = 0.
    stability : Stability
        Linear, over one period. The two multipliers are those of a displacement across the orbit in
        the meridional plane: along z for a planar orbit. The others are 1, and are left out.

    Examples
    --------
    >>> from pyceul.axisymmetric import Potential
    >>> circle = Potential.miyamoto_nagai(1, 1, 0.3).circular_orbit(2)
    >>> orbit = circle.periodic_orbit("spatial", 0.03)
    >>> print(f"{orbit.period:.12f} {orbit.stability.verdict}")
    11.143206934044 stable
    """

    circular_orbit: CircularOrbit
    kind: str
    amplitude: float
    period: float
    advance: float
    precession: float
    energy: float
    state: Floats
    stability: Stability
    _shooting: Shooting
    _start: Pair

    def state_at(self, t: ArrayLike, *, coordinates: str = "cartesian") -> Floats:
        """Return the states at any times, laid out as by `LyapunovSeries.state_at`.

        They come from one stretch of the orbit and its mirror images, so an unstable orbit is not
        left however late the time.
        """
        times = real_array("t", t)
        require_memory(f"{times.size} states", 300 * times.size)
        count = self._shooting.legs_a_period
        leg, share = np.divmod(times.ravel() / self.period * count, 1)
        is_backward = leg % 2
        sense, side = 1 - 2 * is_backward, np.where((leg + 1) % 4 < 2, 1, -1)
        motion = self._shooting.sample(self._start, is_backward + sense * share)
        rho, z, outward, upward, longitude = motion.T
        circle = self.circular_orbit
        states = state_in(
            coordinates,
            circle.radius * rho,
            (leg + is_backward) * (self.advance / count) + sense * longitude,
            circle.radius * side * z,
            circle.speed * sense * outward,
            circle.omega / rho**2,
            circle.speed * sense * side * upward,
        )
        return states.reshape(*times.shape, 6)

    def columns(self) -> Columns:
        """Return a table of one row, with the columns of `OrbitFamily.columns`."""
        numbers = {name: getattr(self, name) for name in NUMBERS}
        return orbit_columns(numbers, self.state, self.stability)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the orbit and its potential to a file, whole or not at all.

        The ending ``.csv`` gives its `columns`, and ``.png``, ``.svg`` or ``.pdf`` the picture. Any
        other, usually ``.npz``, gives the format that `pyceul.load` reads.
        """
        from pyceul.io._saving import save

        save(self, path)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the orbit in the meridional plane, within the curve on which it would be at rest."""
        from pyceul.plot._meridional import draw_orbit

        return draw_orbit(self, ax)

    def __repr__(self) -> str:
        return (
            f"<PeriodicOrbit: {self.kind}, amplitude {self.amplitude:.12g}, period "
            f"{self.period:.12g}, {self.stability.verdict}>"
        )


def orbit_columns(numbers: dict[str, Floats], states: Floats, stability: Stability) -> Columns:
    """Return the table of one orbit or of a family."""
    return flat_columns(**numbers) | state_columns(states) | verdict_columns(stability)
