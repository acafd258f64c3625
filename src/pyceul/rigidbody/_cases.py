"""Arrays of bodies in planar motion: from doubles where they settle the matter, else precisely."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats
from pyceul.rigidbody._mobility import Bodies
from pyceul.rigidbody._motions import Motions
from pyceul.rigidbody._passage import passage, precise_passage
from pyceul.stability._kinds import EPSILON
from pyceul.stability._pair import Discriminant

_NUDGES = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, 0]])
_PRECISE_AT_ONCE = 2048


@dataclass(frozen=True)
class Cases:
    """An array of the given shape, all swings or all rotations. Results are flat.

    The bodies broadcast to that shape, and so do the motions once they have `motion_shape`.
    """

    bodies: Bodies
    motions: Motions
    motion_shape: tuple[int, ...]
    shape: tuple[int, ...]

    @classmethod
    def flat(cls, bodies: Bodies, motions: Motions) -> Cases:
        """Return as many cases as the motions, or as the bodies if there is one motion."""
        count = motions.rotates.shape
        return cls(bodies, motions, count, np.broadcast_shapes(count, *map(np.shape, bodies.given)))

    @property
    def rotates(self) -> bool:
        return bool(self.motions.rotates.any())

    def quick_entries(self) -> tuple[Floats, Floats]:
        """Return the rows of Y from doubles, and for each case a bound on their error."""
        descent = [self._spread(row) for row in self.motions.descent[..., 0]]
        entries, error = passage(self.bodies.mobility(self.shape), descent)
        # Measured like the bound itself: near the separatrix the motion's own rounding matters.
        error *= self._spread(1 + self.motions.relative_slack / (4 * EPSILON))
        return entries, error

    def exact_entries(self) -> Floats:
        """Return the rows of Y from double-double, for the numbers exactly as they were given."""
        bodies, motions = self.picked(slice(None))
        entries, error = precise_passage(bodies.precise_mobility(), motions.descent)
        return np.where(np.isnan(error), np.nan, entries[..., 0])

    def precise_entries(self, where: NDArray[np.intp]) -> tuple[Floats, Floats]:
        """Return the rows of Y for some cases from double-double, and the error of each entry.

        That is how far the entry moves when each of the user's numbers is moved by its rounding.
        """
        entries, errors = np.empty((2, 4, len(where)))
        for start in range(0, len(where), _PRECISE_AT_ONCE):
            batch = slice(start, start + _PRECISE_AT_ONCE)
            bodies, motions = self.picked(where[batch])
            mobility = np.hstack([bodies.precise_mobility(nudges) for nudges in _NUDGES])
            descent = np.hstack([*[motions.descent] * 4, motions.nudged_descent()])
            found, floor = precise_passage(mobility, descent)
            found, floor = found.reshape(4, len(_NUDGES), -1, 2), floor.reshape(len(_NUDGES), -1)
            with np.errstate(all="ignore"):
                moves = np.abs((found[:, 1:] - found[:, :1]).sum(axis=-1)).sum(axis=1)
                entries[:, batch] = found[:, 0, :, 0]
                errors[:, batch] = moves + floor.max(axis=0) + EPSILON * np.abs(found[:, 0, :, 0])
        return entries, errors

    def discriminant(self, entries: Floats, error: Floats) -> Discriminant:
        """Return what decides the verdict. Y spans a rotation's period, and half a swing's."""
        form = Discriminant.of_period if self.rotates else Discriminant.of_half_period
        return form(entries, error)

    def _spread(self, values: Any) -> Any:
        return np.broadcast_to(values.reshape(self.motion_shape), self.shape).ravel()

    def picked(self, where: Any) -> tuple[Bodies, Motions]:
        motion = self._spread(np.arange(len(self.motions.rotates)))[where]
        return self.bodies.picked(self.shape, where), self.motions[motion]


def is_doubtful(found: Discriminant, worst_error: float) -> NDArray[np.bool_]:
    """Return where the verdict is open, or the trace's relative error may exceed `worst_error`.

    A case that failed is not in doubt: it would fail again.
    """
    is_rough = found.error > worst_error * np.maximum(np.abs(found.half_trace), 0.01)
    return found.is_open() | is_rough
