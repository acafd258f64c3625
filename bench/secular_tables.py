"""Print the cost of secular theory, and its agreement with N-body runs.

Run as a script, it takes some minutes to measure the errors of systems with and without cautions.
"""

import tracemalloc
from functools import partial

import numpy as np
from secular_oracles import ARCSECOND, fitted_frequencies, nbody_frequencies
from timing import race, table

from pyceul.planets import secular, secular_solar_system

ASTEROIDS, SINES, SAMPLES = 1_000_000, 200_000_000, 10_000
RUNS = {"silent": 150, "cautioned": 40}
LONGEST_RUN = 3e5
SEPARATED = {
    "masses": [1e-4, 5e-5, 8e-5],
    "a": [1, 2.3, 5.4],
    "e": [0.02, 0.03, 0.015],
    "inc": [0.01, 0.02, 0.005],
    "varpi": [0, 2, 4],
    "node": [1, 3, 5],
}


def print_tables():
    _asteroids()
    _against_nbody()
    _many_systems()


def _asteroids():
    system, random = secular_solar_system(), np.random.default_rng(0)
    ranges = [(2.1, 3.3), (0, 0.25), (0, 0.25), (0, 2 * np.pi), (0, 2 * np.pi)]
    elements = [random.uniform(*ends, ASTEROIDS) for ends in ranges]
    solve, out = partial(system.minor_planets, *elements, warn=False), np.empty(ASTEROIDS)

    def sines():
        for _ in range(SINES // ASTEROIDS):
            np.sin(elements[-1], out=out)

    def peak(work):
        tracemalloc.start()
        work()
        size = tracemalloc.get_traced_memory()[1] + sum(array.nbytes for array in elements)
        tracemalloc.stop()
        return f"{size / 1e9:.2f}"

    works = {
        "proper elements, one thread": partial(solve, workers=1),
        "proper elements, all cores": solve,
        "with the libration test, one thread": lambda: solve(workers=1).librates,
    }
    *ours, yardstick = race(*works.values(), sines, rounds=3).min(axis=1)
    rows = [
        [name, f"{seconds:.2f}", f"{seconds / yardstick:.2f}", peak(work)]
        for (name, work), seconds in zip(works.items(), ours, strict=True)
    ]
    headings = ["work", "seconds", f"over {SINES:.0e} np.sin", "GB of arrays at the peak"]
    table("A million asteroids among eight planets", headings, rows)


def _against_nbody():
    system = secular(1, **SEPARATED)
    measured = nbody_frequencies(**SEPARATED, years=20_000)
    rows = [
        [name, f"{ours / ARCSECOND:.4f}", f"{true / ARCSECOND:.4f}", f"{ours / true - 1:+.1e}"]
        for name, theory, run in zip("gs", (system.g, system.s), measured, strict=True)
        for ours, true in zip(theory, run, strict=True)
        if ours
    ]
    headings = ["frequency", "theory", "N-body run", "relative difference"]
    table("Three planets, in arcseconds a year", headings, rows)


def _many_systems():
    sun = secular_solar_system()
    masses = sun.masses * np.random.default_rng(0).uniform(0.9, 1.1, (SAMPLES, 8))
    rows = []
    for count in (3, 8):
        solve = partial(secular, 1, a=sun.a[:count], e=0.01, inc=0.01, warn=False, workers=1)
        seconds = race(*(partial(solve, m[..., :count]) for m in (sun.masses, masses)), rounds=3)
        each = seconds.min(axis=1) / [1, SAMPLES]
        rows.append([str(count), *(f"{1e6 * time:.0f}" for time in each)])
    table("Microseconds a system, on one thread", ["planets", "alone", f"among {SAMPLES}"], rows)


def _random_system(random):
    """Return a system that is Hill stable and quick to run, its theory, and the years to run."""
    while True:
        count, size = random.choice([2, 3, 4]), 10 ** random.uniform(-2, -0.6)
        masses = 10 ** (random.uniform(-5.7, -2.6) + random.uniform(-1, 0, count))
        a = np.cumprod([1, *1.15 * 6 ** random.random(count - 1) ** 1.5]) ** (2 / 3)
        e, inc = size * random.uniform(0.3, 1, count), size * random.uniform(0.1, 0.6, count)
        varpi, node = random.uniform(0, 2 * np.pi, (2, count))
        given = {"masses": masses, "a": a, "e": e, "inc": inc, "varpi": varpi, "node": node}
        system = secular(1, **given, warn=False)
        slowest = min(system.g[0], *np.diff(system.g), *np.diff(system.s))
        years = 1.2 * 2 * np.pi / slowest
        apart = np.diff(a) / a[1:] > 2.5 * np.cbrt(masses[1:] + masses[:-1])
        if apart.all() and years < LONGEST_RUN and -system.s[0] < 40 * slowest:
            return given, system, years


def _errors_and_cautions(seed=200):
    random, errors = np.random.default_rng(seed), {kind: [] for kind in RUNS}
    while any(len(errors[kind]) < count for kind, count in RUNS.items()):
        given, system, years = _random_system(random)
        kind = "cautioned" if system.cautions else "silent"
        if len(errors[kind]) < RUNS[kind] and all("may shift" in c for c in system.cautions):
            measured = np.concatenate(fitted_frequencies(**given, years=years))
            errors[kind].append(np.abs(measured / [*system.g, *system.s[:-1]] - 1).max())
    rows = [
        [kind, str(len(found)), *(f"{x:.1%}" for x in np.percentile(found, [0, 10, 50, 90, 100]))]
        for kind, found in errors.items()
    ]
    headings = ["systems", "runs", "least", "a tenth below", "median", "a tenth above", "worst"]
    table("The largest error of a system's frequencies, against N-body runs", headings, rows)


if __name__ == "__main__":
    _errors_and_cautions()
