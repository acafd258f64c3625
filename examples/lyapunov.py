"""Draw the triangle's stability under other laws of force, with Lyapunov's boundaries."""

import argparse

import matplotlib.pyplot as plt
import numpy as np

from pyceul.threebody import triangle_chart, triangle_exponent_chart

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--quick", action="store_true", help="use coarse grids")
quick = parser.parse_args().quick

across, up = (60, 40) if quick else (600, 400)
figure, (left, right) = plt.subplots(1, 2, figsize=(13, 4.8), layout="constrained")
chart = triangle_chart(np.linspace(0, 4.5, across), np.linspace(0, 0.7, up), exponent=1.5)
chart.plot(left, asymptotes=True)
chart = triangle_exponent_chart(np.linspace(0, 9, across), np.linspace(-1.5, 2.7, up), e=0.2)
chart.plot(right, asymptotes=True)
figure.savefig("lyapunov.png", dpi=110)
