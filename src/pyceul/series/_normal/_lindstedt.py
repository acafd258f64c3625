"""The normalisation of a nearly integrable Hamiltonian about one of its tori."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from pyceul.series._coefficients import Coefficients, is_exact
from pyceul.series._normal import _input
from pyceul.series._normal._form import in_actions_alone, named, record_of
from pyceul.series._normal._lie import Canonical, Divisors
from pyceul.series._normal._lindstedt_form import LindstedtForm, lindstedt_names
from pyceul.series._poisson._numbers import array_like, one_like
from pyceul.series._poisson._series import PoissonSeries
from pyceul.series._poisson._terms import Terms, total

# For one degree of freedom, two, and so on.
HIGHEST_ORDERS = (40, 16, 10, 6, 5, 4)
HIGHEST_SLOW_ORDERS = (24, 8, 5, 4, 3, 3)


def lindstedt(
    hamiltonian: Callable[..., Any] | PoissonSeries,
    order: int,
    *,
    actions: Any,
    args: Sequence[Any] = (),
    pairs: Mapping[str, str] | None = None,
    resonances: Sequence[Sequence[int]] = (),
    tolerance: float | None = None,
) -> LindstedtForm:
    """Remove the angles from ``H0(I) + eps H1(I, phi) + ...`` near given actions.

    Parameters
    ----------
    hamiltonian : callable or PoissonSeries
        ``hamiltonian(actions, angles, eps, *args)``, a formula in arithmetic and NumPy's
        functions, with dphi/dt = dH/dI. Each power of eps must hold finitely many harmonics, and
        the power 0 none. The actions and angles are arrays, or numbers if `actions` is a number.
    order : int
        The highest power of eps to normalise, from 1. For 1 to 6 degrees of freedom it may be
        40, 16, 10, 6, 5 and 4 in floats, and otherwise 24, 8, 5, 4, 3 and 3.
    actions : number or sequence of numbers
        The torus about which to expand. One `Fraction` here makes the arithmetic exact as far as
        it can be, and one mpmath number gives it that precision.
    args : tuple, optional
    pairs : mapping of str to str, optional
        For a series, the name of each angle and of its action. Its one other variable is eps.
    resonances, tolerance : optional
        Which terms to keep, as in `birkhoff`.

    Returns
    -------
    LindstedtForm

    Examples
    --------
    >>> from fractions import Fraction
    >>> def rotor(action, angle, eps):
    ...     return action**2 / 2 + eps * np.cos(angle)
    >>> print(lindstedt(rotor, 6, actions=Fraction(1)).hamiltonian(dI=0))
    1/2 + 1/4 eps^2 + 5/64 eps^4 + 9/128 eps^6 + o(eps^6)
    """
    centre = _input.given_numbers("actions", actions)
    if np.ndim(actions) > 1:
        raise ValueError(f"actions must be one number or a list, got shape {np.shape(actions)}")
    count = len(centre)
    order = _input.checked_order(order, 1, HIGHEST_ORDERS, count)
    if centre.dtype == object:
        _input.checked_order(order, 1, HIGHEST_SLOW_ORDERS, count, slow=True)
    if isinstance(hamiltonian, PoissonSeries):
        function = _of_series(hamiltonian, count, order, args, pairs)
    else:
        _input.require_function(hamiltonian, pairs)

        def function(eps: Any, *state: Any) -> Any:
            both = np.array(state, dtype=object).reshape(2, -1) if np.ndim(actions) else state
            return hamiltonian(*both, eps, *args)

    with _input.watching_range():
        return _normalised(function, centre, order, resonances, tolerance)


def _of_series(
    series: PoissonSeries, count: int, order: int, args: Sequence[Any], pairs: Any
) -> Callable[..., Any]:
    series, others = _input.paired(series, pairs, args)
    if len(others) != 1 or others[0] not in series.names[0]:
        raise ValueError(f"the series must hold one variable, eps, beside the pairs; got {others}")
    series._expansion.require_names(pairs, among=series.names[1])
    if len(pairs) != count:
        raise ValueError(f"actions must give {list(pairs.values())}, got {count} numbers")
    if series.small == tuple(others) and series.order >= order:
        # The next power of eps changes only the constant of a degree that is not returned.
        series = PoissonSeries(series.terms, variables=series.names[0], angles=series.names[1])
    names = [*others, *pairs.values(), *pairs]
    return lambda *values: series(**dict(zip(names, values, strict=True)))


def _normalised(
    function: Callable[..., Any], centre: Coefficients, order: int, resonances: Any, tolerance: Any
) -> LindstedtForm:
    count, limit = len(centre), 2 * order + 2  # A derivative by an action costs one degree.
    names = lindstedt_names(count)

    def inputs(degree: int) -> list[Any]:
        *offsets, eps = PoissonSeries.variables(names[0], order=degree)
        angles = [PoissonSeries.angles(name) for name in names[1]]
        return [eps + 0 * centre[0], *(centre + np.array(offsets)), *angles]

    terms = _input.expanded(function, inputs, order + 1)
    if is_exact(terms.one) and not isinstance(terms.one, type(one_like(centre[0]))):
        # The function holds long numbers, so no part of it may be left to floats.
        _input.checked_order(order, 1, HIGHEST_SLOW_ORDERS, count, slow=True)
        centre = array_like(centre, terms.one)
        terms = _input.expanded(function, inputs, order + 1)
    unperturbed = terms[terms.halves[:, -1] == 0]
    if unperturbed.is_periodic.any():
        raise ValueError("at eps = 0 the Hamiltonian must not depend on the angles")
    slopes = (unperturbed.by_variable(j).up_to(0).amplitudes[:, 0].sum() for j in range(count))
    frequencies = array_like(list(slopes), terms.one)
    divisors = _input.divisors_for(frequencies, terms.one, tolerance, resonances)
    canonical, generators = Canonical(count), []
    for power in range(2, 2 * order + 1, 2):
        part = terms[terms.halves[:, -1] == power]
        free = divisors.removable(part)
        if free.any():
            generators.append(_generator(part[free], unperturbed, divisors, limit))
            terms = canonical.flow(terms, generators[-1], limit)
            # The terms that were removed may have left a trace of rounding.
            terms = total([terms[terms.halves[:, -1] != power], part[~free]])
    centre = array_like(centre, terms.one)
    centre.flags.writeable = False
    return LindstedtForm(
        hamiltonian=in_actions_alone(named(terms, *names, 2 * order)),
        order=order,
        actions=centre,
        _generators=tuple(generators),
        _mean=terms[~terms.is_periodic],
        **record_of(divisors),
    )


def _generator(periodic: Terms, unperturbed: Terms, divisors: Divisors, limit: int) -> Terms:
    """Integrate along the unperturbed motion, whose frequencies change with the actions."""
    canonical, parts = Canonical(len(divisors.frequencies)), [periodic[:0]]
    curved = unperturbed[unperturbed.degrees() > 2]
    for degree in range(2, limit + 1, 2):
        parts.append(divisors.generator(periodic[periodic.degrees() == degree]))
        periodic = total([periodic, canonical.bracket(curved, parts[-1], limit)])
    return total(parts)
