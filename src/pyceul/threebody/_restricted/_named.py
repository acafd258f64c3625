"""Pairs of bodies by name, and the physical units of their restricted problems."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pyceul._arguments import Floats, positive_number


@dataclass(frozen=True)
class SystemUnits:
    """What the restricted problem's units of length and time stand for.

    Attributes
    ----------
    length : float
        The distance between the two bodies, in km.
    time : float
        Their period over 2 pi, in seconds.

    Examples
    --------
    >>> round(SystemUnits(384400, 375190).velocity, 4)
    1.0245
    """

    length: float
    time: float

    def __post_init__(self) -> None:
        for name in ("length", "time"):
            object.__setattr__(self, name, positive_number(name, getattr(self, name)))

    @property
    def velocity(self) -> float:
        """The unit of velocity, in km/s."""
        return self.length / self.time

    @property
    def days(self) -> float:
        """The unit of time, in days of 86400 s."""
        return self.time / 86400

    @property
    def state(self) -> Floats:
        """The six factors that turn a state into km and km/s."""
        return np.repeat([self.length, self.velocity], 3)


class Named(NamedTuple):
    name: str
    mu: float
    units: SystemUnits


# As in JPL's catalogue of periodic orbits, whose distances are not the mean ones.
_CATALOGUED = [
    Named("Earth-Moon", 1.215058560962404e-2, SystemUnits(389703.2648292776, 382981.2891290545)),
    Named("Sun-Earth", 3.0542e-6, SystemUnits(149597870.7, 5022635.34820215)),
    Named("Sun-Mars", 3.227154996101724e-7, SystemUnits(208321281.703548, 8253621.92588451)),
    Named("Mars-Phobos", 1.611081404409632e-8, SystemUnits(9468.25503898377, 4451.83899462989)),
    Named("Jupiter-Europa", 2.5280175285400e-5, SystemUnits(668518.69872684, 48562.3417930319)),
    Named(
        "Saturn-Enceladus", 1.901109735892602e-7, SystemUnits(238529.333386019, 18913.2798604104)
    ),
    Named("Saturn-Titan", 2.366393158331484e-4, SystemUnits(1195677.151917583, 212238.2726842311)),
]
# The catalogue lacks Jupiter. These are DE431's GM in km³/s², and a mean distance of 5.202887 au.
_SUN, _JUPITER, _DISTANCE = 132712440041.939, 126712764.8, 5.202887 * 149597870.7
_SUN_JUPITER = Named(
    "Sun-Jupiter",
    _JUPITER / (_SUN + _JUPITER),
    SystemUnits(_DISTANCE, (_DISTANCE**3 / (_SUN + _JUPITER)) ** 0.5),
)
NAMED = {system.name.lower(): system for system in (*_CATALOGUED, _SUN_JUPITER)}


def look_up(name: str) -> Named:
    """Return the system of this name, in any case and with any mark between its two words."""
    if not isinstance(name, str):
        raise TypeError(f"name must be text such as 'earth-moon', got {name!r:.80}")
    key = "-".join("".join(c if c.isalpha() else " " for c in name.lower()).split())
    if key not in NAMED:
        raise ValueError(f"no system is named {name!r:.80}; choose from {', '.join(NAMED)}")
    return NAMED[key]
