"""Draw three periodic orbits: Hill's at 3:1 with Jupiter, a Hilda, and an inclined plutino."""

import matplotlib.pyplot as plt

from pyceul.threebody import generating_orbits

JUPITER, NEPTUNE = 9.539e-4, 5.15e-5


def safest(starts):
    """Return the generating orbit that keeps farthest from the planet."""
    return max(starts, key=lambda start: start.least_distance)


hill = generating_orbits("second", 3, problem="elliptic", e2=0.04825, largest_e=0.1)[0]
hilda = safest(generating_orbits("second", 3, 2, problem="circular", e1=0.25))
pluto = safest(generating_orbits("third", 2, 3, problem="circular", inclination=0.3))

figure, axes = plt.subplots(1, 3, figsize=(14, 4.6), layout="constrained")
for start, mu, ax in zip([hill, hilda, pluto], [JUPITER, JUPITER, NEPTUNE], axes, strict=True):
    start.continue_in_mass(mu)[0].plot(ax)
figure.savefig("sorts.png", dpi=100)
