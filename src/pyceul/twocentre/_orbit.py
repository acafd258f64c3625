"""An orbit about two fixed centres, or an array of them."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyceul._arguments import Floats, broadcast, real_array, require_memory
from pyceul._errors import ConvergenceError
from pyceul.kepler import propagate
from pyceul.kepler._arrays import frozen
from pyceul.stability._result import plain
from pyceul.twocentre._classes import Names, classify_states
from pyceul.twocentre._closed_form import prepare, states_at
from pyceul.twocentre._fly_by import FlyBy, find_fly_by
from pyceul.twocentre._fourier import DoubleFourierSeries, fourier_series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pyceul.twocentre._centres import TwoCentres

_MOST_PERIODS = 1e14


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Orbit:
    """One orbit or an array of them, from `TwoCentres.orbit`.

    For many orbits every attribute gains their leading axes, and indexing picks out members. The
    numbers are those of the starting state exactly as given; only the names use the tolerance.

    The coordinates are lam = (r1 + r2) / 2 and mu = (r1 - r2) / 2. Each swings between its own
    limits, with a constant period in the regularised time tau, where dt = r1 r2 dtau.

    Attributes
    ----------
    centres : TwoCentres
    start : ndarray, shape (6,)
        The state at t = 0.
    energy, separation_constant, angular_momentum : float
        See `Integrals`.
    lam_range, mu_range : ndarray, shape (2,)
        The least and the greatest value. The orbit fills the region between these spheroids and
        hyperboloids, unless it is periodic or escapes; the greatest lam is then infinite.
    frequencies : ndarray, shape (3,)
        The mean angular frequencies in t of lam, of mu and of the azimuth about the axis. They are
        zero for an orbit that escapes, and the last is zero in the planar problem.
    half_periods : ndarray, shape (2, 2)
        The integrals of ``[[lam**2, 1], [mu**2, 1]] dtau``, each once across the range of its
        coordinate. A constant coordinate has those of small oscillations, or infinity if it is
        unstable.
    actions : ndarray, shape (3,)
        For lam and for mu, the integral of the momentum once across the range, over pi; then the
        angular momentum.
    phases : ndarray, shape (2,)
        Of lam and mu at the start, from -pi to pi. Each grows evenly with tau, from 0 at the least
        value to pi at the greatest, which may be infinite.
    angles : ndarray, shape (2,)
        The angles conjugate to the first two actions at the start, which grow evenly with t. Both
        are 0 where both phases are. NaN for an orbit that escapes.
    tolerance : float
        The `curve_distance` within which an orbit is given the names of a dividing curve.

    Examples
    --------
    >>> from pyceul.twocentre import TwoCentres
    >>> orbit = TwoCentres(1, 0.25, 1).orbit([0.28, 0.96, 0, 0.6896, 0.4372, 0])
    >>> orbit.kind, orbit.charlier_class
    ('lemniscate', 'Ib-alpha')
    >>> orbit.periods.round(6)
    array([ 6.878623, 10.358128])
    """

    centres: TwoCentres
    start: Floats
    energy: Any
    separation_constant: Any
    angular_momentum: Any
    lam_range: Floats
    mu_range: Floats
    frequencies: Floats
    half_periods: Floats
    actions: Floats
    phases: Floats
    angles: Floats
    tolerance: float
    _facts: dict[str, Floats] = field(repr=False)
    _records: Floats = field(repr=False)

    @property
    def shape(self) -> tuple[int, ...]:
        """That of the array of orbits, and () for one."""
        return self.start.shape[:-1]

    @property
    def kind(self) -> Any:
        """The kind of motion, as a word.

        In the plane, a bound orbit is a ``"satellite"`` of one centre, a ``"lemniscate"`` that
        passes between the two and round both, or ``"planetary"``, which keeps outside both. A bound
        orbit that turns about the axis is ``"spatial-bound"``. One that escapes is ``"unbounded"``.
        The dividing curves add ``"ellipse"``, ``"hyperbola"``, ``"asymptotic"``, ``"collinear"``
        and ``"equilibrium"``.
        """
        return plain(self._names.kind)

    @property
    def charlier_class(self) -> Any:
        """Charlier's label, such as ``"Ib-gamma"``. None in space, or if a centre repels."""
        return plain(self._names.charlier_class)

    @property
    def nearest_curve(self) -> Any:
        """A key of `TwoCentres.dividing_curves`, or ``"zero energy"``. None in space."""
        return plain(self._names.nearest_curve)

    @property
    def curve_distance(self) -> Any:
        """How far the constants are from the nearest dividing curve, as a pure number.

        It is the gap in the separation constant over ``(|gm1| + |gm2|) c + max(energy, 0) c**2``,
        or over the curve's own value if that is larger and the curve is not straight. From zero
        energy, it is the energy over the size of its terms. NaN in space.
        """
        return plain(self._names.curve_distance)

    @property
    def periods(self) -> Floats:
        """The mean periods in t of lam and of mu, which are infinite for an orbit that escapes."""
        with np.errstate(divide="ignore"):
            return 2 * np.pi / self.frequencies[..., :2]

    @property
    def rotation_number(self) -> Any:
        """The frequency of mu over that of lam. NaN for an orbit that escapes."""
        with np.errstate(invalid="ignore"):
            ratio = self.half_periods[..., 0, 1] / self.half_periods[..., 1, 1]
        return plain(np.where(np.isfinite(self.lam_range[..., 1]), ratio, np.nan))

    @cached_property
    def _names(self) -> Names:
        return classify_states(self.centres, self.start, self._facts, self.tolerance)

    @property
    def _members(self) -> NDArray[np.int64]:
        return np.arange(len(self._records), dtype=np.int64).reshape(self.shape)

    def state(self, t: ArrayLike, *, workers: int | None = None) -> Floats:
        """Return the state at any time, in closed form and at a cost that does not depend on it.

        Parameters
        ----------
        t : array_like
            The time since the start, of either sign. It broadcasts against the array of orbits.
        workers : int, optional
            Threads, for large arrays. By default, every usable core.

        Returns
        -------
        ndarray, shape (..., 6)
            A body that hits a centre comes back the way it went, as the orbits beside it do.

        Raises
        ------
        ValueError
            For a time more than 1e14 periods away.

        Examples
        --------
        >>> from pyceul.twocentre import TwoCentres
        >>> orbit = TwoCentres(1, 0.25, 1).orbit([0.28, 0.96, 0, 0.6896, 0.4372, 0])
        >>> orbit.state([0, 20])[:, :2].round(9)
        array([[ 0.28      ,  0.96      ],
               [-0.26389527, -0.60493556]])
        """
        members, times = self._paired_with(t)
        gm1, gm2, c = self.centres.gm1, self.centres.gm2, self.centres.c
        if gm1 and gm2:
            states = states_at(self._records, members, times[..., None], workers)
        else:
            # Kepler's orbit may pass through the empty centre, which takes for ever in tau.
            centre = np.array([-c if gm1 else c, 0, 0, 0, 0, 0])
            with np.errstate(invalid="ignore"):
                states = propagate(self.start - centre, times, gm1 + gm2) + centre
        if (at_start := times == 0).any():
            states[at_start] = self.start.reshape(-1, 6)[members[at_start]]
        if (failed := np.isnan(states[..., 0])).any():
            time, period = times[failed][0], self.periods.reshape(-1, 2)[members[failed][0]].min()
            if abs(time) / _MOST_PERIODS > period:
                raise ValueError(
                    f"t must be within {_MOST_PERIODS:g} periods of the start, got {time} with a "
                    f"period of {period:.6g}"
                )
            raise ConvergenceError(f"no state was found at t = {time}", states)
        return states

    state_at = state  # Its name in every other problem.

    def integrate(self, t: ArrayLike) -> Floats:
        """Return the same as `state`, by integrating the regularised equations step by step.

        This is an independent check. It works in double-double, passes through collisions, and
        takes a time in proportion to the number of periods.

        Raises
        ------
        IntegrationError
            If it would take more than 200,000 steps, which is some 10,000 periods.

        Examples
        --------
        >>> from pyceul.twocentre import TwoCentres
        >>> falling = TwoCentres(1, 0.25, 1).orbit([-2, 0, 0, 0, 0, 0])
        >>> bool(np.abs(falling.integrate(10) - falling.state(10)).max() < 1e-14)
        True
        """
        from pyceul.twocentre._regularised import integrate

        members, times = self._paired_with(t)
        states = np.empty((*times.shape, 6))
        for member, start in enumerate(self.start.reshape(-1, 6)):
            states[members == member] = integrate(self.centres, start, times[members == member])
        return states

    def _paired_with(self, t: ArrayLike) -> list[NDArray[Any]]:
        members, times = broadcast(orbits=self._members, t=real_array("t", t))
        require_memory(f"a result of {times.size} states", 80 * times.size)
        return [members, times]

    def fly_by(self) -> FlyBy:
        """Return the directions in which an unbounded orbit comes and goes, and its deflection.

        One bound orbit raises ValueError; in an array, the bound members are NaN.

        Examples
        --------
        >>> from pyceul.twocentre import TwoCentres
        >>> orbit = TwoCentres(1, 0.25, 1).orbit([3, 2, 1, -1, -0.5, 0.1])
        >>> round(orbit.fly_by().deflection, 6)
        1.609236
        """
        return find_fly_by(self)

    def fourier_series(self, coordinate: str, degree: int = 16) -> DoubleFourierSeries:
        """Return a coordinate of one bound orbit as a double Fourier series in its two angles.

        Each coefficient is right to rounding. The series itself converges slowly for a satellite or
        a lemniscate, which in time comes as close to a centre as one likes.

        Parameters
        ----------
        coordinate : {"lam", "mu", "x"}
        degree : int, optional
            The highest multiple of each angle, up to 100.

        Examples
        --------
        >>> from pyceul.twocentre import TwoCentres
        >>> orbit = TwoCentres(1, 0.25, 1).orbit([0, 4, 0, 0.55, 0, 0])
        >>> bool(abs(orbit.fourier_series("x")(50.0) - orbit.state(50.0)[0]) < 1e-6)
        True
        """
        self._require_one("a Fourier series")
        return fourier_series(self, coordinate, degree)

    def plot(self, ax: Axes | None = None, *, duration: float | None = None) -> Axes:
        """Draw one orbit inside the ellipses and hyperbolas that bound it.

        An orbit in space is drawn in x and its distance from the axis.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        duration : float, optional
            The time to draw from the start, of either sign. By default a dozen periods, or the
            whole of a fly-by.
        """
        self._require_one("a picture")
        from pyceul.plot._two_centres_orbit import draw_orbit

        return draw_orbit(self, ax, duration)

    def _require_one(self, what: str) -> None:
        if self.shape:
            raise TypeError(f"{what} is of one orbit: index this array of shape {self.shape} first")

    def __getitem__(self, index: Any) -> Orbit:
        if not self.shape:
            raise TypeError("this Orbit is one orbit, and has no members")
        starts = self.start.reshape(-1, 6)[self._members[index]]
        return make_orbit(self.centres, starts, self.tolerance)

    def __repr__(self) -> str:
        if self.shape:
            counts = Counter(self.kind.ravel().tolist()).most_common()
            kinds = ", ".join(f"{count} {kind}" for kind, count in counts)
            return f"<Orbit of shape {self.shape}: {kinds or 'empty'}>"
        return (
            f"<Orbit: {self._title}, energy {self.energy:.6g}, "
            f"separation constant {self.separation_constant:.6g}>"
        )

    @property
    def _title(self) -> str:
        return str(self.kind) + (f", class {self.charlier_class}" if self.charlier_class else "")

    def __str__(self) -> str:
        if self.shape:
            return repr(self)
        lines = {"kind": self._title}
        if self.nearest_curve:
            lines["nearest curve"] = f"{self.nearest_curve}, {self.curve_distance:.3g} away"
        lines |= {
            "energy": _listed(self.energy),
            "separation constant": _listed(self.separation_constant),
            "angular momentum": _listed(self.angular_momentum),
            "range of lam": _listed(*self.lam_range, between=" to "),
            "range of mu": _listed(*self.mu_range, between=" to "),
        }
        if np.isfinite(self.lam_range[1]):
            lines["periods of lam, mu"] = _listed(*self.periods)
            lines["rotation number"] = _listed(self.rotation_number)
            lines["frequencies"] = _listed(*self.frequencies)
            lines["actions"] = _listed(*self.actions)
        else:
            fly_by = self.fly_by()
            lines["speed at infinity"] = _listed(fly_by.speed)
            lines["deflection"] = f"{_listed(fly_by.deflection)} radians"
        return "\n".join(f"{label:<20} {text}" for label, text in lines.items())


