import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from forms_cases import about_body_0, mismatch
from numpy.testing import assert_allclose
from oracles import set_distance
from three_body_reference import COLLINEAR, HOMOGRAPHIC

from pyceul import IntegrationError, kepler, nbody, taylor
from pyceul.threebody import (
    central_configuration,
    central_configurations,
    central_residual,
    collinear_ratio,
    collinear_stability,
    triangle_stability,
)

NAMES = ("L1", "L2", "L3", "L4", "L5")
GM = (1, 0.3, 0.2)


def accelerations(masses, x):
    """Return those of bodies at 0, 1 and 1 + x."""
    m1, m2, m3 = masses
    return m2 + m3 / (1 + x) ** 2, m3 / x**2 - m1, -m1 / (1 + x) ** 2 - m2 / x**2


def imbalance(masses, x):
    a1, a2, a3 = accelerations(masses, x)
    return (a3 - a2) - x * (a2 - a1)


def balanced_ratio(masses):
    near = mp.mpf(collinear_ratio([float(m) for m in masses]))
    return mp.findroot(lambda x: imbalance(masses, x), (near, near * (1 + 1e-12)), verify=False)


@pytest.mark.parametrize("case", COLLINEAR["cases"])
def test_collinear_reference(case):
    assert collinear_ratio(case["masses"]) == pytest.approx(float(case["ratio"]), rel=3e-16, abs=0)
    assert collinear_ratio([str(m) for m in case["masses"]], digits=25) == Decimal(case["ratio"])
    found = central_configuration(case["masses"], "L2")
    assert found.kepler_gm == pytest.approx(float(case["mu_for_r12"]), rel=1e-15, abs=0)


@pytest.mark.parametrize("decades", [1, 12, 300])
def test_the_true_ratio_is_within_half_an_ulp(decades):
    rng = np.random.default_rng(decades)
    masses = 10 ** rng.uniform(-decades, decades, (300, 3))
    masses[np.arange(60), np.arange(60) % 3] = 0
    masses[-2:] = [1.7e308, 5e-324, 0], [1.7e308, 1.7e308, 1e308]
    for own, ratio in zip(masses, collinear_ratio(masses), strict=True):
        exact, half = [Fraction(m) for m in own], Fraction(np.spacing(ratio)) * Fraction(501, 1000)
        assert (
            imbalance(exact, Fraction(ratio) - half) < 0 < imbalance(exact, Fraction(ratio) + half)
        )


def test_ratio_to_many_digits():
    with mp.workdps(320):
        masses = [mp.pi + 0, mp.mpf(1) / 3, mp.mpf(2)]
        found = collinear_ratio([masses[0], Fraction(1, 3), np.int64(2)], digits=300)
        assert abs(mp.mpf(str(found)) / balanced_ratio(masses) - 1) < mp.mpf(10) ** -299


def test_ratio_over_arrays():
    assert collinear_ratio(np.ones((2, 4, 3), np.float32)).tolist() == [[1] * 4] * 2
    assert collinear_ratio(np.empty((0, 3))).shape == (0,)
    assert collinear_ratio([0, 5, 0]) == 1


@pytest.mark.parametrize("gm", [GM, (1e-12, 1, 1e-9), (1e20, 1e8, 0), (1e-30, 2e-30, 1)])
def test_configurations_balance_at_full_relative_accuracy(gm):
    for name, order in {"L1": (0, 2, 1), "L2": (0, 1, 2), "L3": (2, 0, 1)}.items():
        found = central_configuration(gm, name)
        with mp.workdps(120):
            masses = [mp.mpf(gm[i]) for i in order]
            ratio = balanced_ratio(masses)
            x = [[0, 1, 1 + ratio][order.index(i)] for i in range(3)]
            a1, a2, _ = accelerations(masses, ratio)
            kepler_gm = (a1 - a2) * (x[1] - x[0]) ** 3
            x = [(place - x[0]) / (x[1] - x[0]) for place in x]
            centre = mp.fdot(gm, x) / mp.fsum(gm)
            expected = [abs(x[2] - 1), abs(x[2]), 1, kepler_gm, *(place - centre for place in x)]
        mine = [*found.sides, found.kepler_gm, *found.positions[:, 0]]
        assert_allclose(mine, np.array(expected, float), rtol=1e-15)
        assert found.middle == order[1]


