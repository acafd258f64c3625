"""The multipliers of a 2 x 2 monodromy matrix whose determinant is 1."""

import numpy as np

from pyceul._arguments import Floats
from pyceul.stability._kinds import Kind, Spectra


def discriminant(entries: Floats, error: Floats) -> tuple[Floats, Floats, Floats]:
    """Return half the trace c, and c^2 - 1 with its error."""
    m11, m21, m12, m22 = entries
    half_trace, half_gap = (m11 + m22) / 2, (m11 - m22) / 2
    # In a thin tongue the matrix is nearly +-I, and only the second form keeps its digits.
    by_trace = (2 * np.abs(half_trace) + error) * error
    by_entries = (2 * np.abs(half_gap) + np.abs(m12) + np.abs(m21) + 2 * error) * error
    excess = np.where(
        by_trace <= by_entries, (half_trace - 1) * (half_trace + 1), half_gap**2 + m12 * m21
    )
    return half_trace, excess, np.minimum(by_trace, by_entries)


def classify_pair(entries: Floats, error: Floats) -> Spectra:
    """Classify matrices given as rows M11, M21, M12, M22, each entry within `error`."""
    half_trace, excess, excess_error = discriminant(entries, error)
    # Far out, the square overflows long before the multiplier does.
    far = np.abs(half_trace) > np.maximum(1e8, 2 * error)
    root = np.where(far, np.abs(half_trace), np.sqrt(np.abs(excess)))
    root_error = np.where(far, error, np.fmin(excess_error / root, np.sqrt(2 * excess_error)))
    grows = far | (excess > 0)
    outer = half_trace + np.where(grows, np.copysign(root, half_trace), 1j * root)
    multipliers = np.column_stack([outer, np.where(grows, 1 / outer.real, outer.conj())])
    largest = np.where(grows, np.maximum(np.abs(outer), 1), 1)
    total_error = error + root_error

    failed = ~np.isfinite(total_error + largest)
    kind = np.select(
        [
            failed,
            far | (excess > excess_error),
            excess < -excess_error,
            np.abs(entries[1:3]).max(axis=0) > 1e3 * error,
        ],
        [
            Kind.FAILED,
            np.where(half_trace > 0, Kind.DIVERGENT, Kind.PERIOD_DOUBLING),
            Kind.ELLIPTIC,
            Kind.DEFECTIVE,
        ],
        Kind.BOUNDARY,
    )
    multipliers[failed], largest[failed] = np.nan, np.nan
    return Spectra(kind.astype(np.uint8), largest, total_error, multipliers)
