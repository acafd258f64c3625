"""The normal form and the nonlinear verdict at L4, against published values and integration."""

import pickle

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import expm
from scipy.optimize import brentq

from pyceul.series import birkhoff
from pyceul.stability import Stability
from pyceul.threebody import CR3BP

# mu: w1, w2, c20, c11, c02 and Arnold's determinant, from Lie series in 30 digits.
REFERENCE = {
    0.000953875: [
        0.99675752675483,
        0.080463860568562,
        0.0056771805212112,
        -0.15514120344351,
        0.55986667088312,
        0.54383582471216,
    ],
    0.005: [
        0.98245014463054,
        0.18652536909338,
        0.0346691330023,
        -0.50401198287659,
        0.53368090381643,
        0.42395828803573,
    ],
    0.0121505856: [
        0.95450085678303,
        0.29820817292701,
        0.11568667423116,
        -1.7127964075851,
        0.3385540258133,
        -0.16879544257298,
    ],
    0.02: [
        0.91819079497029,
        0.39613844048745,
        0.3006559493808,
        -9.5698026442918,
        -1.4531292723061,
        -4.6587460854709,
    ],
    0.03: [
        0.85525594998343,
        0.51820580855288,
        1.1846489394339,
        21.034643959318,
        6.7066164003693,
        14.546287165504,
    ],
}
TWO_TO_ONE, THREE_TO_ONE = (1 - 1833**0.5 / 45) / 2, (1 - 213**0.5 / 15) / 2
DEPRIT = 0.0109136676772007


def quartic_part(form):
    return [form.hamiltonian.coefficient(I1=2 - k, I2=k) for k in range(3)]


def with_velocities(states):
    x, y, px, py = np.moveaxis(states, -1, 0)
    return np.stack([x, y, 0 * x, px + y, py - x, 0 * x], axis=-1)


def with_momenta(states):
    x, y, _, vx, vy, _ = np.moveaxis(states, -1, 0)
    return np.stack([x, y, vx - y, vy + x], axis=-1)


@pytest.mark.parametrize("mu", REFERENCE)
def test_reference_values(mu):
    result = CR3BP(mu).nonlinear_stability()
    form = result.normal_form
    found = [*form.frequencies * [1, -1], *quartic_part(form), result.arnold_determinant]
    assert_allclose(found, REFERENCE[mu], rtol=1e-12)
    assert (result.verdict, result.analysis, result.resonance) == ("stable", "nonlinear", None)


@pytest.mark.parametrize("mu", [1e-40, 1e-9, 3e-6, 0.024293, 0.0385208965])
def test_deprits_closed_forms_hold_to_the_last_digits(mu):
    with mpmath.workdps(100):
        z = 27 * mpmath.mpf(mu) * (1 - mpmath.mpf(mu)) / 4
        a, b = ((1 + sign * mpmath.sqrt(1 - 4 * z)) / 2 for sign in (1, -1))
        c20, c02 = (
            v * (124 * u**2 - 696 * u + 81) / (144 * (1 - 2 * u) ** 2 * (1 - 5 * u))
            for u, v in ((a, b), (b, a))
        )
        below = 6 * (1 - 2 * a) * (1 - 2 * b) * (1 - 5 * a) * (1 - 5 * b)
        expected = np.array([c20, -mpmath.sqrt(z) * (64 * z + 43) / below, c02], float)
    assert_allclose(quartic_part(CR3BP(mu).normal_form(4, point=5)), expected, rtol=3e-16)


def test_deprits_mass_comes_out_of_a_plain_function():
    def hamiltonian(q, p, mu):
        (x, y), (px, py) = q, p
        potential = (1 - mu) / np.hypot(x + mu, y) + mu / np.hypot(x + mu - 1, y)
        return (px**2 + py**2) / 2 + y * px - x * py - potential

    def determinant(mu):
        x, y = 0.5 - mu, 0.75**0.5
        return birkhoff(hamiltonian, 4, equilibrium=[x, y, -y, x], args=(mu,)).arnold_determinant()

    assert brentq(determinant, 0.0109, 0.011, xtol=1e-14) == pytest.approx(DEPRIT, abs=1e-13)


def test_the_sixth_order_settles_deprits_mass():
    result = CR3BP(DEPRIT).nonlinear_stability()
    form = result.normal_form
    assert (result.verdict, form.order) == ("stable", 6)
    cubic = [form.hamiltonian.coefficient(I1=3 - k, I2=k) for k in range(4)]
    expected = [-0.21925918702567, 7.7932484320505, -209.93362050068, -14.526446046155]
    assert_allclose([*cubic, form.arnold_determinant(6)], [*expected, -66.629795250407], rtol=1e-12)


