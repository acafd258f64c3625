"""Where the linear theory is beyond its reach."""

from collections.abc import Callable, Iterator
from math import gcd
from typing import Any

import numpy as np

from pyceul._arguments import Floats
from pyceul.nbody._plane import euler_axes
from pyceul.planets._secular._arrays import Flags
from pyceul.planets._secular._inputs import Planets
from pyceul.planets._secular._modes import SecularModes
from pyceul.planets._secular._pair_shifts import PairRows, pair_shifts

LARGE = 0.3  # for e and for sin(inc)
NOTABLE_SHIFT = 0.05  # of a frequency, by the terms of second order in the masses
_NOTABLE_TOTAL = 0.08  # with those of fourth degree
_HEAVY = 0.05
# Periods are seldom known well enough to rule out a ratio this near, however light the planets.
_ALWAYS_NEAR = 0.01
_SIMPLE_RATIOS = ((1, 1), (2, 1), (3, 2), (4, 3), (5, 4), (6, 5), (3, 1), (5, 3), (7, 5))
_MOST_OF_A_KIND = 10


def cautions_of(
    planets: Planets, apsides: SecularModes, nodes: SecularModes, eigenvectors: Floats
) -> tuple[str, ...]:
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
        advice = "if the orbits lie near one plane, choose the plane 'invariable'"
        poles = euler_axes(planets.orbits.node[at[:-1]], inc[at[:-1]], 0.0)[:, 2]
        if (poles @ poles[at[-1]] < 0).any():
            advice = "it goes round against another planet, and the theory does not hold for that"
        return (
            f"{names[at[-1]]} has a large inclination to the reference plane, "
            f"{np.degrees(inc[at]):.3g} degrees; {advice}"
        )

    def heavy(at: Any) -> str:
        return (
            f"{names[at[-1]]} has {share[at]:.3g} times the star's mass, and the theory is of "
            "first order in that ratio"
        )

    return (
        *_pair_cautions(planets, apsides, nodes, eigenvectors, is_steep | (e_max > LARGE)),
        *_sentences(e_max > LARGE, eccentric),
        *_sentences(is_steep, steep),
        *_sentences(share > _HEAVY, heavy),
    )


def _pair_cautions(
    planets: Planets,
    apsides: SecularModes,
    nodes: SecularModes,
    eigenvectors: Floats,
    is_large: Flags,
) -> Iterator[str]:
    first, second = np.triu_indices(len(planets.names), 1)

    def both(at: Any) -> str:
        return f"{planets.names[first[at[-1]]]} and {planets.names[second[at[-1]]]}"

    rows = PairRows(planets.a)
    inner, outer = rows.of(planets.a)
    now, most = rows.of(planets.orbits.e), rows.of(apsides.largest)
    crosses, may_cross = (inner * (1 + e[0]) >= outer * (1 - e[1]) for e in (now, most))
    interacts = rows.of(planets.masses).any(axis=0)

    def crossing(at: Any) -> str:
        verb = "cross" if crosses[at] else "may cross as their eccentricities change"
        return f"the orbits of {both(at)} {verb}, and secular theory does not hold for such orbits"

    yield from _sentences((crosses | may_cross) & interacts, crossing)

    shifts = pair_shifts(planets, apsides, nodes, eigenvectors)
    ratio, is_shifted = np.divide(*rows.of(planets.mean_motions)), shifts.by_masses > NOTABLE_SHIFT
    is_near = np.any([np.abs(ratio * q / p - 1) < _ALWAYS_NEAR for p, q in _SIMPLE_RATIOS], axis=0)

    def commensurable(at: Any) -> str:
        p, q = int(shifts.p[at]), int(shifts.q[at])
        effect = _amount(shifts.in_all[at]) if is_shifted[at] else "the frequencies"
        if is_near[at]:
            p, q = min(_SIMPLE_RATIOS, key=lambda pair: abs(ratio[at] * pair[1] / pair[0] - 1))
        if p == 0:
            return (
                f"{both(at)} are heavy for their spacing; the theory leaves out the terms of "
                f"second order in their masses, which may shift {effect}"
            )
        return (
            f"{both(at)} are near the {p // gcd(p, q)}:{q // gcd(p, q)} commensurability "
            f"(period ratio {ratio[at]:.4f}); the theory leaves out this mean-motion resonance, "
            f"which may shift {effect}"
        )

    # A heavy planet has a sentence of its own.
    is_said = (shifts.p == 0) & (rows.of(planets.masses / planets.star.mass) > _HEAVY).any(axis=0)
    yield from _sentences((is_near | (is_shifted & ~is_said)) & interacts, commensurable)

    def crowded(at: Any) -> str:
        return (
            f"{both(at)} are eccentric or inclined for their spacing; the theory leaves out the "
            f"terms of fourth degree, which may shift {_amount(shifts.in_all[at])}"
        )

    is_named = crosses | may_cross | is_near | is_shifted | rows.of(is_large).any(axis=0)
    yield from _sentences((shifts.in_all > _NOTABLE_TOTAL) & ~is_named, crowded)


def _amount(shift: float) -> str:
    return f"a frequency by about {shift:.0%}" if shift < 0.5 else "a frequency by half or more"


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
