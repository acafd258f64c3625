"""Bohlin's pendulum, Delaunay's solution for 3:1, and true mean motions."""

import math

import numpy as np
import pytest
from resonance_cases import JUPITER, REFERENCE, each_libration, within

from pyceul import PyceulWarning, taylor
from pyceul.kepler import Elements
from pyceul.planets import Resonance, ResonantPendulum, true_mean_motions
from pyceul.planets._resonance._three_to_one import Constants
from pyceul.threebody import CR3BP

BOOK = REFERENCE["three_to_one"]
KIRKWOOD = Resonance(3, 1, JUPITER)
KAPPA = BOOK["alpha"]["value"] ** -0.5
D1, D2 = BOOK["d1"]["value"], BOOK["d2"]["value"]


@each_libration
def test_pendulum_with_the_exact_average(case):
    resonance, expected = (
        Resonance(case["p"], case["q"], case["mass_ratio"]),
        case["pendulum_with_exact_average"],
    )
    if expected["half_width"]:
        found = resonance.pendulum(case["e"], strength="range")
        assert found.half_width == within(expected["half_width"], 3e-6)
    found = resonance.pendulum(case["e"], strength="curvature")
    # For 1:2 the reference takes the curvature at the full model's centre, 0.004 degrees away.
    assert found.period == within(expected["period"], 3e-6 if expected["half_width"] else 1e-4)


@pytest.mark.parametrize(
    ("p", "q"), [(2, 1), (3, 1), (5, 2), (1, 2), (1, 3), (2, 3), (4, 7), (9, 4)]
)
def test_leading_term_is_the_limit_of_the_harmonic(p, q):
    leading, harmonic = (
        Resonance(p, q, 1e-4).pendulum(1e-3, strength=s) for s in ("leading", "harmonic")
    )
    assert leading.sigma == harmonic.sigma
    assert leading.period == within(harmonic.period, 1e-5)


def test_pendulum_of_the_reference():
    block = REFERENCE["pendulum"]
    size, stiffness, s = block["G"], block["Phi2"], block["s"]
    period = 2 * np.pi / (s * math.sqrt(size * stiffness))
    pendulum = ResonantPendulum(
        sigma=np.pi, a=0, period=period, half_width=2 * math.sqrt(size / stiffness)
    )
    for case in block["cases"]:
        assert pendulum.librates(case["x_max"], np.pi) == (case["regime"] == "libration")
        assert pendulum.period_from(case["x_max"], np.pi) == within(case["period_of_x"], 1e-10)


@pytest.mark.parametrize("start", [(0.3, 1), (-0.5, -2), (1.2, 0.5), (-0.9, 2.5), (0, 0)])
def test_pendulum_against_integration(start):
    pendulum = ResonantPendulum(sigma=0, a=0, period=2 * np.pi, half_width=1)
    times = np.linspace(0, pendulum.period_from(*start), 65)
    a, sigma = taylor.solve(
        lambda t, y: [-np.sin(y[1]) / 2, 2 * y[0]], times[[0, -1]], start, t_eval=times
    ).y
    found = pendulum.state_at(times, *start)
    np.testing.assert_allclose(found[:, 0], a, atol=1e-13, rtol=0)
    np.testing.assert_allclose(np.exp(1j * found[:, 1]), np.exp(1j * sigma), atol=1e-13, rtol=0)
    assert pendulum.mean_square_offset(*start) == within(np.mean(a[1:] ** 2), 1e-12)


def start_of(xi, z):
    momentum = (1 + xi - z) / KAPPA
    return momentum**2, math.sqrt(1 - (1 - 2 * z / (KAPPA * momentum)) ** 2)


def test_constants_and_roots_of_three_to_one():
    own = Constants.of(KIRKWOOD._model)
    assert own[:3] == within((KAPPA, D1, D2), 1e-11)
    slope = 4 / 3 - 2 * JUPITER / KAPPA**2 * BOOK["A_k^(0)"]["value"][1]
    for row in BOOK["roots_xi_0.001"]:
        roots = own.roots(1e-3, row["eta_over_3"] - 1e-6 + slope * 1e-3 / 3)
        for root, expected in zip(roots, row["value"], strict=True):
            assert root.imag if expected is None else root == within(expected, 2e-9)


def test_periods_and_mean_motions_of_three_to_one():
    periods = BOOK["periods_xi_0.001"]
    wide = KIRKWOOD.closed_form(*start_of(1e-3, 0.002168654035), np.pi)
    assert wide.kind == "libration"
    assert wide.period == within(periods["model_at_eta_over_3_-0.0004444"], 1e-8)
    small = KIRKWOOD.closed_form(*start_of(1e-3, 1e-3 + D2), np.pi)
    assert small.period == within(periods["model_small_amplitude"], 1e-8)
    assert KIRKWOOD.island(0.0728).period == within(
        periods["direct_small_amplitude_e_0.0728"], 0.01
    )
    table = BOOK["mean_motions_arcsec_per_day"]
    osculating = np.array([small.saddle_a, small.centre_a]) ** -1.5 / math.sqrt(1 + JUPITER)
    true = np.array([small.saddle_mean_motion, small.centre_mean_motion]) / (2 * np.pi)
    assert table["N"] * np.r_[osculating, true] == within(table["value"], 1e-7)


