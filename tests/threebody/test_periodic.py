"""Periodic orbits of three bodies, against published ones and the Cartesian equations."""

import pickle
import warnings

import numpy as np
import pytest
import three_body_tables
from numpy.testing import assert_allclose
from PIL import Image
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from pyceul import ConvergenceError, IntegrationError, PyceulWarning, nbody, taylor
from pyceul.threebody import collinear_start, periodic_orbit

EQUAL = [1, 1, 1]
ROUGH_EIGHT = collinear_start(0.347, 0.533)
EIGHT_PERIOD = 6.3259139829  # Li and Liao (2017)


@pytest.fixture(scope="module")
def eight():
    return periodic_orbit(EQUAL, ROUGH_EIGHT, 6.3)


def cartesian(_t, y, *masses):
    positions, accelerations = y[:9].reshape(3, 3), []
    for own in positions:
        sides = [(m, r - own) for m, r in zip(masses, positions, strict=True) if r[0] is not own[0]]
        accelerations += list(sum(m * side * (side @ side) ** -1.5 for m, side in sides))
    return [*y[9:], *accelerations]


def flat(states):
    return np.concatenate([states[:, :3].ravel(), states[:, 3:].ravel()])


def turned(states, orbit):
    turn = Rotation.from_rotvec(orbit.axis * orbit.rotation)
    return turn.apply(states.reshape(-1, 3)).reshape(states.shape)


def hierarchy(inclination=0.0):
    """A unit binary and a third body at 5, on circles, with their synodic period."""
    inner, outer = np.sqrt(2), np.sqrt(2.5 / 125)
    states = np.zeros((3, 6))
    states[:, 0], states[:, 4] = [-0.5, 0.5, 5], [-inner / 2, inner / 2, 5 * outer]
    states[2, 4:] = 5 * outer * np.array([np.cos(inclination), np.sin(inclination)])
    return [1, 1, 0.5], states, 2 * np.pi / (inner - outer)


def test_the_figure_eight_is_linearly_stable(eight):
    assert eight.period == pytest.approx(EIGHT_PERIOD, abs=1e-10)
    assert (eight.stability.verdict, eight.stability.analysis) == ("stable", "linear")
    # Simó (2002) gives the two angles in turns.
    angles = np.sort(np.abs(np.angle(eight.stability.multipliers))) / (2 * np.pi)
    assert_allclose(angles, np.repeat([0.00842272, 0.29809253], 2), rtol=0, atol=1e-8)
    assert eight.closure < 1e-14
    assert_allclose(eight.states, collinear_start(0.3471168881, 0.5327249454), rtol=0, atol=1e-10)


def test_the_bodies_of_the_eight_follow_one_another(eight):
    later = eight.state_at(eight.period / 3 + eight.period * np.array([0, -4, 1000]))
    orders = ([1, 2, 0], [2, 0, 1])
    assert min(np.abs(later - eight.states[order]).max() for order in orders) < 1e-11


def test_it_closes_under_another_integrator(eight):
    def rates(_t, y):
        sides = y[:9].reshape(3, 1, 3) - y[:9].reshape(1, 3, 3)
        cubes = np.linalg.norm(sides, axis=2, keepdims=True) ** 3 + np.eye(3)[..., None]
        return np.append(y[9:], (sides / cubes).sum(axis=0))

    start = flat(eight.states)
    end = solve_ivp(rates, (0, eight.period), start, "DOP853", rtol=1e-13, atol=1e-13).y[:, -1]
    assert_allclose(end, start, rtol=0, atol=1e-10)


@pytest.mark.parametrize(
    ("masses", "start", "period", "rotation"),
    [
        (EQUAL, collinear_start(0.46444, 0.39606), 14.8939, 0.0),
        ([1, 1, 0.5], collinear_start(0.2869236336, 0.0791847624, 0.5), 4.1761292190, 0.0),
        (*hierarchy(), "free"),
    ],
)
def test_multipliers_are_those_of_the_cartesian_monodromy(masses, start, period, rotation):
    orbit = periodic_orbit(masses, start, period, rotation=rotation)
    run = taylor.solve(cartesian, (0, orbit.period), flat(orbit.states), args=masses, stm=True)
    back = Rotation.from_rotvec(-orbit.axis * orbit.rotation).as_matrix()
    everything = np.linalg.eigvals(np.kron(np.eye(6), back) @ run.stm[..., -1])
    found = orbit.stability.multipliers
    assert len(found) == (6 if rotation else 4)
    for multiplier in found:
        assert np.abs(everything - multiplier).min() < 1e-6 * max(1, abs(multiplier))


