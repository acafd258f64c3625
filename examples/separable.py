"""Draw a pendulum close to its separatrix, and an orbit about two fixed centres."""

import matplotlib.pyplot as plt
import numpy as np

from pyceul import separable

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.9), layout="constrained")
separable.motion_in_potential(lambda angle: -np.cos(angle), 3.14).plot(left)
centres = separable.two_centres(1, 0.25, 1)
centres.motion_from_cartesian([0.5, 2.2, 0.3, 0.4, -0.1, 0.5]).plot(right)
figure.savefig("separable.png", dpi=110)
