"""A Poisson series at numbers, at arrays, or at other series."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache, reduce
from typing import Any

import numpy as np

from pyceul._arguments import Floats, require, require_memory
from pyceul.series._poisson._expansion import Expansion, aligned
from pyceul.series._poisson._functions import power
from pyceul.series._poisson._terms import Integers, Terms

_NUMBERS_AT_ONCE = 2**18

Waves = Callable[[tuple[int, ...]], tuple[Expansion, Expansion]]


def at_floats(terms: Terms, variables: Floats, angles: Floats) -> Floats:
    """Return the sum at many points, which are the rows of `variables` and `angles`."""
    require_memory(f"the sum at {len(angles)} points", 8 * len(angles))
    amplitudes = terms.amplitudes.astype(np.float64)
    (halves, monomial), (harmonics, wave) = _distinct(terms.halves), _distinct(terms.harmonics)
    sums = np.empty(len(angles))
    at_once = max(_NUMBERS_AT_ONCE // max(len(terms), 1), 1)
    for start in range(0, len(sums), at_once):
        part = slice(start, start + at_once)
        phases = harmonics @ angles[part].T
        powers = np.ones((len(halves), phases.shape[1]))
        for column, values in zip(halves.T, variables[part].T, strict=True):
            distinct, which = np.unique(column, return_inverse=True)
            powers *= (values ** (distinct[:, None] / 2))[which]
        waves = amplitudes[:, :1] * np.cos(phases)[wave] + amplitudes[:, 1:] * np.sin(phases)[wave]
        sums[part] = (powers[monomial] * waves).sum(axis=0)
    return sums


def require_domain(series: Expansion, values: Mapping[str, Floats]) -> None:
    """Refuse values at which a root or a negative power does not exist."""
    for name, column in zip(series.variables, series.terms.halves.T, strict=True):
        if (column % 2).any():
            require(name, values[name], values[name] >= 0, "at least 0, as it is under a root")
        if (column < 0).any():
            require(name, values[name], values[name] != 0, "other than 0, as it is a divisor")


def substituted(series: Expansion, values: Mapping[str, Expansion], waves: Waves) -> Expansion:
    """Put series for all the variables. `waves` gives the cosine and sine of a harmonic."""

    @cache
    def raised(name: str, halves: int) -> Expansion:
        if halves > 2 and (name, halves - 2) in needed:
            return raised(name, halves - 2).times(values[name])
        return power(values[name], Fraction(halves, 2))

    def summed(terms: Terms, column: int) -> Expansion:
        if column == len(series.variables):
            parts = [
                wave.scaled(amplitude)
                for harmonic, pair in zip(terms.harmonics.tolist(), terms.amplitudes, strict=True)
                for wave, amplitude in zip(wave_pair(tuple(harmonic)), pair, strict=True)
                if amplitude
            ]
        else:
            name, halves = series.variables[column], terms.halves[:, column]
            parts = [
                summed(terms[halves == half], column + 1).times(raised(name, half))
                for half in np.unique(halves).tolist()
            ]
        return reduce(Expansion.plus, parts, Expansion.constant(0 * terms.one))

    wave_pair = cache(waves)
    columns = zip(series.variables, series.terms.halves.T, strict=True)
    needed = {(name, half) for name, column in columns for half in np.unique(column).tolist()}
    for name, half in sorted(needed):
        raised(name, half)
    return _without_unknown_terms(summed(series.terms, 0), series, values)


def _without_unknown_terms(
    result: Expansion, series: Expansion, values: Mapping[str, Expansion]
) -> Expansion:
    """Cut the result off where the series' unknown terms enter, if small series went in."""
    if not series.small:
        return result
    inner = [values[name] for name in series.small]
    if not any(value.small for value in inner):
        return result
    result, *inner = aligned(result, *inner)
    lowest = min(value.lowest for value in inner)
    if lowest <= 0:
        return result
    limit = min(result.limit, np.floor(series.limit * lowest / 2))
    return result.holding(result.terms, limit)


def _distinct(table: Integers) -> tuple[Integers, Any]:
    if not table.size:
        return table[:1], np.zeros(len(table), np.intp)
    rows, which = np.unique(table, axis=0, return_inverse=True)
    return rows, which.ravel()
