"""Massless bodies among the planets: their forced and proper elements."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, broadcast, real_array, require, require_memory
from pyceul._errors import PyceulWarning
from pyceul._parallel import Parallel
from pyceul.planets._secular._arrays import Complexes, Flags, locked
from pyceul.planets._secular._cautions import LARGE, NOTABLE_SHIFT
from pyceul.planets._secular._coupling import free_rates, massive, particle_rates
from pyceul.planets._secular._inputs import Orbits, checked_orbits
from pyceul.planets._secular._modes import SecularElements, SecularModes, elements_of
from pyceul.planets._secular._plane import referred_to
from pyceul.planets._units import G

if TYPE_CHECKING:
    from pyceul.planets._secular._system import SecularSystem

_CHUNK_ELEMENTS = 65_536
_BYTES_PER_BODY = 200
# The commensurability of third order that lies furthest from a planet is 4:1, at alpha = 0.397.
_LEAST_RESONANT_ALPHA = 0.38
_DOUBTS = {
    "crossing": "may cross the orbit of a planet",
    "large": "reach a large eccentricity or inclination, of their own or by secular resonance",
    "commensurable": "are near a commensurability with a planet",
}


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class MinorPlanets:
    """Massless bodies in a secular system, from `SecularSystem.minor_planets`.

    Each body's vectors of eccentricity and inclination are a forced part, which follows the
    planets, plus a proper (free) part of constant length. Arrays have the shape of the bodies.

    Attributes
    ----------
    a : ndarray
    g, s : ndarray
        The rates of the proper pericentre and node, in radians a year.
    forced, proper : SecularElements
        The two parts at time 0.
    crossing, large, commensurable : ndarray of bool
        Which bodies may cross a planet's orbit, have an e or sin(inc) whose two parts add up to
        more than 0.3, or are near a mean-motion resonance.
    system : SecularSystem
    """

    a: Any
    g: Any
    s: Any
    forced: SecularElements
    proper: SecularElements
    crossing: Any
    large: Any
    commensurable: Any
    system: SecularSystem
    _free: Complexes

    @property
    def reliable(self) -> Any:
        """Which bodies are neither `crossing`, `large` nor `commensurable`."""
        return ~(self.crossing | self.large | self.commensurable)

    @cached_property
    def apsides(self) -> SecularModes:
        """The modes of the eccentricity: those of the planets, and last the body's own."""
        return self._modes(nodal=False)

    @cached_property
    def nodes(self) -> SecularModes:
        """The modes of the inclination: those of the planets, and last the body's own."""
        return self._modes(nodal=True)

    @property
    def librates(self) -> Any:
        """Whether a mode of the planets, `apsides.dominant`, carries the pericentre with it."""
        dominant = self.apsides.dominant
        return (dominant >= 0) & (dominant < len(self.system.names))

    def elements(self, t: ArrayLike) -> SecularElements:
        """Return the elements after `t` years, with shape ``t.shape + a.shape``."""
        return elements_of(self.apsides.at(t), self.nodes.at(t))

    def __repr__(self) -> str:
        return f"<MinorPlanets: {np.size(self.a)} bodies, {np.sum(self.reliable)} reliable>"

    def _modes(self, *, nodal: bool) -> SecularModes:
        planetary = self.system.nodes if nodal else self.system.apsides
        a, own = np.ravel(self.a), np.ravel(self.s if nodal else self.g)
        count = len(self.system.names) + 1
        require_memory(f"the set of modes of {a.size} bodies", 48 * a.size * count)
        amplitudes, rates = np.empty((a.size, count), complex), np.empty((a.size, count))
        step = max(_CHUNK_ELEMENTS // count, 1)
        for chunk in (slice(start, start + step) for start in range(0, a.size, step)):
            pulls = particle_rates(self.system._planets, 1 if nodal else 2, a[chunk])
            real, imaginary = _forced_terms(self.system, pulls, own[chunk], nodal=nodal)
            amplitudes.real[chunk, :-1], amplitudes.imag[chunk, :-1] = real.T, imaginary.T
        amplitudes[:, -1] = self._free[int(nodal)]
        rates[:, :-1], rates[:, -1] = planetary._rates, own
        shape = (*np.shape(self.a), count)
        is_plane = np.append(planetary._is_plane, False)
        return SecularModes(locked(amplitudes.reshape(shape)), rates.reshape(shape), is_plane)


def forcing(system: SecularSystem, pulls: Floats, *, nodal: bool) -> Floats:
    """Return each mode's push on each body, with shape (real and imaginary, modes, bodies)."""
    order = np.argsort(system.a)
    amplitudes = (system.nodes if nodal else system.apsides).amplitudes[order]
    amplitudes = amplitudes[system.masses[order] > 0] * system._forcing_modes(nodal=nodal)
    # Unlike a matrix product, einsum adds in the same order for every number of bodies.
    parts = np.stack([amplitudes.real, amplitudes.imag], axis=1)
    pushes: Floats = np.einsum("pcm,pb->cmb", parts, pulls)
    return pushes


def _forced_terms(system: SecularSystem, pulls: Floats, own: Floats, *, nodal: bool) -> Floats:
    terms = forcing(system, pulls, nodal=nodal)
    is_idle = ~terms.any(axis=(0, 2))
    with np.errstate(all="ignore"):
        terms /= system.s[:, None] - own if nodal else own - system.g[:, None]
    terms[:, is_idle] = 0  # even where the divisor is zero
    return terms


def minor_planets(
    system: SecularSystem, given: dict[str, ArrayLike], parallel: Parallel, *, warn: bool
) -> MinorPlanets:
    """Implement `SecularSystem.minor_planets`."""
    arrays = broadcast(**{name: real_array(name, value) for name, value in given.items()})
    shape, count = arrays[0].shape, arrays[0].size
    require_memory(f"a set of {count} minor planets", _BYTES_PER_BODY * count)
    a, *elements, apsidal_rates, nodal_rates = (array.reshape(-1) for array in arrays)
    checked_orbits(a, Orbits(*elements))
    for name, rates in (("precession", apsidal_rates), ("nodal_precession", nodal_rates)):
        require(name, rates, np.abs(rates) <= 1e30, "at most 1e30 in size")
    for name, mass, radius in zip(system.names, system.masses, system.a, strict=True):
        if mass > 0 and (a == radius).any():
            raise ValueError(
                f"minor planet {np.argmax(a == radius)} and {name} have equal semi-major axes, "
                f"a = {radius}; secular theory does not hold for a shared orbit"
            )
    numbers, flags = np.empty((10, count)), np.empty((len(_DOUBTS), count), bool)
    free = np.empty((2, count), complex)

    def task(chunk: slice) -> None:
        orbits = Orbits(*(part[chunk] for part in elements))
        if system.plane == "invariable":
            orbits = referred_to(system.invariable_plane, orbits)
        turning = particle_rates(system._planets, 1, a[chunk])
        g, s = free_rates(system._planets, a[chunk], turning)
        g, s = g + apsidal_rates[chunk], s + nodal_rates[chunk]
        passing = particle_rates(system._planets, 2, a[chunk])
        with np.errstate(invalid="ignore"):
            z = _sum(_forced_terms(system, passing, g, nodal=False))
            y = _sum(_forced_terms(system, turning, s, nodal=True))
            free[:, chunk] = orbits.eccentricity_vectors() - z, orbits.inclination_vectors() - y
            forced, proper = elements_of(z, y), elements_of(*free[:, chunk])
        for row, values in enumerate((g, s, *vars(forced).values(), *vars(proper).values())):
            numbers[row, chunk] = values
        e = forced.e + proper.e
        is_small = (e <= LARGE) & (np.abs(y) + np.abs(free[1, chunk]) <= LARGE)
        is_large = ~is_small | (np.abs(orbits.inc) > np.pi / 2)
        crossing, commensurable = _encounters(system, a[chunk], e, proper.e, turning)
        flags[:, chunk] = crossing, is_large, commensurable

    chunks = parallel.split(count, max(_CHUNK_ELEMENTS // len(system.names), 1))
    parallel.run(task, chunks, lambda chunk, _: chunk.stop - chunk.start, count, "body")
    if warn:
        _warn(flags)
    g, s, *parts = (locked(row.reshape(shape)) for row in numbers)
    return MinorPlanets(
        a=locked(a.reshape(shape).copy()),
        g=g,
        s=s,
        forced=SecularElements(**dict(zip(Orbits._fields, parts[:4], strict=True))),
        proper=SecularElements(**dict(zip(Orbits._fields, parts[4:], strict=True))),
        system=system,
        _free=free,
        **{name: locked(row.reshape(shape)) for name, row in zip(_DOUBTS, flags, strict=True)},
    )


def _sum(terms: Floats) -> Complexes:
    real, imaginary = sum(terms.swapaxes(0, 1), np.zeros((2, 1)))
    vectors: Complexes = real + 1j * imaginary
    return vectors


def _encounters(
    system: SecularSystem, a: Floats, e: Floats, proper_e: Floats, turning: Floats
) -> list[Flags]:
    """Return which bodies may cross a planet's orbit, and which are near a commensurability."""
    crossing, commensurable = np.zeros((2, len(a)), bool)
    nearest, furthest, total = a * (1 - e), a * (1 + e), turning.sum(axis=0)
    for mass, radius, rate in zip(*massive(system._planets), turning, strict=True):
        reach = system.e_max[system.a == radius].item()
        crossing |= (nearest <= radius * (1 + reach)) & (furthest >= radius * (1 - reach))
        near = np.flatnonzero(
            (a > _LEAST_RESONANT_ALPHA * radius) & (a < radius / _LEAST_RESONANT_ALPHA)
        )
        own = a[near]
        outer = np.maximum(own, radius)
        alpha = np.minimum(own, radius) / outer
        coupling = rate[near] * np.sqrt(system.star_mass * own / G) / mass
        strength = mass / system.star_mass * (own / outer) / (4 * outer * coupling)
        is_inner, mine = own < radius, proper_e[near]
        pair = np.where(is_inner, mine, reach), np.where(is_inner, reach, mine)
        for shift in _rough_shifts(alpha, strength, *pair):
            # A planet that does little of the turning can do little to change it.
            commensurable[near] |= shift * rate[near] > NOTABLE_SHIFT * total[near]
    return [crossing, commensurable]


def _rough_shifts(
    alpha: Floats, strength: Floats, inner_e: Floats, outer_e: Floats
) -> Iterator[Floats]:
    """Yield the effect of the nearest commensurability of orders 1 to 3, over the secular coupling.

    This is the leading part of the planets' estimate, which would double the cost of a body. It
    takes the resonant term as ``(e / (1 - alpha))**order / 2``, where e is a mean of the pair's in
    which the inner one counts less.
    """
    with np.errstate(all="ignore"):
        ratio = 1 / (alpha * np.sqrt(alpha))
        size = 1.5 * strength / (1 - alpha) ** 2
        growth = (inner_e**2 / ratio + outer_e**2) / (1 - alpha) ** 2
        for order in (1, 2, 3):
            q = np.clip(np.rint(order / (ratio - 1)), 1, 1e6)
            distance = ratio * q / (q + order) - 1
            yield order * size / (distance * distance + 1e-32)
            size = size * growth


def _warn(flags: Flags) -> None:
    doubts = [
        f"{row.sum()} {text} (the first is number {row.argmax()}; see .{name})"
        for (name, text), row in zip(_DOUBTS.items(), flags, strict=True)
        if row.any()
    ]
    if doubts:
        message = f"of {flags.shape[1]} minor planets, {'; '.join(doubts)}"
        warnings.warn(message, PyceulWarning, stacklevel=4)
