"""Draw the error of the secular expansion, and the great inequality of Jupiter and Saturn."""

import warnings

import matplotlib.pyplot as plt
import numpy as np

from pyceul import PyceulWarning, planets
from pyceul.kepler import Elements

figure = plt.figure(figsize=(9, 3.6), layout="constrained")
left, right = figure.subplots(1, 2)
for ax in (left, right):
    ax.set_prop_cycle(color=["#0072b2", "#e69f00", "#000000", "#a50f15"])
e = np.geomspace(0.01, 0.6, 60)
orbits = Elements(a=0.6, e=e, inc=e / 2, argp=2.0), Elements(a=1, e=e / 2)
exact = planets.mean_disturbing_function(*orbits)
with warnings.catch_warnings(action="ignore", category=PyceulWarning):
    for degree in (2, 4, 8, 16):
        error = np.abs(planets.DisturbingExpansion.secular(degree)(*orbits) - exact)
        left.loglog(e, np.maximum(error, 1e-16), label=f"degree {degree}")
left.set(xlabel="e, with e' = inc = e/2", ylabel="error in R", ylim=(1e-15, 10), xlim=e[[0, -1]])
left.set_xticks([0.01, 0.03, 0.1, 0.3], ["0.01", "0.03", "0.1", "0.3"])
left.tick_params(which="minor", labelbottom=False)
left.set_title("The secular expansion at alpha = 0.6", fontsize=11)

inc, varpi, node, longitude = np.radians(
    [[1.303, 2.489], [14.33, 93.06], [100.46, 113.67], [34.35, 50.08]]
)
elements = [5.2026, 9.5549], [0.0485, 0.0555], inc, varpi, node, longitude
theory = planets.perturbations(
    1, [1 / 1047.35, 1 / 3497.9], *elements, mean_motions=[0.529691, 0.213299]
)
t = np.linspace(-1000, 1000, 4001)
for planet, name in enumerate(("Jupiter", "Saturn")):
    minutes = 60 * np.degrees(theory.periodic(planet, "mean_longitude")(t))
    right.plot(2000 + t, minutes, lw=0.7, label=name)
right.set(xlabel="year", ylabel="minutes of arc", xlim=(1000, 3000), ylim=(-65, 80))
right.set_title("Periodic terms in the mean longitudes", fontsize=11)
left.legend(fontsize=8)
right.legend(fontsize=8, ncols=2)
figure.savefig("disturbing-function.png", dpi=90)
