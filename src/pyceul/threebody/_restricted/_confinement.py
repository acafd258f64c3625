"""Hill stability: what the Jacobi constant alone proves about all future and past motion."""

from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyceul._arguments import Floats, broadcast, real_array, real_number, require
from pyceul.stability._kinds import EPSILON
from pyceul.stability._result import plain
from pyceul.threebody._restricted._equilibria import working_precision
from pyceul.threebody._restricted._levels import Ray, Rays, radius_at, rise
from pyceul.threebody._restricted._states import distances, jacobi_constant

_REGIONS = np.array(["open", "primary", "secondary", "both", "outside"])
_OPEN, _PRIMARY, _SECONDARY, _BOTH, _OUTSIDE = range(5)
_HILL_STABLE = (_PRIMARY, _SECONDARY, _OUTSIDE)
_NEAREST_START, _FARTHEST_START = 1e-3, 10.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Confinement:
    """What a state's Jacobi constant proves for all time: one value each, or arrays.

    The test is sufficient and not necessary. Many orbits in the region ``"open"`` never leave.

    Attributes
    ----------
    region : str
        What holds the body: the closed surface round the ``"primary"``, round the ``"secondary"``
        or round ``"both"``, or the wall that keeps it ``"outside"``. It is ``"open"`` if nothing
        does. A neck that is closed by less than rounding counts as open.
    confined : bool
        It can never escape: the region is one of the first three.
    hill_stable : bool
        It can never change its centre: it stays with one body, or outside both.
    jacobi : float
    margin : float
        The Jacobi constant less that of L1.
    primary_distance, secondary_distance : ndarray, shape (..., 2)
        The least and the greatest distance from each body that the region holds.

    Examples
    --------
    >>> from pyceul.threebody import CR3BP
    >>> found = CR3BP.named("earth-moon").confinement([0.2, 0, 0, 0, 1.9, 0])
    >>> found.region, found.primary_distance.round(4)
    ('primary', array([0.    , 0.3515]))
    """

    region: Any
    confined: Any
    hill_stable: Any
    jacobi: Any
    margin: Any
    primary_distance: Floats
    secondary_distance: Floats

    def __bool__(self) -> bool:
        raise TypeError("a Confinement is neither true nor false: use .confined or .hill_stable")


@np.errstate(all="ignore")  # A height that overflows proves nothing, and is left open.
def confinement(mu: float, states: Floats) -> Confinement:
    """Implement `CR3BP.confinement`."""
    shape, (rays, first_neck, _) = states.shape[:-1], _necks(mu)
    codes, heights, errors = _classify(mu, states.reshape(-1, 6))
    limits = np.tile([0, np.inf], (len(codes), 2, 1))
    for code in range(1, len(_REGIONS)):
        members = codes == code
        limits[members] = _limits(rays, code, (heights - errors)[members])
    codes = codes.reshape(shape)
    return Confinement(
        region=plain(_REGIONS[codes]),
        confined=plain(np.isin(codes, (_PRIMARY, _SECONDARY, _BOTH))),
        hill_stable=plain(np.isin(codes, _HILL_STABLE)),
        jacobi=plain(jacobi_constant(mu, states)),
        margin=plain((heights - first_neck).reshape(shape)),
        primary_distance=limits[:, 0].reshape(*shape, 2),
        secondary_distance=limits[:, 1].reshape(*shape, 2),
    )


@lru_cache(maxsize=64)
def _necks(mu: float) -> tuple[Rays, float, float]:
    """Return the rays, and the heights of L1 and L2."""
    with working_precision(mu):
        rays = Rays.of(Decimal(mu))
        first, second = (float(ray.height(ray.neck)) for ray in rays[1:3])
    return Rays(*map(Ray.rounded, rays)), first, second


def _classify(mu: float, states: Floats) -> tuple[NDArray[np.intp], Floats, Floats]:
    """Return the region of each state, its height, and a bound on the rounding of that."""
    rays, first_neck, second_neck = _necks(mu)
    r1, r2 = distances(mu, states)
    rises = (1 - mu) * rise(r1, r1 - 1) + mu * rise(r2, r2 - 1)
    # A body out of the plane has less room than one at the same two distances within it.
    spent = (states[:, 2:] ** 2).sum(axis=1)
    heights, errors = rises - spent, 8 * EPSILON * (rises + spent + 2 * np.abs(r1 - 1) + mu)
    sure = heights - errors
    # Once a neck is closed, the sphere about a body that passes through it parts the regions.
    outside = (r1 > rays.primary_l3.neck) & (r2 > rays.secondary_l2.neck)
    codes = np.select(
        [~(sure > second_neck), outside, sure <= first_neck, r2 < rays.secondary_l1.neck],
        [_OPEN, _OUTSIDE, _BOTH, _SECONDARY],
        _PRIMARY,
    )
    return codes, heights, errors


