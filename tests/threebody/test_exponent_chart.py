"""The chart over the exponent, and the asymptotes of both charts."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

import pyceul
from pyceul.cli._main import main
from pyceul.io._archive import read_archive, write_archive
from pyceul.threebody import Triangle, beta_from_mu, triangle_chart, triangle_exponent_chart


@pytest.mark.parametrize(("e", "steepest"), [(0, 4), (0.3, 2.75)])
def test_each_cell_has_the_single_verdict(e, steepest):
    beta, exponents = [0, 0.01, 0.7, 3.1, 8.9], np.arange(-2, steepest + 0.1, 0.25)
    chart = triangle_exponent_chart(beta, exponents, e=e)
    for (i, j), kind in np.ndenumerate(chart.kind):
        single = Triangle.with_parameter(beta=beta[i], exponent=exponents[j]).stability(e)
        assert kind == single.kind
        assert chart.max_multiplier[i, j] == pytest.approx(single.max_multiplier, rel=1e-7)
        assert chart.period[0, j] == single.period


def test_on_a_circle_the_boundaries_are_rouths():
    chart = triangle_exponent_chart([0, 9], [-2, 4])
    assert {curve.kind for curve in chart.boundaries} == {"oscillatory", "period-doubling"}
    for curve in chart.boundaries:
        beta, n = curve.points.T
        share = 1 if curve.kind == "oscillatory" else 0.75
        assert_allclose(beta, 9 * share * ((3 - n) / (1 + n)) ** 2, rtol=1e-9)


def test_stability_changes_across_each_boundary():
    chart = triangle_exponent_chart(mu=[0.001, 0.2], exponent=[0.5, 2.5], e=0.1)
    assert len(chart.boundaries) == len(chart.asymptotes) == 4
    for curve in chart.boundaries:
        mu, n = curve.points[len(curve.points) // 2]
        sides = triangle_chart(beta_from_mu(mu * np.array([1 - 1e-8, 1 + 1e-8])), [0.1], exponent=n)
        assert sides.stable.sum() == 1


@pytest.mark.parametrize("law", [{}, {"law": lambda r: np.exp(-2 * np.log(r)), "size": 3}])
def test_the_newtonian_asymptotes(law):
    chart = pickle.loads(pickle.dumps(triangle_chart([0, 1.4], [0, 0.3], **law)))
    e = np.linspace(0, 0.3, 257)
    expected = [(3 - 33**0.5 * e) / 4, (3 + 33**0.5 * e) / 4, 1 + 2 * e * e]
    assert_allclose([curve.points[:, 0] for curve in chart.asymptotes], expected, rtol=1e-14)


def test_asymptotes_are_saved_and_drawn_and_a_file_without_them_loads():
    chart = replace(triangle_chart([0.5, 1.1], [0, 0.1]), _trace_boundaries=tuple)
    chart.save("new.npz")
    loaded = pyceul.load("new.npz")
    lines = loaded.plot(Figure().add_subplot(), asymptotes=True).lines
    assert_array_equal([line.get_xydata() for line in lines], [c.points for c in chart.asymptotes])
    assert not loaded.plot(Figure().add_subplot()).lines

    header, arrays = read_archive("new.npz")
    del header["asymptotes"], arrays["asymptote_points"], arrays["header"]
    write_archive("old.npz", "chart", header, arrays)
    old = pyceul.load("old.npz")
    assert_array_equal(old.stable, chart.stable)
    with pytest.warns(pyceul.PyceulWarning, match="no asymptotic"):
        old.plot(Figure().add_subplot(), asymptotes=True)


def test_the_command_line_draws_asymptotes(tmp_path):
    main(["chart", "triangle", "-o", "a.svg", "--grid", "9", "9", "--asymptotes"])
    assert "asymptotic boundary" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize("shape", [(0, 3), (3, 0), (1, 1)])
def test_empty_and_thin_charts(shape):
    chart = triangle_exponent_chart(np.ones(shape[0]), np.ones(shape[1]), e=0.1)
    chart.save("thin.npz")
    assert pyceul.load("thin.npz").stable.shape == shape


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"beta": [1]}, TypeError, "needs exponent"),
        ({"beta": [1], "exponent": [1, 3], "e": 0.1}, ValueError, "exponent below 3"),
        ({"beta": [1], "exponent": [-2000]}, ValueError, "from -1000 to 1000"),
        ({"beta": [1], "exponent": [1], "e": [0.1, 0.2]}, TypeError, "one number"),
    ],
)
def test_bad_input(arguments, error, message):
    with pytest.raises(error, match=message):
        triangle_exponent_chart(**arguments)
