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


_CATALOGUED = [
    Named("Earth-Moon", 1.215058560962404e-2, SystemUnits(389703.2648292776, 382981.2891290545)),
]
NAMED = {system.name.lower(): system for system in _CATALOGUED}


def look_up(name: str) -> Named:
    """Return the system of this name, in any case and with any mark between its two words."""
    if not isinstance(name, str):
        raise TypeError(f"name must be text such as 'earth-moon', got {name!r:.80}")
    key = "-".join("".join(c if c.isalpha() else " " for c in name.lower()).split())
    if key not in NAMED:
        raise ValueError(f"no system is named {name!r:.80}; choose from {', '.join(NAMED)}")
    return NAMED[key]
