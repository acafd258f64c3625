"""The regularised equations, integrated by Taylor's method. Nothing here uses the closed form.

With c = 1 and dt = r1 r2 dtau, the motion splits into that of two points. One has the coordinates
(lam, a) on a hyperboloid, and the other (mu, b) on a sphere, where a and b are complex and
y + i z = a b. In the plane, a = sinh u and b = sin v. The axis and the centres are regular.
"""

from __future__ import annotations

import decimal
import math
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pyceul import taylor
from pyceul._arguments import Floats
from pyceul._double_double import Pair
from pyceul._errors import IntegrationError
from pyceul._roots import solve_between
from pyceul.taylor._dense import sum_log

if TYPE_CHECKING:
    from pyceul.twocentre._centres import TwoCentres

_TIME = 9
_MOST_STEPS = 200_000
# At an equilibrium nothing else would limit a step.
_LONGEST_STEP = 2.0**16
# Both are spans of tau.
_SHORTEST_RUN, _LINEAR = 2.0**-40, 2.0**-80


class _Start(NamedTuple):
    """The variables and parameters in units of c and `speed`, with y along `direction`."""

    variables: list[Fraction]
    parameters: list[Fraction]
    speed: float
    direction: complex


def _rates(_: Any, y: Any, total: Any, excess: Any, h: Any, spin: Any, unit: Any, _end: Any) -> Any:
    """Return the rates, with (spin, turn1, turn2) as the angular velocity on the sphere."""
    a1, a2, a1_rate, a2_rate, mu, b1, b2, turn1, turn2 = y[:_TIME]
    lam_squared = 1 + a1**2 + a2**2
    outward = total * np.sqrt(lam_squared) + 2 * h * lam_squared
    outward = outward + (a1_rate**2 + a2_rate**2 + spin**2) / lam_squared
    along = excess + 2 * h * mu
    return [
        *(a1_rate, a2_rate, outward * a1, outward * a2),
        *(turn1 * b2 - turn2 * b1, turn2 * mu - spin * b2, spin * b1 - turn1 * mu),
        *(-along * b2, along * b1),
        unit * (a1**2 + a2**2 + b1**2 + b2**2),
    ]


def _arrival(_: Any, y: Any, *parameters: Any) -> Any:
    return y[_TIME] - parameters[-1]


_arrival.terminal = True  # type: ignore[attr-defined]


def integrate(centres: TwoCentres, state: Floats, times: Floats) -> Floats:
    """Return the states of one orbit at a list of times."""
    start, states = _regularise(centres, state), np.tile(state, (len(times), 1))
    for wanted in (times > 0, times < 0):
        if wanted.any():
            states[wanted] = _cartesian(_sample(start, times[wanted]), start, centres.c)
    return states


def _regularise(centres: TwoCentres, state: Floats) -> _Start:
    with decimal.localcontext(decimal.Context(prec=50)):
        c, zero = Decimal(centres.c), Decimal(0)
        gms = Decimal(centres.gm1) / c, Decimal(centres.gm2) / c
        speed = max(math.sqrt(sum(map(abs, gms))), float(np.abs(state[3:]).max()))
        x, y, z = (Decimal(value) / c for value in state[:3].tolist())
        vx, vy, vz = (Decimal(value) / Decimal(speed) for value in state[3:].tolist())
        gm1, gm2 = (gm / Decimal(speed) ** 2 for gm in gms)
        rho = (y * y + z * z).sqrt()
        r1, r2 = (((x - centre) ** 2 + rho * rho).sqrt() for centre in (-1, 1))
        if not r1 * r2:
            raise ValueError(
                "the regularised equations cannot start on a centre, even an empty one"
            )
        energy = (vx * vx + vy * vy + vz * vz) / 2 - gm1 / r1 - gm2 / r2
        ny, nz = (y / rho, z / rho) if rho else (Decimal(1), zero)
        v_rho, v_phi = vy * ny + vz * nz, vz * ny - vy * nz

        difference = (x - 1) * (x + 1) + rho * rho
        larger = ((r1 * r2 + abs(difference)) / 2).sqrt()
        a, b = (rho / larger, larger) if difference < 0 else (larger, rho / larger)
        lam = (r1 + r2) / 2
        mu = x / lam
        u_rate, v_rate = vx * a * mu + v_rho * lam * b, v_rho * a * mu - vx * lam * b
        variables = [a, zero, lam * u_rate, v_phi * b, mu, b, zero, -mu * v_phi * a, v_rate, zero]
        parameters = [gm1 + gm2, gm1 - gm2, energy, rho * v_phi, c / Decimal(speed)]
    exact = [list(map(Fraction, values)) for values in (variables, parameters)]
    return _Start(exact[0], exact[1], speed, complex(float(ny), float(nz)))


