"""The second order in the mass, the warnings of a miss, and the direct measurement."""

import warnings
from functools import cache

import numpy as np
import pytest
from resonance_cases import JUPITER, REFERENCE, within

from pyceul import PyceulWarning
from pyceul.kepler import Elements
from pyceul.planets import Resonance
from pyceul.planets._resonance._plane import Plane

NEPTUNE = 1 / 19412


@cache
def island_of(p, q, mass, e, order):
    """Return an island and its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        island = Resonance(p, q, mass, mass_order=order).island(e)
    return island, " ".join(str(own.message) for own in caught)


@cache
def direct(p, q, mass, e, width=True):
    return island_of(p, q, mass, e, 2)[0].integrate(width=width)


def second_order_on_the_torus(p, q, e, sigma, count=128):
    """Return the bracket from Fourier coefficients in Delaunay's variables, and their slopes."""
    momentum = (q / p) ** (1 / 3)
    actions, angles = momentum * np.array([1, (1 - e * e) ** 0.5]), np.arange(count) / count

    def coefficients(big_l, big_g):
        own = (1 - (big_g / big_l) ** 2) ** 0.5
        anomaly = mean = 2 * np.pi * angles[:, None]
        for _ in range(60):
            anomaly = mean + own * np.sin(anomaly)
        place = big_l * (big_l * (np.cos(anomaly) - own) + 1j * big_g * np.sin(anomaly))
        place = place * np.exp(2j * np.pi * angles)
        return np.fft.fft2(1 / abs(place - 1) - place.real) / count**2

    j, k = np.meshgrid(*[np.fft.fftfreq(count, 1 / count)] * 2, indexing="ij")

    def generator(big_l, big_g):
        divisors = np.where(j * p == k * q, np.inf, j / big_l**3 - k)
        return -1j * coefficients(big_l, big_g) * (1 / divisors)

    def parts(function):
        steps = 1e-6 * np.eye(2)
        slopes = [(function(*actions + h) - function(*actions - h)) / 2e-6 for h in steps]
        terms = [1j * j * function(*actions), 1j * k * function(*actions), *slopes]
        return np.fft.ifft2(terms).real * count**2

    f, s = parts(coefficients), parts(generator)
    bracket = np.fft.fft2(f[2] * s[0] + f[3] * s[1] - f[0] * s[2] - f[1] * s[3]) / count**2
    is_slow = j * p == k * q
    return (bracket * np.exp(-1j * j / q * sigma))[is_slow].sum().real / 2


@pytest.mark.parametrize(("p", "q", "e"), [(3, 1, 0.2), (2, 5, 0.1), (2, 1, 0.05)])
def test_second_order_against_the_bracket_on_the_torus(p, q, e):
    first, second = (
        Resonance(p, q, 1e-7, mass_order=order).disturbing_function(1.0, e, (q / p) ** (2 / 3))
        for order in (1, 2)
    )
    assert (second - first) / 1e-7 == within(second_order_on_the_torus(p, q, e, 1.0), 1e-5)


def test_derivatives_of_the_second_order_past_a_close_approach():
    model, x, s = Resonance(2, 3, NEPTUNE, mass_order=2)._model, 1e-7, 1e-6
    here = Plane.of(model, model.nominal, 0.3).at(
        [0, x, -x, 0, 0], 0.55 + np.array([0, 0, 0, s, -s])
    )
    assert here.distance[0] < 0.15
    for values, by_x, by_s in [(here.h, here.hx, here.hs), (here.hx, here.hxx, here.hxs)]:
        assert by_x[0] == within((values[1] - values[2]) / (2 * x), 1e-6)
        assert by_s[0] == within((values[3] - values[4]) / (2 * s), 1e-6)
    assert here.hss[0] == within((here.hs[3] - here.hs[4]) / (2 * s), 1e-6)


@pytest.mark.parametrize(("p", "q", "e"), [(1, 2, 0.3), (1, 1, 0.1), (3, 1, 0.01)])
def test_the_error_of_the_period_falls_as_the_square_of_the_mass(p, q, e):
    heavy, light = (
        direct(p, q, mass, e, False).period / island_of(p, q, mass, e, 2)[0].period - 1
        for mass in (JUPITER / 2, JUPITER / 4)
    )
    assert heavy / light == within(4, 0.1)


def test_the_error_of_the_width_falls_as_the_square_of_the_mass():
    heavy, light = (
        direct(7, 3, mass, 0.2).half_width / island_of(7, 3, mass, 0.2, 2)[0].half_width - 1
        for mass in (2 * JUPITER, JUPITER)
    )
    assert heavy / light == within(4, 0.2)


def test_second_order_against_the_reference():
    [case] = [own for own in REFERENCE["librations"]["cases"] if own["mass_ratio"] > 1e-4]
    island, doubts = island_of(case["p"], case["q"], case["mass_ratio"], case["e"], 2)
    assert island.period == within(case["period"], 3e-5)
    assert island.half_width == within(case["half_width"], 1.4e-3)
    assert not doubts


