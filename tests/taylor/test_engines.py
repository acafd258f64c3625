"""Every way that a tape is run, on random systems and on functions of the time."""

import mpmath
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from pyceul.taylor import ensemble, solve

pytestmark = pytest.mark.usefixtures("each_isa")

TERMS = [
    lambda t, a, b, p: a * b,
    lambda t, a, b, p: (a - p * b) ** 2,
    lambda t, a, b, p: np.cos(p * t + 1),
    lambda t, a, b, p: np.sin(a),
    lambda t, a, b, p: b * np.cos(p * a + 1),
    lambda t, a, b, p: a * np.sin(2 * t) + np.exp(-t / 3),
    lambda t, a, b, p: np.sin(a - b + t),
    lambda t, a, b, p: a * a * b,
    lambda t, a, b, p: t * a + np.log(2 + t),
    lambda t, a, b, p: a * (2 + a * a + b * b) ** -1.5,
]


def random_system(seed):
    """Small seeds give quadratic systems, and the larger ones any."""
    rng = np.random.default_rng(seed)
    size, kinds = rng.integers(1, 7), min(2 + seed // 4, len(TERMS))
    terms = [
        (rng.integers(kinds), *rng.integers(size, size=3), rng.uniform(-0.5, 0.5))
        for _ in range(rng.integers(1, 6))
    ]
    velocities = rng.integers(size // 2 + 1)

    def fun(t, y, p):
        rates = [-0.5 * y[(i + 1) % size] for i in range(size)]
        for kind, target, a, b, weight in terms:
            rates[target] = rates[target] + weight * TERMS[kind](t, y[a], y[b], p)
        return [*y[size - velocities :], *rates[velocities:]]

    return fun, rng.uniform(-0.4, 0.4, size)


@pytest.mark.parametrize("seed", range(48))
def test_a_random_system_agrees_with_scipy_alone_and_in_company(seed):
    fun, start = random_system(seed)
    options = {"args": (0.7,), "tol": [None, 1e-11][seed % 3 == 0]}
    if seed % 2:
        options["events"] = lambda t, y, p: y[0] * y[-1] + np.sin(3 * t) - 0.5
    reference = {"args": (0.7,), "events": options.get("events"), "max_step": 0.05}
    truth = solve_ivp(fun, (0, 1.5), start, "DOP853", rtol=1e-13, atol=1e-14, **reference)
    allowed = {"rtol": 0, "atol": 1e-10 if options["tol"] else 1e-13}
    alone = solve(fun, (0, 1.5), start, **options)
    np.testing.assert_allclose(alone.y[:, -1], truth.y[:, -1], **allowed)
    np.testing.assert_allclose(
        ensemble(fun, (0, 1.5), [start], **options).y[0], truth.y[:, -1], **allowed
    )
    if seed % 2:
        np.testing.assert_allclose(alone.t_events[0], truth.t_events[0], rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    ("rate", "integral"),
    [
        (lambda t: np.sin(3 * t + 1), lambda t: -mpmath.cos(3 * t + 1) / 3),
        (lambda t: np.cos((2 - t) / 4), lambda t: -4 * mpmath.sin((2 - t) / 4)),
        (lambda t: np.sin(t + 2 * t) * np.cos(3 * t), lambda t: mpmath.sin(3 * t) ** 2 / 6),
        (lambda t: np.exp(-t / 2), lambda t: -2 * mpmath.exp(-t / 2)),
        (lambda t: np.sinh(t / 8), lambda t: 8 * mpmath.cosh(t / 8)),
        (lambda t: np.exp(np.sin(t)) * np.cos(t), lambda t: mpmath.exp(mpmath.sin(t))),
        (lambda t: t * np.cos(t * t), lambda t: mpmath.sin(t * t) / 2),
    ],
)
@pytest.mark.parametrize(("precision", "allowed"), [("double", 1e-14), ("double-double", 1e-29)])
def test_functions_of_the_time_integrate_exactly(rate, integral, precision, allowed):
    found = solve(lambda t, y: [rate(t)], (5, -2), [1], precision=precision)
    low = 0 if found.y_low is None else found.y_low[0, -1]
    with mpmath.workdps(40):
        exact = 1 + integral(mpmath.mpf(-2)) - integral(mpmath.mpf(5))
        assert abs(mpmath.mpf(found.y[0, -1]) + low - exact) < allowed


@pytest.mark.parametrize("frequency", [2.0**-600, 2.0**600])
def test_a_wave_of_any_frequency(frequency):
    found = solve(lambda t, y: [frequency * np.cos(frequency * t)], (0, 20 / frequency), [0])
    assert found.y[0, -1] == pytest.approx(np.sin(20), rel=0, abs=4e-15)


def test_pendulums_in_company_follow_the_elliptic_sine():
    moduli = np.linspace(0.1, 0.9, 9)
    starts = np.column_stack([0 * moduli, 2 * moduli])
    found = ensemble(lambda t, y: [y[1], -np.sin(y[0])], (0, 30), starts)
    exact = [2 * mpmath.asin(k * mpmath.ellipfun("sn", 30, k=mpmath.mpf(k))).real for k in moduli]
    np.testing.assert_allclose(found.y[:, 0], np.array(exact, float), rtol=0, atol=3e-14)
