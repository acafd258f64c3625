"""On random hard cases, `error` covers the true error and no verdict contradicts the truth.

Each route draws cases and pairs them with independent multipliers. A few seeds are run; set
BOUNDS=all for many, and add -s to see how much of `error` the true errors take up.
"""

import os
import warnings
from contextlib import suppress
from itertools import permutations
from types import SimpleNamespace

import mpmath
import multiplier_oracles as oracles
import numpy as np
import pytest
from mpmath import mpf
from multiplier_oracles import exact

from pyceul import ConvergenceError, PyceulWarning, stability, threebody
from pyceul.axisymmetric import Potential
from pyceul.rigidbody import HeavyBody, pendulum_chart
from pyceul.twocentre import TwoCentres

EVERYTHING = os.environ.get("BOUNDS") == "all"
# A reference whose largest modulus is this near 1 has it on the circle.
ON_THE_CIRCLE = 1e-21
CHART_ERROR = 1e-7
ROUTES = {}


def route(quick, thorough):
    """Register a generator of (inputs, result, true multipliers), with its numbers of seeds."""

    def register(cases):
        ROUTES[cases.__name__] = cases, range(thorough if EVERYTHING else quick)
        return cases

    return register


def decades(random, low, high):
    return float(10 ** random.uniform(low, high))


def pick(random, *options):
    return options[random.integers(len(options))]


def nudge(random, low=-15.5, high=-3):
    return pick(random, -1, 1) * decades(random, low, high)


def near_an_edge(random, kinds_of, low, high):
    """Return a value from 1e-3 to 1e-16 of the range from a change of kind, if there is one."""
    for _ in range(random.integers(3, 18)):
        values = np.linspace(low, high, 9)
        kinds = np.ravel(kinds_of(values))
        changes = np.flatnonzero(kinds[1:] != kinds[:-1])
        if not len(changes):
            break
        low, high = values[random.choice(changes) :][:2]
    return float(random.uniform(low, high))


def cell(chart, *index, least_error=0.0):
    """A cell has no `error`, but is good to CHART_ERROR unless even a single verdict is not."""
    largest = chart.max_multiplier[index]
    return SimpleNamespace(
        verdict=chart.verdict[index],
        multipliers=chart.multipliers[index],
        max_multiplier=largest,
        error=max(CHART_ERROR * largest, least_error),
    )


def hill_multipliers(coefficient, period, args):
    def matrix(t, *args):
        return [[0, 1], [-coefficient(t, *args), 0]]

    return oracles.pair_with_sum(np.trace(oracles.transition(matrix, (0, period), 2, args)))


def mathieu_coefficient(t, a, q):
    return a - 2 * q * np.cos(2 * t)


def mathieu_case(random):
    q = pick(random, decades(random, -9, 0), decades(random, -1, 1), decades(random, 1, 3))
    middle = pick(random, random.integers(7) ** 2, random.uniform(-2, 2) * q, decades(random, 2, 4))
    width = pick(random, q, q * q / (1 + q), 2 + q**0.5)

    def kinds_of(a):
        return stability.mathieu(a, q).kind

    return near_an_edge(random, kinds_of, middle - width, middle + 1.1 * width), q


@route(12, 300)
def mathieu(random):
    a, q = mathieu_case(random)
    yield (a, q), stability.mathieu(a, q), hill_multipliers(mathieu_coefficient, mpmath.pi, (a, q))


@route(12, 300)
def mathieu_chart(random):
    a, q = mathieu_case(random)
    chart = stability.mathieu_chart([a], [q], multipliers=True, workers=1)
    yield (a, q), cell(chart, 0, 0), hill_multipliers(mathieu_coefficient, mpmath.pi, (a, q))


@route(8, 200)
def hill(random):
    def coefficient(t, a, q, rate, skew, phase):
        return rate * rate * (a + q * np.sin(rate * t + phase) / (1 + skew * np.cos(rate * t)))

    rate = pick(random, 1.0, decades(random, -30, 30))
    rest = rate, pick(random, 0.0, 1 - decades(random, -4, 0)), random.uniform(0, 7)
    q, period, middle = decades(random, -6, 1.3), 2 * np.pi / rate, random.integers(6) ** 2 / 4

    def chart(a):

        def fixed(t, a, q):
            return coefficient(t, a, q, *rest)

        return stability.hill_chart(fixed, period, a, [q], multipliers=True, workers=1)

    a = near_an_edge(random, lambda a: chart(a).kind, middle - q, middle + 1.1 * q)
    truth = hill_multipliers(coefficient, period, (a, q, *rest))
    found = stability.hill(coefficient, period, args=(a, q, *rest))
    yield (a, q, *rest), found, truth
    yield (a, q, *rest, "chart"), cell(chart([a]), 0, 0, least_error=found.error), truth


