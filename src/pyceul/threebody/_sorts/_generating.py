"""The orbits without mass from which Poincaré's periodic orbits grow."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, one_of, positive_number, real_number, require
from pyceul.threebody._sorts._average import MOST_TURNS, commensurability
from pyceul.threebody._sorts._balance import (
    Balance,
    Mirror,
    apsides_together,
    apsides_with_nodes,
    first_apse_fixed,
)
from pyceul.threebody._sorts._ellipses import least_distance
from pyceul.threebody._sorts._search import roots_in_plane, roots_on_line

if TYPE_CHECKING:
    from pyceul.threebody._sorts._family import MassFamily

_SMALLEST, _LARGEST_E = 1e-6, 0.99
_WIDEST_SEARCH = 13.1  # It holds the search of a plane to about a minute.
_RESONANT, _SAME, _COLLISION = 1e-9, 1e-8, 1e-4
# For each case, the lists of arguments of which one must be given.
_NEEDS: dict[tuple[str, str], list[list[str]]] = {
    ("first", "full"): [["mass_ratio"]],
    ("first", "circular"): [[]],
    ("second", "full"): [["mass_ratio", "e1"], ["mass_ratio", "e2"]],
    ("second", "circular"): [["e1"]],
    ("second", "elliptic"): [["e2"]],
    ("third", "full"): [["mass_ratio", "inclination"]],
    ("third", "circular"): [["inclination"]],
}


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class GeneratingOrbit:
    """Two Kepler orbits that stay periodic when the bodies get mass, from `generating_orbits`.

    The central mass, and body 2's semi-major axis and mean motion, are 1.

    Attributes
    ----------
    sort, problem, p, q, mass_ratio
        As they were given. The ratio is infinite in a restricted problem.
    a1, e1, e2, inclination, argp1, argp2, anomaly1, anomaly2 : float
        At t = 0, as `resonant_average` takes them. With p and q, the four angles name the class of
        symmetry. Each anomaly is 0 or pi. So is each argp, unless both are pi/2 or 3 pi/2.
    period : float
        2 pi q, or the synodic period for the first sort.
    precession : float
        To first order the figure turns at this rate times the mass of body 2: it is that of the
        perihelia in the second sort, and of the nodes in the third. It is NaN for the first.
    least_distance : float
        Between the two bodies.
    degenerate : bool
        Whether it is a multiple root within its class of symmetry, and so cannot be continued.

    Examples
    --------
    >>> generating_orbits("first", 3, 2, mass_ratio=1)[0].degenerate
    True
    """

    sort: str
    problem: str
    p: float
    q: float
    mass_ratio: float
    a1: float
    e1: float
    e2: float
    inclination: float
    argp1: float
    argp2: float
    anomaly1: float
    anomaly2: float
    period: float
    precession: float
    least_distance: float
    degenerate: bool
    _mirror: Mirror = field(repr=False)

    def continue_in_mass(self, masses: ArrayLike, *, keep: str | None = None) -> MassFamily:
        """Return the true periodic orbits that grow from this one.

        Parameters
        ----------
        masses : float or rising array_like
            Of body 2, from 1e-10 up. In the full problem the central mass is 1 and body 1 has
            ``masses / mass_ratio``; neither may exceed 1. In a restricted problem they are values
            of mu, up to 1/2.
        keep : {"period", "distance"}, optional
            Only for the first sort in the circular problem, which by default keeps its period.

        Returns
        -------
        MassFamily

        Raises
        ------
        ValueError
            If the orbit is `degenerate`, as one of the first sort is at p/q = (j + 1)/j.

        Warns
        -----
        PyceulWarning
            If the family ends before the last mass. The result holds what was found, and why.

        Notes
        -----
        The full problem keeps the period, and the rotation (first sort) or the angular momentum
        over the masses (second and third). The circular problem keeps the period (first), the
        distance at the start (second) or the inclination there (third). The elliptic one keeps the
        period.

        Examples
        --------
        >>> [circles] = generating_orbits("first", 2.6, mass_ratio=0.5)
        >>> orbit = circles.continue_in_mass(0.0005)[0]
        >>> print(f"{orbit.states[1, 0] - orbit.states[0, 0]:.12f} {orbit.stability.verdict}")
        0.528723315169 stable
        """
        from pyceul.threebody._sorts._family import continue_in_mass

        return continue_in_mass(self, masses, keep)

    def __repr__(self) -> str:
        text = f"{self.sort} sort, {self.p:.12g}:{self.q:.12g}"
        if self.sort != "first":
            angles = np.degrees([self.argp1, self.argp2, self.anomaly1, self.anomaly2])
            text += f", e {self.e1:.6g} {self.e2:.6g}"
            text += ", argp {:.0f}° {:.0f}°, anomaly {:.0f}° {:.0f}°".format(*angles)
        return f"<GeneratingOrbit: {text}{', degenerate' if self.degenerate else ''}>"


def generating_orbits(
    sort: str,
    p: float,
    q: float = 1,
    *,
    problem: str = "full",
    mass_ratio: float | None = None,
    e1: float | None = None,
    e2: float | None = None,
    inclination: float | None = None,
    largest_e: float = _LARGEST_E,
) -> list[GeneratingOrbit]:
    """Return the symmetric pairs of Kepler orbits from which periodic orbits of three bodies grow.

    ======  ===========================  ===========  ========
    sort    full                         circular     elliptic
    ======  ===========================  ===========  ========
    first   mass_ratio                   nothing
    second  mass_ratio, and e1 or e2     e1           e2
    third   mass_ratio and inclination   inclination
    ======  ===========================  ===========  ========

    The table lists the arguments that each case takes. The other eccentricities are found.

    Parameters
    ----------
    sort : {"first", "second", "third"}
        Circles in one plane, resonant ellipses in one plane, or resonant and inclined orbits.
    p, q : float
        The mean motions of bodies 1 and 2 are as p to q. For the second and third sorts they are
        whole, without a common factor, and at most 40. In a plane, a negative p is retrograde.
    problem : {"full", "circular", "elliptic"}, optional
        In the last two, the restricted problems, body 1 has no mass.
    mass_ratio : float
        m2 / m1, from 1e-6 to 1e6.
    e1, e2 : float
        From 1e-6 to 0.99.
    inclination : float
        Between the two planes, in radians, from 0.001 to pi - 0.001.
    largest_e : float, optional
        Where the search ends, at most 0.99. The third sort in the full problem takes seconds, and
        far less with a smaller value, which it needs if p or q is above 8.

    Returns
    -------
    list of GeneratingOrbit
        Each once, in every class of symmetry, by rising eccentricity. It may be empty. Orbits
        on which the bodies pass within about 0.001 may be left out.

    Examples
    --------
    >>> generating_orbits("second", 3, 1, problem="elliptic", e2=0.04825)[0]
    <GeneratingOrbit: second sort, 3:1, e 0.077231 0.04825, argp 0° 0°, anomaly 0° 0°>
    """
    sort = one_of("sort", sort, ["first", "second", "third"])
    problem = one_of("problem", problem, ["full", "circular", "elliptic"])
    given = _checked(sort, problem, mass_ratio=mass_ratio, e1=e1, e2=e2, inclination=inclination)
    largest = positive_number("largest_e", largest_e)
    require("largest_e", largest, largest <= _LARGEST_E, f"at most {_LARGEST_E}")
    ratio, tilt = given.get("mass_ratio", math.inf), given.get("inclination", 0.0)
    labels = {"sort": sort, "problem": problem, "mass_ratio": ratio, "inclination": tilt}
    if sort == "first":
        return [_circles(real_number("p", p), positive_number("q", q), labels)]
    resonance = Mirror(*commensurability(p, q), 1 / ratio)
    shape = np.array([given.get("e1", 0), given.get("e2", 0), 2 * math.sin(tilt / 2) ** 2])
    if sort == "second":
        condition = first_apse_fixed if problem == "elliptic" else apsides_together
        found = _in_one_plane(resonance, condition, shape, largest)
    else:
        require("p", p, p > 0, "positive (an inclination above pi/2 is retrograde)")
        if problem == "full":
            turns = max(resonance.p, resonance.q)
            widest = round(math.tanh((_WIDEST_SEARCH / turns) ** 2), 2)
            affordable = f"at most {widest} for a search of the third sort at {p}:{q}"
            require("largest_e", largest, largest <= widest, affordable)
        condition, found = apsides_with_nodes, _inclined(resonance, shape, largest)
    orbits = [_resonant(*root, condition, labels) for root in _distinct(found)]
    return sorted(
        filter(None, orbits),
        key=lambda orbit: round(math.hypot(orbit.e1, orbit.e2), 12),
    )


def _checked(sort: str, problem: str, **arguments: float | None) -> dict[str, float]:
    if (sort, problem) not in _NEEDS:
        raise ValueError(f"the elliptic problem takes only the second sort, got {sort!r}")
    given = {name: real_number(name, v) for name, v in arguments.items() if v is not None}
    if list(given) not in (choices := _NEEDS[sort, problem]):
        wanted = ", or ".join(" and ".join(names) or "only p and q" for names in choices)
        raise ValueError(
            f"the {sort} sort in the {problem} problem takes {wanted}; "
            f"got {' and '.join(given) or 'only p and q'}"
        )
    ranges = {"mass_ratio": (_SMALLEST, 1 / _SMALLEST), "inclination": (1e-3, math.pi - 1e-3)}
    for name, value in given.items():
        low, high = ranges.get(name, (_SMALLEST, _LARGEST_E))
        require(name, value, low <= value <= high, f"from {low:g} to {high:g}")
    return given


def _circles(p: float, q: float, labels: dict[str, Any]) -> GeneratingOrbit:
    ratio = p / q
    require("|p/q|", ratio, 1e-3 <= abs(ratio) <= 1e3, "from 0.001 to 1000")
    far_enough = f"at least 1/{MOST_TURNS} from 1, where the bodies would never pass each other"
    require("p/q", ratio, abs(ratio - 1) * MOST_TURNS > 1 - _RESONANT, far_enough)
    mirror, turns = Mirror(p, q, 1 / labels["mass_ratio"]), 1 / (ratio - 1)
    require("p/q", ratio, abs(1 - mirror.a1) >= _COLLISION, "clear of -1, where the bodies collide")
    return GeneratingOrbit(
        **labels,
        **_elements(mirror, 0.0, 0.0),
        period=2 * math.pi * abs(turns),
        precession=math.nan,
        least_distance=abs(1 - mirror.a1),
        degenerate=abs(turns - round(turns)) <= _RESONANT,
    )


def _sides(mirror: Mirror) -> list[Mirror]:
    return [mirror, replace(mirror, side=-1)] if mirror.is_even else [mirror]


def _in_one_plane(
    resonance: Mirror, condition: Any, shape: Floats, largest: float
) -> Iterator[tuple[Mirror, Floats]]:
    for mirror in _sides(resonance):
        for signed in [shape] if mirror.is_even else [shape, -shape]:
            if not mirror.weight and not shape[1]:
                yield mirror, signed  # Beside a circle, a perihelion may turn at any rate.
                continue
            free = int(shape[0] != 0)
            roots = roots_on_line(mirror, condition, signed, free, largest)
            yield from ((mirror, root) for root in roots if abs(root[free]) <= largest)


def _inclined(
    resonance: Mirror, circles: Floats, largest: float
) -> Iterator[tuple[Mirror, Floats]]:
    for upright in (False, True):
        for mirror in _sides(replace(resonance, upright=upright)):
            if mirror.weight:
                roots = roots_in_plane(mirror, apsides_with_nodes, circles[2], largest)
            else:
                roots = roots_on_line(mirror, apsides_with_nodes, circles, 0, largest)
            if mirror.is_even:
                # Circles are a root by symmetry, and are upright after a quarter of their period.
                roots = [root for root in roots if math.dist(root, circles) > _SMALLEST]
                roots += [] if upright else [circles]
            yield from ((mirror, root) for root in roots if np.abs(root[:2]).max() <= largest)


def _distinct(found: Iterator[tuple[Mirror, Floats]]) -> list[tuple[Mirror, Floats]]:
    """Keep one of each orbit's two mirror configurations: body 2 at perihelion, if possible."""
    kept = list[tuple[Mirror, Floats]]()
    for mirror, shape in found:
        e1, e2, versine = shape
        if (e2 < 0 and mirror.q % 2) or (e2 == 0 and e1 < 0 and mirror.is_even):
            shape = np.array([e1 * (-1) ** mirror.p, -e2, versine])
            mirror = mirror if mirror.is_even else replace(mirror, side=-mirror.side)
        if all(mirror != other or math.dist(shape, own) > _SAME for other, own in kept):
            kept.append((mirror, shape))
    return kept


