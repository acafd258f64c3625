"""Where the linear theory is beyond its reach."""

from collections.abc import Callable, Iterator
from math import gcd
from typing import Any

import numpy as np

from pyceul._arguments import Floats
from pyceul.planets._secular._arrays import Flags
from pyceul.planets._secular._coupling import ring_coupling
from pyceul.planets._secular._inputs import Planets
from pyceul.planets._secular._modes import SecularModes

LARGE = 0.3  # for e and for sin(inc)
NOTABLE_SHIFT = 0.05
_HEAVY = 0.05
_ORDERS = (1, 2, 3)
# Periods are seldom known well enough to rule out a ratio this near, however light the planets.
_ALWAYS_NEAR = 0.01
_SIMPLE_RATIOS = ((2, 1), (3, 2), (4, 3), (5, 4), (6, 5), (3, 1), (5, 3), (7, 5))
_MOST_OF_A_KIND = 10


def commensurabilities(
    ratio: Floats, alpha: Floats, strength: Floats, inner_e: Floats, outer_e: Floats
) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Yield p, q and the effect of the nearest ratio of periods p:q, for each order p - q.

    The effect estimates the terms of second order in the masses, as a share of the pair's secular
    coupling. It takes the resonant term as ``(e / (1 - alpha))**order / 2``, where e is a mean of
    the pair's in which the inner one counts less. `strength` is (inner mass + alpha outer mass)
    over (star's mass alpha b_3/2(alpha)).
    """
    with np.errstate(all="ignore"):
        size = 1.5 * strength / (1 - alpha) ** 2
        growth = (alpha * np.sqrt(alpha) * inner_e**2 + outer_e**2) / (1 - alpha) ** 2
        for order in _ORDERS:
            q = np.clip(np.rint(order / (ratio - 1)), 1, 1e6)
            distance = ratio * q / (q + order) - 1
            yield q + order, q, order * size / (distance * distance + 1e-32)
            size = size * growth


def cautions_of(planets: Planets, apsides: SecularModes, nodes: SecularModes) -> tuple[str, ...]:
    """Return a sentence for each planet or pair that the theory may describe badly."""
    names, e, inc = planets.names, planets.orbits.e, planets.orbits.inc
    e_max, sin_max = apsides.largest, nodes.largest
    share = planets.masses / planets.star.mass
    neglected = "and the theory neglects terms of relative size"
    is_steep = (np.abs(inc) > np.arcsin(LARGE)) | (sin_max > LARGE)

    def eccentric(at: Any) -> str:
        return (
            f"{names[at[-1]]} has a large eccentricity: e is {e[at]:.3g} and reaches "
            f"{e_max[at]:.3g}, {neglected} e^2"
        )

    def steep(at: Any) -> str:
        if sin_max[at] > LARGE:
            return (
                f"{names[at[-1]]} has a large inclination: sin(inc) reaches {sin_max[at]:.3g}, "
                f"{neglected} inc^2"
            )
        return (
            f"{names[at[-1]]} has a large inclination to the reference plane, "
            f"{np.degrees(inc[at]):.3g} degrees; if the orbits lie near one plane, choose the "
            "plane 'invariable'"
        )

    def heavy(at: Any) -> str:
        return (
            f"{names[at[-1]]} has {share[at]:.3g} times the star's mass, and the theory is of "
            "first order in that ratio"
        )

    return (
        *_pair_cautions(planets, e_max),
        *_sentences(e_max > LARGE, eccentric),
        *_sentences(is_steep, steep),
        *_sentences(share > _HEAVY, heavy),
    )


def _pair_cautions(planets: Planets, e_max: Floats) -> Iterator[str]:
    first, second = np.triu_indices(len(planets.names), 1)
    in_order = planets.a[..., first] < planets.a[..., second]

    def inner_and_outer(values: Floats) -> tuple[Floats, Floats]:
        one, other = values[..., first], values[..., second]
        return np.where(in_order, one, other), np.where(in_order, other, one)

    def both(at: Any) -> str:
        return f"{planets.names[first[at[-1]]]} and {planets.names[second[at[-1]]]}"

    inner, outer = inner_and_outer(planets.a)
    now, most = inner_and_outer(planets.orbits.e), inner_and_outer(e_max)
    crosses, may_cross = (inner * (1 + e[0]) >= outer * (1 - e[1]) for e in (now, most))
    masses = inner_and_outer(planets.masses / planets.star.mass)
    interacts = masses[0] + masses[1] > 0

    def crossing(at: Any) -> str:
        verb = "cross" if crosses[at] else "may cross as their eccentricities change"
        return f"the orbits of {both(at)} {verb}, and secular theory does not hold for such orbits"

    yield from _sentences((crosses | may_cross) & interacts, crossing)

    alpha, ratio = inner / outer, np.divide(*inner_and_outer(planets.mean_motions))
    strength = (masses[0] + alpha * masses[1]) / (4 * outer * ring_coupling(1, inner, outer))
    candidates = np.array(list(commensurabilities(ratio, alpha, strength, *most)))
    is_near = candidates[:, 2].max(axis=0) > NOTABLE_SHIFT
    for p, q in _SIMPLE_RATIOS:
        is_near |= np.abs(ratio * q / p - 1) < _ALWAYS_NEAR

    def commensurable(at: Any) -> str:
        p, q, shift = max(candidates[:, :, *at].tolist(), key=lambda candidate: candidate[2])
        if shift <= NOTABLE_SHIFT:
            p, q = min(_SIMPLE_RATIOS, key=lambda pair: abs(ratio[at] * pair[1] / pair[0] - 1))
        common = gcd(int(p), int(q))
        return (
            f"{both(at)} are near the {int(p) // common}:{int(q) // common} commensurability "
            f"(period ratio {ratio[at]:.4f}); the theory leaves out this mean-motion resonance, "
            "which may shift the frequencies"
        )

    yield from _sentences(is_near & interacts, commensurable)


def _sentences(flags: Flags, sentence: Callable[[Any], str]) -> Iterator[str]:
    """Describe each flagged place of the last axis, in the first system in which it is flagged."""
    rows = flags.reshape(int(np.prod(flags.shape[:-1])), flags.shape[-1])
    places = np.flatnonzero(rows.any(axis=0))
    for place in places[:_MOST_OF_A_KIND]:
        system = np.unravel_index(rows[:, place].argmax(), flags.shape[:-1])
        text = sentence((*system, place))
        if system:
            index = ", ".join(map(str, system))
            text = f"in {rows[:, place].sum()} of {len(rows)} systems, first in {index}: {text}"
        if len(places) > _MOST_OF_A_KIND and place == places[_MOST_OF_A_KIND - 1]:
            text += f" (and {len(places) - _MOST_OF_A_KIND} more such cases)"
        yield text
