import math
import pickle

import mpmath as mp
import numpy as np
import pytest
from axisymmetric_cases import DISC, KEPLER, TWO_CENTRES, disc_path
from numpy.testing import assert_allclose
from scipy.special import eval_legendre

from pyceul import taylor
from pyceul._errors import PyceulWarning, TraceError
from pyceul.axisymmetric import Potential


def planet(gm, radius, j3):
    def phi(rho, z):
        r = np.hypot(rho, z)
        return -gm / r * (1 - j3 * (radius / r) ** 3 * (5 * (z / r) ** 3 - 3 * z / r) / 2)

    return phi


def test_value_and_acceleration_broadcast():
    rho, z = np.array([[1], [2]], np.float32), np.linspace(-1, 1, 6)[::2]
    r = np.hypot(rho.astype(float), z)
    assert_allclose(KEPLER(rho, z), -1 / r, rtol=1e-15)
    assert_allclose(KEPLER.acceleration(rho, z), [-rho / r**3, -z / r**3], rtol=1e-15)
    assert type(KEPLER(2)) is float
    assert KEPLER([]).shape == (0,)
    with pytest.warns(PyceulWarning, match="1 of 2 points"):
        assert np.isnan(KEPLER([0, 1])).tolist() == [True, False]


def test_zonal_harmonics_are_legendres():
    harmonics, rho, z = {2: 0.1, 3: 0, 4: -0.05, 12: 0.3}, 2.0, np.linspace(-3, 3, 7)
    r = np.hypot(rho, z)
    total = sum(j * (1.5 / r) ** n * eval_legendre(n, z / r) for n, j in harmonics.items())
    assert_allclose(Potential.zonal(3, 1.5, harmonics)(rho, z), -3 / r * (1 - total), rtol=1e-15)


def test_planets_give_known_precession():
    # A sun-synchronous orbit 700 km up is inclined by 98.19 degrees.
    nodes = Potential.earth().circular_orbit(7078.137).nodal_precession
    turns_a_year = nodes * math.cos(math.radians(98.19)) * 365.2422 * 86400 / (2 * math.pi)
    assert turns_a_year == pytest.approx(1, rel=5e-3, abs=0)
    # Saturn's moon Pan goes round in 0.5750 days, and Jupiter's Amalthea in 0.4982.
    for body, radius, days in (
        (Potential.saturn, 133584, 0.5750),
        (Potential.jupiter, 181366, 0.4982),
    ):
        assert body().circular_orbit(radius).period / 86400 == pytest.approx(days, rel=2e-4, abs=0)


def test_taylor_coefficients_match_mpmath():
    def phi(rho, z, lib=np):
        wave = lib.cos(z * rho) * lib.exp(-rho) + lib.tanh(z * z + rho) + lib.log1p(rho) ** 1.5
        return wave - lib.log(lib.cosh(z)) / lib.sqrt(rho**2 + z**2)

    table = Potential(phi).taylor_coefficients([2, 1.5], 0.25, degree=6, unit=0.5)[1]
    for i, j in [(0, 0), (1, 0), (0, 1), (2, 3), (6, 0), (0, 6), (3, 3)]:
        with mp.workdps(30):
            derivative = mp.diff(lambda rho, z: phi(rho, z, mp), (1.5, 0.25), (i, j))
        expected = float(derivative) / math.factorial(i) / math.factorial(j) / 2 ** (i + j)
        assert table[i, j] == pytest.approx(expected, rel=1e-12, abs=0)
    assert table[4, 3] == 0


def test_high_degrees_in_metres():
    table = KEPLER.taylor_coefficients(7e6, degree=60, unit=7e6) * 7e6
    assert_allclose(table[:, 0], -((-1.0) ** np.arange(61)), rtol=1e-12)
    assert table[0, 60] == pytest.approx(-math.comb(60, 30) / 4**30, rel=1e-13, abs=0)


def test_potentials_combine_and_pickle():
    total = (
        sum([KEPLER, np.float64(3) * DISC, Potential(lambda rho, z: rho * z * z)]) - TWO_CENTRES / 2
    )
    expected = -1 / 5**0.5 - 3 / math.hypot(2, 1 + 1.09**0.5) + 2 + (1 / 2 + 1 / 8**0.5) / 4
    assert pickle.loads(pickle.dumps(total))(2, 1) == pytest.approx(expected, rel=1e-14, abs=0)