def _cartesian(values: Floats, start: _Start, c: float) -> Floats:
    a1, a2, a1_rate, a2_rate, mu, b1, b2, turn1, turn2, _ = values
    a, a_rate, b = a1 + 1j * a2, a1_rate + 1j * a2_rate, b1 + 1j * b2
    b_rate = (turn2 - 1j * turn1) * mu + 1j * float(start.parameters[3]) * b
    lam, pace = np.hypot(1, np.abs(a)), (np.abs(a) ** 2 + np.abs(b) ** 2) / start.speed
    vx = ((a1 * a1_rate + a2 * a2_rate) / lam * mu + lam * (turn1 * b2 - turn2 * b1)) / pace
    across = c * start.direction * a * b
    sideways = start.direction * (a_rate * b + a * b_rate) / pace
    columns = [c * lam * mu, across.real, across.imag, vx, sideways.real, sideways.imag]
    states: Floats = np.stack(columns, axis=-1) + 0.0
    return states


def _sample(start: _Start, times: Floats) -> Floats:
    """Return the variables, in rows, at times that are all of one sign."""
    # An arrival too near the start would be taken for a root at the start, and go unreported.
    first_pace = float(start.parameters[4] * (start.variables[0] ** 2 + start.variables[5] ** 2))
    last = math.copysign(max(np.abs(times).max(), _SHORTEST_RUN * first_pace), times[0])
    try:
        run = taylor.solve(
            _rates,
            (0, math.copysign(math.inf, last)),
            start.variables,
            args=(*start.parameters, last * (1 + 2.0**-20)),
            events=_arrival,
            dense_output=True,
            precision="double-double",
            max_step=_LONGEST_STEP,
            max_steps=_MOST_STEPS,
        )
    except IntegrationError as error:
        # The stepper's own message speaks of tau, and of options that the caller does not have.
        time = 0.0 if error.state is None else float(error.state[_TIME])
        raise IntegrationError(
            f"the orbit cannot be integrated past t = {time:.9g}: it overflows, or needs more than "
            f"{_MOST_STEPS} steps; the closed form, `state`, reaches further",
            time,
        ) from error
    dense, taus = run.sol, Pair(run.t, run.t_low)
    assert dense is not None
    steps = np.searchsorted(np.abs(run.y[_TIME]), np.abs(times))
    # With a step to spare on each side, in case a time ends a step only to rounding.
    first, after = np.maximum(steps - 2, 0), np.minimum(steps + 1, len(run.t) - 1)

    def values_at(fraction: Floats, first: Any, after: Any) -> Floats:
        tau = taus[first] + (taus[after] - taus[first]) * Pair(fraction)
        return sum_log(dense._series, dense._order, 2, np.stack([tau.high, tau.low], axis=-1))

    def lateness(fraction: Floats, first: Any, after: Any, time: Floats) -> Floats:
        values = values_at(fraction, first, after)
        pace = float(start.parameters[4]) * (values[:, [0, 1, 5, 6], 0] ** 2).sum(axis=1)
        late = (values[:, _TIME, 0] - time) + values[:, _TIME, 1]
        return np.array([late, pace * (taus[after] - taus[first]).high, 0 * late])

    # The search loses a root that is vanishingly near its bracket's end, where time is linear.
    fractions, far = np.empty(len(times)), np.abs(times) > _LINEAR * first_pace
    ends = np.zeros(far.sum()), np.ones(far.sum())
    fractions[far] = solve_between(lateness, *ends, first[far], after[far], times[far])
    fractions[~far] = times[~far] / first_pace / run.t[after[~far]]
    return values_at(fractions, first, after)[..., 0].T
