"""The heavy body from its unreduced equations, in SciPy and mpmath. None of this uses pyceul."""

import mpmath
import numpy as np
from scipy.integrate import solve_ivp


def euler_poisson(state, inertia, lever):
    spin, down = state[:3], state[3:]
    torque = np.cross(np.multiply(inertia, spin), spin) + np.cross(lever, down)
    return np.concatenate([torque / inertia, np.cross(down, spin)])


def flow(state, t, inertia, lever):
    options = {"method": "DOP853", "rtol": 1e-13, "atol": 1e-14}
    run = solve_ivp(lambda _, y: euler_poisson(y, inertia, lever), (0, t), state, **options)
    return run.y[:, -1]


def half_period_matrix(across, along, coupling, amplitude):
    """Y on (tilt, momentum), from the Hamiltonian system in the frame of the vertical."""

    def rates(_, y):
        angle, r, tilt, momentum = y[0], y[1], y[2:4], y[4:]
        cos, sin = np.cos(angle), np.sin(angle)
        level = across * cos**2 + along * sin**2 + 2 * coupling * cos * sin
        mixed = r * (coupling * (cos**2 - sin**2) + (along - across) * cos * sin)
        stiffness = r * r * (across + along - level) + cos
        return [r, -sin, *(level * momentum - mixed * tilt), *(mixed * momentum - stiffness * tilt)]

    span = 0, 2 * float(mpmath.ellipk(np.sin(amplitude / 2) ** 2))
    run = solve_ivp(rates, span, [amplitude, 0, 1, 0, 0, 1], "DOP853", rtol=1e-12, atol=1e-14)
    return run.y[2:, -1].reshape(2, 2)


def precise_trace(inertia, centre, *, amplitude=None, modulus=None, digits=30):
    """The trace of the 3 x 3 monodromy less 1, by Taylor series over a whole period."""
    with mpmath.workdps(digits):
        a, b, c, x, y = map(mpmath.mpf, (*inertia, *centre[:2]))
        arm = mpmath.hypot(x, y)
        frequency = mpmath.sqrt(arm / c)
        k = mpmath.mpf(modulus) if amplitude is None else mpmath.sin(mpmath.mpf(amplitude) / 2)
        unit = k / frequency if amplitude is None else 1 / frequency
        period = (2 if amplitude is None else 4) * mpmath.ellipk(k * k) * unit
        rate = 2 / unit * (1 if amplitude is None else k)
        # The poles of the motion lie K' from the real axis.
        steps = int(period / (unit * min(mpmath.ellipk(1 - k * k), 2) / 4)) + 1
        state = [rate, x / arm, y / arm, 1, 0, 0, 0, 1, 0, 0, 0, 1]
        powers = [(period / steps) ** n for n in range(int(1.7 * digits) + 1)]
        for _ in range(steps):
            series = _series(state, a, b, c, x, y, order=len(powers) - 1)
            state = [mpmath.fdot(row, powers) for row in series]
        return float(state[3] + state[7] + state[11] - 1)


def _series(state, a, b, c, x, y, order):
    def product(first, second):
        return mpmath.fdot(first, second[::-1])

    rows = [[mpmath.mpf(value)] for value in state]
    r, g1, g2 = rows[:3]
    for n in range(order):
        rates = [(x * g2[n] - y * g1[n]) / c, product(r, g2), -product(r, g1)]
        for p, q, g3 in (rows[3:6], rows[6:9], rows[9:]):
            rates += [
                ((b - c) * product(r, q) + y * g3[n]) / a,
                ((c - a) * product(r, p) - x * g3[n]) / b,
                product(g1, q) - product(g2, p),
            ]
        for row, rate in zip(rows, rates, strict=True):
            row.append(rate / (n + 1))
    return rows
