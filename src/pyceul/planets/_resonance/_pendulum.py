"""Bohlin's approximation: a resonance as a pendulum, with e held fixed in the perturbation."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, broadcast, real_array
from pyceul.planets._resonance._average import wrapped
from pyceul.planets._resonance._plane import Model, Plane
from pyceul.planets._resonance._ridge import Point, Ridge, survey_angles
from pyceul.special import ellipj, laplace_b
from pyceul.stability._result import plain

STRENGTHS = ("harmonic", "leading", "curvature", "range")


@dataclass(frozen=True, kw_only=True)
class ResonantPendulum:
    """The pendulum that stands in for a resonance, from `Resonance.pendulum`.

    Its methods take a start, `a` and `sigma`, and broadcast.

    Attributes
    ----------
    sigma, a : float
        Of the centre.
    period : float
        Of small librations.
    half_width : float
        Of the separatrix, in a.

    Examples
    --------
    >>> from pyceul.planets import Resonance
    >>> pendulum = Resonance(3, 1, 1e-5).pendulum(0.2)
    >>> print(round(pendulum.period_from(pendulum.a, np.pi / 2) / pendulum.period, 9))
    1.180340599
    """

    sigma: float
    a: float
    period: float
    half_width: float

    def librates(self, a: ArrayLike, sigma: ArrayLike) -> Any:
        """Return whether a start is inside the separatrix."""
        return plain(self._start(a, sigma)[2] < 1)

    def period_from(self, a: ArrayLike, sigma: ArrayLike) -> Any:
        """Return the period of the libration, or of one turn of sigma."""
        from scipy.special import ellipk

        size = self._start(a, sigma)[2]
        turns = np.where(size <= 1, 2, 1 / np.maximum(size, 1))
        return plain(self.period / np.pi * turns * ellipk(_parameter(size)))

    def mean_square_offset(self, a: ArrayLike, sigma: ArrayLike) -> Any:
        """Return the mean over time of the squared distance in a from the centre."""
        from scipy.special import elliprd, elliprf

        size = self._start(a, sigma)[2]
        m = _parameter(size)
        with np.errstate(invalid="ignore"):
            mean_sn2 = np.where(m < 1, elliprd(0, 1 - m, 1) / (3 * elliprf(0, 1 - m, 1)), 1)
        return plain((self.half_width * size) ** 2 * (1 - np.where(size <= 1, 1, m) * mean_sn2))

    def state_at(self, t: ArrayLike, a: ArrayLike, sigma: ArrayLike) -> Floats:
        """Return a and sigma at a time after the start, on a new last axis."""
        from scipy.special import ellipkinc

        speed, angle, size = self._start(a, sigma)
        phase, size = broadcast(t=2 * np.pi / self.period * real_array("t", t), a=size)
        m, sense, swings = _parameter(size), np.where(speed < 0, -1, 1), size < 1
        first = np.where(swings, np.arctan2(np.sin(angle / 2), speed), angle / 2)
        sn, cn, dn, turned = ellipj(
            ellipkinc(first, m) + np.where(swings, 1, sense * size) * phase, m
        )
        offset = size * np.where(swings, cn, sense * dn)
        angle = 2 * np.where(swings, np.arctan2(size * sn, dn), turned)
        return np.stack([self.a + self.half_width * offset, wrapped(self.sigma + angle)], axis=-1)

    def _start(self, a: ArrayLike, sigma: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """Return the offsets from the centre, and the largest one in a, in half-widths."""
        a, sigma = broadcast(a=real_array("a", a), sigma=real_array("sigma", sigma))
        speed, angle = (a - self.a) / self.half_width, wrapped(sigma - self.sigma)
        return speed, angle, np.hypot(speed, np.sin(angle / 2))


def _parameter(size: Floats) -> Floats:
    return np.minimum(size, 1 / np.maximum(size, 1)) ** 2


def pendulum_of(model: Model, e: float, strength: str) -> ResonantPendulum:
    """Return the pendulum whose term W cos(sigma) is fitted in one of the `STRENGTHS`."""
    if strength == "leading":
        term = model.mass * leading_coefficient(model) * e**model.order
    elif strength == "harmonic":
        term = _first_harmonic(model, e)
    if strength in ("leading", "harmonic"):
        sigma, size = math.pi * (term > 0), abs(term)
    else:
        points = profile(model, e)
        lowest = max(points, key=lambda point: point.at.h)
        span = lowest.at.h - min(point.at.h for point in points)
        sigma, size = lowest.sigma, -lowest.at.hss if strength == "curvature" else span / 2
    if not size > 0:
        raise ValueError(f"the {model} resonance has no strength at e = {e}")
    a = model.nominal**2
    return ResonantPendulum(
        sigma=float(sigma),
        a=a * model.length,
        period=2 * math.pi * model.time * a / (model.q * math.sqrt(3 * size)),
        half_width=half_width_of(model, size) * model.length,
    )


def half_width_of(model: Model, size: float) -> float:
    """Return a pendulum's half-width, for a term of this size."""
    return 4 * math.sqrt(size * model.nominal**6 / 3)


def profile(model: Model, e: float) -> list[Point]:
    """Return H at the nominal a, at angles that include its extrema, and clear of encounters."""
    plane = Plane.of(model, model.nominal, e).zeroed(np.pi / 2)
    line = Ridge(lambda sigma, _: (0 * sigma, plane.at(0.0, sigma, held=True)), model.clearance)
    points = line.survey(survey_angles(model, model.nominal**2, plane.elements(0.0)[1]), 0.0)
    if not (clear := [point for point in points if line.is_clear(point)]):
        raise ValueError(f"the {model} resonance at e = {e} is within the clearance at every angle")
    return clear


def _first_harmonic(model: Model, e: float) -> float:
    """Return the coefficient of cos(sigma) in the perturbation, by the midpoint rule."""
    plane, last = Plane.of(model, model.nominal, e).zeroed(np.pi / 2), math.nan
    for count in 2 ** np.arange(3, 12):
        sigma = np.pi * (np.arange(count) + 0.5) / count
        here = plane.at(0.0, sigma, held=True)
        if not here.distance.min() >= model.clearance:
            break
        term = -2 * float(np.mean(here.h * np.cos(sigma)))
        if abs(term - last) < 1e-7 * abs(term) + here.noise.max():
            return term
        last = term
    raise ValueError(
        f"the {model} resonance at e = {e} comes within the clearance of the perturber, and its "
        "harmonics mean nothing: use strength='curvature' or 'range'"
    )


def leading_coefficient(model: Model) -> float:
    """Return the coefficient of e**order cos(sigma) in the averaged function.

    To lowest degree only w = e exp(i E) / 2 counts. Then r = a (1 - w), exp(i (f - M)) is
    exp(w) / (1 - w), and Lagrange's inversion of Kepler's equation gives the power wanted.
    """
    if not model.order:
        raise ValueError("the 1:1 resonance has no leading term: its expansion diverges")
    p, order, a = model.p, model.order, model.nominal**2
    k, sense = np.arange(order + 1), 1 if model.p < model.q else -1
    factorials = np.cumprod(np.maximum(k, 1.0))
    radial = laplace_b(0.5, p, a, k) * (-a) ** k / factorials
    if p == 1:
        radial[:2] -= a, -a
    binomials = np.cumprod(np.append(1, (k[:-1] + sense * p - 1) / k[1:]))
    series = np.convolve(np.convolve(radial, binomials), float(sense * model.q) ** k / factorials)
    return float(series[order] / 2**order)