def floquet_case(matrix, period, size, args):
    truth = oracles.eigenvalues(oracles.transition(matrix, (0, period), size, args))
    return args, stability.floquet(matrix, period, args=args), truth


@route(12, 300)
def floquet_of_coupled_oscillators(random):
    """Near sum, difference and parametric resonances, in any units, with a trace of friction."""

    def matrix(t, first, second, coupling, friction, length, rate):
        shake = coupling * np.cos(rate * t)
        return [
            [0, 0, 1, 0],
            [0, 0, 0, 1],
            [-rate * rate * (first + shake), rate * rate * shake * length, -friction * rate, 0],
            [rate * rate * shake / length, -rate * rate * second, 0, -friction * rate],
        ]

    first, coupling = random.uniform(0.1, 2), decades(random, -12, 0)
    second = pick(random, 1 - first, 1 + first, 0.5, 1, first, 0) + coupling * random.normal()
    friction = pick(random, 0, nudge(random, -18, -2))
    length, rate = (pick(random, 1.0, decades(random, -12, 12)) for _ in range(2))
    args = first**2, second**2, coupling, friction, length, rate
    yield floquet_case(matrix, 2 * np.pi / rate, 4, args)


@route(12, 300)
def floquet_of_mathieu(random):
    def matrix(t, a, q, friction):
        return [[0, 1], [-mathieu_coefficient(t, a, q), -friction]]

    args = *mathieu_case(random), pick(random, 0, 0, nudge(random, -18, -2))
    yield floquet_case(matrix, np.pi, 2, args)


@route(12, 300)
def floquet_of_any_matrix(random):
    """Dense, triangular or nearly defective, and shifted so that it barely grows or decays."""
    size = random.integers(2, 6)
    steady, shaken = random.normal(size=(2, size, size)) * decades(random, -1, 0.7)
    if random.random() < 0.6:
        basis = pick(random, np.eye(size), random.normal(size=(size, size)))
        steady = np.triu(steady, 1) + np.diag(random.normal(size=size)) * decades(random, -12, 0)
        steady, shaken = basis @ steady @ np.linalg.inv(basis), shaken * decades(random, -16, -1)
    units = 10 ** (random.uniform(-1, 1, size) * pick(random, 0, 8))
    steady, shaken = (part * units / units[:, None] for part in (steady, shaken))

    def matrix(t, shift):
        return steady + shaken.astype(object) * np.cos(t) - np.eye(size, dtype=object) * shift

    growth = stability.floquet(matrix, 2 * np.pi, args=(0.0,)).growth_rate
    yield floquet_case(matrix, 2 * np.pi, size, (pick(random, 0.0, growth + nudge(random)),))


@route(6, 200)
def floquet_in_pieces(random):
    count = random.integers(2, 7)
    stiffness = random.normal(size=count) * decades(random, -1, 2)
    durations = random.uniform(0.1, 2, count)
    if random.random() < 0.5:  # A saddle that is undone by the half turn that follows it.
        stiffness[:3] = [-1, 1, -1][:count]
        durations[:3] = [(long := random.uniform(1, 14)), np.pi / 2 + nudge(random), long][:count]
    product = mpmath.eye(2)
    for k, duration in zip(stiffness, durations, strict=True):
        product = mpmath.expm(mpmath.matrix([[0, 1], [-k, 0]]) * duration) * product
    pieces = [lambda t, k=k: [[0, 1], [-k, 0]] for k in stiffness]
    truth = oracles.pair_with_sum(product[0, 0] + product[1, 1])
    yield (stiffness, durations), stability.floquet(pieces, durations), truth


def eccentricity(random, nearest=-12):
    return pick(
        random, 0.0, decades(random, -12, -1), random.random(), 1 - decades(random, nearest, -1)
    )


