import pickle

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from two_centres_cases import REFERENCE, USUAL, centres_of, distances, each_case, integrated

from pyceul import kepler
from pyceul.twocentre import TwoCentres

OPEN = [case for group in ("regular", "zero_energy", "spatial") for case in REFERENCE[group]]


def nudge(rng):
    return rng.choice([-1, 1]) * 10 ** rng.uniform(-16, -10)


def of_its_class(rng, case):
    centres, state = centres_of(case), np.array(case["state"])
    if "charlier_class" not in case:
        return state * (1 + 0.05 * rng.normal(size=6))
    constants = [case["h"], case["alpha"]] * (1 + 0.01 * rng.normal(size=2))
    return centres.orbit_with(*constants, phases=rng.uniform(-2, 2, 2)).start.copy()


def near_a_turning_point(rng, case):
    centres = centres_of(case)
    coordinates = centres.to_spheroidal(of_its_class(rng, case))
    coordinates[[[3], [4], [3, 4]][rng.integers(3)]] *= nudge(rng)
    return centres.from_spheroidal(coordinates)


def near_the_axis(rng, case):
    state = of_its_class(rng, case)
    state[1:3] *= nudge(rng)
    state[4:] *= rng.choice([1, nudge(rng)])
    return state


def nearly_planar(rng, case):
    return of_its_class(rng, case) * [1, 1, 0, 1, 1, 0] + [0, 0, 0, 0, 0, nudge(rng)]


def near_zero_energy(rng, case):
    state = of_its_class(rng, case)
    r1, r2 = distances(centres_of(case), state)
    speed = np.sqrt(2 * abs(case["gm"][0] / r1 + case["gm"][1] / r2 + nudge(rng)))
    state[3:] *= speed / np.linalg.norm(state[3:])
    return state


FAMILIES = [of_its_class, near_a_turning_point, near_the_axis, nearly_planar, near_zero_energy]


def assert_agrees_with_integration(orbit, times, bound):
    found, expected = orbit.state(times), orbit.integrate(times)
    centres = orbit.centres
    r1, r2 = distances(centres, expected)
    speed = np.sqrt(abs(centres.gm1) / r1 + abs(centres.gm2) / r2 + abs(orbit.energy))
    scale = np.repeat([r1 + r2, speed], 3, axis=0).T
    assert np.abs((found - expected) / scale).max() < bound, orbit.start.tolist()


@pytest.mark.parametrize("family", FAMILIES)
def test_random_states_agree_with_double_double_integration(family):
    rng = np.random.default_rng(FAMILIES.index(family))
    for case in OPEN:
        orbit = centres_of(case).orbit(family(rng, case))
        span = min(orbit.periods.min(), 100)
        assert_agrees_with_integration(orbit, span * np.array([1e-3, 0.4, 2.2, 4.7]), 1e-12)


@pytest.mark.parametrize("family", FAMILIES)
def test_bound_orbits_keep_their_integrals(family, each_isa):
    rng = np.random.default_rng(7)
    for case in OPEN:
        centres = centres_of(case)
        orbits = centres.orbit([family(rng, case) for _ in range(4)])
        orbits = orbits[np.isfinite(orbits.lam_range[:, 1])]
        later = orbits.state(1e9)
        drift = np.subtract(centres.integrals(later), centres.integrals(orbits.start))
        # Beside a centre, the rounding of x alone changes the energy by more.
        rounding = 4e-16 / np.minimum(*distances(centres, later)) ** 2
        assert (np.abs(drift) < np.maximum(1e-12, rounding)).all()


@each_case("boundary")
def test_states_beside_the_dividing_curves(case):
    rng = np.random.default_rng(5)
    orbit = USUAL.orbit(case["state"] + nudge(rng) * rng.normal(size=6))
    assert_agrees_with_integration(orbit, [-0.3, -7, -40], 1e-12)


