"""Draw the frequencies about two centres, and a family of spatial orbits in a galaxy's disc."""

import matplotlib.pyplot as plt
import numpy as np

from pyceul.axisymmetric import Potential

figure = plt.figure(figsize=(9, 7.2), layout="constrained")
first, *others = figure.subplots(2, 2).flat
Potential.two_centres(1, 1).circular_orbit(np.linspace(0.05, 4, 300)).plot(first)
family = Potential.miyamoto_nagai(1, 1, 0.3).circular_orbit(2).family("spatial", 2)
for ax, view in zip(others, ("meridional", "period", "stability"), strict=True):
    family.plot(ax, view=view)
figure.savefig("axisymmetric.png", dpi=90)
