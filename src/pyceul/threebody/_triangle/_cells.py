"""Blocks of the triangle's chart.

At one eccentricity the half-period matrix is an entire function of Lyapunov's mass parameter. It is
integrated at the Chebyshev nodes of a few fixed panels and interpolated, and a cell that this
leaves in doubt is integrated on its own. The panels do not depend on the axes, so neither do the
bits of a cell.
"""

import numpy as np

from pyceul._arguments import Floats
from pyceul.stability._kinds import Cells, Kind
from pyceul.stability._reversible import FAMILY_NODES, classify_families
from pyceul.taylor._stepping import DOUBLE
from pyceul.threebody._triangle._law import TracedLaw
from pyceul.threebody._triangle._orbit import Orbits
from pyceul.threebody._triangle._shape import half_period, quick_spectra

# Evenly spaced in about sqrt(lambda), as the frequencies are. The first ends at beta = 1.6.
_PANEL_EDGES = np.array([0, 3 / 64, 3 / 16, 1 / 2])
_WORST_INTERPOLATED_ERROR = 1e-7
_DOUBTS_AT_ONCE = 4096
_LONE_BODY = Cells(np.array(Kind.DEFECTIVE, np.uint8), np.array(1.0), np.array(1 + 0j))


def chart_cells(law: TracedLaw, orbits: Orbits, lam: Floats, kept_multipliers: int) -> Cells:
    """Return the cells of every orbit and mass parameter, with shape (orbits, lam)."""
    panel_of = np.searchsorted(_PANEL_EDGES[1:-1], lam)
    if panel_of.min() == panel_of.max():
        cells = _interpolated(law, orbits, lam, panel_of[0], kept_multipliers)
    else:
        cells = Cells.empty((len(orbits.e), len(lam)), kept_multipliers)
        for panel in np.unique(panel_of):
            inside = panel_of == panel
            part = _interpolated(law, orbits, lam[inside], panel, kept_multipliers)
            cells.put((slice(None), inside), part)

    pulsates = orbits.k_squared > 0
    # Most charts start at beta = 0, whose answer is known: this spares every row a doubt.
    ordinary = np.flatnonzero(pulsates & (orbits.u != 0))
    cells.put((ordinary[:, None], np.flatnonzero(lam == 0)), _LONE_BODY)
    doubtful = (cells.kind == Kind.BOUNDARY.value) | (cells.kind == Kind.FAILED.value)
    doubtful[~pulsates & (orbits.e == 0)] = True
    doubts = np.flatnonzero(doubtful)
    for start in range(0, len(doubts), _DOUBTS_AT_ONCE):
        row, column = np.divmod(doubts[start : start + _DOUBTS_AT_ONCE], len(lam))
        cells.put((row, column), quick_spectra(law, orbits[row], lam[column]))
    return cells


def _interpolated(law: TracedLaw, orbits: Orbits, lam: Floats, panel: int, kept: int) -> Cells:
    low, high = _PANEL_EDGES[panel : panel + 2]
    middle, radius = (high + low) / 2, (high - low) / 2
    row, node = np.divmod(np.arange(len(orbits.e) * len(FAMILY_NODES)), len(FAMILY_NODES))
    run, accuracy = half_period(law, orbits[row], middle + radius * FAMILY_NODES[node], DOUBLE)
    points = (lam - middle) / radius
    return classify_families(run.state, accuracy, points, _WORST_INTERPOLATED_ERROR, kept)
