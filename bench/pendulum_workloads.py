"""pyceul's side of the pendulum benchmarks. Each chart returns every cell's largest multiplier."""

import numpy as np

from pyceul.rigidbody import pendulum_chart
from pyceul.rigidbody._cases import Cases
from pyceul.rigidbody._mobility import Bodies
from pyceul.rigidbody._motions import Motions

ALONG, COUPLING = 0.8, 0.15


def axes(count):
    """Those of `pyceul chart pendulum`."""
    return np.linspace(0.05, 4.5, count), np.linspace(0, 3, count)


def our_chart(across, amplitude, workers=1):
    return pendulum_chart(
        mobility_across=across,
        amplitude=amplitude,
        mobility_along=ALONG,
        mobility_coupling=COUPLING,
        workers=workers,
    ).max_multiplier


def largest_multiplier(y21, y12):
    size = np.abs(1 + 2 * y12 * y21)
    return np.maximum(size + np.sqrt(np.maximum(size * size - 1, 0)), 1)


def exact_chart(across, amplitude):
    """From double-double, which the tests hold to mpmath."""
    bodies = Bodies((across[:, None], np.array(ALONG), np.array(COUPLING)))
    shape = len(across), len(amplitude)
    cases = Cases(bodies, Motions.from_amplitude(amplitude), (1, len(amplitude)), shape)
    return largest_multiplier(*cases.exact_entries()[1:3]).reshape(shape)
