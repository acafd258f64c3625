"""The error bound on which every verdict rests, held against higher precision."""

import numpy as np
import pytest

from pyceul.stability._kinds import Kind, displacement
from pyceul.stability._reversible import classify_half_periods
from pyceul.threebody._triangle._law import force_law
from pyceul.threebody._triangle._orbit import find_orbits
from pyceul.threebody._triangle._shape import half_period

pytestmark = pytest.mark.usefixtures("each_isa")


def assert_bound_holds(law, e, lam):
    orbits = find_orbits(law, e)
    (rough, accuracy), (fine, fine_accuracy) = (half_period(law, orbits, lam, p) for p in (1, 2))
    found, exact = (run.state[:, 2:, 0].reshape(-1, 4, 4) for run in (rough, fine))
    size = np.maximum(np.abs(exact).max(axis=2), 1)
    assert (np.abs(found - exact).max(axis=2) < accuracy[:, None] * size).all()

    quick = classify_half_periods(rough.state, accuracy)
    precise = classify_half_periods(fine.state, fine_accuracy)
    assert (displacement(precise.multipliers, quick.multipliers).max(axis=1) <= quick.error).all()
    decided = quick.kind != Kind.BOUNDARY
    assert np.array_equal(
        quick.kind[decided] == Kind.ELLIPTIC, precise.kind[decided] == Kind.ELLIPTIC
    )


@pytest.mark.parametrize("exponent", [2, 2.5, 2.99, 1.5, 1, 0, -3, -30, -300])
def test_power_laws(exponent):
    rng = np.random.default_rng(5)
    e = np.concatenate([10 ** rng.uniform(-13, 0, 16), 1 - 10 ** rng.uniform(-9, 0, 16)])
    assert_bound_holds(force_law(exponent, None, 1), e, 0.5 * 10 ** (-12 * rng.random(32) ** 3))


def test_orbits_that_linger_near_a_separatrix():
    # As under general relativity, the innermost orbit with e = 0.3 whirls for ever.
    for gap in (1e-2, 1e-5, 1e-8):
        law = force_law(2, lambda r, gap=gap: r**-2 + whirl_strength(0.3) * (1 - gap) * r**-4, 1)
        assert_bound_holds(law, np.full(4, 0.3), np.array([1e-8, 1e-5, 1e-3, 0.1]))


def whirl_strength(e):
    """The c of f = 1/r² + c/r⁴ at which the shortest side, 1 / (1 + e), is a double root."""
    return 3 / (3 + 4 * e + e * e)
