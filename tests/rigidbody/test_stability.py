"""Verdicts: the limits, the classical cases, and the nonlinear motion."""

import pickle

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import ellipj, ellipk

from pyceul import IntegrationError, PyceulWarning
from pyceul.rigidbody import HeavyBody, PendulumStability
from pyceul.stability import Stability

GENERIC = HeavyBody([1.3, 1.7, 1], [0.6, 0.8, 0])
AMPLITUDES = np.array([0, 1e-9, 1e-3, 0.4, 1, 2, 2.8, 3.1, 3.14, 3.1415926, np.nextafter(np.pi, 0)])
MODULI = np.array([1e-9, 0.05, 0.3, 0.7, 0.99])


def hess(a, b, c, excess=0.0):
    return HeavyBody([a, b, c + excess], [np.sqrt(b * (c - a)), np.sqrt(a * (b - c)), 0])


def towards(degrees):
    return [np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), 0]


MARGINAL = [
    (-2, HeavyBody([4, 4, 1], [1, 0, 0])),
    (-2, HeavyBody([1.2, 1.2, 0.1 * 3], towards(37))),
    (2, HeavyBody([4, 1, 4], [1, 0, 0])),
    (2, HeavyBody([0.4, 0.1, 0.4], towards(180))),
    (2, HeavyBody([0.1 * 3, 1.2, 1.2], towards(270), 9.81)),
    (2, HeavyBody([1.5, 1, 1.5], towards(90))),
    (2, HeavyBody([0.1 * 3, 0.3, 0.3], towards(11))),
    (2, HeavyBody(np.array([10, 15, 12]) / 3, towards(225))),
    (2, hess(1.1, 2.3, 1.7)),
    (2, hess(0.013, 1.01, 1)),
]


@pytest.mark.parametrize(("trace", "body"), MARGINAL)
def test_integrable_swings_are_marginal_at_every_amplitude(trace, body):
    result = body.pendulum_stability(AMPLITUDES)
    assert set(result.verdict) == {"marginal"}
    assert "failed" not in result.kind
    assert np.all(np.abs(result.trace - trace) <= result.trace_error)
    assert np.all(np.abs(result.multipliers[:, 0] - trace / 2) <= result.error)
    np.testing.assert_allclose(result.trace[:6], trace, rtol=1e-10)


def test_a_modest_trace_keeps_its_digits_among_huge_entries():
    for inertia, centre in ([4, 1, 4], [1, 0, 0]), ([10, 15, 12], [1, 1, 0]):
        result = HeavyBody(inertia, centre).pendulum_stability(3.14)
        assert result.trace == pytest.approx(2, rel=1e-14, abs=0)


@pytest.mark.parametrize(("trace", "body"), [MARGINAL[0], MARGINAL[2], MARGINAL[8]])
def test_marginal_bodies_have_no_unstable_amplitudes(trace, body):
    assert body.unstable_amplitudes().shape == (0, 2)


def test_bodies_just_off_a_classical_case_get_a_verdict():
    amplitudes = [1.0, 2.0, 3.0]
    above, below = (hess(1.1, 2.3, 1.7, e).pendulum_stability(amplitudes) for e in (1e-9, -1e-9))
    for pair in zip(above.verdict, below.verdict, strict=True):
        assert set(pair) == {"stable", "unstable"}
    # A symmetric body's trace cannot pass -2, and an asymmetry opens the first tongue.
    assert HeavyBody([4, 4, 1 + 1e-9], [1, 0, 0]).pendulum_stability(amplitudes).stable.all()
    assert HeavyBody([4 + 1e-9, 4 - 1e-9, 1], [1, 1, 0]).pendulum_stability(1).verdict == "unstable"


def test_only_the_axial_swing_of_goryachev_and_chaplygin_does_not_drift():
    kinds = [body.pendulum_stability(1.0).kind for _, body in MARGINAL[:6]]
    assert kinds == 2 * ["boundary"] + 4 * ["defective"]
    matrix = MARGINAL[0][1].pendulum(1.0).monodromy(3)
    np.testing.assert_allclose(matrix @ matrix, np.eye(3), rtol=0, atol=1e-14)


@pytest.mark.parametrize(
    ("body", "turning"),
    [
        (HeavyBody([2, 2, 1], towards(20)), "period-doubling"),
        (HeavyBody([2, 1, 2], [1, 0, 0]), "divergent"),
    ],
)
def test_kovalevskaya(body, turning):
    verdicts = body.pendulum_stability(np.pi / 2 + np.array([-1e-12, 0, 1e-12])).verdict
    assert verdicts.tolist() == ["stable", "marginal", "unstable"]
    np.testing.assert_allclose(body.unstable_amplitudes(), [[np.pi / 2, np.pi]], rtol=5e-16)
    assert set(body.pendulum_stability(modulus=MODULI[1:]).kind) == {turning}
    assert body.unstable_moduli().tolist() == [[0, 1]]


def test_classical_rotations():
    def rotations(inertia, centre):
        return HeavyBody(inertia, centre).pendulum_stability(modulus=MODULI)

    np.testing.assert_allclose(rotations([4, 4, 1], towards(50)).trace, 0, rtol=0, atol=1e-14)
    np.testing.assert_allclose(
        rotations([10, 15, 12], [1, 1, 0]).trace, 2 * np.cosh(0.4 * np.pi), rtol=1e-13
    )
    for result in rotations([0.4, 0.1, 0.4], towards(180)), rotations([1.5, 1, 1.5], towards(90)):
        assert set(result.verdict) == {"marginal"}
        np.testing.assert_allclose(result.trace, 2, rtol=1e-10)
    assert set(rotations([4, 1, 4], [0.8, 0.6, 0]).kind[1:]) == {"divergent"}


