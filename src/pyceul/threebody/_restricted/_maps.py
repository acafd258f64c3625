"""MEGNO and survival time over a grid of starts."""

import math
import os
from collections.abc import Callable
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, one_of, positive_number, real_array, require
from pyceul._parallel import Parallel
from pyceul.stability._kinds import Kind
from pyceul.stability._nonlinear import Exit, NonlinearChart, follow_starts
from pyceul.threebody._restricted._grids import grid_of
from pyceul.threebody._restricted._points import libration_point

_ESCAPE_FACTOR = 10.0
_ENCOUNTER_SHARE = 0.01
_MOST_REVOLUTIONS = 1e9


def stability_map(
    mu: float,
    eccentricity: float,
    equations: Callable[..., Any],
    /,
    *,
    revolutions: float = 1000,
    indicator: str = "megno",
    states: ArrayLike | None = None,
    within: Callable[..., Any] | None = None,
    escape_radius: float | None = None,
    encounter_radii: ArrayLike | None = None,
    tol: float | None = 1e-12,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    **starts: ArrayLike,
) -> NonlinearChart:
    """Implement `CR3BP.stability_map` and `ER3BP.stability_map`."""
    parallel = Parallel(workers, executor, progress, checkpoint)
    indicator = one_of("indicator", indicator, ("megno", "survival"))
    revolutions = positive_number("revolutions", revolutions)
    require("revolutions", revolutions, revolutions <= _MOST_REVOLUTIONS, "at most 1e9")
    radii = _encounter_radii(mu, encounter_radii)
    grid = grid_of(mu, eccentricity, starts, states)
    if escape_radius is None:
        limits = _ESCAPE_FACTOR * np.fmax(np.hypot.reduce(grid.states[..., :3], axis=-1), 1)
    else:
        escape_radius = positive_number("escape_radius", escape_radius)
        limits = np.full(grid.states.shape[:2], escape_radius)

    def squared_distance(state: Any, x: float) -> Any:
        return (state[0] - x) ** 2 + (state[1] ** 2 + state[2] ** 2)

    exits = [
        Exit(Kind.ENCOUNTER, lambda _t, s, _limit: squared_distance(s, -mu) - radii[0] ** 2),
        Exit(Kind.ENCOUNTER, lambda _t, s, _limit: squared_distance(s, 1 - mu) - radii[1] ** 2),
        Exit(Kind.ESCAPED, lambda _t, s, limit: limit**2 - squared_distance(s, 0)),
    ]
    if within is not None:
        if not callable(within):
            raise TypeError(f"within must be a function of (t, state), got {within!r:.80}")
        exits.append(Exit(Kind.ESCAPED, lambda t, s, _limit: within(t, s)))
    inputs = {
        "mu": mu,
        "eccentricity": eccentricity,
        "fixed": grid.fixed,
        "states": states is not None,
        "within": within is not None,
        "escape_radius": escape_radius,
        "encounter_radii": radii.tolist(),
    }
    return follow_starts(
        lambda t, state, _limit: equations(t, state),
        grid.states,
        limits,
        exits,
        period=2 * math.pi,
        duration=revolutions,
        with_megno=indicator == "megno",
        tol=tol,
        parallel=parallel,
        problem="restricted",
        axes=grid.axes,
        inputs=inputs,
    )


def _encounter_radii(mu: float, given: ArrayLike | None) -> Floats:
    if given is None:
        neck = libration_point(Fraction(mu), 1, None).distance
        return _ENCOUNTER_SHARE * np.array([1 - neck, neck], dtype=np.float64)
    radii = real_array("encounter_radii", given)
    if radii.shape != (2,):
        raise ValueError(
            f"encounter_radii must be two numbers, one for each body; got {given!r:.80}"
        )
    require("encounter_radii", radii, radii > 0, "positive")
    return radii
