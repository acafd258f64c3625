import pickle
import tracemalloc

import numpy as np
import pytest

from pyceul.stability._kinds import displacement
from pyceul.threebody import beta_from_mu, mu_from_beta, triangle_chart, triangle_stability


def masses_of(beta):
    """Masses (1, m, m), which reach every beta."""
    root = np.sqrt(1 - np.asarray(beta) / 9)
    share = beta / (27 * (1 + root))
    return np.stack([1 - 2 * share, share, share], axis=-1)


@pytest.mark.usefixtures("each_isa")
class TestOnEachBuild:
    @pytest.mark.parametrize(
        "options",
        [{}, {"exponent": 2.9}, {"exponent": 1.5}, {"exponent": -1}, {"exponent": -3},
         {"law": lambda r: r**-2 + 0.3 * r**-0.5, "size": 2}],
    )  # fmt: skip
    def test_cells_agree_with_double_double(self, options):
        beta = np.array([0, 1e-12, 1e-6, 1e-3, 0.2, 0.74, 0.98, 1.3, 1.7, 4, 5.6, 8.9])
        e = np.array([0, 1e-12, 0.05, 0.3, 0.7, 0.99])
        chart = triangle_chart(beta, e, multipliers=True, **options)
        cells = triangle_stability(masses_of(beta)[:, None], e, **options)
        assert np.array_equal(chart.kind, cells.kind)
        assert np.array_equal(chart.stable, cells.stable)
        assert chart.max_multiplier == pytest.approx(cells.max_multiplier, rel=1e-10, abs=0)
        assert chart.growth_rate == pytest.approx(cells.growth_rate, abs=1e-10)
        gaps = displacement(cells.multipliers, chart.multipliers).max(axis=-1)
        assert (gaps < 1e-9 * cells.max_multiplier).all()

    def test_a_cell_has_the_same_bits_in_any_chart(self):
        rng = np.random.default_rng(2)
        beta, e = rng.uniform(0, 3, 37), rng.uniform(0, 0.99, 21)
        whole = triangle_chart(beta, e, multipliers=True)
        for rows, columns in [([5], [3]), (rng.permutation(37)[:9], rng.permutation(21)[:7])]:
            part = triangle_chart(beta[rows], e[columns], multipliers=True)
            assert np.array_equal(part.multipliers, whole.multipliers[np.ix_(rows, columns)])
        assert np.array_equal(triangle_chart(beta, e).max_multiplier, whole.max_multiplier)

    def test_the_circular_row_is_rouths_criterion(self):
        beta = [0, 1e-40, 0.75, 1 - 1e-13, 1, 1 + 1e-13]
        verdicts = triangle_chart(beta, [0]).verdict[:, 0].tolist()
        assert verdicts == ["marginal", "stable", "stable", "stable", "marginal", "unstable"]


@pytest.mark.parametrize(
    ("exponent", "highest", "count"), [(2, 1.4, 3), (1.5, 4.5, 4), (2.5, 0.3, 3)]
)
def test_stability_changes_within_1e_minus_10_of_every_boundary(exponent, highest, count):
    curves = triangle_chart([0, highest], [0, 0.9], exponent=exponent).boundaries
    assert len(curves) == count
    for curve in curves:
        beta, e = curve.points[curve.points[:, 1] > 1e-3][:-4:10].T
        sides = triangle_stability(
            masses_of(np.add.outer([-1e-10, 1e-10], beta)), e, exponent=exponent
        )
        assert all(set(pair) == {"elliptic", curve.kind} for pair in sides.kind.T)


def test_the_boundary_stays_one_curve_towards_e_of_one():
    curves = triangle_chart([0, 9], [0, 0.9999]).boundaries
    assert sorted(round(curve.points[-1, 1], 4) for curve in curves) == [0.3145, 0.3145, 0.9999]


def test_a_tongue_thinner_than_a_cell_is_traced():
    chart = triangle_chart(mu=[0.02, 0.035], e=[0, 1e-6])
    assert chart.stable.all()
    assert list(chart.axes) == ["mu", "e"]
    left, right = sorted(chart.boundaries, key=lambda curve: curve.points[-1, 0])
    for curve, sign in ((left, -1), (right, 1)):
        mu, e = curve.points.T
        assert mu[0] == pytest.approx(0.0285954792, abs=1e-10)
        assert beta_from_mu(mu) == pytest.approx((3 + sign * np.sqrt(33) * e) / 4, abs=1e-11)


def test_a_chart_in_mu_is_the_chart_in_beta():
    mu, e = np.linspace(0, 0.5, 9), [0.1, 0.6]
    assert np.array_equal(triangle_chart(mu=mu, e=e).kind, triangle_chart(beta_from_mu(mu), e).kind)
    assert mu_from_beta(beta_from_mu(mu)) == pytest.approx(mu, abs=1e-15)


def test_memory_stays_near_the_size_of_the_result():
    beta, e = np.linspace(0, 1.4, 2000), np.linspace(0, 0.9, 2000)
    tracemalloc.start()
    chart = triangle_chart(beta, e, workers=2)
    size = chart.max_multiplier.nbytes + chart.stable.nbytes
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 1.5 * size


def test_a_chart_owns_its_axes_and_pickles_with_a_users_law():
    beta = np.array([0.5, 0.9])
    chart = triangle_chart(beta, [0.05, 0.06], law=lambda r: 1 / r**2)
    beta[:] = 0
    twin = pickle.loads(pickle.dumps(chart))
    assert twin.axes["beta"].tolist() == [0.5, 0.9]
    assert len(twin.boundaries) == 2
    assert repr(twin) == "<Chart of triangle (beta: 2, e: 2), 4 of 4 cells stable>"


@pytest.mark.parametrize("shape", [(0, 3), (3, 0), (0, 0), (1, 1), (140000, 2)])
def test_empty_thin_and_very_wide_charts(shape):
    chart = triangle_chart(np.full(shape[0], 0.1), np.full(shape[1], 0.1))
    assert chart.stable.shape == shape
    assert chart.stable.all()
    assert chart.boundaries == ()


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"beta": [9.1]}, ValueError, "beta must be from 0 to 9, got 9.1"),
        ({"beta": [[1, 2]]}, ValueError, "one-dimensional"),
        ({"beta": None, "mu": [0.6]}, ValueError, "mu must be from 0 to 0.5"),
        ({"mu": [0.1]}, TypeError, "either beta or mu"),
        ({"e": [0.5, 1]}, ValueError, "e must be"),
        ({"e": [np.nan]}, ValueError, "e must be finite"),
        ({"exponent": 3.5}, ValueError, "no periodic motion"),
        ({"workers": 0}, ValueError, "workers must be from 1"),
        ({"workers": 1.5}, TypeError, "whole number"),
        ({"executor": 4}, TypeError, "executor"),
        ({"beta": np.zeros(10**6), "e": np.zeros(10**6)}, ValueError, "too large for memory"),
        ({"beta": np.broadcast_to(0.0, 10**12)}, ValueError, "too large for memory"),
    ],
)
def test_bad_input(arguments, error, message):
    with pytest.raises(error, match=message):
        triangle_chart(**{"beta": [0.5], "e": [0.1]} | arguments)