@pytest.mark.parametrize("inertia", [[1.3, 1.7, 1], [0.8, 1.5, 1], [0.6, 0.7, 1]])
def test_limits(inertia):
    body, (a, b) = HeavyBody(inertia, [0.6, 0.8, 0]), 1 / np.array(inertia[:2])
    frequency = np.sqrt(0.64 * a + 0.36 * b)
    small = body.pendulum_stability([0, 1e-7]).trace
    np.testing.assert_allclose(small, 2 * np.cos(2 * np.pi * frequency), rtol=0, atol=1e-12)
    fast = body.pendulum_stability(modulus=[1e-140, 1e-4]).trace
    expected = 2 * np.cos(2 * np.pi * np.sqrt((1 - a) * (1 - b) + 0j)).real
    np.testing.assert_allclose(fast, expected, rtol=0, atol=1e-13)
    slow = body.pendulum_stability(np.pi - np.array([1e-6, 1e-7])).trace
    assert np.log10(slow[1] / slow[0]) == pytest.approx(4 * frequency, rel=1e-6, abs=0)


@pytest.mark.parametrize("rotates", [False, True])
def test_a_symmetric_body_obeys_lames_equation(rotates):
    a, k = 1 / 1.3, 0.8
    level = a * k * k + 4 * a * a if rotates else a + 4 * a * a * k * k

    def lame(t, y):
        stiffness = level - 2 * a * (2 * a + 1) * (k * ellipj(t, k * k)[0]) ** 2
        return [*y[2:], *(-stiffness * y[:2])]

    span = 0, (2 if rotates else 4) * ellipk(k * k)
    end = solve_ivp(lame, span, [1, 0, 0, 1], "DOP853", rtol=1e-12, atol=1e-14).y[:, -1]
    given = {"modulus": k} if rotates else {"amplitude": 2 * np.arcsin(k)}
    found = HeavyBody([1.3, 1.3, 1], [2, 1, 0]).pendulum_stability(**given).trace
    assert found == pytest.approx(end[0] + end[3], rel=1e-10, abs=0)


@pytest.mark.parametrize("given", [{"amplitude": 2.0}, {"modulus": 0.99}], ids=str)
def test_a_perturbed_motion_grows_at_the_predicted_rate(given):
    motion = GENERIC.pendulum(**given)
    start = motion.state_at() + np.array([1e-18, 0, 0, 0, 0, 0])
    path = GENERIC.propagate(start, motion.period * np.array([6, 7]))
    before, after = np.linalg.norm(path[:, [0, 1, 5]], axis=1)
    rate = np.log(after / before) / motion.period
    assert rate == pytest.approx(motion.stability.growth_rate, rel=1e-6, abs=0)


def test_a_perturbed_stable_swing_stays_near_its_plane():
    path = GENERIC.propagate(GENERIC.pendulum(0.5).state_at() + 1e-6, np.linspace(0, 2000, 500))
    assert np.abs(path[:, 5]).max() < 1e-5


@pytest.mark.parametrize(("mass", "length"), [(1e-150, 1e-60), (1e150, 1e60), (7.3, 0.01)])
def test_units_do_not_matter(mass, length):
    inertia, centre = (
        np.multiply(GENERIC.inertia, mass * length**2),
        [0.6 * length, 0.8 * length, 0],
    )
    scaled = HeavyBody(inertia, centre, mass * length / 4)
    found = scaled.pendulum_stability(rate=[0.5, 1.5])
    expected = GENERIC.pendulum_stability(rate=[1, 3])
    np.testing.assert_allclose(found.trace, expected.trace, rtol=1e-13)
    np.testing.assert_allclose(found.period, 2 * expected.period, rtol=1e-14)


def test_arrays_index_print_and_pickle():
    rates = np.float32([[0.5, 9, 1.7], [3, 9, 2.01]])[:, ::2]
    result = pickle.loads(pickle.dumps(GENERIC.pendulum_stability(rate=rates)))
    assert isinstance(result, Stability)
    assert str(result) == "PendulumStability of shape (2, 2): 2 stable, 2 unstable, 0 marginal"
    assert result[..., 1].monodromy.shape == (2, 2, 2)
    for index in np.ndindex(2, 2):
        member, alone = result[index], GENERIC.pendulum_stability(rate=rates[index])
        assert type(member) is PendulumStability
        assert type(member.trace) is float
        assert (str(member), member.trace) == (str(alone), alone.trace)
    assert "in-plane drift" in str(result[0][0])
    assert GENERIC.pendulum_stability([]).multipliers.shape == (0, 2)


@pytest.mark.parametrize("thinness", [1e-12, 1e-300])
def test_extreme_moments_fail_promptly(thinness):
    rod = HeavyBody([thinness, 1, 1], [1, 1, 0])
    with pytest.raises(IntegrationError, match="cannot be computed"):
        rod.pendulum_stability(1.0)
    with pytest.warns(PyceulWarning, match="2 of 2 cases"):
        result = rod.pendulum_stability([1.0, 2.0])
    assert result.kind.tolist() == ["failed"] * 2
    assert np.isnan(result.trace).all()
    with pytest.raises(IntegrationError, match="too many to list"):
        rod.unstable_amplitudes()


def test_a_violent_instability_is_not_lost_in_its_error():
    with pytest.warns(PyceulWarning, match="triangle inequality"):
        body = HeavyBody([1e-3, 1e3, 1], [1, 0, 0])
    result = body.pendulum_stability(modulus=1e-6)
    assert result.verdict == "unstable"
    assert result.trace == pytest.approx(2 * np.cosh(2 * np.pi * 999 / 1e3**0.5), rel=1e-12, abs=0)
    assert result.error < 1e-10 * result.max_multiplier
