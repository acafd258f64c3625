"""The two centres, from which every orbit and chart is reached."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import (
    Floats,
    broadcast,
    positive_number,
    real_array,
    real_number,
    require,
    require_memory,
    whole_number,
)
from pyceul.kepler._arrays import checked_flag, state_array
from pyceul.stability._result import plain
from pyceul.twocentre import _coordinates, _curves, _special
from pyceul.twocentre._classes import (
    TOLERANCE,
    Classification,
    checked_tolerance,
    classify_constants,
)
from pyceul.twocentre._closed_form import Integrals, checked_states, find_integrals
from pyceul.twocentre._diagram import Diagram, make_diagram
from pyceul.twocentre._from_constants import escaping, moved_to_phases, state_with
from pyceul.twocentre._orbit import Orbit, make_orbit
from pyceul.twocentre._periodic import KINDS, PeriodicOrbit, resonant_orbit

_MOST_CYCLES = 1_000_000


@dataclass(frozen=True)
class TwoCentres:
    """Two point masses held still, at x = -c and x = +c, and the motion of a third body about them.

    Any consistent units work. A state's last axis is ``x, y, z, vx, vy, vz``.

    Parameters
    ----------
    gm1, gm2 : float
        The strengths of the centres at -c and +c. A negative one repels. One may be zero, which
        leaves Kepler's problem.
    c : float
        Half the distance between them.

    Examples
    --------
    >>> centres = TwoCentres(1, 0.25, 1)
    >>> centres.orbit([0.25, 2.2798, 0, 0.6705, 0.1674, 0])
    <Orbit: planetary, class Ic-alpha, energy -0.249986, separation constant -1.40012>
    """

    gm1: float
    gm2: float
    c: float

    def __post_init__(self) -> None:
        for name, check in (("gm1", real_number), ("gm2", real_number), ("c", positive_number)):
            object.__setattr__(self, name, check(name, getattr(self, name)))
        strength = abs(self.gm1) + abs(self.gm2)
        if not strength:
            raise ValueError("gm1 and gm2 must not both be zero")
        for name, size in (("c", self.c), ("|gm1| + |gm2|", strength)):
            require(name, size, 1e-100 <= size <= 1e100, "from 1e-100 to 1e100")

    def orbit(
        self, state: ArrayLike, *, tolerance: float = TOLERANCE, workers: int | None = None
    ) -> Orbit:
        """Return the orbit through a state, or an array of orbits.

        Parameters
        ----------
        state : array_like, shape (..., 6)
        tolerance : float, optional
            The `Orbit.curve_distance` within which the class is that of a dividing curve. An orbit
            counts as planar if its angular momentum about the axis is below this fraction of its
            speed times its distance from the nearer centre.
        workers : int, optional
            Threads, for large arrays. By default, every usable core.

        Raises
        ------
        ValueError
            For a state on a centre that has a mass, or more than 1e20 c away.

        Examples
        --------
        >>> TwoCentres(1, 0.25, 1).orbit([[-0.9, 0.9, 0, 0, v, 0] for v in (1, 2)]).kind.tolist()
        ['satellite', 'unbounded']
        """
        return make_orbit(self, checked_states(self, state), checked_tolerance(tolerance), workers)

    def orbit_with(
        self,
        energy: float,
        separation_constant: float,
        angular_momentum: float = 0.0,
        *,
        phases: ArrayLike | None = None,
        centre: int | None = None,
        outer: bool = False,
    ) -> Orbit:
        """Return an orbit that has these constants to rounding. It starts with z = 0 and y >= 0.

        Parameters
        ----------
        energy, separation_constant, angular_momentum : float
            See `Integrals`.
        phases : array_like, shape (..., 2), optional
            Where it starts: see `Orbit.phases`. Many pairs give an array of orbits. By default the
            start is well inside the allowed region.
        centre : {1, 2}, optional
            Where mu has two ranges, take the one nearer this centre. By default, the heavier.
        outer : bool, optional
            Where lam has two ranges, as it can if a centre repels, take the outer.

        Raises
        ------
        ValueError
            If the constants allow no motion.

        Examples
        --------
        >>> TwoCentres(1, 0.25, 1).orbit_with(-1.3, 0.3, centre=2).mu_range.round(4)
        array([0.8488, 1.    ])
        """
        wanted = Integrals(
            real_number("energy", energy),
            real_number("separation_constant", separation_constant),
            real_number("angular_momentum", angular_momentum),
        )
        self._require_modest(*wanted)
        state = state_with(self, wanted, self._chosen(centre), checked_flag("outer", outer))
        if wanted.energy == 0:
            state = escaping(self, state)
        if phases is not None:
            state = moved_to_phases(self, state, phases)
        return self.orbit(escaping(self, state) if wanted.energy == 0 else state)

    def _require_modest(self, energy: Any, alpha: Any = 0.0, spin: float = 0.0) -> None:
        """Refuse constants whose squares could overflow."""
        strength, c = 1e50 * (abs(self.gm1) + abs(self.gm2)), self.c
        for name, values, largest in (
            ("energy", energy, strength / c),
            ("separation_constant", alpha, strength * c),
            ("angular_momentum", spin, math.sqrt(strength * c)),
        ):
            require(name, values, np.abs(values) <= largest, f"at most {largest:.3g} in size")

    def _chosen(self, centre: int | None) -> int:
        if centre is None:
            return 1 if self.gm1 >= self.gm2 else 2
        return whole_number("centre", centre, 1, 2)

    def integrals(self, state: ArrayLike) -> Integrals:
        """Return the three constants of the motion of states, each correctly rounded or nearly.

        Examples
        --------
        >>> TwoCentres(1, 0.25, 1).integrals([0, 0, 0, 1, 1, 0])
        Integrals(energy=-0.25, separation_constant=-0.5, angular_momentum=0.0)
        """
        return find_integrals(self, checked_states(self, state))

    def classify(
        self, energy: ArrayLike, separation_constant: ArrayLike, *, tolerance: float = TOLERANCE
    ) -> Classification:
        """Say what planar motion these constants allow, if any. They broadcast.

        Examples
        --------
        >>> TwoCentres(1, 0.25, 1).classify(-0.5, [-2, -0.5, 0.2]).kind.tolist()
        ['no motion', 'lemniscate', 'satellite']
        """
        energies, alphas = broadcast(
            energy=real_array("energy", energy),
            separation_constant=real_array("separation_constant", separation_constant),
        )
        require_memory(f"a classification of {energies.size} pairs", 600 * energies.size)
        self._require_modest(energies, alphas)
        return classify_constants(self, energies, alphas, checked_tolerance(tolerance))

    def dividing_curves(self, energy: ArrayLike) -> dict[str, Any]:
        """Return the separation constant on each curve that divides the classes of planar motion.

        Returns
        -------
        dict
            The curves are named for the special orbit that each holds: ``"segment"``, between the
            centres; ``"ray 1"`` and ``"ray 2"``, on the axis behind that centre; ``"ellipse"`` and
            ``"hyperbola"``. A value is NaN at an energy where its curve divides nothing.

        Examples
        --------
        >>> TwoCentres(1, 0.25, 1).dividing_curves(-0.75)
        {'segment': -0.5, 'ray 1': 1.5, 'ray 2': 0.0, 'ellipse': nan, 'hyperbola': -0.1875}
        """
        curves = _curves.dividing_curves(self, real_array("energy", energy))
        return {name: plain(alpha + 0.0) for name, alpha in curves.items()}

    def allowed_range(self, energy: ArrayLike) -> tuple[Any, Any]:
        """Return the least and the greatest separation constant that allow planar motion.

        Examples
        --------
        >>> TwoCentres(1, 0.25, 1).allowed_range(1.0)
        (-inf, 0.140625)
        """
        least, greatest = _curves.allowed_range(self, real_array("energy", energy))
        return plain(least), plain(greatest)

    def diagram(
        self, energy: ArrayLike | None = None, separation_constant: ArrayLike | None = None
    ) -> Diagram:
        """Return the classes over a grid of the two constants. By default it shows them all.

        Examples
        --------
        >>> TwoCentres(1, 0.25, 1).diagram([-0.5, 0.5], [-0.5, 0.3]).charlier_class.tolist()
        [['Ib-alpha', 'Ib-gamma'], ['IIa-gamma', None]]
        """
        return make_diagram(self, energy, separation_constant)

    def periodic_orbit(
        self,
        energy: float,
        lam_cycles: int,
        mu_cycles: int,
        kind: str,
        *,
        centre: int | None = None,
    ) -> PeriodicOrbit:
        """Return a planar orbit whose rotation number is ``mu_cycles / lam_cycles``.

        Every orbit with the same constants closes in the same time. That is twice the time of the
        cycles if the axis is crossed an odd number of times in them. The verdict is marginal: with
        other constants a body drifts slowly along the family. The monodromy matrix is for the phase
        of mu and the separation constant, at a fixed energy and phase of lam.

        Parameters
        ----------
        energy : float
            Negative. Both centres must attract.
        lam_cycles, mu_cycles : int
        kind : {"satellite", "lemniscate", "planetary"}
            A satellite's rotation number is below 1, and a planetary orbit's above.
        centre : {1, 2}, optional
            That of a satellite. By default, the heavier.

        Raises
        ------
        ValueError
            If there is no such orbit. The message gives the rotation numbers that there are.

        Examples
        --------
        >>> TwoCentres(1, 0.25, 1).periodic_orbit(-0.5, 1, 1, "lemniscate")
        <PeriodicOrbit: lemniscate, class Ib-alpha, period 14.20419182, marginal>
        """
        self._require_attraction("an orbit of a given resonance")
        energy = real_number("energy", energy)
        require("energy", energy, energy < 0, "negative, for a bound orbit")
        self._require_modest(energy)
        if not isinstance(kind, str) or kind not in KINDS:
            raise ValueError(f"kind must be one of {', '.join(KINDS)}; got {kind!r:.80}")
        cycles = (
            whole_number("lam_cycles", lam_cycles, 1, _MOST_CYCLES),
            whole_number("mu_cycles", mu_cycles, 1, _MOST_CYCLES),
        )
        return resonant_orbit(self, energy, cycles, kind, self._chosen(centre))

    def _require_attraction(self, what: str) -> None:
        if min(self.gm1, self.gm2) <= 0:
            raise ValueError(
                f"{what} needs two attracting centres, got gm1 = {self.gm1} and gm2 = {self.gm2}"
            )

    def ellipse(self, a: float) -> PeriodicOrbit:
        """Return the orbit along the ellipse that has the centres as its foci.

        Its energy is ``-(gm1 + gm2) / (2 a)``. The stability is that within the plane, and the
        monodromy matrix is for lam and its rate in the regularised time. If a centre repels, the
        body may swing along only part of the ellipse. If it goes right round, the period and the
        multipliers are those of two turns.

        Examples
        --------
        >>> TwoCentres(1, 0.25, 1).ellipse(2)
        <PeriodicOrbit: ellipse, class VIa, period 27.73035291, stable>
        """
        return _special.ellipse(self, real_number("a", a))

    def hyperbolic_swing(self, energy: float) -> PeriodicOrbit:
        """Return the swing between the centres on the hyperbola ``mu = (gm2 - gm1) / (2 h)``.

        The stability is that within the plane, and the monodromy matrix is for mu and its rate in
        the regularised time.

        Raises
        ------
        ValueError
            Unless the energy is between that of the equilibrium and ``-|gm1 - gm2| / (2 c)``.

        Examples
        --------
        >>> TwoCentres(1, 0.25, 1).hyperbolic_swing(-0.75)
        <PeriodicOrbit: hyperbola, class VIb-alpha, period 8.613126803, unstable>
        """
        return _special.hyperbolic_swing(self, real_number("energy", energy))

    def circular_orbits(self, radius: float) -> tuple[PeriodicOrbit, ...]:
        """Return every circle of this radius about the axis, in order of x. There are up to three.

        The verdict is nonlinear, and is for the motion in x and rho while the azimuth drifts. The
        monodromy matrix is for the displacements along lam and along mu, each with its rate.

        Examples
        --------
        >>> [circle.stability.verdict for circle in TwoCentres(1, 1, 1).circular_orbits(1)]
        ['stable', 'unstable', 'stable']
        """
        return _special.circles(self, positive_number("radius", radius))

    def equilibrium(self) -> PeriodicOrbit:
        """Return the point of the axis at which the two pulls cancel. It is always unstable.

        Its period is that of the small oscillations that it does allow, and the monodromy matrix is
        for x, vx, y, vy, z, vz.

        Raises
        ------
        ValueError
            If one strength, or their sum, is zero.

        Examples
        --------
        >>> saddle = TwoCentres(4, 1, 1.5).equilibrium()
        >>> print(saddle.state[0], round(saddle.stability.growth_rate**2, 12))
        0.5 3.0
        """
        return _special.equilibrium(self)

    def satellite_limit(self, centre: int) -> float:
        """Return the greatest distance at which a centre keeps a satellite, by Charlier's test.

        The body starts between the centres, and crosses the axis at the speed of a circle about
        that centre alone. From further out it ranges towards the other centre, and not its own.

        Examples
        --------
        The Moon is 0.005 from the Earth in these units, so a fixed Sun would take it away.

        >>> round(TwoCentres(320000, 1, 1).satellite_limit(2), 6)
        0.002498
        """
        own, other = self._own_and_other(centre)
        return 4 * self.c / (1 + math.sqrt(1 + 8 * other / own))

    def pull_ratio(self, centre: int, distance: ArrayLike) -> Any:
        """Return one centre's pull over the other's, between them and at a distance from the first.

        Examples
        --------
        >>> round(1 / TwoCentres(320000, 1, 1).pull_ratio(2, 0.005), 3)
        2.01
        """
        own, other = self._own_and_other(centre)
        near = real_array("distance", distance)
        require("distance", near, (near > 0) & (near < 2 * self.c), f"between 0 and {2 * self.c}")
        return plain(own / other * ((2 * self.c - near) / near) ** 2)

    def _own_and_other(self, centre: int) -> tuple[float, float]:
        self._require_attraction("the test of a satellite")
        if whole_number("centre", centre, 1, 2) == 1:
            return self.gm1, self.gm2
        return self.gm2, self.gm1

    def to_spheroidal(self, state: ArrayLike) -> Floats:
        """Return lam, mu and phi, and then their rates in t, along the last axis.

        Here ``lam = (r1 + r2) / 2``, ``mu = (r1 - r2) / 2`` and ``phi = atan2(z, y)``. On the axis,
        phi is the direction in which the body leaves it.

        Examples
        --------
        >>> TwoCentres(1, 0.25, 1).to_spheroidal([0.28, 0.96, 0, 0, 0, 0.48])[[0, 1, 2, 5]].round(9)
        array([1.4, 0.2, 0. , 0.5])
        """
        return _coordinates.to_spheroidal(self.c, state_array("state", state))

    def from_spheroidal(self, coordinates: ArrayLike) -> Floats:
        """Return the states of what `to_spheroidal` gives, at points off the axis.

        Examples
        --------
        >>> TwoCentres(1, 0.25, 1).from_spheroidal([1.4, 0.2, 0, 0, 0, 0.5]).round(9)
        array([0.28, 0.96, 0.  , 0.  , 0.  , 0.48])
        """
        return _coordinates.from_spheroidal(self.c, coordinates)

    def to_elliptic(self, state: ArrayLike) -> Floats:
        """Return u and v, and then their rates in tau, for states in the plane of x and y.

        Here ``x + i y = c cosh(u + i v)``, with u >= 0 and v from -pi to pi, and
        ``dt = r1 r2 dtau``. They are regular on the axis.

        Examples
        --------
        >>> TwoCentres(1, 0.25, 1).to_elliptic([0, 0, 0, 0, 2, 0]).round(6)
        array([0.      , 1.570796, 2.      , 0.      ])
        """
        return _coordinates.to_elliptic(self.c, state_array("state", state))

    def from_elliptic(self, coordinates: ArrayLike) -> Floats:
        """Return the states of what `to_elliptic` gives.

        Examples
        --------
        >>> TwoCentres(1, 0.25, 1).from_elliptic([0, np.pi / 2, 2, 0]).round(9)
        array([0., 0., 0., 0., 2., 0.])
        """
        return _coordinates.from_elliptic(self.c, coordinates)
