"""Colours that must be told apart stay apart under colour-blindness."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from pyceul.plot import _chart, _fates, _frequencies, _lines, _style, _two_centres_diagram

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISIONS = {
    "normal": np.eye(3),
    "protanopia": [
        [0.152286, 1.052583, -0.204868],
        [0.114503, 0.786281, 0.099216],
        [-0.003882, -0.048116, 1.051998],
    ],
    "deuteranopia": [
        [0.367322, 0.860646, -0.227968],
        [0.280085, 0.672501, 0.047413],
        [-0.011820, 0.042940, 0.968881],
    ],
    "tritanopia": [
        [1.255528, -0.076749, -0.178779],
        [-0.078411, 0.930809, 0.147602],
        [0.004733, 0.691367, 0.303900],
    ],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
# In CIELAB, where about 2 can just be seen side by side.
LEAST_DISTANCE = 15
MEGNO = _fates._megno_colours()
PALETTES = {
    "lines": _style.LINE_COLOURS,
    "verdicts": _lines.VERDICT_COLOURS.values(),
    "frequencies": ["black", *_frequencies._COLOURS],
    "chart": [_chart._STABLE, _chart._MARGINAL, *_chart._GROWTH([0.0, 0.5, 1.0])],
    "fates": [*_fates._ENDED.values(), *MEGNO([2 / 8, 3.5 / 8, 1.0])],
    "two centres": _two_centres_diagram._KIND_COLOURS.values(),
}


def cielab(colour, vision):
    rgb = np.array(to_rgb(colour))
    linear = np.where(rgb < 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    xyz = TO_XYZ @ np.clip(VISIONS[vision] @ linear, 0, 1) / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def distance(one, other, vision):
    return np.linalg.norm(cielab(one, vision) - cielab(other, vision))


@pytest.mark.parametrize("vision", VISIONS)
@pytest.mark.parametrize("palette", PALETTES)
def test_any_two_colours_of_a_picture_differ(palette, vision):
    for one, other in combinations(PALETTES[palette], 2):
        assert distance(one, other, vision) > LEAST_DISTANCE, (one, other)


def test_the_simulation_confuses_red_with_green():
    assert distance("tab:red", "tab:green", "deuteranopia") < LEAST_DISTANCE
    assert distance("tab:red", "tab:green", "normal") > 100
