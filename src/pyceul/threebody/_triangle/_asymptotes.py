"""The boundaries of stability to the leading order in e, which follow from Lyapunov's series."""

from collections.abc import Iterator

import numpy as np

from pyceul._arguments import Floats
from pyceul.stability._boundaries import Boundary
from pyceul.stability._kinds import Kind
from pyceul.threebody._triangle._constants import Signs
from pyceul.threebody._triangle._masses import MAX_BETA

_KINDS = Kind.DIVERGENT, Kind.PERIOD_DOUBLING, Kind.PERIOD_DOUBLING, Kind.OSCILLATORY


def asymptotic_betas(signs: Signs, e: Floats | float) -> Floats:
    """Return the least stable beta, the edges of the tongue, and the greatest; NaN if absent."""
    k2, u, h, j, k2_q, critical_reach, resonant_reach = map(np.asarray, signs[:7])
    with np.errstate(all="ignore"):
        critical = (3 * k2 / u) ** 2
        width = 6.75 * k2 * np.abs(np.sqrt(resonant_reach) * h / u**3) * e
        has_tongue = (resonant_reach > 0) & (h != 0)
        betas = [
            np.where(u * j < 0, -216 * j * e * e / u**3, np.nan),
            np.where(has_tongue, 0.75 * critical - width, np.nan),
            np.where(has_tongue, 0.75 * critical + width, np.nan),
            np.where(critical_reach >= 0, critical + 72 * k2_q * e * e / u**3, np.nan),
        ]
    return np.where(k2 > 0, betas, np.nan)


def asymptotic_curves(betas: Floats, along: Floats) -> Iterator[Boundary]:
    """Yield the stretches of each row of `betas` that lie from 0 to 9."""
    for kind, beta in zip(_KINDS, betas, strict=True):
        inside = (beta >= 0) & (beta <= MAX_BETA)
        changes = np.flatnonzero(np.diff(inside, prepend=False, append=False))
        for first, stop in changes.reshape(-1, 2):
            yield Boundary(kind.label, np.column_stack([beta, along])[first:stop])
