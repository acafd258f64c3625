import json
import pickle
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from pyceul import ConvergenceError, kepler, separable, taylor
from pyceul.separable import StaeckelSystem

ULP = 2.0**-52
CASES = json.loads((Path(__file__).parents[1] / "data/staeckel-two-centres.json").read_text())
BOUND_PLANAR = [case for case in CASES["regular"] if case["h"] < 0]


def each(cases):
    return pytest.mark.parametrize("case", cases, ids=[case["name"] for case in cases])


def orbit_of(case):
    system = separable.two_centres(*case["gm"], case["c"], planar=not case.get("ell"))
    return system.motion_from_cartesian(case["state"])


def half_periods_of(case):
    return [[case["omega11"], case["omega12"]], [-case["omega21"], -case["omega22"]]]


def integrated(rates, state, t):
    return taylor.solve(rates, (0, t[-1]), state, t_eval=t, precision="double-double").y.T


@each(CASES["regular"] + CASES["zero_energy"] + CASES["spatial"])
def test_two_centres_against_the_closed_form(case):
    orbit = orbit_of(case)
    assert_allclose(orbit.integrals[:2], [case["h"], case["alpha"]], rtol=ULP, atol=1e-30)
    assert orbit.is_bound == (case["lam_range"][1] is not None)
    if orbit.is_bound:
        final = orbit.state_at(case["t"], coordinates="cartesian")
        assert_allclose(final, case["final"], rtol=0, atol=2e-15)
    if orbit.is_bound and case["ell"]:
        assert_allclose(orbit.turning_points[:2], [case["lam_range"], case["mu_range"]], rtol=ULP)
        assert_allclose(orbit.half_periods[:2, :2], half_periods_of(case), rtol=ULP)
        assert_allclose(orbit.frequencies, [case[f"n_{q}"] for q in ("lam", "mu", "phi")], rtol=ULP)


@each(BOUND_PLANAR)
def test_charliers_coordinates_whose_range_ends_in_poles(case):
    c, (first, second) = case["c"], case["gm"]
    system = StaeckelSystem(
        [lambda q: np.array([q * q, 1]) / (q * q - c * c)] * 2,
        [lambda q, s=s: -(first + s * second) * q / (q * q - c * c) for s in (1, -1)],
    )
    orbit = system.motion_with_integrals([case["h"], case["alpha"]], [case["lam"], case["mu"]])
    # The integrals are rounded.
    assert_allclose(orbit.turning_points, [case["lam_range"], case["mu_range"]], rtol=3e-15)
    assert_allclose(orbit.half_periods, half_periods_of(case), rtol=3e-15)
    assert_allclose(orbit.frequencies, [case["n_lam"], case["n_mu"]], rtol=3e-15)


@each(CASES["periodic"])
def test_closed_orbits_are_found(case):
    orbit = orbit_of(case)
    [relation] = orbit.resonances(20)
    assert abs(relation @ orbit.frequencies) < 1e-13
    assert np.gcd(*relation) == 1
    # The point (-u, -v) is (u, v) again, so the orbit may close in half the time.
    laps = orbit.common_period(20) / case["period"]
    assert min(abs(laps - 1), abs(laps - 2)) < 1e-13


def test_random_orbits_of_two_centres_against_integration():
    rng, bound = np.random.default_rng(3), 0
    for trial in range(9):
        gm, c, state = (1, rng.uniform(-0.2, 1)), rng.uniform(0.1, 2), rng.normal(size=6)
        state *= [1, trial != 3, 1, 0.4, 0.4, 0.4]
        state[[2, 5]] *= [0, 1, 1e-7][trial % 3]
        orbit = separable.two_centres(*gm, c, planar=trial % 3 == 0).motion_from_cartesian(state)
        if not orbit.is_bound:
            continue

        def rates(_, y, gm=gm, c=c):
            arms = [np.array([y[0] - x, y[1], y[2]]) for x in (-c, c)]
            return [*y[3:], *sum(-k * d / (d @ d) ** 1.5 for k, d in zip(gm, arms, strict=True))]

        t, bound = np.linspace(0, 2 * orbit.periods[0], 25), bound + 1
        found = orbit.state_at(t, coordinates="cartesian")
        assert_allclose(found, integrated(rates, state, t), rtol=0, atol=5e-14)
    assert bound >= 6


