"""Work of any size. Each function prepares the inputs, and returns the call to be measured.

As a script, given a name and a size, it prints the seconds and the rise in the peak of memory.
"""

import sys
from functools import partial

import chart_workloads
import numpy as np
import pendulum_workloads
import systems
import taylor_workloads
from peak_memory import forget_parents_peak, peak_bytes
from timing import race

from pyceul import kepler, planets, special, taylor, threebody, twocentre

uniform = np.random.default_rng(0).uniform
EARTH_MOON = threebody.CR3BP(0.01215)
HENON_HEILES, RESTRICTED, _ = (start for _, _, start, _ in taylor_workloads.PROBLEMS)


def kepler_equation(count):
    return partial(kepler.eccentric_anomaly, uniform(0, 2 * np.pi, count), uniform(0, 0.99, count))


def conics(count):
    return partial(kepler.propagate, uniform(-1, 1, (count, 6)), uniform(0, 10, count))


def bessel_table(count):
    return partial(special.bessel_j_table, 50, uniform(0, 50, count))


def laplace(count):
    return partial(special.laplace_b, 1.5, 10, uniform(0.05, 0.99, count))


def triangle_chart(cells):
    axes = chart_workloads.axes(round(cells**0.5))
    return partial(threebody.triangle_chart, *axes, workers=1)


def pendulum_chart(cells):
    return partial(pendulum_workloads.our_chart, *pendulum_workloads.axes(round(cells**0.5)))


def tape_ensemble(count):
    starts = taylor_workloads.members(HENON_HEILES, count)
    return partial(taylor.ensemble, systems.henon_heiles, (0, 50), starts, workers=1)


def tape_trajectory(end):
    return partial(taylor.solve, systems.henon_heiles, (0, end), HENON_HEILES, t_eval=[end])


def restricted_ensemble(count):
    return partial(EARTH_MOON.propagate, taylor_workloads.members(RESTRICTED, count), 50, workers=1)


def halo_family(count):
    return partial(EARTH_MOON.family, "halo", point=2, members=count)


def outer_planets(years):
    return partial(taylor_workloads.outer_planets, 365.25 * years)


def two_centres(count):
    orbit = twocentre.TwoCentres(1, 0.25, 1).orbit([0.5, 2.2, 0.3, 0.4, -0.1, 0.5])
    return partial(orbit.state, uniform(0, 1e9, count), workers=1)


def proper_elements(count):
    ranges = [(2.1, 3.3), (0, 0.25), (0, 0.25), (0, 2 * np.pi), (0, 2 * np.pi)]
    elements = [uniform(*ends, count) for ends in ranges]
    return partial(planets.secular_solar_system().minor_planets, *elements, warn=False, workers=1)


# The title, and the usual size.
WORKLOADS = {
    kepler_equation: ("elliptic Kepler, solutions", 10**6),
    conics: ("propagate, states", 200_000),
    bessel_table: ("J table to n = 50, rows", 100_000),
    laplace: ("Laplace, values", 200_000),
    triangle_chart: ("triangle's chart, cells", 10**6),
    pendulum_chart: ("pendulum's chart, cells", 250_000),
    tape_ensemble: ("Hénon-Heiles, members", 2048),
    tape_trajectory: ("Hénon-Heiles, end of one run", 50_000),
    restricted_ensemble: ("restricted, members", 2048),
    halo_family: ("L2 halos, members", 200),
    outer_planets: ("outer planets, years", 100_000),
    two_centres: ("two centres, states", 100_000),
    proper_elements: ("proper elements, asteroids", 10**6),
}

if __name__ == "__main__":
    forget_parents_peak()
    prepare = {work.__name__: work for work in WORKLOADS}[sys.argv[1]]
    # A small call first, so that lazy imports are counted neither in time nor in memory.
    prepare(4)()
    call = prepare(int(sys.argv[2]))
    before = peak_bytes()
    seconds = race(call, rounds=1).min()
    rise = peak_bytes() - before
    if seconds < 2:
        seconds = race(call, rounds=4).min()
    print(seconds, rise)