def test_residual():
    found = central_configurations(GM)
    assert tuple(found) == NAMES
    assert found["L4"].positions[2, 1] > 0 > found["L5"].positions[2, 1]
    positions = np.array([each.positions for each in found.values()])
    assert central_residual(GM, 1e200 * (positions + 1)).max() < 2e-15
    assert central_residual([1, 1, 1], positions[:3]).min() > 1e-2
    square = [[1, 0], [0, 1], [-1, 0], [0, -1], [0, 0]]
    assert central_residual([1, 1, 1, 1, 7], square) < 1e-15


@pytest.mark.parametrize("case", HOMOGRAPHIC["cases"])
def test_homographic_reference(case):
    found = central_configuration(GM, "L4" if case["shape"] == "triangle" else "L2")
    states = found.motion(case["e"]).state_at([0, case["t"]])
    expected = [about_body_0(case[key]) for key in ("relative0", "relative")]
    assert_allclose(states - states[:, :1], expected, atol=1e-14, rtol=0)
    if found.middle is None:
        assert_allclose(
            np.linalg.norm(found.positions, axis=1), HOMOGRAPHIC["nu_triangle"], rtol=1e-15
        )


ORBITS = [
    *({"e": e, "q": 1.3, "true_anomaly": -0.4} for e in (0, 0.6, 1 - 1e-12, 1, 3)),
    {"e": 1, "a": 2},
    {"e": 1, "a": -2, "time_from_pericentre": 2},
    {"e": 1, "q": 0, "time_from_pericentre": -3},
]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("orbit", ORBITS)
def test_homographic_motion_solves_the_equations(name, orbit):
    motion = central_configuration(GM, name).motion(inc=2, node=1, argp=4, **orbit)
    motion, times = pickle.loads(pickle.dumps(motion)), np.array([[-1, 1.5]])
    states = motion.state_at(times)
    assert mismatch(states, nbody.propagate(GM, motion.state_at(), times)) < 1e-12
    found = nbody.integrals(GM, states[0, 1])
    assert motion.energy == pytest.approx(found.energy, abs=1e-14)
    assert_allclose(motion.angular_momentum, found.angular_momentum, atol=1e-14, rtol=0)
    on_conics = [kepler.propagate(kepler.from_elements(c), 1.5, c.gm) for c in motion.conics]
    assert mismatch(np.array(on_conics), states[0, 1]) < 1e-13


def test_period_and_collapse():
    triangle = central_configuration([1, 2, 1], "L5")
    ellipse, fall = triangle.motion(0.999999, a=1), triangle.motion(1, a=1)
    assert_allclose(
        [ellipse.period, *fall.collision_times], np.pi * np.array([1, -0.5, 0.5]), rtol=1e-15
    )
    assert mismatch(ellipse.state_at(100.5 * np.pi), ellipse.state_at(np.pi / 2)) < 1e-9
    with pytest.raises(IntegrationError, match=r"collide at t = 1\.5707"):
        fall.state_at([1, 2])
    assert central_configuration([1, 5, 1], "L2").motion().conics[1] is None


@pytest.mark.parametrize("orbit", [ORBITS[i] for i in (1, 4, 5, 7)])
def test_picture_shows_the_three_paths(orbit):
    from matplotlib.figure import Figure

    triangle = central_configuration(GM, "L4")
    ax = triangle.motion(inc=1, **orbit).plot(Figure().add_subplot())
    paths = np.array([line.get_xydata() for line in ax.lines if "body" in line.get_label()])
    assert central_residual(GM, paths.swapaxes(0, 1)).max() < 1e-14


def cartesian_multipliers(masses, e):
    """Return the twelve multipliers of the heliocentric equations, from apocentre."""

    def equations(t, y):
        first, second = np.array(y[:3]), np.array(y[3:6])
        a, b, c = (r * (r @ r) ** -1.5 for r in (first, second, second - first))
        m0, m1, m2 = masses
        return [*y[6:], *(m2 * (c - b) - m0 * a - m1 * a), *(-m1 * (c + a) - m0 * b - m2 * b)]

    with mp.workdps(50):
        exact, e = [mp.mpf(m) for m in masses], mp.mpf(e)
        ratio = balanced_ratio(exact)
        a1, a2, _ = accelerations(exact, ratio)
        r, v = 1 + e, mp.sqrt((a1 - a2) * (1 - e) / (1 + e))
        start = [r, 0, 0, r * (1 + ratio), 0, 0, 0, v, 0, 0, v * (1 + ratio), 0]
        period = 2 * mp.pi / mp.sqrt(a1 - a2)
        run = taylor.solve(equations, (0, period), start, stm=True, precision="double-double")
        matrix = mp.matrix(run.stm[..., -1].tolist()) + mp.matrix(run.stm_low[..., -1].tolist())
        return np.array(mp.eig(matrix, right=False), complex)


