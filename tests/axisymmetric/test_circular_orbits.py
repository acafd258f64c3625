import math
import pickle

import numpy as np
import pytest
from axisymmetric_cases import BLACK_HOLE, CASES, DISC, KEPLER, TWO_CENTRES, circle_of
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import expm

from pyceul.axisymmetric import Potential

# galpy 1.12.1, MiyamotoNagaiPotential(amp, a, b): the radius, omegac, epifreq and verticalfreq.
GALPY = [
    ((1.0, 1.0, 0.3), 2.0, (0.27143497091551844, 0.37326373949461905, 0.5650369500209134)),
    ((2.5, 0.375, 0.035), 1.0, (1.4072134790862798, 1.6837982501814608, 4.816348373867802)),
    ((0.7, 3.0, 0.28), 0.05, (0.14081942716694573, 0.2816143166159966, 0.48197052481681785)),
    ((1.0, 0.0, 1.0), 40.0, (0.003950995190866854, 0.003954695202781982, 0.003950995190866854)),
]


def squares(orbit):
    return orbit.omega**2, orbit.radial_frequency_squared, orbit.vertical_frequency_squared


@pytest.mark.parametrize("case", CASES)
def test_reference(case):
    orbit = circle_of(case)
    assert_allclose(squares(orbit), [case["Omega"] ** 2, case["m2"], case["n2"]], rtol=1e-15)
    assert orbit.angular_momentum == pytest.approx(case["angular_momentum"], rel=1e-15, abs=0)
    assert orbit.stability.stable is case["stable"]
    c, spin = -orbit.potential.taylor_coefficients(orbit.radius, degree=4), case["Omega"] ** 2
    found = {
        "alpha": 3 * c[3, 0] + 6 * spin / orbit.radius,
        "beta": c[1, 2],
        "alpha1": 4 * c[4, 0] - 10 * spin / orbit.radius**2,
        "beta1": 2 * c[2, 2],
        "gamma1": 4 * c[0, 4],
    }
    assert found == pytest.approx({name: case[name] for name in found}, rel=1e-13, abs=0)


@pytest.mark.parametrize(("parameters", "radius", "expected"), GALPY)
def test_frequencies_are_galpys(parameters, radius, expected):
    orbit = Potential.miyamoto_nagai(*parameters).circular_orbit(radius)
    found = orbit.omega, orbit.radial_frequency, orbit.vertical_frequency
    assert_allclose(found, expected, rtol=1e-14)


@given(st.floats(-20, 20), st.floats(-20, 20), st.floats(0.05, 30))
def test_closed_forms_in_any_units(log_gm, log_length, ratio):
    gm, d = 10**log_gm, 10**log_length
    a = ratio * d
    s2 = a * a + d * d
    expected = gm * s2**-2.5 * np.array([s2, a * a + 4 * d * d, a * a - 2 * d * d])
    orbit = Potential.two_centres(gm, d).circular_orbit(a)
    assert_allclose(squares(orbit), expected, rtol=0, atol=1e-14 * expected[0])
    assert orbit.stability.stable == (ratio > math.sqrt(2))


def test_keplers_orbit():
    orbit = Potential(lambda rho, z: -4 / np.sqrt(rho**2 + z**2)).circular_orbit(4)
    assert (orbit.omega, orbit.radial_frequency, orbit.vertical_frequency) == (0.25, 0.25, 0.25)
    assert (orbit.energy, orbit.speed, orbit.period) == (-0.5, 1, 8 * math.pi)
    assert (orbit.apsidal_precession, orbit.nodal_precession) == (0, 0)
    assert type(orbit.radial_frequency) is float
    assert (orbit.stability.verdict, orbit.stability.analysis) == ("stable", "nonlinear")
    assert np.abs(orbit.stability.multipliers - 1).max() <= orbit.stability.error < 1e-13


def test_tiny_precession_keeps_its_digits():
    radius = np.array([1e5, 1e7])
    orbit = Potential.zonal(1, 1, {2: 1e-3}).circular_orbit(radius)
    assert_allclose(orbit.apsidal_precession, 1.5e-3 * radius**-3.5, rtol=1e-12)
    assert_allclose(orbit.nodal_precession, -1.5e-3 * radius**-3.5, rtol=1e-12)


def test_cancellation_in_the_formula_costs_no_digits():
    halo = Potential(lambda rho, z: -np.log(1 + np.hypot(rho, z)) / np.hypot(rho, z))
    expected = (1 / 2 - 2e-8 / 3) / 1e-8
    assert halo.circular_orbit(1e-8).omega ** 2 == pytest.approx(expected, rel=1e-14, abs=0)


def test_an_unstable_orbit_has_an_imaginary_frequency():
    orbit = TWO_CENTRES.circular_orbit(1)
    assert orbit.vertical_frequency == pytest.approx(2**-1.25 * 1j, rel=1e-15, abs=0)
    assert orbit.stability.growth_rate == pytest.approx(2**-1.25, rel=1e-14, abs=0)
    system = np.diag([1.0, 0, 1], 1) - np.diag([5 * 2**-2.5, 0, -(2**-2.5)], -1)
    assert_allclose(orbit.stability.monodromy, expm(system * orbit.period), rtol=1e-12)
    assert "0.420448207627i" in str(orbit)


def test_verdicts_at_the_boundaries():
    near = np.array([1 - 1e-14, 1, 1 + 1e-14])
    found = TWO_CENTRES.circular_orbit(math.sqrt(2) * near).stability
    assert found.kind.tolist() == ["divergent", "boundary", "elliptic"]
    found = BLACK_HOLE.circular_orbit(6 * near).stability
    assert found.kind.tolist() == ["radial", "boundary", "elliptic"]
    for phi in (lambda rho, z: rho**1.5, lambda rho, z: -1 / (rho**2 + z**2)):
        assert set(Potential(phi).circular_orbit([0.3, 1, 7]).stability.verdict) == {"marginal"}


