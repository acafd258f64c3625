"""Kepler's problem, the two fixed centres and the pendulums, as Stäckel systems for unit mass."""

from typing import Any

import numpy as np

from pyceul._arguments import positive_number, real_number
from pyceul.separable._cartesian import Embedding
from pyceul.separable._system import StaeckelSystem

_TURN = 2 * np.pi


def kepler(gm: float = 1.0, *, planar: bool = False) -> StaeckelSystem:
    """Return Kepler's problem in r, latitude and longitude, or in the plane z = 0 without latitude.

    The integrals are the energy, half the square of the angular momentum, and in space half the
    square of its z component. A polar orbit passes where the longitude is undefined, and needs
    ``planar=True``.

    Examples
    --------
    >>> kepler().motion_from_cartesian([1, 0, 0, 0, 0.6, 0.8]).actions.round(12)
    array([0. , 0.4, 0.6])
    """
    gm = real_number("gm", gm)
    if planar:
        system = StaeckelSystem(
            [lambda r: [1, -1 / r**2], [0, 1]],
            [lambda r: -gm / r, 0],
            turns=[None, _TURN],
            names=["r", "longitude"],
        )
        domain = "in the plane z = 0 and off the centre"
        system._embedding = Embedding(_from_polar, _to_polar, 1.0, domain)
        return system
    system = StaeckelSystem(
        [lambda r: [1, -1 / r**2, 0], lambda b: [0, 1, -1 / np.cos(b) ** 2], [0, 0, 1]],
        [lambda r: -gm / r, 0, 0],
        turns=[None, _TURN, _TURN],
        names=["r", "latitude", "longitude"],
    )
    system._embedding = Embedding(_from_spherical, _to_spherical, 1.0, "off the z axis")
    return system


def two_centres(gm1: float, gm2: float, c: float, *, planar: bool = False) -> StaeckelSystem:
    """Return the motion about centres at x = -c and x = +c, which repel if gm is negative.

    The coordinates are ``lam = (r1 + r2) / 2``, ``mu = (r1 - r2) / 2`` and the azimuth
    ``arctan2(z, y)``. The integrals are the energy, Charlier's separation constant, and half the
    square of the angular momentum about the x axis.

    An orbit without that momentum crosses the axis, and needs ``planar=True``. The coordinates are
    then u and v, with ``x + i y = c cosh(u + i v)``, and the third integral is left out.

    Examples
    --------
    >>> two_centres(1, 0.25, 1).motion_from_cartesian([0.5, 2.2, 0.3, 0.4, -0.1, 0.5]).frequencies
    array([0.32382667, 0.28326731, 0.3157419 ])
    """
    gm1, gm2, c = real_number("gm1", gm1), real_number("gm2", gm2), positive_number("c", c)
    if planar:
        system = StaeckelSystem(
            [lambda u: [(c * np.cosh(u)) ** 2, 1], lambda v: [-((c * np.cos(v)) ** 2), -1]],
            [
                lambda u: -gm1 * (c * np.cosh(u)) - gm2 * (c * np.cosh(u)),
                lambda v: gm1 * (c * np.cos(v)) - gm2 * (c * np.cos(v)),
            ],
            turns=[None, _TURN],
            names=["u", "v"],
        )
        domain = "in the plane z = 0 and off the centres"
        system._embedding = Embedding(_from_elliptic, _to_elliptic, c, domain, _to_inner_elliptic)
        return system

    def row(q: Any) -> list[Any]:
        room = (q - c) * (q + c)
        return [q * q / room, 1 / room, -((c / room) ** 2)]

    system = StaeckelSystem(
        [row, row, [0, 0, 1]],
        [
            lambda lam: -(gm1 * lam + gm2 * lam) / ((lam - c) * (lam + c)),
            lambda mu: -(gm1 * mu - gm2 * mu) / ((mu - c) * (mu + c)),
            0,
        ],
        turns=[None, None, _TURN],
        names=["lam", "mu", "azimuth"],
    )
    domain = "off the x axis (or use planar=True)"
    system._embedding = Embedding(_from_spheroidal, _to_spheroidal, c, domain)
    return system


def pendulum(length: float = 1.0, gravity: float = 1.0) -> StaeckelSystem:
    """Return the plane pendulum, with its angle from the downward vertical.

    It swings in the plane y = 0 about the origin, and gravity is along -z. The momentum is
    ``length**2`` times the angle's rate, and the energy is 0 at rest at the bottom.

    Examples
    --------
    >>> pendulum(1, 9.81).motion([np.pi / 2], [0]).periods
    array([2.36784195])
    """
    length, gravity = positive_number("length", length), real_number("gravity", gravity)
    system = StaeckelSystem(
        [lambda angle: [_square(length, angle)]],
        [lambda angle: _pendulum_potential(length, gravity, angle)],
        turns=[_TURN],
        names=["angle"],
    )
    domain = "on the pendulum's circle in the plane y = 0, and moving along it"
    system._embedding = Embedding(_from_circle, _to_circle, length, domain)
    return system


