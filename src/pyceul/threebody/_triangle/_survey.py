"""Verdicts for a list of systems, some of whose values may be missing or mere limits."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pyceul._arguments import Floats
from pyceul.stability._result import Stability
from pyceul.threebody._triangle._boundaries import beta_boundaries, nearest, on_lines
from pyceul.threebody._triangle._law import TracedLaw, checked_eccentricity, force_law
from pyceul.threebody._triangle._masses import routh_parameter
from pyceul.threebody._triangle._systems import TriangleSystem
from pyceul.threebody._triangle._verdict import triangle_stability

_SYSTEMS_AT_ONCE = 2048


@dataclass(frozen=True, kw_only=True)
class TriangleSurveyRow:
    """What can be said of one system.

    Attributes
    ----------
    system : TriangleSystem
    stability : Stability or None
        None if the system's values do not decide it.
    reason : str or None
        Why they do not.
    beta : float or None
        The mass parameter.
    boundary_beta : float or None
        The nearest value of it at which stability changes.
    notes : tuple of str
        What qualifies the verdict.

    Examples
    --------
    >>> triangle_survey([TriangleSystem("lost", None, 0.1, "no masses")])[0].reason
    'no masses'
    """

    system: TriangleSystem
    stability: Stability | None = None
    reason: str | None = None
    beta: float | None = None
    boundary_beta: float | None = None
    notes: tuple[str, ...] = ()


def triangle_survey(
    systems: Iterable[TriangleSystem], *, exponent: float = 2.0
) -> list[TriangleSurveyRow]:
    """Say for each system whether its triangle is linearly stable, so that it could hold Trojans.

    Where a value is an upper limit, a verdict is given only if it holds for all smaller values.
    Where it is a lower limit, such as a minimum mass, the verdict is for that value and says so.

    Parameters
    ----------
    systems : iterable of TriangleSystem
        From `TRIANGLE_SYSTEMS`, `pyceul.io.read_triangle_systems`, or made by hand.
    exponent : float, optional
        As in `triangle_stability`.

    Returns
    -------
    list of TriangleSurveyRow
        One for each system, in order. A system with missing or impossible values gets a reason.

    Examples
    --------
    >>> from pyceul.threebody import TRIANGLE_SYSTEMS
    >>> rows = triangle_survey(TRIANGLE_SYSTEMS.values())
    >>> [row.system.name for row in rows if not row.stability.stable]
    ['Pluto-Charon']
    """
    law = force_law(exponent, None, 1.0)
    rows = [checked_row(system) for system in systems]
    usable = [index for index, row in enumerate(rows) if row.reason is None]
    for start in range(0, len(usable), _SYSTEMS_AT_ONCE):
        batch = usable[start : start + _SYSTEMS_AT_ONCE]
        for index, row in zip(batch, _judge(law, [rows[i] for i in batch]), strict=True):
            rows[index] = row
    return rows


def checked_row(system: TriangleSystem) -> TriangleSurveyRow:
    """Return a row that has the system's beta, or the reason why it has none."""
    if system.masses is None or system.e is None:
        reason = system.reason or ("no masses" if system.masses is None else "no eccentricity")
        return TriangleSurveyRow(system=system, reason=reason)
    try:
        checked_eccentricity(system.e)
        return TriangleSurveyRow(system=system, beta=float(routh_parameter(system.masses)))
    except ValueError as error:
        return TriangleSurveyRow(system=system, reason=str(error))


def _judge(law: TracedLaw, rows: list[TriangleSurveyRow]) -> list[TriangleSurveyRow]:
    systems = [row.system for row in rows]
    beta, e = np.array([row.beta for row in rows]), np.array([system.e for system in systems])
    masses = np.array([system.masses for system in systems])
    results = triangle_stability(masses, e, exponent=law.exponent or 0.0)
    distinct, position = np.unique(e, return_inverse=True)
    in_beta = beta_boundaries(law, distinct)
    capped = np.flatnonzero([system.e_limit == "upper" for system in systems])
    below_cap = on_lines(law, beta[capped, None], e[capped, None] * np.linspace(0, 1, 65), along=1)
    in_e = dict(zip(capped.tolist(), below_cap, strict=True))
    return [
        _qualified(system, float(beta[i]), results[i], in_beta[position[i]], in_e.get(i))
        for i, system in enumerate(systems)
    ]


def _qualified(
    system: TriangleSystem, beta: float, result: Stability, in_beta: Floats, in_e: Floats | None
) -> TriangleSurveyRow:
    """Weigh a verdict against the limits, given the boundaries in beta and below a limit on e."""
    notes, reason = [system.note] if system.note else [], None
    if in_e is not None and len(in_e):
        reason = f"e is only an upper limit: {result.verdict} there, changing at e = {in_e[0]:.4g}"
    elif system.e_limit:
        notes.append(f"e is {'an upper' if system.e_limit == 'upper' else 'a lower'} limit")

    larger, smaller = in_beta[in_beta > beta], in_beta[in_beta < beta]
    if system.mass_limit == "upper" and len(smaller):
        reason = f"the mass is only an upper limit: {result.verdict} there, changing below it"
    elif system.mass_limit == "upper":
        notes.append("the mass is an upper limit")
    elif system.mass_limit and len(larger) and beta > 0:
        notes.append(f"minimum mass; the verdict holds to {larger[0] / beta:.3g} times this beta")
    elif system.mass_limit:
        notes.append("minimum mass")

    return TriangleSurveyRow(
        system=system,
        stability=None if reason else result,
        reason=reason,
        beta=beta,
        boundary_beta=nearest(in_beta, beta),
        notes=tuple(notes),
    )
