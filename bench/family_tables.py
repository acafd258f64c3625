"""The tables of the restricted problem: its jet, and its families against JPL's catalogue."""

from functools import partial
from pathlib import Path

import heyoka
import numpy as np
import systems
import taylor_peers as peers
from scipy.integrate import solve_ivp
from taylor_tables import HEADINGS, WIDE, fastest, median_miss, row
from taylor_workloads import members
from timing import table

from pyceul import io, taylor
from pyceul.threebody import CR3BP

FOLDER = Path(__file__).parents[2] / "shared" / "data" / "cr3bp"
CATALOGUES = {
    "earth_moon_l1_halo_north.csv": ("halo", 1, "north"),
    "earth_moon_l1_halo_north_api.json": ("halo", 1, "north"),
    "earth_moon_l1_lyapunov.csv": ("lyapunov", 1, None),
    "earth_moon_l2_halo_south.csv": ("halo", 2, "south"),
    "jupiter_europa_146.csv": (None, None, None),  # a prograde orbit, of no named family
}
MU, START, END = 0.01215, np.array([0.3, 0, 0.02, 0, 1.4, 0]), 50.0


def ensemble_row():
    starts = members(START)
    exact = taylor.ensemble(systems.restricted, (0, END), starts, precision="double-double").y
    theirs = [
        peers.batched(peers.restricted(), starts, END, batch, fast_math=fast, **WIDE)
        for batch in (4, 8, 16)
        for fast in (False, True)
    ]
    ours = partial(CR3BP(MU).propagate, starts, END, workers=1)
    return row(f"{len(starts)} members, against heyoka", ours, fastest(theirs), median_miss(exact))


def matrix_row(title, start, end):
    system = heyoka.var_ode_sys(peers.restricted(), heyoka.var_args.vars)
    whole = np.append(start, np.eye(6))
    theirs = fastest([peers.single(system, whole, end, fast_math=fast) for fast in (False, True)])
    exact = taylor.solve(systems.restricted, (0, end), start, stm=True, precision="double-double")
    exact = exact.stm[..., -1]
    return row(
        f"transition matrix, {title}, against heyoka",
        lambda: CR3BP(MU).propagate(start, end, stm=True)[1],
        lambda: theirs()[6:].reshape(6, 6),
        lambda found: np.abs(found - exact).max() / np.abs(exact).max(),
        rounds=51,
    )


def variational_rates(_t, y):
    """Plain floats, and one product of matrices: the quickest way to write it for SciPy."""
    x, v, z, vx, vy, vz = y[:6].tolist()
    a, b, across = x + MU, x - 1 + MU, v * v + z * z
    s1, s2 = a * a + across, b * b + across
    p1, p2 = (1 - MU) * s1**-1.5, MU * s2**-1.5
    q1, q2, g = 3 * p1 / s1, 3 * p2 / s2, p1 + p2
    q, qx = q1 + q2, q1 * a + q2 * b
    lower = [
        [1 - g + q1 * a * a + q2 * b * b, qx * v, qx * z, 0, 2, 0],
        [qx * v, 1 - g + q * v * v, q * v * z, -2, 0, 0],
        [qx * z, q * v * z, q * z * z - g, 0, 0, 0],
    ]
    motion = [vx, vy, vz, x + 2 * vy - p1 * a - p2 * b, v - 2 * vx - g * v, -g * z]
    return np.concatenate([motion, y[24:], (np.array(lower) @ y[6:].reshape(6, 6)).ravel()])


def family_row(point):
    ours = partial(CR3BP(MU).family, "halo", point=point, members=200)
    family = ours()
    ten = list(zip(family.states[10::20], family.periods[10::20], strict=True))

    def theirs():
        options = {"method": "DOP853", "rtol": 1e-13, "atol": 1e-13}
        runs = (
            solve_ivp(variational_rates, (0, t), np.append(y, np.eye(6)), **options) for y, t in ten
        )
        return [np.abs(run.y[:6, -1] - run.y[:6, 0]).max() for run in runs]

    title = f"200 L{point} halos, against 10 integrations by SciPy"
    return row(title, lambda: ours().closures, theirs, np.median, rounds=7)


def catalogue_row(name, family, point, branch):
    listed = io.read_catalogue(FOLDER / name)
    system = listed.system
    found = family and system.family(family, point=point, branch=branch, members=1)
    gaps = []
    columns = listed.states, listed.jacobi, listed.periods, listed.stability_indices
    for state, jacobi, period, index in zip(*columns, strict=True):
        if orbits := found.where(jacobi=jacobi) if family else [system.correct(state, period)]:
            orbit = min(orbits, key=lambda own: abs(own.period - period))
            gaps.append(
                [
                    abs(orbit.period - period),
                    abs(orbit.stability_index / index - 1) * (index > 1.001),
                ]
            )
    gaps = np.array(gaps)
    reached = (gaps <= [1e-9, 1e-6]).all(axis=1).sum()
    return [
        name,
        f"{reached} of {len(listed.periods)}",
        *(f"{gap:.0e}" for gap in gaps.max(axis=0)),
    ]


def print_tables():
    peers.without_cache()
    halo = CR3BP(MU).orbit("halo", point=1, jacobi=3.1)
    rows = [
        ensemble_row(),
        matrix_row("t = 50", START, END),
        matrix_row("one halo period", halo.state, halo.period),
        *map(family_row, (1, 2)),
    ]
    table("The restricted problem", HEADINGS, rows)
    if FOLDER.is_dir():
        rows = [catalogue_row(name, *family) for name, family in CATALOGUES.items()]
        table("JPL's catalogue", ["file", "rows reached", "worst period", "worst index"], rows)
