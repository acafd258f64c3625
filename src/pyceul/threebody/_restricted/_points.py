"""One libration point, and the small motions about it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from decimal import Context, Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_array, real_number, whole_number
from pyceul.stability._kinds import EPSILON, Complexes, Kind, Spectra
from pyceul.stability._result import Stability, make_stability
from pyceul.threebody._restricted._equilibria import DOUBLE_DIGITS, Place, place, working_precision

MOST_DIGITS = 10_000


@dataclass(frozen=True, eq=False, kw_only=True)
class LinearOrbit:
    """A periodic solution of the equations linearised about a libration point.

    Attributes
    ----------
    state : ndarray, shape (6,)
        At time 0, in the rotating frame.
    period : float
    jacobi : float
        To second order in the amplitude.

    Examples
    --------
    >>> from pyceul.threebody import CR3BP
    >>> orbit = CR3BP(0.5).libration_point(1).linear_orbit("vertical", 0.01)
    >>> print(orbit.state_at(orbit.period / 4)[:3])
    [0.   0.   0.01]
    """

    state: Floats
    period: float
    jacobi: float
    _centre: Floats = field(repr=False)
    _offset: Floats = field(repr=False)

    def state_at(self, t: ArrayLike) -> Floats:
        """Return the states at these times, on a new last axis."""
        frequency = 2 * math.pi / self.period
        phase = frequency * real_array("t", t)[..., None]
        cosine, sine = np.cos(phase), np.sin(phase)
        offset, velocity = self._offset, self.state[3:]
        position = self._centre + (offset * cosine + velocity / frequency * sine)
        return np.concatenate([position, velocity * cosine - frequency * offset * sine], axis=-1)


@dataclass(frozen=True, eq=False, kw_only=True)
class LibrationPoint:
    """An equilibrium of the rotating frame. Its numbers are floats, or Decimals if asked for.

    Attributes
    ----------
    number : int
        From 1 to 5.
    position : ndarray, shape (3,)
    distance : float
        From the nearer body: the secondary for L1 and L2, and the primary for L3.
    jacobi : float
    growth_rate : float
        The largest real part of an exponent.
    frequencies : dict of str to float
        Of each small oscillation, by the family of orbits that grows from it: ``"vertical"``, and
        ``"lyapunov"`` at L1 to L3 or ``"short_period"`` and ``"long_period"`` at L4 and L5. Beyond
        Routh's mass ratio those two merge into ``"spiral"``, which grows.
    axis_ratios : dict of str to float
        The minor axis over the major, of each periodic oscillation in the plane.
    major_axis_angle : float
        The direction of those major axes, in radians from the x axis. Always a float.

    Examples
    --------
    >>> from pyceul.threebody import CR3BP
    >>> point = CR3BP.named("earth-moon").libration_point(1)
    >>> print(f"{point.distance:.6f} {point.frequencies['lyapunov']:.6f} {point.stability.verdict}")
    0.150934 2.334386 unstable
    """

    number: int
    position: Any
    distance: Any
    jacobi: Any
    growth_rate: Any
    frequencies: dict[str, Any]
    axis_ratios: dict[str, Any]
    major_axis_angle: float
    _curvature: Floats = field(repr=False)
    """The second derivatives of the effective potential."""
    _routh_margin: float = field(repr=False)

    @property
    def exponents(self) -> Complexes:
        """The six eigenvalues of the linearised equations, in opposite pairs; the vertical last."""
        growth = float(self.growth_rate)
        leading = [complex(0, frequency) for frequency in self.frequencies.values()]
        if "spiral" in self.frequencies:
            leading[:1] = [growth + leading[0], growth - leading[0]]
        elif growth:
            leading.insert(0, growth)
        return np.array([value for exponent in leading for value in (exponent, 0 - exponent)])

    @cached_property
    def stability(self) -> Stability:
        """The linear stability, with six multipliers for one revolution of the two bodies."""
        from scipy.linalg import expm

        period, margin = 2 * math.pi, abs(self._routh_margin)
        multipliers = np.exp(period * self.exponents)
        largest = math.exp(period * float(self.growth_rate))
        error = 32 * EPSILON * largest
        if self.number <= 3:
            kind = Kind.DIVERGENT
        else:
            kind = Kind.OSCILLATORY if self._routh_margin < 0 else Kind.ELLIPTIC
            # Here the rounding of mu itself decides, and moves the exponents by its square root.
            if margin <= 4 * EPSILON:
                kind, error = Kind.BOUNDARY, period * math.sqrt(4 * EPSILON)
        coriolis = [[0, 2, 0], [-2, 0, 0], [0, 0, 0]]
        rates = np.block([[np.zeros((3, 3)), np.eye(3)], [self._curvature, np.array(coriolis)]])
        spectra = Spectra(
            np.array([kind], np.uint8), np.array([largest]), np.array([error]), multipliers[None]
        )
        return make_stability(spectra, period, expm(period * rates), ())

    def linear_orbit(self, mode: str, amplitude: float) -> LinearOrbit:
        """Return a small periodic orbit about the point, to first order in its size.

        Parameters
        ----------
        mode : str
            A key of `frequencies`.
        amplitude : float
            An orbit in the plane starts this far from the point along x, and runs clockwise. A
            vertical one starts at the point and rises to this height. Either sign will do.

        Returns
        -------
        LinearOrbit

        Examples
        --------
        >>> from pyceul.threebody import CR3BP
        >>> point = CR3BP.named("earth-moon").libration_point(2)
        >>> print(point.linear_orbit("lyapunov", 0.001).state.round(6))
        [ 1.156682  0.        0.        0.       -0.005425  0.      ]
        """
        modes = [*self.axis_ratios, "vertical"]
        if not isinstance(mode, str) or mode not in modes:
            why = ", which is unstable in the plane" if "spiral" in self.frequencies else ""
            raise ValueError(
                f"mode must be {' or '.join(map(repr, modes))} at L{self.number}{why}; "
                f"got {mode!r:.80}"
            )
        size, frequency = real_number("amplitude", amplitude), float(self.frequencies[mode])
        xx, xy, _ = self._curvature[0]
        if mode == "vertical":
            offset, velocity = np.zeros(3), np.array([0, 0, frequency * size])
        else:
            offset = np.array([size, 0, 0])
            velocity = np.array([xy, -(frequency**2 + xx), 0]) * size / 2 + 0.0
        centre = self.position.astype(np.float64)
        change = offset @ self._curvature @ offset - velocity @ velocity
        return LinearOrbit(
            state=np.concatenate([centre + offset, velocity]),
            period=2 * math.pi / frequency,
            jacobi=float(self.jacobi) + float(change),
            _centre=centre,
            _offset=offset,
        )


def libration_point(exact_mu: Fraction, number: int, digits: int | None) -> LibrationPoint:
    """Implement `CR3BP.libration_point`."""
    number = whole_number("the point's number", number, 1, 5)
    if digits is not None:
        digits = whole_number("digits", digits, 1, MOST_DIGITS)
    rounded = float if digits is None else Context(prec=digits).plus
    with working_precision(float(exact_mu), max(digits or 0, DOUBLE_DIGITS)):
        mu = Decimal(exact_mu.numerator) / exact_mu.denominator
        where = place(mu, number)
        motion = _collinear(mu, where) if number <= 3 else _triangular(mu, where)
        xx, xy, yy, zz = map(float, motion.curvature)
        frequencies = motion.frequencies | {"vertical": (-motion.curvature[3]).sqrt()}
        return LibrationPoint(
            number=number,
            position=np.array([rounded(value) for value in (where.x, where.y, Decimal(0))]),
            distance=rounded(min(where.r1, where.r2)),
            jacobi=rounded(where.jacobi(mu)),
            growth_rate=rounded(motion.growth_rate),
            frequencies={mode: rounded(value) for mode, value in frequencies.items()},
            axis_ratios={mode: rounded(value) for mode, value in motion.axis_ratios.items()},
            major_axis_angle=math.pi / 2 if number <= 3 else math.atan2(-2 * xy, yy - xx) / 2,
            _curvature=np.array([[xx, xy, 0], [xy, yy, 0], [0, 0, zz]]),
            _routh_margin=float(1 - 27 * mu * (1 - mu)),
        )


@dataclass(frozen=True)
class _Motion:
    """The linear motion in the plane. `curvature` holds the derivatives by xx, xy, yy and zz."""

    curvature: tuple[Decimal, ...]
    growth_rate: Decimal
    frequencies: dict[str, Decimal]
    axis_ratios: dict[str, Decimal]


def _collinear(mu: Decimal, where: Place) -> _Motion:
    tide = (1 - mu) / where.r1**3 + mu / where.r2**3
    xx, yy = 1 + 2 * tide, 1 - tide
    square = (2 - tide + (tide * (9 * tide - 8)).sqrt()) / 2
    return _Motion(
        (xx, Decimal(0), yy, -tide),
        (-xx * yy / square).sqrt(),
        {"lyapunov": square.sqrt()},
        {"lyapunov": 2 * square.sqrt() / (square + xx)},
    )


def _triangular(mu: Decimal, where: Place) -> _Motion:
    curvature = Decimal("0.75"), 3 * where.x * where.y, Decimal("2.25"), Decimal(-1)
    beta = 27 * mu * (1 - mu)
    if beta > 1:
        spiral = {"spiral": (beta.sqrt() + 1).sqrt() / 2}
        return _Motion(curvature, (beta.sqrt() - 1).sqrt() / 2, spiral, {})
    short = (1 + (1 - beta).sqrt()) / 2
    squares = {"short_period": short, "long_period": beta / (4 * short)}
    steep = 3 * (1 + (1 - beta / 9).sqrt()) / 2
    return _Motion(
        curvature,
        Decimal(0),
        {mode: square.sqrt() for mode, square in squares.items()},
        {mode: ((s + 3 - steep) / (s + steep)).sqrt() for mode, s in squares.items()},
    )
