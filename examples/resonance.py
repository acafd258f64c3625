"""Draw a libration in Neptune's 1:2 resonance, and the widths of five of Jupiter's resonances."""

import argparse
import warnings

import matplotlib.pyplot as plt
import numpy as np

from pyceul import PyceulWarning
from pyceul.planets import Resonance

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--quick", action="store_true", help="draw one width, coarsely")
quick = parser.parse_args().quick

# Many of these widths are rougher than 1%, which a picture does not show.
warnings.simplefilter("ignore", PyceulWarning)
figure, (left, right) = plt.subplots(1, 2, figsize=(11.5, 4.6), layout="constrained")
Resonance(1, 2, 1 / 19412, perturber_a=30.07).motion(47.8, 0.2, 1.0).plot(left)
for p, q in [(3, 1), (5, 2), (7, 3), (2, 1), (3, 2)][: 1 if quick else None]:
    e = np.linspace(0.01, 0.6, 3 if quick else 40)
    Resonance(p, q, 1 / 1047.35, perturber_a=5.2029).widths(e).plot(right)
figure.savefig("resonance.png", dpi=110)
