"""Draw the classes of planar motion about two fixed centres."""

import matplotlib.pyplot as plt

from pyceul.twocentre import TwoCentres

figure, ax = plt.subplots(figsize=(8.5, 5.2), layout="constrained")
TwoCentres(1, 0.25, 1).diagram().plot(ax)
figure.savefig("two-centres-classes.png", dpi=100)