def test_a_relatively_periodic_orbit_keeps_its_angular_momentum():
    masses, start, period = hierarchy()
    orbit = periodic_orbit(masses, start, period, rotation="free")
    end = nbody.propagate(masses, orbit.states, orbit.period)
    assert_allclose(end, turned(orbit.states, orbit), rtol=0, atol=1e-12)
    assert_allclose(orbit.state_at(orbit.period), end, rtol=0, atol=1e-12)
    about_centre = start - np.average(start, axis=0, weights=masses)
    momentum = masses @ np.cross(about_centre[:, :3], about_centre[:, 3:])
    assert_allclose(orbit.angular_momentum, momentum, rtol=1e-14, atol=0)
    assert orbit.stability.verdict == "stable"

    angle = orbit.rotation + 0.01
    assert periodic_orbit(masses, start, period, rotation=angle).rotation == angle


@pytest.mark.parametrize("seed", range(4))
def test_units_frames_and_the_order_of_bodies_do_not_matter(eight, seed):
    random = np.random.default_rng(seed)
    length, mass = 10 ** random.uniform(-20, 20, 2)
    speed = np.sqrt(mass / length)
    start = Rotation.random(rng=random).apply(random.permutation(ROUGH_EIGHT).reshape(6, 3))
    start = (start.reshape(3, 6) + random.normal(size=6)) * np.repeat([length, speed], 3)
    orbit = periodic_orbit([mass] * 3, start, 6.3 * length / speed)
    assert orbit.period * speed / length == pytest.approx(EIGHT_PERIOD, abs=1e-9)
    assert orbit.stability.verdict == "stable"
    found, wanted = (np.sort(np.angle(o.stability.multipliers)) for o in (orbit, eight))
    assert_allclose(found, wanted, rtol=0, atol=1e-9)


def test_the_scale_can_be_kept_by_period_or_energy(eight):
    by_period = periodic_orbit(EQUAL, ROUGH_EIGHT, 2 * np.pi, keep="period")
    by_energy = periodic_orbit(EQUAL, ROUGH_EIGHT, 6.3, keep="energy")
    assert by_period.period == 2 * np.pi
    assert by_energy.energy == pytest.approx(3 * (0.347**2 + 0.533**2) - 2.5, rel=1e-15, abs=0)
    for orbit in (by_period, by_energy):
        ratio = (orbit.energy / eight.energy) ** 1.5 * orbit.period / eight.period
        assert ratio == pytest.approx(1, abs=1e-14)


def test_double_double_gives_both_parts():
    mpmath = pytest.importorskip("mpmath")
    orbit = periodic_orbit(EQUAL, ROUGH_EIGHT, "6.3", precision="double-double")
    with mpmath.workdps(40):
        pairs = zip(flat(orbit.states), flat(orbit.states_low), strict=True)
        start = [mpmath.mpf(high) + low for high, low in pairs]
        span = (0, mpmath.mpf(orbit.period) + orbit.period_low)
    run = taylor.solve(cartesian, span, start, args=EQUAL, precision="double-double")
    gap = (run.y[:, -1] - run.y[:, 0]) + (run.y_low[:, -1] - run.y_low[:, 0])
    assert max(orbit.closure, np.abs(gap).max()) < 1e-24


def test_a_free_fall_orbit_of_li_and_liao():
    start = np.zeros((3, 6))
    start[:, :2] = [-0.5, 0], [0.5, 0], [0.2053886532, 0.1952668419]
    orbit = periodic_orbit(EQUAL, start, 1.6896364928)
    assert orbit.period == pytest.approx(1.6896364928, abs=3e-10)
    assert np.abs(orbit.state_at(orbit.period / 2)[:, 3:]).max() < 1e-7
    assert orbit.closure < 1e-9


@pytest.mark.skipif(not three_body_tables.FOLDER.is_dir(), reason="needs the public catalogues")
def test_the_shortest_orbits_of_each_catalogue():
    for rows in list(three_body_tables.catalogues().values())[1:]:
        for row in sorted(rows, key=lambda row: row.period)[:2]:
            orbit, _ = three_body_tables.corrected(row)
            assert orbit.period == pytest.approx(row.period, abs=3e-9)
            assert orbit.stability.verdict[0].upper() == row.mark or not row.mark


