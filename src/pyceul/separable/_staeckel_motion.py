"""One motion of a Stäckel system."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyceul._arguments import Floats, real_array, require, whole_number
from pyceul._double_double import Pair
from pyceul.separable._batches import in_batches
from pyceul.separable._cartesian import Embedding
from pyceul.separable._cycle import within_one_turn
from pyceul.separable._fourier import coefficients
from pyceul.separable._pairs import pairs
from pyceul.separable._range import Kind, Range
from pyceul.separable._resonances import common_period, relations
from pyceul.separable._torus import LARGEST_ANGLE, Torus
from pyceul.separable._torus_series import TorusSeries, angle_rows, harmonics_up_to

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Coordinates = Literal["canonical", "cartesian"]

_LARGEST_DEGREES = (2000, 200, 40, 10, 4, 2)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class StaeckelMotion:
    """A motion of a `StaeckelSystem`.

    All but the attributes below need every coordinate to be periodic: to librate, to rotate, or to
    rest at a stable equilibrium, which counts as a libration without amplitude.

    Attributes
    ----------
    integrals : ndarray, shape (n,)
        The first is the energy.
    kinds : tuple of str
        For each coordinate, as `Motion.kind`.
    turning_points : ndarray, shape (n, 2)
        The box that holds the motion. A side may be infinite.
    names : tuple of str
    is_bound : bool
        Whether every coordinate is periodic.
    """

    integrals: Floats
    kinds: tuple[Kind, ...]
    turning_points: Floats
    names: tuple[str, ...]
    is_bound: bool
    _torus_or_reason: Torus | str
    _embedding: Embedding | None

    @classmethod
    def _of(
        cls, integrals: Floats, spans: Sequence[Range], embedding: Embedding | None
    ) -> StaeckelMotion:
        reasons = [_why_not_periodic(span) for span in spans if not span.is_periodic]
        return cls(
            integrals=integrals.copy(),
            kinds=tuple(span.kind for span in spans),
            turning_points=np.array([span.bounds for span in spans]),
            names=tuple(span.profile.name for span in spans),
            is_bound=not reasons,
            _torus_or_reason="; ".join(reasons) or Torus(spans),
            _embedding=embedding,
        )

    @property
    def half_periods(self) -> Floats:
        """The integrals of ``matrix[i][j] dq[i] / p[i]`` over half a cycle of q[i], as [i, j].

        That is from the lower turning point to the upper, or half the integral over one turn, in
        which p has the sign of the motion. They are pi times the derivatives of the actions by the
        integrals.
        """
        return np.array(self._torus.half_periods.high)

    @property
    def frequencies(self) -> Floats:
        """The rates of the angles: pi times the first row of the inverse of `half_periods`."""
        return np.array(self._torus.frequencies.high)

    @property
    def periods(self) -> Floats:
        """The mean time that each coordinate takes for a cycle."""
        return 2 * np.pi / np.abs(self.frequencies)

    @property
    def actions(self) -> Floats:
        """The integrals of p dq over a cycle, divided by 2 pi. A rotation's has the sign of p."""
        return self._torus.actions.copy()

    @property
    def angles(self) -> Floats:
        """The angles at time 0, as from `angles_at`."""
        return self.angles_at(0.0)

    @property
    def error(self) -> float:
        """An estimate of the relative error of the half periods."""
        return self._torus.error

    def angles_at(self, t: ArrayLike) -> Floats:
        """Return the angles conjugate to the actions, from -pi to pi, along a new last axis.

        All are 0 where each librating coordinate is at its lower turning point and each rotating
        one is 0. The angle of a coordinate at rest starts from the shares of the others alone.
        """
        times, torus = real_array("t", t), self._torus
        return in_batches(
            lambda some: within_one_turn(torus.angles_at(some)).high,
            times.ravel(),
            times.shape,
            len(self.names),
        )

    def state_at(self, t: ArrayLike, *, coordinates: Coordinates = "canonical") -> Floats:
        """Return the states at any times, along a new last axis: all q and then all p.

        A rotating coordinate counts its turns. The ready systems also have "cartesian"
        `coordinates`, which are x, y, z, vx, vy, vz.
        """
        times = real_array("t", t)
        return self._states(self._torus.angles_at, times.ravel(), times.shape, coordinates)

    def state_from_angles(
        self, angles: ArrayLike, *, coordinates: Coordinates = "canonical"
    ) -> Floats:
        """Return the states, as from `state_at`, at any angles of this torus, of shape (..., n)."""
        points, shape = angle_rows(angles, len(self.names))
        require("angles", points, np.abs(points) <= LARGEST_ANGLE, "at most 1e15 in size")
        return self._states(pairs, points, shape, coordinates)

    def resonances(self, order: int = 12, *, tolerance: float = 1e-10) -> NDArray[np.int64]:
        """Return independent integer vectors k with ``k @ frequencies = 0``, one in each row.

        Parameters
        ----------
        order : int
            The greatest sum of the absolute values in k. The lowest orders are preferred.
        tolerance : float
            The greatest ``abs(k @ frequencies)``, relative to ``abs(k) @ abs(frequencies)``.
        """
        return relations(self.frequencies, order, tolerance)

    def common_period(self, order: int = 12, *, tolerance: float = 1e-10) -> float:
        """Return the least time in which all the angles make whole turns.

        It is infinite unless `resonances`, with the same arguments, finds n - 1 relations.
        """
        return common_period(self.frequencies, self.resonances(order, tolerance=tolerance))

    def fourier_series(self, coordinate: int | str, degree: int) -> TorusSeries:
        """Return a coordinate, chosen by its index or its name, as a series in the angles.

        For one that rotates it is the series of ``q - turn * angle / (2 pi)``. The degree is at
        most 2000, 200, 40, 10, 4 and 2 for one to six coordinates.
        """
        size, index = len(self.names), self._index(coordinate)
        harmonics = harmonics_up_to(whole_number("degree", degree, 0, _LARGEST_DEGREES[size - 1]))
        with np.errstate(all="ignore"):
            values = coefficients(self._torus, index, [harmonics.astype(np.float64)] * size)
        return TorusSeries(coefficients=values, frequencies=self.frequencies)

    def plot(
        self,
        ax: Axes | None = None,
        *,
        t: ArrayLike | None = None,
        across: int | str = 0,
        up: int | str = 1,
    ) -> Axes:
        """Draw two coordinates at the times `t`, within their turning points.

        The default is ten of the slower one's periods. A single coordinate is drawn against time.
        """
        from pyceul.plot._separable import draw_box

        shown = [self._index(across), self._index(up)] if len(self.names) > 1 else [0]
        return draw_box(self, t, ax, shown)

    def __repr__(self) -> str:
        kinds = ", ".join(map(" ".join, zip(self.names, self.kinds, strict=True)))
        return f"<StaeckelMotion of energy {self.integrals[0]:.12g}: {kinds}>"

    @property
    def _torus(self) -> Torus:
        if isinstance(self._torus_or_reason, str):
            raise ValueError(f"the motion is not conditionally periodic: {self._torus_or_reason}")
        return self._torus_or_reason

    def _index(self, coordinate: int | str) -> int:
        if not isinstance(coordinate, str):
            return whole_number("coordinate", coordinate, 0, len(self.names) - 1)
        if coordinate not in self.names:
            raise ValueError(f"coordinate must be one of {self.names}, got {coordinate!r:.80}")
        return self.names.index(coordinate)

    def _states(
        self,
        to_angles: Callable[[Floats], Pair],
        points: Floats,
        shape: tuple[int, ...],
        coordinates: Coordinates,
    ) -> Floats:
        if coordinates not in ("canonical", "cartesian"):
            raise ValueError(f"coordinates must be 'canonical' or 'cartesian', got {coordinates!r}")
        torus, embedding = self._torus, self._embedding if coordinates == "cartesian" else None
        if coordinates == "cartesian" and embedding is None:
            raise ValueError("only the ready systems have Cartesian coordinates")

        def states(some: Floats) -> Floats:
            q, p = torus.states(to_angles(some))
            return embedding.cartesian(q, pairs(p)) if embedding else np.hstack([q.high, p])

        return in_batches(states, points, shape, 6 if embedding else 2 * len(self.names))


def _why_not_periodic(span: Range) -> str:
    name = span.profile.name
    if span.kind == "equilibrium" and span.stiffness.high == 0:
        return (
            f"{name} has no momentum and no force to restore it (if the motion lies in a plane, "
            "leave that coordinate out: the ready systems have planar forms)"
        )
    if span.kind == "equilibrium":
        return f"{name} rests at an unstable equilibrium"
    hint = " (if it is an angle, give its turn)" if span.bounds == (-np.inf, np.inf) else ""
    return f"the motion of {name} is of the kind {span.kind!r}{hint}"
