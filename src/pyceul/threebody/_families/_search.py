"""Where along a family a quantity takes a value."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from pyceul._arguments import Floats, real_number
from pyceul.threebody._families._following import Following
from pyceul.threebody._families._stretch import Members, Stretch

SAMPLES_A_STRIDE = 4
_WORDS = {"jacobi": "Jacobi constant", "period": "period", "amplitude": "amplitude"}


class Target(NamedTuple):
    """A Jacobi constant, a period or an amplitude."""

    name: str
    value: float

    @classmethod
    def one_of(cls, **given: Any) -> "Target":
        """Return the one of a user's arguments that is not None."""
        targets = [cls(name, real_number(name, v)) for name, v in given.items() if v is not None]
        if len(targets) != 1:
            raise TypeError(f"give one of jacobi, period and amplitude; got {len(targets)}")
        return targets[0]


def root(stretch: Stretch, value: Callable[[Members], Floats], left: float, right: float) -> float:
    """Return the arclength at which a function of the members changes sign."""
    from scipy.optimize import brentq

    @cache
    def member(arc: float) -> Members:
        return stretch.members(np.array([arc]))

    def at(arc: float) -> float:
        return float(np.nan_to_num(value(member(arc))[0]))

    # The change of sign was seen in a batch, and may lie within rounding of an end.
    if np.sign(at(left)) == np.sign(at(right)):
        return min(left, right, key=lambda arc: abs(at(arc)))
    noise = float(np.nan_to_num(min(member(left).doubt[0], member(right).doubt[0])))
    return float(brentq(at, left, right, xtol=max(noise / 100, 1e-14), disp=False))


def profile(stretch: Stretch, name: str) -> tuple[Floats, Floats]:
    """Return arclengths and a quantity there, which is monotonic between them."""
    if name not in stretch.profiles:
        stretch.profiles[name] = _profile(stretch, name)
    return stretch.profiles[name]


def _profile(stretch: Stretch, name: str) -> tuple[Floats, Floats]:
    from scipy.optimize import minimize_scalar

    arcs = stretch.samples(SAMPLES_A_STRIDE)
    # A turn may lie next to either end.
    arcs = np.union1d(arcs, np.interp([1e-3, len(arcs) - 1.001], np.arange(len(arcs)), arcs))
    members = stretch.members(arcs)
    arcs, values = arcs[members.are_sound], members.measure(name)[members.are_sound]
    slopes = np.diff(values)
    is_clear = np.abs(slopes) > 4 * np.spacing(np.abs(values[1:]))
    for i in np.flatnonzero((slopes[:-1] * slopes[1:] < 0) & is_clear[:-1] & is_clear[1:]):
        sign = -np.sign(slopes[i])
        turn = minimize_scalar(
            lambda arc, sign=sign: sign * stretch.members(np.array([arc])).measure(name)[0],
            bounds=(arcs[i], arcs[i + 2]),
            options={"xatol": 1e-8},
        )
        if turn.fun < sign * values[i + 1]:
            arcs[i + 1], values[i + 1] = turn.x, sign * turn.fun
    return arcs, values


def crossings(stretch: Stretch, target: Target, arcs: Floats, values: Floats) -> Iterator[float]:
    """Yield the arclengths at which a profile meets its target, after its start."""
    for (left, before), (right, after) in pairwise(zip(arcs, values - target.value, strict=True)):
        if before * after < 0 or (after == 0 and before != 0):
            yield root(
                stretch, lambda found: found.measure(target.name) - target.value, left, right
            )


def up_to(following: Following, target: Target) -> tuple[list[Stretch], float]:
    """Return the stretches as far as the first member that meets a target, and its arclength."""
    stretches, reached = [], [np.empty(0)]
    for stretch in following:
        stretches.append(stretch)
        arcs, values = profile(stretch, target.name)
        reached.append(values)
        # The ends of two stretches agree only to rounding, so a target may fall between them.
        if len(reached) > 2 and (reached[-2][-1] - target.value) * (values[0] - target.value) < 0:
            return stretches, float(arcs[0])
        for arc in crossings(stretch, target, arcs, values):
            return stretches, arc
    everything = np.concatenate(reached)
    extent = f"from {everything.min():.12g} to {everything.max():.12g}" if stretches else "nowhere"
    raise ValueError(
        f"the {following.kind} family never has the {_WORDS[target.name]} {target.value!r}: "
        f"its {_WORDS[target.name]} runs {extent}, and then {following.ending}"
    )
