import math
import pickle
import warnings

import mpmath as mp
import numpy as np
import pytest
from axisymmetric_cases import (
    BLACK_HOLE,
    DISC,
    FAMILIES,
    KEPLER,
    TWO_CENTRES,
    circle_of,
    disc_path,
)
from numpy.testing import assert_allclose

from pyceul._errors import PyceulWarning
from pyceul.axisymmetric import Potential

CIRCLE = DISC.circular_orbit(2)
KEPLER_PERIODS = {
    "planar": lambda s: (1 - (s / (1 + s)) ** 2) ** -1.5,
    "spatial": lambda s: ((1 + (1 + 4 * s * s) ** 0.5) / 2) ** 1.5,
}


@pytest.mark.parametrize(("case", "kind"), FAMILIES)
def test_reference(case, kind):
    series, expected, radius = circle_of(case).series(kind, order=16), case[kind], case["radius"]
    periods = series.period_series.coefficients[:9] / radius ** np.arange(9.0)
    assert_allclose(periods, expected["h"], rtol=1e-13)
    for name, terms in (("x_cos", series.radial_terms), ("z_cos", series.vertical_terms)):
        for k, cosines in expected.get(name, {}).items():
            found = terms[int(k)].cosines * radius ** (1.0 - int(k))
            assert_allclose(found, cosines, rtol=0, atol=1e-14 * max(1, *map(abs, cosines)))
    amplitude = expected["amplitude"]
    assert series.period(amplitude) == pytest.approx(expected["period"], rel=1e-13, abs=0)
    assert series.advance(amplitude) == pytest.approx(expected["azimuth_advance"], rel=1e-13, abs=0)


def test_third_order_in_closed_form():
    """In phi = x^2/2 - p x^3/3 - q x^4/4, with the centrifugal part taken out."""
    p, q = 0.7, -1.3

    def phi(rho, z):
        x = rho - 1
        return x**2 / 2 - p * x**3 / 3 - q * x**4 / 4 - 0.5 / rho**2

    series = Potential(phi).circular_orbit(1).series("planar", order=3)
    third = [-p * p / 3, 29 * p * p / 144 + q / 32, p * p / 9, p * p / 48 - q / 32]
    assert_allclose(series.radial_terms[3].cosines, third, rtol=0, atol=1e-15)
    periods = [1, 0, 5 * p * p / 12 + 3 * q / 8, -5 * p**3 / 18 - p * q / 4]
    assert_allclose(series.period_series.coefficients, periods, rtol=0, atol=1e-15)


@pytest.mark.parametrize("kind", KEPLER_PERIODS)
def test_keplers_periods_in_metres_at_order_30(kind):
    series = Potential.point_mass(3.986e14).circular_orbit(7e6).series(kind, order=30)
    with mp.workdps(30):
        expected = np.array(mp.taylor(KEPLER_PERIODS[kind], 0, 30, chop=True), float)
    # Rounding grows threefold an order, so each term is exact to it up to a third of the radius.
    gaps = np.abs(series.period_series.coefficients - expected)
    assert (gaps < 1e-14 * 3.0 ** np.arange(31)).all()
    assert series.advance(7e5) == pytest.approx(2 * math.pi, rel=1e-14, abs=0)
    assert 0.4 * 7e6 < series.reach < 0.51 * 7e6


@pytest.mark.parametrize(
    ("kind", "orders", "amplitude"),
    [
        # As small as will keep the error clear of rounding.
        ("planar", range(1, 5), 0.005),
        ("planar", range(5, 11), 0.16),
        ("spatial", range(1, 5), 0.005),
        ("spatial", range(5, 8), 0.025),
        ("spatial", range(8, 11), 0.05),
    ],
)
def test_the_error_falls_as_the_next_power(kind, orders, amplitude):
    """The truth is a Cartesian run, from a start that the shooting has made periodic."""
    orbits = [CIRCLE.periodic_orbit(kind, size) for size in (amplitude, amplitude / 2)]
    times = [np.linspace(0, orbit.period, 33) for orbit in orbits]
    paths = [disc_path(orbit.state, t) for orbit, t in zip(orbits, times, strict=True)]
    for order in orders:
        series = CIRCLE.series(kind, order=order)
        # In the spatial family z has the odd powers, and x and y have the even ones.
        axes = [2] if kind == "spatial" and order % 2 == 0 else [0, 1]
        large, small = (
            np.abs(series.state_at(orbit.amplitude, t) - path)[:, axes].max()
            for orbit, t, path in zip(orbits, times, paths, strict=True)
        )
        assert math.log2(large / small) == pytest.approx(order + 1, abs=0.3)


