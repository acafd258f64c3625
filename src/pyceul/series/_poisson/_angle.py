"""Angles, which enter a Poisson series through their sines and cosines."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from pyceul.series._coefficients import written_out
from pyceul.series._operators import Series
from pyceul.series._poisson._expansion import Expansion, in_order
from pyceul.series._poisson._numbers import (
    EXACT,
    array_like,
    as_fraction,
    is_coefficient,
    require_finite,
)
from pyceul.series._poisson._terms import LARGEST_INDEX, Terms

if TYPE_CHECKING:
    from pyceul.series._poisson._series import PoissonSeries

_USE = "an angle can be added, multiplied by a number, and passed to np.sin or np.cos"


class Angle(Series):
    """A sum of multiples of named angles, plus a series."""

    __slots__ = ("multiples", "shift")
    multiples: dict[str, Fraction]
    shift: PoissonSeries

    def __init__(self, multiples: Mapping[str, Fraction], shift: PoissonSeries) -> None:
        object.__setattr__(self, "multiples", {n: multiples[n] for n in in_order(multiples)})
        object.__setattr__(self, "shift", shift)

    def cos(self) -> PoissonSeries:
        """Return the cosine, as ``np.cos`` does."""
        return self._wave(1, 0)

    def sin(self) -> PoissonSeries:
        """Return the sine, as ``np.sin`` does."""
        return self._wave(0, 1)

    def _wave(self, cosine: int, sine: int) -> PoissonSeries:
        if any(k.denominator > 1 or abs(k) > LARGEST_INDEX for k in self.multiples.values()):
            raise ValueError(
                f"a sine or cosine needs whole multiples of the angles, up to {LARGEST_INDEX}; "
                f"got {self!r:.80}"
            )
        harmonics = np.array([list(map(int, self.multiples.values()))], np.int64)

        def wave(*amplitudes: int) -> Any:
            row = Terms(harmonics[:, :0], harmonics, array_like([amplitudes], EXACT), EXACT)
            return self.shift._of(Expansion(row.collected(), angles=tuple(self.multiples)))

        shift: Any = self.shift
        if not len(shift._expansion.terms):
            result: PoissonSeries = wave(cosine, sine) + shift
        else:
            result = wave(cosine, sine) * np.cos(shift) + wave(sine, -cosine) * np.sin(shift)
        return result

    def _accepts(self, value: Any) -> bool:
        return isinstance(value, Angle | type(self.shift)) or is_coefficient(value)

    def _apply(self, ufunc: np.ufunc, *operands: Any) -> Any:
        first, last = operands[0], operands[-1]
        other = last if first is self else first
        match ufunc.__name__:
            case "sin" | "cos":
                return getattr(self, ufunc.__name__)()
            case "positive" | "conjugate":
                return self
            case "negative":
                return -self
            case "subtract":
                return first + -1 * last
            case "add" if isinstance(other, Angle):
                names = {*self.multiples, *other.multiples}
                sums = {n: sum((a.multiples.get(n, 0) for a in operands), 0 * EXACT) for n in names}
                return Angle(sums, self.shift + other.shift)
            case "add":
                return Angle(self.multiples, self.shift + other)
            case "multiply" | "divide" if is_coefficient(other) and (
                first is self or ufunc is np.multiply
            ):
                require_finite("the factor of an angle", other)
                shift = ufunc(self.shift, other) if len(self.shift._expansion.terms) else self.shift
                factor = as_fraction(other) ** (1 if ufunc is np.multiply else -1)
                return Angle({name: k * factor for name, k in self.multiples.items()}, shift)
        raise TypeError(f"{_USE}; this is {ufunc.__name__}")

    def __neg__(self) -> Angle:
        return Angle({name: -k for name, k in self.multiples.items()}, -self.shift)

    def _value(self) -> tuple[Any, ...]:
        return tuple((name, k) for name, k in self.multiples.items() if k), self.shift

    def __eq__(self, other: object) -> bool:
        return self._value() == other._value() if isinstance(other, Angle) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._value())

    def __reduce__(self) -> tuple[Any, ...]:
        return Angle, (self.multiples, self.shift)

    def __repr__(self) -> str:
        text = written_out((k, name) for name, k in self.multiples.items())
        return f"<angle {text}>" if str(self.shift) == "0" else f"<angle {text} + ({self.shift})>"
