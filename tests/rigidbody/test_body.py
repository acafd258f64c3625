"""The body itself: its equations, integrals and classical cases."""

import dataclasses
import pickle
from itertools import permutations

import numpy as np
import pytest
from rigid_body_oracles import euler_poisson, flow

from pyceul import IntegrationError, PyceulWarning
from pyceul.rigidbody import HeavyBody

BODY = HeavyBody([1.3, 1.7, 1.1], [0.6, -0.8, 0.25], 1.7)
LEVER = 1.7 * np.array([0.6, -0.8, 0.25])
STATE = np.array([0.3, -0.4, 1.1, 0.48, 0.6, 0.64])
CASES = [
    ("Euler", [2, 3, 4], [0, 0, 0]),
    ("full symmetry", [0.3, 0.1 * 3, 0.3], [1, 2, 3]),
    ("Lagrange", [3, 3, 2], [0, 0, -0.7]),
    ("Lagrange", [2, 2, 1], [np.cos(np.pi / 2), 0, 1]),
    ("Kovalevskaya", [0.6, 0.6, 0.3], [0.3, -0.4, 0]),
    ("Goryachev-Chaplygin", [4 / 3, 4 / 3, 1 / 3], [-0.5, 0.2, 0]),
    ("Hess", [1.1, 2.3, 1.7], [np.sqrt(2.3 * 0.6), -np.sqrt(1.1 * 0.6), 0]),
    ("Bobylev-Steklov", [2, 1, 1.5], [0.4, 0, 0]),
    ("Grioli", [4, 3, 2.5], [1, 0, np.sqrt(0.5)]),
    (None, [2, 2, 1 + 1e-12], [1, 1, 0]),
    (None, [2, 2, 1], [1, 0, 1e-12]),
    (None, [1, 2, 1.5], [0.4, 0, 0]),
]


def test_rates_and_jacobian():
    states = np.array([STATE, STATE[::-1]])
    expected = [euler_poisson(state, BODY.inertia, LEVER) for state in states]
    np.testing.assert_allclose(BODY.rates(states), expected, rtol=0, atol=1e-15)
    columns = [euler_poisson(STATE + 1e-30j * e, BODY.inertia, LEVER).imag for e in np.eye(6)]
    expected = 1e30 * np.transpose(columns)
    np.testing.assert_allclose(BODY.jacobian(states)[0], expected, rtol=0, atol=1e-15)
    assert BODY.jacobian(np.empty((0, 6))).shape == (0, 6, 6)


def test_states_and_times_broadcast():
    states, times = np.array([STATE, -STATE]), np.array([1.0, -0.5, 0.0, 1.0, 0.3])
    expected = np.array([[flow(s, t, BODY.inertia, LEVER) for t in times] for s in states])
    for found, wanted in [
        (BODY.propagate(STATE, times), expected[0]),
        (BODY.propagate(states[:, None], times, workers=1), expected),
        (BODY.propagate(states, times[:, None], workers=1), expected.swapaxes(0, 1)),
        (BODY.propagate(states, times[1:3], workers=1), expected[[0, 1], [1, 2]]),
        (BODY.propagate(states, 1, workers=1), expected[:, 0]),
    ]:
        assert found.shape == np.shape(wanted)
        np.testing.assert_allclose(found, wanted, rtol=0, atol=1e-12)
    assert BODY.propagate(STATE, []).shape == BODY.propagate(np.empty((0, 6)), 1).shape == (0, 6)


@pytest.mark.parametrize("second", [1e-9, 1e9])
def test_the_unit_of_time_does_not_matter(second):
    scale = np.repeat([1 / second, 1], 3)
    body = HeavyBody(BODY.inertia, BODY.centre_of_mass, BODY.weight / second**2)
    found = body.propagate(STATE * scale, 5 * second) / scale
    np.testing.assert_allclose(found, BODY.propagate(STATE, 5), rtol=0, atol=1e-13)


