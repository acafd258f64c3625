"""Running integrals along a coordinate, and their inversion."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats
from pyceul._double_double import Pair
from pyceul.separable._anchor import Anchor
from pyceul.separable._ends import End
from pyceul.separable._gauss import averaging, interpolation
from pyceul.separable._newton import solve_rising
from pyceul.separable._pairs import joined, pairs, running_totals, scaled
from pyceul.separable._panels import Panels, panels_from, panels_towards


class Places(NamedTuple):
    """Points, each as a panel and the fraction y of it, counted from the side of its anchor."""

    panel: NDArray[np.intp]
    y: Floats


def side_panels(start: Anchor, end: End) -> list[Panels]:
    """Cover the way from the start to a finite end, half from each."""
    if end.anchor is None or end.distance.high == 0:
        return []
    half = scaled(end.distance, 0.5)
    cover = panels_from if end.kind == "turning point" else panels_towards
    return [panels_from(start, half), cover(end.anchor, half)]


class Table:
    """Integrals from the start, over the legs that lead outwards below it and above it.

    The panels are held in the order of rising q, and `edges` are the integrals at their ends.
    """

    def __init__(self, below: Sequence[Panels], above: Sequence[Panels]) -> None:
        pieces = [*reversed(below), *above]
        orders = [slice(None, None, piece.leg.anchor.direction) for piece in pieces]
        ordered = list(zip(pieces, orders, strict=True))
        self._legs = [piece.leg for piece in pieces]
        self._leg = np.repeat(np.arange(len(pieces)), [len(piece.left) for piece in pieces])
        self._sign = np.array([leg.anchor.direction for leg in self._legs])[self._leg]
        self._left = np.concatenate([piece.left[order] for piece, order in ordered])
        self._width = np.concatenate([piece.width[order] for piece, order in ordered])

        self.integrals = joined([piece.integrals[order] for piece, order in ordered])
        start = sum(len(piece.left) for piece in below)
        falling = scaled(running_totals(self.integrals[:start][::-1]), -1)[::-1]
        zero = pairs(np.zeros_like(self.integrals.high[:1]))
        self.edges = joined([falling, zero, running_totals(self.integrals[start:])])

        rates = np.concatenate([piece.rates.high[:, order] for piece, order in ordered], axis=1)
        self.rates: Floats = np.ascontiguousarray(rates.transpose(2, 1, 0))
        # An integral is y times an average, which keeps its relative accuracy next to the anchor.
        whole = self.integrals.high.T[..., None]
        self._averages = whole + (self.rates - whole) @ averaging().T

    def locate(self, column: int, values: Pair) -> Places:
        """Return where a rising integral has some values. Those beyond it get its ends."""
        edges = self.edges[:, column]
        # Complex numbers are ordered by their first part and then their second, as pairs are.
        after = np.searchsorted(edges.high + 1j * edges.low, values.high + 1j * values.low)
        panel = np.clip(after - 1, 0, len(self._leg) - 1)
        sign, whole = self._sign[panel], self.integrals.high[panel, column]
        targets = np.clip(sign * (values - edges[panel + (sign < 0)]).high, 0, whole)

        def misfit(y: Floats, members: NDArray[np.intp]) -> tuple[Floats, Floats]:
            weights, panels = interpolation(y), panel[members]
            average = np.einsum("pn,pn->p", weights, self._averages[column, panels])
            slope = np.einsum("pn,pn->p", weights, self.rates[column, panels])
            return y * average - targets[members], slope

        guess = np.nan_to_num(targets / whole)
        return Places(panel, solve_rising(misfit, guess, (0.0, 1.0), 1e-10 * targets))

    def values(self, places: Places) -> tuple[Pair, Floats]:
        """Return the integrals and their rates by y, as (place, integral)."""
        panel, y = places
        weights, sign = interpolation(y), self._sign[panel]
        averages, rates = (
            np.einsum("pn,cpn->pc", weights, table[:, panel])
            for table in (self._averages, self.rates)
        )
        return self.edges[panel + (sign < 0)] + Pair((sign * y)[:, None] * averages), rates

    def positions(self, places: Places) -> Pair:
        """Return the coordinate."""
        q = pairs(np.zeros(len(places.y)))
        for anchor, members, x in self._distances(places):
            position = anchor.position(x)
            q.high[members], q.low[members] = position.high, position.low
        return q

    def speeds(self, places: Places) -> Floats:
        """Return sqrt(F)."""
        speed = np.zeros(len(places.y))
        for anchor, members, x in self._distances(places):
            speed[members] = np.sqrt(np.abs(anchor.sample(x).value.high))
        return np.where(np.isnan(speed), np.inf, speed)

    def _distances(self, places: Places) -> list[tuple[Anchor, NDArray[np.intp], Pair]]:
        panel, y = places
        u = Pair(self._left[panel]) + Pair(self._width[panel] * y)
        groups = [(k, np.flatnonzero(self._leg[panel] == k)) for k in np.unique(self._leg[panel])]
        return [(self._legs[k].anchor, rows, self._legs[k].distance(u[rows])) for k, rows in groups]
