"""JPL's catalogue of periodic orbits of the restricted problem, as CSV and as JSON."""

import os
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyceul._arguments import Floats
from pyceul._columns import Columns, flat_columns, state_columns
from pyceul._errors import FileFormatError, PyceulWarning
from pyceul.io._json import json_in, table_of
from pyceul.io._numbers import is_missing, parse_number, parse_numbers
from pyceul.io._table import Table, parse_table
from pyceul.io._text import read_text
from pyceul.threebody import CR3BP, SystemUnits
from pyceul.threebody._restricted._named import NAMED
from pyceul.threebody._restricted._states import COMPONENTS

_NEEDED = (*COMPONENTS, "jacobi", "period")
_UNITS = {
    **dict.fromkeys(COMPONENTS[:3], "lu"),
    **dict.fromkeys(COMPONENTS[3:], "lu/tu"),
    "jacobi": "lu2/tu2",
    "period": "tu",
}
_ALIASES = {
    **{name + suffix: name for name in COMPONENTS for suffix in ("", "0")},
    **dict.fromkeys(("jacobi", "jacobiconstant"), "jacobi"),
    **dict.fromkeys(("stability", "stabilityindex"), "stability"),
    **dict.fromkeys(("massratio", "mu"), "mu"),
    **dict.fromkeys(("perioddays", "periodd"), "days"),
    "period": "period",
}
_EXPECTED = "JPL's columns x0, y0, z0, vx0, vy0, vz0, Jacobi constant, Period (TU) and Mass ratio"
# JPL's rows agree with their constants to 1e-14.
_JACOBI_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Catalogue:
    """Periodic orbits of one restricted problem, in its own units and in the order of the file.

    Attributes
    ----------
    system : threebody.CR3BP
        With its name and units, if the file gives them or its mass ratio is a named system's.
    states : ndarray, shape (orbits, 6)
    periods, jacobi : ndarray, shape (orbits,)
    stability_indices : ndarray, shape (orbits,)
        (L + 1/L) / 2, for the largest modulus L of a multiplier. NaN where the file has none.
    family, point, branch : str, int, str, or None
        As JPL names them. Only its JSON does.

    Examples
    --------
    See `read_catalogue`.
    """

    system: CR3BP
    states: Floats
    periods: Floats
    jacobi: Floats
    stability_indices: Floats
    family: str | None = None
    point: int | None = None
    branch: str | None = None

    @property
    def mu(self) -> float:
        """The file's mass ratio, to all its digits."""
        return self.system.mu

    def columns(self) -> Columns:
        """Return a table for ``pandas.DataFrame``, with a row for each orbit."""
        return state_columns(self.states) | flat_columns(
            jacobi=self.jacobi, period=self.periods, stability_index=self.stability_indices
        )

    def __len__(self) -> int:
        return len(self.periods)

    def __repr__(self) -> str:
        constants = f"C from {self.jacobi.min():.9g} to {self.jacobi.max():.9g}"
        return f"<Catalogue of {len(self)} orbits for mu = {self.mu!r}, {constants}>"


def read_catalogue(path: str | os.PathLike[str], *, mu: float | None = None) -> Catalogue:
    r"""Read periodic orbits from a CSV download or a JSON reply of JPL's three-body catalogue.

    The format, the delimiter and the decimal mark are recognised from the content.

    Parameters
    ----------
    path : path-like
        A text file, which may be gzipped.
    mu : float, optional
        The mass ratio, for a file that has none or has it rounded. It replaces the file's.

    Returns
    -------
    Catalogue

    Raises
    ------
    pyceul.FileFormatError
        If the file is cut short, is of another kind, lacks a value or mixes mass ratios.

    Warns
    -----
    PyceulWarning
        If a state does not have its row's Jacobi constant, as when a spreadsheet drops digits.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("orbit.csv").write_text(
    ...     "x0,y0,z0,vx0,vy0,vz0,Jacobi constant,Period (TU),Mass ratio\n"
    ...     "0.8159585220553728,0,0,0,0.20726597483579204,0,3.15,2.84483140679726,0.012150585609624"
    ... )
    >>> read_catalogue("orbit.csv")
    <Catalogue of 1 orbits for mu = 0.012150585609624, C from 3.15 to 3.15>
    """
    text = read_text(path)
    if (content := json_in(path, text)) is not None:
        reply = _reply(path, content)
        table, mark = _reply_table(path, reply), "."
    else:
        reply = {}
        table = parse_table(
            path, text, _ALIASES, lambda names: set(_NEEDED) <= set(names), _EXPECTED
        )
        mark = table.decimal_mark(table.units)
    columns = _Columns(table, mark)
    for name, unit in _UNITS.items():
        if table.units[name].replace("^", "").replace("²", "2") not in ("", unit):
            raise FileFormatError(
                f"{path} gives {name} in {table.units[name]!r:.40}; it must be in {unit.upper()}, "
                "the units of the restricted problem"
            )
    *components, jacobi, periods = map(columns.numbers, _NEEDED)
    columns.require(periods > 0, "the period is not positive")
    point = str(reply.get("libration_point"))
    catalogue = Catalogue(
        system=_system(columns.mass_ratio() if mu is None else CR3BP(mu).mu, reply),
        states=np.column_stack(components),
        periods=periods,
        jacobi=jacobi,
        stability_indices=columns.numbers("stability", optional=True),
        family=_word(reply.get("family")),
        point=int(point) if point in set("12345") else None,
        branch=_word(reply.get("branch")),
    )
    _check_constants(catalogue, columns)
    return catalogue


