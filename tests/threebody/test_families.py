"""Periodic orbits of the restricted problem, against reference values and direct integration."""

import pickle
from pathlib import Path

import numpy as np
import pytest
import systems
from numpy.testing import assert_allclose, assert_array_equal

from pyceul import ConvergenceError, PyceulWarning, io, taylor
from pyceul.threebody import CR3BP

MOON = CR3BP(0.012150585609624)
PUBLIC = Path(__file__).parents[3] / "shared" / "data" / "cr3bp"
HEIGHT = 0.8660254037844386
# From shooting in 80-bit arithmetic: the Jacobi constant, the period, the largest multiplier, and
# the start.
REFERENCE = {
    ("lyapunov", 1): (
        3.15,
        2.84483140679726,
        1877.7707366,
        [0.8159585220553728, 0, 0, 0, 0.20726597483579204, 0],
    ),
    ("lyapunov", 2): (
        3.12,
        3.5066866183425383,
        887.31744686,
        [1.1919991792141034, 0, 0, 0, -0.24625154324014623, 0],
    ),
    ("halo", 1): (
        3.15,
        2.7614052455841187,
        1528.4775175,
        [0.8240478846405856, 0, 0.05502047820792163, 0, 0.1652504549854737, 0],
    ),
    ("vertical", 2): (
        3.1,
        3.6683145679910436,
        1023.1859179,
        [1.1370451268480704, 0, 0, 0, -0.049200474791918844, 0.2693203567737006],
    ),
    ("dro", None): (
        2.95,
        2.5706853885718464,
        1,
        [0.8368952646799597, 0, 0, 0, 0.48820192769430626, 0],
    ),
    ("short_period", 4): (
        2.98,
        6.576122071023111,
        1,
        [0.6249838607248273, HEIGHT, 0, 0.08142452420091896, -0.1321519842181743, 0],
    ),
    ("long_period", 4): (
        2.9882,
        21.084876144615716,
        1,
        [0.5222520619235701, HEIGHT, 0, 0.022092303498133303, -0.015184933845045868, 0],
    ),
}


def precisely(orbit):
    """Return the end and the transition matrix of one period, from the tape."""
    options = {"args": (orbit.mu,), "stm": True, "precision": "double-double"}
    run = taylor.solve(systems.restricted, (0, orbit.period), orbit.state, **options)
    return run.y[:, -1], run.stm[..., -1]


@pytest.fixture(scope="module")
def halos():
    return MOON.family("halo", point=1, members=60)


@pytest.fixture(scope="module")
def halo():
    return MOON.orbit("halo", point=1, jacobi=3.15)


@pytest.mark.parametrize(("family", "point"), REFERENCE)
def test_reference_orbits(family, point):
    jacobi, period, largest, state = REFERENCE[family, point]
    orbit = MOON.orbit(family, point=point, jacobi=jacobi)
    assert_allclose(orbit.state, state, rtol=0, atol=1e-13)
    assert orbit.period == pytest.approx(period, rel=1e-13, abs=0)
    assert orbit.jacobi == pytest.approx(jacobi, abs=3e-15)
    assert orbit.stability.max_multiplier == pytest.approx(largest, rel=1e-10, abs=0)
    assert orbit.stability.stable == (largest == 1)
    end, matrix = precisely(orbit)
    assert orbit.closure == pytest.approx(np.abs(end - orbit.state).max(), abs=3e-16)
    assert_allclose(orbit.monodromy, matrix, rtol=0, atol=1e-10 * np.abs(matrix).max())
    assert_allclose(orbit.state_at([0, -3 * orbit.period]), [state] * 2, rtol=0, atol=1e-12)


def test_mirror_images():
    mirror = np.array([1, -1, 1, -1, 1, -1])
    jacobi, _, _, state = REFERENCE["long_period", 4]
    found = MOON.orbit("long_period", point=5, jacobi=jacobi).state
    assert_allclose(found, mirror * state, rtol=0, atol=1e-13)
    jacobi, _, _, state = REFERENCE["halo", 1]
    found = MOON.orbit("halo", point=1, branch="south", jacobi=jacobi).state
    assert_allclose(found, np.multiply(state, [1, 1, -1, 1, 1, 1]), rtol=0, atol=1e-13)


def test_selection_by_period_and_amplitude(halo):
    for target in ({"period": halo.period}, {"amplitude": halo.state[2]}):
        assert_allclose(MOON.orbit("halo", point=1, **target).state, halo.state, rtol=0, atol=1e-12)


