"""Circular orbits in the plane of symmetry."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from pyceul._arguments import Floats, real_array, require_memory
from pyceul._columns import Columns, flat_columns
from pyceul.axisymmetric._family import OrbitFamily
from pyceul.axisymmetric._field import ORBITAL, Plane, require_radius
from pyceul.axisymmetric._following import follow_family, single_orbit
from pyceul.axisymmetric._periodic import PeriodicOrbit
from pyceul.axisymmetric._series import LyapunovSeries, lyapunov_series
from pyceul.axisymmetric._symmetry import require_even_near
from pyceul.axisymmetric._verdict import circular_stability
from pyceul.stability._result import Stability, count_verdicts, plain, verdict_columns

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pyceul.axisymmetric._potential import Potential

SHOWN = (
    "radius",
    "omega",
    "radial_frequency",
    "vertical_frequency",
    "apsidal_precession",
    "nodal_precession",
    "period",
    "speed",
    "angular_momentum",
    "energy",
)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class CircularOrbit:
    """One circular orbit or an array of them, from `Potential.circular_orbit`.

    For one orbit the attributes are plain numbers. For many they are arrays, and indexing the
    result picks out members. Frequencies are in radians per unit of time.

    Attributes
    ----------
    potential : Potential
    radius, period, speed : float
    omega : float
        The angular velocity.
    radial_frequency, vertical_frequency : float or complex
        Those of small oscillations, often written kappa and nu. An unstable direction has i times
        its growth rate, and one such member makes the whole array complex.
    radial_frequency_squared, vertical_frequency_squared : float
        Negative in an unstable direction.
    apsidal_precession, nodal_precession : float or complex
        `omega` less the radial or the vertical frequency, accurate even where that is tiny.
    angular_momentum, energy : float
        Per unit of mass.

    Examples
    --------
    >>> from pyceul.axisymmetric import Potential
    >>> orbit = Potential.earth().circular_orbit(7000.0)
    >>> print(f"{np.degrees(orbit.nodal_precession) * 86400:.3f} degrees a day")
    -7.218 degrees a day
    """

    potential: Potential
    radius: Any
    omega: Any
    radial_frequency: Any
    vertical_frequency: Any
    radial_frequency_squared: Any
    vertical_frequency_squared: Any
    apsidal_precession: Any
    nodal_precession: Any
    period: Any
    speed: Any
    angular_momentum: Any
    energy: Any
    _plane: Plane = field(repr=False)

    @cached_property
    def stability(self) -> Stability:
        """The orbital stability: that of rho, z and their rates, while the longitude drifts.

        The verdict is nonlinear. The four multipliers, and the monodromy matrix on
        (rho, rho', z, z'), are over one revolution. An unstable orbit has the kind ``"radial"``,
        or ``"divergent"`` if it only leaves the plane.
        """
        require_memory(
            f"the stability of {np.size(self.radius)} orbits", 900 * np.size(self.radius)
        )
        return circular_stability(
            self._plane.squares.high, self._plane.error, np.shape(self.radius)
        )

    def series(self, kind: str, *, order: int = 10) -> LyapunovSeries:
        """Return a family of periodic orbits around this one, as series in the amplitude.

        Parameters
        ----------
        kind : {"planar", "spatial"}
            The family that grows from the radial oscillation, or from the vertical one.
        order : int, optional
            The highest power of the amplitude, from 1 to 60.

        Raises
        ------
        ValueError
            If that oscillation is not stable, or for a spatial family at an exact resonance: a
            radial frequency that is an even multiple of the vertical one.

        Warns
        -----
        PyceulWarning
            Near such a resonance, or near a change of stability, where a divisor is small.
        """
        return lyapunov_series(self, kind, order)

    def periodic_orbit(self, kind: str, amplitude: float) -> PeriodicOrbit:
        """Return the first member of a family that has a given amplitude, by shooting.

        The arguments are those of `family`.

        Raises
        ------
        ConvergenceError
            If the family does not get there. Its last member is the error's `partial`.
        """
        return single_orbit(self, kind, amplitude)

    def family(self, kind: str, amplitude: float) -> OrbitFamily:
        """Follow a family of periodic orbits from this one, and judge each member's stability.

        Parameters
        ----------
        kind : {"planar", "spatial"}
        amplitude : float
            Where to stop: a length of either sign, as `LyapunovSeries` defines it.

        Warns
        -----
        PyceulWarning
            If the family ends before that. The result holds what was found, and the reason.
        """
        return follow_family(self, kind, amplitude)

    def columns(self) -> Columns:
        """Return a table for ``pandas.DataFrame``, with a row for each orbit in C order.

        Examples
        --------
        >>> from pyceul.axisymmetric import Potential
        >>> Potential.point_mass().circular_orbit([1, 4]).columns()["speed"]
        array([1. , 0.5])
        """
        names = (*SHOWN, "radial_frequency_squared", "vertical_frequency_squared")
        numbers = flat_columns(**{name: getattr(self, name) for name in names})
        return numbers | verdict_columns(self.stability)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the three frequencies against the radius, and shade the unstable ranges.

        Examples
        --------
        >>> from pyceul.axisymmetric import Potential
        >>> ax = Potential.two_centres(1, 1).circular_orbit(np.linspace(0.1, 4, 200)).plot()
        """
        from pyceul.plot._frequencies import draw_frequencies

        return draw_frequencies(self, ax)

    def __getitem__(self, index: Any) -> CircularOrbit:
        if not np.ndim(self.radius):
            raise TypeError("this CircularOrbit is one orbit, and has no members")
        return circular_orbits(self.potential, self.radius[index])

    def __repr__(self) -> str:
        if np.ndim(self.radius):
            verdicts = count_verdicts(self.stability.verdict)
            return f"<CircularOrbit of shape {self.radius.shape}: {verdicts}>"
        return f"<CircularOrbit of radius {self.radius:.12g}: {self.stability.verdict}>"

    def __str__(self) -> str:
        if np.ndim(self.radius):
            return repr(self)
        rows = {name.replace("_", " "): number_text(getattr(self, name), 12) for name in SHOWN}
        rows["verdict"] = f"{self.stability.verdict} ({self.stability.analysis} analysis)"
        return "\n".join(f"{name:20}{text}" for name, text in rows.items())


