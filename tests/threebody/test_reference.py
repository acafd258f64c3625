"""Every case of the 40-digit reference table."""

import json
from pathlib import Path

import numpy as np
import pytest
from oracles import set_distance

from pyceul import threebody
from pyceul.stability import transition_matrix
from pyceul.threebody._triangle._masses import lambda_from_masses

pytestmark = pytest.mark.usefixtures("each_isa")
CASES = json.loads((Path(__file__).parents[1] / "data/triangle_reference.json").read_text())[
    "cases"
]
COVERED = set()


def cases(kind):
    COVERED.add(kind)
    chosen = [
        pytest.param(c["inputs"], c["outputs"], id=c["id"]) for c in CASES if c["kind"] == kind
    ]
    return pytest.mark.parametrize(("given", "wanted"), chosen)


def as_function(given):
    def law(r):
        return sum(c / r**n for c, n in given["law"])

    return {"law": law, "size": 1 / given.get("sigma", 1)}


def law_options(given):
    """Each way of passing the law: as a function, and as an exponent if it is a power."""
    yield as_function(given)
    if len(given["law"]) == 1:
        yield {"exponent": given["law"][0][1], "size": 1 / given.get("sigma", 1)}


def invariants(multipliers):
    """A and B of q^4 - 2A q^3 + 2B q^2 - 2A q + 1."""
    trace = multipliers.sum(axis=-1).real
    return trace / 2, (trace**2 - (multipliers**2).sum(axis=-1).real) / 4


def masses_of(mu_l):
    mu = threebody.mu_from_beta(9 * np.asarray(mu_l))
    return np.stack([1 - mu, mu, 0 * mu], axis=-1)


def taylor_coefficients(function, width, degree, *args):
    """At 0, from values on (0, width)."""
    series = np.polynomial.Chebyshev.interpolate(function, degree, [0, width], args)
    return series.convert(kind=np.polynomial.Polynomial).coef


@cases("mass_parameters")
def test_mass_parameters(given, wanted):
    beta = threebody.routh_parameter(given["masses"])
    assert beta == pytest.approx(wanted["beta"], rel=1e-15, abs=0)
    assert beta / 9 == pytest.approx(wanted["mu_L"], rel=1e-15, abs=0)
    assert lambda_from_masses(given["masses"]) == pytest.approx(wanted["lam"], rel=1e-15, abs=0)
    assert np.isnan(threebody.mu_from_beta(beta))


@cases("critical_masses")
def test_critical_masses(given, wanted):
    for options in law_options(given):
        routh = threebody.routh_criterion(**options)
        for beta, name in ((routh.critical_beta, "routh"), (routh.resonant_beta, "resonance")):
            assert beta == pytest.approx(wanted[name]["beta"], rel=1e-15, abs=0)
            assert threebody.mu_from_beta(beta) == pytest.approx(
                wanted[name]["mu_restricted"], rel=1e-15
            )


@cases("orbit")
def test_orbit(given, wanted):
    for options in law_options(given):
        orbit = threebody.triangle_orbit([given["total_mass"], 0, 0], given["e"], **options)
        g, s = given["total_mass"] / orbit.areal_constant**2, 1 / orbit.r_min
        phi = -sum(c * (np.log(s) if n == 1 else s ** (n - 1) / (n - 1)) for c, n in given["law"])
        assert [g, orbit.angle, orbit.period] == pytest.approx(
            [wanted["g"], wanted["Omega"], wanted["T"]], rel=2e-15
        )
        assert s * s + 2 * g * phi == pytest.approx(wanted["h"], abs=1e-14)

        triangle = threebody.Triangle([given["total_mass"], 0, 0], **options)
        c_squared = given["total_mass"] / wanted["g"]
        integrals = {"areal_constant": c_squared**0.5, "energy": wanted["h"] * c_squared / 2}
        for motion in triangle.motion(given["e"]), triangle.motion_with(**integrals):
            found = [motion.e, motion.angle, motion.period]
            assert found == pytest.approx(
                [given["e"], wanted["Omega"], wanted["T"]], rel=1e-14, abs=0
            )


@cases("constant_motion")
def test_constant_motion(given, wanted):
    for options in law_options(given):
        routh = threebody.routh_criterion(**options)
        result = threebody.triangle_stability(given["masses"], **options)
        assert result.stable is wanted["stable"]
        assert routh.k_squared == wanted["k2"]
        assert routh.frequencies(given["masses"]) == pytest.approx(
            [wanted["p1"], wanted["p2"]], rel=1e-15
        )
        assert invariants(result.multipliers) == pytest.approx(
            [wanted["A"], wanted["B"]], abs=2e-15
        )