def test_arrays_of_radii():
    radii = np.arange(1, 13).reshape(3, 4).T[::2]
    orbits = pickle.loads(pickle.dumps(TWO_CENTRES.circular_orbit(radii)))
    assert orbits.stability.multipliers.shape == (2, 3, 4)
    assert orbits[1, 2].vertical_frequency == TWO_CENTRES.circular_orbit(11).vertical_frequency
    assert repr(orbits) == "<CircularOrbit of shape (2, 3): 5 stable, 1 unstable, 0 marginal>"
    assert KEPLER.circular_orbit([]).stability.verdict.shape == (0,)


def test_radius_from_angular_momentum():
    momenta = np.array([[1e-9, 3], [7e10, 0.1]])
    assert_allclose(KEPLER.circular_orbit(angular_momentum=momenta).radius, momenta**2, rtol=3e-16)
    # r^3 = 16 (r - 2)^2 has the roots 4 and 6 +- 2 sqrt(5).
    outer = BLACK_HOLE.circular_orbit(angular_momentum=4).radius
    assert outer == pytest.approx(6 + 2 * math.sqrt(5), rel=2e-16, abs=0)
    assert BLACK_HOLE.circular_orbit(angular_momentum=4, between=(2, 6)).radius == 4


def test_changes_of_stability():
    assert TWO_CENTRES.stability_changes(1e-3, 1e3).tolist() == [math.sqrt(2)]
    assert Potential.two_centres(4e14, 2**22).stability_changes(1, 1e20) == math.sqrt(2) * 2**22
    assert BLACK_HOLE.stability_changes(1, 6).tolist() == [6]
    assert DISC.stability_changes(1e-6, 1e6).size == KEPLER.stability_changes(1, 2).size == 0
    for j2, limit in ((0.1, 2 / 3), (-0.1, -2 / 9)):
        found = Potential.zonal(1, 1, {2: j2}).stability_changes(0.01, 100)
        assert_allclose(found, [math.sqrt(j2 / limit)], rtol=3e-16)


@pytest.mark.parametrize("roots", [[3, 3 + 1e-12], [3, 3 + 1e-7, 3 + 2e-7], [0.11, 3, 3.001, 70]])
def test_close_changes_are_all_found(roots):
    potential = Potential(lambda rho, z: np.log(rho) + z * z * np.prod(rho - np.array(roots)))
    assert potential.stability_changes(0.1, 100).tolist() == roots


def test_a_narrow_unstable_ring_is_found():
    ring = Potential(lambda rho, z: np.log(rho) + z * z * (1 - 2 * np.exp(-1e6 * (rho - 3) ** 2)))
    expected = 3 + 1e-3 * math.sqrt(math.log(2)) * np.array([-1, 1])
    assert_allclose(ring.stability_changes(0.1, 100), expected, rtol=3e-16)


def test_resonant_radii():
    prolate = Potential.zonal(1, 1, {2: -0.1})
    assert_allclose(prolate.resonant_radii(0.1, 9, radial=2, vertical=1), [0.65**0.5], rtol=3e-16)
    # The squares are in the ratio (r - 6) / (r - 2).
    assert BLACK_HOLE.resonant_radii(3, 99, radial=2, orbital=3).tolist() == [46 / 5]
    assert BLACK_HOLE.resonant_radii(1, 99, radial=0, orbital=1).tolist() == [6]
    assert Potential.earth().resonant_radii(7e3, 1e17, radial=1, orbital=1).size == 0
    touching = Potential(lambda rho, z: rho**2 + z * z * (1 + (rho - 3) ** 2))
    assert_allclose(touching.resonant_radii(1, 9, orbital=1, vertical=1), [3], rtol=1e-15)


@pytest.mark.parametrize(
    ("action", "error", "message"),
    [
        (lambda: KEPLER.circular_orbit([1, 0]), ValueError, "radius must be positive, got 0"),
        (lambda: KEPLER.circular_orbit(1e70), ValueError, "from 1e-40 to 1e40"),
        (lambda: KEPLER.circular_orbit(np.nan), ValueError, "radius must be finite"),
        (KEPLER.circular_orbit, TypeError, "either radius or angular_momentum"),
        (lambda: (-KEPLER).circular_orbit(2), ValueError, "radius 2.0: the force points outwards"),
        (lambda: BLACK_HOLE.circular_orbit(2), ValueError, "undefined or not smooth"),
        (lambda: Potential(lambda rho, z: z * z).circular_orbit(1), ValueError, "force vanishes"),
        (
            lambda: BLACK_HOLE.circular_orbit(angular_momentum=3, between=(3, 99)),
            ValueError,
            "the least is 3.674",
        ),
        (lambda: KEPLER.stability_changes(2, 1), ValueError, "outer must be above inner"),
        (lambda: (-KEPLER).stability_changes(1, 2), ValueError, "no circular orbit"),
        (lambda: KEPLER.resonant_radii(1, 2, radial=1, vertical=1), ValueError, "at every radius"),
        (lambda: KEPLER.resonant_radii(1, 2, radial=1), TypeError, "two of orbital"),
        (lambda: KEPLER.resonant_radii(1, 2, radial=-1, orbital=1), ValueError, "negative"),
    ],
)
def test_bad_input(action, error, message):
    with pytest.raises(error, match=message):
        action()
