import pickle

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from pyceul import ConvergenceError, IntegrationError, PyceulWarning, TraceError
from pyceul.separable import motion, motion_in_potential

ULP = 2.0**-52


@pytest.fixture(autouse=True)
def _digits():
    with mp.workdps(70):
        yield


def gravity(angle):
    return -np.cos(angle)


def close(value, expected, ulps=1):
    return value == pytest.approx(float(expected), rel=ulps * ULP, abs=0)


@pytest.mark.parametrize("amplitude", [1e-100, 1e-17, 1e-8, 1, 3, np.pi - 1e-9, np.pi])
def test_pendulum_from_rest(amplitude):
    swing = motion_in_potential(gravity, amplitude)
    k = mp.sin(mp.mpf(amplitude) / 2)
    quarter = mp.ellipk(k * k)
    assert swing.kind == "libration"
    assert swing.turning_points == (-amplitude, amplitude)
    assert close(swing.period, 4 * quarter)
    times = [0, 0.3, -7, 40, 1e9]
    for t, (q, speed) in zip(times, swing.state_at(times), strict=True):
        sn, cn = (mp.ellipfun(f, (t + quarter) % (4 * quarter), m=k * k).real for f in ("sn", "cn"))
        assert abs(q - 2 * mp.asin(k * sn)) <= 3 * ULP * amplitude
        assert abs(speed - 2 * k * cn) <= 3 * ULP * amplitude


@pytest.mark.parametrize("speed", [np.nextafter(2, 3), 2.1, -3, 1e8])
def test_pendulum_rotates(speed):
    turning = motion_in_potential(gravity, 0, speed)
    k = mp.mpf(speed) / 2
    assert (turning.kind, turning.turn, turning.phase) == ("rotation", 2 * np.pi, 0)
    assert close(turning.frequency, mp.pi * k / mp.ellipk(1 / k**2))
    assert close(turning.action, 4 * k * mp.ellipe(1 / k**2) / mp.pi)
    q, rate = turning.state_at(77.7)
    assert close(mp.ellipf(mp.mpf(q) / 2, 1 / k**2) / k, 77.7, ulps=max(2, 2 / abs(rate)))


def test_pendulum_creeps_over_the_top():
    turning = motion_in_potential(np.cos, 0, 1e-20)
    k = mp.sqrt(1 + mp.mpf(1e-20) ** 2 / 4)
    assert close(turning.period, 2 * mp.ellipk(1 / k**2) / k)
    assert close(turning.state_at(1)[0], 1e-20 * mp.sinh(1), 3)


def test_a_turn_that_is_no_double():
    wave = mp.mpf(2 * np.pi) / 3.7
    turning = motion(lambda q: 1 + 2.0**-50 + np.cos(2 * np.pi * q / 3.7), 0)
    top = 2 + mp.mpf(2) ** -50
    assert close(turning.period, 4 * mp.ellipk(2 / top) / (wave * mp.sqrt(top)))


@pytest.mark.parametrize(("depth", "half"), [(-0.3, 2.007598398424376), (-2, 1.656638170236594)])
def test_pendulum_in_its_height(depth, half):
    assert close(motion(lambda z: 2 * (1 - z * z) * (z - depth), 0.5).period, 2 * half, 2)


def test_random_quartics_at_any_scale():
    rng = np.random.default_rng(6)
    for _ in range(15):
        unit = 10 ** rng.uniform(-30, 30)
        roots = unit * (rng.normal() + np.cumsum(10 ** rng.uniform(-7, 1, 4)))
        factor = 10 ** rng.uniform(-20, 20) / unit**2
        start = roots[1] + (roots[2] - roots[1]) * rng.choice([0, 1e-9, 0.3, 0.999])
        found = motion(lambda q, r=roots, f=factor: f * np.prod(q - r), start)
        d, c, b, a = map(mp.mpf, roots)
        spread = (a - c) * (b - d)
        assert found.turning_points == (roots[1], roots[2])
        assert close(
            found.period, 4 * mp.ellipk((b - c) * (a - d) / spread) / mp.sqrt(factor * spread)
        )


@pytest.mark.parametrize("gap", [2.0**-20, 2.0**-52, -(2.0**-52)])
def test_double_well_next_to_its_separatrix(gap):
    # The terms cancel at the hilltop, q = 1.
    found = motion(lambda q: gap + (q * q - 2 * q + 1) * (2 * q - q * q), 1.5)
    root = mp.sqrt(1 + 4 * mp.mpf(gap))
    outer = (1 + root) / 2
    if gap > 0:
        period = 4 * mp.ellipk(outer / root) / mp.sqrt(root)
    else:
        period = 2 * mp.ellipk(root / outer) / mp.sqrt(outer)
    assert close(found.period, period, 2)


