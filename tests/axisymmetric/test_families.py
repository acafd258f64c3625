import math
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
from axisymmetric_cases import (
    BLACK_HOLE,
    DISC,
    FAMILIES,
    KEPLER,
    TWO_CENTRES,
    circle_of,
    disc_motion,
    disc_path,
)
from numpy.testing import assert_allclose

from pyceul import taylor
from pyceul._errors import ConvergenceError, PyceulWarning
from pyceul.axisymmetric import Potential

CIRCLE = DISC.circular_orbit(2)


def flattened(ratio):
    """Return an orbit whose vertical frequency is this many times the radial one."""
    return Potential(lambda rho, z: np.log(rho**2 + 2 * (ratio * z) ** 2) / 2).circular_orbit(1)


@pytest.fixture(scope="module")
def spatial():
    return CIRCLE.family("spatial", 2)


@pytest.mark.parametrize(("case", "kind"), FAMILIES)
def test_reference(case, kind):
    expected = case[kind]
    orbit = circle_of(case).periodic_orbit(kind, expected["amplitude"])
    assert_allclose(
        [orbit.period, orbit.advance], [expected["period"], expected["azimuth_advance"]], rtol=1e-15
    )
    x = orbit.state_at(orbit.period / 2, coordinates="cylindrical")[0] - case["radius"]
    assert x == pytest.approx(expected.get("x0", expected.get("x_at_half_period")), abs=1e-15)


def test_keplers_families_are_exact_and_marginal():
    circle = Potential.point_mass(4).circular_orbit(4)
    planar, inclined = circle.family("planar", 12), circle.family("spatial", -12)
    e, s = planar.amplitudes / (4 + planar.amplitudes), inclined.amplitudes / 4
    assert_allclose(planar.periods, 8 * np.pi * (1 - e * e) ** -1.5, rtol=1e-14)
    assert_allclose(planar.energies, -(1 - e * e) / 2, rtol=1e-14)
    assert_allclose(inclined.periods, 8 * np.pi * (0.5 + np.hypot(0.5, s)) ** 1.5, rtol=1e-14)
    for family in (planar, inclined):
        assert set(family.stability.verdict) == {"marginal"}
        assert family.stability.error.max() < 1e-13
        assert np.abs(family.precessions).max() < 1e-20
        assert (family.complete, family.stability_changes.size) == (True, 0)


@pytest.mark.parametrize(("kind", "amplitude"), [("planar", 3), ("spatial", 1), ("spatial", 1.394)])
def test_orbit_and_multipliers_match_a_cartesian_run(kind, amplitude):
    orbit = CIRCLE.periodic_orbit(kind, amplitude)
    for times in (np.linspace(0, 2.2, 23), np.linspace(0, -1.1, 12)):
        t = times * orbit.period
        assert_allclose(orbit.state_at(t), disc_path(orbit.state, t), rtol=0, atol=1e-13)
    stm = taylor.solve(disc_motion, (0, orbit.period), orbit.state, stm=True).stm[..., -1]
    cosine, sine = math.cos(orbit.advance), math.sin(orbit.advance)
    turn_back = np.kron(np.eye(2), [[cosine, sine, 0], [-sine, cosine, 0], [0, 0, 1]])
    # The other four multipliers are 1.
    expected = np.trace(turn_back @ stm) - 4
    assert orbit.stability.multipliers.sum() == pytest.approx(expected, abs=1e-12)
    assert orbit.stability.stable == (abs(expected) < 2) == (amplitude != 1.394)


@pytest.mark.parametrize(("kind", "sign"), [("planar", 1), ("spatial", -1)])
def test_small_orbits_have_the_multipliers_of_the_circle(kind, sign):
    ratio = (CIRCLE.vertical_frequency / CIRCLE.radial_frequency) ** sign
    trace = np.trace(CIRCLE.periodic_orbit(kind, 1e-10).stability.monodromy)
    assert trace == pytest.approx(2 * math.cos(2 * math.pi * ratio), abs=1e-13)


def test_a_thin_unstable_range_is_found_between_members(spatial):
    assert spatial.stability.stable.all()
    amplitudes = np.outer(spatial.stability_changes, [1 - 1e-9, 1 + 1e-9]).ravel()
    verdicts = [CIRCLE.periodic_orbit("spatial", size).stability.verdict for size in amplitudes]
    assert verdicts == ["stable", "unstable", "unstable", "stable"]


