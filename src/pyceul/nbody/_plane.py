"""The invariable plane, and the rotation onto it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, broadcast
from pyceul.kepler._arrays import frozen
from pyceul.kepler._cartesian import orientation
from pyceul.nbody._states import centred, length, shaped, system_gm, system_states

# An angular momentum that is a smaller share of its terms is only their rounding.
_NO_ROTATION = 1e-14


@dataclass(frozen=True, eq=False, kw_only=True)
class InvariablePlane:
    """The plane through the barycentre that is normal to the total angular momentum.

    The plane's own axes have x towards its ascending node and z along the angular momentum. Add
    `node` to a longitude in them to count it from the original x axis, as a broken angle.

    Attributes
    ----------
    inc : float or ndarray
        Its inclination to the x-y plane, from 0 to pi.
    node : float or ndarray
        The longitude of its ascending node, in [0, 2 pi). It is 0 where `inc` is 0 or pi.
    angular_momentum : float or ndarray
        The size of the angular momentum about the barycentre, times G.
    """

    inc: Any
    node: Any
    angular_momentum: Any

    @property
    def axes(self) -> Floats:
        """The plane's own unit vectors, as the rows of an array of shape (..., 3, 3)."""
        return euler_axes(self.node, self.inc, 0.0)

    @property
    def normal(self) -> Floats:
        """The unit vector along the angular momentum."""
        return self.axes[..., 2, :]

    def to_plane(self, states: ArrayLike) -> Floats:
        """Return states of shape (..., bodies, 6) in the plane's axes, about the same origin."""
        return turned(self._checked(states), self.axes.swapaxes(-1, -2))

    def from_plane(self, states: ArrayLike) -> Floats:
        """Return states that are given in the plane's axes in the original ones."""
        return turned(self._checked(states), self.axes)

    def _checked(self, states: ArrayLike) -> Floats:
        given = shaped("states", states, (6,), "ending in x, y, z, vx, vy, vz")
        if given.ndim < 2:
            raise ValueError(f"states must have shape (..., bodies, 6), got {given.shape}")
        broadcast(planes=np.asarray(self.inc), states=np.empty(given.shape[:-2], bool))
        return given


def invariable_plane(gm: ArrayLike, states: ArrayLike) -> InvariablePlane:
    """Return Laplace's invariable plane of a system of bodies.

    Parameters
    ----------
    gm : array_like, shape (bodies,)
    states : array_like, shape (..., bodies, 6)
        ``x, y, z, vx, vy, vz`` about any origin.

    Returns
    -------
    InvariablePlane

    Raises
    ------
    ValueError
        If the system has no angular momentum.

    Examples
    --------
    >>> states = [[0, 0, 0, 0, 0, 0], [1, 0, 0, 0, 0.6, 0.8]]
    >>> plane = invariable_plane([1, 1], states)
    >>> print(round(np.tan(plane.inc), 12), plane.node, plane.angular_momentum)
    1.333333333333 0.0 0.5
    >>> (plane.to_plane(states)[1].round(12) + 0).tolist()
    [1.0, 0.0, 0.0, 0.0, 1.0, 0.0]
    """
    masses = system_gm(gm)
    moved = centred(masses, system_states(masses, states))
    r, v, weights = moved[..., :3], moved[..., 3:], masses / masses.sum()
    momentum = (weights[:, None] * np.cross(r, v)).sum(axis=-2)
    size = length(momentum)
    if not (size > _NO_ROTATION * (weights * length(r) * length(v)).sum(axis=-1)).all():
        raise ValueError("the total angular momentum is zero, so there is no invariable plane")
    node, inc, _ = euler_angles(momentum, momentum)
    return InvariablePlane(
        inc=frozen(inc), node=frozen(node), angular_momentum=frozen(size * masses.sum())
    )


def euler_angles(first: Floats, third: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the node, the inclination and the angle from the node, of a frame with these axes."""
    with np.errstate(all="ignore"):
        inc, node, angle = orientation(first.reshape(-1, 3).T, third.reshape(-1, 3).T)
    shape = first.shape[:-1]
    return node.reshape(shape), inc.reshape(shape), angle.reshape(shape)


def euler_axes(node: Any, inc: Any, angle: Any) -> Floats:
    """Return the axes of a frame as rows, from the angles that `euler_angles` gives."""
    # The double nearest pi stands for pi, as it does in the elements.
    sin_inc, cos_inc = np.where(inc == np.pi, 0.0, np.sin(inc)), np.cos(inc)
    sine, cosine = np.sin(node), np.cos(node)
    to_node = np.stack([cosine, sine, np.zeros_like(sine)], axis=-1)
    to_summit = np.stack([-cos_inc * sine, cos_inc * cosine, sin_inc], axis=-1)
    normal = np.stack([sin_inc * sine, -sin_inc * cosine, cos_inc], axis=-1)
    along, across = np.cos(angle)[..., None], np.sin(angle)[..., None]
    first, second = along * to_node + across * to_summit, along * to_summit - across * to_node
    axes: Floats = np.stack([first, second, normal], axis=-2) + 0.0
    return axes


def turned(states: Floats, axes: Floats) -> Floats:
    """Return states of shape (..., bodies, 6) that are given along the rows of `axes`."""
    return np.concatenate([states[..., :3] @ axes, states[..., 3:] @ axes], axis=-1)
