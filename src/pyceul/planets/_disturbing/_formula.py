"""One term of the expansion, in exact fractions."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from pyceul.planets._disturbing._direct import formula
from pyceul.planets._disturbing._indirect import indirect_exponent, indirect_multiplier
from pyceul.planets._disturbing._terms import Term

_ANGLES = ("lambda'", "lambda", "varpi", "varpi'", "node", "node'")
_SMALL = ("e", "e'", "s", "s'")


@dataclass(frozen=True, kw_only=True)
class DisturbingTerm:
    """One term of a `DisturbingExpansion`, in exact fractions. Printing it gives its formula.

    Attributes
    ----------
    argument : tuple of int
        The multiples of lambda', lambda, varpi, varpi', node and node' in the cosine.
    powers : tuple of int
        Those of e, e', s and s'.
    direct : dict
        Under ``(s, j, n)``, the multiplier of ``alpha**(s - 1/2 + n) * laplace_b(s, j, alpha, n)``.
        It holds on both sides of alpha = 1.
    indirect : Fraction
        The multiplier of alpha, or in canonical coordinates of ``alpha**-0.5``. In Jacobi's
        coordinates it holds for alpha < 1.
    coordinates : str

    Examples
    --------
    >>> from pyceul.planets import DisturbingExpansion
    >>> term = DisturbingExpansion.resonant(2, 1, 1)[1]
    >>> print(term)
    e' cos(2 lambda' - lambda - varpi')
      direct:   3/2 b(1/2, 1) + 1/2 alpha D b(1/2, 1)
      indirect: -2 alpha
    >>> term.direct
    {(0.5, 1, 0): Fraction(3, 2), (0.5, 1, 1): Fraction(1, 2)}
    """

    argument: tuple[int, ...]
    powers: tuple[int, ...]
    direct: dict[tuple[float, int, int], Fraction]
    indirect: Fraction
    coordinates: str

    def __hash__(self) -> int:
        return hash((self.argument, self.powers, self.coordinates))

    def __str__(self) -> str:
        factors = _product(zip(_SMALL, self.powers, strict=True))
        if any(self.argument):
            factors += f" cos({_sum(zip(self.argument, _ANGLES, strict=True))})"
        direct = _sum((value, _laplace_text(*key)) for key, value in self.direct.items())
        lines = [factors.strip() or "1", f"  direct:   {direct}"]
        if self.indirect:
            power = _product([("alpha", indirect_exponent(self.coordinates, outer=False))])
            lines.append(f"  indirect: {_sum([(self.indirect, power)])}")
        return "\n".join(lines)


def written_out(term: Term, coordinates: str) -> DisturbingTerm:
    """Return the public form of a term."""
    return DisturbingTerm(
        argument=term[:6],
        powers=term[6:],
        direct={(i + 0.5, j, n): value for (i, j, n), value in formula(term).items()},
        indirect=indirect_multiplier(term, coordinates, outer=False),
        coordinates=coordinates,
    )


def _laplace_text(s: float, j: int, n: int) -> str:
    return f"{_product([('alpha', int(s) + n), ('D', n)])} b({Fraction(s)}, {j})".strip()


def _product(factors: Iterable[tuple[str, float]]) -> str:
    return " ".join(name if power == 1 else f"{name}^{power}" for name, power in factors if power)


def _sum(terms: Iterable[tuple[int | Fraction, str]]) -> str:
    text = "".join(
        f" {'-' if value < 0 else '+'} {'' if abs(value) == 1 else f'{abs(value)} '}{name}"
        for value, name in terms
        if value
    )
    return "-" + text[3:] if text.startswith(" -") else text[3:]
