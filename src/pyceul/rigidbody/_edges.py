"""Functions whose zeros are the edges of the tongues of instability, each a simple zero.

For swings they are the four entries of the half-period matrix. A rotation has no half-period form
unless the coupling is zero, and takes the two functions that serve for any 2 x 2 monodromy matrix.
"""

import numpy as np

from pyceul._arguments import Floats
from pyceul.rigidbody._cases import Cases
from pyceul.stability._kinds import Kind
from pyceul.stability._pair import HALF_PERIOD_KINDS, edge_indicators, edge_kind

_WORST_ERROR_IN_DOUBLES = 1e-6


def edge_values(cases: Cases, *, settle: bool = False) -> Floats:
    """Return the functions: zero where their sign is unknown, and NaN where they failed.

    With `settle`, every sign that doubles leave open is sought in double-double.
    """
    entries, bound = cases.quick_entries()
    with np.errstate(all="ignore"):
        values = _signed(cases, entries, bound)
        is_rough = settle | (bound > _WORST_ERROR_IN_DOUBLES * np.abs(entries).max(axis=0))
        again = np.flatnonzero(is_rough & (values == 0).any(axis=0))
        values[:, again] = _signed(cases, *cases.precise_entries(again))
    return values


def exact_edge_values(cases: Cases) -> Floats:
    """Return the functions from double-double, with the user's numbers taken as exact."""
    entries = cases.exact_entries()
    with np.errstate(all="ignore"):
        return _signed(cases, entries, 1e-18 * np.abs(entries))


def _signed(cases: Cases, entries: Floats, error: Floats) -> Floats:
    if cases.rotates:
        found = cases.discriminant(entries, error)
        values = np.where(found.is_open(), 0, edge_indicators(entries, found))
    else:
        values = np.where(np.abs(entries) <= error, 0, entries)
    return np.where(np.isfinite(entries + error).all(axis=0), values, np.nan)


def kind_beyond(cases: Cases, which: int) -> Kind | None:
    """Return the instability beside a curve of zeros of one function; None for a closed tongue."""
    entries, bound = cases.quick_entries()
    # Where the two edges of a tongue coincide, the monodromy matrix is plus or minus the identity.
    others = [1, 2] if cases.rotates else [3 - which]
    with np.errstate(invalid="ignore"):
        if not np.any(np.abs(entries[others]) > 100 * bound):
            return None
    return edge_kind(entries) if cases.rotates else HALF_PERIOD_KINDS[which]
