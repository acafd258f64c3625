"""Draw the Moon's variational orbit, the orbit with cusps, and one with loops."""

import matplotlib.pyplot as plt

from pyceul.threebody import variational_orbit

orbits = [variational_orbit(), variational_orbit(0.5609573537), variational_orbit(1)]
figure, axes = plt.subplots(1, 3, figsize=(12, 4.6), layout="constrained")
for orbit, ax in zip(orbits, axes, strict=True):
    orbit.plot(ax)
figure.savefig("lunar.png", dpi=110)
