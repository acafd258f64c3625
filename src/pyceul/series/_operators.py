"""What every kind of series shares: operators that go through NumPy's ufuncs, and equality."""

from collections.abc import Callable
from typing import Any, NoReturn, Self

import numpy as np

from pyceul.series._coefficients import Coefficients, is_number


def _operator(ufunc: np.ufunc, *, swapped: bool = False) -> Callable[[Any, Any], Any]:
    def apply(self: "Series", other: Any) -> Any:
        return self.__array_ufunc__(ufunc, "__call__", *(self, other)[:: -1 if swapped else 1])

    return apply


class Series:
    """An immutable value, given by arrays of coefficients that are also its arguments."""

    __slots__ = ("_arrays",)
    _arrays: tuple[Coefficients, ...]

    def _hold(self, *arrays: Coefficients) -> None:
        for array in arrays:
            array.flags.writeable = False
        object.__setattr__(self, "_arrays", arrays)

    def _accepts(self, value: Any) -> bool:
        return isinstance(value, type(self)) or is_number(value)

    def _apply(self, ufunc: np.ufunc, *operands: Any) -> Any:
        """Return a ufunc of numbers and series of this kind, or NotImplemented."""
        raise NotImplementedError

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__" or options:
            return NotImplemented
        if any(type(value) is np.ndarray and value.ndim for value in inputs):
            return ufunc(*(np.asarray(value, dtype=object) for value in inputs))
        if not all(map(self._accepts, inputs)):
            return NotImplemented
        with np.errstate(all="ignore"):
            return self._apply(ufunc, *inputs)

    __add__, __radd__ = _operator(np.add), _operator(np.add, swapped=True)
    __sub__, __rsub__ = _operator(np.subtract), _operator(np.subtract, swapped=True)
    __mul__, __rmul__ = _operator(np.multiply), _operator(np.multiply, swapped=True)
    __truediv__, __rtruediv__ = _operator(np.divide), _operator(np.divide, swapped=True)
    __pow__, __rpow__ = _operator(np.power), _operator(np.power, swapped=True)

    def __neg__(self) -> Self:
        return type(self)(*(-array for array in self._arrays))

    def __pos__(self) -> Self:
        return self

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        return all(map(np.array_equal, self._arrays, other._arrays))

    def __hash__(self) -> int:
        return hash(tuple(tuple(array.tolist()) for array in self._arrays))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} cannot be changed")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arrays

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(str(a.tolist()) for a in self._arrays)})"
