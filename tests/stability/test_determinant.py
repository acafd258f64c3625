import numpy as np
import pytest
from oracles import hill_edges
from scipy.integrate import solve_ivp

from pyceul.stability import hill_exponent


def half_trace_and_zeros(theta):
    """Return cos(pi c), and the zeros in (0, pi) of the solution that starts at zero."""

    def rates(t, y):
        stiffness = 2 * theta @ np.cos(2 * t * np.arange(len(theta))) - theta[0]
        return [*y[2:], *(-stiffness * y[:2])]

    times = np.linspace(0, np.pi, 400)[1:]
    y = solve_ivp(rates, (0, np.pi), [1, 0, 0, 1], "DOP853", times, rtol=1e-12, atol=1e-13).y
    return y[0, -1], np.count_nonzero(np.diff(y[1] < 0))


@pytest.mark.parametrize("seed", range(20))
def test_against_integration(seed):
    random = np.random.default_rng(seed)
    theta = np.append(random.uniform(-3, 30), random.normal(0, 3, random.integers(1, 5)))
    exponent, (half_trace, zeros) = hill_exponent(theta), half_trace_and_zeros(theta)
    assert np.cos(np.pi * exponent) == pytest.approx(half_trace, rel=1e-10, abs=1e-10)
    assert zeros <= exponent.real <= zeros + 1
    assert isinstance(exponent, complex) == (abs(half_trace) > 1)


@pytest.mark.parametrize(
    ("constant", "expected"),
    [(0, 0), (1, 1), (2.25, 1.5), (4, 2), (-9, 3j), (1e-20, 1e-10), (9801, 99)],
)
def test_a_constant_coefficient(constant, expected):
    assert hill_exponent([constant]) == pytest.approx(expected, rel=2e-16, abs=0)


def test_it_turns_complex_at_the_edges_of_the_tongues():
    for place, edge in enumerate(hill_edges([-10.0])[:7]):
        below, above = (hill_exponent([edge + step, -5]) for step in (-1e-9, 1e-9))
        inside, outside = (above, below) if place % 2 else (below, above)
        assert inside.real == (place + 1) // 2
        assert inside.imag > 0
        assert isinstance(outside, float)
        assert outside == pytest.approx(inside.real, abs=1e-3)


@pytest.mark.parametrize("theta", [[], 1.0, [[1.0]], [1e5], [np.inf], np.zeros(300)])
def test_bad_coefficients(theta):
    with pytest.raises(ValueError, match="theta"):
        hill_exponent(theta)
