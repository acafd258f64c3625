import copy
import math
import pickle
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from pyceul.series import PowerSeries
from pyceul.taylor._symbol import _UFUNCS

X = PowerSeries([0, 1], order=8)
EXACT = PowerSeries([0, Fraction(1)], order=8)
ORACLES = {
    **{
        name: getattr(mp, name)
        for name in ["sqrt", "cbrt", "exp", "expm1", "log", "log1p", "log10"]
    },
    **{
        name: getattr(mp, name)
        for name in ["sin", "cos", "tan", "sinh", "cosh", "tanh", "radians", "degrees"]
    },
    **{
        f"arc{name}": getattr(mp, f"a{name}")
        for name in ["sin", "cos", "tan", "sinh", "cosh", "tanh"]
    },
    "log2": lambda x: mp.log(x, 2),
    "exp2": lambda x: 2**x,
    "deg2rad": mp.radians,
    "rad2deg": mp.degrees,
    "square": lambda x: x * x,
    "reciprocal": lambda x: 1 / x,
    "negative": lambda x: -x,
    "positive": lambda x: x,
    "conjugate": lambda x: x,
    "add": mp.fadd,
    "subtract": mp.fsub,
    "multiply": mp.fmul,
    "divide": mp.fdiv,
    "power": mp.power,
    "float_power": mp.power,
    "hypot": mp.hypot,
    "arctan2": mp.atan2,
}
fractions = st.fractions(-3, 3, max_denominator=5)
exact_series = st.lists(fractions, min_size=6, max_size=6).map(PowerSeries)


@pytest.mark.parametrize("name", _UFUNCS)
def test_every_traced_function_matches_mpmath(name):
    ufunc, start = getattr(np, name), 1.5 if name == "arccosh" else 0.375

    def arguments(x):
        return (start + x / 2 - x * x / 4, x * x * x - 0.75 + x)[: ufunc.nin]

    with mp.workdps(40):
        expected = mp.taylor(lambda x: ORACLES[name](*arguments(x)), 0, 8)
        long = ufunc(*arguments(PowerSeries([0, mp.mpf(1)], order=8)))
        assert max(abs(a - b) for a, b in zip(long.coefficients, expected, strict=True)) < 1e-30
    expected = np.array(expected, float)
    found = ufunc(*arguments(X)).coefficients
    assert_allclose(found, expected, rtol=0, atol=1e-14 * np.abs(expected).max())


def test_fractions_stay_exact():
    bernoulli = EXACT / np.expm1(EXACT)
    assert bernoulli.order == 7
    numbers = [c * math.factorial(k) for k, c in enumerate(bernoulli.coefficients)]
    assert numbers == [Fraction(*mp.bernfrac(k)) for k in range(8)]
    assert np.sqrt(Fraction(4, 9) + EXACT).coefficients[1] == Fraction(3, 4)
    assert ((8 + EXACT) ** Fraction(-2, 3)).coefficients[1] == Fraction(-1, 48)
    assert np.arcsin(EXACT).coefficients[7] == Fraction(15, 336)
    assert np.tanh(EXACT).coefficients[7] == Fraction(-17, 315)
    assert np.log(1 + EXACT)(Fraction(1, 2)) == sum(Fraction(-1, 2) ** k / -k for k in range(1, 9))
    for series in (EXACT.cos(), EXACT**0, EXACT.integral(), EXACT.derivative(), EXACT * np.int8(2)):
        assert {type(c) for c in series.coefficients} == {Fraction}


def test_floats_and_irrational_values_make_floats():
    for series in (EXACT + 0.5, EXACT * X, np.exp(1 + EXACT), np.sqrt(2 + EXACT)):
        assert series.coefficients.dtype == np.float64
    assert_allclose(np.exp(1 + EXACT).coefficients[3], math.e / 6, rtol=1e-15)


@settings(max_examples=12)
@given(exact_series, exact_series)
def test_laws_of_calculus(a, b):
    assert (a * b).derivative() == a.derivative() * b + a * b.derivative()
    assert a.integral().derivative() == a
    if b.coefficients[0]:
        assert a / b * b == a
    inner = b - b.coefficients[0]
    assert a(inner).derivative() == a.derivative()(inner) * inner.derivative()
    if inner.coefficients[1]:
        assert inner(inner.reversion()) == inner.reversion()(inner) == EXACT.truncated(5)


def test_reversion_gives_lamberts_function():
    expected = [0, *(Fraction((-k) ** (k - 1), math.factorial(k)) for k in range(1, 9))]
    assert (EXACT * EXACT.exp()).reversion() == PowerSeries(expected)


def test_tanh_keeps_its_digits_far_from_zero():
    assert_allclose(np.tanh(30 + X).coefficients[1], 1 / math.cosh(30) ** 2, rtol=1e-14)


def test_whole_powers_of_any_base():
    assert (X**3).coefficients.tolist() == [0, 0, 0, 1, 0, 0, 0, 0, 0]
    assert ((X - 1) ** -2.0).coefficients.tolist() == list(range(1, 10))


def test_arrays():
    square = (1 + X) ** 2
    points = np.arange(6, dtype=np.float32).reshape(2, 3)[:, ::2]
    assert square(points).tolist() == [[1, 9], [16, 36]]
    assert square([]).shape == (0,)
    assert type(square(1)) is float
    assert list(np.array([1, 2]) * X) == list(X * np.array([1, 2])) == [X, 2 * X]
    assert np.sum(np.sin(np.array([X, X]))) == 2 * np.sin(X)


def test_it_is_a_value():
    source = np.array([1.0, 2.0])
    series = PowerSeries(source)
    source[0] = 5
    assert repr(series) == "PowerSeries([1.0, 2.0])"
    assert str(-series) == "-1 - 2 x + O(x^2)"
    assert len(str(np.exp(PowerSeries([0, 1], order=100)))) < 400
    for original in (series, EXACT):
        assert {pickle.loads(pickle.dumps(original)), copy.deepcopy(original)} == {original}
    with pytest.raises(ValueError, match="read-only"):
        series.coefficients[0] = 0
    with pytest.raises(AttributeError, match="cannot be changed"):
        series.order = 3


@pytest.mark.parametrize(
    ("action", "error", "message"),
    [
        (lambda: PowerSeries([]), ValueError, "at least the constant"),
        (lambda: PowerSeries([[1, 2]]), ValueError, "one-dimensional"),
        (lambda: PowerSeries([1, math.nan]), ValueError, "finite"),
        (lambda: PowerSeries([1, mp.inf]), ValueError, "finite"),
        (lambda: PowerSeries([1j]), TypeError, "real numbers"),
        (lambda: PowerSeries([1], order=10**9), ValueError, "order must be from 0"),
        (lambda: X.truncated(9), ValueError, "order must be from 0 to 8"),
        (lambda: 1 / X, ZeroDivisionError, "no power series"),
        (lambda: X / 0, ZeroDivisionError, "no power series"),
        (X.sqrt, ValueError, "sqrt has no real power series"),
        (lambda: (X - 1) ** 0.5, ValueError, "power has no real"),
        (lambda: np.arcsin(1 + X), ValueError, "arcsin has no real"),
        (lambda: np.exp(1000 + X), OverflowError, "overflows"),
        (lambda: X(1 + X), ValueError, "no constant"),
        ((X * X).reversion, ValueError, "a term in x"),
        (lambda: np.floor(X), TypeError, "floor"),
        (lambda: X + "1", TypeError, "unsupported"),
    ],
)
def test_bad_input(action, error, message):
    with pytest.raises(error, match=message):
        action()
