"""Runs that are interrupted, killed, short of disk or larger than memory."""

import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import Executor, Future
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import pyceul
from pyceul import _disk_array, taylor
from pyceul._disk_array import DiskArray, Layout
from pyceul.rigidbody import pendulum_chart
from pyceul.stability import hill_chart
from pyceul.threebody import CR3BP, triangle_chart, triangle_exponent_chart

BETA, E = np.linspace(0, 1.4, 1500), np.linspace(0, 0.8, 300)


class Counting(Executor):
    """Runs each batch at once, and is interrupted when it has run so many chunks."""

    def __init__(self, limit=np.inf):
        self.chunks, self.limit = 0, limit

    def submit(self, function, batch):
        future = Future()
        if self.chunks >= self.limit:
            return future
        self.chunks += len(batch)
        future.set_result(function(batch))
        return future


class Interrupted(Counting):
    def __init__(self):
        super().__init__(limit=1)
        self.calls = 0

    def submit(self, function, batch):
        self.calls += 1
        if self.calls > 3:
            raise KeyboardInterrupt
        return super().submit(function, batch)


def crossing(_t, y):
    return y[0]


def swings(**options):
    starts = np.column_stack([np.linspace(0.1, 3, 100), np.zeros(100)])
    run = taylor.ensemble(
        lambda _t, y: [y[1], -np.sin(y[0])],
        (0, 9),
        starts,
        t_eval=[1, 2],
        events=crossing,
        **options,
    )
    return run.y, run.y_eval, run.t_events[0], run.member_events[0], run.steps


def cells(chart):
    return chart.max_multiplier, chart.kind, chart.multipliers


def trojans(**options):
    axes = {"a": np.linspace(0.95, 1.05, 9), "e": np.linspace(0, 0.3, 8)}
    chart = CR3BP(1e-3).stability_map(**axes, longitude=1.0, revolutions=5, **options)
    return chart.megno, chart.survival_time, chart.kind


def both_ways(**options):
    starts = [0.3, 0, 0, 0, 1.4, 0] + np.linspace(0, 0.01, 70)[:, None, None]
    return (CR3BP(0.01).propagate(starts, [-1, 2], **options),)


RUNS = {
    "triangle": lambda **o: cells(triangle_chart(BETA, E, multipliers=True, **o)),
    "pendulum": lambda **o: cells(
        pendulum_chart(
            amplitude=np.linspace(0.1, 3, 400),
            mobility_across=np.linspace(0.1, 4, 700),
            mobility_along=0.8,
            mobility_coupling=0.1,
            multipliers=True,
            **o,
        )
    ),
    "ensemble": swings,
    "map": trojans,
    "propagate": both_ways,
}


@pytest.mark.parametrize("name", RUNS)
def test_an_interrupted_run_resumes_with_the_same_bits(name):
    run = RUNS[name]
    with pytest.raises(KeyboardInterrupt):
        run(checkpoint="kept", executor=Interrupted(), workers=1)
    whole, rest, nothing = Counting(), Counting(), Counting()
    run(checkpoint="fresh", executor=whole)
    results = [run(checkpoint="kept", executor=own, workers=3) for own in (rest, nothing)]
    assert (rest.chunks, nothing.chunks) == (whole.chunks - 1, 0)
    for plain, *resumed in zip(run(), *results, strict=True):
        for found in resumed:
            assert_array_equal(found, plain)


def hill(scale=1.0, axis=(0.3, 0.5)):
    return hill_chart(
        lambda t, n, b: n - scale * b * np.cos(t), 2 * np.pi, axis, [0.1], checkpoint="kept"
    )


def test_other_inputs_are_refused_and_nothing_is_lost():
    first = hill().max_multiplier
    before = {path: path.read_bytes() for path in Path("kept").iterdir()}
    others = [
        lambda: hill(scale=1 + 1e-15),
        lambda: hill(axis=(0.3, 0.6)),
        lambda: triangle_exponent_chart([0.5], [2.0], checkpoint="kept"),
        lambda: swings(checkpoint="kept"),
    ]
    for other in others:
        with pytest.raises(ValueError, match="made with other inputs"):
            other()
    assert {path: path.read_bytes() for path in Path("kept").iterdir()} == before
    assert_array_equal(hill().max_multiplier, first)


