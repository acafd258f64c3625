import pickle

import mpmath as mp
import numpy as np
import pytest
from forms_cases import CONVENTIONS, about_body_0, differenced_rates, in_units, mismatch, planets
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from three_body_reference import PLANAR, SPATIAL

from pyceul import IntegrationError, PyceulWarning, kepler, nbody
from pyceul.threebody import (
    LyapunovForm,
    ReducedForm,
    inclinations_from_momenta,
    momenta_from_inclinations,
)

NAMES = ("lyapunov", *CONVENTIONS[1:])
seeds = st.integers(0, 2**32)


def form_of(name, gm, planar):
    if name == "lyapunov":
        return LyapunovForm(gm, planar=planar)
    return ReducedForm(gm, convention=name, planar=planar)


def triple(seed, planar, shape=()):
    return planets(seed, 3, shape, inc=(0, 0) if planar else (0.2, 2.9))


def on_orbits(inc, e=(0.2, 0.3), gm=(1, 0.02, 0.03)):
    orbits = kepler.Elements(a=[1, 4], e=e, inc=inc, node=1, argp=[1, 3], mean_anomaly=[2, -1])
    return gm, nbody.from_elements(gm, orbits, convention="jacobi-interior")


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("planar", [False, True])
@pytest.mark.parametrize(("length", "time"), [(1, 1), (1.5e13, 5e6), (1e80, 1e90)])
def test_equations_reproduce_a_cartesian_run(name, planar, length, time):
    gm, states = in_units(*triple(1, planar), length, time)
    form, times = form_of(name, gm, planar), time * np.array([60, -20, 0, 7])
    moved = form.to_cartesian(form.propagate(form.from_cartesian(states), times))
    expected = nbody.propagate(*triple(1, planar), times / time)
    assert mismatch(moved / np.repeat([length, length / time], 3), expected) < 1e-12


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("planar", [False, True])
def test_rates_follow_a_cartesian_run(name, planar):
    gm, states = triple(2, planar)
    form = pickle.loads(pickle.dumps(form_of(name, gm, planar)))
    rates = form.rates([form.from_cartesian(states)] * 2)
    assert_allclose(rates[1], differenced_rates(form, states), atol=1e-9, rtol=0)
    empty = form.from_cartesian(np.empty((0, 3, 6)))
    assert form.rates(empty).shape == (0, len(form.variables))
    assert form.to_cartesian(empty).shape == (0, 3, 6)


@given(st.sampled_from(NAMES), st.booleans(), seeds, st.integers(-20, 20), st.integers(-9, 9))
def test_round_trip_over_arrays_in_any_units(name, planar, seed, length, time):
    gm, states = in_units(*triple(seed, planar, (2, 3)), 10.0**length, 10.0**time)
    form = form_of(name, gm, planar)
    assert mismatch(form.to_cartesian(form.from_cartesian(states)), states) < 1e-12


@pytest.mark.parametrize("case", SPATIAL["cases"])
def test_spatial_reference(case):
    form, expected = LyapunovForm(SPATIAL["masses"]), case["lyapunov"]
    assert_allclose(
        form.from_cartesian(about_body_0(case["relative"])), expected, atol=1e-14, rtol=0
    )
    assert_allclose(form.rates(expected), case["lyapunov_rates"], atol=1e-13, rtol=0)
    moved = form.propagate(SPATIAL["cases"][0]["lyapunov"], case["t"])
    assert_allclose(moved, expected, atol=1e-13, rtol=0)
    assert form.integrals(moved).energy == pytest.approx(SPATIAL["energy"], abs=1e-14)


def test_planar_reference_passes_three_syzygies():
    r1, r2, *rest, g3, h3 = PLANAR["state0"]
    start = [r1, r2, *rest, h3 / r2**2 - g3 / r1**2, g3 / r1**2, 0]
    end = LyapunovForm(PLANAR["masses"], planar=True).propagate(start, PLANAR["t"])
    found = [*end[:5], end[0] ** 2 * end[6], end[1] ** 2 * (end[5] + end[6])]
    assert_allclose(found, PLANAR["state"], atol=1e-13, rtol=0)


