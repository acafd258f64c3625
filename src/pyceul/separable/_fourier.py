"""Fourier coefficients on a torus, from integrals over one coordinate at a time.

Each angle is a sum of shares, one from each coordinate. So is the exponent of a harmonic, and the
Jacobian from the coordinates to the angles has one row for each. The integral over the torus is
then the determinant of single integrals, and no equation has to be solved.
"""

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats
from pyceul.separable._cycle import Cycle, Nodes
from pyceul.separable._torus import Torus

Complexes = NDArray[np.complex128]

_VALUES_AT_ONCE = 2**20


def coefficients(torus: Torus, coordinate: int, harmonics: list[Floats]) -> Complexes:
    """Return the coefficients of q, less its steady rotation, on a grid of harmonics."""
    size, span = len(harmonics), torus.spans[coordinate]
    shape, degree = tuple(map(len, harmonics)), int(max(np.abs(k).max() for k in harmonics))
    grid = np.meshgrid(*harmonics, indexing="ij")
    # A coordinate at rest keeps this row: it has a share in its own angle, and no harmonics.
    plain = np.zeros((*shape, size, size), np.complex128)
    for own in range(size):
        plain[..., own, own] = grid[own] == 0
    weighted = {}
    for own, cycle in torus.cycles.items():
        nodes = cycle.nodes(degree)
        increments = [nodes.increments]
        if own == coordinate or span.turn is not None:
            terms = nodes.offsets * (own == coordinate)
            if span.turn is not None:
                shares = nodes.shares[:, coordinate] - (own == coordinate) * cycle.start.high[own]
                terms = terms - span.turn.high / (2 * np.pi) * shares
            increments.append(nodes.increments * terms[:, None])
        nodes = nodes._replace(increments=np.hstack(increments))
        rows = _integrals(cycle, nodes, harmonics, terms_odd=span.turn is not None)
        plain[..., own, :] = rows[..., :size]
        if len(increments) > 1:
            weighted[own] = rows[..., size:]

    total = np.zeros(shape, np.complex128)
    for own, row in weighted.items():
        matrix = plain.copy()
        matrix[..., own, :] = row
        total += np.linalg.det(matrix)
    mean = span.place.high
    if span.turn is not None:
        mean -= span.turn.high / (2 * np.pi) * torus.cycles[coordinate].start.high[coordinate]
    total[np.all(np.equal(grid, 0), axis=0)] += mean
    return total


def _integrals(cycle: Cycle, nodes: Nodes, harmonics: list[Floats], terms_odd: bool) -> Complexes:
    """Return the means over a cycle of each harmonic times each column of increments."""
    shape, columns = tuple(map(len, harmonics)), nodes.increments.shape[1]
    total = np.zeros((shape[0], int(np.prod(shape[1:])) * columns), np.complex128)
    stride = max(16, _VALUES_AT_ONCE // max(total.shape))
    for start in range(0, len(nodes.offsets), stride):
        part = slice(start, start + stride)
        first, *others = (
            np.exp(-1j * np.outer(shares, k))
            for shares, k in zip(nodes.shares[part].T, harmonics, strict=True)
        )
        product = nodes.increments[part].astype(np.complex128)
        for waves in reversed(others):
            product = (waves[:, :, None] * product[:, None, :]).reshape(len(waves), -1)
        total += first.T @ product
    means: Complexes = total.reshape(*shape, columns) / np.complex128(2 * np.pi)
    if cycle.span.turn is None:
        # On the way back q repeats and the shares change sign.
        odd = terms_odd & (np.arange(columns) >= len(harmonics))
        means += np.where(odd, -1, 1) * means.conj()
    return means
