"""Multipliers from whole periods of the plain equations in double-double, finished in mpmath.

Only `taylor.solve` is shared with the package's verdicts. Callers set mpmath's precision to DIGITS.
"""

import mpmath
import numpy as np
from mpmath import mpf

from pyceul import taylor

DIGITS = 90
exact = np.frompyfunc(mpf, 1, 1)


def flow(rates, span, start, args=(), *, stm=True):
    """Return the state at the end of a span, and the transition matrix if it is wanted."""
    options = {"precision": "double-double", "t_eval": [span[1]], "max_steps": 200_000}
    run = taylor.solve(rates, span, list(start), args=tuple(args), stm=stm, **options)
    end = exact(run.y[:, -1]) + exact(run.y_low[:, -1])
    return end, (exact(run.stm[..., -1]) + exact(run.stm_low[..., -1]) if stm else None)


def transition(matrix, span, size, args=()):
    """Return the transition matrix of x' = matrix(t, *args) x."""

    def rates(t, y, *args):
        rows = matrix(t, *args)
        return [
            sum(a * x for a, x in zip(row, y[k:], strict=False)) for k in firsts for row in rows
        ]

    firsts = range(0, size * size, size)
    return flow(rates, span, np.eye(size).ravel(), args, stm=False)[0].reshape(size, size).T


def eigenvalues(matrix):
    return list(mpmath.eig(mpmath.matrix(matrix.tolist()), left=False, right=False))


def pair_with_sum(total):
    root = mpmath.sqrt((total - 2) * (total + 2))
    outer = max((total + root) / 2, (total - root) / 2, key=abs)
    return [outer, 1 / outer]


