import numpy as np
import pytest
from numpy.testing import assert_allclose
from two_centres_cases import USUAL, centres_of, distances, each_case

from pyceul.twocentre import TwoCentres

SYSTEMS = [USUAL, TwoCentres(0.5, 2, 3), TwoCentres(1, 1, 0.5)]
SYSTEMS += [TwoCentres(1, -0.3, 1), TwoCentres(1, -2, 1), TwoCentres(-1, -0.5, 2)]


@pytest.mark.parametrize("centres", SYSTEMS, ids=str)
def test_kinds_and_ranges_against_the_signs_on_a_grid(centres):
    rng, c = np.random.default_rng(0), centres.c
    h, alpha = rng.normal(size=(2, 400, 1)) * [[[1 / c]], [[1.5 * c]]]
    lam, mu = c * np.geomspace(1, 1e6, 3000), c * np.linspace(-1, 1, 1001)
    lam_open = (h * lam + centres.gm1 + centres.gm2) * lam + alpha > 0
    mu_open = (h * mu + centres.gm1 - centres.gm2) * mu + alpha < 0
    rules = [
        ~(lam_open.any(1) & mu_open.any(1)),
        lam_open[:, -1] & ~(lam_open[:, 0] & ~lam_open.all(1)),
    ]
    rules += [~lam_open[:, 0], mu_open.all(1)]
    kinds = np.select(rules, ["no motion", "unbounded", "planetary", "lemniscate"], "satellite")
    found = centres.classify(h[:, 0], alpha[:, 0])
    clear = found.curve_distance > 0.01
    assert found.kind[clear].tolist() == kinds[clear].tolist()
    moves = clear & (kinds != "no motion")
    for ranges, s, is_open in ((found.lam_ranges, lam, lam_open), (found.mu_ranges, mu, mu_open)):
        inside = ((ranges[..., :1] <= s) & (s <= ranges[..., 1:])).any(axis=1)
        assert (inside == is_open)[moves].all()
    least, greatest = centres.allowed_range(h[:, 0])
    assert (moves == ((least < alpha[:, 0]) & (alpha[:, 0] < greatest)))[clear].all()


@pytest.mark.parametrize("centres", SYSTEMS, ids=str)
@pytest.mark.parametrize("flat", [0, 1])
def test_constants_and_phases_give_the_state_back(centres, flat):
    rng = np.random.default_rng(1)
    states = rng.normal(size=(12, 6)) * [2, 1, 0, 0.5, 0.5, 0.5 * (1 - flat)]
    states[:, 1] = np.abs(states[:, 1])
    for state in states:
        orbit = centres.orbit(state)
        starts = [
            centres.orbit_with(
                *centres.integrals(state), phases=orbit.phases, centre=k, outer=outer
            ).start
            for k, outer in ((1, False), (2, False), (1, True), (2, True))
        ]
        assert np.abs(starts - state).max(axis=1).min() < 1e-11


@each_case("regular", "zero_energy", "boundary", having="charlier_class")
def test_a_mirror_image_a_tilt_and_the_constants_alone_give_the_same_class(case):
    (gm1, gm2), (x, y, _, vx, vy, _) = case["gm"], case["state"]
    mirrored = TwoCentres(gm2, gm1, case["c"]).orbit(
        [-x, 0.6 * y, 0.8 * y, -vx, 0.6 * vy, 0.8 * vy]
    )
    assert (mirrored.kind, mirrored.charlier_class) == (case["kind"], case["charlier_class"])
    assert (mirrored.curve_distance < 1e-14) == (
        "omega12" not in case and "tau_infinity" not in case
    )
    if case["kind"] not in ("collinear", "hyperbola"):
        centres = centres_of(case)
        assert centres.classify(case["h"], case["alpha"]).charlier_class == case["charlier_class"]
        assert centres.orbit_with(case["h"], case["alpha"]).charlier_class == case["charlier_class"]


def test_an_orbit_made_with_zero_energy_escapes():
    orbits = USUAL.orbit_with(0, -1, phases=np.random.default_rng(4).uniform(-3, 3, (50, 2)))
    assert np.isinf(orbits.lam_range[:, 1]).all()
    # The rounding of x moves the energy by up to 1e-16 / r^2.
    assert (orbits.energy < 1e-14 + 2e-16 / np.minimum(*distances(USUAL, orbits.start)) ** 2).all()


def test_the_distance_to_a_curve_and_the_tolerance():
    state = USUAL.orbit_with(-0.4, -0.85 + 1e-9).start
    orbit = USUAL.orbit(state)
    assert (orbit.charlier_class, orbit.nearest_curve) == ("Ib-alpha", "segment")
    assert orbit.curve_distance == pytest.approx(1e-9 / 1.25, rel=1e-5, abs=0)
    assert USUAL.orbit(state, tolerance=1e-8).charlier_class == "IVB-alpha"


