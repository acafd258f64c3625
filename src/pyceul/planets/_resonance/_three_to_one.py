"""Delaunay's problem for the 3:1 resonance, which elliptic functions solve to degree 2 in e.

With kappa = (3 N)^(1/3), z = kappa (L - G) / 2 is about e^2 / 4, and xi = kappa L + z - 1 is
constant. So is h = z^2 - 2 xi z + z (d1 - d2 + (d1 + d2) cos sigma), and (dz/dt)^2 is a quartic.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyceul._arguments import real_array
from pyceul.planets._resonance._average import deficit_share, eccentricity
from pyceul.planets._resonance._plane import Model
from pyceul.special import ellipj, laplace_b
from pyceul.stability._result import plain


class Constants(NamedTuple):
    kappa: float
    saddle_shift: float
    """d1: the saddle has z = xi - d1."""
    centre_shift: float
    """d2: the centre has z = xi + d2."""
    drag: float
    """By how much the true mean motion is below the osculating one."""

    @classmethod
    def of(cls, model: Model) -> Constants:
        kappa, k = 1 / model.nominal, np.arange(3)
        secular, resonant = (
            laplace_b(0.5, [[0], [3]], kappa**-2, k) * kappa ** (-2.0 * k) / [1, 1, 2]
        )
        strength, scale = resonant @ [10.5, 5, 1], model.mass / (3 * kappa**2)
        shifts = scale * (strength + secular[2]), scale * (strength - secular[2])
        return cls(
            kappa, float(shifts[0]), float(shifts[1]), float(model.mass * secular[1] * kappa)
        )

    def roots(self, xi: float, h: float) -> NDArray[np.complex128]:
        """Return the values of z at which sigma is 0, and then those at which it is pi."""
        found = []
        for middle in (xi - self.saddle_shift, xi + self.centre_shift):
            larger = middle + math.copysign(1, middle) * np.sqrt(complex(middle**2 + h))
            found += sorted([larger, -h / larger if larger else 0], key=lambda z: -z.real)
        return np.array(found, complex)


class Swing(NamedTuple):
    """z as a ratio of two linear functions of cn(u), or of sn(u)^2, with u = rate t + phase."""

    above: tuple[float, float]
    below: tuple[float, float]
    m: float
    rate: float
    phase: float
    is_squared: bool

    def at(self, t: Any) -> Any:
        sn, cn, _, _ = ellipj(self.rate * t + self.phase, self.m)
        own = sn * sn if self.is_squared else cn
        return (self.above[0] + self.above[1] * own) / (self.below[0] + self.below[1] * own)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ThreeToOneMotion:
    """A motion near the 3:1 resonance in closed form, from `Resonance.closed_form`.

    Attributes
    ----------
    kind : {"libration", "circulation"}
    period : float
        Of the changes of a and e.
    a_range, e_range : (float, float)
    centre_a, saddle_a : float
        Where the equilibria lie, at sigma = pi and 0. In this model e does not move them.
    centre_mean_motion, saddle_mean_motion : float
        The true rates of the mean longitude there, in radians per unit of time.

    Examples
    --------
    >>> from pyceul.planets import Resonance
    >>> Resonance(3, 1, 1 / 1047).closed_form(0.4805, 0.08, 2.5)
    <ThreeToOneMotion: libration, e 0.071917 to 0.097112, period 142.106>
    """

    kind: str
    period: float
    a_range: tuple[float, float]
    e_range: tuple[float, float]
    centre_a: float
    saddle_a: float
    centre_mean_motion: float
    saddle_mean_motion: float
    _xi: float
    _swing: Swing

    def e_at(self, t: ArrayLike) -> Any:
        """Return the eccentricity at any times after the start."""
        return plain(_eccentricity(self._xi, self._swing.at(real_array("t", t))))

    def __repr__(self) -> str:
        low, high = self.e_range
        return (
            f"<ThreeToOneMotion: {self.kind}, e {low:.5g} to {high:.5g}, period {self.period:.6g}>"
        )


def _eccentricity(xi: float, z: Any) -> Any:
    return eccentricity(np.clip(2 * z / (1 + xi - z), 0, 1))


def closed_form(model: Model, momentum: float, e: float, sigma: float) -> ThreeToOneMotion:
    """Solve the motion from a start."""
    from scipy.special import ellipk

    own = Constants.of(model)
    kappa, d1, d2, drag = own
    z = kappa * momentum * float(deficit_share(e)) / 2
    xi = kappa * momentum - 1 + z
    roots = own.roots(xi, z * (z - 2 * xi + d1 - d2 + (d1 + d2) * math.cos(sigma)))
    # At the centre rounding may make the double root complex.
    roots[2:] = roots[2:].real
    rate, rises = 1.5 * kappa**3 / model.time, math.sin(sigma) < 0
    if roots[0].imag:
        ends, swing = roots.real[2:], _between_two(roots, z, rate, rises)
    else:
        ends, swing = _among_four(roots.real, z, rate, rises)
    ends, momenta = np.sort(ends), np.array([1 - d2, 1 + d1]) / kappa
    centre_a, saddle_a = (model.length * momenta**2).tolist()
    at_centre, at_saddle = (
        (kappa**3 * np.array([1 + 3 * d2, 1 - 3 * d1]) - drag) / model.time
    ).tolist()
    return ThreeToOneMotion(
        kind="libration" if (ends == roots.real[:1:-1]).all() else "circulation",
        period=float((2 if swing.is_squared else 4) * ellipk(swing.m) / swing.rate),
        a_range=tuple((model.length * ((1 + xi - ends[::-1]) / kappa) ** 2).tolist()),
        e_range=tuple(_eccentricity(xi, ends).tolist()),
        centre_a=centre_a,
        saddle_a=saddle_a,
        centre_mean_motion=at_centre,
        saddle_mean_motion=at_saddle,
        _xi=xi,
        _swing=swing,
    )


def _between_two(roots: NDArray[np.complex128], z: float, rate: float, rises: bool) -> Swing:
    """Return the motion between the only two real roots. At u = 0 it is at the upper one."""
    from scipy.special import ellipkinc

    high, low = roots.real[2:]
    u, v = abs(low - roots[0]), abs(high - roots[0])
    m = float(np.clip(((high - low) ** 2 - (u - v) ** 2) / (4 * u * v), 0, 1))
    angle = 2 * math.atan2(math.sqrt(u * max(high - z, 0)), math.sqrt(v * max(z - low, 0)))
    phase = float(ellipkinc(-angle if rises else angle, m))
    above = high * u + low * v, high * u - low * v
    return Swing(above, (u + v, u - v), m, rate * math.sqrt(u * v), phase, False)


def _among_four(roots: Any, z: float, rate: float, rises: bool) -> tuple[Any, Swing]:
    """Return the ends, and the motion between the upper two roots or the lower two."""
    from scipy.special import ellipkinc

    ordered = np.sort(roots)
    is_upper = z > ordered[1:3].mean()
    outer, inner, third, last = ordered[::-1] if is_upper else ordered
    span, far = outer - inner, outer - third
    scale = far * (inner - last)
    m = float(np.clip(span * (third - last) / scale, 0, 1))
    sines = math.sqrt(max(far * (z - inner), 0)), math.sqrt(max((outer - z) * (inner - third), 0))
    phase = float(ellipkinc(math.atan2(*sines), m)) * (1 if rises == is_upper else -1)
    swing = Swing((inner * far, -third * span), (far, -span), m, rate * scale**0.5 / 2, phase, True)
    return np.array([inner, outer]), swing
