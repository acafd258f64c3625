"""Levels of the effective potential, in a form that keeps their digits for any mass ratio.

In the plane ``2U - C4 = (1 - mu) rise(r1) + mu rise(r2)``, where ``rise(r) = r² + 2/r - 3`` and C4
is the Jacobi constant of L4. A constant's excess over C4 is called its height. With the signed root
of the rise as the coordinate for each distance, every zero-velocity curve lies on an ellipse.
"""

from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from pyceul._arguments import Floats
from pyceul.threebody._restricted._equilibria import place

# Newton's method gains only a bit a step while the two crossings by a neck look like one.
_MOST_STEPS = 200


def rise(r: Any, beyond_one: Any) -> Any:
    """Return r² + 2/r - 3, given r and r - 1."""
    return beyond_one * beyond_one * (1 + 2 / r)


def radius_at(root: Floats) -> tuple[Floats, Floats]:
    """Return r and r - 1, given the root of the rise with the sign of r - 1."""
    root = np.maximum(root, -1e70)  # Closer in, the powers would overflow.
    third = root * root / 3
    angle = np.arctan2(1, -root * np.sqrt(1 + third * (1 + third / 3)))
    r = 2 * np.sqrt(1 + third) * np.sin(angle / 3)
    return r, root / np.sqrt(1 + 2 / r)


class Ray(NamedTuple):
    """The x axis from a body to a libration point and on. Its numbers are Decimals or floats."""

    mass: Any
    other_mass: Any
    side: int
    """-1 towards the other body, and +1 away from it."""
    neck: Any
    """The distance to the libration point."""

    def height(self, g: Any) -> Any:
        """Return the height at the distance g from the body."""
        return self.mass * rise(g, g - 1) + self.other_mass * rise(1 + self.side * g, g)

    def rounded(self) -> "Ray":
        return Ray(float(self.mass), float(self.other_mass), self.side, float(self.neck))

    def crossing(self, heights: Any, beyond_neck: bool = False) -> Any:
        """Return the distances at which an array of heights, none below the neck's, is reached."""
        # The height is convex, so Newton's method closes in from one side without overshooting.
        towards, limited = (-1, np.maximum) if beyond_neck else (1, np.minimum)
        if beyond_neck:
            g = np.minimum(np.sqrt(heights / self.other_mass), 1 + np.sqrt(heights))
        else:
            g = 2 * self.mass / (heights + 3 * self.mass)
        moving = np.arange(len(g))
        for _ in range(_MOST_STEPS):
            old = g[moving]
            slope = self._slope(old)
            descends = towards * slope < 0
            moving, old, slope = moving[descends], old[descends], slope[descends]
            new = limited(old - (self.height(old) - heights[moving]) / slope, self.neck)
            advances = towards * (new - old) > 0
            moving = moving[advances]
            g[moving] = new[advances]
            if not len(moving):
                break
        return g

    def _slope(self, g: Any) -> Any:
        other = 1 + self.side * g
        pull = self.other_mass * g * (1 + (1 + 1 / other) / other)
        return 2 * (self.mass * (g - 1 / g / g) + pull)


class Rays(NamedTuple):
    """The four rays, named for the body that each leaves and the point that it passes."""

    primary_l1: Ray
    secondary_l1: Ray
    secondary_l2: Ray
    primary_l3: Ray

    @classmethod
    def of(cls, mu: Decimal) -> "Rays":
        """Return them in the precision of the current context."""
        first, second, third = (place(mu, point) for point in (1, 2, 3))
        return cls(
            Ray(1 - mu, mu, -1, first.r1),
            Ray(mu, 1 - mu, -1, first.r2),
            Ray(mu, 1 - mu, 1, second.r2),
            Ray(1 - mu, mu, 1, third.r1),
        )
