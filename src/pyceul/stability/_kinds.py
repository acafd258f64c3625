"""The kinds of behaviour, and the verdict that each implies."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats

Codes: TypeAlias = NDArray[np.uint8]
Complexes: TypeAlias = NDArray[np.complex128]

EPSILON = float(np.finfo(np.float64).eps)


class Kind(IntEnum):
    """Extends ceu_kind. The values are stored in users' files, so they never change."""

    ELLIPTIC = 0
    BOUNDARY = 1
    DIVERGENT = 2
    PERIOD_DOUBLING = 3
    OSCILLATORY = 4
    FAILED = 5
    DAMPED = 6
    DEFECTIVE = 7
    RADIAL = 8
    REGULAR = 9
    SURVIVED = 10
    UNDECIDED = 11
    CHAOTIC = 12
    ESCAPED = 13
    ENCOUNTER = 14
    FORBIDDEN = 15
    RESONANT = 16

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-")


_MEANINGS = {
    Kind.ELLIPTIC: ("stable", "all multipliers lie on the unit circle"),
    Kind.BOUNDARY: ("marginal", "the error estimate reaches the boundary of stability"),
    Kind.DIVERGENT: ("unstable", "a real multiplier lies beyond +1"),
    Kind.PERIOD_DOUBLING: ("unstable", "a real multiplier lies beyond -1"),
    Kind.OSCILLATORY: ("unstable", "complex multipliers lie outside the unit circle"),
    Kind.FAILED: ("marginal", "the multipliers could not be computed"),
    Kind.DAMPED: ("stable", "all multipliers lie inside the unit circle"),
    Kind.DEFECTIVE: ("marginal", "a repeated multiplier lets perturbations drift"),
    Kind.RADIAL: ("unstable", "the circular orbit itself does not withstand a change of size"),
    Kind.REGULAR: ("stable", "the orbit showed no chaos while it was followed"),
    Kind.SURVIVED: ("stable", "the orbit stayed within its limits while it was followed"),
    Kind.UNDECIDED: ("marginal", "the orbit was not followed for long enough to tell"),
    Kind.CHAOTIC: ("unstable", "neighbouring orbits parted exponentially"),
    Kind.ESCAPED: ("unstable", "the orbit left its limits"),
    Kind.ENCOUNTER: ("unstable", "the orbit came too close to a body"),
    Kind.FORBIDDEN: ("marginal", "no orbit starts here"),
    Kind.RESONANT: ("unstable", "a resonance lets perturbations grow through nonlinear terms"),
}

# Each is indexed by arrays of codes.
LABELS = np.array([kind.label for kind in Kind])
VERDICTS = np.array([_MEANINGS[kind][0] for kind in Kind])
EXPLANATIONS = {kind.label: meaning for kind, (_, meaning) in _MEANINGS.items()}


@dataclass(frozen=True)
class Spectra:
    """Multipliers and their kind for a flat batch of systems."""

    kind: Codes
    max_multiplier: Floats
    error: Floats
    multipliers: Complexes

    def replace(self, where: NDArray[np.intp], better: "Spectra") -> None:
        """Overwrite some members."""
        self.kind[where] = better.kind
        self.max_multiplier[where] = better.max_multiplier
        self.error[where] = better.error
        self.multipliers[where] = better.multipliers


class Cells(NamedTuple):
    """What a chart keeps of some cells. The last axis of `multipliers` may be empty."""

    kind: Codes
    max_multiplier: Floats
    multipliers: Complexes

    @classmethod
    def empty(cls, shape: tuple[int, ...], kept_multipliers: int) -> "Cells":
        multipliers = np.empty((*shape, kept_multipliers), np.complex128)
        return cls(np.empty(shape, np.uint8), np.empty(shape), multipliers)

    def put(self, where: Any, cells: "Cells | Spectra") -> None:
        self.kind[where], self.max_multiplier[where] = cells.kind, cells.max_multiplier
        if self.multipliers.size:
            self.multipliers[where] = cells.multipliers

    def transposed(self) -> "Cells":
        return Cells(self.kind.T, self.max_multiplier.T, self.multipliers.swapaxes(0, 1))


def displacement(multipliers: Complexes, moved: Complexes) -> Floats:
    """Return how far each multiplier lies from the nearest of another set (last axes)."""
    gaps: Floats = np.abs(multipliers[..., :, None] - moved[..., None, :]).min(axis=-1)
    return gaps