@dataclass(frozen=True)
class _Columns:
    """The numbers of a table."""

    table: Table
    decimal_mark: str

    def require(self, holds: Any, fault: str) -> None:
        if not holds.all():
            raise FileFormatError(f"{self.table.where(holds.argmin())}: {fault}")

    def numbers(self, name: str, optional: bool = False) -> Floats:
        for index, fault in self.table.faults.items():
            raise FileFormatError(f"{self.table.where(index)}: {fault}")
        cells = self.table.cells.get(name, [""] * len(self.table.lines))
        values = parse_numbers(cells, self.decimal_mark)
        for index in np.flatnonzero(np.isnan(values)).tolist():
            text = cells[index]
            if not (optional and is_missing(text)):
                fault = f"{name} is {text!r:.40}, not a number" if text else f"no value for {name}"
                raise FileFormatError(f"{self.table.where(index)}: {fault}")
        return values

    def mass_ratio(self) -> float:
        if "mu" not in self.table.units:
            raise FileFormatError(f"{self.table.path} has no mass ratio; give it as mu=")
        values = self.numbers("mu")
        self.require(
            (values > 0) & (values <= 0.5), "the mass ratio is not above 0 and at most 1/2"
        )
        self.require(values == values[0], f"the mass ratio is not the first row's, {values[0]}")
        return float(values[0])


def _reply(path: str | os.PathLike[str], content: Any) -> dict[str, Any]:
    reply = content if isinstance(content, dict) else {}
    if not (reply.get("data") and all(isinstance(reply.get(k), list) for k in ("fields", "data"))):
        said = reply.get("warning") or reply.get("message") or reply.get("error")
        why = f"JPL answered {said!r:.200}" if said else "it must have JPL's 'fields' and 'data'"
        raise FileFormatError(f"{path} holds no orbits: {why}")
    if not isinstance(reply.get("system"), dict):
        reply["system"] = {}
    return reply


def _reply_table(path: str | os.PathLike[str], reply: dict[str, Any]) -> Table:
    fields = [str(name) for name in reply["fields"]]
    if any(fields.count(name) != 1 for name in _NEEDED):
        raise FileFormatError(f"{path} must have each of the fields {', '.join(_NEEDED)} once")
    ratio = reply["system"].get("mass_ratio")
    shared = {} if ratio is None else {"mu": ratio}
    return table_of(path, fields, reply["data"], lambda row: [(name, "") for name in row], shared)


def _word(value: Any) -> str | None:
    return None if value is None else str(value).strip()


def _system(mu: float, reply: dict[str, Any]) -> CR3BP:
    given = reply.get("system", {})
    length, time = (
        parse_number(str(given.get(key)).strip(), ".") or 0 for key in ("lunit", "tunit")
    )
    if length > 0 and time > 0:
        return CR3BP(mu, name=_word(given.get("name")), units=SystemUnits(length, time))
    return next((CR3BP.named(key) for key, known in NAMED.items() if known.mu == mu), CR3BP(mu))


def _check_constants(catalogue: Catalogue, columns: _Columns) -> None:
    with np.errstate(all="ignore"):
        misfits = np.abs(catalogue.system.jacobi(catalogue.states) - catalogue.jacobi)
        agrees = misfits <= _JACOBI_TOLERANCE * (1 + (catalogue.states**2).sum(axis=1))
    if not agrees.all():
        first = agrees.argmin()
        where = columns.table.where(first)
        warnings.warn(
            f"{where}: the state misses its Jacobi constant by {misfits[first]:.1e} "
            f"({np.count_nonzero(~agrees)} of {len(agrees)} rows miss theirs); digits have been "
            "lost, or the mass ratio or the convention is another",
            PyceulWarning,
            stacklevel=3,
        )
