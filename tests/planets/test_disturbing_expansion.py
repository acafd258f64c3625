import math
import pickle
from dataclasses import replace
from fractions import Fraction
from functools import cache
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from pyceul import PyceulWarning
from pyceul.kepler import Elements
from pyceul.planets import DisturbingExpansion, disturbing_function, mean_disturbing_function
from pyceul.planets._disturbing._newcomb import hansen_term
from pyceul.planets._disturbing._orbits import _complex_range
from pyceul.planets._disturbing._terms import count_with
from pyceul.special import hansen

CELMECH = np.loadtxt(Path(__file__).parents[1] / "data" / "celmech_coefficients.txt")
COORDINATES = ["heliocentric", "jacobi", "canonical"]


def pair(alpha, size, seed=1, count=12):
    """Return orbits at random angles, whose e and sin(inc/2) are in proportion to `size`."""
    angles = np.random.default_rng(seed).uniform(0, 2 * np.pi, (2, 3, count))
    shapes = (2 * alpha, 1.0, 0.7), (2.0, 0.8, 0.5)
    return [
        Elements(a=a, e=e * size, inc=2 * np.arcsin(s * size), node=x, argp=y, mean_anomaly=z)
        for (a, e, s), (x, y, z) in zip(shapes, angles, strict=True)
    ]


def up_to(expansion, degree):
    return expansion[expansion.powers.sum(axis=1) <= degree]


def by_term(expansion, alpha, **options):
    keys = map(tuple, np.hstack([expansion.arguments, expansion.powers]).tolist())
    return dict(zip(keys, expansion.coefficients(alpha, **options), strict=True))


@pytest.mark.parametrize(("p", "q"), [(0, 0), (2, 1), (3, 1), (5, 2), (5, 1)])
def test_terms_and_coefficients_through_degree_four_are_those_of_celmech(p, q):
    rows = CELMECH[(CELMECH[:, :2] == (p, q)).all(axis=1)]
    expected = {tuple(map(int, row[3:13])): row[13] for row in rows}
    expansion = DisturbingExpansion.resonant(p, q, 4) if p else DisturbingExpansion.secular(4)
    assert by_term(expansion, rows[0, 2], part="direct") == pytest.approx(expected, 1e-11, 0)


def test_error_of_the_whole_expansion_falls_at_the_right_power_through_degree_eight():
    whole = DisturbingExpansion.complete(8, 15)
    degrees, errors = whole.powers.sum(axis=1), []
    coefficients = whole.coefficients(0.07)
    for size in (0.05, 0.025):
        own, other = pair(0.07, size, count=4)
        varpi, other_varpi = own.node + own.argp, other.node + other.argp
        longitudes = other_varpi + other.mean_anomaly, varpi + own.mean_anomaly
        angles = np.array([*longitudes, varpi, other_varpi, own.node, other.node])
        factors = np.prod((size * np.array([1, 0.8, 0.7, 0.5])) ** whole.powers, axis=1)
        terms = (coefficients * factors)[:, None] * np.cos(whole.arguments @ angles) / 2
        sums = np.cumsum([terms[degrees == n].sum(axis=0) for n in range(9)], axis=0)
        errors.append(np.linalg.norm(sums - disturbing_function(own, other), axis=1))
    assert_allclose(np.log2(errors[0] / errors[1]), np.arange(1, 10), rtol=0, atol=0.2)


@pytest.mark.parametrize("coordinates", COORDINATES)
@pytest.mark.parametrize(("p", "q", "part"), [(2, 1, "direct"), (2, 1, "both"), (1, 2, "both")])
def test_error_at_a_resonance_falls_at_the_right_power_through_degree_eight(
    p, q, part, coordinates
):
    options = {"coordinates": coordinates}
    whole = DisturbingExpansion.resonant(p, q, 8, **options)
    whole += DisturbingExpansion.secular(8, **options)
    orbits = [pair((q / p) ** (2 / 3), size) for size in (0.02, 0.01)]
    exact = [mean_disturbing_function(*x, resonance=(p, q), part=part, **options) for x in orbits]
    for degree in range(9):
        series = up_to(whole, degree)
        large, small = (
            np.linalg.norm(series(*x, part=part) - y) for x, y in zip(orbits, exact, strict=True)
        )
        assert np.log2(large / small) == pytest.approx(degree + 1, abs=0.25)


