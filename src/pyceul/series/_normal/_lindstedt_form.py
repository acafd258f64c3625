"""Lindstedt's series about a torus, and what follows from them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, broadcast, real_array
from pyceul.series._coefficients import Coefficients
from pyceul.series._normal._form import (
    NormalForm,
    in_actions_alone,
    last_terms,
    named,
    values_of,
    warn_unless_small,
)
from pyceul.series._normal._input import numbered
from pyceul.series._normal._lie import Canonical, reversed_flows
from pyceul.series._poisson._series import PoissonSeries
from pyceul.series._poisson._terms import Terms


def lindstedt_names(count: int) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the variables and the angles of the series."""
    return (*numbered("dI", count), "eps"), numbered("phi", count)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class LindstedtForm(NormalForm):
    """The result of `lindstedt`.

    Its series are in the small parameter eps, the angle phi, and dI, which is the action less
    `actions`. Several of those are named dI1, dI2 and so on. Each series goes to the total degree
    `order` in eps and dI. Arrays of actions or angles have a last axis for the degrees of freedom,
    unless there is one, and broadcast with eps. A `PyceulWarning` tells of a point at which the
    last terms of a series are not small.

    Attributes
    ----------
    hamiltonian : PoissonSeries
        Only its resonant terms hold angles.
    order : int
    actions : ndarray, shape (n,)
        The torus about which the series are taken.
    frequencies : ndarray, shape (n,)
        On that torus at eps = 0, in radians per unit of time.
    smallest_divisor : number or None
        The least ``abs(k @ frequencies)`` that was divided by.
    smallest_harmonic : tuple of int or None
        That k.
    resonances : tuple of tuple of int
        The harmonics k that were kept, each without a common factor.

    Examples
    --------
    >>> from pyceul.series import lindstedt
    >>> rotor = lindstedt(lambda x, y, eps: x**2 / 2 + eps * np.cos(y), 8, actions=1)
    >>> action, angle = rotor.to_normal(1, 0, eps=0.01)
    >>> print(f"{action:.10f} {rotor.frequencies_at(action, eps=0.01):.10f}")
    1.0099262233 1.0098776788
    """

    actions: Coefficients
    _mean: Terms
    """The average of the new Hamiltonian, to one more degree."""

    @cached_property
    def frequency_series(self) -> tuple[PoissonSeries, ...]:
        """The rate of each new angle. A resonant form has none."""
        self._require_integrable()
        rates = map(self._mean.by_variable, range(len(self.actions)))
        return tuple(in_actions_alone(self._named(rate)) for rate in rates)

    @cached_property
    def transformation(self) -> tuple[PoissonSeries, ...]:
        """What to add to the new actions, and then to the new angles, to get the old ones."""
        return self._changes(self._generators)

    @cached_property
    def inverse_transformation(self) -> tuple[PoissonSeries, ...]:
        """What to add to the old actions and angles to get the new, as series in the old."""
        return self._changes(reversed_flows(self._generators))

    def _named(self, terms: Terms) -> PoissonSeries:
        return named(terms, *lindstedt_names(len(self.actions)), 2 * self.order)

    def _changes(self, generators: Sequence[Terms]) -> tuple[PoissonSeries, ...]:
        count, limit, one = len(self.actions), 2 * self.order, self._mean.number(self._mean.one)
        canonical, changes = Canonical(count), []
        with np.errstate(all="ignore"):
            for unit in np.eye(count, count + 1, dtype=np.int64):
                moved = canonical.carried(one.shifted(2 * unit), generators, limit)
                changes.append(moved[moved.halves[:, -1] > 0])
            changes += [canonical.carried(one[:0], generators, limit, j) for j in range(count)]
        return tuple(map(self._named, changes))

    def from_normal(self, actions: ArrayLike, angles: ArrayLike, eps: ArrayLike) -> tuple[Any, Any]:
        """Return the old actions and angles, in radians, that belong to these new ones."""
        return self._moved(self.transformation, actions, angles, eps)

    def to_normal(self, actions: ArrayLike, angles: ArrayLike, eps: ArrayLike) -> tuple[Any, Any]:
        """Return the new actions and angles, in radians, that belong to these old ones."""
        return self._moved(self.inverse_transformation, actions, angles, eps)

    def frequencies_at(self, actions: ArrayLike, eps: ArrayLike) -> Any:
        """Return the rates of the new angles at these new actions, in radians per unit of time."""
        _, variables, _ = self._points(actions, np.zeros(1), eps)
        last = values_of(last_terms(self.frequency_series, 1), variables, variables[..., :0])
        warn_unless_small(last, float(np.abs(self.frequencies).max()))
        return self._returned(values_of(self.frequency_series, variables, variables[..., :0]))

    def propagate(
        self, actions: ArrayLike, angles: ArrayLike, eps: ArrayLike, t: ArrayLike
    ) -> tuple[Any, Any]:
        """Return the old actions and angles a time `t` later. Angles keep their whole turns."""
        actions, angles = self.to_normal(actions, angles, eps)
        rates = self._per_freedom("the rates", self.frequencies_at(actions, eps))
        rates, t = broadcast(actions=rates, t=real_array("t", t)[..., None])
        return self.from_normal(actions, angles + self._returned(rates * t), eps)

    def _points(self, actions: ArrayLike, angles: Floats, eps: ArrayLike) -> tuple[Floats, ...]:
        """Return the actions, the variables of the series and the angles, in one shape."""
        actions, angles, eps = broadcast(
            actions=self._per_freedom("actions", actions),
            angles=angles,
            eps=real_array("eps", eps)[..., None],
        )
        offsets = actions - self.actions.astype(np.float64)
        return actions, np.concatenate([offsets, eps[..., :1]], axis=-1), angles

    def _moved(
        self,
        changes: Sequence[PoissonSeries],
        actions: ArrayLike,
        angles: ArrayLike,
        eps: ArrayLike,
    ) -> tuple[Any, Any]:
        actions, variables, angles = self._points(actions, self._per_freedom("angles", angles), eps)
        last = last_terms(changes[len(self.actions) :], 0)
        warn_unless_small(values_of(last, variables, angles), 1)  # In radians.
        first, second = np.split(values_of(changes, variables, angles), 2, axis=-1)
        return self._returned(actions + first), self._returned(angles + second)
