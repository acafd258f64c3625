import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from pyceul import separable


def test_a_motion_is_drawn_between_its_turning_points():
    ax = separable.motion(lambda q: 4 - q * q, 0).plot(ax=Figure().add_subplot())
    curve, *ends = ax.lines
    assert_allclose(curve.get_ydata(), 2 * np.sin(curve.get_xdata()), rtol=0, atol=1e-14)
    assert [line.get_ydata()[0] for line in ends] == [-2, 2]
    with pytest.raises(ValueError, match="give the times"):
        separable.motion(lambda q: q, 1).plot()


def test_a_box_keeps_the_names_as_text():
    springs = [lambda x: x * x / 2, lambda y: y * y]
    system = separable.StaeckelSystem([[1, -1], [0, 1]], springs, names=["$x^$", "y"])
    ax = system.motion([1, 2], [0, 0]).plot(Figure().add_subplot(), t=np.arange(5))
    ax.figure.savefig("box.png")
    assert ax.get_xlabel() == "$x^$"
    assert_allclose(ax.lines[0].get_ydata(), 2 * np.cos(np.sqrt(2) * np.arange(5)), rtol=1e-14)
