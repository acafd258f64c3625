"""Products, quotients and elementary functions of truncated series, term by term.

Each function follows from its differential equation (Knuth 1981, section 4.7). That needs only sums
of products of lower terms, so one recurrence serves a series in any number of variables: its terms
are then the parts of equal degree.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from pyceul.series._coefficients import function_value

Terms: TypeAlias = NDArray[Any]
Factor = TypeVar("Factor")


def whole_power(
    base: Factor, exponent: int, one: Factor, multiply: Callable[[Factor, Factor], Factor]
) -> Factor:
    """Return a non-negative power by repeated squaring."""
    result = one
    for bit in f"{exponent:b}":
        result = multiply(result, result)
        if bit == "1":
            result = multiply(result, base)
    return result


@dataclass(frozen=True)
class Algebra:
    """Arithmetic on arrays whose first axis is the degree. Methods are named as NumPy's ufuncs."""

    dot: Callable[[Terms, Terms], Any]
    """The sum over the first axis of the products of terms."""
    origin: tuple[int, ...]
    """The index of the constant."""

    def constant(self, value: Any, like: Terms) -> Terms:
        terms = np.zeros_like(like)
        terms[self.origin] = value
        return terms

    def add(self, a: Terms, b: Terms) -> Terms:
        total: Terms = a + b
        return total

    def negative(self, a: Terms) -> Terms:
        return -a

    def multiply(self, a: Terms, b: Terms) -> Terms:
        for scale, other in ((a, b), (b, a)):
            if not scale[1:].any():
                product: Terms = scale[self.origin] * other
                return product
        product = np.empty_like(a)
        for k in range(len(a)):
            product[k] = self.dot(a[: k + 1], b[k::-1])
        return product

    def divide(self, a: Terms, b: Terms) -> Terms:
        quotient: Terms = a / b[self.origin]
        if b[1:].any():
            for k in range(1, len(a)):
                quotient[k] = (a[k] - self._history(b, quotient, k)) / b[self.origin]
        return quotient

    def power(self, a: Terms, b: Terms) -> Terms:
        """Return a to a constant power, which need be positive only if that is not whole."""
        exponent, lead = b[self.origin], a[self.origin]
        if np.all(exponent % 1 == 0):
            one = self._one(a)
            product = whole_power(a, int(abs(np.ravel(exponent)[0])), one, self.multiply)
            return product if np.all(exponent >= 0) else self.divide(one, product)
        result = self._start(np.power, a, b)
        graded, graded_result = self._graded(a), np.zeros_like(a)
        for k in range(1, len(a)):
            rate = exponent * self._history(graded, result, k) - self._history(a, graded_result, k)
            graded_result[k] = rate / lead
            result[k] = graded_result[k] / k
        return result

    def sqrt(self, a: Terms) -> Terms:
        return self.power(a, self._one(a) / 2)

    def exp(self, a: Terms) -> Terms:
        result, graded = self._start(np.exp, a), self._graded(a)
        for k in range(1, len(a)):
            result[k] = self._history(graded, result, k) / k
        return result

    def expm1(self, a: Terms) -> Terms:
        result = self._start(np.expm1, a)
        result[1:] = self.exp(a)[1:]
        return result

    def log(self, a: Terms) -> Terms:
        return self._integral(self._start(np.log, a), self._graded(a), a)

    def log1p(self, a: Terms) -> Terms:
        return self._integral(self._start(np.log1p, a), self._graded(a), a + self._one(a))

    def sin(self, a: Terms) -> Terms:
        return self._sine_and_cosine(a)[0]

    def cos(self, a: Terms) -> Terms:
        return self._sine_and_cosine(a)[1]

    def arctan(self, a: Terms) -> Terms:
        return self.arctan2(a, self._one(a))

    def arctan2(self, y: Terms, x: Terms) -> Terms:
        turn = self.multiply(x, self._graded(y)) - self.multiply(y, self._graded(x))
        square = self.multiply(x, x) + self.multiply(y, y)
        return self._integral(self._start(np.arctan2, y, x), turn, square)

    def tanh(self, a: Terms) -> Terms:
        result, graded, lead = self._start(np.tanh, a), self._graded(a), a[self.origin]
        # 1 - tanh^2 would lose every digit far from zero.
        decay = function_value(np.exp, -2 * abs(lead))
        slope = self.constant(4 * decay / (1 + decay) ** 2, a)
        for k in range(1, len(a)):
            result[k] = self._history(graded, slope, k) / k
            slope[k] = -self.dot(result[: k + 1], result[k::-1])
        return result

    def _sine_and_cosine(self, a: Terms) -> tuple[Terms, Terms]:
        sine, cosine, graded = self._start(np.sin, a), self._start(np.cos, a), self._graded(a)
        for k in range(1, len(a)):
            sine[k] = self._history(graded, cosine, k) / k
            cosine[k] = -self._history(graded, sine, k) / k
        return sine, cosine

    def _integral(self, result: Terms, top: Terms, bottom: Terms) -> Terms:
        """Fill in the series whose graded form is top / bottom."""
        rate = self.divide(top, bottom)
        for k in range(1, len(result)):
            result[k] = rate[k] / k
        return result

    def _history(self, a: Terms, b: Terms, k: int) -> Any:
        """Return term k of a product, without the part that needs term k of b."""
        return self.dot(a[1 : k + 1], b[k - 1 :: -1])

    def _graded(self, a: Terms) -> Terms:
        """Return each term times its degree, which differentiates by the rule for products."""
        graded: Terms = (a.T * np.arange(len(a)).astype(a.dtype)).T
        return graded

    def _start(self, ufunc: np.ufunc, *series: Terms) -> Terms:
        return self.constant(function_value(ufunc, *(a[self.origin] for a in series)), series[0])

    def _one(self, like: Terms) -> Terms:
        # Zeros that are plain integers would turn into floats when divided.
        one = 0 * like if like.dtype == object else np.zeros_like(like)
        one[self.origin] += 1
        return one


ONE_VARIABLE = Algebra(np.dot, (0,))
