"""What users write for `solve_ivp`: it is traced rightly, or refused with its line and a cure."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special
from scipy.integrate import solve_ivp

from pyceul import TraceError
from pyceul.taylor import solve

START = np.array([0.3, 0.5, 0.7])
MATRIX = np.array([[0, 1, 0.5], [-1, 0, 0.2], [0.1, -0.3, -0.4]])


def filled(t, y):
    rates = np.zeros_like(y)
    rates[:2] = y[1:] * np.cos(t)
    rates[2] -= y.sum()
    rates *= 0.5
    return rates


def overwrites_its_argument(t, y):
    y *= -1
    return y


def assert_follows_scipy(fun):
    reference = solve_ivp(
        lambda t, y: fun(t, y.copy()), (0, 0.4), START, "DOP853", rtol=1e-13, atol=1e-14
    )
    np.testing.assert_allclose(
        solve(fun, (0, 0.4), START).y[:, -1], reference.y[:, -1], rtol=0, atol=2e-12
    )


@pytest.mark.parametrize(
    "fun",
    [
        filled,
        overwrites_its_argument,
        lambda t, y: MATRIX @ y + np.dot(y, MATRIX) * (y @ y),
        lambda t, y: np.cross(y, MATRIX[0]) + np.cross(y, y[::-1]),
        lambda t, y: y / np.linalg.norm(y) + np.linalg.norm(np.outer(y, y), axis=0),
        lambda t, y: np.concatenate([y[1:], [np.sum(y**2) - t]]),
        lambda t, y: np.hstack([np.diff(y), np.mean(y)]) + np.cumsum(y) * np.prod(y),
        lambda t, y: np.einsum("ij,j", MATRIX, y) + np.roll(y, 1) + np.polyval([1, 2, 3], t),
        lambda t, y: (np.arctan2(y[0], y[1] - 1), np.arctan2(0.3, -y[2]), np.hypot(y[0], 2)),
        lambda t, y: np.arctan2(y, y[::-1]) + np.hypot(y, t) + np.deg2rad(y),
        lambda t, y: [y[0] ** y[1], 2 ** -y[1], y[2] ** -0.3],
        lambda t, y: [np.arcsin(y[0]), np.arccos(y[1]) / 9, np.tan(y[2]) - np.cosh(t)],
        lambda t, y: [1 / np.sqrt(y[0]) ** 5, y[0] / (2 * y[1] ** 1.5), np.sqrt(y[2]) * y[2]],
        lambda t, y: [t * t * y[0], t * y[2] + np.sin(2 * t + 1) * y[1], np.exp(-t * t)],
        lambda t, y: [y[1], y[2], y[0]],
        lambda t, y: [y[2], y[2], -y[0] * y[1] - y[0] * y[2] + y[0] * np.sin(y[1])],
    ],
)
def test_it_is_traced_and_agrees_with_scipy(fun):
    assert_follows_scipy(fun)


UNARY = [np.sin, np.cos, np.tanh, np.arctan, np.square, np.negative]
UNARY += [lambda x: np.sqrt(1 + x * x), lambda x: (2 + np.cos(x)) ** -1.5, lambda x: 0.7 * x + 1]
BINARY = [np.add, np.subtract, np.multiply, np.multiply, lambda a, b: a / (2 + b * b)]


@given(st.integers(0, 10**6))
def test_random_formulas_with_shared_parts_agree_with_scipy(seed):
    def fun(t, y):
        choose, pool = np.random.default_rng(seed).integers, [t, *y, *y]
        for _ in range(16):
            a, b = pool[choose(len(pool))], pool[choose(len(pool))]
            pool.append(UNARY[choose(len(UNARY))](a) if choose(3) == 0 else BINARY[choose(5)](a, b))
        return [sum(pool[7 + i :: 3]) / 9 for i in range(3)]

    assert_follows_scipy(fun)


def writes_floats(t, y):
    rates = np.zeros(3)
    rates[0] = y[1]
    return rates


def adds_to_floats(t, y):
    rates = np.zeros(3)
    rates += y
    return rates


@pytest.mark.parametrize(
    ("fun", "line", "cure"),
    [
        (lambda t, y: y if y[0] > 0 else -y, "y[0] > 0", "terminal event"),
        (lambda t, y: y * (t < 1), "t < 1", "np.tanh"),
        (lambda t, y: np.abs(y), "np.abs", "no if, abs"),
        (lambda t, y: np.clip(y, 0, 1), "np.clip", "smooth"),
        (lambda t, y: y * math.sin(t), "math.sin", "np.sin, not math.sin"),
        (lambda t, y: np.array(y, dtype=float), "dtype=float", "dtype=object"),
        (writes_floats, "rates[0] = y[1]", "np.zeros_like"),
        (adds_to_floats, "rates += y", "np.zeros_like"),
        (lambda t, y: special.j0(y), "special.j0", "SciPy"),
        (lambda t, y: np.linalg.solve(MATRIX, y), "np.linalg.solve", "Compiled code"),
        (lambda t, y: y * np.interp(t, [0, 1], [1, 2]), "np.interp", "NumPy"),
        (lambda t, y: np.sin(np.array([y[0], 1.0, 2.0])), "np.array([y[0]", "0 * y[0]"),
    ],
)
def test_what_cannot_be_traced_shows_the_line_and_the_cure(fun, line, cure):
    with pytest.raises(TraceError) as caught:
        solve(fun, (0, 1), START)
    _, place, source, advice = str(caught.value).rsplit("\n", 3)
    assert "test_user_code.py" in place
    assert line in source
    assert cure in advice


@pytest.mark.parametrize("k", np.linspace(0.3, 3, 12).tolist())
def test_a_start_at_an_equilibrium_is_not_taken_for_hidden_state(k):
    def rates(t, y):
        return [y[1], k * y[0] * (y[0] ** 2) ** -1.5 - y[0] / 7]

    rest = np.cbrt(7 * k)
    assert solve(rates, (0, 1), [rest, 0]).y[0, -1] == pytest.approx(rest, rel=1e-14)


def test_hidden_state_is_caught_in_the_rates_and_in_an_event():
    draws = iter(range(1, 99))
    with pytest.raises(TraceError, match="hidden state"):
        solve(lambda t, y: y * next(draws), (0, 1), START)
    with pytest.raises(TraceError, match="event function gives other values"):
        solve(lambda t, y: y, (0, 1), START, events=lambda t, y: y[0] - next(draws))


def test_the_users_own_exception_arrives_unchanged():
    with pytest.raises(IndexError):
        solve(lambda t, y: y[7], (0, 1), START)


def test_arguments_may_be_anything_and_a_change_always_takes_effect():
    settings = {"rate": 1.0}

    def fun(t, y, options, name, count):
        return options["rate"] * y * count if name == "grow" else -y

    for rate in (1.0, 2.0):
        settings["rate"] = rate
        found = solve(fun, (0, 1), [1], args=(settings, "grow", 3))
        assert found.y[0, -1] == pytest.approx(np.exp(3 * rate), rel=2e-15, abs=0)
