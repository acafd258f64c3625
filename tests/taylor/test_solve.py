import math
import pickle
import tracemalloc

import numpy as np
import pytest
import systems
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp
from systems import oscillator, two_body

from pyceul import IntegrationError, kepler
from pyceul.taylor import ensemble, solve

START = np.array([0.5, 0.1, 0.05, -0.2, 1.5, 0.3])


def circle(t):
    return np.array([np.cos(t), -np.sin(t)])


@pytest.mark.parametrize("end", [40.0, -40.0])
def test_steps_samples_and_dense_output_follow_kepler(each_isa, end):
    times = np.sort(np.random.default_rng(0).uniform(0, 1, 300)) * end
    stepped = solve(two_body, (0, end), START, dense_output=True)
    sampled = solve(two_body, (0, end), START, t_eval=times)
    assert (stepped.t[0], stepped.t[-1], len(stepped.t)) == (0, end, stepped.steps + 1)
    assert np.array_equal(sampled.t, times)
    for t, y in [(stepped.t, stepped.y), (times, sampled.y), (times, stepped.sol(times))]:
        np.testing.assert_allclose(y.T, kepler.propagate(START, t), rtol=0, atol=1e-12)


def test_asking_for_more_output_changes_no_bit():
    plain = solve(two_body, (0, 9), START)
    times = [0, 1e-300, 1, 1, np.nextafter(1, 2), 9]
    dense = solve(two_body, (0, 9), START, t_eval=times, dense_output=True)
    assert np.array_equal(dense.y[:, [0, -1]], plain.y[:, [0, -1]])
    assert np.array_equal(dense.y[:, 2], dense.y[:, 3])
    assert dense.steps == plain.steps


@pytest.mark.parametrize("span", [12.5, -12.5])
def test_at_julian_dates_each_state_belongs_to_its_time_as_printed(span):
    epoch = 2460000.5
    times = epoch + np.linspace(0, span, 7) / 3
    found = solve(oscillator, (epoch, epoch + span), [1, 0], dense_output=True)
    sampled = solve(oscillator, (epoch, epoch + span), [1, 0], t_eval=times)
    for t, y in [(found.t, found.y), (times, sampled.y), (times, found.sol(times))]:
        np.testing.assert_allclose(y, circle(t - epoch), rtol=0, atol=2e-15)


def test_a_start_from_rest_at_a_julian_date():
    epoch = 2460000.5
    found = solve(lambda t, y: [y[1], y[2], 1], (epoch, epoch + 3), [0, 0, 0])
    np.testing.assert_allclose(found.y[:, -1], [4.5, 4.5, 3], rtol=1e-15)


def test_an_empty_span_returns_the_start():
    found = solve(oscillator, (3, 3), [1, 2], dense_output=True)
    assert (found.t.tolist(), found.y.tolist(), found.sol(3).tolist()) == ([3], [[1], [2]], [1, 2])
    assert solve(oscillator, (3, 3), [1, 2], t_eval=[3]).y.tolist() == [[1], [2]]
    assert solve(oscillator, (0, 3), [1, 2], t_eval=[]).y.shape == (2, 0)


def test_the_arenstorf_orbit_closes(each_isa):
    start, mu = np.array(systems.ARENSTORF_STATE, float), float(systems.ARENSTORF_MU)
    found = solve(systems.restricted, (0, float(systems.ARENSTORF_PERIOD)), start, args=(mu,))
    assert np.abs(found.y[:, -1] - start).max() < 5e-10


@pytest.mark.parametrize("tol", [1e-3, 1e-6, 1e-10])
def test_a_looser_tolerance_is_met(tol):
    found = solve(two_body, (0, 3), START, tol=tol)
    assert 1e-7 * tol < np.abs(found.y[:, -1] - kepler.propagate(START, 3)).max() < tol


def test_the_energy_error_is_a_random_walk():
    starts = kepler.propagate([0.5, 0, 0, 0, 3**0.5, 0], np.linspace(0, 6, 32))
    times = 2 * np.pi * np.array([0, 20, 2000])
    states = ensemble(two_body, (0, times[-1]), starts, t_eval=times).y_eval
    energy = kepler.to_elements(states).energy
    early, late = np.sqrt(np.mean((energy[:, 1:] / energy[:, :1] - 1) ** 2, axis=0))
    assert 4 < late / early < 20  # 10 for a square root, and 100 for a drift.


def test_with_chosen_times_memory_does_not_grow_with_the_run():
    tracemalloc.start()
    found = solve(oscillator, (0, 1e6), [1, 0], t_eval=[1e6])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.steps > 300_000
    assert peak < 200_000
    np.testing.assert_allclose(found.y[:, 0], circle(1e6), rtol=0, atol=2e-12)