@pytest.mark.parametrize("seed", range(12))
def test_damage_is_computed_again_or_named(seed):
    random, plain = np.random.default_rng(seed), swings(checkpoint="kept")
    path = sorted(Path("kept").iterdir())[seed % 7]
    content = bytearray(path.read_bytes())
    place = random.integers(len(content))
    content[place:] = b"" if seed % 2 else bytes([content[place] ^ 4]) + content[place + 1 :]
    path.write_bytes(content)
    try:
        resumed = swings(checkpoint="kept")
    except ValueError:
        assert path.suffix == ".json"
        return
    for found, wanted in zip(resumed, plain, strict=True):
        assert_array_equal(found, wanted)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"format_version": 9}, "upgrade pyceul"), ({"isa": "other"}, "CEULIB_ISA=other")],
)
def test_a_checkpoint_from_elsewhere(change, message):
    hill()
    path = Path("kept", "pyceul-0.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | change) + "\n")
    with pytest.raises(ValueError, match=message):
        hill()


def test_bad_folders_and_sizes():
    Path("kept").write_text("mine")
    with pytest.raises(NotADirectoryError, match="must be a folder"):
        hill()
    with pytest.raises(TypeError, match="checkpoint must be"):
        swings(checkpoint=True)
    with pytest.raises(ValueError, match="too large for the disk"):
        triangle_chart(np.zeros(10**7), np.zeros(10**7), checkpoint="new")


def test_a_folder_in_use_is_refused():
    class Intruding(Counting):
        def submit(self, function, batch):
            with pytest.raises(ValueError, match="in use"):
                swings(checkpoint="kept")
            return super().submit(function, batch)

    swings(checkpoint="kept", executor=Intruding())


def command(*arguments, prelude="", **environment):
    code = f"from pyceul.cli._main import run\n{prelude}\nrun()"
    line = [sys.executable, "-c", code, "chart", "triangle", "--checkpoint", "kept", *arguments]
    return subprocess.Popen(line, stderr=subprocess.PIPE, text=True, env=os.environ | environment)


def assert_is_the_plain_chart(path):
    saved = pyceul.load(path)
    plain = triangle_chart(*saved.axes.values())
    assert_array_equal(saved.max_multiplier, plain.max_multiplier)
    assert_array_equal(saved.stable, plain.stable)


def test_the_command_resumes_after_a_kill():
    arguments, log = ["--grid", "1500", "900", "-o", "a.npz"], Path("kept", "pyceul-0.log")
    # Each chunk but the first hangs, so that the kill comes in the middle.
    prelude = (
        "import time, pyceul.stability._chart as c; plain = c._compute_block\n"
        "c._compute_block = lambda *a: time.sleep(100 * a[-1][1].start) or plain(*a)"
    )
    with command(*arguments, prelude=prelude, PYTHONHASHSEED="1") as killed:
        while killed.poll() is None and not (log.exists() and log.stat().st_size):
            time.sleep(0.01)
        with command(*arguments) as second:
            assert "in use by another run" in second.communicate()[1]
        killed.send_signal(signal.SIGKILL)
    first_record = log.read_bytes()
    with command(*arguments, "--workers", "1", PYTHONHASHSEED="2") as resumed:
        assert (resumed.communicate()[1], resumed.returncode) == ("pyceul: wrote a.npz\n", 0)
    assert log.read_bytes().count(first_record) == 1
    assert_is_the_plain_chart("a.npz")


def test_a_run_resumes_after_a_full_disk(monkeypatch):
    room, write = [3000], os.pwrite

    def short_of_room(descriptor, content, offset):
        if room[0] <= 0:
            raise OSError(28, "No space left on device")
        written = write(descriptor, content[: room[0]], offset)
        room[0] -= written
        return written

    with monkeypatch.context() as patch:
        patch.setattr(os, "pwrite", short_of_room)
        with pytest.raises(OSError, match=r"No space left.*will resume"):
            swings(checkpoint="kept", workers=1)
    for found, wanted in zip(swings(checkpoint="kept"), swings(), strict=True):
        assert_array_equal(found, wanted)


@pytest.mark.parametrize("can_map", [True, False])
def test_a_large_chart_stays_on_disk(monkeypatch, can_map):
    plain = triangle_chart(BETA[::9], E[::5], multipliers=True)
    plain.save("plain.csv")
    monkeypatch.setattr(_disk_array, "LARGEST_LOADED", 5000)
    monkeypatch.setattr(_disk_array, "WINDOW_BYTES", 7000)
    if not can_map:
        mapped = DiskArray.mapped

        def in_a_small_address_space(self, part=slice(None)):
            if part == slice(None) and self.nbytes > 5000 and len(self) == len(plain.stable):
                raise OSError(12, "Cannot allocate memory")
            return mapped(self, part)

        monkeypatch.setattr(DiskArray, "mapped", in_a_small_address_space)
    chart = triangle_chart(BETA[::9], E[::5], multipliers=True, checkpoint="kept")
    for name in ("a.npz", "a.csv", "a.png"):
        chart.save(name)
    assert Path("a.csv").read_bytes() == Path("plain.csv").read_bytes()
    with np.load("a.npz") as content:
        assert_array_equal(content["multipliers"], plain.multipliers)
    for own in (chart, pyceul.load("a.npz")):
        assert isinstance(own.max_multiplier, np.ndarray) == can_map
        assert repr(own) == repr(plain)
        assert_array_equal(own.multipliers[:, 3:50:2], plain.multipliers[:, 3:50:2])

    damaged = bytearray(Path("a.npz").read_bytes())
    damaged[len(damaged) // 2] ^= 1
    Path("b.npz").write_bytes(damaged)
    with pytest.raises(pyceul.FileFormatError, match="damaged"):
        pyceul.load("b.npz")


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize(
    "key", [3, (-1, 2), (slice(None, None, -2), ..., 1), np.ix_([4, 0], [1, 1, 5]), (1, 2, 0)]
)
def test_an_array_on_disk_is_indexed_like_one_in_memory(monkeypatch, order, key):
    monkeypatch.setattr(_disk_array, "WINDOW_BYTES", 100)
    values = np.arange(90.0).reshape(5, 6, 3)
    Path("a.bin").write_bytes(b"abc" + values.tobytes(order))
    with Path("a.bin").open("rb") as file:
        on_disk = DiskArray(file.fileno(), 3, Layout(values.shape, values.dtype, order == "F"))
    assert_array_equal(on_disk[key], values[key])
