"""Planar swings and full rotations in closed form."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, broadcast, real_array
from pyceul._errors import IntegrationError
from pyceul.rigidbody._monodromy import full_monodromy
from pyceul.rigidbody._motions import Motions
from pyceul.rigidbody._passage import LONGEST_PHASE
from pyceul.rigidbody._plane import Plane
from pyceul.rigidbody._verdict import PendulumStability, judge, period_slope
from pyceul.special import ellipj, ellipj_complement
from pyceul.stability._chart import warn_of_failures
from pyceul.stability._kinds import Kind
from pyceul.stability._result import extended, make_stability, plain

_OUT_OF_PLANE = [0, 1, 5]


@dataclass(frozen=True, eq=False, repr=False)
class PendulumMotion:
    """A swing or a full rotation about the z axis, or an array of them: see `HeavyBody.pendulum`.

    At t = 0 the body passes its lowest point, turning in the positive sense. The attributes are
    plain Python values for one motion, and otherwise arrays.

    Examples
    --------
    >>> from pyceul.rigidbody import HeavyBody
    >>> swing = HeavyBody([2, 2, 1], [1, 0, 0]).pendulum(1.0)
    >>> swing
    <PendulumMotion: a swing of amplitude 1, period 6.69998>
    >>> print(swing.angle_at(swing.period * np.array([0.25, 0.75])))
    [ 1. -1.]
    """

    _plane: Plane
    _motions: Motions
    _shape: tuple[int, ...]

    @property
    def rotates(self) -> Any:
        """True for a full rotation, and False for a swing."""
        return self._shaped(self._motions.rotates)

    @property
    def amplitude(self) -> Any:
        """The greatest angle from the hanging position, in radians; NaN for a rotation."""
        half = np.arctan2(self._motions.modulus[:, 0], self._motions.complement[:, 0])
        return self._shaped(np.where(self._motions.rotates, np.nan, 2 * half))

    @property
    def modulus(self) -> Any:
        """The elliptic modulus: sin(amplitude / 2), or 2 `swing_frequency` / `rate` in rotation."""
        return self._shaped(self._motions.modulus[:, 0])

    @property
    def rate(self) -> Any:
        """The angular velocity at the lowest point."""
        return self._shaped(2 * self._plane.frequency * self._speed())

    @property
    def energy(self) -> Any:
        """The energy, with heights measured from the fixed point."""
        return self._shaped(self._plane.torque * (2 * self._speed() ** 2 - 1))

    @property
    def period(self) -> Any:
        """The time of a swing there and back, or of one revolution."""
        return self._shaped(self._motions.period / self._plane.frequency)

    def angle_at(self, t: ArrayLike) -> Any:
        """Return the angle from the hanging position, in radians. A rotation's grows steadily.

        Parameters
        ----------
        t : array_like
            Times, which broadcast against the motions.

        Examples
        --------
        >>> from pyceul.rigidbody import HeavyBody
        >>> turning = HeavyBody([2, 2, 1], [1, 0, 0]).pendulum(rate=3.0)
        >>> round(turning.angle_at(2 * turning.period) / np.pi, 12)
        4.0
        """
        return plain(2 * self._half_angle(t)[0])

    def state_at(self, t: ArrayLike = 0.0) -> Floats:
        """Return the angular velocity and the downward vertical, on a last axis of six.

        Parameters
        ----------
        t : array_like, optional
            Times, which broadcast against the motions.

        Examples
        --------
        >>> from pyceul.rigidbody import HeavyBody
        >>> print(HeavyBody([2, 2, 1], [3, 4, 0]).pendulum(rate=1.5).state_at())
        [0.  0.  1.5 0.6 0.8 0. ]
        """
        _, sin, cos, rate = self._half_angle(t)
        along, across = (cos - sin) * (cos + sin), 2 * sin * cos
        x, y = self._plane.x / self._plane.arm, self._plane.y / self._plane.arm
        states = np.zeros((*rate.shape, 6))
        states[..., 2], states[..., 3] = rate, along * x + across * y
        states[..., 4] = along * y - across * x
        return states

    @property
    def stability(self) -> PendulumStability:
        """The linear stability out of the plane, as `HeavyBody.pendulum_stability` gives it.

        Examples
        --------
        >>> from pyceul.rigidbody import HeavyBody
        >>> HeavyBody([2, 2, 1], [1, 0, 0]).pendulum(modulus=0.5).stability.kind
        'period-doubling'
        """
        plane, motions = self._plane, self._motions
        found = judge(plane.body, motions)
        if self._shape == () and found.spectra.kind[0] == Kind.FAILED:
            raise IntegrationError(
                f"with the moments {plane.inertia}, a tilt out of the plane grows beyond the range "
                f"of float64, or turns through more than {LONGEST_PHASE} radians as the body "
                "descends, so the multipliers cannot be computed"
            )
        warn_of_failures(found.spectra.kind)
        m11, m21, m12, m22 = found.monodromy
        with np.errstate(all="ignore"):
            momentum = plane.inertia[2] * plane.frequency / motions.time_unit
            matrices = np.column_stack([m11, m12 / momentum, m21 * momentum, m22])
            drift = period_slope(motions) / plane.frequency / plane.torque
        return extended(
            make_stability(found.spectra, motions.period / plane.frequency, matrices, self._shape),
            PendulumStability,
            trace=found.trace,
            trace_error=found.trace_error,
            drift=drift,
        )

    def monodromy(self, size: int = 6) -> Floats:
        """Return the matrix that carries a small change of the state from t = 0 through one period.

        The 2 x 2 matrix that has the non-trivial multipliers alone is part of `stability`.

        Parameters
        ----------
        size : {6, 3}, optional
            6 for the whole state, or 3 for (p, q, g3), the components that leave the plane.

        Returns
        -------
        ndarray, shape (..., size, size)
            Computed in double-double and rounded once. Its other multipliers are all 1.

        Raises
        ------
        ValueError
            For a motion within about 2e-9 of the separatrix, in amplitude.

        Examples
        --------
        >>> from pyceul.rigidbody import HeavyBody
        >>> matrix = HeavyBody([2, 2, 1], [1, 0, 0]).pendulum(2.0).monodromy(3)
        >>> print(f"{np.trace(matrix) - 1:.6f}")
        6.629135
        """
        if size not in (3, 6):
            raise ValueError(
                f"size must be 3 or 6 (stability.monodromy is the 2 x 2 matrix), got {size!r}"
            )
        matrices = full_monodromy(self._plane, self._motions).reshape(*self._shape, 6, 6)
        return matrices if size == 6 else matrices[..., _OUT_OF_PLANE, :][..., _OUT_OF_PLANE]

    def __repr__(self) -> str:
        if self._shape:
            turning = np.count_nonzero(self.rotates)
            counts = f"{self.rotates.size - turning} swings, {turning} rotations"
            return f"<PendulumMotion of shape {self._shape}: {counts}>"
        what = "rotation of modulus" if self.rotates else "swing of amplitude"
        size = self.modulus if self.rotates else self.amplitude
        return f"<PendulumMotion: a {what} {size:.12g}, period {self.period:.6g}>"

    def _shaped(self, values: Any) -> Any:
        return plain(values.reshape(self._shape).copy())

    def _speed(self) -> Floats:
        return self._motions.modulus[:, 0] ** np.where(self._motions.rotates, -1.0, 1.0)

    def _half_angle(self, t: ArrayLike) -> tuple[Floats, Floats, Floats, Floats]:
        """Return half the angle, its sine and its cosine, and the angular velocity."""
        motions = self._motions
        numbers = np.arange(len(motions.rotates)).reshape(self._shape)
        which, times = broadcast(motions=numbers, t=real_array("t", t))
        k, kc, rotates = motions.modulus[which, 0], motions.complement[which, 0], motions.rotates
        pace = self._plane.frequency / motions.time_unit[which]
        # The smaller of the two parameters is the one that keeps its digits.
        sn, cn, dn, am = np.where(
            k < kc, ellipj(pace * times, k * k), ellipj_complement(pace * times, kc * kc)
        )
        swing = np.arctan2(k * sn, dn), k * sn, dn, 2 * pace * k * cn
        half, sin, cos, rate = np.where(rotates[which], (am, sn, cn, 2 * pace * dn), swing)
        return half, sin, cos, rate
