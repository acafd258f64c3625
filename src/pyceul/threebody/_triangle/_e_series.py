"""Lyapunov's second method: the invariants as series in e, for any masses.

With size / r = 1 - e cos(psi), half a pulsation is 0 <= psi <= pi whatever e is. The coefficients
of the powers of e then obey one triangular system, which is integrated in double-double.
"""

import contextlib
import math
from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ceulib._jets import Tape
from pyceul._arguments import Floats
from pyceul.series import PowerSeries
from pyceul.stability._reversible import FIRST_COLUMNS
from pyceul.taylor._stepping import DOUBLE_DOUBLE, PI, in_parts, integrate
from pyceul.taylor._symbol import Symbol
from pyceul.taylor._tracing import trace
from pyceul.threebody._triangle._constants import Signs, potential_terms, settled_signs
from pyceul.threebody._triangle._force import ForceLaw
from pyceul.threebody._triangle._invariants import InvariantSeries, Sines
from pyceul.threebody._triangle._radius import convergence_radius
from pyceul.threebody._triangle._shape import ERROR_PER_STEP


def series_in_e(law: ForceLaw, size: float, lam: Floats, order: int) -> InvariantSeries:
    """Implement `Triangle.series_in_e`. `lam` is in two parts."""
    signs = settled_signs(law, size, 36 * lam[0] * (1 - lam[0]))
    if not signs.k_squared > 0:
        raise ValueError(
            f"there is no periodic motion of small e: k² is {signs.k_squared:g}, so the force "
            "grows inwards as fast as 1 / r³ or faster"
        )
    sines = sines_in_e(law, size, lam, signs, order)
    return InvariantSeries(
        variable="e",
        _find_radius=partial(convergence_radius, *law._without_units(size)),
        exponents=_exponents(sines, signs),
        **sines.series(),
    )


def sines_in_e(law: ForceLaw, size: float, lam: Floats, signs: Signs, order: int) -> Sines:
    """Return the series from which the invariants follow."""
    start = np.zeros((4, 4 + 4 * order))
    start[:, :4] = FIRST_COLUMNS.T
    parameters = np.vstack([lam, potential_terms(law, size, order + 1)])
    run = integrate(_tape(order), in_parts(start), np.tile(parameters, (4, 1, 1)), PI)
    sensitivity = 1 + max(abs(signs.u), 1) / min(signs.k_squared, 1)
    accuracy = ERROR_PER_STEP[DOUBLE_DOUBLE] * float(run.steps.max()) * sensitivity
    sines = Sines.of(
        run.state.reshape(4, order + 1, 4, 2), np.nan if run.failed.any() else accuracy
    )
    # A change in the sign of e only shifts psi by pi.
    for series in sines:
        series.value[1::2] *= 0
    return sines


def _exponents(sines: Sines, signs: Signs) -> tuple[PowerSeries, PowerSeries] | None:
    total, product, cosines, discriminant = (PowerSeries(series.rounded()) for series in sines)
    if signs.below_critical > 0 and signs.below_resonance:
        # The roots fail where multipliers coincide at e = 0.
        with contextlib.suppress(ArithmeticError, ValueError):
            slow = (total + discriminant.sqrt()) / 2
            fast = product / slow
            cosine = math.copysign(1, signs.below_resonance) * (cosines / (1 - fast)).sqrt()
            angles: Any = np.arctan2(slow.sqrt(), cosine), np.arcsin(fast.sqrt())
            return angles[0] / math.pi, 1 - angles[1] / math.pi
    return None


@lru_cache(maxsize=8)
def _tape(order: int) -> Tape:
    def rates(psi: Symbol, state: list[Symbol], lam: Symbol, *phi: Symbol) -> list[Any]:
        turning, tide = _coefficients(-psi.cos(), phi)
        x, y = _product(tide, state[0::4]), _product(tide, state[2::4])
        x_rate, y_rate = _product(turning, state[1::4]), _product(turning, state[3::4])
        return [
            rate
            for a, da, b, db in zip(x, x_rate, y, y_rate, strict=True)
            for rate in (da, (1 - lam) * a + 2 * db, db, lam * b - 2 * da)
        ]

    return trace(rates, [4] * (order + 1), order + 3)


def _coefficients(shift: Symbol, phi: Sequence[Symbol]) -> tuple[list[Any], list[Any]]:
    """Return the series of d theta / d psi, and of u times that, where size / r = 1 + e shift.

    The mean of the reduced pull between the extreme sides is D, and D (d psi / d theta)² is D less
    twice the potential's second divided difference at those sides and the present one.
    """
    mean: list[Any] = []
    speed, tide = [], []
    power: Any = 1
    difference: Any = 0
    pull_over_s: Any = 0
    for n in range(len(phi) - 1):
        mean.append(0 if n % 2 else phi[n])
        difference = shift * difference + (n + 1) % 2 if n else 1
        speed.append(mean[n] - 2 * phi[n + 1] * difference)
        pull_over_s = (n + 1) * phi[n] - pull_over_s
        tide.append((3 * pull_over_s + (n + 1) * (n + 2) * phi[n + 1]) * power)
        power = power * shift
    slowness, per_root = _inverse_root(speed), _inverse_root(mean)
    return _product(_product(mean, per_root), slowness), _product(
        _product(per_root, tide), slowness
    )


def _product(a: Sequence[Any], b: Sequence[Any]) -> list[Any]:
    return [sum(a[j] * b[n - j] for j in range(n + 1)) for n in range(len(a))]


def _inverse_root(a: Sequence[Any]) -> list[Any]:
    root = [1 / a[0].sqrt()]
    for n in range(1, len(a)):
        root.append(sum((j / 2 - n) * (a[j] * root[n - j]) for j in range(1, n + 1)) / (n * a[0]))
    return root
