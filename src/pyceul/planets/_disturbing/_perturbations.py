"""The perturbations of planets' elements, to first order in the masses."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyceul._arguments import (
    Floats,
    broadcast,
    one_of,
    positive_number,
    real_array,
    require,
    whole_number,
)
from pyceul._errors import PyceulWarning
from pyceul.planets._disturbing._arrays import read_only
from pyceul.planets._disturbing._orbits import Orbit
from pyceul.planets._disturbing._rates import REGULAR_ELEMENTS, element_rates
from pyceul.planets._disturbing._trigonometric import TrigonometricSeries
from pyceul.planets._units import G

_ELEMENTS = (*REGULAR_ELEMENTS, "e", "varpi", "inc", "node")
_MOST_PLANETS = 20
_WIDEST_RANGE = 1e12
_HIGHEST_INCLINATION = np.pi - 1e-6
_LARGEST_DOUBT = 1e-8
_LARGEST_FEEDBACK = 0.3


@dataclass(frozen=True, eq=False)
class _Terms:
    """One planet's rates, as the real part of ``rates * exp(i frequencies t)``."""

    multiples: NDArray[np.int64]  # (terms, planets)
    frequencies: Floats
    rates: NDArray[np.complex128]  # (regular elements, terms)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Perturbations:
    """The perturbations of heliocentric osculating elements, to first order in the masses.

    Each method takes a planet's place in the lists given to `perturbations`, and an element:
    ``"a"`` in au, ``"mean_longitude"``, ``"e"``, ``"varpi"``, ``"inc"``, ``"node"``, or one of
    those that stay regular at zero eccentricity and inclination, ``"k"``, ``"h"``, ``"q"`` and
    ``"p"``, where k + ih = e exp(i varpi) and q + ip = sin(inc/2) exp(i node). Angles are in
    radians, and times in Julian years from the epoch of the elements.

    Attributes
    ----------
    mean_motions : ndarray, shape (planets,)
        Those in the arguments and divisors, in radians a year.
    """

    mean_motions: Floats
    _orbits: Orbit
    _terms: tuple[_Terms, ...]

    def periodic(self, planet: int, element: str) -> TrigonometricSeries:
        """Return an element's periodic terms, the largest first.

        Their `multiples` are those of the planets' mean longitudes, and their frequencies are
        positive. A term whose divisor is exactly zero counts as secular.
        """
        terms, rates, acceleration = self._rates(planet, element)
        kept = (terms.frequencies != 0) & ((rates != 0) | (acceleration != 0))
        divisors = 1j * terms.frequencies[kept]
        amplitudes = (rates[kept] + acceleration[kept] / divisors) / divisors
        series = _series(amplitudes, terms.frequencies[kept], terms.multiples[kept])
        return series.largest(len(series))

    def secular_rate(self, planet: int, element: str) -> float:
        """Return an element's steady change in a year.

        For the mean longitude it is the excess over the Keplerian mean motion of the mean `a`.
        """
        terms, rates, _ = self._rates(planet, element)
        return float(rates[terms.frequencies == 0].real.sum())

    def change(self, planet: int, element: str, t: ArrayLike) -> Any:
        """Return an element's whole change from 0 to `t`, if the given elements osculate at 0.

        For the mean longitude it is the change beyond the unperturbed motion. No divisor enters, so
        it holds at a resonance too, for times well below the period of libration.
        """
        terms, rates, acceleration = self._rates(planet, element)
        total = _series(rates, terms.frequencies).integral(t)
        if acceleration.any():
            total = total + _series(acceleration, terms.frequencies).integral(t, times=2)
        return total

    def __repr__(self) -> str:
        count = sum(len(terms.frequencies) for terms in self._terms)
        return f"<Perturbations of {len(self._terms)} planets, with {count} terms>"

    def _rates(self, planet: int, element: str) -> tuple[_Terms, Any, Any]:
        """Return the terms, with the parts of the element that are integrated once and twice."""
        planet = whole_number("planet", planet, 0, len(self._terms) - 1)
        one_of("element", element, _ELEMENTS)
        terms, orbit = self._terms[planet], self._orbits.member(planet)
        axis, longitude, k, h, q, p = terms.rates
        if element == "mean_longitude":
            return terms, longitude, -1.5 * self.mean_motions[planet] * axis
        if element in ("e", "varpi"):
            rates = _polar(element, ("e", "k", "h"), k, h, orbit.e, orbit.varpi)
        elif element in ("inc", "node"):
            rates = _polar(element, ("inc", "q", "p"), q, p, np.sin(orbit.inc / 2), orbit.node)
            rates = rates * (2 / np.cos(orbit.inc / 2) if element == "inc" else 1)
        else:
            rates = orbit.a * axis if element == "a" else terms.rates[_ELEMENTS.index(element)]
        return terms, rates, np.zeros_like(rates)


