"""Lyapunov's series and theorems, against computed multipliers and closed forms."""

import pickle

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import set_distance

from pyceul.stability import transition_matrix
from pyceul.threebody import ForceLaw, Triangle, routh_criterion, triangle_boundaries

MIXED = {"law": ForceLaw.powers({2: 1, 0.5: 0.3, 4: 0.05}), "size": 1 / 1.3}
SCREENED = {"law": lambda r: (1 + r / 2) * np.exp(-r / 2) / r**2, "size": 0.8}
FALLING_LIMIT = {"law": ForceLaw.powers({2: 1, 5: 0.2})}  # Q < 0
LAWS = [{"exponent": 2.5}, {}, {"exponent": 1.5}, MIXED, SCREENED, FALLING_LIMIT]
NAMES = "a", "b", "at_plus_one", "at_minus_one", "collision"
ROOT_192 = 8 * np.sqrt(3)


def with_beta(beta, **law):
    return Triangle.with_parameter(beta=beta, **law)


def verdict(beta, e, **law):
    return with_beta(beta, **law).stability(e).verdict


def test_the_mass_parameters_convert():
    triangle = Triangle.with_parameter(mu=0.01)
    assert_allclose([triangle.mu, triangle.beta], [0.01, 0.2673], rtol=1e-15)
    assert 36 * triangle.lam * (1 - triangle.lam) == pytest.approx(0.2673, rel=1e-15, abs=0)
    for beta in 1e-30, 0.3, 9:
        assert with_beta(beta).beta == pytest.approx(beta, rel=1e-15, abs=0)


def test_the_invariants_have_double_double_precision():
    found = Triangle([64, 1, 1]).invariants()
    with mp.workdps(50):
        gap = mp.sqrt(1 - mp.mpf(27 * 129) / 66**2)
        c1, c2 = (mp.cospi(2 * mp.sqrt((1 + sign * gap) / 2)) for sign in (1, -1))
        misses = c1 + c2 - found.a - found.a_low, 1 + 2 * c1 * c2 - found.b - found.b_low
    assert max(map(abs, misses)) < found.error < 1e-25


@pytest.mark.parametrize("law", [*LAWS, {"exponent": -5}])
def test_both_series_sum_to_the_invariants(law):
    triangle, e = Triangle([1, 0.02, 0.005], **law), 0.03
    direct = triangle.invariants(e)
    c = triangle.stability(e).multipliers.sum().real / 2
    assert direct.a == pytest.approx(c, rel=1e-14, abs=0)
    in_e, in_mass = triangle.series_in_e(12), triangle.series_in_mass(e, 24)
    for name in NAMES:
        sums = getattr(in_e, name)(e), getattr(in_mass, name)(triangle.lam)
        assert_allclose(sums, getattr(direct, name), rtol=1e-12)


@pytest.mark.parametrize("beta", [1e-6, 0.4, 0.9])
def test_the_exponents_sum_to_the_multipliers(beta):
    triangle, e = with_beta(beta), 0.01
    p = np.array([series(e) for series in triangle.series_in_e(16).exponents])
    multipliers = np.exp(2j * np.pi * np.concatenate([p, -p]))
    assert set_distance(multipliers, triangle.stability(e).multipliers) < 1e-14
    assert with_beta(0.75).series_in_e(2).exponents is None


@pytest.mark.parametrize(("n", "radius"), [(2, 1), (1.5, 1), (-5, 3**-0.5), (-7, 2**0.5 - 1)])
def test_the_radius_of_the_series_in_e(n, radius):
    assert with_beta(1, exponent=n).series_in_e(0).radius == pytest.approx(radius, abs=1e-4)


@pytest.mark.parametrize("e", [0, 0.3, 0.9, 0.999])
def test_the_newtonian_closed_forms_match_the_series(e):
    found, series = with_beta(0).small_mass_criterion(e), with_beta(0).series_in_mass(e, 3)
    computed = 2 * series.a.coefficients[1], *(2 * series.at_plus_one.coefficients[2:])
    assert_allclose([found.k1, found.n2, found.n3], computed, rtol=2e-15)


def test_the_small_mass_criterion_agrees_with_the_multipliers():
    random = np.random.default_rng(11)
    cases = [({"exponent": n}, random.uniform(0, 0.7)) for n in random.uniform(-6, 2.6, 30)]
    cases += [(law, e) for law in (*LAWS, {"law": ForceLaw.solvable(0.3, 1)}) for e in (0, 0.4)]
    pairs = [
        (with_beta(0, **law).small_mass_criterion(e).verdict, verdict(1e-12, e, **law))
        for law, e in cases
    ]
    assert set(pairs) == {("stable", "stable"), ("unstable", "unstable")}
    assert with_beta(0, exponent=-1).small_mass_criterion(0.3).verdict == "undecided"


