"""Long axes are interpolated. The cells must be those that integration gives."""

import numpy as np
import pytest

from pyceul.rigidbody import HeavyBody, _chart, pendulum_chart

pytestmark = pytest.mark.filterwarnings("ignore:the moments of some cells")

BODY = HeavyBody([1.3, 1.7, 1], [1.2, 1.6, 0], 3.0)
SWINGS = {"amplitude": [0, 0.3, 2, 3.1]}
SHUFFLED = np.random.default_rng(1).permutation(np.linspace(0, 4.5, 91))
CASES = {
    "across, unsorted, through Hess's body": {"mobility_across": SHUFFLED, **SWINGS},
    "the second axis, in three stretches": {**SWINGS, "inertia_x": np.linspace(0.2, 9, 800)},
    "rotations": {"direction": np.linspace(0, 3, 70), "modulus": [0.2, 0.999]},
    "two parameters of the body": {
        "inertia_y": [0.9, 2],
        "inertia_z": np.linspace(0.1, 3, 64),
        "amplitude": 2.5,
    },
    "too wide for the nodes": {"mobility_across": np.geomspace(1e-3, 3e2, 80), **SWINGS},
    "a sharp turn of the centre": {"centre_x": np.linspace(-50, 50, 65), **SWINGS},
    "one value": {"mobility_along": np.full(64, 0.7), **SWINGS},
    "a few roundings wide": {"mobility_along": 0.7 + 2e-16 * np.arange(64), **SWINGS},
    "a few thousand": {"mobility_along": 0.7 + 2e-14 * np.arange(64), **SWINGS},
}


@pytest.mark.parametrize("name", CASES)
def test_cells_are_those_of_integration(name, monkeypatch):
    interpolated = pendulum_chart(BODY, **CASES[name], multipliers=True, workers=1)
    monkeypatch.setattr(_chart, "SHORTEST_STRETCH", np.inf)
    integrated = pendulum_chart(BODY, **CASES[name], multipliers=True, workers=1)
    np.testing.assert_array_equal(interpolated.kind, integrated.kind)
    traces = (chart.multipliers.sum(axis=-1) for chart in (interpolated, integrated))
    np.testing.assert_allclose(*traces, rtol=1e-11, atol=1e-11)


@pytest.mark.parametrize("order", [1, -1])
def test_chunks_change_no_bit(order, monkeypatch):
    axes = [("inertia_y", np.linspace(0.5, 3, 401)), ("amplitude", np.linspace(0, 3, 7))]
    whole = pendulum_chart(BODY, **dict(axes[::order]), multipliers=True, workers=1)
    monkeypatch.setattr(_chart._PendulumChart, "cells_in_a_chunk", 150)
    pieces = pendulum_chart(BODY, **dict(axes[::order]), multipliers=True, workers=2)
    np.testing.assert_array_equal(pieces.multipliers, whole.multipliers)
