"""Every shape at which the conditions of balance hold, on a line or in a plane."""

import contextlib
import math
from typing import Any

import numpy as np

from pyceul._arguments import Floats
from pyceul._continuation import Corrector, Linearisation, newton_step
from pyceul._errors import ConvergenceError
from pyceul._roots import Fineness, Mesh
from pyceul.threebody._sorts._balance import Balance, Mirror

_FINENESS = Fineness(fewest_nodes=160, cubic_tolerance=1e-3, narrowest=2e-4)
_ON_LINE, _NOISE = 1e-12, 1e-13
_HALF_CELL, _HALVINGS, _ROUGH = 0.083, 5, 1e-4
# A cell is kept if its slopes could bring every condition to zero within so many half-widths.
_CAUTION = 2.5
_SHARPEST = 1e6  # The curvature of the mean when the bodies pass at some 4e-4.
_CORNERS = np.array([[-1, -1, 1, 1], [-1, 1, -1, 1]])


def roots_on_line(
    mirror: Mirror, condition: Any, shape: Floats, free: int, largest: float
) -> list[Floats]:
    """Return the shapes that differ from this in one eccentricity, and meet one condition."""

    def shapes_at(ratios: Floats) -> Floats:
        # The mesh is geometric in aphelion over perihelion, which is even in atanh e.
        shapes = np.repeat(shape[:, None], len(ratios), axis=1)
        shapes[free] = (ratios - 1) / (ratios + 1)
        return shapes

    def function(ratios: Floats) -> Floats:
        balance = Balance.of(mirror, shapes_at(np.ravel(ratios)), tol=_ON_LINE)
        values, slopes = balance.linearised(condition)
        rows = values[0], slopes[0, free] * 2 / (np.ravel(ratios) + 1) ** 2, _NOISE * balance.size
        return np.where(balance.size < _SHARPEST, rows, np.nan).reshape((3, *np.shape(ratios)))

    edge = 1.01 * (1 + largest) / (1 - largest)
    mesh = Mesh.of(function, 1 / edge, edge, _FINENESS)
    simple = [_polished(mirror, condition, s, [free]) for s in shapes_at(mesh.crossings()).T]
    return [*simple, *shapes_at(mesh.contacts()).T]


def roots_in_plane(mirror: Mirror, condition: Any, versine: float, largest: float) -> list[Floats]:
    """Return the shapes that meet two conditions, perhaps more than once."""

    def equations(point: Floats) -> Linearisation:
        values, slopes = _in_atanh(mirror, condition, point[:, None], versine, None)
        return Linearisation(values[:, 0], slopes[..., 0])

    half, cells = _HALF_CELL, math.ceil(math.atanh(largest) / (2 * _HALF_CELL))
    line = half * np.arange(1 - 2 * cells, 2 * cells, 2)
    centres = np.reshape(np.meshgrid(line, line[line > 0] if mirror.is_even else line), (2, -1))
    for halving in range(_HALVINGS + 1):
        if halving:
            half /= 2
            centres = (centres[..., None] + half * _CORNERS[:, None]).reshape(2, -1)
        values, slopes = _in_atanh(mirror, condition, centres, versine, _ROUGH)
        kept = (np.abs(values) <= _CAUTION * half * np.abs(slopes).sum(axis=1)).all(axis=0)
        centres, values, slopes = centres[:, kept], values[:, kept], slopes[..., kept]
        if not kept.any():
            return []
    steps = -(np.linalg.pinv(slopes.transpose(2, 0, 1)) @ values.T[..., None])[..., 0]
    roots = list[Floats]()
    for guess in (centres.T + steps)[np.abs(steps).max(axis=1) <= 1.5 * half]:
        if all(math.dist(guess, root) > half / 8 for root in roots):
            with contextlib.suppress(ConvergenceError):
                roots.append(
                    Corrector(equations, most_steps=30).correct(guess, reach=2 * half).point
                )
    return [_polished(mirror, condition, np.append(np.tanh(r), versine), [0, 1]) for r in roots]


def _in_atanh(
    mirror: Mirror, condition: Any, points: Floats, versine: float, tol: float | None
) -> tuple[Floats, Floats]:
    e = np.tanh(points)
    balance = Balance.of(mirror, np.vstack([e, np.full(e.shape[1], versine)]), tol=tol)
    values, slopes = balance.linearised(condition)
    return np.where(balance.size < _SHARPEST, values, np.nan), slopes[:, :2] * (1 - e * e)


def _polished(mirror: Mirror, condition: Any, shape: Floats, free: list[int]) -> Floats:
    """Take one of Newton's steps with the mean in double-double, for the digits of a small root."""
    values, slopes = Balance.of(mirror, shape[:, None], precise=True).linearised(condition)
    better = shape.copy()
    if np.isfinite(slopes).all():
        step = newton_step(Linearisation(values[:, 0], slopes[:, free, 0]))
        better[free] += step if np.abs(step).max() < 1e-7 else 0
    return better