@pytest.mark.parametrize(
    ("masses", "e"), [((1, 0.3, 0.2), 0.4), ((0.01, 1, 0), 0.9), ((1, 0, 2), 0.1)]
)
def test_collinear_multipliers_against_the_cartesian_variations(masses, e):
    result, everything = collinear_stability(masses, e), cartesian_multipliers(masses, e)
    expected = everything[np.argsort(-np.abs(everything - 1))[:6]]
    assert (
        set_distance(result.multipliers, expected) <= result.error < 1e-12 * result.max_multiplier
    )
    for multiplier in result.multipliers:
        assert np.abs(expected / multiplier - 1).min() < 1e-12
    assert result.verdict == "unstable"


@pytest.mark.parametrize(
    ("masses", "c"), [((1, 1, 1), 2.4), ((1, 0, 1), 8), ((1, 1e-60, 0), 4), ((5e-324, 0, 1e300), 4)]
)
def test_circular_multipliers_in_closed_form(masses, c):
    result, root = collinear_stability(masses), np.sqrt(9 * c * c - 8 * c)
    rates = np.sqrt(np.array([(c - 2 + root) / 2, (c - 2 - root) / 2, -c], complex))
    for expected in np.exp(2 * np.pi * np.concatenate([rates, -rates])):
        assert np.abs(result.multipliers / expected - 1).min() < 3e-14
    eigenvalues = np.linalg.eigvals(result.monodromy)
    assert np.abs(eigenvalues).max() == pytest.approx(result.max_multiplier, rel=1e-13, abs=0)


def test_collinear_stability_over_arrays_and_in_the_limits():
    masses = np.array([[1, 2, 3], [3, 2, 1], [1e-12, 1, 0], [0, 1, 0]])
    result = collinear_stability(masses[:, None], [0, 0.5, 0.999], planar=True)
    assert result.multipliers.shape == (4, 3, 4)
    assert (result.multipliers[0] == result.multipliers[1]).all()
    assert result.verdict.tolist() == [["unstable"] * 3] * 3 + [["marginal"] * 3]
    assert result.growth_rate[2, 0] == pytest.approx(np.sqrt(21e-12 / 8), rel=1e-9, abs=0)
    assert collinear_stability(np.empty((0, 3))).multipliers.shape == (0, 6)
    found = central_configurations(GM)
    assert found["L3"].stability(0.2).error == collinear_stability([0.2, 1, 0.3], 0.2).error
    assert found["L5"].stability(0.2).error == triangle_stability(GM, 0.2).error


def test_bad_input():
    line = central_configuration(GM, "L1")
    refusals = {
        "non-negative": lambda: collinear_ratio([1, -1, 1]),
        "side by side": lambda: collinear_ratio([[1, 1, 1], [0, 0, 1]]),
        "would coincide": lambda: central_configuration([1, 0, 0], "L2"),
        "finite": lambda: collinear_ratio([1, np.inf, 1]),
        r"shape \(3,\) or \(..., 3\)": lambda: collinear_ratio([1, 1]),
        "from 1 to 10000": lambda: collinear_ratio([1, 1, 1], digits=10**9),
        "range of a double": lambda: collinear_ratio([1, 1, "1e-400"], digits=20),
        "name must be one of": lambda: central_configuration(GM, "L6"),
        "not all be zero": lambda: central_configuration([0, 0, 0], "L4"),
        "below 1": lambda: collinear_stability(GM, 1),
        "e must be": lambda: line.motion(-0.1),
        "coincide at pericentre": lambda: line.motion(1, a=-1),
        "bodies 0 and 1 coincide": lambda: central_residual(GM, [[0, 0], [0, 0], [1, 0]]),
    }
    for message, call in refusals.items():
        with pytest.raises(ValueError, match=message):
            call()
    with pytest.raises(TypeError, match="got gm"):
        line.motion(gm=2)
