"""Print the cost of a state about two fixed centres, against np.sin and against heyoka."""

from functools import partial

import numpy as np
from timing import race, table

from pyceul.twocentre import TwoCentres

CENTRES = TwoCentres(1, 0.25, 1)
TIMES = 100_000
SPAN, SAMPLES = 1e5, 1000

ORDINARY = {
    "satellite": [-0.9, 0.8944, 0, 0.0996, 1.2043, 0],
    "lemniscate": [0.28, 0.96, 0, 0.6896, 0.4372, 0],
    "planetary": [0.25, 2.2798, 0, 0.6705, 0.1674, 0],
    "in space": [0.5, 2.2, 0.3, 0.4, -0.1, 0.5],
}


def orbits():
    return {name: CENTRES.orbit(state) for name, state in ORDINARY.items()} | {
        "fly-by": CENTRES.orbit_with(0.5, -1.5),
        "energy -1e-10": CENTRES.orbit_with(-1e-10, -1),
        "on a dividing curve": CENTRES.orbit_with(-0.4, -0.85),
        "where two curves touch": CENTRES.orbit_with(-0.375, -0.375),
    }


def print_tables():
    fractions, rows = np.random.default_rng(0).random(TIMES), []
    for name, orbit in orbits().items():
        calls = [partial(orbit.state, span * fractions, workers=1) for span in (10, 1e9)]
        sine, *ours = race(partial(np.sin, 2 * np.pi * fractions), *calls).min(axis=1)
        rows.append([name, *(f"{1e9 * s / TIMES:.0f} ns, {s / sine:.0f} sines" for s in ours)])
    table("One state in an array of times, on one core", ["orbit", "t < 10", "t < 1e9"], rows)

    states = np.random.default_rng(1).normal(size=(10_000, 6)) * 0.6
    many = CENTRES.orbit(states)
    calls = partial(CENTRES.orbit, states, workers=1), partial(many.state, 100, workers=1)
    cells = [f"{1e6 * seconds / len(states):.2f} µs" for seconds in race(*calls).min(axis=1)]
    table("One member of an array of orbits", ["set-up", "state"], [cells])

    times, rows = np.linspace(0, SPAN, SAMPLES), []
    integrator = _heyoka_integrator()
    for name, state in ORDINARY.items():
        calls = partial(_closed_form, state, times), partial(_integrate, integrator, state, times)
        ours, theirs = race(*calls, rounds=3).min(axis=1)
        drifts = [_energy_drift(call(), state) for call in calls]
        rows.append(
            [name, f"{1e3 * ours:.2f}", f"{1e3 * theirs:.0f}", f"{theirs / ours:.0f}", *drifts]
        )
    headings = ["orbit", "pyceul, ms", "heyoka, ms", "ratio", "our drift", "heyoka's drift"]
    table(f"{SAMPLES} states over {SPAN:g} units of time, with the drift of energy", headings, rows)


def _closed_form(state, times):
    return CENTRES.orbit(state).state(times, workers=1)


def _heyoka_integrator():
    """Cartesian equations, compiled once and not timed."""
    import heyoka

    x, y, z, vx, vy, vz = heyoka.make_vars("x", "y", "z", "vx", "vy", "vz")
    left, right, across = x + CENTRES.c, x - CENTRES.c, y**2 + z**2
    first = CENTRES.gm1 * (left**2 + across) ** -1.5
    second = CENTRES.gm2 * (right**2 + across) ** -1.5
    ax, both = -first * left - second * right, first + second
    system = [(x, vx), (y, vy), (z, vz), (vx, ax), (vy, -both * y), (vz, -both * z)]
    return heyoka.taylor_adaptive(system, ORDINARY["in space"])


def _integrate(integrator, state, times):
    integrator.state[:], integrator.time = state, 0.0
    return integrator.propagate_grid(times)[-1]


def _energy_drift(states, start):
    if len(states) < SAMPLES or not np.isfinite(states).all():
        return "stopped at a centre"
    return f"{np.abs(CENTRES.integrals(states).energy - CENTRES.integrals(start).energy).max():.0e}"