@pytest.mark.parametrize(("name", "inertia", "centre"), CASES)
def test_classical_cases_and_their_integrals_under_every_order_of_axes(name, inertia, centre):
    for order in map(list, permutations(range(3))):
        body = HeavyBody(np.array(inertia)[order], np.array(centre)[order], 1.3)
        assert body.classical_case == name
        state, moments = STATE.copy(), np.array(body.inertia)
        if name in ("Hess", "Goryachev-Chaplygin"):
            normal = body.centre_of_mass if name == "Hess" else state[3:]
            state[:3] = np.cross(normal, [0.3, 1, -0.6]) / moments
        found = body.integrals(body.propagate(state, [0, 1, 4]))
        assert (found.fourth is None) == (name in (None, "Bobylev-Steklov", "Grioli"))
        for values in dataclasses.astuple(found):
            assert values is None or np.ptp(values) < 1e-13 * max(1, abs(values[0]))
        assert name in (None, "Bobylev-Steklov", "Grioli", "Hess") or abs(found.fourth[0]) > 1e-3


def test_a_weightless_body_is_eulers():
    assert HeavyBody([2, 3, 4], [1, 2, 3], weight=0).classical_case == "Euler"


def test_reduced_constants():
    body = HeavyBody([10, 15, 12], [3, 4, 0], 2.4)
    found = body.swing_frequency, body.mobility_across, body.mobility_along, body.mobility_coupling
    assert found == pytest.approx((1, 1.056, 0.944, -0.192), rel=3e-16, abs=0)


def test_a_body_is_a_frozen_value():
    body = HeavyBody(np.float32([2, 2, 1]), np.array([9, 0, 9, 0, 9, 1])[::-2])
    assert repr(body) == (
        "HeavyBody(inertia=(2.0, 2.0, 1.0), centre_of_mass=(1.0, 0.0, 0.0), weight=1.0)"
    )
    assert {body, pickle.loads(pickle.dumps(body))} == {HeavyBody([2, 2, 1], [1, 0, 0])}
    assert dataclasses.replace(body, weight=4).swing_frequency == 2
    with pytest.raises(dataclasses.FrozenInstanceError):
        body.weight = 2


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([1, 0, 1], [1, 0, 0]), ValueError, "inertia must be positive, got 0"),
        (([1, 1, -2], [1, 0, 0]), ValueError, "inertia must be positive, got -2"),
        (([1, 1, np.inf], [1, 0, 0]), ValueError, "inertia must be finite"),
        ((np.eye(3), [1, 0, 0]), ValueError, "the principal moments"),
        (([1, 1, 1], [1, 0]), ValueError, "centre_of_mass must be three numbers"),
        (([1, 1, 1], "x"), TypeError, "centre_of_mass must be real"),
        (([1, 1, 1], [1, 0, 0], -1), ValueError, "weight must be non-negative"),
    ],
)
def test_bad_bodies(arguments, error, message):
    with pytest.raises(error, match=message):
        HeavyBody(*arguments)


def test_the_triangle_inequality_warns_the_caller_but_spares_a_flat_body():
    for inertia in permutations([1, 1, 2 + 1e-12]):
        with pytest.warns(PyceulWarning, match="triangle inequality") as caught:
            HeavyBody(inertia, [1, 0, 0])
        assert caught[0].filename == __file__
    for a, b in [(0.1, 0.7), (1e-9, 3.0), (1e307, 7e307)]:
        HeavyBody([a, b, np.nextafter(a + b, np.inf)], [1, 0, 0])


def test_bad_states_and_times():
    with pytest.raises(ValueError, match=r"state must have shape \(..., 6\)"):
        BODY.rates([1, 2, 3])
    with pytest.raises(ValueError, match="do not broadcast"):
        BODY.propagate([STATE, STATE], [1, 2, 3])
    with pytest.raises(ValueError, match="t must be finite"):
        BODY.propagate(STATE, np.nan)
    with pytest.warns(PyceulWarning, match=r"has the length 9\.81"):
        BODY.propagate([0, 0, 1, 0, 0, 9.81], 1)
    with pytest.raises(IntegrationError, match="overflowed"):
        BODY.propagate([1e200, 1e200, 1e200, 0, 0, 1], 1)