def symplectic_form(size, coriolis=0):
    """Return the form on positions and then velocities, in axes that turn at some rate about z."""
    form = np.kron([[0, 1], [-1, 0]], np.eye(size // 2)).astype(object)
    if coriolis:
        form[0, 1], form[1, 0] = -2 * coriolis, 2 * coriolis
    return form


def paired_multipliers(monodromy, form, pairs, turned=0):
    """Return so many pairs q, 1/q. The others are 1, but for one pair exp(+-i turned).

    M + 1/M - 2 has each of its eigenvalues twice, and no shear along the trivial directions. Those
    that stand for pairs on the unit circle are real, so the moduli come out as exactly 1.
    """
    if monodromy is None:
        return None
    with mpmath.extradps(3 * max(0, int(mpmath.log10(np.abs(monodromy).max())))):
        inverse_form = np.array((mpmath.matrix(form.tolist()) ** -1).tolist())
        identity, count = np.eye(len(form), dtype=int), len(form) // 2
        shifted = monodromy + inverse_form @ monodromy.T @ form - 2 * identity
        power, sums, coefficients = identity, [], [mpf(1)]
        for k in range(1, count + 1):
            power = power @ shifted
            sums.append(np.trace(power) / 2)
            coefficients.append(-mpmath.fdot(coefficients, sums[::-1]) / k)
        companion = np.eye(count, k=-1).astype(object)
        companion[0] = [-value for value in coefficients[1:]]
        roots = eigenvalues(companion)
        for trivial in [2 * mpmath.cos(turned) - 2, 0, 0, 0][: count - pairs]:
            roots.sort(key=lambda root, trivial=trivial: abs(root - trivial))
            dropped = roots.pop(0)
            # At a fold two roots meet, and only their sum keeps its digits.
            if abs(roots[0] - trivial) < 1e-6:
                roots[0] += dropped - trivial
        return [q for root in roots for q in pair_with_sum(root + 2)]


def oscillating(squares, period):
    """Return the multipliers of oscillations with these squared frequencies."""
    return [mpmath.exp(sign * mpmath.sqrt(-k) * period) for k in squares for sign in (1, -1)]


def true_monodromy(rates, state, period, args, *, rank, free=None, start=0, back=None, held=None):
    """Move a start onto the nearest periodic orbit by Newton's method, and return its matrix.

    The unknowns are the state and then the period, or those of them listed in `free`. The equations
    have the given `rank`. `back` is a matrix that undoes a rotation, and `held` is a function of
    the unknowns that must vanish. It returns None if double-double is not enough, as right on a
    bifurcation or through a near collision.
    """
    point, size = exact(np.append(np.asarray(state, object), period)), len(state)
    free = list(range(size + 1) if free is None else free)
    back = np.eye(size, dtype=int) if back is None else back

    def shoot(stm):
        end, matrix = flow(rates, (start, start + point[-1]), point[:-1], args, stm=stm)
        return back @ end, (back @ matrix if stm else None)

    for _ in range(4):
        end, matrix = shoot(stm=True)
        slope = rates(start, list(end), *args) if size in free else np.zeros(size)
        jacobian = np.column_stack([matrix - np.eye(size), slope])
        if held:
            nudges = mpf("1e-40") * np.eye(size + 1)
            row = [(held(point + nudge) - held(point)) * 10**40 for nudge in nudges]
            jacobian = np.vstack([jacobian, row])
        left, values, right = mpmath.svd_r(mpmath.matrix(jacobian[:, free].tolist()))
        left, right = (np.array(part.tolist()) for part in (left, right))
        # At a bifurcation one more direction is free, and symmetry leaves nothing to correct there.
        rank -= bool(values[rank - 1] < 1e-13)
        inverse = right[:rank].T @ (left[:, :rank] / [values[k] for k in range(rank)]).T
        for attempt in range(3):
            misses = np.append(end - point[:-1], [held(point)] if held else [])
            step = inverse @ misses
            if np.abs(step).max() < 1e-21 and np.abs(misses).max() < 1e-19:
                if not attempt:
                    return matrix
                break
            point[free] -= step
            end, _ = shoot(stm=False)
    return None


def restricted(_, state, mu):
    x, y, z, vx, vy, vz = state
    first = (1 - mu) * ((x + mu) ** 2 + y * y + z * z) ** -1.5
    second = mu * ((x - 1 + mu) ** 2 + y * y + z * z) ** -1.5
    along = x - first * (x + mu) - second * (x - 1 + mu)
    return [vx, vy, vz, along + 2 * vy, y - (first + second) * y - 2 * vx, -(first + second) * z]


def jacobi_constant(state, mu):
    x, y, z = state[:3]
    r1, r2 = (mpmath.norm([x - centre, y, z]) for centre in (-mu, 1 - mu))
    return x * x + y * y + 2 * (1 - mu) / r1 + 2 * mu / r2 - state[3:] @ state[3:]


def elliptic_restricted(anomaly, state, mu, e):
    x, y, z, vx, vy, vz = state
    *_, ax, ay, az = restricted(anomaly, [x, y, z, 0, 0, 0], mu)
    w = 1 + e * np.cos(anomaly)
    return [vx, vy, vz, ax / w + 2 * vy, ay / w - 2 * vx, (az + z) / w - z]


def lunar(_, state, m):
    """Hill's problem, with the month as 2 pi and lengths in units of m^(2/3)."""
    x, y, z, vx, vy, vz = state
    pull = (x * x + y * y + z * z) ** -1.5
    return [
        vx,
        vy,
        vz,
        2 * m * vy + (3 * m * m - pull) * x,
        -2 * m * vx - pull * y,
        -(m * m + pull) * z,
    ]


def three_bodies(_, state, m0, m1, m2):
    """Bodies 1 and 2 about body 0: both positions, then both velocities."""
    first, second = np.array(state[:3]), np.array(state[3:6])
    a, b, c = (r * (r @ r) ** -1.5 for r in (first, second, second - first))
    return [*state[6:], *((c - b) * m2 - a * (m0 + m1)), *(-(c + a) * m1 - b * (m0 + m2))]


def three_body_multipliers(orbit):
    masses, axis = exact(orbit.masses), exact(orbit.axis)
    states = exact(orbit.states)
    state = (states[1:] - states[0]).reshape(2, 2, 3).swapaxes(0, 1).ravel()
    spin = mpmath.matrix(np.cross(np.eye(3, dtype=int), axis / mpmath.norm(axis)).tolist())
    back = np.kron(np.eye(4, dtype=int), mpmath.expm(-orbit.rotation * spin).tolist())
    rank = 10 if orbit.rotation else 8
    matrix = true_monodromy(three_bodies, state, orbit.period, masses, rank=rank, back=back)
    inertia = np.diag(masses[1:]) - np.outer(masses[1:], masses[1:]) / masses.sum()
    form = np.kron([[0, 1], [-1, 0]], np.kron(inertia, np.eye(3, dtype=int)))
    return paired_multipliers(matrix, form, len(orbit.stability.multipliers) // 2, orbit.rotation)


def triangle_multipliers(beta, e, terms=((1, 2),)):
    """Lyapunov's equations, under the attraction sum of c / r^n, for sides 1 / (1 -+ e)."""
    lam, e = (1 - mpmath.sqrt(1 - beta / 9)) / 2, mpf(e)
    terms = [(mpf(c), mpf(n)) for c, n in terms]
    form = symplectic_form(4, 1)
    if e == 0:
        u = 1 + sum(c * n for c, n in terms) / sum(c for c, _ in terms)
        gap = mpmath.sqrt((4 - u) ** 2 - beta * u * u / 9)
        period = 2 * mpmath.pi / mpmath.sqrt(4 - u if u < 4 else 1)
        return oscillating([(4 - u + gap) / 2, (4 - u - gap) / 2], period)

    def rates(_, y, lam, *law):
        w, pulls = y[0], [c * y[0] ** (n - 2) for c, n in zip(law[::2], law[1::2], strict=True)]
        u = sum((n + 1) * pull for n, pull in zip(law[1::2], pulls, strict=True)) / w
        found = [y[1], sum(pulls) - w]
        for x, side, vx, vy in (y[k : k + 4] for k in range(2, len(y), 4)):
            found += [vx, vy, 2 * vy + (1 - lam) * u * x, lam * u * side - 2 * vx]
        return found

    def turns(_, y, *args):
        return y[1]

    # With w = 1 / r, the energy at both extreme sides gives the square of the areal constant.
    def work(w):
        return sum(c * (w ** (n - 1) / (n - 1) if n != 1 else mpmath.log(w)) for c, n in terms)

    areal = (work(1 + e) - work(1 - e)) / (2 * e)
    args = [lam, *(value for c, n in terms for value in (c / areal, n))]
    if terms == [(1, 2)]:

        def matrix(v, lam, e):
            u = 3 / (1 - e + 2 * e * np.sin(v / 2) ** 2)
            return [[0, 0, 1, 0], [0, 0, 0, 1], [(1 - lam) * u, 0, 0, 2], [0, lam * u, -2, 0]]

        return paired_multipliers(_about_apocentre(matrix, 4, (lam, e)), form, 2)
    turns.terminal, turns.direction = True, -1
    options = {"args": args, "events": turns, "precision": "double-double"}
    half = taylor.solve(rates, (0, 1e5), [1 - e, 0], **options)
    angle = mpf(half.t_events[0][0]) + half.t_events_low[0][0]
    ahead, behind = (
        flow(rates, (0, end), [1 - e, 0, *np.eye(4).ravel()], args, stm=False)[0][2:]
        .reshape(4, 4)
        .T
        for end in (angle, -angle)
    )
    return paired_multipliers(_joined(ahead, behind), form, 2)


def _about_apocentre(matrix, size, args):
    """Return the matrix of a whole turn, from half of one each way from apocentre at v = 0."""
    return _joined(*(transition(matrix, (0, end), size, args) for end in (mpmath.pi, -mpmath.pi)))


def _joined(ahead, behind):
    form = symplectic_form(len(ahead), 1)
    inverse = np.array((mpmath.matrix(form.tolist()) ** -1).tolist())
    return ahead @ inverse @ behind.T @ form


def root_between(function, low, high):
    """Bisect a rising function geometrically, so that a tiny root keeps its digits."""
    low, high = mpf(low), mpf(high)
    for _ in range(260):
        middle = mpmath.sqrt(low * high)
        low, high = (middle, high) if function(middle) < 0 else (low, middle)
    return low


def collinear_tide(masses):
    """Return the tide along Euler's line, over the square of its angular velocity."""
    m1, m2, m3 = exact(masses)

    def pulls(x):
        """The relative accelerations of the two gaps, 1 and x, over their lengths."""
        return m1 + m2 + m3 / (1 + x) ** 2 - m3 / x**2, (
            (m2 + m3) / x**2 + m1 / (1 + x) ** 2 - m1
        ) / x

    x = root_between(lambda x: pulls(x)[0] - pulls(x)[1], 1e-30, 1e30)
    return (m1 + m2 + (m2 + m3) / x**3 + (m1 + m3) / (1 + x) ** 3) / pulls(x)[0] - 1


def collinear_multipliers(masses, e):
    def matrix(v, tide, e):
        w, rows = 1 - e + 2 * e * np.sin(v / 2) ** 2, np.eye(6, k=3).astype(object)
        rows[3, 0], rows[4, 1], rows[5, 2] = (1 + 2 * tide) / w, (1 - tide) / w, (1 - tide) / w - 1
        rows[3, 4], rows[4, 3] = 2, -2
        return rows

    monodromy = _about_apocentre(matrix, 6, (collinear_tide(masses), e))
    return paired_multipliers(monodromy, symplectic_form(6, 1), 3)


def libration_multipliers(mu, number):
    mu = mpf(mu)
    if number > 3:
        return triangle_multipliers(27 * mu * (1 - mu), 0) + oscillating([1], 2 * mpmath.pi)
    tide = collinear_tide([[1 - mu, 0, mu], [1 - mu, mu, 0], [0, 1 - mu, mu]][number - 1])
    gap = mpmath.sqrt(tide * (9 * tide - 8))
    return oscillating([(2 - tide + gap) / 2, (2 - tide - gap) / 2, tide], 2 * mpmath.pi)


def pendulum_multipliers(inertia, centre, modulus, rotates):
    """The Euler-Poisson equations, linearised out of the plane, from the highest point."""

    def rates(_, state, a, b, c, x, y):
        r, g1, g2 = state[:3]
        found = [x * g2 - y * g1, r * g2, -r * g1]
        for p, q, g3 in (state[3:6], state[6:9], state[9:]):
            found += [
                ((b - c) * r * q + y * g3) / a,
                ((c - a) * r * p - x * g3) / b,
                g1 * q - g2 * p,
            ]
        return found

    k, (x, y) = mpf(modulus), exact(centre[:2]) / mpmath.hypot(*centre[:2])
    rate = 2 * mpmath.sqrt(1 - k * k) / k if rotates else 0
    cos, sin = (-1, 0) if rotates else (1 - 2 * k * k, 2 * k * mpmath.sqrt(1 - k * k))
    period = mpmath.ellipk(k * k) * (2 * k if rotates else 4)
    start = [rate, cos * x + sin * y, cos * y - sin * x, *np.eye(3).ravel()]
    end, _ = flow(rates, (0, period), start, (*exact(inertia) / inertia[2], x, y), stm=False)
    return pair_with_sum(end[3] + end[7] + end[11] - 1)


def meridional_squares(pull, radius, args):
    """Return the squared orbital, radial and vertical frequencies. `pull` is grad phi."""
    radius, args = mpf(radius), exact(args)
    orbital = pull(radius, mpf(0), *args)[0] / radius
    radial = mpmath.diff(lambda s: pull(radius * s, mpf(0), *args)[0], 1) / radius + 3 * orbital
    return orbital, radial, mpmath.diff(lambda s: pull(radius, radius * s, *args)[1], 0) / radius


def meridional_multipliers(pull, args, orbit):
    """Those of the true orbit that starts at rest with the same amplitude."""

    def rates(_, y, radius, square, *args):
        outward, upward = (
            part / (square * radius) for part in pull(radius * y[0], radius * y[1], *args)
        )
        return [y[2], y[3], y[0] ** -3 - outward, -upward]

    radius = mpf(orbit.circular_orbit.radius)
    square, size = meridional_squares(pull, radius, args)[0], orbit.amplitude / radius
    start, free = [1 + size, 0, 0, 0], [4]
    if orbit.kind == "spatial":
        start, free = [orbit.state[0] / radius, size, 0, 0], [0, 4]
    period, args = orbit.period * mpmath.sqrt(square), (radius, square, *exact(args))
    matrix = true_monodromy(rates, start, period, args, rank=len(free), free=free)
    return paired_multipliers(matrix, symplectic_form(4), 1)


def time_between_roots(leading, first, second, third, fourth):
    """Integrate 1 / sqrt(quartic) from its first root to its second, by Gauss's mean."""
    means = (first - third) * (second - fourth), (first - fourth) * (second - third)
    return abs(mpmath.pi / mpmath.agm(*(mpmath.sqrt(abs(leading) * mean) for mean in means)))
