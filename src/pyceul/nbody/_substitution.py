"""Hamilton's equations in carried variables that stand in for some of the canonical ones.

An eccentric anomaly stands in for a mean one, so that Kepler's equation is never solved on the way,
and an angle for a momentum whose small difference from another would cancel. `meanings` maps each
such place to the canonical variable, as a traced function of the carried ones. Of the other
stand-ins, it may depend only on those that come before it in the mapping.
"""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from pyceul._arguments import Floats
from pyceul.taylor._symbol import Symbol
from pyceul.taylor._tracing import as_symbol

Meanings: TypeAlias = Mapping[int, Symbol]


def replaced(values: Floats, columns: Mapping[int, Any]) -> Floats:
    """Return a copy with new entries at some places of the last axis."""
    changed = values.copy()
    for place, column in columns.items():
        changed[..., place] = column
    return changed


def gradient(function: Any, carried: Sequence[Symbol], meanings: Meanings) -> list[Any]:
    """Return the partial derivatives by the canonical variables."""
    traced = as_symbol(function, carried[0])
    slopes: list[Any] = [traced.derivative(y) for y in carried]
    for place, meaning in reversed(list(meanings.items())):
        own = slopes[place] / meaning.derivative(carried[place])
        slopes = [
            slope - own * meaning.derivative(y) for slope, y in zip(slopes, carried, strict=True)
        ]
        slopes[place] = own
    return slopes


def carried_rates(carried: Sequence[Symbol], rates: Sequence[Any], meanings: Meanings) -> list[Any]:
    """Return the rates of the carried variables, from those of the canonical ones."""
    changed = list(rates)
    for place, meaning in meanings.items():
        others = (meaning.derivative(y) * changed[i] for i, y in enumerate(carried) if i != place)
        changed[place] = (rates[place] - sum(others)) / meaning.derivative(carried[place])
    return changed
