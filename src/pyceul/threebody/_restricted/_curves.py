"""Zero-velocity curves, as arcs of the ellipse that `_levels` describes."""

import math
from collections.abc import Callable
from decimal import Decimal
from functools import partial

import numpy as np

from pyceul._arguments import Floats
from pyceul.stability._kinds import EPSILON
from pyceul.threebody._restricted._equilibria import critical_constants, working_precision
from pyceul.threebody._restricted._levels import Ray, Rays, radius_at, rise

_FIRST_POINTS, _MOST_POINTS, _MOST_HALVINGS = 65, 20_000, 40
# A chord may stray from its arc by this share of its own length.
_SAG = 2e-3


def zero_velocity_curves(mu: float, jacobi: float) -> tuple[Floats, ...]:
    """Return closed polygons of shape (points, 2), each with the forbidden side on its left."""
    critical = critical_constants(mu)
    if jacobi <= critical[3]:
        return ()
    with working_precision(mu):
        exact = Decimal(mu)
        rays, height = Rays.of(exact), Decimal(jacobi) - 3 + exact * (1 - exact)
        # A point's rounded constant stands for the exact one, at which the curves meet there.
        for ray, constant in zip(rays[1:], critical, strict=False):
            if jacobi == constant:
                height = ray.height(ray.neck)
        # In the order in which the ellipse meets them: the two crossings by L1, by L2 and by L3.
        passes = [
            (_end(rays.primary_l1, True), _end(rays.secondary_l1, False)),
            (_end(rays.secondary_l2, False), _end(rays.secondary_l2, False, True)),
            (_end(rays.primary_l3, True, True), _end(rays.primary_l3, True)),
        ]
        closed = zip(passes, jacobi >= critical, strict=False)
        ends = [[end(height) for end in pair] for pair, is_closed in closed if is_closed]
    semi_axes = math.sqrt(height) / np.sqrt([1 - mu, mu])
    if not ends:
        top = np.array([1.0, 0.0])
        island = _polygon(partial(_on_arc, mu, semi_axes, top, top, 2 * math.pi))
        return island, island[::-1] * [1, -1]
    curves = []
    for (_, start), (stop, _) in zip([ends[-1], *ends], ends, strict=False):
        turn = math.atan2(start[0] * stop[1] - start[1] * stop[0], start @ stop)
        # A horseshoe whose ends all but touch goes the whole way round.
        turn += 2 * math.pi * (turn < (1e-3 if len(ends) == 1 else -1e-3))
        upper = _polygon(partial(_on_arc, mu, semi_axes, start, stop, turn))
        upper[[0, -1], 1] = 0
        curves.append(np.concatenate([upper, upper[-2::-1] * [1, -1]]) + 0.0)
    return tuple(curves)


def _end(ray: Ray, from_primary: bool, beyond_neck: bool = False) -> Callable[[Decimal], Floats]:
    """Return the function that says where a height crosses a ray, as a unit vector."""

    def direction(height: Decimal) -> Floats:
        g = ray.neck
        if height > ray.height(g):
            [g] = ray.crossing(np.array([height]), beyond_neck)
        own = (ray.mass * rise(g, g - 1) / height).sqrt().copy_sign(g - 1)
        other = ray.side * (ray.other_mass * rise(1 + ray.side * g, g) / height).sqrt()
        return np.array([own, other] if from_primary else [other, own], dtype=np.float64)

    return direction


def _on_arc(
    mu: float, semi_axes: Floats, start: Floats, stop: Floats, turn: float, share: Floats
) -> Floats:
    """Return x, y and their rounding error, for shares of an arc that crowd towards its ends."""
    # Turning from the nearer end keeps the digits of a small oval.
    late = share > 0.5
    angle = np.where(late, -turn, turn) * np.sin(np.pi / 2 * np.minimum(share, 1 - share)) ** 2
    turned = np.where(late, complex(*stop), complex(*start)) * np.exp(1j * angle)
    (r1, r2), (d1, d2) = radius_at(semi_axes[:, None] * [turned.real, turned.imag])
    # Along the axis from the nearer body, away from the other.
    r, other = np.minimum(r1, r2), np.where(r1 < r2, d2, d1)
    outward = (other * (2 + other) - r * r) / 2
    x = np.where(r1 < r2, -mu - outward, (outward - mu) + 1)
    y = np.sqrt(np.maximum((r - outward) * (r + outward), 0))
    # Near the axis the triangle is flat, and its sides fix its height poorly.
    flatness = r / np.maximum(y, math.sqrt(EPSILON) * r)
    return np.column_stack([x, y, 16 * EPSILON * (np.abs(x) + r * (1 + r) ** 2 * flatness)])


def _polygon(curve: Callable[[Floats], Floats]) -> Floats:
    """Sample a curve from 0 to 1, more finely where it bends."""
    shares = np.linspace(0, 1, _FIRST_POINTS)
    points = curve(shares)[:, :2]
    for _ in range(_MOST_HALVINGS):
        halves = (shares[:-1] + shares[1:]) / 2
        found = curve(halves)
        middles, noise = found[:, :2], found[:, 2]
        chord, half = np.diff(points, axis=0), middles - points[:-1]
        length = np.hypot(*chord.T)
        twice_area = np.abs(chord[:, 0] * half[:, 1] - chord[:, 1] * half[:, 0])
        strays = (twice_area > (_SAG * length + noise) * length) | (np.hypot(*half.T) > length)
        [split] = np.nonzero(strays & (length > noise))
        if not 0 < len(split) < _MOST_POINTS - len(shares):
            break
        shares = np.insert(shares, split + 1, halves[split])
        points = np.insert(points, split + 1, middles[split], axis=0)
    return points