def test_the_error_is_announced_when_rounding_blurs_a_root():
    with pytest.warns(PyceulWarning, match="relative error") as caught:
        found = motion(lambda q: (q * q - 2 * q + 1) * (2 * q - q * q) - 2.0**-85, 1.5)
    assert caught[0].filename == __file__
    root = mp.sqrt(1 - 4 * mp.mpf(2) ** -85)
    period = 2 * mp.ellipk(2 * root / (1 + root)) / mp.sqrt((1 + root) / 2)
    assert abs(found.period / period - 1) < found.error


@pytest.mark.parametrize("momentum", [1, 1 - ULP, 0.5, 1e-6, 1e-20, 0])
def test_keplers_radius(momentum):
    radius = motion(lambda r: 2 / r - 1 - (momentum / r) ** 2, 1)
    e = mp.sqrt(1 - mp.mpf(momentum) ** 2)
    assert close(radius.period, 2 * mp.pi)
    assert all(map(close, radius.turning_points, [1 - e, 1 + e]))
    assert close(radius.action, 1 - mp.mpf(momentum))
    bessel = [-2 * e / k * mp.besselj(k, k * e, 1) for k in range(1, 13)]
    series = radius.fourier_series(12)
    assert close(series.mean, 1 + e * e / 2, 2)
    assert_allclose(series.cosines[1:], np.array(bessel, float), rtol=0, atol=8 * ULP * float(e))
    assert not series.sines.any()


def test_an_oscillation_far_below_the_last_bit_of_its_centre():
    radius = motion_in_potential(lambda r: 0.5 / r**2 - 1 / r, 1, 1e-40)
    assert close(radius.period, 2 * mp.pi)
    assert close(radius.state_at(1)[1], 1e-40 * mp.cos(1), 3)


@pytest.mark.parametrize("start", [1e-25, 1e-16, 1e-8, 1, 20])
def test_morses_well(start):
    energy = mp.expm1(-mp.mpf(start)) ** 2
    found = motion_in_potential(lambda q: (1 - np.exp(-q)) ** 2, start)
    assert close(found.period, 2 * mp.pi / mp.sqrt(2 * (1 - energy)))


