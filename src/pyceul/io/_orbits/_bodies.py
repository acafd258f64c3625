"""The masses of the Sun, planets and large moons, for files that name them and give none."""

import re
from typing import NamedTuple

from pyceul.io._units import KM3_PER_S2, SUN_GM

GAUSS_GM = 0.01720209895**2
"""The Sun's gm in the MPC's and JPL's catalogues, and in JPL's ephemerides before DE440."""
BARYCENTRE = "Solar System Barycenter"


class Body(NamedTuple):
    """`number` is JPL's, whose first digit is that of the planet. `gm` is in au³/day²."""

    name: str
    number: int
    gm: float

    @property
    def system(self) -> int:
        return self.number // 100 or self.number

    @property
    def is_barycentre(self) -> bool:
        return self.number < 10


# In km³/s², from DE440 and the solutions for satellites that Horizons uses with it.
_SYSTEMS = {
    1: ("Mercury Barycenter", 22031.8685514),
    2: ("Venus Barycenter", 324858.592),
    3: ("Earth-Moon Barycenter", 403503.23562548),
    4: ("Mars Barycenter", 42828.3758157561),
    5: ("Jupiter Barycenter", 126712764.1),
    6: ("Saturn Barycenter", 37940584.8418),
    7: ("Uranus Barycenter", 5794556.4),
    8: ("Neptune Barycenter", 6836527.1005804),
    9: ("Pluto Barycenter", 975.5),
}
_MEMBERS = {
    199: ("Mercury", 22031.8685514),
    299: ("Venus", 324858.592),
    399: ("Earth", 398600.435507023),
    301: ("Moon", 4902.80011845755),
    499: ("Mars", 42828.3736206991),
    599: ("Jupiter", 126686531.90037),
    501: ("Io", 5959.91546618054),
    502: ("Europa", 3202.7120996073),
    503: ("Ganymede", 9887.83275271964),
    504: ("Callisto", 7179.28340257984),
    699: ("Saturn", 37931206.1590105),
    602: ("Enceladus", 7.21049755334073),
    606: ("Titan", 8978.13736959167),
    799: ("Uranus", 5793951.25652721),
    899: ("Neptune", 6835099.96844682),
    801: ("Triton", 1428.49546291046),
    999: ("Pluto", 869.963375620984),
    901: ("Charon", 106.174423287943),
}
SUN = Body("Sun", 10, SUN_GM)
_BODIES = [
    SUN,
    Body(BARYCENTRE, 0, SUN_GM + sum(gm for _, gm in _SYSTEMS.values()) * KM3_PER_S2),
    *(Body(name, number, gm * KM3_PER_S2) for number, (name, gm) in (_SYSTEMS | _MEMBERS).items()),
]
_SYNONYMS = {
    "heliocentric": "sun",
    "geocentric": "earth",
    "emb": "earth moon barycenter",
    "em bary": "earth moon barycenter",
    **dict.fromkeys(("ssb", "barycenter", "barycentric"), "solar system barycenter"),
}


def plain_name(name: str) -> str:
    """Return a name without its case, hyphens and the number that Horizons puts after it."""
    text = re.sub(r" \(-?\d+\)$", "", name.strip()).casefold().replace("centre", "center")
    text = " ".join(re.split(r"[\s_-]+", text)).removeprefix("the ")
    return _SYNONYMS.get(text, text)


_BY_NAME = {plain_name(body.name): body for body in _BODIES}


def known_body(name: str) -> Body | None:
    """Return the body of this name. A minor planet such as "52 Europa" is not one."""
    return _BY_NAME.get(plain_name(name))


def identity(name: str) -> str:
    """Return what two files' names for one body share, or for a planet and its barycentre."""
    if numbered := re.match(r"\(?(\d{1,9})\)? ([^\W\d]\w+)", name):
        return f"{numbered[1]} {numbered[2].casefold()}"
    return plain_name(name).removesuffix(" barycenter").replace("earth moon", "earth")


def pair_gm(centre: Body | None, body: Body | None, gm: float) -> float:
    """Return the gm of a body's conic about a centre whose own is `gm`, as Horizons takes it."""
    if centre is None or body is None:
        return gm
    if centre.is_barycentre and centre.number in (0, body.system):
        # About the barycentre of a pair, one member moves as if only this mass were fixed there.
        return (gm - body.gm) ** 3 / gm**2 if gm > body.gm else gm
    return gm if body.is_barycentre and body.number in (0, centre.system) else gm + body.gm
