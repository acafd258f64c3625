"""The conditions under which a pair of ellipses in a mirror configuration survives small masses.

At t = 0 both bodies are at an apse, in one plane through the z axis. An eccentricity has a sign,
which is negative if the body starts at aphelion. The mean disturbing function is then stationary in
every angle, and what is left is that the whole figure must turn as one.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyceul._arguments import Floats
from pyceul.taylor._stepping import DOUBLE, DOUBLE_DOUBLE
from pyceul.threebody._sorts._curvature import HESSIAN, curvature_terms
from pyceul.threebody._sorts._ellipses import Ellipses, means

_COMPLEX_STEP = 1e-100
_DEGENERATE = 1e-7


@dataclass(frozen=True)
class Mirror:
    """A resonance, the masses' ratio, and a kind of mirror configuration."""

    p: float
    q: float
    weight: float
    """m1 / m2."""
    side: int = 1
    """1 if the bodies start in conjunction, and -1 in opposition."""
    upright: bool = False
    """Whether they start a quarter turn from the nodes, and not on them."""

    @property
    def a1(self) -> float:
        return math.cbrt((self.q / self.p) ** 2)

    @property
    def is_even(self) -> bool:
        """Whether half a period swaps both apsides, and leaves a conjunction a conjunction."""
        return (self.p - self.q) % 2 == 0

    def momenta(self, e1: Any, e2: Any) -> tuple[Any, Any]:
        """Return each body's angular momentum for a unit of its own mass."""
        circular = math.copysign(math.sqrt(self.a1), self.p)
        return circular * np.sqrt((1 - e1) * (1 + e1)), np.sqrt((1 - e2) * (1 + e2))

    def ellipses(self, e1: Any, e2: Any, versine: Any) -> Ellipses:
        cosine, sine = (0, 1) if self.upright else (1, 0)
        perihelia = self.side * cosine, self.side * sine, cosine, sine
        return Ellipses(self.p, self.q, self.a1, e1, e2, *perihelia, versine)


@dataclass(frozen=True)
class Balance:
    """The derivatives of the mean at some shapes, which are columns of (e1, e2, versine)."""

    mirror: Mirror
    shapes: Floats
    gradient: Floats
    hessian: Floats

    @classmethod
    def of(
        cls, mirror: Mirror, shapes: Floats, *, precise: bool = False, tol: float | None = None
    ) -> "Balance":
        parts = DOUBLE_DOUBLE if precise else DOUBLE
        found = means(curvature_terms, 9, mirror.ellipses(*shapes), parts=parts, tol=tol).T
        return cls(mirror, shapes, found[:3], found[HESSIAN])

    @property
    def size(self) -> Any:
        """The scale against which the conditions are small."""
        return np.abs(self.hessian[:2, :2]).max(axis=(0, 1)) + np.abs(self.gradient[:2]).max(axis=0)

    def linearised(self, condition: Any) -> tuple[Floats, Floats]:
        """Return the rows of a condition, and their derivatives by the shape on a second axis."""
        shapes = self.shapes[:, None] + 1j * _COMPLEX_STEP * np.eye(3)[..., None]
        gradient = self.gradient[:, None] + 1j * _COMPLEX_STEP * self.hessian
        with np.errstate(all="ignore"):
            rows = np.array(condition(self.mirror, *shapes, *gradient))
        return rows[:, 0].real, rows.imag / _COMPLEX_STEP

    def is_degenerate(self, condition: Any, free: list[int]) -> bool:
        """Say if one shape is a multiple root, with the angular momentum held if need be."""
        rows = self.linearised(condition)[1][:, free, 0] / self.size
        if len(rows) < len(free):
            held = self.linearised(_total_momentum)[1][:, free, 0]
            rows = np.vstack([rows, held / np.linalg.norm(held)])
        return bool(np.linalg.svd(rows, compute_uv=False)[-1] < _DEGENERATE)

    def apsidal_rate(self) -> float:
        """Return the common rate of the perihelia of one shape in a plane, for a unit of m2."""
        eccentricities = self.shapes[:2, 0]
        swings = _swings(self.mirror, *eccentricities, *self.gradient[:2, 0])
        return float(eccentricities @ swings / (eccentricities @ eccentricities))

    def nodal_rate(self) -> float:
        """Return the rate of the nodes of one shape, for a unit of m2."""
        [total] = _total_momentum(self.mirror, *self.shapes[:, 0])
        return float(
            total * self.gradient[2, 0] / math.prod(self.mirror.momenta(*self.shapes[:2, 0]))
        )


def _swings(mirror: Mirror, e1: Any, e2: Any, by_e1: Any, by_e2: Any) -> list[Any]:
    """Return each eccentricity times the rate of its perihelion."""
    first, second = mirror.momenta(e1, e2)
    return [first / mirror.a1 * by_e1, mirror.weight * second * by_e2]


def apsides_together(mirror: Mirror, e1: Any, e2: Any, _versine: Any, *gradient: Any) -> list[Any]:
    """Return what vanishes if, in one plane, the two perihelia turn at one rate."""
    first, second = _swings(mirror, e1, e2, *gradient[:2])
    return [(e2 * first - e1 * second) / ((1 + mirror.weight) * np.sqrt(e1 * e1 + e2 * e2))]


def first_apse_fixed(mirror: Mirror, *values: Any) -> list[Any]:
    """Return what vanishes if the first perihelion stands still."""
    return [values[3]]


def apsides_with_nodes(mirror: Mirror, e1: Any, e2: Any, versine: Any, *gradient: Any) -> list[Any]:
    """Return what vanishes if each perihelion keeps its angle from the nodes.

    That is (1 - e^2) dR/de - e cot(i) dR/dJ, with i taken from the invariable plane. A massless
    body 1 does not move the other, which then has no condition.
    """
    first, second = mirror.momenta(e1, e2)
    first, by_versine = mirror.weight * first, gradient[2]
    rows = [
        other * (1 - e * e) * slope - e * (own + other * (1 - versine)) * by_versine
        for e, slope, own, other in (
            (e1, gradient[0], first, second),
            (e2, gradient[1], second, first),
        )
    ]
    return [row / (1 + mirror.weight) for row in rows[: 2 if mirror.weight else 1]]


def _total_momentum(mirror: Mirror, e1: Any, e2: Any, versine: Any, *_: Any) -> list[Any]:
    first, second = mirror.momenta(e1, e2)
    first = mirror.weight * first
    return [np.sqrt((first + second) ** 2 - 2 * first * second * versine)]
