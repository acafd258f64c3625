"""Sums of cosines of the time, and their integrals in a form that has no divisors."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyceul._arguments import Floats, broadcast, real_array, require, whole_number
from pyceul.kepler._conics import angle_less_sine
from pyceul.planets._disturbing._arrays import chunks, periods_of, read_only, table_text

_TINY_ANGLE = 1e-9


@dataclass(frozen=True, eq=False, init=False, repr=False)
class TrigonometricSeries:
    """A sum of ``amplitude * cos(frequency * t + phase)``. Calling it with times sums it.

    It prints as a table. Each parameter is also an attribute.

    Parameters
    ----------
    amplitudes, frequencies, phases : array_like, shape (terms,)
        They broadcast. A frequency may be zero. Phases are in radians, and zero by default.
    multiples : array_like, shape (terms, angles), optional
        Whole numbers that name each term's argument. They play no part in the sum.

    Examples
    --------
    >>> rate = TrigonometricSeries([1.0, 0.01], [2.0, 1e-9], 0.7)
    >>> print(f"{rate.integral(10):.10f} {rate.integral(10, times=2):.10f}")
    0.2349517370 -2.5784525215
    >>> print(rate.largest(1).frequencies, rate.truncation_bound(1, 10))
    [2.] 0.1
    """

    amplitudes: Floats
    frequencies: Floats
    phases: Floats
    multiples: NDArray[np.int64] | None

    def __init__(
        self,
        amplitudes: ArrayLike,
        frequencies: ArrayLike,
        phases: ArrayLike = 0.0,
        *,
        multiples: ArrayLike | None = None,
    ) -> None:
        given = {"amplitudes": amplitudes, "frequencies": frequencies, "phases": phases}
        columns = broadcast(**{name: real_array(name, value) for name, value in given.items()})
        if columns[0].ndim > 1:
            raise ValueError(f"the terms must lie along one axis, got shape {columns[0].shape}")
        for name, column in zip(given, columns, strict=True):
            object.__setattr__(self, name, read_only(np.atleast_1d(column)))
        if multiples is not None:
            names = real_array("multiples", multiples)
            if names.ndim != 2 or len(names) != len(self):
                raise ValueError(
                    f"multiples must have shape ({len(self)}, angles), got {names.shape}"
                )
            whole = (names == np.round(names)) & (np.abs(names) < 2**53)
            require("multiples", names, whole, "whole numbers")
            multiples = read_only(names.astype(np.int64))
        object.__setattr__(self, "multiples", multiples)

    @property
    def periods(self) -> Floats:
        """In the unit of time; infinite for a constant term."""
        return periods_of(self.frequencies)

    def __call__(self, t: ArrayLike) -> Any:
        """Return the sum, in the shape of `t`."""
        return self._sum(real_array("t", t), lambda turned: np.cos(turned + self.phases))

    def integral(self, t: ArrayLike, *, times: int = 1) -> Any:
        """Return the integral from 0 to `t`, which keeps its digits however small a frequency is.

        Parameters
        ----------
        t : array_like
        times : {1, 2}, optional
            Integrate once, or twice with both integrals from 0.
        """
        span = real_array("t", t)
        if whole_number("times", times, 1, 2) == 1:
            return span * self._sum(span, lambda u: _sinc(u / 2) * np.cos(self.phases + u / 2))
        cos, sin = np.cos(self.phases), np.sin(self.phases)
        return span * (
            span * self._sum(span, lambda u: cos * _sinc(u / 2) ** 2 / 2 - sin * _lag(u))
        )

    def largest(self, count: int) -> TrigonometricSeries:
        """Return the `count` terms of largest amplitude, the largest first."""
        kept = self._ranking()[: _checked_count(count)]
        return TrigonometricSeries(
            self.amplitudes[kept],
            self.frequencies[kept],
            self.phases[kept],
            multiples=None if self.multiples is None else self.multiples[kept],
        )

    def truncation_bound(self, count: int, t: ArrayLike, *, times: int = 1) -> Any:
        """Return the most by which keeping only ``largest(count)`` can change the `integral`.

        It is ``|t|**times / times!`` times the sum of the amplitudes left out, whatever their
        frequencies. With ``times=0`` it bounds the change in the sum itself.
        """
        times = whole_number("times", times, 0, 2)
        dropped = np.abs(self.amplitudes[self._ranking()[_checked_count(count) :]]).sum()
        return dropped * np.abs(real_array("t", t)) ** times / math.factorial(times)

    def __len__(self) -> int:
        return len(self.amplitudes)

    def __repr__(self) -> str:
        columns = zip(self.amplitudes, self.periods, self.phases, strict=True)
        rows = (
            [f"{size:.5g}", f"{period:.5g}", f"{phase:z.4f}"] for size, period, phase in columns
        )
        headings = ["amplitude", "period", "phase"]
        if self.multiples is not None:
            names = (" ".join(f"{k:3}" for k in name) for name in self.multiples)
            rows = ([name, *row] for name, row in zip(names, rows, strict=True))
            headings.insert(0, "multiples")
        return table_text(headings, rows, len(self))

    def _ranking(self) -> NDArray[np.intp]:
        return np.argsort(-np.abs(self.amplitudes), kind="stable")

    def _sum(self, t: Floats, factor: Callable[[Floats], Floats]) -> Any:
        flat, total = t.ravel(), np.empty(t.size)
        for part in chunks(t.size, len(self)):
            terms = self.amplitudes * factor(np.outer(flat[part], self.frequencies))
            total[part] = terms.sum(axis=1)
        return total.reshape(t.shape)[()]


def _checked_count(count: int) -> int:
    return whole_number("count", count, 0, sys.maxsize)


def _sinc(u: Floats) -> Floats:
    return np.divide(np.sin(u), u, out=np.ones_like(u), where=u != 0)


def _lag(u: Floats) -> Floats:
    """Return (u - sin u) / u²."""
    size = np.maximum(np.abs(u), _TINY_ANGLE)
    excess = np.where(size < 2, angle_less_sine(np.minimum(size, 2)), size - np.sin(size))
    return np.where(size > _TINY_ANGLE, np.sign(u) * excess / size / size, u / 6)
