"""The elliptic restricted problem."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, broadcast, real_array, real_number, require
from pyceul.taylor import Solution, ensemble, solve
from pyceul.threebody._restricted import _frames, _maps
from pyceul.threebody._restricted._equations import elliptic_rates, on_tape
from pyceul.threebody._restricted._states import mass_share, require_one_start, starting_states

if TYPE_CHECKING:
    from pyceul.stability import NonlinearChart


@dataclass(frozen=True)
class ER3BP:
    """A body without mass, moved by two that go round each other on an ellipse.

    Their total mass, semi-major axis and mean motion are 1. The frame turns and pulsates with them,
    so that they and the five libration points stand where they do in `CR3BP`. The independent
    variable is their true anomaly, and a state's velocities are derivatives by it.

    Parameters
    ----------
    mu : float
        The secondary's share of the mass, above 0 and at most 1/2.
    e : float
        From 0 to below 1.

    Examples
    --------
    >>> at_l4 = [0.499, np.sqrt(0.75), 0, 0, 0, 0]
    >>> print(ER3BP(0.001, 0.05).propagate(at_l4, 100.0)[:2].round(9))
    [0.499     0.8660254]
    """

    mu: float
    e: float

    def __post_init__(self) -> None:
        e = real_number("e", self.e)
        require("e", e, 0 <= e < 1, "from 0 to below 1")
        object.__setattr__(self, "mu", mass_share(self.mu))
        object.__setattr__(self, "e", e)

    def equations(self, anomaly: Any, state: Any) -> list[Any]:
        """Return the derivatives of one state by the true anomaly, for `pyceul.taylor`."""
        return elliptic_rates(anomaly, state, on_tape(self.mu, state), on_tape(self.e, state))

    def trajectory(self, state: ArrayLike, anomaly_span: Any, **options: Any) -> Solution:
        """Follow one state between two true anomalies, as `CR3BP.trajectory` does in time.

        Examples
        --------
        >>> binary = ER3BP(0.1, 0.2)
        >>> path = binary.trajectory([3, 0, 0, 0, -2.4, 0], (0, 9), events=lambda f, s: s[1])
        >>> len(path.t_events[0])
        2
        """
        require_one_start(state, self.mu)
        return solve(self.equations, anomaly_span, state, **options)

    def propagate(
        self, states: ArrayLike, anomaly: ArrayLike, *, start: ArrayLike = 0.0, **options: Any
    ) -> Floats:
        """Carry states from the true anomaly `start` to `anomaly`. The three broadcast.

        Parameters
        ----------
        states : array_like, shape (..., 6)
        anomaly, start : array_like
            In radians from pericentre, with whole revolutions counted.
        **options
            `tol`, `max_steps`, `workers`, `executor` and `progress`, as in `taylor.ensemble`.

        Returns
        -------
        ndarray, shape (..., 6)
            NaN, with a warning, for a member that meets a body.

        Examples
        --------
        >>> ER3BP(0.1, 0.2).propagate([3, 0, 0, 0, -2.4, 0], [1, 2, 3]).shape
        (3, 6)
        """
        starts = starting_states("states", states, self.mu)
        _, end, begin = broadcast(
            states=starts[..., 0],
            anomaly=real_array("anomaly", anomaly),
            start=real_array("start", start),
        )
        flat = np.broadcast_to(starts, (*end.shape, 6)).reshape(-1, 6)
        run = ensemble(self.equations, (begin.ravel(), end.ravel()), flat, **options)
        return run.y.reshape(*end.shape, 6)

    def to_inertial(
        self, state: ArrayLike, anomaly: ArrayLike = 0.0, *, centre: str = "barycentre"
    ) -> Floats:
        """Return states in fixed axes and fixed units, with x towards the secondary's pericentre.

        The velocities are then derivatives by time. The arguments are as in `CR3BP.to_inertial`.

        Examples
        --------
        >>> print(ER3BP(0.5, 0.6).to_inertial([0.5, 0, 0, 0, 0, 0], centre="primary"))
        [0.4 0.  0.  0.  2.  0. ]
        """
        return _frames.to_inertial(self.mu, self.e, state, real_array("anomaly", anomaly), centre)

    def from_inertial(
        self, state: ArrayLike, anomaly: ArrayLike = 0.0, *, centre: str = "barycentre"
    ) -> Floats:
        """Undo `to_inertial`."""
        return _frames.from_inertial(self.mu, self.e, state, real_array("anomaly", anomaly), centre)

    def stability_map(self, **arguments: Any) -> NonlinearChart:
        """Chart a grid of starts at the bodies' pericentre, as `CR3BP.stability_map` does.

        Distances that end an orbit are in the pulsating frame, and a survival time is the true
        anomaly over 2 pi. There is no Jacobi constant to start from.

        Examples
        --------
        >>> chart = ER3BP(0.001, 0.05).stability_map(a=[1, 1.1], longitude=[1.05], revolutions=300)
        >>> chart.stable.tolist()
        [[True], [False]]
        """
        return _maps.stability_map(self.mu, self.e, self.equations, **arguments)
