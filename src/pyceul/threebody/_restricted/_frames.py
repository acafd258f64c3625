"""Other frames and other units."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, broadcast, one_of, ufunc_operands
from pyceul.stability._result import plain
from pyceul.threebody._restricted._named import SystemUnits
from pyceul.threebody._restricted._states import any_states


def to_inertial(mu: float, e: float, state: ArrayLike, angle: Floats, centre: str) -> Floats:
    """Return states in fixed axes, from a frame that has turned by the true anomaly `angle`."""
    x, y, z, vx, vy, vz, angle = _components(state, angle)
    whole, part = _origin(mu, centre)
    x = (x - whole) - part
    size, swelling, turning = _frame(e, angle)
    turn = np.exp(1j * angle)
    position = turn * size * (x + 1j * y)
    velocity = turn * (swelling * (x + 1j * y) + turning * ((vx - y) + 1j * (vy + x)))
    return _joined(position, size * z, velocity, swelling * z + turning * vz)


def from_inertial(mu: float, e: float, state: ArrayLike, angle: Floats, centre: str) -> Floats:
    """Undo `to_inertial`."""
    x, y, z, vx, vy, vz, angle = _components(state, angle)
    whole, part = _origin(mu, centre)
    size, swelling, turning = _frame(e, angle)
    turn = np.exp(-1j * angle)
    position, z = turn * (x + 1j * y) / size, z / size
    velocity = (turn * (vx + 1j * vy) - swelling * position) / turning - 1j * position
    return _joined((position + part) + whole, z, velocity, (vz - swelling * z) / turning)


def central_gm(mu: float, centre: str, gm: ArrayLike | None) -> ArrayLike:
    """Return `gm`, or else the mass that stands at a centre."""
    _origin(mu, centre)
    return {"barycentre": 1.0, "primary": 1 - mu, "secondary": mu}[centre] if gm is None else gm


def _components(state: ArrayLike, angle: Floats) -> list[Floats]:
    states = any_states("state", state)
    _, angle = broadcast(states=states[..., 0], times=angle)
    return [*np.moveaxis(np.broadcast_to(states, (*angle.shape, 6)), -1, 0), angle]


def _joined(position: Any, z: Floats, velocity: Any, vz: Floats) -> Floats:
    return np.stack([position.real, position.imag, z, velocity.real, velocity.imag, vz], axis=-1)


def _origin(mu: float, centre: str) -> tuple[float, float]:
    """Return a centre's x in two parts, since 1 - mu is rounded."""
    origins = {"barycentre": (0.0, 0.0), "primary": (0.0, -mu), "secondary": (1.0, -mu)}
    return origins[one_of("centre", centre, list(origins))]


def _frame(e: float, anomaly: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the bodies' separation, and their radial and transverse relative speeds."""
    parameter = (1 - e) * (1 + e)
    nearness, root = (1 - e) + 2 * e * np.cos(anomaly / 2) ** 2, math.sqrt(parameter)
    return parameter / nearness, e * np.sin(anomaly) / root, nearness / root


class _Units(NamedTuple):
    """The standard units measured in others, and where those have their zero."""

    length: float = 1.0
    energy: float = 1.0
    half_turn: bool = False
    centre: str = "barycentre"
    jacobi_zero: tuple[float, float] = (0.0, 0.0)


def convert(
    mu: float, units: SystemUnits | None, quantity: str, value: ArrayLike, source: str, to: str
) -> Any:
    """Implement `CR3BP.convert`."""
    quantity = one_of("quantity", quantity, ["state", "length", "time", "frequency", "jacobi"])
    if quantity == "state":
        values = any_states("value", value)
    else:
        values = ufunc_operands(value=value)[0].astype(np.float64)
    scale, whole, part = _affine(mu, quantity, _units(mu, units, "source", source))
    standard = (values / scale + part) + whole
    scale, whole, part = _affine(mu, quantity, _units(mu, units, "to", to))
    return plain(((standard - whole) - part) * scale + 0.0)


def _units(mu: float, physical: SystemUnits | None, argument: str, name: str) -> _Units:
    name = one_of(argument, name, ["standard", "charlier", "hill", "physical"])
    if name == "charlier":
        return _Units(energy=1 / (1 - mu), half_turn=True, jacobi_zero=(0, -mu * (1 - mu)))
    if name == "hill":
        length = 1 / math.cbrt(mu)
        return _Units(length, length * length, centre="secondary", jacobi_zero=(3, mu * (mu - 4)))
    if name == "standard":
        return _Units()
    if physical is None:
        raise ValueError("this system has no physical units: use CR3BP.named, or give units=")
    return _Units(physical.length, physical.velocity**2)


def _affine(mu: float, quantity: str, units: _Units) -> tuple[Any, Any, Any]:
    """Return the scale of a quantity, and the two parts of its zero."""
    speed = math.sqrt(units.energy)
    if quantity == "state":
        signs = np.tile([-1, -1, 1] if units.half_turn else [1, 1, 1], 2)
        whole, part = np.outer(_origin(mu, units.centre), np.eye(6)[0])
        return signs * np.repeat([units.length, speed], 3), whole, part
    if quantity == "jacobi":
        return units.energy, *units.jacobi_zero
    time = units.length / speed
    return {"length": units.length, "time": time, "frequency": 1 / time}[quantity], 0, 0
