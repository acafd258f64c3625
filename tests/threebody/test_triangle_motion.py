"""The triangle's motions, against conics, quadratures and the full three-body problem."""

import pickle

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from pyceul import IntegrationError, PyceulWarning, TraceError, kepler, nbody
from pyceul.threebody import ForceLaw, Triangle, triangle_orbit, triangle_stability

MASSES = [1, 1, 2]


def yukawa(r):
    return (1 + r / 2) * np.exp(-r / 2) / r**2


def mixed(r):
    return r**-2 + 0.3 * r**-0.5 + 0.05 * r**-4


LAUNCHES = [
    (lambda r: r**-2, (1.3, 0.4, 1.0), "periodic"),
    (lambda r: r**-2, (1.0, -0.7, 3.5), "unbounded"),
    (lambda r: r**-4, (1.0, 0.0, 2.2), "unbounded"),
    (lambda r: r**-4, (2.0, 0.0, 0.3), "collapsing"),
    (lambda r: r**-4, (1.0, 0.0, 2.0), "constant"),
    (lambda r: -(r**-2), (2.0, -1.0, 0.5), "unbounded"),
    (lambda r: 1 / r, (0.8, -1.0, 1.5), "periodic"),
    (mixed, (1.0, 0.3, 2.0), "periodic"),
    (yukawa, (1.0, 0.2, 1.7), "periodic"),
]


def cartesian_run(law, masses, states, t):
    def rates(_, y):
        place, velocity = np.hsplit(y.reshape(3, 6), 2)
        gap = place[None] - place[:, None]
        r = np.linalg.norm(gap, axis=-1) + np.eye(3)
        return np.hstack([velocity, np.einsum("j,ij,ijk->ik", masses, law(r) / r, gap)]).ravel()

    run = solve_ivp(rates, (0, t), states.ravel(), "DOP853", rtol=3e-14, atol=1e-15)
    return run.y[:, -1].reshape(3, 6)


def test_a_law_has_the_derivatives_and_potential_of_mpmath():
    with mp.workdps(30):
        exact = lambda r: (1 + r / 2) * mp.exp(-r / 2) / r**2  # noqa: E731
        derivatives = [float(mp.diff(exact, 1.7, n)) for n in range(7)]
        work = [float(mp.quad(exact, [2, r])) for r in (0.3, 9)]
    law = pickle.loads(pickle.dumps(ForceLaw(lambda r: yukawa(r), zero_at=2)))
    assert_allclose([law.derivative(1.7, n) for n in range(7)], derivatives, rtol=2e-15)
    assert_allclose(law.potential([0.3, 9]), work, rtol=3e-16)
    assert ForceLaw.powers({1: 2, 3: 8}).potential(2) == pytest.approx(np.log(4) - 1, abs=2e-16)


def test_a_sum_of_powers_is_recognised_however_it_is_written():
    assert repr(ForceLaw(lambda r: (r**4 + 3) / r / r / r)) == repr(ForceLaw.solvable(3, 1))
    as_law = triangle_stability(MASSES, 0.3, law=ForceLaw(lambda r: 7 / np.sqrt(r) ** 3))
    assert as_law.max_multiplier == triangle_stability(MASSES, 0.3, exponent=1.5).max_multiplier
    orbit = triangle_orbit(MASSES, law=ForceLaw.power(2, 4))
    assert orbit.period == pytest.approx(np.pi / 2, rel=1e-15, abs=0)


@pytest.mark.parametrize(("law", "start", "kind"), LAUNCHES)
def test_states_follow_the_full_problem(law, start, kind):
    masses = [0.7, 2.1, 1.2] if kind != "constant" else MASSES
    triangle = Triangle(masses, law=law)
    motion = triangle.launch(*start)
    assert motion.kind == kind
    for t in 1.3, -0.9:
        expected = cartesian_run(law, np.array(masses), motion.state_at(0), t)
        assert_allclose(motion.state_at(t), expected, atol=1e-11, rtol=0)
        assert_allclose(triangle.propagate(motion.state_at(0), t), expected, atol=1e-11, rtol=0)


