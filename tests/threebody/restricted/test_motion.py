"""Frames, units, events, sections and the elliptic problem."""

import pickle

import mpmath
import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp

from pyceul import PyceulWarning, kepler, nbody
from pyceul.threebody import CR3BP, ER3BP

START = np.array([0.3, 0.2, 0.1, -0.5, 0.9, 0.2])
MOON = CR3BP.named("earth-moon")


@pytest.mark.parametrize("e", [0, 0.3, 0.9])
@pytest.mark.parametrize("centre", ["barycentre", "primary", "secondary"])
def test_motion_is_that_of_three_bodies(e, centre):
    mu, anomalies = 0.1, np.array([0.4, 2.0])
    system = ER3BP(mu, e)
    orbit = kepler.Elements(a=1, e=e, true_anomaly=anomalies)
    relative = kepler.from_elements(orbit)[0]
    bodies = [-mu * relative, (1 - mu) * relative, system.to_inertial(START, anomalies[0])]
    primary, secondary, body = nbody.propagate([1 - mu, mu, 0], bodies, np.ptp(orbit.mean_anomaly))
    body = body - {"barycentre": 0, "primary": primary, "secondary": secondary}[centre]
    end = system.propagate(START, anomalies[1], start=anomalies[0])
    assert_allclose(system.to_inertial(end, anomalies[1], centre=centre), body, rtol=0, atol=1e-12)
    assert_allclose(
        system.from_inertial(body, anomalies[1], centre=centre), end, rtol=0, atol=1e-12
    )
    assert_allclose(system.trajectory(START, anomalies).y[:, -1], end, rtol=0, atol=1e-12)
    if e == 0:
        circular = CR3BP(mu)
        found = circular.trajectory(START, anomalies).y[:, -1]
        assert_allclose(circular.to_inertial(found, 2.0, centre=centre), body, rtol=0, atol=1e-12)
        assert_allclose(circular.from_inertial(body, 2.0, centre=centre), found, rtol=0, atol=1e-12)


def test_elliptic_arguments_broadcast():
    system = ER3BP(0.1, 0.2)
    ends = system.propagate([START, START / 2], [[0.0], [0.3], [-0.3]])
    assert ends.shape == (3, 2, 6)
    assert_array_equal(ends[0, 0], START)
    assert_array_equal(ends[2, 0], system.propagate([START, START], -0.3)[0])
    assert system.propagate(np.empty((0, 6)), 1).shape == (0, 6)


def test_elements_go_there_and_back():
    state = MOON.from_elements(kepler.Elements(a=0.01, e=0.1, inc=1), 2.0, centre="secondary")
    assert np.linalg.norm(state[:3] - [1 - MOON.mu, 0, 0]) == pytest.approx(0.009, rel=1e-13)
    later = MOON.trajectory(state, (2, 2.1)).y[:, -1]
    assert MOON.to_elements(later, 2.1, centre="secondary").a == pytest.approx(0.01, rel=1e-3)


def test_charliers_and_hills_units_give_their_equations():
    ratio = 0.1
    system = CR3BP.from_masses(1, ratio)
    x, y, z, *velocity = system.convert("state", START * [1, 1, 0, 1, 1, 0], to="charlier")
    r1, r2 = np.hypot(x - system.mu, y), np.hypot(x + 1 - system.mu, y)
    his = r1**2 + 2 / r1 + ratio * (r2**2 + 2 / r2) - np.dot(velocity, velocity)
    ours = system.jacobi(START * [1, 1, 0, 1, 1, 0])
    assert system.convert("jacobi", his, source="charlier") == pytest.approx(ours, rel=1e-15)
    assert system.convert("time", np.sqrt(1 + ratio), to="charlier") == pytest.approx(1, rel=1e-15)

    small = CR3BP(1e-15)
    x, y, z, *velocity = START
    hills = 3 * x * x - z * z + 2 / np.linalg.norm([x, y, z]) - np.dot(velocity, velocity)
    ours = small.jacobi(small.convert("state", START, source="hill"))
    assert small.convert("jacobi", ours, to="hill") == pytest.approx(hills, abs=1e-4)


@pytest.mark.parametrize("units", ["physical", "charlier", "hill"])
def test_conversions_undo_each_other(units):
    for quantity in ("state", "length", "time", "frequency", "jacobi"):
        there = MOON.convert(quantity, START, to=units)
        assert_allclose(MOON.convert(quantity, there, source=units), START, rtol=0, atol=1e-15)


