"""The growth of a generating orbit with the masses."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, axis_array, one_of, require
from pyceul._continuation import Corrector, Iterate
from pyceul._errors import ConvergenceError, IntegrationError, PyceulWarning
from pyceul.threebody._periodic._orbit import periodic_orbit
from pyceul.threebody._sorts._mirror_shooting import MASS_SCALE, MirrorShooting, Start
from pyceul.threebody._sorts._restricted import circular_orbit, elliptic_orbit

if TYPE_CHECKING:
    from pyceul.threebody._sorts._generating import GeneratingOrbit

_LEAST_MASS, _MOST_MASSES = 1e-10, 1000
# Of the two bodies together. The first is used at which the orbit is still near its generator.
_FIRST_MASSES = (1e-6, 1e-8, 1e-10, 1e-11)
_NEAR = 0.01
_BUDGET = 100_000  # in steps of integration


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class MassFamily:
    """Periodic orbits by rising mass, from `GeneratingOrbit.continue_in_mass`.

    An index gives one of the `orbits`.

    Attributes
    ----------
    generating_orbit : GeneratingOrbit
    masses : ndarray
        Those that were asked for and reached.
    orbits : tuple
        One for each of them: a `ThreeBodyOrbit` of the central body, body 1 and body 2, or in a
        restricted problem a `PeriodicOrbit` or an `EllipticPeriodicOrbit`.
    complete : bool
        Whether every mass was reached.
    message : str
        Why the family ends where it does.
    last_mass : float
        Where it ends. It is 0 if it could not be started.
    last_orbit : object or None
        The orbit there.

    Examples
    --------
    >>> from pyceul.threebody import generating_orbits
    >>> generating_orbits("first", 2.6, problem="circular")[0].continue_in_mass([1e-4, 1e-3])
    <MassFamily: 2 orbits; it reaches the mass 0.001>
    """

    generating_orbit: GeneratingOrbit
    masses: Floats
    orbits: tuple[Any, ...]
    complete: bool
    message: str
    last_mass: float
    last_orbit: Any

    def __len__(self) -> int:
        return len(self.orbits)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.orbits)

    def __getitem__(self, index: int) -> Any:
        try:
            return self.orbits[index]
        except IndexError:
            message = f"the family has {len(self)} orbits, and no index {index}: {self.message}"
            raise IndexError(message) from None

    def __repr__(self) -> str:
        return f"<MassFamily: {len(self)} orbit{'s' * (len(self) != 1)}; {self.message}>"


def continue_in_mass(
    generating: GeneratingOrbit, masses: ArrayLike, keep: str | None
) -> MassFamily:
    """Implement `GeneratingOrbit.continue_in_mass`."""
    _refuse_degenerate(generating)
    if keep is not None:
        if (generating.sort, generating.problem) != ("first", "circular"):
            raise ValueError("keep is only for the first sort in the circular problem")
        one_of("keep", keep, ["period", "distance"])
    wanted, shooting = _checked(generating, masses), MirrorShooting.of(generating, keep)
    corrector, orbits = Corrector(shooting), list[Any]()
    last_mass, last_orbit, failure = 0.0, None, None
    try:
        here = _first_member(generating, corrector, wanted[0])
        for mass in wanted.tolist():
            here, failure = _followed(corrector, here, mass)
            start = shooting.polished(here.point, None if failure else mass)
            last_orbit, last_mass = _orbit(generating, start), float(start.masses.high[2])
            if failure:
                break
            orbits.append(last_orbit)
    except (ConvergenceError, IntegrationError) as error:
        failure = failure or f"no orbit is found for the mass {wanted[len(orbits)]:.6g}: {error}"
    if failure:
        warnings.warn(f"the family is cut short: {failure}", PyceulWarning, stacklevel=3)
    return MassFamily(
        generating_orbit=generating,
        masses=wanted[: len(orbits)],
        orbits=tuple(orbits),
        complete=not failure,
        message=failure or f"it reaches the mass {last_mass:.6g}",
        last_mass=last_mass,
        last_orbit=last_orbit,
    )


def _refuse_degenerate(orbit: GeneratingOrbit) -> None:
    if orbit.degenerate and orbit.sort == "first":
        j = round(orbit.q / (orbit.p - orbit.q))
        raise ValueError(
            f"no orbit of the first sort starts at p/q = {abs(j + 1)}/{abs(j)}, which is of the "
            "form (j + 1)/j: near it the eccentricities grow as the mass over the detuning. "
            "Take another ratio, or the second sort"
        )
    if orbit.degenerate:
        raise ValueError(
            "this generating orbit is a multiple root of the averaged conditions, at which "
            "families fold or branch; take an eccentricity or an inclination a little to one side"
        )


def _checked(orbit: GeneratingOrbit, masses: ArrayLike) -> Floats:
    wanted = axis_array("masses", masses)
    require("the number of masses", len(wanted), 0 < len(wanted) <= _MOST_MASSES, "from 1 to 1000")
    largest = min(orbit.mass_ratio, 1) if orbit.problem == "full" else 0.5
    within = (wanted >= _LEAST_MASS) & (wanted <= largest)
    require("masses", wanted, within, f"from {_LEAST_MASS} to {largest:g}")
    require("masses", wanted[1:], np.diff(wanted) > 0, "rising")
    return wanted


def _mass_of(member: Iterate) -> float:
    return math.exp(MASS_SCALE * member.point[0])


def _first_member(orbit: GeneratingOrbit, corrector: Corrector, least: float) -> Iterate:
    shooting: Any = corrector.equations
    shape = math.hypot(orbit.e1, orbit.e2) if orbit.sort == "second" else 1
    reach = _NEAR * min(shape, orbit.least_distance, 1)
    for total in _FIRST_MASSES:
        guess = shooting.origin(min(total / (1 + 1 / orbit.mass_ratio), least / 2))
        try:
            return corrector.correct(guess, np.eye(len(guess))[0], reach)
        except ConvergenceError as error:
            cause = error
    raise ConvergenceError(
        f"even masses of {_FIRST_MASSES[-1]} move the orbit far from its generator, which is too "
        f"near a collision, a resonance or a multiple root ({cause})"
    )


def _followed(corrector: Corrector, start: Iterate, mass: float) -> tuple[Iterate, str | None]:
    """Return the member with a mass, or else the heaviest and why there are no more."""
    fallen = list[Iterate]()

    def halt(last: Iterate, new: Iterate) -> str | None:
        # One step late, since the mass that is sought may lie between the last member and the fold.
        if new.point[0] < last.point[0]:
            fallen.append(new)
        return "it turns back" if any(last is member for member in fallen) else None

    target = math.log(mass) / MASS_SCALE
    if target <= start.point[0]:
        return start, None
    curve = corrector.follow(start, target, halt=halt, shortest_step=1e-6, budget=_BUDGET)
    if curve.folds:
        fold = curve.members[curve.folds[0]]
        return fold, f"it turns back at a fold, at the mass {_mass_of(fold):.6g}"
    last = max(curve.members, key=lambda member: member.point[0])
    if not curve.failure:
        return last, None
    gap = f"where the bodies are {last.equations.details:.2g} apart in a mirror configuration"
    return last, f"it stops at the mass {_mass_of(last):.6g}, {gap}: {curve.failure}"


def _orbit(generating: GeneratingOrbit, start: Start) -> Any:
    if generating.problem == "circular":
        return circular_orbit(start)
    if generating.problem == "elliptic":
        return elliptic_orbit(start, generating.e2, generating.anomaly2)
    states = np.zeros((3, 6))
    states[1:] = start.state.high.reshape(2, 2, 3).swapaxes(0, 1).reshape(2, 6)
    period, rotation = 2 * start.half_period.high, 2 * start.half_turn.high
    return periodic_orbit(start.masses.high, states, period, rotation=rotation, keep="period")
