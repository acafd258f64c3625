"""The long calls of each problem bear many calling threads, fork and Ctrl-C.

The trials run in a process of their own, whose caches are cold and whose signals are free.
"""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from pyceul import (
    axisymmetric,
    kepler,
    nbody,
    planets,
    rigidbody,
    separable,
    taylor,
    threebody,
    twocentre,
)
from pyceul.stability import mathieu_chart

BODIES = [[0] * 6, [1, 0, 0, 0, 1, 0], [0, 4, 0, -0.5, 0, 0]]
SATELLITE = [0.3, 0, 0, 0, 1.4, 0]
SHORT, LONG = 1, 100_000


def swing(_t, y):
    return [y[1], -np.sin(y[0])]


def many(start, count):
    return np.outer(np.linspace(1, 1.001, count), start)


# Each takes milliseconds with SHORT, and from seconds to hours with LONG.
CALLS = {
    "taylor.solve": lambda n: taylor.solve(swing, (0, 100 * n), [1, 0], t_eval=[100 * n]).y,
    "taylor.ensemble": lambda n: taylor.ensemble(swing, (0, 9 * n), many([1, 0], 99), workers=2).y,
    "Hill's equation": lambda n: (
        mathieu_chart(n**2 + np.arange(9), np.arange(min(n, 999) + 1), workers=2).max_multiplier
    ),
    "Kepler's series": lambda n: kepler.fourier_series("r/a", 0.5 if n == SHORT else 0.99)(
        np.linspace(0, 1, 9 * n)
    ),
    "N bodies": lambda n: nbody.propagate([1, 1e-3, 1e-3], BODIES, 100 * n),
    "triangle": lambda n: (
        threebody.triangle_exponent_chart(
            np.linspace(0, 1, min(n, 2000)), np.linspace(1, 2, min(n, 2000)), e=0.9, workers=2
        ).max_multiplier
    ),
    "restricted": lambda n: threebody.CR3BP(0.01).propagate(many(SATELLITE, 99), n, workers=2),
    "elliptic": lambda n: threebody.ER3BP(0.01, 0.05).propagate(many(SATELLITE, 99), n),
    "nonlinear map": lambda n: (
        threebody.CR3BP(0.001)
        .stability_map(a=[0.4, 0.5], e=[0, 0.1], revolutions=10 * n, workers=2)
        .max_multiplier
    ),
    "Hill's problem": lambda n: threebody.HillProblem().propagate(
        many([0.2, 0, 0, 0, 2, 0], 99), n, workers=2
    ),
    "two centres": lambda n: (
        twocentre.TwoCentres(1, 0.25, 1).orbit([0, 4, 0, 0.55, 0, 0]).integrate(10 * n)
    ),
    "rigid body": lambda n: rigidbody.HeavyBody([2, 3, 4], [1, 0, 0]).propagate(
        many([1, 1, 1, 0, 0, 0], 99) + np.eye(6)[5], n, workers=2
    ),
    "separable": lambda n: separable.motion(lambda q: 1 - q**4, 0).state_at(np.arange(50.0 * n)),
    "axisymmetric": lambda n: (
        axisymmetric.Potential.earth().circular_orbit(np.linspace(7e3, 8e3, 30 * n)).omega
    ),
    "family": lambda n: (
        threebody.CR3BP(0.01)
        .family("lyapunov", point=1, amplitude=0.01, members=max(n, 2))[0]
        .period
    ),
    "secular": lambda n: (
        planets.secular(
            1,
            np.full((min(n, 2000), min(n, 60) + 2), 1e-9),
            np.arange(min(n, 60) + 2) + 1,
            workers=2,
        ).g
    ),
    "resonance": lambda n: (
        planets.Resonance(3, 1, 1e-3).widths(np.linspace(0.1, 0.3, min(n, 999))).half_width
    ),
}


def bits(name):
    return np.asarray(CALLS[name](SHORT)).tobytes()


def is_interrupted(name):
    # The timer counts the CPU's time, so it goes off within the call on a busy machine too.
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.1)
    began = time.process_time()
    try:
        CALLS[name](LONG)
    except KeyboardInterrupt:
        # A kernel that is deaf to signals raises this too, but only when it has finished.
        return threading.active_count() == 1 and time.process_time() - began < 5
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    return False


def failures():
    """Return the calls that fail each trial."""
    names = [name for name in CALLS for _ in range(3)]
    with ThreadPoolExecutor(8) as pool:
        together = list(zip(names, pool.map(bits, names), strict=True))
    signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    found = {"Ctrl-C": [name for name in CALLS if not is_interrupted(name)]}
    in_turn = {name: bits(name) for name in CALLS}
    found["threads"] = [name for name, own in together if own != in_turn[name]]
    reading, writing = os.pipe()
    if os.fork() == 0:
        signal.alarm(100)
        os.write(writing, json.dumps([n for n in CALLS if bits(n) != in_turn[n]]).encode())
        os._exit(0)
    os.close(writing)
    return found | {"fork": json.loads(os.read(reading, 10_000))}


def test_each_problem_bears_threads_fork_and_ctrl_c():
    child = subprocess.run([sys.executable, __file__], capture_output=True, text=True, timeout=200)
    assert child.stderr == ""
    assert json.loads(child.stdout) == {"threads": [], "fork": [], "Ctrl-C": []}


if __name__ == "__main__":
    print(json.dumps(failures()))
