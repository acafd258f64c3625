"""A formula in doubles, with a running bound on the rounding error of its double-double value."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pyceul._arguments import Floats
from pyceul.taylor._formula import Formula

ROUNDING = 2.0**-103
DOUBLE_OVER_PAIR = 2.0**51
LEAST_NOISE = 1e-300
HUGE = 1e290


class Estimate(NamedTuple):
    """A value, its error in units of the rounding, and whether a step towards it overflowed."""

    value: Any
    bound: Any
    overflowed: Any = False

    @property
    def noise(self) -> Floats:
        """The error of the tape's value, or of this one where the tape overflows."""
        bound = np.where(np.isfinite(self.bound), self.bound, np.abs(self.value))
        scale = ROUNDING * np.where(self.overflowed, DOUBLE_OVER_PAIR, 1)
        noise: Floats = scale * np.where(np.isfinite(bound), bound, 0) + LEAST_NOISE
        return noise


def estimate(formula: Formula, inputs: Sequence[Estimate]) -> Estimate:
    """Run a formula. What overflows is held at `HUGE`, so that 1 / cosh(1000) is still tiny."""
    result: Estimate = formula.run(inputs, lambda value: Estimate(np.float64(value), 0.0), _apply)
    return result


def _apply(ufunc: np.ufunc, *operands: Estimate) -> Estimate:
    first, last = operands[0], operands[-1]
    value = ufunc(*(operand.value for operand in operands))
    overflowed = first.overflowed | last.overflowed
    size = np.abs(value)
    if np.any(beyond := size > HUGE):
        for operand in operands:  # A pole stays infinite.
            beyond = beyond & (operand.value != 0) & np.isfinite(operand.value)
        value = np.where(beyond, np.copysign(HUGE, value), value)
        size, overflowed = np.abs(value), overflowed | beyond
    return Estimate(value, size + _inherited(ufunc.__name__, first, last, size), overflowed)


def _inherited(operation: str, first: Estimate, last: Estimate, size: Any) -> Any:
    a, b = np.abs(first.value), np.abs(last.value)
    match operation:
        case "negative":
            return first.bound - size
        case "add":
            return first.bound + last.bound
        case "multiply":
            # A factor that cancels to zero in doubles need not do so on the tape.
            hidden = first.bound / DOUBLE_OVER_PAIR * last.bound
            return first.bound * b + last.bound * a + hidden
        case "divide":
            return (first.bound + last.bound * size) / b
        case "power":
            return size * (b * first.bound / a + np.abs(np.log(a)) * (b + last.bound))
        case "arctan2":
            return (first.bound * b + last.bound * a) / (a * a + b * b)
        case "sqrt":
            slope = 0.5 / size
        case "exp" | "expm1":
            slope = np.exp(first.value)
        case "log":
            slope = 1 / a
        case "log1p":
            slope = 1 / np.abs(1 + first.value)
        case "sin":
            slope = np.abs(np.cos(a))
        case "cos":
            slope = np.abs(np.sin(a))
        case "arctan":
            slope = 1 / (1 + a * a)
        case _:
            slope = 1 - size * size
    return slope * first.bound
