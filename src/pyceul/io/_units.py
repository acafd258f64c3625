"""Units as headings write them, in au, days, radians, and masses as gm."""

import math
import re

KM = 1 / 149_597_870.7
SECOND = 1 / 86_400
KM3_PER_S2 = 86_400**2 / 149_597_870.7**3
# DE440's Sun, the IAU's nominal values of 2015, and CODATA's G of 2018.
SUN_GM = 132_712_440_041.27942 * KM3_PER_S2
JUPITER_GM, EARTH_GM = 1.2668653e8 * KM3_PER_S2, 3.986004e5 * KM3_PER_S2
_NOMINAL_SUN_GM = 1.3271244e11 * KM3_PER_S2
_SIZES = {
    "length": {
        "au|ua|astronomical ?units?": 1.0,
        "km|kilomet(?:re|er)s?": KM,
        "m|met(?:re|er)s?": KM / 1000,
    },
    "time": {
        "d|days?": 1.0,
        "s|sec|seconds?": SECOND,
        "h|hr|hours?": 1 / 24,
        "y|yrs?|years?": 365.25,
    },
    "angle": {"degs?|degrees?|[°º]": math.pi / 180, "rads?|radians?": 1.0},
    "mass": {
        "m ?(?:sun|sol|solar|[☉⊙])|sol(?:ar)? ?mass(?:es)?|suns?": SUN_GM,
        "m ?(?:j|jup|jupiter)|jup(?:iter)? ?mass(?:es)?": JUPITER_GM,
        "m ?(?:e|earth|⊕)|earth ?mass(?:es)?": EARTH_GM,
        "kg": 6.6743e-20 * KM3_PER_S2,
        "g": 6.6743e-23 * KM3_PER_S2,
    },
}
# These could be a body's name or a speed, so they are units only where a mass is expected.
_LOOSE_MASSES = {
    **dict.fromkeys(("ms", "solar", "☉", "⊙"), "msun"),
    **dict.fromkeys(("jup", "jupiter"), "mjup"),
    **dict.fromkeys(("earth", "⊕"), "mearth"),
}
_LENGTH, _TIME = (f"({'|'.join(_SIZES[name])})" for name in ("length", "time"))
# Each with its powers of length and time.
_COMPOUNDS = {
    "speed": (re.compile(rf"{_LENGTH} ?(?:/|per|p|-)? ?{_TIME}(?: ?-1)?"), 1, 1),
    "gm": (re.compile(rf"{_LENGTH} ?3 ?(?:/|per)? ?{_TIME} ?-?2"), 3, 2),
}
_SPELLINGS = str.maketrans("_.·⁻\u2212¹²³", "   --123", "^*{}")
_LONGEST = 200


def size_of(unit: str, dimension: str) -> float | None:
    """Return the size of a unit, or None if it is not a known one of this dimension."""
    text = _tidied(unit)
    return _size_of(_LOOSE_MASSES.get(text, text) if dimension == "mass" else text, dimension)


def in_suns(gm: float) -> float:
    """Return a unit of mass in solar masses: the ratio of nominal values, as catalogues use."""
    return 1.0 if gm == SUN_GM else gm / _NOMINAL_SUN_GM


def _tidied(unit: str) -> str:
    return " ".join(unit[:_LONGEST].casefold().translate(_SPELLINGS).split())


def _size_of(text: str, dimension: str) -> float | None:
    if dimension in _SIZES:
        sizes = _SIZES[dimension].items()
        return next((size for names, size in sizes if re.fullmatch(names, text)), None)
    pattern, length_power, time_power = _COMPOUNDS[dimension]
    if found := pattern.fullmatch(text):
        length, time = _size_of(found[1], "length"), _size_of(found[2], "time")
        return length and time and length**length_power / time**time_power
    return None


def is_unit(text: str) -> bool:
    """Say whether a text names a unit of any dimension."""
    return bool(_meanings(text))


def _meanings(unit: str) -> dict[str, float]:
    text = _tidied(unit)
    return {name: size for name in (*_SIZES, *_COMPOUNDS) if (size := _size_of(text, name))}


def units_in(text: str) -> dict[str, float]:
    """Return the size of each dimension that a list such as "km s deg" or "AU-D" fixes."""
    sizes: dict[str, float] = {}
    joined = re.sub(r"(solar|jupiter|earth) (?=mass)", r"\1", text[:_LONGEST].casefold())
    for word in filter(None, re.split(r"[\s,;]+|-(?!\d)|\band\b", joined)):
        found = _meanings(word)
        if not found or any(sizes.setdefault(name, size) != size for name, size in found.items()):
            raise ValueError(
                "units must be a list with at most one of each kind from au, km, m; day, s, h, yr; "
                f"deg, rad; msun, mjup, mearth, kg; and speeds such as km/s; got {text!r:.80}"
            )
    if "length" in sizes and "time" in sizes:
        sizes.setdefault("speed", sizes["length"] / sizes["time"])
    if "length" in sizes and "speed" in sizes:
        sizes.setdefault("gm", sizes["length"] * sizes["speed"] ** 2)
    return sizes