def spherical_pendulum(length: float = 1.0, gravity: float = 1.0) -> StaeckelSystem:
    """Return the spherical pendulum, with its angle from the downward vertical and its azimuth.

    It hangs from the origin, and gravity is along -z. The integrals are the energy, which is 0 at
    rest at the bottom, and half the square of the angular momentum about z. Without that momentum
    it is the plane `pendulum`.

    Examples
    --------
    >>> spherical_pendulum().motion([1e-20, 0], [0, 5e-41]).frequencies
    array([2., 1.])
    """
    length, gravity = positive_number("length", length), real_number("gravity", gravity)
    system = StaeckelSystem(
        [lambda angle: [_square(length, angle), -1 / np.sin(angle) ** 2], [0, 1]],
        [lambda angle: _pendulum_potential(length, gravity, angle), 0],
        turns=[_TURN, _TURN],
        names=["angle", "azimuth"],
    )
    domain = "on the pendulum's sphere, off the z axis, and moving along the sphere"
    system._embedding = Embedding(_from_sphere, _to_sphere, length, domain)
    return system


def _square(number: float, traced: Any) -> Any:
    """Leave the product to the tape, which does not round it to a double."""
    return (number + 0 * traced) ** 2


def _pendulum_potential(length: float, gravity: float, angle: Any) -> Any:
    # As 1 - cos, the height would cancel at small angles.
    return 2 * np.sin(angle / 2) ** 2 * gravity * length * _square(length, angle)


def _from_polar(_: Any, r: Any, longitude: Any) -> list[Any]:
    return [r * np.cos(longitude), r * np.sin(longitude), 0]


def _to_polar(_: Any, x: Any, y: Any, z: Any) -> list[Any]:
    return [np.hypot(x, y), np.arctan2(y, x)]


def _from_spherical(unit: Any, r: Any, latitude: Any, longitude: Any) -> list[Any]:
    return [*_from_polar(unit, r * np.cos(latitude), longitude)[:2], r * np.sin(latitude)]


def _to_spherical(_: Any, x: Any, y: Any, z: Any) -> list[Any]:
    return [np.sqrt(x * x + y * y + z * z), np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]


def _from_elliptic(c: Any, u: Any, v: Any) -> list[Any]:
    return [c * np.cosh(u) * np.cos(v), c * np.sinh(u) * np.sin(v), 0]


def _larger_factor(c: Any, x: Any, y: Any, sign: int) -> Any:
    """Return c sinh(u) outside the circle through the centres, and c |sin(v)| inside it."""
    excess = (x - c) * (x + c) + y * y
    return np.sqrt((np.hypot(excess, 2 * c * y) + sign * excess) / 2)


def _elliptic(c: Any, x: Any, sinh: Any, sine: Any) -> list[Any]:
    cosh = np.hypot(1, sinh)
    return [np.arcsinh(sinh), np.arctan2(sine, x / (c * cosh))]


def _to_elliptic(c: Any, x: Any, y: Any, z: Any) -> list[Any]:
    factor = _larger_factor(c, x, y, 1)
    return _elliptic(c, x, factor / c, y / factor)


def _to_inner_elliptic(c: Any, x: Any, y: Any, z: Any) -> list[Any]:
    factor = _larger_factor(c, x, y, -1)
    return _elliptic(c, x, y / factor, factor / c)


def _from_spheroidal(c: Any, lam: Any, mu: Any, azimuth: Any) -> list[Any]:
    rho = np.sqrt((lam - c) * (lam + c)) * np.sqrt((c - mu) * (c + mu)) / c
    return [lam * mu / c, rho * np.cos(azimuth), rho * np.sin(azimuth)]


def _to_spheroidal(c: Any, x: Any, y: Any, z: Any) -> list[Any]:
    lam = sum(np.sqrt((x + centre) ** 2 + y * y + z * z) for centre in (c, -c)) / 2
    return [lam, c * x / lam, np.arctan2(z, y)]


def _from_circle(length: Any, angle: Any) -> list[Any]:
    return [length * np.sin(angle), 0, -length * np.cos(angle)]


def _to_circle(_: Any, x: Any, y: Any, z: Any) -> list[Any]:
    return [np.arctan2(x, -z)]


def _from_sphere(length: Any, angle: Any, azimuth: Any) -> list[Any]:
    return [*_from_polar(length, length * np.sin(angle), azimuth)[:2], -length * np.cos(angle)]


def _to_sphere(_: Any, x: Any, y: Any, z: Any) -> list[Any]:
    return [np.arctan2(np.hypot(x, y), -z), np.arctan2(y, x)]
