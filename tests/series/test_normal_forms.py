"""Birkhoff's and Lindstedt's forms, against known series, quadrature and direct integration."""

import math
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from pyceul import PyceulWarning, TraceError
from pyceul.series import PoissonSeries, birkhoff, lindstedt

ZERO = Fraction(0)


def quartic(q, p):
    return (p**2 + q**2) / 2 + q**4 / 4


def pendulum(q, p):
    return p**2 / 2 + 1 - np.cos(q)


def kepler(r, p, momentum=1, gm=1):
    return p**2 / 2 + momentum**2 / (2 * r**2) - gm / r


def henon_heiles(q, p):
    return (p @ p + q @ q) / 2 + q[0] ** 2 * q[1] - q[1] ** 3 / 3


def tangled(q, p):
    """Three coupled modes, one of negative energy, with no symmetry."""
    linear = (p[0] ** 2 + 2 * q[0] ** 2 - p[1] ** 2 - 0.3 * q[1] ** 2 + p[2] ** 2) / 2
    coupling = 0.1 * q[0] * p[1] + 0.2 * q[2] * q[0] + 0.05 * p[2] * q[1]
    return linear + coupling + 2.6 * np.cosh(q[2]) + q[0] * q[1] * np.sin(p[2] + q[1]) + p[0] ** 3


def rotor(action, angle, eps):
    return action**2 / 2 + eps * np.cos(angle)


def rotors(actions, angles, eps):
    coupling = actions[0] * np.cos(angles[0] - angles[1]) + np.sin(angles[1] + 0.3)
    return actions @ actions / 2 + actions[1] ** 3 / 9 + eps * coupling + eps**2 * actions[1]


def integrated(hamiltonian, start, times):
    """Hamilton's equations by complex steps and SciPy, which share nothing with the series."""

    def rates(_, state):
        slopes = [hamiltonian(*np.split(state + 1e-30j * e, 2)).imag for e in np.eye(len(state))]
        by_q, by_p = np.split(1e30 * np.ravel(slopes), 2)
        return [*by_p, *-by_q]

    span = (0, times[-1])
    return solve_ivp(rates, span, start, "DOP853", times, rtol=3e-14, atol=1e-17).y.T


KNOWN = {
    quartic: "1 3/8 -17/64 375/1024 -10689/16384 87549/65536",
    pendulum: "1 -1/16 -1/256 -5/8192 -33/262144 -63/2097152",
}


@pytest.mark.parametrize("hamiltonian", KNOWN)
def test_reference_series(hamiltonian):
    expected = list(map(Fraction, KNOWN[hamiltonian].split()))

    def found(zero):
        form = birkhoff(hamiltonian, 12, equilibrium=[zero, 0])
        return [form.hamiltonian.coefficient(I=k) for k in range(1, 7)]

    assert found(ZERO) == expected
    assert_allclose(found(0), np.array(expected, float), rtol=1e-13)
    with mpmath.workdps(50):
        assert (
            max(abs(a / b - 1) for a, b in zip(found(mpmath.mpf(0)), expected, strict=True)) < 1e-47
        )


def test_keplers_energy_is_exact_where_the_modes_need_square_roots():
    form = birkhoff(kepler, 10, equilibrium=[Fraction(9, 2), 0], args=(3, 2))
    action = PoissonSeries.variables("I", order=5)
    assert form.hamiltonian == -2 / (3 + action) ** 2
    back = form.from_normal(*form.to_normal([4.51, 0.001]))
    assert_allclose(back, [4.51, 0.001], rtol=0, atol=1e-15)


@pytest.mark.parametrize(("momentum", "gm"), [(4.46e15, 1.327e20), (3e-9, 7e-5)])
def test_any_units_and_a_rough_equilibrium(momentum, gm):
    radius = momentum**2 / gm
    form = birkhoff(kepler, 8, equilibrium=[1.02 * radius, 0], args=(momentum, gm))
    assert_allclose(form.equilibrium, [radius, 0], rtol=1e-15)
    expected = [-(gm**2) / 2 * (k + 1) / (-momentum) ** (k + 2) for k in range(5)]
    assert_allclose([form.hamiltonian.coefficient(I=k) for k in range(5)], expected, rtol=1e-12)


