"""Draw Arnold's determinant at L4 against mu, and the errors of the normal forms there."""

import argparse
import warnings

import matplotlib.pyplot as plt
import numpy as np

from pyceul import PyceulWarning
from pyceul.threebody import CR3BP

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--quick", action="store_true", help="take few points and one order")
quick = parser.parse_args().quick

RESONANCES = {"3:1": (1 - 213**0.5 / 15) / 2, "2:1": (1 - 1833**0.5 / 45) / 2}

figure = plt.figure(figsize=(9, 3.6), layout="constrained")
left, right = figure.subplots(1, 2)
for ax in (left, right):
    ax.set_prop_cycle(color=["#0072b2", "#e69f00", "#000000", "#a50f15"])
for ends in ((1e-4, 0.0236), (0.025, 0.038)):
    masses = np.linspace(*ends, 3 if quick else 60)
    values = [CR3BP(mu).normal_form(4).arnold_determinant() for mu in masses]
    left.plot(masses, values, color="C0")
left.axhline(0, color="0.6", linewidth=0.8)
for name, mu in RESONANCES.items():
    left.axvline(mu, color="0.3", linestyle="--", linewidth=1)
    left.annotate(f" {name}\n unstable", (mu, 3))
left.set_yscale("asinh")
left.set_yticks([-30, -10, -3, -1, 0, 1, 3, 10, 30, 100])
left.yaxis.set_major_formatter("{x:g}")
left.set(xlabel="mass ratio  mu", ylabel="Arnold's determinant", xlim=(0, 0.0385))

moon, times = CR3BP.named("earth-moon"), np.linspace(0, 20 * np.pi, 101)
for order in (4,) if quick else (4, 6, 8, 10):
    form, sizes, errors = moon.normal_form(order), [], []
    for radius in np.geomspace(1e-4, 1e-2, 3 if quick else 12):
        with warnings.catch_warnings(action="ignore", category=PyceulWarning):
            x, y, px, py = start = form.from_normal([radius**2 / 2] * 2, [1, 2])
            found = form.propagate(start, times)[:, :2]
        state = [x, y, 0, px + y, py - x, 0]
        orbit = moon.trajectory(state, times[[0, -1]], t_eval=times).y[:2].T
        sizes.append(np.linalg.norm(orbit - form.equilibrium[:2], axis=1).max())
        errors.append(np.linalg.norm(orbit - found, axis=1).max())
    right.loglog(sizes, errors, label=f"order {order}")
right.set_xlabel("greatest distance from L4  (Earth to Moon = 1)")
right.set_ylabel("error in position over ten revolutions")
right.legend()
figure.savefig("normal-forms.png", dpi=110)
