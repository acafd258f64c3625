"""The numbers of any file of orbits, and the states that they describe."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pyceul import kepler
from pyceul._arguments import Floats
from pyceul._columns import COMPONENTS
from pyceul._errors import FileFormatError
from pyceul.io._dates import parse_date, year_first
from pyceul.io._numbers import is_missing, parse_numbers
from pyceul.io._orbits._setting import Setting

ANGLES = ("inc", "node", "argp", "varpi", "true_anomaly", "mean_anomaly", "mean_longitude")
DIMENSIONS = {
    **dict.fromkeys((*COMPONENTS[:3], "a", "q"), "length"),
    **dict.fromkeys(COMPONENTS[3:], "speed"),
    **dict.fromkeys(ANGLES, "angle"),
    **dict.fromkeys(("gm", "body_gm", "two_body_gm"), "gm"),
    "mass": "mass",
}
# Above this, a and the mean anomaly have fewer good digits than q and the time of pericentre.
_NEARLY_PARABOLIC = 0.9
_BLOCK = 1 << 15
# No product of a few such numbers overflows.
_LARGEST, _SMALLEST = 1e50, 1e-50


@dataclass
class Listing:
    """Columns in au, days and radians, with NaN for a blank, and what is wrong with each row.

    `setting` is what the file says, and `convention` what is usual for its kind. `values` has the
    components of `COMPONENTS` or elements, and any of ``epoch``, ``body_gm`` and ``two_body_gm``.
    """

    path: str
    names: list[str]
    lines: Sequence[int]
    setting: Setting
    values: dict[str, Floats] = field(default_factory=dict)
    faults: dict[int, str] = field(default_factory=dict)
    place: str = "line"
    convention: Setting = field(default_factory=Setting)
    is_in_au: bool = True
    pair_gm: Callable[[float], float] | None = None
    """Gives the gm of the conics from the centre's, where the format has a rule for it."""
    centre_gm: float | None = None
    """The gm of the centre alone, where the format implies one."""

    def where(self, index: int) -> str:
        return f"{self.place} {self.lines[index]}"

    def refuse(self, rows: Any, fault: str | Callable[[int], str]) -> None:
        """Mark the rows of a mask. Each keeps the first fault that was found in it."""
        for index in np.flatnonzero(rows).tolist():
            self.faults.setdefault(index, fault if isinstance(fault, str) else fault(index))

    def sound(self) -> Any:
        """Return the mask of the rows without a fault."""
        rows = np.ones(len(self.names), bool)
        rows[list(self.faults)] = False
        return rows

    def column(self, name: str) -> Floats:
        return self.values.get(name, np.broadcast_to(np.nan, len(self.names)))

    def numbers(self, label: str, cells: Sequence[str], decimal_mark: str = ".") -> Floats:
        """Return the numbers in cells, and mark each row that has something else."""
        numbers = parse_numbers(cells, decimal_mark)
        for index in np.flatnonzero(~(np.abs(numbers) < _LARGEST)).tolist():
            if not is_missing(text := cells[index].strip()):
                kind = "not a number" if math.isnan(numbers[index]) else "which is too large"
                self.faults.setdefault(index, f"{label} is {text!r:.40}, {kind}")
                numbers[index] = np.nan
        return numbers

    def fill_dates(self, name: str, label: str, cells: Sequence[str], form: str) -> set[str]:
        """Give the rows that still lack the date `name` their cell's. Return the scales named."""
        dates = self.values.setdefault(name, np.full(len(cells), np.nan))
        seen: dict[str, Any] = {}
        rows = np.flatnonzero(np.isnan(dates)).tolist()
        for index, text in zip(rows, year_first([cells[i] for i in rows]), strict=True):
            if not is_missing(text):
                try:
                    seen[text] = seen.get(text) or parse_date(text, form)
                    dates[index] = seen[text].julian
                except ValueError as error:
                    self.faults.setdefault(index, f"{label} {error}")
        return {date.scale for date in seen.values()} - {None}


def states_of(listing: Listing, gm: Floats) -> Floats:
    """Return a state for each row, and mark those that have none. `gm` is that of each conic."""
    if all(name in listing.values for name in COMPONENTS):
        for name in COMPONENTS:
            listing.refuse(np.isnan(listing.values[name]), f"no value for {name}")
        return np.column_stack([listing.values[name] for name in COMPONENTS])
    with np.errstate(all="ignore"):
        shared, sizes, phases = _angles(listing), _sizes(listing), _phases(listing)
        states, sound = np.full((len(gm), 6), np.nan), listing.sound()
        for size, (size_values, has_size) in sizes.items():
            for phase, (phase_values, has_phase) in phases.items():
                given = shared | {size: size_values, phase: phase_values, "gm": gm}
                rows = np.flatnonzero(sound & has_size & has_phase)
                for start in range(0, len(rows), _BLOCK):
                    _convert(listing, given, rows[start : start + _BLOCK], states)
    return states


