"""The results of chunks, gathered in memory.

A chunk fills one block, a range of each of the arrays' first axes, and may leave bytes besides.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from pyceul._disk_array import Layout

Block: TypeAlias = tuple[slice, ...]
Arrays: TypeAlias = Mapping[str, NDArray[Any]]


def key_of(block: Block) -> tuple[int, ...]:
    return (*(end for part in block for end in (part.start, part.stop)), 0, 0)[:4]


class MemoryStore:
    """Gathers blocks in ordinary arrays."""

    def __init__(self, layouts: Mapping[str, Layout]) -> None:
        self._arrays = {name: np.empty(own.shape, own.dtype) for name, own in layouts.items()}
        self._extras: dict[tuple[int, ...], bytes] = {}

    def holds(self, block: Block) -> bool:
        return False

    def put(self, block: Block, arrays: Arrays, extra: bytes = b"") -> None:
        for name, whole in self._arrays.items():
            whole[block] = arrays[name]
        self._extras[key_of(block)] = extra

    def extra(self, block: Block) -> bytes:
        return self._extras[key_of(block)]

    def arrays(self) -> dict[str, Any]:
        return self._arrays
