import numpy as np
import pytest
from numpy.testing import assert_allclose
from two_centres_cases import centres_of, each_case

from pyceul.twocentre import TwoCentres

ORBITS = ("regular", "zero_energy", "boundary", "spatial")


@each_case(*ORBITS)
def test_the_final_state(case, each_isa):
    orbit = centres_of(case).orbit(case["state"])
    assert_allclose(orbit.state(case["t"]), case["final"], rtol=0, atol=3e-14)


@each_case(*ORBITS)
def test_the_regularised_integration(case):
    orbit = centres_of(case).orbit(case["state"])
    assert_allclose(orbit.integrate(case["t"]), case["final"], rtol=0, atol=1e-14)


@each_case(*ORBITS)
def test_names_constants_and_periods(case):
    centres = centres_of(case)
    orbit = centres.orbit(case["state"])
    assert (orbit.kind, orbit.charlier_class) == (case["kind"], case.get("charlier_class"))
    (w11, w12), (w21, w22) = orbit.half_periods
    found = {"omega11": w11, "omega12": w12, "omega21": w21, "omega22": w22}
    found |= zip(("h", "alpha", "ell"), centres.integrals(case["state"]), strict=True)
    found |= zip(("lam", "mu"), centres.to_spheroidal(case["state"]), strict=False)
    found |= zip(("n_lam", "n_mu", "n_phi"), orbit.frequencies, strict=True)
    found |= {"nu": orbit.rotation_number, "mu_range": orbit.mu_range}
    if "tau_infinity" in case:
        found["tau_infinity"] = orbit.fly_by().regularised_time
    for name in found.keys() & case:
        assert_allclose(found[name], case[name], rtol=2e-15, atol=3e-16, err_msg=name)
    if "lam_range" in case:
        assert_allclose(orbit.lam_range, [end or np.inf for end in case["lam_range"]], rtol=1e-15)


@each_case(*ORBITS, having="tau")
def test_the_phase_of_mu_advances_with_the_regularised_time(case):
    first, last = centres_of(case).orbit([case["state"], case["final"]]).phases[:, 1]
    turn = np.pi * case["tau"] / case["omega22"]
    assert np.exp(1j * (last - first)) == pytest.approx(np.exp(1j * turn), abs=1e-12)


@each_case("periodic")
def test_periodic_orbits(case):
    centres = centres_of(case)
    given = centres.orbit(case["state"])
    assert given.charlier_class == case.get("charlier_class")
    assert_allclose(given.state(case["period"]), case["state"], rtol=0, atol=2e-12)
    if "m1" in case:
        found = centres.periodic_orbit(case["h"], case["m1"], case["m2"], given.kind)
        cycle = case["m1"] * found.orbit.periods[0]
        assert cycle == pytest.approx(case["period_lam_mu"], rel=1e-13, abs=0)
    elif given.kind == "ellipse":
        found = centres.ellipse(2)
    elif given.kind == "hyperbola":
        found = centres.hyperbolic_swing(case["h"])
    else:
        [found] = centres.circular_orbits(case["state"][1])
        assert_allclose(found.state, case["state"], rtol=1e-14)
    assert found.period == pytest.approx(case["period"], rel=1e-13, abs=0)
    assert found.orbit.charlier_class == case.get("charlier_class")
    alpha = case.get("alpha", given.separation_constant)
    assert found.orbit.separation_constant == pytest.approx(alpha, abs=1e-14)
    assert_allclose(found.orbit.state(found.period), found.state, rtol=0, atol=2e-12)


@each_case("book_examples")
def test_charliers_examples(case):
    orbit = centres_of(case).orbit(case["state"])
    assert orbit.charlier_class == case["charlier_class"]
    found = [orbit.energy, orbit.separation_constant, orbit.lam_range[1], *orbit.mu_range]
    expected = [case["h"], case["alpha"], case["roots_L"][0], -1, case["roots_M"][1]]
    assert_allclose(found, expected, rtol=1e-12, atol=1e-15)


def test_the_pull_on_three_satellites():
    assert 1 / TwoCentres(320000, 1, 1).pull_ratio(2, 0.005) == pytest.approx(2.0100376253918)
    sun = 1.32712e11
    assert TwoCentres(sun, 42828, 2.2794e8 / 2).pull_ratio(2, 9376) == pytest.approx(191, abs=1)
    triton = TwoCentres(6.8351e6, sun, 4.4984e9 / 2).pull_ratio(1, 354759)
    assert triton == pytest.approx(8280, abs=10)


@pytest.mark.parametrize(("factor", "stays"), [(0.999, True), (1.001, False)])
def test_the_satellite_limit_divides_those_that_stay(factor, stays):
    centres = TwoCentres(50, 2, 3)
    distance = factor * centres.satellite_limit(2)
    orbit = centres.orbit([3 - distance, 0, 0, 0, np.sqrt(2 / distance), 0])
    assert (orbit.mu_range[1] == 3) == stays
