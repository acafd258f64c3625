import pickle
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from pyceul.planets import TrigonometricSeries, continued_fraction, small_divisors


def test_continued_fraction_of_saturn_over_jupiter():
    found = continued_fraction(Fraction("120.4547") / Fraction("299.1284"))
    assert found.quotients[:7] == (0, 2, 2, 14, 2, 42, 1)
    assert found.convergents[3:6] == (Fraction(29, 72), Fraction(60, 149), Fraction(2549, 6330))
    assert_allclose(
        found.residuals[1:4], [-0.194628794859, 0.0134280128533, -0.00663661491186], 1e-11
    )
    assert found.residuals[-1] == 0


def test_a_float_gives_only_the_quotients_that_it_determines():
    golden = continued_fraction((1 + 5**0.5) / 2).quotients
    assert set(golden) == {1}
    assert 35 <= len(golden) <= 39
    assert continued_fraction(np.pi).quotients[:12] == (3, 7, 15, 1, 292, 1, 1, 1, 2, 1, 3, 1)
    assert continued_fraction(0.4).convergents == (0, Fraction(1, 2), Fraction(2, 5))
    assert continued_fraction(-2.5).quotients == (-3, 2)
    assert continued_fraction(np.int64(7)).quotients == (7,)
    assert continued_fraction(0.5, uncertainty=3).quotients == ()


@given(st.floats(-5, 5), st.floats(-14, -1), st.floats(-1, 1))
def test_convergents_are_those_of_any_number_within_the_uncertainty(x, exponent, offset):
    error = Fraction(10**exponent)
    true = rest = Fraction(x) + Fraction(offset) * error
    expected, (r, s, last_r, last_s) = set(), (1, 0, 0, 1)
    while True:
        whole, rest = divmod(rest, 1)
        if not rest:  # A rational number has a second form, which ends in 1.
            expected.add(Fraction((whole - 1) * r + last_r, max((whole - 1) * s + last_s, 1)))
        r, s, last_r, last_s = whole * r + last_r, whole * s + last_s, r, s
        expected.add(Fraction(r, s))
        if not rest:
            break
        rest = 1 / rest
    assert true in expected
    assert set(continued_fraction(x, uncertainty=error).convergents) <= expected


@given(st.floats(0.1, 0.9), st.floats(0.01, 1), st.booleans())
def test_divisors_are_the_least_of_their_order_and_ranked(ratio, small, squared):
    found = small_divisors(3.0, 3 * ratio, 6, small, squared=squared)
    p, q = found.ratios.T
    assert_allclose(found.frequencies, p * 3 * ratio - q * 3, rtol=0, atol=1e-13)
    for order in range(1, 7):
        every = np.abs((np.arange(100) + order) * 3 * ratio - np.arange(100) * 3)
        least = np.sort(np.abs(found.frequencies[found.orders == order]))
        assert least[0] == pytest.approx(every.min(), abs=1e-13)
    with np.errstate(divide="ignore"):
        expected = small**found.orders / np.abs(found.frequencies / 3) ** (1 + squared)
    assert_allclose(found.sizes, expected, rtol=1e-13)
    assert (found.sizes[1:] <= found.sizes[:-1]).all()
    swapped = small_divisors(3 * ratio, 3.0, 6, small, squared=squared)
    assert swapped.ratios[:, ::-1].tolist() == found.ratios.tolist()


def test_great_inequality_and_an_exact_commensurability():
    arcseconds_a_day = np.radians(365.25 / 3600)
    found = small_divisors(299.1284 * arcseconds_a_day, 120.4547 * arcseconds_a_day, 10, 0.056)
    assert found.ratios[found.periods.argmax()].tolist() == [5, 2]
    assert found.periods.max() == pytest.approx(1296000 / 365.25 / 4.0167, rel=1e-12, abs=0)
    exact = pickle.loads(pickle.dumps(small_divisors(3, 2, 1, 0.1)))
    assert (exact.ratios[0].tolist(), exact.periods[0], exact.sizes[0]) == ([3, 2], np.inf, np.inf)


@pytest.mark.parametrize("frequency", [0, 1e-200, 1e-11, -1e-9, 1e-4, 0.01, 0.199, -0.201, 2, 300])
@pytest.mark.parametrize("phase", [0.7, np.pi / 2])
def test_integrals_keep_their_digits_at_any_divisor(frequency, phase):
    series = TrigonometricSeries(1, frequency, phase)
    with mp.workdps(900):
        rate, start = mp.mpf(frequency or "1e-300"), mp.mpf(phase)
        single = (mp.sin(10 * rate + start) - mp.sin(start)) / rate
        double = (mp.cos(start) - mp.cos(10 * rate + start)) / rate**2 - 10 * mp.sin(start) / rate
    assert series.integral(10) == pytest.approx(float(single), rel=1e-13, abs=1e-15)
    assert series.integral(10, times=2) == pytest.approx(float(double), rel=1e-14, abs=0)


@given(st.integers(0, 1000), st.integers(0, 12))
def test_truncation_bound_holds(seed, count):
    rng = np.random.default_rng(seed)
    series = TrigonometricSeries(
        rng.normal(size=10), 10 ** rng.uniform(-6, 1, 10), rng.uniform(0, 7, 10)
    )
    t, kept = rng.uniform(-30, 30, (2, 3)), series.largest(count)
    assert (abs(series(t) - kept(t)) <= series.truncation_bound(count, t, times=0) + 1e-14).all()
    for times in (1, 2):
        error = np.abs(series.integral(t, times=times) - kept.integral(t, times=times))
        assert (error <= series.truncation_bound(count, t, times=times) + 1e-11).all()


def test_truncation_bound_is_reached_by_a_constant_term():
    series = pickle.loads(pickle.dumps(TrigonometricSeries([0.5, -2], [0, 1])))
    assert series.truncation_bound(1, -4, times=2) == 4
    assert series.integral(-4, times=2) - series.largest(1).integral(-4, times=2) == pytest.approx(
        4
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: continued_fraction(np.inf), "finite"),
        (lambda: continued_fraction(0.3, uncertainty=-1), "at least 0"),
        (lambda: continued_fraction(Fraction(1, 3**10_000)), "bits"),
        (lambda: small_divisors(1, 1, 3, 0.1), "different"),
        (lambda: small_divisors(1, -2, 3, 0.1), "positive"),
        (lambda: small_divisors(1, 2, 10**9, 0.1), "max_order"),
        (lambda: small_divisors(1, 2, 3, 2), "at most 1"),
        (lambda: TrigonometricSeries([[1]], 1), "one axis"),
        (lambda: TrigonometricSeries([1, 2], 1, multiples=[1, 2]), "multiples must have shape"),
        (lambda: TrigonometricSeries(1, 1).integral(1, times=3), "times"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_single_precision_gives_only_the_convergents_that_it_determines():
    assert continued_fraction(np.float32(np.pi)).convergents[-1] == Fraction(355, 113)