@pytest.mark.parametrize("law", LAWS)
def test_theorem_one(law):
    limit = routh_criterion(**law).critical_beta
    for share in 0.2, 0.74, 0.76, 0.999, 1.001, 1.5:
        expected = "stable" if share < 1 else "unstable"
        assert with_beta(share * limit, **law).theorems()["I"].verdict == expected
        assert verdict(share * limit, 1e-4, **law) == expected
    for share in 0, 0.75, 1:
        assert with_beta(share * limit, **law).theorems()["I"].verdict == "undecided"


@pytest.mark.parametrize("n", [2.5, 2.001, 1.999, 1, -0.99, -1.01, -4])
def test_theorem_two(n):
    triangle, e = with_beta(1, exponent=n), 1e-3
    expected = "unstable" if -1 < n < 2 else "stable"
    assert triangle.theorems()["II"].verdict == verdict(1e-12, e, exponent=n) == expected
    if expected == "unstable":
        least = triangle.asymptotic_boundaries(e)[0]
        assert least == pytest.approx(6 * (2 - n) * (3 - n) ** 2 * e * e / (n + 1), rel=1e-12)
        sides = [verdict(share * least, e, exponent=n) for share in (0.99, 1.01)]
        assert sides == ["unstable", "stable"]


@pytest.mark.parametrize("law", [*LAWS, {"exponent": 0.9}, {"exponent": -30}])
def test_theorem_three(law):
    e, triangle = 1e-5, with_beta(routh_criterion(**law).resonant_beta, **law)
    assert triangle.theorems()["III"].verdict == triangle.predict(e).verdict == "unstable"
    low, high = triangle.asymptotic_boundaries(e)[1:3]
    betas = low + (high - low) * np.array([-0.01, 0.01, 0.99, 1.01])
    kinds = [with_beta(beta, **law).stability(e).kind for beta in betas]
    assert kinds == ["elliptic", "period-doubling", "period-doubling", "elliptic"]


def test_theorem_three_leaves_the_solvable_law_open():
    law = {"law": ForceLaw.solvable(1, 0.3)}
    triangle = with_beta(routh_criterion(**law).resonant_beta, **law)
    assert triangle.theorems()["III"].reason == "H = 0"
    # With u = 3 on the orbit, beta = 3/4 makes a double multiplier -1 with a full eigenspace.
    motion = with_beta(0.75, **law).motion_between(0.5, 2 * (1 / 0.9) ** 0.5)
    assert motion.tide_at(1.0) == pytest.approx(3, rel=1e-15, abs=0)
    shifted = motion.transition_matrix(motion.angle) + np.eye(4)
    assert np.linalg.matrix_rank(shifted, tol=1e-12) == 2
    assert motion.stability.verdict == "stable"


@pytest.mark.parametrize("law", LAWS)
def test_theorem_four(law):
    e, limit = 2e-3, routh_criterion(**law).critical_beta
    triangle = with_beta(limit, **law)
    expected = "unstable" if law is FALLING_LIMIT else "stable"
    assert triangle.theorems()["IV"].verdict == verdict(limit, e, **law) == expected
    moved = triangle.asymptotic_boundaries(e)[3]
    for sign, side in (-1, "stable"), (1, "unstable"):
        near = with_beta(moved + sign * 0.01 * abs(moved - limit), **law)
        assert near.stability(e).verdict == near.predict(e).verdict == side
    assert triangle.predict(0).verdict == "undecided"


@pytest.mark.parametrize(
    ("n", "kinds"),
    [
        (2.01, "TTR"),
        (1.99, "LTTR"),
        (1.01, "LTTR"),
        (0.99, "LTT"),
        (ROOT_192 - 13 + 1e-3, "LTT"),
        (ROOT_192 - 13 - 1e-3, "L"),
        (-0.99, "L"),
        (-1.01, ""),
        (-13 - ROOT_192 + 1e-2, ""),
        (-13 - ROOT_192 - 1e-2, "TT"),
    ],
)
def test_theorem_five_on_both_sides_of_each_exponent(n, kinds):
    """L is the least stable mass, T an edge of the tongue and R is Routh's limit."""
    e, triangle = 2e-4, with_beta(1, exponent=n)
    reason = triangle.theorems()["V"].reason
    claimed = (
        "L" * ("threshold" in reason) + "TT" * ("tongue" in reason) + "R" * ("Routh" in reason)
    )
    assert claimed == kinds
    computed, leading = triangle_boundaries(e, exponent=n), triangle.asymptotic_boundaries(e)
    assert_allclose(computed, leading[leading <= 9], rtol=1e-4)
    assert len(computed) == len(kinds)
    for beta in 0.01, 0.5, 5, 9, min(routh_criterion(exponent=n).resonant_beta, 9):
        other = with_beta(beta, exponent=n)
        assert other.theorems()["V"].verdict == other.stability(e).verdict


