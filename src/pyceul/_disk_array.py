"""Arrays that stay in a file, and going through them without filling the memory."""

from __future__ import annotations

import errno
import math
import mmap
import os
import resource
import weakref
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

WINDOW_BYTES = 1 << 25
LARGEST_LOADED = 1 << 27


class Layout(NamedTuple):
    """The shape and the type of an array, and whether its first axis runs fastest."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    is_fortran: bool = False

    @property
    def size(self) -> int:
        """In bytes."""
        return math.prod(self.shape) * self.dtype.itemsize


def opened(descriptor: int, offset: int, layout: Layout) -> Any:
    """Return an array from a file: loaded if it is small, and else a read-only view."""
    lazy = DiskArray(descriptor, offset, layout)
    if layout.size <= LARGEST_LOADED:
        return np.array(lazy)
    # A view counts against a limit on the address space, and must leave room for other work.
    if 0 < resource.getrlimit(resource.RLIMIT_AS)[0] < 8 * layout.size:
        return lazy
    try:
        return lazy.mapped()
    except OSError as error:
        if error.errno != errno.ENOMEM:
            raise
        return lazy


class DiskArray:
    """An array in a file that is too large even for the address space. Indexing reads from it."""

    def __init__(self, descriptor: int, offset: int, layout: Layout) -> None:
        self._descriptor, self._offset = os.dup(descriptor), offset
        weakref.finalize(self, os.close, self._descriptor)
        self.shape, self.dtype = layout.shape, layout.dtype
        self.ndim, self.size, self.nbytes = len(self.shape), math.prod(self.shape), layout.size
        self.slow_axis = self.ndim - 1 if layout.is_fortran else 0

    def mapped(self, part: slice = slice(None)) -> NDArray[Any]:
        """Return a view of a range of the slowest axis."""
        shape = list(self.shape)
        first, last, _ = part.indices(shape[self.slow_axis])
        shape[self.slow_axis] = last - first
        if not (size := math.prod(shape) * self.dtype.itemsize):
            return np.empty(shape, self.dtype)
        start = self._offset + first * (size // (last - first))
        lead = start % mmap.ALLOCATIONGRANULARITY
        view = mmap.mmap(
            self._descriptor, lead + size, access=mmap.ACCESS_READ, offset=start - lead
        )
        return np.ndarray(shape, self.dtype, view, lead, order="F" if self.slow_axis else "C")

    def __getitem__(self, key: Any) -> Any:
        places = [
            np.broadcast_to(axis, self.shape)[key] for axis in np.indices(self.shape, sparse=True)
        ]
        slow, found = places[self.slow_axis], np.empty(np.shape(places[0]), self.dtype)
        for part in _ranges(self, self.slow_axis):
            if (inside := (slow >= part.start) & (slow < part.stop)).any():
                own = [np.asarray(place)[inside] for place in places]
                own[self.slow_axis] -= part.start
                found[inside] = self.mapped(part)[tuple(own)]
        return found[()]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.mapped(), dtype)

    def __len__(self) -> int:
        return self.shape[0]

    def __repr__(self) -> str:
        return (
            f"<array of shape {self.shape} and type {self.dtype} on disk: index it to read a part>"
        )


def layout_of(array: Any) -> Layout:
    """Return how an array lies in its memory or its file."""
    is_fortran = bool(array.slow_axis) if isinstance(array, DiskArray) else array.flags.fnc
    return Layout(array.shape, array.dtype, is_fortran)


def windows(array: Any) -> Iterator[NDArray[Any]]:
    """Yield an array in pieces along its slowest axis, and let go of each piece's pages."""
    axis = array.ndim - 1 if layout_of(array).is_fortran else 0
    for part in _ranges(array, axis):
        if isinstance(array, DiskArray):
            yield array.mapped(part)
        else:
            yield array[(slice(None),) * axis + (part,)]
            if isinstance(array.base, mmap.mmap):
                array.base.madvise(mmap.MADV_DONTNEED)


def _ranges(array: Any, axis: int) -> Iterator[slice]:
    length = array.shape[axis]
    step = max(WINDOW_BYTES * length // max(array.nbytes, 1), 1)
    return (slice(first, min(first + step, length)) for first in range(0, length, step))