def _listed(*numbers: float, between: str = ", ") -> str:
    return between.join(f"{number + 0.0:.12g}" for number in numbers)


def make_orbit(
    centres: TwoCentres, states: Floats, tolerance: float, workers: int | None = 1
) -> Orbit:
    """Return the orbits of checked states."""
    facts, records = prepare(centres, states, workers)

    def stacked(*names: str) -> Any:
        return frozen(np.stack([facts[name] for name in names], axis=-1))

    half_periods = stacked("lam_square", "lam_half_period", "mu_square", "mu_half_period")
    return Orbit(
        centres=centres,
        start=frozen(states),
        energy=frozen(facts["energy"]),
        separation_constant=frozen(facts["separation_constant"]),
        angular_momentum=frozen(facts["angular_momentum"]),
        lam_range=stacked("lam_min", "lam_max"),
        mu_range=stacked("mu_min", "mu_max"),
        frequencies=stacked("lam_frequency", "mu_frequency", "azimuth_frequency"),
        half_periods=half_periods.reshape(*states.shape[:-1], 2, 2),
        actions=stacked("lam_action", "mu_action", "angular_momentum"),
        phases=stacked("lam_phase", "mu_phase"),
        angles=stacked("lam_angle", "mu_angle"),
        tolerance=tolerance,
        _facts=facts,
        _records=records,
    )
