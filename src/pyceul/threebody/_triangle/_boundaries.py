"""Where the triangle's stability changes: along lines, and as curves on a chart."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_number
from pyceul.stability._boundaries import Boundary, crossings, trace_curves
from pyceul.stability._chart import boundary_mesh
from pyceul.stability._reversible import INDICATOR_KINDS
from pyceul.threebody._triangle._law import Force, TracedLaw, checked_eccentricity, force_law
from pyceul.threebody._triangle._masses import MAX_BETA, lambda_from_beta, routh_parameter
from pyceul.threebody._triangle._orbit import Orbits, find_orbits
from pyceul.threebody._triangle._shape import shape_indicators

OrbitFinder: TypeAlias = Callable[[Floats], Orbits]
"""From values on the second axis of a chart to their orbits."""

# Every indicator vanishes at beta = 0, so a search starts just above. The Newtonian stable region
# narrows as (1 - e)^2.5.
_LOWEST_BETA = 1e-10
_HIGHEST_E = 1 - 1e-6
_POINTS_IN_A_BATCH = 16384


def _indicators(law: TracedLaw, orbits_of: OrbitFinder, points: Floats) -> tuple[Floats, Floats]:
    values, gates = np.empty((2, len(INDICATOR_KINDS), len(points)))
    distinct, position = np.unique(points[:, 1], return_inverse=True)
    orbits = orbits_of(distinct)
    for start in range(0, len(points), _POINTS_IN_A_BATCH):
        batch = slice(start, start + _POINTS_IN_A_BATCH)
        lam = lambda_from_beta(np.minimum(points[batch, 0], MAX_BETA))
        values[:, batch], gates[:, batch] = shape_indicators(law, orbits[position[batch]], lam)
    return values, gates


def chart_boundaries(law: TracedLaw, beta: Floats, e: Floats) -> tuple[Boundary, ...]:
    """Trace the boundaries within the range of two axes."""
    mesh = boundary_mesh(e)
    if len(mesh) > 1:
        # The curves crowd towards e = 1 and beta = 0, where even spacing would cut their corners.
        mesh = np.unique(np.clip(1 - _refined(1 - mesh[::-1], 1 - mesh[-1]), *mesh[[0, -1]]))
    return boundaries_on_mesh(law, partial(find_orbits, law), beta, mesh)


def boundaries_on_mesh(
    law: TracedLaw, orbits_of: OrbitFinder, beta: Floats, mesh: Floats
) -> tuple[Boundary, ...]:
    """Trace the boundaries within the range of beta, given the mesh of the second axis."""
    beta_mesh = boundary_mesh(beta)
    if min(len(beta_mesh), len(mesh)) < 2:
        return ()
    lowest = beta_mesh[0] or min(_LOWEST_BETA, beta_mesh[1] * 1e-4)
    beta_mesh = _refined(beta_mesh[beta_mesh > 0], lowest)
    curves = trace_curves(partial(_indicators, law, orbits_of), beta_mesh, mesh)
    return tuple(
        Boundary(INDICATOR_KINDS[which].label, points[:: 1 if points[0, 1] < points[-1, 1] else -1])
        for which, points in curves
    )


def _refined(mesh: Floats, lowest: float) -> Floats:
    """Replace the start of a positive, even mesh by a geometric one, where that is finer."""
    ratio = 1.5
    coarse = np.flatnonzero(mesh[1:] > ratio * mesh[:-1])
    kept = mesh[coarse[-1] + 1 :] if len(coarse) else mesh
    count = min(int(np.ceil((np.log(kept[0]) - np.log(lowest)) / np.log(ratio))), 128)
    return np.concatenate([np.geomspace(lowest, kept[0], count, endpoint=False), kept])


def on_lines(law: TracedLaw, beta: Floats, e: Floats, along: int) -> list[Floats]:
    """Return the sorted boundaries on each row of two arrays that broadcast."""
    lines = np.stack(np.broadcast_arrays(beta, e), axis=-1)
    line, points = crossings(partial(_indicators, law, partial(find_orbits, law)), lines)
    found = [np.sort(points[line == row, along]) for row in range(len(lines))]
    # The two edges of a tongue coincide at its tip.
    return [roots[np.diff(roots, prepend=-1) > 1e-13 * roots] for roots in found]


def beta_boundaries(law: TracedLaw, e: Floats) -> list[Floats]:
    """Return the boundaries in beta at each of a flat array of eccentricities."""
    small = np.geomspace(_LOWEST_BETA * (1 - e) ** 2.5, 0.1, 24, endpoint=False, axis=-1)
    large = np.broadcast_to(np.linspace(0.1, MAX_BETA, 128), (len(e), 128))
    return on_lines(law, np.hstack([small, large]), e[:, None], along=0)


def e_boundaries(law: TracedLaw, beta: Floats) -> list[Floats]:
    """Return the boundaries in e at each of a flat array of beta."""
    mesh = np.append(np.arange(0, 0.9, 0.01), 1 - np.geomspace(0.1, 1 - _HIGHEST_E, 24))
    return on_lines(law, beta[:, None], mesh[None], along=1)


def nearest(roots: Floats, value: float) -> float | None:
    """Return the root nearest to a value, if there is any."""
    return float(roots[np.argmin(np.abs(roots - value))]) if len(roots) else None


def triangle_boundaries(
    e: float, *, exponent: float = 2.0, law: Force | None = None, size: float = 1.0
) -> Floats:
    """Return the values of beta at which the triangle's stability changes, for one e.

    Parameters
    ----------
    e, exponent, law, size
        As in `triangle_stability`.

    Returns
    -------
    ndarray
        Increasing values of beta up to 9, good to 1e-12. A tongue of no width appears once.
        The search starts at beta = 1e-10 (1 - e)^2.5.

    Examples
    --------
    Stable, unstable in the tongue, stable again, and unstable for good:

    >>> print(triangle_boundaries(0.1))
    [0.6099529  0.89593878 1.02011278]
    """
    eccentricity = checked_eccentricity([real_number("e", e)])
    return beta_boundaries(force_law(exponent, law, size), eccentricity)[0]


@dataclass(frozen=True, kw_only=True)
class TriangleMargin:
    """How far a triangle is from a change of stability.

    Attributes
    ----------
    beta, e : float
        Where the triangle is.
    boundary_beta : float or None
        The nearest boundary at the same e, or None if there is none.
    boundary_e : float or None
        The nearest boundary at the same masses, or None if there is none below e = 0.999999.

    Examples
    --------
    >>> print(triangle_margin([1, 1, 1]).boundary_e)
    None
    """

    beta: float
    e: float
    boundary_beta: float | None
    boundary_e: float | None


def triangle_margin(masses: ArrayLike, e: float = 0.0, *, exponent: float = 2.0) -> TriangleMargin:
    """Return the nearest boundaries of stability, in mass and in eccentricity.

    Parameters
    ----------
    masses : array_like, shape (3,)
        As in `triangle_stability`.
    e, exponent : float, optional
        Likewise.

    Returns
    -------
    TriangleMargin

    Examples
    --------
    Jupiter would keep its Trojans up to this eccentricity:

    >>> round(triangle_margin([1, 9.546e-4, 0], 0.0489).boundary_e, 4)
    0.7751
    """
    beta = np.asarray(routh_parameter(masses))
    if beta.ndim:
        raise ValueError(f"masses must have shape (3,), got {(*beta.shape, 3)}")
    e = real_number("e", e)
    law = force_law(exponent, None, 1.0)
    in_beta = beta_boundaries(law, checked_eccentricity([e]))[0]
    in_e = e_boundaries(law, beta[None])[0] if exponent < 3 else np.empty(0)
    return TriangleMargin(
        beta=float(beta),
        e=e,
        boundary_beta=nearest(in_beta, float(beta)),
        boundary_e=nearest(in_e, e),
    )