@pytest.mark.parametrize(("ratio", "kind"), [(0.5, "period-doubling"), (1, "divergent")])
def test_tongues_start_where_twice_the_ratio_is_whole(ratio, kind):
    def phi(rho, z):
        return np.log(rho) + (ratio * z) ** 2 * (1 + 3 * (rho - 1) - 2.6 * (rho - 1) ** 2)

    orbit = Potential(phi).circular_orbit(1).periodic_orbit("planar", 0.01)
    assert orbit.stability.kind == kind


def test_a_spherical_field_has_no_tongues():
    # On the way the apsides advance through a whole turn, where the multipliers meet.
    family = BLACK_HOLE.circular_orbit(8).family("planar", 5.2)
    assert np.ptp(family.advances) > 2 * np.pi
    assert family.stability_changes.size == 0
    trace = np.trace(family.stability.monodromy, axis1=1, axis2=2)
    assert_allclose(trace, 2 * np.cos(family.advances), rtol=0, atol=1e-12)


def test_two_centres_have_orbits_at_their_resonance():
    """They lie on ellipsoids with the centres as foci."""
    orbit = TWO_CENTRES.circular_orbit(2).periodic_orbit("spatial", 1)
    rho, _, z = orbit.state_at(np.linspace(0, 9, 10), coordinates="cylindrical").T[:3]
    assert np.ptp(np.hypot(rho, z - 1) + np.hypot(rho, z + 1)) < 1e-14


def test_a_family_passes_a_fold(monkeypatch):
    def phi(rho, z):
        return (rho - 1) ** 2 / 2 - 0.5 / rho**2 + z * z * (0.6 - rho / 2)

    monkeypatch.setattr("pyceul.axisymmetric._following._MOST_STEPS", 2500)
    with pytest.warns(PyceulWarning, match="cut short.*more work"):
        family = Potential(phi).circular_orbit(1).family("spatial", 3)
    assert family.folds.tolist() == [family.amplitudes.max()]
    assert family.amplitudes[-1] < 0.9 * family.folds[0]


def test_a_family_ends_at_its_separatrix():
    def phi(rho, z):
        return (rho - 1) ** 2 / 2 - 2 * (rho - 1) ** 3 / 3 - 0.5 / rho**2

    circle = Potential(phi).circular_orbit(1)
    with pytest.warns(PyceulWarning, match="period grows without bound"):
        family = circle.family("planar", -0.4)
    assert not family.complete
    assert family.amplitudes[-1] == pytest.approx(-0.25, abs=1e-7)
    with pytest.raises(ConvergenceError, match=r"does not reach amplitude 0\.6") as caught:
        circle.periodic_orbit("planar", 0.6)
    assert pickle.loads(pickle.dumps(caught.value)).partial.amplitude == pytest.approx(
        0.5, abs=1e-6
    )


def test_members(spatial):
    family = pickle.loads(pickle.dumps(spatial))
    assert len(list(family)) == len(family) > 15
    assert family[-1].amplitude == family.states[-1, 2] == 2
    assert family[3].state_at(np.zeros((2, 0))).shape == (2, 0, 6)
    assert_allclose(family[3].state_at(0), family.states[3], rtol=1e-15)


def test_pictures(spatial):
    def keys(ax):
        texts = {text.get_text() for text in ax.get_legend().get_texts()}
        plt.close(ax.figure)
        return texts

    assert keys(spatial.plot()) == {"stable", "circular orbit", "zero velocity"}
    assert "series of order 10" in keys(spatial.plot(view="period"))
    assert "change of stability" in keys(spatial.plot(view="stability"))
    assert "unstable" in keys(TWO_CENTRES.circular_orbit(1).periodic_orbit("planar", 0.2).plot())
    ax = TWO_CENTRES.circular_orbit(np.linspace(1, 3, 9)).plot()
    [shade] = ax.patches
    right = ax.transData.inverted().transform(shade.get_verts())[:, 0].max()
    assert right == pytest.approx(math.sqrt(2), abs=1e-9)
    assert "vertical growth rate" in keys(ax)
    with pytest.raises(ValueError, match="view must be one of"):
        spatial.plot(view="side")
    with pytest.raises(ValueError, match="at least two radii"):
        CIRCLE.plot()


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: CIRCLE.family("planar", 0), "amplitude must be from 1e-12"),
        (lambda: CIRCLE.family("planar", -2), "above minus the radius"),
        (lambda: KEPLER.circular_orbit([1]).family("planar", 1), "one circular orbit"),
        (lambda: flattened(0.5).periodic_orbit("spatial", 0.1), "exact resonance"),
        (lambda: CIRCLE.series("planar").state_at(0, 0, coordinates="polar"), "coordinates must"),
    ],
)
def test_bad_input(action, message):
    with pytest.raises(ValueError, match=message):
        action()
