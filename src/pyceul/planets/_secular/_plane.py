"""The invariable plane of a set of orbits, and their elements on it."""

import numpy as np

from pyceul.nbody import InvariablePlane
from pyceul.nbody._plane import euler_angles, euler_axes
from pyceul.planets._secular._arrays import locked
from pyceul.planets._secular._inputs import Orbits, Planets
from pyceul.planets._units import G


def plane_of(planets: Planets) -> InvariablePlane:
    """Return the plane normal to the planets' angular momentum, with nothing truncated."""
    e, inc, _, node = planets.orbits
    greatest = planets.masses.max(axis=-1)
    sizes = planets.masses / greatest[..., None] * planets.specific_momenta * np.sqrt(1 - e * e)
    parts = sizes[..., None] * euler_axes(node, inc, 0.0)[..., 2, :]
    order = np.argsort(planets.a, axis=-1)[..., None]
    momentum = np.take_along_axis(parts, order, axis=-2).sum(axis=-2)
    size = np.linalg.norm(momentum, axis=-1)
    if not size.all():
        raise ValueError("the total angular momentum is zero, so there is no invariable plane")
    plane_node, plane_inc, _ = euler_angles(momentum, momentum)
    return InvariablePlane(
        inc=locked(plane_inc), node=locked(plane_node), angular_momentum=locked(G * greatest * size)
    )


def referred_to(plane: InvariablePlane, orbits: Orbits) -> Orbits:
    """Rotate orbits of shape (..., bodies) onto a plane. Longitudes become broken angles."""
    new_axes = euler_axes(plane.node, plane.inc, -np.asarray(plane.node))[..., None, :, :]
    axes = euler_axes(orbits.node, orbits.inc, orbits.varpi - orbits.node)
    first, third = ((new_axes * axes[..., row, None, :]).sum(axis=-1) for row in (0, 2))
    # An orbit that lies in the plane would keep a tilt, and so a node, made of rounding.
    third[..., :2] *= np.abs(third[..., :2]).max(axis=-1, keepdims=True) > 1e-15
    node, inc, angle = euler_angles(first, third)
    return Orbits(orbits.e, locked(inc), locked((node + angle) % (2 * np.pi)), locked(node))
