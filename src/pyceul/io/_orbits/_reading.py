"""Recognising a file of orbits, and settling what its numbers refer to."""

import math
import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from pyceul._arguments import Floats
from pyceul._columns import COMPONENTS
from pyceul._errors import FileFormatError, PyceulWarning
from pyceul.io._dates import on_scale
from pyceul.io._json import json_in
from pyceul.io._orbits import _horizons, _minor_planet_center, _tables
from pyceul.io._orbits._bodies import BARYCENTRE, known_body, plain_name
from pyceul.io._orbits._listing import Listing, states_of
from pyceul.io._orbits._result import Orbits, joined
from pyceul.io._orbits._setting import Setting, centre_named, how_to_find_gm, setting_from
from pyceul.io._text import read_text


def read_orbits(
    path: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    *,
    units: str | None = None,
    centre: str | None = None,
    plane: str | None = None,
    gm: float | str | None = None,
    epoch: float | str | None = None,
    time_scale: str | None = None,
    skip_bad_rows: bool = False,
    encoding: str | None = None,
) -> Orbits:
    r"""Read states or elements from JPL, the Minor Planet Center, or a table of one's own.

    The format is recognised from the content: vector and element tables of Horizons, MPCORB, the
    MPC's comets, JPL's small-body database, or a table with the usual names of columns. The
    options from `units` to `time_scale` tell what a file does not, and convert nothing.

    Parameters
    ----------
    path : path-like, or a list of them
        A text file, which may be gzipped. Several must have one centre, and are joined in the
        plane of the first.
    units : str, optional
        Of the columns without one, such as ``"au day deg msun"`` or ``"km s"``.
    centre : str, optional
        The name of the origin. The Sun, planets, large moons and barycentres bring their gm.
    plane : str, optional
        ``"ecliptic"`` or ``"equator"``, of J2000. Any other name is kept as it is.
    gm : float or str, optional
        The centre's, in au³/day² or with a unit, as in ``"398600.4 km^3/s^2"`` or ``"0.8 msun"``.
        It replaces the file's.
    epoch : float or str, optional
        A Julian or a calendar date, for the rows that have none.
    time_scale : {"TDB", "TT", "UTC"}, optional
    skip_bad_rows : bool, default False
        Leave out the rows that lack a value or are damaged, with a warning, and list them in
        `Orbits.skipped`. Otherwise the first such row is an error.
    encoding : str, optional
        Needed only for names in a code page other than Windows' western one.

    Returns
    -------
    Orbits
        In au and days, about the file's own centre and in its own plane.

    Raises
    ------
    pyceul.FileFormatError
        If the file is cut short, ambiguous or of another kind, or does not give its units.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("comets.csv").write_text(
    ...     "full_name,q,e,i,om,w,tp_cal\n"
    ...     "C/2030 A1,0.5,1,90,0,0,2030-01-31.5\n"
    ... )
    >>> comets = read_orbits("comets.csv")
    >>> comets
    <Orbits of C/2030 A1 at 2030-01-31T12:00:00 TDB, about Sun, plane ecliptic>
    >>> comets.states.round(6)
    array([[0.5     , 0.      , 0.      , 0.      , 0.      , 0.034404]])
    """
    given = setting_from(
        units=units, centre=centre, plane=plane, gm=gm, epoch=epoch, time_scale=time_scale
    )
    is_several = isinstance(path, Sequence) and not isinstance(path, str | bytes)
    paths = [os.fsdecode(own) for own in cast(Any, path if is_several else [path])]
    if not paths:
        raise ValueError("path must name at least one file")
    parts = []
    for own in paths:
        for listing in _listings(own, encoding, given):
            listing.setting.warn_of_conflicts(given, own)
            parts.append(_orbits(listing, given, bool(skip_bad_rows)))
    try:
        return joined(parts)
    except ValueError as error:
        raise FileFormatError(f"the tables of {', '.join(paths)} do not agree: {error}") from None


def _listings(path: str, encoding: str | None, given: Setting) -> list[Listing]:
    text = read_text(path, encoding)
    if (content := json_in(path, text)) is not None:
        # Horizons' API wraps its usual output in JSON.
        if not (isinstance(content, dict) and isinstance(content.get("result"), str)):
            return [_tables.read_rows(_tables.json_table(path, content), given)]
        text = content["result"]
    if _horizons.is_horizons(text):
        return list(_horizons.read_tables(path, text, given))
    if layout := _minor_planet_center.layout_of(text):
        return [_minor_planet_center.read_records(path, text, layout)]
    return [_tables.read_rows(_tables.text_table(path, text), given)]


