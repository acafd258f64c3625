"""The tables of the Taylor integrator."""

from functools import partial

import numpy as np
import systems
import taylor_peers as peers
from kernel_tables import figure
from scipy.integrate import solve_ivp
from taylor_workloads import PROBLEMS, arenstorf_closure, members, outer_planets
from timing import race, table

import ceulib
from pyceul import nbody, taylor

WIDE = {"force_avx512": True} if ceulib.isa() == "avx512" else {}
HEADINGS = ["work", "our ms", "its ms", "speed / peer", "our error", "its error"]


def fastest(calls):
    return calls[np.median(race(*calls, rounds=5), axis=1).argmin()]


def row(title, ours, theirs, error, rounds=15):
    seconds = race(ours, theirs, rounds=rounds)
    figures = [*(1e3 * np.median(seconds, axis=1)), np.median(seconds[1] / seconds[0])]
    return [title, *map(figure, figures), *(f"{error(call()):.0e}" for call in (ours, theirs))]


def median_miss(exact):
    return lambda found: np.median(np.abs(found - exact).max(axis=-1))


def ensemble_row(name, fun, start, _):
    starts, end = members(start), 50.0
    exact = taylor.ensemble(fun, (0, end), starts, precision="double-double").y
    system = getattr(peers, fun.__name__)()
    theirs = [
        peers.batched(system, starts, end, batch, fast_math=fast, **WIDE)
        for batch in (4, 8, 16)
        for fast in (False, True)
    ]
    ours = partial(taylor.ensemble, fun, (0, end), starts, workers=1)
    return row(
        f"{len(starts)} members, {name}", lambda: ours().y, fastest(theirs), median_miss(exact)
    )


def single_row(name, fun, start, end):
    ours = partial(taylor.solve, fun, (0, end), start, t_eval=[end])
    system = getattr(peers, fun.__name__)()
    theirs = [peers.single(system, start, end, fast_math=fast) for fast in (False, True)]
    miss = median_miss(ours(precision="double-double").y[:, 0])
    return row(f"one trajectory, {name}", lambda: ours().y[:, 0], fastest(theirs), miss)


def first_result_row(name, fun, start, _):
    def theirs(**options):
        return peers.single(getattr(peers, fun.__name__)(), start, 10.0, **options)()

    ours = partial(taylor.solve, fun, (0, 10), start)
    quickest = fastest([partial(theirs, compact_mode=compact) for compact in (False, True)])
    miss = median_miss(ours(precision="double-double").y[:, -1])
    return row(f"first result, {name}", lambda: ours().y[:, -1], quickest, miss, rounds=5)


def outer_planet_rows():
    def energy_error(states):
        energies = nbody.integrals(systems.OUTER_GM, [systems.OUTER_STATES, states]).energy
        return abs(energies[1] / energies[0] - 1)

    end = 365.25e5
    ours = partial(outer_planets, end)
    theirs = peers.outer_planets(end, fast_math=True)
    yield row("outer planets, 1e5 years", ours, theirs, energy_error, rounds=5)
    yield row("the same, against IAS15", ours, partial(peers.ias15, end), energy_error, rounds=3)


def arenstorf_rows():
    quadruple = peers.arenstorf_in_quadruple()
    yield row("Arenstorf, double-double against real128", arenstorf_closure, quadruple, float)
    start, mu = np.array(systems.ARENSTORF_STATE, float), float(systems.ARENSTORF_MU)
    problem = systems.restricted, (0, float(systems.ARENSTORF_PERIOD)), start
    dop853 = partial(solve_ivp, *problem, "DOP853", args=(mu,), rtol=2.3e-14, atol=2.3e-14)
    for title, ours in [
        ("Arenstorf, against SciPy's DOP853", partial(taylor.solve, *problem, args=(mu,))),
        (
            "the same, as solve_ivp's method",
            partial(solve_ivp, *problem, taylor.Taylor, args=(mu,)),
        ),
    ]:
        yield row(title, ours, dop853, lambda found: np.abs(found.y[:, -1] - start).max(), rounds=5)


def print_tables():
    peers.without_cache()
    kinds = (ensemble_row, single_row, first_result_row)
    rows = [kind(*problem) for kind in kinds for problem in PROBLEMS]
    table("Taylor integration", HEADINGS, [*rows, *outer_planet_rows(), *arenstorf_rows()])


def draw_pictures(folder, _):
    from taylor_pictures import draw_energy_error

    draw_energy_error(folder / "energy-error.png")