def beta_near_an_edge(random, e, **law):

    def kinds_of(beta):
        return threebody.triangle_chart(beta, [e], workers=1, **law).kind

    top = pick(random, 1.3, 9, decades(random, -8, 0))
    return pick(
        random, top * random.random(), *[near_an_edge(random, kinds_of, top / 1e3, top)] * 3
    )


def triangle_cases(random, e, terms, **law):
    beta = pick(
        random,
        decades(random, -16, -3),
        9 - decades(random, -15, 0),
        *[beta_near_an_edge(random, e, **law)] * 4,
    )
    small = beta / 27 / (1 + np.sqrt(1 - beta / 9))
    masses = np.array([1 - 2 * small, small, small]) * decades(random, -100, 100)
    m1, m2, m3 = exact(masses)
    truth = oracles.triangle_multipliers(
        27 * (m1 * m2 + m2 * m3 + m3 * m1) / (m1 + m2 + m3) ** 2, e, terms
    )
    found = threebody.triangle_stability(masses, e, **law)
    yield (masses, e, terms), found, truth
    chart = threebody.triangle_chart([beta], [e], multipliers=True, workers=1, **law)
    truth = oracles.triangle_multipliers(mpf(beta), e, terms)
    yield (beta, e, terms, "chart"), cell(chart, 0, 0, least_error=found.error), truth
    if "exponent" in law:
        options = {"e": e, "multipliers": True, "workers": 1}
        chart = threebody.triangle_exponent_chart([beta], [law["exponent"]], **options)
        yield (beta, e, terms, "chart"), cell(chart, 0, 0, least_error=found.error), truth


@route(8, 300)
def triangle(random):
    yield from triangle_cases(random, eccentricity(random), [(1, 2)])


@route(8, 200)
def triangle_of_any_exponent(random):
    special = pick(random, -1, 1, 2) + nudge(random)
    n = pick(random, random.uniform(-6, 2.9), special, 3 - decades(random, -2, -1))
    yield from triangle_cases(random, eccentricity(random, -3), [(1, n)], exponent=n)


@route(4, 100)
def triangle_of_any_law(random):
    c, n, e = decades(random, -8, 0), random.uniform(-2, 2.8), eccentricity(random, -2)
    yield from triangle_cases(random, e, [(1, 2), (c, n)], law=lambda r: 1 / r**2 + c * r**-n)


@route(6, 200)
def collinear(random):
    masses = 10 ** (random.uniform(-1, 0, 3) * pick(random, 1, 6, 20))
    masses[random.integers(3)] *= pick(random, 0, 1)
    masses, e = masses * decades(random, -100, 100), eccentricity(random)
    yield (
        (masses, e),
        threebody.collinear_stability(masses, e),
        oracles.collinear_multipliers(masses, e),
    )


@route(8, 400)
def libration_points(random):
    routh, resonant = (1 - np.sqrt(23 / 27)) / 2, (1 - np.sqrt(611 / 675)) / 2
    near = pick(random, routh, routh, resonant) * (1 + nudge(random, -16.5))
    mu, number = (
        pick(random, decades(random, -40, -1), random.random() / 2, near),
        random.integers(1, 6),
    )
    system, truth = threebody.CR3BP(mu), oracles.libration_multipliers(mu, number)
    yield (mu, number), system.libration_point(number).stability, truth
    if (found := system.nonlinear_stability(number)).kind != "resonant":
        yield (mu, number, "nonlinear"), found, truth[:4]


def restricted_multipliers(orbit, **options):
    args = (mpf(orbit.mu),)
    options = {"rank": 5} | options
    matrix = oracles.true_monodromy(oracles.restricted, orbit.state, orbit.period, args, **options)
    return oracles.paired_multipliers(matrix, oracles.symplectic_form(6, 1), 2)


def random_family(random):
    name, points = pick(
        random,
        ("lyapunov", (1, 2, 3)),
        ("halo", (1, 2)),
        ("vertical", (1, 2, 3, 4)),
        ("dro", (None,)),
        ("short_period", (4,)),
        ("long_period", (5,)),
    )
    # Long-period families are slow to follow to their ends, or for a light secondary.
    lightest = -3 if name == "long_period" else pick(random, -3, -3, -9)
    system = threebody.CR3BP(decades(random, lightest, -1.5 if "period" in name else -0.31))
    end = {"amplitude": decades(random, -2.5, -1.6)} if name == "long_period" else {}
    return system.family(name, point=pick(random, *points), members=30, **end)


