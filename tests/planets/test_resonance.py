"""The averaged model of a mean-motion resonance."""

import math
import pickle
from dataclasses import dataclass
from functools import cache

import mpmath
import numpy as np
import pytest
from resonance_cases import JUPITER, REFERENCE, each_libration, within
from scipy.integrate import solve_ivp
from scipy.special import ellipk

from pyceul import PyceulWarning
from pyceul.kepler import Elements
from pyceul.planets import Resonance
from pyceul.planets._resonance._curves import Fate, integrate_loop, walk
from pyceul.planets._resonance._plane import Local
from pyceul.threebody import CR3BP, resonant_average


@cache
def island_of(p, q, mass_ratio, e):
    return Resonance(p, q, mass_ratio).island(e)


def test_averaged_function():
    for case in REFERENCE["averaged_disturbing_function"]["cases"]:
        p, q, sigma = case["p"], case["q"], math.radians(case["sigma_deg"])
        found = Resonance(p, q, 1e-3).disturbing_function(sigma, case["e"], (q / p) ** (2 / 3))
        assert found == within(case["R"], 6e-13)


@pytest.mark.parametrize(("p", "q"), [(2, 3), (7, 2), (1, 1), (3, 8)])
def test_averaged_function_against_the_mean_over_two_ellipses(p, q):
    rng = np.random.default_rng(p)
    e, sigma = rng.uniform(0, 0.95, 12), rng.uniform(-4, 4, 12)
    resonance = Resonance(p, q, 1e-3)
    expected = resonant_average(p, q, e, anomaly2=sigma / p, a1=resonance.a).value
    assert resonance.disturbing_function(sigma, e) == within(expected, 1e-12)


def test_close_approach_and_collision():
    resonance, a = Resonance(2, 3, 1e-9), 1.25
    expected = resonant_average(2, 3, 0.19999, a1=a).value
    assert resonance.disturbing_function(0, 0.19999, a) == within(expected, 1e-10)
    assert resonance.disturbing_function(0, 0.2, a) == np.inf
    assert resonance.disturbing_function([], 0.2).shape == (0,)


@each_libration
def test_islands_of_the_reference(case):
    island = island_of(case["p"], case["q"], case["mass_ratio"], case["e"])
    model = case["averaged_model"]
    assert island.a == within(model["a"], 4e-7)
    assert math.degrees(island.sigma) == pytest.approx(model["centre_deg"], abs=6e-4)
    assert island.period == within(model["period"], 3e-6)
    assert island.period == within(case["period"], 0.01)
    if case["half_width"]:
        assert island.half_width == within(model["half_width"], 3e-6)
        assert island.half_width == within(case["half_width"], 0.01)


def length_of_mean_vector(q, mass, orbit):
    """Return a reference orbit's e as the model means it. The file has the mean of the length."""
    rate = math.sqrt(1 + mass)

    def rates(_, state):
        place, velocity = state
        pull = -place / abs(place) ** 3 - mass * ((place - 1) / abs(place - 1) ** 3 + 1)
        return [velocity - 1j * rate * place, pull - 1j * rate * velocity]

    phases, start = np.linspace(0, 1, 200, endpoint=False), np.array(orbit["state"]).view(complex)
    options = {"t_eval": phases * orbit["T"], "rtol": 1e-11, "atol": 1e-11}
    place, velocity = solve_ivp(rates, (0, orbit["T"]), start, "DOP853", **options).y
    vector = -1j * velocity * (place.conj() * velocity).imag - place / abs(place)
    return abs(np.mean(vector * np.exp(2j * np.pi * q * phases)))


@each_libration
def test_periodic_orbits_of_the_reference(case):
    p, q, mass, orbit = (case[name] for name in ("p", "q", "mass_ratio", "periodic_orbit"))
    found = island_of(p, q, mass, length_of_mean_vector(q, mass, orbit)).integrate(width=False)
    assert found.period == within(case["period"], 2e-6)
    assert found.a == within(case["mean_a"], 4e-7)
    period = case["periodic_orbit"]["T"] * math.sqrt(1 + case["mass_ratio"])
    assert found.orbit.period == within(period, 1e-8)
    assert math.isnan(found.half_width)


