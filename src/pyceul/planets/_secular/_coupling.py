"""How strongly two rings of matter turn each other."""

import numpy as np

from pyceul._arguments import Floats
from pyceul.planets._secular._inputs import Planets
from pyceul.planets._units import G
from pyceul.special import laplace_b


def ring_coupling(harmonic: int, a: Floats, other: Floats) -> Floats:
    """Return alpha b_3/2(alpha) / (4 a_outer), for rings with these radii.

    Harmonic 1 turns an apse or a node, and harmonic 2 passes eccentricity across.
    """
    outer = np.maximum(a, other)
    alpha = np.minimum(a, other) / outer
    coupling: Floats = laplace_b(1.5, harmonic, alpha) * alpha / (4 * outer)
    return coupling


def pair_couplings(harmonic: int, a: Floats) -> Floats:
    """Return `ring_coupling` for all pairs along the last axis, with zeros on the diagonal."""
    first, second = np.triu_indices(a.shape[-1], 1)
    couplings = np.zeros((*a.shape, a.shape[-1]))
    couplings[..., first, second] = couplings[..., second, first] = ring_coupling(
        harmonic, a[..., first], a[..., second]
    )
    return couplings


def symmetric_matrix(planets: Planets, *, nodal: bool) -> Floats:
    """Return the matrix that drives sqrt(momentum) times the vectors of e, or of inclination."""
    turning = pair_couplings(1, planets.a)
    own = G * (turning * planets.masses[..., None, :]).sum(axis=-1) / planets.specific_momenta
    scale = np.sqrt(G * planets.masses / planets.specific_momenta)
    across = turning if nodal else -pair_couplings(2, planets.a)
    matrix = across * (scale[..., :, None] * scale[..., None, :])
    return with_diagonal(
        matrix, planets.nodal_rates - own if nodal else planets.apsidal_rates + own
    )


def with_diagonal(matrices: Floats, diagonal: Floats) -> Floats:
    """Set the diagonals of a stack of matrices, and return it."""
    places = np.arange(matrices.shape[-1])
    matrices[..., places, places] = diagonal
    return matrices


def massive(planets: Planets) -> tuple[Floats, Floats]:
    """Return the masses and a of one system's planets that have mass, from the inside out."""
    order = np.argsort(planets.a)
    order = order[planets.masses[order] > 0]
    return planets.masses[order], planets.a[order]


def particle_rates(planets: Planets, harmonic: int, a: Floats) -> Floats:
    """Return each massive planet's effect on massless bodies, with shape (planets, bodies)."""
    masses, radii = massive(planets)
    rates = ring_coupling(harmonic, a, radii[:, None])
    rates *= masses[:, None]
    rates *= np.sqrt(G / (planets.star.mass * a))
    return rates


def free_rates(planets: Planets, a: Floats, turning: Floats | None = None) -> tuple[Floats, Floats]:
    """Return the rates of the apse and the node of massless bodies, from their `particle_rates`."""
    if turning is None:
        turning = particle_rates(planets, 1, a)
    rate = sum(turning, planets.star.oblate_rate(a))
    return rate + planets.star.relativistic_rate(a), -rate
