"""Draw the Moon's southern L2 halos, their stability, and the manifolds of an orbit about L1."""

import argparse

import matplotlib.pyplot as plt

from pyceul.threebody import CR3BP

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--quick", action="store_true", help="take few halos")
quick = parser.parse_args().quick

moon = CR3BP.named("earth-moon")
figure, (left, middle, right) = plt.subplots(1, 3, figsize=(15, 5.2), layout="constrained")

halos = moon.family("halo", point=2, branch="south", members=20 if quick else 200)
halos.plot(left)
halos.plot(middle, view="stability")

orbit = moon.orbit("lyapunov", point=1, jacobi=3.17)
for kind in ("unstable", "stable"):
    orbit.manifold(kind, side=-1).plot(right)
figure.savefig("families.png", dpi=100)