KEPLER_STATES = {
    "ordinary": [1, 0.2, 0.3, 0.1, 0.9, 0.4],
    "retrograde": [1, 0.2, -0.3, 0.1, -0.9, 0.4],
    "circle": [1, 0, 0, 0, 1, 0],
    "nearly a circle": [1, 0, 0, 1e-30, 1, 1e-40],
    "nearly polar": [1, 0, 0, 0.2, 1e-10, 1],
    "nearly radial": [1, 0, 0, 0.1, 1e-20, 1e-20],
    "nearly parabolic": [1, 0, 0, 0, 1, 1 - 1e-9],
}


@pytest.mark.parametrize("state", KEPLER_STATES.values(), ids=KEPLER_STATES)
def test_keplers_problem(state):
    orbit = separable.kepler().motion_from_cartesian(state)
    with mp.workdps(120):
        r, v = (np.array([mp.mpf(x) for x in part]) for part in (state[:3], state[3:]))
        a, spin = 1 / (2 / mp.norm(r) - v @ v), np.cross(r, v)
        actions = [mp.sqrt(a) - mp.norm(spin), mp.norm(spin) - abs(spin[2]), spin[2]]
        n, sense = float(a**-1.5), int(mp.sign(spin[2]))
    assert_allclose(orbit.actions, np.array(actions, float), rtol=ULP)
    assert_allclose(orbit.frequencies, [n, n, sense * n], rtol=ULP)
    assert orbit.resonances().tolist() == [[1, -1, 0], [1, 0, -sense]]
    assert orbit.common_period() == pytest.approx(2 * np.pi / n, rel=2 * ULP, abs=0)
    t = [0, 0.1, -3]
    found = orbit.state_at(t, coordinates="cartesian")
    assert_allclose(found, kepler.propagate(state, t), rtol=0, atol=4e-15)


def test_keplers_angles_are_the_classical_ones():
    state = KEPLER_STATES["ordinary"]
    orbit, elements = separable.kepler().motion_from_cartesian(state), kepler.to_elements(state)
    e = elements.e
    anomaly = 2 * np.arctan(np.sqrt((1 - e) / (1 + e)) * np.tan(elements.true_anomaly / 2))
    mean = anomaly - e * np.sin(anomaly)
    expected = mean + np.array([0, elements.argp + np.pi / 2, elements.argp + elements.node])
    assert_allclose(np.exp(1j * orbit.angles), np.exp(1j * expected), rtol=0, atol=5e-15)


def test_keplers_series_have_bessels_coefficients():
    gm, a, e = 1.327e20, 1.5e11, 0.6
    state = [a * (1 - e), 0, 0, 0, np.sqrt(gm / a * (1 + e) / (1 - e)), 0]
    orbit = separable.kepler(gm, planar=True).motion_from_cartesian(state)
    radius, longitude = orbit.fourier_series("r", 5), orbit.fourier_series(1, 5)
    beta = e / (1 + np.sqrt(1 - e * e))
    for k in range(1, 6):
        assert radius.coefficients[k, 0] / a == pytest.approx(
            float(-e / k * mp.besselj(k, k * e, 1)), rel=0, abs=1e-15
        )
        sine = 2 / k * sum(beta ** abs(j) * mp.besselj(k + j, k * e) for j in range(-40, 41))
        assert longitude.coefficients[k, 0] == pytest.approx(-0.5j * float(sine), rel=0, abs=2e-15)
    assert np.abs(radius.coefficients[:, 1:]).max() < 1e-15 * a
    assert radius.largest(3)[0].tolist() == [[0, 0], [1, 0], [2, 0]]


@pytest.mark.parametrize(
    ("angle", "momenta"),
    [(1, (0.3, 0.84)), (1e-12, (0, 1e-24)), (2, (3, -1e-6)), (3.14, (0, 1e-9)), (1, (1e-9, 1.43))],
)
def test_spherical_pendulum_against_elliptic_integrals(angle, momenta):
    length = 1.3
    orbit = separable.spherical_pendulum(length).motion([angle, 0], momenta)
    with mp.workdps(90):
        size, (swing, spin) = mp.mpf(length), map(mp.mpf, momenta)
        level = (swing**2 + (spin / mp.sin(angle)) ** 2) / size**2 - 2 * size * mp.cos(angle)
        cubic = [-2, -level, 2 * size**2, level * size**2 - spin**2]
        z3, z2, z1 = sorted(mp.re(z) for z in mp.eig(_companion(cubic), right=False))
        m, factor = (z1 - z2) / (z1 - z3), 2 * size / mp.sqrt(2 * (z1 - z3))
        half = factor * mp.ellipk(m)
        thirds = (mp.ellippi((z1 - z2) / (z1 + s * size), m) / (size + s * z1) for s in (1, -1))
        gained = factor * spin / (2 * size) * sum(thirds)
        expected = np.array([mp.pi / half, gained / half, mp.acos(z1 / size), mp.acos(z2 / size)])
    assert_allclose(
        [*orbit.frequencies, *orbit.turning_points[0]], expected.astype(float), rtol=ULP
    )


