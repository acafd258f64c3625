"""Spheroidal coordinates (lam, mu, phi), and elliptic ones (u, v), which are regular in a plane.

They are tied by x + i rho = c cosh(u + i v), lam = c cosh u and mu = c cos v.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_array, require
from pyceul.twocentre._closed_form import distances


class Place(NamedTuple):
    """A point of a plane through the axis, by the functions of u and v."""

    sinh: Any
    cosh: Any
    sin: Any
    cos: Any

    @classmethod
    def of(cls, c: float, states: Floats) -> "Place":
        """With u and v in the half plane of rho >= 0. A small sinh or sin keeps its digits."""
        r1, r2 = (distance / c for distance in distances(c, states))
        x, rho = states[..., 0], np.hypot(states[..., 1], states[..., 2]) / c
        difference = ((x - c) / c) * ((x + c) / c) + rho**2
        larger = np.sqrt((r1 * r2 + np.abs(difference)) / 2)
        smaller = rho / np.where(larger > 0, larger, 1)
        sinh, sin = np.where(difference < 0, [smaller, larger], [larger, smaller])
        cosh = np.maximum((r1 + r2) / 2, 1)
        return cls(sinh, cosh, sin, np.clip(x / c / cosh, -1, 1))

    @property
    def stretch(self) -> Any:
        """sinh(u + i v), whose squared modulus is r1 r2 / c^2."""
        return self.sinh * self.cos + 1j * self.cosh * self.sin

    def state(self, c: float, u_rate: Any, v_rate: Any, spin: Any = 0, azimuth: Any = 0) -> Floats:
        """Return the state, from du/dtau, dv/dtau and the angular momentum about the axis."""
        rho = c * self.sinh * self.sin
        along = (u_rate + 1j * v_rate) / (c * np.conj(self.stretch))
        turn = np.exp(1j * azimuth)
        across = (along.imag + 1j * spin / np.where(spin == 0, 1, rho)) * turn
        columns = (c * self.cosh * self.cos, rho * turn.real, rho * turn.imag)
        columns_and_rates = np.broadcast_arrays(*columns, along.real, across.real, across.imag)
        states: Floats = np.stack(columns_and_rates, axis=-1) + 0.0
        return states


def to_spheroidal(c: float, states: Floats) -> Floats:
    """Implement `TwoCentres.to_spheroidal`."""
    _, y, z, vx, vy, vz = np.moveaxis(states, -1, 0)
    at, rho = Place.of(c, states), np.hypot(y, z)
    azimuth = np.where(rho > 0, np.arctan2(z, y), np.arctan2(vz, vy))
    across = (vy + 1j * vz) * np.exp(-1j * azimuth)
    rates = (vx + 1j * across.real) / _off_centres(at)
    turning = np.where(rho > 0, across.imag / np.where(rho > 0, rho, 1), 0)
    columns = (
        c * at.cosh,
        c * at.cos,
        azimuth,
        at.sinh * rates.real,
        -at.sin * rates.imag,
        turning,
    )
    return np.stack(columns, axis=-1)


def from_spheroidal(c: float, coordinates: ArrayLike) -> Floats:
    """Implement `TwoCentres.from_spheroidal`."""
    lam, mu, azimuth, lam_rate, mu_rate, turning = _columns(
        coordinates, "lam, mu, phi and their rates", 6
    )
    off_axis = "(on the axis the rates do not fix the velocity: use from_elliptic)"
    require("lam", lam, lam > c, f"above c = {c} {off_axis}")
    require("mu", mu, np.abs(mu) < c, f"between -c and c = {c} {off_axis}")
    at = place_at(c, lam, mu)
    pace = c * (at.sinh**2 + at.sin**2)
    spin = (c * at.sinh * at.sin) ** 2 * turning
    return at.state(c, pace * lam_rate / at.sinh, -pace * mu_rate / at.sin, spin, azimuth)


def place_at(c: float, lam: Any, mu: Any) -> Place:
    """Return the point with rho >= 0."""
    sinh, sin = (np.sqrt(np.abs((s - c) / c * ((s + c) / c))) for s in (lam, mu))
    return Place(sinh, lam / c, sin, mu / c)


def to_elliptic(c: float, states: Floats) -> Floats:
    """Implement `TwoCentres.to_elliptic`."""
    _, y, z, vx, vy, vz = np.moveaxis(states, -1, 0)
    require("z", z, z == 0, "0, since elliptic coordinates cover the plane of x and y")
    require("vz", vz, vz == 0, "0, since elliptic coordinates cover the plane of x and y")
    at = Place.of(c, states)
    at = at._replace(sin=np.where(y < 0, -at.sin, at.sin))
    rates = (vx + 1j * vy) * c * np.conj(at.stretch)
    return np.stack([np.arcsinh(at.sinh), np.arctan2(at.sin, at.cos), rates.real, rates.imag], -1)


def from_elliptic(c: float, coordinates: ArrayLike) -> Floats:
    """Implement `TwoCentres.from_elliptic`."""
    u, v, u_rate, v_rate = _columns(coordinates, "u, v and their rates", 4)
    require("u", u, np.abs(u) < 700, "below 700 in size")
    at = Place(np.sinh(u), np.cosh(u), np.sin(v), np.cos(v))
    _off_centres(at)
    return at.state(c, u_rate, v_rate)


def _off_centres(at: Place) -> Any:
    if np.any(at.stretch == 0):
        raise ValueError("the point lies on a centre, where the coordinates are singular")
    return at.stretch


def _columns(coordinates: ArrayLike, names: str, count: int) -> Floats:
    values = real_array("coordinates", coordinates)
    if values.shape[-1:] != (count,):
        raise ValueError(f"coordinates must have a last axis of {names}, got shape {values.shape}")
    return np.moveaxis(values, -1, 0)
