"""The circular restricted problem of one pair of bodies."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_number, require
from pyceul.stability._result import plain
from pyceul.threebody._restricted import _equilibria, _named, _states
from pyceul.threebody._restricted._named import SystemUnits


@dataclass(frozen=True)
class CR3BP:
    """A body without mass, moved by two that circle each other.

    Their total mass, separation and angular rate are 1. The frame turns with them about their
    barycentre, with the primary at ``x = -mu`` and the secondary at ``x = 1 - mu``. A state is
    ``x, y, z, vx, vy, vz`` in that frame: velocities, not momenta.

    Parameters
    ----------
    mu : float
        The secondary's share of the mass, above 0 and at most 1/2.
    name : str, optional
    units : SystemUnits, optional
        What the units of length and time stand for. No method's arguments or results use them.

    Examples
    --------
    >>> CR3BP(0.5).jacobi([0, 0, 0, 0, 0, 0])
    4.0
    """

    mu: float
    _: KW_ONLY
    name: str | None = None
    units: SystemUnits | None = None

    def __post_init__(self) -> None:
        mu = real_number("mu", self.mu)
        require("mu", mu, 0 < mu <= 0.5, "above 0 and at most 1/2 (the smaller mass over the sum)")
        if not isinstance(self.units, SystemUnits | None):
            raise TypeError(f"units must be SystemUnits(km, seconds), got {self.units!r:.80}")
        object.__setattr__(self, "mu", mu)

    @classmethod
    def named(cls, name: str) -> Self:
        """Return a pair of the Solar System, with its units.

        Examples
        --------
        >>> CR3BP.named("earth-moon").mu
        0.01215058560962404
        """
        found = _named.look_up(name)
        return cls(found.mu, name=found.name, units=found.units)

    def libration_points(self) -> Floats:
        """Return the positions of L1 to L5, correctly rounded, with shape (5, 3).

        L1 lies between the bodies, L2 beyond the secondary and L3 beyond the primary. L4 leads the
        secondary, and L5 trails it.

        Examples
        --------
        >>> CR3BP.named("earth-moon").libration_points()[:, 0]
        array([ 0.83691513,  1.15568217, -1.00506265,  0.48784941,  0.48784941])
        """
        return _equilibria.positions(self.mu)

    def jacobi(self, state: ArrayLike) -> Any:
        """Return the Jacobi constant, ``x² + y² + 2(1 - mu)/r1 + 2 mu/r2 - v²``.

        Parameters
        ----------
        state : array_like, shape (..., 6)

        Returns
        -------
        float or ndarray, shape (...)
            NaN for a state with NaN, and infinite on a body.

        Examples
        --------
        >>> CR3BP(0.5).jacobi([0, 0, 0, 1, 0, 0])
        3.0
        """
        return plain(_states.jacobi_constant(self.mu, _states.any_states("state", state)))
