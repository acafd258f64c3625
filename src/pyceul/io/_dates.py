"""Dates and time scales. As at JPL and the MPC, the calendar is Julian before 15 October 1582."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats

MODIFIED = 2_400_000.5
LARGEST = 1e10
_FIRST_GREGORIAN_DAY = 2_299_161
# Outside these, a bare number could be a year, a modified Julian date, or digits such as 20240131.
SURELY_JULIAN = 1e6, 1e7
SCALES = {"tdb": "TDB", "ct": "TDB", "et": "TDB", "tt": "TT", "tdt": "TT"}
SCALES |= dict.fromkeys(("utc", "ut", "z", "gmt"), "UTC")
_MONTHS = "january february march april may june july august september october november december"
# The first days of each value of TAI - UTC, which was 10 s in 1972.
_LEAPS = (
    "1972-1 1972-7 1973-1 1974-1 1975-1 1976-1 1977-1 1978-1 1979-1 1980-1 1981-7 1982-7 1983-7 "
    "1985-7 1988-1 1990-1 1991-1 1992-7 1993-7 1994-7 1996-1 1997-7 1999-1 2006-1 2009-1 2012-7 "
    "2015-7 2017-1"
)
_SCALE = re.compile(rf"(?<![a-z]) ?\(?({'|'.join(SCALES)})\)?$")
_ZONE = re.compile(r"(:\d\d(?:\.\d+)?) ?([+-])(\d\d):?(\d\d)$")
_COUNT = re.compile(r"(jd|mjd|j)? ?([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)")
_CLOCK = (
    r"(?:[t _](?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d*)?))?(?P<half> ?[ap]m)?)?"
)
_YEAR, _DAY = r"(?P<year>-\d{1,7}|\+?\d{3,7})", r"(?P<day>\d\d?)"
_CALENDARS = [
    re.compile(form + _CLOCK)
    for form in (
        rf"{_YEAR}[-/. ](?P<month>\d\d?|[a-z]+)\.?[-/. ] ?{_DAY}(?P<fraction>\.\d*)?",
        rf"{_DAY}\.(?P<month>\d\d?)\.{_YEAR}",
        rf"{_DAY}[- ](?P<month>[a-z]+)\.?[- ]{_YEAR}",
        rf"(?P<month>[a-z]+)\.? {_DAY},? {_YEAR}",
    )
]
_YEAR_LAST = re.compile(r"(\d\d?)[-/](\d\d?)[-/](\d{4})\b(.*)")
_DIGITS = re.compile(r"(?P<year>-?\d{4})(?P<month>\d\d)(?P<day>\d\d)(?P<fraction>\.\d*)?" + _CLOCK)


class Date(NamedTuple):
    """A Julian date, and its time scale if the text named one."""

    julian: float
    scale: str | None = None


def parse_date(text: str, form: str = "") -> Date:
    """Return the date in a text, or raise ValueError with what follows its name in a message.

    `form` says what a bare number is: "jd", "mjd", or "cal" for the digits of a calendar date.
    """
    bare = " ".join(text[:100].casefold().replace("\u2212", "-").split())
    bare, scale, offset = re.sub(r"(?<=\d),(?=\d)", ".", bare), None, 0.0
    if named := _SCALE.search(bare):
        bare, scale = bare[: named.start()], SCALES[named[1]]
    elif zone := _ZONE.search(bare):
        bare, scale = bare[: zone.end(1)], "UTC"
        offset = int(zone[2] + "1") * (int(zone[3]) / 24 + int(zone[4]) / 1440)
    try:
        return Date(_julian(bare, form) - offset, scale)
    except ValueError as error:
        raise ValueError(f"is {text!r:.40}, {error}") from None


def year_first(cells: Sequence[str]) -> Sequence[str]:
    """Turn a column of dates such as 31/01/2030 round, if they show which number is the day."""
    found = [_YEAR_LAST.match(text) for text in cells]
    pairs = {(int(own[1]), int(own[2])) for own in found if own}
    orders = {first > 12 for first, second in pairs if max(first, second) > 12}
    if len(orders) != 1 and (not pairs or any(first != second for first, second in pairs)):
        return cells
    form = r"\3-\2-\1\4" if True in orders else r"\3-\1-\2\4"
    return [own.expand(form) if own else text for own, text in zip(found, cells, strict=True)]


def _julian(text: str, form: str) -> float:
    digits = _DIGITS.fullmatch(text)
    if (count := _COUNT.fullmatch(text)) and not (digits and form == "cal"):
        kind, number = count[1] or form, float(count[2])
        if kind in ("", "cal") and not SURELY_JULIAN[0] <= number < SURELY_JULIAN[1]:
            raise ValueError(
                "which could be of several kinds; mark it JD or MJD, or write 2030-01-31"
            )
        if not abs(number) < LARGEST:
            raise ValueError(f"which is beyond {LARGEST:.0e} days")
        return {"mjd": MODIFIED + number, "j": 2451545 + (number - 2000) * 365.25}.get(kind, number)
    era = re.match(r"(a\.d\.|b\.c\.) ?", text)
    rest = text[era.end() :] if era else text
    found = next(filter(None, (form.fullmatch(rest) for form in (*_CALENDARS, _DIGITS))), None)
    if found is None:
        if re.match(r"\d\d?[-/]\d\d?[-/]\d", text):
            raise ValueError(
                "whose day and month could be either way round; write it as 2030-01-31"
            )
        raise ValueError("not a date such as 2030-01-31, 2030-01-31T12:00 or JD 2462532.5")
    parts = {name: value for name, value in found.groupdict().items() if value}
    year = 1 - int(parts["year"]) if text.startswith("b.c.") else int(parts["year"])
    return julian_date(year, _month(parts["month"]), int(parts["day"])) + _time_of_day(parts)


def _month(text: str) -> int:
    names = enumerate(_MONTHS.split(), start=1)
    spelled = (number for number, name in names if len(text) > 2 and name.startswith(text))
    return int(text) if text.isdecimal() else next(spelled, 0)


def _time_of_day(parts: dict[str, str]) -> float:
    hour, minute, second = (float(parts.get(name, 0)) for name in ("hour", "minute", "second"))
    fraction = float("0" + parts.get("fraction", ""))
    if "half" in parts:
        hour = hour % 12 + 12 * ("p" in parts["half"]) if hour <= 12 else math.inf
    clock = (hour * 3600 + minute * 60 + second) / 86_400
    if hour > 24 or minute > 59 or second >= 61 or (hour == 24 and clock > 1) or clock * fraction:
        raise ValueError("but there is no such time of day")
    return clock + fraction


def julian_date(year: int, month: int, day: int) -> float:
    """Return the Julian date at the start of a day. The year before 1 is 0."""
    years, months = divmod(12 * year + month - 3, 12)  # From March, so that a leap day comes last.
    number = 365 * years + years // 4 + (153 * months + 2) // 5 + day + 1_721_117
    if number >= _FIRST_GREGORIAN_DAY:
        number += 2 - years // 100 + years // 400
    if _calendar_day(number) != (year, month, day):
        raise ValueError("but the calendar has no such day")
    return number - 0.5


def _calendar_day(number: int) -> tuple[int, int, int]:
    days = number - 1_721_118
    if number >= _FIRST_GREGORIAN_DAY:
        centuries = (4 * (days - 2) + 3) // 146_097
        days += centuries - centuries // 4 - 2
    years, quarters = divmod(4 * days + 3, 1461)
    months, fifths = divmod(5 * (quarters // 4) + 2, 153)
    year, month = divmod(12 * years + months + 2, 12)
    return year, month + 1, fifths // 5 + 1


def date_text(julian: float) -> str:
    """Return a date in ISO's layout, to the millisecond and without the parts that are zero."""
    number, milliseconds = divmod(round((julian + 0.5) * 86_400_000), 86_400_000)
    year, month, day = _calendar_day(number)
    minutes, rest = divmod(milliseconds, 60_000)
    clock = f"T{minutes // 60:02}:{minutes % 60:02}:{rest / 1000:06.3f}".removesuffix(".000")
    return f"{year:0{4 + (year < 0)}}-{month:02}-{day:02}{clock if milliseconds else ''}"


def uniform_time(julian: ArrayLike, scale: str | None) -> Floats:
    """Return dates as TT. TDB is within 2 ms of it, and is left as it is."""
    dates = np.asarray(julian, dtype=np.float64)
    return dates + _lag_of_utc(dates) if scale == "UTC" else dates


def on_scale(date: Date, scale: str | None) -> float:
    """Return a date on a time scale. One that names no scale is taken to be on it already."""
    if date.scale is None or scale is None or date.scale == scale:
        return date.julian
    uniform = uniform_time(date.julian, date.scale)
    return float(
        uniform - _lag_of_utc(uniform - _lag_of_utc(uniform)) if scale == "UTC" else uniform
    )


def _lag_of_utc(dates: Floats) -> Any:
    starts = [julian_date(int(leap[:4]), int(leap[5]), 1) for leap in _LEAPS.split()]
    if (dates < starts[0]).any():
        raise ValueError(
            "UTC has no fixed relation to TDB before 1972; give such dates in TDB or TT"
        )
    return (32.184 + 9 + np.searchsorted(starts, dates, side="right")) / 86_400
