"""Poisson series in any number of variables and angles."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NoReturn

import numpy as np

from pyceul._arguments import broadcast, one_of, real_array, whole_number
from pyceul.series._operators import Series
from pyceul.series._poisson import _functions, _values
from pyceul.series._poisson._angle import Angle
from pyceul.series._poisson._expansion import MAX_ORDER, Expansion, aligned
from pyceul.series._poisson._numbers import EXACT, is_coefficient, one_like, require_finite
from pyceul.series._poisson._reading import expansion_from, listed_names, require_pairs
from pyceul.series._poisson._text import as_text, halved
from pyceul.taylor._symbol import _UFUNCS

_BINARY: dict[str, Callable[[Expansion, Expansion], Expansion]] = {
    "add": Expansion.plus,
    "subtract": lambda a, b: a.plus(b.scaled(-1)),
    "multiply": Expansion.times,
    "divide": _functions.quotient,
    "arctan2": _functions.arctan2,
    "hypot": _functions.hypot,
}
_POWERS = {
    "sqrt": Fraction(1, 2),
    "cbrt": Fraction(1, 3),
    "square": 2,
    "reciprocal": -1,
    "positive": 1,
    "conjugate": 1,
}


class PoissonSeries(Series):
    """A sum of terms ``x1^n1 x2^n2 ... (a cos(k.y) + b sin(k.y))``, in named variables and angles.

    Build one from `variables` and `angles` with ``+ - * / **`` and NumPy's functions. The powers n
    are multiples of 1/2 of either sign, and the harmonics k are whole. A series is a finite sum, or
    it has an `order`: its terms of higher total degree in the `small` variables are unknown. A
    result has the lowest order among its operands, or less where it is divided by something small.

    Coefficients are exact until they meet a float or an irrational value. One mpmath number gives
    them its precision. A variable under a root is taken to be positive.

    Parameters
    ----------
    terms : mapping
        From ``(powers, harmonics)`` to ``(a, b)``, as in `terms`.
    variables, angles : str or sequence of str, optional
        The names that go with the powers and with the harmonics.
    order : int, optional
        Up to 200. By default the series is a finite sum.
    small : str or sequence of str, optional
        The variables that count towards the order. By default all do.

    Raises
    ------
    ValueError, ZeroDivisionError
        From an operation whose result is no Poisson series, such as 1 / (2 + cos y).

    Examples
    --------
    >>> e, M = PoissonSeries.variables("e", order=2), PoissonSeries.angles("M")
    >>> print(1 / (1 - e * np.cos(M + e * np.sin(M))))
    1 + e cos(M) + e^2 cos(2 M) + o(e^2)
    >>> print(PoissonSeries({((-2,), (1,)): (3, 0)}, variables="L", angles="g"))
    3 L^-2 cos(g)
    """

    __slots__ = ("_expansion",)
    _expansion: Expansion

    def __init__(
        self,
        terms: Mapping[Any, Any],
        *,
        variables: str | Sequence[str] = (),
        angles: str | Sequence[str] = (),
        order: Any = None,
        small: str | Sequence[str] | None = None,
    ) -> None:
        expansion = expansion_from(terms, variables, angles, order, small)
        object.__setattr__(self, "_expansion", expansion)

    @classmethod
    def _of(cls, expansion: Expansion) -> PoissonSeries:
        series = object.__new__(cls)
        object.__setattr__(series, "_expansion", expansion)
        return series

    @classmethod
    def variables(cls, names: str | Sequence[str], *, order: int | None = None) -> Any:
        """Return a series for each name: a tuple of them, or the only one.

        With an `order` they are small, and all that is made from them is cut off after that total
        degree. Without one they do not count towards any order.

        Examples
        --------
        >>> (x, y), a = PoissonSeries.variables("x y", order=2), PoissonSeries.variables("a")
        >>> print(np.sqrt(a**2 + x * y))
        a + 1/2 a^-1 x y + o((x, y)^2)
        """
        listed = listed_names("names", names)
        rows = np.eye(len(listed), dtype=int).tolist()
        made = [cls({(tuple(row), ()): (1, 0)}, variables=listed, order=order) for row in rows]
        return made[0] if len(made) == 1 else tuple(made)

    @classmethod
    def angles(cls, names: str | Sequence[str]) -> Any:
        """Return an angle for each name: a tuple of them, or the only one.

        Angles can be multiplied by numbers, and added to each other, to numbers and to small
        series. ``np.sin`` and ``np.cos`` turn the result into a series.

        Examples
        --------
        >>> u, v = PoissonSeries.angles("u v")
        >>> print(2 * np.cos(u) * np.sin(u - 2 * v))
        -sin(2 v) + sin(2 u - 2 v)
        """
        made = [Angle({name: EXACT}, cls({})) for name in listed_names("names", names)]
        return made[0] if len(made) == 1 else tuple(made)

    @property
    def names(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The variables and the angles, each in the order of the alphabet."""
        return self._expansion.variables, self._expansion.angles

    @property
    def order(self) -> Any:
        """The highest total degree in the `small` variables that is known; None if all are."""
        return halved(self._expansion.limit) if self.small else None

    @property
    def small(self) -> tuple[str, ...]:
        """The variables that count towards the order."""
        return tuple(name for name in self.names[0] if name in self._expansion.small)

    @property
    def terms(self) -> dict[tuple[tuple[Any, ...], tuple[int, ...]], tuple[Any, Any]]:
        """A new dict from ``(powers, harmonics)`` to the coefficients of the cosine and the sine.

        They follow `names`. The first harmonic that is not zero is positive.
        """
        held = self._expansion.terms
        rows = (held.halves.tolist(), held.harmonics.tolist(), (held.amplitudes + 0).tolist())
        return {
            (tuple(map(halved, halves)), tuple(harmonics)): (cosine, sine)
            for halves, harmonics, (cosine, sine) in zip(*rows, strict=True)
        }

    def coefficient(self, wave: str = "cos", /, **indices: Any) -> Any:
        """Return the coefficient of the ``"cos"`` or ``"sin"`` with these powers and harmonics.

        Those that are not named are 0.

        Examples
        --------
        >>> e, M = PoissonSeries.variables("e", order=3), PoissonSeries.angles("M")
        >>> np.sin(M + e * np.sin(M)).coefficient("sin", e=2, M=3)
        Fraction(1, 8)
        """
        held, is_sine = self._expansion, one_of("wave", wave, ("cos", "sin")) == "sin"
        held.require_names(indices)
        powers, harmonics = ([indices.get(name, 0) for name in names] for names in self.names)
        wanted = {(tuple(powers), tuple(harmonics)): (int(not is_sine), int(is_sine))}
        probe = expansion_from(wanted, *self.names, None, None).terms
        if (probe.degrees(held.counted) > held.limit).any():
            raise ValueError(f"the term {indices} is unknown: the series has order {self.order}")
        if not len(probe):
            return 0 * held.terms.one
        rows = (held.terms.halves == probe.halves).all(axis=1)
        rows &= (held.terms.harmonics == probe.harmonics).all(axis=1)
        sign = int(probe.amplitudes[0, int(is_sine)])
        return sign * sum(held.terms.amplitudes[rows, int(is_sine)].tolist()) + 0 * held.terms.one

    def __call__(self, /, **values: Any) -> Any:
        """Return the sum of the known terms, with values for some or all of the names.

        Numbers for all that occur give a number, and arrays, which broadcast, give floats.
        Otherwise the result is a series: a name takes a number or a series, and an angle also
        takes angles.

        Examples
        --------
        >>> x, y = PoissonSeries.variables("x"), PoissonSeries.angles("y")
        >>> (x * np.cos(y))(x=[1, 2], y=np.pi)
        array([-1., -2.])
        >>> print((x**2 * np.cos(y))(x=x + 1, y=2 * y))
        cos(2 y) + 2 x cos(2 y) + x^2 cos(2 y)
        """
        held = self._expansion
        held.require_names(values)
        given = list(values.values())
        if held.occurring - set(values) or any(isinstance(value, Series) for value in given):
            return self._substituted(values)
        values = dict.fromkeys(held.variables + held.angles, 0) | values
        kinds = [one_like(value) for value in given if is_coefficient(value)]
        if len(kinds) == len(given) and (
            any(hasattr(one, "_mpf_") for one in (held.terms.one, *kinds))
            or not any(isinstance(one, float) for one in (held.terms.one, *kinds))
        ):
            return self._substituted(values).coefficient()
        arrays = broadcast(**{name: real_array(name, value) for name, value in values.items()})
        flat = {name: array.ravel() for name, array in zip(values, arrays, strict=True)}
        _values.require_domain(held, flat)
        shape = arrays[0].shape if arrays else ()
        variables, angles = (
            np.reshape([flat[name] for name in names], (len(names), math.prod(shape))).T
            for names in self.names
        )
        sums = _values.at_floats(held.terms, variables, angles).reshape(shape)
        return sums if shape else float(sums)

    def _substituted(self, values: Mapping[str, Any]) -> PoissonSeries:
        held = self._expansion
        for name, value in values.items():
            if not self._accepts(value) and not (name in held.angles and isinstance(value, Angle)):
                raise TypeError(
                    f"{name} must be one number or a series, unless every name has numbers; "
                    f"got {value!r:.80}"
                )
        stays_truncated = not any(is_coefficient(values.get(n)) and values[n] for n in held.small)

        def inner(name: str) -> Expansion:
            if name in values:
                return _expansion_of(values[name])
            order = max(self.order, 1) if name in held.small and stays_truncated else None
            return expansion_from({((1,), ()): (1, 0)}, [name], (), order, None)

        angles = [values[name] if name in values else self.angles(name) for name in held.angles]

        def waves(harmonics: tuple[int, ...]) -> tuple[Expansion, Expansion]:
            zero: Any = PoissonSeries({}) * held.terms.one
            phase = sum((k * angle for k, angle in zip(harmonics, angles, strict=True) if k), zero)
            return np.cos(phase)._expansion, np.sin(phase)._expansion

        return self._of(_values.substituted(held, {n: inner(n) for n in held.variables}, waves))

    def truncated(self, order: int, small: str | Sequence[str] | None = None) -> PoissonSeries:
        """Return the series up to a total degree in its small variables.

        A finite sum has none yet: name them, or all its variables become small.
        """
        held = self._expansion
        names = (self.small or held.variables) if small is None else listed_names("small", small)
        held.require_names(names, among=held.variables)
        if self.small and set(names) != held.small:
            raise ValueError(f"the series is already cut off in {self.small}, not in {names}")
        highest = math.floor(self.order) if self.small else MAX_ORDER
        limit = 2 * whole_number("order", order, 0, highest) if names else math.inf
        return self._of(replace(held, small=frozenset(names)).holding(held.terms, limit))

    def derivative(self, name: str) -> PoissonSeries:
        """Return the derivative by a variable or an angle. By a small one, it loses one order."""
        self._expansion.require_names([name])
        return self._of(self._expansion.derivative(name))

    def integral(self, name: str) -> PoissonSeries:
        """Return the integral by a variable, or that of the periodic part by an angle.

        No constant is added. The whole integral by an angle adds ``average(name)`` times the angle.
        """
        self._expansion.require_names([name])
        return self._of(self._expansion.integral(name))

    def average(self, *angles: str) -> PoissonSeries:
        """Return the mean over the named angles, or over all if none is named.

        Examples
        --------
        >>> u, v = PoissonSeries.angles("u v")
        >>> print((np.cos(u) * np.cos(u + v)).average("u"))
        1/2 cos(v)
        """
        held = self._expansion
        held.require_names(angles, among=held.angles)
        columns = [held.angles.index(name) for name in angles or held.angles]
        return self._of(held.holding(held.terms[~held.terms.harmonics[:, columns].any(axis=1)]))

    def bracket(self, other: PoissonSeries, pairs: Mapping[str, str]) -> PoissonSeries:
        """Return the Poisson bracket {self, other}, with {q, p} = 1 for each ``q: p`` in `pairs`.

        Examples
        --------
        >>> action, angle = PoissonSeries.variables("I"), PoissonSeries.angles("phi")
        >>> q, p = np.sqrt(action) * np.sin(angle), 2 * np.sqrt(action) * np.cos(angle)
        >>> print(q.bracket(p, {"phi": "I"}))
        1
        """
        if not self._accepts(other):
            raise TypeError(f"other must be a PoissonSeries, got {other!r:.80}")
        require_pairs(pairs)
        f, g = aligned(self._expansion, _expansion_of(other))
        result = f.scaled(0)
        for q, p in pairs.items():
            result = result.plus(f.derivative(q).times(g.derivative(p)))
            result = result.plus(f.derivative(p).times(g.derivative(q)).scaled(-1))
        return self._of(result)

    def _accepts(self, value: Any) -> bool:
        return isinstance(value, PoissonSeries) or is_coefficient(value)

    def _apply(self, ufunc: np.ufunc, *operands: Any) -> Any:
        name = ufunc.__name__
        first, last = _expansion_of(operands[0]), _expansion_of(operands[-1])
        if name == "divide" and not isinstance(operands[1], PoissonSeries):
            if not operands[1]:
                raise ZeroDivisionError("division of a PoissonSeries by zero")
            return self._of(first.holding(first.terms.divided(operands[1])))
        if name in _BINARY:
            return self._of(_BINARY[name](first, last))
        if name in ("power", "float_power"):
            if not isinstance(operands[1], PoissonSeries):
                return self._of(_functions.power(first, operands[1]))
            logarithm = _functions.elementary(np.log, first.plus(last.scaled(0)))
            return self._of(_functions.elementary(np.exp, last.times(logarithm)))
        if name in _POWERS:
            return self._of(_functions.power(first, _POWERS[name]))
        if name == "negative":
            return -self
        return self._of(_functions.elementary(ufunc, first)) if name in _UFUNCS else NotImplemented

    def __getattr__(self, name: str) -> Callable[..., Any]:
        # For an array of objects, np.sin calls each element's .sin().
        if name not in _UFUNCS:
            raise AttributeError(f"a PoissonSeries has no attribute {name!r}")
        return partial(getattr(np, name), self)

    def __neg__(self) -> PoissonSeries:
        return self._of(self._expansion.scaled(-1))

    def __bool__(self) -> NoReturn:
        raise TypeError("a PoissonSeries is neither true nor false: look at its .terms")

    def _value(self) -> tuple[Any, ...]:
        """Return what equality goes by, which leaves out the names that do not occur."""
        names = [*self.names[0], *self.names[1]]
        terms = frozenset(
            (tuple(pair for pair in zip(names, powers + harmonics, strict=True) if pair[1]), both)
            for (powers, harmonics), both in self.terms.items()
        )
        return terms, self.small, self.order

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PoissonSeries):
            return NotImplemented
        return self._value() == other._value()

    def __hash__(self) -> int:
        return hash(self._value())

    def __reduce__(self) -> tuple[Any, ...]:
        return self._of, (self._expansion,)

    def __str__(self) -> str:
        return as_text(self._expansion)

    def __repr__(self) -> str:
        return f"<PoissonSeries {self}>"


def _expansion_of(value: Any) -> Expansion:
    if isinstance(value, PoissonSeries):
        return value._expansion
    require_finite("a number in a series", value)
    return Expansion.constant(value)
