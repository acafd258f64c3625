"""The tables of the triangle's chart."""

from functools import partial

import numpy as np
import scale_workloads
from chart_peers import HeyokaChart, heyoka_settings, scipy_chart
from chart_workloads import axes, each_cell_integrated, exact_chart, our_chart
from scale_tables import measured
from timing import ROUNDS, race, table

import ceulib
from ceulib import _kernels
from pyceul.stability import mathieu_chart
from pyceul.threebody import triangle_chart, triangle_stability


def fastest_heyoka():
    settings = heyoka_settings()
    peers = [HeyokaChart(**options) for options in settings]
    best = np.median(race(*(partial(peer, *axes(64)) for peer in peers)), axis=1).argmin()
    print(f"heyoka's fastest settings: {settings[best]}")
    return peers[best]


def against_peers(heyoka):
    def on(isa, beta, e):
        _kernels.select_isa(isa)
        try:
            return our_chart(beta, e)
        finally:
            _kernels.select_isa(chosen)

    chosen = ceulib.isa()
    contenders = [
        ("heyoka, batch mode", heyoka, 256),
        ("pyceul", our_chart, 64),
        ("pyceul", our_chart, 256),
        ("pyceul", our_chart, 1024),
        *(
            (f"pyceul, {isa} build", partial(on, isa), 256)
            for isa in ceulib.available_isas()[-2::-1]
        ),
        ("pyceul's jet on every cell, no interpolation", each_cell_integrated, 256),
        ("SciPy DOP853, rtol 2.3e-14", scipy_chart, 6),
    ]
    seconds = race(*(partial(chart, *axes(n)) for _, chart, n in contenders))
    per_cell = 1e6 * seconds / np.array([[n * n] for *_, n in contenders])
    sample = axes(40)
    exact = exact_chart(*sample)
    rows = []
    for (name, chart, n), cost in zip(contenders, per_cell, strict=True):
        errors = np.abs(chart(*sample) / exact - 1)[exact > 1]
        error = f"{np.median(errors):.0e}, {errors.max():.0e}"
        ratio = np.median(per_cell[0] / cost)
        rows.append([name, f"{n} x {n}", f"{np.median(cost):.4g}", f"{ratio:.3g}", error])
    headings = ["method", "grid", "µs per cell", "speed / heyoka", "relative error: median, worst"]
    table("The Newtonian chart on one core, with multipliers", headings, rows)


def threads():
    rows = []
    for n in (256, 1024, 2000):
        one, two = (partial(triangle_chart, *axes(n), workers=workers) for workers in (1, 2))
        alone, shared = race(one, two, rounds=3 * ROUNDS)
        same = np.array_equal(one().max_multiplier, two().max_multiplier)
        ratio = np.median(alone / shared)
        rows.append(
            [f"{n} x {n}", f"{1e3 * np.median(alone):.0f}", f"{ratio:.2f}", "yes" if same else "NO"]
        )
    table("Two threads", ["grid", "ms on one", "speed-up on two", "same bits"], rows)


def memory():
    peak = 1e6 * measured(scale_workloads.triangle_chart, 2000**2)[1]
    chart = triangle_chart(*axes(2000))
    result = chart.max_multiplier.nbytes + chart.stable.nbytes
    row = ["2000 x 2000", f"{result / 1e6:.0f}", f"{peak / 1e6:.0f}", f"{peak / result:.2f}"]
    table("Memory", ["grid", "result, MB", "peak beyond the interpreter, MB", "ratio"], [row])


def other_work():
    beta, e = axes(256)
    a, q = np.linspace(-5, 30, 128), np.linspace(0, 15, 128)
    work = {
        "one verdict, in double-double": partial(triangle_stability, [1, 1e-3, 0], 0.05),
        "256 x 256 chart, exponent 2.5": partial(triangle_chart, beta, e, exponent=2.5, workers=1),
        "256 x 256 chart, a law given as a function": partial(
            triangle_chart, beta, e, law=lambda r: r**-2 + 0.3 * r**-0.5, workers=1
        ),
        "256 x 256 chart with its boundaries": lambda: (
            triangle_chart(beta, e, workers=1).boundaries
        ),
        "128 x 128 Mathieu chart": partial(mathieu_chart, a, q, workers=1),
    }
    medians = np.median(race(*work.values()), axis=1)
    table(
        "Other work",
        ["work", "ms"],
        [[n, f"{1e3 * t:.3g}"] for n, t in zip(work, medians, strict=True)],
    )


def print_tables():
    against_peers(fastest_heyoka())
    threads()
    memory()
    other_work()
