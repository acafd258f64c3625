"""Which of a user's `args` become inputs of the tape, rather than constants within it."""

import numbers
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pyceul._arguments import Floats
from pyceul.taylor._numbers import number_array, split_number
from pyceul.taylor._stepping import DOUBLE_DOUBLE


class Parameters:
    """`args`, with some of them as rows of numbers: one row, or one for each member."""

    def __init__(
        self, args: Sequence[Any], inputs: dict[int, Floats], members: int, parts: int
    ) -> None:
        self._args = args
        self._shapes = {position: array.shape[1:-1] for position, array in inputs.items()}
        columns = [
            np.broadcast_to(array, (members, *array.shape[1:])).reshape(members, -1, parts)
            for array in inputs.values()
        ]
        self.values = np.concatenate([np.empty((members, 0, parts)), *columns], axis=1)
        self.count = self.values.shape[1]
        self.first = self.values[0, :, 0]

    def plain(self) -> list[Any]:
        """Return the arguments of the first member, as doubles."""
        return self.traced(self.first, np.float64)

    def traced(self, entries: Sequence[Any] | Floats, dtype: type = object) -> list[Any]:
        """Return the arguments, with `entries` in place of the numbers that are inputs."""
        args, used = list(self._args), 0
        for position, shape in self._shapes.items():
            size = int(np.prod(shape))
            args[position] = np.array(entries[used : used + size], dtype).reshape(shape)[()]
            used += size
        return args


def own_parameters(args: Any, parts: int, *, all_numbers: bool = False) -> Parameters:
    """Return the parameters of one trajectory.

    Python would round whatever it computes from plain numbers, so in double-double they are inputs.
    Integers stay as they are unless `all_numbers` is set, since they may be sizes or flags.
    """
    wanted = is_numeric if all_numbers else _has_digits if parts == DOUBLE_DOUBLE else _is_wide
    inputs = {k: array[None] for k, array in _numbers_among(args, wanted, parts).items()}
    return Parameters(as_tuple(args), inputs, 1, parts)


def member_parameters(args: Any, parts: int, members: int | None) -> Parameters:
    """Return the parameters of an ensemble, in which an array has one row for each member."""
    shared = _has_digits if parts == DOUBLE_DOUBLE else _is_wide
    found = _numbers_among(
        args, lambda arg: shared(arg) or (is_numeric(arg) and np.ndim(arg) > 0), parts
    )
    inputs = {k: array[None] if array.ndim == 1 else array for k, array in found.items()}
    members = members or max((len(array) for array in inputs.values()), default=1) or 1
    for position, array in inputs.items():
        if len(array) not in (1, members):
            raise ValueError(
                f"args[{position}] must have one row for each of the {members} members, got shape "
                f"{array.shape[:-1]}; to share an array among them, put it in a list of one"
            )
    return Parameters(as_tuple(args), inputs, members, parts)


def as_tuple(args: Any) -> tuple[Any, ...]:
    if args is not None and not isinstance(args, tuple | list):
        raise TypeError(f"args must be a tuple, such as args=(mu,), got {args!r:.80}")
    return tuple(args or ())


def _numbers_among(args: Any, wanted: Callable[[Any], bool], parts: int) -> dict[int, Floats]:
    chosen = ((k, arg) for k, arg in enumerate(as_tuple(args)) if wanted(arg))
    return {k: number_array(f"args[{k}]", arg, parts) for k, arg in chosen}


def _is_wide(value: Any) -> bool:
    """Return whether a value holds strings or other numbers that NumPy cannot compute with."""
    return _has_digits(value) and np.asarray(value).dtype.kind in "OU"


def is_numeric(value: Any) -> bool:
    """Return whether a value is a number, a string that spells one, or an array of those."""
    if isinstance(value, np.ndarray) and value.dtype.kind not in "OU":
        return value.dtype.kind in "iuf"
    if isinstance(value, list | tuple | np.ndarray):
        return len(value) > 0 and all(map(is_numeric, value))
    if hasattr(value, "__array__") and not isinstance(value, np.generic):
        return is_numeric(np.asarray(value))
    try:
        split_number(value)
    except (TypeError, ValueError, OverflowError):
        return False
    return not isinstance(value, bool)


def _has_digits(value: Any) -> bool:
    if isinstance(value, numbers.Integral) or not is_numeric(value):
        return False
    try:
        return np.asarray(value).dtype.kind not in "iu"
    except ValueError:
        return False  # A ragged list is the user's own structure.
