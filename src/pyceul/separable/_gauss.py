"""Gauss's rule on [0, 1] in double-double, and interpolation through its nodes."""

from functools import cache
from typing import NamedTuple

import numpy as np

from pyceul._arguments import Floats
from pyceul._double_double import Pair
from pyceul.separable._pairs import ONE, pairs, scaled

NODES = 24
_TAIL = 6


class Rule(NamedTuple):
    """The rule. From values at the nodes, `tail` gives the last Legendre coefficients."""

    nodes: Pair
    weights: Pair
    tail: Floats
    barycentric: Floats


@cache
def rule() -> Rule:
    """Return the rule of `NODES` points."""
    x = pairs(np.polynomial.legendre.leggauss(NODES)[0])
    for _ in range(3):
        legendre = [ONE, x]
        for k in range(1, NODES):
            rising = Pair(2.0 * k + 1) * x * legendre[k] - Pair(float(k)) * legendre[k - 1]
            legendre.append(rising / Pair(k + 1.0))
        room = (ONE - x) * (ONE + x)
        slope = Pair(float(NODES)) * (legendre[-2] - x * legendre[-1]) / room
        x = x - legendre[-1] / slope
    weights = ONE / (room * slope * slope)
    tail = [(2 * k + 1) * (weights * legendre[k]).high for k in range(NODES - _TAIL, NODES)]
    return Rule(scaled(x + ONE, 0.5), weights, np.array(tail), (ONE / slope).high)


def interpolation(y: Floats) -> Floats:
    """Return the weights of the nodes in the value at each point, along a new last axis."""
    gaps = y[..., None] - rule().nodes.high
    gaps[gaps == 0] = 1e-100
    weights: Floats = np.divide(rule().barycentric, gaps, out=gaps)
    weights /= weights.sum(axis=-1, keepdims=True)
    return weights


@cache
def averaging() -> Floats:
    """Return the matrix from values at the nodes to the averages between 0 and each node."""
    nodes = rule().nodes.high
    matrix: Floats = rule().weights.high @ interpolation(np.outer(nodes, nodes))
    return matrix
