import copy
import pickle

import numpy as np
import pytest
from forms_cases import CONVENTIONS, about_body_0, differenced_rates, in_units, mismatch, planets
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from three_body_reference import SPATIAL

from pyceul import IntegrationError, PyceulWarning, kepler, nbody

SYSTEMS = ("heliocentric", "canonical-heliocentric", "jacobi")
KINDS = ("delaunay", "poincare")
NAMES = [*SYSTEMS, *(f"{kind} {convention}" for kind in KINDS for convention in CONVENTIONS)]
seeds = st.integers(0, 2**32)


def form_of(name, gm, **options):
    if name in SYSTEMS:
        return nbody.Coordinates(gm, name)
    kind, convention = name.split()
    return nbody.CanonicalElements(gm, kind, convention=convention, **options)


@pytest.mark.parametrize("name", NAMES)
def test_equations_reproduce_a_cartesian_run(name):
    gm, states = planets(1)
    form, times = form_of(name, gm), np.array([[60, -20], [0, 7.0]])
    values = form.from_cartesian(states)
    moved = form.to_cartesian(form.propagate(values, times))
    assert mismatch(moved, nbody.propagate(gm, states, times)) < 1e-12
    assert_allclose(form.rates(values), differenced_rates(form, states), atol=1e-9, rtol=0)


@given(st.sampled_from(NAMES), seeds, st.integers(2, 7), st.integers(-20, 20), st.integers(-9, 9))
def test_round_trip_over_arrays_in_any_units(name, seed, bodies, length, time):
    gm, states = planets(seed, bodies, (2, 3), inc=(0.1, 3))
    boosted = states + np.random.default_rng(seed).normal(size=6)
    (_, boosted), (gm, states) = (
        in_units(gm, x, 10.0**length, 10.0**time) for x in (boosted, states)
    )
    form = form_of(name, gm)
    assert mismatch(form.to_cartesian(form.from_cartesian(boosted)), states) < 1e-12


@pytest.mark.parametrize("name", ["jacobi", "poincare canonical-heliocentric"])
@pytest.mark.parametrize(("length", "time"), [(1.5e13, 5e6), (1e80, 1e90), (1e-9, 1e4)])
def test_integration_in_any_units(name, length, time):
    gm, states = in_units(*planets(2, 3), length, time)
    form = form_of(name, gm)
    moved = form.to_cartesian(form.propagate(form.from_cartesian(states), 20 * time))
    expected = nbody.propagate(*planets(2, 3), 20)
    assert mismatch(moved / np.repeat([length, length / time], 3), expected) < 1e-12
    near = form.propagate(form.from_cartesian(states), [-1e-5 * time, 1e-5 * time])
    assert_allclose(form.rates(near.mean(axis=0)), (near[1] - near[0]) / (2e-5 * time), rtol=1e-5)


@pytest.mark.parametrize("case", SPATIAL["cases"])
def test_reference_values(case):
    gm, start = SPATIAL["masses"], about_body_0(SPATIAL["cases"][0]["relative"])
    for system, key in (("jacobi", "jacobi"), ("heliocentric", "relative")):
        form = nbody.Coordinates(gm, system)
        values = form.propagate(form.from_cartesian(start), case["t"])
        assert_allclose(values, about_body_0(case[key])[1:], atol=1e-13, rtol=0)
        found = form.integrals(values)
        assert found.energy == pytest.approx(SPATIAL["energy"], abs=1e-14)
        assert_allclose(found.angular_momentum, SPATIAL["angular_momentum"], atol=1e-14, rtol=0)
        assert_allclose([found.momentum, found.centre_of_mass], 0, atol=1e-15, rtol=0)


def test_jacobi_and_canonical_rows_add_up_to_the_integrals():
    gm, states = planets(3, 6, heaviest=0.5)
    jacobi, canonical = (nbody.Coordinates(gm, name) for name in ("jacobi", SYSTEMS[1]))
    rows = jacobi.from_cartesian(states)
    kinetic = jacobi.reduced_masses @ (rows[:, 3:] ** 2).sum(axis=1)
    assert kinetic == pytest.approx(gm @ (states[:, 3:] ** 2).sum(axis=1), rel=1e-14, abs=0)
    expected = nbody.integrals(gm, states).angular_momentum
    for weights, own in ((jacobi.reduced_masses, rows), (gm[1:], canonical.from_cartesian(states))):
        assert_allclose(weights @ np.cross(own[:, :3], own[:, 3:]), expected, atol=1e-14, rtol=0)


def test_a_body_may_pass_through_the_origin_of_its_jacobi_vector():
    first, middle = [0.97000436, -0.24308753, 0], np.array([-0.93240737, -0.86473146, 0])
    eight = np.array(
        [[*first, *-middle / 2], [*np.negative(first), *-middle / 2], [0, 0, 0, *middle]]
    )
    form = nbody.Coordinates([1, 1, 1], "jacobi")
    moved = form.to_cartesian(form.propagate(form.from_cartesian(eight), 7))
    assert mismatch(moved, nbody.propagate([1, 1, 1], eight, 7)) < 1e-12
    with pytest.raises(ValueError, match="body 2 is at the centre"):
        nbody.to_elements([1, 1, 1], eight, convention="jacobi-interior")


