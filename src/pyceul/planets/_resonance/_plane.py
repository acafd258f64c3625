"""The averaged Hamiltonian on a plane of constant p L - q G.

G and the star's mass are 1, and so is the perturber's distance. A point of a plane is x, the shift
of L = sqrt(a) from the plane's anchor, and sigma. Then dx/dt = q dH/dsigma and
dsigma/dt = -q dH/dx. Energies are counted from the anchor, so a narrow island keeps its digits.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats
from pyceul.planets._resonance._average import (
    TERMS,
    deficit_share,
    eccentricity,
    least_distance,
    means,
)
from pyceul.planets._resonance._second_order import second_means
from pyceul.stability._kinds import EPSILON
from pyceul.taylor._stepping import DOUBLE_DOUBLE

LEAST_E = 1e-8
FARTHEST = 0.5
"""Of |p - q n / N|. Beyond it sigma turns too fast to be called slow."""

_WEAK, _NEARLY_CIRCULAR = 1e-8, 1e-4
_PRECISE_NOISE = 1e-30
_ABRUPT = 4  # Fitted to the edges that direct integration finds.


@dataclass(frozen=True)
class Model:
    """A resonance, the perturber's mass, and the distance from it within which averaging fails.

    `length` and `period` are the perturber's distance and period in the user's units, and
    `mass_order` is the highest power of the mass that is kept.
    """

    p: int
    q: int
    mass: float
    clearance: float
    length: float = 1.0
    period: float = 1.0
    mass_order: int = 1

    @property
    def rate(self) -> float:
        """The perturber's mean motion."""
        return math.sqrt(1 + self.mass)

    @property
    def time(self) -> float:
        """The unit of time, in the user's units."""
        return self.period * self.rate / (2 * math.pi)

    @property
    def nominal(self) -> float:
        """L at the exact ratio of the periods."""
        return self.momentum_at(0.0)

    @property
    def order(self) -> int:
        return abs(self.p - self.q)

    @property
    def slope(self) -> float:
        """The fall of L - G as L rises."""
        return (self.p - self.q) / self.q

    def momentum_at(self, detuning: float) -> float:
        """Return L where p - q n / N has this value."""
        return math.cbrt(self.q / ((self.p - detuning) * self.rate))

    def cycles(self, time: float) -> float:
        """Return a time in the user's units as a number of common periods of the two bodies."""
        return time / (self.q * self.period)

    def abruptness(self, here: Local) -> Any:
        """Return a number that is above 1 where a libration turns too abruptly to last.

        The curvature of H in sigma then gives over a quarter of the frequency that was averaged
        out, and the kicks of successive conjunctions no longer add up smoothly.
        """
        return 3 * np.abs(here.hss) * (_ABRUPT * self.q**2 / (self.rate * self.nominal**2)) ** 2

    def is_near(self, momentum: Any) -> Any:
        return (momentum > self.momentum_at(-FARTHEST)) & (momentum < self.momentum_at(FARTHEST))

    def __str__(self) -> str:
        return f"{self.p}:{self.q}"


class Local(NamedTuple):
    """H and its derivatives by x and sigma. They are NaN deep inside an encounter."""

    h: Any
    hx: Any
    hs: Any
    hxx: Any
    hxs: Any
    hss: Any
    noise: Any
    """The rounding error of `h`."""
    distance: Any
    """The least distance from the perturber."""
    x_reach: Any
    s_reach: Any
    """Steps over which H is well described by a few terms of its series."""

    @property
    def determinant(self) -> Any:
        return self.hxx * self.hss - self.hxs**2

    def to_rest(self) -> tuple[Any, Any]:
        """Return Newton's step to an equilibrium."""
        return (
            (self.hxs * self.hs - self.hss * self.hx) / self.determinant,
            (self.hxs * self.hx - self.hxx * self.hs) / self.determinant,
        )

    def taken(self, rows: Any) -> Local:
        return Local(*(column[rows] for column in self))


