"""Grids of starts, from the components of a state or from orbital elements."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_array, require, require_memory
from pyceul.threebody._restricted._frames import from_inertial
from pyceul.threebody._restricted._states import COMPONENTS, any_states, with_jacobi

_CARTESIAN = (*COMPONENTS, "jacobi")
_ELEMENTS = ("a", "e", "inc", "node", "varpi", "longitude", "gm")
_BYTES_A_CELL = 1000  # at the peak, with the variations


@dataclass(frozen=True)
class Grid:
    """Two axes, what is held fixed, and a start for each cell: NaN where there can be none."""

    axes: dict[str, Floats]
    fixed: dict[str, float]
    states: Floats


def grid_of(mu: float, e: float, given: dict[str, ArrayLike], states: ArrayLike | None) -> Grid:
    """Return the grid of `stability_map`'s arguments, for bodies of eccentricity `e`."""
    if states is None:
        _check_names(list(given), circular=e == 0)
    values = {name: real_array(name, value) for name, value in given.items()}
    axes = {name: array.copy() for name, array in values.items() if array.ndim}
    if [array.ndim for array in axes.values()] != [1, 1]:
        found = ", ".join(f"{name} of shape {array.shape}" for name, array in axes.items())
        raise ValueError(
            "a map needs two one-dimensional arrays as its axes, such as a= and e=, or x= and vx=; "
            f"got {found or 'none'}"
        )
    shape = tuple(map(len, axes.values()))
    require_memory(f"a map of {shape[0]} x {shape[1]} cells", _BYTES_A_CELL * shape[0] * shape[1])
    fixed = {name: float(array) for name, array in values.items() if not array.ndim}
    if states is not None:
        starts = any_states("states", states)
        if starts.shape != (*shape, 6):
            raise ValueError(f"states must have the shape {(*shape, 6)}, got {starts.shape}")
        return Grid(axes, fixed, starts)
    cells = {name: np.full(shape, value) for name, value in fixed.items()}
    cells |= zip(axes, np.meshgrid(*axes.values(), indexing="ij"), strict=True)
    zero = np.zeros(shape)
    if set(cells) <= set(_ELEMENTS):
        defaults = dict.fromkeys(_ELEMENTS, zero) | {"a": zero + 1, "gm": zero + (1 - mu)}
        starts = from_inertial(mu, e, _on_ellipses(**defaults | cells), zero, "primary")
    else:
        starts = np.stack([cells.get(name, zero) for name in COMPONENTS], axis=-1)
        if "jacobi" in cells:
            starts = with_jacobi(mu, starts, cells["jacobi"])
    return Grid(axes, fixed, starts)


def _check_names(names: list[str], circular: bool) -> None:
    if not (set(names) <= set(_CARTESIAN) or set(names) <= set(_ELEMENTS)):
        raise TypeError(
            f"the starts must be given by some of {', '.join(_CARTESIAN)}, or by some of "
            f"{', '.join(_ELEMENTS)}, or as states=; got {', '.join(names)}"
        )
    if "jacobi" in names and not circular:
        raise TypeError("the elliptic problem has no Jacobi constant: give vy in place of jacobi")


def _on_ellipses(
    a: Floats, e: Floats, inc: Floats, node: Floats, varpi: Floats, longitude: Floats, gm: Floats
) -> Floats:
    from pyceul.kepler import Elements, from_elements

    require("a", a, a > 0, "positive")
    require("e", e, (e >= 0) & (e < 1), "from 0 to below 1")
    require("gm", gm, gm > 0, "positive")
    anomaly = longitude - varpi
    return from_elements(
        Elements(a=a, e=e, inc=inc, node=node, argp=varpi - node, mean_anomaly=anomaly, gm=gm)
    )
