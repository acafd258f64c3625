"""Between a Cartesian state and an oriented plane with an orbit in it."""

from typing import Any

import numpy as np

from pyceul._arguments import Floats, require
from pyceul._double_double import Pair, exact_product
from pyceul.kepler._conics import Anomaly, Ellipse, Hyperbola
from pyceul.kepler._planar import Outline, Place

_EPSILON = float(np.finfo(np.float64).eps)
# The rounding of a circular state to doubles leaves about half this eccentricity at worst.
CIRCULAR_BELOW = 2e-15
_BLOCK = 4096  # The many temporaries of a block stay in the cache.
_NEXT, _LAST = [1, 2, 0], [2, 0, 1]


def analyse(states: Floats, gm: Floats) -> tuple[Floats, Outline, Place]:
    """Return (inc, node, argp), the conic and the place, for states of shape (count, 6)."""
    if not states[:, :3].any(axis=1).all():
        raise ValueError("state must not be at the centre, where no orbit is defined")
    rows = np.empty((3 + len(Outline._fields) + len(Place._fields), len(gm)))
    with np.errstate(all="ignore"):
        for start in range(0, len(gm), _BLOCK):
            block = slice(start, start + _BLOCK)
            rows[:, block] = _analyse_block(np.ascontiguousarray(states[block].T), gm[block])
    outline, place = Outline(*rows[3:8]), Place(*rows[8:])
    fits = np.isfinite(outline.e) & (outline.a != 0) & ~np.isnan(rows).any(axis=0)
    require("gm", gm, fits, "large enough, beside r v², for a and e to fit in a double")
    return rows[:3], outline, place


def synthesise(inc: Floats, node: Floats, argp: Floats, place: Place) -> Floats:
    """Return states of shape (count, 6)."""
    # The double nearest pi stands for pi, so that a retrograde orbit can stay in the plane z = 0.
    sin_inc, cos_inc = np.where(inc == np.pi, 0.0, np.sin(inc)), np.cos(inc)
    sin_node, cos_node = np.sin(node), np.cos(node)
    to_node = np.stack([cos_node, sin_node, np.zeros_like(node)])
    to_summit = np.stack([-cos_inc * sin_node, cos_inc * cos_node, sin_inc])
    cos_argp, sin_argp = np.cos(argp), np.sin(argp)
    cos_true = np.cos(place.direction)
    sin_true = np.where(place.transverse_speed == 0, 0.0, np.sin(place.direction))
    cosine = cos_argp * cos_true - sin_argp * sin_true
    sine = sin_argp * cos_true + cos_argp * sin_true
    outward, forward = cosine * to_node + sine * to_summit, cosine * to_summit - sine * to_node
    velocity = place.radial_speed * outward + place.transverse_speed * forward
    # Adding zero turns -0.0 into 0.0.
    return np.stack([*(place.distance * outward + 0.0), *(velocity + 0.0)], axis=-1)


def _analyse_block(state: Floats, gm: Floats) -> list[Floats]:
    # Units are powers of two in which the distance, and the larger of the speed and the circular
    # speed, are near 1. Nothing then overflows, and the result does not depend on the user's units.
    length = np.frexp(np.abs(state[:3]).max(axis=0))[1]
    fastest = np.abs(state[3:]).max(axis=0)
    circular_speed = (np.frexp(gm)[1] - length) // 2
    speed = np.where(fastest > 0, np.maximum(np.frexp(fastest)[1], circular_speed), circular_speed)
    position, velocity = np.ldexp(state[:3], -length), np.ldexp(state[3:], -speed)
    mu = np.ldexp(gm, -length - 2 * speed)

    momentum = _cross(position, velocity)
    outline, place = _in_plane(position, velocity, momentum, mu)
    inc, node, from_node = orientation(position, momentum.high)
    circular = outline.e == 0
    true = np.where(circular, from_node, place.true_anomaly)
    mean = np.where(circular, from_node, place.mean_anomaly)
    time = np.where(circular, outline.time_at(from_node), place.time_from_pericentre)
    return [
        *(inc, node, _within_turn(from_node - true)),
        *(gm, np.ldexp(outline.a, length), np.ldexp(outline.q, length), outline.e, outline.gap),
        *(true, mean, np.ldexp(time, length - speed), true, np.ldexp(place.distance, length)),
        *(np.ldexp(place.radial_speed, speed), np.ldexp(place.transverse_speed, speed)),
    ]