def test_direct_width():
    assert island_of(3, 1, JUPITER, 0.2).integrate().half_width == within(0.00359, 0.003)


def test_horseshoes_of_one_to_two_match_direct_integration():
    island = island_of(1, 2, 1e-5, 0.2)
    assert island.half_width == within(island.integrate().half_width, 0.01)
    assert island.inner_half_width < island.half_width / 2
    assert island.libration(2.8).centre == np.pi
    assert 0 < island.libration(0.7).centre < np.pi


@pytest.mark.parametrize(
    ("p", "q", "e", "anomaly"),
    [(3, 1, 0.2, 1.0), (2, 1, 0.25, 1.8), (2, 3, 0.1, 0.5), (2, 1, 0.02, 0.4)],
)
def test_wide_librations_match_direct_integration(p, q, e, anomaly):
    resonance = Resonance(p, q, 3e-5)
    elements = Elements(a=resonance.a, e=e, mean_anomaly=anomaly)
    motion = resonance.motion(*resonance.mean_elements(elements))
    assert motion.kind == "libration"
    times = np.linspace(0, 2.2 * motion.period, 300)
    a, _, sigma = resonance.mean_elements(elements, t=times)
    offsets = a - a.mean()
    rises = np.flatnonzero((offsets[:-1] < 0) & (offsets[1:] >= 0))
    crossings = times[rises] - offsets[rises] * times[1] / np.diff(offsets)[rises]
    assert motion.period == within(crossings[1] - crossings[0], 0.01)
    assert np.ptp(motion.a_range) == within(np.ptp(a), 0.01)
    assert 2 * motion.amplitude == within(np.ptp(np.unwrap(sigma)), 0.01)


def test_verdicts_match_direct_integration():
    rng, resonance = np.random.default_rng(4), Resonance(3, 1, JUPITER, perturber_a=5.2)
    angles = rng.uniform(0, 2 * np.pi, (3, 24))
    elements = Elements(
        a=rng.uniform(2.45, 2.55, 24),
        e=rng.uniform(0.15, 0.4, 24),
        argp=angles[0],
        mean_anomaly=angles[1],
    )
    history = resonance.mean_elements(
        elements, perturber_longitude=angles[2], t=np.linspace(0, 3000, 120)
    )
    expected = np.ptp(np.unwrap(history.sigma), axis=1) < 2 * np.pi
    assert 6 < expected.sum() < 18
    start = [column[:, 0] for column in history]
    assert resonance.librates(*start).tolist() == expected.tolist()
    assert resonance.librates(*start, workers=1).tolist() == expected.tolist()


@dataclass
class Toy:
    """H = x**2 / 2 + (first + slope x) cos(sigma) + second cos(2 sigma)."""

    first: float
    slope: float = 0.0
    second: float = 0.0

    def __getitem__(self, _):
        return self

    def at(self, x, s):
        size, one = self.first + self.slope * x, np.ones(np.shape(x))
        return Local(
            x * x / 2 + size * np.cos(s) + self.second * np.cos(2 * s),
            x + self.slope * np.cos(s),
            -size * np.sin(s) - 2 * self.second * np.sin(2 * s),
            one,
            -self.slope * np.sin(s),
            -size * np.cos(s) - 4 * self.second * np.cos(2 * s),
            *(own * one for own in (2e-16, 1, 10, 0.5)),
        )


def test_delaunays_problem():
    toy, expected = Toy(0, 0.3, 0.1), REFERENCE["delaunay_problem"]
    fates, corners = walk(toy, np.array([math.sqrt(1.89) - 0.3]), np.zeros(1), 0)
    loop = integrate_loop(toy, corners)
    assert fates == [Fate.CIRCULATION]
    assert -loop.area / (2 * np.pi) == within(expected["action"], 1e-11)
    assert -2 * np.pi / loop.period == within(expected["mean_motion_of_y"], 1e-11)


