"""Secular systems: against other methods, their properties, and bad input."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import expm
from secular_oracles import (
    ARCSECOND,
    G,
    fitted_frequencies,
    nbody_frequencies,
    nbody_vectors,
    precise_modes,
)

from pyceul import PyceulWarning, kepler, nbody
from pyceul.axisymmetric import Potential
from pyceul.planets import jacobi_rotations, secular, secular_solar_system


def random_planets(seed, count=5, systems=()):
    random, shape = np.random.default_rng(seed), (*systems, count)
    return {
        "masses": 10 ** random.uniform(-7, -4, shape),
        "a": np.cumprod(random.uniform(1.4, 3, shape), axis=-1),
        "e": random.uniform(0, 0.05, shape),
        "inc": random.uniform(0, 0.05, shape),
        "varpi": random.uniform(0, 6, shape),
        "node": random.uniform(0, 6, shape),
    }


def vectors(given):
    return given["e"] * np.exp(1j * given["varpi"]), np.sin(given["inc"]) * np.exp(
        1j * given["node"]
    )


def test_against_an_n_body_run():
    given = {"masses": [1e-4, 5e-5, 8e-5], "a": [1, 2.3, 5.4], "e": [0.02, 0.03, 0.015]}
    given |= {"inc": [0.01, 0.02, 0.005], "varpi": [0, 2, 4], "node": [1, 3, 5]}
    system, (g, s) = secular(1, **given), nbody_frequencies(**given, years=3000)
    assert_allclose(system.g, g, rtol=0.01)
    assert_allclose(system.s[:-1], s[:-1], rtol=0.01)


def test_elements_follow_an_n_body_run():
    given = {"masses": [3e-4, 3e-4], "a": [1, 2.9], "e": [0.05, 0.04], "inc": [0.01, 0.03]}
    given |= {"varpi": [0, 2], "node": [1, 3]}
    times, system = np.linspace(0, 15_000, 20), secular(1, **given)
    runs = nbody_vectors(**given, times=times)
    for modes, run in zip((system.apsides, system.nodes), runs, strict=True):
        assert np.abs(run[-1] - run[0]).min() > 0.01
        assert_allclose(modes.at(times), run, rtol=0, atol=1.5e-3)


@pytest.mark.parametrize(
    ("masses", "a"),
    [
        ([1e-5, 2e-4, 3e-6, 1e-3], [0.5, 1.1, 2, 5]),
        ([1e-3, 1e-3, 1e-4, 1e-6], [0.02, 0.05, 300, 9000]),
        ([1e-30, 1e-25, 1e-3, 1e-40, 1e-4], [1, 2, 5, 7, 11]),
    ],
)
def test_slow_modes_and_light_planets_keep_their_digits(masses, a):
    given = random_planets(1, len(a)) | {"masses": masses, "a": a}
    system = secular(1, **given, warn=False)
    for nodal, (modes, start) in enumerate(
        zip((system.apsides, system.nodes), vectors(given), strict=True)
    ):
        frequencies, amplitudes = precise_modes(masses, a, start, nodal=nodal)
        assert_allclose(modes.frequencies[0], frequencies, rtol=2e-14, atol=1e-60)
        assert_allclose(modes.amplitudes, amplitudes, rtol=0, atol=2e-15)


@pytest.mark.parametrize(("count", "extra"), [(2, 0), (5, 0), (6, 1e-6), (30, 0)])
def test_against_the_matrix_exponential(count, extra):
    given = random_planets(count, count) | {"a": np.geomspace(1, 40, count)}
    rates = extra * np.arange(count)
    system = secular(0.8, **given, precession=rates, nodal_precession=-rates, warn=False)
    t, roots = 30 / system.g[-1], np.sqrt(system.momenta)
    matrices = system.apsidal_matrix, system.nodal_matrix
    for modes, matrix, start in zip(
        (system.apsides, system.nodes), matrices, vectors(given), strict=True
    ):
        assert_array_equal(matrix, matrix.T)
        expected = expm(1j * t * matrix) @ (roots * start) / roots
        assert_allclose(modes.at(t), expected, rtol=0, atol=1e-13)
    assert (system.s[-1] == 0) == (extra == 0)


@pytest.mark.parametrize("seed", range(6))
def test_properties(seed):
    given = random_planets(seed)
    system = secular(1.2, **given, warn=False)
    assert (system.g > 0).all()
    assert (system.s[:-1] < 0).all()
    assert system.g.sum() == pytest.approx(-system.s.sum(), rel=1e-14, abs=0)
    for name, values in vars(system.elements()).items():
        assert_allclose(values, given[name], rtol=1e-12)
    times = np.random.default_rng(seed).uniform(0, 1e12, 4000)
    later = system.elements(times)
    assert_allclose(later.e**2 @ system.momenta, system.eccentricity_integral, rtol=1e-13)
    assert_allclose(
        np.sin(later.inc) ** 2 @ system.momenta, system.inclination_integral, rtol=1e-13
    )
    plane = np.average(vectors(given)[1], weights=system.momenta)
    tilts = np.arcsin(np.abs(system.nodes.at(times) - plane))
    for values, least, most in (
        (later.e, system.e_min, system.e_max),
        (tilts, system.inc_min, system.inc_max),
    ):
        assert ((values >= least) & (values <= most)).all()
        assert_allclose([values.min(axis=0), values.max(axis=0)], [least, most], rtol=0, atol=2e-3)


@pytest.mark.parametrize("convention", ["canonical-heliocentric", "jacobi-central"])
@pytest.mark.parametrize("plane", ["given", "invariable"])
def test_order_changes_no_bit(convention, plane):
    given, order = random_planets(3), [3, 0, 4, 2, 1]
    options = {"convention": convention, "plane": plane, "warn": False}
    one = secular(1, **given, **options)
    other = secular(1, **{name: values[order] for name, values in given.items()}, **options)
    assert_array_equal([one.g, one.s, one.e_max[order]], [other.g, other.s, other.e_max])
    assert_array_equal(one.nodes.amplitudes[order], other.nodes.amplitudes)


def test_many_systems_equal_each_alone():
    given, stars = random_planets(4, 4, (3, 900)), np.array([[0.5], [1], [2]])
    many = secular(stars, **given, warn=False, workers=2)
    assert many.elements([0, 1]).e.shape == (2, 3, 900, 4)
    for index in ((0, 0), (1, 450), (2, 899)):
        one = secular(stars[index[0], 0], **{k: v[index] for k, v in given.items()}, warn=False)
        assert_array_equal(
            [one.g, one.s, one.e_max], [many.g[index], many.s[index], many.e_max[index]]
        )
        assert str(many[index]) == str(one)
    assert many[1, :5].shape == (5,)
    assert secular(1, np.ones((0, 2)), [1, 3]).e_max.shape == (0, 2)
    with pytest.raises(ValueError, match=r"needs one system.*system\[k\]"):
        many.minor_planets(1)


def test_a_double_root_has_no_arbitrary_bounds():
    given = random_planets(5, 3)
    matrix = secular(1, **given, warn=False).apsidal_matrix
    # This diagonal leaves a matrix of rank one, after 1e-5 is taken off it.
    x, y, z = matrix[1, 2], matrix[0, 2], matrix[0, 1]
    rates = 1e-5 + np.array([y * z / x, x * z / y, x * y / z]) - np.diag(matrix)
    system = secular(1, **given, precession=rates, warn=False)
    assert_allclose(system.g[1:], 1e-5, rtol=1e-13)
    axis, roots, start = 1 / np.array([x, y, z]), np.sqrt(system.momenta), vectors(given)[0]
    simple = axis * (axis @ (roots * start)) / (axis @ axis) / roots
    assert_allclose(system.e_max, np.abs(simple) + np.abs(start - simple), rtol=1e-11)


@pytest.mark.parametrize("options", [{}, {"relativity": True, "j2": 1e-3, "star_radius": 0.02}])
def test_closed_form_for_two(options):
    system = secular(1, **random_planets(6, 2, (20,)), **options, warn=False)
    assert_allclose([system.pair().g, system.pair(1, 0).s], [system.g, system.s], rtol=1e-13)


def test_libration_of_a_pair():
    system = secular(1, 1e-4, [1, 2.4], [0.03, 0.05], [0.01, 0.02], [0, 0.4], [0, 1])
    (pair,), (nodes,) = system.locked_apsides, system.locked_nodes
    z = system.apsides.at(np.linspace(0, system.pair().eccentricity_period, 20001))
    assert pair.centre == 0
    assert pair.half_width == pytest.approx(np.abs(np.angle(z[:, 0] / z[:, 1])).max(), abs=1e-7)
    assert (nodes.centre, nodes.half_width) == (np.pi, 0)
    assert secular(1, 1e-4, [1, 2.4], [0.05, 0]).apsides.dominant[1] == -1


def test_mean_rate_of_three_modes_is_bohls():
    """The weights are the angles of the triangle of the amplitudes, over pi."""
    given = random_planets(7, 3, (100,)) | {"masses": 1e-5, "a": [1, 1.5, 2.2]}
    modes = secular(1, **given, warn=False).apsides
    is_open = modes.dominant < 0
    sides, rates = np.abs(modes.amplitudes[is_open]), modes.frequencies[is_open]
    squares = (sides**2).sum(axis=-1, keepdims=True)
    angles = np.arccos((squares - 2 * sides**2) * sides / (2 * sides.prod(axis=-1, keepdims=True)))
    assert is_open.sum() > 25
    expected = (angles * rates).sum(axis=-1) / np.pi
    assert_allclose(modes.mean_rate[is_open], expected, rtol=0, atol=1e-5 * np.ptp(rates))
    assert np.isnan(secular(1, 1e-5, [1, 3]).apsides.mean_rate).all()


def test_extra_precession():
    mercury = secular(1, 1.66e-7, 0.387099, relativity=True)
    assert mercury.g[0] / (1 - 0.20563**2) / ARCSECOND == pytest.approx(0.4298, abs=5e-5)
    ring = Potential.zonal(G, 0.01, {2: 1e-4}).circular_orbit(0.1)
    oblate = secular(1, 1e-12, 0.1, inc=0.1, j2=1e-4, star_radius=0.01)
    assert_allclose(
        [*oblate.g, *oblate.s], [ring.apsidal_precession, ring.nodal_precession], rtol=1e-5
    )
    assert_allclose([oblate.inc_min, oblate.inc_max], 0.1, rtol=1e-14)


def test_any_common_tilt_is_removed_on_the_invariable_plane():
    given = random_planets(8, 3)
    gm, convention = G * np.array([1, *given["masses"]]), "canonical-heliocentric"
    angles = {"inc": given["inc"], "node": given["node"], "argp": given["varpi"] - given["node"]}
    start = kepler.Elements(a=given["a"], e=given["e"], **angles)
    tilt = nbody.InvariablePlane(inc=1.55, node=2.0, angular_momentum=1.0)
    states = tilt.from_plane(nbody.from_elements(gm, start, convention=convention))
    seen = nbody.to_elements(gm, states, convention=convention)
    turned = given | {"inc": seen.inc, "node": seen.node, "varpi": seen.node + seen.argp}
    one, other = (secular(1, **x, plane="invariable", warn=False) for x in (given, turned))
    assert_allclose([one.e_max, one.inc_max], [other.e_max, other.inc_max], rtol=1e-12)
    expected = nbody.invariable_plane(gm, states)
    assert_allclose(
        [*vars(other.invariable_plane).values()], [*vars(expected).values()], rtol=1e-13
    )
    bodies = [
        system.minor_planets(0.5, 0.05, x["inc"], x["varpi"], x["node"]).proper
        for system, x in ((one, given), (other, turned))
    ]
    assert_allclose([bodies[0].e, bodies[0].inc], [bodies[1].e, bodies[1].inc], rtol=1e-11)
    assert not secular(1, 1e-5, [1, 3], inc=1.2, node=1, plane="invariable").inc_max.any()


@pytest.mark.parametrize(("mass", "length"), [(1e-15, 1e-9), (1e12, 1e9)])
def test_scales(mass, length):
    given = random_planets(9)
    scaled = given | {"masses": given["masses"] * mass, "a": given["a"] * length}
    one, other = secular(1, **given, warn=False), secular(mass, **scaled, warn=False)
    assert_allclose(other.g, one.g * np.sqrt(mass / length**3), rtol=1e-13)
    assert_allclose(other.e_max, one.e_max, rtol=1e-13)


def test_results_travel_and_do_not_share_memory():
    given = random_planets(10)
    system = secular(1, **given, warn=False)
    text = str(system)
    given["a"][0] = given["e"][0] = 0.5
    assert str(pickle.loads(pickle.dumps(system))) == text
    assert not system.g.flags.writeable


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"a": [1, 1.15], "e": [0.1, 0.1], "masses": 1e-12}, "orbits of b and c cross"),
        ({"a": [2.01 ** (2 / 3), 1]}, "b and c are near the 2:1"),
        ({"a": [1, 1.5 ** (2 / 3)]}, "b and c are near the 3:2"),
        ({"a": [1, 3 ** (2 / 3)]}, "b and c are near the 3:1"),
        ({"a": [1, 2.15 ** (2 / 3)], "masses": 1e-3}, "b and c are near the 2:1"),
        ({"a": [1, 1.001], "masses": 1e-14}, "b and c are near the 1:1"),
        ({"masses": [0.045, 0.01]}, "b and c are heavy for their spacing"),
        ({"a": [1, 2], "e": [0.2, 0]}, "b and c are eccentric or inclined for their spacing"),
        ({"inc": [0, np.pi]}, "180 degrees; it goes round against another planet"),
        ({"inc": [1.5, 1.6]}, "choose the plane 'invariable'"),
        ({"e": [0.5, 0]}, "b has a large eccentricity"),
        ({"inc": [0.7, 0]}, "b has a large inclination: "),
        ({"inc": [np.pi, 0]}, "b has a large inclination to the reference"),
        ({"masses": [1e-6, 0.3], "a": [1, 30]}, "c has 0.3 times"),
        ({"e": [[0, 0], [0.5, 0], [0.6, 0]]}, "in 2 of 3 systems, first in 1: b has a large"),
    ],
)
def test_warnings(changes, words):
    with pytest.warns(PyceulWarning) as caught:
        system = secular(1, **{"masses": 1e-7, "a": [1, 8]} | changes, names=["b", "c"])
    assert words in system.cautions[0]
    assert [str(warning.message) for warning in caught] == list(system.cautions)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("masses", "ratio", "e", "inc", "words"),
    [
        ([4e-4, 4e-4], 3.1, 0.02, 0.01, "3:1"),
        ([4e-4, 4e-4], 2.82, 0.002, 0.01, "3:1"),
        ([2e-4, 2e-4], 2.15, 0.02, 0.01, "2:1"),
        ([2e-4, 1e-3], 2.3, 0.02, 0.01, "2:1"),
        ([8e-4, 8e-4], 4.6, 0.02, 0.22, "inclined"),
    ],
)
def test_a_caution_gives_the_size_of_the_error(masses, ratio, e, inc, words):
    given = {"masses": masses, "a": [1, ratio ** (2 / 3)], "e": [e, e], "inc": [0, inc]}
    given |= {"varpi": [0, 2], "node": [0, 1]}
    system = secular(1, **given, warn=False)
    g, s = fitted_frequencies(**given, years=2 * np.pi / system.g[0])
    errors = np.append(g, s) / np.append(system.g, system.s[0]) - 1
    (caution,) = system.cautions
    assert words in caution
    assert 0.5 < 100 * np.abs(errors).max() / int(caution.split()[-1].rstrip("%")) < 1.4


def test_light_and_well_separated_planets_get_no_caution():
    given = random_planets(0, 4, (300,)) | {"a": [1, 2.4, 5.8, 14], "masses": 3e-5}
    assert secular(1, **given | {"e": 0.04, "inc": 0.02}, warn=False).cautions == ()


def test_cautions_do_not_depend_on_order_or_on_other_systems():
    sun = secular_solar_system()
    given = vars(sun.elements()) | {"masses": sun.masses, "a": sun.a}
    turned = {name: np.tile(np.roll(x, 4), (300, 1)) for name, x in given.items()}
    many = secular(1, **turned, names=np.roll(sun.names, 4), warn=False)
    assert many[299].cautions == sun.cautions
    assert many.cautions[0] == f"in 300 of 300 systems, first in 0: {sun.cautions[0]}"
    # The true g6 is 28.2 arcseconds a year, which is 26% above the theory's.
    assert 20 < int(sun.cautions[0].split()[-1].rstrip("%")) < 40


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"a": [2, 1, 2]}, "planet 0 and planet 2 have equal semi-major axes"),
        ({"a": [[1, 2], [3, 3]]}, "equal semi-major axes in system 1"),
        ({"a": [1, -2]}, "a must be positive"),
        ({"a": []}, "from 1 to 200 planets"),
        ({"a": np.arange(1, 2000)}, "from 1 to 200 planets"),
        ({"a": np.ones((10**6, 1)), "e": np.zeros(200)}, "too large"),
        ({"masses": [1e-3, -1]}, "masses must be"),
        ({"masses": 0}, "not all be zero"),
        ({"e": [0, 0, 0]}, r"a \(2,\) and e \(3,\) do not broadcast"),
        ({"e": 1}, "e must be"),
        ({"varpi": np.nan}, "varpi must be finite"),
        ({"inc": 7}, "radians"),
        ({"star_mass": 0}, "star_mass must be positive"),
        ({"j2": 1e-3}, "needs the star_radius"),
        ({"j2": 1e-3, "star_radius": 7e5}, "star_radius must be in au"),
        ({"mean_motions": [360, 70]}, "radians a year"),
        ({"mean_motions": [6, 1], "convention": "heliocentric"}, "not both"),
        ({"convention": "mine"}, "convention must be one of"),
        ({"names": "bc"}, "one name for each"),
    ],
)
def test_bad_input(changes, words):
    with pytest.raises(ValueError, match=words):
        secular(**{"star_mass": 1, "masses": 1e-5, "a": [1, 3]} | changes)


def test_other_bad_input():
    sun = secular_solar_system()
    for call, words in (
        (lambda: sun.pair("Earth", 2), "Earth twice"),
        (lambda: sun.pair("Pluto"), "no planet 'Pluto'"),
        (lambda: sun.elements(np.inf), "t must be finite"),
        (lambda: jacobi_rotations([[1, 2], [3, 4]]), "symmetric"),
        (lambda: jacobi_rotations([1, 2]), "square"),
    ):
        with pytest.raises(ValueError, match=words):
            call()
