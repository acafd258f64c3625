import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

from pyceul import taylor
from pyceul._parallel import Parallel
from pyceul.stability import hill_chart
from pyceul.threebody import CR3BP, triangle_chart

AXES = np.linspace(0, 2, 301), np.linspace(0, 0.95, 257)


def bits(chart):
    return chart.max_multiplier.tobytes() + chart.stable.tobytes()


def script(code):
    command = [sys.executable, "-c", f"import numpy as np, pyceul\n{code}"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def test_any_sharing_of_the_work_gives_the_same_bits():
    def charts(**sharing):
        axes = np.linspace(0, 5, 40), np.linspace(0, 2, 40)
        by_tape = hill_chart(lambda t, a, b: a + b * np.cos(t), 2 * np.pi, *axes, **sharing)
        return bits(triangle_chart(*AXES, **sharing)) + bits(by_tape)

    alone, before = charts(workers=1), threading.active_count()
    for workers in (None, 2, np.int64(7)):
        assert charts(workers=workers) == alone
    assert threading.active_count() == before
    with ThreadPoolExecutor(3) as threads:
        assert charts(executor=threads) == alone
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes:
        assert charts(executor=processes) == alone
        assert processes.submit(abs, -1).result() == 1


def test_the_executor_gets_the_work_a_bounded_amount_at_a_time():
    class Counting(ThreadPoolExecutor):
        def submit(self, *arguments):
            waiting.append(len(waiting) - len(stored))
            return super().submit(*arguments)

    waiting, stored = [], []
    with Counting(1) as executor:
        Parallel(2, executor).run(abs, range(100), lambda _, x: stored.append(x) or 1, 100)
    assert sorted(stored) == list(range(100))
    assert max(waiting) < 8


@pytest.mark.parametrize(
    "private",
    [
        {},
        {"_max_workers": "many", "_client": None},
        {"_max_workers": -3},
        {"_client": SimpleNamespace(nthreads=lambda: 1 / 0)},
        {"_client": SimpleNamespace(nthreads=dict)},
    ],
)
def test_an_executor_needs_only_submit(private):
    stored = []
    with ThreadPoolExecutor(1) as pool:
        executor = SimpleNamespace(submit=pool.submit, **private)
        Parallel(executor=executor).run(abs, range(9), lambda _, x: stored.append(x) or 1, 9)
    assert sorted(stored) == list(range(9))


def test_a_checkpoint_is_advised_only_to_a_caller_that_takes_one():
    with pytest.raises(ValueError, match="with a checkpoint"):
        Parallel().require_room("it", 10**18)
    with pytest.raises(ValueError, match=r"GB are available$"):
        Parallel(takes_checkpoint=False).require_room("it", 10**18)


def test_work_in_memory_imports_nothing_of_checkpoints():
    code = "pyceul.stability.mathieu_chart([1], [1]); print('pyceul._checkpoint' in sys.modules)"
    with script(f"import sys; {code}") as child:
        assert child.communicate(timeout=60)[0] == "False\n"


@pytest.mark.parametrize("failing", [0, 1, 19])
def test_an_exception_in_any_chunk_reaches_the_caller(failing):
    def task(chunk):
        time.sleep(0.002)
        if chunk == failing:
            raise KeyError(chunk)

    with pytest.raises(KeyError, match=str(failing)):
        Parallel(3).run(task, range(20), lambda *_: 1, 20)


def test_progress_goes_to_stderr_and_only_when_wanted(capsys):
    triangle_chart(*AXES)
    assert capsys.readouterr() == ("", "")
    triangle_chart(*AXES, progress=True)
    out, err = capsys.readouterr()
    assert out == ""
    assert "/77.4k" in err


def test_a_forked_child_can_work_after_its_parent_did():
    with script(
        """
import os
axes = np.linspace(0, 2, 300), np.linspace(0, 0.9, 300)
first = pyceul.threebody.triangle_chart(*axes, workers=2).stable
if os.fork() == 0:
    os._exit(int((pyceul.threebody.triangle_chart(*axes, workers=2).stable != first).any()))
print(os.wait()[1])
"""
    ) as child:
        assert child.communicate(timeout=60)[0] == "0\n"


@pytest.mark.parametrize(
    "call",
    [
        "mathieu_chart(1e10 + np.arange(999), np.arange(99), workers=1)",
        "mathieu_chart(1e10 + np.arange(999), np.arange(99), workers=3)",
        "mathieu_chart(1e10 + np.arange(999), np.arange(99), executor=pool)",
        "floquet(lambda t: 1e4 * (np.tri(30) - np.tri(30).T), 1.0)",
    ],
)
def test_ctrl_c_stops_even_one_long_chunk_and_leaves_the_library_working(call):
    """Each chunk takes minutes, so answering at all shows that the kernel was stopped."""
    with script(
        f"""
import concurrent.futures, signal, threading
from pyceul.stability import *
signal.signal(signal.SIGINT, signal.default_int_handler)
mathieu(1, 1), floquet(lambda t: [[-1]], 1.0)
try:
    with concurrent.futures.ThreadPoolExecutor(2) as pool:
        print("started", flush=True)
        {call}
except KeyboardInterrupt:
    print(threading.active_count(), mathieu(2.5, 0.5).verdict)
"""
    ) as child:
        try:
            assert child.stdout.readline() == "started\n"
            time.sleep(0.5)
            os.kill(child.pid, signal.SIGINT)
            assert child.communicate(timeout=10)[0] == "1 stable\n"
        finally:
            child.kill()


def test_many_threads_may_call_at_once():
    def work(seed):
        e = seed / 50
        chart = triangle_chart(np.linspace(0, 1.4, 40), [e, e + 0.1], workers=2)
        swing = taylor.solve(lambda _t, y: [y[1], -np.sin(y[0]) - e], (0, 20), [1, 0])
        ends = CR3BP(0.01).propagate([0.3, 0, e, 0, 1.4, 0], [1, 5])
        return chart.max_multiplier.tobytes(), swing.y.tobytes(), ends.tobytes()

    with ThreadPoolExecutor(16) as pool:
        together = list(pool.map(work, range(32)))
    assert together == [work(seed) for seed in range(32)]
