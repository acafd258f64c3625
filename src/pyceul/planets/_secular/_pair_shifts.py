"""Which pairs of planets would shift a secular frequency, and by how much."""

from typing import Any, NamedTuple

import numpy as np

from pyceul._arguments import Floats
from pyceul.planets._disturbing._arrays import chunks
from pyceul.planets._secular._coupling import ring_coupling
from pyceul.planets._secular._inputs import Planets
from pyceul.planets._secular._modes import SecularModes
from pyceul.planets._secular._shifts import (
    Pairs,
    mass_factor,
    quadratic,
    resonant_forms,
    size_factor,
)
from pyceul.planets._units import G

_NUMBERS_PER_PAIR = 40


class PairRows:
    """Turns a last axis of planets into one of pairs, in the order of `numpy.triu_indices`."""

    def __init__(self, a: Floats) -> None:
        self.first, self.second = np.triu_indices(a.shape[-1], 1)
        self.in_order = a[..., self.first] < a[..., self.second]

    def of(self, values: Any) -> Any:
        """Return a row for the inner planet of each pair, and a row for the outer."""
        both = np.array([values.take(self.first, -1), values.take(self.second, -1)])
        return np.where(self.in_order, both, both[::-1])

    def mean_products(self, amplitudes: Any) -> Floats:
        """Return the means in time of |z|², Re(z z'*) and |z'|², for sums of these modes."""
        means = (amplitudes @ amplitudes.conj().swapaxes(-1, -2)).real
        inner, outer = self.of(np.diagonal(means, axis1=-2, axis2=-1))
        return np.array([inner, means[..., self.first, self.second], outer])


class PairShifts(NamedTuple):
    """For each pair, the greatest relative shift of a frequency for which it is blamed."""

    by_masses: Floats  # from the terms of second order in the masses
    in_all: Floats  # with those of fourth degree in e and inclination
    p: Floats  # of the commensurability that adds most to `by_masses`; 0 if the other terms do
    q: Floats


def pair_shifts(
    planets: Planets, apsides: SecularModes, nodes: SecularModes, eigenvectors: Floats
) -> PairShifts:
    """Estimate the shifts. `eigenvectors` are those of the apsidal matrix."""
    *shape, count = planets.a.shape
    pairs, leading = count * (count - 1) // 2, len(shape)
    columns = [
        array.reshape(-1, *array.shape[leading:])
        for array in (
            planets.masses / planets.star.mass,
            planets.a,
            planets.mean_motions,
            planets.specific_momenta / (G * planets.star.mass),
            apsides.amplitudes,
            nodes.amplitudes,
            eigenvectors,
        )
    ]
    found = np.zeros((len(PairShifts._fields), len(columns[0]), pairs))
    for chunk in chunks(len(columns[0]) if pairs else 0, _NUMBERS_PER_PAIR * pairs):
        with np.errstate(all="ignore"):
            found[:, chunk] = _estimate(*(column[chunk] for column in columns))
    return PairShifts(*found.reshape(len(found), *shape, pairs))


def _estimate(*columns: Any) -> PairShifts:
    """Do so for systems along one axis."""
    *of_planets, apsidal, nodal, eigenvectors = columns
    rows = PairRows(of_planets[1])
    shares, a, n, momenta = map(rows.of, of_planets)
    rates = shares[::-1] / (momenta * a[1])
    pairs = Pairs(a[0] / a[1], n[0] / n[1], shares, rates / n[1], rows.mean_products(apsidal))
    turning, passing = (ring_coupling(k, pairs.alpha, np.ones(())) for k in (1, 2))
    secular = np.array([turning, -passing, turning])
    terms = [(0, 0, mass_factor(pairs) * secular), *resonant_forms(pairs)]
    second_order = np.sum([form for *_, form in terms], axis=0)
    size = size_factor(pairs, quadratic(rows.mean_products(nodal), 1, -1))

    by_masses, in_all = np.zeros((2, *size.shape))
    weights, worst = np.sqrt(rates), np.zeros_like(rates)
    for mode in np.moveaxis(eigenvectors, -1, 0):
        parts = weights * rows.of(mode)
        # Extra precession is left out of the rate, since it does nothing for the nodes' errors.
        coupling, shift = quadratic(secular, *parts), quadratic(second_order, *parts)
        rate = coupling.sum(axis=-1, keepdims=True)
        blamed = _blamed(shift / rate)
        worst = np.where(blamed > by_masses, parts, worst)
        by_masses = np.fmax(by_masses, blamed)
        in_all = np.fmax(in_all, _blamed((shift + size * coupling) / rate))
    chief = np.argmax([quadratic(form, *worst) for *_, form in terms], axis=0)
    p, q = (np.choose(chief, [term[k] for term in terms]) for k in (0, 1))
    return PairShifts(by_masses, in_all, p, q)


def _blamed(shifts: Floats) -> Floats:
    """Give a mode's whole shift to the pair that adds most to it, and to the others their own."""
    is_chief = shifts == shifts.max(axis=-1, keepdims=True)
    return np.where(is_chief, shifts.sum(axis=-1, keepdims=True), shifts)