@pytest.mark.parametrize(
    ("gm2", "state"),
    [
        (1, [0, 2, 0, 1e-9, (4 / 5**0.5) ** 0.5, 0]),  # mu is 1e9 times slower than lam
        (1, [0.75, 0, 0, 1e-7, (64 / 7) ** 0.5, 1e-7]),
        (-1, [1e-14, 2, 0, 1e-8, 1e-9, 0]),  # and here lam is the slower
        (-1, [0, 2, 0, 0, 0, 0]),
        (-1, [0, 1e5, 0, 0, -1e-5, 0]),
        (1, [0, 0, 0, 0, 0, 0]),
        (1, [0, 1, 0, 0, 0, 0]),
        (0.25, [-1 + 1e-9, 1e-9, 0, 2e4, 0, 3.1e4]),
        (0.25, [3e6, 4e6, 0, -0.3, -0.4, 1e-7]),
    ],
)
def test_degenerate_and_extreme_states(gm2, state):
    orbit = TwoCentres(1, gm2, 1).orbit(state)
    span = min(orbit.periods.min(), max(10, np.abs(state[:3]).max()))
    assert_agrees_with_integration(orbit, span * np.array([1e-4, 0.3, 3.3, -2.1]), 1e-13)


def test_a_body_passes_through_collisions():
    falling = USUAL.orbit([-2, 0, 0, 0, 0, 0])
    with mpmath.workdps(40):
        fall = mpmath.quad(lambda r: ((1 - r) * (2 / r + 1 / (6 * (r + 2)))) ** -0.5, [0, 1])
    times = float(fall) * np.array([0.7, 1.3, 2, 8])
    for states in (falling.state(times), falling.integrate(times)):
        assert_allclose(states[1], states[0] * [1, 1, 1, -1, 1, 1], rtol=0, atol=1e-13)
        assert_allclose(states[2:], [falling.start] * 2, rtol=0, atol=1e-13)


def test_the_phase_is_right_after_a_billion_units_of_time():
    """A centre too weak to matter leaves Kepler's orbit, which is found in double-double."""
    state, shift = np.array([0.25, 0.375, 0.125, -0.1, 0.6, 0.4]), [1, 0, 0, 0, 0, 0]
    expected = kepler.propagate(state + shift, [1e9, -1e12]) - shift
    found = TwoCentres(1, 1e-40, 1).orbit(state).state([1e9, -1e12])
    assert_allclose(found, expected, rtol=0, atol=2e-14)


@pytest.mark.parametrize("speed", [1.5, 2])
def test_an_escaping_body_keeps_its_digits_far_out(speed):
    state, times = np.array([0, 0, 0, 0, speed, 0]), [1e3, 1e12, -1e30]
    shift, gm = [1, 0, 0, 0, 0, 0], 1.125
    found = TwoCentres(gm, 1e-60, 1).orbit(state).state(times)
    expected = kepler.propagate(state + shift, times, gm) - shift
    assert_allclose(found[:, 0], expected[:, 0], rtol=1e-14)
    assert np.isfinite(USUAL.orbit(state * 2).state(1e300)).all()


@pytest.mark.parametrize("state", [[0.2, 0.3, 0.1, -0.1, 0.6, 0.4], [-1, 0, 0, 0.1, 0.6, 0]])
def test_one_zero_mass_gives_keplers_orbit_even_from_the_empty_centre(state):
    centres = TwoCentres(0, 2, 1)
    orbit = centres.orbit(state)
    assert_allclose(
        orbit.state(5),
        integrated(TwoCentres(1e-300, 2, 1), np.add(state, 1e-17), 5).y[:, 0],
        rtol=0,
        atol=1e-12,
    )
    assert_allclose(orbit.periods, 4 * np.pi * (-2 * orbit.energy) ** -1.5, rtol=1e-14)


@each_case("regular", "spatial", having="nu")
def test_actions_by_quadrature_and_angles_by_their_growth(case):
    orbit, (gm1, gm2), c = centres_of(case).orbit(case["state"]), case["gm"], case["c"]
    for action, strength, name in zip(
        orbit.actions, (gm1 + gm2, gm1 - gm2), ("lam", "mu"), strict=False
    ):
        low, high = case[f"{name}_range"]
        angles = np.pi * (np.arange(4000) + 0.5) / 4000
        s = (high + low) / 2 + (high - low) / 2 * np.cos(angles)
        square = 2 * (s**2 - c**2) * ((case["h"] * s + strength) * s + case["alpha"])
        momentum = np.sqrt(square - (c * case["ell"]) ** 2) / np.abs(s**2 - c**2)
        assert action == pytest.approx(
            np.mean(momentum * np.sin(angles)) * (high - low) / 2, abs=1e-9
        )
    later = centres_of(case).orbit(case["final"])
    growth = np.multiply([case["n_lam"], case["n_mu"]], case["t"])
    assert_allclose(np.exp(1j * (later.angles - orbit.angles - growth)), 1, rtol=0, atol=1e-12)


