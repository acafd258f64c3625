"""Newton's method, and the continuation of a curve of solutions by pseudo-arclength (Keller 1977).

A problem supplies its equations with their Jacobian. It scales the unknowns so that a change of 1
in any of them is a large one, and puts first the one that it wants to steer by.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats
from pyceul._errors import ConvergenceError, IntegrationError

_RANK_TOLERANCE = 1e-13
_SHARPEST_TURN = 0.35  # in radians
_BRANCH_STEP = 1e-4
_CLEAR_OF_ZERO = 1e-7


class Linearisation(NamedTuple):
    """Equations at one point. Redundant equations are allowed."""

    residual: Floats
    jacobian: Floats
    watched: ArrayLike = ()
    """Quantities of which none may change by more than 1 between neighbours on a curve."""
    details: Any = None
    """Whatever else the problem found on the way."""
    cost: float = 1.0
    """The work that it took, in any unit."""


Equations: TypeAlias = Callable[[Floats], Linearisation]
"""They may raise IntegrationError, which counts as a failure at that point."""


@dataclass(frozen=True)
class Iterate:
    """A point, the equations there, and the number of Newton steps that led to it."""

    point: Floats
    equations: Linearisation
    steps: int


@dataclass(frozen=True)
class Curve:
    """Solutions in order, with the indices of those at folds, and why there are no more."""

    members: list[Iterate]
    folds: list[int] = field(default_factory=list)
    failure: str | None = None


def newton_step(equations: Linearisation, normals: ArrayLike = ()) -> Floats:
    """Return the shortest step to a solution, at right angles to each of the `normals`."""
    rows = np.reshape(normals, (-1, equations.jacobian.shape[1]))
    return _solve(
        np.vstack([equations.jacobian, rows]), -np.pad(equations.residual, (0, len(rows)))
    )


def _solve(matrix: Floats, right: Floats) -> Floats:
    sizes = np.maximum(np.linalg.norm(matrix, axis=1), 1)
    solution: Floats = np.linalg.lstsq(matrix / sizes[:, None], right / sizes, _RANK_TOLERANCE)[0]
    return solution


@dataclass(frozen=True)
class Corrector:
    """Solves equations until Newton's next step is no longer than `tolerance`."""

    equations: Equations
    tolerance: float = 1e-10
    most_steps: int = 12
    longest_step: float = math.inf

    def correct(self, guess: Floats, normals: ArrayLike = (), reach: float = 1.0) -> Iterate:
        """Return the solution that Newton's method finds within `reach` of a guess.

        A ConvergenceError has the iterate of least residual as `partial`, if any was evaluated.
        """
        point, tried = guess, list[Iterate]()
        cause = f"it does not converge in {self.most_steps} steps"
        for steps in range(self.most_steps + 1):
            try:
                here = self.equations(point)
            except IntegrationError as error:
                cause = str(error)
                break
            if not (np.isfinite(here.residual).all() and np.isfinite(here.jacobian).all()):
                cause = "the equations overflow"
                break
            tried.append(Iterate(point, here, steps))
            step = newton_step(here, normals)
            if np.linalg.norm(step) <= self.tolerance:
                # The shortest step also vanishes at a least-squares fit that is no solution.
                attainable = 10 * self.tolerance * np.linalg.norm(here.jacobian, axis=1).clip(1)
                if (np.abs(here.residual) <= attainable).all():
                    return tried[-1]
                cause = "the equations have no solution nearby"
                break
            point = point + step * min(1, self.longest_step / float(np.linalg.norm(step)))
            if np.linalg.norm(point - guess) > reach:
                cause = "it moves away from its start"
                break
        best = min(tried, key=lambda i: float(np.linalg.norm(i.equations.residual)), default=None)
        raise ConvergenceError(f"Newton's method fails: {cause}", best)

    def locate(self, first: Iterate, last: Iterate, sign: Callable[[Iterate], float]) -> Iterate:
        """Return the solution between two neighbours on a curve at which a function vanishes."""
        from scipy.optimize import brentq

        chord = last.point - first.point
        found = {0.0: first, 1.0: last}

        def value(share: float) -> float:
            if share not in found:
                nearest = min(found, key=lambda known: abs(known - share))
                guess = found[nearest].point + (share - nearest) * chord
                found[share] = self.correct(guess, chord / np.linalg.norm(chord))
            return sign(found[share])

        return found[brentq(value, 0.0, 1.0, xtol=1e-14, disp=False)]

    def follow(
        self,
        start: Iterate,
        target: float,
        *,
        halt: Callable[[Iterate, Iterate], str | None] = lambda *_: None,
        direction: Floats | None = None,
        longest_step: float = 0.2,
        shortest_step: float = 1e-7,
        budget: float = 10_000,
    ) -> Curve:
        """Follow the curve through a solution, over folds, until the first unknown is `target`.

        It sets out towards the target, or along `direction`. `halt` may give a reason to stop
        between two members, and `budget` limits the total cost of the equations. Whatever happens,
        the members found so far are returned.
        """
        if direction is None:
            direction = math.copysign(1, target - start.point[0]) * np.eye(len(start.point))[0]
        members, folds, costs = [start], list[int](), [0.0]

        def counted(point: Floats) -> Linearisation:
            costs.append(costs[-1] + members[-1].equations.cost)  # Even if it fails.
            return self.equations(point)

        corrector = replace(self, equations=counted)
        tangent, step = _tangent(start, direction), longest_step / 4
        curvature = np.zeros_like(tangent)
        while costs[-1] < budget:
            last = members[-1]
            try:
                new, onward = corrector._advance(last, tangent, curvature, step)
                if reason := halt(last, new):
                    return Curve(members, folds, reason)
                fold = corrector._fold(last, new, tangent, onward)
                for before, after in ((last, fold), (fold, new)) if fold else ((last, new),):
                    if (before.point[0] - target) * (after.point[0] - target) <= 0:
                        end = self.locate(before, after, lambda found: found.point[0] - target)
                        passed = [] if before is last else [before]
                        return Curve([*members, *passed, end], folds)
            except ConvergenceError as error:
                step /= 2
                if step < shortest_step:
                    return Curve(members, folds, f"the step shrank to nothing ({error})")
                continue
            if fold:
                folds.append(len(members))
                members.append(fold)
            members.append(new)
            if len(members) > 3 and _lies_between(start, last, new):
                return Curve(members, folds, "it closes on itself")
            strain = max(_strain(last, new, tangent, onward), 0.25)
            step = min(step * min(0.6 / strain, 2 if new.steps <= 3 else 1), longest_step)
            tangent, curvature = onward, (onward - tangent) / math.dist(last.point, new.point)
        return Curve(members, folds, "to go on would take more work than is allowed")

    def _advance(
        self, last: Iterate, tangent: Floats, curvature: Floats, step: float
    ) -> tuple[Iterate, Floats]:
        new = self.correct(
            last.point + step * (tangent + step / 2 * curvature), tangent, reach=step
        )
        onward = _tangent(new, tangent)
        if _strain(last, new, tangent, onward) > 1:
            raise ConvergenceError("the solutions change too fast")
        # The orientation flips across a branch point, but also in a leap to a curve that passes by.
        if step > _BRANCH_STEP and _orientation(last, tangent) * _orientation(new, onward) < 0:
            raise ConvergenceError("another curve is near")
        return new, onward

    def _fold(self, last: Iterate, new: Iterate, tangent: Floats, onward: Floats) -> Iterate | None:
        if tangent[0] * onward[0] > -(_CLEAR_OF_ZERO**2):
            return None
        return self.locate(last, new, lambda found: _tangent(found, tangent)[0])


def _tangent(solution: Iterate, previous: Floats) -> Floats:
    bordered = np.vstack([solution.equations.jacobian, previous])
    along = _solve(bordered, np.eye(len(bordered))[-1])
    return along / np.linalg.norm(along)


def _strain(last: Iterate, new: Iterate, tangent: Floats, onward: Floats) -> float:
    """Return the largest share of what is allowed that a step has used."""
    change = np.abs(np.subtract(new.equations.watched, last.equations.watched))
    return float(np.max(change, initial=np.linalg.norm(onward - tangent) / _SHARPEST_TURN))


def _orientation(solution: Iterate, tangent: Floats) -> float:
    """Return the sign of the bordered determinant, or 0 where it has none that can be trusted."""
    bordered = np.vstack([solution.equations.jacobian, tangent])
    if len(bordered) != len(tangent) or np.linalg.cond(bordered) > 1 / _RANK_TOLERANCE:
        return 0.0
    return float(np.linalg.slogdet(bordered)[0])


def _lies_between(start: Iterate, last: Iterate, new: Iterate) -> bool:
    detour = math.dist(last.point, start.point) + math.dist(start.point, new.point)
    return detour < 1.02 * math.dist(last.point, new.point)
