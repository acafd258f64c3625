"""Checks of arguments, whose errors name the argument, its value and the allowed range."""

import contextlib
import operator
import os
from collections.abc import Sequence
from typing import Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]

_SURELY_FITS = 100_000_000


def _plain_array(name: str, value: ArrayLike) -> NDArray[Any]:
    if hasattr(value, "unit") or hasattr(value, "units"):
        raise TypeError(f"{name} must be plain numbers, not a quantity with a unit: {value!r}")
    if hasattr(value, "_mask") and np.ma.is_masked(value):
        raise ValueError(f"{name} has masked values; remove or fill them")
    try:
        given = np.asarray(value)
        if value is None or given.dtype.kind not in "biufO":
            raise TypeError
    except (TypeError, ValueError):
        raise _not_real(name, value) from None
    return given


def ufunc_operands(**values: ArrayLike) -> list[NDArray[Any]]:
    """Return real arrays that a kernel can read, NaN included. Ordinary ones are not copied."""
    operands = [_plain_array(name, value) for name, value in values.items()]
    return [
        real_array(name, array) if array.dtype.char in "Og" else array
        for name, array in zip(values, operands, strict=True)
    ]


def real_array(name: str, value: ArrayLike) -> Floats:
    """Return `value` as finite float64. The result may share memory with it."""
    given = _plain_array(name, value)
    require_memory(f"{name}, with {given.size} values,", 8 * given.size)
    try:
        numbers = given.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise _not_real(name, value) from None
    require(name, numbers, np.isfinite(numbers), "finite")
    return numbers


def _not_real(name: str, value: object) -> TypeError:
    return TypeError(f"{name} must be real numbers, got {value!r:.80}")


def real_number(name: str, value: ArrayLike) -> float:
    """Return `value` as one finite float."""
    numbers = real_array(name, value)
    if numbers.ndim:
        raise TypeError(f"{name} must be one number, got an array of shape {numbers.shape}")
    return float(numbers)


def positive_number(name: str, value: ArrayLike) -> float:
    """Return `value` as one finite float above zero."""
    number = real_number(name, value)
    require(name, number, number > 0, "positive")
    return number


def whole_number(name: str, value: SupportsIndex, least: int, largest: int) -> int:
    """Return `value` as one integer from `least` to `largest`."""
    try:
        whole = isinstance(value, float) and value.is_integer()
        number = int(value) if whole else operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be one whole number, got {value!r:.80}") from None
    if not least <= number <= largest:
        raise ValueError(f"{name} must be from {least} to {largest}, got {value}")
    return number


def one_of(name: str, value: str, choices: Sequence[str]) -> str:
    """Return `value`, which must be one of these words."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}; got {value!r:.80}")
    return value


def axis_array(name: str, value: ArrayLike) -> Floats:
    """Return a private copy of `value` as one axis of a chart."""
    numbers = np.atleast_1d(real_array(name, value))
    if numbers.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, got shape {numbers.shape}")
    return numbers.copy()


def require(name: str, values: ArrayLike, holds: ArrayLike, allowed: str) -> None:
    """Raise ValueError with the first of `values` for which `holds` is false."""
    if not np.all(holds):
        raise ValueError(f"{name} must be {allowed}, got {np.ravel(values)[np.argmin(holds)]}")


def broadcast(**arrays: NDArray[Any]) -> list[NDArray[Any]]:
    """Broadcast arrays against each other, naming them if that is impossible."""
    try:
        return list(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = " and ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise ValueError(f"the shapes of {shapes} do not broadcast") from None


def require_memory(what: str, size: int) -> None:
    """Refuse a result of `size` bytes that this process could not hold."""
    if size > _SURELY_FITS and size > (limit := memory_limit()):
        from decimal import Decimal

        raise ValueError(
            f"{what} is too large for memory: it needs {Decimal(size) / 10**9:.3g} GB "
            f"and {limit / 1e9:.3g} GB are available"
        )


def memory_limit() -> int:
    """Return the most bytes that this process could hold."""
    import resource
    from pathlib import Path

    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    # A container's limit is enforced by killing the process, so it has to be asked for first.
    for path in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limit for limit in limits if limit > 0)
