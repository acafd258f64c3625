"""A user's Hamiltonian and options, checked and turned into series."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import numpy as np

from pyceul._arguments import real_number, require, whole_number
from pyceul._errors import PyceulWarning
from pyceul.series._coefficients import Coefficients, coefficient_array
from pyceul.series._normal._lie import Divisors
from pyceul.series._poisson._expansion import MAX_ORDER, Expansion, aligned
from pyceul.series._poisson._numbers import converted, digits_of, is_coefficient
from pyceul.series._poisson._reading import require_pairs
from pyceul.series._poisson._series import PoissonSeries
from pyceul.series._poisson._terms import LARGEST_INDEX, Terms
from pyceul.taylor._formula import Formula

MOST_FREEDOMS = 6


def numbered(stem: str, count: int) -> tuple[str, ...]:
    """Return a name for each degree of freedom. A single one has no number."""
    return (stem,) if count == 1 else tuple(f"{stem}{j}" for j in range(1, count + 1))


def given_numbers(name: str, values: Any) -> Coefficients:
    """Return one number or nested lists of them as a flat array of one kind."""
    if not hasattr(values, "unit") and not isinstance(values, str | Mapping):
        values = np.array(values, dtype=object).ravel().tolist()
    return coefficient_array(name, values)


def checked_order(
    order: int, least: int, limits: Sequence[int], count: int, *, slow: bool = False
) -> int:
    """Return an order that is within the limit for so many degrees of freedom."""
    require("the number of degrees of freedom", count, 1 <= count <= MOST_FREEDOMS, "from 1 to 6")
    freedoms = "one degree of freedom" if count == 1 else f"{count} degrees of freedom"
    kind = " and exact or long numbers" if slow else ""
    return whole_number(f"order, for {freedoms}{kind},", order, least, limits[count - 1])


def paired(
    series: PoissonSeries, pairs: Any, args: Sequence[Any]
) -> tuple[PoissonSeries, list[str]]:
    """Check the pairs of a series. Return it without its idle names, and its unpaired ones."""
    require_pairs(pairs)
    if args:
        raise TypeError("args are for a function; put values into a series by calling it")
    held, names = series._expansion, {*pairs, *pairs.values()}
    held.require_names(names)
    idle = {*held.variables, *held.angles} - held.occurring - names
    return series._substituted(dict.fromkeys(idle, 0)), sorted(held.occurring - names)


def require_function(hamiltonian: Any, pairs: Any) -> None:
    """Refuse a Hamiltonian that is neither a series nor a function, and pairs for a function."""
    if not callable(hamiltonian):
        raise TypeError(
            f"hamiltonian must be a function or a PoissonSeries, got {hamiltonian!r:.80}"
        )
    if pairs is not None:
        raise TypeError("pairs are for a PoissonSeries; a function takes its arguments by position")


def expanded(
    function: Callable[..., Any], inputs: Callable[[int], Sequence[Any]], order: int
) -> Terms:
    """Return the Taylor series of a function of the series that `inputs` gives for an order.

    The columns are those of the inputs.
    """
    series = _called(function, inputs(order))
    if series.limit < 2 * order:
        # A common factor of a quotient, as in sin(q) / q, costs orders.
        series = _called(function, inputs(min(2 * order - int(series.limit // 2), MAX_ORDER)))
    if series.limit < 2 * order:
        raise ValueError(
            f"the Hamiltonian is needed to degree {order} about this point, and is known only to "
            f"degree {series.limit / 2:g}"
        )
    if (series.terms.halves % 2).any() or (series.terms.halves < 0).any():
        raise ValueError(
            "the Hamiltonian has no Taylor series about this point: "
            f"it is {PoissonSeries._of(series)!s:.200}"
        )
    return series.terms.up_to(2 * order)


def _called(function: Callable[..., Any], inputs: Sequence[Any]) -> Expansion:
    try:
        value = function(*inputs)
    except (TypeError, AttributeError):
        Formula.of(function, len(inputs))  # The tracer names the user's line, and the cure.
        raise
    except (ValueError, ZeroDivisionError) as error:
        error.add_note("The Hamiltonian was called on series; it must be analytic at the point.")
        raise
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if not isinstance(value, PoissonSeries) and not is_coefficient(value):
        raise TypeError(f"the Hamiltonian must return one number, got {value!r:.80}")
    zero: Any = sum(0 * (a if isinstance(a, PoissonSeries) else np.cos(a)) for a in inputs)
    series, frame = aligned((value + zero)._expansion, zero._expansion)
    if extra := {*series.variables, *series.angles} - {*zero.names[0], *zero.names[1]}:
        raise ValueError(f"the Hamiltonian still holds {', '.join(sorted(extra))}; give it a value")
    return frame.holding(series.terms, series.limit)


def divisors_for(frequencies: Coefficients, one: Any, tolerance: Any, resonances: Any) -> Divisors:
    """Return the judge of divisors. By default half the digits must cancel in a resonance."""
    if tolerance is None:
        tolerance = 0 if isinstance(one, Fraction) else Fraction(1, 10 ** (digits_of(one) // 2))
    else:
        tolerance = real_number("tolerance", tolerance)
        require("tolerance", tolerance, 0 <= tolerance < 1, "at least 0 and below 1")
    count = len(frequencies)
    table = np.array(resonances, dtype=object)
    if table.size and (table.ndim not in (1, 2) or table.shape[-1] != count):
        raise ValueError(f"each resonance must be {count} whole numbers, got {resonances!r:.80}")
    whole = [
        whole_number("a resonance's entry", k, -LARGEST_INDEX, LARGEST_INDEX) for k in table.flat
    ]
    declared = np.array(whole, np.int64).reshape(-1, count)
    return Divisors(frequencies, converted(tolerance, one), declared)


@contextmanager
def watching_range() -> Iterator[None]:
    """Warn if floats underflow. Overflow raises where it happens."""
    events = []
    with np.errstate(all="ignore", under="call", call=lambda kind, _: events.append(kind)):
        yield
    if events:
        warnings.warn(
            "some coefficients underflow, so terms of high order may be lost; "
            "choose units in which the variables are near 1, or use mpmath numbers",
            PyceulWarning,
            stacklevel=4,
        )