@route(1, 60)
def restricted_orbits(random):
    """Members of a family, its bifurcations, and orbits that are asked for or corrected."""
    family = random_family(random)
    system, inputs = family.system, (family.system.mu, family.name)
    for k in (0, -1, *random.integers(len(family), size=2)):
        yield (*inputs, k), family[k].stability, restricted_multipliers(family[k])

    member = family[random.integers(len(family))]
    keep = pick(random, None, "period", "jacobi")
    with suppress(ConvergenceError):
        orbit = system.correct(member.state, member.period, keep=keep)
        yield (*inputs, member.state, keep), orbit.stability, restricted_multipliers(orbit)

    near = member
    if family.bifurcations:
        near = pick(random, *family.bifurcations).orbit
        yield (*inputs, near, "bifurcation"), near.stability, restricted_multipliers(near)
    jacobi, period = member.jacobi, near.period * (1 + nudge(random, -15, -5))
    for target, held in [
        ({"jacobi": jacobi}, lambda at: oracles.jacobi_constant(at[:6], mpf(system.mu)) - jacobi),
        ({"period": period}, lambda at: at[6] - period),
    ]:
        for orbit in family.where(**target)[:2]:
            truth = restricted_multipliers(orbit, rank=6, held=held)
            yield (*inputs, target), orbit.stability, truth
    for orbit in family.where(amplitude=family.amplitudes[0] * decades(random, -2, 0))[:1]:
        yield (*inputs, orbit.amplitude), orbit.stability, restricted_multipliers(orbit)


@route(4, 120)
def lunar_orbits(random):
    edge = 0.19510399668203037 * (1 + nudge(random))
    m = pick(
        random,
        random.uniform(-0.99, 1.8),
        nudge(random, -10, -1),
        edge,
        -1 + decades(random, -3, -1),
    )
    orbit, length = threebody.variational_orbit(m), mpmath.cbrt(mpf(m) ** 2)
    state = exact(orbit.state) / length * [1, 1, 1, m, m, m]
    options = {"rank": 2, "free": [0, 4], "back": -np.eye(6, dtype=int)}
    half = oracles.true_monodromy(oracles.lunar, state, +mpmath.pi, (m,), **options)
    matrix = half @ half
    vertical = matrix[2, 2] + matrix[5, 5]
    sums = np.trace(matrix) - vertical - 2, vertical
    yield m, orbit.stability, [q for total in sums for q in oracles.pair_with_sum(total)]


def grown(random, starts):
    """Return the orbit of a random generating orbit at a random mass, if it gets there."""
    starts = [start for start in starts if not start.degenerate and start.least_distance > 0.1]
    mass = decades(random, -9, -2.5)
    return pick(random, *starts).continue_in_mass(mass).orbits if starts else ()


@route(1, 30)
def circular_sorts(random):
    sort, ratio, shape = pick(
        random,
        ("first", (random.uniform(2.05, 6),), {}),
        ("second", pick(random, (2, 1), (3, 1), (3, 2)), {"e1": random.uniform(0.05, 0.6)}),
        ("third", (3, 1), {"inclination": random.uniform(0.1, 1)}),
    )
    for orbit in grown(
        random, threebody.generating_orbits(sort, *ratio, problem="circular", **shape)
    ):
        yield (sort, ratio, shape, orbit.mu), orbit.stability, restricted_multipliers(orbit)


@route(1, 30)
def elliptic_sorts(random):
    ratio, e = pick(random, (2, 1), (3, 1), (3, 2)), random.uniform(0.02, 0.4)
    starts = threebody.generating_orbits("second", *ratio, problem="elliptic", e2=e, largest_e=0.8)
    for orbit in grown(random, starts):
        start, period = (round(angle / np.pi) * mpmath.pi for angle in (orbit.start, orbit.period))
        args, options = (orbit.system.mu, e), {"rank": 6, "free": range(6), "start": start}
        matrix = oracles.true_monodromy(
            oracles.elliptic_restricted, orbit.state, period, args, **options
        )
        yield (
            (ratio, args),
            orbit.stability,
            oracles.paired_multipliers(matrix, oracles.symplectic_form(6, 1), 3),
        )


