"""Level curves of a Hamiltonian of one degree of freedom, and integrals along them.

A curve is cut into arcs, on each of which one of x and sigma changes steadily and serves as the
variable of integration. Steps are measured in time, so the shape of an island does not matter.
Time runs as dx/dt = dH/dsigma and dsigma/dt = -dH/dx.
"""

from enum import IntEnum
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike, NDArray

from pyceul._arguments import Floats
from pyceul.planets._resonance._average import wrapped
from pyceul.planets._resonance._plane import Local

_MOST_STEPS = 1500
_CHANGE_OF_SPEED, _PHASE_A_STEP = 0.35, 0.5
_NODES = 12


class Surface(Protocol):
    """A Hamiltonian, or one for each start."""

    def at(self, x: ArrayLike, sigma: ArrayLike) -> Local: ...
    def __getitem__(self, rows: Any) -> Self: ...


class Fate(IntEnum):
    OPEN = 0
    LIBRATION = 1
    CIRCULATION = 2
    SEPARATRIX = 3
    ENCOUNTER = 4
    HARMONIC = 5
    """A libration so small that rounding would blur its curve."""


class Walk(NamedTuple):
    """The fate of each start. For a lone one, also the corners between its arcs."""

    fates: NDArray[np.int64]
    corners: Floats
    """Rows of x, sigma, and 1 if the arc that ends there runs along sigma."""


class Loop(NamedTuple):
    """A closed curve. `path` has rows of t, x and sigma, and `area` is the integral of x dsigma."""

    period: float
    area: float
    x_range: tuple[float, float]
    sigma_range: tuple[float, float]
    least_distance: float
    path: Floats


def squared_amplitude(here: Local) -> Any:
    """Return that of sigma, if H were the quadratic that it is at this point."""
    dx, ds = here.to_rest()
    return -(here.hx * dx + here.hs * ds) * here.hxx / here.determinant


def walk(surface: Surface, x: Floats, sigma: Floats, clearance: float) -> Walk:
    """Follow the curve through each start until it closes, or cannot be followed."""
    with np.errstate(all="ignore"):
        start = surface.at(x, sigma)
        fates = _fates_at_start(start, clearance)
        here, places = np.array(start), np.array([x, sigma], float)
        longest, arcs = np.full(len(x), np.inf), np.zeros(len(x), int)
        corners = [[x[0], sigma[0], 0]]
        for _ in range(_MOST_STEPS):
            if not len(rows := np.flatnonzero(fates == Fate.OPEN)):
                break
            last = Local(*here[:, rows])
            step = _step(surface[rows], places[:, rows], last, start.h[rows], longest[rows])
            longest[rows] = np.where(step.is_sound, 2 * step.time, step.time / 2)
            home = np.array([x[rows], sigma[rows]])
            turns, is_home = _passes(home, start.taken(rows), places[:, rows], last, step)
            is_home &= step.is_sound & (arcs[rows] > 2)
            fates[rows] = np.select(
                [is_home & (turns == 0), is_home, step.is_sound & (step.at.distance < clearance)],
                [Fate.LIBRATION, Fate.CIRCULATION, Fate.ENCOUNTER],
                np.where(step.is_lost, Fate.SEPARATRIX, Fate.OPEN),
            )
            ends = np.where(is_home, [home[0], home[1] + 2 * np.pi * turns], step.place)
            moved = rows[step.is_sound]
            places[:, moved] = ends[:, step.is_sound]
            here[:, moved] = np.array(step.at)[:, step.is_sound]
            arcs[moved] += 1
            if len(x) == len(moved) == 1:
                corners.append([*places[:, 0], step.by_angle[0]])
    fates[fates == Fate.OPEN] = Fate.SEPARATRIX
    return Walk(fates, np.array(corners))


def _fates_at_start(start: Local, clearance: float) -> NDArray[np.int64]:
    # The harmonic period errs as the squared amplitude, and a quadrature as the noise over it.
    blurred = 4 * np.sqrt(start.noise * np.abs(start.hxx) / start.determinant)
    is_small = squared_amplitude(start) < np.minimum(blurred, (0.1 * start.s_reach) ** 2)
    is_small &= np.abs(start.to_rest()[0]) < 0.1 * start.x_reach
    cases = [~(start.distance >= clearance), is_small]
    return np.select(cases, [Fate.ENCOUNTER, Fate.HARMONIC], Fate.OPEN)


class _Step(NamedTuple):
    place: Floats
    at: Local
    time: Floats
    by_angle: NDArray[np.bool_]
    is_sound: NDArray[np.bool_]
    is_lost: NDArray[np.bool_]
    """Whether rounding hides which side of a saddle the curve takes."""


def _step(surface: Surface, place: Floats, here: Local, level: Floats, longest: Floats) -> _Step:
    velocity = np.array([here.hs, -here.hx])
    bend = np.array([[here.hxs, here.hss], [-here.hxx, -here.hxs]])
    acceleration = (bend * velocity).sum(axis=1)
    reach = np.array([here.x_reach, here.s_reach])
    time = np.minimum(reach / np.abs(velocity), np.sqrt(reach / np.abs(acceleration))).min(axis=0)
    turning = np.sqrt(np.abs(here.hxx * here.hss) + here.hxs**2)
    time = np.minimum(np.minimum(time, longest), _PHASE_A_STEP / turning)
    x_time, s_time = np.nan_to_num(_CHANGE_OF_SPEED * np.abs(velocity / acceleration))
    by_angle = s_time >= np.minimum(time, x_time)
    time = np.minimum(time, np.where(by_angle, s_time, x_time))
    guess = place + time * (velocity + time / 2 * acceleration)
    found, there, shift = _onto_level(surface, guess, level, by_angle)
    (speed, curvature, room), (onward, later, _) = _across(here, by_angle), _across(there, by_angle)
    is_sound = (np.abs(np.log(onward / speed)) < 0.6) & (np.abs(shift) < 0.1 * room)
    is_sound &= np.abs(shift * later) < 0.05 * np.abs(onward)
    is_lost = ~(speed**2 > 30 * here.noise * np.abs(curvature)) | (guess == place).all(axis=0)
    return _Step(found, there, time, by_angle, is_sound, is_lost)


