import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pyceul import PyceulWarning, nbody
from pyceul.kepler import Elements
from pyceul.planets import DisturbingExpansion, perturbations, symmetric_laplace_b

G = (0.01720209895 * 365.25) ** 2
SYSTEM = {
    "a": np.array([2.3, 1.0, 6.1]),
    "e": np.array([0.15, 0.3, 0.1]),
    "inc": np.array([0.2, 0.9, 2.4]),
    "varpi": np.array([1.0, 2.5, -2.0]),
    "node": np.array([0.3, 2.0, 1.1]),
    "mean_longitude": np.array([4.0, 0.5, 2.0]),
}


def integrated(star, masses, t, *, a, e, inc, varpi, node, mean_longitude):
    """Return the changes of the heliocentric elements in an N-body run, as (times, planets)."""
    gm = G * np.array([star, *masses])
    start = Elements(
        a=a, e=e, inc=inc, node=node, argp=varpi - node, mean_anomaly=mean_longitude - varpi
    )
    states = nbody.from_elements(gm, start, convention="heliocentric")
    later = np.array([nbody.propagate(gm, states, time) for time in (0, *t)])
    found = nbody.to_elements(gm, later, convention="heliocentric")
    apse = found.node + found.argp
    z, y = found.e * np.exp(1j * apse), np.sin(found.inc / 2) * np.exp(1j * found.node)
    longitude = apse + found.mean_anomaly - np.outer([0, *t], found.mean_motion[0])
    values = {"a": found.a, "e": found.e, "inc": found.inc, "node": found.node, "varpi": apse}
    values |= {"mean_longitude": longitude, "k": z.real, "h": z.imag, "q": y.real, "p": y.imag}
    return {name: np.angle(np.exp(1j * (x[1:] - x[0]))) for name, x in values.items()}


def assert_follows(theory, changes, t, tolerance):
    for name, expected in changes.items():
        for planet, column in enumerate(expected.T):
            found = theory.change(planet, name, t)
            assert_allclose(found, column, rtol=0, atol=tolerance * np.abs(column).max())


@pytest.fixture(scope="module")
def three():
    return perturbations(0.8, [2e-8, 1e-8, 3e-8], **SYSTEM)


def test_every_element_follows_an_n_body_run(three):
    t = [-7.0, 0.4, 3.0, 11.0, 30.0]
    assert_follows(three, integrated(0.8, [2e-8, 1e-8, 3e-8], t, **SYSTEM), t, 3e-5)


@pytest.mark.parametrize("element", ["a", "mean_longitude", "e", "node", "h"])
def test_periodic_and_secular_parts_make_up_the_change(three, element):
    t, periodic = np.array([0.3, 5.0, 40.0]), three.periodic(1, element)
    rate = three.secular_rate(1, element)
    if element == "mean_longitude":
        rate += 1.5 * three.mean_motions[1] * three.periodic(1, "a")(0) / SYSTEM["a"][1]
    expected = three.change(1, element, t)
    found = periodic(t) - periodic(0) + rate * t
    assert_allclose(found, expected, rtol=0, atol=1e-11 * np.abs(expected).max())
    assert_allclose(periodic.multiples @ three.mean_motions, periodic.frequencies, rtol=1e-11)
    assert (np.diff(periodic.amplitudes) <= 0).all()


def test_order_of_the_planets_does_not_matter(three):
    backward = perturbations(0.8, [3e-8, 1e-8, 2e-8], **{k: v[::-1] for k, v in SYSTEM.items()})
    backward = pickle.loads(pickle.dumps(backward))
    for name in ("mean_longitude", "p"):
        assert_allclose(backward.change(2, name, 9.0), three.change(0, name, 9.0), rtol=1e-13)


def test_circular_orbits_have_the_classical_terms():
    theory = perturbations(1, [0, 1e-5], [1, 1.7], mean_longitude=[0.4, 0])
    (n, other_n), j, t = theory.mean_motions, np.arange(1, 80), np.linspace(0, 2, 9)
    harmonics = symmetric_laplace_b(0.5, j, 1, 1.7) - (j == 1) / 1.7**2
    cosines = np.cos(np.outer(0.4 + (n - other_n) * t, j))
    expected = 2e-5 * G / (n * (n - other_n)) * cosines @ harmonics
    assert_allclose(theory.periodic(0, "a")(t), expected, rtol=0, atol=1e-18)
    assert len(theory.periodic(1, "a")) == len(theory.periodic(0, "p")) == 0
    assert theory.change(1, "mean_longitude", 5.0) == 0
    with pytest.raises(ValueError, match="ask for 'k' and 'h'"):
        theory.periodic(0, "varpi")


def test_a_distant_companion_raises_the_quadrupole_tide():
    theory = perturbations(1, [0, 1e-3], [1, 1e9], [0.9, 0], varpi=[0.3, 0])
    expected = 0.75e-3 * theory.mean_motions[0] * 1e-27 * np.sqrt(1 - 0.9**2)
    assert theory.secular_rate(0, "varpi") == pytest.approx(expected, rel=1e-12, abs=0)