def _polar(element: str, names: tuple[str, ...], x: Any, y: Any, size: float, angle: float) -> Any:
    """Turn the rates of a vector's components into that of its size or of its angle."""
    if size == 0:
        raise ValueError(
            f"{element} has no linear perturbation where {names[0]} is 0; "
            f"ask for {names[1]!r} and {names[2]!r}"
        )
    if element == names[0]:
        return x * np.cos(angle) + y * np.sin(angle)
    return (y * np.cos(angle) - x * np.sin(angle)) / size


def _series(amplitudes: Any, frequencies: Floats, multiples: Any = None) -> TrigonometricSeries:
    return TrigonometricSeries(
        np.abs(amplitudes), frequencies, np.angle(amplitudes), multiples=multiples
    )


def perturbations(
    star_mass: float,
    masses: ArrayLike,
    a: ArrayLike,
    e: ArrayLike = 0.0,
    inc: ArrayLike = 0.0,
    varpi: ArrayLike = 0.0,
    node: ArrayLike = 0.0,
    mean_longitude: ArrayLike = 0.0,
    *,
    mean_motions: ArrayLike | None = None,
) -> Perturbations:
    """Return the mutual perturbations of planets, to first order in their masses.

    Nothing is expanded in the eccentricities or inclinations.

    Parameters
    ----------
    star_mass : float
        In solar masses.
    masses : array_like, shape (planets,)
        Of 2 to 20 planets in any order, in solar masses. Zero is allowed.
    a, e, inc, varpi, node, mean_longitude : array_like, shape (planets,)
        Heliocentric elements at the epoch, in au and radians. They broadcast. No two `a` may be
        equal, and `inc` must be below pi.
    mean_motions : array_like, shape (planets,), optional
        In radians a year; by default from Kepler's law. A small divisor is very sensitive to them,
        so give the observed ones where they are known.

    Returns
    -------
    Perturbations

    Warns
    -----
    PyceulWarning
        If two orbits cross or come too close for the series, or if a pair is so near a resonance
        that a term would alter its own argument. The warning names the pair.

    Examples
    --------
    >>> theory = perturbations(1, [0, 1e-3], [1, 3])
    >>> theory.periodic(0, "a").largest(2)
    multiples   amplitude   period   phase
        2  -2  7.2242e-05  0.61924  0.0000
        3  -3  2.0117e-05  0.41283  0.0000
    """
    star = positive_number("star_mass", star_mass)
    given = {"masses": masses, "a": a, "e": e, "inc": inc, "varpi": varpi, "node": node}
    given |= {"mean_longitude": mean_longitude}
    given |= {} if mean_motions is None else {"mean_motions": mean_motions}
    columns = broadcast(**{name: real_array(name, value) for name, value in given.items()})
    mass, axis, ecc, tilt, apse, nodes, longitude, *motions = map(read_only, columns)
    if mass.ndim != 1 or not 2 <= len(mass) <= _MOST_PLANETS:
        raise ValueError(
            f"masses and elements must list 2 to {_MOST_PLANETS} planets, got shape {mass.shape}"
        )
    require("masses", mass, (mass >= 0) & (mass < star), "at least 0 and below star_mass")
    require("a", axis, axis > 0, "positive")
    require(
        "a", axis, axis > axis.max() / _WIDEST_RANGE, f"at least 1/{_WIDEST_RANGE:g} of the largest"
    )
    require("e", ecc, (ecc >= 0) & (ecc < 1), "at least 0 and below 1")
    require("inc", tilt, (tilt >= 0) & (tilt < _HIGHEST_INCLINATION), "at least 0 and below pi")
    pairs = list(combinations(range(len(mass)), 2))
    for i, j in pairs:
        if axis[i] == axis[j]:
            raise ValueError(f"planets {i} and {j} have the same semi-major axis, {axis[i]}")
    keplerian = read_only(np.sqrt(G * (star + mass) / axis) / axis)
    n = motions[0] if motions else keplerian
    require("mean_motions", n, n > 0, "positive")
    allowed = "in radians a year, and within a factor 2 of Kepler's"
    require("mean_motions", n, (n >= keplerian / 2) & (n / 2 <= keplerian), allowed)

    orbits = Orbit(axis, ecc, tilt, nodes, apse - nodes, longitude - apse)
    caused: list[list[_Terms]] = [[] for _ in mass]
    for pair in pairs:
        found, doubt = {}, 0.0
        for i, j in (pair, pair[::-1]):
            if mass[j] > 0:
                found[i], unresolved = _pair_terms(orbits, n, i, j, mass[j] / (star + mass[i]))
                caused[i].append(found[i])
                doubt = max(doubt, unresolved)
        if found and (trouble := _closeness(orbits, pair, doubt) or _resonance(found, n, pair)):
            warnings.warn(f"planets {pair[0]} and {pair[1]} {trouble}", PyceulWarning, stacklevel=2)
    terms = tuple(_joined(parts, len(mass)) for parts in caused)
    return Perturbations(mean_motions=n, _orbits=orbits, _terms=terms)


