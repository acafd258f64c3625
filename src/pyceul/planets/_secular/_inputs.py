"""A star and its planets, checked and brought to one shape."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, broadcast, one_of, real_array, require, require_memory
from pyceul.kepler._arrays import checked_flag
from pyceul.planets._secular._arrays import Complexes, locked
from pyceul.planets._units import SPEED_OF_LIGHT, G

CONVENTIONS = ("canonical-heliocentric", "heliocentric", "jacobi-central", "test-particle")
MOST_PLANETS = 200
_BYTES_PER_PAIR = 160


class Orbits(NamedTuple):
    """The elements that change."""

    e: Floats
    inc: Floats
    varpi: Floats
    node: Floats

    def eccentricity_vectors(self) -> Complexes:
        vectors: Complexes = self.e * np.exp(1j * self.varpi)
        return vectors

    def inclination_vectors(self) -> Complexes:
        vectors: Complexes = np.sin(self.inc) * np.exp(1j * self.node)
        return vectors


@dataclass(frozen=True)
class Star:
    """The central body. Arrays have a last axis of one, to meet that of the planets."""

    mass: Floats
    quadrupole: Floats  # J2 times the square of the radius
    relativity: bool

    def mean_motion(self, a: Floats, masses: Any = 0.0) -> Floats:
        rate: Floats = np.sqrt(G * (self.mass + masses) / a) / a
        return rate

    def oblate_rate(self, a: Floats, masses: Any = 0.0) -> Floats:
        """Return the rate at which the bulge advances an apse, and turns back a node."""
        return 1.5 * self.mean_motion(a, masses) * self.quadrupole / a**2

    def relativistic_rate(self, a: Floats, masses: Any = 0.0) -> Floats:
        strength: Floats = 3 * self.relativity * G * (self.mass + masses) / SPEED_OF_LIGHT**2
        return strength * self.mean_motion(a, masses) / a


@dataclass(frozen=True)
class Planets:
    """All that a secular system is made from. Arrays have the shape (..., planets)."""

    star: Star
    names: tuple[str, ...]
    masses: Floats
    a: Floats
    orbits: Orbits
    mean_motions: Floats
    specific_momenta: Floats  # of circular orbits, for a unit of the planet's mass
    apsidal_rates: Floats  # from every cause but the other planets
    nodal_rates: Floats

    def taken(self, index: Any) -> Planets:
        """Return some of many systems."""
        arrays = {k: locked(v[index]) for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        star = Star(self.star.mass[index], self.star.quadrupole[index], self.star.relativity)
        orbits = Orbits(*(locked(part[index]) for part in self.orbits))
        return replace(self, star=star, orbits=orbits, **arrays)


def checked_planets(
    of_star: dict[str, ArrayLike | None],
    of_planets: dict[str, ArrayLike | None],
    names: Sequence[str] | None,
    convention: str,
    relativity: bool,
) -> Planets:
    """Check the arguments of `secular`, which are given under their own names."""
    one_of("convention", convention, CONVENTIONS)
    if of_planets["mean_motions"] is None:
        of_planets = of_planets | {"mean_motions": 1.0}
    elif convention != CONVENTIONS[0]:
        raise ValueError("give mean_motions or a convention, not both: each fixes the momenta")
    else:
        convention = "given"
    given = _of_one_shape(of_star, of_planets)
    masses, a = given["masses"], given["a"]
    star = _checked_star(given, checked_flag("relativity", relativity))
    labels = _checked_names(names, a.shape[-1])
    require("masses", masses, (masses >= 0) & (masses <= 1e20), "from 0 to 1e20 solar masses")
    if not masses.any(axis=-1).all():
        raise ValueError("masses must not all be zero")
    orbits = checked_orbits(a, Orbits(*(given[name] for name in Orbits._fields)))
    _require_distinct(a, labels)
    for name in ("precession", "nodal_precession"):
        require(name, given[name], np.abs(given[name]) <= 1e30, "at most 1e30 in size")

    mean_motions = star.mean_motion(a, masses)
    if convention == "given":
        ratio, mean_motions = given["mean_motions"] / mean_motions, given["mean_motions"]
        allowed = "in radians a year, and within a factor 2 of Kepler's"
        require("mean_motions", mean_motions, (ratio > 0.5) & (ratio < 2), allowed)
    oblate = star.oblate_rate(a, masses)
    return Planets(
        star,
        labels,
        masses,
        a,
        orbits,
        mean_motions,
        _specific_momenta(convention, star.mass, masses, a, mean_motions),
        given["precession"] + oblate + star.relativistic_rate(a, masses),
        given["nodal_precession"] - oblate,
    )


def checked_axes(name: str, a: Floats) -> Floats:
    """Return semi-major axes that lie in the range in which nothing overflows."""
    require(name, a, (a >= 1e-12) & (a <= 1e12), "positive, from 1e-12 to 1e12 au")
    return a


def checked_orbits(a: Floats, orbits: Orbits) -> Orbits:
    """Return the orbits, which must be ellipses."""
    checked_axes("a", a)
    require("e", orbits.e, (orbits.e >= 0) & (orbits.e < 1), "at least 0 and below 1")
    require("inc", orbits.inc, np.abs(orbits.inc) <= np.pi, "in radians, at most pi in size")
    return orbits


def planet_index(names: Sequence[str], planet: int | str) -> int:
    """Return the place of a planet that is given by its place, its name, or its last word."""
    if isinstance(planet, str):
        for spelling in (str, str.casefold):
            if spelling(planet) in (known := list(map(spelling, names))):
                return known.index(spelling(planet))
        if (last_words := [name.rpartition(" ")[2] for name in names]).count(planet) == 1:
            return last_words.index(planet)
    elif not hasattr(planet, "__index__"):
        raise TypeError(f"a planet is given by its name or its index, got {planet!r:.80}")
    elif -len(names) <= operator.index(planet) < len(names):
        return operator.index(planet) % len(names)
    raise ValueError(f"there is no planet {planet!r:.80}; choose from {', '.join(names):.300}")


def planet_indices(names: Sequence[str], planets: Sequence[int | str] | None) -> list[int]:
    """Return the places of some planets, each once; by default, of all."""
    if planets is None:
        return list(range(len(names)))
    chosen = [planets] if isinstance(planets, str | int | np.integer) else list(planets)
    if not chosen:
        raise ValueError("planets must name at least one planet")
    return list(dict.fromkeys(planet_index(names, planet) for planet in chosen))


def _of_one_shape(of_star: dict[str, Any], of_planets: dict[str, Any]) -> dict[str, Floats]:
    if of_star["star_radius"] is None:
        if real_array("j2", of_star["j2"]).any():
            raise ValueError("j2 needs the star_radius that it refers to, in au")
        of_star = of_star | {"star_radius": 0.0}
    arrays = {name: real_array(name, value) for name, value in (of_planets | of_star).items()}
    # Only arrays are named in a message, since single numbers always fit.
    shaped = {name: arrays[name] for name in of_planets if arrays[name].ndim}
    *systems, count = broadcast(**shaped)[0].shape if shaped else (1,)
    if not 1 <= count <= MOST_PLANETS:
        advice = "; massless bodies go to the result's minor_planets" if count else ""
        raise ValueError(f"there must be from 1 to {MOST_PLANETS} planets, got {count}{advice}")
    stars = {name: arrays[name] for name in of_star if arrays[name].ndim}
    members = broadcast(systems=np.broadcast_to(0, systems), **stars)[0]
    what = f"a set of {members.size} systems of {count} planets"
    require_memory(what, _BYTES_PER_PAIR * members.size * (count + 1) ** 2)
    return {
        name: locked(
            np.broadcast_to(array, members.shape)[..., None].copy()
            if name in of_star
            else np.broadcast_to(array, (*members.shape, count)).copy()
        )
        for name, array in arrays.items()
    }


def _checked_star(given: dict[str, Floats], relativity: bool) -> Star:
    mass, j2, radius = given["star_mass"], given["j2"], given["star_radius"]
    require("star_mass", mass, (mass >= 1e-20) & (mass <= 1e20), "positive, from 1e-20 to 1e20")
    require("j2", j2, (j2 >= 0) & (j2 <= 1), "from 0 to 1")
    inside = (radius >= 0) & ((radius == 0) | (radius < given["a"].min(axis=-1, keepdims=True)))
    require("star_radius", radius, inside, "in au, from 0 to below the least a")
    return Star(mass, j2 * radius**2, relativity)


def _checked_names(names: Sequence[str] | None, count: int) -> tuple[str, ...]:
    if names is None:
        return tuple(f"planet {index}" for index in range(count))
    if isinstance(names, str) or not hasattr(names, "__len__") or len(names) != count:
        raise ValueError(f"names must hold one name for each of {count} planets, got {names!r:.80}")
    return tuple(map(str, names))


def _require_distinct(a: Floats, names: tuple[str, ...]) -> None:
    order = np.argsort(a, axis=-1, kind="stable")
    rising = np.take_along_axis(a, order, axis=-1)
    for *system, place in np.argwhere(np.diff(rising) == 0)[:1].tolist():
        first, second = (names[index] for index in order[*system, place : place + 2])
        where = f" in system {', '.join(map(str, system))}" if system else ""
        raise ValueError(
            f"{first} and {second} have equal semi-major axes{where}, a = "
            f"{rising[*system, place]}; secular theory does not hold for a shared orbit"
        )


def _specific_momenta(
    convention: str, star_mass: Floats, masses: Floats, a: Floats, mean_motions: Floats
) -> Floats:
    if convention == "heliocentric":
        return mean_motions * a**2
    if convention == "test-particle":
        return np.sqrt(G * star_mass * a)
    if convention == "jacobi-central":
        order = np.argsort(a, axis=-1)
        rising = np.take_along_axis(masses, order, axis=-1)
        sums = np.cumsum(np.concatenate([star_mass, rising[..., :-1]], axis=-1), axis=-1)
        within = np.take_along_axis(sums, np.argsort(order, axis=-1), axis=-1)
        momenta: Floats = np.sqrt(G * star_mass * a * within / (within + masses))
        return momenta
    return G * star_mass / (mean_motions * a)
