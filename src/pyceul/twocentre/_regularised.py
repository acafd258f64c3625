"""The regularised equations, integrated by Taylor's method. Nothing here uses the closed form.

With c = 1 and dt = r1 r2 dtau, u and v move as two separate oscillators, which are regular at a
collision. Their hyperbolic and circular functions are the variables, so the equations are algebraic.
"""

from __future__ import annotations

import decimal
import math
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from pyceul import taylor
from pyceul._arguments import Floats
from pyceul._double_double import Pair
from pyceul._roots import solve_between
from pyceul.taylor._dense import sum_log
from pyceul.twocentre._coordinates import Place

if TYPE_CHECKING:
    from pyceul.twocentre._centres import TwoCentres

_TIME = 6
_MOST_STEPS = 200_000


def _planar(_: Any, y: Any, total: Any, excess: Any, energy: Any, unit: Any, *_rest: Any) -> Any:
    sinh, cosh, sin, cos, u_rate, v_rate = y[:_TIME]
    return [
        cosh * u_rate,
        sinh * u_rate,
        cos * v_rate,
        -sin * v_rate,
        sinh * (total + 2 * energy * cosh),
        sin * (excess + 2 * energy * cos),
        unit * (sinh**2 + sin**2),
    ]


def _spatial(tau: Any, y: Any, *parameters: Any) -> Any:
    rates, spin = _planar(tau, y, *parameters), parameters[4]
    sinh, cosh, sin, cos = y[:4]
    rates[4] = rates[4] + spin**2 * cosh / sinh**3
    rates[5] = rates[5] + spin**2 * cos / sin**3
    return [*rates, spin * (1 / sinh**2 + 1 / sin**2)]


def _arrival(_: Any, y: Any, *parameters: Any) -> Any:
    return y[_TIME] - parameters[5]


_arrival.terminal = True  # type: ignore[attr-defined]


def integrate(centres: TwoCentres, start: Floats, times: Floats) -> Floats:
    """Return the states of one orbit at a list of times."""
    variables, parameters, speed = _starting_values(centres, start)
    spin = float(parameters[4]) * centres.c * speed
    _, y, z, _, vy, vz = start
    across = complex(y, z) or complex(vy, vz) or 1
    states = np.tile(start, (len(times), 1))
    for wanted in (times > 0, times < 0):
        if wanted.any():
            values = _sample(variables, parameters, times[wanted])
            u_rate, v_rate = values[4:6] * centres.c * speed
            azimuth = values[_TIME + 1] if spin else 0
            found = Place(*values[:4]).state(centres.c, u_rate, v_rate, spin, azimuth)
            for k in (1, 4):
                turned = (found[:, k] + 1j * found[:, k + 1]) * (across / abs(across))
                found[:, k], found[:, k + 1] = turned.real, turned.imag
            states[wanted] = found
    return states


def _starting_values(
    centres: TwoCentres, start: Floats
) -> tuple[list[Fraction], list[Fraction], float]:
    """Return the variables and the parameters in units of c and of a speed, and that speed."""
    with decimal.localcontext(decimal.Context(prec=50)):
        c = Decimal(centres.c)
        gms = Decimal(centres.gm1) / c, Decimal(centres.gm2) / c
        speed = max(math.sqrt(sum(map(abs, gms))), float(np.abs(start[3:]).max()))
        x, y, z = (Decimal(value) / c for value in start[:3].tolist())
        vx, vy, vz = (Decimal(value) / Decimal(speed) for value in start[3:].tolist())
        gm1, gm2 = (gm / Decimal(speed) ** 2 for gm in gms)
        rho, spin = (y * y + z * z).sqrt(), y * vz - z * vy
        v_rho = (y * vy + z * vz) / rho if rho else (vy * vy + vz * vz).sqrt()
        r1, r2 = (((x - centre) ** 2 + rho * rho).sqrt() for centre in (-1, 1))
        if not r1 * r2:
            raise ValueError("the regularised equations cannot start on a centre, even an empty one")
        energy = (vx * vx + vy * vy + vz * vz) / 2 - gm1 / r1 - gm2 / r2
        difference = (x - 1) * (x + 1) + rho * rho
        larger = ((r1 * r2 + abs(difference)) / 2).sqrt()
        sinh, sin = (rho / larger, larger) if difference < 0 else (larger, rho / larger)
        cosh = (r1 + r2) / 2
        cos = x / cosh
        u_rate = vx * sinh * cos + v_rho * cosh * sin
        v_rate = v_rho * sinh * cos - vx * cosh * sin
        variables = [sinh, cosh, sin, cos, u_rate, v_rate, *[Decimal(0)] * (2 if spin else 1)]
        parameters = [gm1 + gm2, gm1 - gm2, energy, c / Decimal(speed), spin]
    return list(map(Fraction, variables)), list(map(Fraction, parameters)), speed


def _sample(variables: list[Fraction], parameters: list[Fraction], times: Floats) -> Floats:
    """Return the variables, in rows, at times that are all of one sign."""
    last = times[np.argmax(np.abs(times))]
    run = taylor.solve(
        _spatial if parameters[4] else _planar,
        (0, math.copysign(math.inf, last)),
        variables,
        args=(*parameters, last * (1 + 2.0**-20)),
        events=_arrival,
        dense_output=True,
        precision="double-double",
        max_steps=_MOST_STEPS,
    )
    dense, taus = run.sol, Pair(run.t, run.t_low)
    assert dense is not None
    steps = np.searchsorted(np.abs(run.y[_TIME]), np.abs(times))
    # From the step before, in case a time is the end of one only to rounding.
    first, after = np.maximum(steps - 2, 0), np.minimum(steps + 1, len(run.t) - 1)

    def values_at(fraction: Floats, first: Any, after: Any) -> Floats:
        tau = taus[first] + (taus[after] - taus[first]) * Pair(fraction)
        return sum_log(dense._series, dense._order, 2, np.stack([tau.high, tau.low], axis=-1))

    def lateness(fraction: Floats, first: Any, after: Any, time: Floats) -> Floats:
        values = values_at(fraction, first, after)
        pace = float(parameters[3]) * (values[:, 0, 0] ** 2 + values[:, 2, 0] ** 2)
        late = (values[:, _TIME, 0] - time) + values[:, _TIME, 1]
        return np.array([late, pace * (taus[after] - taus[first]).high, 0 * late])

    ends = np.zeros(len(times)), np.ones(len(times))
    fractions = solve_between(lateness, *ends, first, after, times)  # type: ignore[arg-type]
    return values_at(fractions, first, after)[..., 0].T
