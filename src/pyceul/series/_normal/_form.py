"""What the normal forms share."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_array
from pyceul._errors import PyceulWarning
from pyceul.series._coefficients import Coefficients, is_exact
from pyceul.series._normal._lie import Divisors
from pyceul.series._poisson._expansion import Expansion
from pyceul.series._poisson._series import PoissonSeries
from pyceul.series._poisson._terms import Terms
from pyceul.series._poisson._values import at_floats

_LARGEST_LAST_TERM = 0.1


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class NormalForm:
    """A Hamiltonian that has lost its periodic terms up to some order, except resonant ones."""

    hamiltonian: PoissonSeries
    order: int
    frequencies: Coefficients
    smallest_divisor: Any
    smallest_harmonic: tuple[int, ...] | None
    resonances: tuple[tuple[int, ...], ...]
    _generators: tuple[Terms, ...] = field(repr=False)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of order {self.order}: {self.hamiltonian}>"

    def __str__(self) -> str:
        divisor = "none"
        if self.smallest_harmonic:
            divisor = f"{_text(self.smallest_divisor)}, of the harmonic {self.smallest_harmonic}"
        lines = {
            "normal form": self.hamiltonian,
            "frequencies": ", ".join(map(_text, self.frequencies)),
            "smallest divisor": divisor,
            "resonances": ", ".join(map(str, self.resonances)) or "none",
        }
        return "\n".join(f"{label:<17} {text}" for label, text in lines.items())

    def _require_integrable(self) -> None:
        if self.resonances:
            raise ValueError(
                f"the normal form keeps the resonance {self.resonances[0]}, so its actions are not "
                "all constant; use the equations of its hamiltonian"
            )

    def _per_freedom(self, name: str, values: ArrayLike) -> Floats:
        """Return values with a last axis for the degrees of freedom. A single one is given none."""
        array, count = real_array(name, values), len(self.frequencies)
        if count == 1:
            return array[..., None]
        if array.shape[-1:] != (count,):
            raise ValueError(f"{name} must have shape (..., {count}), got {array.shape}")
        return array

    def _returned(self, values: Floats) -> Any:
        """Undo `_per_freedom`."""
        if len(self.frequencies) > 1:
            return values
        return values[..., 0] if values.ndim > 1 else float(values[0])


def record_of(divisors: Divisors) -> dict[str, Any]:
    """Return the fields of a normal form that tell of its divisors."""
    size, harmonic = divisors.smallest or (None, None)
    divisors.frequencies.flags.writeable = False
    return {
        "frequencies": divisors.frequencies,
        "smallest_divisor": size,
        "smallest_harmonic": harmonic,
        "resonances": tuple(sorted(divisors.kept, key=lambda k: (sum(map(abs, k)), k))),
    }


def named(
    terms: Terms, variables: tuple[str, ...], angles: tuple[str, ...], limit: int
) -> PoissonSeries:
    """Return a series whose variables are all small. The names must be in order."""
    series = Expansion(terms, variables, angles, frozenset(variables))
    return PoissonSeries._of(series.holding(terms, limit))


def in_actions_alone(series: PoissonSeries) -> PoissonSeries:
    """Return a series without the names of the angles, if none of them occurs."""
    held = series._expansion
    if held.terms.harmonics.any():
        return series
    terms = replace(held.terms, harmonics=held.terms.harmonics[:, :0])
    return PoissonSeries._of(replace(held, terms=terms, angles=()))


def values_of(series: Sequence[PoissonSeries], variables: Floats, angles: Floats) -> Floats:
    """Return each series along a new last axis, at points given along the last axes."""
    shape = variables.shape[:-1]
    points = [a.reshape(int(np.prod(shape)), a.shape[-1]) for a in (variables, angles)]
    with np.errstate(all="ignore"):
        sums = [at_floats(one._expansion.terms, *points) for one in series]
    return np.stack(sums, axis=-1).reshape(*shape, len(series))


def last_terms(series: Sequence[PoissonSeries], above: int) -> list[PoissonSeries]:
    """Return the parts of the highest degree that any of the series has, if it is above this."""
    held = [one._expansion for one in series]
    top = max(a.degrees.max(initial=2 * above + 1) for a in held)
    return [PoissonSeries._of(a.holding(a.terms[a.degrees == top])) for a in held]


def warn_unless_small(last: ArrayLike, first: ArrayLike) -> None:
    """Warn of points at which a series has stopped being an approximation."""
    if not np.all(np.abs(last) <= _LARGEST_LAST_TERM * np.abs(first)):
        warnings.warn(
            "a point is beyond the reach of the normal form: the last terms of its series are "
            "not small, so the result may have no correct digit",
            PyceulWarning,
            stacklevel=3,
        )


def _text(value: Any) -> str:
    return str(value) if is_exact(value) else f"{value:.12g}"