def test_long_numbers_refine_the_equilibrium_and_the_modes():
    with mpmath.workdps(60):
        form = birkhoff(kepler, 4, equilibrium=[mpmath.mpf("1.48"), 0], args=(mpmath.sqrt(3), 2))
        assert abs(form.equilibrium[0] - 1.5) < 1e-58
        assert abs(form.frequencies[0] - 4 / mpmath.sqrt(27)) < 1e-58
        assert abs(form.hamiltonian.coefficient(I=2) + mpmath.mpf(2) / 3) < 1e-57


def test_one_long_number_in_the_function_is_enough():
    with mpmath.workdps(40):
        two = mpmath.mpf(2)
        form = birkhoff(lambda q, p: p**2 / 2 + two * q**2 * np.exp(1 + q), 2)
        assert abs(form.frequencies[0] ** 2 - 4 * mpmath.e) < 1e-38
        form = lindstedt(lambda x, y, eps: two * np.exp(x) + eps * np.cos(y), 1, actions=1)
        assert abs(form.frequencies[0] - 2 * mpmath.e) < 1e-38


def test_period_of_a_wide_swing():
    form = birkhoff(pendulum, 30)
    expected = mpmath.pi / 2 / mpmath.ellipk(mpmath.sin(0.4) ** 2)
    action, _ = form.to_normal([0.8, 0])
    assert form.frequencies_at(action) == pytest.approx(float(expected), rel=1e-14, abs=0)


def test_error_against_integration_falls_with_the_order():
    direction, times = np.array([1, -0.7, 0.4, 0.3, 0.5, -0.8]), np.linspace(0, 5, 6)
    orbits = {size: integrated(tangled, size * direction, times) for size in (0.004, 0.008)}
    last = 1
    for order in (3, 4, 6):
        form = birkhoff(tangled, order, equilibrium=np.zeros(6))
        small, large = (np.abs(form.propagate(z[0], times) - z).max() for z in orbits.values())
        assert math.log2(large / small) == pytest.approx(order, abs=0.3)
        assert small < last / 5
        last = small
    assert list(np.sign(form.frequencies)) == [1, 1, -1]
    assert form.smallest_divisor == pytest.approx(abs(form.frequencies @ form.smallest_harmonic))


def test_transformation_is_canonical_and_gives_the_form_exactly():
    form = birkhoff(henon_heiles, 5, equilibrium=[ZERO, 0, 0, 0])
    q, p = np.reshape(np.array(form.transformation), (2, 2))
    r1, r2 = PoissonSeries.variables("r1 r2", order=4)
    assert henon_heiles(q, p) == form.hamiltonian(I1=r1**2 / 2, I2=r2**2 / 2)
    for i, j in np.ndindex(2, 2):
        parts = [
            q[i].bracket(p[j], {f"phi{k}": f"r{k}"}) / PoissonSeries.variables(f"r{k}")
            for k in (1, 2)
        ]
        assert sum(parts) == (0 * r1 + int(i == j)).truncated(2)


def test_henon_and_heiles_keep_their_resonance():
    form = birkhoff(henon_heiles, 6, equilibrium=[[ZERO, 0], [0, 0]])
    assert form.resonances == ((1, -1),)
    # The quartic part is -5/12 (I1 + I2)² + 7/12 L², where L is the angular momentum.
    (a, b), (u, v) = PoissonSeries.variables("I1 I2", order=2), PoissonSeries.angles("phi1 phi2")
    expected = a + b - 5 * (a + b) ** 2 / 12 + 7 * (4 * a * b * np.sin(u - v) ** 2) / 12
    assert form.hamiltonian.truncated(2) == expected
    orbit = integrated(henon_heiles, [0.01, 0.004, -0.003, 0.008], np.linspace(0, 20, 9))
    assert np.ptp(form.to_normal(orbit)[0].sum(axis=1)) < 1e-13
    for refused in (form.arnold_determinant, lambda: form.propagate(orbit[0], 1)):
        with pytest.raises(ValueError, match="resonance"):
            refused()