KINDS = [("lyapunov", 1), ("lyapunov", 3), ("vertical", 1), ("vertical", 3), ("vertical", 5)]
KINDS += [("halo", 2), ("halo", 3), ("dro", None), ("short_period", 5), ("long_period", 4)]


@pytest.mark.parametrize(("family", "point"), KINDS)
@pytest.mark.parametrize("which", ["least", "random", "largest"])
def test_families_start_for_any_mass_ratio(family, point, which):
    largest = 0.038 if family.endswith("period") else 0.5
    random = np.random.default_rng(KINDS.index((family, point)))
    # The long period grows as 1 / sqrt(mu), and so does the time that the test takes.
    mu = {"least": 1e-6 if family == "long_period" else 1e-8, "largest": largest}.get(
        which
    ) or 10 ** random.uniform(-6, -1.5)
    size = 0.1 * {"long_period": mu**0.5 / 4}.get(family, mu ** (1 / 3) if (point or 0) < 3 else 1)
    system = CR3BP(mu)
    orbit = system.family(family, point=point, amplitude=size, members=2)[-1]
    assert orbit.amplitude == pytest.approx(size, rel=1e-5, abs=0)
    end = taylor.solve(systems.restricted, (0, orbit.period), orbit.state, args=(mu,)).y[:, -1]
    assert max(np.abs(end - orbit.state).max(), orbit.closure) < 1e-11 * orbit.period
    centre = system.libration_points()[point - 1] if point else [1 - mu, 0, 0]
    assert np.linalg.norm(orbit.state[:3] - centre) < (1.5 if point == 3 else 4 * size)


def test_tiny_orbits_have_the_linear_period():
    x = MOON.libration_points()[0, 0]
    pull = (1 - MOON.mu) / (x + MOON.mu) ** 3 + MOON.mu / (1 - MOON.mu - x) ** 3
    planar = np.sqrt((2 - pull + np.sqrt(9 * pull**2 - 8 * pull)) / 2)
    for family, frequency in ("lyapunov", planar), ("vertical", np.sqrt(pull)):
        orbit = MOON.orbit(family, point=1, amplitude=1e-8)
        assert orbit.period == pytest.approx(2 * np.pi / frequency, abs=1e-13)


def test_every_member_is_an_orbit(halos):
    assert len(halos) == len(halos.states) == 60
    ends, matrices = MOON.propagate(halos.states, halos.periods, stm=True)
    assert np.abs(ends - halos.states).max() < 1e-10
    assert_allclose(halos.jacobi, MOON.jacobi(halos.states), rtol=0, atol=1e-14)
    largest = np.abs(np.linalg.eigvals(matrices)).max(axis=1)
    grows = halos.stability.verdict == "unstable"
    assert_allclose(halos.stability.max_multiplier[grows], largest[grows], rtol=1e-7, atol=0)
    assert "planar" in halos.message
    assert_array_equal(halos[-1].state, halos.states[-1])


def test_the_error_bounds_that_of_the_multipliers(halos):
    for member in list(halos)[::6]:
        exact = MOON.correct(member.state, member.period).stability.multipliers
        misses = np.abs(member.stability.multipliers[:, None] - exact).min(axis=1)
        assert misses.max() <= member.stability.error < 1e-5


def test_the_halos_leave_the_lyapunov_family():
    [found] = MOON.family("lyapunov", point=1, jacobi=3.1, members=1).bifurcations
    assert found.kind == "branch"
    assert found.orbit.jacobi == pytest.approx(3.174351954078, abs=1e-12)
    assert found.orbit.period == pytest.approx(2.742994069462, abs=1e-12)


def test_folds_and_bifurcations(halos):
    folds = [found.orbit for found in halos.bifurcations if found.kind == "fold"]
    assert len(folds) == 2
    for fold, inwards in zip(folds, (1e-10, -1e-10), strict=True):
        assert len(halos.where(jacobi=fold.jacobi + inwards)) == 3
        assert len(halos.where(jacobi=fold.jacobi - inwards)) == 1
    assert {found.kind for found in halos.bifurcations} >= {"period-doubling", "torus"}
    for found in halos.bifurcations:
        multipliers = np.linalg.eigvals(precisely(found.orbit)[1])
        if found.kind == "torus":
            upper = multipliers[multipliers.imag > 0.01]
            assert abs(upper[0] - upper[1]) < 1e-4
        else:
            wanted = -1 if found.kind == "period-doubling" else 1
            assert np.count_nonzero(np.abs(multipliers - wanted) < 0.02) == 3 + wanted


