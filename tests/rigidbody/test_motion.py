"""Swings and rotations in closed form, and their monodromy matrices."""

import pickle

import mpmath
import numpy as np
import pytest
from rigid_body_oracles import flow

from pyceul.rigidbody import HeavyBody

BODY = HeavyBody([2.6, 3.4, 2], [0.9, -0.5, 0], 1.7)
LEVER = 1.7 * np.array([0.9, -0.5, 0])
TORQUE = np.linalg.norm(LEVER)
UNIT = HeavyBody([2, 2, 1], [1, 0, 0])


@pytest.mark.parametrize("given", [{"amplitude": 2.5}, {"modulus": 0.8}], ids=str)
def test_the_closed_form_solves_the_equations(given):
    motion = BODY.pendulum(**given)
    expected = flow(motion.state_at(), -2.7, BODY.inertia, LEVER)
    np.testing.assert_allclose(motion.state_at(-2.7), expected, rtol=0, atol=1e-12)
    np.testing.assert_allclose(
        motion.state_at(motion.period), motion.state_at(), rtol=0, atol=1e-14
    )
    direction = np.arctan2(-0.5, 0.9) - motion.angle_at(-2.7)
    found = np.cos(direction), np.sin(direction)
    np.testing.assert_allclose(found, expected[3:5], rtol=0, atol=1e-12)


@pytest.mark.parametrize("gap", [1e-3, 1e-9, 5e-16])
def test_swings_keep_their_digits_near_the_separatrix(gap):
    amplitude = np.pi - gap
    motion = UNIT.pendulum(amplitude)
    with mpmath.workdps(60):
        k = mpmath.sin(mpmath.mpf(amplitude) / 2)
        quarter = float(mpmath.ellipk(k * k))
        rate = float(2 * k * mpmath.ellipfun("cn", 0.9 * quarter, k * k).real)
    assert motion.period == pytest.approx(4 * quarter, rel=3e-16, abs=0)
    assert motion.state_at(0.9 * quarter)[2] == pytest.approx(rate, rel=1e-12, abs=0)
    assert motion.angle_at(-quarter) == pytest.approx(-amplitude, rel=3e-16, abs=0)


def test_the_limits_of_small_swings_and_fast_rotations():
    assert UNIT.pendulum(0).period == 2 * np.pi
    assert UNIT.pendulum(0).state_at(3.0).tolist() == [0, 0, 0, 1, 0, 0]
    assert UNIT.pendulum(1e-200).angle_at(1) == pytest.approx(1e-200 * np.sin(1), rel=1e-15, abs=0)
    fast = UNIT.pendulum(rate=1e100)
    assert fast.period == pytest.approx(2e-100 * np.pi, rel=1e-15, abs=0)
    assert fast.angle_at(7e-100) == pytest.approx(7, rel=1e-15, abs=0)


def test_every_way_to_give_a_motion_agrees():
    rates = np.array([[0.0, 0.7], [2.5, 40.0]])
    energies = rates**2 - TORQUE
    by_rate, by_energy = BODY.pendulum(rate=rates), BODY.pendulum(energy=energies)
    assert by_rate.rotates.tolist() == [[False, False], [True, True]]
    np.testing.assert_allclose(by_rate.energy, energies, rtol=2e-15)
    np.testing.assert_allclose(by_energy.period, by_rate.period, rtol=2e-15)
    np.testing.assert_allclose(by_rate.state_at()[..., 2], rates, rtol=1e-15)
    assert BODY.pendulum(by_rate.amplitude[0, 1]).rate == pytest.approx(0.7, rel=1e-15, abs=0)
    assert BODY.pendulum(modulus=by_rate.modulus[1, 0]).rate == pytest.approx(2.5, rel=1e-15, abs=0)
    assert np.isnan(by_rate.amplitude[1]).all()
    assert by_rate.state_at(np.zeros((3, 1, 1))).shape == (3, 2, 2, 6)
    assert "2 swings, 2 rotations" in repr(pickle.loads(pickle.dumps(by_rate)))
    assert BODY.pendulum([]).state_at().shape == (0, 6)
    assert BODY.pendulum([]).monodromy(3).shape == (0, 3, 3)