@pytest.mark.parametrize("side", [1, -1])
def test_next_to_a_syzygy(side):
    rows = np.array([[0] * 6, [1, 0, 0, 0.1, 1, 0.2], [3 * side, 1e-7, 2e-7, 0.1, 0.5, 0.3]])
    gm, tilt = [1, 0.3, 0.2], nbody.InvariablePlane(inc=1.0, node=2.0, angular_momentum=1.0)
    form, states = LyapunovForm(gm), nbody.barycentric(gm, tilt.from_plane(rows))
    assert mismatch(form.to_cartesian(form.from_cartesian(states)), states) < 1e-14
    before = form.from_cartesian(nbody.propagate(gm, states, -1))
    assert (
        mismatch(form.to_cartesian(form.propagate(before, 2)), nbody.propagate(gm, states, 1))
        < 1e-11
    )


@pytest.mark.parametrize("inc", [0, 0.7, np.pi])
def test_a_flat_system_stops_at_its_syzygy(inc):
    gm, states = on_orbits(inc)
    form = LyapunovForm(gm)
    values = form.from_cartesian(states)
    assert mismatch(form.to_cartesian(values), states) < 1e-14
    if inc != 0.7:
        assert (values[9], np.sin(values[10]) < 1e-15, form.rates(values)[9]) == (0, True, 0)
    with pytest.raises(IntegrationError, match="syzygy") as caught:
        form.propagate(values, 20)
    lined_up = nbody.propagate(gm, states, caught.value.time)
    first, second = (side / np.linalg.norm(side) for side in lined_up[1:, :3] - lined_up[0, :3])
    assert np.linalg.norm(np.cross(first, second)) < 2e-8


@pytest.mark.parametrize("gm", [(1, 0, 0), (0, 1, 1), (1, 0.1, 0)])
def test_lyapunov_form_with_zero_masses(gm):
    states = nbody.barycentric(gm, about_body_0(SPATIAL["cases"][0]["relative"]))
    form = LyapunovForm(gm)
    moved = form.to_cartesian(
        form.propagate(form.from_cartesian(states), 1, precision="double-double")
    )
    assert mismatch(moved, nbody.propagate(gm, states, 1)) < 1e-13


@pytest.mark.parametrize("name", NAMES[1:])
@pytest.mark.parametrize("planar", [False, True])
def test_hamiltonian_is_the_energy_and_has_its_gradient(name, planar):
    gm, states = triple(3, planar)
    form = form_of(name, gm, planar)
    values = form.from_cartesian(states)
    assert form.hamiltonian(values) == pytest.approx(
        nbody.integrals(gm, states).energy, rel=1e-14, abs=0
    )
    steps = 1e-8 * np.eye(len(values))
    slopes = (form.integrals(values + steps).energy - form.integrals(values - steps).energy) / 2e-8
    assert_allclose(form.gradient(values), slopes, atol=1e-8, rtol=0)


@pytest.mark.parametrize("inc", [(0, np.pi), (np.pi, 0), (np.pi, np.pi)])
@pytest.mark.parametrize("name", NAMES[1::2])
def test_clockwise_orbits_in_the_plane(inc, name):
    gm, states = on_orbits(inc)
    form = form_of(name, gm, True)
    moved = form.to_cartesian(form.propagate(form.from_cartesian(states), 30))
    assert mismatch(moved, nbody.propagate(gm, states, 30)) < 1e-12


@pytest.mark.parametrize("inc", [0, 0.7, (0, np.pi), (np.pi, 0)])
def test_coplanar_orbits_convert_in_space_but_are_integrated_in_the_plane(inc):
    gm, states = on_orbits(inc)
    form = ReducedForm(gm, convention="jacobi-interior")
    values = form.from_cartesian(states)
    assert mismatch(form.to_cartesian(values), states) < 1e-13
    with pytest.raises(ValueError, match="coplanar"):
        form.propagate(values, 1)


@pytest.mark.parametrize("planar", [False, True])
def test_small_eccentricities_take_few_steps(planar):
    gm, states = on_orbits((0, 0 if planar else 0.3), e=1e-4, gm=(1, 1e-3, 3e-4))
    form = ReducedForm(gm, convention="jacobi-interior", planar=planar)
    moved = form.to_cartesian(form.propagate(form.from_cartesian(states), 100, max_steps=1000))
    assert mismatch(moved, nbody.propagate(gm, states, 100)) < 1e-11


