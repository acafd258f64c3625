"""The secular system of a star and its planets."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import (
    Floats,
    axis_array,
    one_of,
    real_array,
    real_number,
    require,
    require_memory,
    whole_number,
)
from pyceul._errors import PyceulWarning
from pyceul._parallel import Parallel
from pyceul.kepler._arrays import checked_flag
from pyceul.nbody import InvariablePlane
from pyceul.planets._secular._arrays import Flags, inclination
from pyceul.planets._secular._cautions import cautions_of
from pyceul.planets._secular._coupling import free_rates, symmetric_matrix
from pyceul.planets._secular._cubic import NodalResonance, nodal_fold, nodal_resonance
from pyceul.planets._secular._inputs import Planets, checked_axes, checked_planets, planet_index
from pyceul.planets._secular._minor_planets import MinorPlanets, minor_planets
from pyceul.planets._secular._modes import (
    LockedPair,
    SecularElements,
    SecularModes,
    elements_of,
    locked_pairs,
)
from pyceul.planets._secular._pair import PairFrequencies, pair_frequencies
from pyceul.planets._secular._plane import plane_of, referred_to
from pyceul.planets._secular._report import describe
from pyceul.planets._secular._resonances import SecularResonance, find_resonances
from pyceul.planets._secular._solution import solve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PLANES = ("given", "invariable")
VIEWS = ("eccentricity", "inclination", "precession")


def secular(
    star_mass: ArrayLike,
    masses: ArrayLike,
    a: ArrayLike,
    e: ArrayLike = 0.0,
    inc: ArrayLike = 0.0,
    varpi: ArrayLike = 0.0,
    node: ArrayLike = 0.0,
    *,
    names: Sequence[str] | None = None,
    plane: str = "given",
    convention: str = "canonical-heliocentric",
    mean_motions: ArrayLike | None = None,
    relativity: bool = False,
    j2: ArrayLike = 0.0,
    star_radius: ArrayLike | None = None,
    precession: ArrayLike = 0.0,
    nodal_precession: ArrayLike = 0.0,
    tolerance: float = 1e-12,
    warn: bool = True,
    workers: int | None = None,
) -> SecularSystem:
    """Solve the linear secular theory of Laplace and Lagrange, for one system or for many.

    It is of first order in the masses, and of second degree in eccentricities and inclinations.

    Parameters
    ----------
    star_mass : array_like, shape (...)
        In solar masses.
    masses, a : array_like, shape (..., planets)
        In solar masses and au, in any order. A mass may be zero. Leading axes hold many systems.
    e, inc, varpi, node : array_like, shape (..., planets)
        At time 0, in radians. `varpi` is the longitude of pericentre, not its argument.
    names : sequence of str, optional
        For messages, tables and pictures.
    plane : {"given", "invariable"}, default "given"
        The plane that the theory expands about, and that results refer to. With "invariable" the
        orbits are first rotated exactly, so their common tilt may have any size.
    convention : str, default "canonical-heliocentric"
        What a planet's circular angular momentum is, divided by ``m sqrt(G M a)``:
        ``sqrt(M / (M + m))`` by default, ``sqrt((M + m) / M)`` for "heliocentric", and 1 for
        "test-particle". "jacobi-central" is the default with the inner planets added to M.
    mean_motions : array_like, shape (..., planets), optional
        Observed ones, in radians a year. The momentum is then ``G M m / (n a)``.
    relativity : bool, default False
        Whether to add the relativistic advance of the pericentres.
    j2, star_radius : array_like, shape (...), optional
        The star's oblateness, and the radius in au that it refers to. The equator is `plane`.
    precession, nodal_precession : array_like, shape (..., planets), default 0
        Further rates of `varpi` and of `node`, in radians a year.
    tolerance : float, default 1e-12
        Frequencies with a smaller relative difference count as one multiple root.
    warn : bool, default True
        Whether to give the result's `cautions` as warnings.
    workers : int, optional
        The number of threads for many systems; by default, one for each usable core.

    Returns
    -------
    SecularSystem

    Raises
    ------
    ValueError
        If two planets have equal semi-major axes.

    Warns
    -----
    PyceulWarning
        For crossing orbits, large e or inclination, a heavy planet, a near commensurability, or a
        pair whose neglected terms may shift a frequency by more than several per cent.

    Examples
    --------
    >>> system = secular(1, [1e-4, 3e-5], [1, 3], [0.05, 0.02], [0, 0.02], [0, 1], [0, 2])
    >>> (2 * np.pi / system.g).round()
    array([1319890.,  437950.])
    >>> system.e_max.round(4)
    array([0.0518, 0.0518])
    """
    planets = checked_planets(
        {"star_mass": star_mass, "j2": j2, "star_radius": star_radius},
        {"masses": masses, "a": a, "e": e, "inc": inc, "varpi": varpi, "node": node}
        | {"mean_motions": mean_motions}
        | {"precession": precession, "nodal_precession": nodal_precession},
        names,
        convention,
        relativity,
    )
    tolerance = real_number("tolerance", tolerance)
    require("tolerance", tolerance, 0 <= tolerance <= 0.01, "from 0 to 0.01")
    warn, given = checked_flag("warn", warn), planets
    if one_of("plane", plane, PLANES) == "invariable":
        planets = replace(planets, orbits=referred_to(plane_of(planets), planets.orbits))
    apsides, nodes, eigenvectors = solve(planets, tolerance, Parallel(workers))
    system = SecularSystem(apsides, nodes, plane, planets, given, eigenvectors)
    for caution in system.cautions if warn else ():
        warnings.warn(caution, PyceulWarning, stacklevel=2)
    return system


@dataclass(frozen=True, eq=False, repr=False)
class SecularSystem:
    """The secular motion of a star's planets, from `secular`.

    Units are solar masses, au, Julian years and radians. An axis over planets is in the order in
    which they were given, and one over modes in the order of rising frequency. Many systems have
    leading axes, and ``system[k]`` takes some of them.

    Attributes
    ----------
    apsides, nodes : SecularModes
        The amplitudes, libration and mean rates of the pericentres and of the nodes.
    plane : {"given", "invariable"}
        What elements and amplitudes refer to.
    """

    apsides: SecularModes
    nodes: SecularModes
    plane: str
    _planets: Planets
    _given: Planets
    _eigenvectors: Floats  # of the apsidal matrix, in no order

    @property
    def shape(self) -> tuple[int, ...]:
        """That of the array of systems; empty for one."""
        return self.a.shape[:-1]

    @property
    def names(self) -> tuple[str, ...]:
        """The planets' names."""
        return self._planets.names

    @property
    def star_mass(self) -> Any:
        """The mass of the star."""
        return self._planets.star.mass[..., 0][()]

    @property
    def masses(self) -> Floats:
        """The planets' masses."""
        return self._planets.masses

    @property
    def a(self) -> Floats:
        """The semi-major axes, which do not change."""
        return self._planets.a

    @property
    def g(self) -> Floats:
        """The frequencies of the pericentres, rising, in radians a year."""
        return self.apsides._rates[..., 0, :]

    @property
    def s(self) -> Floats:
        """Those of the nodes. Unless something else turns the nodes, the last is exactly zero."""
        return self.nodes._rates[..., 0, :]

    @property
    def e_max(self) -> Any:
        """The upper bound on each planet's eccentricity."""
        return self.apsides.largest

    @property
    def e_min(self) -> Any:
        """The lower bound on each planet's eccentricity."""
        return self.apsides.smallest

    @property
    def inc_max(self) -> Any:
        """The upper bound on the inclination to the invariable plane.

        If J2 or a given rate turns the nodes, no plane is invariable, and it refers to `plane`.
        """
        return inclination(self.nodes.largest)

    @property
    def inc_min(self) -> Any:
        """The lower bound that goes with `inc_max`."""
        return inclination(self.nodes.smallest)

    @property
    def momenta(self) -> Floats:
        """The angular momentum that each planet would have on a circular orbit."""
        return self.masses * self._planets.specific_momenta

    @property
    def apsidal_matrix(self) -> Floats:
        """The symmetric S of ``dx/dt = i S x``, where ``x = sqrt(momenta) e exp(i varpi)``."""
        return symmetric_matrix(self._planets, nodal=False)

    @property
    def nodal_matrix(self) -> Floats:
        """The same for ``x = sqrt(momenta) sin(inc) exp(i node)``."""
        return symmetric_matrix(self._planets, nodal=True)

    @property
    def eccentricity_integral(self) -> Any:
        """The sum of ``momenta * e**2``, which the theory conserves."""
        return (self.momenta * self._planets.orbits.e**2).sum(axis=-1)

    @property
    def inclination_integral(self) -> Any:
        """The sum of ``momenta * sin(inc)**2``, which the theory conserves."""
        return (self.momenta * np.sin(self._planets.orbits.inc) ** 2).sum(axis=-1)

    @cached_property
    def invariable_plane(self) -> InvariablePlane:
        """The plane normal to the angular momentum at time 0, in the frame that was given."""
        return plane_of(self._given)

    @property
    def locked_apsides(self) -> tuple[LockedPair, ...]:
        """The pairs of planets whose pericentres follow one mode, and so librate together."""
        return locked_pairs(self._single("locked_apsides").apsides)

    @property
    def locked_nodes(self) -> tuple[LockedPair, ...]:
        """The same for the nodes on the invariable plane."""
        return locked_pairs(self._single("locked_nodes").nodes)

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        """A sentence for each planet or pair that the theory may describe badly."""
        return cautions_of(self._planets, self.apsides, self.nodes, self._eigenvectors)

    def elements(self, t: ArrayLike = 0.0) -> SecularElements:
        """Return the elements after `t` years, with shape ``t.shape + (..., planets)``.

        Examples
        --------
        >>> secular(1, 1e-4, [1, 3], [0.05, 0]).elements([0, 1e5]).e.round(4)
        array([[0.05  , 0.    ],
               [0.0398, 0.023 ]])
        """
        return elements_of(self.apsides.at(t), self.nodes.at(t))

    def pair(self, first: int | str = 0, second: int | str = 1) -> PairFrequencies:
        """Return the frequencies that two planets would have without the others, in closed form.

        Parameters
        ----------
        first, second : int or str
            Their indices or names. Extra precession is kept.

        Examples
        --------
        >>> print(round(secular(1, 1e-4, [1, 3, 9]).pair(0, 1).eccentricity_period))
        382762
        """
        one, other = planet_index(self.names, first), planet_index(self.names, second)
        if one == other:
            raise ValueError(f"a pair needs two planets, got {self.names[one]} twice")
        return pair_frequencies(self._planets, one, other)

    def precession_rates(self, a: ArrayLike) -> tuple[Any, Any]:
        """Return the rates of the proper pericentre and node of massless bodies at `a`.

        They are in radians a year, include relativity and J2, and are infinite at a planet.

        Examples
        --------
        >>> print(np.round(secular(1, 1e-3, 5).precession_rates(2.5), 7))
        [ 0.0002564 -0.0002564]
        """
        self._single("precession_rates")
        radii = checked_axes("a", real_array("a", a))
        require_memory(f"the set of rates at {radii.size} places", 40 * radii.size * self.a.size)
        with np.errstate(divide="ignore"):
            g, s = free_rates(self._planets, radii.ravel())
        return g.reshape(radii.shape)[()], s.reshape(radii.shape)[()]

    def minor_planets(
        self,
        a: ArrayLike,
        e: ArrayLike = 0.0,
        inc: ArrayLike = 0.0,
        varpi: ArrayLike = 0.0,
        node: ArrayLike = 0.0,
        *,
        precession: ArrayLike = 0.0,
        nodal_precession: ArrayLike = 0.0,
        warn: bool = True,
        workers: int | None = None,
    ) -> MinorPlanets:
        """Return the proper and forced elements of massless bodies.

        Parameters
        ----------
        a, e, inc, varpi, node : array_like
            Their elements at time 0, in the frame in which the planets' were given. They broadcast.
        precession, nodal_precession : array_like, default 0
            Further rates, in radians a year. Those of relativity and J2 are the system's.
        warn : bool, default True
            Whether to warn, once, if some bodies are not `MinorPlanets.reliable`.
        workers : int, optional
            The number of threads; by default, one for each usable core.

        Returns
        -------
        MinorPlanets

        Examples
        --------
        >>> bodies = secular(1, 1e-3, 5.2, 0.05).minor_planets([2.2, 2.7], e=0.1)
        >>> print(bodies.forced.e.round(4), bodies.proper.e.round(4))
        [0.0258 0.0313] [0.0742 0.0687]
        """
        given = {"a": a, "e": e, "inc": inc, "varpi": varpi, "node": node}
        given |= {"precession": precession, "nodal_precession": nodal_precession}
        system, warn = self._single("minor_planets"), checked_flag("warn", warn)
        return minor_planets(system, given, Parallel(workers), warn=warn)

    def resonances(
        self,
        inner: float | None = None,
        outer: float | None = None,
        *,
        g: ArrayLike | None = None,
        s: ArrayLike | None = None,
    ) -> tuple[SecularResonance, ...]:
        """Return every linear secular resonance of a massless body in a range, in order of a.

        The mode of a massless planet forces nothing, and has none.

        Parameters
        ----------
        inner, outer : float, optional
            In au. By default, 100 times inside the first planet and outside the last.
        g, s : array_like, optional
            Frequencies to look for in place of the system's own, in radians a year.

        Examples
        --------
        >>> for found in secular(1, [1e-3, 3e-4], [5, 12]).resonances(0.1, 4):
        ...     print(found.kind, found.mode, round(found.a, 3))
        apsidal 0 0.357
        apsidal 1 0.869
        nodal 0 0.996
        """
        self._single("resonances")
        low = max(self.a.min() / 100, 1e-12) if inner is None else real_number("inner", inner)
        high = min(self.a.max() * 100, 1e12) if outer is None else real_number("outer", outer)
        checked_axes("inner and outer", np.array([low, high]))
        require("outer", high, high > low, f"above inner, {low}")
        apsidal = self.g * self._forcing_modes(nodal=False) if g is None else axis_array("g", g)
        nodal = self.s * self._forcing_modes(nodal=True) if s is None else axis_array("s", s)
        if s is not None:
            require("s", nodal, nodal <= 0, "negative or zero, since nodes move backwards")
        for name, given, values in (("g", g, apsidal), ("s", s, nodal)):
            if given is not None:
                self._require_slow(name, values)
        return find_resonances(self._planets, low, high, apsidal, nodal)

    def nodal_resonance(
        self, a: ArrayLike, *, mode: int | None = None, frequency: float | None = None
    ) -> NodalResonance:
        """Return the cubic model of massless bodies near a resonance of the nodes.

        Parameters
        ----------
        a : array_like
        mode : int, optional
            An index into `s`. By default, the mode nearest `frequency`, or else the one that
            forces the greatest inclination at each `a`.
        frequency : float, optional
            To use in place of the mode's own, in radians a year.

        Examples
        --------
        >>> system = secular(1, [1e-3, 3e-4], [5, 12], inc=[0, 0.02])
        >>> system.nodal_resonance(1.5).equilibria.round(3)
        array([ 0.012,  0.77 , -0.782])
        """
        return nodal_resonance(self, a, *self._checked_mode("nodal_resonance", mode, frequency))

    def nodal_fold(
        self, near: float, *, mode: int | None = None, frequency: float | None = None
    ) -> NodalResonance:
        """Return the cubic model at the fold, where two of its three equilibria meet and vanish.

        Parameters
        ----------
        near : float
            The fold nearest this a is found, with no planet between them.
        mode, frequency : optional
            As in `nodal_resonance`.

        Examples
        --------
        >>> print(secular(1, [1e-3, 3e-4], [5, 12], inc=[0, 0.02]).nodal_fold(1.3).a.round(4))
        1.0302
        """
        checked = self._checked_mode("nodal_fold", mode, frequency)
        return nodal_fold(self, real_number("near", near), *checked)

    def plot(
        self,
        ax: Axes | None = None,
        *,
        view: str = "eccentricity",
        span: tuple[float, float] | None = None,
        planets: Sequence[int | str] | None = None,
    ) -> Axes:
        """Draw e or the inclination against time with their bounds, or the secular resonances.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
        view : {"eccentricity", "inclination", "precession"}, default "eccentricity"
            Inclinations are those that `inc_max` bounds. "precession" shows the rate of a massless
            body against a, with the resonances marked.
        span : (float, float), optional
            The range of years, or of a in au.
        planets : sequence of int or str, optional
            The planets whose elements to draw; by default, all.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from pyceul.plot._secular import draw_secular

        return draw_secular(self._single("plot"), ax, view, span, planets)

    def __getitem__(self, index: Any) -> SecularSystem:
        if not self.shape:
            raise TypeError("one system cannot be indexed; its attributes have an axis of planets")
        members = np.arange(np.prod(self.shape)).reshape(self.shape)[index]
        places = np.unravel_index(members, self.shape)
        return SecularSystem(
            self.apsides._taken(places),
            self.nodes._taken(places),
            self.plane,
            self._planets.taken(places),
            self._given.taken(places),
            self._eigenvectors[places],
        )

    def __repr__(self) -> str:
        many = f"systems of shape {self.shape}, each with " if self.shape else ""
        return f"<SecularSystem: {many}{len(self.names)} planet{'s' * (len(self.names) > 1)}>"

    def __str__(self) -> str:
        return repr(self) if self.shape else describe(self)

    def _single(self, what: str) -> SecularSystem:
        if self.shape:
            raise ValueError(f"{what} needs one system, not {self.shape} of them; take system[k]")
        return self

    def _forcing_modes(self, *, nodal: bool) -> Flags:
        """Return which modes of one system act on other bodies: all but massless planets' own."""
        frequencies, forces = self.s if nodal else self.g, np.ones(len(self.names), bool)
        if not self.masses.all():
            own = np.diagonal(symmetric_matrix(self._planets, nodal=nodal))
            for rate in own[self.masses == 0]:
                forces[np.where(forces, np.abs(frequencies - rate), np.inf).argmin()] = False
        return forces

    def _require_slow(self, name: str, frequencies: Any) -> None:
        # No secular frequency outruns the orbits, so such a value is in arcseconds.
        slow = np.abs(frequencies) < self._planets.mean_motions.max()
        require(name, frequencies, slow, "in radians a year, and below the planets' mean motions")

    def _checked_mode(
        self, what: str, mode: int | None, frequency: float | None
    ) -> tuple[int | None, float | None]:
        count = len(self._single(what).names)
        if frequency is not None:
            frequency = real_number("frequency", frequency)
            require("frequency", frequency, frequency < 0, "negative, since nodes move backwards")
            self._require_slow("frequency", frequency)
        return None if mode is None else whole_number("mode", mode, 0, count - 1), frequency
