"""Bodies as a file lists them, with all that their numbers refer to."""

import math
import os
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from pyceul import kepler
from pyceul._arguments import Floats, one_of
from pyceul._columns import Columns, state_columns
from pyceul._parallel import Parallel
from pyceul.io._dates import date_text, on_scale
from pyceul.io._orbits._setting import PLANES, date_argument, how_to_find_gm, how_to_give

if TYPE_CHECKING:
    from pyceul.planets import SecularSystem

# The ecliptic of JPL and the MPC is tilted by the IAU's angle of 1976.
_OBLIQUITY = math.radians(84381.448 / 3600)
_ARRAYS = ("epochs", "states", "body_gm", "two_body_gm")
_ELEMENTS = ("a", "q", "e", "inc", "node", "argp", "mean_anomaly", "true_anomaly", "period")
_BLOCK = 1 << 15


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Orbits:
    """States in au and days, one for each row or record of a file, and in its order.

    An index, a slice, a mask or a name picks out rows, as new `Orbits`.

    Attributes
    ----------
    names : list of str
    epochs : ndarray, shape (rows,)
        Julian dates; NaN where the file has none.
    states : ndarray, shape (rows, 6)
    gm : float
        In au³/day²: the file's own if it has one, or else the centre's; NaN if that is unknown.
    centre, plane, time_scale : str or None
        None where nothing says. The planes of J2000 are ``"ecliptic"`` and ``"equator"``.
    centre_gm : float
        Of the centre alone. It is `gm`, except where a table of Horizons counts a planet in that.
    body_gm : ndarray, shape (rows,)
        Of each body; 0 if it is not known.
    two_body_gm : ndarray, shape (rows,)
        The gm of each row's conic, which for a planet takes in its own mass.
    skipped : tuple of str
        The place and the fault of each row that ``skip_bad_rows`` left out.

    Examples
    --------
    See `read_orbits`.
    """

    names: list[str]
    epochs: Floats
    states: Floats
    gm: float
    centre: str | None
    plane: str | None
    time_scale: str | None
    centre_gm: float
    body_gm: Floats
    two_body_gm: Floats
    skipped: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, index: Any) -> "Orbits":
        if isinstance(index, str):
            if index not in self.names:
                raise KeyError(f"no body is named {index!r}; the first are {self.names[:3]}")
            index = [name == index for name in self.names]
        rows = np.atleast_1d(np.arange(len(self))[index])
        arrays = {name: getattr(self, name)[rows] for name in _ARRAYS}
        return replace(self, names=[self.names[i] for i in rows.tolist()], **arrays)

    def __repr__(self) -> str:
        bodies = len(set(self.names))
        who = self.names[0] if bodies == 1 else f"{bodies} bodies"
        rows = f" in {len(self)} rows" if len(self) > bodies else ""
        return f"<Orbits of {who}{rows}{self._span()}, {self._frame()}>"

    def _span(self) -> str:
        known = self.epochs[~np.isnan(self.epochs)]
        if not len(known):
            return ""
        first, last = date_text(known.min()), date_text(known.max())
        span = f" at {first}" if first == last else f" from {first} to {last}"
        return f"{span} {self.time_scale or ''}".rstrip()

    def _frame(self) -> str:
        return f"about {self.centre or 'an unnamed centre'}, plane {self.plane or 'not given'}"

    def columns(self, *, elements: bool = False) -> Columns:
        """Return the rows as named 1-D arrays, for ``pandas.DataFrame(orbits.columns())``.

        Parameters
        ----------
        elements : bool, default False
            Give osculating elements in place of x, y, z, vx, vy, vz. They are a, q, e, inc, node,
            argp, mean_anomaly, true_anomaly, period and tp, the Julian date of the nearest
            pericentre. The anomalies of an ellipse are in [0, 2 pi). A row that is the centre has
            NaN.

        Returns
        -------
        dict
            ``name``, ``epoch`` and those columns, in au, days and radians.
        """
        labels = {"name": np.array(self.names, object), "epoch": self.epochs}
        if not elements:
            return labels | state_columns(self.states)
        self._require_gm("elements need")
        found = {name: np.full(len(self), np.nan) for name in (*_ELEMENTS, "tp")}
        moving = np.flatnonzero(~self._is_centre())
        for rows in np.split(moving, range(_BLOCK, len(moving), _BLOCK)):
            conics = kepler.to_elements(self.states[rows], self.two_body_gm[rows])
            for name in _ELEMENTS:
                found[name][rows] = getattr(conics, name)
            found["tp"][rows] = self.epochs[rows] - conics.time_from_pericentre
        for name in ("mean_anomaly", "true_anomaly"):
            turned = found[name] + 2 * np.pi * ((found[name] < 0) & np.isfinite(found["period"]))
            found[name] = np.where((turned == 2 * np.pi) & (found[name] < 0), 0, turned)
        return labels | found

    def elements(self) -> kepler.Elements:
        """Return the osculating elements about the centre, in au, days and radians.

        Returns
        -------
        kepler.Elements
            Of shape (rows,), with `two_body_gm` as their gm.
        """
        self._require_gm("elements need")
        for row in np.flatnonzero(self._is_centre())[:1]:
            raise ValueError(
                f"row {row}, {self.names[row]}, is the centre and has no elements; pick out the "
                "others, or use columns(elements=True)"
            )
        return kepler.to_elements(self.states, self.two_body_gm)

    def in_plane(self, plane: str) -> "Orbits":
        """Return the same orbits, turned about the equinox to the other plane of J2000.

        Parameters
        ----------
        plane : {"ecliptic", "equator"}

        Returns
        -------
        Orbits
        """
        if one_of("plane", plane, PLANES) == self.plane:
            return self
        if self.plane is None:
            raise ValueError(
                f"the plane of {self._who()} is not given; {how_to_give('plane', 'ecliptic')}"
            )
        if self.plane not in PLANES:
            raise ValueError(
                f"the plane of {self._who()} is {self.plane!r}, and only the ecliptic and the "
                "equator of J2000 can be turned into each other"
            )
        cos, sin = math.cos(_OBLIQUITY), math.sin(_OBLIQUITY) * (1 if plane == "ecliptic" else -1)
        states, y, z = self.states.copy(), self.states[:, 1::3], self.states[:, 2::3]
        states[:, 1::3], states[:, 2::3] = cos * y + sin * z, cos * z - sin * y
        return replace(self, states=states, plane=plane)

    def nearest(self, date: float | str) -> "Orbits":
        """Return, of the rows with each name, those whose epoch is nearest to a date.

        Parameters
        ----------
        date : float or str
            As in `propagate`.

        Returns
        -------
        Orbits
        """
        julian = self._julian("date", date)
        self._require_epochs()
        best: dict[str, float] = {}
        for row in np.argsort(np.abs(self.epochs - julian), kind="stable").tolist():
            best.setdefault(self.names[row], self.epochs[row])
        return self[self.epochs == np.array([best[name] for name in self.names])]

    def propagate(
        self,
        to: float | str | Sequence[float | str] | Floats,
        *,
        planets: "Orbits | Sequence[Orbits] | None" = None,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: bool | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
    ) -> "Orbits":
        """Move each row from its own epoch to a date, on its conic or among planets.

        Parameters
        ----------
        to : float or str, or a sequence of them
            Julian dates, or text such as ``"2030-01-31T12:00"`` or ``"MJD 62532"``. They are on
            `time_scale`, unless they end in TDB, TT, UTC or Z.
        planets : Orbits or sequence of Orbits, optional
            Bodies with mass, about the same centre, in either plane and at any epochs. With them,
            the centre and every body that has mass pull on all, by Newton's law alone. An empty
            list leaves only the masses among these rows.
        workers, executor, progress, checkpoint
            As in `taylor.ensemble`, for the bodies without mass among planets.

        Returns
        -------
        Orbits
            Each row in turn, at each of the dates.

        Warns
        -----
        PyceulWarning
            If a body without mass hits another. Its state is then NaN.
        """
        from pyceul.io._orbits._motion import among_planets, on_conics, require_room

        parallel = Parallel(workers, executor, progress, checkpoint)
        several = isinstance(to, list | tuple | range) or np.ndim(to) > 0
        require_room(len(self), len(to) if several else 1)  # type: ignore[arg-type]
        dates = np.array([self._julian("to", date) for date in (to if several else [to])])  # type: ignore[union-attr]
        self._require_gm("motion needs")
        self._require_epochs()
        states = (
            on_conics(self, dates)
            if planets is None
            else among_planets(self, dates, planets, parallel)
        )
        repeated = self[np.repeat(np.arange(len(self)), len(dates))]
        return replace(repeated, states=states.reshape(-1, 6), epochs=np.tile(dates, len(self)))

    def secular(self, **options: Any) -> "SecularSystem":
        """Return the secular theory of these bodies, as planets of their centre.

        Their osculating elements stand for mean ones. Of several records of a body, that nearest
        to the first date that all have reached is used. Orbits on the equator are turned to the
        ecliptic, and for any other plane the theory is about the invariable one.

        Parameters
        ----------
        **options
            Those of `planets.secular`.

        Returns
        -------
        planets.SecularSystem
        """
        from pyceul.io._orbits._secular import planet_table

        table, plane = planet_table(self)
        return table.secular(**{"plane": plane} | options)

    def proper_elements(
        self, system: "SecularSystem | None" = None, *, workers: int | None = None
    ) -> Columns:
        """Return the proper elements of minor planets, by the linear secular theory.

        Parameters
        ----------
        system : planets.SecularSystem, optional
            Its time 0 stands for every row's epoch, and its plane must be that of these orbits.
            By default it is the Sun's eight planets at J2000, and the plane is the ecliptic.
        workers : int, optional
            The number of threads; by default, one for each usable core.

        Returns
        -------
        dict
            1-D arrays, as from `columns`: ``name``, ``proper_e``, ``proper_inc``, ``proper_varpi``
            and ``proper_node`` in radians, their rates ``g`` and ``s`` in radians a year, and
            ``doubts``. That is blank, or has those of the words crossing, large and commensurable
            that apply (see `planets.MinorPlanets`). An open orbit has NaN, and the word unbound.
        """
        from pyceul.io._orbits._secular import proper_elements

        return proper_elements(self, system, workers)

    def _julian(self, name: str, value: Any) -> float:
        date = date_argument(name, value)
        if date.scale and self.time_scale is None:
            raise ValueError(
                f"{name} is in {date.scale}, and the time scale of {self._who()} is not given; "
                f"{how_to_give('time_scale', 'TDB')}"
            )
        return on_scale(date, self.time_scale)

    def _who(self) -> str:
        others = " and the others" if len(set(self.names[:1000])) > 1 else ""
        return self.names[0] + others if self.names else "these orbits"

    def _is_centre(self) -> Any:
        return (self.states[:, :3] == 0).all(axis=1)

    def _require_gm(self, what: str) -> None:
        if np.isnan(self.two_body_gm).any():
            raise ValueError(f"{what} a gm, and {how_to_find_gm(self.centre)}")

    def _require_epochs(self) -> None:
        for row in np.flatnonzero(np.isnan(self.epochs))[:1]:
            raise ValueError(
                f"{self.names[row]} has no epoch; {how_to_give('epoch', '2000-01-01')}"
            )


