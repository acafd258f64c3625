"""Whether a potential is even in z, and smooth across its plane."""

from typing import Any

import numpy as np

from pyceul._arguments import Floats
from pyceul.axisymmetric._field import Plane, field
from pyceul.stability._kinds import EPSILON
from pyceul.taylor._formula import Formula

KINK = (
    "a potential with a kink in the plane z = 0, as from a disc of no thickness, has no vertical "
    "frequency; soften abs(z) or sqrt(z**2) to sqrt(z**2 + b**2)"
)

_EVEN, _ODD, _UNKNOWN = 1, -1, 0
_ODD_FUNCTIONS = (np.negative, np.sin, np.arctan, np.tanh)

# No round numbers, at which an odd part or a denominator might happen to vanish.
_RADII = 1.0137 * np.geomspace(1e-30, 1e30, 151)
_SLOPES = 0.9713 * np.geomspace(1e-9, 1e3, 29)
_MOST_RADII = 100
_SAFETY = 4


def is_plainly_even(formula: Formula) -> bool:
    """Return whether the parities of the operations prove it."""

    def parity(ufunc: np.ufunc, first: int, second: int = _EVEN) -> int:
        if ufunc in (np.multiply, np.divide):
            return first * second
        if ufunc is np.add:
            return first if first == second else _UNKNOWN
        if ufunc is np.cos:
            return abs(first)
        if ufunc in _ODD_FUNCTIONS:
            return first
        return _EVEN if first == second == _EVEN else _UNKNOWN

    return bool(formula.run([_EVEN, _ODD], lambda _: _EVEN, parity) == _EVEN)


def trial_radii(formula: Formula) -> Floats:
    """Return radii that suit any unit, with more near the lengths that the formula may hold."""
    literals = np.abs([node.value for node in formula.nodes if node.operation == "literal"])
    lengths = _thinned(literals[(literals > 1e-150) & (literals < 1e150)])
    return np.concatenate([_RADII, 0.9871 * lengths, 1.0137 * lengths, 1.0137 * np.sqrt(lengths)])


def require_even(formula: Formula, radii: Floats) -> None:
    """Refuse a potential that differs above and below the plane by more than its rounding."""
    rho, slope = (grid.ravel() for grid in np.meshgrid(radii, _SLOPES))
    z = rho * slope
    with np.errstate(all="ignore"):
        (above, first), (below, second) = (
            formula.run([(rho, 0 * rho), (side, 0 * z)], _rounded, _with_error) for side in (z, -z)
        )
        is_odd = np.abs(above - below) > _SAFETY * (first + second)
    if np.any(is_odd):
        # The mildest point is the likeliest to lie where the user's potential is meant for.
        i = np.argmin(np.where(is_odd, np.abs(np.log(slope)) + np.abs(np.log(rho)) / 100, np.inf))
        raise ValueError(
            f"the potential must be even in z, but at rho = {rho[i]:.6g} it is {above[i]:.17g} for "
            f"z = {z[i]:.6g} and {below[i]:.17g} for -z"
        )


def require_even_near(formula: Formula, radii: Floats) -> None:
    """Look again at radii in use, where a narrow feature may lie that the trials have missed."""
    if not is_plainly_even(formula):
        require_even(formula, _thinned(radii))


def require_smooth(formula: Formula, radii: Floats) -> None:
    """Refuse a potential that has values in the plane, but nowhere derivatives."""
    has_values = np.isfinite(field(formula, radii, 0.0)[0]).any()
    if has_values and np.isnan(Plane.of(formula, radii).energy).all():
        raise ValueError(f"the potential is not smooth: {KINK}")


def _thinned(values: Floats) -> Floats:
    ordered = np.unique(values)
    return ordered[:: 1 + len(ordered) // _MOST_RADII]


def _rounded(value: Any) -> tuple[Any, Any]:
    return np.float64(value), EPSILON * np.abs(value) + np.finfo(np.float64).tiny


def _with_error(ufunc: np.ufunc, *operands: tuple[Any, Any]) -> tuple[Any, Any]:
    """Return an operation on (value, error) pairs. The error is NaN near an edge of its domain."""
    values = [value for value, _ in operands]
    result, error = _rounded(ufunc(*values))
    for i, (value, doubt) in enumerate(operands):
        if ufunc in (np.add, np.negative, np.sin, np.cos):
            error = error + doubt
        else:
            moved = (ufunc(*values[:i], value + d, *values[i + 1 :]) for d in (doubt, -doubt))
            error = error + np.maximum(*(np.abs(other - result) for other in moved))
    return result, error