@pytest.mark.parametrize("centre", [37, 300, 901])
@pytest.mark.parametrize("width", [1, 1e-4])
def test_a_pulse_is_not_stepped_over(each_isa, centre, width):
    def gaussian(t, y):
        return np.exp(-(((t - centre) / width) ** 2)) / width

    def plateau(t, y):
        return np.tanh((t - centre) / width) - np.tanh((t - centre - 3) / width)

    # The time is rounded where the function reads it, which limits a narrow pulse's digits.
    assert solve(gaussian, (0, 1000), [1]).y[0, -1] == pytest.approx(
        1 + np.pi**0.5, rel=1e-13 / width, abs=0
    )
    assert solve(plateau, (0, 1000), [1]).y[0, -1] == pytest.approx(7, rel=1e-12, abs=0)


def test_a_steep_power_that_vanishes_at_both_ends_is_not_stepped_over():
    found = solve(lambda t, y: np.sin(t) ** 30, (0, 2 * np.pi), [1])
    assert found.y[0, -1] == pytest.approx(
        1 + 2 * np.pi * math.comb(30, 15) / 2**30, rel=2e-15, abs=0
    )


@pytest.mark.parametrize("large", [1e6, 1e12, 1e25])
def test_a_large_slow_component_does_not_cost_a_small_quick_one_its_digits(large):
    found = solve(lambda t, y: [-1e-3 * y[0], *oscillator(t, y[1:], 50)], (0, 10), [large, 1, 0])
    np.testing.assert_allclose(found.y[1:, -1], circle(500), rtol=0, atol=1e-13)


@pytest.mark.parametrize("precision", ["double", "double-double"])
def test_a_path_may_start_where_a_root_has_no_series_but_not_stay_there(each_isa, precision):
    def drag(t, v):
        return np.array([0, -1]) - np.linalg.norm(v) * v

    half_speed = {"events": lambda t, v: np.linalg.norm(v) - 0.5, "precision": precision}
    fall = solve(drag, (0, 1), [0, 0], **half_speed)
    assert fall.y[1, -1] == pytest.approx(-np.tanh(1), rel=1e-15, abs=0)
    assert fall.t_events[0] == pytest.approx([np.arctanh(0.5)], rel=1e-15, abs=0)
    root = solve(lambda t, y: np.sqrt(t), (0, 1), [0], precision=precision)
    assert root.y[0, -1] == pytest.approx(2 / 3, rel=1e-15, abs=0)
    with pytest.raises(IntegrationError, match="norm excludes zero"):
        solve(lambda t, y: [y[0] * np.sqrt(y[0] ** 2), -y[1]], (0, 1), [0, 1], precision=precision)


@pytest.mark.parametrize("extra", [0, 1, 2, 3])
def test_a_swing_with_quadratic_drag_starts_from_rest_in_a_system_of_any_size(each_isa, extra):
    def swing(t, y):
        return [y[1], -y[0] - 0.1 * y[1] * np.sqrt(y[1] ** 2), *-y[2:]]

    x, v = solve(swing, (0, 2), [1, 0] + [1] * extra).y[:2, -1]
    # While v < 0, the square of the speed obeys a linear equation in x.
    assert v**2 == pytest.approx(10 * x + 50 - 60 * np.exp(0.2 * (x - 1)), rel=0, abs=1e-13)


CANCELLING = {
    "exp": lambda x: 1 - np.exp(x),
    "powers": lambda x: (1 + x) ** -3 - (1 + x) ** -2,
    "root": lambda x: 2 - 2 * np.sqrt(1 + x),
    "quotient": lambda x: 1 / (1 + x) - 1,
    "angle": lambda x: 2 * np.arctan2(1, 1 + x) - 2 * np.arctan2(1, 1 + 0 * x),
}


@pytest.mark.parametrize("force", CANCELLING.values(), ids=CANCELLING)
@pytest.mark.parametrize(("precision", "size"), [("double", 1e-9), ("double-double", 1e-13)])
def test_rounding_in_rates_that_cancel_does_not_shorten_the_steps(each_isa, force, precision, size):
    found = solve(lambda t, y: [y[1], force(y[0])], (0, 30), [size, 0], precision=precision)
    assert found.steps < 100
    # Each force is -x to the first order, and keeps about seven digits in a double.
    assert found.y[0, -1] / size == pytest.approx(np.cos(30), rel=0, abs=1e-5)


def test_a_forcing_at_julian_dates_takes_no_more_steps_than_near_zero(each_isa):
    def forced(t, y):
        return [y[1], 0.51 * np.sin(0.7 * t) - y[0]]

    def exact(t):
        with mp.workdps(30):
            return [float(mp.sin(0.7 * mp.mpf(t))), float(0.7 * mp.cos(0.7 * mp.mpf(t)))]

    early, late = (solve(forced, (t, t + 100), exact(t)) for t in (0.0, 2.4e6))
    assert late.steps < 2 * early.steps
    # The phase itself is rounded, by 2e-10.
    np.testing.assert_allclose(late.y[:, -1], exact(2.4e6 + 100), rtol=0, atol=1e-9)