@pytest.mark.parametrize(
    ("p", "q", "mass", "e"),
    [(3, 1, 3 * JUPITER, 0.009), (1, 2, JUPITER, 0.124), (2, 1, JUPITER, 0.13)],
    ids=["from e = 0", "off the axes", "round e = 0"],
)
def test_direct_widths_of_awkward_islands(p, q, mass, e):
    island, doubts = island_of(p, q, mass, e, 2)
    assert direct(p, q, mass, e).half_width == within(island.half_width, 1e-3)
    assert not doubts


def test_direct_period_of_a_very_slow_libration():
    expected = Resonance(5, 1, 3e-6).pendulum(0.012, strength="curvature").period
    assert direct(5, 1, 3e-6, 0.012, False).period == within(expected, 1e-3)


@pytest.mark.parametrize(("p", "q", "e"), [(3, 2, 0.1), (7, 3, 0.2)])
def test_a_miss_is_sized_and_the_remedy_works(p, q, e):
    (first, doubts), (second, none) = (island_of(p, q, JUPITER, e, order) for order in (1, 2))
    period = direct(p, q, JUPITER, e, False).period
    assert f"{p}:{q}" in doubts
    assert doubts.endswith("use mass_order=2")
    stated = float(doubts.split("about ")[1].split("%")[0]) / 100
    assert stated == within(abs(period / first.period - 1), 0.1)
    assert second.period == within(period, 0.002)
    assert not none


def test_a_miss_of_the_width_alone():
    assert "1.2% in width" in island_of(2, 1, JUPITER, 0.3, 1)[1]
    with pytest.warns(PyceulWarning, match="2:1.*at 2 eccentricities from 0.3 to 0.4"):
        Resonance(2, 1, JUPITER).widths([0.2, 0.3, 0.4])


def test_a_miss_is_found_below_the_rounding_of_the_second_order():
    assert "11:5" in island_of(11, 5, JUPITER, 0.001, 1)[1]
    assert not island_of(11, 5, JUPITER / 100, 0.001, 1)[1]
    with pytest.raises(ValueError, match="mass_order=1 keeps more digits"):
        Resonance(11, 5, JUPITER, mass_order=2).island(0.001)


def test_the_second_order_warns_where_it_fails():
    assert "to second order in the mass: check it" in island_of(11, 5, JUPITER, 0.2, 2)[1]
    assert "to second order in the mass: check it" in island_of(2, 3, JUPITER, 0.095, 2)[1]
    assert "edge of the 1:2 island is chaotic" in island_of(1, 2, JUPITER / 4, 0.3, 2)[1]


def test_an_edge_set_by_encounters():
    island, doubts = island_of(3, 4, NEPTUNE, 0.2, 2)
    assert (island.boundary, "width is rough" in doubts) == ("encounter", True)
    assert island.half_width == within(direct(3, 4, NEPTUNE, 0.2).half_width, 0.05)
    with pytest.raises(ValueError, match="no libration of amplitude"):
        island.libration(island.widest().amplitude + 0.05)
    with pytest.warns(PyceulWarning) as caught:
        Resonance(2, 3, NEPTUNE).motion(1.3104, 0.25, 0.25)
    assert "may not last" in str(caught[-1].message)


def test_a_wide_libration_from_osculating_elements():
    resonance = Resonance(7, 3, JUPITER, mass_order=2)
    elements = Elements(a=0.568, e=0.2, mean_anomaly=0.6)
    start = resonance.mean_elements(elements)
    motion = resonance.motion(*start)
    assert resonance.librates(*start)
    times = motion.period * np.linspace(0, 1, 41)
    a, _, sigma = resonance.mean_elements(elements, t=times)
    assert sigma[-1] == pytest.approx(sigma[0], abs=0.01)
    assert np.ptp(motion.a_range) == within(np.ptp(a), 0.005)
    with pytest.warns(PyceulWarning, match="use mass_order=2"):
        Resonance(7, 3, JUPITER).motion(*start)


def test_approximations_honour_or_refuse_the_second_order():
    pendulum = Resonance(7, 3, JUPITER, mass_order=2).pendulum(0.2, strength="curvature")
    assert pendulum.period == within(direct(7, 3, JUPITER, 0.2, False).period, 0.01)
    resonance = Resonance(3, 1, JUPITER, mass_order=2)
    with pytest.raises(ValueError, match="needs mass_order=1"):
        resonance.closed_form(0.48, 0.1, 0)
    with pytest.raises(ValueError, match="needs mass_order=1"):
        resonance.pendulum(0.1, strength="leading")
    with pytest.raises(ValueError, match="a must be near the 3:1"):
        resonance.disturbing_function(0, 0.1, [0.48, 2])
    with pytest.raises(ValueError, match="mass_order must be from 1 to 2"):
        Resonance(3, 1, JUPITER, mass_order=3)
