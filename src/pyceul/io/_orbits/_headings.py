"""The usual names of the columns of states and elements."""

import functools
import re
from collections.abc import Collection

from pyceul._columns import COMPONENTS
from pyceul.io._orbits._listing import DIMENSIONS
from pyceul.io._spellings import ELEMENTS, PERICENTRE, recogniser
from pyceul.io._table import split_heading
from pyceul.io._units import is_unit

NAMES = ("full_name", "name", "designation", "body", "id")
"""Best first, as are the columns of each date."""
DATES = {
    "epoch": ("epoch_jd", "epoch", "epoch_mjd", "epoch_cal", "date", "time"),
    "tp": ("tp_jd", "tp", "tp_mjd", "tp_cal"),
}
_SPELLINGS = {
    **{axis: f"{axis}|r{axis}|pos(?:ition)?{axis}|{axis}pos" for axis in "xyz"},
    **{f"v{axis}": f"v(?:el|elocity)?{axis}|{axis}(?:dot|vel)|d{axis}dt" for axis in "xyz"},
    "q": f"q|qr|{PERICENTRE}dist(?:ance)?",
    # Only among all six elements are these, of Horizons and the Minor Planet Center, beyond doubt.
    "e": "ec",
    "inc": "in",
    "argp": "peri",
    "mean_anomaly": "ma|m0|meananom(?:aly)?",
    "true_anomaly": "ta|nu|f|\u03bd|trueanom(?:aly)?",
    "mean_longitude": "l|lambda|λ|meanlong?(?:itude)?",
    "tp": f"tp|t{PERICENTRE}|{PERICENTRE}(?:time|date)|(?:time|date)of{PERICENTRE}(?:passage)?",
    "epoch": "epoch",
    "epoch_jd": "jd|julian(?:date|day)",
    "epoch_mjd": "mjd",
    "date": "date|datetime|calendardate",
    "time": "t|time",
    "gm": "gm|mu|μ",
    "body_gm": "bodygm",
    "two_body_gm": "twobodygm",
    "full_name": "fullname",
    "name": "name",
    "designation": "pdes|designation|principaldesig|designationandname",
    "body": "body|object|planet|target|targetname|label",
    "id": "id|spkid",
    "centre": "cent(?:re|er)",
    "plane": "plane|frame",
    "equinox": "equinox",
    "time_scale": "timescale",
    "units": "units",
    # These mark a table of another kind.
    "sky": "ra|dec|radeg|rightascension|declination",
    "jacobi": "jacobi|jacobiconstant",
    "archive": "plname",
}
_quantity_of = recogniser(ELEMENTS, _SPELLINGS)
_DATE_NOTE = re.compile(r"(m?jd|cal|iso|str)?(tdb|tt|ct|utc?)?")
_FOREIGN = ("sky", "jacobi", "archive")
_NEEDS = {
    "a or q": ("a", "q"),
    "e": ("e",),
    "inc": ("inc",),
    "node": ("node",),
    "argp or varpi": ("argp", "varpi"),
    "mean_anomaly, true_anomaly, mean_longitude or tp": (
        *("mean_anomaly", "true_anomaly", "mean_longitude"),
        *DATES["tp"],
    ),
}
EXPECTED = (
    "the columns x, y, z, vx, vy, vz, or a (or q), e, inc, node, argp and mean_anomaly (or tp); "
    "or be output of Horizons, or the Minor Planet Center's MPCORB or CometEls"
)


def name_columns(headings: list[str]) -> list[tuple[str, str]]:
    """Return the column that each heading names, or "", and its unit."""
    found = [_column(heading) if len(heading) < 100 else ("", "", "") for heading in headings]
    names = {name for name, _, _ in found}
    spellings = {spelling for _, spelling, _ in found}
    return [(_meaning(*column, names, spellings), column[2]) for column in found]


def name_foreign_columns(headings: list[str]) -> list[tuple[str, str]]:
    """Do as `name_columns`, keeping the marks of other kinds of table."""
    marks = (_column(heading[:100])[0] for heading in headings)
    own = name_columns(headings)
    return [(mark, "") if mark in _FOREIGN else pair for mark, pair in zip(marks, own, strict=True)]


def missing_columns(names: Collection[str]) -> list[str]:
    """Return what a header lacks for states or for elements, whichever is less."""
    for_states = [name for name in COMPONENTS if name not in names]
    for_elements = [need for need, own in _NEEDS.items() if not any(name in names for name in own)]
    return min(for_states, for_elements, key=len)


@functools.lru_cache(maxsize=1024)
def _column(heading: str) -> tuple[str, str, str]:
    """Return a heading's column, the words that named it, and its unit."""
    bare, unit = split_heading(heading)
    if not bare[:1].isalpha():
        return "", "", ""
    bare = re.sub(r"(?i)^(m?jd)(?=(?:tdb|tt|ct|utc?)$)", r"\1 ", bare)
    # A unit may follow the name without brackets, as in vx_km_s.
    for end in reversed([word.end() for word in re.finditer(r"[^\W_]+", bare)][:6]):
        spelling, rest = bare[:end], bare[end:].strip(" _./,-").removeprefix("in ")
        if name := _quantity_of(spelling):
            if name in (*DATES["epoch"], "tp"):
                if note := _DATE_NOTE.fullmatch(re.sub(r"[\W_]", "", (rest + unit).lower())):
                    return _date_column(name, note[1]), spelling, note[2] or ""
                if not rest:
                    return name, spelling, unit
            elif not rest or ((name in DIMENSIONS or name in ("omega", "m")) and is_unit(rest)):
                return name, spelling, unit or rest.casefold()
    return "", "", ""


def _date_column(name: str, form: str | None) -> str:
    if form is None or name.startswith("epoch_"):
        return name
    return f"{'tp' if name == 'tp' else 'epoch'}_{form if 'jd' in form else 'cal'}"


def _meaning(name: str, spelling: str, unit: str, names: set[str], spellings: set[str]) -> str:
    if name == "omega":
        if {"node", "argp"} <= names:
            return ""
        if {"node", "argp"} & names:
            return "argp" if "node" in names else "node"
        return "node" if spelling[0].isupper() else "argp"
    if name == "m":
        if unit:
            return "mean_anomaly" if re.match("deg|rad|[°º]", unit) else "mass"
        if {"m", "M"} <= spellings or "mass" in names:
            return "mean_anomaly" if spelling == "M" or "mass" in names else "mass"
        is_placed = names & {"x", "mean_anomaly", "true_anomaly", "mean_longitude"}
        if is_placed:
            return "mass" if spelling == "m" or "x" in names else _unless("mean_anomaly", names)
        return "mean_anomaly"
    # Beside q and e, the capitals are the apocentre and the eccentric anomaly or the energy.
    if spelling in ("Q", "E") and (
        spelling.lower() in spellings or (spelling == "Q" and "a" in spellings)
    ):
        return ""
    return "" if name in _FOREIGN else name


def _unless(name: str, names: set[str]) -> str:
    return "" if name in names else name
