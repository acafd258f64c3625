"""Conditionally periodic motion: from the half-period matrix to angles, and from angles back."""

from __future__ import annotations

import inspect
import traceback
import warnings
from collections.abc import Sequence
from functools import cached_property
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from pyceul._arguments import Floats, require
from pyceul._double_double import Pair
from pyceul._errors import PyceulWarning
from pyceul.separable._cycle import Cycle, Quadrature
from pyceul.separable._newton import solve_rising
from pyceul.separable._pairs import PI, inverse, pairs, stacked
from pyceul.separable._range import Range

LARGEST_ANGLE = 1e15

_WARNING_ERROR = 1e-10
_NO_SHARE = 1e-25


class Torus:
    """The motion of coordinates that are all periodic."""

    def __init__(self, spans: Sequence[Range]) -> None:
        self.spans = spans
        self._quadratures = [Quadrature(span) for span in spans]
        self.error = 2.0**-53 + max(quadrature.error for quadrature in self._quadratures)
        self.half_periods = stacked([quadrature.half_periods for quadrature in self._quadratures])
        self.actions = np.array([quadrature.action for quadrature in self._quadratures])
        if self.error > _WARNING_ERROR:
            self._warn()
        self._mixing = PI * inverse(self.half_periods)
        self.frequencies = self._mixing[0]

    def _warn(self) -> None:
        name = max(self._quadratures, key=lambda quadrature: quadrature.error).span.profile.name
        frames = (frame for frame, _ in traceback.walk_stack(inspect.currentframe()))
        inside = takewhile(lambda frame: frame.f_globals.get("__package__") == __package__, frames)
        warnings.warn(
            f"the period of {name} may have a relative error of {self.error:.0e}: the motion comes "
            "very close to a multiple root or a singularity, or the terms of its formula cancel",
            PyceulWarning,
            stacklevel=1 + len(list(inside)),
        )

    @cached_property
    def cycles(self) -> dict[int, Cycle]:
        """The coordinates that move. One at rest has a share in its own angle alone."""
        return {
            own: Cycle(quadrature, own, self._mixing)
            for own, quadrature in enumerate(self._quadratures)
            if quadrature.sides
        }

    @cached_property
    def start(self) -> Pair:
        """The angles at time 0."""
        zero = pairs(np.zeros(len(self.spans)))
        return stacked([zero, *(cycle.start for cycle in self.cycles.values())]).total()

    def angles_at(self, t: Floats) -> Pair:
        """Return the angles, as (time, angle)."""
        longest = LARGEST_ANGLE / np.abs(self.frequencies.high).max()
        require("t", t, np.abs(t) <= longest, f"within {longest:.3g} of the start")
        return self.start + self.frequencies * Pair(t[:, None])

    def states(self, angles: Pair) -> tuple[Pair, Floats]:
        """Return q and p, as (point, coordinate)."""
        phases = angles + Pair(_Phases(self.cycles, angles).shifts)
        q = stacked([span.place for span in self.spans]) + pairs(0 * angles.high)
        p = np.zeros_like(angles.high)
        for own, cycle in self.cycles.items():
            position, p[:, own] = cycle.state(cycle.locate(phases[:, own]))
            q.high[:, own], q.low[:, own] = position.high, position.low
        return q, p


class _Phases:
    """The solution of the generalised Kepler equations, angle = phase + shares of the others.

    Every principal minor of their Jacobian is an average of Stäckel's determinant, and so keeps its
    sign. With the later equations solved, each therefore rises with its own phase. Solving them one
    inside the other, in brackets, cannot fail where Newton's method on all at once would.
    """

    def __init__(self, cycles: dict[int, Cycle], angles: Pair) -> None:
        count, size = angles.high.shape
        self._cycles, self._angles = cycles, angles
        self.shifts = np.zeros((count, size))
        self._shares = np.zeros((count, size, size))
        self._jacobian = np.tile(np.eye(size), (count, 1, 1))
        self._bounds = np.zeros((size, size))
        for own, cycle in cycles.items():
            self._bounds[own] = cycle.bounds * (cycle.bounds > _NO_SHARE)
        # Coordinates on which no other depends, such as an azimuth, are left to the end.
        self._order = [own for own in cycles if self._bounds[own, list(cycles)].any()]
        self._solve(0, np.arange(count))
        others = [own for own in cycles if own not in self._order]
        self.shifts[:, others] = -self._shares[:, :, others].sum(axis=1)

    def _solve(self, level: int, points: NDArray[np.intp]) -> None:
        if level == len(self._order):
            return
        own, *later = self._order[level:]
        if not self._bounds[later, own].any():
            self._move(level, points, -self._shares[points, :, own].sum(axis=1))
            return

        def misfit(shifts: Floats, members: NDArray[np.intp]) -> tuple[Floats, Floats]:
            some = points[members]
            self._move(level, some, shifts)
            block = self._jacobian[some][:, [own, *later]][:, :, [own, *later]]
            slope = np.linalg.det(block) / np.linalg.det(block[:, 1:, 1:])
            return shifts + self._shares[some, :, own].sum(axis=1), slope

        bound = self._bounds[:, own].sum()
        solve_rising(misfit, self.shifts[points, own], (-bound, bound), 2.0**-52 * bound)

    def _move(self, level: int, points: NDArray[np.intp], shifts: Floats) -> None:
        own = self._order[level]
        cycle = self._cycles[own]
        self.shifts[points, own] = shifts
        phase = cycle.locate(self._angles[points, own] + Pair(shifts))
        self._shares[points, own], self._jacobian[points, own] = cycle.shares(phase)
        self._solve(level + 1, points)
