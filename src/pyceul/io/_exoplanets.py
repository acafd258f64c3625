"""How the NASA Exoplanet Archive gives a planet's mass."""

import unicodedata
from typing import NamedTuple

from pyceul.io._units import EARTH_GM, JUPITER_GM, in_suns
from pyceul.io._values import Values

# The archive's columns, best first. A row uses the first that it has a value in.
PLANET_MASSES = {
    f"pl_{quantity}{planet}": unit
    for quantity in ("bmass", "mass", "msini")
    for planet, unit in (("e", in_suns(EARTH_GM)), ("j", in_suns(JUPITER_GM)))
}


class PlanetMass(NamedTuple):
    """A mass in solar masses, and what kind of measurement it is."""

    value: float | None
    limit: str | None
    is_minimum: bool
    is_from_radius: bool


def planet_mass(values: Values) -> PlanetMass:
    """Return the best mass in a row of a table that has one of the columns."""
    present = [name for name in PLANET_MASSES if name in values.row.cells]
    column = next(filter(values.has, present), present[0])
    mass = values.number(column, "the planet's mass")
    written = values.row.cells.get("pl_bmassprov", "") if "bmass" in column else ""
    provenance = unicodedata.normalize("NFKC", written).casefold().rstrip(".")
    return PlanetMass(
        None if mass is None else mass * PLANET_MASSES[column],
        values.limit(column),
        provenance == "msini" or "msini" in column,
        provenance.startswith("m-r"),
    )