@pytest.mark.parametrize("gap", [0.999, 0.7, 0.1, 1e-4, 1e-9])
def test_curves_of_a_pendulum(gap):
    fates, corners = walk(Toy(-1), np.array([2 * math.sqrt(1 - gap)]), np.zeros(1), 0)
    loop = integrate_loop(Toy(-1), corners)
    assert fates == [Fate.LIBRATION]
    assert loop.period == within(4 * ellipk(1 - gap), 1e-12 + 1e-16 / gap)
    assert loop.sigma_range[1] == within(2 * math.acos(math.sqrt(gap)), 1e-9)
    assert (np.diff(loop.path[:, 0]) > 0).all()


def test_a_start_on_the_separatrix():
    assert walk(Toy(-1), np.array([2.0, 0]), np.array([0, np.pi]), 0).fates.tolist() == [3, 3]
    resonance = Resonance(3, 1, 1e-5)
    saddle = island_of(3, 1, 1e-5, 0.2).saddle
    motion = resonance.motion(saddle.a, saddle.e, saddle.sigma)
    assert motion.kind == "separatrix"
    assert math.isnan(motion.period)


@pytest.mark.parametrize(("p", "q", "e"), [(3, 1, 0.2), (2, 3, 0.15)])
def test_the_separatrix_parts_libration_from_circulation(p, q, e):
    island = island_of(p, q, 1e-5, e)
    shares = np.array([[0.9999], [1.0001]])
    a = island.a + shares * (np.array(island.a_range) - island.a)
    constant = math.sqrt(island.a) * (p - q * math.sqrt(1 - e * e))
    own_e = np.sqrt(1 - ((p - constant / np.sqrt(a)) / q) ** 2)
    found = Resonance(p, q, 1e-5).librates(a, own_e, island.sigma)
    assert found.tolist() == [[True, True], [False, False]]


def test_a_weak_resonance_is_a_pendulum():
    """At order 5 and e = 0.002 the resonant term is 1e-13 of the mean, and needs double-double."""
    resonance = Resonance(6, 1, 1e-6)
    island, pendulum = resonance.island(0.002), resonance.pendulum(0.002, strength="leading")
    assert island.sigma == pendulum.sigma
    assert island.period == within(pendulum.period, 1e-4)
    assert island.half_width == within(pendulum.half_width, 1e-4)
    with pytest.raises(ValueError, match="lost in rounding"):
        resonance.island(1e-6)


def test_period_and_action_at_any_amplitude():
    island = island_of(5, 1, 1e-9, 0.03)
    for amplitude in (0, 1e-6, 1.0, 3.0):
        motion, m = island.libration(amplitude), math.sin(amplitude / 2) ** 2
        assert motion.amplitude == pytest.approx(amplitude, abs=1e-7)
        assert motion.period == within(island.period * ellipk(m) * 2 / np.pi, 1e-4)
    # The separatrix of a pendulum holds 8 times its half-width, here in L.
    area = 8 * island.half_width / (2 * math.sqrt(island.a))
    assert island.widest().action == within(area, 1e-4)


def test_no_separatrix_at_small_eccentricity():
    island = island_of(2, 1, JUPITER, 0.05)
    assert (island.boundary, island.saddle) == (None, None)
    assert math.isnan(island.half_width)
    assert island.period == within(island.integrate().period, 0.01)
    assert not Resonance(2, 1, JUPITER).portrait(island.e, island.a).saddles
    with pytest.raises(ValueError, match="no separatrix"):
        island.widest()
    with pytest.raises(ValueError, match="no libration of amplitude"):
        island.libration(2)