@cases("floquet")
def test_floquet(given, wanted):
    for options in law_options(given):
        result = threebody.triangle_stability(given["masses"], given["e"], **options)
        assert result.verdict == ("stable" if wanted["stable"] else "unstable")
        expected = [complex(*q) for q in wanted["multipliers"]]
        assert set_distance(result.multipliers, expected) < 1e-14 * wanted["max_multiplier"]
        assert result.max_multiplier == pytest.approx(wanted["max_multiplier"], rel=2e-15, abs=0)
        assert result.period == pytest.approx(wanted["Omega"], rel=1e-15, abs=0)
        assert invariants(result.multipliers) == pytest.approx(
            [wanted["A"], wanted["B"]], rel=1e-13
        )
        if "monodromy" in wanted:
            assert result.monodromy == pytest.approx(np.array(wanted["monodromy"]), abs=5e-14)

        chart = threebody.triangle_chart(
            threebody.routh_parameter(given["masses"]), given["e"], **options
        )
        assert chart.stable.item() is wanted["stable"]
        assert chart.max_multiplier.item() == pytest.approx(
            wanted["max_multiplier"], rel=1e-12, abs=0
        )


@cases("lambda_series")
def test_series_in_the_mass_parameter(given, wanted):
    def less_one(lam, options):
        result = threebody.triangle_stability(masses_of(4 * lam * (1 - lam)), given["e"], **options)
        return result.multipliers - 1

    def trace_over_lam(lam, options):
        return less_one(lam, options).sum(axis=-1).real / lam

    def determinant_over_lam_squared(lam, options):
        return less_one(lam, options).prod(axis=-1).real / lam**2

    for options in law_options(given):
        k = taylor_coefficients(trace_over_lam, 0.2, 13, options)
        n = taylor_coefficients(determinant_over_lam_squared, 0.2, 16, options)
        assert k[:3] == pytest.approx([wanted["K1"], wanted["K2"], wanted["K3"]], rel=1e-9, abs=0)
        assert n[:2] == pytest.approx([wanted["N2"], wanted["N3"]], rel=1e-9, abs=1e-7)

        series = threebody.Triangle([1, 0, 0], **options).series_in_mass(given["e"], 3)
        found = 2 * np.append(series.a.coefficients[1:], series.at_plus_one.coefficients[2:])
        expected = [wanted[name] for name in ("K1", "K2", "K3", "N2", "N3")]
        assert found == pytest.approx(expected, rel=1e-12, abs=0)


@cases("e_series")
def test_series_in_the_eccentricity(given, wanted):
    for options in law_options(given):
        series = threebody.Triangle(masses_of(given["mu_L"]), **options).series_in_e(4)
        assert series.a.coefficients[::2] == pytest.approx(wanted["A"], rel=1e-11, abs=0)
        assert series.b.coefficients[::2] == pytest.approx(wanted["B"], rel=1e-11, abs=0)
        for position, name in enumerate("AB"):

            def invariant(e_squared, position=position, options=options):
                result = threebody.triangle_stability(
                    masses_of(given["mu_L"]), e_squared**0.5, **options
                )
                return invariants(result.multipliers)[position]

            assert taylor_coefficients(invariant, 0.1, 11)[:3] == pytest.approx(
                wanted[name], rel=1e-9
            )


@cases("local_constants")
def test_local_constants(given, wanted):
    triangle = threebody.Triangle([1, 1, 1], **as_function(given))
    own = triangle.local_constants()
    found = [own.k_squared, *own.phi[2:], own.h, own.j, own.q]
    found.append(triangle.routh_criterion().critical_beta / 9)
    expected = [wanted[name] for name in ("k2", "Phi2", "Phi3", "H", "J", "Q", "mu_R")]
    assert found == pytest.approx(expected, rel=1e-14, abs=0)


@cases("boundaries")
def test_boundaries(given, wanted):
    expected = sorted(mu_l for roots in wanted.values() for mu_l in roots)
    for options in law_options(given):
        assert threebody.triangle_boundaries(given["e"], **options) / 9 == pytest.approx(
            expected, abs=1e-14
        )


@cases("boundary_tip")
def test_the_cusp(given, wanted):
    curves = threebody.triangle_chart(
        [0.5, 1.4], [0.1, 0.4], exponent=given["law"][0][1]
    ).boundaries
    tips = [curve.points[-1] for curve in curves if curve.points[-1, 0] > 1]
    assert len(tips) == 2
    for beta, e in tips:
        assert [beta, e] == pytest.approx([wanted["beta"], wanted["e"]], abs=1e-12)
        assert threebody.mu_from_beta(beta) == pytest.approx(wanted["mu_restricted"], abs=1e-12)


@cases("transition_matrix")
def test_hyperbolic_arc(given, wanted):
    def matrix(theta, lam, e):
        u = 3 / (1 + e * np.cos(theta))
        return [[0, 1, 0, 0], [(1 - lam) * u, 0, 0, 2], [0, 0, 0, 1], [0, -2, lam * u, 0]]

    arguments = given["lam"], given["conic_eccentricity"]
    found = transition_matrix(matrix, given["theta_from_pericentre"], args=arguments)
    assert found == pytest.approx(np.array(wanted["matrix"]), abs=1e-10)

    triangle = threebody.Triangle.with_parameter(lam=given["lam"])
    start, end = given["theta_from_pericentre"]
    flyby = triangle.launch(1, 0, np.sqrt(1 + given["conic_eccentricity"]))
    assert flyby.transition_matrix(end, start=start) == pytest.approx(found, abs=1e-13)


def test_no_kind_of_case_is_left_out():
    assert {case["kind"] for case in CASES} == COVERED