@pytest.mark.parametrize("name", [*SYSTEMS, "poincare jacobi-central"])
def test_bodies_without_mass(name):
    _, states = planets(4)
    gm = [1, 0, 0.01, 0]
    form = form_of(name, gm, per_unit_mass=True)
    moved = form.to_cartesian(form.propagate(form.from_cartesian(states), 20))
    assert mismatch(moved, nbody.propagate(gm, nbody.barycentric(gm, states), 20)) < 1e-12


def test_conventions_for_the_masses():
    gm, states = planets(5, 3)
    expected = {
        "heliocentric": 1 + gm[2],
        "canonical-heliocentric": 1 + gm[2],
        "jacobi-central": gm.sum() / (1 + gm[1]),
        "jacobi-interior": gm.sum(),
    }
    for convention, outer in expected.items():
        orbits = nbody.to_elements(gm, states, convention=convention)
        assert_allclose(orbits.gm, [1 + gm[1], outer], rtol=1e-15)
        assert mismatch(nbody.from_elements(gm, orbits, convention=convention), states) < 1e-14
    with pytest.raises(TypeError, match="convention"):
        nbody.to_elements(gm, states)
    with pytest.raises(ValueError, match="'jacobi-central', 'jacobi-interior'; got 'jacobi'"):
        nbody.to_elements(gm, states, convention="jacobi")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("convention", CONVENTIONS[1:])
def test_elements_are_canonical(kind, convention):
    gm, states = planets(6, 3, heaviest=0.05)
    form = nbody.CanonicalElements(gm, kind, convention=convention)
    values, steps = form.from_cartesian(states), 1e-7 * np.eye(12).reshape(12, 2, 6)
    slopes = (form.to_cartesian(values + steps) - form.to_cartesian(values - steps)) / 2e-7
    products = np.einsum("b,ibk,jbk->ij", gm, slopes[..., 3:], slopes[..., :3])
    expected = np.kron(np.eye(2), np.kron([[0, 1], [-1, 0]], np.eye(3)))
    assert_allclose(products - products.T, expected, atol=1e-6, rtol=0)


def test_definitions_of_the_elements():
    orbit = kepler.Elements(a=4, e=0.6, inc=np.pi / 3, node=0.5, argp=0.25, mean_anomaly=1)
    delaunay, poincare = (form_of(f"{kind} jacobi-interior", [3, 1]) for kind in KINDS)
    assert_allclose(delaunay.from_elements(orbit), [[3, 2.4, 1.2, 1, 0.25, 0.5]], rtol=1e-15)
    xi, p = np.sqrt(1.2) * np.exp(-0.75j), np.sqrt(2.4) * np.exp(-0.5j)
    expected = [[3, xi.real, p.real, 1.75, xi.imag, p.imag]]
    assert_allclose(poincare.from_elements(orbit), expected, rtol=1e-15)
    assert poincare.to_elements(expected).argp[0] == pytest.approx(0.25, abs=1e-15)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("e", [0, 0.3])
@pytest.mark.parametrize("inc", [0, 1, np.pi])
def test_circular_and_equatorial_orbits_round_trip(kind, e, inc):
    orbit = kepler.Elements(a=1.7, e=e, inc=inc, node=1, argp=2, mean_anomaly=np.arange(9)[:, None])
    states = nbody.from_elements([1, 1e-3], orbit, convention="heliocentric")
    form = form_of(f"{kind} heliocentric", [1, 1e-3])
    assert mismatch(form.to_cartesian(form.from_cartesian(states)), states) < 1e-14


def test_small_eccentricities_survive_in_poincare_and_are_lost_aloud_in_delaunay():
    gm, orbit = [1, 1e-3], kepler.Elements(a=1, e=1e-9, inc=1e-9, node=1, argp=1)
    poincare = form_of("poincare heliocentric", gm)
    back = poincare.to_elements(poincare.from_elements(orbit))
    assert_allclose([back.e, back.inc], 1e-9, rtol=1e-15)
    states = nbody.from_elements(gm, orbit, convention="heliocentric")
    with pytest.warns(PyceulWarning, match="hold the state only to"):
        form_of("delaunay heliocentric", gm).from_cartesian(states)