def test_close_pairs_of_bifurcations_are_not_missed():
    dense = MOON.family("halo", point=2, period=1.3, members=1500)
    growing = np.count_nonzero(np.abs(dense.stability.multipliers) > 1 + 1e-6, axis=1)
    changes = dense.periods[1:][np.diff(growing) != 0]
    assert_allclose(
        [found.orbit.period for found in dense.bifurcations], changes, rtol=0, atol=3e-3
    )


def test_the_first_member_with_a_constant_is_returned(halos):
    first, *others = halos.where(jacobi=3.0)
    assert len(others) == 2
    assert MOON.orbit("halo", point=1, jacobi=3.0).period == first.period


@pytest.mark.skipif(not PUBLIC.is_dir(), reason="needs JPL's catalogue")
@pytest.mark.parametrize(
    ("name", "family", "point", "branch"),
    [
        ("earth_moon_l1_halo_north.csv", "halo", 1, None),
        ("earth_moon_l1_lyapunov.csv", "lyapunov", 1, None),
        ("earth_moon_l2_halo_south.csv", "halo", 2, "south"),
    ],
)
def test_jpl_catalogue(name, family, point, branch):
    listed = io.read_catalogue(PUBLIC / name)
    found = CR3BP(listed.mu).family(family, point=point, branch=branch, members=1)
    for row in range(0, len(listed.periods), 9):
        period, index = listed.periods[row], listed.stability_indices[row]
        orbit = min(
            found.where(jacobi=listed.jacobi[row]), key=lambda own: abs(own.period - period)
        )
        assert orbit.period == pytest.approx(period, abs=1e-9)
        assert orbit.stability_index == pytest.approx(
            index, rel=1e-6 if index > 1.001 else 1e-3, abs=0
        )
        assert CR3BP(listed.mu).correct(listed.states[row], period).period == pytest.approx(
            period, abs=1e-9
        )


def test_a_prograde_orbit_of_europa_from_jpl():
    start = [1.0177497205624229, 0, 0, 0, 0.012155021543849755, 0]
    orbit = CR3BP(2.52801752854e-5).correct(start, 2.74, keep="x")
    assert orbit.period == pytest.approx(2.7405151016451459, abs=1e-9)
    assert orbit.stability_index == pytest.approx(7.1551634464885803, rel=1e-6, abs=0)


def test_a_family_is_written_as_a_catalogue(halos):
    halos.save("halos.csv")
    listed = io.read_catalogue("halos.csv")
    assert listed.mu == MOON.mu
    assert_array_equal(listed.states, halos.states)
    assert_array_equal(listed.stability_indices, halos.stability_indices)


def test_results_pickle(halos, halo):
    assert_array_equal(pickle.loads(pickle.dumps(halo)).state_at(1), halo.state_at(1))
    assert pickle.loads(pickle.dumps(halos)).where(period=2.76)[0].closure < 1e-12


@pytest.mark.parametrize("seed", range(4))
def test_a_rough_start_anywhere_on_an_orbit_is_corrected(halo, seed):
    random = np.random.default_rng(seed)
    start = halo.state_at(random.uniform(0, halo.period)) + random.normal(0, 3e-4, 6)
    nearest = MOON.correct(start, halo.period + 0.01)
    assert np.abs(precisely(nearest)[0] - nearest.state).max() < 1e-12
    assert np.abs(nearest.state - start).max() < 3e-3
    assert MOON.correct(start, 2.75, keep="jacobi").jacobi == pytest.approx(
        MOON.jacobi(start), abs=1e-14
    )
    by_period = MOON.correct(start, halo.period, keep="period")
    assert (by_period.period, by_period.jacobi) == (halo.period, pytest.approx(3.15, abs=1e-13))


def test_a_symmetric_start_keeps_its_symmetry_and_a_coordinate(halo):
    for keep, index in ("x", 0), ("z", 2):
        start = np.where(np.arange(6) == index, halo.state, halo.state.round(3))
        orbit = MOON.correct(start, 2.76, keep=keep)
        assert_allclose(orbit.state, halo.state, rtol=0, atol=1e-13)
        assert (orbit.state[index], *orbit.state[1::2]) == (start[index], 0, 0, 0)