@pytest.mark.parametrize("coordinates", COORDINATES)
@pytest.mark.parametrize("alpha", [0.3, 3.0])
def test_indirect_part_sums_to_its_closed_form(alpha, coordinates):
    orbits = pair(alpha, 0.002)
    found = DisturbingExpansion.complete(5, 6, coordinates=coordinates)(*orbits, part="indirect")
    expected = disturbing_function(*orbits, part="indirect", coordinates=coordinates)
    assert_allclose(found, expected, rtol=0, atol=1e-12)


def test_highest_degree_reaches_rounding():
    series = DisturbingExpansion.resonant(13, 2, 20) + DisturbingExpansion.secular(20, planar=True)
    orbits = [replace(each, inc=0) for each in pair(0.29, 0.06, count=2)]
    expected = mean_disturbing_function(*orbits, resonance=(13, 2))
    assert_allclose(series[series.powers[:, 2:].sum(axis=1) == 0](*orbits), expected, rtol=1e-14)


def test_inclinations_alone_to_the_highest_degree():
    series = DisturbingExpansion.of_argument((0, 0, 0, 0, 0, 0), 20)
    for k in range(1, 11):
        series += DisturbingExpansion.of_argument((0, 0, 0, 0, k, -k), 20)
    orbits = [replace(each, e=0) for each in pair(0.3, 0.12, count=3)]
    found = series[series.powers[:, :2].sum(axis=1) == 0](*orbits)
    assert_allclose(found, mean_disturbing_function(*orbits), rtol=2e-15)


@given(st.integers(-6, 6), st.integers(-8, 8), st.integers(-4, 4))
def test_newcomb_operators_sum_to_hansens_coefficients(n, k, apse):
    e, total = Fraction(1, 50), 0
    for power in range(abs(apse), 21, 2):
        (above,), below = hansen_term(range(n, n + 1), k, apse, power)
        total += Fraction(above, below) * e**power
    assert float(total) == pytest.approx(hansen(n, k + apse, k, 0.02), rel=1e-14, abs=1e-26)


@cache
def exact_laplace(s, j, n, alpha, digits=25):
    """Differentiate the hypergeometric series term by term; above 1 it is in 1/alpha."""
    term, total = 2 * mp.rf(s, j) / mp.factorial(j), 0
    for k in range(int(digits / abs(mp.log10(alpha))) + 6):
        power = j + 2 * k if alpha < 1 else -int(2 * s) - j - 2 * k
        total += term * math.prod(range(power - n + 1, power + 1)) * alpha ** (power - n)
        term = term * (s + k) * (s + j + k) / ((k + 1) * (j + k + 1))
    return total


@pytest.mark.parametrize("alpha", [1e-5, 0.24, 0.26, 0.6, 0.85, 1.5, 4.1, 1e4])
@pytest.mark.parametrize(
    "argument", [(0, 0, 2, -2, 0, 0), (2, -1, 1, 0, -1, -1), (1, -1, 0, 0, 0, 0)]
)
def test_coefficients_are_their_exact_formulas_at_any_alpha(argument, alpha):
    expansion = DisturbingExpansion.of_argument(argument, sum(map(abs, argument[2:])) + 2)[:3]
    with mp.workdps(45):
        x, direct, both = mp.mpf(alpha), [], []
        for term in expansion:
            direct.append(
                mp.fsum(
                    value * x ** (s - 0.5 + n) * exact_laplace(s, j, n, x)
                    for (s, j, n), value in term.direct.items()
                )
            )
            both.append(direct[-1] + term.indirect * x)
    for part, expected in (("direct", direct), ("both", both)):
        found = expansion.coefficients(alpha, part=part)
        assert_allclose(found, np.array(expected, float), rtol=3e-13)


