"""The classes of planar motion over the plane of the two constants."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyceul._arguments import Floats, axis_array, require, require_memory
from pyceul.kepler._arrays import frozen
from pyceul.twocentre._classes import classify_constants
from pyceul.twocentre._curves import dividing_curves

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pyceul.twocentre._centres import TwoCentres

GRID = (600, 450)
_BYTES_A_CELL = 600


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Diagram:
    """The classes over a grid of the energy and the separation constant, from `TwoCentres.diagram`.

    Attributes
    ----------
    centres : TwoCentres
    energy, separation_constant : ndarray
        The axes.
    kind, charlier_class : ndarray, shape (energies, constants)
        As in `Classification`.
    curves : dict
        `TwoCentres.dividing_curves` at each energy.
    """

    centres: TwoCentres
    energy: Floats
    separation_constant: Floats
    kind: NDArray[Any]
    charlier_class: NDArray[Any]
    curves: dict[str, Floats]

    def plot(self, ax: Axes | None = None, *, title: str | None = None) -> Axes:
        """Draw the regions, coloured by class, with the curves between them."""
        from pyceul.plot._two_centres_diagram import draw_diagram

        return draw_diagram(self, ax, title)

    def save(self, path: str | os.PathLike[str], *, title: str | None = None) -> None:
        """Write the picture, as ``.png``, ``.svg`` or ``.pdf``."""
        from pyceul.io._saving import require_picture
        from pyceul.plot._lines import save_picture

        require_picture(path)
        save_picture(lambda ax: self.plot(ax, title=title), path)

    def __repr__(self) -> str:
        return f"<Diagram of {self.centres}, {self.kind.shape[0]} x {self.kind.shape[1]} cells>"


def usual_limits(centres: TwoCentres) -> tuple[tuple[float, float], tuple[float, float]]:
    """Return ranges of the energy and of the constant that show every class."""
    strength, c = abs(centres.gm1) + abs(centres.gm2), centres.c
    return (-1.25 * strength / c, strength / c), (-2 * strength * c, 1.25 * strength * c)


def require_diagram_fits(energies: int, constants: int) -> None:
    """Refuse a grid that would not fit in memory."""
    require_memory(f"a diagram of {energies} x {constants}", _BYTES_A_CELL * energies * constants)


def make_diagram(centres: TwoCentres, energy: ArrayLike | None, alpha: ArrayLike | None) -> Diagram:
    """Implement `TwoCentres.diagram`."""
    axes = []
    given = {"energy": energy, "separation_constant": alpha}
    for (name, values), limits, count in zip(
        given.items(), usual_limits(centres), GRID, strict=True
    ):
        axis = np.linspace(*limits, count) if values is None else axis_array(name, values)
        require(f"the length of {name}", len(axis), len(axis) > 1, "at least 2")
        require(name, axis[1:], np.diff(axis) > 0, "rising")
        axes.append(frozen(axis))
    require_diagram_fits(*map(len, axes))
    across, up = np.meshgrid(*axes, indexing="ij")
    found = classify_constants(centres, across, up, 0)
    return Diagram(
        centres=centres,
        energy=axes[0],
        separation_constant=axes[1],
        kind=found.kind,
        charlier_class=found.charlier_class,
        curves=dividing_curves(centres, axes[0]),
    )
