"""Where a body of a given Jacobi constant can be."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_array, real_number, require
from pyceul.stability._result import plain
from pyceul.threebody._restricted._curves import zero_velocity_curves
from pyceul.threebody._restricted._equilibria import critical_constants
from pyceul.threebody._restricted._states import jacobi_constant

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LARGEST_CONSTANT = 1e9
SHAPES = {
    "separate": "one region round each body, and the outside",
    "joined": "the regions round the two bodies join at L1",
    "horseshoe": "the inside opens to the outside at L2",
    "islands": "only two islands, round L4 and L5, are forbidden",
    "open": "the whole plane is allowed",
}


@dataclass(frozen=True, kw_only=True)
class HillRegion:
    """The places that a body with one Jacobi constant can reach.

    Attributes
    ----------
    mu, jacobi : float
    shape : str
        In the plane, as the constant falls past those of L1, L2, L3 and L4: ``"separate"``,
        ``"joined"`` at L1, a forbidden ``"horseshoe"``, forbidden ``"islands"``, and ``"open"``.
    open_necks : tuple of int
        Those of L1, L2 and L3 that a body can pass. At a point's own constant it cannot.

    Examples
    --------
    >>> from pyceul.threebody import CR3BP
    >>> region = CR3BP.named("earth-moon").region(3.18)
    >>> region.shape, region.open_necks, len(region.curves)
    ('joined', (1,), 2)
    """

    mu: float
    jacobi: float
    shape: str
    open_necks: tuple[int, ...]

    @cached_property
    def curves(self) -> tuple[Floats, ...]:
        """The zero-velocity curves in the plane, as closed polygons of x and y.

        Each has shape (points, 2), ends where it begins, and has the forbidden side on its left.
        Their order is: round the primary, the secondary or both, and then the outer one; or round
        L4 and then L5.
        """
        return zero_velocity_curves(self.mu, self.jacobi)

    def allows(self, position: ArrayLike) -> Any:
        """Return whether the speed is real at positions of shape (..., 2) or (..., 3)."""
        given = real_array("position", position)
        if given.shape[-1:] not in ((2,), (3,)):
            raise ValueError(f"position must have shape (..., 2) or (..., 3), got {given.shape}")
        at_rest = np.zeros((*given.shape[:-1], 6))
        at_rest[..., : given.shape[-1]] = given
        with np.errstate(divide="ignore", over="ignore"):
            return plain(jacobi_constant(self.mu, at_rest) >= self.jacobi)

    def plot(self, ax: Axes | None = None, *, around: str = "both") -> Axes:
        """Shade the forbidden part of the plane, and mark the bodies and the libration points.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        around : {"both", "secondary"}, optional
            Show the whole system, or the neighbourhood of the secondary out to L1 and L2.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> from pyceul.threebody import CR3BP
        >>> CR3BP(0.1).region(3.4).plot().figure.savefig("region.png")
        """
        from pyceul.plot._regions import draw_region

        return draw_region(self, ax, around)


def hill_region(mu: float, jacobi: float) -> HillRegion:
    """Implement `CR3BP.region`."""
    jacobi = real_number("jacobi", jacobi)
    require("jacobi", jacobi, jacobi <= LARGEST_CONSTANT, "at most 1e9")
    critical = critical_constants(mu)
    necks = tuple(point for point in (1, 2, 3) if jacobi < critical[point - 1])
    shape = "open" if jacobi <= critical[3] else list(SHAPES)[len(necks)]
    return HillRegion(mu=mu, jacobi=jacobi, shape=shape, open_necks=necks)
