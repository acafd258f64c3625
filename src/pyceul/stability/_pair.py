"""The multipliers of a 2 x 2 monodromy matrix whose determinant is 1.

Matrices come as the rows M11, M21, M12, M22, with one error for each matrix or for each entry.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats
from pyceul.stability._kinds import EPSILON, Cells, Codes, Complexes, Kind, Spectra

# The edge that a zero of each entry of a half-period matrix marks.
HALF_PERIOD_KINDS = (Kind.PERIOD_DOUBLING, Kind.DIVERGENT, Kind.DIVERGENT, Kind.PERIOD_DOUBLING)


@dataclass(frozen=True)
class Discriminant:
    """Half the trace, c, and the excess c^2 - 1, whose sign is the verdict; with their errors.

    `shears` is true where the matrix is surely not a multiple of the identity.
    """

    half_trace: Floats
    error: Floats
    excess: Floats
    excess_error: Floats
    shears: NDArray[np.bool_]

    @classmethod
    def of_period(cls, entries: Floats, error: Floats) -> Discriminant:
        """From the monodromy matrix itself."""
        m11, m21, m12, m22 = entries
        e11, e21, e12, e22 = np.broadcast_to(error, entries.shape)
        half_trace, half_gap, diagonal = (m11 + m22) / 2, (m11 - m22) / 2, (e11 + e22) / 2
        upper, lower = np.abs(m12), np.abs(m21)
        # In a thin tongue the matrix is nearly +-I, and only the second form keeps its digits.
        by_trace = (2 * np.abs(half_trace) + diagonal) * diagonal
        by_entries = (2 * np.abs(half_gap) + diagonal) * diagonal + upper * e21
        by_entries += (lower + e21) * e12
        excess = np.where(
            by_trace <= by_entries, (half_trace - 1) * (half_trace + 1), half_gap**2 + m12 * m21
        )
        shears = (upper > 1e3 * e12) | (lower > 1e3 * e21)
        return cls(half_trace, diagonal, excess, np.minimum(by_trace, by_entries), shears)

    @classmethod
    def of_half_period(cls, entries: Floats, error: Floats) -> Discriminant:
        """From the matrix Y of half a period, for a system that is reversible about both its ends.

        Then c - 1 = 2 Y12 Y21 and c + 1 = 2 Y11 Y22, and neither product cancels.
        """
        y11, y21, y12, y22 = entries
        s11, s21, s12, s22 = np.abs(entries)
        e11, e21, e12, e22 = np.broadcast_to(error, entries.shape)
        below, below_error = y12 * y21, s12 * e21 + (s21 + e21) * e12
        above, above_error = y11 * y22, s11 * e22 + (s22 + e22) * e11
        # The products differ by 1, so the better known gives the other.
        by_below = below_error <= above_error
        below, above = np.where(by_below, below, above - 1), np.where(by_below, below + 1, above)
        half_trace, doubt = below + above, 2 * np.minimum(below_error, above_error)
        size = np.abs(half_trace)
        shears = np.where(
            half_trace > 0,
            (s12 > 1e3 * e12) | (s21 > 1e3 * e21),
            (s11 > 1e3 * e11) | (s22 > 1e3 * e22),
        )
        # Rounding to a double moves the trace, though never across a boundary.
        rounding = EPSILON * (size + 1)
        return cls(
            half_trace, doubt + rounding, 4 * below * above, doubt * (2 * size + doubt), shears
        )

    def verdicts(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Return where the matrix is surely stable, and where it is surely unstable."""
        # Far out, the square overflows long before the multiplier does.
        far = np.abs(self.half_trace) > np.maximum(1e8, 2 * self.error)
        return self.excess < -self.excess_error, far | (self.excess > self.excess_error)

    def is_open(self) -> NDArray[np.bool_]:
        """Return where the error reaches the boundary of stability."""
        stable, unstable = self.verdicts()
        return ~(stable | unstable) & np.isfinite(self.error)

    def cells(self, kept_multipliers: int) -> Cells:
        """Return the kind and the largest modulus, and the multipliers only if they are kept."""
        size, (stable, unstable) = np.abs(self.half_trace), self.verdicts()
        root = np.minimum(np.sqrt(np.abs(self.excess)), size)
        largest = np.maximum((size + root) * (self.excess > 0), 1)
        # The first four kinds are numbered so that they can be counted up to.
        kind: Codes = (~stable).astype(np.uint8) + unstable + (unstable & (self.half_trace < 0))
        kind[(kind == Kind.BOUNDARY.value) & self.shears] = Kind.DEFECTIVE
        failed = ~np.isfinite(largest + self.error)
        kind[failed], largest[failed] = Kind.FAILED, np.nan
        if not kept_multipliers:
            return Cells(kind, largest, np.empty((len(kind), 0), np.complex128))
        return Cells(kind, largest, self._multipliers(largest))

    def spectra(self) -> Spectra:
        """Return the multipliers, their kind and their error."""
        kind, largest, multipliers = self.cells(2)
        size = np.abs(self.half_trace)
        near = np.fmin(
            self.excess_error / np.sqrt(np.abs(self.excess)), np.sqrt(2 * self.excess_error)
        )
        root_error = np.where(size > 1e8, self.error, np.fmin(near, 2 * (self.error + size + 1)))
        return Spectra(kind, largest, self.error + root_error, multipliers)

    def _multipliers(self, largest: Floats) -> Complexes:
        grows, outer = self.excess > 0, np.copysign(largest, self.half_trace)
        multipliers = np.empty((len(largest), 2), np.complex128)
        multipliers.real[:, 0] = np.where(grows, outer, self.half_trace)
        multipliers.real[:, 1] = np.where(grows, 1 / outer, self.half_trace)
        multipliers.imag[:, 0] = np.sqrt(np.maximum(-self.excess, 0))
        multipliers.imag[:, 1] = 0 - multipliers.imag[:, 0]
        multipliers[np.isnan(largest)] = np.nan
        return multipliers


def whole_period(half: Floats) -> Floats:
    """Return the monodromy matrix of a reversible system from the matrix of half a period."""
    y11, y21, y12, y22 = half
    diagonal = y11 * y22 + y12 * y21
    return np.array([diagonal, 2 * y11 * y21, 2 * y12 * y22, diagonal])


def edge_indicators(entries: Floats, found: Discriminant) -> Floats:
    """Return two functions of a monodromy matrix whose zeros are alternate edges of the tongues.

    As a parameter grows, the regions come in the cycle: trace above 2, stable with M12 > 0,
    trace below -2, stable with M12 < 0. Each function is positive in two adjacent regions.
    """
    turning = np.sign(entries[2] - entries[1])
    signs = np.where(found.excess < 0, turning, np.sign(found.half_trace) * [[1], [-1]])
    size = np.clip(np.abs(found.excess), 1e-300, 1e300)
    return np.where(signs < 0, -size, size)


def edge_kind(entries: Floats) -> Kind:
    """Return the instability that sets in across an edge, from monodromy matrices along it."""
    m11, _, _, m22 = entries[:, np.argmin(np.abs(entries).max(axis=0))]
    return Kind.DIVERGENT if m11 + m22 > 0 else Kind.PERIOD_DOUBLING
