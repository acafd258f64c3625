"""Radii of convergence of Kepler motion, in the time and in the eccentricity (Charlier 1907)."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats
from pyceul._errors import PyceulWarning
from pyceul.kepler._arrays import checked_flag, elementwise_arguments, nan_outside
from pyceul.kepler._conics import angle_less_sine, within_half_turn
from pyceul.kepler._elements import Elements, outline_of, to_elements

LAPLACE_LIMIT = 0.6627434193491816
"""The eccentricity below which the series in powers of e converge for every mean anomaly."""

# (atanh c - c) / c³ in powers of c², for |c²| <= 1/4.
_ATANH_SERIES = [1 / (2 * j + 3) for j in reversed(range(27))]
_NEWTON_STEPS = 6
_BISECTIONS = 38


def convergence_radius(M: ArrayLike, e: ArrayLike, *, repulsive: bool = False) -> Any:
    """Return the radius of convergence of the motion's power series in mean anomaly about `M`.

    It is the distance to the nearest complex mean anomaly at which r = 0.

    Parameters
    ----------
    M : array_like
        The mean anomaly in radians. For e = 1 it is Barker's, D + D³/3.
    e : array_like
        At least 0, or at least 1 under repulsion.
    repulsive : bool, optional
        The centre repels, and e sinh F + F = M.

    Returns
    -------
    float or ndarray
        Infinite for a circle. NaN, with NumPy's ``invalid`` warning, outside the domain.

    See Also
    --------
    time_radius : The same in units of time, which is continuous through e = 1.

    Examples
    --------
    >>> print(convergence_radius(0.0, [0, 0.1, 1, 2]).round(6))
    [     inf 1.998235 0.666667 0.684853]
    """
    repulsive = checked_flag("repulsive", repulsive)
    mean, ecc = elementwise_arguments(M=M, e=e)
    valid = np.isfinite(mean) & np.isfinite(ecc) & (ecc >= (1 if repulsive else 0))
    with np.errstate(all="ignore"):
        height = singularity_height(ecc, 1 - ecc)
        height = np.pi + height if repulsive else np.where(ecc == 1, 2 / 3, height)
        radius = np.hypot(np.where(ecc < 1, within_half_turn(mean), mean), height)
    return nan_outside(radius, valid, mean, ecc)


def time_radius(state: ArrayLike | Elements, gm: ArrayLike | None = None) -> Any:
    """Return the radius of convergence of the motion's power series in time.

    It bounds the f and g series, and the step of a Taylor integrator.

    Parameters
    ----------
    state : array_like, shape (..., 6), or Elements
        As for `to_elements`, or the elements themselves.
    gm : array_like, optional
        Negative for repulsion; not zero. By default 1, or the one that the elements carry.

    Returns
    -------
    float or ndarray, shape (...)
        In the state's unit of time. For a radial fall it is the time to the nearest collision,
        past or future, and for a circle it is infinite.

    Examples
    --------
    At the pericentre of a parabola it is sqrt(8 q³ / (9 gm)):

    >>> print(f"{time_radius([1, 0, 0, 0, np.sqrt(2), 0]):.12f}")
    0.942809041582
    >>> print(f"{time_radius(Elements(q=1, e=1, time_from_pericentre=1)):.12f}")
    1.374368541873
    """
    if isinstance(state, Elements):
        elements = state if gm is None else replace(state, gm=gm)
    else:
        elements = to_elements(state, 1.0 if gm is None else gm)
    outline = outline_of(elements)
    strength, _, q, e, gap = outline
    with np.errstate(all="ignore"):
        height = singularity_height(e, gap) + np.pi * (strength < 0)
        # Near e = 1 the height and the mean motion both vanish, so their ratio has its own form.
        near = q * np.sqrt(q) / np.sqrt(strength) * _scaled_height(e, gap)
        delay = np.where(_is_near(e, gap) & (strength > 0), near, outline.time_at(height))
        # Elements keep whole turns, and the singularities lie at every pericentre.
        mean = np.asarray(elements.mean_anomaly)
        turned = np.isfinite(elements.period) & (np.abs(mean) > np.pi)
        nearest = within_half_turn(mean) / elements.mean_motion
    time = np.where(turned, nearest, elements.time_from_pericentre)
    return np.hypot(time, delay.reshape(elements.shape))


def singular_curve(M: ArrayLike) -> Any:
    """Return the complex eccentricity at which the solution of Kepler's equation branches.

    There E - e sin E = M and e cos E = 1. As `M` goes from 0 to pi the point goes from 1 to -1
    through ``1j * LAPLACE_LIMIT``; with its conjugate it traces an oval.

    Parameters
    ----------
    M : array_like
        The mean anomaly in radians.

    Returns
    -------
    complex or ndarray
        The point in the upper half-plane. NaN, with NumPy's ``invalid`` warning, for infinite `M`.

    Examples
    --------
    >>> print(f"{singular_curve(0.5):.10f}")
    0.6077536848+0.4543930157j
    """
    (mean,) = elementwise_arguments(M=M)
    with np.errstate(all="ignore"):
        point = _singular_point(mean, np.zeros(()))
    return nan_outside(point, np.isfinite(mean), mean)


def eccentricity_radius(e: ArrayLike = 0.0, *, M: ArrayLike | None = None) -> Any:
    """Return the radius of convergence of the anomaly's power series in eccentricity about `e`.

    Parameters
    ----------
    e : array_like, optional
        The centre of the series, from 0 up to but not including 1.
    M : array_like, optional
        The mean anomaly in radians. By default the radius is the one that holds for every `M`,
        which about e = 0 is `LAPLACE_LIMIT`.

    Returns
    -------
    float or ndarray
        The distance from `e` to `singular_curve`. NaN, with NumPy's ``invalid`` warning, outside
        the domain. A function that contains sqrt(1 - e²) is limited to 1 - e as well.

    Examples
    --------
    >>> print(eccentricity_radius([0, 0.3]).round(8))
    [0.66274342 0.54791671]
    >>> print(f"{eccentricity_radius(M=0.1):.10f}")
    0.8988211221
    """
    centre, mean = elementwise_arguments(e=e, M=0.0 if M is None else M)
    with np.errstate(all="ignore"):
        if M is None:
            radius = np.where(centre == 0, LAPLACE_LIMIT, _least_distance(centre))
        else:
            radius = np.abs(_singular_point(mean, centre))
    return nan_outside(radius, (centre >= 0) & (centre < 1) & np.isfinite(mean), centre, mean)


def warn_if_outside(what: str, offset: Floats, radius: ArrayLike) -> None:
    """Warn the caller of a series' ``__call__`` if any `offset` reaches its `radius`."""
    offsets, radii = np.broadcast_arrays(np.abs(offset), radius)
    if (outside := offsets >= radii).any():
        first = np.argmax(outside)
        warnings.warn(
            f"the series is summed outside its radius of convergence: {what} is "
            f"{offsets.flat[first]:.9g}, and must be below {radii.flat[first]:.9g}",
            PyceulWarning,
            stacklevel=3,
        )


