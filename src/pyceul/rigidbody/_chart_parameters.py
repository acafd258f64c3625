"""The named parameters of a pendulum chart, and the bodies and motions that they stand for."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from pyceul._arguments import Floats, require
from pyceul._errors import PyceulWarning
from pyceul.rigidbody._body import HeavyBody, breaks_triangle_inequality
from pyceul.rigidbody._mobility import Bodies
from pyceul.rigidbody._motions import Motions

MOTIONS = ("amplitude", "modulus")
MOMENTS = ("inertia_x", "inertia_y", "inertia_z")
COORDINATES = ("centre_x", "centre_y")
MOBILITIES = ("mobility_across", "mobility_along", "mobility_coupling")
PARAMETERS = (*MOTIONS, *MOMENTS, *COORDINATES, "direction", *MOBILITIES)

Values = Mapping[str, Any]


def held_by_body(body: HeavyBody | None, given: Values) -> dict[str, float]:
    """Return the values that complete the given parameters, or refuse a set that cannot be."""
    for name in given:
        if name not in PARAMETERS:
            raise TypeError(f"{name!r} is not one of the parameters {', '.join(PARAMETERS)}")
    if sum(name in given for name in MOTIONS) != 1:
        raise TypeError("give either amplitude, for swings, or modulus, for rotations")
    own = [name for name in given if name not in MOTIONS]
    reduced = [name for name in own if name in MOBILITIES]
    if reduced and (others := [name for name in own if name not in MOBILITIES]):
        raise TypeError(f"{reduced[0]} depends on {others[0]}, so they cannot both be given")
    if "direction" in given and any(name in given for name in COORDINATES):
        raise TypeError("give the centre of mass by its direction or by its coordinates, not both")

    centre = ("direction",) if "direction" in given else COORDINATES
    missing = [n for n in (MOBILITIES if reduced else (*MOMENTS, *centre)) if n not in given]
    if body is None:
        if missing:
            raise TypeError(f"without a body, {', '.join(missing)} must be given too")
        return {}
    if not isinstance(body, HeavyBody):
        raise TypeError(f"body must be a HeavyBody, got {body!r:.80}")
    plane = body._plane
    known = dict(zip((*MOMENTS, *COORDINATES), (*plane.inertia, plane.x, plane.y), strict=True))
    known |= {name: getattr(body, name) for name in MOBILITIES}
    return {name: known[name] for name in missing}


def check(values: Values) -> None:
    """Refuse values out of range, and warn of moments that no body has."""
    for name, value in values.items():
        if name in MOMENTS:
            require(name, value, value > 0, "positive")
        elif name in MOBILITIES[:2]:
            require(name, value, value >= 0, "non-negative")
    if "centre_x" in values and all(np.any(values[name] == 0) for name in COORDINATES):
        raise ValueError(
            "centre_x and centre_y must not both be zero in a cell: no torque acts there, and the "
            "body does not swing"
        )
    if "inertia_x" in values and np.any(breaks_triangle_inequality(*(values[n] for n in MOMENTS))):
        message = (
            "the moments of some cells break the triangle inequality: in a real body no moment "
            "exceeds the sum of the other two"
        )
        warnings.warn(message, PyceulWarning, stacklevel=3)


def bodies_of(values: Values) -> Bodies:
    if MOBILITIES[0] in values:
        return Bodies(tuple(np.asarray(values[name]) for name in MOBILITIES))
    if "direction" in values:
        x, y = np.cos(values["direction"]), np.sin(values["direction"])
    else:
        x, y = (values[name] for name in COORDINATES)
    a, b, c = (values[name] for name in MOMENTS)
    return Bodies.from_moments(a, b, c, x, y)


def motions_of(values: Values) -> tuple[Motions, tuple[int, ...]]:
    """Return the motions, flat, and their shape."""
    name = "amplitude" if "amplitude" in values else "modulus"
    make = Motions.from_amplitude if name == "amplitude" else Motions.from_modulus
    return make(np.ravel(values[name])), np.shape(values[name])


def frequency_of(values: Values, body: HeavyBody | None) -> Floats | float:
    """Return the frequency of small swings. What neither the values nor a body give is 1."""
    if MOBILITIES[0] in values:
        return 1.0 if body is None else body.swing_frequency
    weight, arm = (1.0, 1.0) if body is None else (body.weight, math.hypot(*body.centre_of_mass))
    if "centre_x" in values:
        arm = np.hypot(values["centre_x"], values["centre_y"])
    frequency: Floats = np.sqrt(weight * arm) / np.sqrt(values["inertia_z"])
    return frequency
