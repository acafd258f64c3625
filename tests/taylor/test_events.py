import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from systems import event, oscillator, two_body

from pyceul import IntegrationError
from pyceul.taylor import solve

pytestmark = pytest.mark.usefixtures("each_isa")


def roots_in_time(function, span, **options):
    return solve(lambda t, y: 0, span, [1], events=lambda t, y: function(t), **options).t_events[0]


@pytest.mark.parametrize("span", [(-8, 4), (4, -8), (-8, 1e12)])
def test_a_cubic_has_three_events_however_long_the_step(span):
    found = roots_in_time(lambda t: (t + 6) * (t + 2) * (t - 2), span)
    np.testing.assert_allclose(found, [-6, -2, 2][:: int(np.sign(span[1]))], rtol=1e-14)


def test_an_event_function_far_quicker_than_the_state_is_followed():
    found = roots_in_time(lambda t: np.sin(200 * t), (0, 10))
    np.testing.assert_allclose(found, np.arange(1, 637) * np.pi / 200, rtol=1e-15, atol=1e-15)


@pytest.mark.parametrize("gap", [1e-4, 1e-12])
def test_a_graze_between_output_times_is_found(gap):
    found = solve(oscillator, (1, 20), [np.cos(1), -np.sin(1)], events=lambda t, y: y[0] - 1 + gap)
    half = 2 * np.arcsin(np.sqrt(gap / 2))
    exact = (2 * np.pi * np.arange(1, 4)[:, None] + [-half, half]).ravel()
    np.testing.assert_allclose(found.t_events[0], exact, rtol=0, atol=2e-15 / half + 1e-14)
    assert not len(
        solve(oscillator, (0, 20), [1, 0], events=lambda t, y: y[0] - 1 - gap).t_events[0]
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_direction_is_that_of_the_integration_as_in_scipy(sign):
    events = [event(lambda t, y: y[0], direction=direction) for direction in (-1, 1, 0)]
    found = solve(oscillator, (0, 9 * sign), [1, 0], events=events)
    for times, halves in zip(found.t_events, ([1, 5], [3], [1, 3, 5]), strict=True):
        np.testing.assert_allclose(times, sign * np.pi / 2 * np.array(halves), rtol=1e-15)
    np.testing.assert_allclose(found.y_events[1], [[0, sign]], rtol=0, atol=1e-15)


def test_a_terminal_event_ends_the_run_and_returns_its_state_beside_chosen_times():
    third = event(lambda t, y: y[0], terminal=3)
    found = solve(
        oscillator, (0, np.inf), [1, 0], events=[third, lambda t, y: t - 8], t_eval=[1, 7, 8]
    )
    assert (found.status, found.t.tolist(), found.y_events[1].shape) == (1, [1, 7], (0, 2))
    np.testing.assert_allclose(found.y_events[0][-1], [0, -1], rtol=0, atol=1e-15)
    stepped = solve(oscillator, (0, 99), [1, 0], events=third, dense_output=True)
    assert stepped.t[-1] == stepped.sol.t_max == pytest.approx(2.5 * np.pi, rel=1e-15, abs=0)


@pytest.mark.parametrize("epoch", [0, 2460000.5])
def test_restarting_from_an_event_moves_on(epoch):
    stop = event(lambda t, y: y[0] - 0.3, terminal=True)
    t, y, times = epoch, [1, 0], []
    for _ in range(40):
        found = solve(oscillator, (t, epoch + 999), y, events=stop)
        t, y = found.t[-1], found.y[:, -1]
        times.append(t - epoch)
    exact = np.sort(
        (2 * np.pi * np.arange(21)[:, None] + np.arccos(0.3) * np.array([-1, 1])).ravel()
    )
    np.testing.assert_allclose(times, exact[1:41], rtol=0, atol=1e-13 + 40 * np.spacing(epoch))


def test_a_ball_bounces():
    floor = event(lambda t, y: y[0], terminal=True)
    t, y = 0, [1, 0]
    for _ in range(20):
        found = solve(lambda t, y: [y[1], -2], (t, np.inf), y, events=floor)
        t, y = found.t[-1], found.y[:, -1] * [1, -0.5]
    assert t == pytest.approx(3 - 2.0**-18, rel=1e-12, abs=0)


def test_a_root_at_the_start_is_none_and_one_at_the_end_or_between_steps_counts_once():
    assert roots_in_time(lambda t: t * (t - 1), (0, 1)).tolist() == [1]
    assert roots_in_time(lambda t: t**3, (0, 1)).tolist() == []
    boundaries = solve(lambda t, y: 0, (0, 8), [1], max_step=0.25).t[1:-1]
    for boundary in boundaries:
        found = roots_in_time(lambda t, at=boundary: t - at, (0, 8), max_step=0.25)
        assert found == pytest.approx([boundary], rel=1e-15, abs=0)


def test_two_at_once_are_both_reported_though_one_is_terminal():
    events = [event(lambda t, y: y[0], terminal=True), lambda t, y: -3 * y[0]]
    found = solve(oscillator, (0, 9), [1, 0], events=events)
    np.testing.assert_allclose(found.t_events, [[np.pi / 2]] * 2, rtol=1e-15)


def test_a_function_that_is_constant_or_only_rounding_does_not_hang():
    assert roots_in_time(lambda t: 0, (0, 5)).size == 0
    found = solve(oscillator, (0, 50), [1, 0], events=lambda t, y: y @ y - 1)
    assert found.steps < 10 * solve(oscillator, (0, 50), [1, 0]).steps


def test_a_kink_does_not_hide_the_events_beyond_it():
    found = solve(oscillator, (0, 6), [1, 0], events=lambda t, y: np.sqrt(y[0] ** 2) - 0.1)
    exact = np.pi * np.array([[0.5], [1.5]]) + np.arcsin(0.1) * np.array([-1, 1])
    np.testing.assert_allclose(found.t_events[0], exact.ravel(), rtol=1e-14)


def test_the_jump_of_an_angle_is_no_event():
    found = solve(
        two_body, (0, 20), [1, 0, 0, 0, 1, 0], events=lambda t, y: np.arctan2(y[1], y[0]) - 1
    )
    np.testing.assert_allclose(found.t_events[0], 1 + 2 * np.pi * np.arange(4), rtol=1e-13)


def test_an_event_function_that_leaves_its_domain_is_an_error():
    with pytest.raises(IntegrationError) as caught:
        solve(oscillator, (0, 9), [1, 0], events=lambda t, y: np.log(y[0]) - 1)
    assert caught.value.time == pytest.approx(np.pi / 2)


@given(st.lists(st.integers(1, 999), min_size=1, max_size=6, unique=True))
def test_every_root_of_a_polynomial_is_found(thousandths):
    roots = np.sort(thousandths) / 1000
    found = roots_in_time(lambda t: np.prod([t - root for root in roots]), (0, 1))
    np.testing.assert_allclose(found, roots, rtol=0, atol=1e-6)


@pytest.mark.parametrize("end", [np.inf, 1e20])
@pytest.mark.parametrize(
    ("rates", "start", "event"),
    [
        (lambda _t, _y: [1.0], [0], lambda _t, y: y[0] - 2),
        (lambda _t, _y: [0.0], [1], lambda t, _y: t - 2),
        (lambda _t, y: [-1e-30 * y[0]], [1], lambda t, _y: t - 2),
        (lambda _t, _y: [0.0, 1.0], [1e20, 0], lambda _t, y: y[1] - 2),
    ],
)
def test_an_event_early_in_a_vast_step_is_not_taken_for_the_start(rates, start, event, end):
    event.terminal = True
    found = solve(rates, (0, end), start, events=event).t_events[0]
    assert found == pytest.approx([2], rel=1e-15, abs=0)
