"""Where a family's multipliers pass 1 or -1, or leave the unit circle in pairs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pyceul._arguments import Floats
from pyceul.threebody._families._orbit import PeriodicOrbit, polished_member
from pyceul.threebody._families._search import SAMPLES_A_STRIDE, root
from pyceul.threebody._families._stretch import Members, Stretch

_KINDS = ("branch", "period-doubling", "torus")
_NOISE = 1e-12
_NEAR = 1e-3
_CROWD = 32


@dataclass(frozen=True)
class Bifurcation:
    """A member of a family at which its multipliers change in kind.

    Attributes
    ----------
    kind : str
        ``"fold"``: the Jacobi constant turns back. ``"branch"``: a pair passes 1, and another
        family of the same period crosses. ``"period-doubling"``: a pair passes -1. ``"torus"``: two
        pairs meet on the unit circle and leave it.
    orbit : PeriodicOrbit

    Examples
    --------
    >>> from pyceul.threebody import CR3BP
    >>> family = CR3BP.named("earth-moon").family("lyapunov", point=1, jacobi=3.1)
    >>> [(found.kind, round(found.orbit.jacobi, 10)) for found in family.bifurcations]
    [('branch', 3.1743519541)]
    """

    kind: str
    orbit: PeriodicOrbit


def _tests(members: Members) -> tuple[Floats, Floats]:
    """Return a column for each kind, which changes sign there, and the sum of the multipliers.

    They are polynomials in the matrix, scaled by its rounding, so they are smooth where the
    multipliers are not.
    """
    matrices = members.stability.monodromy
    first = np.trace(matrices, axis1=1, axis2=2)
    second = (first**2 - np.einsum("nij,nji->n", matrices, matrices)) / 2
    tests = np.stack([2 - 2 * first + second, 2 + 2 * first + second, first**2 - 4 * (second - 2)])
    return tests.T / (1 + np.abs(matrices).max(axis=(1, 2)))[:, None], first


def _grazes(stretch: Stretch, arcs: Floats) -> Floats:
    """Return arclengths that crowd where a test turns near zero, and so may cross it twice."""
    tests = np.abs(_tests(stretch.members(arcs))[0])
    before, middle, after = tests[:-2], tests[1:-1], tests[2:]
    dips = (middle <= np.minimum(before, after)) & (4 * middle < before + after)
    spans = [np.linspace(arcs[i], arcs[i + 2], _CROWD) for i in np.flatnonzero(dips.any(axis=1))]
    return np.ravel(spans)


def bifurcations_in(stretch: Stretch) -> Iterator[Bifurcation]:
    """Yield those of one stretch, in order."""
    arcs = stretch.samples(2 * SAMPLES_A_STRIDE)
    arcs[0] = arcs[0] or _NEAR * arcs[1]
    members = stretch.members(arcs := np.union1d(arcs, _grazes(stretch, arcs)))
    tests, _ = _tests(members)
    noise = _NOISE * np.abs(members.shots.matrices).max(axis=(1, 2, 3)) + members.doubt
    found = []
    for column, kind in enumerate(_KINDS):
        clear = np.flatnonzero(members.are_sound & (np.abs(tests[:, column]) > noise))
        for i, j in pairwise(clear):
            if tests[i, column] * tests[j, column] < 0:
                arc = root(stretch, lambda m, c=column: _tests(m)[0][:, c], arcs[i], arcs[j])  # type: ignore[misc]
                found.append((arc, kind, _NEAR * (arcs[j] - arcs[i])))
    for arc, kind, width in sorted(found):
        around = stretch.members(arc + np.array([-10, 0, 10]) * width)
        if kind == "torus" and abs(_tests(around)[1][1]) > 4:
            continue  # The pairs meet on the real axis, where both are unstable anyway.
        turns = np.diff(around.measure("jacobi")).prod() < 0
        if around.are_sound[1]:
            yield Bifurcation(
                "fold" if kind == "branch" and turns else kind, polished_member(stretch, arc)
            )