@dataclass(frozen=True)
class Plane:
    """One plane, or a flat array of them, with L and L - G at the anchor."""

    model: Model
    anchor: Any
    deficit: Any
    zero: Any = 0.0
    """A value near those of the averaged function, which is taken from them before rounding."""

    @classmethod
    def of(cls, model: Model, momentum: Any, e: Any) -> Plane:
        return cls(model, momentum, momentum * deficit_share(np.maximum(e, LEAST_E)))

    def zeroed(self, sigma: Any) -> Plane:
        """Return the plane on which H is nearly 0 at the anchor and this angle."""
        own = self.zero - self.at(0.0, sigma).h / self.model.mass
        return replace(self, zero=np.where(np.isfinite(own), own, 0.0))

    def __getitem__(self, rows: Any) -> Plane:
        columns = self.anchor, self.deficit, self.zero
        return Plane(self.model, *(own[rows] if np.ndim(own) else own for own in columns))

    @property
    def origin(self) -> float:
        """The shift at which e is all but 0. It is infinite for 1:1, which keeps L - G."""
        if not self.model.slope:
            return math.inf
        return float(self.deficit * (1 - 4 * EPSILON) / self.model.slope)

    def deficit_at(self, x: Any) -> Any:
        return self.deficit - self.model.slope * x

    def elements(self, x: Any) -> tuple[Any, Any]:
        """Return a in the user's units, and e."""
        momentum = self.anchor + x
        share = np.clip(self.deficit_at(x) / momentum, 0, 1)
        return self.model.length * momentum**2, eccentricity(share)

    def half_width(self, low: float, high: float) -> float:
        """Return half the range of a between two shifts, in the user's units."""
        return float(self.model.length * (high - low) * (self.anchor + (low + high) / 2))

    def at(self, x: ArrayLike, sigma: ArrayLike, *, held: bool = False) -> Local:
        """Return H at points, which broadcast against each other and the planes.

        `held` keeps the digits of weak resonant terms even where sigma turns too fast to feel them.
        """
        given = np.broadcast_arrays(self.anchor, self.deficit, x, sigma, self.zero)
        with np.errstate(all="ignore"):
            found = _local(self.model, np.reshape(given, (len(given), -1)).astype(float), held)
        return Local(*(column.reshape(given[0].shape)[()] for column in found))


def _local(model: Model, columns: Floats, held: bool) -> Local:
    anchor, deficit, x, sigma, zero = columns
    p, q, mass, momentum = model.p, model.q, model.mass, anchor + x
    deficit = deficit - model.slope * x
    share, distance = deficit / momentum, np.full(len(x), np.nan)
    e = eccentricity(share)
    exists = (momentum > 0) & (e > 0) & np.isfinite(sigma)
    distance[exists] = least_distance(p, q, momentum[exists] ** 2, share[exists], sigma[exists])
    detuning = anchor**-3 - p * model.rate / q
    kepler = x * (detuning - x * (3 * anchor + 2 * x) / (2 * momentum**2 * anchor**3))
    slope = detuning - x * (3 * anchor * momentum + x * x) / (momentum * anchor) ** 3
    curvature = -3 / momentum**4

    averaged, noise = np.full((len(x), TERMS), np.nan), np.full(len(x), _PRECISE_NOISE)
    is_clear = distance > model.clearance / 2
    rows = is_clear & (e >= _NEARLY_CIRCULAR)
    averaged[rows] = means(p, q, columns[:4, rows].T).high
    noise[rows] = 2 * EPSILON * (np.abs(averaged[rows, 0]) + momentum[rows] ** 2)
    averaged[:, 0] -= zero
    # The resonant terms are of the size e**order, and may be lost in the rounding of the others.
    motion = 0 if held else (slope - mass * averaged[:, 1]) ** 2 / (mass * -curvature)
    is_weak = np.hypot(averaged[:, 2], averaged[:, 5]) + motion < _WEAK
    if (rows := is_clear & (is_weak | ~rows)).any():
        precise = means(p, q, columns[:4, rows].T, DOUBLE_DOUBLE)
        averaged[rows], noise[rows] = precise.high, _PRECISE_NOISE
        averaged[rows, 0] = (precise.high[:, 0] - zero[rows]) + precise.low[:, 0]
    if model.mass_order == 2:
        second, rounding = second_means(p, q, model.rate, columns[:4, is_clear].T)
        averaged[is_clear] += mass * second
        noise[is_clear] += mass * rounding

    r, rx, rs, rxx, rxs, rss = mass * averaged.T
    noise = mass * noise + 2 * EPSILON * (np.abs(r) + np.abs(kepler) + np.abs(x * detuning))
    # The orbit moves by about this much for a unit shift.
    leverage = 2 * momentum * (2 + (abs(model.slope) + share) / e)
    x_reach = 0.4 * np.minimum(
        np.minimum(distance, 1) / leverage, deficit / np.float64(abs(model.slope))
    )
    s_reach = np.minimum(0.5 * p * distance / np.maximum(momentum, 1), 0.5)
    return Local(
        kepler - r, slope - rx, -rs, curvature - rxx, -rxs, -rss, noise, distance, x_reach, s_reach
    )
