"""What the spatial and the planar forms of three bodies share."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats
from pyceul.kepler._arrays import checked_flag
from pyceul.nbody._form import Form
from pyceul.nbody._states import length

# Room for the rounding of a rotation onto the plane.
_FLAT = 1e-12


@dataclass(frozen=True, init=False)
class ThreeBodyForm(Form):
    """A form that exists in space and in the x-y plane."""

    planar: bool

    def _set_three(self, gm: ArrayLike, planar: bool, **options: object) -> None:
        self._set(gm, planar=checked_flag("planar", planar), **options)
        if len(self.gm) != 3:
            raise ValueError(f"gm must have three numbers, got {len(self.gm)}")


def flattened(states: Floats) -> Floats:
    """Return states about body 0 that lie in the x-y plane, refusing any that leave it."""
    rows = states - states[..., :1, :]
    vectors = rows.reshape(*rows.shape[:-1], 2, 3)
    if (np.abs(vectors[..., 2]) > _FLAT * length(vectors).max(axis=-2, keepdims=True)).any():
        raise ValueError(
            "the planar form needs bodies that move in the x-y plane: use planar=False, or for a "
            "tilted plane turn the states with nbody.invariable_plane(gm, states).to_plane"
        )
    rows[..., 2::3] = 0
    return rows


def columns_of(values: Floats) -> Floats:
    """Return the variables along the first axis."""
    return np.moveaxis(values, -1, 0)


def wrapped(angle: Floats) -> Floats:
    """Return an angle in (-pi, pi], unchanged if it is there already."""
    turned: Floats = angle - 2 * np.pi * np.ceil(angle / (2 * np.pi) - 0.5)
    return turned
