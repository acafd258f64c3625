"""Draw the planets' eccentricities and inclinations, and the secular resonances among them."""

import matplotlib.pyplot as plt

from pyceul.planets import secular_solar_system

figure = plt.figure(figsize=(11, 7), layout="constrained")
axes, system = figure.subplot_mosaic("ei;pp"), secular_solar_system()
system.plot(axes["e"], planets=["Mercury", "Earth", "Mars"])
system.plot(axes["i"], view="inclination", planets=["Jupiter", "Saturn", "Neptune"])
system.plot(axes["p"], view="precession", span=(0.2, 60))
figure.savefig("secular.png", dpi=90)
