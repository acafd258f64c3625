"""Draw Burrau's problem: three bodies fall from rest, and end as a binary and a runaway."""

import matplotlib.pyplot as plt
import numpy as np

from pyceul import nbody

gm = [3, 4, 5]
states = [[1, 3, 0, 0, 0, 0], [-2, -1, 0, 0, 0, 0], [1, -1, 0, 0, 0, 0]]
run = nbody.integrate(gm, states, 70, dense_output=True, precision="double-double")

figure, axes = plt.subplots(1, 2, figsize=(9, 4.8), layout="constrained")
for ax, (start, end) in zip(axes, [(0, 10), (55, 64)], strict=True):
    paths = run.sol(np.linspace(start, end, 6000))[..., :2]
    for body, colour in enumerate(["#0072b2", "#e69f00", "#000000"]):
        ax.plot(*paths[:, body].T, color=colour, lw=0.9, label=f"gm = {gm[body]}")
        ax.plot(*paths[0, body], "o", color=colour)
    ax.set(xlabel="x", ylabel="y", title=f"From t = {start} (dots) to {end}")
    ax.set_aspect("equal", adjustable="datalim")
figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
figure.savefig("burrau.png", dpi=100)