def test_poincare_integrates_from_circles_in_the_plane_and_delaunay_refuses():
    gm, orbits = [1, 1e-3, 1e-3], kepler.Elements(a=[1, 2], mean_anomaly=[0, 1])
    delaunay, poincare = (form_of(f"{kind} jacobi-interior", gm) for kind in KINDS)
    values = poincare.from_elements(orbits)
    expected = nbody.propagate(gm, poincare.to_cartesian(values), 30)
    assert mismatch(poincare.to_cartesian(poincare.propagate(values, 30)), expected) < 1e-12
    with pytest.raises(ValueError, match="singular at e = 0"):
        delaunay.propagate(delaunay.from_elements(orbits), 1)


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_perturbations_by_tiny_masses_keep_their_digits(convention):
    orbits = kepler.Elements(a=[1, 3], e=0.2, inc=[0.1, 0.4], node=[1, 2], mean_anomaly=[1, 3])

    def per_unit(mass):
        form = form_of(f"poincare {convention}", [1, mass, mass], per_unit_mass=True)
        return np.delete(form.rates(form.from_elements(orbits)), 3, axis=1) / mass

    assert_allclose(per_unit(1e-40), per_unit(1e-15), rtol=1e-11)


@pytest.mark.parametrize("kind", KINDS)
def test_an_orbit_that_opens_ends_the_run_promptly(kind):
    orbits = kepler.Elements(a=[1, 2], e=[0.3, 0.5], inc=[0.2, 1], argp=[1, 2])
    form = form_of(f"{kind} jacobi-interior", [1, 1, 1])
    values = form.from_elements(orbits)
    with pytest.raises(IntegrationError, match="must stay an ellipse") as caught:
        form.propagate(values, 5, max_steps=5000)
    there = nbody.propagate(form.gm, form.to_cartesian(values), caught.value.time)
    assert nbody.to_elements(form.gm, there, convention=form.convention).e[0] == pytest.approx(1)


def test_a_collision_keeps_what_was_computed():
    form = nbody.Coordinates([1, 1], "jacobi")
    with pytest.raises(IntegrationError, match="collision") as caught:
        form.propagate([[1, 0, 0, 0, 0, 0]], [0.5, 2])
    assert caught.value.time == pytest.approx(np.pi / 4, rel=1e-12, abs=0)
    assert np.isnan(caught.value.partial).all(axis=(1, 2)).tolist() == [False, True]


@pytest.mark.parametrize("name", ["jacobi", "delaunay jacobi-central", "poincare heliocentric"])
def test_layouts_and_copies(name):
    gm, states = planets(7, 3, (4,))
    form = form_of(name, gm)
    assert pickle.loads(pickle.dumps(form)) == copy.deepcopy(form) == form
    strided = np.asfortranarray(states)
    strided.flags.writeable = False
    values = form.from_cartesian(strided)
    assert_allclose(values[2], form.from_cartesian(states[2].tolist()), rtol=1e-13)
    assert_allclose(form.rates(values)[2], form.rates(values[2]), rtol=1e-15)
    empty = form.from_cartesian(states[:0])
    assert empty.shape == form.rates(empty).shape == (0, 2, 6)
    assert form.to_cartesian(empty).shape == (0, 3, 6)
    assert form.propagate(values[0], []).shape == (0, 2, 6)


def test_bad_input():
    gm, states = planets(8, 3)
    jacobi, delaunay = form_of("jacobi", gm), form_of("delaunay heliocentric", gm)
    poincare, values = form_of("poincare heliocentric", gm), jacobi.from_cartesian(states)
    crowd = nbody.Coordinates([1] * 33, "jacobi")
    refusals = {
        "bodies 0 and 2 coincide": lambda: jacobi.from_cartesian(states[[0, 1, 0]]),
        "bodies 0 and 1 coincide": lambda: jacobi.propagate(values * [[0], [1]], 1),
        "bodies 1 and 2 coincide": lambda: form_of("heliocentric", gm).rates(values[[0, 0]]),
        r"shape \(..., 3, 6\)": lambda: jacobi.from_cartesian(values),
        r"shape \(..., 2, 6\)": lambda: jacobi.to_cartesian(states),
        "one system": lambda: jacobi.propagate([values], 1),
        "finite": lambda: jacobi.propagate(values, np.nan),
        "central body": lambda: nbody.Coordinates([0, 1], "jacobi"),
        "from 0 to": lambda: nbody.Coordinates([1, -1], "jacobi"),
        "two or more": lambda: nbody.Coordinates([1], "jacobi"),
        "system must be one of": lambda: nbody.Coordinates(gm, "Jacobi"),
        "per_unit_mass": lambda: form_of("poincare heliocentric", [1, 0]),
        "body 1 must be an ellipse": lambda: delaunay.from_cartesian(states * 3),
        "at most its L": lambda: delaunay.to_cartesian([[1, 2, 0, 0, 0, 0]] * 2),
        "from -G to G": lambda: delaunay.to_cartesian([[2, 1, 1.5, 0, 0, 0]] * 2),
        "below 2 Lambda": lambda: poincare.to_cartesian([[1, 2, 0, 0, 0, 0]] * 2),
        "at most 4 G": lambda: poincare.to_cartesian([[1, 0, 3, 0, 0, 0]] * 2),
        "an orbit for each body": lambda: poincare.from_elements(kepler.Elements(a=1)),
        "at most 32 bodies": lambda: crowd.rates(np.arange(192).reshape(32, 6)),
    }
    for message, call in refusals.items():
        with pytest.raises(ValueError, match=message):
            call()