def _orbits(listing: Listing, given: Setting, skip_bad_rows: bool) -> Orbits:
    setting = listing.setting.filled_from(given).filled_from(listing.convention)
    if date := setting.epoch:
        setting = replace(setting, time_scale=setting.time_scale or date.scale)
        epochs = listing.column("epoch")
        listing.values["epoch"] = np.where(
            np.isnan(epochs), on_scale(date, setting.time_scale), epochs
        )
    central = _central_rows(listing, setting.centre)
    if central.any() and (setting.centre is None or listing.convention.centre):
        setting = replace(setting, centre=centre_named(listing.names[central.argmax()]))
    gm, centre_gm = _centre_gm(listing, setting, given, central)
    body_gm = np.nan_to_num(listing.column("body_gm"))
    if given.gm:
        body_gm[central] = gm
    two_body_gm = _two_body_gm(listing, gm, body_gm, setting.centre)
    if given.gm is None:
        own = listing.column("two_body_gm")
        two_body_gm = np.where(np.isnan(own), two_body_gm, own)
    if "x" not in listing.values and np.isnan(two_body_gm[listing.sound()]).any():
        raise FileFormatError(f"{listing.path} has elements, and {how_to_find_gm(setting.centre)}")

    earlier = set(listing.faults)
    states = states_of(listing, two_body_gm)
    for index in set(np.flatnonzero(central).tolist()) - earlier:
        states[index] = 0
        listing.faults.pop(index, None)
    listing.refuse(
        ~central & ~states[:, :3].any(axis=1), "the body is at the centre, but is not the centre"
    )
    orbits = Orbits(
        names=listing.names,
        epochs=np.array(listing.column("epoch")),
        states=states,
        gm=gm,
        centre=setting.centre,
        plane=setting.plane,
        time_scale=setting.time_scale,
        centre_gm=centre_gm,
        body_gm=body_gm,
        two_body_gm=two_body_gm,
    )
    return _without_faults(orbits, listing, skip_bad_rows) if listing.faults else orbits


def _central_rows(listing: Listing, centre: str | None) -> Any:
    """Return the mask of the rows that stand for the centre itself: a star among its planets."""
    masses = listing.column("body_gm")
    if "x" in listing.values:
        rows = np.logical_and.reduce([listing.values[name] == 0 for name in COMPONENTS])
    else:
        sizes = np.nan_to_num(listing.column("a")), np.nan_to_num(listing.column("q"))
        rows = (sizes[0] == 0) & (sizes[1] == 0) & (masses > 0)
        rows &= masses == np.nanmax(masses, initial=0)
    candidates = np.flatnonzero(rows).tolist()
    name = plain_name(centre or (listing.names[candidates[0]] if candidates else ""))
    if listing.convention.centre and candidates:
        name = plain_name(listing.names[candidates[0]])
    rows[candidates] = [plain_name(listing.names[index]) == name for index in candidates]
    if centre and "x" in listing.values:
        is_named = np.array([own.casefold() == centre.casefold() for own in listing.names])
        listing.refuse(
            is_named & ~rows,
            f"{centre} is not at rest at the origin, so it is not the centre (a barycentre may be)",
        )
    return rows


def _centre_gm(
    listing: Listing, setting: Setting, given: Setting, central: Any
) -> tuple[float, float]:
    """Return the gm that goes with the file's numbers, and that of the centre alone."""
    body = known_body(setting.centre or "")
    own = float(listing.column("body_gm")[central.argmax()]) if central.any() else math.nan
    implied = own if own > 0 else listing.centre_gm or (body.gm if body else math.nan)
    if (told := given.gm or setting.gm) is None:
        return implied, implied
    number, size = told
    if size is None and not listing.is_in_au:
        raise FileFormatError(
            f"{listing.path} is not in au and days, so gm needs its unit: write "
            f"'{number} km^3/s^2', '{number} au^3/day^2' or the like"
        )
    gm = number * (size or 1)
    # The Keplerian GM of Horizons takes in the mass of a planet or a moon.
    includes_body = not given.gm and listing.pair_gm and known_body(listing.names[0])
    return gm, implied if includes_body and implied > 0 else gm


def _two_body_gm(listing: Listing, gm: float, body_gm: Floats, centre: str | None) -> Floats:
    if listing.pair_gm:
        return np.full(len(body_gm), listing.pair_gm(gm))
    if centre == BARYCENTRE:
        return np.where(body_gm < gm, gm * (1 - np.minimum(body_gm / gm, 1)) ** 3, gm)
    return gm + body_gm


def _without_faults(orbits: Orbits, listing: Listing, skip: bool) -> Orbits:
    skipped = tuple(f"{listing.where(i)}: {listing.faults[i]}" for i in sorted(listing.faults))
    count, total = len(skipped), len(orbits)
    if not skip or count == total:
        others = f" ({count} of {total} rows have faults)" if count > 1 else ""
        cure = "; mend it, or give skip_bad_rows=True (--skip-bad-rows)" if count < total else ""
        raise FileFormatError(f"{listing.path}, {skipped[0]}{others}{cure}")
    message = f"{listing.path}: {count} of {total} rows are left out. The first is {skipped[0]}"
    warnings.warn(message, PyceulWarning, stacklevel=4)
    return replace(orbits[listing.sound()], skipped=skipped)
