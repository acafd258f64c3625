"""Poincaré sections of the circular problem."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyceul._arguments import (
    Floats,
    broadcast,
    one_of,
    real_array,
    real_number,
    require,
    require_memory,
    whole_number,
)
from pyceul._columns import Columns, flat_columns, state_columns
from pyceul.taylor import ensemble
from pyceul.threebody._restricted._states import (
    COMPONENTS,
    jacobi_constant,
    starting_states,
    with_jacobi,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pyceul.threebody._restricted._system import CR3BP

_TIME_A_CROSSING = 100.0


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class PoincareSection:
    """The crossings of a surface by some orbits, in the order of their starts and then of travel.

    Attributes
    ----------
    states : ndarray, shape (crossings, 6)
    t : ndarray, shape (crossings,)
    members : ndarray, shape (crossings,)
        The start that each belongs to, counted through the flattened starts.
    counts : ndarray, shape (starts,)
        The crossings of each start. They are fewer than asked for if its time ran out or it failed.
    jacobi, jacobi_drift : ndarray, shape (starts,)
        The constant at the start, and its largest change at a crossing.
    failures : dict
        An `IntegrationError` for each start that met a body.
    mu : float
    surface : str
        Its equation, in words.

    Examples
    --------
    >>> from pyceul.threebody import CR3BP
    >>> system = CR3BP(0.001)
    >>> system.section(system.axis_start([0.5, 0.6], 3.1), 20)
    <PoincareSection at y = 0, rising: 40 crossings of 2 orbits>
    """

    states: Floats
    t: Floats
    members: NDArray[np.int64]
    counts: NDArray[np.intp]
    jacobi: Floats
    jacobi_drift: Floats
    failures: dict[int, Exception]
    mu: float
    surface: str

    def columns(self) -> Columns:
        """Return a table for ``pandas.DataFrame``, with a row for each crossing."""
        return flat_columns(member=self.members, t=self.t) | state_columns(self.states)

    def plot(self, ax: Axes | None = None, *, across: str = "x", up: str = "vx") -> Axes:
        """Draw two components of the crossings, in a colour for each orbit.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        across, up : {"x", "y", "z", "vx", "vy", "vz"}, optional

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> from pyceul.threebody import CR3BP
        >>> CR3BP(0.001).section([0.5, 0, 0, 0, 1, 0], 50).plot().figure.savefig("section.png")
        """
        from pyceul.plot._sections import draw_section

        return draw_section(
            self, ax, one_of("across", across, COMPONENTS), one_of("up", up, COMPONENTS)
        )

    def __repr__(self) -> str:
        found = f"{len(self.t)} crossings of {len(self.counts)} orbits"
        return f"<PoincareSection at {self.surface}: {found}>"


def section(
    system: CR3BP,
    states: ArrayLike,
    crossings: int,
    surface: str | Callable[..., Any],
    value: float,
    direction: int,
    duration: float | None,
    **options: Any,
) -> PoincareSection:
    """Implement `CR3BP.section`."""
    starts = starting_states("states", states, system.mu).reshape(-1, 6)
    crossings = whole_number("crossings", crossings, 1, 10**9)
    require_memory(f"{len(starts)} x {crossings} crossings", 400 * len(starts) * crossings)
    value, direction = real_number("value", value), whole_number("direction", direction, -1, 1)
    end = _TIME_A_CROSSING * crossings if duration is None else real_number("duration", duration)
    index = 0 if callable(surface) else COMPONENTS.index(one_of("surface", surface, COMPONENTS))

    def level(t: Any, state: Any) -> Any:
        return (surface(t, state) if callable(surface) else state[index]) - value

    # The stepper's direction is along the run, and a section's is in time, whichever way it is run.
    vars(level).update(direction=-direction if end < 0 else direction, terminal=crossings)
    run = ensemble(system.equations, (0.0, end), starts, events=level, **options)
    [times], [found], [members] = run.t_events or [], run.y_events or [], run.member_events or []
    jacobi, drift = jacobi_constant(system.mu, starts), np.zeros(len(starts))
    np.maximum.at(drift, members, np.abs(jacobi_constant(system.mu, found) - jacobi[members]))
    name = "f(t, state)" if callable(surface) else surface
    return PoincareSection(
        states=found,
        t=times,
        members=members,
        counts=np.bincount(members, minlength=len(starts)),
        jacobi=jacobi,
        jacobi_drift=drift,
        failures=run.failures,
        mu=system.mu,
        surface=f"{name} = {value:.9g}, {('either way', 'rising', 'falling')[direction]}",
    )


def axis_start(mu: float, x: ArrayLike, jacobi: ArrayLike, vx: ArrayLike, direction: int) -> Floats:
    """Implement `CR3BP.axis_start`."""
    require("direction", direction, real_number("direction", direction) in (-1, 1), "1 or -1")
    x, jacobi, vx = broadcast(
        x=real_array("x", x), jacobi=real_array("jacobi", jacobi), vx=real_array("vx", vx)
    )
    states = np.zeros((*x.shape, 6))
    states[..., 0], states[..., 3], states[..., 4] = x, vx, direction
    states = with_jacobi(mu, starting_states("the start", states, mu), jacobi)
    allowed = "outside the forbidden region, where this jacobi and vx leave no real vy"
    require("x", x, np.isfinite(states[..., 4]), allowed)
    return states