def _resonant(
    mirror: Mirror, shape: Floats, condition: Any, labels: dict[str, Any]
) -> GeneratingOrbit | None:
    start = np.zeros(1)
    distance = float(least_distance(mirror.ellipses(*shape[:, None]), start, start)[0])
    if distance < _COLLISION:
        return None
    balance, is_planar = Balance.of(mirror, shape[:, None]), labels["sort"] == "second"
    free = [0] if not mirror.weight else [0, 1] if is_planar else [0, 1, 2]
    takes_any = is_planar and labels["problem"] == "circular"
    rate = balance.apsidal_rate() if is_planar else balance.nodal_rate()
    return GeneratingOrbit(
        **labels,
        **_elements(mirror, *shape[:2].tolist()),
        period=2 * math.pi * mirror.q,
        precession=0.0 if labels["problem"] == "elliptic" else rate,
        least_distance=distance,
        degenerate=not takes_any and balance.is_degenerate(condition, free),
    )


def _elements(mirror: Mirror, e1: float, e2: float) -> dict[str, Any]:
    quarter = math.pi / 2 * mirror.upright
    return {
        "p": mirror.p,
        "q": mirror.q,
        "a1": mirror.a1,
        "e1": abs(e1),
        "e2": abs(e2),
        "argp1": quarter + math.pi * ((e1 < 0) != (mirror.side < 0)),
        "argp2": quarter + math.pi * (e2 < 0),
        "anomaly1": math.pi * (e1 < 0),
        "anomaly2": math.pi * (e2 < 0),
        "_mirror": mirror,
    }
