"""Which bodies of some files move together, and from which of their records."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pyceul import kepler
from pyceul._arguments import Floats, require_memory
from pyceul._errors import IntegrationError, PyceulWarning
from pyceul._parallel import Parallel
from pyceul.io._dates import date_text, uniform_time
from pyceul.io._orbits._bodies import BARYCENTRE, identity, known_body
from pyceul.io._orbits._result import Orbits, alike, joined
from pyceul.nbody._bodies import Indices
from pyceul.nbody._swarm import gathered

_BYTES_PER_STATE = 200


def on_conics(orbits: Orbits, dates: Floats) -> Floats:
    """Return two-body states, of shape (rows, dates, 6)."""
    epochs, times = (uniform_time(own, orbits.time_scale) for own in (orbits.epochs, dates))
    states, rows = np.zeros((len(orbits), len(dates), 6)), ~orbits._is_centre()
    states[rows] = kepler.propagate(
        orbits.states[rows, None], times - epochs[rows, None], orbits.two_body_gm[rows, None]
    )
    return states


def among_planets(
    orbits: Orbits, dates: Floats, planets: Orbits | Sequence[Orbits], parallel: Parallel
) -> Floats:
    """Return states under the pull of every mass, of shape (rows, dates, 6)."""
    others = [planets] if isinstance(planets, Orbits) else planets
    if not isinstance(others, Sequence) or not all(isinstance(own, Orbits) for own in others):
        raise TypeError(f"planets must be Orbits or a list of them, got {planets!r:.80}")
    states = np.zeros((len(orbits), len(dates), 6))
    if not states.size:
        return states
    times, orbits = uniform_time(dates, orbits.time_scale), _on_uniform_time(orbits)
    others = [alike(_on_uniform_time(own), orbits) for own in others]
    # The middle epoch is that of most rows, and is the nearest to the rest.
    start = float(np.sort(orbits.epochs)[len(orbits) // 2])
    heavy, places = _heavy_bodies(orbits, others, start)
    light = (places < 0) & ~orbits._is_centre()
    try:
        centre_gm = _central_gm(heavy, orbits, others)
        system = gathered(centre_gm, heavy.body_gm, heavy.states, heavy.epochs, start)
        states[places >= 0] = system.at(times).swapaxes(0, 1)[places[places >= 0]]
        states[light] = system.carry(orbits.states[light], orbits.epochs[light], times, parallel)
    except IntegrationError as error:
        span = np.concatenate([times, orbits.epochs, heavy.epochs])
        raise IntegrationError(
            f"the bodies with mass cannot be followed from {date_text(span.min())} to "
            f"{date_text(span.max())}: two of them collide, or that is too many revolutions",
        ) from error
    if len(lost := np.flatnonzero(np.isnan(states).any(axis=(1, 2)))):
        warnings.warn(
            f"{len(lost)} of {len(orbits)} bodies hit another or need too many steps, and are NaN; "
            f"the first is {orbits.names[lost[0]]}",
            PyceulWarning,
            stacklevel=3,
        )
    return states


def require_room(rows: int, dates: int) -> None:
    """Refuse a result that would not fit, before its dates are read one by one."""
    size = _BYTES_PER_STATE * max(rows, 1) * dates
    require_memory(f"the result for {rows} rows at {dates} dates", size)


def _on_uniform_time(orbits: Orbits) -> Orbits:
    orbits._require_epochs()
    return replace(orbits, epochs=uniform_time(orbits.epochs, orbits.time_scale), time_scale="TT")


def _heavy_bodies(orbits: Orbits, planets: list[Orbits], start: float) -> tuple[Orbits, Indices]:
    """Return one record of each body with mass, and each row's place among them, or -1."""
    pool = joined([orbits[:0], *planets])
    pool = pool[~pool._is_centre()]
    for row in np.flatnonzero(pool.body_gm == 0)[:1]:
        raise ValueError(
            f"{pool.names[row]} is among the planets but has no known mass; give the planets in "
            "a table with a column 'mass (msun)'"
        )
    records: dict[str, Orbits] = {}
    for row in np.argsort(np.abs(pool.epochs - start), kind="stable").tolist():
        if (key := identity(pool.names[row])) not in records:
            records[key] = pool[row]

    # A row that is also among the planets is that planet, and brings its own state.
    keys, own = list(map(identity, orbits.names)), {}
    is_heavy = (orbits.body_gm > 0) | np.array([key in records for key in keys])
    for row in np.flatnonzero(is_heavy & ~orbits._is_centre()).tolist():
        if (key := keys[row]) in own:
            raise ValueError(
                f"{orbits.names[row]} has mass and is in several rows, which would pull on each "
                "other; pick out one, as nearest(date) does"
            )
        own[key], record = row, orbits[row]
        records[key] = (
            record if record.body_gm[0] else replace(record, body_gm=records[key].body_gm)
        )
    if not records:
        raise ValueError("no body has a mass; give planets, or leave them out for two-body motion")
    places = np.full(len(orbits), -1)
    places[list(own.values())] = [list(records).index(key) for key in own]
    return joined(list(records.values())), places


def _central_gm(heavy: Orbits, orbits: Orbits, planets: list[Orbits]) -> float:
    """Return the gm of the body at the origin, or 0 if the origin is a point at rest."""
    # A table that lists its star may count inner planets in that mass.
    listed = [gm for own in (orbits, *planets) for gm in own.body_gm[own._is_centre()] if gm > 0]
    centre_gm = float(next(iter(listed), orbits.centre_gm))
    centre = known_body(orbits.centre or "")
    if orbits.centre == BARYCENTRE:
        if heavy.body_gm.sum() < centre_gm / 2:
            raise ValueError(
                "the centre is the barycentre, so the Sun must be among the planets; add its "
                "vectors about the barycentre, or give the whole system's gm"
            )
        centre_gm = 0.0
    elif centre and centre.is_barycentre:
        raise ValueError(
            f"the centre is the {centre.name}, which is not a body and is not at rest; with "
            "planets it must be a body or the barycentre of the solar system"
        )
    return centre_gm
