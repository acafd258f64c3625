"""The system, its libration points and its Jacobi constant."""

import dataclasses
import decimal
import json
import math
import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from pyceul.threebody import CR3BP, TRIANGLE_SYSTEMS, SystemUnits, triangle_stability

REFERENCE = json.loads((Path(__file__).parents[2] / "data/libration_reference.json").read_text())
MASS_RATIOS = [1e-15, 0.5, 0.5 - 2**-54, *10 ** np.random.default_rng(1).uniform(-15, -0.31, 40)]


def balance(mu, start):
    """Return the x at which the forces on the axis cancel, found without the quintics."""
    mu = mpmath.mpf(mu)

    def force(x):
        return x - (1 - mu) * (x + mu) / abs(x + mu) ** 3 - mu * (x - 1 + mu) / abs(x - 1 + mu) ** 3

    return mpmath.findroot(force, (mpmath.mpf(start), mpmath.mpf(start) + 1e-14))


@pytest.mark.parametrize("mu", MASS_RATIOS)
def test_points_are_correctly_rounded(mu):
    system = CR3BP(mu)
    points = system.libration_points()
    assert points[2, 0] < -mu < points[0, 0] < 1 - mu < points[1, 0]
    with mpmath.workdps(70):
        m = mpmath.mpf(mu)
        for number, (x, y, z) in enumerate(points[:3], start=1):
            exact = mpmath.chop(balance(mu, x), 1e-60)
            r1, r2 = abs(exact + m), abs(exact - 1 + m)
            point = system.libration_point(number)
            assert [x, y, z] == point.position.tolist() == [float(exact), 0, 0]
            assert point.distance == float(min(r1, r2))
            assert point.jacobi == float(exact**2 + 2 * (1 - m) / r1 + 2 * m / r2)
        height = float(mpmath.sqrt(3) / 2)
    assert points[3:].tolist() == [[0.5 - mu, height, 0], [0.5 - mu, -height, 0]]


def test_any_precision_whatever_the_callers_decimal_context():
    with decimal.localcontext(prec=3, traps=[decimal.Inexact, decimal.FloatOperation]):
        x = CR3BP(Fraction(1, 11)).libration_point(2, digits=300).position[0]
    with mpmath.workdps(320):
        assert abs(mpmath.mpf(str(x)) - balance(mpmath.mpf(1) / 11, float(x))) < 1e-299


@pytest.mark.parametrize("case", REFERENCE["points"], ids=lambda case: case["mu"])
def test_reference_values_to_nineteen_digits(case):
    system = CR3BP(Decimal(case["mu"]))
    pairs = []
    for number in (1, 2, 3):
        point, known = system.libration_point(number, digits=25), case[f"L{number}"]
        pairs += [
            (point.position[0], known["x"]),
            (point.distance, known["r1" if number == 3 else "r2"]),
            (point.jacobi, known["C"]),
            (point.growth_rate, known["lam"]),
            (point.frequencies["lyapunov"], known["omega"]),
            (point.frequencies["vertical"], known["omega_z"]),
            (1 / point.axis_ratios["lyapunov"], known["kappa"]),
        ]
        change = point.linear_orbit("lyapunov", 1).jacobi - float(point.jacobi)
        assert change == pytest.approx(float(known["dC"]), rel=1e-14, abs=0)
    point, known = system.libration_point(4, digits=25), case["L4"]
    assert point.major_axis_angle == pytest.approx(float(known["major_axis_angle_rad"]), abs=3e-16)
    for name in ("short", "long"):
        mode = f"{name}_period"
        pairs += [(point.frequencies[mode], known[name]["nu"])]
        pairs += [(point.axis_ratios[mode], known[name]["b_over_a"])]
        change = point.linear_orbit(mode, 1).jacobi - float(point.jacobi)
        assert change == pytest.approx(float(known[name]["dC_over_xi0sq"]), abs=2e-15)
    for found, expected in pairs:
        assert abs(found / Decimal(expected) - 1) < Decimal("1e-19")


