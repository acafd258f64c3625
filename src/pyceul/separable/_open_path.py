"""Motion that does not repeat: towards a limit, a singularity or infinity."""

from __future__ import annotations

import numpy as np

from pyceul._arguments import Floats
from pyceul._double_double import Pair
from pyceul._errors import IntegrationError
from pyceul.separable._pairs import chosen, pairs, scaled
from pyceul.separable._panels import Leg, Panels, panels_from, resolved
from pyceul.separable._range import Range
from pyceul.separable._table import Table, side_panels

_OCTAVES_AT_ONCE = 4


class OpenPath:
    """The time along a range. Towards infinity it is tabulated only as far as has been asked."""

    def __init__(self, span: Range) -> None:
        self._span = span
        self._sides = [side_panels(*side) for side in zip(span.starts, span.ends, strict=True)]
        self._table: Table | None = None

    def states(self, t: Floats) -> Floats:
        """Return q and dq/dt, as (time, 2)."""
        span = self._span
        clock, sign = pairs(span.direction * t), np.full(len(t), float(span.direction))
        table = self._reaching(clock)
        for side, end in enumerate(span.ends):
            if end.kind == "turning point":
                beyond, edge = _beyond(table, side, clock), table.edges[-side, 0]
                clock = chosen(beyond, scaled(edge, 2) - clock, clock)
                sign[beyond] *= -1
        table = self._reaching(clock)
        places = table.locate(0, clock)
        states = np.stack([table.positions(places).high, sign * table.speeds(places)], axis=-1)
        for side, end in enumerate(span.ends):
            beyond = _beyond(table, side, clock)
            if end.kind == "limit":
                states[beyond] = span.bounds[side], 0
            elif end.kind != "turning point" and beyond.any():
                first = int(np.argmax(beyond))
                raise self._ended(table, side, t[first], states[first])
        return states

    def _ended(self, table: Table, side: int, t: float, state: Floats) -> IntegrationError:
        times = self._span.direction * table.edges.high[:, 0]
        time = times[-side] if times[-side] * t > 0 else 2 * times[side - 1] - times[-side]
        if self._span.ends[side].kind == "singularity":
            fate = f"meets a singularity at q = {self._span.bounds[side]:.15g}"
        else:
            fate = f"has run off to q = {state[0]:.3g} and can be followed no further"
        message = f"t = {t:.15g} is out of reach: at t = {time:.15g} the motion {fate}"
        return IntegrationError(message, float(time), state)

    def _reaching(self, clock: Pair) -> Table:
        """Return a table that holds these times, if any can."""
        table, sides = self._table, [list(side) for side in self._sides]
        for side, end in enumerate(self._span.ends):
            if end.kind != "infinity":
                continue
            wanted = np.max((2 * side - 1) * clock.high, initial=0)
            covered = sum(piece.integrals.high[:, 0].sum() for piece in sides[side])
            while covered <= 1.01 * wanted and (piece := self._next_piece(side, sides[side])):
                sides[side].append(piece)
                covered, table = covered + piece.integrals.high[:, 0].sum(), None
        table = table or Table(*sides)
        self._sides, self._table = sides, table
        return table

    def _next_piece(self, side: int, pieces: list[Panels]) -> Panels | None:
        start, free = self._span.starts[side], self._span.ends[side].distance.high
        if not pieces:
            # A power of two times this is the whole free distance, so the last piece ends there.
            first = min(free, start.scale if start.scale < np.inf else 1e-30)
            rounds = np.ceil((np.log2(free) - np.log2(first)) / _OCTAVES_AT_ONCE)
            return panels_from(start, Pair(np.ldexp(free, -_OCTAVES_AT_ONCE * int(rounds))))
        length = pieces[-1].leg.length
        if length.high >= free:
            return None
        leg = Leg(start, scaled(length, 2.0**_OCTAVES_AT_ONCE), 1)
        return resolved(leg, np.exp2(np.arange(-_OCTAVES_AT_ONCE, 1)))


def _beyond(table: Table, side: int, clock: Pair) -> np.ndarray:
    beyond: np.ndarray = (2 * side - 1) * (clock - table.edges[-side, 0]).high > 0
    return beyond
