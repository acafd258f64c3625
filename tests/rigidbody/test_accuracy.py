"""The error estimates against higher precision."""

import numpy as np
import pytest
from rigid_body_oracles import precise_trace

from pyceul.rigidbody import HeavyBody
from pyceul.rigidbody._cases import Cases
from pyceul.rigidbody._mobility import Bodies
from pyceul.rigidbody._motions import Motions


# The slow cases are stored: each is precise_trace(inertia, centre, amplitude=3.14, digits=42).
@pytest.mark.parametrize(
    ("inertia", "centre", "given", "stored"),
    [
        ([4, 1 + 1e-13, 4], [1, 0, 0], {"amplitude": 3.14}, 7.364646365360402),
        ([4, 4.000001, 1], [1, 1, 0], {"amplitude": 3.14}, -1.9999999392038161),
        (
            [1.1, 2.3, 1.7],
            [1.174734012447073, 0.812403840463596, 0],
            {"amplitude": 3.14},
            2.000000008434547,
        ),
        ([1e-5, 1, 1.000004], [1, 1e-3, 0], {"amplitude": 0.9}, None),
        ([0.7, 1.5, 1.1], [-0.3, 0.4, 0], {"modulus": 0.9}, None),
    ],
)
def test_traces_against_mpmath(inertia, centre, given, stored):
    expected = stored or precise_trace(inertia, centre, **given, digits=30)
    result = HeavyBody(inertia, centre).pendulum_stability(**given)
    assert result.trace == pytest.approx(expected, rel=1e-13, abs=0)
    assert abs(result.trace - expected) <= result.trace_error
    largest = max(np.roots([1, -expected, 1]), key=lambda root: (abs(root).round(9), root.imag))
    assert abs(result.multipliers[0] - largest) <= result.error


MOTIONS = {
    "swings": lambda share: Motions.from_amplitude(3.14 * share),
    "slow swings": lambda share: Motions.from_amplitude(np.pi - 1e-10**share),
    "rotations": Motions.from_modulus,
    "slow rotations": lambda share: Motions.from_modulus(1 - 1e-10**share),
}


# This also holds the hand-written jet, which runs in doubles, against the tape.
@pytest.mark.usefixtures("each_isa")
@pytest.mark.parametrize("name", MOTIONS)
def test_the_bound_in_doubles_covers_the_error_and_the_rounding_of_the_input(name):
    random, count = np.random.default_rng(len(name)), 80
    a, b = 10 ** random.uniform(-1.3, 1.3, (2, count))
    direction = random.uniform(0, 7, count) * (random.random(count) < 0.8)
    bodies = Bodies.from_moments(a, b, 1.0, np.cos(direction), np.sin(direction))
    cases = Cases.flat(bodies, MOTIONS[name](random.random(count)))
    rough, bound = cases.quick_entries()
    precise, from_input = cases.precise_entries(np.arange(count))
    assert np.all(np.abs(rough - precise) <= bound / 10)
    assert np.all(np.abs(rough - precise) + from_input <= bound / 2)


def test_random_hess_bodies_are_marginal_within_their_error():
    random = np.random.default_rng(5)
    for _ in range(25):
        a, b = random.uniform(1, 2, 2) * 10 ** random.uniform(-3, 3)
        angle = random.uniform(-7, 7)
        x, y = np.cos(angle), np.sin(angle)
        body = HeavyBody([a, b, 1 / (y * y / a + x * x / b)], [3 * x, 3 * y, 0])
        result = body.pendulum_stability(random.uniform(0, np.pi, 3))
        assert body.classical_case == "Hess"
        assert set(result.verdict) == {"marginal"}
        assert np.all(np.abs(result.trace - 2) <= result.trace_error)
