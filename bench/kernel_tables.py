"""The tables of the element-wise kernels."""

import subprocess
import sys
from functools import partial

import exoplanet_core
import kepler as kepler_py
import kernel_peers as peers
import numpy as np
import rebound
from kernel_workloads import races
from scipy import special as scipy_special
from timing import race, table

from pyceul import kepler, special

ERROR_SAMPLE = 200
# celmech works on one number at a time, in Python.
CELMECH_SAMPLE = 200


def run_race(contest):
    """Return a row for each peer: name, our ns, its ns, their ratio, our error, its error."""
    whole = len(contest.arguments[0])
    counts = [CELMECH_SAMPLE if name == "celmech" else whole for name in contest.contenders]
    makers = contest.contenders.values()
    calls = [
        make(*(x[:count] for x in contest.arguments))
        for make, count in zip(makers, counts, strict=True)
    ]
    sample = [x[:ERROR_SAMPLE] for x in contest.arguments]
    errors = [contest.worst_error(make(*sample)(), *sample) for make in makers]
    costs = 1e9 * race(*calls, rounds=11) / np.array(counts)[:, None] / contest.values_each
    rows = zip(contest.contenders, costs, errors, strict=True)
    return [
        (name, np.median(costs[0]), np.median(cost), np.median(cost / costs[0]), errors[0], error)
        for name, cost, error in list(rows)[1:]
    ]


def figure(value):
    return f"{float(f'{value:.3g}'):,.8g}"


def large_arrays():
    outcomes = [(contest.title, *row) for contest in races() for row in run_race(contest)]
    rows = [
        [title, peer, figure(ours), figure(theirs), figure(ratio), f"{error:.0e}", f"{its:.0e}"]
        for title, peer, ours, theirs, ratio, error, its in outcomes
    ]
    headings = ["work", "peer", "our ns", "its ns", "speed / peer", "our error", "its error"]
    table("Kernels on large arrays, for each value", headings, rows)
    return outcomes


def small_call_pairs(M, e):
    solve = partial(kepler.eccentric_anomaly, M, e)
    yield "elliptic Kepler", "kepler.py", solve, partial(kepler_py.solve, M, e)
    yield "elliptic Kepler", "heyoka", solve, peers.heyoka_kepler(M, e)
    sincos = partial(kepler.true_anomaly_sincos, M, e)
    yield "sin and cos", "exoplanet-core", sincos, partial(exoplanet_core.kepler, M, e)
    ours, theirs = partial(kepler.hyperbolic_anomaly, M, 1 + e), partial(rebound.M_to_E, 1 + e, M)
    if np.ndim(M):
        theirs = partial(peers.rebound_anomalies, M, 1 + e)
    yield "hyperbolic Kepler", "REBOUND", ours, theirs
    ours, theirs = partial(special.bessel_j, 10, 10 * e), partial(scipy_special.jv, 10, 10 * e)
    yield "J_10(10 e)", "SciPy", ours, theirs
    ours = partial(special.laplace_b, 1.5, 2, e)
    yield "Laplace", "SciPy", ours, partial(peers.hyp2f1_laplace, 1.5, 2, e)
    theirs = partial(peers.celmech_laplace_b, 1.5, 2, 0, e)
    yield (
        "Laplace",
        "celmech",
        ours,
        partial(peers.celmech_laplace, 1.5, 2, e) if np.ndim(e) else theirs,
    )
    yield (
        "sn, cn, dn, am",
        "SciPy",
        partial(special.ellipj, M, e),
        partial(scipy_special.ellipj, M, e),
    )


def microseconds(*calls, repeats=100):
    def repeat(call):
        for _ in range(repeats):
            call()

    seconds = race(*(partial(repeat, call) for call in calls), rounds=15)
    return [figure(cost) for cost in 1e6 * np.median(seconds, axis=1) / repeats]


def small_calls():
    uniform = np.random.default_rng(2).uniform
    hundred = small_call_pairs(uniform(0, 2 * np.pi, 100), uniform(0, 0.9, 100))
    rows = [
        [*one[:2], *microseconds(*one[2:]), *microseconds(*many[2:])]
        for one, many in zip(small_call_pairs(1.3, 0.6), hundred, strict=True)
    ]
    headings = ["work", "peer", "one: ours", "one: its", "100: ours", "100: its"]
    table("Small calls, µs for each call", headings, rows)


def import_time():
    def timed_import(module):
        code = (
            f"import time; t = time.perf_counter(); import {module}; print(time.perf_counter() - t)"
        )
        return float(subprocess.check_output([sys.executable, "-c", code]))

    seconds = np.array([[timed_import(m) for m in ("numpy", "pyceul.kepler")] for _ in range(21)])
    ratio = np.median(seconds[:, 1] / seconds[:, 0])
    row = [*(figure(1e3 * t) for t in np.median(seconds, axis=0)), f"{ratio:.2f}"]
    table("Importing", ["numpy, ms", "pyceul.kepler, ms", "ratio"], [row])


def print_tables():
    outcomes = large_arrays()
    small_calls()
    import_time()
    return outcomes


def draw_pictures(folder, outcomes):
    from kernel_pictures import draw_accuracy, draw_speed

    draw_speed(outcomes, folder / "kernel-speed.png")
    draw_accuracy(folder / "kernel-accuracy.png")