def number_text(value: complex, digits: int) -> str:
    """Return a number that may be real, imaginary or complex, with no part that is zero."""
    if not value.imag:
        return f"{value.real:.{digits}g}"
    real, sign = (f"{value.real:.{digits}g}", "+") if value.real else ("", "")
    return f"{real}{value.imag:{sign}.{digits}g}i"


def circular_orbits(potential: Potential, radius: Any) -> CircularOrbit:
    """Implement `Potential.circular_orbit` for given radii."""
    given = real_array("radius", radius)
    require_radius("radius", given)
    require_memory(f"{given.size} circular orbits", 400 * given.size)
    radii = given.flatten()
    plane = Plane.of(potential._formula, radii)
    _require_orbits(plane)
    require_even_near(potential._formula, radii)

    squares = plane.squares
    omega = np.sqrt(squares.high[ORBITAL])
    radial, vertical = (np.emath.sqrt(row) for row in squares.high[1:])
    # The frequencies may agree to every digit of a double, but their squares have more.
    gaps = (squares[ORBITAL] - squares[1:]).high
    apsidal, nodal = np.where(np.abs(gaps) > plane.noise[ORBITAL] + plane.noise[1:], gaps, 0)
    values: dict[str, Floats] = {
        "radius": radii,
        "omega": omega,
        "radial_frequency": radial,
        "vertical_frequency": vertical,
        "radial_frequency_squared": squares.high[1],
        "vertical_frequency_squared": squares.high[2],
        "apsidal_precession": apsidal / (omega + radial),
        "nodal_precession": nodal / (omega + vertical),
        "period": 2 * np.pi / omega,
        "speed": omega * radii,
        "angular_momentum": omega * radii * radii,
        "energy": plane.energy,
    }
    shaped = {name: plain(array.reshape(given.shape) + 0) for name, array in values.items()}
    return CircularOrbit(potential=potential, _plane=plane, **shaped)


def _require_orbits(plane: Plane) -> None:
    for i in np.flatnonzero(~plane.has_orbit)[:1]:
        radius, square = plane.radius[i], plane.squares.high[ORBITAL, i]
        if np.isnan(square):
            cause = "the potential is undefined or not smooth there, or it overflows"
        elif square < -plane.noise[ORBITAL, i]:
            cause = (
                f"the force points outwards, with acceleration {-square * radius:.6g} (it is "
                "-grad phi, so a point mass has phi = -gm / r)"
            )
        else:
            cause = "the radial force vanishes there, to within rounding"
        raise ValueError(f"there is no circular orbit at radius {radius}: {cause}")
