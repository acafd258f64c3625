"""Checks of the names and terms that a user gives."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pyceul._arguments import whole_number
from pyceul.series._poisson._expansion import MAX_ORDER, Expansion, in_order
from pyceul.series._poisson._numbers import (
    EXACT,
    array_like,
    as_fraction,
    one_like,
    require_finite,
    shared_one,
)
from pyceul.series._poisson._terms import LARGEST_INDEX, Terms

MOST_NAMES = 100


def listed_names(what: str, names: str | Sequence[str]) -> tuple[str, ...]:
    """Return names that were given in a sequence, or in one string with spaces or commas."""
    listed = names.replace(",", " ").split() if isinstance(names, str) else names
    if not isinstance(listed, Sequence) or not all(isinstance(name, str) for name in listed):
        raise TypeError(f"{what} must be a string or a list of strings, got {names!r:.80}")
    if len(set(listed)) < len(listed) or not all(name.isidentifier() for name in listed):
        raise ValueError(f"{what} must be distinct Python identifiers, got {names!r:.80}")
    if len(listed) > MOST_NAMES:
        raise ValueError(f"{what} must be at most {MOST_NAMES} names, got {len(listed)}")
    return tuple(listed)


def require_pairs(pairs: Any) -> None:
    """Refuse what is not a mapping from coordinates to their momenta."""
    if not isinstance(pairs, Mapping) or not pairs:
        raise TypeError(
            "pairs must map each coordinate to its momentum, as {'q': 'p'} does; "
            f"got {pairs!r:.80}"
        )
    listed_names("the names in pairs", [*pairs, *pairs.values()])


def expansion_from(
    terms: Mapping[Any, Any],
    variables: str | Sequence[str],
    angles: str | Sequence[str],
    order: Any,
    small: str | Sequence[str] | None,
) -> Expansion:
    """Implement the constructor of `PoissonSeries`."""
    variables, angles = listed_names("variables", variables), listed_names("angles", angles)
    if both := set(variables) & set(angles):
        raise ValueError(f"{min(both)} names both a variable and an angle")
    if not isinstance(terms, Mapping):
        raise TypeError(f"terms must map (powers, harmonics) to (a, b), got {terms!r:.80}")
    rows = [_row(key, pair, len(variables), len(angles)) for key, pair in terms.items()]
    one = shared_one(EXACT, *(one_like(value) for row in rows for value in row[2]))
    halves, harmonics = (
        np.array([row[part] for row in rows], np.int64).reshape(len(rows), len(names))[
            :, [names.index(name) for name in in_order(names)]
        ]
        for part, names in enumerate((variables, angles))
    )
    amplitudes = array_like([row[2] for row in rows], one).reshape(-1, 2)
    held = Terms(halves, harmonics, amplitudes, one).collected()
    if order is None and small:
        raise ValueError(f"the small variables {small!r:.80} need an order")
    counted = () if order is None else variables if small is None else listed_names("small", small)
    series = Expansion(held, in_order(variables), in_order(angles), frozenset(counted))
    series.require_names(counted, among=series.variables)
    if not counted:
        return series
    limit = _doubled("order", order)
    if not 0 <= limit <= 2 * MAX_ORDER:
        raise ValueError(f"order must be from 0 to {MAX_ORDER}, got {order}")
    return series.holding(held, limit)


def _row(key: Any, pair: Any, variables: int, angles: int) -> tuple[list[Any], ...]:
    try:
        (powers, harmonics), (cosine, sine) = key, pair
        fits = (len(powers), len(harmonics)) == (variables, angles)
    except (TypeError, ValueError):
        fits = False
    if not fits:
        raise ValueError(
            f"a term must be (powers, harmonics): (a, b), with {variables} powers and {angles} "
            f"harmonics; got {key!r:.80}: {pair!r:.80}"
        )
    for value in (cosine, sine):
        require_finite("a coefficient", value)
    return (
        [_doubled("a power", power) for power in powers],
        [whole_number("a harmonic", k, -LARGEST_INDEX, LARGEST_INDEX) for k in harmonics],
        [cosine, sine],
    )


def _doubled(name: str, value: Any) -> int:
    require_finite(name, value)
    if abs(value) > LARGEST_INDEX or (twice := 2 * as_fraction(value)).denominator > 1:
        raise ValueError(f"{name} must be a multiple of 1/2, up to {LARGEST_INDEX}; got {value}")
    return math.floor(twice)
