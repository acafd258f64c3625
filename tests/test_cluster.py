"""The same work on a real Dask cluster, on loopback."""

import os
import signal
import socket
from concurrent.futures import Executor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import pyceul
from pyceul import taylor
from pyceul.cli import _long_runs, main
from pyceul.stability import hill_chart
from pyceul.threebody import triangle_chart

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.filterwarnings("ignore")


class Murderous(Executor):
    """Passes work on, counts what is in flight, and kills a worker at the third batch."""

    def __init__(self, client):
        self._client, self.executor, self.futures, self.most = client, client.get_executor(), [], 0

    def submit(self, function, batch):
        self.futures.append(self.executor.submit(function, batch))
        self.most = max(self.most, sum(not future.done() for future in self.futures))
        if len(self.futures) == 3:
            os.kill(min(self._client.run(os.getpid).values()), signal.SIGKILL)
        return self.futures[-1]


def test_a_cluster_gives_the_bits_of_threads_even_if_a_worker_dies():
    def damped(_t, y, rate):
        return [y[1], -np.sin(y[0]) - rate * y[1]]

    def swings(**options):
        return taylor.ensemble(
            damped, (0, 300), [2, 0], args=(np.linspace(0, 0.01, 900),), **options
        ).y

    def chart(**options):
        axis = np.linspace(0, 2, 20)
        return hill_chart(lambda t, a, b: a + b * np.cos(t), 2 * np.pi, axis, axis, **options)

    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert_array_equal(chart(executor=client.get_executor()).kind, chart().kind)
        line = ["chart", "triangle", "--grid", "600", "500", "-o", "a.npz", "--checkpoint", "kept"]
        assert main([*line, "--scheduler", cluster.scheduler_address]) == 0
        saved = pyceul.load("a.npz")
        assert_array_equal(
            saved.max_multiplier, triangle_chart(*saved.axes.values()).max_multiplier
        )

        executor = Murderous(client)
        assert_array_equal(swings(executor=executor), swings())
        assert executor.most <= 6 < len(executor.futures)


def test_a_scheduler_that_does_not_answer(capsys, monkeypatch):
    monkeypatch.setattr(_long_runs, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert main(["chart", "triangle", "-o", "a.npz", "--scheduler", address]) == 1
    assert "no Dask scheduler answers" in capsys.readouterr().err
