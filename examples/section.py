"""Draw a Poincaré section of asteroids inside Jupiter's orbit."""

import argparse

import numpy as np

from pyceul.threebody import CR3BP

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--quick", action="store_true", help="take few crossings")
quick = parser.parse_args().quick

jupiter = CR3BP.named("sun-jupiter")
starts = jupiter.axis_start(np.linspace(-0.82, -0.2, 40), 3.06, direction=-1)
section = jupiter.section(starts, 50 if quick else 1500, direction=-1)
ax = section.plot()
ax.set_xlim(-0.9, -0.15)  # The few crossings on Jupiter's side are left out.
ax.figure.savefig("section.png", dpi=110)
