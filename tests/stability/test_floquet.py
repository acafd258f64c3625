import copy
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import set_distance
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from pyceul import IntegrationError
from pyceul.stability import floquet, transition_matrix

pytestmark = pytest.mark.usefixtures("each_isa")
TURN = 2 * np.pi


def swing(t, stiffness, shake=0.0, damping=0.0):
    return [[0, 1], [-(stiffness + shake * np.cos(t)), -damping]]


def test_markus_and_yamabe_whose_frozen_eigenvalues_mislead():
    def matrix(t):
        c, s = np.cos(t), np.sin(t)
        return [[-1 + 1.5 * c * c, 1 - 1.5 * c * s], [-1 - 1.5 * s * c, -1 + 1.5 * s * s]]

    result = floquet(matrix, np.pi)
    assert (result.verdict, result.kind, result.stable) == ("unstable", "period-doubling", False)
    assert result.multipliers == pytest.approx(
        [-np.exp(np.pi / 2), -np.exp(-np.pi)], rel=1e-15, abs=0
    )
    assert result.exponents.real == pytest.approx([0.5, -1], rel=1e-15, abs=0)
    assert result.growth_rate == pytest.approx(0.5, rel=1e-15, abs=0)
    assert result.error < 1e-13


@given(st.integers(1, 5), st.integers(0, 10**6))
def test_random_systems_match_dop853_and_liouville(size, seed):
    mean, wave, overtone = np.random.default_rng(seed).normal(size=(3, size, size)) / 3

    def matrix(t):
        return mean + wave * np.cos(t) + np.sin(2 * t) * overtone

    def rates(t, x):
        return (matrix(t) @ x.reshape(size, size)).ravel()

    direct = solve_ivp(rates, (0, TURN), np.eye(size).ravel(), "DOP853", rtol=1e-13, atol=1e-14)
    expected = direct.y[:, -1].reshape(size, size)
    result = floquet(matrix, TURN)
    assert result.monodromy == pytest.approx(expected, abs=1e-11 * np.abs(expected).max())
    assert np.prod(result.multipliers) == pytest.approx(
        np.exp(TURN * np.trace(mean)), rel=1e-9, abs=0
    )
    assert result.stable == (np.abs(np.linalg.eigvals(expected)).max() < 1)


@given(st.integers(0, 10**6))
def test_the_error_bounds_the_error(seed):
    constant = np.random.default_rng(seed).normal(size=(3, 3)) / 2
    result = floquet(lambda t: constant * (1 + np.cos(t)), TURN)
    assert (
        set_distance(result.multipliers, np.exp(TURN * np.linalg.eigvals(constant)))
        < 2 * result.error
    )


@pytest.mark.parametrize(
    ("matrix", "verdict", "kind"),
    [
        (lambda t: swing(t, 0.1, 0.02), "stable", "elliptic"),
        (lambda t: swing(t, 0.25, 0.1), "unstable", "period-doubling"),
        (lambda t: swing(t, -0.1), "unstable", "divergent"),
        (lambda t: swing(t, 0.1, 0.02, 1e-11), "stable", "damped"),
        (lambda t: swing(t, 0.1, 0.02, -1e-11), "unstable", "oscillatory"),
        (lambda t: swing(t, 0), "marginal", "defective"),
        (lambda t: swing(t, 1), "marginal", "boundary"),
        (lambda t: swing(t, 0.25), "marginal", "boundary"),
        (lambda t: swing(t, 0, 0, 1), "marginal", "boundary"),
        (lambda t: np.eye(3, k=1) * (1 + np.cos(t) / 2), "marginal", "defective"),
        # Not Hamiltonian in these variables, but reversible.
        (lambda t: [[0, 1], [-0.1, np.sin(t) / (2 + np.cos(t))]], "stable", "elliptic"),
        # A turning frame: neither.
        (
            lambda t: [[0, 0.3, np.sin(t + 1)], [-0.3, 0, 0.1], [-np.sin(t + 1), -0.1, 0]],
            "stable",
            "elliptic",
        ),
    ],
)
def test_verdicts(matrix, verdict, kind):
    result = floquet(matrix, TURN)
    assert (result.verdict, result.kind) == (verdict, kind)


@given(st.integers(0, 10**6))
def test_a_jordan_block_in_disguise_is_never_unstable_by_rounding(seed):
    basis = np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 3)))[0]
    nilpotent = basis @ np.eye(3, k=1) @ basis.T
    assert floquet(lambda t: nilpotent * (1 + np.cos(t) / 2), TURN).verdict == "marginal"