def _companion(cubic):
    return mp.matrix([[-a / cubic[0] for a in cubic[1:]], [1, 0, 0], [0, 1, 0]])


def test_spherical_pendulum_against_published_periods_and_integration():
    length, spin = 1.3, 0.84
    system = separable.spherical_pendulum(length)
    orbit = system.motion_with_integrals([length - 0.51 / 2, spin**2 / 2], [1, 0.5])
    half = orbit.periods[0] / 2
    assert_allclose(
        [half, half * orbit.frequencies[1]], [1.95551307473279, 1.99819586293851], 4e-15
    )
    assert orbit.resonances().shape == (0, 2)
    assert orbit.common_period() == np.inf

    def rates(_, y):
        return [*y[3:], *((y[2] - y[3:] @ y[3:]) / (y[:3] @ y[:3]) * y[:3] - [0, 0, 1])]

    t = np.linspace(0, 10, 11)
    states = orbit.state_at(t, coordinates="cartesian")
    assert_allclose(states, integrated(rates, states[0], t), rtol=0, atol=1e-14)
    assert_allclose(system.motion_from_cartesian(states[7]).angles, orbit.angles_at(7), 1e-14)


def test_plane_pendulum():
    swing = separable.pendulum(2, 9.81).motion_from_cartesian([2, 0, 0, 0, 0, 0])
    assert_allclose(swing.periods, float(4 * mp.ellipk(0.5) * mp.sqrt(2 / 9.81)), rtol=2 * ULP)
    bottom = swing.state_at(swing.periods[0] / 4, coordinates="cartesian")
    assert_allclose(bottom, [0, 0, -2, -np.sqrt(4 * 9.81), 0, 0], rtol=0, atol=5e-15)
    assert separable.pendulum().motion(0, -3).kinds == ("rotation",)


def coupled_system():
    """Three coordinates, each of which has a share in every angle."""
    centres = (3, 0, -3)
    matrix = [lambda q, c=c: [(c + np.sin(q)) ** 2, c + np.sin(q), 1] for c in centres]
    potentials = [lambda q: 40 * q * q, lambda q: np.cos(q) / 3, lambda q: 30 * q * q + q**4]
    return StaeckelSystem(matrix, potentials, turns=[None, 2 * np.pi, None]), centres, potentials


def test_a_fully_coupled_system_against_hamiltons_equations():
    system, centres, potentials = coupled_system()

    def rates(_, y):
        x = [c + np.sin(q) for c, q in zip(centres, y[:3], strict=True)]
        pulls = [80 * y[0], -np.sin(y[1]) / 3, 60 * y[2] + 4 * y[2] ** 3]
        factors = [1 / ((x[i] - x[i - 1]) * (x[i] - x[i - 2])) for i in range(3)]
        terms = [factors[i] * (y[3 + i] ** 2 / 2 + potentials[i](y[i])) for i in range(3)]
        by_x = [
            sum((terms[j] + terms[i]) / (x[j] - x[i]) for j in range(3) if j != i) for i in range(3)
        ]
        forces = [-factors[i] * pulls[i] - by_x[i] * np.cos(y[i]) for i in range(3)]
        return [*(factors * y[3:]), *forces]

    state, t = np.array([0.2, 1, -0.3, 2, -4, 1]), np.linspace(0, 30, 7)
    orbit = system.motion(state[:3], state[3:])
    assert orbit.kinds == ("libration", "rotation", "libration")
    assert_allclose(orbit.state_at(t), integrated(rates, state, t), rtol=0, atol=2e-14)


def test_half_periods_are_the_derivatives_of_the_actions():
    system, q = coupled_system()[0], [0, 1, 0]
    orbit, step = system.motion(q, [3, 4, 3]), 1e-5
    slopes = [
        np.subtract(
            *(system.motion_with_integrals(orbit.integrals + d, q).actions for d in (e, -e))
        )
        for e in step * np.eye(3)
    ]
    assert_allclose(np.pi * np.transpose(slopes) / (2 * step), orbit.half_periods, 1e-7, 1e-9)


