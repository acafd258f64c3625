"""Print the time that normal forms take."""

from functools import partial

import numpy as np
from timing import race, table

from pyceul.series import birkhoff
from pyceul.threebody import CR3BP

ORDERS = (4, 8, 12)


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