def _limits(rays: Rays, code: int, heights: Floats) -> Floats:
    """Return a region's extremes of distance, which lie on the x axis, as (states, body, 2)."""
    zero = np.zeros_like(heights)
    if code == _PRIMARY:
        towards, away = rays.primary_l1.crossing(heights), rays.primary_l3.crossing(heights)
        limits = [[zero, towards], [1 - towards, 1 + away]]
    elif code == _SECONDARY:
        towards, away = rays.secondary_l1.crossing(heights), rays.secondary_l2.crossing(heights)
        limits = [[1 - towards, 1 + away], [zero, towards]]
    else:
        right, left = (ray.crossing(heights, code == _OUTSIDE) for ray in rays[2:])
        limits = [[zero, 1 + right], [zero, 1 + left]]
        if code == _OUTSIDE:
            nearest = np.minimum(1 + right, left), np.minimum(right, 1 + left)
            limits = [[least, zero + np.inf] for least in nearest]
    return np.transpose(limits, (2, 0, 1))


@np.errstate(all="ignore")
def unprotected_radii(mu: float, elongation: float) -> Floats:
    """Implement `CR3BP.unprotected_radii`."""
    angle = real_number("elongation", elongation)
    cosine, sine = np.cos(angle), np.sin(angle)

    def is_stable(r: Floats) -> NDArray[np.bool_]:
        speed, zero = np.sqrt((1 - mu) / r) - r, np.zeros_like(r)
        states = [r * cosine - mu, r * sine, zero, -speed * sine, speed * cosine, zero]
        return np.isin(_classify(mu, np.transpose(states))[0], _HILL_STABLE)

    # The radii crowd towards the secondary's, down to well within its own region.
    offsets = np.geomspace(max(1e-3 * np.cbrt(mu), 1e-15), 1, 4000)
    radii = 1 + np.concatenate(
        [(_NEAREST_START - 1) * offsets[::-1], (_FARTHEST_START - 1) * offsets]
    )
    stable = is_stable(radii)
    [changes] = np.nonzero(stable[1:] != stable[:-1])
    low, high = radii[changes], radii[changes + 1]
    for _ in range(53):
        middle = (low + high) / 2
        as_low = is_stable(middle) == stable[changes]
        low, high = np.where(as_low, middle, low), np.where(as_low, high, middle)
    return np.append(high, [] if stable[-1] else [_FARTHEST_START]).reshape(-1, 2)


def hill_distance_bounds(a: ArrayLike, e: ArrayLike = 0.0, inc: ArrayLike = 0.0) -> tuple[Any, Any]:
    """Return the edges of the ring that a planet of vanishing mass can never make a body enter.

    They are the roots of ``r² + 2/r = 1/a + 2 sqrt(a (1 - e²)) cos(inc)``, Tisserand's parameter.
    `CR3BP.confinement` gives the bounds for a planet of any mass.

    Parameters
    ----------
    a, e, inc : array_like
        The body's ellipse about the star, with `a` in radii of the planet's circle, and `inc` in
        radians from its plane.

    Returns
    -------
    inner, outer : float or ndarray
        A body within the planet's circle stays within `inner`, and one beyond it stays beyond
        `outer`. Both are NaN if the parameter is below 3, since there is then no ring.

    Examples
    --------
    >>> print(np.round(hill_distance_bounds(2.0), 6))
    [0.707107 1.365   ]
    """
    a, e, inc = broadcast(a=real_array("a", a), e=real_array("e", e), inc=real_array("inc", inc))
    require("a", a, (a >= 1e-100) & (a <= 1e100), "positive, from 1e-100 to 1e100")
    require("e", e, (e >= 0) & (e < 1), "from 0 to below 1")
    root, minor = np.sqrt(a), np.sqrt((1 - e) * (1 + e))
    deficit = e * e / (1 + minor) + 2 * minor * np.sin(inc / 2) ** 2
    height = rise(1 / root, (1 - a) / (a + root)) - 2 * root * deficit
    width = np.sqrt(np.where(height >= 0, height, np.nan))
    return plain(radius_at(-width)[0]), plain(radius_at(width)[0])