@each_case("regular", "spatial", having="tau_infinity")
def test_a_fly_by_has_the_directions_of_its_distant_velocities(case):
    centres = centres_of(case)
    fly_by = centres.orbit(case["state"]).fly_by()
    before, after = (
        integrated(centres, case["state"], t, precision="double-double").y[3:, 0]
        for t in (-1e14, 1e14)
    )
    assert_allclose(
        fly_by.speed * np.array([fly_by.incoming, fly_by.outgoing]),
        [before, after],
        rtol=0,
        atol=1e-12,
    )
    assert np.cos(fly_by.deflection) == pytest.approx(before @ after / (2 * case["h"]), abs=1e-12)


@pytest.mark.parametrize("gm", [1, -1])
def test_rutherfords_deflection(gm):
    eccentricity = 2 * 3**2 - gm
    fly_by = TwoCentres(gm, 0, 1).orbit([[-1, 0, 2, 3, 0, 0], [-1, 0, 2, 0.1, 0, 0]]).fly_by()
    assert fly_by.deflection[0] == pytest.approx(2 * np.arcsin(1 / eccentricity), abs=1e-15)
    assert np.isnan(fly_by.deflection[1]) == (gm > 0)


@pytest.mark.parametrize("coordinate", ["lam", "mu", "x"])
def test_the_double_fourier_series(coordinate):
    centres, times = TwoCentres(3, 1, 2), np.random.default_rng(0).uniform(0, 1e5, 4000)
    for state, bound in [([1, 6, 1, 0.5, -0.1, 0.6], 1e-11), ([0.6, 2, 0, 0.9, 0.5, 0], None)]:
        orbit = centres.orbit(state)
        series, states = orbit.fourier_series(coordinate, 24), orbit.state(times)
        lam, mu = centres.to_spheroidal(states)[:, :2].T
        miss = series(times) - {"lam": lam, "mu": mu, "x": states[:, 0]}[coordinate]
        if bound:
            assert np.abs(miss).max() < bound
        else:
            assert np.sqrt(np.mean(miss**2)) == pytest.approx(series.error, rel=0.25, abs=0)


def test_results_do_not_depend_on_neighbours_workers_or_layout(each_isa):
    rng = np.random.default_rng(3)
    states = np.array([case["state"] for case in OPEN + REFERENCE["boundary"] if case["c"] == 1])
    times = rng.normal(size=(2, 1)) * [[10], [1e7]]
    orbits = USUAL.orbit(np.asfortranarray(states))
    together = orbits.state(times)
    for k, state in enumerate(states):
        assert_array_equal(together[:, k], USUAL.orbit(state).state(times[:, 0]))
    many = rng.normal(size=20000)
    assert_array_equal(orbits[3].state(many, workers=1), orbits[3].state(many, workers=3))
    assert_array_equal(pickle.loads(pickle.dumps(orbits)).state(0), states)
    assert orbits[:0].state(1).shape == orbits[0].state([]).shape == (0, 6)
    assert "empty" in repr(orbits[:0])


@pytest.mark.parametrize("t", [1e-15, -1e-24, 1e-40, -1e-200, 1e-300])
def test_the_shortest_times_are_integrated(t):
    state = TwoCentres(1, 0.25, 1).orbit([-2, 0, 0, 0, 0, 0]).integrate(t)
    assert_allclose(state, [-2, 0, 0, (1 + 0.25 / 9) * t, 0, 0], rtol=1e-14)


@pytest.mark.parametrize(("length", "time"), [(1.5e11, 3.2e7), (3e-40, 7e-30), (1e60, 1e45)])
def test_any_units_work(length, time):
    case, units = REFERENCE["spatial"][0], np.repeat([length, length / time], 3)
    centres = TwoCentres(*np.multiply(case["gm"], length * (length / time) ** 2), length)
    orbit = centres.orbit(case["state"] * units)
    for method in (orbit.state, orbit.integrate):
        assert_allclose(method(case["t"] * time) / units, case["final"], rtol=0, atol=1e-12)
    assert orbit.frequencies[2] * time == pytest.approx(case["n_phi"], rel=1e-14, abs=0)
    planar = centres.orbit(REFERENCE["boundary"][2]["state"] * units)
    assert planar.charlier_class == "VKb"