def test_max_step_bounds_the_steps():
    assert np.diff(solve(oscillator, (0, 5), [1, 0], max_step=0.1).t).max() <= 0.1 + 1e-15


def test_a_collision_carries_its_time_the_last_state_and_the_path_so_far(each_isa):
    with pytest.raises(IntegrationError, match="collision") as caught:
        solve(two_body, (0, 5), [1, 0, 0, 0, 0, 0], t_eval=[0.5, 1, 2])
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.time == pytest.approx(np.pi / 8**0.5, rel=1e-14, abs=0)
    assert 0 < error.state[0] < 1e-8
    assert (error.partial.t.tolist(), error.partial.success) == ([0.5, 1], False)


def test_a_stiff_system_is_named_as_such_long_before_the_limit():
    with pytest.raises(IntegrationError, match=r"stiff.*Radau") as caught:
        solve(lambda t, y: -1e12 * (y - np.cos(t)), (0, 100), [1])
    assert caught.value.partial.steps < 10**6
    with pytest.raises(IntegrationError, match="max_steps") as caught:
        solve(oscillator, (0, 100), [1, 0], max_steps=10)
    assert caught.value.partial.steps == 10


def test_an_output_too_large_for_memory_ends_with_the_cure(monkeypatch):
    monkeypatch.setattr("pyceul.taylor._solve.log_limit", lambda: 1000)
    with pytest.raises(IntegrationError, match=r"too large for memory\. Ask for chosen times"):
        solve(oscillator, (0, 1e4), [1, 0])


def test_a_solution_pickles_and_outlives_its_maker():
    found = pickle.loads(pickle.dumps(solve(oscillator, (0, 5), [1, 0], dense_output=True)))
    np.testing.assert_allclose(found.sol([[1, 2]]), circle(np.array([[1, 2]])), rtol=0, atol=1e-15)
    assert "reached the end" in repr(found)
    with pytest.raises(ValueError, match=r"t must be from 0\.0 to 5\.0, got 6"):
        found.sol(6)


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"t_span": 3}, ValueError, r"t_span must be \(start, end\)"),
        ({"t_span": (0, np.nan)}, ValueError, "end of t_span must be finite"),
        ({"t_span": (0, np.inf)}, ValueError, "unless an event is terminal"),
        ({"t_span": (0, [1, 2])}, ValueError, "ensemble"),
        ({"y0": [1, np.nan]}, ValueError, "y0 must be finite"),
        ({"y0": [[1, 0]]}, ValueError, r"y0 must have shape \(n,\)"),
        ({"y0": [1j, 0]}, TypeError, "y0 must be real"),
        ({"y0": ["one", "0"]}, TypeError, "y0 must be real"),
        ({"y0": []}, ValueError, "from 1 to 10000 components"),
        ({"y0": [1, 2, 3]}, ValueError, "must return 3 real numbers"),
        ({"y0": np.ones(200), "stm": True}, ValueError, "variations included; got 40200"),
        ({"fun": None}, TypeError, "fun must be a function"),
        ({"args": 2.0}, TypeError, r"args=\(mu,\)"),
        ({"t_eval": [0.5, 2]}, ValueError, "t_eval must be within t_span"),
        ({"t_eval": [0.5, 0.2, 0.7]}, ValueError, "t_eval must be in order"),
        ({"tol": 0}, ValueError, "tol must be from"),
        ({"max_step": 0}, ValueError, "max_step must be positive"),
        ({"max_steps": 0}, ValueError, "max_steps must be from 1"),
        ({"precision": "quad"}, ValueError, "'double' or 'double-double'"),
        ({"events": 3}, TypeError, "events must be a function"),
        ({"events": lambda t, y: y}, ValueError, "one real number"),
        ({"sensitivities": True}, ValueError, "args has none"),
    ],
)
def test_bad_arguments_are_named(changes, error, message):
    with pytest.raises(error, match=message):
        solve(**({"fun": oscillator, "t_span": (0, 1), "y0": [1, 0]} | changes))


@given(st.integers(0, 10**6), st.integers(1, 14))
def test_any_linear_system_gives_the_matrix_exponential(seed, size):
    from scipy.linalg import expm

    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(size, size)) * (rng.random((size, size)) < 0.7)
    matrix[rng.random((size, size)) < 0.1] = 1
    start = rng.normal(size=size)
    exact = expm(matrix) @ start
    found = solve(lambda t, y: matrix @ y, (0, 1), start).y[:, -1]
    np.testing.assert_allclose(found, exact, rtol=0, atol=1e-12 * np.abs(exact).max())
