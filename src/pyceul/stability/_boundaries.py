"""Boundaries of stability, as the zeros of a problem's indicator functions.

The two edges of a tongue are zeros of different indicators. Each changes sign on its own, so a
tongue is found however thin it is.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats

# Points (n, 2) -> indicators (k, n), zero where the sign is unknown, and gates (k, n), negative
# where a zero of that indicator does not border on stability.
Indicators: TypeAlias = Callable[[Floats], tuple[Floats, Floats]]
Indices: TypeAlias = NDArray[np.intp]

_NEWTON_STEPS = 12


@dataclass(frozen=True, eq=False)
class Boundary:
    """One curve between stability and instability on a chart.

    Attributes
    ----------
    kind : str
        The instability that sets in across it, named as in `Stability.kind`.
    points : ndarray, shape (n, 2)
        Points along the curve, with one column for each axis of the chart. Each is a computed
        root, not an interpolation.

    Examples
    --------
    >>> from pyceul.stability import mathieu_chart
    >>> [curve.kind for curve in mathieu_chart([0.5, 1.5], [0.01, 0.1]).boundaries]
    ['period-doubling', 'period-doubling']
    """

    kind: str
    points: Floats


def crossings(indicators: Indicators, lines: Floats) -> tuple[Indices, Floats]:
    """Find the boundaries on polylines of shape (lines, points, 2).

    Returns the line that each crossing lies on, and the crossings, of shape (n, 2).
    """
    values = _sample(indicators, lines)
    which, line, step = np.nonzero(_changes_sign(values[..., :-1], values[..., 1:]))
    points, gates = roots_on_segments(indicators, which, lines[line, step], lines[line, step + 1])
    return line[gates >= 0], points[gates >= 0]


def trace_curves(indicators: Indicators, x: Floats, y: Floats) -> Iterator[tuple[int, Floats]]:
    """Yield (indicator, points) for each boundary that crosses the mesh with the given axes."""
    mesh = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1)
    values = _sample(indicators, mesh)
    # Each row is (indicator, i, j, axis): the edge that leaves node (i, j) along that axis.
    edges = np.concatenate(
        [
            np.insert(np.argwhere(_changes_sign(values[:, :-1], values[:, 1:])), 3, 0, axis=1),
            np.insert(np.argwhere(_changes_sign(values[..., :-1], values[..., 1:])), 3, 1, axis=1),
        ]
    )
    which, i, j, axis = edges.T
    points, gates = roots_on_segments(indicators, which, mesh[i, j], mesh[i + 1 - axis, j + axis])
    box = np.array([mesh[0, 0], mesh[-1, -1]])
    for chain in _chains(edges, points):
        indicator = int(which[chain[0]])
        for curve in _open_stretches(indicators, indicator, points[chain], gates[chain], box):
            yield indicator, curve


def _sample(indicators: Indicators, points: Floats) -> Floats:
    values, _ = indicators(points.reshape(-1, 2))
    return values.reshape(len(values), *points.shape[:-1])


def _changes_sign(before: Floats, after: Floats) -> NDArray[np.bool_]:
    return np.sign(before) * np.sign(after) < 0


def roots_on_segments(
    indicators: Indicators, which: Indices, start: Floats, end: Floats, tolerance: float = 1e-13
) -> tuple[Floats, Floats]:
    """Return the zero of one indicator on each segment, to a share of it, and its gate there."""
    from scipy.optimize.elementwise import find_root

    def point(share: Floats, segment: Indices) -> Floats:
        between = start[segment] + share[:, None] * (end[segment] - start[segment])
        return np.where(share[:, None] == 1, end[segment], between)

    def value(share: Floats, segment: Floats) -> Floats:
        chosen = segment.astype(np.intp)
        return indicators(point(share, chosen))[0][which[chosen], np.arange(len(chosen))]

    segments = np.arange(len(which))
    if not len(segments):
        return start, np.empty(0)
    tolerances: Any = {"xatol": tolerance, "fatol": 0}
    found = find_root(value, (0.0, 1.0), args=(segments,), tolerances=tolerances, maxiter=200)
    points = point(np.where(found.success, found.x, 0), segments)
    return points, np.where(found.success, indicators(points)[1][which, segments], -1)


def _chains(edges: Indices, points: Floats) -> Iterator[list[int]]:
    """Join the crossed edges of each mesh cell, and yield the resulting runs of edges."""
    in_cell = defaultdict(list)
    for edge, (which, i, j, axis) in enumerate(edges.tolist()):
        in_cell[which, i, j].append(edge)
        in_cell[which, i - axis, j - 1 + axis].append(edge)
    neighbours: dict[int, list[int]] = defaultdict(list)
    for crossed in in_cell.values():
        for a, b in _pairs(crossed, edges, points):
            neighbours[a].append(b)
            neighbours[b].append(a)

    # Curves with ends come first; what remains are loops.
    for edge in sorted(neighbours, key=lambda edge: len(neighbours[edge])):
        chain = [edge]
        while neighbours[chain[-1]]:
            following = neighbours[chain[-1]].pop()
            neighbours[following].remove(chain[-1])
            chain.append(following)
        if len(chain) > 1:
            yield chain


def _pairs(crossed: list[int], edges: Indices, points: Floats) -> list[Sequence[int]]:
    if len(crossed) != 4:
        return [crossed] if len(crossed) == 2 else []
    # At a saddle, the crossing further left joins the left side, as for a bilinear function.
    left, right = sorted((e for e in crossed if edges[e, 3] == 1), key=lambda e: points[e, 0])
    first, second = sorted((e for e in crossed if edges[e, 3] == 0), key=lambda e: points[e, 0])
    return [(left, first), (right, second)]


def _open_stretches(
    indicators: Indicators, which: int, points: Floats, gates: Floats, box: Floats
) -> Iterator[Floats]:
    """Yield the parts of a curve where its gate is open, each ending where the gate closes."""
    changes = np.flatnonzero(np.diff(gates >= 0, prepend=False, append=False))
    for first, stop in changes.reshape(-1, 2):
        stretch = list(points[first:stop])
        if first > 0:
            stretch[:0] = _corner(indicators, which, points[first - 1 : first + 1], box)
        if stop < len(points):
            stretch += _corner(indicators, which, points[stop - 1 : stop + 1], box)
        if len(stretch) > 1:
            yield np.array(stretch)


def _corner(indicators: Indicators, which: int, ends: Floats, box: Floats) -> list[Floats]:
    """Return the point near a segment where indicator and gate both vanish, if there is one."""
    width = box[1] - box[0]
    reach = width * np.max(np.abs(ends[1] - ends[0]) / width)
    low, high = np.maximum(ends.min(0) - reach, box[0]), np.minimum(ends.max(0) + reach, box[1])
    point = ends.mean(axis=0)
    for _ in range(_NEWTON_STEPS):
        nudge = 1e-5 * np.where(point < (low + high) / 2, high - point, low - point)
        values, gates = indicators(np.vstack([point, point + np.diag(nudge)]))
        residual = np.array([values[which], gates[which]])
        try:
            move = nudge * np.linalg.solve(residual[:, 1:] - residual[:, :1], -residual[:, 0])
        except np.linalg.LinAlgError:
            break
        point = point + move
        if not np.all((low <= point) & (point <= high)):
            break
        if np.all(np.abs(move) <= 1e-10 * reach):
            return [point]
    return []
