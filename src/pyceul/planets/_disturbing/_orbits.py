"""A body's orbit and its perturber's: checks, places, and where their series converge."""

import math
import warnings
from typing import Any, NamedTuple, SupportsIndex

import numpy as np

from pyceul._arguments import Floats, broadcast, require, whole_number
from pyceul._errors import PyceulWarning
from pyceul.kepler import LAPLACE_LIMIT, Elements, eccentric_anomaly
from pyceul.planets._disturbing._terms import MAX_MULTIPLE

_NEWTON_STEPS = 30


class Orbit(NamedTuple):
    """One ellipse, or a flat array of them."""

    a: Any
    e: Any
    inc: Any
    node: Any
    argp: Any
    mean_anomaly: Any

    @property
    def varpi(self) -> Any:
        return self.node + self.argp

    @property
    def mean_longitude(self) -> Any:
        return self.varpi + self.mean_anomaly

    def member(self, index: Any) -> "Orbit":
        """Return the orbit or orbits at an index."""
        return Orbit(*(element[index] for element in self))

    def axes(self) -> Floats:
        """Return unit vectors: to the node, a right angle ahead of it, and to the pole."""
        sin, cos = np.sin(self.node), np.cos(self.node)
        rise, level = np.sin(self.inc), np.cos(self.inc)
        return np.array(
            [
                [cos, sin, 0 * sin],
                [-sin * level, cos * level, rise],
                [sin * rise, -cos * rise, level],
            ]
        )

    def anomaly(self, advance: Any = 0.0) -> Any:
        """Return the eccentric anomaly when the mean anomaly has gone on by `advance`."""
        return eccentric_anomaly(np.add(self.mean_anomaly, advance), self.e)

    def slowness(self, anomaly: Any) -> Any:
        """Return r/a, which is also dM/dE."""
        return (1 - self.e) + 2 * self.e * np.sin(anomaly / 2) ** 2

    def place(self, anomaly: Any) -> Any:
        """Return the position in the orbit's plane, as a complex number from the node."""
        along = (1 - self.e) - 2 * np.sin(anomaly / 2) ** 2
        return self.a * np.exp(1j * self.argp) * (along + 1j * self.roundness * np.sin(anomaly))

    def velocity(self, anomaly: Any) -> Any:
        """Return the velocity in the same form, for gm = 1."""
        tangent = 1j * self.roundness * np.cos(anomaly) - np.sin(anomaly)
        return np.exp(1j * self.argp) * tangent / (np.sqrt(self.a) * self.slowness(anomaly))

    @property
    def roundness(self) -> Any:
        return np.sqrt((1 - self.e) * (1 + self.e))

    def in_space(self, planar: Any) -> Floats:
        """Return a vector of the orbit's plane with x, y, z on a first axis."""
        to_node, ahead, _ = self.axes()
        return np.array(
            [u * planar.real + v * planar.imag for u, v in zip(to_node, ahead, strict=True)]
        )


def length(vectors: Floats) -> Any:
    """Return the lengths of vectors that have x, y, z on a first axis."""
    return np.hypot(np.hypot(vectors[0], vectors[1]), vectors[2])


def checked_pair(orbit: Elements, perturber: Elements) -> tuple[tuple[int, ...], Orbit, Orbit]:
    """Return the common shape of two sets of ellipses, and each as flat arrays."""
    for name, given in (("orbit", orbit), ("perturber", perturber)):
        if not isinstance(given, Elements):
            raise TypeError(f"{name} must be a kepler.Elements, got {given!r:.80}")
        require(f"e of the {name}", given.e, given.e < 1, "below 1")
    shape = broadcast(orbit=np.asarray(orbit.e), perturber=np.asarray(perturber.e))[0].shape
    own, other = (
        Orbit(*(np.broadcast_to(getattr(given, name), shape).ravel() for name in Orbit._fields))
        for given in (orbit, perturber)
    )
    return shape, own, other


def checked_resonance(p: SupportsIndex, q: SupportsIndex) -> tuple[int, int]:
    """Return a ratio of mean motions in its lowest terms."""
    own, other = whole_number("p", p, 1, MAX_MULTIPLE), whole_number("q", q, 1, MAX_MULTIPLE)
    common = math.gcd(own, other)
    return own // common, other // common


def warn_if_divergent(alpha: Floats, e: Any, other_e: Any, tilt: Any, stacklevel: int) -> None:
    """Warn where an expansion need not converge. `tilt` is the sine of half the mutual inclination.

    For orbits in one plane this is Sundman's criterion: they must stay apart for all complex
    eccentricities of the given sizes. An inclination must also be small against the gap left.
    """
    (least, most), (other_least, other_most) = _complex_range(e), _complex_range(other_e)
    inner = np.where(alpha < 1, alpha * most, other_most)
    outer = np.where(alpha < 1, other_least, alpha * least)
    with np.errstate(invalid="ignore"):
        apart = outer - inner > 2 * tilt * np.sqrt(inner) * np.sqrt(outer)
    if not apart.all():
        values = np.broadcast_arrays(alpha, e, other_e, np.degrees(2 * np.arcsin(np.fmin(tilt, 1))))
        warnings.warn(
            "the expansion may diverge: the orbits are too close, eccentric or "
            "inclined (alpha = {:.6g}, e = {:.3g}, e' = {:.3g}, about {:.3g} degrees between "
            "the planes)".format(*(value.flat[np.argmin(apart)] for value in values)),
            PyceulWarning,
            stacklevel=stacklevel + 1,
        )


def _complex_range(e: Any) -> tuple[Any, Any]:
    """Return the least and greatest |r exp(iv)| / a for complex eccentricities of size `e`."""
    size = np.minimum(e, 0.999999 * LAPLACE_LIMIT)
    w = np.zeros_like(size)
    for _ in range(_NEWTON_STEPS):
        w = w + (size * np.cosh(w) - w) / (1 - size * np.sinh(w))
    middle, reach = np.hypot(1, size) * np.cosh(w), size + np.sinh(w)
    reach = np.where(e < LAPLACE_LIMIT, reach, np.inf)
    return np.maximum(middle - reach, 0), middle + reach
