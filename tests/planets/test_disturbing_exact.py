import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.special import ellipkm1

from pyceul import PyceulWarning
from pyceul.kepler import Elements, from_elements
from pyceul.planets import (
    DisturbingExpansion,
    disturbing_coefficient,
    disturbing_function,
    mean_disturbing_function,
    symmetric_laplace_b,
)

# At alpha = 0.5 and e = 0.1, the coefficient of cos(i (lambda - lambda') - s M) by a 256 x 256
# Fourier transform, and by the series to degree 4 in eps, where e = 2 eps sqrt(1 - eps²).
HARMONICS = [
    (0, 0, 1.07480116885, 1.07480116575),
    (0, 1, 0.0287697248021, 0.0287697175078),
    (1, 2, -0.0659750755474, -0.0659742288257),
    (1, -1, -0.00388124137973, -0.00388090074472),
    (2, 3, 0.00684437258914, 0.00684425049612),
    (3, 5, -0.000705208382122, -0.000716686199975),
    (4, 6, 8.1401486824e-05, 8.2801748557e-05),
]
# p, q, e, the resonant angle in degrees, and the mean by the midpoint rule.
RESONANT_MEANS = [
    (3, 1, 0.2, 60, 1.083813707412),
    (2, 1, 0.2, 180, 1.487181953572),
    (2, 3, 0.15, 0, 1.598536553339),
    (1, 2, 0.2, 60, 0.6699087515869),
]


def test_value_is_the_definition_in_each_set_of_coordinates():
    rng = np.random.default_rng(5)
    own, other = (
        Elements(
            a=rng.uniform(0.5, 3, 30),
            e=rng.uniform(0, 0.95, 30),
            gm=4.0,
            **{name: rng.uniform(0, 3, 30) for name in ("inc", "node", "argp", "mean_anomaly")},
        )
        for _ in range(2)
    )
    (r, v), (other_r, other_v) = (np.split(from_elements(each), 2, axis=1) for each in (own, other))
    direct, dot = 1 / np.linalg.norm(r - other_r, axis=1), (r * other_r).sum(axis=1)
    indirect = {
        "heliocentric": -dot / other.distance**3,
        "jacobi": -dot / np.where(own.a < other.a, other.distance, own.distance) ** 3,
        "canonical": -(v * other_v).sum(axis=1) / 4,
    }
    assert_allclose(disturbing_function(own, other, part="direct"), direct, rtol=1e-13)
    for name, expected in indirect.items():
        found = disturbing_function(own, other, part="indirect", coordinates=name)
        assert_allclose(found, expected, rtol=1e-12)


@pytest.mark.parametrize("unit", [1e-150, 1.5e11, 1e150])
def test_any_unit_of_length(unit):
    def values(scale):
        orbits = (
            Elements(a=scale, e=0.1, inc=0.1, mean_anomaly=1, gm=scale),
            Elements(a=3 * scale, e=0.05, gm=scale),
        )
        functions = disturbing_function, mean_disturbing_function, DisturbingExpansion.secular(2)
        return np.array([function(*orbits) for function in functions]) * scale

    assert_allclose(values(unit), values(1.0), rtol=1e-14)


@pytest.mark.parametrize(("p", "q", "e", "degrees", "expected"), RESONANT_MEANS)
def test_resonant_means(p, q, e, degrees, expected):
    orbits = (
        Elements(a=(q / p) ** (2 / 3), e=e),
        Elements(a=1, mean_anomaly=np.radians(degrees) / p),
    )
    found = mean_disturbing_function(*orbits, resonance=(p, q))
    assert found == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("a", "e", "inc", "tolerance"),
    [(0.6, 0.3, 1.0, 1e-14), (3, 0.9, 2.5, 1e-13), (0.7, 0.42, 0, 1e-10), (0.8, 0.5, 0, 1e-10)],
)
def test_secular_mean_is_that_of_a_rings_potential_even_for_crossing_orbits(a, e, inc, tolerance):
    def ring(anomaly):
        x, y = a * (np.cos(anomaly) - e), a * np.sqrt(1 - e * e) * np.sin(anomaly)
        rho, z = np.hypot(x, y * np.cos(inc)), y * np.sin(inc)
        far = np.hypot(1 + rho, z)
        return (1 - e * np.cos(anomaly)) * ellipkm1(((1 - rho) ** 2 + z * z) / far**2) / far

    crossing = np.arccos(np.clip((1 - 1 / a) / e, -1, 1))
    expected = 2 / np.pi**2 * quad(ring, 0, np.pi, points=[crossing], epsabs=0, epsrel=1e-12)[0]
    orbits = Elements(a=a, e=e, inc=inc), Elements(a=1)
    assert mean_disturbing_function(*orbits) == pytest.approx(expected, rel=tolerance, abs=0)
    assert mean_disturbing_function(*orbits, part="indirect") == 0


def test_secular_mean_of_close_circles():
    expected = 2 / np.pi * ellipkm1((0.005 / 2.005) ** 2) / 2.005
    found = mean_disturbing_function(Elements(a=1), Elements(a=1.005))
    assert found == pytest.approx(expected, rel=1e-13, abs=0)


def test_a_collision_is_infinite_and_its_mean_warns():
    circle = Elements(a=1)
    assert disturbing_function(circle, circle) == np.inf
    with pytest.warns(PyceulWarning, match="1 of 1 averages have not converged"):
        mean_disturbing_function(circle, circle, resonance=(1, 1))


