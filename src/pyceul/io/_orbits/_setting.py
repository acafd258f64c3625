"""What the numbers of a file refer to: units, centre, gm, plane and time scale."""

import math
import re
import unicodedata
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any

from pyceul._arguments import positive_number, real_number, require
from pyceul._errors import PyceulWarning
from pyceul.io._dates import LARGEST, SCALES, Date, parse_date
from pyceul.io._numbers import parse_number
from pyceul.io._orbits._bodies import known_body
from pyceul.io._units import size_of, units_in

PLANES = ("ecliptic", "equator")
_PLANE_WORDS = {
    "ecliptic": re.compile(r"eclip"),
    "equator": re.compile(r"equator|icr[fs]|eme ?2000"),
}
_OTHER_PLANE = re.compile(r"1950|fk4|date|body|node|itrf|true")
_GM = re.compile(r"([^\s(\[]+) ?[(\[]?(.*?)[)\]]?")


@dataclass(frozen=True)
class Setting:
    """What one source says: a header, a format's convention, or the caller. None is silence.

    `gm` is a number with the size of its unit, if that was named.
    """

    units: dict[str, float] = field(default_factory=dict)
    centre: str | None = None
    plane: str | None = None
    gm: tuple[float, float | None] | None = None
    epoch: Date | None = None
    time_scale: str | None = None

    def filled_from(self, other: "Setting") -> "Setting":
        """Return this setting, with the other's word wherever it is silent."""
        names = [own.name for own in fields(self) if own.name != "units"]
        joined = {name: getattr(self, name) or getattr(other, name) for name in names}
        return Setting(other.units | self.units, **joined)

    def warn_of_conflicts(self, given: "Setting", path: str) -> None:
        for name in ("centre", "plane", "time_scale"):
            own, other = getattr(self, name), getattr(given, name)
            if own and other and own != other:
                warnings.warn(
                    f"{path} gives its {name.replace('_', ' ')} as {own}, which is kept; "
                    f"{other!r} serves only files that do not say, and converts nothing",
                    PyceulWarning,
                    stacklevel=3,
                )


def setting_from(**words: Any) -> Setting:
    """Return the setting that a caller's arguments or a file's notes describe."""
    readers: dict[str, Callable[[Any], Any]] = {
        "units": units_in,
        "centre": centre_named,
        "plane": plane_named,
        "gm": _gm,
        "epoch": lambda value: date_argument("epoch", value),
        "time_scale": _time_scale,
    }
    given: dict[str, Any] = {name: value for name, value in words.items() if value is not None}
    for name, value in given.items():
        if name not in ("gm", "epoch") and not isinstance(value, str):
            raise TypeError(f"{name} must be text, got {value!r:.80}")
        if isinstance(value, str) and not value.strip():
            raise ValueError(f"{name} must not be blank")
        given[name] = readers[name](value)
    return Setting(**given)


def how_to_give(name: str, example: str) -> str:
    """Return the cure for a file that does not say something."""
    return (
        f"give {name}={example!r} or the like (--{name.replace('_', '-')} on the command line), "
        f"or put the line '# {name}: {example}' above a table's header"
    )


def centre_named(text: str) -> str:
    text = unicodedata.normalize("NFKC", text)
    body = known_body(text)
    return body.name if body else " ".join(text.split())


def plane_named(text: str) -> str:
    """Return "ecliptic" or "equator" for those of J2000, and otherwise the text itself."""
    words = " ".join(text.split())
    if _OTHER_PLANE.search(words.casefold()):
        return words
    return next((name for name, own in _PLANE_WORDS.items() if own.search(words.casefold())), words)


def date_argument(name: str, value: Any) -> Date:
    """Return the date in an argument: a Julian date as a number, or any date as text."""
    if hasattr(value, "scale") and hasattr(value, "jd"):  # Astropy's Time.
        return Date(real_number(name, value.tdb.jd), "TDB")
    if isinstance(value, str) or hasattr(value, "isoformat") or "datetime64" in str(type(value)):
        try:
            return parse_date(str(value))
        except ValueError as error:
            raise ValueError(f"{name} {error}") from None
    julian = real_number(name, value)
    require(name, julian, abs(julian) < LARGEST, f"a Julian date within {LARGEST:.0e} of zero")
    return Date(julian)


def _gm(value: Any) -> tuple[float, float | None]:
    if not isinstance(value, str):
        return positive_number("gm", value), None
    if parts := _GM.fullmatch(" ".join(value[:200].split())):
        number = parse_number(parts[1], ".") or parse_number(parts[1], ",") or math.nan
        size = size_of(parts[2], "gm") or size_of(parts[2], "mass")
        if number > 0 and (size or not parts[2]) and number * (size or 1) > 0:
            return number, size
    raise ValueError(
        "gm must be a positive number in au^3/day^2, or have a unit as in '398600.4 km^3/s^2' or "
        f"'0.8 msun'; got {value!r:.80}"
    )


def _time_scale(text: str) -> str:
    if (scale := SCALES.get(text.strip().casefold())) is None:
        raise ValueError(f"time_scale must be TDB, TT or UTC, got {text!r:.80}")
    return scale


def how_to_find_gm(centre: str | None) -> str:
    """Return the end of a message about orbits without a gm."""
    if centre is None:
        return f"the centre is not given; {how_to_give('centre', 'Sun')}. Or give its gm"
    return f"the gm of {centre} is not known; {how_to_give('gm', '4.9e3 km^3/s^2')}"