def test_the_circular_orbit_is_the_saddle_of_a_small_island_of_the_second_order():
    island = island_of(3, 1, JUPITER, 0.03)
    assert (island.boundary, island.saddle.e) == ("separatrix", 0)
    # The full problem's circular orbit there is unstable, at the same rate.
    system = CR3BP(JUPITER / (1 + JUPITER))
    period = 2 * np.pi / (island.saddle.a**-1.5 / math.sqrt(1 + JUPITER) - 1)
    state = system.from_elements(Elements(a=island.saddle.a, mean_anomaly=np.pi))
    model = Resonance(3, 1, JUPITER).closed_form(island.a, 0.03, np.pi)
    # The true mean motion is a little below the osculating one.
    shift = model.centre_a**-1.5 * 2 * np.pi / math.sqrt(1 + JUPITER) - model.centre_mean_motion
    period = 2 * np.pi / (2 * np.pi / period - shift / (2 * np.pi))
    orbit = system.correct(state, period, keep="period")
    assert island.saddle.growth_rate == within(2 * np.pi * orbit.stability.growth_rate, 0.02)


def test_all_equilibria():
    portrait = Resonance(1, 2, 1e-5).portrait(0.2)
    centres = [round(math.degrees(own.sigma)) for own in portrait.centres if own.e > 0.1]
    assert centres == [-82, 82]
    assert [own.sigma for own in portrait.saddles] == [0, np.pi]
    assert [own.sigma for own in Resonance(2, 1, JUPITER).islands(0.03)] == [0, np.pi]


def test_tadpoles():
    with pytest.warns(PyceulWarning, match="width is rough"):
        island = Resonance(1, 1, 1e-6).island(0, sigma=-1)
    assert island.sigma == within(-np.pi / 3, 1e-5)
    assert island.period == within((27 * 1e-6 / 4) ** -0.5, 1e-4)
    assert island.inner_half_width == within(math.sqrt(8 * 1e-6 / 3), 1e-3)


def test_crossing_orbits():
    pluto = Resonance(2, 3, 5.15e-5, perturber_a=30.07)
    with pytest.warns(PyceulWarning, match="2:3") as caught:
        island = pluto.island(0.25)
    assert "crosses" in str(caught[0].message)
    assert (island.boundary, island.saddle, island.sigma) == ("encounter", None, np.pi)
    assert island.widest().least_distance == within(2 * 30.07 * (5.15e-5 / 3) ** (1 / 3), 0.05)
    motion = island.libration(math.radians(82))
    assert motion.period == within(19_900, 0.05)  # Pluto's, as is the distance.
    assert motion.least_distance == within(17, 0.1)
    with pytest.warns(PyceulWarning, match="crosses"):
        assert pluto.motion(40.5, 0.3, np.pi).kind == "encounter"


def test_least_distance():
    island = island_of(5, 2, 1e-5, 0.3)

    def distance(anomaly):
        place = island.a * mpmath.mpc(mpmath.cos(anomaly) - 0.3, 0.91**0.5 * mpmath.sin(anomaly))
        return abs(place - mpmath.expj(0.4 * (anomaly - 0.3 * mpmath.sin(anomaly))))

    nearest = min(np.linspace(0, 10 * np.pi, 200), key=distance)
    least = distance(mpmath.findroot(lambda own: mpmath.diff(distance, own), nearest))
    assert island.least_distance == within(float(least), 1e-12)


def test_neighbours_warn():
    with pytest.warns(PyceulWarning, match="7:3 resonance is near 2:1"):
        Resonance(7, 3, JUPITER).island(0.2)
    with pytest.warns(PyceulWarning, match="21:10 resonance overlaps 2:1"):
        Resonance(21, 10, JUPITER).motion(0.612, 0.3, 0)


def test_a_body_that_is_scattered_is_marked():
    with pytest.warns(PyceulWarning) as caught:
        mean = Resonance(3, 1, JUPITER).mean_elements(Elements(a=[1.005, 0.48]))
    assert "1 of 2 orbits cease to be ellipses" in str(caught[-1].message)
    assert np.isnan(mean.a).tolist() == [True, False]


