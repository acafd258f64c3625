"""The equilibria of one plane of the averaged problem."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pyceul._arguments import Floats
from pyceul.planets._resonance._average import wrapped
from pyceul.planets._resonance._plane import FARTHEST, LEAST_E, Plane
from pyceul.planets._resonance._ridge import Point, Ridge, on_axis, on_plane, survey_angles

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CLOSE = np.array([-0.04, -0.02, -0.008, 0, 0.008, 0.02, 0.04])


@dataclass(frozen=True, kw_only=True)
class ResonantEquilibrium:
    """A centre or a saddle of the averaged problem. In the full problem it is a periodic orbit.

    Attributes
    ----------
    sigma : float
        Above -pi and up to pi. It is NaN for the circular orbit.
    a, e : float
    period : float
        Of small librations about a centre. It is infinite at a saddle.
    growth_rate : float
        Of a departure from a saddle, per unit of time. It is 0 at a centre.

    Examples
    --------
    >>> from pyceul.planets import Resonance
    >>> saddle = Resonance(3, 1, 1e-5).island(0.2).saddle
    >>> print(saddle.sigma, round(1 / saddle.growth_rate, 1))
    0.0 83.5
    """

    sigma: float
    a: float
    e: float
    period: float
    growth_rate: float


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class PhasePortrait:
    """The motions that share a value of p L - q G, from `Resonance.portrait`.

    Attributes
    ----------
    centres, saddles : tuple of ResonantEquilibrium
        In order of sigma. From the second order up, the circular orbit is one of them.

    Examples
    --------
    >>> from pyceul.planets import Resonance
    >>> Resonance(3, 1, 1e-3).portrait(0.2)
    <PhasePortrait of 3:1: centres 180.0 deg, e = 0; saddles 0.0 deg>
    """

    centres: tuple[ResonantEquilibrium, ...]
    saddles: tuple[ResonantEquilibrium, ...]
    _plane: Plane
    _points: tuple[Point, ...]

    def plot(self, ax: Axes | None = None, *, polar: bool = False) -> Axes:
        """Draw the curves of motion in (sigma, a), or with `polar` in e (cos sigma, sin sigma)."""
        from pyceul.plot._resonance import draw_portrait

        return draw_portrait(self, ax, polar)

    def __repr__(self) -> str:
        def places(points: tuple[ResonantEquilibrium, ...]) -> str:
            names = (f"{math.degrees(p.sigma):.1f} deg" if p.e else "e = 0" for p in points)
            return ", ".join(names) or "none"

        lists = f"centres {places(self.centres)}; saddles {places(self.saddles)}"
        return f"<PhasePortrait of {self._plane.model}: {lists}>"


def equilibrium(plane: Plane, point: Point) -> ResonantEquilibrium:
    """Return a stationary point as users see it."""
    (a, e), model = plane.elements(point.x), plane.model
    rate = model.q * math.sqrt(abs(point.at.determinant)) / model.time
    return ResonantEquilibrium(
        sigma=float(wrapped(point.sigma)),
        a=float(a),
        e=0.0 if math.isnan(point.sigma) else float(e),
        period=math.inf if point.is_saddle or not rate else 2 * math.pi / rate,
        growth_rate=rate if point.is_saddle else 0.0,
    )


def circular_orbit(plane: Plane) -> Point | None:
    """Return the point e = 0 of a plane, if it is near the resonance and clear of the perturber."""
    model, momentum = plane.model, plane.anchor + plane.origin
    if not model.is_near(momentum):
        return None
    own = Plane.of(model, momentum, LEAST_E).at(0.0, np.array([0, np.pi]))
    if not own.distance.min() >= model.clearance:
        return None
    # In sqrt(L - G) times the cosine and sine of sigma / order, H is a quadratic form.
    rates = (own.hx if model.order == 2 else np.full(2, own.hx.mean())) / model.order
    level = plane.at(plane.origin, np.pi / 2).h
    at = own.taken(0)._replace(h=level, hxx=rates[0], hss=rates[1], hxs=0.0)
    return Point(plane.origin, np.nan, at, model.order > 1)


def portrait_of(plane: Plane) -> PhasePortrait:
    """Find every equilibrium that is near the resonance and clear of the perturber."""
    model = plane.model
    points = [*on_axis(plane, 0.0), *on_axis(plane, np.pi)]
    guesses = [point.x for point in points if point.at.hxx < 0]
    if guesses or plane.deficit_at(model.nominal - plane.anchor) > 0:
        guess = max(guesses, key=plane.deficit_at, default=model.nominal - plane.anchor)
        a, e = plane.elements(guess)
        ridge = Ridge(on_plane(plane, -1), model.clearance)
        for point in ridge.survey(survey_angles(model, a / model.length, e), guess)[1:-1]:
            if point.is_stationary:
                points += [point, point.mirrored()]
    points.sort(key=lambda point: (point.sigma, point.x))
    if (origin := circular_orbit(plane)) and origin.is_stationary:
        points.append(origin)
    return PhasePortrait(
        centres=tuple(equilibrium(plane, point) for point in points if not point.is_saddle),
        saddles=tuple(equilibrium(plane, point) for point in points if point.is_saddle),
        _plane=plane,
        _points=tuple(points),
    )


class Grid(NamedTuple):
    """H and the least distance, with a row for each a and a column for each sigma."""

    a: Floats
    e: Floats
    sigma: Floats
    energy: Floats
    distance: Floats


def sampled(portrait: PhasePortrait, wanted: Floats | None, *, whole: bool) -> Grid:
    """Return a grid over the islands and the `wanted` values of a; if `whole`, down to e = 0."""
    plane, model = portrait._plane, portrait._plane.model
    centres = [point for point in portrait._points if point.at.hxx < 0 and point.sigma >= 0]
    x = max(centres, key=lambda point: point.at.h).x if centres else 0.0
    a, e = plane.elements(x)
    sigma = np.union1d(np.linspace(0, np.pi, 61), survey_angles(model, a / model.length, e))
    line = plane.at(x, sigma)
    levels = line.h[line.distance >= model.clearance]
    depth = np.ptp(levels) if len(levels) > 1 else model.mass / model.clearance
    reach = max(1.6 * math.sqrt(2 * depth / 3) * plane.anchor**2, 1e-14)
    shown = [x - reach, x + reach]
    if wanted is not None:
        shifts = np.sqrt(wanted / model.length) - plane.anchor
        shown += [shifts.min() - reach / 5, shifts.max() + reach / 5]
    if model.slope and (whole or abs(plane.origin - x) < 2 * reach):
        shown.append(plane.origin)
    ends = [model.momentum_at(own) - plane.anchor for own in (-FARTHEST, FARTHEST)]
    shifts = np.union1d(np.linspace(min(shown), max(shown), 40), x + np.linspace(-reach, reach, 40))
    # Rows close to each equilibrium keep the corners of the separatrices sharp.
    close = np.add.outer([point.x for point in portrait._points], reach * _CLOSE).ravel()
    shifts = np.union1d(shifts, close[(close > shifts[0]) & (close < shifts[-1])])
    if min(shown) <= plane.origin <= max(shown):
        # Next to the circular orbit, even steps of a would be long ones of e.
        far = max(shown, key=plane.deficit_at) - plane.origin
        shifts = np.union1d(shifts, plane.origin + far * np.linspace(0, 1, 40) ** 2)
    deficits = plane.deficit_at(shifts)
    is_kept = (deficits > 0) & (deficits < plane.anchor + shifts)
    shifts = shifts[is_kept & (whole | (shifts > 2 * ends[0]) & (shifts < 2 * ends[1]))]
    here = plane.at(shifts[:, None], sigma)
    half, back = np.arange(len(sigma)), np.arange(len(sigma))[::-1]
    # H is even in sigma. The deepest island is put in the middle.
    if sigma[np.argmax(np.nan_to_num(line.h, nan=-np.inf))] > np.pi / 4:
        columns, sigma = np.r_[half, back[1:]], np.r_[sigma, 2 * np.pi - sigma[back[1:]]]
    else:
        columns, sigma = np.r_[back, half[1:]], np.r_[-sigma[back], sigma[1:]]
    return Grid(*plane.elements(shifts), sigma, here.h[:, columns], here.distance[:, columns])