@pytest.mark.parametrize(("law", "start", "kind"), LAUNCHES)
def test_the_transition_matrix_is_that_of_the_full_problem(law, start, kind):
    motion = Triangle([1.5, 0.5, 2], law=law).launch(*start)
    first, last = motion.angle_at([-0.6, 0.9])
    assert_allclose(motion.time_at([first, last]), [-0.6, 0.9], rtol=1e-14)
    back, forth = expected = motion.cross_check([first, last])
    assert_allclose(motion.transition_matrix([first, last]), expected, atol=1e-12, rtol=0)
    across = motion.transition_matrix(last, start=first)
    assert_allclose(across @ back, forth, atol=1e-11, rtol=0)


def test_the_cross_check_departs_as_the_square_of_the_amplitude():
    motion = Triangle(MASSES).motion(0.2)
    linear = motion.transition_matrix(2.0)
    small, large = (abs(motion.cross_check(2.0, amplitude=a) - linear).max() for a in (1e-5, 1e-4))
    assert large / small == pytest.approx(100, rel=1e-3)


@pytest.mark.parametrize("turning", [0.05, 0.4, 1.0, 1.7])
def test_newtonian_sides_are_conics(turning):
    motion = Triangle(MASSES).launch(2.0, 0.0, turning)
    times = np.array([-31.0, 0.2, 7.0])
    states = motion.state_at(times)
    expected = kepler.propagate([2, 0, 0, 0, 2 * turning, 0], times, gm=4)
    assert_allclose(states[:, 1] - states[:, 0], expected, atol=2e-12, rtol=0)
    p, angles = 4 * turning**2, np.array([-1.5, 0.3, 1.0])
    conic = 1 + (p / 2 - 1) * np.cos(angles)
    assert_allclose(motion.side_at(angles), p / conic, rtol=1e-14)
    assert_allclose(motion.tide_at(angles), 3 / conic, rtol=1e-14)
    assert motion.energy == pytest.approx(2 * turning**2 - 2, abs=1e-15)
    integrals = nbody.integrals(MASSES, states[1])
    assert integrals.energy == pytest.approx(1.25 * motion.energy, abs=1e-14)


def test_hookes_ellipse_after_a_billion_turns():
    motion, t = Triangle(MASSES, exponent=-1).motion_between(0.25, 2), 3141592653.0
    side = np.diff(motion.state_at(t)[:2, :2], axis=0)[0]
    assert_allclose(side, [2 * np.cos(2 * t), 0.25 * np.sin(2 * t)], atol=1e-15, rtol=0)


@pytest.mark.parametrize("e", [1e-25, 1e-15, 1e-10, 1e-5, 0.99, 1 - 1e-12])
@pytest.mark.parametrize(("mass", "size"), [(4, 1), (1.3e20, 1.5e11), (1e-30, 1e-20)])
def test_keplers_period_at_any_scale(e, mass, size):
    motion = Triangle([mass, 0, 0], size=size).motion(e)
    axis = size / ((1 - e) * (1 + e))
    assert motion.kind == "periodic"
    assert motion.period == pytest.approx(2 * np.pi * np.sqrt(axis**3 / mass), rel=1e-15, abs=0)
    assert motion.angle == pytest.approx(2 * np.pi, rel=2e-16, abs=0)


@pytest.mark.parametrize("turning", [1.5, 2.0, 2.5, 3.0])
def test_a_start_a_hair_from_an_extreme_side(turning):
    p = turning**2 / 4
    other = p / (2 - p) if p < 2 else np.inf
    for power in [*range(9, 34), 200]:
        motion = Triangle(MASSES).launch(1, (-0.1) ** power, turning)
        assert_allclose([motion.r_min, motion.r_max], sorted([1, other]), rtol=0.1**power + 1e-15)


