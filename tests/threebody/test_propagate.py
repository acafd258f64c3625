"""The hand-written jet of the restricted problem, against the tape and SciPy."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
import systems
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp

from pyceul import IntegrationError, PyceulWarning, taylor
from pyceul.threebody import CR3BP

MOON = CR3BP(0.01215)
START = np.array([0.3, 0, 0.02, 0, 1.4, 0])


def cloud(count, seed=0):
    return START + np.random.default_rng(seed).uniform(-0.03, 0.03, (count, 6))


@pytest.mark.parametrize("mu", [1e-12, 0.01215, 0.5])
def test_it_matches_the_tape_in_double_double(each_isa, mu):
    random = np.random.default_rng(1)
    starts = np.array([1.6, 0, 0, 0, -2.3, 0]) + random.uniform(-0.1, 0.1, (6, 6))
    starts[::2, 2::3] = 0
    times = random.uniform(-5, 5, 6)
    ends, matrices = CR3BP(mu).propagate(starts, times, stm=True)
    assert_allclose(CR3BP(mu).propagate(starts, times), ends, rtol=0, atol=3e-14)
    for start, time, end, matrix in zip(starts, times, ends, matrices, strict=True):
        exact = taylor.solve(
            systems.restricted, (0, time), start, args=(mu,), stm=True, precision="double-double"
        )
        assert_allclose(end, exact.y[:, -1], rtol=0, atol=3e-14)
        assert_allclose(matrix, exact.stm[..., -1], rtol=0, atol=3e-14 * np.abs(matrix).max())


def test_it_matches_scipy():
    theirs = solve_ivp(systems.restricted, (0, 3), START, "DOP853", rtol=1e-13, atol=1e-13)
    assert_allclose(MOON.propagate(START, 3), theirs.y[:, -1], rtol=0, atol=1e-10)


def test_an_orbit_close_to_a_small_secondary_keeps_its_digits():
    mu, radius = 1e-9, 1e-6
    start = [1 - mu + radius, 0, 0, 0, 0.03, 0.01]
    exact = taylor.solve(
        systems.restricted, (0, 2e-3), start, args=(mu,), precision="double-double"
    )
    assert_allclose(CR3BP(mu).propagate(start, 2e-3)[3:], exact.y[3:, -1], rtol=1e-11, atol=0)


def test_the_jacobi_constant_does_not_drift():
    starts = cloud(8)
    drift = MOON.jacobi(MOON.propagate(starts, 3000)) - MOON.jacobi(starts)
    assert np.abs(drift).max() < 3e-13


def test_bits_depend_on_neither_neighbours_nor_workers(each_isa):
    starts = cloud(700)
    starts[::3, 2::3] = 0
    together = MOON.propagate(starts, 2, workers=1)
    assert_array_equal(MOON.propagate(starts, 2, workers=3), together)
    assert_array_equal(MOON.propagate(starts[::3], 2), together[::3])
    assert_array_equal(MOON.propagate(starts[4], 2.0), together[4])


def test_another_process_can_do_the_work():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert_array_equal(MOON.propagate(cloud(3), 1, executor=pool), MOON.propagate(cloud(3), 1))


@pytest.mark.parametrize(
    ("shape", "times"),
    [
        ((), 1.0),
        ((), [2, -1, 0, 2, 0.5]),
        ((3,), [1, -2, 0]),
        ((3, 1), [1, -2, 0, 0.1]),
        ((3,), [[1], [-0.5]]),
        ((2, 1), [[1, 2], [0.3, -1]]),
        ((0,), 1.0),
        ((0, 1), [1, 2]),
        ((), []),
    ],
)
def test_states_and_times_broadcast(shape, times):
    starts = cloud(int(np.prod(shape))).reshape(*shape, 6)
    ends, matrices = MOON.propagate(starts, times, stm=True)
    whole = np.broadcast_shapes(shape, np.shape(times))
    assert (ends.shape, matrices.shape) == ((*whole, 6), (*whole, 6, 6))
    assert_allclose(MOON.propagate(starts, times), ends, rtol=0, atol=1e-13)
    for index in np.ndindex(whole):
        start, time = (
            np.broadcast_to(starts, (*whole, 6))[index],
            np.broadcast_to(times, whole)[index],
        )
        end, matrix = MOON.propagate(start, time, stm=True)
        assert_allclose(ends[index], end, rtol=0, atol=1e-14)
        assert_allclose(matrices[index], matrix, rtol=0, atol=1e-12)


def test_a_collision_marks_its_own_member():
    system, falling = CR3BP(0.5), [0.5 + 1e-9, 0, 0, 0, -1e-9, 0]
    with pytest.raises(IntegrationError) as caught:
        system.propagate(falling, 1)
    assert caught.value.time == pytest.approx(np.pi / 2 * 1e-9**1.5, rel=1e-6, abs=0)
    with pytest.warns(PyceulWarning, match="1 of 2 states failed.*State 1"):
        ends = system.propagate([np.zeros(6), falling], 1)
    assert_array_equal(ends, [[0] * 6, [np.nan] * 6])


@pytest.mark.parametrize(
    ("state", "t", "message"),
    [
        ([-0.01215, 0, 0, 0, 1, 0], 1, "on the primary"),
        ([1 - 0.01215, 0, 0, 0, 1, 0], 1, "on the secondary"),
        (START[:4], 1, "shape"),
        (START * np.nan, 1, "finite"),
        (START, np.inf, "finite"),
        (START * 1e300, 1, "at most 1e100"),
        (cloud(3), [1, 2], "broadcast"),
    ],
)
def test_bad_input(state, t, message):
    with pytest.raises(ValueError, match=message):
        MOON.propagate(state, t)


def test_a_run_that_could_never_end_is_stopped():
    with pytest.raises(IntegrationError, match="steps"):
        MOON.propagate(START, 1e30)
