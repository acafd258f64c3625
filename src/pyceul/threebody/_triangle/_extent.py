"""How far the side of the triangle goes, and which motion has given sides or integrals.

The squared rate of the side is integrated over log r. The stepper searches the whole of each step
for its zeros, so no barrier is too thin to be found.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ceulib._jets import Tape
from pyceul._arguments import Floats
from pyceul._double_double import Pair
from pyceul.stability._kinds import EPSILON
from pyceul.taylor._formula import Formula
from pyceul.taylor._precise import precisely
from pyceul.taylor._stepping import Control, Outcome, Records, Run, in_parts, integrate
from pyceul.taylor._symbol import Symbol
from pyceul.taylor._tracing import trace
from pyceul.threebody._triangle._force import ForceLaw, log_ratio
from pyceul.threebody._triangle._sampling import pair, stacked
from pyceul.threebody._triangle._side import Side, tape_in_time

_REACH = 100 * math.log(10)
_LEAST_REACH = 3 * math.log(10)
_MOST_STEPS = 5000
# A circle's speed or energy reaches us rounded a few times.
_ROUNDING = 8 * EPSILON
# Linear theory gives the period to e², and an integration to 1e-31 / e.
_LINEAR_BELOW = 5e-11
_NEVER = (1, 0)


@dataclass(frozen=True)
class Extent:
    """A motion from its start, with its extreme sides and its cycle in two parts, or None."""

    start: Side
    shortest: Floats | None
    longest: Floats | None
    cycle: tuple[Floats, Floats] | None = None  # the time and the angle of one pulsation
    is_constant: bool = False


def launched(start: Side) -> Extent:
    """Return the motion that goes through a state."""
    outward, inward, _ = start.forces()
    balance = (outward - inward).high
    if start.rate[0] == 0 and abs(balance) <= _ROUNDING * outward.high:
        return _constant(start)
    shortest, longest = (
        start.r if start.rate[0] == 0 and sign * balance < 0 else _turning_point(start, sign)
        for sign in (-1, 1)
    )
    if shortest is None or longest is None:
        return Extent(start, shortest, longest)
    return Extent(start, shortest, longest, _cycle(start, shortest, longest))


def between(law: ForceLaw, masses: Floats, r_min: Pair, r_max: Pair) -> Extent:
    """Return the motion with two extreme sides, from the longer, or say why there is none."""

    def refusal(cause: str) -> ValueError:
        sides = f"between the sides {r_min.high:.9g} and {r_max.high:.9g}"
        return ValueError(f"there is no periodic motion {sides}: {cause}")

    start = Side.of(law, masses, r_max)
    if not start.forces()[1].high > 0:
        raise refusal("the law does not attract at the longest side, or its force underflows")
    shortest = stacked(r_min) / start.length_unit
    [[span]] = precisely(log_ratio, start.r[None], shortest[None])
    too_steep = "the force grows inwards as fast as 1 / r³ or faster"
    if span[0] < 1e-20:
        circle = _constant(start)
        if span[0] and circle.cycle is None:
            raise refusal(too_steep)
        return replace(circle, is_constant=False) if span[0] else circle

    fall = _search(start, -1, in_parts(0.0), span, Control(events=[_NEVER] * 2))
    if fall.failed[0]:
        raise refusal("the law is singular or undefined between them, or overflows")
    if not fall.state[0, 0, 0] > 0:
        raise refusal("the law repels on the whole between them")
    [[areal]] = precisely(_areal_constant, fall.state[0], start.r[None], span[None])
    start = replace(start, areal=areal)
    outward, inward, _ = start.forces()
    if not (inward - outward).high > 1e-29 * inward.high:
        raise refusal(too_steep)
    reached = _turning_point(start, -1)
    miss = np.inf if reached is None else abs((pair(reached) - pair(shortest)).high) / shortest[0]
    if not miss <= 1e-9 * span[0] + 1e-29:
        raise refusal("an orbit that leaves the longest side does not turn at the shortest")
    return Extent(start, shortest, start.r, _cycle(start, shortest, start.r))


def with_integrals(law: ForceLaw, masses: Floats, size: float, c: float, energy: float) -> Extent:
    """Return the motion with these integrals that has the side `size`, or comes nearest to it."""
    potential = pair(in_parts(masses)).total() * pair(law._potential(in_parts([size]))[0])
    if not np.isfinite(potential.high):
        raise ValueError(f"the potential at size = {size:g} is undefined or overflows")
    speed = math.sqrt(2 * abs(energy - potential.high))
    side = Side.of(law, masses, Pair(size), speed, c / size / size)
    per_speed = side.time_unit / side.length_unit
    side = replace(side, areal=in_parts(c * per_speed / side.length_unit), rate=in_parts(0.0))
    across = pair(side.areal) / pair(side.r)
    square = (Pair(energy) - potential) * Pair(2 * per_speed) * Pair(per_speed) - across * across
    doubt = 2 * _ROUNDING * abs(energy) * per_speed * per_speed
    if abs(square.high) <= doubt + _ROUNDING * across.high**2 and launched(side).is_constant:
        return _constant(side)
    if square.high > 0:
        side = replace(side, rate=stacked(square.sqrt()))
    elif square.high < 0:
        side = _nearest_allowed(side, stacked(square), doubt)
    found = launched(side)
    extreme = found.shortest if found.longest is None else found.longest
    return found if extreme is None else replace(found, start=found.start.at_rest(extreme))


def _nearest_allowed(side: Side, square: Floats, doubt: float) -> Side:
    """Return the nearest side at which the squared rate rises to zero, or peaks a hair below."""
    control = Control(events=[(1, 1), (-1, 0)], max_steps=_MOST_STEPS)
    found = []
    for sign in -1, 1:
        run = _search(
            side, sign, square, in_parts(_REACH), control, Records(events=True, log_limit=10**6)
        )
        for _, is_peak, *logarithm, value, _ in run.events:
            there = side.at_rest(_moved(side, sign, np.array(logarithm)))
            if not is_peak or -value <= doubt + _ROUNDING * (side.areal[0] / there.r[0]) ** 2:
                found.append((logarithm[0], there))
    if not found:
        raise ValueError("the energy is below the least that this areal constant allows")
    return min(found, key=lambda candidate: candidate[0])[1]


def _constant(side: Side) -> Extent:
    circle = side.circling() if side.forces()[1].high > 0 else side
    return Extent(circle, side.r, side.r, circle.small_pulsation(), is_constant=True)


def _turning_point(start: Side, sign: int) -> Floats | None:
    """Return the first side, outwards or inwards, at which the rate is zero."""
    square = stacked(pair(start.rate) * pair(start.rate))
    control = Control(events=[(-1, 1), _NEVER], max_steps=_MOST_STEPS)
    run = _search(start, sign, square, in_parts(_REACH), control)
    r = _moved(start, sign, run.time[0])
    if run.failed[0] and run.time[0, 0] < _LEAST_REACH and not abs(run.state[0, 0, 0]) > 1e100:
        raise ValueError(
            f"the motion reaches the side {r[0] * start.length_unit:.9g}, where the law is "
            "singular or undefined, or varies too fast"
        )
    if run.outcome[0] != Outcome.REACHED_EVENT:
        return None
    # On a parabola the square tends to zero, and only its rounding crosses.
    outward, inward, _ = start.at_rest(r).forces()
    noise = 1e-27 * min(run.time[0, 0], 1) * max(outward.high * r[0], 1)
    return r if abs((outward - inward).high) * r[0] > noise else None


def _cycle(start: Side, shortest: Floats, longest: Floats) -> tuple[Floats, Floats]:
    middle = start.at_rest(stacked((pair(shortest) + pair(longest)) * Pair(0.5)))
    if (pair(longest) - pair(shortest)).high < 2 * _LINEAR_BELOW * longest[0] and (
        cycle := middle.small_pulsation()
    ):
        return cycle
    run = integrate(
        tape_in_time(start.force),
        np.vstack([shortest, in_parts([0.0, 0.0])]),
        start.parameters[None],
        in_parts(1e300),
        control=Control(events=[_NEVER, (-1, 1)]),
    )
    run.raise_if_failed("one pulsation of the triangle")
    return 2 * run.time[0], 2 * run.state[0, 2]


def _search(
    side: Side, sign: int, square: Floats, end: Floats, control: Control, log: Records | None = None
) -> Run:
    parameters = np.vstack([side.parameters, side.r, in_parts(sign)])[None]
    return integrate(_tape(side.force), square, parameters, end, control=control, records=log)


def _moved(side: Side, sign: int, logarithm: Floats) -> Floats:
    r: Floats = precisely(_grown, side.r[None], sign * logarithm[None])[0, 0]
    return r


def _grown(r: Symbol, logarithm: Symbol) -> list[Symbol]:
    return [r * logarithm.exp()]


def _areal_constant(fall: Symbol, r_max: Symbol, span: Symbol) -> list[Symbol]:
    return [r_max * (fall / (2 * span).expm1()).sqrt()]


@lru_cache(maxsize=32)
def _tape(force: Formula) -> Tape:
    """Return the slope of the squared rate over |log r / origin|. Both are events too."""

    def slope(x: Symbol, state: list[Symbol], *given: Symbol) -> list[Symbol]:
        c, mass, unit, origin, sign = given
        r = origin * (sign * x).exp()
        change = 2 * sign * ((c / r) ** 2 - mass * force.record(unit * r) * r)
        return [change, state[0], change]

    return trace(slope, [1], 5, event_count=2)