@pytest.mark.parametrize("seed", range(4))
def test_the_form_does_not_depend_on_the_linear_variables(seed):
    rng = np.random.default_rng(seed)
    count, noise = 2 + seed % 2, rng.normal(size=(6, 6))
    w, twist = np.array([2.3, -1.1, 0.37])[:count], rng.normal(size=(count, count))
    turn, half = np.kron([[0, 1], [-1, 0]], np.eye(count)), noise[: 2 * count, : 2 * count]
    change, centre = expm(turn @ (half + half.T) / 4), rng.normal(size=2 * count)

    def hamiltonian(q, p):
        x, y = np.split(change @ (np.concatenate([q, p]) - centre), 2)
        actions = (x * x + y * y) / 2
        return w @ actions + actions @ twist @ actions

    form = birkhoff(hamiltonian, 4, equilibrium=centre)
    assert_allclose(form.frequencies, w, rtol=1e-12)
    assert_allclose(form.modes.T @ turn @ form.modes, turn, rtol=0, atol=1e-13)
    bordered = np.block([[twist + twist.T, w[:, None]], [w, 0]])
    assert form.arnold_determinant() == pytest.approx(
        -np.linalg.det(bordered) / 2, rel=1e-10, abs=0
    )


def test_equal_frequencies_of_opposite_sign():
    def turning(q, p):
        return q[0] * p[1] - q[1] * p[0]

    form = birkhoff(turning, 2, equilibrium=[0] * 4)
    assert sorted(form.frequencies) == [-1, 1]
    start, times = [1, 2, 3, 4], np.array([0, 1.0])
    assert_allclose(form.propagate(start, times), integrated(turning, start, times), 0, 1e-12)


def test_near_resonance_is_reported_or_kept():
    def springs(q, p):
        return (q[0] ** 2 + p[0] ** 2) / 2 + 1.0005 * (q[1] ** 2 + p[1] ** 2) + q[0] ** 2 * q[1]

    form = birkhoff(springs, 4, equilibrium=[0] * 4)
    assert form.frequencies.tolist() == [1, 2.001]
    assert (form.smallest_harmonic, form.smallest_divisor) == ((2, -1), pytest.approx(0.001))
    for option in ({"tolerance": 1e-3}, {"resonances": [(-4, 2)]}):
        kept = birkhoff(springs, 4, equilibrium=[0] * 4, **option)
        assert (kept.resonances, kept.smallest_divisor) == (((2, -1),), 2)
        term = kept.hamiltonian.coefficient("sin", I1=1, I2=0.5, phi1=2, phi2=-1)
        assert term == pytest.approx(math.sqrt(0.5), rel=1e-15, abs=0)


def test_series_serve_as_hamiltonians():
    q, p, _ = PoissonSeries.variables("q p unused", order=6)
    expected = birkhoff(quartic, 6, equilibrium=[ZERO, 0]).hamiltonian
    assert birkhoff(quartic(q, p), 6, pairs={"q": "p"}).hamiltonian == expected
    with pytest.raises(ValueError, match="known only to degree 6"):
        birkhoff(quartic(q, p), 8, pairs={"q": "p"})
    series = rotor(
        PoissonSeries.variables("x"),
        PoissonSeries.angles("y"),
        PoissonSeries.variables("m", order=4),
    )
    found = lindstedt(series, 4, actions=Fraction(2), pairs={"y": "x"})
    assert found.hamiltonian == lindstedt(rotor, 4, actions=Fraction(2)).hamiltonian


@pytest.mark.parametrize("centre", [Fraction(1), Fraction(-7, 3)])
def test_reference_rotor(centre):
    form = lindstedt(rotor, 5, actions=centre)
    offset, eps = PoissonSeries.variables("dI eps", order=6)
    action = centre + offset
    expected = action**2 / 2 + eps**2 / (4 * action**2) + 5 * eps**4 / (64 * action**6)
    assert form.hamiltonian == expected.truncated(5)
    assert form.frequency_series == (expected.derivative("dI"),)
    assert (form.smallest_divisor, form.smallest_harmonic) == (abs(centre), (1,))


def test_lindstedts_frequency_of_the_quartic_oscillator():
    def duffing(action, angle, eps):
        return action + eps * (np.sqrt(2 * action) * np.sin(angle)) ** 4 / 4

    [rate] = lindstedt(duffing, 5, actions=Fraction(1, 2)).frequency_series
    known = map(Fraction, KNOWN[quartic].split())
    expected = [(k + 1) * c / 2**k for k, c in enumerate(known)]
    assert [rate.coefficient(eps=k) for k in range(6)] == expected


