"""A chart's matrices Y by interpolation along one parameter of the body.

Y is an entire function of the mobilities, so two dozen integrations give a whole stretch of an
axis. Stretches depend on the axis alone, and sums run in a fixed order, so chunks change no bit.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from pyceul._arguments import Floats
from pyceul.stability._kinds import EPSILON

NODES = 24
SHORTEST_STRETCH, _LONGEST_STRETCH = 2 * NODES, 384
_ANGLES = (np.arange(NODES) + 0.5) * np.pi / NODES
_BARYCENTRIC = np.sin(_ANGLES) * (-1) ** np.arange(NODES)
_LAST_COEFFICIENTS = np.cos(np.outer(np.arange(NODES - 3, NODES), _ANGLES)) * 2 / NODES
_LEBESGUE_CONSTANT = 3.2
_LARGEST_TAIL = 16 * EPSILON
# A cell much smaller than its stretch's largest would lose digits that integration keeps.
_LARGEST_SPREAD = 256


def interpolated(
    at_nodes: Callable[[Floats], tuple[Floats, Floats]], axis: Floats, part: slice, inverse: bool
) -> tuple[Floats, Floats]:
    """Return Y as (4, cells, rows) on part of an axis, and error bounds, NaN where it is unfit.

    `at_nodes` gives the same for any values of the parameter. If `inverse`, the mobilities are
    linear in its reciprocal.
    """
    stretches = -(-len(axis) // _LONGEST_STRETCH)
    pieces = []
    for start, stop in pairwise(np.arange(stretches + 1) * len(axis) // stretches):
        if max(start, part.start) < min(stop, part.stop):
            values = 1 / axis[start:stop] if inverse else axis[start:stop]
            low, high = values.min(), values.max()
            nodes = (high + low) / 2 + (high - low) / 2 * np.cos(_ANGLES)
            weights = _weights(nodes, values[max(part.start - start, 0) : part.stop - start])
            pieces.append(_stretch(weights, *at_nodes(1 / nodes if inverse else nodes)))
    entries, errors = zip(*pieces, strict=True)
    return np.concatenate(entries, axis=1), np.concatenate(errors)


def _weights(nodes: Floats, values: Floats) -> Floats:
    """Return those of the nodes at each value. They are NaN at a node, and if nodes coincide."""
    terms = _BARYCENTRIC / (values[:, None] - nodes)
    weights: Floats = terms / terms.sum(axis=1, keepdims=True)
    return weights if np.diff(nodes).all() else weights * np.nan


def _stretch(weights: Floats, entries: Floats, errors: Floats) -> tuple[Floats, Floats]:
    sums = _combined(np.vstack([_LAST_COEFFICIENTS, weights]), entries)
    tail, found = np.abs(sums[:, :3]).max(axis=(0, 1)), sums[:, 3:]
    largest, size = np.abs(entries).max(axis=(0, 1)), np.abs(found).max(axis=0)
    fits = (tail <= _LARGEST_TAIL * largest) & (largest <= _LARGEST_SPREAD * size)
    return found, np.where(fits, _LEBESGUE_CONSTANT * errors.max(axis=0) + 4 * tail, np.nan)


def _combined(weights: Floats, entries: Floats) -> Floats:
    """Return weights @ entries. BLAS would sum in an order that depends on the shapes."""
    by_node = entries.swapaxes(0, 1).reshape(NODES, -1, 1)
    sums, term = np.zeros((2, by_node.shape[1], len(weights)))
    for column, values in zip(np.ascontiguousarray(weights.T), by_node, strict=True):
        sums += np.multiply(values, column, out=term)
    return sums.reshape(4, -1, len(weights)).swapaxes(1, 2)
