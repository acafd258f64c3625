"""Two Dask workers against one, on a run of about a minute, and a chart that streams to disk."""

import os
import resource
import subprocess
import sys
import tempfile
import time

import dask
import numpy as np
import systems
from distributed import Client, LocalCluster
from kernel_tables import figure
from taylor_workloads import members
from timing import table

from pyceul import taylor

STARTS, END = members(np.array([0.3, 0, 0.02, 0, 1.4, 0]), 8192), 1000.0
# Dask's own profiler and clocks take a tenth of two cores, which one worker leaves free for them.
QUIET = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.worker.memory.monitor-interval": "1s",
}
SIDE, ADDRESS_SPACE = 16_000, 1_000_000_000


def timed(**options):
    began = time.perf_counter()
    ends = taylor.ensemble(systems.restricted, (0, END), STARTS, **options).y
    return time.perf_counter() - began, ends


def on_dask(workers):
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        dask.config.set(QUIET),
        LocalCluster(n_workers=workers, **options) as cluster,
        Client(cluster) as client,
    ):
        return timed(executor=client.get_executor())


def streamed_chart():
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))

    line = f"chart triangle --grid {SIDE} {SIDE} --checkpoint work -o a.npz -o a.png".split()
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        code = "from pyceul.cli._main import run; run()"
        child = subprocess.Popen([sys.executable, "-c", code, *line], cwd=folder, preexec_fn=limit)
        _, status, usage = os.wait4(child.pid, 0)
        assert status == 0
    return [figure(n) for n in (9e-6 * SIDE**2, usage.ru_maxrss / 1e3, time.perf_counter() - began)]


def print_tables():
    table("A chart in 1 GB of address space", ["MB", "peak MB", "seconds"], [streamed_chart()])
    runs = {
        "1 Dask worker": on_dask(1),
        "2 Dask workers": on_dask(2),
        "2 threads": timed(workers=2),
    }
    first, ends = runs["1 Dask worker"]
    rows = [
        [name, figure(seconds), figure(first / seconds), str(np.array_equal(own, ends))]
        for name, (seconds, own) in runs.items()
    ]
    table("An ensemble on a cluster", ["workers", "seconds", "speed", "same bits"], rows)