@route(1, 24)
def three_body_sorts(random):
    sort, ratio, shape = pick(
        random,
        ("first", (random.uniform(2.05, 6),), {}),
        (
            "second",
            pick(random, (2, 1), (3, 1)),
            {"e2": random.uniform(0.05, 0.3), "largest_e": 0.7},
        ),
        ("third", (3, 1), {"inclination": random.uniform(0.1, 1), "largest_e": 0.3}),
    )
    starts = threebody.generating_orbits(sort, *ratio, mass_ratio=decades(random, -1, 1), **shape)
    for orbit in grown(random, starts):
        yield (
            (sort, ratio, shape, orbit.masses),
            orbit.stability,
            oracles.three_body_multipliers(orbit),
        )


@route(1, 12)
def three_body_orbits(random):
    """The figure eight, and orbits of Suvakov and Dmitrasinovic (2013), with other masses."""
    *speeds, period = pick(
        random,
        (0.347111, 0.532728, 6.3259),
        (0.347111, 0.532728, 6.3259),
        (0.306893, 0.125507, 6.2347),
        (0.464445, 0.396060, 14.8943),
    )
    masses = [1, 1, 1 + nudge(random, -9, -3.5)]
    orbit = threebody.periodic_orbit(masses, threebody.collinear_start(*speeds), period)
    yield (masses, speeds), orbit.stability, oracles.three_body_multipliers(orbit)


def random_body(random):
    a, b = 10 ** (random.uniform(-1, 1, 2) * pick(random, 0.3, 1.5))
    angle = pick(random, 0, random.uniform(0, 7), nudge(random))
    x, y = np.cos(angle), np.sin(angle)
    hess = (1 + nudge(random)) / (y * y / a + x * x / b)
    inertia = np.array([a, b, pick(random, 1, 1, hess, a * (1 + nudge(random)), b / 4)])
    return inertia * decades(random, -30, 30), np.array([x, y, 0]) * decades(random, -30, 30)


@route(12, 500)
def pendulum(random):
    (inertia, centre), weight = random_body(random), decades(random, -9, 9)
    body = HeavyBody(inertia, centre, weight)
    name, top = pick(random, ("amplitude", np.pi), ("modulus", 1))

    def kinds_of(values):
        return body.pendulum_stability(**{name: values}).kind

    edge = near_an_edge(random, kinds_of, 0.01 * top, 0.999 * top)
    value = pick(random, edge, edge, top * decades(random, -9, -1), top - decades(random, -12, -1))
    k, rotates = (mpf(value), True) if name == "modulus" else (mpmath.sin(mpf(value) / 2), False)
    given, torque = pick(random, name, name, "rate", "energy"), weight * mpmath.hypot(*centre[:2])
    if given != name and 1e-12 < k * k < 1 - 1e-12:
        height = k**-2 if rotates else k**2
        if given == "rate":
            value = float(2 * mpmath.sqrt(height * torque / inertia[2]))
            height = mpf(value) ** 2 * inertia[2] / torque / 4
        else:
            value = float(torque * (2 * height - 1))
            height = (value / torque + 1) / 2
        name, k = given, height ** (-0.5 if rotates else 0.5)
    truth = oracles.pendulum_multipliers(inertia, centre, k, rotates)
    yield (inertia, centre, weight, name, value), body.pendulum_stability(**{name: value}), truth


@route(4, 120)
def pendulum_charts(random):
    """The axis is long enough for its cells to be interpolated."""
    inertia, centre = random_body(random)
    name, top = pick(random, ("amplitude", np.pi), ("modulus", 1))
    value = top * pick(random, random.random(), 1 - decades(random, -9, -1))
    body, low, high = HeavyBody(inertia, centre), inertia[0] / 1.5, inertia[0] * 1.5

    def chart(moments):
        return pendulum_chart(
            body, inertia_x=moments, **{name: [value]}, multipliers=True, workers=1
        )

    edge = near_an_edge(random, lambda moments: chart(moments).kind, low, high)
    moments = np.sort([edge, *np.linspace(low, high, 99)])
    k, found = value if name == "modulus" else mpmath.sin(mpf(value) / 2), chart(moments)
    for i in (np.searchsorted(moments, edge), random.integers(100)):
        if found.kind[i, 0] == "failed":  # The growth is beyond float64.
            continue
        own = [moments[i], *inertia[1:]]
        truth = oracles.pendulum_multipliers(own, centre, k, name == "modulus")
        single = HeavyBody(own, centre).pendulum_stability(**{name: value})
        yield (own, centre, name, value), cell(found, i, 0, least_error=single.error), truth


