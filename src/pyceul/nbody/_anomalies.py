"""Hamilton's equations where a position is explicit only in an eccentric anomaly.

The integrator carries each eccentric anomaly in the place of its mean one, so that Kepler's
equation is never solved on the way. `means` maps those places to the traced mean anomalies.
"""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from pyceul.taylor._symbol import Symbol
from pyceul.taylor._tracing import as_symbol

Means: TypeAlias = Mapping[int, Symbol]


def slope(function: Any, carried: Sequence[Symbol], by: int, means: Means) -> Any:
    """Return a partial derivative in the variables that have the mean anomalies."""
    traced = as_symbol(function, carried[by])

    def by_mean(place: int) -> Any:
        return traced.derivative(carried[place]) / means[place].derivative(carried[place])

    if by in means:
        return by_mean(by)
    through = (by_mean(place) * mean.derivative(carried[by]) for place, mean in means.items())
    return traced.derivative(carried[by]) - sum(through)


def carried_rates(carried: Sequence[Symbol], rates: Sequence[Any], means: Means) -> list[Any]:
    """Replace the rate of each mean anomaly by that of the eccentric one."""
    changed = list(rates)
    for place, mean in means.items():
        others = (mean.derivative(y) * rates[i] for i, y in enumerate(carried) if i not in means)
        changed[place] = (rates[place] - sum(others)) / mean.derivative(carried[place])
    return changed
