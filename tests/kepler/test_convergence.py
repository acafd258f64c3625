import pickle
from fractions import Fraction
from math import comb

import kepler_oracles as oracles
import numpy as np
import pytest
from kepler_reference import EPS, REFERENCE
from mpmath import mp, mpf
from numpy.testing import assert_allclose, assert_array_equal

from pyceul import PyceulWarning
from pyceul.kepler import (
    LAPLACE_LIMIT,
    Elements,
    anomaly_series,
    convergence_radius,
    eccentricity_radius,
    from_elements,
    radius_from_coefficients,
    singular_curve,
    time_radius,
)

GAUSS_GM = 0.01720209895**2


def columns(block, *names):
    return (np.array([case[name] for case in REFERENCE[block]["cases"]]) for name in names)


def test_laplace_limit():
    assert float(REFERENCE["laplace_limit"]["value"]) == LAPLACE_LIMIT == eccentricity_radius()
    assert abs(singular_curve(np.pi / 2) - 1j * LAPLACE_LIMIT) < 2 * EPS


def test_reference_radii_in_eccentricity():
    M, radius = columns("eccentricity_radius_at_fixed_mean_anomaly", "mean_anomaly", "radius")
    for same in M, -M, M + 6 * np.pi, np.pi - M:
        assert_allclose(eccentricity_radius(M=same), radius, rtol=1e-10)
    centre, radius = columns("eccentricity_radius_about_e0", "e0", "radius")
    assert_allclose(eccentricity_radius(centre), radius, rtol=1e-10)
    best = REFERENCE["eccentricity_radius_about_e0"]["best_centre"]
    assert eccentricity_radius(best["e0"]) == pytest.approx(best["e_max"] - best["e0"], abs=1e-10)


def test_radius_near_the_corner_of_the_curve():
    """The curve leaves e = 1 at 60 degrees to the axis."""
    gap = 2.0**-53
    assert_allclose(eccentricity_radius(1 - gap), gap * np.sqrt(3) / 2, rtol=4 * EPS)
    assert_allclose(eccentricity_radius(1e-20), LAPLACE_LIMIT, rtol=4 * EPS)
    assert singular_curve(0) == 1


def test_singular_curve_against_its_parametric_form():
    def point(s):
        v = mp.sqrt(2 * s * mp.coth(2 * s) - s**2 - 1)
        return mp.atan2(2 * v, 1 - s**2 - v**2) / 2 - v, mp.sqrt(1 - (s - 1j * v) ** 2)

    with mp.workdps(100):
        for case in REFERENCE["singular_curve"]["cases"][1:]:
            found = singular_curve(float(point(mpf(case["s"]))[0]))
            assert_allclose([abs(found), found.real, found.imag], case["computed"][1:], rtol=1e-10)
        for s in [1e-14, 1e-9, 1e-4, *np.linspace(0.01, 1.1996, 30)]:
            M, e = point(mpf(s))
            assert abs(singular_curve(float(M)) - complex(e)) < 4 * EPS
            assert_allclose(singular_curve(float(M)).imag, float(e.imag), rtol=8 * EPS)


def test_reference_radii_in_mean_anomaly():
    for case in REFERENCE["time_radius"]["cases"]:
        found = convergence_radius(case["mean_anomaly"], case["e"], repulsive=case["repulsive"])
        assert_allclose(found, case["radius"], rtol=1e-12)
    parabola = REFERENCE["time_radius"]["parabola"]
    assert_allclose(convergence_radius(parabola["mean_anomaly"], 1), parabola["radius"], rtol=1e-12)
    e, height = columns("h_table", "e", "h")
    assert_allclose(convergence_radius(0, e[e != 1]), height[e != 1], rtol=1e-10)


def test_radius_in_mean_anomaly_keeps_its_digits():
    near = 2.0 ** -np.arange(1, 53, 3)
    e = [5e-324, 1e-9, 1e300, *(1 - near), *(1 + near), *np.linspace(0.05, 3, 41)]
    with mp.workdps(700):
        roots = [mp.sqrt(abs(1 - mpf(x) ** 2)) for x in e]
        exact = [
            mp.atanh(b) - b if x < 1 else b - mp.atan(b) for x, b in zip(e, roots, strict=True)
        ]
    assert oracles.ulps(convergence_radius(0, e), exact).max() < 8
    assert convergence_radius(1, 0) == np.inf
    assert_allclose(convergence_radius(1 - 8 * np.pi, 0.3), convergence_radius(1, 0.3), rtol=1e-14)


def test_reference_radii_in_time():
    e, radius = columns("time_radius_at_pericentre_q1_GM1", "e", "radius")
    assert_allclose(time_radius(from_elements(Elements(q=1, e=e))), radius, rtol=1e-14)
    e, days = columns("radius_days_q_1", "e", "computed")
    states = from_elements(Elements(q=1, e=e, gm=GAUSS_GM))
    assert_allclose(time_radius(states, GAUSS_GM), days, rtol=1e-8)
    e, days = columns("radius_days_a_2_65", "e", "computed")
    orbits = Elements(a=2.65, e=e[:, None], mean_anomaly=np.radians([0, 60, 120, 180]))
    assert_allclose(time_radius(from_elements(orbits, GAUSS_GM), GAUSS_GM), days, rtol=1e-8)


