"""The directions in which an unbounded orbit comes and goes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from pyceul._arguments import Floats
from pyceul.kepler._arrays import frozen
from pyceul.twocentre._closed_form import states_at

if TYPE_CHECKING:
    from pyceul.twocentre._orbit import Orbit

# In the orbit's own unit of time. Even a parabola has then reached its direction to rounding.
_FOR_EVER = 2.0**219


@dataclass(frozen=True, eq=False, kw_only=True)
class FlyBy:
    """The asymptotes of an unbounded orbit, from `Orbit.fly_by`.

    Attributes
    ----------
    incoming, outgoing : ndarray, shape (..., 3)
        Unit vectors along the velocity, long before and long after.
    deflection : float or ndarray
        The angle between them, from 0 to pi. Whole turns about the centres are not counted.
    speed : float or ndarray
        At infinity.
    regularised_time : float or ndarray
        The integral of ``dt / (r1 r2)`` from the least lam to infinity, which is finite.
    """

    incoming: Floats
    outgoing: Floats
    deflection: Any
    speed: Any
    regularised_time: Any


def find_fly_by(orbit: Orbit) -> FlyBy:
    """Implement `Orbit.fly_by`."""
    escapes = np.isinf(orbit.lam_range[..., 1])
    if escapes.ndim == 0 and not escapes:
        raise ValueError(
            f"the orbit is no fly-by: it is bound, with energy {orbit.energy:.6g} and lam at most "
            f"{orbit.lam_range[1]:.6g}"
        )
    late = np.where(escapes, _FOR_EVER * orbit._facts["time_unit"], 0)
    before, after = (
        states_at(orbit._records, orbit._members, sense * late[..., None])[..., :3]
        for sense in (-1, 1)
    )
    incoming, outgoing = (
        far / np.where(escapes, np.hypot.reduce(far, axis=-1), np.nan)[..., None] + 0.0
        for far in (-before, after)
    )
    apart, together = (np.linalg.norm(outgoing + sign * incoming, axis=-1) for sign in (-1, 1))
    return FlyBy(
        incoming=frozen(incoming),
        outgoing=frozen(outgoing),
        deflection=frozen(2 * np.arctan2(apart, together)),
        speed=frozen(np.where(escapes, np.sqrt(2 * np.abs(orbit.energy)), np.nan)),
        regularised_time=frozen(np.where(escapes, orbit._facts["escape_time"], np.nan)),
    )