def test_a_nearly_keplerian_orbit_is_corrected():
    system = CR3BP(1e-8)
    orbit = system.orbit("short_period", point=4, amplitude=0.2)
    found = system.correct(orbit.state.round(5), 6.283)
    assert np.abs(precisely(found)[0] - found.state).max() < 1e-14
    assert np.abs(found.state - orbit.state).max() < 1e-4


def test_a_multiple_period_is_pointed_out():
    with pytest.warns(PyceulWarning, match="3 times: its own period is 2.5706"):
        MOON.correct(REFERENCE["dro", None][3], 3 * 2.5706853886)


@pytest.mark.parametrize("period", [1e-13, 1e-30, 1e-300])
def test_a_period_in_which_nothing_moves_gives_no_orbit(period):
    with pytest.raises(ConvergenceError, match="no periodic orbit"):
        MOON.correct([0.8, 0, 0, 0, 0.1, 0], period)


def test_what_is_no_orbit_is_refused_with_the_best_iterate():
    point = np.append(MOON.libration_points()[0], [0, 0, 0])
    with pytest.raises(ConvergenceError, match="libration point"):
        MOON.correct(point, 1.0)
    with pytest.raises(ConvergenceError, match="period shrinks to zero"):
        MOON.correct(point + 1e-6, 1.0)
    with pytest.raises(ConvergenceError, match="no periodic orbit") as caught:
        MOON.correct([3, 0.1, 0.4, 2, 0, 1], 1.0)
    best = caught.value.partial
    assert best.stability is None
    gap = np.abs(MOON.propagate(best.state, best.period) - best.state).max()
    assert best.closure == pytest.approx(gap, abs=1e-12)


@pytest.mark.parametrize("kind", ["unstable", "stable"])
@pytest.mark.parametrize("side", [1, -1])
def test_manifolds_grow_by_the_multiplier(halo, kind, side):
    manifold = halo.manifold(kind, side=side, duration=halo.period, count=5, offset=1e-9, samples=2)
    offsets = manifold.states - halo.state_at(manifold.phases * halo.period)[:, None]
    assert_allclose(np.linalg.norm(offsets[:, 0, :3], axis=1), 1e-9, rtol=1e-6, atol=0)
    assert_allclose(offsets[:, 1], 1528.4775175 * offsets[:, 0], rtol=0, atol=1e-9)
    assert (np.sign(offsets[0, 0, 0]), np.sign(manifold.t[1])) == (side, 1 - 2 * (kind == "stable"))


def test_pictures(halos, halo):
    assert (halo.plot().get_ylabel(), halos.plot(view="xy").get_ylabel()) == ("z", "y")
    assert halos.plot(view="stability").get_yscale() == "log"
    assert len(halo.manifold(count=3).plot().lines) > 3
    with pytest.raises(ValueError, match="view must be"):
        halos.plot(view="front")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MOON.orbit("lyapunov", point=2, jacobi=3.2), r"runs from 2\.7\d+ to 3\.17216046"),
        (lambda: MOON.orbit("halo", point=2, period=9), "never has the period"),
        (lambda: MOON.orbit("halo", point=1), "give one of"),
        (lambda: MOON.orbit("halo", point=1, jacobi=3, period=2), "give one of"),
        (lambda: MOON.orbit("halo", point=1, jacobi=np.nan), "finite"),
        (lambda: MOON.family("halo"), "needs a point"),
        (lambda: MOON.family("halo", point=4), "from 1 to 3"),
        (lambda: MOON.family("halo", point=1, branch="up"), "'north' or 'south'"),
        (lambda: MOON.family("dro", branch="north"), "only the halo"),
        (lambda: MOON.family("dro", point=1), "takes no point"),
        (lambda: MOON.family("dro", members=10**9), "members"),
        (lambda: MOON.family("axial", point=1), "family must be"),
        (lambda: CR3BP(0.1).family("short_period", point=4), "Routh"),
        (lambda: CR3BP(1e-30).family("dro"), "at least"),
        (lambda: MOON.correct([-MOON.mu, 0, 0, 0, 1, 0], 1), "on the primary"),
        (lambda: MOON.correct([0.5, 0, 0, 0, 1, 0], -1), "period"),
        (lambda: MOON.correct([0.5, 0, 0, 0, 1, 0], 1e9), "too long"),
        (lambda: MOON.correct([0.5, 0, 0, 0, 1, 0], 1, keep="z"), "out of the plane"),
        (lambda: MOON.orbit("dro", period=0.01).manifold(), "only an unstable orbit"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