def test_nearly_coplanar_orbits_lose_digits_aloud():
    gm, states = on_orbits((0, 1e-8))
    with pytest.warns(PyceulWarning, match="coplanar"):
        ReducedForm(gm, convention="jacobi-interior").from_cartesian(states)


def test_the_nodes_are_opposite_on_the_invariable_plane():
    gm, states = triple(4, False, (9,))
    level = nbody.invariable_plane(gm, states).to_plane(states)
    orbits = nbody.to_elements(gm, level, convention="jacobi-central")
    form = ReducedForm(gm, convention="jacobi-central")
    reduced = form.to_elements(form.from_cartesian(states))
    assert_allclose(reduced.inc, orbits.inc, atol=1e-13, rtol=0)
    assert_allclose(np.exp(1j * reduced.node), np.exp(1j * orbits.node), atol=1e-13, rtol=0)


@given(st.floats(-6, 0.19), st.floats(-6, 0.19), st.integers(-200, 200))
def test_inclinations_against_the_law_of_cosines(first, second, power):
    total = 10.0**power
    inner, outer = momenta_from_inclinations(10**first, 10**second, total)
    with mp.workdps(60):
        a, b, c = (mp.mpf(float(size)) for size in (inner, outer, total))
        cosines = (c * c + a * a - b * b) / a / c, (c * c + b * b - a * a) / b / c
        expected = [float(mp.acos(x / 2)) for x in (*cosines, (c * c - a * a - b * b) / a / b)]
    assert_allclose(inclinations_from_momenta(inner, outer, total), expected, rtol=2e-15)
    assert_allclose(expected[:2], [10**first, 10**second], rtol=1e-3)


def test_flat_triangles_of_momenta():
    found = inclinations_from_momenta([0.1, 0.1, 0.3], [0.2, 0.3, 0.1], [0.1 + 0.2, 0.2, 0.2])
    assert np.transpose(found).tolist() == [[0, 0, 0], [np.pi, 0, np.pi], [0, np.pi, np.pi]]


def test_bad_input():
    gm, states = on_orbits((0.1, 0.5))
    lyapunov, reduced = LyapunovForm(gm), ReducedForm(gm, convention="jacobi-central")
    planar, values = LyapunovForm(gm, planar=True), reduced.from_cartesian(states)
    in_line = [[0] * 6, [1, 1, 1, 0, 1, 0], [-2, -2, -2, 0, 0, 1]]
    circular = values.copy()
    circular[0] = circular[1]
    refusals = {
        "syzygy": lambda: lyapunov.from_cartesian(in_line),
        "in line": lambda: lyapunov.propagate([1, 2, np.pi, *[0] * 9], 1),
        "bodies 1 and 2 coincide": lambda: planar.propagate([1, 1, *[0] * 6], 1),
        "bodies 0 and 1 coincide": lambda: reduced.from_cartesian(states[[0, 0, 2]]),
        "x-y plane": lambda: planar.from_cartesian(states),
        "r1 and r2": lambda: planar.to_cartesian([-1, 1, *[0] * 6]),
        "from 0 to pi": lambda: lyapunov.to_cartesian([1, 2, 4, *[0] * 9]),
        "node has no rate": lambda: lyapunov.rates([1, 2, 1, 0, 0, 0, 0, 1, 1, 0, 0, 0]),
        "three numbers": lambda: LyapunovForm([1, 1]),
        "convention must be": lambda: ReducedForm(gm, convention="heliocentric"),
        "needs its momentum": lambda: ReducedForm([1, 1, 0], convention="jacobi-central"),
        "must be an ellipse": lambda: reduced.from_cartesian(3 * states),
        "impossible angular momenta": lambda: reduced.hamiltonian(values + np.eye(12)[4]),
        "circular orbit": lambda: reduced.propagate(circular, 1),
        "total from 1 to 3, not 0.5": lambda: inclinations_from_momenta(1, 2, [2, 0.5]),
        "total must be positive": lambda: inclinations_from_momenta(1, 1, 0),
        "below pi": lambda: momenta_from_inclinations(2, 2, 1),
    }
    for message, call in refusals.items():
        with pytest.raises(ValueError, match=message):
            call()
