import subprocess
import sys
from itertools import permutations

import kepler_oracles as oracles
import numpy as np
import pytest
from mpmath import mp, mpf
from numpy.testing import assert_allclose, assert_array_equal

from pyceul.kepler import convert_anomaly

KINDS = ("mean", "eccentric", "true")
CONICS = [(e, False) for e in (0, 1e-17, 0.3, 0.99, 1 - 2**-53, 1, 1 + 2**-52, 1.5, 1e15)]
CONICS += [(e, True) for e in (1 + 2**-52, 1.5, 1e15)]


def exact(angle, e, given, repulsive):
    """Return all three anomalies by the textbook's half-angle formulas."""
    x, e, sign = mpf(angle), mpf(e), 1 if repulsive else -1
    if e == 1:
        D = {"mean": oracles.parabolic, "eccentric": mpf, "true": lambda v: mp.tan(v / 2)}[given](x)
        return D + D**3 / 3, D, 2 * mp.atan(D)
    if e > 1:
        ratio = mp.sqrt((e - sign) / (e + sign))
        if given != "eccentric":
            mean = given == "mean"
            x = oracles.hyperbolic(x, e, sign) if mean else 2 * mp.atanh(mp.tan(x / 2) / ratio)
        return e * mp.sinh(x) + sign * x, x, 2 * mp.atan(ratio * mp.tanh(x / 2))
    ratio, turns = mp.sqrt((1 + e) / (1 - e)), 2 * mp.pi * mp.nint(x / (2 * mp.pi))
    if given != "eccentric":
        x = (
            oracles.eccentric(x, e)
            if given == "mean"
            else turns + 2 * mp.atan(mp.tan(x / 2) / ratio)
        )
    return x - e * mp.sin(x), x, turns + 2 * mp.atan(ratio * mp.tan(x / 2))


@pytest.mark.parametrize(("e", "repulsive"), CONICS)
@pytest.mark.parametrize(("given", "wanted"), list(permutations(KINDS, 2)))
def test_every_conversion_keeps_its_digits(e, repulsive, given, wanted):
    angles = np.array([1e-100, -1e-9, 1e-3, 0.4, -1.2, 1.99, 2.01, np.pi, -2 * np.pi, 7, 100.0])
    if given == "true" and e >= 1:
        # Near an asymptote the conversion is ill-conditioned.
        angles = angles[:7] / 2.4 * np.arccos((1 if repulsive else -1) / e)
    with mp.workdps(80):
        expected = [exact(x, e, given, repulsive)[KINDS.index(wanted)] for x in angles]
    found = convert_anomaly(angles, e, given, wanted, repulsive=repulsive)
    assert oracles.ulps(found, expected).max() < 10


def test_a_mixed_array_equals_its_members():
    e = [0.0, 0.5, 1.0, 2.0]
    angles = np.random.default_rng(0).uniform(-2, 2, (50, 1))
    mean = convert_anomaly(angles, e, "true", "mean")
    for column, one in enumerate(e):
        assert_array_equal(mean[:, column], convert_anomaly(angles[:, 0], one, "true", "mean"))
    assert_allclose(convert_anomaly(mean, e, "mean", "true"), angles + 0 * mean, rtol=2e-15)
    assert convert_anomaly([], 0.5, "mean", "true").shape == (0,)


def test_limits():
    assert convert_anomaly(1e4, 2, "eccentric", "true") == pytest.approx(
        2 * np.pi / 3, rel=1e-15, abs=0
    )
    assert convert_anomaly(3.0, 1, "mean", "true", repulsive=True) == 0
    assert convert_anomaly(7.0, 0.5, "true", "true") == 7


def test_outside_the_domain_is_nan_beside_good_neighbours():
    with pytest.warns(RuntimeWarning, match="invalid value"):
        found = convert_anomaly([1, 1, np.inf, 2.2, 1], [0, -1, 0.5, 2, 0], "true", "mean")
    assert_array_equal(found, [1, np.nan, np.nan, np.nan, 1])
    with np.errstate(invalid="raise"), pytest.raises(FloatingPointError):
        convert_anomaly(1, 0.5, "mean", "true", repulsive=True)
    assert np.isnan(convert_anomaly(np.nan, 0.5, "mean", "true"))
    with pytest.raises(ValueError, match="wanted must be 'mean', 'eccentric' or 'true', got 'E'"):
        convert_anomaly(1, 0.5, "mean", "E")


def test_every_public_name_imports_and_loads_nothing_slow():
    code = (
        "from pyceul.kepler import *; import sys; print({'scipy', 'matplotlib'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
