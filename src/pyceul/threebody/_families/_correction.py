"""From a user's rough start to a periodic orbit of the restricted problem."""

import warnings
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, positive_number
from pyceul._continuation import Corrector, Iterate, Linearisation
from pyceul._double_double import Pair
from pyceul._errors import ConvergenceError, IntegrationError, PyceulWarning
from pyceul._shooting import TOO_BRIEF, Mesh, Shooting, across, is_too_brief
from pyceul.threebody._families import _equations, _frame
from pyceul.threebody._families._equations import Symmetry
from pyceul.threebody._families._frame import VX, VZ, X, Y, Z
from pyceul.threebody._families._orbit import PeriodicOrbit, polished
from pyceul.threebody._restricted._states import starting_states

_KEPT = (None, "jacobi", "period", "x", "z")
_NEGLIGIBLE, _NEARLY_MIRRORED = 1e-14, 1e-7
_AT_REST = 1e-9
_BEFORE_POLISHING = 1e-8
_NEARLY_KEPLERIAN = 1e-3
_MOST_STEPS, _LONGEST_STEP, _REACH = 40, 0.2, 2.0
_SHORTEST_SHARE = 0.05  # of the period that was guessed


def correct(mu: float, state: ArrayLike, period: float, keep: str | None) -> PeriodicOrbit:
    """Implement `CR3BP.correct`."""
    given, period = starting_states("state", state, mu), positive_number("period", period)
    if given.shape != (6,):
        raise ValueError(f"state must be one state, of shape (6,); got {given.shape}")
    if not isinstance(keep, str | None) or keep not in _KEPT:
        raise ValueError(f"keep must be 'jacobi', 'period', 'x', 'z' or None, got {keep!r:.80}")
    best = None
    for symmetry in _symmetries(mu, given):
        start = _frame.from_barycentre(mu, np.where(np.isin(range(6), symmetry.of_start), given, 0))
        if keep == "z" and symmetry.is_planar:
            raise ValueError("keep='z' needs a start out of the plane")
        shooting = _equations_near(mu, start, period, symmetry, keep)
        try:
            normals = () if keep else _across_family(shooting, shooting(shooting.origin))[1]
            solution = _solved(mu, shooting, shooting.origin, normals, is_first=not keep)
        except ConvergenceError as error:
            best = shooting.mesh_at(error.partial.point) if error.partial else shooting.mesh
            cause = _why_trivial(mu, best, period) or str(error)
            continue
        mesh = shooting.mesh_at((solution if keep else _nearest(mu, shooting, solution)).point)
        if cause := _why_trivial(mu, mesh, period):
            best = mesh
            continue
        normals = () if keep else _across_family(shooting, solution.equations)[1]
        orbit = polished(mu, replace(shooting, mesh=mesh), normals)
        _warn_if_repeated(orbit)
        return orbit
    partial = _unfinished(mu, best or shooting.mesh)
    raise ConvergenceError(
        f"no periodic orbit is found near this start. {cause}; the closure reached is "
        f"{partial.closure:.1e}",
        partial,
    )


def _symmetries(mu: float, state: Floats) -> list[Symmetry]:
    """Return those to try in turn. A symmetric start need not lead to a symmetric orbit."""
    sizes = np.abs(state / _frame.units_at(mu, _frame.from_barycentre(mu, state).high))
    is_planar = bool(sizes[[Z, VZ]].max() < _NEGLIGIBLE)
    is_mirrored = sizes[[Y, VX, VZ]].max() < _NEARLY_MIRRORED
    return [Symmetry(is_planar, mirrored) for mirrored in [True, False][not is_mirrored :]]


def _equations_near(
    mu: float, start: Pair, period: float, symmetry: Symmetry, keep: str | None
) -> Shooting:
    flow, spans = _frame.flow_of(mu), Pair(np.array([period]), np.zeros(1))
    try:
        steps = sum(len(flow.steps(start, spans * Pair(sense))[0]) for sense in (0.5, -0.5))
        mesh = Mesh.through(flow, start, spans, _equations.node_count(steps))
    except IntegrationError as error:
        state = _frame.to_barycentre(mu, Pair(error.state))
        raise IntegrationError(str(error), error.time, state) from None
    shooting = _equations.shooting_on(mu, mesh, symmetry)
    if keep is None:
        return shooting
    if keep != "jacobi":
        row = {"x": X, "z": Z, "period": -1}[keep]
        freedom = across(np.eye(len(shooting.freedom))[[row]], shooting.freedom)
        freedom[row] = 0
        return replace(shooting, freedom=freedom)
    wanted = _frame.precise_jacobi(mu, start[None])
    size = (
        np.linalg.norm(_frame.jacobi_gradient(flow.rates_at(start[None])) * shooting.units[0]) or 1
    )

    def conditions(starts: Pair) -> tuple[Floats, Floats]:
        gaps = (_frame.precise_jacobi(mu, starts) - wanted).high
        return gaps[:, None] / size, _frame.jacobi_gradient(flow.rates_at(starts))[:, None] / size

    return replace(shooting, conditions=conditions)


