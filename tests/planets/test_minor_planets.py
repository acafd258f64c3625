"""Massless bodies, their secular resonances, and the cubic model of one."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp
from secular_oracles import G

from pyceul import PyceulWarning
from pyceul.planets import NodalResonance, secular, secular_solar_system

SUN = secular_solar_system()


@pytest.mark.parametrize("options", [{}, {"relativity": True, "j2": 1e-3, "star_radius": 0.05}])
@pytest.mark.parametrize("mass", [0, 1e-25])
@pytest.mark.parametrize("a", [0.2, 2.7, 45])
def test_a_body_moves_as_a_ninth_planet_would(a, mass, options):
    start, times = {"e": 0.1, "inc": 0.2, "varpi": 1, "node": 4}, [0, 3e4, -2e5]
    nine = {name: [*values, start[name]] for name, values in vars(SUN.elements()).items()}
    rates = {"precession": [0] * 8 + [1e-6]}
    whole = secular(1, [*SUN.masses, mass], [*SUN.a, a], **nine, **options, **rates, warn=False)
    body = secular_solar_system(**options).minor_planets(a, **start, precession=1e-6, warn=False)
    for name, values in vars(body.elements(times)).items():
        assert_allclose(values, getattr(whole.elements(times), name)[:, -1], rtol=1e-10)
    assert_allclose(body.apsides.largest, whole.e_max[-1], rtol=1e-12)
    assert_allclose(body.nodes.largest, np.sin(whole.inc_max[-1]), rtol=1e-12)
    assert_allclose(body.apsides.mean_rate, whole.apsides.mean_rate[-1], rtol=1e-9)
    parts = [part.e * np.exp(1j * part.varpi) for part in (body.forced, body.proper)]
    assert sum(parts) == pytest.approx(0.1 * np.exp(1j), abs=1e-15)


def test_a_lone_planet_stands_still_among_massless_ones():
    system = secular(1, [0, 1e-3, 0], [2, 5.2, 14], [0.1, 0.05, 0], [0.1, 0.02, 0])
    assert system.g[0] == system.s[-1] == 0
    assert_allclose([system.e_min[1], system.e_max[1]], 0.05, rtol=1e-15)
    assert_allclose(system.inc_max[2], 0.02, rtol=1e-14)


def test_forced_elements_tend_to_the_planets():
    forced = SUN.minor_planets(SUN.a[4] * (1 + 1e-7), warn=False).forced
    for name, values in vars(SUN.elements()).items():
        assert getattr(forced, name) == pytest.approx(values[4], rel=1e-9, abs=0)


def test_no_bit_depends_on_the_neighbours():
    a = np.random.default_rng(0).uniform(2, 3.5, (3, 7000))
    many = SUN.minor_planets(a, 0.1, [[0], [0.1], [0.2]], warn=False, workers=2)
    for column in (0, 1234, 6999):
        one = SUN.minor_planets(a[2, column], 0.1, 0.2, warn=False)
        assert one.g == many.g[2, column]
        assert_array_equal(
            [*vars(one.proper).values()], [x[2, column] for x in vars(many.proper).values()]
        )
    assert SUN.minor_planets([]).elements([0, 1]).e.shape == (2, 0)
    assert pickle.loads(pickle.dumps(one)).librates == one.librates


def test_doubtful_bodies_are_marked():
    with pytest.warns(PyceulWarning, match="of 4 minor planets, 1 may cross") as caught:
        bodies = SUN.minor_planets([2.3, 1.7, 2.3, 3.25], [0.05, 0.2, 0, 0.05], [0, 0, 0.6, 0])
    assert [warning.filename for warning in caught] == [__file__]
    assert bodies.reliable.tolist() == [True, False, False, False]
    assert (bodies.crossing[1], bodies.large[2], bodies.commensurable[3]) == (True,) * 3
    on_resonance = SUN.minor_planets([r.a for r in SUN.resonances(1.6, 2)], warn=False)
    assert on_resonance.large.all()


def test_every_resonance_is_found():
    found, grid = SUN.resonances(0.1, 100), np.geomspace(0.1, 100, 30_000)
    rates = SUN.precession_rates(np.union1d(grid, SUN.a))
    for kind, rate, frequencies in zip(("apsidal", "nodal"), rates, (SUN.g, SUN.s), strict=True):
        crossings = np.diff(rate[:, None] > frequencies, axis=0).sum(axis=0)
        modes = [r.mode for r in found if r.kind == kind]
        assert_array_equal(np.bincount(modes, minlength=8), crossings)
    for r in found:
        rate = SUN.precession_rates(r.a)[r.kind == "nodal"]
        assert rate == pytest.approx(r.frequency, rel=1e-12, abs=0)


def test_a_close_pair_of_resonances():
    least = SUN.precession_rates(np.linspace(1.7, 1.8, 10_001))[0].min()
    first, second = SUN.resonances(1.6, 4, g=least * (1 + 1e-9), s=[])
    assert 0 < second.a - first.a < 1e-4
    assert SUN.resonances(1.6, 4, g=least * (1 - 1e-7), s=[]) == ()


@pytest.mark.parametrize("a", [2.0, 9.0])
def test_cubic_term_against_an_inclined_ring(a):
    model = secular(1, [1e-3, 1e-30], [5, 50], inc=[0, 0.1]).nodal_resonance(a)
    u, v = np.meshgrid(*[np.linspace(0, 2 * np.pi, 128, endpoint=False)] * 2)

    def backward_rate(tangent):
        cosine = np.cos(u) * np.cos(v) + np.sin(u) * np.sin(v) / np.hypot(1, tangent)
        pull = np.sin(u) * np.sin(v) / (a * a + 25 - 10 * a * cosine) ** 1.5
        return 1e-3 * np.sqrt(G * a) * 5 * pull.mean()

    assert_allclose(model.rate, backward_rate(0), rtol=1e-13)
    assert_allclose(model.cubic, (backward_rate(0) - backward_rate(1e-3)) / 1e-6, rtol=1e-5)


def test_equilibria():
    random = np.random.default_rng(1)
    detuning = random.choice([-1, 1], 300) * 10 ** random.uniform(-8, 2, 300)
    push = 10 ** random.uniform(-12, 1, 300)
    roots = NodalResonance(rate=detuning, cubic=3, frequency=0, forcing=push).equilibria.T
    assert_array_equal(np.isfinite(roots[0]), 4 * detuning**3 > 81 * push**2)
    terms = np.array([3 * roots**3, -detuning * roots, push + 0 * roots])
    assert np.nanmax(np.abs(terms.sum(axis=0)) / np.abs(terms).sum(axis=0)) < 2e-15
    unforced = NodalResonance(rate=[4, 0, -1], cubic=1, frequency=0, forcing=0).equilibria
    assert_allclose(unforced, [[0, 2, -2], [np.nan, np.nan, 0], [np.nan, np.nan, 0]], rtol=1e-15)


def test_the_first_equilibrium_is_the_linear_one_and_ends_at_the_fold():
    model, body = SUN.nodal_resonance(2.8, mode=0), SUN.minor_planets(2.8, warn=False)
    linear = body.nodes.amplitudes[0]
    assert model.equilibria[0] * np.exp(1j * model.phase) == pytest.approx(linear, rel=1e-3, abs=0)
    fold = SUN.nodal_fold(2)
    assert_allclose(fold.equilibria / fold.equilibria[2], [-0.5, -0.5, 1], rtol=1e-6)
    sides = SUN.nodal_resonance(fold.a * np.array([1 - 1e-9, 1 + 1e-9]))
    assert sides.stable.sum(axis=-1).tolist() == [1, 2]


@pytest.mark.parametrize(
    ("inc", "node"), [(0, 0), (0.1, 1), (0.21, 0.7), (0.2, 2), (0.3, 3.84), (0.45, 5), (0.25, 0.7)]
)
def test_inclination_range_against_integration(inc, node):
    model = NodalResonance(rate=8, cubic=100, frequency=-1, forcing=0.6, phase=0.7)

    def rates(t, w):
        return -1j * (8 - 100 * abs(w) ** 2) * w + 0.6j * np.exp(1j * (0.7 - t))

    start, times = [np.tan(inc) * np.exp(1j * node)], np.linspace(0, 4, 20001)
    run = solve_ivp(rates, (0, 4), start, "DOP853", times, rtol=1e-9, atol=1e-11)
    sizes = np.arctan(np.abs(run.y[0]))
    assert_allclose(
        model.inclination_range(inc, node), [sizes.min(), sizes.max()], rtol=0, atol=1e-6
    )


def test_range_at_an_equilibrium_and_on_the_plane():
    model = NodalResonance(rate=8, cubic=100, frequency=-1, forcing=0.6)
    tilts = np.arctan([0.1, 0.3])
    assert_allclose(model.inclination_range(tilts, [0, np.pi]), [tilts, tilts], rtol=1e-6)
    model, plane = SUN.nodal_resonance(2.8), SUN.invariable_plane
    least, greatest = model.inclination_range(plane.inc, plane.node)
    assert least == 0
    assert_allclose(greatest, 2 * model.equilibria[0], rtol=1e-3)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: SUN.minor_planets([2, SUN.a[4]]), "minor planet 1 and Jupiter have equal"),
        (lambda: SUN.minor_planets(2, 1.2), "e must be"),
        (lambda: SUN.minor_planets([2, 3], [0, 0, 0]), "do not broadcast"),
        (lambda: SUN.minor_planets(np.full((10**6, 1), 2), np.zeros(10**6)), "too large"),
        (lambda: SUN.precession_rates(0), "a must be positive"),
        (lambda: SUN.resonances(3, 2), "outer must be above"),
        (lambda: SUN.resonances(s=1e-4), "s must be negative"),
        (lambda: SUN.resonances(g=28.245), "radians a year"),
        (lambda: SUN.nodal_resonance(2, mode=7), "invariable plane"),
        (lambda: SUN.nodal_resonance(2, mode=8), "mode must be"),
        (lambda: SUN.nodal_resonance(2).inclination_range(2, 0), "below pi/2"),
        (lambda: NodalResonance(rate=1, cubic=0, frequency=0, forcing=1), "cubic must be"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_a_massless_planet_forces_nothing():
    given = {"masses": [1e-3, 1e-4, 0], "a": [5, 12, 1], "e": [0.05, 0.02, 0.1]}
    given |= {"inc": [0, 0.02, 0.1]}
    with_it, without = (secular(1, **{k: v[:n] for k, v in given.items()}) for n in (3, 2))
    places = [[found.a for found in system.resonances()] for system in (with_it, without)]
    assert_allclose(*places, rtol=1e-12)
    twin = with_it.minor_planets(1, 0.1, 0.1, warn=False)
    assert_allclose(twin.elements(1e5).e, with_it.elements(1e5).e[2], rtol=1e-12)
    assert_allclose(with_it.nodal_resonance(1).forcing, without.nodal_resonance(1).forcing)
    with pytest.raises(ValueError, match="massless planet"):
        with_it.nodal_resonance(1, mode=0)


def test_a_frequency_in_arcseconds_is_refused():
    with pytest.raises(ValueError, match="frequency must be in radians a year"):
        secular_solar_system(planets=np.int64(4)).nodal_resonance(2, frequency=-26.3)
