"""A family of periodic orbits, followed to finite amplitude."""

from __future__ import annotations

import operator
import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pyceul._arguments import Floats
from pyceul._columns import Columns
from pyceul._double_double import Pair
from pyceul.axisymmetric._periodic import NUMBERS, PeriodicOrbit, orbit_columns
from pyceul.axisymmetric._shooting import Shooting
from pyceul.stability._result import Stability, count_verdicts

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pyceul.axisymmetric._circular import CircularOrbit


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class OrbitFamily:
    """Periodic orbits in order from a circular one outwards, from `CircularOrbit.family`.

    An index gives one member as a `PeriodicOrbit`.

    Attributes
    ----------
    circular_orbit : CircularOrbit
    kind : str
    amplitudes, periods, advances, precessions, energies, states, stability
        Those of `PeriodicOrbit`, with a first axis over the members.
    stability_changes : ndarray
        The amplitudes at which the family becomes or ceases to be unstable, in the order met. Each
        is a computed root, so an unstable range may lie wholly between two members.
    folds : ndarray
        The amplitudes at which the family turns back.
    complete : bool
        Whether the last member has the amplitude that was asked for.
    message : str
        Why the family ends where it does.
    inputs : dict
        The arguments of `CircularOrbit.family` that gave it.

    Examples
    --------
    >>> from pyceul.axisymmetric import Potential
    >>> family = Potential.point_mass().circular_orbit(1).family("planar", 1.0)
    >>> family[-1]  # the ellipse with e = 1/2
    <PeriodicOrbit: planar, amplitude 1, period 9.67359660925, marginal>
    """

    circular_orbit: CircularOrbit
    kind: str
    amplitudes: Floats
    periods: Floats
    advances: Floats
    precessions: Floats
    energies: Floats
    states: Floats
    stability: Stability
    stability_changes: Floats
    folds: Floats
    complete: bool
    message: str
    inputs: dict[str, Any]
    _shooting: Shooting
    _starts: Pair

    def __len__(self) -> int:
        return len(self.amplitudes)

    def __getitem__(self, index: int) -> PeriodicOrbit:
        if not -len(self) <= (i := operator.index(index)) < len(self):
            raise IndexError(f"the family has {len(self)} members, and none with the index {index}")
        return PeriodicOrbit(
            circular_orbit=self.circular_orbit,
            kind=self.kind,
            **{name: getattr(self, plural)[i].item() for name, plural in NUMBERS.items()},
            state=self.states[i].copy(),
            stability=self.stability[i],
            _shooting=self._shooting,
            _start=self._starts[[i]],
        )

    def __iter__(self) -> Iterator[PeriodicOrbit]:
        return (self[i] for i in range(len(self)))

    def columns(self) -> Columns:
        """Return a table for ``pandas.DataFrame``, with a row for each member."""
        numbers = {name: getattr(self, plural) for name, plural in NUMBERS.items()}
        return orbit_columns(numbers, self.states, self.stability)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the family and its potential to a file, whole or not at all.

        The ending ``.csv`` gives its `columns`, and ``.png``, ``.svg`` or ``.pdf`` the picture. Any
        other, usually ``.npz``, gives the format that `pyceul.load` reads.
        """
        from pyceul.io._saving import save

        save(self, path)

    def plot(self, ax: Axes | None = None, *, view: str = "meridional") -> Axes:
        """Draw the family, coloured by stability.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        view : {"meridional", "period", "stability"}, optional
            Some members in the plane of rho and z; the period against the amplitude, beside its
            series; or half the trace of the monodromy matrix, which is from -1 to 1 where stable.

        Examples
        --------
        >>> from pyceul.axisymmetric import Potential
        >>> family = Potential.two_centres(1, 1).circular_orbit(3).family("spatial", 2.0)
        >>> ax = family.plot(view="period")
        """
        from pyceul.plot._family import draw_family

        return draw_family(self, ax, view)

    def __repr__(self) -> str:
        verdicts = count_verdicts(self.stability.verdict)
        return f"<OrbitFamily of {len(self)} {self.kind} orbits ({verdicts}): {self.message}>"