@pytest.mark.parametrize(("point", "orders"), [(4, [4, 8]), (5, [5])])
def test_error_against_integration_falls_with_the_order(point, orders):
    system, times = CR3BP(DEPRIT), np.linspace(0, 30, 7)
    for order in orders:
        form, errors = system.normal_form(order, point=point), []
        for size in (1e-3, 2e-3):
            start = form.from_normal(np.array([1, 2]) * size**2, [1, 2])
            orbit = system.trajectory(with_velocities(start), (0, 30), t_eval=times).y.T
            errors.append(np.abs(form.propagate(start, times) - with_momenta(orbit)).max())
        assert np.log2(errors[1] / errors[0]) == pytest.approx(order, abs=0.5)
        assert errors[0] < 0.03**order


@pytest.mark.parametrize(
    ("mu", "harmonic", "numbers"),
    [(TWO_TO_ONE, (1, 2), ["2.71084"]), (THREE_TO_ONE, (1, 3), ["23.2826", "4.17054"])],
)
def test_markeevs_resonances(mu, harmonic, numbers):
    result = CR3BP(mu).nonlinear_stability()
    assert (result.verdict, result.kind, result.resonance) == ("unstable", "resonant", harmonic)
    assert all(number in result.reason for number in numbers)
    assert CR3BP(mu).normal_form(4).resonances == (harmonic,)
    assert "the stable region is small" in CR3BP(mu).nonlinear_stability(tolerance=0).reason
    assert CR3BP(mu * (1 + 1e-6)).nonlinear_stability(tolerance=2e-6).verdict == "unstable"


@pytest.mark.parametrize(
    ("mu", "k", "action", "span"), [(TWO_TO_ONE, 2, 1e-8, 5e3), (THREE_TO_ONE, 3, 1e-6, 6e4)]
)
def test_orbits_do_leave_at_a_resonance_and_stay_beside_it(mu, k, action, span):
    def growth(system):
        form, times = system.normal_form(2), np.linspace(0, span, 200)
        angles = np.outer(np.arange(4) * np.pi / 2, [1, 0])
        sizes = []
        for start in with_velocities(form.from_normal([action, k * action], angles)):
            orbit = system.trajectory(start, (0, span), t_eval=times).y.T
            sizes.append(form.to_normal(with_momenta(orbit))[0][:, 0].max() / action)
        return max(sizes)

    assert growth(CR3BP(mu)) > 5
    assert growth(CR3BP(1.1 * mu)) < 1.5


def test_where_the_linear_terms_decide():
    for mu, point, kind in [
        (0.01, 1, "divergent"),
        (0.01, 3, "divergent"),
        (0.1, 5, "oscillatory"),
    ]:
        result = CR3BP(mu).nonlinear_stability(point)
        assert (result.verdict, result.kind, result.normal_form) == ("unstable", kind, None)
    assert CR3BP(0.0385208965045514).nonlinear_stability().verdict == "marginal"
    assert CR3BP(0.0385208965).nonlinear_stability().verdict == "stable"


def test_the_result_is_a_planar_stability():
    result = pickle.loads(pickle.dumps(CR3BP(0.02).nonlinear_stability()))
    assert isinstance(result, Stability)
    cross = 27**0.5 / 4 * 0.96
    rates = np.array([[0, 0, 1, 0], [0, 0, 0, 1], [0.75, cross, 0, 2], [cross, 2.25, -2, 0]])
    assert_allclose(result.monodromy, expm(2 * np.pi * rates), rtol=0, atol=1e-12)
    assert_allclose(np.poly(result.multipliers), np.poly(result.monodromy), rtol=0, atol=1e-12)
    assert "stable (nonlinear analysis)" in str(result)


@pytest.mark.parametrize(
    ("action", "text"),
    [
        (lambda: CR3BP(0.1).normal_form(4), "Routh"),
        (lambda: CR3BP(0.01).normal_form(17), "from 2 to 16"),
        (lambda: CR3BP(1e-30).normal_form(10), "at most"),
        (lambda: CR3BP(0.01).normal_form(4, point=1), "from 4 to 5"),
        (lambda: CR3BP(0.01).normal_form(3).arnold_determinant(), "at least 4"),
        (lambda: CR3BP(0.01).nonlinear_stability(6), "from 1 to 5"),
        (lambda: CR3BP(0.01).nonlinear_stability(tolerance=0.5), "tolerance"),
    ],
)
def test_refusals(action, text):
    with pytest.raises(ValueError, match=text):
        action()
