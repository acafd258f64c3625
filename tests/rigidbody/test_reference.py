"""Every case of the reference table."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

from pyceul.rigidbody import HeavyBody, tongue_edges

pytestmark = pytest.mark.filterwarnings("ignore:.*triangle inequality")
TABLE = json.loads((Path(__file__).parents[1] / "data/rigid_body_reference.json").read_text())


def body_of(case):
    return HeavyBody(case["inertia"], case["center_of_mass"])


@pytest.mark.usefixtures("each_isa")
@pytest.mark.parametrize(
    "case", TABLE["oscillations"]["cases"] + TABLE["rotations"]["cases"], ids=lambda c: c["note"]
)
def test_traces_verdicts_and_periods(case):
    result = body_of(case).pendulum_stability(case.get("amplitude"), modulus=case.get("kappa"))
    assert result.verdict == case["verdict"]
    assert result.trace == pytest.approx(case["trace"], rel=1e-12, abs=1e-15)
    assert result.multipliers.sum() == pytest.approx(case["trace"], rel=1e-12, abs=1e-15)
    assert result.multipliers.prod() == pytest.approx(1, rel=1e-14, abs=0)
    assert result.max_multiplier == pytest.approx(case["max_multiplier"], rel=1e-12, abs=0)
    assert result.period == pytest.approx(case["period"], rel=1e-14, abs=0)


@pytest.mark.parametrize("case", TABLE["tongue_edges"]["cases"], ids=lambda c: str(c["n"]))
def test_tongue_edges(case):
    arguments = case["n"], 2 * np.arcsin(case["k"]), case["G"], case["D"]
    for series, ending in (False, ""), (True, "_series_k4"):
        expected = case[f"L_even{ending}"], case[f"L_odd{ending}"]
        found = tongue_edges(*arguments, series=series)
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-11)


@pytest.mark.parametrize(
    "case", TABLE["tongue_edges_source_variables"]["cases"], ids=lambda c: c["source_equation"]
)
def test_arkhangelskys_tongues(case):
    b, s, k = case["b"], case["s"], case["k"]
    number, amplitude = round(case["lambda2_true"][1] ** 0.5), 2 * np.arcsin(k)

    def miss(across, edge):
        along, coupling = b + s * s * (across - b), s * (b - across)
        return tongue_edges(number, amplitude, along, coupling)[edge] - across

    tip = number**2 / 4
    edges = sorted(4 * brentq(miss, tip - 0.03, tip + 0.03, (i,), xtol=1e-14) for i in (0, 1))
    np.testing.assert_allclose(edges, case["lambda2_true"], rtol=0, atol=1e-11)
    assert np.abs(np.subtract(edges, case["lambda2_as_printed_WRONG"])).max() > 5e-3
    np.testing.assert_allclose(edges, case["lambda2_corrected_series_k4"], rtol=0, atol=1e-6)

    # The corrected formulas on the page of errata, which stop at k^3.
    if number == 1:
        first = 3 * s * (4 * b - 1) * k
        second = -(4 * b - 1) * (20 * b * s * s + 47 * s * s + 20) * k * k / 8
        corrected, allowed = [1 - first + second, 1 + first + second], 20 * k**3
    else:
        second = 4 * (8 * s * s * (2 * b - 1) * (b - 1) + 5 - 8 * b) * k * k
        corrected, allowed = [4 + second, 4], 50 * k**4
    np.testing.assert_allclose(edges, corrected, rtol=0, atol=allowed)


def test_the_whole_monodromy_matrix():
    case = TABLE["monodromy_6x6"]
    motion, expected = body_of(case).pendulum(modulus=case["kappa"]), np.array(case["matrix"])
    np.testing.assert_allclose(motion.monodromy(), expected, rtol=0, atol=1e-10)
    block = expected[np.ix_([0, 1, 5], [0, 1, 5])]
    np.testing.assert_allclose(motion.monodromy(3), block, rtol=0, atol=1e-10)


def test_a_general_motion():
    case = TABLE["euler_poisson"]
    found = body_of(case).propagate(case["state0"], case["t"])
    np.testing.assert_allclose(found, case["state"], rtol=0, atol=1e-14)