@pytest.mark.parametrize(
    ("state", "name"),
    [([-1, 1e-13, 0, 3e6, 0, 0], "Ib-gamma"), ([0, 1e14, 0, 1e-7, 0, 0], "Ic-alpha")],
)
def test_very_small_and_very_large_orbits_are_not_taken_for_limits(state, name):
    assert USUAL.orbit(state).charlier_class == name


def test_coordinates_against_their_definitions():
    centres, states = TwoCentres(1, 2, 1.5), np.random.default_rng(2).normal(size=(50, 6))
    offsets = [states[:, :3] + [x, 0, 0] for x in (1.5, -1.5)]
    r1, r2 = np.linalg.norm(offsets, axis=-1)
    rate1, rate2 = (offsets * states[:, 3:]).sum(axis=-1) / [r1, r2]
    _, y, z, _, vy, vz = states.T
    expected = [(r1 + r2) / 2, (r1 - r2) / 2, np.arctan2(z, y)]
    expected += [(rate1 + rate2) / 2, (rate1 - rate2) / 2, (y * vz - z * vy) / (y**2 + z**2)]
    assert_allclose(centres.to_spheroidal(states).T, expected, rtol=1e-13, atol=1e-14)
    assert_allclose(centres.from_spheroidal(np.transpose(expected)), states, rtol=0, atol=1e-11)

    states *= [1, 1, 0, 1, 1, 0]
    states[:10, 1] = 0
    u, v, u_rate, v_rate = centres.to_elliptic(states).T
    stretch = 1.5 * np.sinh(u + 1j * v)
    assert_allclose(1.5 * np.cosh(u + 1j * v), states[:, 0] + 1j * states[:, 1], rtol=0, atol=1e-14)
    velocity = stretch * (u_rate + 1j * v_rate) / np.abs(stretch) ** 2
    assert_allclose(velocity, states[:, 3] + 1j * states[:, 4], rtol=0, atol=1e-13)
    assert_allclose(centres.from_elliptic(centres.to_elliptic(states)), states, rtol=0, atol=1e-13)


START = [0.28, 0.96, 0, 0.6896, 0.4372, 0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: TwoCentres(1, 1, 0), "c must be positive"),
        (lambda: TwoCentres(1, 1, -1), "c must be positive"),
        (lambda: TwoCentres(0, 0, 1), "both be zero"),
        (lambda: TwoCentres(np.nan, 1, 1), "gm1 must be finite"),
        (lambda: USUAL.orbit([START, [1, 0, 0, 0, 1, 0]]), "is on centre 2"),
        (lambda: USUAL.integrals([-1, 0, 0, 0, 1, 0]), "is on centre 1"),
        (lambda: USUAL.orbit([1e30, 0, 0, 0, 1, 0]), "must lie within 1e\\+20 c"),
        (lambda: USUAL.orbit([0, 1, 0, 1e200, 0, 0]), "speed must be"),
        (lambda: USUAL.orbit(START[:4]), "last axis"),
        (lambda: USUAL.orbit(START, tolerance=-1), "tolerance must be"),
        (lambda: USUAL.orbit(START).state(np.inf), "t must be finite"),
        (lambda: USUAL.orbit(START).state(1e20), "within 1e\\+14 periods"),
        (lambda: USUAL.orbit(START).state(1e300), "within 1e\\+14 periods"),
        (lambda: USUAL.orbit([START] * 2).state([1, 2, 3]), "do not broadcast"),
        (lambda: USUAL.orbit(START).fly_by(), "it is bound"),
        (lambda: USUAL.orbit(START).fourier_series("y"), "coordinate must be"),
        (lambda: USUAL.orbit_with(1, 0).fourier_series("x"), "two finite periods"),
        (lambda: USUAL.orbit_with(-0.5, 2), "no motion.*from -0.78125 to 1.25"),
        (lambda: USUAL.orbit_with(-0.5, -0.5, 3), "allow no motion"),
        (lambda: USUAL.orbit_with(1, 0, phases=[4, 0]), "between -pi and pi"),
        (lambda: USUAL.periodic_orbit(-0.5, 1, 1, "satellite"), "rotation number 1/1"),
        (lambda: USUAL.periodic_orbit(-0.9, 4, 5, "planetary"), "no planetary orbit"),
        (lambda: USUAL.periodic_orbit(-0.2, 4, 3, "satellite", centre=2), "about centre 2"),
        (lambda: USUAL.periodic_orbit(0.5, 1, 1, "lemniscate"), "must be negative"),
        (lambda: USUAL.ellipse(1), "above c"),
        (lambda: USUAL.hyperbolic_swing(-0.2), "between -1.125 and -0.375"),
        (lambda: USUAL.hyperbolic_swing(1), "no swing"),
        (lambda: TwoCentres(1, -1, 1).equilibrium(), "no equilibrium"),
        (lambda: USUAL.from_spheroidal([1, 0, 0, 0, 0, 0]), "use from_elliptic"),
        (lambda: USUAL.to_elliptic([0, 1, 1, 0, 0, 0]), "z must be 0"),
        (lambda: USUAL.diagram([1, 0]), "must be rising"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