def test_secular_quadratic_form():
    a_0, (b_1, b_2) = symmetric_laplace_b(0.5, 0, 3, 5), symmetric_laplace_b(1.5, [1, 2], 3, 5)
    z, other_z, y, other_y = 0.03 * np.exp(1j), 0.02 * np.exp(2j), 0.04 * np.exp(3j), 0.01j
    orbits = [
        Elements(
            a=a, e=abs(u), inc=2 * np.arcsin(abs(v) / 2), node=np.angle(v), argp=np.angle(u / v)
        )
        for a, u, v in ((3, z, y), (5, other_z, other_y))
    ]
    squares = abs(z) ** 2 + abs(other_z) ** 2 - abs(y - other_y) ** 2
    expected = a_0 / 2 + b_1 / 8 * squares - b_2 / 4 * (z * other_z.conjugate()).real
    assert DisturbingExpansion.secular(2)(*orbits) == pytest.approx(expected, rel=1e-15, abs=0)


@pytest.mark.parametrize(("s", "i", "exact", "in_eps"), HARMONICS)
def test_harmonics_of_the_restricted_problem(s, i, exact, in_eps):
    both_signs = 2 if i and not s else 1
    for degree in (None, 20):
        found = disturbing_coefficient(i, i - s, 0.5, 0.1, degree=degree)
        assert found == pytest.approx(both_signs * exact, rel=1e-11, abs=0)
    series = DisturbingExpansion.of_argument((i, s - i, -s, 0, 0, 0), 4, planar=True)
    series = series[series.powers[:, 1] == 0]
    eps, total = np.sin(np.arcsin(0.1) / 2), 0
    for n, value in zip(series.powers[:, 0], series.coefficients(0.5), strict=True):
        root = [1, -n / 2 * eps**2, n * (n - 2) / 8 * eps**4]
        total += value * (2 * eps) ** n * sum(root[: (4 - n) // 2 + 1])
    assert total == pytest.approx(both_signs * in_eps, rel=1e-10, abs=0)


@pytest.mark.parametrize("part", ["both", "direct", "indirect"])
@pytest.mark.parametrize(("p", "q"), [(1, 2), (-1, -2), (1, 1), (0, 2), (2, 3), (1, -1), (12, 13)])
def test_series_and_transform_agree_on_both_sides(p, q, part):
    alpha, e = [[0.4], [2.5]], [0, 0.01, 0.05]
    assert_allclose(
        disturbing_coefficient(p, q, alpha, e, part=part),
        disturbing_coefficient(p, q, alpha, e, part=part, degree=20),
        rtol=1e-14,
        atol=2e-16,
    )


def test_harmonic_of_a_crossing_orbit():
    a, e = 0.8, 0.5

    def integrand(anomaly):
        x, y = mp.cos(anomaly) - e, mp.sqrt(0.75) * mp.sin(anomaly)
        r = a * mp.hypot(x, y)
        inner = min(r, 1 / r, 1 - mp.eps)
        b = 0.75 * inner**2 * mp.hyp2f1(0.5, 2.5, 3, inner**2) / max(r, 1)
        return b * r / a * mp.cos(2 * mp.atan2(y, x) - anomaly + e * mp.sin(anomaly))

    with mp.workdps(17):
        expected = mp.quad(integrand, [0, 2 * mp.pi / 3, mp.pi], maxdegree=4) / mp.pi
    assert disturbing_coefficient(2, 1, a, e) == pytest.approx(float(expected), abs=1e-11)
    with pytest.warns(PyceulWarning, match="may diverge"):
        disturbing_coefficient(2, 1, a, e, degree=8)


@pytest.mark.parametrize("derivative", [(0, 0), (1, 0), (0, 1), (2, 3)])
@pytest.mark.parametrize(("s", "j"), [(0.5, 0), (1.5, 1), (2.5, -4)])
def test_symmetric_coefficients_and_their_derivatives(s, j, derivative):
    def value(a, b):
        alpha, k = min(a, b) / max(a, b), abs(j)
        series = 2 * mp.rf(s, k) / mp.factorial(k) * mp.hyp2f1(s, s + k, k + 1, alpha**2)
        return (a * b) ** (s - 0.5) * max(a, b) ** (-2 * s) * alpha**k * series

    with mp.workdps(25):
        expected = [float(mp.diff(value, point, derivative)) for point in ((3, 5), (7, 0.1))]
    found = symmetric_laplace_b(s, j, [3, 7], [5, 0.1], derivative=derivative)
    assert_allclose(found, expected, rtol=1e-14)


CIRCLE = Elements(a=1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: disturbing_function([1, 0], CIRCLE), "must be a kepler.Elements"),
        (lambda: disturbing_function(CIRCLE, Elements(q=1, e=2)), "e of the perturber"),
        (lambda: disturbing_function(Elements(a=[1, 2]), Elements(a=[1, 2, 3])), "broadcast"),
        (lambda: mean_disturbing_function(CIRCLE, CIRCLE, resonance=2), "pair"),
        (lambda: mean_disturbing_function(CIRCLE, CIRCLE, resonance=(2.5, 1)), "whole number"),
        (lambda: disturbing_coefficient(2, 1, 0.5, 1), "e must be"),
        (lambda: disturbing_coefficient(2, 1, 1, 0), "other than 1"),
        (lambda: disturbing_coefficient(2, 1, 0.5, 0.1, degree=21), "degree must be"),
        (lambda: symmetric_laplace_b(1, 0, 1, 2), "s must be one of"),
        (lambda: symmetric_laplace_b(0.5, 0.5, 1, 2), "j must be whole"),
        (lambda: symmetric_laplace_b(0.5, 0, 2, 2), "different"),
        (lambda: symmetric_laplace_b(0.5, 0, 1, 2, derivative=1), "pair of orders"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
