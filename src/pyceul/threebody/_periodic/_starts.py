"""The starts by which catalogues list periodic orbits of three bodies."""

import numpy as np

from pyceul._arguments import Floats, positive_number, real_number


def collinear_start(vx: float, vy: float, m3: float = 1.0) -> Floats:
    """Return the start of Šuvakov and Dmitrašinović (2013), which Li and Liao (2017) use too.

    Two unit masses at x = -1 and x = 1 have the velocity (vx, vy). The third, of mass `m3`, is at
    the origin and cancels their momentum.

    Examples
    --------
    >>> collinear_start(0.25, 0.5)[:, 3:5].tolist()
    [[0.25, 0.5], [0.25, 0.5], [-0.5, -1.0]]
    """
    states = np.zeros((3, 6))
    states[:2, 0] = -1, 1
    states[:, 3:5] = real_number("vx", vx), real_number("vy", vy)
    states[2, 3:5] *= -2 / positive_number("m3", m3)
    return states
