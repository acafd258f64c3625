"""Map the chaos among Jupiter's Trojans about L4. It takes minutes."""

import argparse

import numpy as np

from pyceul.threebody import CR3BP

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--quick", action="store_true", help="use a coarse grid and a short time")
quick = parser.parse_args().quick

trojans = CR3BP.named("sun-jupiter").stability_map(
    longitude=np.linspace(0.2, 3.1, 24 if quick else 240),
    a=np.linspace(0.93, 1.07, 16 if quick else 160),
    revolutions=50 if quick else 1000,
    within=lambda t, state: state[1],  # A Trojan has escaped once y changes sign.
)
trojans.plot(marks={"L4": (np.pi / 3, 1)}).figure.savefig("trojans.png", dpi=110)