def test_a_multiple_period_is_pointed_out():
    with pytest.warns(PyceulWarning, match="2 times: its own period is 6.32591"):
        periodic_orbit(EQUAL, ROUGH_EIGHT, 12.65)


def test_an_equilibrium_is_refused():
    angles = 2 * np.pi * np.arange(3) / 3
    rate = 3**-0.25
    start = np.zeros((3, 6))
    start[:, :2] = np.column_stack([np.cos(angles), np.sin(angles)])
    start[:, 3:5] = rate * np.column_stack([-np.sin(angles), np.cos(angles)])
    with pytest.raises(ConvergenceError, match="equilibrium"):
        periodic_orbit(EQUAL, start, 2 * np.pi / rate)


def test_a_failure_keeps_the_best_iterate():
    with pytest.raises(ConvergenceError, match="no periodic orbit is found") as caught:
        periodic_orbit(EQUAL, collinear_start(1.2, 1.2), 3)
    best = caught.value.partial
    end = nbody.propagate(EQUAL, best.states, best.period)
    assert best.stability is None
    assert best.closure == pytest.approx(np.abs(end - best.states).max(), rel=1e-9, abs=0)


def test_a_collision_says_when():
    with pytest.raises(IntegrationError, match="past t = ") as caught:
        periodic_orbit(EQUAL, collinear_start(0, 0), 5)
    assert caught.value.time == pytest.approx(np.pi / np.sqrt(10), abs=1e-8)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"masses": [1, 1]}, "three numbers"),
        ({"masses": [1, 1, 0]}, "positive"),
        ({"states": np.zeros((3, 6))}, "bodies 0 and 1 coincide"),
        ({"states": np.ones((3, 4))}, r"shape \(3, 6\)"),
        ({"period": 0}, "positive"),
        ({"period": np.nan}, "finite"),
        ({"period": 1e-9}, "too short|no periodic orbit"),
        ({"period": 1e100}, "too long"),
        ({"keep": "mass"}, "keep must be"),
        ({"rotation": "any"}, "rotation must be"),
    ],
)
def test_bad_input(change, message):
    given = {"masses": EQUAL, "states": ROUGH_EIGHT, "period": 6.3} | change
    with pytest.raises((ValueError, TypeError, ConvergenceError), match=message):
        periodic_orbit(**given)


@pytest.mark.parametrize("seed", range(5))
def test_a_random_start_gives_an_orbit_or_an_error(seed):
    random = np.random.default_rng(seed)
    masses, start = random.uniform(0.5, 2, 3), random.normal(size=(3, 6)) * [1, 1, 1, 0.4, 0.4, 0.4]
    try:
        with warnings.catch_warnings(action="ignore", category=PyceulWarning):
            orbit = periodic_orbit(masses, start, random.uniform(0.1, 3))
    except ConvergenceError as error:
        orbit = error.partial
    assert (orbit.closure < 1e-9) == (orbit.stability is not None)
    assert orbit.stability is None or orbit.period > 0.1


def test_it_pickles(eight):
    assert_allclose(pickle.loads(pickle.dumps(eight)).state_at(1), eight.state_at(1), rtol=0)


def test_the_picture_closes_in_the_turning_frame():
    ax = periodic_orbit(*hierarchy(), rotation="free").plot()
    for line in ax.lines[::2]:
        assert_allclose(*line.get_xydata()[[0, -1]], rtol=0, atol=1e-11)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x", "y")


def test_the_film(eight):
    eight.animate("eight.gif", frames=5)
    with Image.open("eight.gif") as film:
        assert (film.n_frames, film.info["loop"]) == (5, 0)
    for options, message in [({"frames": 10**9}, "frames"), ({"plane": "x"}, "plane")]:
        with pytest.raises(ValueError, match=message):
            eight.animate("eight.gif", **options)
    with pytest.raises(ValueError, match=r"\.gif"):
        eight.animate("eight.mp4")


@pytest.mark.parametrize("period", [1e-12, 1e-30])
def test_a_period_in_which_nothing_moves_gives_no_orbit(period):
    with pytest.raises(ConvergenceError, match="no periodic orbit"):
        periodic_orbit([1, 1, 1], collinear_start(0.347, 0.533), period)
