import numpy as np
import pytest
from numpy.testing import assert_allclose
from two_centres_cases import USUAL, cartesian, integrated

from pyceul import taylor
from pyceul.twocentre import TwoCentres


def circles(gm1, gm2, c, radius, count):
    found = TwoCentres(gm1, gm2, c).circular_orbits(radius)
    assert len(found) == count
    return found


@pytest.mark.parametrize(
    ("make", "verdicts"),
    [
        (lambda: [TwoCentres(2, 3, 0.7).ellipse(1.5)], "stable"),
        (lambda: [TwoCentres(1, -0.5, 1).ellipse(2)], "stable"),
        (lambda: [TwoCentres(1, -1.5, 1).ellipse(3)], "unstable"),
        (lambda: [TwoCentres(2, 3, 0.7).hyperbolic_swing(-3)], "unstable"),
        (lambda: [TwoCentres(1, 1, 1).hyperbolic_swing(-0.5)], "unstable"),
        (lambda: circles(1, 1, 1, 1, 3), "stable unstable stable"),
        (lambda: circles(2, 3, 2, 0.9, 3), "stable unstable stable"),
        (lambda: circles(1, 0.25, 1, 3, 1), "stable"),
        (lambda: circles(1, 0, 2, 3, 1), "stable"),
        (lambda: circles(1, -0.3, 1, 2, 1), "stable"),
        (lambda: circles(1, -2, 1, 1, 2), "unstable stable"),
        (lambda: circles(-1, -2, 1, 1, 0), ""),
    ],
)
def test_multipliers_against_the_cartesian_variations(make, verdicts):
    found = make()
    assert [closed.stability.verdict for closed in found] == verdicts.split()
    for closed in found:
        run = integrated(closed.orbit.centres, closed.state, closed.period, stm=True)
        assert_allclose(run.y[:, 0], closed.state, rtol=0, atol=1e-10)
        matrix, stability = run.stm[..., 0], closed.stability
        for power in (1, 2):
            # The other multipliers are 1.
            expected = (
                np.trace(np.linalg.matrix_power(matrix, power)) - 6 + len(stability.multipliers)
            )
            assert np.sum(stability.multipliers**power) == pytest.approx(
                expected, rel=1e-8, abs=1e-7
            )
        assert np.trace(stability.monodromy) == pytest.approx(stability.multipliers.sum().real)


def test_the_circle_between_equal_masses_changes_stability_at_root_two():
    centres = TwoCentres(1, 1, 1)
    middles = [centres.circular_orbits(2**0.5 * f) for f in (1 - 1e-9, 1 + 1e-9)]
    verdicts = [[c.stability.verdict for c in found if c.state[0] == 0] for found in middles]
    assert verdicts == [["unstable"], ["stable"]]


@pytest.mark.parametrize("gm", [(1, 0.25), (4, 1), (1, -0.3), (-2, 0.5), (0.5, -2), (-1, -3)])
def test_the_equilibrium(gm):
    centres = TwoCentres(*gm, 1.5)
    point = centres.equilibrium()
    # With a clock, since the tracer's own check fails where every rate is only rounding.
    run = taylor.solve(
        lambda t, y: [*cartesian(t, y[:6], *gm, 1.5), 1],
        (0, point.period),
        [*point.state, 0],
        t_eval=[point.period],
        stm=True,
    )
    assert_allclose(run.y[:6, 0], point.state, rtol=0, atol=1e-10)
    order = [0, 3, 1, 4, 2, 5]
    assert_allclose(
        point.stability.monodromy, run.stm[..., 0][order][:, order], rtol=1e-8, atol=1e-8
    )
    assert (point.orbit.kind, point.stability.verdict) == ("equilibrium", "unstable")


def test_an_exact_equilibrium_is_kept_for_ever():
    assert_allclose(
        TwoCentres(4, 1, 1.5).equilibrium().orbit.state(1e6),
        [0.5, 0, 0, 0, 0, 0],
        rtol=0,
        atol=1e-15,
    )


@pytest.mark.parametrize(
    ("centres", "arguments", "centre"),
    [
        (USUAL, (-0.9, 8, 7, "satellite"), 2),
        (TwoCentres(1, 4, 2), (-1, 10, 8, "satellite"), None),
        (TwoCentres(1, 1, 1), (-1.2, 3, 1, "lemniscate"), None),
        (USUAL, (-0.1, 1, 2, "lemniscate"), None),
        (USUAL, (-0.1, 2, 3, "planetary"), None),
    ],
)
def test_a_resonant_orbit_closes_first_after_its_period(centres, arguments, centre):
    closed = centres.periodic_orbit(*arguments, centre=centre)
    half, whole = closed.orbit.integrate([closed.period / 2, closed.period])
    assert_allclose(whole, closed.state, rtol=0, atol=1e-10)
    assert np.abs(half - closed.state).max() > 0.01
    assert (closed.orbit.kind, closed.stability.verdict) == (arguments[3], "marginal")
    assert centre is None or closed.orbit.mu_range[1] == centres.c


def test_the_drift_beside_a_resonant_orbit():
    closed, step = USUAL.periodic_orbit(-0.25, 4, 5, "planetary"), 1e-7
    beside = USUAL.orbit_with(-0.25, closed.orbit.separation_constant + step)
    gained = USUAL.orbit(beside.integrate(closed.period)).phases - beside.phases
    drift = (gained[1] - 5 / 4 * gained[0]) / step
    assert closed.stability.monodromy[0, 1] == pytest.approx(drift, rel=1e-4, abs=0)