def test_charliers_tables():
    tables = REFERENCE["charlier"]

    def points(table):
        for row in tables[table]:
            system = CR3BP.from_masses(1, float(Fraction(row["mu_c"])))
            yield system, system.libration_point(row["point"]), row["recomputed"]

    for system, point, (rho1, rho2, constant) in points("XII-XIV"):
        assert point.distance == pytest.approx(min(rho1, rho2), rel=1e-8)
        assert system.convert("jacobi", point.jacobi, to="charlier") == pytest.approx(
            constant, 1e-8
        )
    for system, point, squares in points("XVI"):
        rates = [point.growth_rate, point.frequencies["lyapunov"]]
        assert_allclose(
            system.convert("frequency", rates, to="charlier") ** 2, np.abs(squares), 1e-5
        )
    for _, point, row in points("XVII-XX"):
        assert 1 / point.axis_ratios["lyapunov"] == pytest.approx(row[5], rel=1e-5)


@pytest.mark.parametrize("mu", [1e-4, 0.03, 0.04, 0.5])
@pytest.mark.parametrize("number", [1, 2, 3, 4, 5])
def test_stability_is_that_of_the_integrated_variations(mu, number):
    system = CR3BP(mu)
    point = system.libration_point(number)
    path = system.trajectory([*point.position, 0, 0, 0], (0, 2 * np.pi), stm=True, max_step=0.3)
    matrix, result = path.stm[..., -1], point.stability
    assert_allclose(result.monodromy, matrix, rtol=0, atol=1e-6 * np.abs(matrix).max())
    largest = np.abs(np.linalg.eigvals(matrix)).max()
    assert result.max_multiplier == pytest.approx(largest, rel=1e-6)
    assert result.multipliers.sum() == pytest.approx(np.trace(matrix), rel=1e-6)
    assert result.verdict == ("stable" if number > 3 and mu < 0.0385 else "unstable")
    if number > 3:
        assert result.kind == triangle_stability([1 - mu, mu, 0]).kind


def test_verdicts_at_the_edges():
    routh = 0.038520896504551397079
    near = [CR3BP(routh + step).libration_point(4).stability.verdict for step in (-1e-15, 0, 1e-15)]
    assert near == ["stable", "marginal", "unstable"]
    for mu in (1e-15, 1e-300):
        third = CR3BP(mu).libration_point(3)
        assert third.stability.verdict == "unstable"
        assert third.growth_rate == pytest.approx(math.sqrt(21 * mu / 8), rel=1e-14, abs=0)
        assert CR3BP(mu).libration_point(5).stability.stable


@pytest.mark.parametrize("number", [1, 2, 3, 4, 5])
def test_linear_orbits_follow_the_true_motion(number):
    system, size = CR3BP(0.012), 1e-8
    point = system.libration_point(number)
    for mode in point.frequencies:
        orbit = point.linear_orbit(mode, -size)
        times = np.linspace(0, orbit.period / 2, 7)
        true = system.trajectory(orbit.state, (0, times[-1]), t_eval=times).y.T
        assert_allclose(orbit.state_at(times), true, rtol=0, atol=1e-4 * size)
        if mode != "vertical":
            offsets = orbit.state_at(np.linspace(0, orbit.period, 64, endpoint=False))[:, :2]
            _, (major, minor), axes = np.linalg.svd(offsets - point.position[:2])
            assert minor / major == pytest.approx(point.axis_ratios[mode], rel=1e-6)
            assert abs(np.sin(np.arctan2(*axes[0, ::-1]) - point.major_axis_angle)) < 1e-6


