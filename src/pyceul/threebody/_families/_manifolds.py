"""The stable and unstable manifolds of a periodic orbit."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

import numpy as np

from pyceul._arguments import Floats, positive_number, require, require_memory, whole_number
from pyceul._errors import PyceulWarning
from pyceul._parallel import Parallel
from pyceul.threebody._restricted._propagation import propagate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pyceul.threebody._families._orbit import PeriodicOrbit

_MOST_PATHS, _MOST_SAMPLES = 1_000_000, 1_000_000
_MOST_PERIODS = 50
_PARALLEL = Parallel(takes_checkpoint=False)


@dataclass(frozen=True, eq=False, repr=False)
class Manifold:
    """Paths on one half of an orbit's manifold, from `PeriodicOrbit.manifold`.

    Attributes
    ----------
    orbit : PeriodicOrbit
    kind : str
    phases : ndarray, shape (count,)
        The shares of the period at which the paths leave the orbit.
    t : ndarray, shape (samples,)
        The time since then, which is negative on the stable manifold.
    states : ndarray, shape (count, samples, 6)
        NaN after a collision.

    Examples
    --------
    >>> from pyceul.threebody import CR3BP
    >>> CR3BP(0.01).orbit("lyapunov", point=2, amplitude=0.01).manifold(count=8, duration=5)
    <Manifold: unstable, 8 paths to t = 5>
    """

    orbit: PeriodicOrbit
    kind: str
    phases: Floats
    t: Floats
    states: Floats

    def plot(self, ax: Axes | None = None, *, plane: str = "xy") -> Axes:
        """Draw the paths and their orbit, in the plane ``"xy"``, ``"xz"`` or ``"yz"``."""
        from pyceul.plot._restricted_orbits import draw_manifold

        return draw_manifold(self, ax, plane)

    def __repr__(self) -> str:
        return f"<Manifold: {self.kind}, {len(self.phases)} paths to t = {self.t[-1]:.6g}>"


def manifold_of(
    orbit: PeriodicOrbit,
    kind: str,
    side: int,
    duration: float | None,
    count: int,
    offset: float,
    samples: int,
) -> Manifold:
    """Implement `PeriodicOrbit.manifold`."""
    if not isinstance(kind, str) or kind not in ("unstable", "stable"):
        raise ValueError(f"kind must be 'unstable' or 'stable', got {kind!r:.80}")
    require("side", side, whole_number("side", side, -1, 1) != 0, "1 or -1")
    count = whole_number("count", count, 1, _MOST_PATHS)
    samples = whole_number("samples", samples, 2, _MOST_SAMPLES)
    require_memory(f"{count} paths of {samples} states", 200 * count * samples)
    offset = positive_number("offset", offset)
    if orbit.stability is None or orbit.stability.verdict != "unstable":
        raise ValueError(f"only an unstable orbit has these manifolds, and this is {orbit!r}")
    sense = 1 if kind == "unstable" else -1
    phases = np.arange(count) / count
    points = orbit.state_at(phases * orbit.period)
    if duration is None:
        size = np.ptp(orbit.state_at(np.linspace(0, orbit.period, 16))[:, :3], axis=0).max()
        growth = max(math.log(size / offset), 0) / math.log(orbit.stability.max_multiplier)
        duration = min(growth + 0.5, _MOST_PERIODS) * orbit.period
    times = sense * np.linspace(0, positive_number("duration", duration), samples)
    starts = points + side * offset * _directions(orbit, points, sense)
    with warnings.catch_warnings(action="ignore", category=PyceulWarning):
        states = propagate(orbit.mu, starts[:, None], times, False, None, _PARALLEL)
    return Manifold(orbit, kind, phases, times, cast(Floats, states))


def _directions(orbit: PeriodicOrbit, points: Floats, sense: int) -> Floats:
    """Carry the eigenvector round the orbit in the sense in which it grows."""
    count = len(points)
    order = sense * np.arange(count) % count
    _, matrices = propagate(
        orbit.mu, points[order], sense * orbit.period / count, True, None, _PARALLEL
    )
    product = np.eye(6)
    for matrix in matrices:
        product = matrix @ product
    values, vectors = np.linalg.eig(product)
    vector = vectors[:, np.abs(values).argmax()]
    leading = vector[0] if abs(vector[0]) > 1e-9 else vector[np.abs(vector).argmax()]
    direction, directions = (vector / leading).real, np.empty_like(points)
    for place, matrix in zip(order, matrices, strict=True):
        directions[place] = direction / (np.linalg.norm(direction[:3]) or 1)
        direction = matrix @ directions[place]
    return directions
