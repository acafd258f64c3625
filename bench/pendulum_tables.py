"""The tables of the rigid body's pendulum motion."""

from functools import partial

import numpy as np
from pendulum_peers import HeyokaPendulumChart, pendulum_settings
from pendulum_workloads import ALONG, COUPLING, axes, exact_chart, our_chart
from timing import race, table

from pyceul.rigidbody import HeavyBody, tongue_edges


def fastest_heyoka(size):
    settings = pendulum_settings()
    peers = [HeyokaPendulumChart(**options) for options in settings]
    across, amplitude = axes(size)
    seconds = race(*(partial(peer, across, amplitude[::8]) for peer in peers))
    best = np.median(seconds, axis=1).argmin()
    print(f"heyoka's fastest settings: {settings[best]}")
    return peers[best]


def against_heyoka(size):
    contenders = {"heyoka, batch mode": fastest_heyoka(size), "pyceul": our_chart}
    per_cell = 1e6 * race(*(partial(chart, *axes(size)) for chart in contenders.values())) / size**2
    sample = axes(40)
    exact = exact_chart(*sample)
    rows = []
    for (name, chart), cost in zip(contenders.items(), per_cell, strict=True):
        errors = np.abs(chart(*sample) / exact - 1)[exact > 1]
        error = f"{np.median(errors):.0e}, {errors.max():.0e}"
        ratio = np.median(per_cell[0] / cost)
        rows.append([name, f"{size} x {size}", f"{np.median(cost):.4g}", f"{ratio:.3g}", error])
    headings = ["method", "grid", "µs per cell", "speed / heyoka", "relative error: median, worst"]
    table("The pendulum chart on one core", headings, rows)


def other_pendulum_work():
    body, marginal = HeavyBody([1.3, 1.7, 1], [0.6, 0.8, 0]), HeavyBody([4, 1, 4], [1, 0, 0])
    amplitudes = np.linspace(0, 1, 100)
    work = {
        "one verdict, in doubles": partial(body.pendulum_stability, 2.0),
        "one marginal verdict, in double-double": partial(marginal.pendulum_stability, 2.0),
        "the unstable amplitudes of one body": body.unstable_amplitudes,
        "a tongue at 100 amplitudes": partial(tongue_edges, 3, amplitudes, ALONG, COUPLING),
    }
    medians = np.median(race(*work.values()), axis=1)
    rows = [[name, f"{1e3 * seconds:.3g}"] for name, seconds in zip(work, medians, strict=True)]
    table("Other work on the pendulum", ["work", "ms"], rows)


def print_tables(size=256):
    against_heyoka(size)
    other_pendulum_work()
