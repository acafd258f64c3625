"""The printed form of a Poisson series."""

from fractions import Fraction
from typing import Any

import numpy as np

from pyceul.series._coefficients import written_out
from pyceul.series._poisson._expansion import Expansion, in_order


def halved(number: float) -> Any:
    """Return half a whole number, as an int if that is whole."""
    return int(number) // 2 if number % 2 == 0 else Fraction(int(number), 2)


def as_text(series: Expansion) -> str:
    """Return the sum, lowest degree first, and what is unknown."""
    terms = series.terms
    ranks = [*terms.harmonics.T[::-1], *-terms.halves.T[::-1], terms.degrees(), series.degrees]
    terms = terms[np.lexsort(ranks)]
    pieces = []
    for halves, harmonics, amplitudes in zip(
        terms.halves.tolist(), terms.harmonics.tolist(), terms.amplitudes.tolist(), strict=True
    ):
        powers = [_power(*pair) for pair in zip(series.variables, halves, strict=True) if pair[1]]
        waves = [[], []] if not any(harmonics) else _waves(series.angles, harmonics)
        pieces += [(a, " ".join(powers + wave)) for a, wave in zip(amplitudes, waves, strict=True)]
    if not series.small:
        return written_out(pieces)
    names = ", ".join(in_order(series.small))
    base = names if len(series.small) == 1 else f"({names})"
    return f"{written_out(pieces)} + o({_power(base, series.limit)})"


def _power(name: str, halves: float) -> str:
    if halves == 2:
        return name
    return f"{name}^({halved(halves)})" if halves % 2 else f"{name}^{halved(halves)}"


def _waves(angles: tuple[str, ...], harmonics: list[int]) -> list[list[str]]:
    parts = [
        f"{'-' if k < 0 else '+'} {name if abs(k) == 1 else f'{abs(k)} {name}'}"
        for name, k in zip(angles, harmonics, strict=True)
        if k
    ]
    argument = " ".join(parts)[2:]
    return [[f"cos({argument})"], [f"sin({argument})"]]
