"""Double-double arithmetic on arrays (Dekker 1971), for the few sums that cancel.

Values must stay below about 1e300, where the splitting overflows.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

_SPLITTER = 2.0**27 + 1


@dataclass(slots=True)
class Pair:
    """The number ``high + low``, of which `high` is the nearest double."""

    high: Any
    low: Any = 0.0

    @classmethod
    def of(cls, parts: Any) -> Pair:
        """Return the numbers of an array whose last axis holds one part or two."""
        high = parts[..., 0]
        return cls(high, parts[..., 1] if parts.shape[-1] > 1 else np.zeros_like(high))

    def parts(self, count: int = 2) -> Any:
        """Return an array with a last axis of one part or two."""
        parts = np.empty((*np.broadcast(self.high, self.low).shape, 2))
        parts[..., 0], parts[..., 1] = self.high, self.low
        return parts[..., :count]

    def reshape(self, *shape: int) -> Pair:
        """Return the same numbers in another shape."""
        return Pair(self.high.reshape(shape), self.low.reshape(shape))

    def __add__(self, other: Pair) -> Pair:
        leading = _exact_sum(self.high, other.high)
        return _exact_sum(leading.high, leading.low + (self.low + other.low))

    def __sub__(self, other: Pair) -> Pair:
        return self + Pair(-other.high, -other.low)

    def __mul__(self, other: Pair) -> Pair:
        leading = exact_product(self.high, other.high)
        low = leading.low + (self.high * other.low + self.low * other.high)
        high = leading.high + low
        return Pair(high, low - (high - leading.high))

    def __truediv__(self, other: Pair) -> Pair:
        quotient = self.high / other.high
        return _exact_sum(quotient, (self - other * Pair(quotient)).high / other.high)

    def __getitem__(self, index: Any) -> Pair:
        return Pair(self.high[index], self.low[index] if np.ndim(self.low) else self.low)

    def total(self) -> Pair:
        """Return the sum over the first axis, which must not be empty."""
        if len(self.high) == 1:
            return self[0]
        half = len(self.high) // 2
        total = (self[:half] + self[half : 2 * half]).total()
        return total + self[-1] if len(self.high) % 2 else total

    def sqrt(self) -> Pair:
        """Return the square root of a positive number."""
        root = np.sqrt(self.high)
        return _exact_sum(root, (self - exact_product(root, root)).high / (2 * root))


def exact_product(a: Any, b: Any) -> Pair:
    """Return the product of two doubles, with its rounding error."""
    (a1, a2), (b1, b2) = _halves(a), _halves(b)
    product = a * b
    return Pair(product, ((a1 * b1 - product) + a1 * b2 + a2 * b1) + a2 * b2)


def _exact_sum(a: Any, b: Any) -> Pair:
    total = a + b
    share = total - a
    return Pair(total, (a - (total - share)) + (b - share))


def _halves(a: Any) -> tuple[Any, Any]:
    spread = _SPLITTER * a
    upper = spread - (spread - a)
    return upper, a - upper
