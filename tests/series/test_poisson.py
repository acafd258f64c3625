"""Poisson series, against closed forms, plain evaluation and the laws of the algebra."""

import copy
import math
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from pyceul.series import PoissonSeries

variables, angles = PoissonSeries.variables, PoissonSeries.angles
PAIRS = {"u": "a", "v": "b"}


def random_series(seed, one=Fraction(1), count=6):
    rng = np.random.default_rng(seed)
    terms = {
        (tuple(rng.integers(-2, 5, 2) / 2), tuple(rng.integers(-3, 4, 2))): tuple(
            one * int(n) / 7 for n in rng.integers(-9, 10, 2)
        )
        for _ in range(count)
    }
    return terms, PoissonSeries(terms, variables="b a", angles="v u")


def summed(terms, a, b, u, v):
    return sum(
        b**m * a**n * (c * np.cos(j * v + k * u) + s * np.sin(j * v + k * u))
        for ((m, n), (j, k)), (c, s) in terms.items()
    )


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("one", [1.0, Fraction(1), mpmath.mpf(1)])
def test_arithmetic_agrees_with_plain_sums(seed, one):
    (first, f), (second, g) = random_series(seed, one), random_series(seed + 50, one)
    point = dict(zip("abuv", np.random.default_rng(seed).uniform(0.5, 2, (4, 7)), strict=True))
    x, y = (summed(terms, **point).astype(float) for terms in (first, second))
    assert_allclose((f * g - 3 * f + g**2 / 2)(**point), x * y - 3 * x + y**2 / 2, 0, 2e-13)
    assert {type(c) for pair in (f * g).terms.values() for c in pair} == {type(one)}


@pytest.mark.parametrize("seed", range(3))
def test_laws_of_the_bracket_hold_exactly(seed):
    f, g, h = (random_series(3 * seed + k, count=3)[1] for k in range(3))
    cycle = ((f, g, h), (g, h, f), (h, f, g))
    assert f.bracket(g, PAIRS).terms
    assert not sum(x.bracket(y.bracket(z, PAIRS), PAIRS) for x, y, z in cycle).terms
    assert f.bracket(g * h, PAIRS) == f.bracket(g, PAIRS) * h + g * f.bracket(h, PAIRS)
    assert f.integral("u").derivative("u") == f - f.average("u")
    assert (f * variables("a")).integral("a").derivative("a") == f * variables("a")


@pytest.mark.parametrize("name", "abuv")
def test_derivatives_against_a_complex_step(name):
    terms, series = random_series(1, 1.0)
    point = {"a": 0.7, "b": 1.3, "u": 0.4, "v": -2.0}
    expected = summed(terms, **point | {name: point[name] + 1e-30j}).imag * 1e30
    assert series.derivative(name)(**point) == pytest.approx(expected, rel=1e-13, abs=0)


