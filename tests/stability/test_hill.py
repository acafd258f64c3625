import numpy as np
import pytest
from oracles import hill_edges

from pyceul import IntegrationError, PyceulWarning
from pyceul.stability import hill, hill_chart, mathieu, mathieu_chart


def lopsided(t, a, b):
    return a + b * (np.cos(2 * t) + 0.5 * np.sin(4 * t))


@pytest.mark.usefixtures("each_isa")
class TestOnEachBuild:
    @pytest.mark.parametrize(
        ("n", "b", "half_trace", "kind"),
        [
            (1, 0.02, 1.000000027415355, "divergent"),
            (1, 0.1, 1.000017131398241, "divergent"),
            (0.3, 0.02, -0.312129204984744, "elliptic"),
            (1.3, 0.1, -0.307017554587619, "elliptic"),
            (0.5, 0.1, -1.049291262709423, "period-doubling"),
        ],
    )
    def test_charliers_example_against_extended_precision(self, n, b, half_trace, kind):
        as_hill = hill(lambda t, n: n * n - b * np.cos(t), 2 * np.pi, args=(n,))
        for result in (as_hill, mathieu(4 * n * n, 2 * b)):
            assert result.multipliers.sum().real / 2 == pytest.approx(half_trace, abs=3e-15)
            assert np.trace(result.monodromy) / 2 == pytest.approx(half_trace, abs=3e-15)
            assert result.kind == kind

    @pytest.mark.parametrize("q", [0.3, 5, 25])
    def test_verdicts_change_at_the_characteristic_values(self, q):
        edges = hill_edges([-2 * q])[:7]
        below, above = mathieu(edges - 1e-9, q), mathieu(edges + 1e-9, q)
        assert below.verdict.tolist() == ["unstable", "stable"] * 3 + ["unstable"]
        assert above.verdict.tolist() == ["stable", "unstable"] * 3 + ["stable"]

    def test_a_chart_has_the_bands_of_the_operator(self):
        a, b = np.linspace(-3.01, 20, 40), np.linspace(0.1, 6, 9)
        chart = hill_chart(lopsided, np.pi, a, b, multipliers=True)
        expected = [np.searchsorted(hill_edges([x], [0, x / 2]), a) % 2 == 1 for x in b]
        assert np.array_equal(chart.stable, np.transpose(expected))
        assert np.abs(chart.multipliers).max(axis=-1) == pytest.approx(chart.max_multiplier)
        assert list(chart.axes) == ["a", "b"]


def test_a_tongue_of_width_1e_minus_12_is_resolved():
    # Its edges are 9 + q²/16 ± q³/64 + 13 q⁴/20480.
    q = 4e-4
    centre = 9 + q**2 / 16
    verdicts = mathieu(centre + np.array([-2, 0, 2]) * q**3 / 64, q).verdict
    assert verdicts.tolist() == ["stable", "unstable", "stable"]


def test_coexistence_is_never_unstable_by_rounding():
    assert set(mathieu(np.arange(12) ** 2, 0).verdict) == {"marginal"}
    assert mathieu(0, 0).kind == "defective"


@pytest.mark.parametrize(
    ("make_chart", "terms", "count"),
    [
        (mathieu_chart, lambda q: ([-2 * q], []), 11),
        (lambda a, b: hill_chart(lopsided, np.pi, a, b), lambda b: ([b], [0, b / 2]), 11),
    ],
)
def test_every_boundary_is_traced_even_from_a_chart_of_four_cells(make_chart, terms, count):
    curves = make_chart([-6, 30], [0.05, 3]).boundaries
    assert len(curves) == count
    found = set()
    for curve in curves:
        for a, q in curve.points[::25]:
            gaps = np.abs(hill_edges(*terms(q), harmonics=20) - a)
            assert gaps.min() < 1e-10
        found.add(edge := int(gaps.argmin()))
        assert curve.kind == ("period-doubling" if edge % 4 in (1, 2) else "divergent")
    assert len(found) >= count - 1


def test_growth_beyond_1e154_is_still_a_number():
    assert mathieu(-(200**2), 0).max_multiplier == pytest.approx(
        np.exp(200 * np.pi), rel=1e-12, abs=0
    )


def test_one_failed_member_is_marked_and_the_rest_finish():
    with pytest.warns(PyceulWarning, match="1 of 2"):
        result = mathieu([-1e7, 2.5], 0.5)
    assert result.kind.tolist() == ["failed", "elliptic"]
    assert np.isnan(result.max_multiplier[0])
    with pytest.raises(IntegrationError, match="overflowed"):
        mathieu(-1e7, 0.5)


def test_bad_input():
    with pytest.raises(ValueError, match="must be a period"):
        hill(np.cos, 3.0)
    with pytest.raises(ValueError, match="must be a period"):
        hill_chart(lambda t, a, w: a + np.cos(w * t), 2 * np.pi, [1], [1, 1.5])
    with pytest.raises(ValueError, match="one number"):
        hill(lambda t: [t, t], 1.0)
    with pytest.raises(ValueError, match="do not broadcast"):
        mathieu([1, 2], [1, 2, 3])
    with pytest.raises(ValueError, match="two different"):
        hill_chart(lopsided, np.pi, [1], [1], names=("a", "a"))
