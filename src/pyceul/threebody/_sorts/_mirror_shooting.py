"""The equations of an orbit that leaves one mirror configuration and meets another.

They are singular without mass, where every ellipse of the right size is a solution. So each orbit's
energy is an unknown of its own, which keeps those ellipses on a flat subspace; and all is done in
double-double, in which plain differences give derivatives to the last digit of a double.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ceulib._jets import Tape
from pyceul._arguments import Floats
from pyceul._continuation import Linearisation, newton_step
from pyceul._double_double import Pair
from pyceul.taylor._precise import precisely
from pyceul.taylor._stepping import PI, Control, integrate
from pyceul.threebody._periodic._motion import ThreeBodyFlow, turned

if TYPE_CHECKING:
    from pyceul.threebody._sorts._generating import GeneratingOrbit

MASS_SCALE = 5.0
"""The first unknown is the logarithm of body 2's mass over this."""

_DIFFERENCE = 2.0**-48
_CONTROL = Control(max_steps=10_000)
_POLISHING_STEPS = 2
_LARGEST_CHANGE, _LARGEST_CHANGE_OF_GAP = 0.03, 0.3


class _Values(NamedTuple):
    """Changes from the generating orbit, relative or logarithmic, and the two inclinations.

    The turn is that beyond body 2's mean motion. An energy passes 1 if an osculating orbit opens.
    """

    mass: Any
    half_period: Any
    half_turn: Any
    energy1: Any
    distance1: Any
    tilt1: Any
    energy2: Any
    distance2: Any
    tilt2: Any


class _Constants(NamedTuple):
    """What the generating orbit fixes. Distances and senses have signs."""

    weight: Any
    restricted: Any
    upright: Any
    resonant: Any
    half_period: Any
    a1: Any
    x1: Any
    sense1: Any
    x2: Any


_PLANAR = ["energy1", "distance1", "energy2", "distance2"]
# The unknowns, and the conditions. "out" is the height or the vertical speed of the lighter body;
# the other's then vanishes with the horizontal part of the angular momentum.
_SYSTEMS = {
    ("first", "full"): (_PLANAR, "y1 vx1 y2 vx2"),
    ("second", "full"): ([*_PLANAR, "half_turn"], "y1 vx1 y2 vx2 momentum"),
    ("third", "full"): (
        [*_PLANAR, "half_turn", "tilt1", "tilt2"],
        "y1 vx1 y2 vx2 out momentum lean",
    ),
    ("first", "circular"): (["energy1", "distance1"], "y1 vx1"),
    ("second", "circular"): (["energy1", "half_period"], "y1 vx1"),
    ("third", "circular"): (["energy1", "distance1", "half_period"], "y1 vx1 out"),
    ("second", "elliptic"): (["energy1", "distance1"], "y1 vx1"),
}


class Start(NamedTuple):
    """Rows of the three masses, of (r1, r2, v1, v2) from the central body, and of the two spans."""

    masses: Pair
    state: Pair
    half_period: Pair
    half_turn: Pair