def test_physical_units_give_jpls_days():
    days = MOON.convert("time", 2.7430007981241529, to="physical") / 86400
    assert days == pytest.approx(12.158772936893689, rel=1e-14)
    assert_allclose(MOON.convert("state", START, to="physical"), START * MOON.units.state, 1e-15)


def test_double_double_keeps_the_constant_to_thirty_digits():
    path = CR3BP(0.1).trajectory(START.astype(str), (0, 1), precision="double-double")
    with mpmath.workdps(50):
        mu, constants = mpmath.mpf(0.1), []
        for high, low in zip(path.y.T[[0, -1]], path.y_low.T[[0, -1]], strict=True):
            x, y, z, *v = (mpmath.mpf(a) + b for a, b in zip(high, low, strict=True))
            pulls = (1 - mu) / mpmath.norm([x + mu, y, z]) + mu / mpmath.norm([x - 1 + mu, y, z])
            constants.append(x * x + y * y + 2 * pulls - mpmath.norm(v) ** 2)
        assert abs(constants[1] - constants[0]) < 1e-29


@pytest.mark.parametrize("direction", [1, -1, 0])
@pytest.mark.parametrize("duration", [12, -12])
def test_a_section_has_scipys_crossings(direction, duration):
    def plane(_, state):
        return state[0] - 0.1

    found = MOON.section(START, surface="x", value=0.1, direction=direction, duration=duration)
    run = solve_ivp(
        MOON.equations, (0, duration), START, "DOP853", events=plane, rtol=1e-11, atol=1e-12
    )
    kept = direction * run.y_events[0][:, 3] >= 0
    assert kept.sum() > 1
    assert_allclose(found.t, run.t_events[0][kept], rtol=0, atol=1e-7)
    assert_allclose(found.states, run.y_events[0][kept], rtol=0, atol=1e-6)
    assert found.jacobi_drift[0] < 1e-13


def test_a_periodic_orbit_is_a_fixed_point():
    start = MOON.axis_start(0.8368952646799597, 2.95)
    assert start[4] == pytest.approx(0.48820192769430626, abs=1e-13)
    found = pickle.loads(pickle.dumps(MOON.section(start, 5)))
    assert_allclose(found.states, np.tile(start, (5, 1)), rtol=0, atol=1e-11)
    assert_allclose(found.t, 2.5706853885718464 * np.arange(1, 6), 1e-11)


def test_sections_of_many_orbits():
    def radial_speed(_, state):
        return (state[0] + MOON.mu) * state[3] + state[1] * state[4]

    starts = MOON.axis_start(np.linspace(0.2, 0.4, 60), 3.4)
    one, two = (MOON.section(starts, 4, surface=radial_speed, workers=n) for n in (1, 2))
    assert_array_equal(one.states, two.states)
    assert one.members.tolist() == np.repeat(np.arange(60), 4).tolist()
    assert np.abs(radial_speed(0, one.states.T)).max() < 1e-14
    ax = one.plot(Figure().add_subplot(), up="y")
    assert_array_equal(ax.collections[0].get_offsets(), one.states[:, :2])
    assert MOON.section(starts[:2], 3, surface="z").counts.tolist() == [0, 0]
    assert MOON.section(np.empty((0, 6))).states.shape == (0, 6)


def test_a_collision_spoils_only_its_own_orbit():
    with pytest.warns(PyceulWarning, match="1 of 2 members failed"):
        found = CR3BP(1e-300).section([[0, 0, 0.5, 0, 0, 0], [0.5, 0, 0, 0, 0.9, 0]], 3)
    assert found.counts.tolist() == [0, 3]
    assert list(found.failures) == [0]


@pytest.mark.parametrize(
    ("call", "text"),
    [
        (lambda: MOON.trajectory([-MOON.mu, 0, 0, 0, 1, 0], (0, 1)), "lies on the primary"),
        (lambda: MOON.section([1 - MOON.mu, 0, 0, 0, 1, 0]), "lies on the secondary"),
        (lambda: MOON.section(START, surface="w"), "surface must be one of"),
        (lambda: MOON.section([START] * 1000, 10**9), "too large for memory"),
        (lambda: MOON.axis_start([0.2, -1.0], 3.1), "forbidden region.*got -1.0"),
        (lambda: MOON.to_inertial(START, centre="moon"), "centre must be one of"),
        (lambda: MOON.to_inertial([START] * 2, [1, 2, 3]), "do not broadcast"),
        (lambda: CR3BP(0.1).convert("time", 1, to="physical"), "no physical units"),
        (lambda: ER3BP(0.1, 1), "e must be from 0 to below 1"),
    ],
)
def test_bad_arguments(call, text):
    with pytest.raises(ValueError, match=text):
        call()
