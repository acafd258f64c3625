"""Motion that keeps the shape of a central configuration, in closed form."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from pyceul import kepler
from pyceul._arguments import Floats, real_array, require_memory
from pyceul._errors import IntegrationError
from pyceul.nbody._plane import euler_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pyceul.threebody._central._configuration import CentralConfiguration

_BYTES_PER_TIME = 1000


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class HomographicMotion:
    """Three bodies on similar conics about their barycentre, whose figure keeps its shape.

    Attributes
    ----------
    configuration : CentralConfiguration
    elements : kepler.Elements
        The orbit of body 1 about body 0, at time zero.
    """

    configuration: CentralConfiguration
    elements: kepler.Elements

    @property
    def period(self) -> float:
        """The time of one revolution; infinite on an open orbit."""
        return float(self.elements.period)

    @property
    def energy(self) -> float:
        """The energy, times G."""
        return float(self._inertia * self.elements.energy)

    @property
    def angular_momentum(self) -> Floats:
        """The angular momentum vector, times G."""
        momentum: Floats = self._inertia * self.elements.angular_momentum * self._normal
        return momentum

    @property
    def conics(self) -> tuple[kepler.Elements | None, ...]:
        """Each body's orbit about the barycentre at time zero, or None for one that rests there."""
        return tuple(self._conic(x, y) for x, y, _ in self.configuration.positions.tolist())

    @property
    def collision_times(self) -> tuple[float, float]:
        """The times of the triple collisions before and after time zero, or infinities."""
        if self.elements.q > 0:
            return -math.inf, math.inf
        since, period = self.elements.time_from_pericentre, self.period
        past = math.fmod(since, period)
        return (-past, period - past) if past > 0 else (-period - past, -past)

    def state_at(self, t: ArrayLike = 0.0) -> Floats:
        """Return the barycentric states, with shape ``t.shape + (3, 6)``.

        Raises
        ------
        IntegrationError
            If the bodies move along straight lines, and a time is at or beyond their collision.
        """
        times = real_array("t", t)
        require_memory(f"the output at {times.size} times", _BYTES_PER_TIME * times.size)
        self._require_no_collision(times)
        since = self.elements.time_from_pericentre + times
        moved = replace(self.elements, time_from_pericentre=since)  # type: ignore[call-arg]
        side = kepler.from_elements(moved)
        ahead = np.cross(self._normal, side.reshape(*times.shape, 2, 3)).reshape(side.shape)
        x, y, _ = self.configuration.positions.T[..., None]
        states: Floats = x * side[..., None, :] + y * ahead[..., None, :] + 0.0
        return states

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the three conics in their own plane, with the figure at a few times."""
        from pyceul.plot._homographic import draw_homographic

        return draw_homographic(self, ax)

    def __repr__(self) -> str:
        orbit = self.elements
        return (
            f"<HomographicMotion of {self.configuration.name}: e = {orbit.e:.15g}, "
            f"q = {orbit.q:.15g}, period {self.period:.15g}>"
        )

    @property
    def _normal(self) -> Floats:
        return euler_axes(self.elements.node, self.elements.inc, 0.0)[..., 2, :]

    @property
    def _inertia(self) -> float:
        gm, sides = self.configuration.gm, self.configuration.sides
        lesser, greater = np.sort([np.roll(gm, 1), np.roll(gm, 2)], axis=0)
        return float((greater / gm.sum() * sides * (lesser * sides)).sum())

    def _conic(self, x: float, y: float) -> kepler.Elements | None:
        orbit, scale = self.elements, math.hypot(x, y)
        gm = orbit.gm * scale * scale * scale
        if gm < np.finfo(float).tiny:
            return None
        radial = orbit.q == 0 and math.isfinite(orbit.a)
        return kepler.Elements(
            a=scale * orbit.a if radial else None,
            q=None if radial else scale * orbit.q,
            e=orbit.e,
            inc=orbit.inc,
            node=orbit.node,
            argp=(orbit.argp + math.atan2(y, x)) % (2 * math.pi),
            time_from_pericentre=orbit.time_from_pericentre,
            gm=gm,
        )

    def _require_no_collision(self, times: Floats) -> None:
        before, after = self.collision_times
        for beyond, time in ((times >= after, after), (times <= before, before)):
            if beyond.any():
                message = f"the three bodies collide at t = {time:.15g}, where the motion ends"
                raise IntegrationError(message, time)
