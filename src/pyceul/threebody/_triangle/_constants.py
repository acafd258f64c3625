"""The constants of a force law at one size, which rule the motions of small e."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ceulib._jets import Tape
from pyceul._arguments import Floats
from pyceul.stability._kinds import EPSILON
from pyceul.taylor._formula import Formula
from pyceul.taylor._stepping import DOUBLE_DOUBLE, Control, Records, evaluate, in_parts, integrate
from pyceul.taylor._symbol import Symbol
from pyceul.taylor._tracing import as_symbol, trace
from pyceul.threebody._triangle._force import ForceLaw

# The numbers in a law, its size and the masses reach us rounded, often more than once.
_UNCERTAINTY = 32 * EPSILON
# Far above the rounding of double-double, to allow for cancellation within a law.
_NOISE = 1e-24


@dataclass(frozen=True, kw_only=True)
class LocalConstants:
    """The numbers in Lyapunov's theorems, for one law at one size.

    H, J and Q are exactly 0 where the rounding of the law's numbers could change their sign.

    Attributes
    ----------
    k_squared : float
        The squared ratio of the radial frequency to the angular velocity.
    phi : tuple of float
        Phi_0 = 1, Phi_1, ...: the Taylor coefficients of the potential in size / r - 1, from the
        first power on and divided by the first.
    h : float
        k² - 2 Phi_2, which sets the width of the tongue (theorem III).
    j : float
        Small masses are stable at small e if (4 - k²) J > 0 (theorem II).
    q : float
        A small e raises Routh's limit if Q > 0 (theorem IV).

    Examples
    --------
    >>> from pyceul.threebody import Triangle
    >>> Triangle([1, 1, 1]).local_constants()
    LocalConstants(k_squared=1.0, phi=(1.0, 0.0, 0.0, 0.0), h=1.0, j=0.0, q=0.75)
    """

    k_squared: float
    phi: tuple[float, ...]
    h: float
    j: float
    q: float


class Signs(NamedTuple):
    """Each quantity whose sign a theorem asks for, as a number or an array."""

    k_squared: Any
    u: Any
    h: Any
    j: Any
    k_squared_q: Any
    critical_reach: Any  # positive if some masses are beyond Routh's limit
    resonant_reach: Any  # R², positive if some masses are beyond the resonance
    below_critical: Any
    below_resonance: Any

    @classmethod
    def of(cls, phi1: Any, phi2: Any, phi3: Any, beta: Any) -> "Signs":
        k2, u = 1 - 2 * phi1, 3 + 2 * phi1
        h = k2 - 2 * phi2
        j = u * (k2 * phi3 - 1.5 * phi2**2 + 2 * k2 * phi2) + (1 - k2) * h**2
        k2_q = 6 * phi2**2 + k2 * (0.75 * k2 - (8 + k2) * phi2 - 6 * phi3)
        reaches = 2 - k2, 4 * u**2 - 3 * k2**2
        return cls(k2, u, h, j, k2_q, *reaches, *(c * k2**2 - beta * u**2 for c in (9, 6.75)))

    @classmethod
    def of_powers(cls, n: Floats) -> "Signs":
        """Return those of many power laws, in plain doubles and for no masses."""
        phi2 = (n - 2) * (n - 3) / 6
        return cls.of((n - 2) / 2, phi2, phi2 * (n - 4) / 4, 0.0)


def settled_signs(law: ForceLaw, size: float, beta: float) -> Signs:
    """Return the quantities, each 0 if the rounding of the inputs could change its sign."""
    law, size = law._without_units(size)
    tape, rounded = _signs_tape(law._formula)
    given = np.array([size, beta, *rounded])
    inputs = in_parts(np.tile([1.0, 0.0, *given], (1 + len(given), 1)))
    inputs[1:, 2:, 0] += np.diag(_UNCERTAINTY * given)
    outputs = evaluate(tape, inputs)
    force, phi, values = outputs[0, 0, 0], outputs[0, 1:4, 0], outputs[0, 4:, 0]
    if not (force > 0 and np.isfinite(outputs).all()):
        raise ValueError(
            f"the law must attract, and be smooth and within the range of float64, at size = "
            f"{size:g}; there it is {force:g}"
        )
    doubt = np.abs((outputs[1:, 4:] - outputs[0, 4:]).sum(axis=-1)).sum(axis=0)
    doubt += _NOISE * (1 + np.abs(phi).sum()) ** 2
    return Signs(*np.where(np.abs(values) > doubt, values, 0).tolist())


@lru_cache(maxsize=32)
def _signs_tape(force: Formula) -> tuple[Tape, list[float]]:
    """Return a tape of the size, beta and the law's inexact numbers, with a list of the last."""
    literals = (node.value for node in force.nodes if node.operation == "literal")
    rounded = [value for value in literals if abs(value) > 2**20 or 16 * value % 1]

    def signs(_: Symbol, state: list[Symbol], size: Symbol, beta: Symbol, *own: Symbol) -> Any:
        [s], numbers = state, dict(zip(rounded, own, strict=True))
        pull = force.run([size / s], lambda value: as_symbol(numbers.get(value, value), s)) / s**2
        first = pull.derivative(s)
        second = first.derivative(s)
        phi = first / pull / 2, second / pull / 6, second.derivative(s) / pull / 24
        return [pull, *phi, *Signs.of(*phi, beta)]

    return trace(signs, [1], 2 + len(rounded)), rounded


def potential_terms(law: ForceLaw, size: float, order: int) -> Floats:
    """Return Phi_0 to Phi_order in two parts, from the stepper's series of the potential."""
    law, size = law._without_units(size)
    control = Control(max_steps=1, first_step=1.0)
    run = integrate(
        _potential_tape(law._formula),
        in_parts([0.0]),
        in_parts([[size]]),
        in_parts(1.0),
        control=control,
        records=Records(series=True, log_limit=1000),
    )
    if not len(run.series):
        raise ValueError(f"the law's Taylor series at size = {size:g} overflows")
    unit, terms = run.series[0, 2], run.series[0, 3:].reshape(-1, DOUBLE_DOUBLE)
    found: Floats = terms[1 : order + 2] / unit ** np.arange(1, order + 2)[:, None]
    return found


@lru_cache(maxsize=32)
def _potential_tape(force: Formula) -> Tape:
    def pull(shift: Symbol, _: list[Symbol], size: Symbol) -> list[Symbol]:
        return [force.record(size / (1 + shift)) / force.record(size) / (1 + shift) ** 2]

    return trace(pull, [1], 1)


def local_constants(law: ForceLaw, size: float, order: int) -> LocalConstants:
    """Implement `Triangle.local_constants`."""
    signs = settled_signs(law, size, 0.0)
    return LocalConstants(
        k_squared=signs.k_squared,
        phi=tuple((potential_terms(law, size, order)[:, 0] + 0.0).tolist()),
        h=signs.h,
        j=signs.j,
        q=signs.k_squared_q / signs.k_squared if signs.k_squared else np.nan,
    )
