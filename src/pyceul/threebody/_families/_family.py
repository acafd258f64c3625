"""A family of periodic orbits of the restricted problem."""

from __future__ import annotations

import operator
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, SupportsIndex, cast

import numpy as np

from pyceul._arguments import Floats, whole_number
from pyceul._columns import Columns, flat_columns, state_columns
from pyceul._errors import ConvergenceError
from pyceul._progress import progress_bar
from pyceul._shooting import Mesh
from pyceul.stability._result import Stability, count_verdicts, verdict_columns
from pyceul.threebody._families import _equations, _search
from pyceul.threebody._families._bifurcations import Bifurcation, bifurcations_in
from pyceul.threebody._families._following import Following
from pyceul.threebody._families._kinds import Kind
from pyceul.threebody._families._orbit import PeriodicOrbit, index_of, polished_member, starts_of
from pyceul.threebody._families._search import Target
from pyceul.threebody._families._stretch import MEASURES, Members, Stretch

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pyceul.threebody._restricted._system import CR3BP

MOST_MEMBERS = 100_000
_STEPS_A_BATCH = 200_000


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class OrbitFamily:
    """Periodic orbits in order from the start of their family, from `CR3BP.family`.

    An index gives one member as a `PeriodicOrbit`.

    Attributes
    ----------
    system : CR3BP
    name : str
    states, periods, jacobi, amplitudes, closures, stability, monodromy
        Those of `PeriodicOrbit`, with a first axis over the members.
    message : str
        Why the family ends where it does.
    inputs : dict
        The arguments of `CR3BP.family` that gave it.

    Examples
    --------
    >>> from pyceul.threebody import CR3BP
    >>> halos = CR3BP.named("earth-moon").family("halo", point=2, branch="south", members=50)
    >>> halos.message
    'its orbits come close to a collision with the secondary'
    >>> [round(orbit.period, 6) for orbit in halos.where(jacobi=3.05)]
    [3.066748, 1.466359]
    """

    system: CR3BP
    name: str
    states: Floats
    periods: Floats
    jacobi: Floats
    amplitudes: Floats
    closures: Floats
    stability: Stability
    monodromy: Floats
    message: str
    inputs: dict[str, Any]
    _follow: Callable[[], list[Stretch]]
    """Gives the stretches. A file does not hold them, so a loaded family is followed again."""
    _meshes: list[Mesh]
    _lead: float

    @cached_property
    def _stretches(self) -> list[Stretch]:
        return self._follow()

    @property
    def stability_indices(self) -> Floats:
        """JPL's index of each member, (L + 1/L) / 2 for the largest modulus L of a multiplier."""
        return cast(Floats, index_of(self.stability))

    @cached_property
    def bifurcations(self) -> tuple[Bifurcation, ...]:
        """The folds and the bifurcations, in order. Each is a computed root, and not a member."""
        return tuple(found for stretch in self._stretches for found in bifurcations_in(stretch))

    def where(
        self,
        *,
        jacobi: float | None = None,
        period: float | None = None,
        amplitude: float | None = None,
    ) -> list[PeriodicOrbit]:
        """Return every orbit of the family with one of these values, in order."""
        target = Target.one_of(jacobi=jacobi, period=period, amplitude=amplitude)
        return [
            polished_member(stretch, arc, target)
            for stretch in self._stretches
            for arc in _search.crossings(stretch, target, *_search.profile(stretch, target.name))
        ]

    def columns(self) -> Columns:
        """Return a table for ``pandas.DataFrame``, with a row for each member.

        Examples
        --------
        >>> from pyceul.threebody import CR3BP
        >>> family = CR3BP.named("earth-moon").family("lyapunov", point=1, jacobi=3.18, members=3)
        >>> family.columns()["verdict"].tolist()
        ['unstable', 'unstable', 'unstable']
        """
        numbers = flat_columns(
            jacobi=self.jacobi,
            period=self.periods,
            amplitude=self.amplitudes,
            closure=self.closures,
            stability_index=self.stability_indices,
        )
        return state_columns(self.states) | numbers | verdict_columns(self.stability)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the family to a file, whole or not at all.

        The ending ``.csv`` gives the layout of JPL's catalogue, which `io.read_catalogue` reads,
        and ``.png``, ``.svg`` or ``.pdf`` the picture. Any other, usually ``.npz``, gives the
        format that `pyceul.load` reads.
        """
        from pyceul.io._saving import save

        save(self, path, table=self._to_csv)

    def _to_csv(self, path: str | os.PathLike[str]) -> None:
        from pyceul.io._catalogue_writing import write_catalogue

        system = self.system
        write_catalogue(
            path,
            system.mu,
            self.states,
            self.periods,
            self.jacobi,
            self.stability_indices,
            system.units,
        )

    def plot(self, ax: Axes | None = None, *, view: str | None = None) -> Axes:
        """Draw the family, coloured by stability.

        `view` is a plane for the orbits (``"xy"``, ``"xz"`` or ``"yz"``; by default, one that
        suits), or ``"stability"`` or ``"period"`` for that against the Jacobi constant.
        """
        from pyceul.plot._restricted_orbits import draw_family

        return draw_family(self, ax, view)

    def __len__(self) -> int:
        return len(self.periods)

    def __iter__(self) -> Iterator[PeriodicOrbit]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, index: SupportsIndex) -> PeriodicOrbit:
        i = range(len(self))[operator.index(index)]
        return PeriodicOrbit(
            mu=self.system.mu,
            state=self.states[i].copy(),
            period=float(self.periods[i]),
            jacobi=float(self.jacobi[i]),
            closure=float(self.closures[i]),
            stability=self.stability[i],
            monodromy=self.monodromy[i].copy(),
            family=self.name,
            amplitude=float(self.amplitudes[i]),
            _mesh=self._meshes[i],
            _lead=self._lead,
        )

    def __repr__(self) -> str:
        return f"<OrbitFamily: {self.name}, {count_verdicts(self.stability.verdict)}>"


def first_member(kind: Kind, target: Target) -> PeriodicOrbit:
    """Implement `CR3BP.orbit`."""
    with progress_bar(None, "stride", None) as advance:
        stretches, arc = _search.up_to(Following(kind, advance), target)
    return polished_member(stretches[-1], arc, target)


def family_of(
    system: CR3BP, kind: Kind, count: int, target: Target | None, progress: bool | None
) -> OrbitFamily:
    """Implement `CR3BP.family`."""
    count = whole_number("members", count, 1, MOST_MEMBERS)
    with progress_bar(None, "stride", progress) as advance:
        stretches, message = _followed(Following(kind, advance), target)
    arcs = np.linspace(0, stretches[-1].end, count + 1)[1:]
    shares = np.split(arcs, np.searchsorted(arcs, [own.end for own in stretches[:-1]], "right"))
    parts = []
    with progress_bar(count, "orbit", progress) as advance:
        for stretch, own in zip(stretches, shares, strict=True):
            size = max(int(_STEPS_A_BATCH / (stretch.steps + 100)), 1)
            for first in range(0, len(own), size):
                members = stretch.members(own[first : first + size])
                if members.are_sound.any():
                    parts.append(_described(members.sound_ones()))
                advance(len(members.doubt))
    if not parts:
        raise ConvergenceError(f"no member of the {kind} family could be corrected")
    columns = {name: _joined([part[name] for part in parts]) for name in parts[0]}
    if lost := count - len(columns["periods"]):
        message += f"; {lost} members at resonances could not be corrected, and are left out"
    return OrbitFamily(
        system=system,
        name=str(kind),
        message=message,
        inputs=kind.inputs(count, target),
        _follow=partial(list, stretches),
        _lead=kind.lead,
        **columns,
    )


def followed_again(kind: Kind, target: Target | None) -> list[Stretch]:
    """Return the stretches of a family that was loaded."""
    with progress_bar(None, "stride", None) as advance:
        return _followed(Following(kind, advance), target)[0]


def _followed(following: Following, target: Target | None) -> tuple[list[Stretch], str]:
    if target:
        (*earlier, last), arc = _search.up_to(following, target)
        return [*earlier, replace(last, end=arc)], f"it has the {target.name} that was asked for"
    if not (stretches := list(following)):
        raise ConvergenceError(f"the {following.kind} family has no members: {following.ending}")
    return stretches, following.ending


def _described(members: Members) -> dict[str, Any]:
    kind, shooting = members.stretch.kind, members.stretch.shooting
    states, matrices, strays = starts_of(
        kind, kind.mu, shooting.flow, members.shots, shooting.units
    )
    jacobi, periods, amplitudes = map(members.measure, MEASURES)
    return {
        "states": states,
        "periods": periods,
        "jacobi": jacobi,
        "amplitudes": amplitudes,
        "closures": _equations.closure_of(kind.mu, shooting.flow, states, periods),
        "stability": replace(members, doubt=members.doubt + strays).stability,
        "monodromy": matrices,
        "_meshes": [members.mesh(member) for member in range(len(periods))],
    }


def _joined(parts: list[Any]) -> Any:
    if isinstance(parts[0], Stability):
        names = [entry.name for entry in fields(Stability) if entry.name != "analysis"]
        return Stability(**{name: _joined([getattr(p, name) for p in parts]) for name in names})
    return (
        [x for part in parts for x in part] if isinstance(parts[0], list) else np.concatenate(parts)
    )