@pytest.mark.parametrize(("power", "amplitude"), [(4, 1e-20), (4, 1e20), (100, 1)])
def test_flat_wells(power, amplitude):
    quarter = mp.beta(mp.mpf(1) / power, 0.5) / power * mp.mpf(amplitude) ** (1 - power // 2)
    assert close(motion_in_potential(lambda q: q**power / 2, amplitude).period, 4 * quarter)


OPEN = {
    "soliton": (lambda q: q * q * (1 - q), 1, "limitation", lambda t: mp.sech(t / 2) ** 2),
    "kink": (lambda q: (1 - q * q) ** 2, 0, "limitation", mp.tanh),
    "separatrix": (lambda q: 2 + 2 * np.cos(q), 0, "limitation", lambda t: 2 * mp.atan(mp.sinh(t))),
    "triple root": (
        lambda q: (q**3 - 3 * q * q + 3 * q - 1) * (2 - q),
        2,
        "limitation",
        lambda t: 1 + 1 / (1 + t * t / 4),
    ),
    "free": (lambda q: 4, 1, "escape", lambda t: 1 + 2 * t),
    "fall": (lambda q: q, 1, "escape", lambda t: (1 + t / 2) ** 2),
    "hill": (lambda q: q * q - 1, -1, "escape", lambda t: -mp.cosh(t)),
    "fading": (
        lambda q: 1 - (1 - np.exp(-q)) ** 2,
        0,
        "escape",
        lambda t: mp.log((1 + (t + 1) ** 2) / 2),
    ),
}


@pytest.mark.parametrize(("function", "start", "kind", "solution"), OPEN.values(), ids=OPEN)
def test_motions_without_a_period(function, start, kind, solution):
    found = motion(function, start)
    assert (found.kind, found.period, found.frequency) == (kind, np.inf, 0)
    for t in (0.75, -30, 200):
        q, speed = found.state_at(t)
        assert close(q, solution(mp.mpf(t)), 4)
        assert speed == pytest.approx(float(mp.diff(solution, t)), rel=4 * ULP, abs=1e-20)
    with pytest.raises(ValueError, match="only a periodic motion"):
        found.fourier_series(3)


def test_a_formula_that_overflows_on_the_way():
    q = motion(lambda q: 1 + 1 / np.cosh(q) ** 2, 0, direction=-1).state_at(1e4)[0]
    assert close(q, -mp.asinh(mp.sqrt(2) * mp.sinh(10000)), 2)


@pytest.mark.parametrize(
    ("function", "start", "t", "end", "kind"),
    [
        (lambda q: 1 / q**2 - 1, 0.6, 2, 1.8, "collision"),
        (lambda q: 1 / q**2 - 1, 0.6, -1, -0.2, "collision"),
        (lambda q: -np.log(q), 1, -5, -np.sqrt(np.pi), "collision"),
        (lambda q: (1 + q * q) ** 2, 0, 2, np.pi / 2, "escape"),
    ],
)
def test_motions_that_end(function, start, t, end, kind):
    found = motion(function, start)
    assert found.kind == kind
    with pytest.raises(IntegrationError, match="out of reach") as caught:
        found.state_at([0, t])
    assert close(caught.value.time, end, 2)


def test_narrow_features_are_not_missed():
    wall = motion(lambda q: 1 - 2 * np.exp(-(((q - 5) / 1e-6) ** 2)), 0)
    assert wall.ends == ("infinity", "turning point")
    assert close(wall.turning_points[1], 5 - 1e-6 * mp.sqrt(mp.log(2)))
    gap = motion(lambda q: (q - 1000) ** 2 - 2.0**-60, 0)
    assert gap.turning_points == (-np.inf, 1000 - 2.0**-30)
    dip = motion(lambda q: 1 - 0.75 / np.cosh((q - 5) / 2.0**-20) ** 2, 0)
    assert close(dip.state_at(10)[0], 10 - mp.log(4) * 2.0**-20, 2)


def test_kinks_and_removable_singularities_are_passed():
    assert close(motion(lambda q: 1 - np.sqrt(q * q), 0.5).period, 8)
    edge = mp.findroot(lambda q: mp.sin(q) / q - 0.5, 2)
    assert close(motion(lambda q: np.sin(q) / q - 0.5, 1).turning_points[0], -edge)


def test_equilibria():
    bottom, top = (motion_in_potential(v, 0) for v in (lambda q: -4 * np.cos(q), np.cos))
    assert (bottom.kind, bottom.period, bottom.action) == ("equilibrium", np.pi, 0)
    assert (top.kind, top.period) == ("equilibrium", np.inf)
    assert not top.state_at([1, 2]).any()


def test_a_start_just_outside_is_moved_to_the_turning_point():
    swing = motion(lambda q: 2 * (np.cos(q) - np.nextafter(np.cos(1), 1)), 1)
    assert swing.state_at(0) == pytest.approx([1, 0], rel=0, abs=2 * ULP)


@pytest.mark.parametrize("speed", [0.4, -3])
def test_series_sum_to_the_motion(speed):
    found, t = motion_in_potential(lambda q: np.sin(2 * q) / 9 - np.cos(q), 7, speed), np.arange(9)
    angle = found.phase + found.frequency * t
    q = found.fourier_series(50)(angle) + (found.turn is not None) * angle
    assert_allclose(q, found.state_at(t)[:, 0], rtol=0, atol=2e-14)
    assert_allclose(found.state_at(0), [7, speed], rtol=2 * ULP)


def test_shapes_and_pickling():
    for function in (lambda q: 1 - q * q, lambda q: 1 + q * q):
        found = motion(function, 0.5)
        assert found.state_at([]).shape == (0, 2)
        states = found.state_at(np.ones((3, 2), int))
        assert states.shape == (3, 2, 2)
        assert (pickle.loads(pickle.dumps(found)).state_at(1) == states).all()


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: motion(lambda q: 1 - q * q, 2), ValueError, "no motion at 2"),
        (lambda: motion(lambda q: 1 / q, 0), ValueError, "finite at the start"),
        (lambda: motion(np.cos, np.nan), ValueError, "position"),
        (lambda: motion(3, 0), TypeError, "speed_squared"),
        (lambda: motion(abs, 1), TraceError, "not smooth"),
        (lambda: motion(np.cos, 0, direction=0), ValueError, "direction"),
        (lambda: motion(np.cos, 0, turn=3), ValueError, "turn must be a period"),
        (lambda: motion_in_potential(gravity, 1e-200), ValueError, "other units"),
        (lambda: motion_in_potential(gravity, 0, 1e-200), ValueError, "other units"),
        (lambda: motion(np.cos, 0).state_at(1e30), ValueError, "t must be within"),
        (lambda: motion(np.cos, 0).fourier_series(10**6), ValueError, "degree"),
        (lambda: motion(lambda q: 1e14 - q * q + np.cos(q), 0), ConvergenceError, "too often"),
    ],
)
def test_bad_input(call, error, words):
    with pytest.raises(error, match=words):
        call()
