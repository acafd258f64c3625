import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pyceul._continuation import Corrector, Linearisation
from pyceul._errors import ConvergenceError, IntegrationError


def corrector(function, gradient, watched=lambda x, y: ()):
    def equations(point):
        return Linearisation(
            np.array([function(*point)]), np.array([gradient(*point)], float), watched(*point)
        )

    return Corrector(equations)


def follow(solver, start, target, **options):
    curve = solver.follow(solver.correct(np.array(start, float)), target, **options)
    return curve, np.array([member.point for member in curve.members])


CUBIC = corrector(lambda x, y: y**3 - y - x, lambda x, y: [-1, 3 * y * y - 1])
CIRCLE = corrector(lambda x, y: x * x + y * y - 1, lambda x, y: [2 * x, 2 * y])


def test_folds_are_passed_and_located():
    curve, points = follow(CUBIC, [-6, -2], 6)
    assert curve.failure is None
    assert_allclose(points[-1], [6, 2], rtol=0, atol=1e-10)
    assert_allclose(points[curve.folds, 0], np.array([2, -2]) / 27**0.5, rtol=0, atol=1e-10)


def test_a_target_just_short_of_a_fold_is_met_there():
    _, points = follow(CUBIC, [-6, -2], 2 / 27**0.5 - 1e-6)
    assert -1 / 3**0.5 - 1e-3 < points[-1, 1] < -1 / 3**0.5


def test_it_does_not_leap_to_a_curve_that_passes_by():
    hyperbola = corrector(lambda x, y: x * y + 1e-6, lambda x, y: [y, x])
    curve, points = follow(
        hyperbola, [-1, 0], 1, halt=lambda _, new: "high" * int(new.point[1] > 1)
    )
    assert curve.failure == "high"
    assert (points[:, 0] < 0).all()


def test_it_goes_straight_through_a_branch_point():
    cross = corrector(lambda x, y: y * (x - y), lambda x, y: [y, x - 2 * y])
    assert_allclose(follow(cross, [-1, 0], 1)[1][-1], [1, 0], rtol=0, atol=1e-10)


def test_watched_quantities_shorten_the_steps():
    line = corrector(lambda x, y: y, lambda x, y: [0, 1], lambda x, y: 50 * x)
    assert np.diff(follow(line, [0, 0], 1)[1][:, 0]).max() <= 0.02


def test_each_way_of_stopping_has_its_reason():
    def walled(x, y):
        if x > 0.5:
            raise IntegrationError("a wall")
        return y

    curve, points = follow(corrector(walled, lambda x, y: [0, 1]), [0, 0], 1)
    assert "a wall" in curve.failure
    assert 0.5 - 1e-6 < points[-1, 0] <= 0.5
    assert "closes" in follow(CIRCLE, [0, 1], 2)[0].failure
    assert "more work" in follow(CUBIC, [-6, -2], 1e9, budget=50)[0].failure


def test_a_failure_keeps_the_best_iterate():
    solver = corrector(lambda x, y: math.atan(y), lambda x, y: [0, 1 / (1 + y * y)])
    with pytest.raises(ConvergenceError, match="moves away") as caught:
        solver.correct(np.array([0, 1.5]), reach=100)
    assert caught.value.partial.point.tolist() == [0, 1.5]


def test_a_least_squares_fit_is_no_solution():
    solver = Corrector(lambda p: Linearisation(p - [0, 1], np.ones((2, 1))))
    with pytest.raises(ConvergenceError, match="no solution"):
        solver.correct(np.zeros(1))
