"""Draw the tongues in which a swinging rigid body is unstable out of its plane."""

import argparse

import numpy as np

from pyceul.rigidbody import pendulum_chart

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--quick", action="store_true", help="use a coarse grid")
quick = parser.parse_args().quick

chart = pendulum_chart(
    mobility_across=np.linspace(0.05, 4.5, 60 if quick else 600),
    amplitude=np.linspace(0, 3, 40 if quick else 400),
    mobility_along=0.8,
    mobility_coupling=0.15,
)
chart.plot().figure.savefig("pendulum.png", dpi=150)