def _solved(
    mu: float, shooting: Shooting, guess: Floats, normals: ArrayLike, *, is_first: bool = False
) -> Iterate:
    corrector = Corrector(shooting, _BEFORE_POLISHING, _MOST_STEPS, _LONGEST_STEP)
    # Nearly Keplerian orbits need damping, and rounding leaves them less sharply defined.
    weakest = min(mu, _NEARLY_KEPLERIAN)
    damped = replace(
        corrector, weakest=weakest, tolerance=float(np.clip(1e-13 / weakest, 1e-8, 1e-5))
    )
    # Far from a solution the family's direction is a guess, and damping does without it.
    attempts = [(corrector, normals), (damped, () if is_first else normals)]
    (first, held), (second, then_held) = attempts[:: -1 if mu < _NEARLY_KEPLERIAN else 1]
    try:
        return first.correct(guess, held, _REACH)
    except ConvergenceError:
        return second.correct(guess, then_held, _REACH)


def _across_family(shooting: Shooting, equations: Linearisation) -> tuple[Floats, Floats]:
    """Return the family's direction, and the part of it that moves the start and the period."""
    given, along = shooting.freedom[[*range(6), -1]], _equations.along_family(equations)
    normal = given.T @ given @ along
    return along, normal / (np.linalg.norm(normal) or 1)


def _nearest(mu: float, shooting: Shooting, solution: Iterate) -> Iterate:
    """Slide along the family to the member whose start and period are nearest to those given."""
    given = shooting.freedom[[*range(6), -1]]
    for _ in range(2):
        along, normal = _across_family(shooting, solution.equations)
        try:
            guess = solution.point - along * (normal @ solution.point) / (normal @ along)
            slid = _solved(mu, shooting, guess, normal)
        except ConvergenceError:
            break
        solution = min(solution, slid, key=lambda own: float(np.linalg.norm(given @ own.point)))
    return solution


def _why_trivial(mu: float, mesh: Mesh, guess: float) -> str:
    nodes, period = mesh.nodes, mesh.spans.high[0]
    units = _frame.units_at(mu, nodes.high)
    if np.abs(_frame.flow_of(mu).rates_at(nodes) / units).max() < _AT_REST:
        return "It leads to a libration point, which has every period"
    if period < _SHORTEST_SHARE * guess:
        return "The period shrinks to zero"
    return TOO_BRIEF if is_too_brief(period, units[:, :3], units[:, 3:]) else ""


def _warn_if_repeated(orbit: PeriodicOrbit) -> None:
    counts = np.arange(1, 25)
    size = np.ptp(orbit.state_at(orbit.period * np.sqrt(np.arange(8))), axis=0).max()
    gaps = np.abs(orbit.state_at(orbit.period / counts) - orbit.state).max(axis=1)
    if (count := np.max(counts, where=gaps < 1e-7 * size, initial=1)) > 1:
        own = orbit.period / count
        message = f"the orbit is run through {count} times: its own period is {own:.12g}"
        warnings.warn(message, PyceulWarning, stacklevel=4)


def _unfinished(mu: float, mesh: Mesh) -> PeriodicOrbit:
    flow, states = _frame.flow_of(mu), _frame.to_barycentre(mu, mesh.nodes[:1])
    return PeriodicOrbit(
        mu=mu,
        state=states[0],
        period=float(mesh.spans.high[0]),
        jacobi=float(_frame.jacobi(mu, mesh.nodes.high[0])),
        closure=float(_equations.closure_of(mu, flow, states, mesh.spans.high)[0]),
        stability=None,  # type: ignore[arg-type]
        monodromy=flow.legs(mesh.nodes[:1], mesh.spans[None]).matrices[0],
        family=None,
        amplitude=None,
        _mesh=mesh,
        _lead=0.0,
    )
