"""Whether a libration point is stable in Lyapunov's sense, for motion in the plane."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from pyceul._arguments import real_number, require
from pyceul.series import BirkhoffForm
from pyceul.stability._kinds import Kind, Spectra
from pyceul.stability._result import Stability, make_stability
from pyceul.threebody._nonlinear._form import routh_margin, triangular_form
from pyceul.threebody._restricted._points import LibrationPoint, libration_point

_LARGEST_TOLERANCE = 1e-3
_IN_THE_PLANE = [0, 1, 3, 4]
# The long-period mode has negative energy, so these are the resonances up to order 4.
_RESONANCES = ((1, 2), (1, 3))


@dataclass(frozen=True, eq=False, kw_only=True)
class LibrationStability(Stability):
    """The nonlinear `Stability` of a libration point, for motion in the plane.

    The four multipliers, and the monodromy matrix on (x, y, vx, vy), are those of the linear motion
    over one revolution. Where they lie on the unit circle, `kind` is ``"elliptic"`` for a stable
    point and ``"resonant"`` for an unstable one.

    Attributes
    ----------
    reason : str
        The theorem that decides, with its numbers.
    arnold_determinant : float or None
        Of order 4. None at a resonance, or if the linear terms decide.
    resonance : tuple of int or None
        The harmonic k, (1, 2) or (1, 3), for which ``k @ frequencies`` vanishes.
    normal_form : BirkhoffForm or None
        To the order that decides: 3, 4 or 6.

    Examples
    --------
    >>> from pyceul.threebody import CR3BP
    >>> result = CR3BP(0.0135160160225).nonlinear_stability()
    >>> result.verdict, result.kind, result.resonance
    ('unstable', 'resonant', (1, 3))
    """

    reason: str
    arnold_determinant: float | None = None
    resonance: tuple[int, int] | None = None
    normal_form: BirkhoffForm | None = field(default=None, repr=False)

    def _details(self) -> dict[str, str]:
        return {"reason": self.reason}


def nonlinear_stability(mu: Fraction, number: int, tolerance: float) -> LibrationStability:
    """Implement `CR3BP.nonlinear_stability`."""
    tolerance = real_number("tolerance", tolerance)
    require("tolerance", tolerance, 0 <= tolerance <= _LARGEST_TOLERANCE, "from 0 to 0.001")
    point = libration_point(mu, number, None)
    if point.stability.verdict == "marginal":
        return _result(point, Kind.BOUNDARY, "mu is within rounding of Routh's limit")
    if point.stability.verdict == "unstable":
        reason = f"an exponent has the real part {point.growth_rate:.6g} (Lyapunov)"
        return _result(point, Kind[point.stability.kind.upper()], reason)

    ends = [mu * (1 + sign * Fraction(tolerance)) for sign in (-1, 1)]
    ends = [end if routh_margin(end) > 0 else mu for end in ends]
    form_at = cache(lambda mass, order: triangular_form(mass, order, point.number))

    def determinant_at(mass: Fraction, order: int) -> float:
        return float(form_at(mass, order).arnold_determinant(order))

    def vanishes(quantity: Callable[[Fraction, Any], float], which: Any) -> bool:
        first, last = (quantity(end, which) for end in ends)
        return min(first, last) <= 0 <= max(first, last)

    for harmonic in _RESONANCES:
        if vanishes(_detuning, harmonic):
            return _at_resonance(point, mu, harmonic)
    kind, order, determinant = Kind.ELLIPTIC, 4, determinant_at(mu, 4)
    reason = f"Arnold's determinant is {determinant:.6g}, not zero"
    if vanishes(determinant_at, 4):
        order = 6
        kind = Kind.BOUNDARY if vanishes(determinant_at, order) else Kind.ELLIPTIC
        reason = f"Arnold's determinant vanishes; that of order 6 is {determinant_at(mu, 6):.6g}"
    elif near := [k for k in _RESONANCES if abs(_detuning(mu, k)) < 1e-3]:
        reason += (
            f"; but the {near[0][1]}:1 resonance is only {abs(_detuning(mu, near[0])):.1e} away "
            "in frequency, so the stable region is small"
        )
    return _result(
        point, kind, reason, arnold_determinant=determinant, normal_form=form_at(mu, order)
    )


def _detuning(mu: Fraction, harmonic: tuple[int, int]) -> float:
    frequencies = libration_point(mu, 4, 40).frequencies
    fast, slow = (Fraction(frequencies[mode]) for mode in ("short_period", "long_period"))
    return float(harmonic[0] * fast - harmonic[1] * slow)


def _at_resonance(
    point: LibrationPoint, mu: Fraction, harmonic: tuple[int, int]
) -> LibrationStability:
    """Apply Markeev's criterion on the ray of actions along which the resonant term drives them.

    If the lowest part of the normal form changes sign with the angle there, the actions can grow
    together at no cost in energy. If it keeps its sign, they cannot.
    """
    order = sum(harmonic)
    form = triangular_form(mu, order, point.number, [harmonic])
    mean = swing = 0.0
    for (powers, multiples), (cosine, sine) in form.hamiltonian.terms.items():
        if 2 * sum(powers) == order:
            size = math.prod(k ** float(n) for k, n in zip(harmonic, powers, strict=True))
            if any(multiples):
                swing += size * math.hypot(cosine, sine)
            else:
                mean += size * cosine
    grows = swing > abs(mean)
    reason = (
        f"at the {harmonic[1]}:1 resonance the resonant term, {swing:.6g}, "
        f"{'outweighs' if grows else 'is outweighed by'} the others, {abs(mean):.6g} (Markeev)"
    )
    kind = Kind.RESONANT if grows else Kind.ELLIPTIC
    return _result(point, kind, reason, resonance=harmonic, normal_form=form)


def _result(point: LibrationPoint, kind: Kind, reason: str, **evidence: Any) -> LibrationStability:
    linear = point.stability
    spectra = Spectra(
        np.array([kind], np.uint8),
        np.array([linear.max_multiplier]),
        np.array([linear.error]),
        np.exp(linear.period * point.exponents[None, :4]),
    )
    monodromy = linear.monodromy[np.ix_(_IN_THE_PLANE, _IN_THE_PLANE)]
    planar = make_stability(spectra, linear.period, monodromy, ())
    shared = {entry.name: getattr(planar, entry.name) for entry in fields(planar)}
    shared["analysis"] = "nonlinear"
    return LibrationStability(**shared, reason=reason, **evidence)