def singularity_height(e: Floats, gap: Floats) -> Any:
    """Return atanh b - b on an ellipse, or b - atan b on a hyperbola, where b² = |1 - e²|."""
    b = np.sqrt(np.abs(gap)) * np.sqrt(1 + e)
    far = np.where(gap > 0, np.log1p(b) - np.log(np.abs(e)) - b, b - np.arctan(b))
    return np.where(_is_near(e, gap), np.abs(gap) ** 1.5 * _scaled_height(e, gap), far)


def _is_near(e: Floats, gap: Floats) -> Any:
    return np.abs(gap) <= (1 + e) / 4


def _scaled_height(e: Floats, gap: Floats) -> Any:
    """Return the height over |1 - e|^(3/2). Halving the angle leaves terms of one sign."""
    return (1 + 2 * np.polyval(_ATANH_SERIES, gap / (1 + e)) / (1 + e)) / np.sqrt(1 + e)


def _singular_point(mean: Floats, centre: Floats) -> Any:
    """Return the point of the singular curve, less `centre`."""
    folded = np.arctan2(np.abs(np.sin(mean)), np.abs(np.cos(mean)))
    beyond_one = _beyond_one(_singular_anomaly(folded))
    return np.where(
        np.cos(mean) >= 0, (1 - centre) + beyond_one, -(1 + centre) - np.conj(beyond_one)
    )


def _singular_anomaly(mean: Floats) -> Any:
    """Solve sin E = (E - M) cos E for complex E, where 0 <= M <= pi/2."""
    # Near the corner E³ = -3 M (1 - 2 E²/5), which is close enough over the whole range.
    corner = np.cbrt(3 * mean) * np.exp(1j * np.pi / 3)
    root = corner * (1 - 2 / 15 * corner**2)
    for _ in range(_NEWTON_STEPS):
        residual = 2 * root * np.sin(root / 2) ** 2 - angle_less_sine(root) + mean * np.cos(root)
        root = root - residual / ((root - mean) * np.sin(root))
    return np.where(mean < 1e-30, corner, root)


def _beyond_one(anomaly: Any) -> Any:
    """Return e - 1 where e cos E = 1."""
    return 2 * np.sin(anomaly / 2) ** 2 / np.cos(anomaly)


def _least_distance(centre: Floats) -> Any:
    """Return the distance to the singular curve, by bisecting log M on the sign of its slope."""
    low, high = np.full_like(centre, 1e-30), np.full_like(centre, np.pi / 2)
    for _ in range(_BISECTIONS):
        middle = np.sqrt(low * high)
        anomaly = _singular_anomaly(middle)
        offset = (1 - centre) + _beyond_one(anomaly)
        # Along the curve, de/dM = -1 / sin E.
        approaching = (offset * np.sin(anomaly)).real > 0
        low, high = np.where(approaching, middle, low), np.where(approaching, high, middle)
    return np.abs(offset)