def test_every_way_to_name_a_motion_agrees():
    random = np.random.default_rng(7)
    for _ in range(8):
        law = ForceLaw.powers({random.uniform(-3, 2.7): 1, random.uniform(-1, 2): random.random()})
        masses, e, size = random.random(3), random.uniform(0.01, 0.9), 10 ** random.uniform(-2, 2)
        motion = Triangle(masses, law=law, size=size).motion(e)
        orbit = triangle_orbit(masses, e, law=law, size=size)
        afar, c = Triangle(masses, law=law), motion.areal_constant
        for other in (
            orbit,
            afar.motion_between(motion.r_min, motion.r_max),
            afar.motion_with(areal_constant=c, energy=motion.energy),
            afar.launch(motion.r_min, 0, c / motion.r_min**2),
        ):
            for name in "r_min", "r_max", "period", "angle", "areal_constant":
                assert getattr(other, name) == pytest.approx(
                    getattr(motion, name), rel=1e-12, abs=0
                )
        expected = triangle_stability(masses, e, law=law, size=size).monodromy
        bound = 1e-13 * abs(expected).max()
        assert_allclose(motion.transition_matrix(motion.angle), expected, atol=bound, rtol=0)
        assert_allclose(motion.stability.monodromy, expected, atol=bound, rtol=0)


@pytest.mark.parametrize("size", [1e-25, 0.3, 2 / 3, np.nextafter(2 / 3, 0), 1, 2, 2 + 5e-16, 1e40])
def test_integrals_give_the_same_motion_from_any_size(size):
    triangle = Triangle(MASSES, size=size)
    ellipse = triangle.motion_with(areal_constant=2, energy=-1.5)
    assert_allclose([ellipse.r_min, ellipse.r_max], [2 / 3, 2], rtol=3e-16)
    for energy in -2, -2 - 4e-16, -2 + 4e-16:
        assert triangle.motion_with(areal_constant=2, energy=energy).kind == "constant"
    parabola = triangle.motion_with(areal_constant=2, energy=0)
    assert (parabola.kind, parabola.r_min) == ("unbounded", 0.5)


def test_a_barrier_a_hair_high_turns_the_motion_back():
    # With C = 2 under 4 / r⁴ the barrier is at r = 1, where the energy is 2 / 3.
    outside = Triangle(MASSES, exponent=4, size=3)
    assert outside.motion_with(areal_constant=2, energy=2 / 3 - 1e-13).r_min > 1
    assert outside.motion_with(areal_constant=2, energy=2 / 3 + 1e-13).r_min == 0


def test_forces_that_cancel_exactly():
    spiral = Triangle(MASSES, exponent=3).launch(1, -1, 2)
    assert spiral.kind == "collapsing"
    assert spiral.side_at(8.0) == pytest.approx(0.2, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    "masses", [[1, 2, 3], [1, 1, 1], [5, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1e-9]]
)
def test_each_group_of_variables_obeys_its_own_equations(masses):
    triangle = Triangle(masses, law=mixed)
    motion, t, step = triangle.motion(0.3), 1.1, 1e-6
    first = np.random.default_rng(3).normal(size=12)
    change = motion.compose(first)
    assert_allclose(motion.decompose(change + np.arange(6)), first, atol=1e-13, rtol=0)
    assert_allclose(masses @ change, 0, atol=1e-14, rtol=0)
    ahead, behind = (triangle.propagate(motion.state_at(0) + s * change, t) for s in (step, -step))
    last = motion.decompose((ahead - behind) / (2 * step), t)

    angle = motion.angle_at(t)
    assert_allclose(last[:4], motion.transition_matrix(angle) @ first[:4], atol=1e-8, rtol=0)
    alone = Triangle([sum(masses), 0, 0], law=mixed).motion(0.3).transition_matrix(angle)
    assert_allclose(last[4:8], alone @ first[4:8], atol=1e-8, rtol=0)
    # The angular momentum is fixed, so in the turning frame it turns back.
    spin = [complex(*v[10:]) * motion.side_at(a) ** 2 for v, a in ((first, 0), (last, angle))]
    assert spin[1] == pytest.approx(spin[0] * np.exp(1j * angle), abs=1e-8)


def test_a_rigid_tilt_is_a_tilt_and_nothing_else():
    motion, axis = Triangle([1, 2, 3]).motion(0.4), [0.3, -0.2, 0.5]
    change = np.cross(axis, motion.state_at(0).reshape(6, 3)).reshape(3, 6)
    expected = [0, 0, 0, 0, 0, 0, 0.5, 0, 0.3, -0.2, 0, 0]
    assert_allclose(motion.decompose(change), expected, atol=1e-15, rtol=0)


