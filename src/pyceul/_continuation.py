"""Newton's method, and the continuation of a curve of solutions by pseudo-arclength (Keller 1977).

A problem supplies its equations with their Jacobian. It scales the unknowns so that a change of 1
in any of them is a large one, and puts first the one that it wants to steer by.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats
from pyceul._errors import ConvergenceError, IntegrationError

_RANK_TOLERANCE = 1e-13
_SHARPEST_TURN = 0.35  # in radians
_BRANCH_STEP = 1e-4
_CLEAR_OF_ZERO = 1e-7
_SETTLED = 1e-3  # A residual this share of the weakest hold no longer blurs the Jacobian.
_NEARLY_SOLVED = 1e-8

TOO_MUCH_WORK = "to go on would take more work than is allowed"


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


class Stride(NamedTuple):
    """A solution on a curve, the direction onwards, and the length of the next step."""

    solution: Iterate
    tangent: Floats
    step: float
    findings: Any = None


def newton_step(equations: Linearisation, normals: ArrayLike = ()) -> Floats:
    """Return the shortest step to a solution, at right angles to each of the `normals`."""
    rows = np.reshape(normals, (-1, equations.jacobian.shape[1]))
    return _solve(
        np.vstack([equations.jacobian, rows]), -np.pad(equations.residual, (0, len(rows)))
    )


def distance_to_solution(equations: Linearisation, normals: ArrayLike = ()) -> float:
    """Estimate from above how far a point is from a solution."""
    return float(
        np.linalg.norm(newton_step(equations, normals)) + np.linalg.norm(equations.residual)
    )


def _solve(matrix: Floats, right: Floats) -> Floats:
    sizes = np.maximum(np.linalg.norm(matrix, axis=1), 1)
    solution: Floats = np.linalg.lstsq(matrix / sizes[:, None], right / sizes, _RANK_TOLERANCE)[0]
    return solution


def _misfit(equations: Linearisation) -> Any:
    """Return the size of the residual, with large rows scaled down as in a step."""
    sizes = np.maximum(np.linalg.norm(equations.jacobian, axis=-1), 1)
    return np.linalg.norm(equations.residual / sizes, axis=-1)


def _damped_steps(equations: Linearisation, normals: Floats, damping: Any) -> Floats:
    """Return the least-squares steps of a stack of equations, short where they are not held."""
    jacobian, count = equations.jacobian, equations.jacobian.shape[-1]
    rows = np.concatenate([jacobian, -equations.residual[..., None]], axis=-1)
    rows /= np.maximum(np.linalg.norm(jacobian, axis=-1, keepdims=True), 1)
    held = np.concatenate([normals, np.zeros_like(normals[..., :1])], axis=-1)
    springs = np.multiply.outer(damping + _RANK_TOLERANCE, np.eye(count, count + 1))
    stacked = np.concatenate([rows, held, springs], axis=-2)
    triangle = np.asarray(np.linalg.qr(stacked, "r"))[..., :count, :]
    steps: Floats = np.linalg.solve(triangle[..., :count], triangle[..., count:])[..., 0]
    return steps


@dataclass(frozen=True)
class Corrector:
    """Solves equations until Newton's next step is no longer than `tolerance`.

    Where the equations hold the unknowns as weakly as `weakest` in some direction, a plain step
    would fly off along it. The steps are then damped by the residual (Levenberg 1944).
    """

    equations: Equations
    tolerance: float = 1e-10
    most_steps: int = 12
    longest_step: float = math.inf
    weakest: float | None = None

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
            if self.weakest and _misfit(here) > _SETTLED * self.weakest:
                step = _damped_steps(here, np.reshape(normals, (-1, len(point))), _misfit(here))
            elif np.linalg.norm(step) <= self.tolerance:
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

    def correct_all(self, guesses: Floats, normals: Floats) -> tuple[Floats, Linearisation, Floats]:
        """Correct rows of guesses, each across its own normal, as far as rounding allows.

        The equations must take rows. It returns the points, the equations there, and the length of
        the step that each still lacks, which is NaN where the equations failed.
        """
        points, least = guesses, np.full(len(guesses), np.inf)
        stalls = np.zeros(len(guesses), int)
        for attempt in range(self.most_steps + 1):
            here = self.equations(points)
            misfits = _misfit(here)
            steps = _damped_steps(here, normals[:, None], misfits if self.weakest else 0 * misfits)
            lengths = np.linalg.norm(steps, axis=1)
            is_settled = misfits <= (_SETTLED * self.weakest if self.weakest else _NEARLY_SOLVED)
            stalls += is_settled & (lengths > least / 2)
            least = np.where(is_settled, np.minimum(least, lengths), np.inf)
            goes_on = (lengths > self.tolerance) & (stalls < 2) & (lengths < self.longest_step)
            if attempt == self.most_steps or not goes_on.any():
                break
            points = points + np.where(goes_on[:, None], steps, 0)
        return points, here, np.maximum(lengths, misfits)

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
        longest_step: float = 0.2,
        shortest_step: float = 1e-7,
        budget: float = 10_000,
    ) -> Curve:
        """Follow the curve through a solution, over folds, until the first unknown is `target`.

        `halt` may give a reason to stop between two members, and `budget` limits the total cost of
        the equations. Whatever happens, the members found so far are returned.
        """
        direction = math.copysign(1, target - start.point[0]) * np.eye(len(start.point))[0]
        members, folds, costs = [start], list[int](), [0.0]

        def counted(point: Floats) -> Linearisation:
            costs.append(costs[-1] + members[-1].equations.cost)  # Even if it fails.
            return self.equations(point)

        corrector = replace(self, equations=counted)

        def inspect(last: Stride, new: Stride) -> tuple[str | None, Iterate | None, Iterate | None]:
            """Return a reason to halt, the fold that was passed, and the member at the target."""
            if reason := halt(last.solution, new.solution):
                return reason, None, None
            fold = corrector._fold(last, new)
            passed = [last.solution, *([fold] if fold else []), new.solution]
            for before, after in pairwise(passed):
                if (before.point[0] - target) * (after.point[0] - target) <= 0:
                    end = self.locate(before, after, lambda found: found.point[0] - target)
                    return None, fold if before is fold else None, end
            return None, fold, None

        first = Stride(start, tangent_at(start, direction), longest_step / 4)
        try:
            for new, _, _, (reason, fold, end) in corrector.strides(
                first, longest_step, shortest_step, inspect
            ):
                last = members[-1]
                if reason or end:
                    return Curve([*members, *filter(None, (fold, end))], folds, reason)
                if fold:
                    folds.append(len(members))
                    members.append(fold)
                members.append(new)
                if len(members) > 3 and _lies_between(start, last, new):
                    return Curve(members, folds, "it closes on itself")
                if costs[-1] >= budget:
                    break
        except ConvergenceError as error:
            return Curve(members, folds, str(error))
        return Curve(members, folds, TOO_MUCH_WORK)

    def strides(
        self,
        last: Stride,
        longest_step: float,
        shortest_step: float,
        inspect: Callable[[Stride, Stride], Any] = lambda *_: None,
    ) -> Iterator[Stride]:
        """Yield one solution after another along a curve, until a ConvergenceError ends it.

        `inspect` makes a stride's findings. If it raises that error, a shorter step is tried.
        """
        curvature, step = np.zeros_like(last.tangent), last.step
        while True:
            try:
                solution, onward = self._advance(last.solution, last.tangent, curvature, step)
                strain = max(_strain(last.solution, solution, last.tangent, onward), 0.25)
                growth = min(0.6 / strain, 2 if solution.steps <= 3 else 1)
                new = Stride(solution, onward, min(step * growth, longest_step))
                new = new._replace(findings=inspect(last, new))
            except ConvergenceError as error:
                step /= 2
                if step < shortest_step:
                    raise ConvergenceError(f"the step shrank to nothing ({error})") from None
                continue
            yield new
            curvature = (onward - last.tangent) / math.dist(last.solution.point, solution.point)
            last, step = new, new.step

    def _advance(
        self, last: Iterate, tangent: Floats, curvature: Floats, step: float
    ) -> tuple[Iterate, Floats]:
        new = self.correct(
            last.point + step * (tangent + step / 2 * curvature), tangent, reach=step
        )
        onward = tangent_at(new, tangent)
        if _strain(last, new, tangent, onward) > 1:
            raise ConvergenceError("the solutions change too fast")
        # The orientation flips across a branch point, but also in a leap to a curve that passes by.
        if step > _BRANCH_STEP and _orientation(last, tangent) * _orientation(new, onward) < 0:
            raise ConvergenceError("another curve is near")
        return new, onward

    def _fold(self, last: Stride, new: Stride) -> Iterate | None:
        if last.tangent[0] * new.tangent[0] > -(_CLEAR_OF_ZERO**2):
            return None
        return self.locate(
            last.solution, new.solution, lambda found: tangent_at(found, last.tangent)[0]
        )


def tangent_at(solution: Iterate, previous: Floats) -> Floats:
    """Return the unit vector along the curve, on the side of an earlier one."""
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
