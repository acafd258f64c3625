"""Print the time that normal forms take, and draw Arnold's determinant and their errors at L4."""

import warnings
from functools import partial

import numpy as np
from timing import race, table

from pyceul import PyceulWarning
from pyceul.series import birkhoff
from pyceul.threebody import CR3BP

ORDERS = (4, 8, 12)
RESONANCES = {"3:1": (1 - 213**0.5 / 15) / 2, "2:1": (1 - 1833**0.5 / 45) / 2}


def restricted(q, p, mu):
    (x, y), (px, py) = q, p
    potential = (1 - mu) / np.hypot(x + mu, y) + mu / np.hypot(x + mu - 1, y)
    return (px**2 + py**2) / 2 + y * px - x * py - potential


def print_tables():
    moon = CR3BP.named("earth-moon")
    x, y, _ = moon.libration_points()[3]
    ways = {
        "birkhoff, in floats": partial(
            birkhoff, restricted, equilibrium=[x, y, -y, x], args=(moon.mu,)
        ),
        "CR3BP.normal_form": moon.normal_form,
    }
    rows = []
    for name, way in ways.items():
        seconds = race(*(partial(way, order) for order in ORDERS), rounds=3)
        rows.append([name, *(f"{best:.2f}" for best in seconds.min(axis=1))])
    table("Seconds for the normal form at L4", ["", *(f"order {n}" for n in ORDERS)], rows)


def draw_pictures(folder, _):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    for ends in ((1e-4, 0.0236), (0.025, 0.038)):
        masses = np.linspace(*ends, 60)
        values = [CR3BP(mu).normal_form(4).arnold_determinant() for mu in masses]
        left.plot(masses, values, color="C0")
    left.axhline(0, color="0.6", linewidth=0.8)
    for name, mu in RESONANCES.items():
        left.axvline(mu, color="C3", linestyle="--", linewidth=1)
        left.annotate(f" {name}\n unstable", (mu, 3), color="C3")
    left.set_yscale("asinh")
    left.set_yticks([-30, -10, -3, -1, 0, 1, 3, 10, 30, 100])
    left.yaxis.set_major_formatter("{x:g}")
    left.set(xlabel="mu", ylabel="Arnold's determinant", xlim=(0, 0.0385))

    moon, times = CR3BP.named("earth-moon"), np.linspace(0, 20 * np.pi, 101)
    for order in (4, 6, 8, 10):
        form, sizes, errors = moon.normal_form(order), [], []
        for radius in np.geomspace(1e-4, 1e-2, 12):
            with warnings.catch_warnings(action="ignore", category=PyceulWarning):
                x, y, px, py = start = form.from_normal([radius**2 / 2] * 2, [1, 2])
                found = form.propagate(start, times)[:, :2]
            state = [x, y, 0, px + y, py - x, 0]
            orbit = moon.trajectory(state, times[[0, -1]], t_eval=times).y[:2].T
            sizes.append(np.linalg.norm(orbit - form.equilibrium[:2], axis=1).max())
            errors.append(np.linalg.norm(orbit - found, axis=1).max())
        right.loglog(sizes, errors, label=f"order {order}")
    right.set(xlabel="greatest distance from the Moon's L4", ylabel="error over ten revolutions")
    right.legend()
    figure.savefig(folder / "normal-forms.png", dpi=110)