@pytest.mark.parametrize(("exponent", "end"), [(2, np.pi / 32**0.5), (-1, np.pi / 4)])
def test_a_fall_from_rest_ends_in_a_collision(exponent, end):
    with pytest.raises(IntegrationError, match="the bodies collide") as caught:
        Triangle(MASSES, exponent=exponent).launch(1, 0, 0).state_at([0.1, 1.0])
    assert caught.value.time == pytest.approx(end, rel=1e-14, abs=0)


@pytest.mark.parametrize(("turning", "end"), [(1, np.pi), (2, np.arccos(-1 / 7))])
def test_an_escape_has_a_last_angle(turning, end):
    with pytest.raises(IntegrationError, match="the side is infinite") as caught:
        Triangle(MASSES).launch(2, 0, turning).transition_matrix(3.2)
    assert caught.value.time == pytest.approx(end, abs=1e-11)


def test_lost_digits_are_announced():
    with pytest.warns(PyceulWarning, match="so eccentric"):
        Triangle(MASSES).launch(1, 0, 1e-12)


def test_shapes_and_pickles():
    motion = pickle.loads(pickle.dumps(Triangle(MASSES, law=lambda r: yukawa(r)).motion(0.2)))
    assert motion.state_at([]).shape == (0, 3, 6)
    assert motion.state_at(np.ones((2, 5))).shape == (2, 5, 3, 6)
    assert motion.transition_matrix([[1, -2]]).shape == (1, 2, 4, 4)
    assert motion.decompose(np.ones((4, 1, 3, 6)), [0, 1]).shape == (4, 2, 12)
    assert motion.compose(np.ones((4, 1, 12)), [0, 1]).shape == (4, 2, 3, 6)
    assert isinstance(motion.tide_at(1), float)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda t: Triangle([[1, 2, 3]]), ValueError, r"shape \(3,\)"),
        (lambda t: Triangle(MASSES, law=abs), TraceError, "not smooth"),
        (lambda t: Triangle(MASSES, law=yukawa, exponent=1), ValueError, "not both"),
        (lambda t: Triangle.with_parameter(beta=1, mu=0.1), TypeError, "exactly one"),
        (lambda t: ForceLaw.powers([1, 2]), TypeError, "must map"),
        (lambda t: t.law(0), ValueError, "r must be positive"),
        (lambda t: t.motion(1), ValueError, "below 1"),
        (lambda t: t.motion_between(2, 1), ValueError, "at least r_min"),
        (lambda t: t.motion_between(1e-40, 1), ValueError, "differ by a factor"),
        (lambda t: t.motion_with(areal_constant=2, energy=-2.000001), ValueError, "the least"),
        (lambda t: t.launch(1, 0, -1), ValueError, "non-negative"),
        (lambda t: t.launch(1e160, 0, 1e-240), ValueError, "range of float64"),
        (lambda t: t.launch(1, 0, 0).side_at(1), ValueError, "does not turn"),
        (lambda t: t.launch(1, 0, 9).stability, ValueError, "unbounded"),
        (lambda t: t.motion(0.1).state_at(1e30), ValueError, "1e15 cycles"),
        (lambda t: t.motion().transition_matrix(1e9), ValueError, "within 10000"),
        (lambda t: t.motion().decompose(np.ones(6)), ValueError, "perturbation must"),
        (lambda t: t.motion().compose(np.ones((2, 4)), [1, 2, 3]), ValueError, "broadcast"),
        (lambda t: t.propagate(np.zeros((3, 6)), 1), ValueError, "coincide"),
        (lambda t: Triangle(MASSES, exponent=3).motion(0.1), ValueError, "as fast as 1 / r³"),
        (lambda t: Triangle(MASSES, law=lambda r: -r).motion(), ValueError, "does not attract"),
        (
            lambda t: Triangle(MASSES, law=lambda r: (r - 1) ** -2, size=5).launch(5, 0, 0.01),
            ValueError,
            "singular",
        ),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call(Triangle(MASSES))