def alike(orbits: Orbits, model: Orbits) -> Orbits:
    """Return orbits in the plane of a model, or say why the two cannot be taken together."""
    for name in ("centre", "plane"):
        own, wanted = getattr(orbits, name), getattr(model, name)
        if (own is None) != (wanted is None):
            silent = (model if own else orbits)._who()
            raise ValueError(
                f"the {name} of {silent} is not given; {how_to_give(name, own or wanted)}"
            )
    agreements = {
        "centre": orbits.centre == model.centre,
        "plane": orbits.plane == model.plane or {orbits.plane, model.plane} == set(PLANES),
        "time_scale": (orbits.time_scale == "UTC") == (model.time_scale == "UTC"),
    }
    for name in (name for name, agrees in agreements.items() if not agrees):
        raise ValueError(
            f"the {name.replace('_', ' ')} is {getattr(orbits, name)} for {orbits._who()} but "
            f"{getattr(model, name)} for {model._who()}; it must be the same"
        )
    return orbits if orbits.plane == model.plane else orbits.in_plane(str(model.plane))


def joined(parts: Sequence[Orbits]) -> Orbits:
    """Return the rows of several sets of orbits, in the plane of the first."""
    first = parts[0]
    if len(parts) == 1:
        return first
    parts = [alike(part, first) for part in parts]
    arrays: Any = {name: np.concatenate([getattr(own, name) for own in parts]) for name in _ARRAYS}
    return replace(
        first,
        names=[name for part in parts for name in part.names],
        gm=first.gm if all(part.gm == first.gm for part in parts) else first.centre_gm,
        skipped=tuple(row for part in parts for row in part.skipped),
        **arrays,
    )
