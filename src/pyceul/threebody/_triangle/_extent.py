"""How far the side of the triangle goes, and which motion has given sides or integrals.

The squared rate of the side is integrated over log r. The stepper searches the whole of each step
for its zeros, so no barrier is too thin to be found.
"""

import math
import warnings
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ceulib._jets import Tape
from pyceul._arguments import Floats
from pyceul._double_double import Pair
from pyceul._errors import PyceulWarning
from pyceul.stability._kinds import EPSILON
from pyceul.taylor._formula import Formula
from pyceul.taylor._precise import precisely
from pyceul.taylor._stepping import Control, Outcome, Records, Run, in_parts, integrate
from pyceul.taylor._symbol import Symbol
from pyceul.taylor._tracing import trace
from pyceul.threebody._triangle._force import ForceLaw, log_ratio
from pyceul.threebody._triangle._side import Side, tape_in_time

_REACH = 100 * math.log(10)
_LEAST_REACH = 3 * math.log(10)
_MOST_STEPS = 5000
# A circle's speed or energy reaches us rounded a few times.
_ROUNDING = 8 * EPSILON
# Linear theory gives the period to e², and an integration to 1e-31 / e.
_LINEAR_BELOW = 5e-11
_SLOWEST = 1e-25
_MOST_MOVES = 10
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
    is_at_rest = abs(start.rate[0]) < _SLOWEST
    if is_at_rest and abs(balance) <= _ROUNDING * outward.high:
        return _constant(start)
    shortest, longest = (
        start.r if is_at_rest and sign * balance < 0 else _turning_point(start, sign)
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
    shortest = r_min.parts() / start.length_unit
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
    if not fall.state[0, 1, 0] > 0:
        raise refusal("the law repels on the whole between them")
    [[areal]] = precisely(_areal_constant, fall.state[:, 1], start.r[None], span[None])
    start = replace(start, areal=areal)
    outward, inward, _ = start.forces()
    if not (inward - outward).high > 1e-29 * inward.high:
        raise refusal(too_steep)
    reached = _turning_point(start, -1)
    miss = (
        np.inf
        if reached is None
        else abs((Pair.of(reached) - Pair.of(shortest)).high) / shortest[0]
    )
    if not miss <= 1e-9 * span[0] + 1e-29:
        raise refusal("an orbit that leaves the longest side does not turn at the shortest")
    return Extent(start, shortest, start.r, _cycle(start, shortest, start.r))


def with_integrals(law: ForceLaw, masses: Floats, size: float, c: float, energy: float) -> Extent:
    """Return the motion with these integrals that has the side `size`, or comes nearest to it."""
    for _ in range(_MOST_MOVES):
        side, square, doubt = _at_side(law, masses, size, c, energy)
        if square.high >= 0:
            side = replace(side, rate=square.sqrt().parts()) if square.high else side
            break
        if square.high >= -doubt and launched(side).is_constant:
            break
        # A long way costs digits, so the search is repeated from where it ends.
        side = _nearest_allowed(side, square, doubt)
        before, size = size, float(side.r[0]) * side.length_unit
        if 0.5 < size / before < 2:
            break
    found = launched(side)
    if found.shortest is not None and found.longest is not None:
        middle = (found.shortest[0] + found.longest[0]) / 2
        if found.longest[0] - middle < 1e-6 * middle:
            circle, square, doubt = _at_side(law, masses, middle * side.length_unit, c, energy)
            if square.high <= doubt:
                return _constant(circle)
    extreme = found.shortest if found.longest is None else found.longest
    return found if extreme is None else replace(found, start=found.start.at_rest(extreme))


def _at_side(
    law: ForceLaw, masses: Floats, r: float, c: float, energy: float
) -> tuple[Side, Pair, float]:
    """Return a side at rest, the squared rate that the integrals give it, and its doubt."""
    potential = Pair.of(in_parts(masses)).total() * Pair.of(law._potential(in_parts([r]))[0])
    if not np.isfinite(potential.high):
        raise ValueError(f"the potential at the side {r:g} is undefined or overflows")
    speed = math.sqrt(2 * abs(energy - potential.high))
    side = Side.of(law, masses, Pair(r), speed, c / r / r)
    per_speed = side.time_unit / side.length_unit
    side = replace(side, areal=in_parts(c * per_speed / side.length_unit), rate=in_parts(0.0))
    across = Pair.of(side.areal) / Pair.of(side.r)
    square = (Pair(energy) - potential) * Pair(2 * per_speed) * Pair(per_speed) - across * across
    own = min(across.high**2, abs(side.forces()[1].high) * side.r[0])
    return side, square, _ROUNDING * (2 * abs(energy) * per_speed * per_speed + own)


def _nearest_allowed(side: Side, square: Pair, doubt: float) -> Side:
    """Return the nearest side at which the squared rate rises to zero, or peaks a hair below."""
    control = Control(events=[(1, 1), (-1, 0)], max_steps=_MOST_STEPS)
    log, found = Records(events=True, log_limit=10**6), []
    # Rounding on the way must not hide a distant motion.
    raised = (square * Pair(1.0, -1e-29)).parts()
    for sign in -1, 1:
        for event in _search(side, sign, raised, in_parts(_REACH), control, log).events:
            is_peak, logarithm, value = event[1], event[2:4], event[6]
            if not is_peak or -value <= doubt:
                found.append((logarithm[0], side.at_rest(_moved(side, sign, logarithm))))
    if not found:
        raise ValueError("the energy is below the least that this areal constant allows")
    return min(found, key=lambda candidate: candidate[0])[1]


def _constant(side: Side) -> Extent:
    circle = side.circling() if side.forces()[1].high > 0 else side
    return Extent(circle, side.r, side.r, circle.small_pulsation(), is_constant=True)


def _turning_point(start: Side, sign: int) -> Floats | None:
    """Return the first side, outwards or inwards, at which the rate is zero."""
    square = (Pair.of(start.rate) * Pair.of(start.rate)).parts()
    control = Control(events=[(-1, 1), _NEVER], max_steps=_MOST_STEPS)
    run = _search(start, sign, square, in_parts(_REACH), control)
    r = _moved(start, sign, run.time[0])
    if run.failed[0] and run.time[0, 0] < _LEAST_REACH and not abs(run.state[0, 1, 0]) > 1e100:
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
    middle = start.at_rest(((Pair.of(shortest) + Pair.of(longest)) * Pair(0.5)).parts())
    if (Pair.of(longest) - Pair.of(shortest)).high < 2 * _LINEAR_BELOW * longest[0] and (
        cycle := middle.small_pulsation()
    ):
        return cycle
    # The energy at the longest side is a small difference of those at the shortest.
    depth = abs(start.at_rest(longest).forces()[1].high) * longest[0]
    error = 1e-30 * (start.areal[0] / shortest[0]) ** 2 / depth
    if error > 1e-3:
        raise ValueError(
            f"the extreme sides differ by a factor of {longest[0] / shortest[0]:.3g}, which is too "
            "much for the period to be computed"
        )
    if error > 1e-12:
        message = f"the motion is so eccentric that its period may be out by {error:.0e} of itself"
        warnings.warn(message, PyceulWarning, stacklevel=4)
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
    outward, inward, _ = side.forces()
    slope = abs((outward - inward).high) * side.r[0]
    if 0 < abs(square[0]) < 1e-3 * slope:
        # A zero that lies within the rounding of the first step would pass for the start.
        control = replace(control, first_step=abs(square[0]) / slope)
    first = np.array([in_parts(0.0), square, in_parts(1 + (side.areal[0] / side.r[0]) ** 2)])
    return integrate(_tape(side.force), first, parameters, end, control=control, records=log)


def _moved(side: Side, sign: int, logarithm: Floats) -> Floats:
    r: Floats = precisely(_grown, side.r[None], sign * logarithm[None])[0, 0]
    return r


def _grown(r: Symbol, logarithm: Symbol) -> list[Symbol]:
    return [r * logarithm.exp()]


def _areal_constant(fall: Symbol, r_max: Symbol, span: Symbol) -> list[Symbol]:
    return [r_max * (fall / (2 * span).expm1()).sqrt()]


@lru_cache(maxsize=32)
def _tape(force: Formula) -> Tape:
    """Return the slopes over x = |log r / origin| of x, the squared rate and its error's scale.

    The forces may cancel, so the squared rate cannot be held to its own relative accuracy. The
    events are the squared rate and its slope.
    """

    def slopes(x: Symbol, state: list[Symbol], *given: Symbol) -> list[Symbol | float]:
        c, mass, unit, origin, sign = given
        r = origin * (sign * x).exp()
        change = 2 * sign * ((c / r) ** 2 - mass * force.record(unit * r) * r)
        return [1.0, change, -2 * sign * (c / r) ** 2, state[1], change]

    return trace(slopes, [1, 2], 5, event_count=2)
