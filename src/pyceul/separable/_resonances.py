"""Integer relations among frequencies, and the period that a full set of them gives."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats, positive_number, require, whole_number
from pyceul.separable._pairs import exact_inverse

_MOST_CANDIDATES = 2_000_000


def relations(frequencies: Floats, order: int, tolerance: float) -> NDArray[np.int64]:
    """Return independent vectors k, the shortest first, for which k . frequencies vanishes."""
    size = len(frequencies)
    largest = int((_MOST_CANDIDATES ** (1 / max(size - 1, 1)) - 1) / 2)
    order = whole_number("order", order, 1, largest)
    require("tolerance", tolerance, positive_number("tolerance", tolerance) < 1, "below 1")
    if size == 1:
        return np.zeros((0, 1), np.int64)
    # The multiple of the fastest follows from the others.
    fastest = int(np.argmax(np.abs(frequencies)))
    ratios = frequencies / frequencies[fastest]
    others = np.indices([2 * order + 1] * (size - 1)).reshape(size - 1, -1).T - order
    last = -np.round(others @ np.delete(ratios, fastest)).astype(np.int64)
    k = np.insert(others, fastest, last, axis=1)
    lengths, misfits = np.abs(k).sum(axis=1), np.abs(k @ ratios)
    leading = k[np.arange(len(k)), np.argmax(k != 0, axis=1)]
    holds = (
        (leading > 0) & (lengths <= order) & (misfits <= tolerance * np.abs(k * ratios).sum(axis=1))
    )
    k = k[holds][np.lexsort((*-np.abs(k[holds]).T[::-1], lengths[holds]))]

    found: list[NDArray[np.int64]] = []
    rests = k.astype(object)
    while len(k) and len(found) < size - 1:
        found.append(k[0])
        pivot = np.argmax(rests[0] != 0)
        rests = rests * rests[0, pivot] - np.outer(rests[:, pivot], rests[0])
        independent = (rests != 0).any(axis=1)
        k, rests = k[independent], rests[independent]
    return np.array(found, np.int64).reshape(-1, size)


def common_period(frequencies: Floats, found: NDArray[np.int64]) -> float:
    """Return the time in which every angle makes whole turns, or inf if relations are lacking."""
    if len(found) < len(frequencies) - 1:
        return np.inf
    rows = np.array([*found.tolist(), list(map(Fraction, frequencies))], object)
    # The last column of the inverse is at right angles to every relation.
    direction = exact_inverse(rows)[:, -1]
    fastest = np.argmax(np.abs(frequencies))
    turns = math.lcm(*(ratio.denominator for ratio in direction / direction[fastest]))
    return float(2 * np.pi * turns / abs(frequencies[fastest]))
