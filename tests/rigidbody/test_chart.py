"""Charts over any two parameters."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

import pyceul
from pyceul import PyceulWarning
from pyceul.rigidbody import HeavyBody, _chart, pendulum_chart, tongue_edges

BODY = HeavyBody([1.3, 1.7, 1], [1.2, 1.6, 0], 3.0)
HELD = {"mobility_along": 0.8, "mobility_coupling": 0.15}


@pytest.fixture(scope="module")
def tongues():
    across, amplitude = np.linspace(0.1, 2.9, 15), np.linspace(0, 0.7, 9)
    return pendulum_chart(mobility_across=across, amplitude=amplitude, **HELD, workers=1)


def alone(values):
    x, y = values.get("centre_x", 1.2), values.get("centre_y", 1.6)
    if "direction" in values:
        x, y = 2 * np.cos(values["direction"]), 2 * np.sin(values["direction"])
    inertia = [values.get(f"inertia_{n}", own) for n, own in zip("xyz", BODY.inertia, strict=True)]
    body = HeavyBody(inertia, [x, y, 0], 3.0)
    return body.pendulum_stability(values.get("amplitude"), modulus=values.get("modulus"))


@pytest.mark.parametrize(
    ("axes", "fixed"),
    [
        ({"amplitude": [0.5, 3.14, 2], "inertia_z": [0.6, 2.5]}, {}),
        ({"direction": [0, 1, 2], "modulus": [0.3, 0.99]}, {"inertia_y": 0.8}),
        ({"inertia_y": [1, 2, 1.4], "inertia_x": [1.1, 1.9]}, {"amplitude": 1.5}),
        ({"centre_x": [-1, 0, 3], "centre_y": [0.5, 2]}, {"modulus": 0.9}),
    ],
)
def test_cells_are_single_verdicts(axes, fixed):
    chart = pendulum_chart(BODY, **fixed, **axes, multipliers=True, workers=1)
    assert list(chart.axes) == list(axes)
    for cell in np.ndindex(3, 2):
        expected = alone(fixed | {n: axes[n][i] for n, i in zip(axes, cell, strict=True)})
        assert chart.kind[cell] == expected.kind
        np.testing.assert_allclose(chart.multipliers[cell], expected.multipliers, rtol=1e-12)
        assert chart.growth_rate[cell] == pytest.approx(expected.growth_rate, rel=1e-12, abs=0)


def test_a_body_supplies_its_mobilities():
    chart = pendulum_chart(BODY, amplitude=[2.0], mobility_along=[BODY.mobility_along])
    expected = BODY.pendulum_stability(2.0).growth_rate
    assert chart.growth_rate[0, 0] == pytest.approx(expected, rel=1e-13, abs=0)
    assert list(chart.inputs) == ["mobility_across", "mobility_coupling"]


def test_cells_on_marginal_lines_are_marginal():
    amplitude = np.linspace(0, 3.1415, 12)
    near_one = 1 + np.array([-1.5e-15, 0, 1.5e-15])
    for chart, multiplier in [
        (pendulum_chart(mobility_across=near_one, amplitude=amplitude, **HELD), 1),
        (
            pendulum_chart(
                HeavyBody([1.2, 1.2, 0.1 * 3], [1, 0, 0]),
                direction=[0, 1, 2],
                amplitude=amplitude,
                multipliers=True,
            ),
            -1,
        ),
        (
            pendulum_chart(
                HeavyBody([0.4, 0.1, 0.4], [1, 0, 0]),
                direction=[0, np.pi],
                modulus=[0.1, 0.9999],
                multipliers=True,
            ),
            1,
        ),
    ]:
        assert set(chart.verdict.flat) == {"marginal"}
        assert chart.multipliers is None or np.all(chart.multipliers == multiplier)
        assert not chart.stable.any()


def test_a_marginal_family_has_no_boundaries():
    lagrange = HeavyBody([1.5, 1, 1.5], [0, 1, 0])
    assert pendulum_chart(lagrange, inertia_y=[0.5, 2], amplitude=[0.1, 0.4]).boundaries == ()


def test_the_bits_do_not_depend_on_how_the_work_is_shared(tongues, monkeypatch):
    monkeypatch.setattr(_chart._PendulumChart, "cells_in_a_chunk", 7)
    with ThreadPoolExecutor(2) as pool:
        shared = pendulum_chart(**tongues.axes, **HELD, executor=pool)
    swapped = pendulum_chart(**dict(reversed(tongues.axes.items())), **HELD, workers=1)
    assert np.array_equal(shared.max_multiplier, tongues.max_multiplier)
    assert np.array_equal(swapped.max_multiplier.T, tongues.max_multiplier)
    assert np.array_equal(swapped.kind.T, tongues.kind)


def test_boundaries_are_the_edges_of_the_tongues(tongues):
    found = set()
    for curve in tongues.boundaries:
        number = round(2 * np.sqrt(curve.points[curve.points[:, 1].argmin(), 0]))
        across, amplitude = curve.points[:: len(curve.points) // 5].T
        misses = np.abs(tongue_edges(number, amplitude, 0.8, 0.15) - across[:, None]).max(axis=0)
        assert misses.min() < 1e-11
        assert curve.kind == ("period-doubling" if number % 2 else "divergent")
        found.add((number, misses.argmin()))
    assert len(found) == len(tongues.boundaries) == 6


def test_closed_tongues_have_no_boundary():
    axes = {"mobility_across": [0.1, 0.4], "amplitude": [0, 0.3]}
    assert pendulum_chart(**axes, mobility_along=0.4, mobility_coupling=0).boundaries == ()


def test_boundaries_of_rotations():
    top = HeavyBody([2, 3, 4], [1, 0, 0])
    curves = pendulum_chart(top, direction=[0.5, 0.6], modulus=[0.7, 0.96]).boundaries
    assert [curve.kind for curve in curves] == ["period-doubling"] * 2
    for angle, modulus in (curve.points[40] for curve in curves):
        body = HeavyBody([2, 3, 4], [np.cos(angle), np.sin(angle), 0])
        assert np.trace(body.pendulum(modulus=modulus).monodromy(3)) == pytest.approx(
            -1, rel=1e-9, abs=0
        )


def test_files_pictures_and_pickles(tongues):
    tongues.save("chart.npz")
    tongues.save("chart.csv")
    assert Path("chart.csv").read_text().startswith("mobility_across,amplitude,verdict")
    for copy in pyceul.load("chart.npz"), pickle.loads(pickle.dumps(tongues)):
        assert (copy.problem, copy.inputs, len(copy.boundaries)) == ("pendulum", HELD, 6)
        assert np.array_equal(copy.growth_rate, tongues.growth_rate)
    ax = copy.plot()
    plt.close(ax.figure)
    assert "swinging rigid body\nmobility along = 0.8" in ax.get_title()
    assert (ax.get_xlabel()[:15], ax.get_ylabel()[:9]) == ("mobility across", "amplitude")


def test_empty_axes_impossible_moments_and_failures():
    assert pendulum_chart(BODY, amplitude=[], inertia_x=[1, 2]).stable.shape == (0, 2)
    assert pendulum_chart(BODY, amplitude=[1], inertia_x=[]).boundaries == ()
    with pytest.warns(PyceulWarning, match="triangle inequality"):
        pendulum_chart(BODY, amplitude=[1], inertia_x=[1, 9])
    with pytest.warns(PyceulWarning, match="1 of 2 cases"):
        chart = pendulum_chart(BODY, amplitude=[1], mobility_across=[0.5, 1e300])
    assert chart.kind[0, 1] == "failed"


@pytest.mark.parametrize(
    ("parameters", "error", "message"),
    [
        ({"amplitude": [1], "mass": [1]}, TypeError, "'mass' is not one of"),
        ({"inertia_x": [1], "inertia_y": [1]}, TypeError, "either amplitude"),
        ({"amplitude": [1], "modulus": [0.5]}, TypeError, "either amplitude"),
        ({"amplitude": [1], "inertia_x": 1}, TypeError, "the arrays are: amplitude"),
        ({"amplitude": 1, "inertia_x": [1], "mobility_along": [1]}, TypeError, "depends on"),
        ({"amplitude": 1, "direction": [1], "centre_x": [1]}, TypeError, "not both"),
        ({"amplitude": [1], "inertia_x": [1], "body": None}, TypeError, "inertia_y, inertia_z"),
        ({"amplitude": [1], "inertia_x": [1], "body": [1]}, TypeError, "must be a HeavyBody"),
        ({"amplitude": [np.pi], "inertia_x": [1]}, ValueError, "separatrix"),
        ({"amplitude": [1], "inertia_x": [0]}, ValueError, "inertia_x must be positive"),
        ({"amplitude": [1], "mobility_across": [-1]}, ValueError, "non-negative"),
        ({"amplitude": [[1]], "inertia_x": [1]}, ValueError, "one-dimensional"),
        ({"amplitude": 1, "centre_x": [0, 1], "centre_y": [0]}, ValueError, "no torque"),
    ],
)
def test_bad_charts(parameters, error, message):
    with pytest.raises(error, match=message):
        pendulum_chart(**{"body": BODY} | parameters)