@pytest.mark.parametrize("kind", ["planar", "spatial"])
@pytest.mark.parametrize(
    "circle",
    [
        CIRCLE,
        BLACK_HOLE.circular_orbit(7),
        Potential(lambda rho, z: -np.exp(-np.hypot(rho, z)) / np.hypot(rho, z)).circular_orbit(1),
        Potential(lambda rho, z: -np.log(1 + rho**2 + z**2) / (rho**2 + z**2)).circular_orbit(0.02),
    ],
)
def test_the_estimate_bounds_the_error(circle, kind):
    with warnings.catch_warnings(action="ignore", category=PyceulWarning):
        each_order = [circle.series(kind, order=order) for order in (1, 4, 9, 24)]
    for share in (0.01, -0.6, 0.9):
        amplitude = share * min(circle.radius, *(series.reach for series in each_order))
        orbit = circle.periodic_orbit(kind, amplitude)
        t = np.linspace(0, orbit.period, 25)
        positions = orbit.state_at(t)[:, :3]
        for series in each_order:
            gaps = np.linalg.norm(series.state_at(amplitude, t)[:, :3] - positions, axis=1)
            assert gaps.max() / circle.radius < series.error(amplitude)
            assert abs(series.period(amplitude) / orbit.period - 1) < series.error(amplitude)
            assert abs(series.advance(amplitude) / orbit.advance - 1) < series.error(amplitude)


def test_precession():
    circle = Potential.zonal(1, 1, {2: 1e-3}).circular_orbit(1e5)
    assert circle.series("planar").precession(0) == circle.apsidal_precession
    # To first order in J2, the nodes of a circle go as cos(i) / r^3.5, with r cos(i)^2 fixed.
    circle = Potential.zonal(1, 1, {2: 1e-7}).circular_orbit(1)
    r = (1 + math.sqrt(1 + 4 * 0.1**2)) / 2
    found = circle.series("spatial", order=20).precession(0.1)
    assert found == pytest.approx(-1.5e-7 / r**4, rel=1e-6, abs=0)


def test_arguments_broadcast_and_series_pickle():
    series = pickle.loads(pickle.dumps(CIRCLE.series("spatial")))
    states = series.state_at([[0.01], [-0.01]], [0, 1, 2], coordinates="cylindrical")
    assert states.shape == (2, 3, 6)
    assert_allclose(states[0], states[1] * [1, 1, -1, 1, 1, -1], rtol=1e-15)
    assert series.period([]).shape == series.error([]).shape == (0,)
    assert type(series.period(0)) is type(series.error(0)) is type(series.precession(0)) is float


def test_odd_ratios_and_uncoupled_motion_are_harmless():
    Potential(lambda rho, z: np.log(rho**2 + z**2 / 4.5)).circular_orbit(1).series("spatial")
    series = Potential(lambda rho, z: rho**2 + z**2).circular_orbit(1).series("spatial")
    assert series.period(5) == pytest.approx(math.pi * math.sqrt(2), rel=1e-15, abs=0)


def test_warnings():
    with pytest.warns(PyceulWarning, match="small divisor.*from 2"):
        Potential.zonal(1, 1, {2: -0.1}).circular_orbit(0.807).series("spatial")
    with pytest.warns(PyceulWarning, match="small divisor.*radial frequency is nearly zero"):
        BLACK_HOLE.circular_orbit(6.001).series("planar")
    series = KEPLER.circular_orbit(1).series("planar")
    with pytest.warns(PyceulWarning, match="beyond the reach") as caught:
        series.period([0.1, -0.6])
    assert caught[0].filename == __file__
    assert series.error(0.6) == math.inf


@pytest.mark.parametrize(
    ("circle", "kind", "order", "message"),
    [
        (Potential.zonal(1, 1, {2: -2 / 13}).circular_orbit(1), "spatial", 4, "2 times.*by zero"),
        (TWO_CENTRES.circular_orbit(2), "spatial", 4, "exact resonance.*0/0"),
        (BLACK_HOLE.circular_orbit(6), "spatial", 4, "radial frequency is zero"),
        (BLACK_HOLE.circular_orbit(5), "planar", 4, "no planar family"),
        (TWO_CENTRES.circular_orbit(1), "spatial", 4, "no spatial family"),
        (Potential.miyamoto_nagai(1, 1, 1e-9).circular_orbit(2), "spatial", 40, "overflows"),
        (KEPLER.circular_orbit([1, 2]), "planar", 4, "one circular orbit"),
        (CIRCLE, "radial", 4, "kind must be 'planar' or 'spatial'"),
        (CIRCLE, "planar", 61, "order must be from 1 to 60"),
    ],
)
def test_refusals(circle, kind, order, message):
    with pytest.raises(ValueError, match=message):
        circle.series(kind, order=order)
