"""The normalisation of a Hamiltonian about an elliptic equilibrium."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pyceul._errors import TraceError
from pyceul.series._coefficients import Coefficients
from pyceul.series._normal import _input
from pyceul.series._normal._birkhoff_form import BirkhoffForm, linear_terms, rescaled
from pyceul.series._normal._equilibrium import settled
from pyceul.series._normal._form import in_actions_alone, named, record_of
from pyceul.series._normal._lie import Canonical
from pyceul.series._normal._modes import Modes, normal_modes
from pyceul.series._poisson._numbers import array_like, one_like
from pyceul.series._poisson._series import PoissonSeries
from pyceul.series._poisson._terms import Terms, total

# For one degree of freedom, two, and so on.
HIGHEST_ORDERS = (100, 30, 16, 10, 8, 6)
HIGHEST_SLOW_ORDERS = (40, 16, 8, 6, 4, 4)
_ONE_FREEDOM = "Here q and p are single numbers; for arrays, give the equilibrium."


def birkhoff(
    hamiltonian: Callable[..., Any] | PoissonSeries,
    order: int,
    *,
    equilibrium: Any = None,
    args: Sequence[Any] = (),
    pairs: Mapping[str, str] | None = None,
    resonances: Sequence[Sequence[int]] = (),
    tolerance: float | None = None,
) -> BirkhoffForm:
    """Return the normal form of a Hamiltonian about a linearly stable equilibrium.

    Parameters
    ----------
    hamiltonian : callable or PoissonSeries
        ``hamiltonian(q, p, *args)``, a formula in arithmetic and NumPy's functions, with
        dq/dt = dH/dp. q and p are arrays, or numbers if `equilibrium` is just two numbers.
    order : int
        The highest degree in q and p to normalise, from 2. For 1 to 6 degrees of freedom it may be
        100, 30, 16, 10, 8 and 6 in floats, and otherwise 40, 16, 8, 6, 4 and 4.
    equilibrium : sequence of numbers, optional
        All q and then all p, flat or as two lists. It is refined if it is not exact. By default it
        is (0, 0) for a function, and the origin for a series. One `Fraction` here makes the
        arithmetic exact as far as it can be, and one mpmath number gives it that precision.
    args : tuple, optional
    pairs : mapping of str to str, optional
        For a series, the name of each coordinate and of its momentum.
    resonances : sequence of sequence of int, optional
        Harmonics k whose terms are to be kept, with their combinations, although
        ``k @ frequencies`` is not quite 0.
    tolerance : float, optional
        A term is also kept if ``abs(k @ frequencies) <= tolerance * abs(k) @ abs(frequencies)``.
        By default half the digits must cancel: 1e-8 for floats, and 0 for fractions.

    Returns
    -------
    BirkhoffForm

    Raises
    ------
    ValueError
        If the point is far from an equilibrium, or that is unstable or has a zero frequency.
    TraceError
        If the function branches, or uses `math`.

    Examples
    --------
    >>> from fractions import Fraction
    >>> def oscillator(q, p):
    ...     return (p**2 + q**2) / 2 + q**4 / 4
    >>> print(birkhoff(oscillator, 8, equilibrium=[Fraction(0), 0]).hamiltonian)
    I + 3/8 I^2 - 17/64 I^3 + 375/1024 I^4 + o(I^4)
    """
    if isinstance(hamiltonian, PoissonSeries):
        function, point = _of_series(hamiltonian, equilibrium, args, pairs)
    else:
        _input.require_function(hamiltonian, pairs)
        function, point = _of_function(hamiltonian, equilibrium, args)
    with _input.watching_range():
        try:
            return normalised(function, point, order, resonances, tolerance)
        except TraceError as error:
            if equilibrium is None:
                raise TraceError(f"{error}\n{_ONE_FREEDOM}") from None
            raise


def _of_function(
    hamiltonian: Callable[..., Any], equilibrium: Any, args: Sequence[Any]
) -> tuple[Callable[..., Any], Coefficients]:
    given = (0, 0) if equilibrium is None else equilibrium
    point = _input.given_numbers("equilibrium", given)
    if len(point) % 2 or np.shape(given) not in ((len(point),), (2, len(point) // 2)):
        raise ValueError(f"equilibrium must be all q and then as many p, got {given!r:.80}")
    are_numbers = np.shape(given) == (2,)

    def function(*state: Any) -> Any:
        q, p = state if are_numbers else np.array(state, dtype=object).reshape(2, -1)
        return hamiltonian(q, p, *args)

    return function, point


def _of_series(
    series: PoissonSeries, equilibrium: Any, args: Sequence[Any], pairs: Any
) -> tuple[Callable[..., Any], Coefficients]:
    series, others = _input.paired(series, pairs, args)
    if others:
        raise ValueError(f"the series holds {', '.join(others)} beside the pairs; give it a value")
    names = [*pairs, *pairs.values()]
    origin = [0 * series._expansion.terms.one] * len(names)
    point = _input.given_numbers("equilibrium", origin if equilibrium is None else equilibrium)
    if len(point) != len(names):
        raise ValueError(f"equilibrium must give {names}, got {equilibrium!r:.80}")
    return lambda *state: series(**dict(zip(names, state, strict=True))), point


def normalised(
    function: Callable[..., Any],
    start: Coefficients,
    order: int,
    resonances: Any = (),
    tolerance: Any = None,
) -> BirkhoffForm:
    """Implement `birkhoff` for a function of all q and then all p."""
    count = len(start) // 2
    order = _input.checked_order(order, 2, HIGHEST_ORDERS, count)
    point, hessian = settled(function, start)
    modes = normal_modes(hessian, one_like(point[0]))
    if not isinstance(modes.one, float):
        _input.checked_order(order, 2, HIGHEST_SLOW_ORDERS, count, slow=True)
    point = array_like(point, modes.one)
    divisors = _input.divisors_for(modes.frequencies, modes.one, tolerance, resonances)
    terms = _in_modes(function, point, modes, order)
    canonical, generators = Canonical(count, modes.areas), []
    for degree in range(6, 2 * order + 1, 2):
        part = terms[terms.degrees() == degree]
        free = divisors.removable(part)
        if free.any():
            generators.append(divisors.generator(part[free]))
            terms = canonical.flow(terms, generators[-1], 2 * order)
            # The terms that were removed may have left a trace of rounding.
            terms = total([terms[terms.degrees() != degree], part[~free]])
    terms = rescaled(terms, [2 / area for area in modes.areas])
    actions, angles = _input.numbered("I", count), _input.numbered("phi", count)
    series = named(replace(terms, halves=terms.halves // 2), actions, angles, order)
    point.flags.writeable = False
    return BirkhoffForm(
        hamiltonian=in_actions_alone(series),
        order=order,
        equilibrium=point,
        _generators=tuple(generators),
        _modes=modes,
        **record_of(divisors),
    )


def _in_modes(function: Callable[..., Any], point: Coefficients, modes: Modes, order: int) -> Terms:
    """Return the Hamiltonian in the radii and angles of its modes."""
    count = len(modes.areas)
    names = _input.numbered("r", count), _input.numbered("phi", count)
    offsets = [linear_terms(row, modes.one) for row in modes.matrix]

    def state(degree: int) -> list[Any]:
        return [named(a, *names, 2 * degree) + z for a, z in zip(offsets, point, strict=True)]

    terms = _input.expanded(function, state, order).in_kind(modes.one)
    if (2 * np.abs(terms.harmonics) > terms.halves).any() or (
        (terms.harmonics + terms.halves // 2) % 2
    ).any():
        raise ValueError("the Hamiltonian has no Taylor series about the equilibrium")
    # The linear and quadratic parts are known, and so are kept free of rounding.
    unit = np.eye(count, dtype=np.int64)
    energies = [[w * area / 2, 0] for w, area in zip(modes.frequencies, modes.areas, strict=True)]
    quadratic = Terms(4 * unit, 0 * unit, array_like(energies, modes.one), modes.one)
    return total([terms[~np.isin(terms.degrees(), (2, 4))], quadratic])