@pytest.mark.parametrize("alpha", [0.063, 0.249, 0.25])
def test_a_term_of_high_degree_whose_leading_powers_of_alpha_cancel(alpha):
    expansion = DisturbingExpansion.of_argument((0, 0, 8, -8, 0, 0), planar=True)
    with mp.workdps(45):
        x = mp.mpf(alpha)
        terms = expansion[0].direct.items()
        expected = mp.fsum(
            value * x**n * exact_laplace(s, j, n, x, 60) for (s, j, n), value in terms
        )
    assert_allclose(expansion.coefficients(alpha), [float(expected)], rtol=1e-13)


def test_small_alpha_gives_the_quadrupole_and_octupole():
    alpha = 1e-9
    found = by_term(DisturbingExpansion.secular(4, planar=True), alpha)
    assert found[0, 0, 0, 0, 0, 0, 2, 0, 0, 0] == pytest.approx(3 / 8 * alpha**2, 1e-14, 0)
    assert found[0, 0, 1, -1, 0, 0, 1, 1, 0, 0] == pytest.approx(-15 / 16 * alpha**3, 1e-14, 0)
    assert found[0, 0, 2, -2, 0, 0, 2, 2, 0, 0] == pytest.approx(315 / 256 * alpha**4, 1e-14, 0)


def test_jacobi_coefficients_are_the_same_for_both_bodies():
    inner = by_term(DisturbingExpansion.resonant(2, 1, 3, coordinates="jacobi"), 1e-3)
    outer = by_term(DisturbingExpansion.resonant(1, 2, 3, coordinates="jacobi"), 1e3)
    assert_allclose(sorted(inner.values()), 1e3 * np.sort(list(outer.values())), rtol=1e-14)


@pytest.mark.parametrize("i", [2, 3, 7])
def test_terms_in_the_eccentricity_are_charliers(i):
    # His table is in eps = e/2 to lowest order, and in alpha^k D^k b / k!.
    table = {
        1: [-2 * i, -1],
        2: [Fraction(4 * i**2 - 5 * i, 2), 2 * i - 1, 1],
        3: [
            Fraction(-13 * i + 15 * i**2 - 4 * i**3, 3),
            Fraction(-3 + 9 * i - 4 * i**2, 2),
            2 - 2 * i,
            -1,
        ],
    }
    for s, row in table.items():
        term = DisturbingExpansion.of_argument((i, s - i, -s, 0, 0, 0))[0]
        scales = [2**s * factorial for factorial in (1, 1, 2, 6)]
        assert term.direct == {(0.5, i, k): Fraction(c, scales[k]) for k, c in enumerate(row)}


@pytest.mark.parametrize("planar", [False, True])
@pytest.mark.parametrize("degree", [0, 1, 2, 5])
def test_terms_are_distinct_obey_dalembert_and_are_counted_in_advance(degree, planar):
    expansion = DisturbingExpansion.complete(degree, 3, planar=planar)
    arguments, powers = expansion.arguments, expansion.powers
    assert len(by_term(expansion, 0.5)) == len(expansion)
    assert not arguments.sum(axis=1).any()
    assert not ((powers - arguments[:, 2:]) % 2).any()
    for longitudes, count in zip(
        *np.unique(arguments[:, :2], axis=0, return_counts=True), strict=True
    ):
        assert count_with(*longitudes.tolist(), degree, planar) == count


