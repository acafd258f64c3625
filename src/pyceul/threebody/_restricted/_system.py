"""The circular restricted problem of one pair of bodies."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, Self, overload

from numpy.typing import ArrayLike

from pyceul._arguments import Floats, positive_number, real_array, require
from pyceul._parallel import Parallel
from pyceul.stability._result import plain
from pyceul.taylor import Solution, solve
from pyceul.threebody._families import _correction
from pyceul.threebody._families._family import OrbitFamily, family_of, first_member
from pyceul.threebody._families._kinds import Kind
from pyceul.threebody._families._orbit import PeriodicOrbit
from pyceul.threebody._families._search import Target
from pyceul.threebody._nonlinear._form import triangular_form
from pyceul.threebody._nonlinear._verdict import LibrationStability, nonlinear_stability
from pyceul.threebody._restricted import (
    _confinement,
    _equations,
    _equilibria,
    _frames,
    _maps,
    _named,
    _points,
    _propagation,
    _regions,
    _sections,
    _states,
)
from pyceul.threebody._restricted._named import SystemUnits

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pyceul.kepler import Elements
    from pyceul.series import BirkhoffForm
    from pyceul.stability import NonlinearChart


@dataclass(frozen=True)
class CR3BP:
    """A body without mass, moved by two that circle each other.

    Their total mass, separation and angular rate are 1. The frame turns with them about their
    barycentre, with the primary at ``x = -mu`` and the secondary at ``x = 1 - mu``. A state is
    ``x, y, z, vx, vy, vz`` in that frame: velocities, not momenta.

    Parameters
    ----------
    mu : float
        The secondary's share of the mass, above 0 and at most 1/2. A `Fraction` or a `Decimal`
        keeps all its digits for ``libration_point(digits=...)``.
    name : str, optional
    units : SystemUnits, optional
        What the units of length and time stand for. Only `convert` works in them.

    Examples
    --------
    >>> CR3BP(0.5).jacobi([0, 0, 0, 0, 0, 0])
    4.0
    """

    mu: float
    _: KW_ONLY
    name: str | None = None
    units: SystemUnits | None = None
    _exact_mu: Fraction = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        given: Any = self.mu
        if isinstance(given, str):
            raise TypeError(f"mu must be a number, got {given!r:.80}; for a name use CR3BP.named")
        mu = _states.mass_share(given)
        exact = Fraction(given if isinstance(given, Fraction | Decimal) else mu)
        if not isinstance(self.units, SystemUnits | None):
            raise TypeError(f"units must be SystemUnits(km, seconds), got {self.units!r:.80}")
        object.__setattr__(self, "mu", mu)
        object.__setattr__(self, "_exact_mu", min(exact, Fraction(1, 2)))

    @classmethod
    def named(cls, name: str) -> Self:
        """Return a pair of the Solar System, with its units.

        Parameters
        ----------
        name : str
            earth-moon, sun-earth, sun-mars, mars-phobos, jupiter-europa, saturn-enceladus or
            saturn-titan, with the constants of JPL's catalogue of periodic orbits; or sun-jupiter.

        Examples
        --------
        >>> CR3BP.named("earth-moon").mu
        0.01215058560962404
        """
        found = _named.look_up(name)
        return cls(found.mu, name=found.name, units=found.units)

    @classmethod
    def from_masses(cls, primary: float, secondary: float) -> Self:
        """Return the problem of two masses in any one unit, the larger first.

        Examples
        --------
        >>> CR3BP.from_masses(3, 1).mu
        0.25
        """
        larger, smaller = (
            positive_number("primary", primary),
            positive_number("secondary", secondary),
        )
        require("secondary", smaller, smaller <= larger, f"at most the primary's mass, {larger}")
        share: Any = Fraction(smaller) / (Fraction(larger) + Fraction(smaller))
        return cls(share)

    def libration_points(self) -> Floats:
        """Return the positions of L1 to L5, correctly rounded, with shape (5, 3).

        L1 lies between the bodies, L2 beyond the secondary and L3 beyond the primary. L4 leads the
        secondary, and L5 trails it.

        Examples
        --------
        >>> CR3BP.named("earth-moon").libration_points()[:, 0]
        array([ 0.83691513,  1.15568217, -1.00506265,  0.48784941,  0.48784941])
        """
        return _equilibria.positions(self.mu)

    def libration_point(self, number: int, *, digits: int | None = None) -> _points.LibrationPoint:
        """Return one point with its Jacobi constant, exponents, stability and small orbits.

        Parameters
        ----------
        number : int
            From 1 to 5.
        digits : int, optional
            Give its numbers as Decimals of so many digits, up to 10,000. By default they are
            correctly rounded floats.

        Examples
        --------
        >>> CR3BP(Fraction(1, 11)).libration_point(4, digits=30).jacobi
        Decimal('2.91735537190082644628099173554')
        """
        return _points.libration_point(
            Fraction(self.mu) if digits is None else self._exact_mu, number, digits
        )

    def nonlinear_stability(self, point: int = 4, *, tolerance: float = 1e-8) -> LibrationStability:
        """Say whether every orbit in the plane that starts near enough to a point stays near it.

        Below Routh's limit L4 and L5 are stable by Arnold's theorem, except where their frequencies
        are as 2:1 or 3:1. Nothing is claimed for motion out of the plane.

        Parameters
        ----------
        point : int, optional
            From 1 to 5.
        tolerance : float, optional
            The exceptional values of mu are irrational, so a mu within this relative distance of
            one stands for it. At most 0.001.

        Returns
        -------
        LibrationStability
            A `Stability` whose `analysis` is ``"nonlinear"``.

        Examples
        --------
        >>> CR3BP.named("earth-moon").nonlinear_stability().reason
        "Arnold's determinant is -0.168795, not zero"
        >>> CR3BP(0.0242938971).nonlinear_stability().verdict
        'unstable'
        """
        return nonlinear_stability(self._exact_mu, point, tolerance)

    def normal_form(
        self, order: int, *, point: int = 4, resonances: Sequence[Sequence[int]] = ()
    ) -> BirkhoffForm:
        """Return Birkhoff's normal form of the motion in the plane about L4 or L5.

        Its states are ``x, y, px, py`` about the barycentre, with the momenta ``px = vx - y`` and
        ``py = vy + x``. The Hamiltonian is minus half the Jacobi constant. Mode 1 has the short
        period, and mode 2 the long period and a negative frequency. The coefficients are found in
        long numbers and then rounded, so they keep their digits however small mu is.

        Parameters
        ----------
        order : int
            The highest degree to normalise, from 2 to 16; to 6 for mu below 1e-20.
        point : {4, 5}, optional
        resonances : sequence of pairs of int, optional
            Harmonics to keep, as in `series.birkhoff`: ``[(1, 2)]`` near the 2:1 resonance. One
            whose frequencies cancel to 1e-8 is always kept.

        Returns
        -------
        series.BirkhoffForm

        Examples
        --------
        >>> round(CR3BP(0.02).normal_form(4).hamiltonian.coefficient(I1=1, I2=1), 10)
        -9.5698026443
        """
        return triangular_form(self._exact_mu, order, point, resonances, tolerance=1e-8)

    def jacobi(self, state: ArrayLike) -> Any:
        """Return the Jacobi constant, ``x² + y² + 2(1 - mu)/r1 + 2 mu/r2 - v²``.

        Parameters
        ----------
        state : array_like, shape (..., 6)

        Returns
        -------
        float or ndarray, shape (...)
            NaN for a state with NaN, and infinite on a body.

        Examples
        --------
        >>> CR3BP(0.5).jacobi([0, 0, 0, 1, 0, 0])
        3.0
        """
        return plain(_states.jacobi_constant(self.mu, _states.any_states("state", state)))

    def region(self, jacobi: float) -> _regions.HillRegion:
        """Return the region of possible motion: its shape, zero-velocity curves and picture.

        Examples
        --------
        >>> CR3BP.named("earth-moon").region(3.1).shape
        'horseshoe'
        """
        return _regions.hill_region(self.mu, jacobi)

    def plot(self, ax: Axes | None = None, *, around: str = "both") -> Axes:
        """Draw the libration points and the zero-velocity curves through them.

        The arguments are those of `HillRegion.plot`.

        Examples
        --------
        >>> CR3BP.named("earth-moon").plot().figure.savefig("points.png")
        """
        from pyceul.plot._regions import draw_system

        return draw_system(self, ax, around)

    def confinement(self, state: ArrayLike) -> _confinement.Confinement:
        """Say whether states of shape (..., 6) are confined for ever, and between which distances.

        Examples
        --------
        >>> CR3BP(0.001).confinement([0.5, 0, 0, 0, 0.9, 0]).hill_stable
        True
        """
        return _confinement.confinement(self.mu, _states.starting_states("state", state, self.mu))

    def unprotected_radii(self, elongation: float = 0.0) -> Floats:
        """Return the radii at which a direct circular start about the primary is not Hill stable.

        Parameters
        ----------
        elongation : float, optional
            The angle from the secondary to the start, seen from the primary, in radians.

        Returns
        -------
        ndarray, shape (intervals, 2)
            The ends of each interval, out to a radius of 10.

        Examples
        --------
        >>> CR3BP.from_masses(1047, 1).unprotected_radii()[0].round(6)
        array([0.81647 , 0.953207])
        """
        return _confinement.unprotected_radii(self.mu, elongation)

    def to_inertial(
        self, state: ArrayLike, t: ArrayLike = 0.0, *, centre: str = "barycentre"
    ) -> Floats:
        """Return states in the fixed axes with which the rotating ones agree at time 0.

        Parameters
        ----------
        state : array_like, shape (..., 6)
        t : array_like, optional
            The time of each state.
        centre : {"barycentre", "primary", "secondary"}, optional
            What the positions and velocities are to be relative to.

        Examples
        --------
        >>> CR3BP(0.25).to_inertial([0.75, 0, 0, 0, 0, 0], centre="primary")
        array([1., 0., 0., 0., 1., 0.])
        """
        return _frames.to_inertial(self.mu, 0.0, state, real_array("t", t), centre)

    def from_inertial(
        self, state: ArrayLike, t: ArrayLike = 0.0, *, centre: str = "barycentre"
    ) -> Floats:
        """Undo `to_inertial`."""
        return _frames.from_inertial(self.mu, 0.0, state, real_array("t", t), centre)

    def from_elements(
        self,
        elements: Elements,
        t: ArrayLike = 0.0,
        *,
        centre: str = "primary",
        gm: ArrayLike | None = None,
    ) -> Floats:
        """Return the rotating states of osculating elements in the axes of `to_inertial`.

        Parameters
        ----------
        elements : kepler.Elements
            In units of the bodies' separation.
        t, centre
            As in `to_inertial`.
        gm : array_like, optional
            It replaces the elements' own. By default, the mass of the centre: 1 - mu, mu or 1.

        Examples
        --------
        >>> from pyceul.kepler import Elements
        >>> system = CR3BP.named("sun-jupiter")
        >>> round(system.jacobi(system.from_elements(Elements(a=0.532, e=0.08))), 4)
        3.3341
        """
        from pyceul import kepler

        state = kepler.from_elements(elements, _frames.central_gm(self.mu, centre, gm))
        return self.from_inertial(state, t, centre=centre)

    def to_elements(
        self,
        state: ArrayLike,
        t: ArrayLike = 0.0,
        *,
        centre: str = "primary",
        gm: ArrayLike | None = None,
    ) -> Elements:
        """Undo `from_elements`."""
        from pyceul import kepler

        fixed = self.to_inertial(state, t, centre=centre)
        return kepler.to_elements(fixed, _frames.central_gm(self.mu, centre, gm))

    def convert(
        self, quantity: str, value: ArrayLike, *, source: str = "standard", to: str = "standard"
    ) -> Any:
        """Convert a quantity of the rotating frame from one system of units to another.

        Parameters
        ----------
        quantity : {"state", "length", "time", "frequency", "jacobi"}
        value : array_like
        source, to : {"standard", "physical", "charlier", "hill"}, optional
            Standard units are this class's own, and physical ones are km and seconds. In Charlier's
            and Darwin's the primary has mass 1 and lies at x = +mu, and the constant is
            ``(C + mu (1 - mu)) / (1 - mu)``. In Hill's the secondary has mass 1 and lies at the
            origin, and the constant is ``(C - (1 - mu)(3 - mu)) / mu**(2/3)``.

        Examples
        --------
        >>> CR3BP(0.5).convert("jacobi", 4.0, to="charlier")
        8.5
        """
        return _frames.convert(self.mu, self.units, quantity, value, source, to)

    def equations(self, t: Any, state: Any) -> list[Any]:
        """Return the rates of one state: the function to give to `pyceul.taylor` or to SciPy.

        Examples
        --------
        >>> CR3BP(0.5).equations(0, [0, 0, 0, 1, 0, 0])
        [1, 0, 0, 0.0, -2.0, -0.0]
        """
        return _equations.rates(t, state, _equations.on_tape(self.mu, state))

    @overload
    def propagate(
        self, states: ArrayLike, t: ArrayLike, *, stm: Literal[False] = False, **options: Any
    ) -> Floats: ...
    @overload
    def propagate(
        self, states: ArrayLike, t: ArrayLike, *, stm: Literal[True], **options: Any
    ) -> tuple[Floats, Floats]: ...
    def propagate(  # type: ignore[misc]
        self,
        states: ArrayLike,
        t: ArrayLike,
        *,
        stm: bool = False,
        max_steps: int | None = None,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: bool | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
    ) -> Floats | tuple[Floats, Floats]:
        """Carry one state or millions through a time, to the accuracy of doubles.

        Parameters
        ----------
        states : array_like, shape (..., 6)
        t : array_like
            Of either sign. It broadcasts against the other axes of `states`. For every state at
            every time, pass ``states[:, None]``: each is then integrated only once.
        stm : bool, optional
            Also return the transition matrices, the derivatives of the ends by the starts.
        max_steps, workers, executor, progress, checkpoint
            As in `pyceul.taylor.ensemble`.

        Returns
        -------
        ndarray, shape (..., 6)
            With `stm`, this and an array of shape (..., 6, 6).

        Raises
        ------
        IntegrationError
            If a single state ends in a collision. In an array it is NaN, with a warning.

        Examples
        --------
        >>> system = CR3BP(0.01)
        >>> path = system.propagate([0.5, 0, 0, 0, 0.9, 0], [0, 10, 20])
        >>> system.jacobi(path).round(12)
        array([3.36316927, 3.36316927, 3.36316927])
        """
        parallel = Parallel(workers, executor, progress, checkpoint)
        return _propagation.propagate(self.mu, states, t, bool(stm), max_steps, parallel)

    def correct(self, state: ArrayLike, period: float, *, keep: str | None = None) -> PeriodicOrbit:
        """Correct a rough start, symmetric or not, to a periodic orbit.

        Parameters
        ----------
        state : array_like, shape (6,)
        period : float
            A guess.
        keep : {"jacobi", "period", "x", "z"}, optional
            Orbits come in families, and this picks the member that shares a value with the start.
            By default it is the nearest member.

        Raises
        ------
        ConvergenceError
            If no orbit is found, or only a libration point. Its `partial` is the best iterate.

        Warns
        -----
        PyceulWarning
            If the orbit repeats within its period.

        Examples
        --------
        >>> arenstorf = CR3BP(0.012277471).correct([0.994, 0, 0, 0, -2.001585, 0], 17.065, keep="x")
        >>> round(arenstorf.period, 12)
        17.065216560158
        """
        return _correction.correct(self.mu, state, period, keep)

    def orbit(
        self,
        family: str,
        *,
        point: int | None = None,
        jacobi: float | None = None,
        period: float | None = None,
        amplitude: float | None = None,
        branch: str | None = None,
    ) -> PeriodicOrbit:
        """Return the first member of a family with a Jacobi constant, a period or an amplitude.

        Parameters
        ----------
        family, point, branch
            As in `family`.
        jacobi, period, amplitude : float
            Give one. `PeriodicOrbit` defines the amplitude.

        Raises
        ------
        ValueError
            If the family never has that value. The message gives the range that it has.

        Examples
        --------
        >>> CR3BP.named("earth-moon").orbit("dro", jacobi=2.95)
        <PeriodicOrbit: distant retrograde, jacobi 2.95, period 2.57068538857, stable>
        """
        target = Target.one_of(jacobi=jacobi, period=period, amplitude=amplitude)
        return first_member(Kind.checked(self.mu, family, point, branch), target)

    def family(
        self,
        family: str,
        *,
        point: int | None = None,
        branch: str | None = None,
        members: int = 200,
        jacobi: float | None = None,
        period: float | None = None,
        amplitude: float | None = None,
        progress: bool | None = None,
    ) -> OrbitFamily:
        """Follow a family of periodic orbits from its start, with no guess.

        Parameters
        ----------
        family : {"lyapunov", "vertical", "halo", "dro", "short_period", "long_period"}
        point : int
            From 1 to 3 for the Lyapunov and halo families, 4 or 5 for the short and long periods,
            and any for the vertical. The distant retrograde orbits take none.
        branch : {"north", "south"}, optional
            Of a halo family. The northern one, the default, starts with z > 0.
        members : int, optional
            How many to return, up to 100,000, at even steps along the family.
        jacobi, period, amplitude : float, optional
            End at the first member with this value. By default it goes to the family's end.
        progress : bool, optional
            Show a bar. By default it appears after a second, on a terminal or in a notebook.

        Examples
        --------
        >>> CR3BP.named("earth-moon").family("vertical", point=2, jacobi=3, members=20)
        <OrbitFamily: L2 vertical, 0 stable, 20 unstable, 0 marginal>
        """
        ends = {"jacobi": jacobi, "period": period, "amplitude": amplitude}
        target = None if all(end is None for end in ends.values()) else Target.one_of(**ends)
        kind = Kind.checked(self.mu, family, point, branch)
        return family_of(self, kind, members, target, progress)

    def trajectory(self, state: ArrayLike, t_span: Any, **options: Any) -> Solution:
        """Follow one state, with events, dense output or 31 digits.

        Parameters
        ----------
        state : array_like, shape (6,)
        t_span : pair
            The start and the end.
        **options
            Those of `taylor.solve`, such as `events`, `t_eval`, `dense_output` and `precision`. An
            event is a function of ``(t, state)``.

        Examples
        --------
        >>> path = CR3BP(0.001).trajectory([0.5, 0, 0, 0, 0.9, 0], (0, 5), events=lambda t, s: s[1])
        >>> path.t_events[0].round(4)
        array([1.6469, 3.3259])
        """
        _states.require_one_start(state, self.mu)
        return solve(self.equations, t_span, state, **options)

    def axis_start(
        self, x: ArrayLike, jacobi: ArrayLike, *, vx: ArrayLike = 0.0, direction: int = 1
    ) -> Floats:
        """Return states on the x axis with a given Jacobi constant, and vy of the sign `direction`.

        Examples
        --------
        >>> CR3BP(0.5).axis_start(0.0, 3.0)
        array([0., 0., 0., 0., 1., 0.])
        """
        return _sections.axis_start(self.mu, x, jacobi, vx, direction)

    def section(
        self,
        states: ArrayLike,
        crossings: int = 500,
        *,
        surface: str | Callable[..., Any] = "y",
        value: float = 0.0,
        direction: int = 1,
        duration: float | None = None,
        **options: Any,
    ) -> _sections.PoincareSection:
        """Return a Poincaré section: where some orbits cross a surface, after their starts.

        Parameters
        ----------
        states : array_like, shape (..., 6)
        crossings : int, optional
            How many to find for each start.
        surface : str or callable, optional
            A component of the state, or a formula of ``(t, state)``. It equals `value` there.
        value : float, optional
        direction : {1, -1, 0}, optional
            Keep the crossings at which it rises with time, those at which it falls, or both.
        duration : float, optional
            The longest that an orbit is followed; negative to go back in time. By default, 100 for
            each crossing.
        **options
            `tol`, `max_steps`, `workers`, `executor` and `progress`, as in `taylor.ensemble`.

        Warns
        -----
        PyceulWarning
            If orbits met a body. Their crossings until then are kept.

        Examples
        --------
        >>> CR3BP(0.001).section([0.5, 0, 0, 0, 0.9, 0], 3, surface="x", direction=0).counts
        array([3])
        """
        return _sections.section(
            self, states, crossings, surface, value, direction, duration, **options
        )

    def stability_map(self, **arguments: Any) -> NonlinearChart:
        """Chart MEGNO or the survival time over a grid of starts.

        Two of the keywords that describe the starts are arrays, and are the chart's axes in the
        order given. The others are numbers. All arguments are keywords.

        Parameters
        ----------
        a, e, inc, node, varpi, longitude, gm : array_like, optional
            Osculating elements about the primary. `longitude` is the mean one, and angles are in
            radians from the secondary. By default `a` is 1, `gm` is 1 - mu and the others are 0.
        x, y, z, vx, vy, vz, jacobi : array_like, optional
            Or else the state, by default 0. With `jacobi`, `vy` gives only its sign.
        states : array_like, shape (n, m, 6), optional
            Or else every start, NaN where there is none. The two axes may then have any names.
        revolutions : float, optional
            Of the two bodies, for which each orbit is followed. By default 1000.
        indicator : {"megno", "survival"}, optional
            The first gives survival times too, and the second is quicker.
        within : callable, optional
            A formula of ``(t, state)``. An orbit has escaped once it is no longer positive.
        escape_radius : float, optional
            From the barycentre. By default 10, or 10 times the start's distance if that is more.
        encounter_radii : pair of float, optional
            An orbit ends this close to the primary or the secondary. By default, a hundredth of
            each one's distance from L1.
        tol, workers, executor, progress, checkpoint
            As in `taylor.ensemble`, but `tol` is 1e-12 by default.

        Returns
        -------
        stability.NonlinearChart

        Examples
        --------
        >>> chart = CR3BP(0.001).stability_map(a=[1, 1.1], longitude=[1.05], revolutions=300)
        >>> chart.stable.tolist()
        [[True], [False]]
        """
        return _maps.stability_map(self.mu, 0.0, self.equations, **arguments)