def disc_pull(rho, z, gm, a, b):
    height = (z * z + b * b) ** 0.5
    strength = gm * (rho * rho + (a + height) ** 2) ** -1.5
    return strength * rho, strength * z * (a + height) / height


def two_centres_pull(rho, z, gm, c):
    upper, lower = (gm / 2 * (rho * rho + side * side) ** -1.5 for side in (z - c, z + c))
    return (upper + lower) * rho, upper * (z - c) + lower * (z + c)


def oblate_pull(rho, z, gm, radius, j2):
    square = rho * rho + z * z
    central, bulge, sine = gm * square**-1.5, 1.5 * j2 * radius * radius / square, z * z / square
    return central * rho * (1 + bulge * (1 - 5 * sine)), central * z * (1 + bulge * (3 - 5 * sine))


def random_potential(random):
    """Return one, its gradient with the constants, and a radius at which something changes."""
    gm, length = (pick(random, 1.0, decades(random, -15, 15)) for _ in range(2))
    b, j2 = length * decades(random, -2, 1), pick(random, 1, 1, -1) * decades(random, -9, 0)
    return pick(
        random,
        (Potential.miyamoto_nagai(gm, length, b), disc_pull, (gm, length, b), length),
        (Potential.two_centres(gm, length), two_centres_pull, (gm, length), length * 2**0.5),
        (
            Potential.zonal(gm, length, {2: j2}),
            oblate_pull,
            (gm, length, j2),
            length * (j2 * (1.5 if j2 > 0 else pick(random, -1.5, -4.5))) ** 0.5,
        ),
    )


@route(40, 1500)
def circular_orbits(random):
    potential, pull, args, edge = random_potential(random)
    radius = edge * pick(
        random, 1 + nudge(random, -16), decades(random, -1, 1), decades(random, -6, 9)
    )
    orbital, *squares = oracles.meridional_squares(pull, radius, args)
    if orbital > 0 and max(-square / orbital for square in squares) < 1e4:
        truth = oracles.oscillating(squares, 2 * mpmath.pi / mpmath.sqrt(orbital))
        yield (potential, radius), potential.circular_orbit(radius).stability, truth


@route(2, 80)
def meridional_orbits(random):
    potential, pull, args, edge = random_potential(random)
    radius = edge * pick(random, 1.8 + decades(random, -1, 1), decades(random, 1, 4))
    circle, kind = potential.circular_orbit(radius), pick(random, "planar", "spatial")
    family = circle.family(kind, radius * decades(random, -1, 0.7))
    orbits = [family[0], family[-1], family[random.integers(len(family))]]
    amplitudes = [radius * decades(random, -11, -2)]
    amplitudes += [edge * (1 + nudge(random)) for edge in family.stability_changes[:2]]
    for amplitude in amplitudes:
        with suppress(ConvergenceError):
            orbits.append(circle.periodic_orbit(kind, amplitude))
    for orbit in orbits:
        truth = oracles.meridional_multipliers(pull, args, orbit)
        yield (potential, radius, kind, orbit.amplitude), orbit.stability, truth


def random_centres(random, signs=(1, 1, -1)):
    gm, c = (pick(random, 1.0, decades(random, -15, 15)) for _ in range(2))
    ratio = pick(random, random.random(), decades(random, -12, 0), 1 - decades(random, -12, -1))
    strengths = random.permutation([gm, gm * ratio * pick(random, *signs)]).tolist()
    return TwoCentres(*strengths, c), *exact([*strengths, c])


def quadratic_roots(a, b, c):
    return [(-b + sign * mpmath.sqrt(b * b - 4 * a * c)) / (2 * a) for sign in (1, -1)]