@pytest.mark.parametrize(
    ("xi", "z", "sigma", "kind"),
    [
        (1e-3, 1.5e-3, 2, "libration"),
        (1e-3, 0.9e-3, -2.5, "libration"),
        (1e-3, 2e-3, 0.5, "circulation"),
        (1e-3, 1e-4, 1, "circulation"),
        (2e-3, 3e-4, -1, "circulation"),
        (1e-4, 4e-4, -2.7, "libration"),
        (-1e-3, 1e-3, -1, "circulation"),
    ],
)
def test_three_to_one_against_integration(xi, z, sigma, kind):
    def rates(_, y):
        rate = 1.5 * KAPPA**3 * 2 * np.pi / math.sqrt(1 + JUPITER)
        by_z = 2 * (y[0] - xi) + D1 - D2 + (D1 + D2) * np.cos(y[1])
        return [-rate * y[0] * (D1 + D2) * np.sin(y[1]), -rate * by_z]

    found = KIRKWOOD.closed_form(*start_of(xi, z), sigma)
    times = np.linspace(0, found.period, 20)
    path = taylor.solve(rates, times[[0, -1]], [z, sigma], t_eval=times).y
    assert found.kind == kind
    assert abs(path[1, -1] - sigma) == pytest.approx(2 * np.pi * (kind == "circulation"), abs=1e-7)
    assert found.e_at(times) == within([start_of(xi, own)[1] for own in path[0]], 1e-8)


def test_three_to_one_is_near_the_full_average():
    start = 0.4805, 0.04, 2.5
    closed, full = KIRKWOOD.closed_form(*start), KIRKWOOD.motion(*start)
    assert closed.period == within(full.period, 0.01)
    assert closed.e_at(full.path[:, 0]) == within(full.path[:, 2], 0.02)


def test_approximations_warn_or_refuse():
    with pytest.warns(PyceulWarning, match="too large for the leading term of the 3:1"):
        KIRKWOOD.closed_form(0.48, 0.5, 3)
    with pytest.raises(ValueError, match="is for 3:1"):
        Resonance(2, 1, 1e-3).closed_form(0.63, 0.1, 0)
    with pytest.raises(ValueError, match="harmonics mean nothing"):
        Resonance(2, 3, 1e-4).pendulum(0.3)
    with pytest.raises(ValueError, match="strength must be"):
        KIRKWOOD.pendulum(0.1, strength="best")


@pytest.mark.parametrize("case", REFERENCE["true_mean_motions"]["cases"])
def test_true_mean_motions_of_the_reference(case):
    found = true_mean_motions(Elements(a=0.44, e=0.15, argp=0.8), case["mass_ratio"])
    unit = math.sqrt(1 + case["mass_ratio"]) / (2 * np.pi)
    rates = {
        "longitude_rate_minus_osculating_n": found.longitude - found.osculating,
        "perihelion_rate": found.perihelion,
    }
    for name, rate in rates.items():
        assert unit * rate == within(case[name]["first_order"], 1e-6)
        assert unit * rate == within(case[name]["direct"], 1e-3)


@pytest.mark.parametrize(("a", "e"), [(1.93, 0.2), (0.33, 0.6), (0.7, 0.0)])
def test_true_mean_motions_against_integration(a, e):
    mass, angles = 1e-7, {"e": e, "argp": 2.0, "mean_anomaly": 1.0}
    found = true_mean_motions(
        Elements(a=3 * a, node=0.5, **angles), mass, perturber_longitude=0.5, perturber_a=3
    )
    system, times = CR3BP(mass / (1 + mass)), np.linspace(0, 3000, 12_000)
    path = system.to_elements(
        system.propagate(system.from_elements(Elements(a=a, **angles)), times), times
    )
    longitude = np.unwrap(path.argp + path.node + path.mean_anomaly)
    rate = np.polyfit(times, longitude, 1, w=np.hanning(len(times)))[0] * math.sqrt(1 + mass)
    assert found.longitude / found.osculating - 1 == within(rate * a**1.5 - 1, 1e-3)


def test_true_mean_motions_warn_or_refuse():
    with pytest.warns(PyceulWarning, match="near the 5:2 resonance"):
        found = true_mean_motions(Elements(a=[0.44, 0.5435], e=0.2), 1e-3)
    assert found.nearness[0] < 0.2 < found.nearness[1]
    with pytest.warns(PyceulWarning, match="near the 2:1 resonance"):
        true_mean_motions(Elements(a=0.628), 1e-3)
    with pytest.warns(PyceulWarning, match="crosses"):
        assert math.isnan(true_mean_motions(Elements(a=1.3, e=0.4), 1e-4).longitude)
    with pytest.warns(PyceulWarning, match="too strongly perturbed"):
        true_mean_motions(Elements(a=1e5), 1e-3)
    with pytest.warns(PyceulWarning, match="inclined by 28.6 deg"):
        true_mean_motions(Elements(a=0.3, inc=0.5), 1e-4)
    with pytest.raises(ValueError, match="other than the perturber's"):
        true_mean_motions(Elements(a=5.2), 1e-3, perturber_a=5.2)
