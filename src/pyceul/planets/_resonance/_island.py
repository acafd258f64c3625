"""The librations about one centre."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pyceul._arguments import real_number, require
from pyceul.planets._resonance._basin import Basin, Limit
from pyceul.planets._resonance._direct import DirectLibration, check_directly
from pyceul.planets._resonance._motion import ResonantMotion, motion_from, pair
from pyceul.planets._resonance._portrait import ResonantEquilibrium, equilibrium, portrait_of
from pyceul.planets._resonance._ridge import Point

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A libration that turns at the clearance comes a little nearer elsewhere on its curve.
_SLACK = 0.6
_INSIDE = 1e-9


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ResonantIsland:
    """A centre and the librations about it, from `Resonance.island`.

    They all share the centre's p L - q G, so e changes with a across the island.

    Attributes
    ----------
    sigma, a, e : float
        Of the centre.
    period : float
        Of small librations.
    boundary : {"separatrix", "encounter", None}
        What ends the librations. With ``mass_order=2``, encounters end them where they turn too
        abruptly to last, if that is outside the clearance. With None they pass smoothly into
        circulation, as at small e in a resonance of the first order. There is then no width, and
        the ranges are NaN.
    half_width : float
        Half the length of `a_range`.
    a_range : (float, float)
        Where the boundary crosses the centre's sigma.
    e_range : (float, float)
        The eccentricities at those two places, in the same order.
    inner_half_width : float
        That of the librations about this centre alone. It is below `half_width` if wider ones go
        round two centres, as in 1:2.
    saddle : ResonantEquilibrium or None
        On the boundary, if that is a separatrix.
    least_distance : float
        Between the perturber and a body at the centre.

    Examples
    --------
    >>> from pyceul.planets import Resonance
    >>> island = Resonance(3, 1, 1e-5).island(0.2)
    >>> print(island.boundary, np.round(island.a_range, 6))
    separatrix [0.480371 0.48112 ]
    """

    sigma: float
    a: float
    e: float
    period: float
    boundary: str | None
    half_width: float
    a_range: tuple[float, float]
    e_range: tuple[float, float]
    inner_half_width: float
    saddle: ResonantEquilibrium | None
    least_distance: float
    _basin: Basin
    _limits: list[Limit]
    _shifts: tuple[float, float]

    def libration(self, amplitude: float) -> ResonantMotion:
        """Return the libration in which the range of sigma is twice `amplitude`, in radians.

        Raises
        ------
        ValueError
            If the island has none.

        Examples
        --------
        >>> from pyceul.planets import Resonance
        >>> Resonance(3, 1, 1e-5).island(0.2).libration(np.pi / 2)
        <ResonantMotion in 3:1: libration by 90 deg about 180 deg, period 688.231>
        """
        amplitude, basin = real_number("amplitude", amplitude), self._basin
        require("amplitude", amplitude, 0 <= amplitude < np.pi, "from 0 to below pi radians")
        for point in basin.turning_points(amplitude, self._limits):
            if basin.ridge.is_clear(point) and not self._is_beyond_edge(point):
                found = self._motion(point.x, point.sigma)
                if abs(found.amplitude - amplitude) < 1e-3 * amplitude + 1e-7:
                    return found
        message = f"this island has no libration of amplitude {amplitude}"
        if self.boundary and math.isfinite(widest := self.widest().amplitude):
            message += f"; that of its widest is {widest:.4f}"
        raise ValueError(message)

    def widest(self) -> ResonantMotion:
        """Return the motion just inside the boundary.

        Its `path` draws the separatrix, and its `action` measures the island's area. Where the
        island holds the circular orbit, sigma circulates on it.

        Examples
        --------
        >>> from pyceul.planets import Resonance
        >>> print(f"{Resonance(3, 1, 1e-5).island(0.2).widest().action:.4g}")
        0.00222
        """
        if self.boundary is None:
            raise ValueError("this island has no separatrix, and so no widest libration")
        basin = self._basin
        depth = basin.depth(self._limits[-1].point)
        inside = max(_INSIDE, 300 * self._limits[-1].point.at.noise / depth)
        ends = [basin.centre._replace(at=basin.plane.at(x, self.sigma), x=x) for x in self._shifts]
        # One end may be a saddle or the circular orbit, neither of which has a slope to go by.
        end = max(ends, key=lambda own: abs(own.at.hx) * basin.plane.deficit_at(own.x))
        return self._motion(
            end.x - np.sign(basin.centre.at.hxx) * inside * depth / end.at.hx, end.sigma
        )

    def integrate(self, *, width: bool = True) -> DirectLibration:
        """Measure the period and the width in the full restricted problem, with no averaging.

        Parameters
        ----------
        width : bool, optional
            False spares the long integrations that the width needs.

        Raises
        ------
        ConvergenceError
            If no periodic orbit is found at the centre.

        Examples
        --------
        >>> from pyceul.planets import Resonance
        >>> island = Resonance(3, 1, 1 / 1047).island(0.2)
        >>> print(f"{island.period:.3f} {island.integrate(width=False).period:.3f}")
        63.078 63.033
        """
        shifts = self._shifts if width else (np.nan, np.nan)
        growth_rate = (self.saddle and self.saddle.growth_rate) or math.inf
        return check_directly(self._basin.plane, self.sigma, self.period, growth_rate, shifts)

    def plot(self, ax: Axes | None = None, *, polar: bool = False) -> Axes:
        """Draw the phase portrait that holds the island. `polar` is as in `PhasePortrait.plot`."""
        return portrait_of(self._basin.plane).plot(ax, polar=polar)

    def _is_beyond_edge(self, point: Point) -> bool:
        basin = self._basin
        if basin.plane.model.mass_order == 1 or self.boundary != "encounter":
            return False
        return bool(basin.depth(point) > basin.depth(self._limits[-1].point))

    def _motion(self, x: float, sigma: float) -> ResonantMotion:
        plane = self._basin.plane
        return motion_from(plane, x, sigma, _SLACK * plane.model.clearance)

    def __repr__(self) -> str:
        width = f"half-width {self.half_width:.4g} to" if self.boundary else "no"
        end = {"separatrix": "a separatrix", "encounter": "an encounter", None: "separatrix"}
        return (
            f"<ResonantIsland of {self._basin.plane.model} about {math.degrees(self.sigma):.4g} "
            f"deg: a {self.a:.7g}, period {self.period:.6g}, {width} {end[self.boundary]}>"
        )


def island_of(basin: Basin) -> ResonantIsland:
    """Measure the island of a basin."""
    plane, limits = basin.plane, basin.limits()
    *shifts, limit = basin.reach(limits[-1])
    inner = basin.reach(limits[0])[:2] if len(limits) > 1 else shifts
    centre, (a_range, e_range) = equilibrium(plane, basin.centre), plane.elements(np.array(shifts))
    return ResonantIsland(
        sigma=centre.sigma,
        a=centre.a,
        e=float(plane.elements(0.0)[1]),
        period=centre.period,
        boundary=limit.kind,
        half_width=plane.half_width(*pair(shifts)),
        a_range=pair(a_range),
        e_range=pair(e_range),
        inner_half_width=plane.half_width(*pair(inner)),
        saddle=equilibrium(plane, limit.point) if limit.kind == "separatrix" else None,
        least_distance=float(basin.centre.at.distance * plane.model.length),
        _basin=basin,
        _limits=[*limits[:-1], limit],
        _shifts=pair(shifts),
    )