def test_keplers_equation_gives_bessels_coefficients():
    e, mean = variables("e", order=7), angles("M")
    excess = 0 * e
    for _ in range(7):
        excess = e * np.sin(mean + excess)
    expected = {
        ((k + 2 * m,), (k,)): (
            0,
            Fraction(2, k)
            * (-1) ** m
            * Fraction(k, 2) ** (k + 2 * m)
            / (math.factorial(m) * math.factorial(m + k)),
        )
        for k in range(1, 8)
        for m in range((7 - k) // 2 + 1)
    }
    assert excess.terms == expected
    assert excess.coefficient("sin", e=2, M=-2) == Fraction(-1, 2)
    assert ((1 - e * np.cos(mean + excess)) ** -2).average() == (1 - e * e) ** Fraction(-1, 2)


@pytest.mark.parametrize(
    "function",
    [
        *(np.sqrt, np.exp, np.log, np.sin, np.tan, np.arcsin, np.cosh, np.cbrt, np.reciprocal),
        *(lambda z: z**-2.5, lambda z: 2**z, lambda z: z**z, lambda z: np.hypot(z, 1 - z)),
        lambda z: np.arctan2(z, z * z - 1),
        lambda z: np.exp(np.array([z, 2 * z])).sum(),
    ],
)
def test_functions_agree_with_numpy(function):
    (x, y), t = variables("x y", order=8), angles("t")
    found = function(0.6 + x * np.cos(t) + y * y)(x=0.003, y=-0.004, t=1.0)
    assert found == pytest.approx(function(0.6 + 0.003 * np.cos(1) + 0.004**2), rel=2e-15, abs=0)


def test_long_coefficients_keep_their_digits():
    with mpmath.workdps(50):
        x, t = variables("x", order=6), angles("t")
        series = np.exp(mpmath.pi + x * np.cos(t + mpmath.mpf(1)))
        expected = mpmath.exp(mpmath.pi) * mpmath.sin(-6) / 720 / 32
        assert abs(series.coefficient("sin", x=6, t=6) / expected - 1) < 1e-48
        assert abs(series(x=0, t=2) - mpmath.exp(mpmath.pi)) < 1e-48


def test_orders_claim_only_what_is_known():
    x, y, a = variables("x", order=5), variables("y", order=3), variables("a")
    assert ((x * y).order, (x * a**9).order, a.order) == (3, 5, None)
    assert ((np.sin(x) / x).order, (1 / x).order, np.sqrt(x).order) == (4, 3, Fraction(9, 2))
    assert (x.derivative("x").order, x.integral("x").order) == (4, 6)
    assert (1 / (x + x * x)).terms == {((n,), ()): ((-1) ** (n + 1), 0) for n in range(-1, 4)}
    assert np.exp(y)(y=x) == np.exp(x).truncated(3)
    assert np.exp(y)(y=x * x) == np.exp(x * x)
    assert ((1 + a) ** 5).truncated(1) == 1 + 5 * variables("a", order=1)
    assert str((a + y) ** -2) == "a^-2 - 2 a^-3 y + 3 a^-4 y^2 - 4 a^-5 y^3 + o(y^3)"


def test_values_keep_their_kind_and_shape():
    (a, b), t = variables("a b"), angles("t")
    assert (a * a / 3)(a=Fraction(1, 2)) == Fraction(1, 12)
    assert (a * b * np.sin(t))(a=[[1], [2]], b=[1, 2, 3], t=1).shape == (2, 3)
    assert a(a=[]).shape == (0,)
    assert (a * b)(a=b, b=a + 1) == a * b + b


def test_keys_too_wide_for_one_machine_word():
    xs = variables([f"x{k}" for k in range(30)])
    square = sum(x**5 for x in xs) ** 2
    assert (len(square.terms), square.coefficient(x2=5, x29=5)) == (465, 2)


def test_it_is_a_value():
    series = random_series(0)[1] * variables("e", order=2)
    for twin in (pickle.loads(pickle.dumps(series)), copy.deepcopy(series)):
        assert (twin, hash(twin)) == (series, hash(series))
    names, waves = series.names
    assert PoissonSeries(series.terms, variables=names, angles=waves, order=2, small="e") == series
    with pytest.raises(AttributeError):
        series.order = 3


X, A, T = variables("x", order=3), variables("a"), angles("t")


@pytest.mark.parametrize(
    ("action", "error", "text"),
    [
        (lambda: 1 / (2 + np.cos(T)), ValueError, "no Poisson series"),
        (lambda: np.exp(A), ValueError, "no Poisson series"),
        (lambda: np.sqrt(X - 1), ValueError, "negative"),
        (lambda: A ** Fraction(1, 3), ValueError, "multiple of 1/2"),
        (lambda: X / 0, ZeroDivisionError, "zero"),
        (lambda: X * np.nan, ValueError, "finite"),
        (lambda: 1e300 * A * 1e300, OverflowError, "overflows"),
        (lambda: (1 + A) ** 10**6, ValueError, "at most 1000"),
        (lambda: np.cos(T / 2), ValueError, "whole multiples"),
        (lambda: X * T, TypeError, "an angle can be"),
        (lambda: A * np.cos(angles("a")), ValueError, "both a variable and an angle"),
        (lambda: (1 / A).integral("a"), ValueError, "not a Poisson series"),
        (lambda: X.derivative("z"), ValueError, "'z' is not"),
        (lambda: X.coefficient(x=4), ValueError, "unknown"),
        (lambda: X.truncated(4), ValueError, "from 0 to 3"),
        (lambda: X.bracket(X, ["x", "p"]), TypeError, "pairs must map"),
        (lambda: np.sqrt(A)(a=[1, -1]), ValueError, "under a root"),
        (lambda: variables("x x"), ValueError, "distinct"),
        (lambda: variables("x", order=10**9), ValueError, "order must be"),
        (lambda: PoissonSeries({(1,): 2}, variables="x"), ValueError, "a term must be"),
        (lambda: bool(X), TypeError, "neither true nor false"),
    ],
)
def test_refusals(action, error, text):
    with pytest.raises(error, match=text):
        action()


def test_a_huge_product_is_refused():
    wide = PoissonSeries({((n,), ()): (1, 0) for n in range(4500)}, variables="a")
    with pytest.raises(ValueError, match="too large"):
        wide * wide