@pytest.mark.parametrize("coordinate", [0, 1])
def test_series_on_the_torus_against_a_transform_of_samples(coordinate):
    orbit = orbit_of(next(case for case in BOUND_PLANAR if case["name"] == "Ic-alpha"))
    angles = np.moveaxis(np.indices((64, 64)), 0, -1) * np.pi / 32
    samples = orbit.state_from_angles(angles)[..., coordinate] - coordinate * angles[..., 1]
    series, k = orbit.fourier_series(coordinate, 110), np.r_[0:5, -4:0]
    expected = np.fft.fft2(samples, norm="forward")[np.ix_(k, k)]
    assert_allclose(series.coefficients[np.ix_(k, k)], expected, rtol=0, atol=1e-15)
    assert_allclose(series(angles[5]), samples[5], rtol=0, atol=1e-13)


def test_systems_and_motions_pickle():
    system = pickle.loads(pickle.dumps(separable.kepler()))
    orbit = system.motion_from_cartesian(KEPLER_STATES["ordinary"])
    states = orbit.state_at([[1, 2]], coordinates="cartesian")
    copy = pickle.loads(pickle.dumps(orbit))
    assert (copy.state_at([[1, 2]], coordinates="cartesian") == states).all()
    assert copy.state_at([]).shape == (0, 6)


def spatial(state):
    return separable.two_centres(1, 0.25, 1).motion_from_cartesian(state)


def circle():
    return separable.kepler(planar=True).motion([1, 0], [0, 1])


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: StaeckelSystem([], []), ValueError, "from 1 to 6"),
        (lambda: StaeckelSystem(np.cos, [0]), TypeError, "matrix must be a list"),
        (lambda: StaeckelSystem([lambda q: [1, q]], [0]), ValueError, r"matrix\[0\] must have 1"),
        (lambda: StaeckelSystem([[1]], [0, 0]), ValueError, "potentials must have 1"),
        (
            lambda: StaeckelSystem([[1, 1], [1, 1]], [0, 0]).motion([0, 0], [1, 1]),
            ValueError,
            "sing",
        ),
        (lambda: StaeckelSystem([[1]], [np.cos], turns=[3]).motion(0, 1), ValueError, "period 3"),
        (lambda: StaeckelSystem([[1]], [0]).motion(0, 1).actions, ValueError, "give its turn"),
        (lambda: StaeckelSystem([[1]], [0]).motion_from_cartesian([1] * 6), ValueError, "ready"),
        (lambda: separable.two_centres(1, 1, 0), ValueError, "c must be positive"),
        (lambda: spatial([1, 0, 0, 0, 1, 0]), ValueError, "off the x axis"),
        (lambda: spatial([0.28, 0.96, 0, 0.69, 0.44, 0]).frequencies, ValueError, "planar"),
        (lambda: spatial([0.28, 0.96, 0, 0.69, 0.44, 1e-16]), ConvergenceError, "nearly plane"),
        (lambda: spatial([0.28, 0.96, 0, 0.69, 0.44, 1e-30]), ConvergenceError, "lam"),
        (lambda: separable.kepler().motion([0, 0, 0], [1, 1, 1]), ValueError, "singular"),
        (lambda: separable.kepler().motion([1, 0], [1, 1]), ValueError, r"shape \(3,\)"),
        (lambda: separable.kepler().motion([1, 0, 0], [2, 1, 1]).periods, ValueError, "escape"),
        (
            lambda: separable.kepler().motion_with_integrals([-9, 1, 1], [1, 0, 0]),
            ValueError,
            "no m",
        ),
        (
            lambda: separable.pendulum().motion_from_cartesian([2, 0, 0, 0, 0, 0]),
            ValueError,
            "circle",
        ),
        (lambda: circle().resonances(10**7), ValueError, "order"),
        (lambda: circle().fourier_series("z", 2), ValueError, "coordinate must be one of"),
        (lambda: circle().state_at(0, coordinates="polar"), ValueError, "coordinates"),
        (lambda: circle().state_from_angles([1, 2, 3]), ValueError, "angles"),
    ],
)
def test_bad_input(call, error, words):
    with pytest.raises(error, match=words):
        call()
