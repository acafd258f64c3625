"""One periodic coordinate: its complete integrals, and its share in each angle of the torus."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pyceul._arguments import Floats
from pyceul._double_double import Pair
from pyceul._errors import ConvergenceError
from pyceul.separable._gauss import rule
from pyceul.separable._pairs import PI, joined, pairs, scaled, stacked
from pyceul.separable._panels import Panels, panels_from
from pyceul.separable._range import Range
from pyceul.separable._table import Places, Table, side_panels

TURN = scaled(PI, 2)

_RADIANS_A_PANEL = 10
_USELESS_ERROR = 1e-4


class Quadrature:
    """The integrals of a periodic coordinate over half a cycle.

    `half_periods` are those of w dq / p, and `action` is that of p dq / pi. In a rotation p has the
    sign of the motion. `error` is relative to the integrals of the absolute values.
    """

    def __init__(self, span: Range) -> None:
        self.span = span
        self.sides: list[list[Panels]] = []
        if span.kind == "equilibrium":
            weights = span.profile.sample(stacked([span.place])).weights[:, 0]
            self.half_periods = PI * weights / span.stiffness.sqrt()
            self.action, self.error = 0.0, 0.0
            return
        if span.turn is None:
            self.sides = [side_panels(*side) for side in zip(span.starts, span.ends, strict=True)]
        else:
            self.sides = [[panels_from(start, scaled(span.turn, 0.5))] for start in span.starts]
        pieces = [piece for side in self.sides for piece in side]
        integrals = joined([piece.integrals for piece in pieces])
        totals = scaled(integrals.total(), 1 if span.turn is None else span.direction / 2)
        self.half_periods, self.action = totals[:-1], float((totals[-1] / PI).high)
        errors = sum(piece.errors.sum(axis=0) for piece in pieces)
        sizes = sum(np.abs(piece.rates.high).mean(axis=0).sum(axis=0) for piece in pieces)
        self.error = float(np.fmax.reduce(errors / sizes))
        if self.error > _USELESS_ERROR:
            raise ConvergenceError(
                f"the integrals over {span.profile.name} diverge or are lost in rounding: it comes "
                "too close to a singularity, such as the axis that a nearly plane orbit crosses"
            )
        self.error += sum(end.error for end in span.ends)


class Phase(NamedTuple):
    """Points of a cycle: `sign` is that of p, and `turns` have been completed."""

    places: Places
    sign: Floats
    turns: Floats


class Nodes(NamedTuple):
    """A quadrature over the table: q less its start, and each share with its increment."""

    offsets: Floats
    shares: Floats
    increments: Floats


class Cycle:
    """The shares of coordinate `own` in the angles, which are its integrals times `mixing`.

    The share in its own angle rises by 2 pi in a cycle and serves as its phase. The others are
    periodic. All vanish at the lower turning point, or at q = 0 in a rotation.
    """

    def __init__(self, quadrature: Quadrature, own: int, mixing: Pair) -> None:
        self.span, self.own = quadrature.span, own
        span = self.span
        self._mixing = mixing if span.turn is None else scaled(mixing, span.direction)
        self.table = Table(*([self._mixed(p) for p in side] for side in quadrature.sides))
        if span.turn is None:
            self._origin = self.table.edges[0]
            self.start = scaled(self._origin, -span.direction)
        else:
            self.start = self._shares_from_zero(span.turn)
            self._origin = scaled(self.start, -1)
        swings = np.abs(self.table.rates) @ rule().weights.high
        self.bounds: Floats = 1.01 * swings.sum(axis=1)
        self.bounds[own] = 0

    def locate(self, phase: Pair) -> Phase:
        """Return the points at which the own share has some values."""
        first = self.table.edges[0, self.own]
        if self.span.turn is None:
            rest = within_one_turn(phase)
            places = self.table.locate(self.own, first + _size(rest))
            return Phase(places, np.where(rest.high < 0, -1.0, 1.0), np.zeros_like(rest.high))
        turns, rest = _whole_turns(phase + self._origin[self.own] - first)
        places = self.table.locate(self.own, first + rest)
        return Phase(places, np.full(len(turns), float(self.span.direction)), turns)

    def shares(self, phase: Phase) -> tuple[Floats, Floats]:
        """Return the shares in the other angles, and the derivatives of all by the own share."""
        integrals, rates = self.table.values(phase.places)
        shares = (integrals - self._origin).high
        if self.span.turn is None:
            shares *= phase.sign[:, None]
        shares[:, self.own] = 0
        return shares, rates / rates[:, [self.own]]

    def state(self, phase: Phase) -> tuple[Pair, Floats]:
        """Return q and p."""
        q = self.table.positions(phase.places)
        if self.span.turn is not None:
            q = q + self.span.turn * Pair(phase.turns)
        return q, phase.sign * self.table.speeds(phase.places)

    def nodes(self, degree: int) -> Nodes:
        """Return a quadrature that resolves the harmonics of each angle up to a degree."""
        radians = degree * np.abs(self.table.rates).max(axis=2).sum(axis=0)
        cuts = 1 + (radians // _RADIANS_A_PANEL).astype(np.intp)
        panel = np.repeat(np.arange(len(cuts)), cuts)
        part = np.arange(len(panel)) - np.repeat(np.cumsum(cuts) - cuts, cuts)
        y = (part[:, None] + rule().nodes.high) / cuts[panel, None]
        places = Places(np.repeat(panel, y.shape[1]), y.ravel())
        integrals, rates = self.table.values(places)
        weights = (rule().weights.high / cuts[panel, None]).reshape(-1, 1)
        offsets = (self.table.positions(places) - self.span.place).high
        return Nodes(offsets, (integrals - self._origin).high, rates * weights)

    def _mixed(self, panels: Panels) -> Panels:
        count = len(self._mixing.high)
        terms = [panels.rates[:, :, [j]] * self._mixing[j] for j in range(count)]
        return panels._replace(rates=stacked(terms).total())

    def _shares_from_zero(self, turn: Pair) -> Pair:
        turns = np.round(self.span.place.high / turn.high)
        rest = self.span.place - turn * Pair(turns)
        shares = TURN * pairs(turns * (np.arange(len(self._mixing.high)) == self.own))
        if rest.high == 0:
            return shares
        back = panels_from(self.span.starts[int(rest.high < 0)], _size(rest))
        return shares + scaled(self._mixed(back).integrals.total(), np.sign(rest.high))


def within_one_turn(angle: Pair) -> Pair:
    """Return the angle from -pi to pi. A small one keeps its digits."""
    return angle - TURN * Pair(_whole_turns(angle + PI)[0])


def _size(number: Pair) -> Pair:
    return scaled(number, np.sign(number.high))


def _whole_turns(angle: Pair) -> tuple[Floats, Pair]:
    """Return the turns in an angle, and the rest, from 0 to 2 pi."""
    turns = np.round(angle.high / TURN.high)
    turns -= (angle - TURN * Pair(turns)).high < 0
    return turns, angle - TURN * Pair(turns)