@route(30, 1000)
def ellipses_about_two_centres(random):
    centres, gm1, gm2, c = random_centres(random)
    a = centres.c * (
        1 + pick(random, decades(random, -12, 0), decades(random, -1, 1), decades(random, 0, 8))
    )
    if gm1 * gm2 < 0 and random.random() < 0.5:  # Where the body only just gets round.
        root = float(mpmath.sqrt(-max(gm1, gm2) / min(gm1, gm2)))
        a = centres.c * (1 + 2 / (root - 1) * (1 + nudge(random, -12, -1)))
    h, end = -(gm1 + gm2) / (2 * a), -c if gm1 >= gm2 else c
    roots = quadratic_roots(h, gm1 - gm2, h * a * a)
    inside = [root for root in roots if not root.imag and abs(root) < c]
    others = [-end, *(root for root in roots if root not in inside)] if inside else roots
    # The period of an ellipse that goes right round is two turns.
    span = 4 * oracles.time_between_roots(2 * h, end, *(inside or [-end]), *others)
    truth = oracles.oscillating([-2 * h * (mpf(a) ** 2 - c * c)], span)
    yield (centres, a), centres.ellipse(a).stability, truth


@route(30, 1000)
def swings_between_two_centres(random):
    centres, gm1, gm2, c = random_centres(random, signs=(1,))
    low, high = -((gm1**0.5 + gm2**0.5) ** 2) / (2 * c), -abs(gm1 - gm2) / (2 * c)
    share = pick(random, random.random(), decades(random, -12, -1), 1 - decades(random, -12, -1))
    h = mpf(float(low + share * (high - low)))
    if not low * (1 - 1e-14) < h < high * (1 + 1e-14):
        return
    mu = (gm2 - gm1) / (2 * h)
    inner, outer = quadratic_roots(h, gm1 + gm2, h * mu * mu)
    span = 4 * oracles.time_between_roots(2 * h, c, outer, -c, inner)
    truth = oracles.oscillating([2 * h * (c * c - mu * mu)], span)
    yield (centres, float(h)), centres.hyperbolic_swing(float(h)).stability, truth


@route(20, 500)
def circles_about_two_centres(random):
    centres, gm1, gm2, c = random_centres(random)

    def pull(x, rho):
        first, second = (gm / mpmath.hypot(x - at, rho) ** 3 for gm, at in ((gm1, -1), (gm2, 1)))
        return first * (x + 1) + second * (x - 1), (first + second) * rho

    def kinds_of(radii):
        return [str([o.stability.kind for o in centres.circular_orbits(r)]) for r in radii]

    radius = centres.c * decades(random, -19, 12)
    if random.random() < 0.3:
        radius = near_an_edge(random, kinds_of, centres.c / 100, centres.c * 3)
    rho = radius / c
    for orbit in centres.circular_orbits(radius):
        x = orbit.state[0] / c
        for _ in range(12):
            x -= pull(x, rho)[0] / mpmath.diff(lambda x: pull(x, rho)[0], x)
        orbital = pull(x, rho)[1] / rho
        xx, xr = (mpmath.diff(lambda x, k=k: pull(x, rho)[k], x) / orbital for k in (0, 1))
        rr = mpmath.diff(lambda rho, x=x: pull(x, rho)[1], rho) / orbital + 3
        squares = quadratic_roots(1, -(xx + rr), xx * rr - xr * xr)
        yield (
            (centres, radius, orbit.state[0]),
            orbit.stability,
            oracles.oscillating(squares, 2 * mpmath.pi),
        )
    # On the axis the two curvatures are as -2 to 1, and the period is that of the positive one.
    found = centres.equilibrium()
    x = found.state[0] / c
    tide = gm1 / abs(x + 1) ** 3 + gm2 / abs(x - 1) ** 3
    squares = [-2, 1, 1] if tide > 0 else [1, -0.5, -0.5]
    yield (centres, "equilibrium"), found.stability, oracles.oscillating(squares, 2 * mpmath.pi)


def share_of_error(result, truth):
    """Return the worst true error, of any multiplier or of the largest modulus, over `error`."""
    gaps = np.array([[float(abs(q - complex(own))) for q in truth] for own in result.multipliers])
    assert gaps.shape == (len(truth), len(truth))
    orders = np.array(list(permutations(range(len(truth)))))
    worst = gaps[np.arange(len(truth)), orders].max(axis=1).min()
    worst = max(worst, float(abs(max(map(abs, truth)) - result.max_multiplier)))
    return worst / result.error if worst > ON_THE_CIRCLE else 0.0