@pytest.mark.parametrize("n", [1, ROOT_192 - 13, -13 - ROOT_192])
def test_theorem_five_leaves_out_three_exponents(n):
    triangle = Triangle([1, 1, 1], exponent=n)
    assert triangle.theorems()["V"].verdict == triangle.predict(1e-3).verdict == "undecided"


@pytest.mark.parametrize("e", [0.8, 0.95, 0.999])
def test_theorem_six(e):
    assert with_beta(0).theorems()["VI"].verdict == "stable"
    assert with_beta(0, exponent=1.99).theorems()["VI"].verdict == "undecided"
    end = -4 * 36 / with_beta(0).small_mass_criterion(e).k1
    sides = [verdict(share * end, e) for share in (1e-9, 0.98, 1.02)]
    assert sides == ["stable", "stable", "unstable"]


def test_a_prediction_is_right_or_undecided():
    random, decided = np.random.default_rng(5), 0
    for _ in range(20):
        n, e = random.uniform(-4, 2.8), 10 ** random.uniform(-3, -0.1)
        triangle = with_beta(9 * 10 ** random.uniform(-4, 0), exponent=n)
        found = triangle.predict(e).verdict
        assert found in ("undecided", triangle.stability(e).verdict)
        decided += found != "undecided"
    assert decided > 14


@pytest.mark.parametrize(
    ("triangle", "e"),
    [
        (Triangle([1, 0.01, 0.02], **MIXED), 0),
        (Triangle([1, 2, 3]), 0),
        (Triangle([1, 0.2, 0.1], law=ForceLaw.solvable(0.3, 1)), 0.7),
        (Triangle([1, 2, 3], law=ForceLaw.solvable(5, 1)), 0.4),
        (Triangle([1, 2, 3], law=ForceLaw.solvable(-0.5, 1)), 0.8),
        (Triangle([1, 2, 3], exponent=-1), 0.5),
        (Triangle([1, 1, 1], exponent=1), 0.3),
        (Triangle([0, 1, 0], exponent=1.5), 0.3),
    ],
)
def test_the_exact_cases(triangle, e):
    computed = triangle.stability(e)
    distance = set_distance(triangle.exact_multipliers(e), computed.multipliers)
    assert distance < 1e-13 * computed.max_multiplier


def test_equal_masses_reduce_to_hills_equation():
    e = 0.4
    hill = transition_matrix(lambda t: [[0, 1], [1.5 / (1 - e * np.cos(t)) - 1, 0]], (0, 2 * np.pi))
    found = Triangle([1, 1, 1]).invariants(e)
    assert_allclose([found.a, found.b], [np.trace(hill), np.trace(hill) ** 2 / 2 + 1], rtol=1e-13)


def test_the_modes_of_a_constant_motion_keep_their_shape():
    triangle = Triangle([1, 0.01, 0.003], **MIXED)
    routh, matrix = triangle.routh_criterion(), triangle.motion().transition_matrix(2.0)
    modes, frequencies = routh.modes(triangle.masses), routh.frequencies(triangle.masses)
    assert_allclose(matrix @ modes.T, modes.T * np.exp(2j * frequencies), atol=1e-14, rtol=0)


def test_results_pickle():
    triangle = Triangle([1, 0.01, 0], **SCREENED)
    for result in triangle, triangle.theorems(), triangle.local_constants(), triangle.predict(0.1):
        assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: with_beta(1).series_in_e(41), "order must be from 0 to 40"),
        (lambda: with_beta(1).series_in_mass(1, 3), "below 1"),
        (lambda: with_beta(1, exponent=3).series_in_e(2), "no periodic motion"),
        (lambda: with_beta(1, exponent=4).small_mass_criterion(0), "unstable in size"),
        (lambda: with_beta(1).exact_multipliers(0.1), "closed form only"),
        (lambda: with_beta(1, law=lambda r: -r).theorems(), "must attract"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