@pytest.mark.parametrize("e", [0.05, 0.3, 0.6])
def test_range_of_the_distance_for_complex_eccentricities(e):
    z = e * np.exp(1j * np.linspace(0, np.pi, 19))[:, None]
    mean = np.linspace(0, 2 * np.pi, 37)
    anomaly = mean + 0 * z
    for _ in range(150):
        anomaly = mean + z * np.sin(anomaly)
    sizes = np.abs(np.cos(anomaly) - z + 1j * np.sqrt(1 - z * z) * np.sin(anomaly))
    assert_allclose(_complex_range(e), (sizes.min(), sizes.max()), rtol=1e-6)


@pytest.mark.parametrize(
    "orbit",
    [{"a": 0.6, "e": 0.4}, {"a": 0.01, "e": 0.7}, {"a": 0.6, "inc": 0.6}, {"a": 1.3, "e": 0.2}],
)
def test_a_sum_that_may_diverge_warns(orbit):
    with pytest.warns(PyceulWarning, match="may diverge") as caught:
        DisturbingExpansion.secular(2)(Elements(**orbit), Elements(a=1))
    assert caught[0].filename == __file__


def test_shapes_selection_and_pickling():
    expansion = DisturbingExpansion.resonant(6, 4, 2)
    assert expansion == DisturbingExpansion.resonant(3, 2, 2) == expansion[::-1] + expansion[:3]
    alphas = np.array([[0.01, 0.5], [2.0, 99.0]])
    table = expansion.coefficients(alphas)
    for place in np.ndindex(2, 2):
        assert_allclose(table[place], expansion.coefficients(alphas[place]), rtol=1e-15)
    assert expansion.coefficients([]).shape == (0, len(expansion))
    assert expansion[:0](Elements(a=[1, 2]), Elements(a=3)).tolist() == [0, 0]
    assert_array_equal(pickle.loads(pickle.dumps(expansion)).coefficients(alphas), table)
    assert pickle.loads(pickle.dumps(expansion[-1])) == list(expansion)[-1]
    assert DisturbingExpansion.of_argument([-3, 2, 1, 0, 0, 0]) == expansion[:1]
    assert str(DisturbingExpansion.secular(0)) == "1\n  direct:   1/2 b(1/2, 0)"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: DisturbingExpansion.secular(21), "degree must be from 0 to 20"),
        (lambda: DisturbingExpansion.resonant(1, 1, 2), "must differ"),
        (lambda: DisturbingExpansion.resonant(5, 2, 2), "no term below degree 3"),
        (lambda: DisturbingExpansion.resonant(0, 2, 2), "p must be from 1"),
        (lambda: DisturbingExpansion.resonant(9001, 9000, 12), "past the limit, j = 100000"),
        (lambda: DisturbingExpansion.complete(20, 10_000), "more than 500000 terms"),
        (lambda: DisturbingExpansion.of_argument((2, -1, 0, 0, 0, 0)), "add up to zero"),
        (lambda: DisturbingExpansion.of_argument((2, -1, 0, 0, -1, 0)), "even number"),
        (lambda: DisturbingExpansion.of_argument((30, -1, -29, 0, 0, 0)), "limit is 20"),
        (lambda: DisturbingExpansion.of_argument((2, -1, -1)), "six multiples"),
        (lambda: DisturbingExpansion.of_argument((3, -1, 0, 0, -2, 0), planar=True), "no nodes"),
        (lambda: DisturbingExpansion.secular(2, coordinates="polar"), "coordinates must be"),
        (lambda: DisturbingExpansion.secular(2).coefficients([0.5, 1]), "axes must differ"),
        (lambda: DisturbingExpansion.secular(2).coefficients(-1), "alpha must be positive"),
        (lambda: DisturbingExpansion.secular(2).coefficients(0.5, part="all"), "part must be"),
        (lambda: DisturbingExpansion.secular(2)(Elements(a=1), Elements(a=1)), "perturber's"),
        (
            lambda: (
                DisturbingExpansion.secular(0)
                + DisturbingExpansion.secular(0, coordinates="jacobi")
            ),
            "cannot be joined",
        ),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