def test_radius_in_time_through_the_parabola_and_in_the_limits():
    orbits = Elements(q=1, e=1 + EPS * np.arange(-4, 5), time_from_pericentre=2)
    assert_allclose(time_radius(from_elements(orbits)), np.sqrt(4 + 8 / 9), rtol=10 * EPS)
    states = [[2, 0, 0, 0, 0, 0], [2, 0, 0, 1, 0, 0], [1, 0, 0, 0, 1, 0], [2, 0, 0, 0, 0, 0]]
    assert_allclose(time_radius(states, [1, 1, 1, -1]), [np.pi, 4 / 3, np.inf, np.pi], rtol=2 * EPS)


def test_radii_are_nan_outside_their_domains():
    for call in (
        lambda: convergence_radius(0, [1, -1]),
        lambda: convergence_radius(0, [1, 0.5], repulsive=True),
        lambda: convergence_radius([0, np.inf], 2),
        lambda: eccentricity_radius([0.5, 1]),
        lambda: singular_curve([1, np.inf]),
    ):
        with pytest.warns(RuntimeWarning, match="invalid value"):
            assert_array_equal(np.isnan(call()), [False, True])


SERIES = [
    (0.0, 0.5, False), (7.0, 0.3, False), (3.0, 0.9, False), (0.8, 1.0, False), (-2.0, 1.5, False),
    (2.0, 3.0, True), (0.5, 1.0, True), (0.0, 1 - 2**-52, False), (1e6, 1e6, False),
]  # fmt: skip


@pytest.mark.parametrize(("M", "e", "repulsive"), SERIES)
def test_series_in_mean_anomaly(M, e, repulsive):
    solve = oracles.repulsive if repulsive else oracles.hyperbolic if e > 1 else oracles.eccentric
    series = pickle.loads(pickle.dumps(anomaly_series(M, e, 200, repulsive=repulsive)))
    points = M + series.radius * np.array([-0.8, 0.1, 0.8])
    parabolic = e == 1 and not repulsive
    exact = [float(oracles.parabolic(x) if parabolic else solve(x, e)) for x in points]
    assert_allclose(series(points), exact, rtol=0, atol=6 * EPS * np.abs(exact).max())
    with pytest.warns(PyceulWarning, match="outside its radius") as caught:
        series(M + 1.01 * series.radius)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(("M", "e", "repulsive"), SERIES[:7])
def test_the_coefficients_show_the_radius_in_mean_anomaly(M, e, repulsive):
    series = anomaly_series(M, e, 200, repulsive=repulsive)
    assert_allclose(radius_from_coefficients(series.coefficients), series.radius, rtol=1e-4)


@pytest.mark.parametrize(("M", "e"), [(np.pi / 2, 0), (0.1, 0), (1.0, 0.3), (2.5, 0.6), (-6, 0.9)])
def test_series_in_eccentricity(M, e):
    series = anomaly_series(M, e, 200, variable="e")
    assert_allclose(radius_from_coefficients(series.coefficients), series.radius, rtol=1e-4)
    other = e - 0.4 * series.radius if e else 0.5
    assert_allclose(series(other), float(oracles.eccentric(M, other)), rtol=4 * EPS)


def test_series_broadcast_and_check_their_arguments():
    series = anomaly_series([[0.1], [0.2]], [0, 0.5, 1, 2], 5)
    assert series.coefficients.shape == (2, 4, 6)
    assert_array_equal(series.coefficients[1, 0], [0.2, 1, 0, 0, 0, 0])
    assert_allclose(series(0.15)[1, 3], anomaly_series(0.2, 2, 5)(0.15), rtol=2 * EPS)
    with pytest.raises(ValueError, match="order must be from 0 to 1000, got 1001"):
        anomaly_series(0, 0.5, 1001)
    with pytest.raises(TypeError, match="order must be one whole number"):
        anomaly_series(0, 0.5, 2.5)
    with pytest.raises(ValueError, match="below 1 for a series in e"):
        anomaly_series(0, 1.5, 5, variable="e")


def test_radius_of_known_series():
    k = np.arange(1, 121)
    for coefficients, radius in [
        (3.0**-k, 3),  # a pole
        ((-100.0) ** k / k, 0.01),  # a logarithm
        ([Fraction(comb(2 * n, n), 2 * n - 1) for n in range(120)], 0.25),  # a square root
        (np.cos(0.7 * k) * 2.0**-k, 2),  # two poles
        ((k % 2) * (-1.0) ** (k // 2) / k, 1),  # the arctangent
    ]:
        assert_allclose(radius_from_coefficients(coefficients), radius, rtol=1e-5)
    with pytest.warns(PyceulWarning, match="rough"):
        radius_from_coefficients(np.random.default_rng(0).normal(size=100))
    with pytest.raises(ValueError, match="12 or more non-zero, got 3"):
        radius_from_coefficients([1, 2, 3])


def test_time_radius_from_elements():
    e, radius = columns("time_radius_at_pericentre_q1_GM1", "e", "radius")
    elements = Elements(q=1, e=e, time_from_pericentre=0.5, gm=4)
    assert_allclose(time_radius(elements), np.hypot(0.5, radius / 2), rtol=1e-14)
    assert_allclose(time_radius(elements, 1), np.hypot(0.5, radius), rtol=1e-14)
    # On an ellipse the nearest pericentre counts, whatever whole turns the elements carry.
    late = Elements(a=1, e=0.3, mean_anomaly=1 + 6 * np.pi)
    assert_allclose(time_radius(late), 1.3587424810443, rtol=1e-13)
