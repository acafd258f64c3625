"""For following one change: `pytest bench`, with pytest-benchmark's options."""

import pytest
from pendulum_peers import HeyokaPendulumChart, pendulum_settings
from pendulum_workloads import axes, exact_chart, our_chart

GRID = axes(64)


@pytest.mark.parametrize("settings", [None, *pendulum_settings()], ids=lambda s: str(s or "pyceul"))
def test_chart(benchmark, settings):
    found = benchmark(HeyokaPendulumChart(**settings) if settings else our_chart, *GRID)
    assert found == pytest.approx(exact_chart(*GRID), rel=1e-10, abs=0)
