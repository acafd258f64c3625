"""The named families, and the orbit or the point from which each sets out."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pyceul._arguments import Floats, require, whole_number
from pyceul._double_double import Pair
from pyceul._shooting import Mesh
from pyceul.threebody._families import _frame
from pyceul.threebody._families._equations import Symmetry
from pyceul.threebody._families._frame import VX, VY, VZ, X, Y, Z
from pyceul.threebody._restricted import _equilibria

_POINTS = {
    "lyapunov": (1, 2, 3),
    "vertical": (1, 2, 3, 4, 5),
    "halo": (1, 2, 3),
    "dro": (),
    "short_period": (4, 5),
    "long_period": (4, 5),
}
_NAMES = {"lyapunov": "Lyapunov", "dro": "distant retrograde"}
FAMILIES = tuple(_POINTS)
SMALLEST_MU = 1e-10
_ROUTH_MU = (1 - math.sqrt(23 / 27)) / 2
_FIRST_CIRCLE = 0.01  # of Hill's radius
_PHASES = (np.arange(3) / 3 + 2) - 2


@dataclass(frozen=True)
class Kind:
    """One family of one system."""

    mu: float
    family: str
    point: int | None
    branch: str | None

    @classmethod
    def checked(cls, mu: float, family: str, point: int | None, branch: str | None) -> Kind:
        if not isinstance(family, str) or family not in _POINTS:
            raise ValueError(f"family must be one of {', '.join(FAMILIES)}; got {family!r:.80}")
        require("mu", mu, mu >= SMALLEST_MU, f"at least {SMALLEST_MU} for a family of orbits")
        allowed = _POINTS[family]
        if not allowed and point is not None:
            raise ValueError("the dro family circles the secondary, so it takes no point")
        if allowed:
            if point is None:
                raise ValueError(
                    f"the {family} family needs a point, from {allowed[0]} to {allowed[-1]}"
                )
            point = whole_number(f"point of the {family} family", point, allowed[0], allowed[-1])
        if family.endswith("_period") and mu >= _ROUTH_MU:
            raise ValueError(
                f"L{point} has a {family} family only for mu below Routh's value, "
                f"{_ROUTH_MU:.10f}; got {mu}"
            )
        if family != "halo" and branch is not None:
            raise ValueError("only the halo family has a branch")
        if family == "halo" and (branch := branch or "north") not in ("north", "south"):
            raise ValueError(f"branch must be 'north' or 'south', got {branch!r:.80}")
        return cls(mu, family, point, branch)

    def inputs(self, members: int, target: tuple[str, float] | None) -> dict[str, Any]:
        """Return the arguments of `CR3BP.family` that ask for it."""
        names = {"family": self.family, "point": self.point, "branch": self.branch}
        ends = dict.fromkeys(("jacobi", "period", "amplitude")) | dict([target] if target else [])
        return names | {"members": members} | ends

    def __str__(self) -> str:
        words = (
            f"L{self.point}" if self.point else None,
            self.branch,
            _NAMES.get(self.family, self.family.replace("_", "-")),
        )
        return " ".join(filter(None, words))

    @property
    def symmetry(self) -> Symmetry:
        is_spatial = self.family in ("halo", "vertical")
        return Symmetry(not is_spatial, (self.point or 0) < 4, is_spatial)

    @property
    def lead(self) -> float:
        """The phase, from the top, at which a vertical orbit rises through the plane."""
        return -0.25 if self.family == "vertical" and self.symmetry.is_mirrored else 0.0

    @property
    def listed_components(self) -> Floats:
        """1 for each that need not vanish there."""
        return np.isin(range(6), (X, VY, VZ)).astype(float)

    @cached_property
    def centre(self) -> Floats:
        """The state of the point, or of the secondary."""
        if self.point is None:
            return np.zeros(6)
        with _equilibria.working_precision(self.mu):
            place = _equilibria.place(Decimal(self.mu), self.point)
            return np.array([float(place.x - 1 + Decimal(self.mu)), float(place.y), 0, 0, 0, 0])


class Seed(NamedTuple):
    """An orbit or a point, and how its nodes move as the family leaves it."""

    mesh: Mesh
    direction: Floats


def linear_seed(kind: Kind) -> Seed:
    """Return a libration point with one of its linear oscillations."""
    mu, centre = kind.mu, kind.centre
    r1, r2 = _frame.distances(centre)
    pull = (1 - mu) / r1**3 + mu / r2**3
    mode = np.zeros(6, complex)
    if kind.family == "vertical":
        frequency, mode[Z] = math.sqrt(pull), 1
    else:
        if kind.family == "lyapunov":
            stiffness, coupling = 1 + 2 * pull, 0.0
            square = (2 - pull + math.sqrt(9 * pull**2 - 8 * pull)) / 2
        else:
            stiffness, coupling = 0.75, 1.5 * centre[Y] * (1 - 2 * mu)
            square = (1 + math.sqrt(1 - 27 * mu * (1 - mu))) / 2
            if kind.family == "long_period":
                square = 27 * mu * (1 - mu) / (4 * square)
        frequency = math.sqrt(square)
        # It starts level with the point: left of L1 and L3, and right of the others.
        mode[:Z] = 1 - 0.5j * coupling / frequency, 0.5j * (square + stiffness) / frequency
        mode *= -1 if kind.point in (1, 3) else 1
    mode[VX:] = 1j * frequency * mode[:VX]
    direction = (mode * np.exp(2j * np.pi * _PHASES[:, None])).real
    nodes = np.tile(centre, (len(_PHASES), 1))
    period = np.array([2 * np.pi / frequency])
    return Seed(Mesh(Pair(nodes, 0 * nodes), _PHASES, Pair(period, 0 * period)), direction)


def retrograde_seed(mu: float) -> Seed:
    """Return a small circle about the secondary, which is nearly an orbit."""
    radius = _FIRST_CIRCLE * _frame.hill_radius(mu)
    rate = math.sqrt(mu / radius**3) + 1
    places = -radius * np.exp(-2j * np.pi * _PHASES)
    nodes = np.zeros((len(_PHASES), 6))
    nodes[:, X], nodes[:, Y] = places.real, places.imag
    nodes[:, VX], nodes[:, VY] = rate * places.imag, -rate * places.real
    period = np.array([2 * np.pi / rate])
    direction = nodes * np.repeat([1, -0.5], 3)
    return Seed(Mesh(Pair(nodes, 0 * nodes), _PHASES, Pair(period, 0 * period)), direction)


def vertical_seed(kind: Kind, mesh: Mesh, matrices: Floats) -> Seed:
    """Return a planar orbit with the tilt that repeats along it, from its legs' matrices."""
    direction = np.zeros_like(mesh.nodes.high)
    direction[0, Z] = 1 if kind.branch == "north" else -1
    for leg in range(len(direction) - 1):
        direction[leg + 1, [Z, VZ]] = (matrices[leg] @ direction[leg])[[Z, VZ]]
    return Seed(mesh, direction)
