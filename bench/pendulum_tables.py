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


def against_heyoka(sizes):
    peer, rows = fastest_heyoka(256), []
    for size in sizes:
        grid, step = axes(size), size // 32
        per_cell = 1e6 * race(partial(peer, *grid), partial(our_chart, *grid), rounds=5) / size**2
        exact = exact_chart(*(axis[::step] for axis in grid))
        errors = [
            np.abs(f(*grid)[::step, ::step] / exact - 1)[exact > 1] for f in (our_chart, peer)
        ]
        rows.append(
            [
                f"{size} x {size}",
                *(f"{cost:.3g}" for cost in np.median(per_cell[::-1], axis=1)),
                f"{np.median(per_cell[0] / per_cell[1]):.3g}",
                *(f"{np.median(error):.0e}, {error.max():.0e}" for error in errors),
            ]
        )
    headings = ["grid", "our µs", "its µs", "speed / heyoka", "our error", "its error"]
    table("The pendulum chart on one core, for each cell", headings, rows)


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


def print_tables():
    against_heyoka((64, 128, 256, 512))
    other_pendulum_work()
