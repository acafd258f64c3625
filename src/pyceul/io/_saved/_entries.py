"""The header and the arrays of a saved result, and checked access to them."""

from dataclasses import dataclass, field
from types import EllipsisType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats, require
from pyceul._double_double import Pair

ANY = -1
Length = int | EllipsisType


@dataclass(frozen=True)
class Entries:
    """Reading raises ValueError, which names what is missing or of the wrong type or shape."""

    header: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, Any] = field(default_factory=dict)

    def __or__(self, other: "Entries") -> "Entries":
        return Entries(self.header | other.header, self.arrays | other.arrays)

    def value(self, name: str, *types: type | None) -> Any:
        """Return a value of the header, which must have exactly one of these types."""
        if name not in self.header:
            raise ValueError(f"its header has no {name}")
        value = self.header[name]
        if (None if value is None else type(value)) not in types:
            raise ValueError(f"{name} in its header is {value!r:.60}")
        return value

    def part(self, name: str) -> "Entries":
        """Return an object of the header as a header."""
        return Entries(self.value(name, dict), self.arrays)

    def listed(self, name: str, kind: type) -> list[Any]:
        """Return a list of the header, all of one type."""
        return [Entries({name: own}).value(name, kind) for own in self.value(name, list)]

    def array(self, name: str, dtype: type | None, *shape: Length) -> NDArray[Any]:
        """Return an array. In its shape, ANY allows any length, and a first ... any more axes."""
        if name not in self.arrays:
            raise ValueError(f"it has no entry {name}")
        values: NDArray[Any] = self.arrays[name]
        if dtype is not None and not np.issubdtype(values.dtype, dtype):
            raise ValueError(f"{name} has the type {values.dtype}, not {np.dtype(dtype).name}")
        wanted = list(shape)
        if wanted[:1] == [...]:
            wanted[:1] = [ANY] * (values.ndim - len(shape) + 1)
        if len(wanted) != values.ndim or any(
            length not in (ANY, found) for length, found in zip(wanted, values.shape, strict=True)
        ):
            raise ValueError(f"{name} has the shape {values.shape}, which does not fit the rest")
        if values.dtype.isnative:
            return values
        return np.asarray(values).astype(values.dtype.newbyteorder())

    def floats(self, name: str, *shape: Length) -> Floats:
        return self.array(name, np.float64, *shape)

    def floats_if_any(self, name: str, *shape: Length) -> Floats | None:
        return self.floats(name, *shape) if name in self.arrays else None

    def finite(self, name: str, *shape: Length) -> Floats:
        """Return numbers that the result's methods will compute with."""
        values = np.asarray(self.floats(name, *shape))
        require(name, values, np.isfinite(values), "finite")
        return values

    def positive(self, name: str, *shape: Length) -> Floats:
        values = self.finite(name, *shape)
        require(name, values, values > 0, "positive")
        return values

    def number(self, name: str) -> float:
        return float(self.floats(name))

    def pairs(self, name: str, *shape: Length) -> Pair:
        """Return finite double-doubles, from a last axis of two."""
        return Pair.of(self.finite(name, *shape, 2))

    def indices(self, name: str, stop: int, *shape: Length) -> NDArray[np.int64]:
        """Return integers from 0 to below `stop`."""
        values = np.asarray(self.array(name, np.int64, *shape))
        require(name, values, (values >= 0) & (values < stop), f"from 0 to {stop - 1}")
        return values


def pieces(rows: NDArray[Any], lengths: list[int]) -> list[NDArray[Any]]:
    """Return the arrays that were joined end to end."""
    if min(lengths, default=0) < 0 or sum(lengths) != len(rows):
        raise ValueError(f"the lengths {lengths!r:.60} do not add up to {len(rows)} rows")
    ends = np.cumsum(lengths, dtype=np.int64).tolist()
    return [rows[end - length : end] for end, length in zip(ends, lengths, strict=True)]
