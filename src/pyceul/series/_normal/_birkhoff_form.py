"""Birkhoff's normal form about an equilibrium, and what follows from it."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, broadcast, real_array, require, whole_number
from pyceul.series._coefficients import Coefficients
from pyceul.series._normal._form import NormalForm, last_terms, named, values_of, warn_unless_small
from pyceul.series._normal._input import numbered
from pyceul.series._normal._lie import Canonical, reversed_flows
from pyceul.series._normal._modes import Modes
from pyceul.series._poisson._numbers import array_like, one_like, real_power, shared_one
from pyceul.series._poisson._series import PoissonSeries
from pyceul.series._poisson._terms import Terms, total


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class BirkhoffForm(NormalForm):
    """The result of `birkhoff`.

    The normal variables are ``Q = r sin(phi)`` and ``P = r cos(phi)``, with the action
    ``I = r² / 2``. In series they are named I, r and phi, or I1, I2 and so on if there are several.
    Arrays of actions or angles have a last axis for the degrees of freedom, unless there is one.
    A `PyceulWarning` tells of a point at which the last terms of a series are not small.

    Attributes
    ----------
    hamiltonian : PoissonSeries
        In the actions, to the power ``order / 2``. Only resonant terms hold angles.
    order : int
        The highest degree in q and p that was normalised.
    frequencies : ndarray, shape (n,)
        Of small oscillations, in radians per unit of time; negative for a mode of negative energy.
        They fall in size, unless the linear equations leave each pair (q, p) to itself and so
        give the modes an order.
    smallest_divisor : number or None
        The least ``abs(k @ frequencies)`` that was divided by.
    smallest_harmonic : tuple of int or None
        That k.
    resonances : tuple of tuple of int
        The harmonics k that were kept, each without a common factor.
    equilibrium : ndarray, shape (2 n,)
        All q and then all p.

    Examples
    --------
    >>> from pyceul.series import birkhoff
    >>> pendulum = birkhoff(lambda q, p: p**2 / 2 - np.cos(q), 12)
    >>> action, angle = pendulum.to_normal([0.5, 0])
    >>> print(f"{2 * np.pi / pendulum.frequencies_at(action):.8f}")
    6.38278970
    """

    equilibrium: Coefficients
    _modes: Modes

    @cached_property
    def frequency_series(self) -> tuple[PoissonSeries, ...]:
        """The rate of each angle, as a series in the actions. A resonant form has none."""
        self._require_integrable()
        return tuple(map(self.hamiltonian.derivative, self.hamiltonian.names[0]))

    @cached_property
    def transformation(self) -> tuple[PoissonSeries, ...]:
        """All q and then all p, as series in the normal r and phi, to degree ``order - 1``."""
        modes = self._modes
        return tuple(
            self._carried(row, self._generators) + centre
            for row, centre in zip(modes.matrix, self.equilibrium, strict=True)
        )

    @cached_property
    def inverse_transformation(self) -> tuple[PoissonSeries, ...]:
        """All Q and then all P, as series in the r and phi of the linear modes; see `modes`."""
        backwards, areas = reversed_flows(self._generators), self._modes.areas
        roots = [real_power(area, self._modes.one / 2) for area in areas] * 2
        rows = array_like(np.eye(len(roots), dtype=int), self._modes.one)
        return tuple(
            self._carried(row, backwards) * root for row, root in zip(rows, roots, strict=True)
        )

    @property
    def modes(self) -> Floats:
        """The symplectic matrix in ``state = equilibrium + modes @ (Q, P)``, to first order."""
        areas = np.array(self._modes.areas * 2, dtype=np.float64)
        matrix: Floats = self._modes.matrix.astype(np.float64) / np.sqrt(areas)
        return matrix

    def _carried(self, row: Coefficients, generators: Any) -> PoissonSeries:
        count, areas, limit = len(self.frequencies), self._modes.areas, 2 * self.order - 2
        with np.errstate(all="ignore"):
            terms = linear_terms(row, self._modes.one)
            terms = Canonical(count, areas).carried(terms, generators, limit)
            terms = rescaled(terms, [1 / area for area in areas])
        return named(terms, numbered("r", count), numbered("phi", count), limit)

    def from_normal(self, actions: ArrayLike, angles: ArrayLike) -> Floats:
        """Return the states, of shape (..., 2 n), that have these actions and angles in radians."""
        actions, angles = broadcast(
            actions=self._actions(actions), angles=self._per_freedom("angles", angles)
        )
        radii = np.sqrt(2 * actions)
        last = self._in_modes(values_of(last_terms(self.transformation, 1), radii, angles))
        warn_unless_small(np.abs(last).max(axis=-1), radii.max(axis=-1))
        return values_of(self.transformation, radii, angles)

    def to_normal(self, state: ArrayLike) -> tuple[Any, Any]:
        """Return the actions, and the angles from -pi to pi, of states of shape (..., 2 n)."""
        state, size = real_array("state", state), len(self.equilibrium)
        if state.shape[-1:] != (size,):
            raise ValueError(
                f"state must have shape (..., {size}), all q and then all p; got {state.shape}"
            )
        q, p = np.split(self._in_modes(state - self.equilibrium.astype(np.float64)), 2, axis=-1)
        radii, angles = np.hypot(q, p), np.arctan2(q, p)
        last = values_of(last_terms(self.inverse_transformation, 1), radii, angles)
        warn_unless_small(np.abs(last).max(axis=-1), radii.max(axis=-1))
        q, p = np.split(values_of(self.inverse_transformation, radii, angles), 2, axis=-1)
        return self._returned((q * q + p * p) / 2), self._returned(np.arctan2(q, p))

    def _in_modes(self, offsets: Floats) -> Floats:
        """Undo `modes`. A symplectic matrix is inverted by moving its blocks, with no rounding."""
        turn = np.kron([[0, 1], [-1, 0]], np.eye(len(self.frequencies)))
        linear: Floats = offsets @ (turn.T @ self.modes @ turn)
        return linear

    def frequencies_at(self, actions: ArrayLike) -> Any:
        """Return the rates of the angles at these actions, in radians per unit of time."""
        actions = self._actions(actions)
        last = values_of(last_terms(self.frequency_series, 0), actions, actions[..., :0])
        warn_unless_small(last, float(np.abs(self.frequencies).max()))
        return self._returned(values_of(self.frequency_series, actions, actions[..., :0]))

    def propagate(self, state: ArrayLike, t: ArrayLike) -> Floats:
        """Return the states a time `t` later, by the normal form. The two broadcast.

        Examples
        --------
        >>> from pyceul.series import birkhoff
        >>> birkhoff(lambda q, p: p**2 / 2 - np.cos(q), 12).propagate([0.1, 0], 1000).round(8)
        array([ 0.09398854, -0.03412221])
        """
        actions, angles = self.to_normal(state)
        rates, t = self.frequencies_at(actions), real_array("t", t)
        rates, t = broadcast(
            state=np.asarray(rates), t=t if self.frequencies.size == 1 else t[..., None]
        )
        return self.from_normal(actions, angles + rates * t)

    def _actions(self, actions: ArrayLike) -> Floats:
        array = self._per_freedom("actions", actions)
        require("actions", array, array >= 0, "at least 0")
        return array

    def arnold_determinant(self, order: int = 4) -> Any:
        """Return the number that tells whether the frequency ratios vary on an energy surface.

        With two degrees of freedom it is the part of degree `order` of the normal form, at the
        actions ``(-w2, w1) sign(w1)`` that make the linear part vanish. For
        ``w1 I1 - w2 I2 + a I1² + b I1 I2 + c I2²`` that is ``a w2² + b w1 w2 + c w1²``. If it is
        not zero, the equilibrium is stable (Arnold 1961). If it is, the next order decides.

        With any other number it is minus half the determinant of the second derivatives by the
        actions, bordered by the frequencies. Most tori then survive, but orbits may leak out.

        Parameters
        ----------
        order : int, optional
            4, or a higher even number if there are two degrees of freedom.

        Raises
        ------
        ValueError
            If the form keeps a resonant term of that order or a lower one.

        Examples
        --------
        >>> from pyceul.threebody import CR3BP
        >>> round(CR3BP(0.005).normal_form(4).arnold_determinant(), 12)
        0.423958288036
        """
        count, held = len(self.frequencies), self.hamiltonian._expansion.terms
        order = whole_number("order", order, 4, max(self.order, 4) if count == 2 else 4)
        require("order", order, order % 2 == 0, "even")
        require("the order of the form", self.order, self.order >= 4, "at least 4")
        if (lower := held.up_to(order)).is_periodic.any():
            harmonic = tuple(lower.harmonics[lower.is_periodic][0].tolist())
            raise ValueError(f"Arnold's theorem does not hold at the resonance {harmonic}")
        part, w = held[held.degrees() == order], array_like(self.frequencies, held.one).tolist()
        rows = list(zip((part.halves // 2).tolist(), part.amplitudes[:, 0].tolist(), strict=True))
        zero = 0 * held.one
        if count == 2:
            first, second = (-w[1], w[0]) if w[0] > 0 else (w[1], -w[0])
            return sum((value * first**i * second**j for (i, j), value in rows), zero)
        bordered = [[zero] * count + [rate] for rate in w] + [[*w, zero]]
        for powers, value in rows:
            i, j = np.repeat(np.arange(count), powers)
            bordered[i][j] += value
            bordered[j][i] += value
        return -_determinant(bordered) / 2


def linear_terms(row: Coefficients, one: Any) -> Terms:
    """Return ``row @ (x, y)`` in the radii and angles of the modes."""
    unit = np.eye(len(row) // 2, dtype=np.int64)
    return Terms(2 * unit, unit, row.reshape(2, -1)[::-1].T, one).collected()


def rescaled(terms: Terms, squares: list[Any]) -> Terms:
    """Return the terms with each radius multiplied by the root of one of `squares`."""
    if all(square == 1 for square in squares):
        return terms
    rows = (terms.halves // 2).tolist()
    factors = [real_power(math.prod(map(pow, squares, row)), terms.one / 2) for row in rows]
    terms = terms.in_kind(shared_one(terms.one, *map(one_like, factors)))
    return terms.with_amplitudes(terms.amplitudes * array_like(factors, terms.one)[:, None])


def in_floats(form: BirkhoffForm) -> BirkhoffForm:
    """Return a form that was found in long numbers, rounded."""
    held, modes = form.hamiltonian._expansion, form._modes
    frequencies, equilibrium, matrix = (
        array.astype(np.float64) for array in (form.frequencies, form.equilibrium, modes.matrix)
    )
    frequencies.flags.writeable = equilibrium.flags.writeable = False
    return replace(
        form,
        hamiltonian=PoissonSeries._of(held.holding(total([held.terms.in_kind(1.0)]))),
        frequencies=frequencies,
        smallest_divisor=form.smallest_harmonic and float(form.smallest_divisor),
        equilibrium=equilibrium,
        _generators=tuple(generator.in_kind(1.0) for generator in form._generators),
        _modes=Modes(frequencies, tuple(map(float, modes.areas)), matrix, 1.0),
    )


def _determinant(matrix: list[list[Any]]) -> Any:
    """Sum over the permutations, which needs no pivots and so serves every kind of number."""
    return sum(
        (-1) ** sum(a > b for a, b in itertools.combinations(columns, 2))
        * math.prod(row[column] for row, column in zip(matrix, columns, strict=True))
        for columns in itertools.permutations(range(len(matrix)))
    )