def test_units():
    plain = island_of(3, 1, JUPITER, 0.2)
    resonance = Resonance(3, 1, JUPITER, perturber_a=4, star_mass=0.25)
    island, period = resonance.island(0.2), 16 * 1.0000189 / math.sqrt(1 + JUPITER)
    assert resonance.perturber_period == within(period, 1e-7)
    assert island.period == within(plain.period * period, 1e-7)
    assert island.a_range == within(4 * np.array(plain.a_range), 1e-14)
    assert island.libration(1).action == within(plain.libration(1).action * 16 / period, 1e-7)


def test_widths_and_pictures():
    resonance = Resonance(2, 1, JUPITER)
    widths = resonance.widths([0, 0.05, 0.2, 0.25])
    assert widths.boundary.tolist() == ["", "", "separatrix", "separatrix"]
    assert np.isnan(widths.a).tolist() == [True, False, False, False]
    assert resonance.widths([]).a_range.shape == (0, 2)
    keys = [text.get_text() for text in widths.plot().get_legend().get_texts()]
    assert keys == ["libration", "separatrix", "centre"]
    ax = resonance.motion(0.63, 0.2, 1).plot(polar=True)
    keys = [text.get_text() for text in ax.get_legend().get_texts()]
    assert keys == ["separatrix", "centre", "saddle", "libration", "start"]


def test_results_pickle():
    island = island_of(3, 1, JUPITER, 0.2)
    resonance = pickle.loads(pickle.dumps(Resonance(3, 1, JUPITER)))
    assert resonance == Resonance(3, 1, JUPITER)
    for result in (island, island.libration(1), resonance.portrait(0.2), resonance.widths(0.2)):
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


KIRKWOOD = Resonance(3, 1, 1e-3)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: Resonance(4, 2, 1e-3), ValueError, "use 2:1"),
        (lambda: Resonance(0, 1, 1e-3), ValueError, "p must be from 1 to 100"),
        (lambda: Resonance(3, 10**9, 1e-3), ValueError, "q must be from 1 to 100"),
        (lambda: Resonance(2.5, 1, 1e-3), TypeError, "whole number"),
        (lambda: Resonance(3, 1, 1047), ValueError, "mass_ratio must be"),
        (lambda: Resonance(3, 1, 1e-3, star_mass=2), ValueError, "give both"),
        (lambda: Resonance(3, 1, 1e-3, perturber_a=-1), ValueError, "perturber_a must be"),
        (lambda: Resonance(3, 1, 1e-3, clearance=0), ValueError, "clearance must be"),
        (lambda: KIRKWOOD.island(1), ValueError, "e must be from 0 to below 1"),
        (lambda: KIRKWOOD.island([0.1, 0.2]), TypeError, "one number"),
        (lambda: KIRKWOOD.island(0), ValueError, "no centre"),
        (lambda: Resonance(20, 19, 1e-2).island(0.1), ValueError, "within the clearance"),
        (lambda: KIRKWOOD.motion(2.5, 0.2, 0), ValueError, "a must be near the 3:1"),
        (lambda: KIRKWOOD.librates(0.48, 0.2, np.nan), ValueError, "sigma must be finite"),
        (lambda: KIRKWOOD.librates([1, 2], [0, 0, 0], 0), ValueError, "do not broadcast"),
        (lambda: KIRKWOOD.widths(np.zeros(10_001)), ValueError, "at most 10000"),
        (lambda: KIRKWOOD.mean_elements([0.48, 0.2]), TypeError, "kepler.Elements"),
        (lambda: KIRKWOOD.mean_elements(Elements(a=0.48), t=1e9), ValueError, "a million"),
        (lambda: KIRKWOOD.mean_elements(Elements(a=0.48, inc=3)), ValueError, "must be direct"),
        (lambda: island_of(3, 1, 1e-5, 0.2).libration(90), ValueError, "below pi radians"),
        (lambda: island_of(5, 1, 1e-9, 0.03).integrate(), ValueError, "width=False"),
    ],
)
def test_bad_input(call, error, words):
    with pytest.raises(error, match=words):
        call()