def _across(here: Local, by_angle: Any) -> Floats:
    """Return H's two derivatives by the coordinate that is solved for, and its reach."""
    in_x, in_angle = [here.hx, here.hxx, here.x_reach], [here.hs, here.hss, here.s_reach]
    return np.where(by_angle, in_x, in_angle)


def _onto_level(
    surface: Surface, place: Floats, level: Any, by_angle: Any
) -> tuple[Floats, Local, Floats]:
    """Move one coordinate to the level of H's quadratic, and bring the gradient along."""
    here = surface.at(*place)
    slope, curvature, _ = _across(here, by_angle)
    plain = (level - here.h) / slope
    shift = 2 * plain / (1 + np.sqrt((1 + 2 * plain * curvature / slope).clip(0)))
    dx, ds = np.where(by_angle, shift, 0), np.where(by_angle, 0, shift)
    hx, hs = here.hx + here.hxx * dx + here.hxs * ds, here.hs + here.hxs * dx + here.hss * ds
    return place + np.array([dx, ds]), here._replace(hx=hx, hs=hs), shift


def _passes(
    home: Floats, start: Local, place: Floats, last: Local, step: _Step
) -> tuple[Floats, NDArray[np.bool_]]:
    """Return the turns that sigma has made, and whether the arc runs through the start."""
    angle = place[1] + wrapped(home[1] - place[1])
    order = slice(None), slice(None, None, -1)
    wanted, first, end = (
        np.where(step.by_angle, own[order[1]], own[order[0]])
        for own in (np.array([home[0], angle]), place, step.place)
    )
    share = (wanted[0] - first[0]) / (end[0] - first[0])
    slopes = (_slope(own, step.by_angle) * (end[0] - first[0]) for own in (last, step.at))
    miss = np.abs(_hermite(share, first[1], end[1], *slopes) - wanted[1])
    speed, curvature, room = _across(start, step.by_angle)
    is_home = (share > -0.2) & (share <= 1) & (speed * _across(last, step.by_angle)[0] > 0)
    is_home &= (miss < 0.3 * room) & (miss * np.abs(curvature) < 0.2 * np.abs(speed))
    return np.round((angle - home[1]) / (2 * np.pi)), is_home


def _slope(here: Local, by_angle: Any) -> Any:
    return np.where(by_angle, -here.hs / here.hx, -here.hx / here.hs)


def _hermite(share: Any, first: Any, last: Any, first_slope: Any, last_slope: Any) -> Any:
    rise = last - first
    bulge = (1 - share) * (first_slope - rise) - share * (last_slope - rise)
    return first + share * (rise + (1 - share) * bulge)


def integrate_loop(surface: Surface, corners: Floats, count: int = _NODES) -> Loop:
    """Return the period, area and extent of a closed curve, by Gauss's rule on each arc."""
    nodes, weights = legendre.leggauss(count)
    by_angle, ends = corners[1:, 2] > 0, corners[:, :2].T.copy()
    level, share = surface.at(*ends[:, 0]).h, (nodes[:, None] + 1) / 2
    with np.errstate(all="ignore"):
        ends[:, 1:-1] = _onto_level(surface, ends[:, 1:-1], level, by_angle[:-1])[0]
        at_ends, (dx, ds) = surface.at(*ends), np.diff(ends)
        spans, sides = np.where(by_angle, ds, dx), (slice(-1), slice(1, None))
        slopes = (spans * _slope(at_ends.taken(side), by_angle) for side in sides)
        solved = _hermite(share, *(np.where(by_angle, *ends[:, side]) for side in sides), *slopes)
        x, sigma = ends[:, None, :-1] + share * np.array([dx, ds])[:, None]
        place = np.array([np.where(by_angle, solved, x), np.where(by_angle, sigma, solved)])
        for _ in range(2):
            place, here, _ = _onto_level(surface, place, level, by_angle)
    pace = spans / 2 / np.where(by_angle, -here.hx, here.hs)
    durations = weights @ pace
    to_series = np.linalg.inv(legendre.legvander(nodes, count - 1))
    elapsed = legendre.legval(nodes, legendre.legint(to_series @ pace, lbnd=-1)).T
    times, period = elapsed + (np.cumsum(durations) - durations), float(durations.sum())
    path = np.array([times, *place]).T.reshape(-1, 3)
    # The last arc may run backwards, if the one before it overshot the start.
    path = path[(path[:, 0] < period) & (path[:, 0] >= np.maximum.accumulate(path[:, 0]))]
    return Loop(
        period,
        float((weights @ (place[0] * -here.hx * pace)).sum()),
        _extent(ends[0], at_ends.hs, to_series @ place[0]),
        _extent(ends[1], at_ends.hx, to_series @ place[1]),
        float(min(here.distance.min(), at_ends.distance.min())),
        np.vstack([[0, *ends[:, 0]], path, [period, *ends[:, -1]]]),
    )


def _extent(ends: Floats, rates: Floats, series: Floats) -> tuple[float, float]:
    """Return the range of a coordinate, from its series on the arcs where it turns."""
    values = list(ends)
    for own in series.T[np.sign(rates[:-1]) != np.sign(rates[1:])]:
        turns = legendre.legroots(legendre.legder(own)).real.clip(-1, 1)
        values.extend(legendre.legval(turns, own))
    return float(min(values)), float(max(values))
