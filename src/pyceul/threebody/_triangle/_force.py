"""A law of attraction, with its derivatives and its potential."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ceulib._jets import Tape
from pyceul._arguments import (
    Floats,
    positive_number,
    real_array,
    real_number,
    require,
    require_memory,
    whole_number,
)
from pyceul.series._recurrences import Algebra
from pyceul.stability._result import plain
from pyceul.taylor._formula import Formula
from pyceul.taylor._precise import precisely
from pyceul.taylor._stepping import Control, evaluate, in_parts
from pyceul.taylor._symbol import Symbol
from pyceul.taylor._tracing import as_symbol, require_faithful, trace
from pyceul.threebody._triangle._powers import MOST_TERMS, Terms, power_terms
from pyceul.threebody._triangle._sampling import sample

MAX_EXPONENT = 1000
_HIGHEST_DERIVATIVE = 100
_AT_MANY_POINTS = Algebra(lambda a, b: (a * b).sum(axis=0), (0,))


@dataclass(frozen=True, init=False, repr=False)
class ForceLaw:
    """The attraction m m' f(r) between two bodies. It is accepted wherever ``law=`` is.

    It pickles whatever function it came from. A sum of powers is recognised however it is written,
    which lets theory decide the cases that are solvable exactly.

    Parameters
    ----------
    function : callable
        f(r), positive for an attraction. It is traced once, so it must be one smooth formula in
        arithmetic and NumPy's functions.
    zero_at : float, optional
        The distance at which the potential is zero. By default a term c / r^N has the potential
        c r^(1 - N) / (1 - N), or c log r; for a law that is no sum of powers the default is 1.

    Examples
    --------
    >>> law = ForceLaw.powers({2: 1, 4: 0.5})
    >>> law(2.0), law.derivative(2.0), law.potential(0.5) * 3
    (0.28125, -0.3125, -10.0)
    >>> ForceLaw(lambda r: (1 + 0.5 / r**2) / r**2)
    <ForceLaw 1 r^-2 + 0.5 r^-4>
    """

    zero_at: float | None
    _formula: Formula
    _terms: Terms | None = field(compare=False)

    def __init__(self, function: Callable[[Any], Any], *, zero_at: float | None = None) -> None:
        if not callable(function):
            raise TypeError(f"law must be a function f(r), got {function!r:.80}")
        formula = Formula.of(function, 1)
        terms = power_terms(formula)
        if zero_at is not None or terms is None:
            zero_at = positive_number("zero_at", 1.0 if zero_at is None else zero_at)
        for name, value in ("zero_at", zero_at), ("_formula", formula), ("_terms", terms):
            object.__setattr__(self, name, value)
        radii = (zero_at or 1.0) * np.array([1.0, 0.83, 1.29])
        with np.errstate(all="ignore"):
            called = np.array([function(radius) for radius in radii], dtype=np.float64)
            require_faithful("law", self(radii), called)

    @classmethod
    def power(cls, exponent: float = 2.0, coefficient: float = 1.0) -> ForceLaw:
        """Return coefficient / r**exponent. Newton's law has the exponent 2, and Hooke's -1."""
        return cls.powers({real_number("exponent", exponent): coefficient})

    @classmethod
    def powers(cls, coefficients: Mapping[float, float]) -> ForceLaw:
        """Return the sum of c / r**N, given c for each of up to 64 exponents N."""
        if not isinstance(coefficients, Mapping):
            raise TypeError(f"coefficients must map exponents to numbers, got {coefficients!r:.80}")
        whole_number("the number of powers", len(coefficients), 1, MOST_TERMS)
        terms = [
            (checked_exponent(n), real_number("coefficient", c)) for n, c in coefficients.items()
        ]
        return cls(lambda r: sum(c * r**-n for n, c in terms))

    @classmethod
    def solvable(cls, a: float, b: float) -> ForceLaw:
        """Return a / r**3 + b r, the one law under which the shape has constant coefficients."""
        return cls.powers({3: real_number("a", a), -1: real_number("b", b)})

    @classmethod
    def _about(cls, law: Callable[[Any], Any], size: float) -> ForceLaw:
        """Return a caller's `law` argument, which is known to be defined near `size` only."""
        if isinstance(law, ForceLaw):
            return law
        is_powers = power_terms(Formula.of(law, 1)) is not None
        return cls(law, zero_at=None if is_powers else size)

    def __call__(self, r: Any) -> Any:
        """Return f at positive distances, or at the traced value within another function."""
        return self._formula.record(r) if isinstance(r, Symbol) else self.derivative(r, 0)

    def derivative(self, r: ArrayLike, order: int = 1) -> Any:
        """Return a derivative of f, of order 0 to 100, at positive distances."""
        radii, order = _distances(r), whole_number("order", order, 0, _HIGHEST_DERIVATIVE)
        require_memory(f"r, with {radii.size} values,", 64 * radii.size * (order + 1))
        series = np.zeros((order + 1, radii.size))
        series[:2] = radii.ravel()
        terms = self._formula.run(
            [series],
            partial(_AT_MANY_POINTS.constant, like=series),
            lambda ufunc, *operands: getattr(_AT_MANY_POINTS, ufunc.__name__)(*operands),
        )
        value = terms[order].reshape(radii.shape)
        for factor in range(1, order + 1):
            value = value * factor / radii
        return plain(value)

    def potential(self, r: ArrayLike) -> Any:
        """Return the potential energy of two unit masses, whose derivative is f."""
        radii = _distances(r)
        values = self._potential(in_parts(radii.ravel()))[:, 0]
        reach = "within the range of float64, with no singularity of the law on the way to it"
        require("r", radii, np.isfinite(values), reach)
        return plain(values.reshape(radii.shape))

    def __repr__(self) -> str:
        if self._terms is None:
            return "<ForceLaw f(r)>"
        text = " + ".join(f"{float(c):.12g} r^{float(-n):.12g}" for n, c in self._terms)
        return f"<ForceLaw {text.replace('+ -', '- ') or 0}>"

    def _potential(self, radii: Floats) -> Floats:
        """Return the potential at distances of shape (count, 2), in two parts."""
        if self.zero_at is None:
            return evaluate(_closed_potential(self._terms), radii[:, None])[:, 0]
        [logarithms] = precisely(log_ratio, radii, self.zero_at)
        tape, control = _work(self._formula), Control(max_steps=5000)
        return sample(tape, in_parts([0.0]), in_parts([self.zero_at]), logarithms, control)[0][:, 0]

    @property
    def _exponent(self) -> float | None:
        """The exponent of an attraction that is one power."""
        match self._terms:
            case [(n, c)] if c > 0 and abs(n) <= MAX_EXPONENT:
                return float(n)
        return None

    @property
    def _is_solvable(self) -> bool:
        return self._terms is not None and all(n in (-1, 3) for n, _ in self._terms)

    def _without_units(self, size: float) -> tuple[ForceLaw, float]:
        """Return a law and a size with the same stability, clear of overflow if possible."""
        return (self, size) if self._exponent is None else (ForceLaw.power(self._exponent), 1.0)


def checked_exponent(exponent: float) -> float:
    """Return the exponent of a power law as a float."""
    number = real_number("exponent", exponent)
    require("exponent", number, abs(number) <= MAX_EXPONENT, "from -1000 to 1000")
    return number


def _distances(r: ArrayLike) -> Floats:
    radii = real_array("r", r)
    require("r", radii, radii > 0, "positive")
    return radii


def log_ratio(top: Symbol, bottom: Symbol) -> list[Symbol]:
    """Return log(top / bottom), as a formula for `precisely`."""
    return [(top / bottom).log()]


@lru_cache(maxsize=32)
def _closed_potential(terms: Terms) -> Tape:
    def potential(r: Symbol, _: list[Symbol]) -> list[Any]:
        parts = (c * (r.log() if n == 1 else r ** (1 - n) / as_symbol(1 - n, r)) for n, c in terms)
        return [sum(parts)]

    return trace(potential, [], 0)


@lru_cache(maxsize=32)
def _work(formula: Formula) -> Tape:
    def rate(logarithm: Symbol, _: list[Symbol], origin: Symbol) -> list[Symbol]:
        r = origin * logarithm.exp()
        return [r * formula.record(r)]

    return trace(rate, [1], 1)