def _cross(position: Floats, velocity: Floats) -> Pair:
    """Return r x v, or zero if the rounding of parallel vectors could account for all of it."""
    first = exact_product(position[_NEXT], velocity[_LAST])
    cross = first - exact_product(position[_LAST], velocity[_NEXT])
    turning = (np.abs(cross.high) > 2 * _EPSILON * np.abs(first.high)).any(axis=0)
    return Pair(cross.high * turning, cross.low * turning)


def _in_plane(
    position: Floats, velocity: Floats, momentum: Pair, mu: Floats
) -> tuple[Outline, Place]:
    strength = np.abs(mu)
    distance = exact_product(position, position).total().sqrt()
    r, h = distance.high, _norm(momentum.high)
    outflow = exact_product(position, velocity).total().high + 0.0
    r_v_squared = distance * exact_product(velocity, velocity).total()
    binding = (Pair(2 * mu) - r_v_squared).high
    a = np.where(binding == 0, np.inf, mu * r / binding)

    # The eccentricity vector, along and across the radius, times |mu| r.
    along = ((momentum * momentum).total() - Pair(mu) * distance).high
    across = h * outflow
    e = np.hypot(along, across) / (strength * r)
    q = np.where(mu < 0, a * (1 + e), h * (h / (strength * (1 + e))))
    gap = np.where(mu < 0, -h * (h / (strength * q)), q / a)
    e = np.where(np.abs(gap) < 0.25, 1 - gap, np.where(e < CIRCULAR_BELOW, 0.0, e))
    gap = np.where(np.abs(gap) < 0.25, gap, 1 - e)
    outline = Outline(mu, a, np.where(e == 0, a, q), e, gap)

    e_sine = outflow / (np.sqrt(strength) * np.sqrt(np.abs(a)))
    e_cosine = (r_v_squared - Pair(mu)).high / mu
    mean = np.empty_like(r)
    for where, conic in outline.conics():
        sine = e_sine[where] / e[where]
        if isinstance(conic, Ellipse):
            anomaly = Anomaly(np.arctan2(e_sine[where], e_cosine[where]), sine)
        elif isinstance(conic, Hyperbola):
            anomaly = Anomaly(np.arcsinh(sine), sine)
        else:
            anomaly = conic.at(outflow[where] / h[where])
        mean[where] = conic.mean(anomaly)
    # Barker's equation, in a form that holds for q = 0, serves where M and n would underflow.
    barker = outflow / mu * (q + outflow**2 / (6 * mu))
    time = np.where(np.abs(a) > 1e40, barker, outline.time_at(mean))
    true = np.arctan2(across, along)
    return outline, Place(true, mean, time, true, r, outflow / r, h / r)


def orientation(position: Floats, momentum: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the inclination, the node, and the angle from the node to the body."""
    x, y, z = position
    # A radial orbit gets the least inclined plane through its line, or the x-z plane if vertical.
    off_axis = np.hypot(x, y)
    least_inclined = [-z * (x / off_axis), -z * (y / off_axis), off_axis]
    fallback = np.where(off_axis > 0, least_inclined, [[0], [-1], [0]])
    normal = np.where(momentum.any(axis=0), momentum, fallback)
    nx, ny, nz = normal / _norm(normal)
    sin_inc = np.hypot(nx, ny)
    inc = np.arctan2(sin_inc, nz)
    equatorial = (inc == 0) | (inc == np.pi)
    cos_node = np.where(equatorial, 1.0, -ny / sin_inc)
    sin_node = np.where(equatorial, 0.0, nx / sin_inc)
    to_summit = nz * (y * cos_node - x * sin_node) + z * sin_inc
    from_node = np.arctan2(to_summit + 0.0, x * cos_node + y * sin_node)
    return inc, _within_turn(np.arctan2(sin_node, cos_node)), from_node


def _norm(vector: Floats) -> Any:
    return np.hypot(np.hypot(vector[0], vector[1]), vector[2])


def _within_turn(angle: Floats) -> Floats:
    """Return an angle of at most a turn either way as one from 0 up to, but not including, 2 pi."""
    turned = np.where(angle < 0, angle + 2 * np.pi, angle + 0.0)
    return np.where(turned < 2 * np.pi, turned, 0.0)