@pytest.mark.parametrize("rate", [1.2, 2.5])
def test_the_monodromy_is_the_derivative_of_the_flow(rate):
    motion = BODY.pendulum(rate=rate)
    start, nudges = motion.state_at(), 1e-6 * np.eye(6)
    ends = BODY.propagate(start + np.array([nudges, -nudges]), motion.period, workers=1)
    matrix = motion.monodromy()
    np.testing.assert_allclose(matrix, (ends[0] - ends[1]).T / 2e-6, rtol=0, atol=2e-8)

    # From the highest point, on the tilt and the horizontal momentum.
    result = motion.stability
    top = motion.state_at(motion.period * (-0.5 if motion.rotates else 0.25))
    (a, b, c), (_, _, r, g1, g2, _) = BODY.inertia, top
    reading = np.array([[0, 0, 0, 0, 0, 1], [-a * g2, b * g1, 0, 0, 0, 0]])
    writing = np.array(
        [[-c * r * g1 / a, -c * r * g2 / b, 0, 0, 0, 1], [-g2 / a, g1 / b, 0, 0, 0, 0]]
    )
    ends = BODY.propagate(top + 1e-9 * writing, motion.period, workers=1)
    np.testing.assert_allclose(result.monodromy, 1e9 * reading @ ends.T, rtol=0, atol=1e-12)
    assert np.trace(motion.monodromy(3)) - 1 == pytest.approx(result.trace, rel=1e-13, abs=0)


@pytest.mark.parametrize("energy", [-TORQUE, -1.0, 1.7, 1.8, 500.0])
def test_the_drift_is_the_slope_of_the_period(energy):
    def period(energy):
        height = (1 + energy / mpmath.mpf(TORQUE)) / 2
        quarters = 4 * mpmath.ellipk(height) if height < 1 else 2 * mpmath.ellipk(1 / height)
        return quarters / mpmath.sqrt(max(height, 1) * TORQUE / 2)

    with mpmath.workdps(30):
        expected = float(mpmath.diff(period, energy))
    assert BODY.pendulum_stability(energy=energy).drift == pytest.approx(expected, rel=1e-13, abs=0)


@pytest.mark.parametrize(
    ("given", "error", "message"),
    [
        ({"amplitude": [1, np.pi]}, ValueError, "pi is the separatrix"),
        ({"amplitude": 90}, ValueError, "in radians.*got 90"),
        ({"amplitude": -0.1}, ValueError, "from 0 to below pi"),
        ({"amplitude": np.nan}, ValueError, "amplitude must be finite"),
        ({"amplitude": 1j}, TypeError, "amplitude must be real"),
        ({"modulus": 1}, ValueError, "1 is the separatrix"),
        ({"modulus": 0}, ValueError, "between 0 and 1"),
        ({"rate": 2 * BODY.swing_frequency}, ValueError, "is the separatrix"),
        ({"rate": -1}, ValueError, "rate must be non-negative"),
        ({"rate": 1e308}, ValueError, "range of float64"),
        ({"energy": TORQUE}, ValueError, "is the separatrix"),
        ({"energy": -2}, ValueError, "hanging at rest"),
        ({}, TypeError, "got none"),
        ({"amplitude": 1, "rate": 1}, TypeError, "got amplitude, rate"),
    ],
)
def test_bad_motions(given, error, message):
    with pytest.raises(error, match=message):
        BODY.pendulum_stability(**given)


@pytest.mark.parametrize(
    ("centre", "weight", "message"),
    [([1, 0, 1e-9], 1, "plane z = 0"), ([0, 0, 0], 1, "no torque"), ([1, 0, 0], 0, "no torque")],
)
def test_bodies_that_cannot_swing(centre, weight, message):
    with pytest.raises(ValueError, match=message):
        HeavyBody([2, 3, 4], centre, weight).pendulum_stability(1.0)


def test_what_the_full_monodromy_refuses():
    with pytest.raises(ValueError, match="size must be 3 or 6"):
        BODY.pendulum(1).monodromy(4)
    with pytest.raises(ValueError, match="too near the separatrix"):
        BODY.pendulum(np.pi - 1e-12).monodromy()


def test_a_lever_near_overflow_gives_the_amplitude_of_the_energy_integral():
    # sin(amplitude / 2) is half the rate over the frequency, which is 1e154.
    swing = HeavyBody([4, 4, 1], [1e308, 0, 0]).pendulum(rate=1e154)
    assert swing.amplitude == pytest.approx(np.pi / 3, rel=1e-15, abs=0)
