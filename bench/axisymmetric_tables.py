"""Print the agreement with galpy's frequencies, and the time that Lyapunov's series take."""

from functools import partial

import numpy as np
from timing import race, table

from pyceul.axisymmetric import Potential

DISCS = [(1.0, 1.0, 0.3), (1.0, 3.0, 0.28), (2.5, 0.375, 0.035)]
ORDERS = (10, 20, 40, 60)


def print_tables():
    from galpy.potential import MiyamotoNagaiPotential

    radii, rows = np.geomspace(0.01, 100, 1000), []
    for gm, a, b in DISCS:
        ours = Potential.miyamoto_nagai(gm, a, b).circular_orbit(radii)
        peer = MiyamotoNagaiPotential(amp=gm, a=a, b=b)
        found = np.array([ours.omega, ours.radial_frequency, ours.vertical_frequency])
        expected = [peer.omegac(radii), peer.epifreq(radii), peer.verticalfreq(radii)]
        gaps = np.abs(found / expected - 1).max(axis=1)
        rows.append([f"{gm}, {a}, {b}", *(f"{gap:.0e}" for gap in gaps)])
    headings = ["gm, a, b", "omega", "radial", "vertical"]
    table("Largest relative difference from galpy, Miyamoto-Nagai", headings, rows)

    circles = {
        "Miyamoto-Nagai": Potential.miyamoto_nagai(*DISCS[0]).circular_orbit(2),
        "Saturn": Potential.saturn().circular_orbit(1e5),
    }
    rows = []
    for name, circle in circles.items():
        seconds = race(*(partial(circle.series, "spatial", order=n) for n in ORDERS), rounds=3)
        rows.append([name, *(f"{best:.3f}" for best in seconds.min(axis=1))])
    table("Seconds for a spatial series", ["potential", *(f"order {n}" for n in ORDERS)], rows)
