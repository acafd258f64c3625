"""A key hides nothing, and nothing is cut off."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from pyceul import separable, threebody
from pyceul.twocentre import TwoCentres

RESULTS = {
    "chart": lambda: threebody.triangle_chart(np.linspace(0, 1.4, 9), np.linspace(0, 0.5, 5)),
    "homographic": lambda: threebody.central_configuration([1, 0.3, 0.2], "L4").motion(e=0.6, q=1),
    "lunar": threebody.variational_orbit,
    "separable": lambda: separable.motion(lambda q: 4 - q * q, 0),
}


@pytest.mark.parametrize("width", [4.5, 7])
@pytest.mark.parametrize("name", RESULTS)
def test_the_key_lies_between_the_axes_and_the_title(name, width):
    figure = Figure(figsize=(width, 4.6), layout="constrained")
    ax = RESULTS[name]().plot(figure.add_subplot())
    figure.draw_without_rendering()
    key, title = ax.get_legend().get_window_extent(), ax.title.get_window_extent()
    assert ax.bbox.y1 <= key.y0 < key.y1 <= title.y0 < title.y1 <= figure.bbox.y1
    assert 0 <= key.x0 < key.x1 <= figure.bbox.x1


def test_each_class_of_two_centres_is_named_within_its_region():
    centres = TwoCentres(1, 0.25, 1)
    ax = centres.diagram().plot(Figure().add_subplot())
    assert len(ax.texts) == 10
    for text in ax.texts:
        name = text.get_text().replace("$\\", "-").removesuffix("$")
        assert centres.classify(*text.get_position()).charlier_class == name
