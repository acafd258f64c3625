"""How headings spell the elements of an orbit, in any kind of table."""

import re
from collections.abc import Callable

PERICENTRE = "(?:peri|perihelion|pericent(?:re|er)|periapsis|periapse|periastron|perigee|perifocus)"
ELEMENTS = {
    "a": "a|sma|semimajor(?:axis)?",
    "e": "e|ecc|eccentricity",
    "inc": "i|inc|incl|inclination",
    "node": "om|raan|lan|bigomega|(?:lon|long|longitude)?(?:of)?(?:the)?(?:asc|ascending)?node",
    "argp": f"w|aop|arg(?:p|ument)?(?:of)?{PERICENTRE}|argp",
    "varpi": f"varpi|pomega|ϖ|long?(?:itude)?(?:of)?{PERICENTRE}",
    "mass": "mass",
    # These two have several meanings, between which each reader decides.
    "omega": "omega|ω",
    "m": "m",
}


def recogniser(*tables: dict[str, str]) -> Callable[[str], str]:
    """Return the function that says which quantity a heading spells, or "".

    A table has a pattern for each quantity, to match a heading's letters and digits in lower case.
    """
    spellings = {
        name: "|".join(own[name] for own in tables if name in own)
        for table in tables
        for name in table
    }
    pattern = re.compile("|".join(f"(?P<{name}>{own})" for name, own in spellings.items()))

    def quantity_of(heading: str) -> str:
        match = pattern.fullmatch(re.sub(r"[\W_]", "", heading.lower()))
        return str(match.lastgroup) if match else ""

    return quantity_of
