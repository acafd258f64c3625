"""The rates of a planet's elements under one perturber, as a series in their mean longitudes.

Gauss's equations are sampled on the two unperturbed orbits and transformed, so nothing is expanded
in the eccentricities or inclinations.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats
from pyceul.planets._disturbing._orbits import Orbit, length
from pyceul.planets._disturbing._spectrum import spectrum

REGULAR_ELEMENTS = ("a", "mean_longitude", "k", "h", "q", "p")
_RESOLVED = 1e-13
_ROUNDING = 2e-15
_MOST_POINTS = 2**18
_CLOSE = 0.4


class Rates(NamedTuple):
    """Each rate is the real part of the sum of ``amplitudes * exp(i multiples . advances)``.

    The advances are those of the body's and the perturber's longitudes since the epoch. The unit
    is n m' / (M + m), and the first rate is that of log a. That of the longitude leaves out n.
    """

    multiples: NDArray[np.int64]  # (terms, 2); the first term is the constant
    amplitudes: NDArray[np.complex128]  # (elements, terms)
    doubt: float


def element_rates(own: Orbit, other: Orbit) -> Rates:
    """Return the terms of the heliocentric rates that stand above rounding."""
    ratio = other.a / own.a
    # Close orbits vary fastest with the difference of the longitudes, which is then an axis.
    shear = int(_CLOSE < ratio < 1 / _CLOSE)
    sample = partial(_gauss, own._replace(a=1.0), other._replace(a=ratio), shear)
    coefficients, doubt = spectrum(sample, (32, 64), _RESOLVED, _MOST_POINTS)
    rows, columns = coefficients.shape[1:]
    together, lead = np.meshgrid(
        np.fft.fftfreq(rows, 1 / rows).astype(np.int64), np.arange(columns), indexing="ij"
    )
    sizes = np.abs(coefficients).max(axis=0)
    kept = (sizes > _ROUNDING * sizes.max()) & ((lead > 0) | (together > 0))
    kept &= (lead < columns - 1) & (together > -rows // 2)
    kept[0, 0] = True
    amplitudes = 2 * coefficients[:, kept]
    amplitudes[:, 0] /= 2
    # Only terms in the body's own longitude change a. Rounding would grow as t² in the longitude.
    amplitudes[0, lead[kept] == 0] = 0
    return Rates(np.column_stack([lead[kept], (together - shear * lead)[kept]]), amplitudes, doubt)


def _gauss(own: Orbit, other: Orbit, shear: int, together: Floats, lead: Floats) -> Any:
    """Return the rates for a = gm = 1. Vectors in the orbit's plane are complex, from its node."""
    anomaly = own.anomaly(shear * together + lead)
    place, velocity = own.place(anomaly), own.velocity(anomaly)
    there = np.tensordot(own.axes(), other.in_space(other.place(other.anomaly(together[:, :1]))), 1)
    here = np.array([place.real, place.imag, 0 * lead])
    apart, far = length(there - here), length(there)
    # This is far³ - apart³, in a form that does not cancel for a distant perturber.
    excess = (here * (2 * there - here)).sum(axis=0) * (far + apart**2 / (far + apart))
    pull = (there * (excess / far**3) - here) / apart**3
    force = pull[0] + 1j * pull[1]

    moment = place.conj() * force  # r.F, and the torque
    apse = own.e * np.exp(1j * own.argp)
    apse_rate = -1j * (force * own.roundness + velocity * moment.imag)
    # The plane turns about the radius, and carries the origin of longitudes with it.
    turning = place * pull[2] / own.roundness
    twist = np.tan(own.inc / 2) * turning.imag
    longitude = -2 * moment.real + (apse.conjugate() * apse_rate).imag / (1 + own.roundness) + twist
    from_node, cosine = np.exp(1j * own.node), np.cos(own.inc / 2)
    eccentric = from_node * (apse_rate + 1j * apse * twist)
    inclined = from_node * (cosine * turning.real + 1j * turning.imag / cosine) / 2
    axis = 2 * (velocity.conj() * force).real
    return np.array([axis, longitude, eccentric.real, eccentric.imag, inclined.real, inclined.imag])