def contradicts(result, truth):
    """Say whether the verdict is wrong. Next to +-1, the reference has half of its digits."""
    doubts = [ON_THE_CIRCLE + 1e-28 / (abs(q * q - 1) + 1e-14) for q in truth]
    if result.verdict == "stable":
        return any(abs(q) - 1 > doubt for q, doubt in zip(truth, doubts, strict=True))
    is_sure = max(doubts) < 1e-15
    return result.verdict == "unstable" and is_sure and max(map(abs, truth)) - 1 < ON_THE_CIRCLE


def outcomes(name, seed):
    """Return the cases of one seed, each with its share of the error and whether it is wrong."""
    with mpmath.workdps(oracles.DIGITS), warnings.catch_warnings():
        warnings.simplefilter("ignore", PyceulWarning)
        cases = ROUTES[name][0](np.random.default_rng([seed, *name.encode()]))
        return [
            (*case, share_of_error(*case[1:]), contradicts(*case[1:]))
            if case[2] is not None
            else None
            for case in cases
        ]


@pytest.mark.parametrize("name", ROUTES)
def test_the_error_covers_the_truth_and_no_verdict_is_wrong(name):
    drawn = [(seed, case) for seed in ROUTES[name][1] for case in outcomes(name, seed)]
    cases = [(seed, *case) for seed, case in drawn if case]
    shares = [share for *_, share, _ in cases]
    marginal = sum(case[2].verdict == "marginal" for case in cases)
    print(f"\n{name}: {len(cases)} of {len(drawn)} cases have a reference, {marginal} marginal;")
    print(f"true error over `error`: worst {max(shares):.2g}, median {np.median(shares):.2g}")
    assert [(*case[:2], *case[4:]) for case in cases if not case[4] <= 1 or case[5]] == []
    assert len(cases) >= 0.8 * len(drawn)
    assert marginal <= 0.5 * len(cases)


@pytest.mark.parametrize(
    ("a", "q"), [(-73.51590777066578, 136.4861441592366), (109.39215200755663, 239.80587908073258)]
)
def test_a_chart_keeps_its_digits_in_a_thin_band(a, q):
    with mpmath.workdps(oracles.DIGITS):
        truth = hill_multipliers(mathieu_coefficient, mpmath.pi, (a, q))
        chart = stability.mathieu_chart([a], [q], multipliers=True, workers=1)
        assert share_of_error(cell(chart, 0, 0), truth) < 1e-5


def test_a_piece_may_undo_the_growth_in_another():
    saddle, turn = (lambda t: [[0, 1], [1, 0]]), (lambda t: [[0, 1], [-1, 0]])
    result = stability.floquet([saddle, turn, saddle], [12, np.pi / 2, 12])
    # The trace is 2 cosh(24) cos(the middle duration).
    half_trace = np.cosh(24) * np.cos(np.pi / 2)
    assert result.verdict == "stable"
    assert result.multipliers.real == pytest.approx([half_trace] * 2, rel=1e-12, abs=0)


@pytest.mark.parametrize("gain", [1e-14, 1e-30])
def test_the_feeblest_negative_friction_is_not_stable(gain):
    assert not stability.floquet(lambda t: [[0, 1], [-8 - np.cos(t), gain]], 2 * np.pi).stable


def test_units_beyond_the_range_of_integers_give_no_warning():
    assert stability.floquet(lambda t: [[0, 1e40], [-2e-40, 0]], 1).stable


def test_an_orbit_has_the_multipliers_of_exactly_its_jacobi_constant():
    mu, jacobi = 2e-7, 3.000054
    orbit = threebody.CR3BP(mu).orbit("halo", point=1, jacobi=jacobi)
    with mpmath.workdps(oracles.DIGITS):
        truth = restricted_multipliers(
            orbit, rank=6, held=lambda at: oracles.jacobi_constant(at[:6], mpf(mu)) - jacobi
        )
        assert share_of_error(orbit.stability, truth) <= 1
        assert orbit.stability.max_multiplier == pytest.approx(
            float(max(map(abs, truth))), rel=1e-14, abs=0
        )


def test_a_tiny_circle_round_each_centre_is_found():
    circles = TwoCentres(1, 0.25, 1).circular_orbits(1e-18)
    assert [circle.stability.verdict for circle in circles] == ["stable", "unstable", "stable"]
