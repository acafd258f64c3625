"""Pieces of the tables that results give as `columns`."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Columns: TypeAlias = dict[str, NDArray[Any]]

COMPONENTS = ("x", "y", "z", "vx", "vy", "vz")


def flat_columns(**values: Any) -> Columns:
    """Return a column for each number or array, in C order."""
    return {name: np.reshape(own, -1) for name, own in values.items()}


def state_columns(states: NDArray[Any], ending: str = "") -> Columns:
    """Return x to vz, from a last axis of six."""
    return {name + ending: states[..., i].reshape(-1) for i, name in enumerate(COMPONENTS)}


def numbered_columns(name: str, rows: NDArray[Any] | None) -> Columns:
    """Return name_0, name_1 and so on, or name_0_0 for rows of matrices; nothing for None."""
    if rows is None:
        return {}
    return {
        "_".join([name, *map(str, place)]): rows[(slice(None), *place)]
        for place in np.ndindex(rows.shape[1:])
    }
