"""Each term's share in the mean motion of a sum of rotating vectors (Bohl and Weyl).

The share is the chance that the term is longer than the sum of the others, at random phases. That
sum lies within a disc, so Kluyver's integral for the chance is a series over the zeros of J0.
"""

from functools import cache

import numpy as np

from pyceul._arguments import Floats
from pyceul.special import bessel_j

_TERM_COUNTS = (128, 512, 2048, 8192, 32768)
_TOLERANCE = 1e-5
_CHUNK_ELEMENTS = 500_000


def shares_of_rotation(sizes: Floats) -> Floats:
    """Return shares that add up to 1, for lengths of shape (sums, terms)."""
    lengths = sizes / sizes.sum(axis=-1, keepdims=True)
    shares, pending = np.zeros(lengths.shape), np.arange(len(lengths))
    for count in _TERM_COUNTS:
        before, step = shares[pending], max(_CHUNK_ELEMENTS // (count * sizes.shape[-1]), 1)
        for start in range(0, len(pending), step):
            rows = pending[start : start + step]
            shares[rows] = _series(lengths[rows], count)
        pending = pending[np.abs(shares[pending] - before).max(axis=-1) > _TOLERANCE]
    return shares


def _series(lengths: Floats, count: int) -> Floats:
    zeros, weights = _rule(count)
    arguments = lengths[..., None] * zeros
    spreads = bessel_j(0, arguments)
    others = spreads.prod(axis=1, keepdims=True) / np.where(spreads == 0, 1e-300, spreads)
    shares = lengths * (bessel_j(1, arguments) * others * weights).sum(axis=-1)
    normalised: Floats = shares / shares.sum(axis=-1, keepdims=True)
    return normalised


@cache
def _rule(count: int) -> tuple[Floats, Floats]:
    zeros = (np.arange(count) + 0.75) * np.pi
    for _ in range(4):
        zeros += bessel_j(0, zeros) / bessel_j(1, zeros)
    # The terms oscillate and fall slowly, so they are faded out and not cut off.
    fading = np.exp(-36 * (np.arange(count) / count) ** 8)
    return zeros, 2 * fading / (zeros * bessel_j(1, zeros) ** 2)