def test_secular_rate_of_the_perihelion():
    theory = perturbations(1, [0, 1e-5], [0.44, 1], [0.15, 0], varpi=[0.8, 0])
    # From the Fourier coefficients of the restricted problem, with G = 1.
    assert theory.secular_rate(0, "varpi") / np.sqrt(G) == pytest.approx(3.282439e-6, 1e-6, 0)


def test_great_inequality_is_that_of_the_literal_expansion():
    masses, a, e = [1 / 1047.35, 1 / 3497.9], [5.2026, 9.5549], [0.0485, 0.0555]
    inc, varpi, node = np.radians([[1.303, 2.489], [14.33, 93.06], [100.46, 113.67]])
    n = [0.529691, 0.213299]
    theory = perturbations(1, masses, a, e, inc, varpi, node, mean_motions=n)
    jupiter, saturn = (theory.periodic(planet, "mean_longitude") for planet in (0, 1))
    assert jupiter.multiples[0].tolist() == saturn.multiples[0].tolist() == [-2, 5]
    assert jupiter.periods[0] == pytest.approx(883, abs=0.5)
    # The two planets exchange angular momentum, which fixes the ratio of their terms (Laplace).
    ratio = masses[0] / masses[1] * np.sqrt(a[0] / a[1])
    assert saturn.amplitudes[0] / jupiter.amplitudes[0] == pytest.approx(ratio, rel=0.005, abs=0)

    # With the drift of the apses and nodes in the divisor, they are the classical 20' and 48'.
    drifted = [
        np.add(values, [theory.secular_rate(planet, name) for planet in (0, 1)])
        for name, values in {"e": e, "inc": inc, "varpi": varpi, "node": node}.items()
    ]
    later = perturbations(1, masses, a, *drifted, mean_motions=n).periodic(0, "mean_longitude")
    gain = (1 + (later.phases[0] - jupiter.phases[0]) / jupiter.frequencies[0]) ** -2
    minutes = 60 * gain * np.degrees([jupiter.amplitudes[0], saturn.amplitudes[0]])
    assert_allclose(minutes, [20, 48], rtol=0.05)

    # Lagrange's equation is da/dt = 2/(n a) dR/dlambda.
    series = DisturbingExpansion.resonant(5, 2, 11)
    series = series[series.arguments[:, 0] == 5]
    sizes = series.coefficients(a[0] / a[1]) * np.prod([*e, *np.sin(inc / 2)] ** series.powers, 1)
    harmonic = sizes @ np.exp(1j * series.arguments[:, 2:] @ [*varpi, *node])
    factor = 2 * n[0] * a[0] ** 2 / a[1] * masses[1] / (1 + masses[0])
    expected = factor * -2 * harmonic / (5 * n[1] - 2 * n[0])
    terms = theory.periodic(0, "a")
    (place,) = np.flatnonzero((terms.multiples == [-2, 5]).all(axis=1))
    found = terms.amplitudes[place] * np.exp(1j * terms.phases[place])
    assert found == pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize("observed", [False, True])
def test_a_resonance_warns_and_the_change_still_holds(observed):
    system = {name: values[:2] for name, values in SYSTEM.items()}
    system |= {"a": np.array([2 ** (2 / 3), 1]), "e": np.array([0.05, 0.1])}
    motions = np.sqrt(G * (1 + 1e-8)) * np.array([0.5, 1]) if observed else None
    with pytest.warns(PyceulWarning, match="planets 0 and 1 are too near the 1:2 resonance"):
        theory = perturbations(1, [1e-8, 1e-8], **system, mean_motions=motions)
    t = [5.0, 20.0]
    assert_follows(theory, integrated(1, [1e-8, 1e-8], t, **system), t, 1e-4)


def test_circular_orbits_at_a_resonance_warn():
    with pytest.warns(PyceulWarning, match="3:2 resonance"):
        perturbations(1, [0, 1e-4], [1, 1.311])


def test_crossing_orbits_warn():
    with pytest.warns(PyceulWarning, match="planets 0 and 1 have crossing orbits"):
        perturbations(1, [0, 1e-9], [1, 1.3], [0.4, 0], [1.2, 0], varpi=[1.57, 0])
    with pytest.warns(PyceulWarning, match="planets 0 and 1 have orbits too close"):
        perturbations(1, [0, 1e-9], [1, 1.3], [0.4, 0])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"a": [2, 2]}, "planets 0 and 1 have the same semi-major axis"),
        ({"a": [1, -2]}, "a must be positive"),
        ({"a": [1, 2, 3]}, "do not broadcast"),
        ({"a": 1, "masses": 1e-3}, "2 to 20 planets"),
        ({"masses": [1e-3, 318]}, "below star_mass"),
        ({"e": [0, 1]}, "e must be"),
        ({"inc": [0, 30]}, "inc must be"),
        ({"varpi": np.nan}, "finite"),
        ({"mean_motions": [1, 0]}, "mean_motions must be positive"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        perturbations(1, **{"masses": [1e-3, 1e-3], "a": [1, 3]} | changes)


def test_mean_motions_in_degrees_are_refused():
    with pytest.raises(ValueError, match="mean_motions must be in radians a year"):
        perturbations(1, 1e-5, [3, 1], mean_motions=[69.3, 360])