@dataclass(frozen=True)
class MirrorShooting:
    """The unknowns are the mass, and then offsets from the generating orbit."""

    constants: _Constants
    values: Pair
    free: list[int]
    conditions: list[str]
    momentum: float
    """Over the sum of the two masses."""
    out: int
    """The place of that component in a state."""

    @classmethod
    def of(cls, orbit: GeneratingOrbit, keep: str | None) -> MirrorShooting:
        mirror = orbit._mirror
        e1, e2 = orbit.e1 * math.cos(orbit.anomaly1), orbit.e2 * math.cos(orbit.anomaly2)
        first, second = mirror.momenta(e1, e2)
        first *= mirror.weight
        total = second + first * np.exp(1j * orbit.inclination)
        lean = np.angle(total) if orbit.inclination else 0.0
        momentum = abs(total) if orbit.inclination else total.real
        is_first = orbit.sort == "first"
        half_period = Pair(orbit.period / 2) if is_first else Pair(*PI) * Pair(float(orbit.q))
        constants = _Constants(
            weight=mirror.weight,
            restricted=float(orbit.problem != "full"),
            upright=float(mirror.upright),
            resonant=float(not is_first),
            half_period=half_period.parts()[None],
            a1=orbit.a1,
            x1=mirror.side * orbit.a1 * (1 - e1),
            sense1=mirror.side * math.copysign(1, orbit.p),
            x2=1 - e2,
        )
        values = np.zeros((len(_Values._fields), 2))
        values[:, 0] = _Values(0, 0, 0, 0, 0, orbit.inclination - lean, 0, 0, -lean)
        unknowns, conditions = _SYSTEMS[
            "second" if keep == "distance" else orbit.sort, orbit.problem
        ]
        free = [_Values._fields.index(name) for name in ["mass", *unknowns]]
        out = 2 + 3 * int(first > second) + 6 * mirror.upright
        held = momentum / (1 + mirror.weight)
        return cls(constants, Pair.of(values), free, conditions.split(), held, out)

    def origin(self, mass: float) -> Floats:
        """Return the unknowns of the generating orbit, given a mass."""
        return np.append(math.log(mass) / MASS_SCALE, np.zeros(len(self.free) - 1))

    def __call__(self, point: Floats) -> Linearisation:
        return self._linearised(Pair(point, np.zeros_like(point)))

    def polished(self, point: Floats, mass: float | None) -> Start:
        """Return a solution beyond the digits of a double. At a fold the mass must be free."""
        parts, held = Pair(point).parts(), np.zeros(len(point))
        if mass is not None:
            parts[0], held[0] = precisely(_mass_unknown, mass)[0, 0], 1
        better = Pair.of(parts)
        for _ in range(_POLISHING_STEPS):
            better += Pair(newton_step(self._linearised(better), held) * (1 - held))
        return Start(*(rows[0] for rows in self._started(better[None])[0]))

    def _started(self, points: Pair) -> tuple[Start, Pair]:
        """Return the starts for rows of unknowns, and their angular momenta."""
        offsets = np.zeros((len(points.high), len(_Values._fields), 2))
        offsets[:, self.free] = points.parts()
        values = (self.values + Pair.of(offsets)).parts().swapaxes(0, 1)
        found = Pair.of(precisely(_start, *values, *self.constants).swapaxes(0, 1))
        return Start(found[:, :3], found[:, 3:15], found[:, 15], found[:, 16]), found[:, 17:]

    def _linearised(self, point: Pair) -> Linearisation:
        count = len(self.free)
        start, momenta = self._started(point + Pair(_DIFFERENCE * np.eye(count + 1, count, -1)))
        run = integrate(
            _motion(),
            start.state.parts(),
            start.masses.parts(),
            start.half_period.parts(),
            control=_CONTROL,
        )
        run.raise_if_failed("the orbit")
        ends = turned(Pair.of(run.state), np.eye(3)[2], Pair(0.0) - start.half_turn)
        places = {"y1": 1, "y2": 4, "vx1": 6, "vx2": 9, "out": self.out}
        rows = {name: ends[:, place] for name, place in places.items()}
        rows |= {"momentum": momenta[:, 0] - Pair(self.momentum), "lean": momenta[:, 1]}
        missed = Pair.of(np.stack([rows[name].parts() for name in self.conditions]))
        jacobian = (missed[:, 1:] - missed[:, :1]).high / _DIFFERENCE
        # Short steps in the elements, and in the gaps, keep the curve from leaping to a neighbour.
        states = np.array([start.state.high[0], ends.high[0]])
        gaps = np.linalg.norm(states[:, :3] - states[:, 3:6], axis=1)
        watched = [*point.high[1:] / _LARGEST_CHANGE, *np.log(gaps) / _LARGEST_CHANGE_OF_GAP]
        return Linearisation(missed.high[:, 0], jacobian, watched, gaps.min(), float(run.steps[0]))


@cache
def _motion() -> Tape:
    return ThreeBodyFlow.of(Pair(np.ones(3), np.zeros(3))).rates


def _mass_unknown(mass: Any) -> list[Any]:
    return [np.log(mass) / MASS_SCALE]


def _start(*numbers: Any) -> list[Any]:
    """Return the parts of a `Start`, and the angular momentum along z and across it."""
    count = len(_Values._fields)
    own, fixed = _Values(*numbers[:count]), _Constants(*numbers[count:])
    m2 = np.exp(MASS_SCALE * own.mass)
    m0, m1 = 1 - fixed.restricted * m2, fixed.weight * m2

    def body(mass: Any, binding: Any, x: Any, sense: Any, tilt: Any) -> tuple[Any, Any]:
        speed = sense * np.sqrt((m0 + mass) * (2 * (x * x) ** -0.5 - binding))
        sine, versine = np.sin(tilt), 2 * np.sin(tilt / 2) ** 2
        raised, level = fixed.upright, 1 - fixed.upright
        position = [x * (1 - raised * versine), 0 * x, x * raised * sine]
        velocity = [0 * x, speed * (1 - level * versine), speed * level * sine]
        return np.array(position), np.array(velocity)

    x1 = fixed.x1 * np.exp(own.distance1)
    r1, v1 = body(m1, (1 - own.energy1) / fixed.a1, x1, fixed.sense1, own.tilt1)
    r2, v2 = body(m2, 1 - own.energy2, fixed.x2 * np.exp(own.distance2), 1, own.tilt2)
    drift = np.cross(r1 * m1 + r2 * m2, v1 * m1 + v2 * m2) / (m0 + m1 + m2)
    cx, cy, cz = (np.cross(r1, v1) * m1 + np.cross(r2, v2) * m2 - drift) / (m1 + m2)
    half_period = fixed.half_period * np.exp(own.half_period)
    half_turn = own.half_turn + (half_period - fixed.resonant * fixed.half_period)
    return [m0, m1, m2, *r1, *r2, *v1, *v2, half_period, half_turn, cz, cx + cy]