def test_lindstedts_error_against_integration_falls_with_the_order():
    actions, angles, times = [1, 1.618], [0.4, 2], np.linspace(0, 6, 7)
    orbits = {
        eps: integrated(lambda q, p, eps=eps: rotors(p, q, eps), angles + actions, times)
        for eps in (0.002, 0.004)
    }
    for order in (1, 2, 4):
        form = lindstedt(rotors, order, actions=actions)
        small, large = (
            np.abs(np.hstack(form.propagate(actions, angles, eps, times)[::-1]) - orbit).max()
            for eps, orbit in orbits.items()
        )
        assert math.log2(large / small) == pytest.approx(order + 1, abs=0.2)
    assert small < 1e-8


def test_lindstedt_keeps_a_resonant_angle():
    form = lindstedt(rotor, 3, actions=0)
    assert (form.resonances, form.smallest_divisor) == (((1,),), None)
    assert form.hamiltonian.coefficient(eps=1, phi=1) == 1


def test_forms_pickle_and_print():
    for form in (birkhoff(pendulum, 4), lindstedt(rotor, 2, actions=2)):
        twin = pickle.loads(pickle.dumps(form))
        assert twin.transformation == form.transformation
        assert "smallest divisor  2, of the harmonic" in str(twin)


def test_points_beyond_reach_are_told():
    swing, turning = birkhoff(quartic, 7), lindstedt(rotor, 4, actions=1)
    for action in (
        lambda: swing.to_normal([2, 0]),
        lambda: swing.from_normal([0, 2], 1),
        lambda: swing.frequencies_at(2),
        lambda: turning.to_normal(1, 1, 0.9),
        lambda: turning.frequencies_at(1, 0.9),
    ):
        with pytest.warns(PyceulWarning, match="beyond the reach"):
            action()


def test_underflow_is_told():
    with pytest.warns(PyceulWarning, match="underflow"):
        birkhoff(kepler, 12, equilibrium=[1e80, 0], args=(1e80, 1e80))


@pytest.mark.parametrize(
    ("hamiltonian", "options", "error", "text"),
    [
        (pendulum, {"order": 101}, ValueError, "from 2 to 100"),
        (pendulum, {"order": 80, "equilibrium": [ZERO, 0]}, ValueError, "exact or long"),
        (pendulum, {"equilibrium": [np.pi, 0]}, ValueError, "saddle"),
        (pendulum, {"equilibrium": [1.1656, 0]}, ValueError, "not an equilibrium"),
        (pendulum, {"equilibrium": [0, 0, 0]}, ValueError, "as many p"),
        (pendulum, {"equilibrium": [0] * 14}, ValueError, "from 1 to 6"),
        (pendulum, {"equilibrium": [np.nan, 0]}, ValueError, "finite"),
        (pendulum, {"resonances": [(1, 2)]}, ValueError, "each resonance"),
        (pendulum, {"tolerance": -1}, ValueError, "tolerance"),
        (henon_heiles, {}, TraceError, "give the equilibrium"),
        (kepler, {}, ValueError, "no Taylor series"),
        (lambda q, p: p**2 + q**4, {}, ValueError, "zero frequency"),
        (lambda q, p: p**2 - math.cos(q), {}, TraceError, "math.cos"),
        (lambda q, p: p**2 + abs(q), {}, TraceError, "not smooth"),
        (lambda q, p: None, {}, TypeError, "one number"),
        (
            lambda q, p: q[0] * p[1] - q[1] * p[0] + q @ p,
            {"equilibrium": [0] * 4},
            ValueError,
            "complex",
        ),
        (
            lambda q, p: q[0] * p[1] - q[1] * p[0] + p @ p,
            {"equilibrium": [0] * 4},
            ValueError,
            "merge",
        ),
    ],
)
def test_birkhoff_refusals(hamiltonian, options, error, text):
    with pytest.raises(error, match=text):
        birkhoff(hamiltonian, **{"order": 4} | options)


@pytest.mark.parametrize(
    ("hamiltonian", "order", "text"),
    [
        (rotor, 1000, "from 1 to 40"),
        (lambda x, y, eps: x + np.cos(y), 2, "must not depend on the angles"),
        (lambda x, y, eps: x + np.sqrt(eps), 2, "no Taylor series"),
        (lambda x, y, eps: x + eps / (2 + np.cos(y)), 2, "no Poisson series"),
    ],
)
def test_lindstedt_refusals(hamiltonian, order, text):
    with pytest.raises(ValueError, match=text):
        lindstedt(hamiltonian, order, actions=1)