def _pair_terms(orbits: Orbit, n: Floats, i: int, j: int, share: float) -> tuple[_Terms, float]:
    """Return the terms that planet j causes in planet i, and how far they are from resolved."""
    pair, amplitudes, doubt = element_rates(orbits.member(i), orbits.member(j))
    if not np.isfinite(doubt):
        raise ValueError(f"the orbits of planets {i} and {j} intersect, so there is no series")
    frequencies = pair[:, 0] * n[i] + pair[:, 1] * n[j]
    backward = frequencies < 0
    multiples = np.zeros((len(pair), len(n)), np.int64)
    multiples[:, [i, j]] = np.where(backward[:, None], -pair, pair)
    rates = np.where(backward, amplitudes.conj(), amplitudes) * (n[i] * share)
    return _Terms(multiples, np.abs(frequencies), rates), doubt


def _joined(parts: list[_Terms], planets: int) -> _Terms:
    """Add up the terms. Those in the planet's own longitude alone come from every perturber."""
    every = np.vstack([np.zeros((0, planets), np.int64), *(part.multiples for part in parts)])
    multiples, first, place = np.unique(every, axis=0, return_index=True, return_inverse=True)
    rates = np.zeros((len(multiples), len(REGULAR_ELEMENTS)), np.complex128)
    np.add.at(rates, place.ravel(), np.vstack([rates[:0], *(part.rates.T for part in parts)]))
    frequencies = np.concatenate([[], *(part.frequencies for part in parts)])
    return _Terms(multiples, frequencies[first], rates.T)


def _closeness(orbits: Orbit, pair: tuple[int, int], doubt: float) -> str:
    inner, outer = sorted(map(orbits.member, pair))
    if doubt > _LARGEST_DOUBT:
        return (
            "have orbits too close or too eccentric for the series, whose last terms are "
            f"{doubt:.0e} of the largest"
        )
    if inner.a * (1 + inner.e) >= outer.a * (1 - outer.e):
        return "have crossing orbits, so the perturbations hold only while the two keep apart"
    return ""


def _resonance(found: dict[int, _Terms], n: Floats, pair: tuple[int, int]) -> str:
    """Name the term that would most alter its own argument, if that is by much."""
    worst, culprit = _LARGEST_FEEDBACK, None
    for planet, terms in found.items():
        axis, _, k, h, *_ = np.abs(terms.rates)
        multiple = np.abs(terms.multiples[:, planet])
        with np.errstate(all="ignore"):
            # The change in a swings the argument; so does that which a forced e brings with it.
            swing = axis / terms.frequencies + multiple * (np.hypot(k, h) / terms.frequencies) ** 2
            feedback = np.nan_to_num(1.5 * multiple * n[planet] * swing / terms.frequencies)
        if feedback.max() > worst:
            worst, culprit = feedback.max(), np.abs(terms.multiples[feedback.argmax(), pair])
    if culprit is None:
        return ""
    q, p = culprit // np.gcd(*culprit)
    cause = (
        "disturb each other too strongly"
        if p == q or p * q == 0
        else (f"are too near the {p}:{q} resonance")
    )
    return f"{cause} for periodic terms of first order in the masses"
