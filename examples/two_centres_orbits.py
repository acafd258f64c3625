"""Draw an orbit of each open class about two fixed centres, a periodic one, and one in space."""

import argparse

import matplotlib.pyplot as plt

from pyceul.twocentre import TwoCentres

# The energy and the separation constant of one orbit in each open class.
OPEN_CLASSES = {
    "Ib-gamma": (-0.5, 0.2),
    "Ib-delta": (-0.9, 0.0),
    "Ib-alpha": (-0.5, -0.52),
    "Ib-beta": (-0.2, -0.62),
    "Ic-alpha": (-0.25, -1.4),
    "Ic-beta": (-0.1, -1.3),
    "IIa-delta": (1.0, 0.0),
    "IIa-gamma": (0.5, -0.5),
    "IIa-beta": (0.5, -1.5),
    "IIb-alpha": (0.5, -4.0),
    "IIIa-beta": (0.0, -0.2),
    "IIIa-alpha": (0.0, -1.0),
    "IIIb-alpha": (0.0, -2.0),
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--quick", action="store_true", help="draw only the last four")
quick = parser.parse_args().quick

centres = TwoCentres(1, 0.25, 1)
gallery = [centres.orbit_with(*constants) for constants in OPEN_CLASSES.values()]
gallery.insert(2, centres.orbit_with(*OPEN_CLASSES["Ib-delta"], centre=2))
gallery += [
    centres.periodic_orbit(-0.5, 3, 2, "lemniscate"),
    centres.orbit([0.5, 2.2, 0.3, 0.4, -0.1, 0.5]),
]
if quick:
    gallery = gallery[-4:]

figure = plt.figure(figsize=(12, 10.5), layout="constrained")
for ax, orbit in zip(figure.subplots(len(gallery) // 4, 4).flat, gallery, strict=True):
    orbit.plot(ax).get_legend().remove()
    ax.set(xlabel="", ylabel="")
    ax.set_title(ax.get_title(), fontsize=11)  # Down into the room that the key has left.
figure.supxlabel("x  (the centres are at -1 and 1)")
figure.supylabel("y, or in space the distance from the axis")
figure.axes[-2].set_title("Periodic lemniscate, 3 : 2", fontsize=11)
figure.savefig("two-centres-orbits.png", dpi=80)
