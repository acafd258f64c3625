import pickle

import numpy as np
import pytest
from forms_cases import CONVENTIONS, mismatch, planets
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from pyceul import kepler, nbody


@given(st.integers(0, 2**32))
def test_rotation_puts_the_angular_momentum_on_z(seed):
    gm, states = planets(seed, 4, (5,), inc=(0, np.pi))
    plane = pickle.loads(pickle.dumps(nbody.invariable_plane(gm, states + 1)))
    x, y, z = nbody.integrals(gm, states).angular_momentum.T
    assert_allclose(plane.inc, np.arctan2(np.hypot(x, y), z), atol=1e-13, rtol=0)
    assert_allclose(np.exp(1j * plane.node), (-y + 1j * x) / np.hypot(x, y), atol=1e-12, rtol=0)
    turned = nbody.integrals(gm, plane.to_plane(states)).angular_momentum
    assert_allclose(turned, np.outer(plane.angular_momentum, [0, 0, 1]), atol=1e-15, rtol=0)
    assert mismatch(plane.from_plane(plane.to_plane(states)), states) < 1e-15


@pytest.mark.parametrize(("inc", "node"), [(0, 0), (1e-9, 4), (np.pi - 1e-9, 4), (np.pi, 0)])
def test_plane_of_one_orbit(inc, node):
    orbit = kepler.Elements(a=1, e=0.3, inc=inc, node=4, mean_anomaly=1)
    plane = nbody.invariable_plane(
        [1, 2], nbody.from_elements([1, 2], orbit, convention="heliocentric")
    )
    assert_allclose([plane.inc, plane.node], [inc, node], rtol=1e-14)


def test_no_plane_without_rotation():
    with pytest.raises(ValueError, match="no invariable plane"):
        nbody.invariable_plane([1, 2], [[0] * 6, [0.1, 0.2, 0.3, 0.3, 0.6, 0.9]])


@pytest.mark.parametrize("convention", CONVENTIONS[1:])
@pytest.mark.parametrize("inc", [(0, 0.3), (0, np.pi)])
def test_deficit_is_the_missing_angular_momentum(convention, inc):
    gm, states = planets(1, 5, (20,), inc=inc)
    found = nbody.angular_momentum_deficit(gm, states, convention=convention)
    circular = nbody.CanonicalElements(gm, "poincare", convention=convention).from_cartesian(states)
    actual = np.linalg.norm(nbody.integrals(gm, states).angular_momentum, axis=-1)
    assert_allclose(found.total, circular[..., 0].sum(axis=-1) - actual, rtol=1e-13)
    assert (found.e <= found.e_max).all()
    assert (found.inc <= found.inc_max).all()


def test_deficit_keeps_its_digits_and_its_bounds_are_sharp():
    gm, orbits = [1, 1e-3, 1e-3, 0], kepler.Elements(q=[1, 4, 9], e=[0, 1e-7, 2])
    found = nbody.angular_momentum_deficit(
        gm, nbody.from_elements(gm, orbits, convention=CONVENTIONS[1])
    )
    circular = 2e-3 / np.sqrt(1.001)
    assert found.total == pytest.approx(circular * 1e-14 / 2, rel=1e-6, abs=0)
    assert_allclose(found.e_max, [np.sqrt(2) * 1e-7, 1e-7, 1], rtol=1e-6)
    assert_allclose(found.inc_max, [np.sqrt(2) * 1e-7, 1e-7, np.pi], rtol=1e-6)


def test_bounds_hold_along_a_secular_exchange():
    gm, orbits = [1, 1e-4, 1e-4], kepler.Elements(a=[1, 2.3], e=[0, 0.1], inc=[0, 0.02])
    states = nbody.from_elements(gm, orbits, convention=CONVENTIONS[1])
    run = nbody.angular_momentum_deficit(gm, nbody.propagate(gm, states, np.linspace(0, 3e5, 50)))
    assert_allclose(run.total, run.total[0], rtol=0.02)
    assert 0.03 < run.e[:, 0].max() < run.e_max[0, 0]


def test_deficit_needs_ellipses():
    gm, states = planets(2, 3)
    with pytest.raises(ValueError, match="must be an ellipse"):
        nbody.angular_momentum_deficit(gm, 3 * states)
