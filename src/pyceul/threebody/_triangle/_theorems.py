"""Lyapunov's six theorems, as predictions that rounding never decides."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pyceul._arguments import Floats
from pyceul._errors import IntegrationError
from pyceul.threebody._triangle._asymptotes import asymptotic_betas
from pyceul.threebody._triangle._constants import Signs, settled_signs
from pyceul.threebody._triangle._e_series import sines_in_e
from pyceul.threebody._triangle._force import ForceLaw
from pyceul.threebody._triangle._invariants import Sines
from pyceul.threebody._triangle._law import NEWTON

_STABLE, _UNSTABLE, _UNDECIDED = "stable", "unstable", "undecided"
_SCOPES = {
    "I": "these masses, for all small enough e",
    "II": "all small enough masses, at a small e > 0",
    "III": "masses at the resonance, for all small enough e > 0",
    "IV": "masses at Routh's limit, for all small enough e > 0",
    "V": "these masses under a power law, for all small enough e > 0",
    "VI": "all small enough masses, at any e, under Newton's law",
}
_NO_PULSATION = "k² is not positive, so no motion of small e is periodic"
_CHECKED_ORDER = 12
# A smaller e moves Routh's limit by less than the rounding of the masses.
_LEAST_E_AT_LIMIT = 1e-6


@dataclass(frozen=True, kw_only=True)
class TrianglePrediction:
    """What one of Lyapunov's (1889) theorems says. Like them, it is about linear stability.

    Attributes
    ----------
    theorem : str
        Its number, ``"I"`` to ``"VI"``.
    verdict : {"stable", "unstable", "undecided"}
        Undecided where the theorem does not apply, or a quantity whose sign it needs is zero to
        within the rounding of the masses and of the law's numbers.
    scope : str
        The motions that the verdict is about.
    reason : str

    Examples
    --------
    >>> from pyceul.threebody import Triangle
    >>> print(Triangle([1, 0.01, 0]).theorems()["II"])
    II: undecided (all small enough masses, at a small e > 0): (4 - k²) J = 0
    """

    theorem: str
    verdict: str
    scope: str
    reason: str

    def __str__(self) -> str:
        return f"{self.theorem}: {self.verdict} ({self.scope}): {self.reason}"


def theorems(law: ForceLaw, size: float, beta: float) -> dict[str, TrianglePrediction]:
    """Implement `Triangle.theorems`."""
    signs = settled_signs(law, size, beta)
    answers = dict.fromkeys(_SCOPES, (_UNDECIDED, _NO_PULSATION))
    if signs.k_squared > 0:
        answers = {
            "I": _first(signs, beta),
            "II": _by_sign("(4 - k²) J", signs.u * signs.j),
            "III": _third(signs),
            "IV": _fourth(signs),
            "V": _fifth(signs, beta, law._exponent),
            "VI": (_STABLE, "K1 < 0, N2 = 0 and N3 > 0")
            if law._exponent == NEWTON
            else (_UNDECIDED, "the law is not Newton's; use the small-mass criterion"),
        }
    return {
        number: TrianglePrediction(
            theorem=number, verdict=verdict, scope=_SCOPES[number], reason=reason
        )
        for number, (verdict, reason) in answers.items()
    }


def _by_sign(name: str, value: float) -> tuple[str, str]:
    if value == 0:
        return _UNDECIDED, f"{name} = 0"
    return (_STABLE, f"{name} > 0") if value > 0 else (_UNSTABLE, f"{name} < 0")


def _first(signs: Signs, beta: float) -> tuple[str, str]:
    if beta == 0:
        return _UNDECIDED, "one body has all the mass"
    if signs.u == 0:
        return _UNDECIDED, "k² = 4, so all multipliers are 1 at e = 0"
    if signs.below_critical == 0:
        return _UNDECIDED, "the masses are at Routh's limit"
    if signs.below_resonance == 0:
        return _UNDECIDED, "the masses are at the resonance"
    if signs.below_critical < 0:
        return _UNSTABLE, "beta is above Routh's limit"
    return _STABLE, "beta is below Routh's limit and off the resonance"


def _third(signs: Signs) -> tuple[str, str]:
    if signs.resonant_reach < 0:
        return _UNDECIDED, "no masses reach the resonance"
    if signs.resonant_reach == 0:
        return _UNDECIDED, "only equal masses reach the resonance"
    return (_UNSTABLE, "H is not 0, so a tongue opens") if signs.h else (_UNDECIDED, "H = 0")


def _fourth(signs: Signs) -> tuple[str, str]:
    if signs.critical_reach < 0:
        return _UNDECIDED, "no masses reach Routh's limit"
    return _by_sign("Q", signs.k_squared_q)


def _fifth(signs: Signs, beta: float, exponent: float | None) -> tuple[str, str]:
    if exponent is None:
        return _UNDECIDED, "the law is not a power"
    if signs.critical_reach == 0 or signs.resonant_reach == 0:
        return _UNDECIDED, "the theorem leaves out the exponents 1 and -13 ± 8 sqrt(3)"
    if beta == 0 or (signs.u == 0 and exponent != -1):
        return _first(signs, beta)
    conditions = {
        "above a threshold of order e²": -1 < exponent < 2,
        "outside the tongue": signs.resonant_reach > 0,
        "below a bound just above Routh's limit": signs.critical_reach > 0,
    }
    held = " and ".join(text for text, applies in conditions.items() if applies)
    verdict = _STABLE if exponent == -1 else _at_any_masses(signs, beta)[1]
    return verdict, f"stable for beta {held}" if held else "stable for all masses"


def _at_any_masses(signs: Signs, beta: float) -> tuple[str, str, str]:
    """Return the theorem that covers these masses as e tends to 0, with its answer."""
    if signs.below_resonance == 0:
        return "III", *_third(signs)
    return ("IV", *_fourth(signs)) if signs.below_critical == 0 else ("I", *_first(signs, beta))


def predict(law: ForceLaw, size: float, lam: Floats, e: float) -> TrianglePrediction:
    """Implement `Triangle.predict`. `lam` is in two parts."""
    beta = float(36 * lam[0] * (1 - lam[0]))
    signs = settled_signs(law, size, beta)
    scope = f"these masses at e = {e:g}"
    if law._exponent == -1:
        return TrianglePrediction(theorem="V", verdict=_STABLE, scope=scope, reason="Hooke's law")
    number, verdict, reason = (
        _at_any_masses(signs, beta) if signs.k_squared > 0 else ("I", _UNDECIDED, _NO_PULSATION)
    )
    if number != "I" and (e == 0 or (number == "IV" and e < _LEAST_E_AT_LIMIT)):
        number, (verdict, reason) = "I", _first(signs, beta)
    if verdict == _UNDECIDED:
        return TrianglePrediction(theorem=number, verdict=verdict, scope=scope, reason=reason)
    covering = number
    number, verdict, reason = _among_asymptotes(signs, beta, e) or (number, verdict, reason)
    found = TrianglePrediction(theorem=number, verdict=verdict, scope=scope, reason=reason)
    try:
        if _verdict_of_series(sines_in_e(law, size, lam, signs, _CHECKED_ORDER), e) == verdict:
            return found
    except IntegrationError:
        pass
    reason = "higher orders in e could change the answer of the leading one"
    return replace(found, theorem=covering, verdict=_UNDECIDED, reason=reason)


def _among_asymptotes(signs: Signs, beta: float, e: float) -> tuple[str, str, str] | None:
    """Return the answer where a boundary has moved past these masses since e = 0."""
    least, lower_edge, upper_edge, greatest = asymptotic_betas(signs, e)
    if beta < least:
        return "II", _UNSTABLE, f"beta is below {least:.6g}"
    if lower_edge < beta < upper_edge:
        return "III", _UNSTABLE, f"beta is in the tongue from {lower_edge:.6g} to {upper_edge:.6g}"
    if beta > greatest and signs.below_critical > 0:
        return "IV", _UNSTABLE, f"e has lowered Routh's limit to {greatest:.6g}"
    if beta < greatest and signs.below_critical < 0:
        return "IV", _STABLE, f"e has raised Routh's limit to {greatest:.6g}"
    return None


def _verdict_of_series(sines: Sines, e: float) -> str:
    """Sum the series, taking ten times the last two terms for the remainder."""
    margins = []
    for series in (*sines, -1 * sines.total + 2):
        powers = e ** np.arange(_CHECKED_ORDER + 1)
        terms = series.rounded() * powers
        total = math.fsum(terms)
        doubt = 10 * np.abs(terms[-3:]).sum() + 1e-14 * np.abs(terms).sum() + series.error @ powers
        margins.append(total * (abs(total) > doubt))
    return _by_sign("", min(margins))[0]
