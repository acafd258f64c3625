"""The samples in tests/data are never written again: every release must open them as they are."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from saved_cases import SAMPLES, bits

import pyceul
from pyceul.io._saved._kinds import KINDS

ROOT = Path(__file__).parents[2]


def sample(name):
    return pyceul.load(ROOT / f"tests/data/{name}_format_1.npz")


def assert_near(found, expected, tolerance):
    assert_allclose(found, expected, rtol=0, atol=tolerance)


def test_every_kind_has_a_sample():
    assert {type(pyceul.load(path)) for path in SAMPLES} == {own.result for own in KINDS.values()}


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_what_a_sample_holds_is_still_written_and_is_documented(path):
    pyceul.load(path).save("again.npz")
    words = set(re.findall(r"`\"?([\w -]+)\"?`", (ROOT / "docs/files.md").read_text()))
    with np.load(path) as old, np.load("again.npz") as new:
        for name in set(old) - {"header"}:
            assert bits(new[name]) == bits(old[name])
        before, after = (json.loads(str(own["header"])) for own in (old, new))
        names = {name for name in (*new, *after, after["kind"]) if not name.startswith("input_")}
    assert all(after[key] == before[key] for key in set(before) - {"package_version", "entries"})
    assert {name.removesuffix("_low") for name in names} <= words


def test_a_restricted_family():
    family = sample("restricted_family")
    assert (family.name, len(family), family.system.name) == ("L1 Lyapunov", 3, "Earth-Moon")
    assert_near(family.jacobi[-1], 3.17, 1e-12)
    orbit = family[1]
    assert_near(orbit.state_at(1.9), family.system.propagate(orbit.state, 1.9), 1e-11)
    # Where the halo family begins.
    assert_near([found.orbit.jacobi for found in family.bifurcations], [3.174351954078], 1e-11)
    assert_near([own.jacobi for own in family.where(jacobi=3.18)], [3.18], 1e-13)


def test_a_restricted_orbit():
    orbit = sample("restricted_orbit")
    assert (orbit.family, orbit.stability.verdict) == ("L1 north halo", "unstable")
    system = pyceul.threebody.CR3BP(orbit.mu)
    assert_near(system.jacobi(orbit.state_at([0, 1, 2, 50])), 3.15, 1e-13)
    assert_near(orbit.state_at(1.9), system.propagate(orbit.state, 1.9), 1e-11)


def test_a_three_body_orbit():
    eight = sample("three_body_orbit")
    assert (eight.stability.verdict, eight.states_low.shape) == ("stable", (3, 6))
    assert_near(eight.period, 6.32591398, 1e-8)  # Simó (2002)
    assert_near(eight.state_at(4.0), pyceul.nbody.propagate([1, 1, 1], eight.states, 4.0), 1e-12)


def test_an_axisymmetric_family():
    ellipses = sample("axisymmetric_family")
    # With unit angular momentum, the apocentre 1 + amplitude is 1 / (1 - e).
    e = ellipses.amplitudes / (1 + ellipses.amplitudes)
    assert_near(ellipses.periods, 2 * np.pi * (1 - e**2) ** -1.5, 1e-13)
    assert_near(ellipses[-1].state_at(ellipses.periods[-1] / 2)[:2], [-1 / 1.2, 0], 1e-13)
    assert ellipses.circular_orbit.potential(3, 4) == -0.2


def test_an_axisymmetric_orbit():
    orbit = sample("axisymmetric_orbit")
    x, y, z, *velocity = orbit.state_at([0, 1, 7, 100]).T
    potential = -1 / np.sqrt(x**2 + y**2 + (1 + np.hypot(z, 0.3)) ** 2)
    assert_near(potential + np.square(velocity).sum(axis=0) / 2, orbit.energy, 1e-15)
    assert_near(z[0], 0.03, 1e-16)
    assert_near(orbit.circular_orbit.potential(np.hypot(x, y), z), potential, 1e-15)


def test_a_solution():
    spring = sample("solution")
    t = np.array([0.5, 2])
    assert_near(spring.y, [np.cos(t), -np.sin(t)], 2e-16)
    assert_near(spring.stm, [[np.cos(t), np.sin(t)], [-np.sin(t), np.cos(t)]], 2e-16)
    assert_near(spring.sensitivities[0, 0], -t * np.sin(t) / 2, 4e-16)
    assert [own.tolist() for own in spring.t_events] == [[math.pi / 2], []]
    assert_near(spring.t_events_low[0], 6.123233995736766e-17, 1e-30)
    assert_near(spring.sol(1.25), [math.cos(1.25), -math.sin(1.25)], 2e-16)
    assert_near(spring.sol(math.pi / 2)[0], 6.123233995736766e-17, 1e-30)
    assert (spring.inputs["fun"], spring.inputs["args"]) == ("spring", ("1",))


def test_an_ensemble():
    squares = sample("ensemble")  # y = 1 / (1 / y0 - t)
    assert_near(squares.y[:, 0], [1 / 3, 3, np.nan], 1e-16)
    assert_near(squares.y_eval[2, :, 0], [20 / 3, np.nan], 1e-15)
    assert (squares.status.tolist(), squares.member_events[0].tolist()) == ([0, 0, -1], [1])
    assert_near(squares.t_events[0], [5 / 6], 2e-16)
    assert_near(squares.failures[2].time, 0.4, 1e-15)


def test_an_n_body_trajectory():
    ellipse = sample("n_body_trajectory")
    start = ellipse.inputs["states"][0]
    assert_near(ellipse.states[:, 0], pyceul.kepler.propagate(start, [0.25, 1.5]), 1e-8)
    assert_near(ellipse.sol(1.0)[0], pyceul.kepler.propagate(start, 1.0), 1e-8)
    [pericentre] = ellipse.approaches
    assert_near([pericentre.t, pericentre.distance], [np.pi * (4 / 7) ** 1.5, 1 / 7], 1e-8)


def test_a_nonlinear_chart():
    chart = sample("nonlinear_chart")
    # The second row lies in the zone where the resonances of the secondary overlap.
    assert chart.stable.tolist() == [[True, True], [False, False]]
    assert (chart.duration, chart.survival_time[0].tolist()) == (100, [100, 100])
    assert_near(chart.megno[0], 2, 0.5)
