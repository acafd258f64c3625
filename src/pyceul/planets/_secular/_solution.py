"""The frequencies and amplitudes of the linear secular equations."""

from typing import Any

import numpy as np

from pyceul._arguments import Floats
from pyceul._parallel import Parallel
from pyceul.planets._secular._arrays import Complexes, locked
from pyceul.planets._secular._coupling import pair_couplings, with_diagonal
from pyceul.planets._secular._inputs import Planets
from pyceul.planets._secular._jacobi import diagonalised
from pyceul.planets._secular._modes import SecularModes
from pyceul.planets._units import G

# A massless planet gets this share of the greatest mass, which keeps the matrices symmetric.
_LEAST_SHARE = 1e-80
_CHUNK_ELEMENTS = 32_768


def solve(
    planets: Planets, tolerance: float, parallel: Parallel
) -> tuple[SecularModes, SecularModes, Floats]:
    """Return the modes of the apsides and of the nodes, and the apsidal matrix's eigenvectors."""
    shape, count = planets.a.shape, planets.a.shape[-1]
    # Working from the inside out makes every bit independent of the order that was given.
    order = np.argsort(planets.a.reshape(-1, count), axis=-1)
    columns: list[Any] = [
        np.take_along_axis(array.reshape(-1, count), order, axis=-1)
        for array in (
            planets.masses,
            planets.a,
            planets.specific_momenta,
            planets.apsidal_rates,
            planets.nodal_rates,
            planets.orbits.eccentricity_vectors(),
            planets.orbits.inclination_vectors(),
        )
    ]
    frequencies = np.empty((2, len(order), count))
    amplitudes = np.empty((2, len(order), count, count), complex)
    eigenvectors = np.empty((len(order), count, count))

    def task(chunk: slice) -> tuple[Floats, Complexes, Floats]:
        values, parts, vectors = _modes(*(column[chunk] for column in columns))
        return *_merged(values, parts, tolerance), vectors

    def store(chunk: slice, found: tuple[Floats, Complexes, Floats]) -> int:
        systems = np.arange(chunk.start, chunk.stop)[:, None]
        frequencies[:, chunk] = found[0]
        amplitudes[:, systems, order[chunk]], eigenvectors[systems, order[chunk]] = found[1:]
        return len(order[chunk])

    chunks = parallel.split(len(order), max(_CHUNK_ELEMENTS // count**2, 1))
    parallel.run(task, chunks, store, len(order), "system")
    rates = locked(frequencies.reshape(2, *shape[:-1], 1, count))
    is_plane = (rates[1] == 0) & ~planets.nodal_rates[..., None, :].any(axis=-1, keepdims=True)
    apsidal, nodal = locked(amplitudes.reshape(2, *shape, count))
    return (
        SecularModes(apsidal, rates[0], np.zeros_like(is_plane)),
        SecularModes(nodal, rates[1], is_plane),
        eigenvectors.reshape(*shape, count),
    )


def _modes(*columns: Floats) -> tuple[Floats, Complexes, Floats]:
    """Solve systems of shape (systems, planets), leaving the modes unsorted.

    The first axis of the frequencies and the amplitudes is apsides, nodes.
    """
    masses, a, specific_momenta, apsidal_rates, nodal_rates, *starts = columns
    greatest = masses.max(axis=-1, keepdims=True)
    shares = np.maximum(masses / greatest, _LEAST_SHARE)
    momenta = shares * specific_momenta
    products = G * shares[:, :, None] * shares[:, None, :]
    turning, passing = (products * pair_couplings(harmonic, a) for harmonic in (1, 2))
    scales = 1 / np.sqrt(momenta)
    weights = greatest[..., None] * (scales[:, :, None] * scales[:, None, :])
    own = greatest * turning.sum(axis=-1) / momenta

    plain = with_diagonal(np.zeros_like(turning), scales)
    apsidal = with_diagonal(-passing * weights, own + apsidal_rates)
    nodal = with_diagonal(turning * weights, nodal_rates - own)
    isolated = ~np.any(nodal_rates[:, None, :], axis=-1, keepdims=True)
    nested_basis, nested = _nested(turning, momenta)
    bases = np.stack([plain, np.where(isolated, nested_basis, plain)])
    matrices = np.stack([apsidal, np.where(isolated, -greatest[..., None] * nested, nodal)])

    grading = np.tile(scales.min(axis=-1) / scales.max(axis=-1), 2)
    values, vectors = diagonalised(matrices.reshape(-1, *matrices.shape[2:]), grading)
    values, vectors = values.reshape(2, *a.shape), vectors.reshape(matrices.shape)
    shapes = bases @ np.ascontiguousarray(vectors)
    strengths = (shapes * (momenta * np.stack(starts))[..., None]).sum(axis=-2)
    # What a massless planet's stand-in has stirred up is no frequency.
    noise = 1e10 * _LEAST_SHARE * np.abs(values).max(axis=-1, keepdims=True)
    values = np.where(np.abs(values) <= noise, 0.0, values)
    return values, shapes * strengths[..., None, :], vectors[0]


def _nested(turning: Floats, momenta: Floats) -> tuple[Floats, Floats]:
    """Return a basis for the inclinations, and minus the nodal matrix in it.

    Vector 0 tilts the whole system, and vector k tilts planet k against all those inside it. A
    common tilt then cancels exactly: the first row is zero, and no pull within an inner group
    leaves its rounding in the slow motion of that group as a whole.
    """
    count = momenta.shape[-1]
    total = np.cumsum(momenta, axis=-1)
    own_share = momenta / total
    inner_share = _shifted(total) / total
    above = np.triu(np.ones((count, count)), 1)
    basis = with_diagonal(-above * own_share[:, None, :], inner_share)
    norms = np.sqrt(momenta * inner_share)
    basis[..., 0], norms[:, 0] = 1, np.sqrt(total[:, -1])

    # beyond[i, k] is the pull on planet i of all those outside planet k.
    beyond = _shifted(np.cumsum(turning[..., ::-1], axis=-1))[..., ::-1]
    torques = -above * (turning + own_share[:, None, :] * beyond)
    upper = above * (basis.swapaxes(1, 2) @ torques)
    upper[:, 0] = 0
    diagonal = (above * (turning + own_share[:, None, :] ** 2 * beyond)).sum(axis=1)
    diagonal += inner_share**2 * np.diagonal(beyond, axis1=1, axis2=2)
    matrix = with_diagonal(upper + upper.swapaxes(1, 2), diagonal)
    return basis / norms[:, None, :], matrix / (norms[:, :, None] * norms[:, None, :])


def _shifted(sums: Floats) -> Floats:
    return np.concatenate([np.zeros_like(sums[..., :1]), sums[..., :-1]], axis=-1)


def _merged(values: Floats, amplitudes: Complexes, tolerance: float) -> tuple[Floats, Complexes]:
    """Sort the modes, and give the whole amplitude of a multiple root to the last of its modes."""
    order = np.argsort(values, axis=-1, kind="stable")
    values = np.take_along_axis(values, order, axis=-1)
    amplitudes = np.take_along_axis(amplitudes, order[..., None, :], axis=-1)
    repeats = np.diff(values) <= tolerance * np.abs(values[..., 1:])
    for mode in np.flatnonzero(repeats.any(axis=(0, 1))):
        moved = amplitudes[..., mode] * repeats[..., mode, None]
        amplitudes[..., mode + 1] += moved
        amplitudes[..., mode] -= moved
    return values, amplitudes
