from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pytest

from pyceul import PyceulWarning
from pyceul.threebody import triangle_chart


@pytest.fixture(scope="module")
def chart():
    return triangle_chart(np.linspace(1.4, 0.001, 50), np.linspace(0, 0.6, 30))


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("scale", ["linear", "log", "mixed"])
def test_stable_is_blue_and_unstable_is_orange_where_they_belong(chart, scale):
    ax = chart.plot(scale=scale)
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())[::-1]
    for point, stable in [
        ((0.02, 0.4), True),
        ((0.3, 0.1), True),
        ((0.75, 0.3), False),
        ((1.3, 0.1), False),
    ]:
        x, y = ax.transData.transform(point).astype(int)
        red, _, blue, _ = pixels[y, x]
        assert (blue > red) == stable
    assert len(ax.lines) == 3
    assert "beta" in ax.get_xlabel()
    assert "eccentricity" in ax.get_ylabel()


def test_crowded_names_stay_text_and_do_not_overlap(chart):
    names = ["$\\broken{$", "a_b^c", "100%", "third", "fourth"]
    ax = chart.plot(plt.subplots()[1], marks=dict.fromkeys(names, (0.1, 0.1)), title="$\\nonsense$")
    ax.figure.savefig("chart.svg")
    labels = [text for text in ax.texts if text.get_text()]
    assert sorted(label.get_text() for label in labels) == sorted(names)
    boxes = [label.get_window_extent() for label in labels]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_a_mark_outside_the_chart_is_reported(chart):
    with pytest.warns(PyceulWarning, match="not marked: far"):
        chart.plot(marks={"far": (5, 0.1)})


def test_what_cannot_be_drawn_is_refused(chart):
    with pytest.raises(ValueError, match="at least two values of e"):
        triangle_chart([0.1, 0.2], [0.1]).plot()
    with pytest.raises(ValueError, match="values above 0"):
        triangle_chart([0, 0.2], [0.1, 0.2]).plot(scale="log")
    with pytest.raises(ValueError, match="must be a pair"):
        chart.plot(marks={"odd": (1, 2, 3)})


@pytest.mark.parametrize("marks", [1.0, [(0.1, 0.1)], np.zeros(2)])
def test_marks_without_names_are_refused(marks):
    with pytest.raises(TypeError, match="marks must map names"):
        triangle_chart([0.1, 0.2], [0.1, 0.2]).plot(marks=marks)


def test_a_chart_may_start_at_a_subnormal_mass_parameter():
    tiny, small = (triangle_chart([low, 0.6, 1.2], [0.0, 0.1]) for low in (1e-320, 1e-12))
    assert {edge.kind for edge in tiny.boundaries} >= {edge.kind for edge in small.boundaries}
