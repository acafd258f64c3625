"""Every shape at which the conditions of balance hold, on a line or in a plane."""

import contextlib
import math
from typing import Any

import numpy as np

from pyceul._arguments import Floats
from pyceul._continuation import Corrector, Linearisation, newton_step
from pyceul._errors import ConvergenceError
from pyceul._roots import Mesh
from pyceul.threebody._sorts._balance import Balance, Mirror

LARGEST_E = 0.99
_EDGE = math.atanh(LARGEST_E)
_NODES, _NOISE = 256, 2e-14
_CELLS, _HALVINGS, _ROUGH = 32, 6, 1e-6
# A cell is kept if its slopes could bring every condition to zero within so many of its half-widths.
_CAUTION = 2.5
_CORNERS = np.array([[-1, -1, 1, 1], [-1, 1, -1, 1]])


def roots_on_line(mirror: Mirror, condition: Any, shape: Floats, free: int) -> list[Floats]:
    """Return the shapes that differ from this in one eccentricity, and meet one condition."""

    def shapes_at(ratios: Floats) -> Floats:
        # The mesh is geometric in aphelion over perihelion, which is even in atanh e.
        shapes = np.repeat(shape[:, None], len(ratios), axis=1)
        shapes[free] = (ratios - 1) / (ratios + 1)
        return shapes

    def function(ratios: Floats) -> Floats:
        balance = Balance.of(mirror, shapes_at(np.ravel(ratios)))
        values, slopes = balance.linearised(condition)
        rows = values[0], slopes[0, free] * 2 / (np.ravel(ratios) + 1) ** 2, _NOISE * balance.size
        return np.reshape(rows, (3, *np.shape(ratios)))

    mesh = Mesh.of(function, math.exp(-2 * _EDGE), math.exp(2 * _EDGE), _NODES)
    simple = [_polished(mirror, condition, s, [free]) for s in shapes_at(mesh.crossings()).T]
    return [*simple, *shapes_at(mesh.contacts()).T]


def roots_in_plane(mirror: Mirror, condition: Any, versine: float, is_even: bool) -> list[Floats]:
    """Return the shapes that meet two conditions. If `is_even`, half of the plane is enough."""

    def equations(point: Floats) -> Linearisation:
        values, slopes = _in_atanh(mirror, condition, point[:, None], versine, None)
        return Linearisation(values[:, 0], slopes[..., 0])

    half = _EDGE / _CELLS
    line = half * np.arange(1 - _CELLS, _CELLS, 2)
    centres = np.reshape(np.meshgrid(line, line[line > 0] if is_even else line), (2, -1))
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
                roots.append(Corrector(equations, most_steps=30).correct(guess, reach=2 * half).point)
    return [_polished(mirror, condition, np.append(np.tanh(r), versine), [0, 1]) for r in roots]


def _in_atanh(
    mirror: Mirror, condition: Any, points: Floats, versine: float, tol: float | None
) -> tuple[Floats, Floats]:
    e = np.tanh(points)
    balance = Balance.of(mirror, np.vstack([e, np.full(e.shape[1], versine)]), tol=tol)
    values, slopes = balance.linearised(condition)
    return values, slopes[:, :2] * (1 - e * e)


def _polished(mirror: Mirror, condition: Any, shape: Floats, free: list[int]) -> Floats:
    """Take one of Newton's steps with the mean in double-double, for the digits of a small root."""
    values, slopes = Balance.of(mirror, shape[:, None], precise=True).linearised(condition)
    better = shape.copy()
    if np.isfinite(slopes).all():
        step = newton_step(Linearisation(values[:, 0], slopes[:, free, 0]))
        better[free] += step if np.abs(step).max() < 1e-7 else 0
    return better