def _angles(listing: Listing) -> dict[str, Floats]:
    e, inc, node, argp = map(listing.column, ("e", "inc", "node", "argp"))
    argp = np.where(np.isnan(argp), listing.column("varpi") - node, argp)
    meanings = "the eccentricity", "the inclination", "the node", "the argument of pericentre"
    for values, meaning in zip((e, inc, node, argp), meanings, strict=True):
        listing.refuse(np.isnan(values), f"no value for {meaning}")
    listing.refuse(e < 0, "the eccentricity is negative")
    listing.refuse(
        np.abs(inc) > np.pi * (1 + 1e-6),
        lambda i: f"the inclination is {math.degrees(inc[i]):.6g} degrees, which is beyond 180",
    )
    # Tables of mean elements let an inclination pass through zero, which swaps the nodes.
    swap = np.where(inc < 0, np.pi, 0)
    return {"e": e, "inc": np.minimum(np.abs(inc), np.pi), "node": node + swap, "argp": argp - swap}


def _sizes(listing: Listing) -> dict[str, tuple[Floats, Any]]:
    """Return a and q, each with the rows that use it."""
    a, q, e = map(listing.column, ("a", "q", "e"))
    by_a = ~np.isnan(a) & ((e < _NEARLY_PARABOLIC) | np.isnan(q))
    listing.refuse(np.isnan(a) & np.isnan(q), "no value for a or q")
    listing.refuse(by_a & (e == 1), "e is 1, and a parabola needs q in place of a")
    listing.refuse(
        by_a & ~(a * (1 - e) > _SMALLEST),
        lambda i: (
            f"a is {a[i]:.6g} au and e is {e[i]:.6g}; a must be positive if e < 1, and "
            "negative if e > 1"
        ),
    )
    listing.refuse(~by_a & ~(q > _SMALLEST), "q is not positive")
    return {"a": (a, by_a), "q": (q, ~by_a)}


def _phases(listing: Listing) -> dict[str, tuple[Floats, Any]]:
    """Return the three ways to place a body on its conic, each with the rows that use it."""
    names = "e", "true_anomaly", "mean_anomaly", "varpi", "tp", "epoch"
    e, true, mean, varpi, tp, epoch = map(listing.column, names)
    varpi = np.where(np.isnan(varpi), listing.column("node") + listing.column("argp"), varpi)
    mean = np.where(np.isnan(mean), listing.column("mean_longitude") - varpi, mean)
    by_true = ~np.isnan(true)
    # A date of pericentre says when the body is where an anomaly puts it only through the epoch.
    prefers_time = ~np.isnan(tp) & ((e >= _NEARLY_PARABOLIC) | np.isnan(epoch) | np.isnan(mean))
    by_true &= ~(prefers_time & np.isnan(epoch))
    by_time = ~by_true & prefers_time
    by_mean = ~by_true & ~by_time
    listing.refuse(by_mean & np.isnan(mean), "no value for an anomaly or the date of pericentre")
    listing.refuse(by_mean & (e == 1), "e is 1, and a parabola needs the date of pericentre")
    listing.refuse(
        by_true & (1 + e * np.cos(true) <= 0), "the true anomaly is beyond the asymptotes"
    )
    epoch = listing.values["epoch"] = np.where(by_time & np.isnan(epoch), tp, epoch)
    return {
        "true_anomaly": (true, by_true),
        "mean_anomaly": (mean, by_mean),
        "time_from_pericentre": (epoch - tp, by_time),
    }


def _convert(listing: Listing, given: dict[str, Any], rows: Any, states: Floats) -> None:
    try:
        elements = kepler.Elements(**{name: values[rows] for name, values in given.items()})
        states[rows] = kepler.from_elements(elements)
    except ValueError as error:
        if len(rows) == 1:
            listing.faults[int(rows[0])] = str(error)
        else:
            for half in np.array_split(rows, 2):
                _convert(listing, given, half, states)


def cut_short(path: str, why: str) -> FileFormatError:
    return FileFormatError(f"{path} is cut short: {why}; download or save it again")