def test_jacobi_keeps_its_digits_near_the_secondary_and_far_away():
    mu = 1e-9
    states = np.array([[1 - mu + 1e-10, 0, 0, 0, 1, 0], [1e4, 0, 3, 1e-3, 0.01 - 1e4, 1e-3]])
    with mpmath.workdps(40):
        m = mpmath.mpf(mu)
        for state, found in zip(states, CR3BP(mu).jacobi(states), strict=True):
            x, y, z, *velocity = map(mpmath.mpf, state)
            pulls = (1 - m) / mpmath.norm([x + m, y, z]) + m / mpmath.norm([x - 1 + m, y, z])
            exact = x * x + y * y + 2 * pulls - mpmath.norm(velocity) ** 2
            assert found == pytest.approx(float(exact), rel=1e-15)


def test_jacobi_takes_any_array():
    system = CR3BP(0.5)
    assert system.jacobi(np.zeros((2, 3, 6), np.int8)).tolist() == [[4] * 3] * 2
    assert system.jacobi(np.empty((0, 6))).shape == (0,)
    assert math.isnan(system.jacobi([np.nan] * 6))


@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("Earth-Moon", 0.836915125772357),
        ("sun earth", 0.989970922056916),
        ("sun_mars", 0.995251326846092),
        ("Mars/Phobos", 0.998249821501471),
        ("jupiter-europa", 0.979764104589418),
        ("saturn-enceladus", 0.99601827654077),
        ("saturn-titan", 0.957496173324114),
    ],
)
def test_named_systems_have_jpls_first_point(name, first):
    # At JPL's own points the force is as large as 1e-11, so they are known to about 1e-12.
    assert CR3BP.named(name).libration_points()[0, 0] == pytest.approx(first, abs=2e-12)


def test_units_obey_keplers_third_law():
    sun, jupiter, _ = TRIANGLE_SYSTEMS["sun-jupiter"].masses
    assert CR3BP.named("sun-jupiter").mu == jupiter / (sun + jupiter)
    totals = {"sun-jupiter": sun + jupiter, "sun-earth": sun, "sun-mars": sun}
    totals |= {"earth-moon": 403503.2, "mars-phobos": 42828.4, "jupiter-europa": 126689700}
    totals |= {"saturn-titan": 37940200, "saturn-enceladus": 37931200}
    for name, gm in totals.items():
        units = CR3BP.named(name).units
        assert units.length**3 / units.time**2 == pytest.approx(gm, rel=3e-4)


def test_objects_travel():
    system = CR3BP.named("earth-moon")
    assert pickle.loads(pickle.dumps(system)) == system
    assert len({system, CR3BP.named("earth-moon")}) == 1
    assert dataclasses.replace(system, mu=0.5).libration_point(1, digits=5).jacobi == 4
    assert pickle.loads(pickle.dumps(system.libration_point(4))).stability.stable
    system.libration_points()[:] = 0
    assert system.libration_points()[0, 0] > 0.8


@pytest.mark.parametrize(
    ("call", "error", "text"),
    [
        (lambda: CR3BP(0), ValueError, "mu must be above 0"),
        (lambda: CR3BP(0.6), ValueError, "at most 1/2"),
        (lambda: CR3BP(np.nan), ValueError, "mu must be finite"),
        (lambda: CR3BP("earth-moon"), TypeError, "CR3BP.named"),
        (lambda: CR3BP(0.1, units=(1, 2)), TypeError, "SystemUnits"),
        (lambda: SystemUnits(1, 0), ValueError, "time must be positive"),
        (lambda: CR3BP.named("vulcan"), ValueError, "choose from earth-moon"),
        (lambda: CR3BP.from_masses(1, 2), ValueError, "at most the primary's"),
        (lambda: CR3BP(0.1).jacobi([1, 2, 3]), ValueError, r"shape \(..., 6\)"),
        (lambda: CR3BP(0.1).libration_point(0), ValueError, "from 1 to 5"),
        (lambda: CR3BP(0.1).libration_point(1, digits=10**9), ValueError, "digits"),
        (lambda: CR3BP(0.1).libration_point(4).linear_orbit("spiral", 1), ValueError, "unstable"),
    ],
)
def test_bad_arguments(call, error, text):
    with pytest.raises(error, match=text):
        call()