def test_a_potential_can_be_traced_again():
    assert Potential(lambda rho, z: KEPLER(rho, 2 * z)).circular_orbit(1).vertical_frequency == 2

    def motion(t, state):
        rho = np.hypot(state[0], state[1])
        outward, upward = DISC.acceleration(rho, state[2])
        return [*state[3:], *(state[:2] * outward / rho), upward]

    start = [2, 0, 0.3, 0.1, 0.5, 0]
    end = taylor.solve(motion, (0, 5), start).y[:, -1]
    assert_allclose(end, disc_path(start, [5.0])[0], rtol=0, atol=1e-14)


@pytest.mark.parametrize(
    "phi",
    [
        planet(3.986e14, 6.378e6, -2.5e-6),
        planet(1.4e-44, 2.1e-13, -2.5e-6),
        planet(1, 1, 1e-19),
        lambda rho, z: -1 / np.hypot(rho, z) + 1e-12 * z**3,
        lambda rho, z: -1e30 / np.hypot(rho, z) + 1e-100 * z**5,
        lambda rho, z: -1 / np.hypot(rho, z - 1) - (1 + 1e-12) / np.hypot(rho, z + 1),
        lambda rho, z: np.log(rho) + np.log(1 + z),
    ],
)
def test_an_odd_part_is_refused(phi):
    with pytest.raises(ValueError, match="even in z"):
        Potential(phi)


def test_a_narrow_odd_part_is_refused_where_it_is_met():
    def phi(rho, z):
        return -1 / rho + 1e-6 * z * np.exp(-1e8 * (rho - 8.3) ** 2)

    with pytest.raises(ValueError, match="even in z"):
        Potential(phi).circular_orbit(8.3)


@pytest.mark.parametrize(
    "phi",
    [
        lambda rho, z: -1 / np.hypot(rho, z - 0.1 * 3) - 1 / np.hypot(rho, z + 0.3),
        lambda rho, z: -np.sum(1 / np.hypot(rho, z - np.linspace(-0.7, 0.7, 7))),
        lambda rho, z: (0.01 * np.cos(np.arctan2(rho, z)) ** 2 - 1) / np.hypot(rho, z),
        lambda rho, z: np.log((z - 1 + np.hypot(rho, z - 1)) / (z + 1 + np.hypot(rho, z + 1))),
        lambda rho, z: np.log(rho) + np.log(np.cosh(z / 0.3)),
        lambda rho, z: np.log(rho) + np.log(1 + np.exp(2 * z)) - z,
        lambda rho, z: np.log(rho) - np.sin(z + np.pi / 2),
        lambda rho, z: np.log(rho - 1.9) - np.sqrt(2.1 - rho) + np.cosh(z) + 100 * rho**2,
    ],
)
def test_rounding_and_gaps_in_the_domain_are_not_taken_for_oddness(phi):
    assert Potential(phi).circular_orbit(2).stability.stable


@pytest.mark.parametrize(
    ("action", "error", "message"),
    [
        (
            lambda: Potential(lambda rho, z: -1 / np.hypot(rho, 1 + np.sqrt(z**2))),
            ValueError,
            "kink",
        ),
        (lambda: Potential(lambda rho, z: -1 / np.hypot(rho, 1 + abs(z))), TraceError, "kink"),
        (lambda: Potential(lambda rho, z: math.log(rho)), TraceError, "np.sin, not math.sin"),
        (lambda: Potential(lambda r: -1 / r), TraceError, "positional argument"),
        (lambda: Potential(3), TypeError, "phi must be a function"),
        (lambda: Potential.zonal(1, 1, {2: 1e-3, 3: -2.5e-6}), ValueError, "even in z.*J3"),
        (lambda: Potential.zonal(1, 1, [1e-3]), TypeError, "must map each degree"),
        (lambda: Potential.zonal(1, 0, {}), ValueError, "radius must be positive"),
        (lambda: Potential.miyamoto_nagai(1, 1, 0), ValueError, "b must be positive.*kink"),
        (lambda: Potential.two_centres(-1, 1), ValueError, "gm must be positive"),
        (lambda: KEPLER * KEPLER, TypeError, "unsupported"),
        (lambda: KEPLER(-1), ValueError, "rho must be zero or positive"),
        (lambda: KEPLER([1, 2], [1, 2, 3]), ValueError, "do not broadcast"),
        (lambda: KEPLER.taylor_coefficients(0, degree=2), ValueError, "no Taylor series"),
        (lambda: KEPLER.taylor_coefficients(1, degree=101), ValueError, "degree must be from"),
    ],
)
def test_bad_input(action, error, message):
    with pytest.raises(error, match=message):
        action()
