"""Orbits from files, handed to the secular theory as planets or as minor planets."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pyceul._columns import Columns
from pyceul.io._orbits._bodies import SUN, known_body
from pyceul.io._orbits._result import Orbits
from pyceul.io._orbits._setting import PLANES
from pyceul.io._planets import PlanetTable
from pyceul.io._units import SUN_GM
from pyceul.kepler._arrays import frozen
from pyceul.planets import SecularSystem, secular_solar_system
from pyceul.planets._secular._inputs import MOST_PLANETS, planet_indices

_DOUBTS = ("crossing", "large", "commensurable")
_PROPER = ("e", "inc", "varpi", "node")
# In solar masses: a little above Eris, and far below the Moon and Mercury.
_HEAVIEST_MINOR_PLANET = 1e-8
_FURTHEST = 1e9


def planet_table(
    orbits: Orbits, star_mass: float | None = None, planets: Sequence[int | str] | None = None
) -> tuple[PlanetTable, str]:
    """Return orbits as a star's planets, and the plane that the theory should expand about."""
    notes = ["osculating elements about the centre stand for mean ones"]
    if not (orbits.body_gm[~orbits._is_centre()] > _HEAVIEST_MINOR_PLANET / 1e6 * SUN_GM).any():
        raise ValueError(
            f"no mass is known for {orbits._who()}, so there is no secular theory; add a column "
            "'mass (msun)', or for the proper elements of minor planets use 'pyceul elements'"
        )
    if len(set(orbits.names)) < len(orbits):
        orbits._require_epochs()
        starts = dict(sorted(zip(orbits.names, orbits.epochs.tolist(), strict=True), reverse=True))
        orbits = orbits.nearest(max(starts.values()))
        notes.append(f"one record of each body is used,{orbits._span()}")
    orbits = _about_the_star(orbits)
    orbits = orbits[~orbits._is_centre()]
    if len(orbits) > MOST_PLANETS:
        raise ValueError(f"there may be up to {MOST_PLANETS} planets, got {len(orbits)}")
    names = [body.name if (body := known_body(name)) else name for name in orbits.names]
    chosen = planet_indices(names, planets)
    orbits, names = orbits[list(chosen)], [names[index] for index in chosen]
    if orbits.plane in PLANES:
        orbits = orbits.in_plane("ecliptic")
        notes.append("the given plane is the ecliptic of J2000")
    if star_mass is not None:
        gm = star_mass * SUN_GM
        orbits = replace(orbits, centre_gm=gm, two_body_gm=gm + orbits.body_gm)
    elements = orbits.elements()
    for row in np.flatnonzero(elements.e >= 1)[:1]:
        raise ValueError(f"{names[row]} is not on an ellipse: its e is {elements.e[row]:.6g}")
    table = PlanetTable(
        star=orbits.centre,
        star_mass=orbits.centre_gm / SUN_GM,
        names=tuple(names),
        masses=frozen(orbits.body_gm / SUN_GM),
        a=elements.a,
        e=elements.e,
        inc=elements.inc,
        varpi=frozen((elements.node + elements.argp) % (2 * np.pi)),
        node=elements.node,
        assumptions=tuple(notes),
    )
    return table, "given" if orbits.plane in PLANES else "invariable"


def _about_the_star(orbits: Orbits) -> Orbits:
    """Return orbits about a body. Where the centre is a barycentre, that is the heaviest row."""
    centre = known_body(orbits.centre or "")
    if not (centre.is_barycentre if centre else np.isnan(orbits.centre_gm)):
        return orbits
    star, gm = int(orbits.body_gm.argmax()), float(orbits.body_gm.max())
    whole = centre.gm if centre and centre.number else orbits.body_gm.sum()
    is_planet = (
        (body := known_body(orbits.names[star])) and body != SUN and not (centre and centre.number)
    )
    if gm <= whole / 2 or is_planet or len(np.unique(orbits.epochs)) > 1:
        raise ValueError(
            "the secular theory needs orbits about the star; give them so, or add the star's own "
            "row, with its mass and at the same epoch"
        )
    return replace(
        orbits,
        states=orbits.states - orbits.states[star],
        centre=orbits.names[star],
        centre_gm=gm,
        two_body_gm=gm + orbits.body_gm,
    )


def are_minor_planets(orbits: Orbits) -> bool:
    """Say whether these are small bodies of the Sun, in a known plane."""
    is_small = orbits.body_gm.max() < _HEAVIEST_MINOR_PLANET * SUN_GM
    return _is_heliocentric(orbits) and orbits.plane in PLANES and bool(is_small)


def _is_heliocentric(orbits: Orbits) -> bool:
    return orbits.centre == SUN.name and abs(orbits.centre_gm / SUN_GM - 1) < 0.01


def proper_elements(orbits: Orbits, system: SecularSystem | None, workers: int | None) -> Columns:
    """Implement `Orbits.proper_elements`."""
    if system is None:
        if not _is_heliocentric(orbits):
            raise ValueError(
                f"proper elements need orbits about the Sun, and these are {orbits._frame()}"
            )
        orbits, system = orbits.in_plane("ecliptic"), secular_solar_system()
    elif not isinstance(system, SecularSystem):
        raise TypeError(f"system must be a planets.SecularSystem, got {system!r:.80}")
    found = orbits.columns(elements=True)
    is_bound = (found["e"] < 1) & (found["a"] > 0) & (found["a"] < _FURTHEST)
    rows = is_bound & ~np.isin(found["a"], system.a)
    a, e, inc, argp, node = (found[name][rows] for name in ("a", "e", "inc", "argp", "node"))
    bodies = system.minor_planets(a, e, inc, node + argp, node, warn=False, workers=workers)

    numbers = {f"proper_{name}": getattr(bodies.proper, name) for name in _PROPER}
    columns = {"name": found["name"]}
    for name, values in (numbers | {"g": bodies.g, "s": bodies.s}).items():
        columns[name] = np.full(len(orbits), np.nan)
        columns[name][rows] = values
    words = [" ".join(w for i, w in enumerate(_DOUBTS) if bits >> i & 1) for bits in range(8)]
    codes = sum(getattr(bodies, word).astype(int) << i for i, word in enumerate(_DOUBTS))
    doubts = np.array(["unbound", "crossing"], object)[is_bound.astype(int)]
    doubts[rows] = np.array(words, object)[codes]
    return columns | {"doubts": doubts}
