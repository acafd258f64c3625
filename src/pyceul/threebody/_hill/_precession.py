"""The motions of the perigee and the node of orbits near the variational one."""

from dataclasses import dataclass, fields
from fractions import Fraction

from pyceul._double_double import Pair
from pyceul.stability._determinant import Exponent
from pyceul.threebody._hill._series import variational_series

SERIES_REACH = 1e-5
"""Below this |m| the rates, of the order of m^2, would lose digits even in double-double."""

_SERIES_ORDER = 6


@dataclass(frozen=True, kw_only=True)
class LunarPrecession:
    """The motions of perigee and node, for a vanishing eccentricity and inclination.

    Each value is a float, or complex where the orbit is unstable in that direction. A departure
    then grows by exp(2 pi Im c0), or exp(2 pi Im g0), in a period.

    Attributes
    ----------
    anomalistic_frequency, draconic_frequency : float or complex
        c0 and g0: the oscillations in and across the plane in one synodic month. Both start from
        1 at m = 0, and are continuous in m. An imaginary part is positive.
    perigee_rate, node_rate : float or complex
        1 - c0 / (1 + m) and 1 - g0 / (1 + m): the mean motions in a fixed frame, over the
        satellite's sidereal one. They are positive in the satellite's own sense.

    Examples
    --------
    >>> from pyceul.threebody import variational_orbit
    >>> print(f"{variational_orbit(0.3).precession().anomalistic_frequency:.5f}")
    1.00000+0.34144j
    """

    anomalistic_frequency: float | complex
    draconic_frequency: float | complex
    perigee_rate: float | complex
    node_rate: float | complex

    def __str__(self) -> str:
        names = [entry.name for entry in fields(self)]
        return "\n".join(f"{name.replace('_', ' '):<22} {getattr(self, name)}" for name in names)


def from_exponents(m: float, anomalistic: Exponent, draconic: Exponent) -> LunarPrecession:
    """Return the motions that c0 and g0 imply."""
    sidereal = Pair(1.0) + Pair(m)

    def rate(frequency: Exponent) -> float | complex:
        real = (sidereal - frequency.real) / sidereal
        return Exponent(real, -frequency.imaginary / sidereal.high).rounded()

    return LunarPrecession(
        anomalistic_frequency=anomalistic.rounded(),
        draconic_frequency=draconic.rounded(),
        perigee_rate=rate(anomalistic),
        node_rate=rate(draconic),
    )


def from_series(m: float) -> LunarPrecession:
    """Return the motions for an m within `SERIES_REACH`."""
    series, names = variational_series(_SERIES_ORDER), [f.name for f in fields(LunarPrecession)]
    return LunarPrecession(**{name: float(getattr(series, name)(Fraction(m))) for name in names})
