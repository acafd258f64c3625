"""Stäckel systems: Hamiltonians that separate into one equation for each coordinate."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, positive_number, real_array, require
from pyceul._double_double import Pair
from pyceul.separable._cartesian import Embedding
from pyceul.separable._motion import formula_of
from pyceul.separable._pairs import inverse, pairs, scaled, stacked
from pyceul.separable._profile import Profile
from pyceul.separable._range import Range, exact_turn, find_range
from pyceul.separable._staeckel_motion import StaeckelMotion
from pyceul.taylor._formula import Formula

Entry = Callable[[Any], Any] | float

_MOST_COORDINATES = 6


class StaeckelSystem:
    """The Hamiltonian ``H = sum(A[i] * (p[i]**2 / 2 + V[i]))``, which separates.

    A is the first row of the inverse of a matrix whose row i depends on q[i] alone. There are as
    many integrals as coordinates, of which the first is H, and
    ``p[i]**2 / 2 + V[i] = matrix[i] @ integrals``.

    Parameters
    ----------
    matrix : sequence of rows
        From 1 to 6. Each is a function of its coordinate that returns the entries, or else a list
        of numbers and functions. Functions are smooth formulas in NumPy's functions.
    potentials : sequence of callables or numbers
        V[i] as a function of q[i].
    turns : sequence of float or None, optional
        The period of each coordinate that is an angle, and None for the others.
    names : sequence of str, optional
        For messages and pictures.

    See Also
    --------
    kepler, two_centres, pendulum, spherical_pendulum : ready systems.

    Examples
    --------
    A plane orbit in the potential log r:

    >>> system = StaeckelSystem(
    ...     [lambda r: [1, -1 / r**2], [0, 1]], [np.log, 0], turns=[None, 2 * np.pi]
    ... )
    >>> system.motion([1, 0], [0, 1]).frequencies.round(12)
    array([1.41421356, 1.        ])
    """

    def __init__(
        self,
        matrix: Sequence[Callable[[Any], Sequence[Any]] | Sequence[Entry]],
        potentials: Sequence[Entry],
        *,
        turns: Sequence[float | None] | None = None,
        names: Sequence[str] | None = None,
    ) -> None:
        size = len(_listed("matrix", matrix))
        require("the number of rows", size, 1 <= size <= _MOST_COORDINATES, "from 1 to 6")
        self._rows = tuple(_row(f"matrix[{i}]", row, size) for i, row in enumerate(matrix))
        self._potentials = tuple(
            _entry(f"potentials[{i}]", potential)
            for i, potential in enumerate(_listed("potentials", potentials, size))
        )
        self._turns = tuple(
            None if turn is None else positive_number("turns", turn)
            for turn in ([None] * size if turns is None else _listed("turns", turns, size))
        )
        unnamed = [f"q[{i}]" for i in range(size)]
        self._names = tuple(map(str, unnamed if names is None else _listed("names", names, size)))
        self._embedding: Embedding | None = None

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the coordinates."""
        return self._names

    def motion(self, q: ArrayLike, p: ArrayLike) -> StaeckelMotion:
        """Return the motion that has these coordinates and momenta at time 0."""
        with np.errstate(all="ignore"):
            return self._from_state(self._vector("q", q), self._vector("p", p))

    def motion_with_integrals(self, integrals: ArrayLike, q: ArrayLike) -> StaeckelMotion:
        """Return a motion with these integrals. It starts at `q`, with no momentum negative."""
        values = self._vector("integrals", integrals)
        with np.errstate(all="ignore"):
            return self._solved(values, np.abs(values.high), self._vector("q", q), None)

    def motion_from_cartesian(self, state: ArrayLike) -> StaeckelMotion:
        """Return the motion of a ready system from x, y, z, vx, vy, vz at time 0."""
        if self._embedding is None:
            raise ValueError("only the ready systems have Cartesian coordinates: use motion(q, p)")
        with np.errstate(all="ignore"):
            return self._from_state(*self._embedding.canonical(real_array("state", state)))

    def __repr__(self) -> str:
        return f"<StaeckelSystem in {', '.join(self._names)}>"

    def _vector(self, name: str, values: ArrayLike) -> Pair:
        vector = np.atleast_1d(real_array(name, values))
        if vector.shape != (len(self._rows),):
            raise ValueError(f"{name} must have shape ({len(self._rows)},), got {vector.shape}")
        return pairs(vector)

    @cached_property
    def _squared_momenta(self) -> list[Formula]:
        def squared_momentum(row: tuple[Formula, ...], potential: Formula) -> Formula:
            def value(q: Any, *integrals: Any) -> Any:
                terms = (a * entry.record(q) for a, entry in zip(integrals, row, strict=True))
                return 2 * (sum(terms) - potential.record(q))

            return Formula.of(value, 1 + len(row))

        return list(map(squared_momentum, self._rows, self._potentials))

    def _from_state(self, q: Pair, p: Pair) -> StaeckelMotion:
        samples = [
            Profile(potential, row).sample(q[[i]])
            for i, (row, potential) in enumerate(zip(self._rows, self._potentials, strict=True))
        ]
        matrix = stacked([sample.weights[:, 0] for sample in samples])
        heights = stacked([sample.value[0] for sample in samples])
        energies = scaled(p * p, 0.5) + heights
        try:
            if not np.isfinite([*matrix.high, energies.high]).all():
                raise ZeroDivisionError
            solver = inverse(matrix)
        except (ZeroDivisionError, OverflowError):
            raise ValueError(
                f"the system is singular at q = {q.high.tolist()}: the potentials and momenta must "
                "be finite there, and the matrix finite and invertible"
            ) from None
        integrals = stacked([solver[:, i] * energies[i] for i in range(len(samples))]).total()
        terms = p.high**2 + np.abs(heights.high) + np.abs(matrix.high) @ np.abs(integrals.high)
        return self._solved(integrals, np.abs(solver.high) @ terms, q, p)

    def _solved(self, integrals: Pair, bounds: Floats, q: Pair, p: Pair | None) -> StaeckelMotion:
        spans: list[Range] = []
        for i, (name, given) in enumerate(zip(self._names, self._turns, strict=True)):
            profile = Profile(self._squared_momenta[i], self._rows[i], integrals, bounds, name)
            turn = None if given is None else exact_turn(profile, q[i], given)
            if given is not None and turn is None:
                raise ValueError(f"the row and the potential of {name} do not have period {given}")
            speed, direction = (None, 1) if p is None else (p[i], -1 if p.high[i] < 0 else 1)
            spans.append(find_range(profile, q[i], speed, direction, turn))
        return StaeckelMotion._of(integrals.high, spans, self._embedding)


def _listed(name: str, values: Any, size: int | None = None) -> list[Any]:
    if not np.iterable(values) or isinstance(values, str):
        raise TypeError(f"{name} must be a list, got {values!r:.80}")
    entries = list(values)
    if size is not None and len(entries) != size:
        raise ValueError(
            f"{name} must have {size} entries, as the matrix has rows, not {len(entries)}"
        )
    return entries


def _entry(name: str, entry: Entry) -> Formula:
    return formula_of(name, entry if callable(entry) else lambda _: entry)


def _row(name: str, row: Any, size: int) -> tuple[Formula, ...]:
    if not callable(row):
        return tuple(_entry(name, entry) for entry in _listed(name, row, size))

    def entry(column: int) -> Formula:
        return formula_of(name, lambda q: _listed(name, row(q), size)[column])

    return tuple(map(entry, range(size)))
