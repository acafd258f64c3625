"""A mean-motion resonance."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import (
    Floats,
    axis_array,
    broadcast,
    one_of,
    real_array,
    real_number,
    require,
    require_memory,
    whole_number,
)
from pyceul._parallel import Parallel
from pyceul.kepler import Elements
from pyceul.planets._resonance import _checks, _mean_elements
from pyceul.planets._resonance._accuracy import island_doubts, motion_doubts, table_doubts
from pyceul.planets._resonance._average import deficit_share, least_distance, means, wrapped
from pyceul.planets._resonance._basin import Basin, centres_at
from pyceul.planets._resonance._island import ResonantIsland, island_of
from pyceul.planets._resonance._mean_elements import MeanElements
from pyceul.planets._resonance._motion import ResonantMotion, are_librating, motion_from
from pyceul.planets._resonance._pendulum import STRENGTHS, ResonantPendulum, pendulum_of
from pyceul.planets._resonance._plane import FARTHEST, LEAST_E, Model, Plane
from pyceul.planets._resonance._portrait import PhasePortrait, portrait_of
from pyceul.planets._resonance._ridge import Point
from pyceul.planets._resonance._second_order import second_means
from pyceul.planets._resonance._three_to_one import ThreeToOneMotion, closed_form
from pyceul.planets._resonance._units import checked_mass_ratio, perturber_scales
from pyceul.planets._resonance._widths import ResonanceWidths, tabulated
from pyceul.stability._result import plain

MOST_TURNS = 100
MOST_WIDTHS = 10_000
_WEAKEST = 1e-22
_RESOLVED = 1e5  # times the rounding
_LEAST_CENTRE_E = 1e-5  # Below it the last bit of a moves e by too much.
_COLLISION = 1e-9
_LARGE_E = 0.3


@dataclass(frozen=True)
class Resonance:
    """The p:q resonance of a small body with a perturber on a circular orbit in the same plane.

    The body goes round p times while the perturber goes round q times, so 3:1 is inside Jupiter and
    Pluto is in 2:3. The disturbing function is averaged numerically, with no expansion in e. The
    angle is ``sigma = p lambda' - q lambda - (p - q) varpi``, in radians, and elements are mean and
    heliocentric.

    Parameters
    ----------
    p, q : int
        From 1 to 100, with no common factor.
    mass_ratio : float
        The perturber's mass over the star's, from 1e-15 to 0.1.
    perturber_a : float, optional
        In au. With it, lengths are in au and times in Julian years. Without it, the units are the
        perturber's distance and period.
    star_mass : float, optional
        In solar masses, by default 1. It needs `perturber_a`.
    clearance : float, optional
        In Hill radii, from 0.5 to 100. A motion that comes nearer to the perturber is an encounter.
    mass_order : {1, 2}, optional
        The highest power of the mass in the averaged model. The second takes about three times as
        long, and its errors go as the square of the mass. A warning says where it is needed.

    Examples
    --------
    >>> hecuba = Resonance(2, 1, 1 / 1047.35, perturber_a=5.2029)
    >>> island = hecuba.island(0.2)
    >>> print(f"{island.a:.3f} +- {island.half_width:.3f} au, {island.period:.0f} years")
    3.273 +- 0.092 au, 446 years
    >>> print(f"{Resonance(7, 3, 1 / 1047.35, mass_order=2).island(0.2).period:.2f}")
    64.64
    """

    p: int
    q: int
    mass_ratio: float
    _: KW_ONLY
    perturber_a: float | None = None
    star_mass: float | None = None
    clearance: float = 2.0
    mass_order: int = 1

    def __post_init__(self) -> None:
        p, q = whole_number("p", self.p, 1, MOST_TURNS), whole_number("q", self.q, 1, MOST_TURNS)
        if (factor := math.gcd(p, q)) > 1:
            raise ValueError(
                f"p and q must have no common factor, got {p}:{q}; use {p // factor}:{q // factor}"
            )
        mass = checked_mass_ratio(self.mass_ratio)
        clearance = real_number("clearance", self.clearance)
        require("clearance", clearance, 0.5 <= clearance <= 100, "from 0.5 to 100 Hill radii")
        perturber_scales(mass, self.perturber_a, self.star_mass)
        checked = {"p": p, "q": q, "mass_ratio": mass, "clearance": clearance}
        checked["mass_order"] = whole_number("mass_order", self.mass_order, 1, 2)
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @cached_property
    def _model(self) -> Model:
        mass = self.mass_ratio
        scales = perturber_scales(mass, self.perturber_a, self.star_mass)
        clearance = self.clearance * math.cbrt(mass / 3)  # from Hill radii
        return Model(self.p, self.q, mass, clearance, *scales, self.mass_order)

    @property
    def order(self) -> int:
        """The size of p - q."""
        return self._model.order

    @property
    def a(self) -> float:
        """The nominal position, at which Kepler's law gives the exact ratio of the periods."""
        return self._model.nominal**2 * self._model.length

    @property
    def perturber_period(self) -> float:
        """In years, or 1 if `perturber_a` was not given."""
        return self._model.period

    def disturbing_function(
        self, sigma: ArrayLike, e: ArrayLike, a: ArrayLike | None = None
    ) -> Any:
        """Return the mean of 1 / Delta - r cos(psi), in units of the perturber's distance.

        Delta is the distance between the bodies and psi the angle. The arguments broadcast, and `a`
        is by default the nominal one. A collision gives infinity. With ``mass_order=2`` the term of
        the second order is added, and `a` must be near the resonance, as for `motion`.

        Examples
        --------
        >>> Resonance(3, 1, 1e-3).disturbing_function([0, np.pi], 0.2, 9 ** (-1 / 3))
        array([1.09719085, 1.04980871])
        """
        a, e, sigma = self._orbits(self.a if a is None else a, e, sigma)
        require_memory(f"a result of shape {a.shape}", 1000 * a.size)
        share, momentum = deficit_share(np.maximum(e, 1e-20)).ravel(), np.sqrt(a).ravel()
        if self.mass_order == 2:
            self._require_near(a * self._model.length)
        misses = least_distance(self.p, self.q, a.ravel(), share, sigma.ravel()) > _COLLISION
        points = np.column_stack([momentum, momentum * share, 0 * share, sigma.ravel()])
        values = np.full(a.size, np.inf)
        values[misses] = means(self.p, self.q, points[misses]).high[:, 0]
        if self.mass_order == 2:
            second, _ = second_means(self.p, self.q, self._model.rate, points[misses])
            values[misses] += self.mass_ratio * second[:, 0]
        return plain(values.reshape(a.shape))

    def islands(self, e: float) -> list[ResonantIsland]:
        """Return every island whose centre has this eccentricity, the deepest first.

        Warns
        -----
        PyceulWarning
            If the orbits cross; or if the period or the width of the first island is likely to be
            off by more than 1%.

        Examples
        --------
        >>> [round(np.degrees(own.sigma).item(), 2) for own in Resonance(1, 2, 1e-5).islands(0.2)]
        [82.01, -82.01]
        """
        e = _one_eccentricity(e)
        centres = [
            own
            for centre in self._centres(e)
            for own in (centre, centre.mirrored())[: 1 if centre.sigma in (0, np.pi) else 2]
        ]
        found = [island_of(Basin.about(self._model, e, centre)) for centre in centres]
        _checks.warn(*(island_doubts(found[0]) if found else ()))
        return found

    def island(self, e: float, *, sigma: float | None = None) -> ResonantIsland:
        """Return the first of `islands`, or the one whose centre is nearest to `sigma`.

        Raises
        ------
        ValueError
            If there is none.

        Examples
        --------
        >>> print(f"{Resonance(2, 3, 1e-5).island(0.15).half_width:.4g}")
        0.007098
        """
        e, model = _one_eccentricity(e), self._model
        if (found := self._island(e, sigma)) is None:
            cause = "e is too small, or it would lie within the clearance of the perturber"
            if self._is_too_weak(e):
                cause = f"its strength, which goes as e**{self.order}, is lost in rounding"
                if not replace(self, mass_order=1)._is_too_weak(e):
                    cause += "; mass_order=1 keeps more digits"
            raise ValueError(f"the {model} resonance has no centre at e = {e}: {cause}")
        _checks.warn(*island_doubts(found))
        return found

    def widths(self, e: ArrayLike, *, sigma: float | None = None) -> ResonanceWidths:
        """Return `island` at each of up to 10,000 eccentricities, with NaN where there is none.

        One warning stands for all whose period or width may be off by more than 1%.

        Examples
        --------
        >>> Resonance(3, 1, 1e-3).widths([0.1, 0.2]).half_width.round(5)
        array([0.00173, 0.00366])
        """
        e = _checks.eccentricities(axis_array("e", e))
        require("the number of eccentricities", len(e), len(e) <= MOST_WIDTHS, "at most 10000")
        islands = [self._island(own, sigma) for own in e.tolist()]
        found = tabulated(self._model, e, islands)
        _checks.warn(
            *_checks.crossing(self._model, found.a, e), *table_doubts(self._model, islands)
        )
        return found

    def portrait(self, e: float, a: float | None = None) -> PhasePortrait:
        """Return the centres and saddles that share p L - q G with an orbit.

        By default `a` is the nominal one.

        Examples
        --------
        >>> portrait = Resonance(2, 1, 1e-3).portrait(0.2)
        >>> ax = portrait.plot()
        >>> portrait
        <PhasePortrait of 2:1: centres 0.0 deg, 180.0 deg; saddles 180.0 deg>
        """
        plane = self._plane(self.a if a is None else a, e, np.pi / 2)
        _checks.warn(*_checks.crossing(self._model, *plane.elements(0.0)))
        return portrait_of(plane)

    def motion(self, a: float, e: float, sigma: float) -> ResonantMotion:
        """Return the averaged motion from mean elements: its kind, period, extent and action.

        Raises
        ------
        ValueError
            If p - q n / N is not between -1/2 and 1/2, so that sigma is not a slow angle.

        Examples
        --------
        >>> Resonance(3, 1, 1e-3).motion(0.49, 0.2, np.pi)
        <ResonantMotion in 3:1: circulation, period 12.2561>
        """
        model, sigma = self._model, _reduced(real_number("sigma", sigma))
        plane = self._plane(a, e, sigma)
        found = motion_from(plane, 0.0, sigma, model.clearance)
        if self._has_no_angle(e) and found.kind in ("libration", "circulation"):
            found = replace(found, kind="circulation", centre=math.nan, amplitude=math.nan)
        _checks.warn(
            *_checks.crossing(model, *plane.elements(0.0)), *motion_doubts(found, float(e))
        )
        return found

    def librates(
        self, a: ArrayLike, e: ArrayLike, sigma: ArrayLike, *, workers: int | None = None
    ) -> Any:
        """Return whether the `motion` from each start is a libration. The arguments broadcast.

        A body far from the resonance gives False. `workers` is as in `pyceul.taylor.ensemble`.

        Examples
        --------
        >>> Resonance(3, 1, 1e-3).librates([0.3, 0.48, 0.49], 0.2, np.pi)
        array([False,  True, False])
        """
        axes, shapes, angles = self._orbits(a, e, sigma)
        return plain(self._librate(axes, shapes, angles, Parallel(workers)))

    def _librate(self, a: Floats, e: Floats, sigma: Floats, parallel: Parallel) -> Any:
        model = self._model
        found = np.zeros(a.shape, bool)
        near = np.flatnonzero(model.is_near(np.sqrt(a)) & ~self._has_no_angle(e))

        def task(chunk: slice) -> Any:
            rows = near[chunk]
            plane = Plane.of(model, np.sqrt(a.flat[rows]), e.flat[rows])
            return are_librating(plane, sigma.flat[rows])

        def store(chunk: slice, answers: Any) -> int:
            found.flat[near[chunk]] = answers
            return len(answers)

        parallel.run(task, parallel.split(len(near), 600), store, len(near), "orbit")
        if found.any():
            axes, shapes = a[found] * model.length, e[found]
            near_others = _checks.overlap(model, (axes.min(), axes.max()), shapes.max())
            _checks.warn(*_checks.crossing(model, axes, shapes), *near_others, depth=2)
        return found

    def mean_elements(
        self, elements: Elements, *, perturber_longitude: ArrayLike = 0.0, t: ArrayLike = 0.0
    ) -> MeanElements:
        """Return a, e and sigma of a real orbit, averaged over q periods of the perturber.

        The full restricted problem is integrated, so later times give the true history. With
        ``mass_order=2`` a sharper filter, over 10 q periods, is right to the second order.

        Parameters
        ----------
        elements : kepler.Elements
            Osculating and heliocentric, with the perturber in the xy plane. Their `gm` is not used.
        perturber_longitude : array_like, optional
            At time 0, which is that of the elements. It broadcasts against them.
        t : array_like, optional
            The middle of each average, within a million periods of the perturber. Its axes follow
            those of the elements.

        Examples
        --------
        >>> kirkwood = Resonance(3, 1, 1e-3)
        >>> mean = kirkwood.mean_elements(Elements(a=0.481, e=0.2, mean_anomaly=3))
        >>> kirkwood.motion(*mean)
        <ResonantMotion in 3:1: libration by 18.11 deg about 180 deg, period 60.4375>
        """
        model, times = self._model, real_array("t", t)
        _checks.planar_elements(elements, model.length)
        holds = np.abs(times) <= _mean_elements.MOST_PERIODS * model.period
        require("t", times, holds, "within a million periods of the perturber")
        _, longitude = broadcast(
            elements=np.asarray(elements.e),
            perturber_longitude=real_array("perturber_longitude", perturber_longitude),
        )
        ratio = np.asarray(elements.a / self.a)
        require("a", elements.a, (ratio > 0.2) & (ratio < 5), f"within a factor 5 of {self.a:.6g}")
        states = _mean_elements.starting_states(model, elements, longitude).reshape(-1, 6)
        a, vector, sigma = _mean_elements.running_means(
            model, states, 2 * np.pi / model.period * times.ravel(), is_sharp=self.mass_order == 2
        )
        if lost := np.isnan(a).any(axis=1).sum():
            _checks.warn(f"{lost} of {len(a)} orbits cease to be ellipses, and their means are NaN")
        shape = (*longitude.shape, *times.shape)
        columns = a * model.length, np.abs(vector), sigma
        return MeanElements(*(plain(own.reshape(shape)) for own in columns))

    def pendulum(self, e: float, *, strength: str = "harmonic") -> ResonantPendulum:
        """Return Bohlin's approximation, in which the perturbation is one term W cos(sigma).

        It holds where e changes little across the island, so not at small e in low orders.

        Parameters
        ----------
        e : float
        strength : {"harmonic", "leading", "curvature", "range"}, optional
            W is the first harmonic of the averaged function; or only its lowest power of e; or it
            matches the curvature at the centre, which is best for the period; or the range, which
            is best for the width. The lowest power of e is refused with ``mass_order=2``.

        Examples
        --------
        >>> for strength in ("leading", "curvature"):
        ...     print(round(Resonance(3, 1, 1e-5).pendulum(0.2, strength=strength).period))
        567
        618
        """
        e, strength = _one_eccentricity(e), one_of("strength", strength, STRENGTHS)
        if strength == "leading":
            self._require_first_order("strength='leading'")
        if (strength != "leading" and self._is_too_weak(e)) or self._has_no_angle(e):
            raise ValueError(f"the {self._model} resonance at e = {e} is lost in rounding")
        found = pendulum_of(self._model, e, strength)
        _checks.warn(
            *_checks.crossing(self._model, self.a, e), *self._large(e, strength == "leading")
        )
        return found

    def closed_form(self, a: float, e: float, sigma: float) -> ThreeToOneMotion:
        """Return Delaunay's solution for 3:1 by elliptic functions, which keeps degree 2 in e.

        It is of the first order in the mass, and is refused with ``mass_order=2``.

        Examples
        --------
        >>> motion = Resonance(3, 1, 1 / 1047).closed_form(0.4805, 0.08, 2.5)
        >>> motion.e_at([0, 50, motion.period]).round(5)
        array([0.08   , 0.07666, 0.08   ])
        """
        if (self.p, self.q) != (3, 1):
            raise ValueError(f"closed_form is for 3:1, not {self._model}: use pendulum or motion")
        self._require_first_order("closed_form")
        momentum, e = self._momentum(a), _one_eccentricity(e)
        found = closed_form(self._model, momentum, max(e, LEAST_E), real_number("sigma", sigma))
        _checks.warn(*self._large(found.e_range[1], True))
        return found

    def _large(self, e: float, is_expanded: bool) -> list[str]:
        words = f"e = {e:.4g} is too large for the leading term of the {self._model} resonance"
        # The expansion is in e over the gap between the orbits.
        gap = abs(1 - self._model.nominal**-2)
        return [words] if is_expanded and e > _LARGE_E * min(gap, 1) else []

    def _orbits(self, a: ArrayLike, e: ArrayLike, sigma: ArrayLike) -> list[Any]:
        return broadcast(
            a=_checks.semi_major_axes(a, self._model.length),
            e=_checks.eccentricities(e),
            sigma=np.asarray(_reduced(real_array("sigma", sigma))),
        )

    def _require_first_order(self, name: str) -> None:
        if self.mass_order != 1:
            raise ValueError(f"{name} is of the first order in the mass: it needs mass_order=1")

    def _require_near(self, a: Any) -> None:
        model = self._model
        low, high = (model.length * model.momentum_at(own) ** 2 for own in (-FARTHEST, FARTHEST))
        allowed = f"near the {model} resonance, from {low:.6g} to {high:.6g}"
        require("a", a, (a > low) & (a < high), allowed)

    def _momentum(self, a: float) -> float:
        self._require_near(a := real_number("a", a))
        return math.sqrt(a / self._model.length)

    def _plane(self, a: float, e: float, sigma: float) -> Plane:
        return Plane.of(self._model, self._momentum(a), _one_eccentricity(e)).zeroed(sigma)

    def _has_no_angle(self, e: Any) -> Any:
        return (np.asarray(e) < LEAST_E) & (self.order > 0)

    def _is_too_weak(self, e: float) -> bool:
        here = Plane.of(self._model, self._model.nominal, e).at(0.0, [0, np.pi], held=True)
        is_circular = e < _LEAST_CENTRE_E and self.order > 0
        # The second order is not worked in double-double.
        least = np.maximum(
            _WEAKEST * self.mass_ratio, _RESOLVED * here.noise * (self.mass_order - 1)
        )
        return bool(is_circular or (np.abs(here.hss) < least).all())

    def _centres(self, e: float) -> list[Point]:
        return [] if self._is_too_weak(e) else centres_at(self._model, e)

    def _island(self, e: float, sigma: float | None) -> ResonantIsland | None:
        wanted = None if sigma is None else _reduced(real_number("sigma", sigma))
        if not (centres := self._centres(e)):
            return None
        centre = centres[0]
        if wanted is not None:
            centre = min(centres, key=lambda own: abs(own.sigma - abs(wanted)))
            centre = centre.mirrored() if wanted < 0 < centre.sigma < np.pi else centre
        return island_of(Basin.about(self._model, e, centre))


def _one_eccentricity(e: float) -> float:
    return float(_checks.eccentricities(real_number("e", e)))


def _reduced(sigma: Any) -> Any:
    far = np.abs(sigma) > 100
    return wrapped(np.where(far, np.arctan2(np.sin(sigma), np.cos(sigma)), sigma))
