"""A resonance's island over a range of eccentricities."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats
from pyceul.planets._resonance._island import ResonantIsland
from pyceul.planets._resonance._plane import Model

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ResonanceWidths:
    """One island at each eccentricity, from `Resonance.widths`.

    Attributes
    ----------
    e, sigma, a, period, half_width, inner_half_width : ndarray, shape (n,)
        As in `ResonantIsland`. All but e are NaN where there is no centre.
    a_range, e_range : ndarray, shape (n, 2)
    boundary : ndarray of str, shape (n,)
        ``"separatrix"``, ``"encounter"`` or ``""``.

    Examples
    --------
    >>> from pyceul.planets import Resonance
    >>> Resonance(2, 1, 1e-3).widths([0.05, 0.2]).boundary.tolist()
    ['', 'separatrix']
    """

    e: Floats
    sigma: Floats
    a: Floats
    period: Floats
    half_width: Floats
    inner_half_width: Floats
    a_range: Floats
    e_range: Floats
    boundary: NDArray[np.str_]
    _model: Model

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the zone of libration in (a, e). Several resonances may share the axes."""
        from pyceul.plot._resonance import draw_widths

        return draw_widths(self, ax)

    def __repr__(self) -> str:
        widths = self.half_width[np.isfinite(self.half_width)]
        widest = f"half-width up to {widths.max():.4g}" if len(widths) else "no width"
        return f"<ResonanceWidths of {self._model} at {len(self.e)} eccentricities: {widest}>"


def tabulated(model: Model, e: Floats, islands: Sequence[ResonantIsland | None]) -> ResonanceWidths:
    def column(name: str, blank: Any) -> Any:
        values = [getattr(island, name) if island else blank for island in islands]
        return np.reshape(values, (len(e), *np.shape(blank)))

    numbers = "sigma", "a", "period", "half_width", "inner_half_width"
    return ResonanceWidths(
        e=e,
        **{name: column(name, np.nan) for name in numbers},
        **{name: column(name, (np.nan, np.nan)) for name in ("a_range", "e_range")},
        boundary=np.array([(island and island.boundary) or "" for island in islands], str),
        _model=model,
    )