def test_a_hamiltonian_system_is_recognised_in_any_basis():
    basis = np.random.default_rng(3).normal(size=(4, 4))

    def matrix(t):
        coupling = 0.01 * np.cos(t) + 0.02 * np.sin(2 * t + 1)
        plain = [[0, 0, 1, 0], [0, 0, 0, 1], [-0.1, coupling, 0, 0], [coupling, -1.7, 0, 0]]
        return basis @ np.array(plain) @ np.linalg.inv(basis)

    assert floquet(matrix, TURN).verdict == "stable"
    assert floquet(matrix, TURN, conservative=False).verdict == "marginal"


def test_unit_multipliers_without_a_known_reason_are_marginal():
    def matrix(t):
        return np.array(swing(t, 0.1, 0.02)) + np.eye(2) * (np.cos(t) + np.sin(2 * t + 1))

    assert floquet(matrix, TURN).verdict == "marginal"
    assert floquet(matrix, TURN, conservative=True).verdict == "stable"


@pytest.mark.parametrize("frequency", [1e-9, 1e12])
def test_the_verdict_does_not_depend_on_units(frequency):
    def matrix(t):
        return [[0, 1], [-(frequency**2) * (0.09 - 0.02 * np.cos(frequency * t)), 0]]

    result = floquet(matrix, TURN / frequency)
    assert result.stable
    assert result.error < 1e-12
    assert result.multipliers[0].real == pytest.approx(-0.312129204984744, abs=2e-15)


def test_the_small_multiplier_of_a_violent_instability_keeps_its_digits():
    result = floquet(lambda t: swing(t, -64), TURN)
    assert result.multipliers == pytest.approx(np.exp([8 * TURN, -8 * TURN]), rel=1e-14, abs=0)


def test_meissners_square_wave_in_pieces():
    first, second = np.array(swing(0, 1.3)), np.array(swing(0, 0.2))
    result = floquet([lambda t: first, lambda t: second], [1.0, 1.5])
    assert result.monodromy == pytest.approx(expm(1.5 * second) @ expm(first), abs=1e-15)
    assert (result.period, result.verdict) == (2.5, "stable")


def test_a_narrow_pulse_is_not_stepped_over():
    from scipy.special import i0e

    result = floquet(lambda t: [[np.exp(3000 * (np.cos(t - 2) - 1))]], TURN)
    assert result.max_multiplier == pytest.approx(np.exp(TURN * i0e(3000)), rel=1e-14, abs=0)


@pytest.mark.parametrize(
    ("rate", "integral"),
    [
        (lambda t: np.sqrt(np.sin(t + 1) ** 2), 4),
        (lambda t: np.arcsin(np.sin(t + 1)) + 0.1, 0.2 * np.pi),
        (lambda t: np.tanh(1e3 * np.sin(t + 1)) + 0.1, 0.2 * np.pi),
        (lambda t: np.tanh(1e12 * (np.sin(t) - 0.5)), -2 * np.pi / 3),
    ],
)
def test_kinks_and_sharp_switches_are_not_stepped_over(rate, integral):
    result = floquet(lambda t: [[rate(t)]], TURN)
    assert result.max_multiplier == pytest.approx(np.exp(integral), rel=2e-15, abs=0)
    assert result.error < 1e-10


def test_transition_matrices_run_backwards_too():
    there, back = (transition_matrix(swing, span, args=(2, 1)) for span in [(1, 4), (4, 1)])
    assert there @ back == pytest.approx(np.eye(2), abs=1e-15)
    assert np.array_equal(transition_matrix(swing, (3, 3), args=(2,)), np.eye(2))


def test_a_result_travels_and_prints():
    result = floquet(swing, TURN, args=(0.25, 0.1))
    for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert str(twin) == str(result)
    assert "unstable (linear analysis)" in str(result)
    with pytest.raises(TypeError, match=r"use \.stable"):
        bool(result)


@pytest.mark.parametrize(
    ("matrix", "period", "error", "message"),
    [
        (lambda t: swing(t, 1, 1), 3.0, ValueError, "must be a period"),
        (lambda t: swing(t, 1), 0.0, ValueError, "period must be positive, got 0"),
        (lambda t: swing(t, 1), np.nan, ValueError, "period must be finite"),
        (lambda t: [[1, 2, 3]], 1.0, ValueError, "square"),
        (lambda t: np.eye(65), 1.0, ValueError, "1 to 64 rows"),
        (lambda t: [[1j]], 1.0, TypeError, "real numbers"),
        (lambda t: [[np.nan]], 1.0, ValueError, "finite"),
        (np.eye(2), 1.0, TypeError, "function of time"),
        ([lambda t: [[1]]], 1.0, ValueError, "1 durations"),
        (lambda t: [[1 / np.cos(t)]], TURN, IntegrationError, "past 1.57"),
        (lambda t: [[1000]], 1.0, IntegrationError, "overflowed"),
    ],
)
def test_bad_input(matrix, period, error, message):
    with pytest.raises(error, match=message):
        floquet(matrix, period)
