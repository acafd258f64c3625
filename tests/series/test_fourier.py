import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.special import jv

from pyceul.series import FourierSeries, PowerSeries

ANGLES = np.linspace(-7, 7, 29)
COSINE = FourierSeries([0, 1])
numbers = st.lists(st.integers(-4, 4), max_size=5)
any_series = st.builds(lambda a, b: FourierSeries(a, [0, *b]), numbers, numbers)


def summed(series):
    phases = np.outer(ANGLES, np.arange(series.degree + 1))
    return np.cos(phases) @ series.cosines + np.sin(phases) @ series.sines


@given(any_series, any_series)
def test_arithmetic_is_that_of_the_values(a, b):
    expected = summed(a) * summed(b) - 3 + (2 - summed(b)) / 4 + summed(a) ** 3
    assert_allclose((a * b - 3 + (2 - b) / 4 + a**3)(ANGLES), expected, rtol=0, atol=1e-10)
    assert (a * b).derivative() == a.derivative() * b + a * b.derivative()
    assert a.derivative().integral() == a - a.mean


def test_derivative_and_integral():
    series = FourierSeries([7, 0, 4], [0, 3])
    assert series.derivative() == FourierSeries([0, 3], [0, 0, -8])
    assert series.integral() == FourierSeries([0, -3], [0, 0, 2])


def test_fractions_stay_exact():
    power = FourierSeries([0, Fraction(1, 3)]) ** 4
    assert power.cosines.tolist() == [Fraction(n, 8 * 81) for n in (3, 0, 4, 0, 1)]
    assert power.integral().sines[4] == Fraction(1, 32 * 81)
    assert {type(c) for c in (power.derivative() / 7).sines} == {Fraction}
    assert power(0) == pytest.approx(1 / 81, rel=1e-15, abs=0)


@pytest.mark.parametrize("count", [1, 2, 7, 8])
def test_samples_are_interpolated(count):
    values = np.random.default_rng(count).normal(size=count)
    series = FourierSeries.from_samples(values)
    assert series.degree == count // 2
    assert_allclose(series(2 * np.pi * np.arange(count) / count), values, rtol=0, atol=1e-14)


def test_samples_give_bessels_coefficients():
    t = 2 * np.pi * np.arange(64) / 64
    series, j = FourierSeries.from_samples(np.sin(2 * np.sin(t))).truncated(9), np.arange(10)
    assert_allclose(series.sines, 2 * jv(j, 2) * (j % 2), rtol=0, atol=1e-15)


def test_it_is_a_value():
    series = FourierSeries([1, -2], [0, 0, 0.5])
    assert str(series) == "1 - 2 cos(t) + 0.5 sin(2t)"
    assert str(FourierSeries()) == "0"
    assert pickle.loads(pickle.dumps(series)) == series == np.float64(1) * series
    assert series(np.empty((0, 3))).shape == (0, 3)


@pytest.mark.parametrize(
    ("action", "error", "message"),
    [
        (lambda: FourierSeries([1], [2]), ValueError, r"sines\[0\]"),
        (lambda: FourierSeries([np.inf]), ValueError, "cosines must be finite"),
        (lambda: FourierSeries.from_samples([]), ValueError, "not empty"),
        (lambda: COSINE**-1, ValueError, "the power must be from 0"),
        (lambda: COSINE**0.5, TypeError, "whole number"),
        (lambda: COSINE / 0, ZeroDivisionError, "by zero"),
        (lambda: 1 / COSINE, TypeError, "unsupported"),
        (lambda: COSINE * PowerSeries([1]), TypeError, "unsupported"),
    ],
)
def test_bad_input(action, error, message):
    with pytest.raises(error, match=message):
        action()
